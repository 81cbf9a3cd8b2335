//! A gate's status, with what this command works out from it.

use std::collections::BTreeMap;

use serde_json::{Value, json};
use webmcp_gate::control::protocol::{Count, Status, Traffic};

use super::advice::{directory_entry, remedies};

pub struct Overview {
    /// The gate's origin.
    pub gate: String,
    pub status: Status,
    /// The counts of all periods together, the largest first.
    pub totals: Vec<Count>,
}

impl Overview {
    pub fn new(gate: String, status: Status) -> Self {
        Self { gate, totals: status.traffic.as_ref().map(add_up).unwrap_or_default(), status }
    }

    /// What `status --json` prints and the console shows.
    pub fn json(&self) -> Value {
        let mut json = json!(self.status);
        json["gate"] = json!(self.gate);
        if let Some(Traffic { signers, .. }) = &self.status.traffic {
            let traffic = &mut json["traffic"];
            traffic["totals"] = json!(self.totals);
            traffic["remedies"] = json!(remedies(&self.totals));
            for (at, (entry, advice)) in signers.iter().map(directory_entry).enumerate() {
                traffic["signers"][at]["entry"] = entry;
                traffic["signers"][at]["advice"] = advice.into();
            }
        }
        json
    }
}

fn add_up(traffic: &Traffic) -> Vec<Count> {
    let mut totals = BTreeMap::new();
    for count in traffic.periods.iter().flat_map(|period| &period.counts) {
        totals
            .entry((&count.agent_id, &count.tool, &count.outcome, &count.reason))
            .and_modify(|total: &mut Count| total.add(count))
            .or_insert_with(|| count.clone());
    }
    let mut totals: Vec<_> = totals.into_values().collect();
    totals.sort_by_key(|total| std::cmp::Reverse(total.calls));
    totals
}
