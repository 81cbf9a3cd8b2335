//! `status`: the gate's state and its traffic, in the terminal.

use std::collections::BTreeSet;

use anyhow::{Result, bail};
use clap::Args;
use webmcp_gate::control::KEPT_MINUTES;
use webmcp_gate::control::protocol::{Scope, Spent, Traffic};

use super::advice::{directory_entry, remedies};
use super::block::parse_seconds;
use super::gate::{GateArgs, as_json};
use super::overview::Overview;
use super::refusals::{Explained, Found, explained};
use super::stops::{Openness, State, stops};
use super::sums::{Row, Sums, Totals};
use super::words::{agent_label, ago, block_table, describe, section, span, tool_label};
use crate::output::{GREEN, Output, RED, Verdict, YELLOW, inert, labelled};

const COUNTS_SHOWN: usize = 30;
const BUDGETS_SHOWN: usize = 30;
const SIGNERS_SHOWN: usize = 10;
const REFUSALS_SHOWN: usize = 5;
const FOUND_SHOWN: usize = 10;
const CHANGES_SHOWN: usize = 5;

#[derive(Args)]
pub struct Status {
    /// How far back the counts go, up to 7d
    #[arg(long = "last", value_name = "PERIOD", default_value = "1h", value_parser = parse_minutes)]
    minutes: u64,
    /// Explain the recent refusals that have this Gate-Request-Id, agent or tool, and show nothing else
    #[arg(long, value_name = "TEXT", conflicts_with = "minutes")]
    find: Option<String>,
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
        let gate = self.gate.open()?;
        if let Some(query) = &self.find {
            let found = match gate.find_refusals(query).await? {
                Ok(found) => found,
                Err(refused) => return Ok(refused.report(out)),
            };
            out.print(&as_json(&found)?, found_lines(&found));
            return Ok(Verdict::Passed);
        }
        let overview = match gate.overview(self.minutes).await? {
            Ok(overview) => overview,
            Err(refused) => return Ok(refused.report(out)),
        };
        let state = &overview.status;
        let mut lines = state_lines(&overview);
        lines.extend(block_table(&state.blocks, state.now));
        lines.extend(
            state.spending_error.iter().map(|why| labelled(YELLOW, "spending unknown", why)),
        );
        lines.extend(state.spending.iter().flat_map(|it| spending_lines(it)));
        lines.extend(state.traffic_error.iter().map(|why| labelled(YELLOW, "no counts", why)));
        lines.extend(state.traffic.iter().flat_map(|it| traffic_lines(&overview, it)));
        let changes = state.history.iter().rev().take(CHANGES_SHOWN).map(|change| {
            let (block, action) = (&change.block, change.action.name());
            let what = format!("{action}ed {}", describe(&block.scope));
            [what, block.by.clone(), ago(block.at, state.now)]
        });
        lines.extend(section(["Latest changes", "By", "When"], changes));
        out.print(&as_json(&overview.json())?, lines);
        Ok(Verdict::Passed)
    }
}

fn state_lines(Overview { gate, status, .. }: &Overview) -> Vec<String> {
    let State { name, text, people } = State::of(status);
    let (colour, label) = match name {
        Openness::Open => (GREEN, "open"),
        Openness::Limited | Openness::Observing => (YELLOW, "open"),
        Openness::Closed => (RED, "closed"),
    };
    let mut lines = vec![labelled(colour, label, &format!("{gate} {text}."))];
    lines.extend(people.map(str::to_owned));
    if !status.denied_agents.is_empty() {
        lines.push(inert(&format!("DENY_AGENTS denies {}.", status.denied_agents.join(", "))));
    }
    lines
}

