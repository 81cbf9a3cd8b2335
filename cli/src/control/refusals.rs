//! The latest refusals, each with its rule and what to change, and the search among them.

use serde::Serialize;
use webmcp_gate::Reason;
use webmcp_gate::control::protocol::{Block, RefusedRequest, Scope, Status};

use super::advice::advice;
use super::words::{ANONYMOUS, describe};

#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
pub struct Explained {
    #[serde(flatten)]
    pub refusal: RefusedRequest,
    pub rule_text: Option<String>,
    pub rule_line: Option<u64>,
    pub advice: String,
}

impl Explained {
    fn new(status: &Status, refusal: &RefusedRequest) -> Self {
        let rule = refusal.rule.as_deref();
        let is_current = status.policy.as_ref().is_some_and(|it| it.stamp == refusal.policy_stamp);
        let written = status.rules.iter().find(|text| is_current && Some(&*text.rule) == rule);
        let advice = match (rule, advice(&refusal.reason, rule)) {
            (Some("block"), _) => about_block(status, refusal),
            (Some(rule), advice) if rule.starts_with('/') && !is_current => {
                format!(
                    "{advice} The policy has changed since, so the rule may have moved or gone."
                )
            }
            (_, advice) => advice.to_owned(),
        };
        Self {
            refusal: refusal.clone(),
            rule_text: written.and_then(|written| written.text.clone()),
            rule_line: written.map(|written| written.line),
            advice,
        }
    }

    /// The rule's place in the policy and its text, as far as they are known.
    pub fn rule_in_full(&self) -> Option<String> {
        let line = self.rule_line.map(|line| format!(", line {line}"));
        let text = self.rule_text.as_ref().map(|text| format!(": {text}"));
        Some(
            [self.refusal.rule.clone()?, line.unwrap_or_default(), text.unwrap_or_default()]
                .concat(),
        )
    }

    fn mentions(&self, word: &str) -> bool {
        let RefusedRequest { request_id, agent_id, tool, reason, rule, detail, .. } = &self.refusal;
        let agent = agent_id.as_deref().unwrap_or(ANONYMOUS);
        let names = [
            request_id.as_deref(),
            Some(agent),
            tool.as_deref(),
            Some(reason),
            rule.as_deref(),
            detail.as_deref(),
        ];
        names.into_iter().flatten().any(|name| name.to_lowercase().contains(word))
    }
}

/// The oldest first.
pub fn explained(status: &Status) -> Vec<Explained> {
    let refusals = status.traffic.iter().flat_map(|traffic| &traffic.refusals);
    refusals.map(|refusal| Explained::new(status, refusal)).collect()
}

/// A refusal names no user, so a user's block can only be said to be possible.
fn about_block(status: &Status, refusal: &RefusedRequest) -> String {
    let could_have_refused = |Block { scope, .. }: &&Block| {
        let reason = match scope.tool {
            Some(_) => Reason::ToolDenied,
            None if scope.is_everyone() => Reason::BlockedByPolicy,
            None => Reason::AgentDenied,
        };
        let (agent_id, tool) = (refusal.agent_id.clone(), refusal.tool.clone());
        reason.code() == refusal.reason
            && scope.covers(&Scope { agent_id, tool, user: scope.user.clone() })
    };
    let blocks = status.blocks.iter().filter(could_have_refused);
    match blocks.min_by_key(|block| block.scope.user.is_some()) {
        Some(Block { scope, by, .. }) if scope.user.is_none() => {
            format!("The block on {}, set by {by}, still holds. To allow this, undo it.", describe(scope))
        }
        Some(_) => "A block refused it, and a block on a user still holds. If that is this caller's user, undo it.".to_owned(),
        None if status.blocks.is_empty() => "A block refused it. That block has ended, so the caller can try again.".to_owned(),
        None => "A block refused it. If that block is still in the list, undo it.".to_owned(),
    }
}

#[derive(Serialize)]
pub struct Found {
    pub now: u64,
    /// The newest first.
    pub refusals: Vec<Explained>,
    /// Why there are none.
    pub note: Option<String>,
}

impl Found {
    pub fn among(status: &Status, query: &str) -> Self {
        let words = search_words(query);
        let mut refusals = explained(status);
        refusals.retain(|refusal| words.iter().all(|word| refusal.mentions(word)));
        refusals.reverse();
        let note = refusals.is_empty().then(|| match &status.traffic_error {
            Some(why) => format!("The refusals cannot be read. {why}"),
            None => "No recent refusal matches. One shows here within 10 s, and the gate keeps the last 300 for up to 7 days, with no user's id. A request that was let through is only in the audit log, under its requestId.".to_owned(),
        });
        Self { now: status.now, refusals, note }
    }
}

/// An id is pasted with whatever stood around it: its header's name, its field's, or quotes.
fn search_words(query: &str) -> Vec<String> {
    let query = query.to_lowercase();
    let words = query.split(|c: char| c.is_whitespace() || ":=,;".contains(c));
    words
        .map(|word| word.trim_matches(|c: char| !c.is_alphanumeric() && !"_/".contains(c)))
        .filter(|word| !["", "gate-request-id", "requestid"].contains(word))
        .map(str::to_owned)
        .collect()
}

#[cfg(test)]
mod tests {
    #[test]
    fn an_id_is_found_in_what_people_paste() {
        for pasted in [
            " 8F1a-LHR\r\n",
            "Gate-Request-Id: 8f1a-lhr",
            "< gate-request-id:8f1a-lhr",
            r#""requestId":"8f1a-lhr","#,
            "\u{201c}8f1a-lhr\u{201d}.",
            "`8f1a-lhr`\u{200b}",
        ] {
            assert_eq!(super::search_words(pasted), ["8f1a-lhr"], "{pasted}");
        }
    }
}
