//! Looks up, in the policy's own text, the rules that refusals name.

use super::protocol::{RefusedRequest, RuleText};
use crate::jsonc::{self, Node};
use crate::text::clip;

const MAX_TEXT_BYTES: usize = 400;
/// The parts of a policy that hold limits and nothing else. Others have keys, and hashes of keys.
const SHOWN: [&str; 10] = [
    "/agents/",
    "/anonymous",
    "/defaultPolicy",
    "/tiers/",
    "/exactlyOnceTools",
    "/oauth/scopes",
    "/kya/mode",
    "/kya/tools",
    "/limits",
    "/verify",
];

/// Each rule once. A pointer from another version of the policy is left out, as it may by now lead
/// to a different rule.
pub(super) fn rule_texts(source: &[u8], stamp: u32, refusals: &[RefusedRequest]) -> Vec<RuleText> {
    let mut pointers = (refusals.iter().filter(|refusal| refusal.policy_stamp == stamp))
        .filter_map(|refusal| refusal.rule.as_deref().filter(|rule| rule.starts_with('/')))
        .peekable();
    let mut texts: Vec<RuleText> = Vec::new();
    if pointers.peek().is_some() {
        // The gate is running on this text, so it parses.
        let _ = jsonc::parse(source, |top| {
            for pointer in pointers {
                if !texts.iter().any(|text| text.rule == pointer) {
                    texts.push(rule_text(top, pointer));
                }
            }
            Ok(())
        });
    }
    texts
}

/// A rule that holds by default is not in the file. Its line is that of the object that could set it.
fn rule_text(top: Node<'_>, pointer: &str) -> RuleText {
    let (mut node, mut is_written) = (top, true);
    for step in pointer.split('/').skip(1) {
        let Some(next) = child(node, &step.replace("~1", "/").replace("~0", "~")) else {
            is_written = false;
            break;
        };
        node = next;
    }
    let is_shown = is_written && SHOWN.iter().any(|part| pointer.starts_with(part));
    let text = is_shown.then(|| node.to_json_text().ok()).flatten().map(|text| {
        if text.len() <= MAX_TEXT_BYTES {
            text
        } else {
            [clip(&text, MAX_TEXT_BYTES - 3), "..."].concat()
        }
    });
    RuleText { rule: pointer.to_owned(), line: node.problem("").line as u64, text }
}

/// A lone value may stand for a list of one.
fn child<'a>(node: Node<'a>, step: &str) -> Option<Node<'a>> {
    node.member(step).or_else(|| node.one_or_many().get(step.parse::<usize>().ok()?).copied())
}
