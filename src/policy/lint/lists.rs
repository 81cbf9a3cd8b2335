//! Restrictions that a caller never meets, or can walk around.

use std::collections::HashSet;

use super::callers::{
    Caller, Mention, completions, conditioned, is_closed, is_everything, listed, listed_by,
    may_use, quoted, suggestion,
};
use super::names::is_miswritten;
use super::overrides::lost_allow_list;
use crate::mcp::Kind;
use crate::policy::Policy;
use crate::text::quote;

pub(super) fn warnings(policy: &Policy, callers: &[Caller<'_>]) -> Vec<String> {
    [idle_conditions(callers), beside_a_star(policy, callers), open_to_aliases(policy, callers)]
        .concat()
}

/// However an exception to `*` is spelt, it is only one more name.
fn beside_a_star(policy: &Policy, callers: &[Caller<'_>]) -> Vec<String> {
    // An agent names a tool that the default denies, to show that it is meant.
    let default = policy.default_rules().access(Kind::Tool);
    let is_meant = |tool: &Mention<'_>| default.is_some_and(|tools| tools.is_denied(tool.pattern));
    let mut warnings = Vec::new();
    for caller in callers {
        let allowed = listed_by(policy, caller, Kind::Tool).into_iter().filter(Mention::grants);
        let (stars, mut names): (Vec<_>, Vec<_>) =
            allowed.partition(|tool| is_everything(tool.pattern));
        names.retain(|tool| !is_miswritten(tool) && !is_meant(tool));
        if !stars.is_empty() && !names.is_empty() {
            warnings.push(format!(
                "In allowTools, \"*\" allows every tool, so {} beside it changes nothing. List only what may be called.",
                quoted(names.iter().map(|tool| tool.pattern.as_str()))
            ));
        }
    }
    warnings
}

/// A condition that is inherited is idle only if none of its heirs can call the tool.
fn idle_conditions(callers: &[Caller<'_>]) -> Vec<String> {
    let mut settled = HashSet::new();
    for Caller { rules, .. } in callers {
        let used =
            conditioned(rules).into_iter().filter(|tool| may_use(rules, Kind::Tool, tool.pattern));
        settled.extend(used.map(|tool| tool.id()));
    }
    let mut warnings = Vec::new();
    for Caller { name, rules, .. } in callers {
        for tool in conditioned(rules) {
            if settled.insert(tool.id()) && !is_miswritten(&tool) {
                let allowed = listed(rules, Kind::Tool).into_iter().filter(Mention::grants);
                warnings.push(format!(
                    "{} names {}, which {name} cannot call, so it restricts nothing.{}",
                    tool.field,
                    quote(tool.pattern),
                    suggestion(tool.pattern, allowed.map(|tool| tool.pattern.as_str()))
                ));
            }
        }
    }
    warnings
}

/// Without an allow list, a restriction holds only for the names that its author knew of.
fn open_to_aliases(policy: &Policy, callers: &[Caller<'_>]) -> Vec<String> {
    let default = policy.default_rules();
    let is_default_closed = is_closed(default, Kind::Tool);
    let mut seen = HashSet::new();
    let mut warnings = Vec::new();
    for caller @ Caller { name, rules, .. } in callers {
        let has_allow_list = if caller.inherits(default, Kind::Tool) {
            is_default_closed
        } else {
            is_closed(rules, Kind::Tool)
        };
        let is_explained =
            caller.is_agent && lost_allow_list(default, caller, Kind::Tool).is_some();
        if rules.is_denied() || is_explained || has_allow_list {
            continue;
        }
        let mut restricted = [listed(rules, Kind::Tool), conditioned(rules)].concat();
        if !rules.spending().is_unlimited() {
            restricted.extend(completions(policy));
        }
        restricted.retain(|tool| {
            !tool.pattern.starts_with('*') && !tool.grants() && seen.insert(tool.id())
        });
        if let Some(first) = restricted.first() {
            let same_field = restricted.iter().filter(|tool| tool.field == first.field);
            warnings.push(format!(
                "For {name}, {} restricts {} by name, and every other name is allowed. An origin may answer to an alias (FastMCP does), or gain a tool. List what may be called in allowTools.",
                if first.field == "checkout.complete" { "a spending limit" } else { first.field },
                quoted(same_field.map(|tool| tool.pattern.as_str()))
            ));
        }
    }
    warnings
}
