//! A `checkout` that guards less than it seems to, and routes or transports on which it cannot work.

use super::callers::{Caller, Mention, completions, listed_by, may_use, mentions, suggestion};
use super::names::is_miswritten;
use crate::mcp::Kind;
use crate::policy::{Checkout, Policy};
use crate::routing::is_placeholder;
use crate::text::{fold, quote};

pub(super) fn warnings(policy: &Policy, callers: &[Caller<'_>]) -> Vec<String> {
    let mut warnings = Vec::from_iter(older_transport(policy));
    let Some(checkout) = &policy.checkout else { return warnings };
    if policy.needs.checkout_reads {
        if checkout.omits_changes {
            warnings.push("checkout has no changes, so an order can grow between the gate's read and its completion. List every tool that can change a total, or write \"changes\": [] if none can.".into());
        }
        warnings.extend(uncalled(policy, checkout, callers));
        warnings.extend(routes(policy, checkout));
    } else if !policy.needs.idempotency_keys {
        warnings.push("checkout limits nothing by itself, and no caller has maxOrder, budgets or idempotentTools.".into());
    }
    warnings
}

fn older_transport(policy: &Policy) -> Option<String> {
    let effect = match (policy.needs.checkout_reads, policy.needs.idempotency_keys) {
        (true, _) => "maxOrder and budgets refuse every completion there",
        (false, true) => "idempotentTools has no reply to repeat there",
        (false, false) => return None,
    };
    let path = policy.routing.mcp_paths.iter().flatten().find(|path| {
        let name = path.trim_end_matches(['/', '*']).rsplit('/').next().unwrap_or_default();
        ["sse", "message", "messages"].contains(&&*fold(name))
    })?;
    Some(format!(
        "mcpPaths has {}, which looks like the HTTP+SSE transport. Its replies come on another stream, so {effect}. Use Streamable HTTP.",
        quote(path)
    ))
}

/// If one of these is misspelt, the tool that it means is not guarded.
fn uncalled(policy: &Policy, checkout: &Checkout, callers: &[Caller<'_>]) -> Vec<String> {
    let allowed = callers.iter().flat_map(|caller| listed_by(policy, caller, Kind::Tool));
    let mut others: Vec<_> = allowed.filter(Mention::grants).map(|it| &**it.pattern).collect();
    others.retain(|tool| !checkout.has_tool(tool));
    let is_uncalled = |tool: &Mention<'_>| {
        !is_miswritten(tool)
            && !callers.iter().any(|it| may_use(it.rules, Kind::Tool, tool.pattern))
    };
    let hint = |tool: &Mention<'_>| suggestion(tool.pattern, others.iter().copied());
    let mut warnings = Vec::new();
    for tool in completions(policy).into_iter().filter(is_uncalled) {
        warnings.push(format!(
            "maxOrder and budgets hold for {}, which nobody can call.{}",
            quote(tool.pattern),
            hint(&tool)
        ));
    }
    // It does no harm to list a change that is closed to all, so only a near miss is suspect.
    let changes = mentions("checkout.changes", checkout.changes.written());
    for tool in changes.filter(|_| checkout.protocol().is_none()).filter(is_uncalled) {
        let (name, hint) = (quote(tool.pattern), hint(&tool));
        if !hint.is_empty() {
            warnings.push(format!("checkout.changes names {name}, which nobody can call.{hint}"));
        }
    }
    warnings
}

fn routes(policy: &Policy, checkout: &Checkout) -> Vec<String> {
    let routes = || policy.routing.routes.iter();
    let varies = |path: &str| path.contains('*') || path.split('/').any(is_placeholder);
    let mut warnings = Vec::new();
    let completion = routes().find(|route| checkout.complete.matches_loosely(&route.tool));
    match (routes().find(|route| route.tool == checkout.read), completion) {
        (None, Some(completion)) => warnings.push(format!(
            "The route {} completes a checkout, and {} has no route to read it by, so maxOrder and budgets refuse every completion there. Add that route.",
            quote(&completion.path),
            quote(&checkout.read)
        )),
        (Some(read), _) if varies(read.path_for("1").as_ref().unwrap_or(&read.path)) => {
            warnings.push(format!(
                "The gate cannot read a checkout by the route {}, since it knows only the id. Write that segment as :id, and spell out the others.",
                quote(&read.path)
            ));
        }
        _ => {}
    }
    for route in routes().filter(|it| checkout.has_tool(&it.tool) && it.tool != checkout.read) {
        if varies(&route.path) && route.path_for("1").is_none() {
            warnings.push(format!(
                "The gate cannot find the checkout's id in the route {}, and refuses a request that does not have it in its body or query. Write that segment as :id, with no * before it.",
                quote(&route.path)
            ));
        }
    }
    warnings
}
