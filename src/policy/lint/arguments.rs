//! Argument rules that no call can meet, or that check less than they seem to.

use std::cmp::Ordering;

use super::callers::{Caller, completions};
use super::names::{has_lookalike, is_invisible};
use super::paths::bodiless_routes;
use crate::mcp::Kind;
use crate::policy::Policy;
use crate::policy::arguments::{ArgumentRule, Check, Choice};
use crate::text::{fold, quote};

pub(super) const USE_MAX_ORDER: &str =
    "To cap an order, use maxOrder, which reads the shop's own total.";

pub(super) fn warnings(policy: &Policy, callers: &[Caller<'_>]) -> Vec<String> {
    let bodiless = bodiless_routes(policy);
    let mut warnings = Vec::new();
    for Caller { rules, .. } in callers {
        for rule in rules.arguments.iter() {
            let subject = format!("The argument rule on {}", quote(&rule.pointer.written));
            for (path, tool) in &bodiless {
                if rule.tool.matches_loosely(tool) && rules.allows(Kind::Tool, tool) {
                    warnings.push(format!(
                        "{subject} refuses every request to the GET route {}: a rule reads a JSON body, and never the query. Give the route a tool name of its own, or make it a POST.",
                        quote(path)
                    ));
                }
            }
            if is_on_a_total(rule) && is_on_a_completion(policy, rule) {
                warnings.push(format!(
                    "{subject} sees only what the caller says, and a shop works out a checkout's total itself. {USE_MAX_ORDER}"
                ));
            }
            warnings.extend(faults(rule).into_iter().map(|fault| format!("{subject} {fault}.")));
        }
    }
    warnings
}

/// Whether the rule seems meant to limit what an order costs.
pub(super) fn is_on_a_total(rule: &ArgumentRule) -> bool {
    let is_price = match rule.pointer.segments.as_slice() {
        [name] if ["amount", "price", "cost", "sum"].contains(&&*fold(name)) => true,
        names => names.iter().any(|name| fold(name).contains("total")),
    };
    is_price && rule.checks.iter().any(|(check, _)| matches!(check, Check::Max(_)))
}

/// UCP's and ACP's completions take no total, whether or not the policy has `checkout`.
fn is_on_a_completion(policy: &Policy, rule: &ArgumentRule) -> bool {
    let is_protocols = |tool: &str| fold(tool).starts_with("complete_checkout");
    rule.tool.written().iter().any(|tool| is_protocols(tool) || policy.completes_checkout(tool))
        || completions(policy).iter().any(|tool| rule.tool.matches_loosely(tool.pattern))
}

fn faults(rule: &ArgumentRule) -> Vec<String> {
    let mut faults = Vec::new();
    for segment in &rule.pointer.segments {
        // These may be part of a key. Where the rule is not optional, a first call shows the mistake.
        let is_doubtful =
            segment.contains(['.', ',', '|']) || segment.is_empty() || segment.trim() != segment;
        let is_foreign = segment.contains(['[', ']', '{', '}'])
            || segment.starts_with(':')
            || matches!(segment.as_str(), "-" | "#")
            || (segment.contains('*') && segment != "*")
            || (rule.pointer.optional && is_doubtful);
        if is_foreign || segment.contains(is_invisible) || has_lookalike(segment) {
            faults.push(format!(
                "looks for the very key {}. A pointer reads like \"/items/*/quantity\"",
                quote(segment)
            ));
        }
    }
    let starts_outside =
        ["/arguments/", "/params/arguments/"].iter().any(|it| rule.pointer.written.starts_with(it));
    if starts_outside && rule.pointer.optional {
        faults.push(
            "looks for an argument of that name. A pointer starts inside the arguments, as in \"/total\""
                .into(),
        );
    }
    let checks = || rule.checks.iter().map(|(check, _)| check);
    if checks().any(|check| matches!(check, Check::Max(_) | Check::Min(_)))
        && checks().any(|check| matches!(check, Check::Pattern(_) | Check::MaxLength(_)))
    {
        faults.push(
            "admits no value: min and max need a number, which pattern and maxLength refuse".into(),
        );
    }
    for check in checks() {
        match check {
            Check::Max(max) => {
                let is_above = |other: &Check| matches!(other, Check::Min(min) if !max.admits(&min.spelling, Ordering::is_le));
                if checks().any(is_above) {
                    faults.push("admits no value: its min is above its max".into());
                }
            }
            Check::OneOf(choices) if choices.is_empty() && !rule.pointer.optional => {
                faults.push("admits no value: its oneOf is empty".into());
            }
            Check::OneOf(choices) => {
                for choice in choices {
                    if let Choice::Number(number) = choice
                        && number.is_too_long_for_a_double()
                    {
                        faults.push(format!(
                            "lists {}, which an origin that reads numbers as doubles (JavaScript does) cannot tell from its neighbours. Pass such an id as a string",
                            number.spelling
                        ));
                    }
                }
            }
            Check::Pattern(regex) if is_between_slashes(regex.as_str()) => {
                faults.push(
                    "admits no value: write its pattern without slashes around it, and (?i) for the flag i"
                        .into(),
                );
            }
            Check::EqualsUser | Check::Min(_) | Check::Pattern(_) | Check::MaxLength(_) => {}
        }
    }
    faults
}

/// Whether an expression, which is kept inside a group and anchors, is written as in JavaScript.
fn is_between_slashes(anchored: &str) -> bool {
    let inside = anchored.split_once("(?:").and_then(|(_, rest)| rest.rsplit_once(')'));
    let written = inside.and_then(|(written, _)| written.strip_prefix('/')).unwrap_or_default();
    written.starts_with('^') || ["/i", "/g", "/gi"].iter().any(|flags| written.ends_with(flags))
}
