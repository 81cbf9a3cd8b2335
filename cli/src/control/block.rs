//! `block` and `unblock`.

use anyhow::{Context, Result, bail};
use clap::Args;
use serde_json::json;
use webmcp_gate::control::protocol::{self, Action, Scope};

use super::gate::{GateArgs, as_json};
use crate::output::{Output, Verdict, YELLOW, inert, labelled, table};

#[derive(Args)]
pub struct Block {
    /// How long the block lasts, such as 30s, 15m, 1h or 7d [default: until it is undone]
    #[arg(long = "for", value_name = "PERIOD", value_parser = parse_seconds)]
    seconds: Option<u64>,
    #[command(flatten)]
    what: Unblock,
}

#[derive(Args)]
pub struct Unblock {
    /// One agent, by its id in the policy [default: every agent]
    #[arg(long, value_name = "ID", value_parser = parse_name)]
    agent_id: Option<String>,
    /// One tool, or a pattern such as 'delete_*' [default: the agent's every request]
    #[arg(long, value_name = "NAME", value_parser = parse_name)]
    tool: Option<String>,
    #[command(flatten)]
    gate: GateArgs,
}

/// A shell variable that is not set must not widen a block to every agent.
fn parse_name(text: &str) -> Result<String> {
    if text.trim().is_empty() {
        bail!("it is empty");
    }
    Ok(text.trim().to_owned())
}

pub fn parse_seconds(text: &str) -> Result<u64> {
    let ms = webmcp_gate::policy::period_ms(text.trim());
    Ok(ms.context("it must be a period from 1s to 366d, such as 30s, 15m, 1h or 7d")? / 1000)
}

impl Block {
    pub async fn run(self, out: Output) -> Result<Verdict> {
        self.what.send(Action::Block, self.seconds, out).await
    }
}

impl Unblock {
    pub async fn run(self, out: Output) -> Result<Verdict> {
        self.send(Action::Unblock, None, out).await
    }

    async fn send(self, action: Action, seconds: Option<u64>, out: Output) -> Result<Verdict> {
        let scope = Scope { agent_id: self.agent_id, tool: self.tool };
        let mut body = json!({ "agentId": scope.agent_id, "tool": scope.tool, "seconds": seconds });
        if let Some(members) = body.as_object_mut() {
            members.retain(|_, value| !value.is_null());
        }
        let answer = match self.gate.open()?.change(action, body.to_string().into()).await? {
            Ok(answer) => answer,
            Err(refused) => return Ok(refused.report(out)),
        };

        let what = inert(&describe(&scope));
        let mut lines = vec![match (action, answer.changed) {
            (Action::Block, _) => format!("Blocked {what}. It acts everywhere within 10 s."),
            (_, true) => format!("Unblocked {what}. It acts everywhere within 10 s."),
            (_, false) => format!("There was no block on {what}."),
        }];
        lines.extend(answer.warning.iter().map(|warning| labelled(YELLOW, "warning", warning)));
        lines.extend(block_table(&answer.blocks, answer.now));
        out.print(&as_json(&answer)?, lines);
        Ok(Verdict::Passed)
    }
}

pub fn describe(scope: &Scope) -> String {
    match (&scope.agent_id, &scope.tool) {
        (None, None) => "every agent".to_owned(),
        (Some(agent), None) => format!("the agent {agent}"),
        (None, Some(tool)) => format!("the tool {tool}"),
        (Some(agent), Some(tool)) => format!("the tool {tool} for {agent}"),
    }
}

/// The time from `from` to `to`, roughly.
pub fn span(from: u64, to: u64) -> String {
    match to.saturating_sub(from).saturating_add(500) / 1000 {
        seconds @ ..60 => format!("{seconds} s"),
        seconds @ ..3570 => format!("{} min", (seconds + 30) / 60),
        seconds @ ..172_800 => format!("{} h", (seconds + 1800) / 3600),
        seconds => format!("{} days", (seconds + 43_200) / 86_400),
    }
}

/// A table after a blank line, or nothing if it has no rows.
pub fn section<const N: usize>(
    heading: [&str; N],
    rows: impl IntoIterator<Item = [String; N]>,
) -> Vec<String> {
    let rows: Vec<_> = [heading.map(String::from)].into_iter().chain(rows).map(Vec::from).collect();
    if rows.len() == 1 { Vec::new() } else { [vec![String::new()], table(&rows)].concat() }
}

pub fn block_table(blocks: &[protocol::Block], now: u64) -> Vec<String> {
    let row = |block: &protocol::Block| {
        let ends = block.until.map_or("when undone".into(), |end| format!("in {}", span(now, end)));
        [describe(&block.scope), block.by.clone(), format!("{} ago", span(block.at, now)), ends]
    };
    section(["Blocked", "By", "Set", "Ends"], blocks.iter().map(row))
}
