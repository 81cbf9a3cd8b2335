//! `policy check` and `policy test`.

mod access;
mod agent_list;
mod findings;
pub mod roster;
pub mod sender;
mod tools;

use std::path::PathBuf;

use anyhow::{Result, bail};
use clap::{Args, Subcommand};
use webmcp_gate::Policy;
use webmcp_gate::jsonc::Problem;
use webmcp_gate::text::{decode_text, quote};

use self::findings::Findings;
use self::roster::{RemoteCopies, Roster};
use self::tools::ToolSource;
use crate::output::{Output, Verdict, warn};
use crate::{cases, input};

#[derive(Subcommand)]
pub enum Command {
    /// Find errors and likely mistakes, and show who may call what
    #[command(
        after_help = "Examples:\n  webmcp-gate policy check policies/gate.jsonc --strict\n  webmcp-gate policy check policies/gate.jsonc --tools http://localhost:3000/mcp\n  webmcp-gate policy check agents.json"
    )]
    Check(Box<Check>),
    /// Run the cases kept beside a policy through the gate's own decision
    #[command(
        after_help = "The cases for NAME.jsonc are in NAME.cases.jsonc:\n  [{ \"agent\": \"partner\", \"tool\": \"checkout\", \"total\": \"900 USD\", \"expect\": \"order_too_large\" }]\n\nExample:\n  webmcp-gate policy test policies/allow-list.jsonc"
    )]
    Test(Test),
}

impl Command {
    pub async fn run(self, out: Output) -> Result<Verdict> {
        match self {
            Self::Check(check) => check.run(out).await,
            Self::Test(test) => test.run(out),
        }
    }
}

#[derive(Args)]
pub struct Check {
    /// The policy, or a remote directory's agents.json
    file: PathBuf,
    /// Fail if there is a warning
    #[arg(long)]
    strict: bool,
    #[command(flatten)]
    copies: RemoteCopies,
    #[command(flatten)]
    source: ToolSource,
}

impl Check {
    async fn run(self, out: Output) -> Result<Verdict> {
        let bytes = input::bytes(&self.file)?;
        if agent_list::is_one(&self.file, &bytes) {
            if self.source.is_given() || self.copies.is_given() {
                bail!("--tools and --directory need a policy, and this file is a remote directory");
            }
            return Ok(agent_list::check(&self.file, &bytes, self.strict, out));
        }
        if agent_list::has_its_name(&self.file) {
            warn("This file is read as a policy. A remote directory is { \"agents\": [entries] }.");
        }
        let policy = match Policy::parse_for_worker(&bytes) {
            Ok(policy) => policy,
            Err(problem) => return Ok(findings::report_error(&self.file, problem, out)),
        };
        let roster = Roster::read(&policy, &bytes, &self.copies)?;
        let tools = self.source.read().await?;
        let mut warnings = [policy.warnings(), roster.warnings.clone()].concat();
        warnings.extend(tools.iter().flat_map(|tools| policy.warnings_for_tools(tools)));
        let (lines, json) = access::tables(&policy, &roster, tools.as_deref());
        let errors = Vec::from_iter(unfit_to_deploy(&policy, &bytes));
        let findings = Findings { file: &self.file, errors, warnings, strict: self.strict };
        Ok(findings.report("the policy is valid", lines, json, out))
    }
}

/// A deployed gate refuses every request under a policy that names a URL on this machine. Wrangler
/// tells a `[build]` command what it is about to do.
fn unfit_to_deploy(policy: &Policy, file: &[u8]) -> Option<Problem> {
    let url = policy.loopback_url()?;
    std::env::var("WRANGLER_COMMAND").ok().filter(|it| !matches!(&**it, "dev" | "types"))?;
    let line = decode_text(file).ok()?.lines().position(|line| line.contains(url));
    let message = format!(
        "the policy names {}, which only npm run dev can reach; name the public URL before you deploy",
        quote(url)
    );
    Some(Problem { line: line.unwrap_or(0) + 1, column: 1, message })
}

#[derive(Args)]
pub struct Test {
    /// The policy
    file: PathBuf,
    /// The cases, if they are not beside it
    #[arg(long, value_name = "FILE")]
    cases: Option<PathBuf>,
    #[command(flatten)]
    copies: RemoteCopies,
    /// Fail if the policy or a case has a warning
    #[arg(long)]
    strict: bool,
}

impl Test {
    fn run(self, out: Output) -> Result<Verdict> {
        let bytes = input::bytes(&self.file)?;
        let policy = match Policy::parse_for_worker(&bytes) {
            Ok(policy) => policy,
            Err(problem) => return Ok(findings::report_error(&self.file, problem, out)),
        };
        let roster = Roster::read(&policy, &bytes, &self.copies)?;
        let file = self.cases.unwrap_or_else(|| self.file.with_extension("cases.jsonc"));
        Ok(match cases::read(&input::bytes(&file)?, &policy, &roster) {
            Ok(cases) => cases::run(&policy, &roster, &cases, self.strict, out),
            Err(problem) => findings::report_error(&file, problem, out),
        })
    }
}
