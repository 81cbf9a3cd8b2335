//! Tiers that nobody has, and an `anySigner` that gives away too much.

use std::rc::Rc;

use super::callers::{Caller, escaped_tools, is_closed, may_complete};
use crate::mcp::Kind;
use crate::policy::Policy;
use crate::text::quote;

pub(super) fn warnings(policy: &Policy, callers: &[Caller<'_>]) -> Vec<String> {
    let mut warnings = Vec::new();
    let listed = policy.listed_agents();
    // A remote directory may choose any tier.
    let has_remote = policy.directory.is_some() && policy.admits_unlisted();
    for (tier, rules) in policy.tiers().filter(|(tier, _)| policy.any_signer_tier() != Some(tier)) {
        if !has_remote && !listed.iter().any(|agent| Rc::ptr_eq(policy.rules(agent), rules)) {
            let tier = quote(tier);
            warnings.push(format!(
                "Nobody has the tier {tier}. Add \"tier\": {tier} to an entry of the directory."
            ));
        }
    }

    let Some((tier, rules)) = policy.tiers().find(|(it, _)| policy.any_signer_tier() == Some(it))
    else {
        return warnings;
    };
    if rules.is_denied() {
        return warnings;
    }
    let subject = format!("anySigner gives the tier {} to anyone who publishes a key", quote(tier));
    if !policy.verify.discover && policy.verify.jwks_urls.is_empty() {
        warnings.push("anySigner admits no stranger: with \"signatureAgentDiscovery\": \"ignore\", the gate fetches no stranger's key.".into());
    }
    if !is_closed(rules, Kind::Tool) {
        warnings.push(format!("{subject}, and it has no allowTools that leaves a tool out."));
    } else if may_complete(policy, rules) {
        warnings.push(format!(
            "{subject}, and it may complete a checkout. A new URL gets a new budget, so only maxOrder holds."
        ));
    }
    let tools = policy.mentioned_tools();
    for caller in callers.iter().filter(|it| it.is_agent && !it.rules.is_denied()) {
        let escaped = escaped_tools(tools.iter().copied(), caller.rules, rules);
        if !escaped.is_empty() {
            warnings.push(format!(
                "{subject}, and it grants {escaped}, which {} is denied or limited in. Any agent can sign with a new key and get it.",
                caller.name
            ));
        }
    }
    warnings
}