fn spending_lines(spending: &[Spent]) -> Vec<String> {
    let row = |Spent { agent_id, spent, limit, left, per }: &Spent| {
        let whose = if left.is_none() { " for each user" } else { "" };
        [
            agent_label(agent_id.as_deref(), false),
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

fn traffic_lines(Overview { status, totals, .. }: &Overview, traffic: &Traffic) -> Vec<String> {
    let period = span(traffic.from, traffic.to);
    let mut lines = vec![String::new(), inert(&summary(totals, &period))];
    let row = |Row { count, page_agent }: &Row| {
        let scope =
            Scope { agent_id: count.agent_id.clone(), tool: count.tool.clone(), user: None };
        [
            agent_label(count.agent_id.as_deref(), *page_agent),
            tool_label(count.tool.as_deref()),
            count.outcome.clone(),
            count.reason.as_deref().unwrap_or("-").to_owned(),
            count.calls.to_string(),
            format!("{} ms", count.total_ms / count.calls.max(1)),
            format!("{} ms", count.max_ms),
            stops(status, &scope, *page_agent)
                .first()
                .map(|stop| format!("now stopped by {}", stop.name()))
                .unwrap_or_default(),
        ]
    };
    let heading = [
        "Agent",
        "Tool",
        "Outcome",
        "Reason",
        &format!("Calls in {period}"),
        "Mean",
        "Slowest",
        "",
    ];
    lines.extend(section(heading, totals.rows.iter().take(COUNTS_SHOWN).map(row)));
    lines.extend(rest_note(totals.rows.len(), COUNTS_SHOWN));
    let refusals = explained(status);
    lines.extend(remedy_lines(totals, &refusals));
    let latest = refusals.iter().rev().take(REFUSALS_SHOWN).map(|Explained { refusal, .. }| {
        [
            refusal.request_id.as_deref().unwrap_or("-").to_owned(),
            agent_label(refusal.agent_id.as_deref(), refusal.page_agent),
            tool_label(refusal.tool.as_deref()),
            refusal.rule.as_ref().unwrap_or(&refusal.reason).clone(),
            ago(refusal.at, status.now),
        ]
    });
    lines.extend(section(["Latest refusals", "Agent", "Tool", "Refused by", "When"], latest));
    let signers = traffic.signers.iter().rev().take(SIGNERS_SHOWN).map(|signer| {
        let proof = if signer.verified { "verified" } else { "unverified" };
        [proof.to_owned(), signer.requests.to_string(), directory_entry(signer).0.to_string()]
    });
    lines.extend(section(["Unlisted signer", "Requests", "Directory entry"], signers));
    lines
}

fn summary(totals: &Totals, period: &str) -> String {
    let Sums { allowed, refused, observed, handshakes } = totals.sums;
    let mut text = if totals.rows.is_empty() {
        format!("No calls in the last {period}.")
    } else {
        let observed = if observed > 0 { format!(", {observed} observed") } else { String::new() };
        format!(
            "In the last {period}: {allowed} allowed, {refused} refused{observed}. Handshakes and lists: {handshakes}."
        )
    };
    if totals.probes > 0 {
        text += &format!(" Probes by doctor: {}.", totals.probes);
    }
    if let Some(it) = totals.busiest_agent() {
        let agent = agent_label(it.agent_id.as_deref(), it.page_agent);
        text += &format!(" Busiest agent: {agent} ({}).", it.sums.calls());
    }
    if let Some(it) = totals.most_refused_tool() {
        text += &format!(" Most refused tool: {} ({}).", it.tool, it.sums.against_policy());
    }
    text
}

/// For each reason, what to change about each rule that gave it, with the rule below.
fn remedy_lines(totals: &Totals, refusals: &[Explained]) -> Vec<String> {
    let mut rows = Vec::new();
    for (reason, remedy) in remedies(totals.rows.iter().map(|row| &row.count)) {
        let own = refusals.iter().filter(|it| it.refusal.reason == reason);
        let mut rules: BTreeSet<_> =
            own.map(|it| (it.rule_in_full(), it.advice.as_str())).collect();
        if rules.is_empty() {
            rules.insert((None, remedy));
        }
        for (rule, advice) in rules {
            rows.push([reason, advice].map(str::to_owned));
            rows.extend(
                rule.filter(|rule| rule.starts_with('/')).map(|rule| [String::new(), rule]),
            );
        }
    }
    section(["Reason", "Remedy"], rows)
}

fn found_lines(Found { now, refusals, note }: &Found) -> Vec<String> {
    let mut lines = Vec::from_iter(note.as_deref().map(inert));
    for explained in refusals.iter().take(FOUND_SHOWN) {
        let Explained { refusal, advice, .. } = explained;
        let agent = agent_label(refusal.agent_id.as_deref(), refusal.page_agent);
        let asked =
            refusal.tool.clone().unwrap_or_else(|| format!("{} {}", refusal.method, refusal.path));
        let what =
            format!("{}, for {agent} calling {asked}, {}", refusal.reason, ago(refusal.at, *now));
        lines.push(labelled(RED, &inert(&refusal.outcome), &what));
        let details = [
            ("id", refusal.request_id.clone()),
            ("rule", explained.rule_in_full()),
            ("detail", refusal.detail.clone()),
            ("remedy", Some(advice.clone())),
        ];
        lines.extend(
            details
                .into_iter()
                .filter_map(|(name, text)| Some(format!("  {name:<7}{}", inert(&text?)))),
        );
    }
    lines.extend(rest_note(refusals.len(), FOUND_SHOWN));
    lines
}
