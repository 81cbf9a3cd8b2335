//! A gate's status, with what this command works out from it.

use serde::Serialize;
use serde_json::{Value, json};
use webmcp_gate::control::protocol::{Scope, Status, Traffic};

use super::advice::{directory_entry, remedies};
use super::refusals::explained;
use super::stops::{State, stops};
use super::sums::{Totals, rows};

pub struct Overview {
    /// The gate's origin.
    pub gate: String,
    pub status: Status,
    pub totals: Totals,
}

impl Overview {
    pub fn new(gate: String, status: Status) -> Self {
        let totals = status.traffic.as_ref().map(|traffic| Totals::of(&traffic.periods));
        Self { gate, totals: totals.unwrap_or_default(), status }
    }

    /// What `status --json` prints and the console shows.
    pub fn json(&self) -> Value {
        let mut json = json!(self.status);
        if let Some(members) = json.as_object_mut() {
            // What these held is now among the blocks, the history and the refusals.
            members.retain(|name, _| !["userBlocks", "userHistory", "rules"].contains(&&**name));
        }
        json["gate"] = json!(self.gate);
        json["state"] = json!(State::of(&self.status));
        if let Some(policy) = &self.status.policy {
            json["policy"]["hasSessions"] = json!(!policy.session_agents.is_empty());
        }
        if let Some(traffic) = &self.status.traffic {
            self.add_to_traffic(&mut json["traffic"], traffic);
        }
        json
    }

    fn add_to_traffic(&self, json: &mut Value, traffic: &Traffic) {
        let totals = &self.totals;
        for (at, period) in traffic.periods.iter().enumerate() {
            json["periods"][at]["counts"] = json!(Vec::from_iter(rows(period)));
        }
        json["totals"] = (totals.rows.iter())
            .map(|it| {
                self.marked(it, it.count.agent_id.as_ref(), it.count.tool.as_ref(), it.page_agent)
            })
            .collect();
        json["agents"] = (totals.agents.iter())
            .map(|it| self.marked(it, it.agent_id.as_ref(), None, it.page_agent))
            .collect();
        json["tools"] =
            totals.tools.iter().map(|it| self.marked(it, None, Some(&it.tool), false)).collect();
        json["sums"] = json!(totals.sums);
        json["probes"] = json!(totals.probes);
        json["busiestAgent"] = json!(totals.busiest_agent().map(
            |it| json!({ "agentId": it.agent_id, "pageAgent": it.page_agent, "calls": it.sums.calls() })
        ));
        json["mostRefusedTool"] = json!(
            totals
                .most_refused_tool()
                .map(|it| json!({ "tool": it.tool, "calls": it.sums.against_policy() }))
        );
        json["refusals"] = json!(explained(&self.status));
        json["remedies"] = json!(remedies(totals.rows.iter().map(|row| &row.count)));
        for (at, (entry, advice)) in traffic.signers.iter().map(directory_entry).enumerate() {
            json["signers"][at]["entry"] = entry;
            json["signers"][at]["advice"] = advice.into();
        }
    }

    /// `row`, with what stops it now.
    fn marked(
        &self,
        row: &impl Serialize,
        agent_id: Option<&String>,
        tool: Option<&String>,
        is_page_agent: bool,
    ) -> Value {
        let scope = Scope { agent_id: agent_id.cloned(), tool: tool.cloned(), user: None };
        let mut json = json!(row);
        json["stoppedBy"] = json!(stops(&self.status, &scope, is_page_agent));
        json
    }
}
