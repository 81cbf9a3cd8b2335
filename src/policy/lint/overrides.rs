//! An agent's own field replaces the default's, and so can lift a restriction unnoticed.

use super::callers::{Caller, is_closed, listed, may_complete, may_use, quoted};
use crate::kya::KyaMode;
use crate::mcp::Kind;
use crate::policy::access::list_fields;
use crate::policy::arguments::{ArgumentRule, Check};
use crate::policy::{Policy, Rules};
use crate::text::quote;

pub(super) fn warnings(policy: &Policy, callers: &[Caller<'_>]) -> Vec<String> {
    let default = policy.default_rules();
    let mut warnings = Vec::new();
    for agent in callers.iter().filter(|caller| caller.is_agent && !caller.rules.is_denied()) {
        let kinds = [Kind::Tool, Kind::Resource, Kind::Prompt];
        for kind in kinds.into_iter().filter(|kind| !agent.inherits(default, *kind)) {
            warnings.extend(lost_allow_list(default, agent, kind));
            warnings.extend(opened_by_a_deny_list(default, agent, kind));
            warnings.extend(lost_denials(default, agent, kind));
        }
        warnings.extend(lost_conditions(default, agent));
        if may_complete(policy, agent.rules) {
            warnings.extend(lost_limits(default, agent));
        }
    }
    warnings
}

pub(super) fn lost_allow_list(default: &Rules, agent: &Caller<'_>, kind: Kind) -> Option<String> {
    let allowed = default.access(kind)?.allow.as_ref()?;
    if agent.rules.access(kind)?.allow.is_some() || !is_closed(default, kind) {
        return None;
    }
    let (allow, deny) = list_fields(kind);
    Some(format!(
        "For {}, its own {deny} replaces defaultPolicy's {allow}, and so grants everything else. To keep that list, add \"{allow}\": [{}] to {}.",
        agent.name,
        allowed
            .written()
            .iter()
            .map(|name| crate::json::to_string(name))
            .collect::<Vec<_>>()
            .join(", "),
        agent.kind()
    ))
}

/// Under `allowTools`, resources and prompts are closed with no list of their own.
fn opened_by_a_deny_list(default: &Rules, agent: &Caller<'_>, kind: Kind) -> Option<String> {
    let was_closed = default.access(kind).is_none() && default.is_allow_list();
    let (allow, deny) = list_fields(kind);
    (was_closed && agent.rules.access(kind)?.allow.is_none()).then(|| format!(
        "For {}, its own {deny} grants all the others, which defaultPolicy keeps closed. Remove it, or add {allow} to {}.",
        agent.name,
        agent.kind()
    ))
}

fn lost_denials(default: &Rules, agent: &Caller<'_>, kind: Kind) -> Option<String> {
    let denied = &default.access(kind)?.deny;
    let own = agent.rules.access(kind)?;
    // To allow a thing by its name, or by a pattern within the denied one, is to mean it.
    let by_accident = |pattern: &&String| {
        let is_meant = |allowed: &String| crate::text::glob_matches(pattern, allowed);
        let mut allowed = own.allow.iter().flat_map(|allow| allow.written());
        may_use(agent.rules, kind, pattern) && !allowed.any(is_meant)
    };
    let lost = quoted(denied.written().iter().filter(by_accident).map(String::as_str));
    let (allow, deny) = list_fields(kind);
    let field = listed(agent.rules, kind).first().map_or(deny, |mention| mention.field);
    (!lost.is_empty()).then(|| format!(
        "For {}, its own {field} replaces defaultPolicy's {deny}, and so grants {lost}. Repeat that in {entry}'s {deny}, or name it in {entry}'s {allow} if you mean it.",
        agent.name,
        entry = agent.kind()
    ))
}

fn lost_limits(default: &Rules, agent: &Caller<'_>) -> Vec<String> {
    let (default, own) = (default.spending(), agent.rules.spending());
    let fields = [
        ("maxOrder", !default.max_order.is_empty() && own.max_order.is_empty()),
        ("budgets", !default.budgets.is_empty() && own.budgets.is_empty()),
    ];
    let warning = |(field, _)| {
        format!(
            "For {}, its own empty {field} replaces defaultPolicy's, and so lifts that limit. Remove it, or give {} a limit, however high.",
            agent.name,
            agent.kind()
        )
    };
    fields.into_iter().filter(|(_, is_lost)| *is_lost).map(warning).collect()
}

fn lost_conditions(default: &Rules, agent: &Caller<'_>) -> Vec<String> {
    let (Caller { name, rules, .. }, entry) = (agent, agent.kind());
    let callable = |tool: &&String| may_use(rules, Kind::Tool, tool);
    // An agent's rule for one tool that a pattern covers is its answer to the whole pattern only
    // if that tool is all of them that it can call.
    let unguarded = |tool: &str, is_guarded: &dyn Fn(&str) -> bool| {
        let allowed = rules.access(Kind::Tool).and_then(|tools| tools.allow.as_ref());
        let escapes = |allowed: &String| {
            crate::policy::patterns::overlap(allowed, tool) && !is_guarded(allowed)
        };
        !is_guarded(tool) && allowed.is_none_or(|allowed| allowed.written().iter().any(escapes))
    };
    let mut warnings = Vec::new();
    let mut warn = |field: &str, what: String| {
        warnings.push(format!(
            "For {name}, its own {field} replaces defaultPolicy's, and so drops {what}. Repeat it in {entry}'s {field}, with the value that {entry} should have."
        ));
    };
    for rule in default.arguments.iter() {
        for tool in rule.tool.written().iter().filter(callable) {
            for (check, description) in &rule.checks {
                let is_kept = |tool: &str| {
                    rules
                        .arguments
                        .iter()
                        .any(|own| own.tool.matches_loosely(tool) && replaces(own, rule, check))
                };
                if unguarded(tool, &is_kept) {
                    warn(
                        "argumentRules",
                        format!(
                            "{description} on {} of {}",
                            quote(&rule.pointer.written),
                            quote(tool)
                        ),
                    );
                }
            }
        }
    }
    for quota in default.quotas.iter() {
        let is_kept = |tool: &str| rules.quotas.iter().any(|own| own.tools.matches_loosely(tool));
        if quota.tools.written().iter().filter(callable).any(|tool| unguarded(tool, &is_kept)) {
            warn("quotas", format!("the quota of {}", quota.description));
        }
    }
    for tool in default.idempotent.written().iter().filter(callable) {
        if unguarded(tool, &|tool| rules.idempotent.matches_loosely(tool)) {
            warn("idempotentTools", format!("{}, which a retry then runs again", quote(tool)));
        }
    }
    for (tool, _) in default.kya_tools.iter().filter(|(_, mode)| *mode == KyaMode::Required) {
        let is_kept = |tool: &str| {
            rules.kya_for(tool) == KyaMode::Required
                || rules.kya_tools.iter().any(|(own, _)| crate::text::glob_matches(own, tool))
        };
        if callable(&tool) && unguarded(tool, &is_kept) {
            warn("kya.tools", format!("the token that {} requires", quote(tool)));
        }
    }
    warnings
}

/// Whether `own` bounds the same argument in the way that `check` does.
fn replaces(own: &ArgumentRule, default: &ArgumentRule, check: &Check) -> bool {
    let same_way = |(own, _): &(Check, String)| {
        matches!(own, Check::OneOf(_))
            || std::mem::discriminant(own) == std::mem::discriminant(check)
    };
    own.pointer.segments == default.pointer.segments && own.checks.iter().any(same_way)
}
