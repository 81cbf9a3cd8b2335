//! OAuth settings with which nobody can sign in, or that guard less than they seem to.

mod issuers;

use super::callers::{Caller, Mention, may_use, mentions, quoted, share_lists};
use crate::Request;
use crate::directory::Auth;
use crate::http::{Headers, Target};
use crate::mcp::Kind;
use crate::policy::arguments::Check;
use crate::policy::{OAuthSettings, Policy};
use crate::routing::{Deployment, Destination};
use crate::text::quote;

/// The tools that `oauth.scopes` names.
pub(super) fn scoped(policy: &Policy) -> Vec<Mention<'_>> {
    mentions("oauth.scopes", policy.scopes().into_iter().flat_map(|it| it.patterns())).collect()
}

pub(super) fn warnings(policy: &Policy, callers: &[Caller<'_>]) -> Vec<String> {
    let mut warnings = locked_out(policy);
    warnings.extend(policy.loopback_url().map(|url| {
        format!(
            "The URL {} is on this machine. The gate runs with it only in local development, as under npm run dev; name a public URL before you deploy.",
            quote(url)
        )
    }));
    let Some(oauth) = &policy.oauth else { return [warnings, without_users(callers)].concat() };
    if policy.directory.is_none() {
        warnings.push(
            "There is no directory: any client of a listed issuer gets defaultPolicy.".into(),
        );
    }
    if !policy.admits_unlisted() && policy.agents_named_by(Auth::OAuth).is_empty() {
        warnings.push("No entry of the directory has oauth: a client that signs in is refused, unless it also has a signature or an API key.".into());
    }
    warnings.extend(resources(policy, oauth));
    warnings.extend(issuers::warnings(oauth));
    for tool in scoped(policy) {
        if !callers.iter().any(|caller| may_use(caller.rules, Kind::Tool, tool.pattern)) {
            warnings.push(format!(
                "In oauth.scopes, {} matches no tool that anyone may call. If it is misspelled, the tool that it means needs no scope.",
                quote(tool.pattern)
            ));
        }
    }
    warnings
}

/// Only a token or a session names a user.
fn without_users(callers: &[Caller<'_>]) -> Vec<String> {
    let mut warnings = Vec::new();
    for Caller { rules, .. } in callers {
        for rule in rules.arguments.iter() {
            if rule.checks.iter().any(|(check, _)| matches!(check, Check::EqualsUser)) {
                warnings.push(format!(
                    "The argument rule on {} admits no value: it must equal the signed-in user, and nobody signs in as this caller. That takes oauth or a session.",
                    quote(&rule.pointer.written)
                ));
            }
        }
        let by_user = [
            ("quotas", rules.quotas.iter().any(|quota| quota.is_by_user)),
            ("budgets", rules.spending().budgets.iter().any(|budget| budget.is_by_user)),
        ];
        for (field, _) in by_user.into_iter().filter(|(_, is_by_user)| *is_by_user) {
            warnings.push(format!(
                "In {field}, \"by\": \"user\" needs oauth or a session. Nobody signs in as this caller, so all of an agent's users share one limit."
            ));
        }
    }
    warnings
}

fn resources(policy: &Policy, oauth: &OAuthSettings) -> Vec<String> {
    let mut warnings = Vec::new();
    for resource in &oauth.resources {
        let url = quote(&resource.url);
        if Target::split(&resource.url).is_ok_and(|it| it.scheme == "http" && !it.is_loopback()) {
            warnings.push(format!(
                "The resource {url} is not https: anyone on the way can read its tokens."
            ));
        }
        let Ok(call) = Request::new("POST", &resource.url, Headers::default(), &[]) else {
            continue;
        };
        let reading = policy.routing.read(&call, Deployment::default());
        let is_endpoint = matches!(reading.destination, Destination::Mcp);
        if reading.endpoints_are_listed && !is_endpoint && !resource.path.is_empty() {
            warnings.push(format!(
                "The resource {url} is not in mcpPaths. It must be the URL that users give to their clients."
            ));
        }
    }
    warnings
}

/// Agents that are allowed an exactly-once tool by name, and have no key to sign a call to it.
fn locked_out(policy: &Policy) -> Vec<String> {
    let signers = policy.agents_named_by(Auth::Signature);
    let bearers = [policy.agents_named_by(Auth::OAuth), policy.agents_named_by(Auth::ApiKey)];
    let mut warnings = Vec::new();
    for agent in bearers.concat().into_iter().filter(|agent| !signers.contains(agent)) {
        let rules = policy.rules(agent);
        let Some(tools) = rules.access(Kind::Tool) else { continue };
        // The default's list may name the tool for the sake of signers.
        if !signers.is_empty() && share_lists(rules, policy.default_rules(), Kind::Tool) {
            continue;
        }
        let named = tools.allow.iter().flat_map(|allow| allow.written()).map(String::as_str);
        let refused = quoted(named.filter(|tool| rules.is_exactly_once(tool)));
        if !refused.is_empty() {
            warnings.push(format!(
                "The agent {} is allowed {refused}, but exactlyOnceTools takes only signed requests, and this agent has only a token or an API key.",
                quote(agent)
            ));
        }
    }
    warnings
}
