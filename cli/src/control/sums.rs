//! Adds up a gate's counts: in all, by agent and by tool.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use serde::Serialize;
use webmcp_gate::control::protocol::{Count, OTHERS, PAGE_AGENT, PROBE, Period};

/// A count whose `agentId` is the agent's own, for a page's agent too.
#[derive(Clone, Serialize)]
#[serde(rename_all = "camelCase")]
pub struct Row {
    #[serde(flatten)]
    pub count: Count,
    pub page_agent: bool,
}

impl Row {
    fn new(count: &Count) -> Self {
        let Some(id) = count.agent_id.as_deref().and_then(|id| id.strip_suffix(PAGE_AGENT)) else {
            return Self { count: count.clone(), page_agent: false };
        };
        let agent_id = (!id.is_empty()).then(|| id.to_owned());
        Self { count: Count { agent_id, ..count.clone() }, page_agent: true }
    }
}

/// The rows of one period, less the probes.
pub fn rows(period: &Period<Vec<Count>>) -> impl Iterator<Item = Row> {
    period.counts.iter().filter(|count| count.outcome != PROBE).map(Row::new)
}

#[derive(Clone, Copy, Default, Serialize)]
pub struct Sums {
    /// Calls of tools.
    pub allowed: u64,
    pub refused: u64,
    pub observed: u64,
    /// The allowed requests that call no tool.
    pub handshakes: u64,
}

impl Sums {
    fn add(&mut self, count: &Count) {
        let sum = match count.outcome.as_str() {
            "refused" => &mut self.refused,
            "observed" => &mut self.observed,
            _ if count.tool.is_none() => &mut self.handshakes,
            _ => &mut self.allowed,
        };
        *sum = sum.saturating_add(count.calls);
    }

    pub fn calls(&self) -> u64 {
        self.allowed.saturating_add(self.against_policy())
    }

    pub fn against_policy(&self) -> u64 {
        self.refused.saturating_add(self.observed)
    }
}

#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
pub struct AgentSums {
    pub agent_id: Option<String>,
    pub page_agent: bool,
    #[serde(flatten)]
    pub sums: Sums,
}

#[derive(Serialize)]
pub struct ToolSums {
    pub tool: String,
    #[serde(flatten)]
    pub sums: Sums,
}

/// All periods together.
#[derive(Default)]
pub struct Totals {
    /// The largest first.
    pub rows: Vec<Row>,
    pub sums: Sums,
    /// The busiest first.
    pub agents: Vec<AgentSums>,
    /// The most refused first.
    pub tools: Vec<ToolSums>,
    pub probes: u64,
}

impl Totals {
    pub fn of(periods: &[Period<Vec<Count>>]) -> Self {
        let (mut totals, mut sums) = (BTreeMap::new(), Sums::default());
        let (mut agents, mut tools) = (BTreeMap::<_, Sums>::new(), BTreeMap::<_, Sums>::new());
        for row in periods.iter().flat_map(rows) {
            let Count { agent_id, tool, outcome, reason, .. } = row.count.clone();
            sums.add(&row.count);
            agents.entry((agent_id.clone(), row.page_agent)).or_default().add(&row.count);
            if let Some(tool) = &tool {
                tools.entry(tool.clone()).or_default().add(&row.count);
            }
            totals
                .entry((agent_id, row.page_agent, tool, outcome, reason))
                .and_modify(|total: &mut Row| total.count.add(&row.count))
                .or_insert(row);
        }
        let counts = periods.iter().flat_map(|period| &period.counts);
        let mut all = Self {
            rows: totals.into_values().collect(),
            sums,
            agents: (agents.into_iter())
                .map(|((agent_id, page_agent), sums)| AgentSums { agent_id, page_agent, sums })
                .collect(),
            tools: tools.into_iter().map(|(tool, sums)| ToolSums { tool, sums }).collect(),
            probes: counts.filter(|count| count.outcome == PROBE).map(|count| count.calls).sum(),
        };
        all.rows.sort_by_key(|row| Reverse(row.count.calls));
        all.agents.sort_by_key(|it| Reverse((it.sums.calls(), it.sums.handshakes)));
        all.tools.sort_by_key(|it| Reverse((it.sums.against_policy(), it.sums.calls())));
        all
    }

    pub fn busiest_agent(&self) -> Option<&AgentSums> {
        self.agents.iter().find(|it| it.agent_id.as_deref() != Some(OTHERS) && it.sums.calls() > 0)
    }

    pub fn most_refused_tool(&self) -> Option<&ToolSums> {
        self.tools.iter().find(|it| it.tool != OTHERS && it.sums.against_policy() > 0)
    }
}
