//! `BLOCK_ALL` and `DENY_AGENTS`, read as people type them.

use crate::text::{any_base64, distinct, fold, glob_matches, quote, unquote};
use crate::{Policy, Reason, Refusal};

/// Whether a value of `BLOCK_ALL` turns it on. Anything that is not clearly "off" does.
pub fn switch_is_on(value: &str) -> bool {
    !["", "false", "0", "no", "off"].iter().any(|off| unquote(value).eq_ignore_ascii_case(off))
}

/// `DENY_AGENTS`: ids, patterns and thumbprints, in lower case.
#[derive(Default)]
pub(crate) struct DeniedAgents {
    patterns: Vec<String>,
    pub warnings: Vec<String>,
}

impl DeniedAgents {
    pub fn read(text: &str, policy: &Policy) -> Self {
        let mut denied = Self::default();
        if text.trim().is_empty() {
            return denied;
        }
        let listed: Vec<_> = (policy.listed_agents().into_iter())
            .chain(policy.agents_with_rules())
            .map(fold)
            .collect();
        let is_listed = |name: &str| listed.iter().any(|id| glob_matches(&fold(name), id));
        // No id has a comma or a line break. One may have a blank, a quote or a semicolon, so an
        // entry is split further only if it names no listed agent as it stands.
        for entry in text.split([',', '\n', '\r']).map(str::trim) {
            let bare = strip_punctuation(entry);
            denied.patterns.extend([entry, bare].map(|name| fold(name).into_owned()));
            if is_listed(entry) || is_listed(bare) {
                continue;
            }
            let words = bare.split(|c: char| is_punctuation(c) || ";|\u{ff0c}".contains(c));
            let parts = bare.split([';', '|', '\u{ff0c}']).map(strip_punctuation);
            for part in parts.clone().chain(words) {
                denied.patterns.push(fold(part).into_owned());
            }
            let unknown =
                parts.filter(|part| !is_listed(part)).flat_map(|part| part.split(is_punctuation));
            for name in unknown.filter(|name| !name.is_empty() && !is_listed(name)) {
                denied.warnings.extend(warning(name, policy));
            }
        }
        denied.patterns.retain(|pattern| !pattern.is_empty());
        denied
    }

    pub fn is_empty(&self) -> bool {
        self.patterns.is_empty()
    }

    /// Each pattern, once.
    pub fn names(&self) -> Vec<&str> {
        distinct(&self.patterns).map(String::as_str).collect()
    }

    /// Refuses an agent whose id matches, or whose key has a listed thumbprint.
    pub fn check(&self, agent: Option<&str>, keyid: Option<&str>) -> Result<(), Refusal> {
        let matches = |pattern: &String| {
            agent.is_some_and(|agent| glob_matches(pattern, &fold(agent)))
                || keyid.is_some_and(|id| id.eq_ignore_ascii_case(pattern.trim_end_matches('=')))
        };
        if !self.patterns.iter().any(matches) {
            return Ok(());
        }
        let name = quote(agent.or(keyid).unwrap_or_default());
        Err(Reason::AgentDenied
            .because(format!("The operator has denied the agent {name} (DENY_AGENTS)."))
            .by_rule("DENY_AGENTS"))
    }
}

fn is_punctuation(c: char) -> bool {
    c.is_whitespace()
        || "\"'`\\[](){}\u{2018}\u{2019}\u{201c}\u{201d}\u{201e}\u{ab}\u{bb}\u{200b}\u{feff}"
            .contains(c)
}

fn strip_punctuation(text: &str) -> &str {
    text.trim_matches(is_punctuation)
}

fn warning(name: &str, policy: &Policy) -> Option<String> {
    let is_thumbprint = any_base64(name).is_some_and(|bytes| bytes.len() == 32);
    let matches_everyone = name == "*";
    (!is_thumbprint && !matches_everyone).then(|| {
        let remote = policy.directory.is_some() && policy.admits_unlisted();
        let caveat = if remote { ", unless a remote directory has it" } else { "" };
        format!("DENY_AGENTS names {}, which matches no listed agent{caveat}.", quote(name))
    })
}
