//! Counts audit lines.

use std::collections::BTreeMap;

use serde_json::{Value, json};

use super::json::Json;
use super::line::{Caller, Line};

pub const OUTCOMES: [&str; 3] = ["allowed", "refused", "observed"];
const UNNAMED: &str = "(not named in the log)";

/// By outcome.
pub type Counts = BTreeMap<String, u64>;
/// By caller, and then by the name of a tool or a method.
pub type Names = BTreeMap<Caller, BTreeMap<String, Counts>>;

#[derive(PartialEq, Eq, PartialOrd, Ord)]
pub struct Refused {
    pub outcome: String,
    pub reason: String,
    pub caller: Caller,
    pub tools: Vec<String>,
    pub rule: Option<String>,
}

#[derive(Default)]
pub struct Totals {
    pub outcomes: Counts,
    pub callers: BTreeMap<Caller, Counts>,
    pub tools: Names,
    pub methods: Names,
    /// The requests of `doctor`, which are in no other count.
    pub probes: u64,
    /// Lines that name only some of their calls.
    pub cut_batches: u64,
    refusals: BTreeMap<Refused, u64>,
    /// How many requests took each whole number of milliseconds.
    durations: BTreeMap<u64, u64>,
}

impl Totals {
    pub fn count(&mut self, line: Json<'_>) {
        let Line {
            outcome,
            reason,
            rule,
            caller,
            tools,
            unnamed_calls,
            is_cut,
            methods,
            duration_ms,
            is_probe,
        } = Line::read(line);
        if is_probe {
            self.probes += 1;
            return;
        }
        let bump = |counts: &mut Counts| *counts.entry(outcome.clone()).or_default() += 1;
        bump(&mut self.outcomes);
        if !OUTCOMES.contains(&&*outcome) {
            return;
        }
        self.cut_batches += u64::from(is_cut);
        bump(self.callers.entry(caller.clone()).or_default());
        for (names, groups) in [(&tools, &mut self.tools), (&methods, &mut self.methods)] {
            let own = groups.entry(caller.clone()).or_default();
            names.iter().for_each(|name| bump(own.entry(name.clone()).or_default()));
        }
        if unnamed_calls > 0 {
            let own = self.tools.entry(caller.clone()).or_default();
            let counts = own.entry(UNNAMED.to_owned()).or_default();
            (0..unnamed_calls).for_each(|_| bump(counts));
        }
        if let Some(reason) = reason {
            let refused = Refused { outcome, reason, caller, tools, rule };
            *self.refusals.entry(refused).or_default() += 1;
        }
        if let Some(duration) = duration_ms {
            *self.durations.entry(duration.round() as u64).or_default() += 1;
        }
    }

    pub fn requests(&self) -> u64 {
        self.outcomes.values().sum()
    }

    /// The median, the 95th percentile and the longest, by nearest rank.
    pub fn duration_summary(&self) -> Option<[u64; 3]> {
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

    pub fn commonest_refusals(&self) -> Vec<(&Refused, u64)> {
        let mut refusals: Vec<_> = self.refusals.iter().map(|(it, count)| (it, *count)).collect();
        refusals.sort_by_key(|(_, count)| std::cmp::Reverse(*count));
        refusals
    }

    pub fn json(&self) -> Value {
        let refusals = self.commonest_refusals().into_iter().map(|(it, count)| it.json(count));
        let duration = self
            .duration_summary()
            .map(|[median, p95, max]| json!({ "median": median, "p95": p95, "max": max }));
        let callers = |is_page_agent: bool| -> BTreeMap<_, _> {
            let callers = self.callers.iter().filter(|(it, _)| it.is_page_agent == is_page_agent);
            callers.map(|(caller, counts)| (&caller.name, counts)).collect()
        };
        json!({
            "ok": true,
            "requests": self.requests(),
            "outcomes": self.outcomes,
            "probes": self.probes,
            "agents": callers(false),
            "pageAgents": callers(true),
            "tools": of_all_callers(&self.tools),
            "rpcMethods": of_all_callers(&self.methods),
            "refusals": Vec::from_iter(refusals),
            "durationMs": duration,
        })
    }
}

impl Refused {
    fn json(&self, count: u64) -> Value {
        let Self { outcome, reason, caller, tools, rule } = self;
        let tool = (!tools.is_empty()).then(|| tools.join(","));
        let mut json = json!({ "outcome": outcome, "reason": reason, "agent": caller.name, "tool": tool, "count": count });
        if let Some(rule) = rule {
            json["rule"] = rule.as_str().into();
        }
        if caller.is_page_agent {
            json["pageAgent"] = true.into();
        }
        json
    }
}

pub fn of_all_callers(names: &Names) -> BTreeMap<&str, Counts> {
    let mut all = BTreeMap::new();
    for (name, counts) in names.values().flatten() {
        add(all.entry(name.as_str()).or_default(), counts);
    }
    all
}

pub fn add(sum: &mut Counts, counts: &Counts) {
    for (outcome, count) in counts {
        *sum.entry(outcome.clone()).or_default() += count;
    }
}
