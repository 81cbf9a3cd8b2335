//! `oauth.scopes`: what a token needs for each tool.

use std::collections::HashSet;

use crate::jsonc::{Node, Problem};
use crate::text::{fold, glob_matches};

const EVERY_TOOL: &str = "*";

#[derive(Debug)]
struct ScopeRule {
    pattern: String,
    /// Like every restriction, it holds in any letter case.
    folded: String,
    scopes: Vec<String>,
}

#[derive(Debug, Default)]
pub(crate) struct Scopes {
    rules: Vec<ScopeRule>,
    named: HashSet<String>,
}

impl Scopes {
    pub fn read(node: Node<'_>) -> Result<Self, Problem> {
        let tools = node.members().map_err(|_| {
            node.must_be(
                "an object such as { \"checkout\": [\"orders:write\"] }, with each tool once",
            )
        })?;
        let rule = |(tool, scopes): (&str, Node<'_>)| {
            let scopes = scopes.one_or_many().into_iter().map(scope);
            let scopes = scopes.collect::<Result<_, _>>()?;
            Ok(ScopeRule { pattern: tool.to_owned(), folded: fold(tool).into_owned(), scopes })
        };
        let rules = tools.iter().map(rule).collect::<Result<Vec<_>, _>>()?;
        let named = rules.iter().flat_map(|rule| &rule.scopes).cloned().collect();
        Ok(Self { rules, named })
    }

    pub fn is_empty(&self) -> bool {
        self.rules.is_empty()
    }

    pub fn patterns(&self) -> impl Iterator<Item = &String> {
        self.rules.iter().map(|rule| &rule.pattern)
    }

    /// Every scope that some tool needs.
    pub fn all(&self) -> Vec<&str> {
        self.collect(&|_| true)
    }

    /// The scope, if some tool needs it.
    pub fn find(&self, scope: &str) -> Option<&str> {
        self.named.get(scope).map(String::as_str)
    }

    /// The scopes for calling all of `tools`. With none, those that every tool needs.
    pub fn needed_for(&self, tools: &[&str]) -> Vec<&str> {
        let tools: Vec<_> = tools.iter().map(|tool| fold(tool)).collect();
        self.collect(&|rule| {
            rule.pattern == EVERY_TOOL || tools.iter().any(|tool| glob_matches(&rule.folded, tool))
        })
    }

    /// Whether the tool is singled out, and so is closed to callers with no credential. `*` only
    /// says what every token needs.
    pub fn needs_sign_in(&self, tool: &str) -> bool {
        let tool = fold(tool);
        self.rules
            .iter()
            .any(|rule| rule.pattern != EVERY_TOOL && glob_matches(&rule.folded, &tool))
    }

    pub fn closes_any_tool(&self) -> bool {
        self.patterns().any(|pattern| pattern != EVERY_TOOL)
    }

    fn collect(&self, applies: &dyn Fn(&ScopeRule) -> bool) -> Vec<&str> {
        let mut seen = HashSet::new();
        let scopes = self.rules.iter().filter(|rule| applies(rule)).flat_map(|rule| &rule.scopes);
        scopes.map(String::as_str).filter(|scope| seen.insert(*scope)).collect()
    }
}

/// RFC 6749 section 3.3, which also makes a scope safe inside a challenge's quotes.
pub(super) fn is_scope(text: &str) -> bool {
    !text.is_empty() && text.bytes().all(|it| it.is_ascii_graphic() && !b"\"\\".contains(&it))
}

fn scope(node: Node<'_>) -> Result<String, Problem> {
    let text = node.text().unwrap_or_default();
    if !is_scope(text) {
        return Err(node.must_be(
            "a list of scopes, each a string of its own in ASCII, without blanks, quotes or backslashes",
        ));
    }
    Ok(text.to_owned())
}
