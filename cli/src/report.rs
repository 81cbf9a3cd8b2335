//! `report`: sums up audit lines.

use std::collections::BTreeMap;
use std::path::PathBuf;

use anyhow::{Result, bail};
use clap::Args;
use serde_json::{Value, json};
use webmcp_gate::text::decode_file;

use crate::input;
use crate::output::{Output, Verdict, YELLOW, labelled, note, table};

const OUTCOMES: [&str; 3] = ["allowed", "refused", "observed"];

#[derive(Args)]
pub struct Report {
    /// Audit lines, plain or as `wrangler tail --format json` writes them; - is standard input
    #[arg(value_name = "FILE", default_value = "-")]
    files: Vec<PathBuf>,
}

type Counts = BTreeMap<String, u64>;

#[derive(Default)]
struct Totals {
    /// Lines that look like ours, but are not JSON.
    damaged: u64,
    outcomes: Counts,
    agents: BTreeMap<String, Counts>,
    tools: BTreeMap<String, Counts>,
    /// By outcome, reason, caller and tool.
    refusals: BTreeMap<[String; 4], u64>,
}

impl Totals {
    /// Takes each JSON value that starts on a line, however many lines it fills. Logs hold other text too.
    fn scan(&mut self, mut text: &str) {
        while let Some(start) = text.find('{') {
            let rest = &text[start..];
            let mut values = serde_json::Deserializer::from_str(rest).into_iter::<Value>();
            text = match values.next() {
                Some(Ok(value)) => {
                    self.add(&value);
                    &rest[values.byte_offset()..]
                }
                _ => {
                    let (line, after) = rest.split_once('\n').unwrap_or((rest, ""));
                    self.damaged +=
                        u64::from(line.contains("webmcp-gate") && line.contains("outcome"));
                    after
                }
            };
        }
    }

    fn add(&mut self, value: &Value) {
        // A tail event has an `outcome` of its own, and the request's headers, which are the client's.
        if let Some(logs) = value["logs"].as_array() {
            for message in logs.iter().filter_map(|log| log["message"].as_array()).flatten() {
                match message {
                    Value::String(line) => self.scan(line),
                    line => self.count(line),
                }
            }
        } else {
            self.count(value);
        }
    }

    fn count(&mut self, line: &Value) {
        let text = |field: &str| line[field].as_str();
        let Some(outcome) = text("outcome").filter(|_| text("log") == Some("webmcp-gate")) else {
            return;
        };
        let bump = |counts: &mut Counts| *counts.entry(outcome.to_owned()).or_default() += 1;
        bump(&mut self.outcomes);
        if !OUTCOMES.contains(&outcome) {
            return;
        }
        let caller =
            text("agent").or(text("signatureAgent")).or(text("keyid")).unwrap_or("(unverified)");
        bump(self.agents.entry(caller.to_owned()).or_default());
        for tool in text("tool").into_iter().flat_map(|tools| tools.split(',')) {
            bump(self.tools.entry(tool.to_owned()).or_default());
        }
        if let Some(reason) = text("reason") {
            *self
                .refusals
                .entry([outcome, reason, caller, text("tool").unwrap_or("-")].map(str::to_owned))
                .or_default() += 1;
        }
    }
}

impl Report {
    pub fn run(self, out: Output) -> Result<Verdict> {
        let mut totals = Totals::default();
        for file in &self.files {
            let bytes = input::bytes(file)?;
            // One stray byte in another program's line must not hide the rest of a log.
            totals.scan(&decode_file(&bytes).unwrap_or_else(|why| {
                note(&labelled(YELLOW, "warning", &format!("{}: {why}", file.display())));
                String::from_utf8_lossy(&bytes)
            }));
        }
        if totals.damaged > 0 {
            note(&labelled(
                YELLOW,
                "warning",
                &format!("{} damaged audit lines are not counted", totals.damaged),
            ));
        }
        let requests: u64 = totals.outcomes.values().sum();
        if requests == 0 {
            bail!("there are no audit lines in the input");
        }
        let summary: Vec<_> =
            totals.outcomes.iter().map(|(outcome, count)| format!("{count} {outcome}")).collect();
        let mut lines = vec![format!("{requests} requests: {}", summary.join(", "))];
        let mut section = |heading: &[&str], rows: Vec<Vec<String>>| {
            if !rows.is_empty() {
                lines.push(String::new());
                lines.extend(table(
                    &[vec![heading.iter().map(|&cell| cell.to_owned()).collect()], rows].concat(),
                ));
            }
        };
        for (title, groups) in [("agent", &totals.agents), ("tool", &totals.tools)] {
            let row = |(name, counts): (&String, &Counts)| {
                let counts = OUTCOMES.map(|outcome| counts.get(outcome).unwrap_or(&0).to_string());
                [name.clone()].into_iter().chain(counts).collect()
            };
            section(
                &[title, "allowed", "refused", "would be refused"],
                groups.iter().map(row).collect(),
            );
        }
        let mut refusals: Vec<_> = totals.refusals.iter().collect();
        refusals.sort_by_key(|(_, count)| std::cmp::Reverse(**count));
        for (wanted, title) in [("refused", "refused for"), ("observed", "would be refused for")] {
            let rows = refusals.iter().filter(|([outcome, ..], _)| outcome == wanted);
            section(
                &[title, "agent", "tool", "count"],
                rows.map(|([_, rest @ ..], count)| [rest, &[count.to_string()][..]].concat())
                    .collect(),
            );
        }
        let refusals = refusals.iter().map(|([outcome, reason, agent, tool], count)| {
            json!({ "outcome": outcome, "reason": reason, "agent": agent, "tool": (tool != "-").then_some(tool), "count": count })
        });
        let value = json!({ "ok": true, "requests": requests, "damaged": totals.damaged, "outcomes": totals.outcomes, "agents": totals.agents, "tools": totals.tools, "refusals": Vec::from_iter(refusals) });
        out.print(&value, lines);
        Ok(Verdict::Passed)
    }
}
