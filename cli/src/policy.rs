//! `policy check` and `policy test`.

use std::path::{Path, PathBuf};

use anyhow::Result;
use clap::Subcommand;
use serde_json::{Map, Value, json};
use webmcp_gate::Policy;
use webmcp_gate::jsonc::Problem;
use webmcp_gate::mcp::Kind;
use webmcp_gate::policy::Rules;

use crate::output::{GREEN, Output, RED, Verdict, YELLOW, labelled, table};
use crate::{cases, input};

/// Stands for every tool that the policy does not mention. No pattern but `*` matches it.
const OTHER_TOOLS: &str = "(other tools)";

#[derive(Subcommand)]
pub enum Command {
    /// Find errors and likely mistakes, and show who may call what
    #[command(after_help = "Example:\n  webmcp-gate policy check policies/gate.jsonc")]
    Check {
        /// The policy
        file: PathBuf,
    },
    /// Run the cases kept beside a policy through the gate's own decision
    #[command(
        after_help = "The cases for NAME.jsonc are in NAME.cases.jsonc:\n  [{ \"agent\": \"partner\", \"tool\": \"checkout\", \"arguments\": { \"total\": 900 }, \"expect\": \"tool_denied\" }]\n\nExample:\n  webmcp-gate policy test policies/allow-list.jsonc"
    )]
    Test {
        /// The policy
        file: PathBuf,
        /// The cases, if they are not beside it
        #[arg(long, value_name = "FILE")]
        cases: Option<PathBuf>,
    },
}

impl Command {
    pub fn run(self, out: Output) -> Result<Verdict> {
        let (Self::Check { file } | Self::Test { file, .. }) = &self;
        match (Policy::parse_for_worker(input::bytes(file)?), &self) {
            (Err(problem), _) => Ok(report(file, &problem, out)),
            (Ok(policy), Self::Check { .. }) => Ok(check(&policy, out)),
            (Ok(policy), Self::Test { cases, .. }) => cases::run(
                &policy,
                &cases.clone().unwrap_or_else(|| file.with_extension("cases.jsonc")),
                out,
            ),
        }
    }
}

pub fn report(file: &Path, problem: &Problem, out: Output) -> Verdict {
    let Problem { line, column, message } = problem;
    let error = json!({ "file": file.to_string_lossy(), "line": line, "column": column, "message": message });
    out.print(
        &json!({ "ok": false, "errors": [error] }),
        [labelled(RED, "error", &format!("{}:{line}:{column}: {message}", file.display()))],
    );
    Verdict::Refused
}

fn check(policy: &Policy, out: Output) -> Verdict {
    let mut agents = policy.listed_agents();
    if policy.admits_unlisted() {
        let remote: Vec<_> = policy
            .agents_with_rules()
            .into_iter()
            .filter(|agent| !agents.contains(agent))
            .collect();
        agents.extend(remote);
    }
    let mut callers: Vec<_> =
        agents.into_iter().map(|agent| (agent, Some(&**policy.rules(agent)))).collect();
    callers.push(("(other signers)", policy.admits_unlisted().then(|| &**policy.default_rules())));
    callers.push(("(unsigned)", policy.anonymous_rules().map(|rules| &**rules)));

    let tools: Vec<_> = policy
        .mentioned_tools()
        .into_iter()
        .filter(|tool| *tool != "*")
        .chain([OTHER_TOOLS])
        .collect();
    let mut rows =
        vec![["caller"].iter().chain(&tools).map(|&cell| cell.to_owned()).collect::<Vec<_>>()];
    let mut access = Map::new();
    for (caller, rules) in callers {
        let cells: Vec<_> = tools.iter().map(|tool| cell(rules, tool)).collect();
        access.insert(
            caller.to_owned(),
            tools.iter().copied().zip(cells.iter().map(String::as_str)).collect::<Value>(),
        );
        rows.push([vec![caller.to_owned()], cells].concat());
    }
    let warnings = policy.warnings();
    let notes = warnings.iter().map(|warning| labelled(YELLOW, "warning", warning));
    let lines = table(&rows).into_iter().chain([String::new()]).chain(notes).chain([labelled(
        GREEN,
        "ok",
        "the policy is valid",
    )]);
    out.print(&json!({ "ok": true, "errors": [], "warnings": warnings, "access": access }), lines);
    Verdict::Passed
}

fn cell(rules: Option<&Rules>, tool: &str) -> String {
    match rules.filter(|rules| rules.allows(Kind::Tool, tool)).map(|rules| rules.conditions(tool)) {
        None => "no".to_owned(),
        Some(conditions) if conditions.is_empty() => "yes".to_owned(),
        Some(conditions) => format!("yes ({})", conditions.join(", ")),
    }
}
