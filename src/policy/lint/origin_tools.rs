//! Holds a policy's names and pointers against the tools that the origin really has.

use serde_json::Value;

use super::arguments::{USE_MAX_ORDER, is_on_a_total};
use super::callers::{Caller, checkout_mentions, quoted, suggestion, tool_mentions};
use super::paths::route_tools;
use super::schema::{Found, follow, hint, names_no_argument};
use crate::mcp::Kind;
use crate::policy::Policy;
use crate::policy::arguments::{ArgumentRule, Check, Choice};
use crate::text::{fold, glob_matches, quote};

pub(super) fn warnings(policy: &Policy, callers: &[Caller<'_>], tools: &[Value]) -> Vec<String> {
    let tools: Vec<_> = tools
        .iter()
        .filter_map(|tool| Some((tool.get("name")?.as_str()?, tool.get("inputSchema"))))
        .collect();
    let names: Vec<_> = tools.iter().map(|(name, _)| *name).chain(route_tools(policy)).collect();
    let mut warnings = Vec::new();
    let scoped = super::oauth::scoped(policy);
    for tool in [tool_mentions(policy, callers), scoped, checkout_mentions(policy)].concat() {
        let matches = |name: &&str| {
            if tool.grants() || tool.field == "checkout.read" {
                glob_matches(tool.pattern, name)
            } else {
                glob_matches(&fold(tool.pattern), &fold(name))
            }
        };
        if !names.iter().any(matches) {
            warnings.push(format!(
                "In {}, {} matches none of the origin's tools.{}",
                tool.field,
                quote(tool.pattern),
                suggestion(tool.pattern, names.iter().copied())
            ));
        }
    }
    for Caller { rules, .. } in callers {
        for rule in rules.arguments.iter() {
            let ruled = tools.iter().filter(|(name, _)| {
                rule.tool.matches_loosely(name) && rules.allows(Kind::Tool, name)
            });
            let found: Vec<_> = ruled
                .filter_map(|(name, schema)| {
                    let (schema, segments) = ((*schema)?, &rule.pointer.segments);
                    Some(match segments.first().filter(|_| names_no_argument(schema)) {
                        Some(segment) => (name, Found::Absent { segment, known: Vec::new() }),
                        None => (name, follow(schema, segments)),
                    })
                })
                .collect();
            let fits_one = found.iter().any(|(_, found)| !matches!(found, Found::Absent { .. }));
            for (name, found) in &found {
                // An optional rule on many tools may be meant for those that have the argument.
                if rule.pointer.optional && fits_one && matches!(found, Found::Absent { .. }) {
                    continue;
                }
                let subject = format!(
                    "The argument rule on {} of {}",
                    quote(&rule.pointer.written),
                    quote(name)
                );
                warnings.extend(
                    faults(rule, found).into_iter().map(|fault| format!("{subject} {fault}")),
                );
            }
        }
    }
    warnings
}

fn faults(rule: &ArgumentRule, found: &Found<'_>) -> Vec<String> {
    let (types, is_required) = match found {
        Found::Open => return Vec::new(),
        Found::Absent { segment, known } => {
            let effect = if rule.pointer.optional {
                "restricts nothing"
            } else {
                "refuses every honest call"
            };
            let mut hint = hint(segment, known);
            if is_on_a_total(rule) {
                hint = format!("{hint} {USE_MAX_ORDER}");
            }
            return vec![format!(
                "{effect}: the tool's schema has no {} there.{hint}",
                quote(segment)
            )];
        }
        Found::Described { types, is_required } => (types, *is_required),
    };
    let mut faults = Vec::new();
    for (check, description) in &rule.checks {
        if !types.is_empty() && !types.iter().any(|kind| can_hold(check, kind)) {
            faults.push(format!(
                "can never hold: the argument is of type {}, which {description} refuses.",
                quoted(types.iter().copied())
            ));
        }
    }
    if !is_required && !rule.pointer.optional {
        faults.push("refuses a call that leaves the argument out, which the tool allows. Add \"optional\": true if the tool's default is safe.".into());
    }
    faults
}

/// Whether some value of this JSON Schema type could pass.
fn can_hold(check: &Check, kind: &str) -> bool {
    let is_number = matches!(kind, "number" | "integer");
    match check {
        Check::Max(_) | Check::Min(_) => is_number,
        Check::Pattern(_) => kind == "string",
        Check::EqualsUser => is_number || kind == "string",
        Check::MaxLength(_) => matches!(kind, "string" | "array"),
        Check::OneOf(choices) => {
            choices.is_empty()
                || choices.iter().any(|choice| match choice {
                    Choice::Text(_) => kind == "string",
                    Choice::Number(_) => is_number,
                    Choice::Literal(literal) => {
                        kind == if literal == "null" { "null" } else { "boolean" }
                    }
                })
        }
    }
}
