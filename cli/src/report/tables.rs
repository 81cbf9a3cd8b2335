//! Lays the counts out, the busiest first.
//!
//! A caller can make up any number of names, of any length. So each caller has its own share of
//! the rows, and no cell is wide.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet};

use super::line::Caller;
use super::totals::{Counts, Names, OUTCOMES, Refused, Totals, add, of_all_callers};
use crate::output::{inert, table};

/// How many kinds of refusal, and how many names that were never allowed, one caller may add.
const ROWS_PER_CALLER: usize = 20;
/// And how many names that were allowed, which an open policy lets it make up too.
const ALLOWED_PER_CALLER: usize = 60;
const MAX_NAME_CHARS: usize = 64;

type Row = Vec<String>;

pub fn lines(totals: &Totals) -> Vec<String> {
    let outcomes = totals.outcomes.iter().map(|(outcome, count)| format!("{count} {outcome}"));
    let summary = [counted(totals.requests(), "request"), Vec::from_iter(outcomes).join(", ")];
    let mut lines = vec![summary.join(": ").trim_end_matches(": ").to_owned()];
    lines.extend(totals.duration_summary().map(|[median, p95, longest]| {
        format!("Duration: median {median} ms, 95% within {p95} ms, longest {longest} ms")
    }));
    if totals.probes > 0 {
        lines.push(format!("Not counted: {} by doctor", counted(totals.probes, "probe")));
    }
    let mut section = |heading: &[&str], rows: Vec<Row>| {
        if !rows.is_empty() {
            let heading = heading.iter().map(|&title| title.to_owned()).collect();
            lines.push(String::new());
            lines.extend(table(&[vec![heading], rows].concat()));
        }
    };
    let callers = busiest_first(&totals.callers).into_iter();
    for (title, rows) in [
        ("agent", callers.map(|(caller, counts)| count_row(label(caller), counts)).collect()),
        ("tool", name_rows(&totals.tools)),
        ("method", name_rows(&totals.methods)),
    ] {
        section(&[title, "allowed", "refused", "would be refused"], rows);
    }
    let refusals = totals.commonest_refusals();
    for (outcome, title) in [("refused", "refused for"), ("observed", "would be refused for")] {
        let refusals =
            Vec::from_iter(refusals.iter().copied().filter(|it| it.0.outcome == outcome));
        let has_rules = refusals.iter().any(|(refused, _)| refused.rule.is_some());
        let heading = [title, "agent", "tool", "count", if has_rules { "rule" } else { "" }];
        section(&heading, refusal_rows(&refusals));
    }
    lines
}

/// As in `1 line` and `2 lines`.
pub fn counted(count: u64, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

fn label(Caller { name, is_page_agent }: &Caller) -> String {
    if *is_page_agent { format!("{name} (page agent)") } else { name.clone() }
}

fn shortened(name: &str) -> String {
    let name = inert(name);
    match name.char_indices().nth(MAX_NAME_CHARS) {
        Some((end, _)) => format!("{}...", &name[..end]),
        None => name,
    }
}

fn more(count: usize) -> String {
    format!("({count} more in --json)")
}

fn busiest_first<K>(groups: &BTreeMap<K, Counts>) -> Vec<(&K, &Counts)> {
    let mut groups = Vec::from_iter(groups);
    groups.sort_by_key(|(_, counts)| Reverse(counts.values().sum::<u64>()));
    groups
}

fn count_row(name: String, counts: &Counts) -> Row {
    let counts = OUTCOMES.map(|outcome| counts.get(outcome).unwrap_or(&0).to_string());
    [name].into_iter().chain(counts).collect()
}

fn name_rows(names: &Names) -> Vec<Row> {
    let all = of_all_callers(names);
    let was_allowed = |name: &str| all[name].contains_key("allowed");
    let mut shown = BTreeSet::new();
    for own in names.values() {
        let own = busiest_first(own).into_iter().map(|(name, _)| name.as_str());
        let (allowed, refused): (Vec<_>, Vec<_>) = own.partition(|name| was_allowed(name));
        shown.extend(allowed.into_iter().take(ALLOWED_PER_CALLER));
        shown.extend(refused.into_iter().take(ROWS_PER_CALLER));
    }
    let (mut rows, mut left_out, mut rest) = (Vec::new(), 0, Counts::new());
    for (name, counts) in busiest_first(&all) {
        if shown.contains(name) {
            rows.push(count_row(shortened(name), counts));
        } else {
            left_out += 1;
            add(&mut rest, counts);
        }
    }
    rows.extend((left_out > 0).then(|| count_row(more(left_out), &rest)));
    rows
}

fn refusal_rows(refusals: &[(&Refused, u64)]) -> Vec<Row> {
    let mut rows = Vec::new();
    // For each caller: its kinds of refusal so far, and the requests of those that have no row.
    let mut seen = BTreeMap::<_, (usize, u64)>::new();
    for (Refused { reason, caller, tools, rule, .. }, count) in refusals {
        let (kinds, left_out) = seen.entry(caller).or_default();
        *kinds += 1;
        if *kinds > ROWS_PER_CALLER {
            *left_out += count;
            continue;
        }
        let mut named = BTreeSet::new();
        let tools: Vec<_> =
            tools.iter().map(String::as_str).filter(|it| named.insert(*it)).collect();
        let tools = if tools.is_empty() { "-".to_owned() } else { shortened(&tools.join(", ")) };
        let rule = rule.clone().unwrap_or_default();
        rows.push(vec![reason.clone(), label(caller), tools, count.to_string(), rule]);
    }
    for (caller, (kinds, left_out)) in seen.into_iter().filter(|(_, (_, left_out))| *left_out > 0) {
        rows.push(vec![
            more(kinds - ROWS_PER_CALLER),
            label(caller),
            "-".into(),
            left_out.to_string(),
        ]);
    }
    rows
}
