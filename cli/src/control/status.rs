//! `status`: the gate's state and its traffic, in the terminal.

use anyhow::{Result, bail};
use clap::Args;
use webmcp_gate::control::KEPT_MINUTES;
use webmcp_gate::control::protocol::{Count, Mode, Spent, Traffic};

use super::advice::{directory_entry, remedies};
use super::block::{block_table, describe, parse_seconds, section, span};
use super::gate::{GateArgs, as_json};
use super::overview::Overview;
use crate::output::{GREEN, Output, RED, Verdict, YELLOW, inert, labelled};

const COUNTS_SHOWN: usize = 30;
const BUDGETS_SHOWN: usize = 30;
const SIGNERS_SHOWN: usize = 10;
const CHANGES_SHOWN: usize = 5;

#[derive(Args)]
pub struct Status {
    /// How far back the counts go, up to 7d
    #[arg(long = "last", value_name = "PERIOD", default_value = "1h", value_parser = parse_minutes)]
    minutes: u64,
    #[command(flatten)]
    gate: GateArgs,
}

fn parse_minutes(text: &str) -> Result<u64> {
    match parse_seconds(text)?.div_ceil(60) {
        minutes @ ..=KEPT_MINUTES => Ok(minutes),
        _ => bail!("counts are kept for 7 days"),
    }
}

impl Status {
    pub async fn run(self, out: Output) -> Result<Verdict> {
        let overview = match self.gate.open()?.overview(self.minutes).await? {
            Ok(overview) => overview,
            Err(refused) => return Ok(refused.report(out)),
        };
        let state = &overview.status;
        let mut lines = vec![headline(&overview)];
        if !state.denied_agents.is_empty() {
            lines.push(inert(&format!("DENY_AGENTS denies {}.", state.denied_agents.join(", "))));
        }
        lines.extend(block_table(&state.blocks, state.now));
        lines.extend(
            state.spending_error.iter().map(|why| labelled(YELLOW, "spending unknown", why)),
        );
        lines.extend(state.spending.iter().flat_map(|it| spending_lines(it)));
        lines.extend(state.traffic_error.iter().map(|why| labelled(YELLOW, "no counts", why)));
        lines.extend(state.traffic.iter().flat_map(|it| traffic_lines(it, &overview.totals)));
        let changes = state.history.iter().rev().take(CHANGES_SHOWN).map(|change| {
            let (block, action) = (&change.block, change.action.name());
            let what = format!("{action}ed {}", describe(&block.scope));
            [what, block.by.clone(), format!("{} ago", span(block.at, state.now))]
        });
        lines.extend(section(["Latest changes", "By", "When"], changes));
        out.print(&as_json(&overview.json())?, lines);
        Ok(Verdict::Passed)
    }
}

fn headline(Overview { gate, status: state, .. }: &Overview) -> String {
    let (colour, label, text) = if state.block_all {
        (RED, "closed", "refuses every agent, since BLOCK_ALL is on")
    } else if state.blocks.iter().any(|block| block.scope.is_everyone()) {
        (RED, "closed", "refuses every agent, since an operator has blocked them all")
    } else if state.mode == Mode::Observe {
        (YELLOW, "open", "is in observe mode, and refuses only what is blocked")
    } else if state.blocks.is_empty() {
        (GREEN, "open", "follows its policy, and nothing is blocked")
    } else {
        (YELLOW, "open", "follows its policy, less these blocks")
    };
    labelled(colour, label, &format!("{gate} {text}."))
}

fn spending_lines(spending: &[Spent]) -> Vec<String> {
    let row = |Spent { agent_id, spent, limit, left, per }: &Spent| {
        let whose = if left.is_none() { " for each user" } else { "" };
        [
            agent_id.as_deref().unwrap_or("(unsigned)").to_owned(),
            spent.clone(),
            left.as_deref().unwrap_or("-").to_owned(),
            format!("{limit} per {per}{whose}"),
        ]
    };
    let rows = spending.iter().take(BUDGETS_SHOWN).map(row);
    let mut lines = section(["Agent", "Spent", "Left", "Budget"], rows);
    lines.extend(rest_note(spending.len(), BUDGETS_SHOWN));
    lines
}

fn rest_note(rows: usize, shown: usize) -> Option<String> {
    (rows > shown).then(|| format!("and {} more rows, which --json has", rows - shown))
}

fn traffic_lines(traffic: &Traffic, totals: &[Count]) -> Vec<String> {
    let period = span(traffic.from, traffic.to);
    if totals.is_empty() {
        return vec![String::new(), format!("No calls in the last {period}.")];
    }
    let row = |count: &Count| {
        let or_dash = |name: &Option<String>| name.as_deref().unwrap_or("-").to_owned();
        [
            or_dash(&count.agent_id),
            or_dash(&count.tool),
            count.outcome.clone(),
            or_dash(&count.reason),
            count.calls.to_string(),
            format!("{} ms", count.total_ms / count.calls.max(1)),
            format!("{} ms", count.max_ms),
        ]
    };
    let heading =
        ["Agent", "Tool", "Outcome", "Reason", &format!("Calls in {period}"), "Mean", "Slowest"];
    let mut lines = section(heading, totals.iter().take(COUNTS_SHOWN).map(row));
    lines.extend(rest_note(totals.len(), COUNTS_SHOWN));
    let remedies =
        remedies(totals).into_iter().map(|(reason, remedy)| [reason, remedy].map(str::to_owned));
    lines.extend(section(["Reason", "Remedy"], remedies));
    let signers = traffic.signers.iter().rev().take(SIGNERS_SHOWN).map(|signer| {
        let proof = if signer.verified { "verified" } else { "unverified" };
        [proof.to_owned(), signer.requests.to_string(), directory_entry(signer).0.to_string()]
    });
    lines.extend(section(["Unlisted signer", "Requests", "Directory entry"], signers));
    lines
}
