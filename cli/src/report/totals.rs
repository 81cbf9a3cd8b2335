//! Counts audit lines, and lays the counts out.

use std::collections::BTreeMap;

use serde_json::{Value, json};

use super::json::Json;
use crate::output::table;

const OUTCOMES: [&str; 3] = ["allowed", "refused", "observed"];
/// The highest `maxBatch`, and so the most tools or methods that a real line names.
const MAX_NAMES: usize = 1000;

type Counts = BTreeMap<String, u64>;

#[derive(Default)]
pub struct Totals {
    outcomes: Counts,
    agents: BTreeMap<String, Counts>,
    tools: BTreeMap<String, Counts>,
    methods: BTreeMap<String, Counts>,
    /// By outcome, reason, caller and tool.
    refusals: BTreeMap<[String; 4], u64>,
    /// How many requests took each whole number of milliseconds.
    durations: BTreeMap<u64, u64>,
}

impl Totals {
    pub fn count(&mut self, line: Json<'_>) {
        let names = ["outcome", "reason", "agent", "signatureAgent", "keyid", "tool", "rpcMethod"];
        let texts = line.members(names).map(Json::text);
        let [outcome, reason, agent, url, keyid, tool, method] =
            texts.each_ref().map(Option::as_deref);
        let outcome = outcome.unwrap_or_default();
        let bump = |counts: &mut Counts| *counts.entry(outcome.to_owned()).or_default() += 1;
        bump(&mut self.outcomes);
        if !OUTCOMES.contains(&outcome) {
            return;
        }
        let caller = agent.or(url).or(keyid).unwrap_or("(unverified)");
        bump(self.agents.entry(caller.to_owned()).or_default());
        for (names, groups) in [(tool, &mut self.tools), (method, &mut self.methods)] {
            for name in names.into_iter().flat_map(|names| names.split(',')).take(MAX_NAMES) {
                bump(groups.entry(name.to_owned()).or_default());
            }
        }
        if let Some(reason) = reason {
            let key = [outcome, reason, caller, tool.unwrap_or("-")].map(str::to_owned);
            *self.refusals.entry(key).or_default() += 1;
        }
        if let Some(duration) = line.member("durationMs").number() {
            *self.durations.entry(duration.round() as u64).or_default() += 1;
        }
    }

    pub fn requests(&self) -> u64 {
        self.outcomes.values().sum()
    }

    /// The median, the 95th percentile and the longest, by nearest rank.
    fn duration_summary(&self) -> Option<[u64; 3]> {
        let total: u64 = self.durations.values().sum();
        let percentile = |percent: u64| {
            let (rank, mut seen) = ((total * percent).div_ceil(100), 0);
            self.durations.iter().find_map(|(duration, count)| {
                seen += count;
                (seen >= rank).then_some(*duration)
            })
        };
        Some([percentile(50)?, percentile(95)?, percentile(100)?])
    }

    fn commonest_refusals(&self) -> Vec<(&[String; 4], &u64)> {
        let mut refusals: Vec<_> = self.refusals.iter().collect();
        refusals.sort_by_key(|(_, count)| std::cmp::Reverse(**count));
        refusals
    }

    pub fn lines(&self) -> Vec<String> {
        let summary: Vec<_> =
            self.outcomes.iter().map(|(outcome, count)| format!("{count} {outcome}")).collect();
        let mut lines = vec![format!("{} requests: {}", self.requests(), summary.join(", "))];
        lines.extend(self.duration_summary().map(|[median, p95, longest]| {
            format!("Duration: median {median} ms, 95% within {p95} ms, longest {longest} ms")
        }));
        let mut section = |heading: [&str; 4], rows: Vec<Vec<String>>| {
            if !rows.is_empty() {
                lines.push(String::new());
                lines.extend(table(&[vec![heading.map(str::to_owned).to_vec()], rows].concat()));
            }
        };
        let groups = [("agent", &self.agents), ("tool", &self.tools), ("method", &self.methods)];
        for (title, groups) in groups {
            let row = |(name, counts): (&String, &Counts)| {
                let counts = OUTCOMES.map(|outcome| counts.get(outcome).unwrap_or(&0).to_string());
                [name.clone()].into_iter().chain(counts).collect()
            };
            section(
                [title, "allowed", "refused", "would be refused"],
                groups.iter().map(row).collect(),
            );
        }
        let refusals = self.commonest_refusals();
        for (wanted, title) in [("refused", "refused for"), ("observed", "would be refused for")] {
            let rows = refusals.iter().filter(|([outcome, ..], _)| outcome == wanted);
            let rows =
                rows.map(|([_, rest @ ..], count)| [rest, &[count.to_string()][..]].concat());
            section([title, "agent", "tool", "count"], rows.collect());
        }
        lines
    }

    pub fn json(&self) -> Value {
        let refusals = self.commonest_refusals().into_iter().map(|([outcome, reason, agent, tool], count)| {
            json!({ "outcome": outcome, "reason": reason, "agent": agent, "tool": (tool != "-").then_some(tool), "count": count })
        });
        let duration = self
            .duration_summary()
            .map(|[median, p95, max]| json!({ "median": median, "p95": p95, "max": max }));
        json!({
            "ok": true,
            "requests": self.requests(),
            "outcomes": self.outcomes,
            "agents": self.agents,
            "tools": self.tools,
            "rpcMethods": self.methods,
            "refusals": Vec::from_iter(refusals),
            "durationMs": duration,
        })
    }
}
