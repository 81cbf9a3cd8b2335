//! Settings and directory entries that admit more, or fewer, than they seem to.

use std::collections::{HashMap, HashSet};

use super::callers::{Caller, escaped_tools, suggestion};
use crate::directory::repeat_warnings;
use crate::policy::{DirectorySource, NonceMode, Policy};
use crate::text::quote;

pub(super) fn warnings(policy: &Policy, callers: &[Caller<'_>]) -> Vec<String> {
    let listed: HashSet<_> = policy.listed_agents().into_iter().collect();
    let checks = [
        (
            policy.observe,
            "mode is \"observe\": what the policy refuses is logged, and forwarded all the same.",
        ),
        (
            policy.directory.is_none(),
            "There is no directory: anyone who publishes a key gets defaultPolicy.",
        ),
        (
            listed.is_empty() && !policy.admits_unlisted() && policy.any_signer_tier().is_none(),
            "The directory is empty: no agent is admitted.",
        ),
        (
            policy.anonymous.as_ref().is_some_and(|rules| !rules.has_tool_list()),
            "anonymous has no tool list: unsigned callers may call every tool.",
        ),
        (
            policy.verify.allow_test_keys,
            "allowTestKeys is on: the private halves of those keys are public.",
        ),
    ];
    let mut warnings: Vec<_> = checks
        .into_iter()
        .filter(|(applies, _)| *applies)
        .map(|(_, text)| text.to_owned())
        .collect();

    warnings.extend(rules_for_nobody(policy, &listed));
    warnings.extend(repeat_warnings(policy.directory.iter().flatten().filter_map(|source| {
        match source {
            DirectorySource::Static(directory) => Some(&**directory),
            DirectorySource::Http(_) => None,
        }
    })));

    let tools = policy.mentioned_tools();
    for Caller { name, rules, .. } in callers {
        if let Some(anonymous) = &policy.anonymous {
            if std::ptr::eq(*rules, &**anonymous) {
                continue;
            }
            let open = tools.iter().copied().filter(|tool| !policy.needs_sign_in(tool));
            let escaped = escaped_tools(open, rules, anonymous);
            if !escaped.is_empty() {
                warnings.push(format!(
                    "anonymous grants {escaped}, which {name} is denied or limited in. Any agent can drop its signature and get it."
                ));
            }
        }
        if rules.nonce != NonceMode::Required && rules.allow_unsigned_body {
            warnings.push(format!(
                "For {name}, neither a nonce nor a digest is required: one captured request can be replayed with any body."
            ));
        }
    }
    warnings
}

/// A remote directory may list any id, so beside one only another spelling of a listed id is suspect.
fn rules_for_nobody(policy: &Policy, listed: &HashSet<&str>) -> Vec<String> {
    let letters = |id: &str| id.to_lowercase().replace(|c: char| !c.is_alphanumeric(), "");
    let in_order = policy.listed_agents();
    let spellings: HashMap<_, _> = in_order.iter().map(|id| (letters(id), *id)).collect();
    let mut warnings = Vec::new();
    for agent in policy.agents_with_rules().into_iter().filter(|agent| !listed.contains(agent)) {
        let advice = match spellings.get(&letters(agent)) {
            Some(id) => format!(" Did you mean {}?", quote(id)),
            None if policy.admits_unlisted() => continue,
            None => suggestion(agent, in_order.iter().copied()),
        };
        warnings.push(format!(
            "The agent {} has rules, but the directory does not list it.{advice}",
            quote(agent)
        ));
    }
    warnings
}
