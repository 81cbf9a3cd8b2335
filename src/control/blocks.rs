//! What the blocks refuse.

use super::protocol::Block;
use super::scope::is_user;
use crate::text::{fold, glob_matches, quote};
use crate::{Reason, Refusal};

/// A block whose patterns are folded, so that they match whatever the letter case and outer blanks.
struct FoldedBlock {
    agent: Option<String>,
    tool: Option<String>,
    user: Option<String>,
    until: Option<u64>,
}

/// Every block, as the store last gave them. Some may have run out since.
#[derive(Default)]
pub(crate) struct Blocks(Vec<FoldedBlock>);

impl Blocks {
    /// The `rule` of a refusal that a block has made.
    pub const RULE: &str = "block";

    pub(crate) fn new<'a>(blocks: impl IntoIterator<Item = &'a Block>) -> Self {
        let folded = |name: &Option<String>| name.as_deref().map(|name| fold(name).into_owned());
        Self(Vec::from_iter(blocks.into_iter().map(|Block { scope, until, .. }| FoldedBlock {
            agent: folded(&scope.agent_id),
            tool: folded(&scope.tool),
            user: scope.user.clone(),
            until: *until,
        })))
    }

    fn holding_at(&self, now_ms: u64) -> impl Iterator<Item = &FoldedBlock> {
        self.0.iter().filter(move |block| block.until.is_none_or(|until| now_ms < until))
    }

    /// Refuses every caller, if an operator has blocked them all.
    pub fn check_everyone(&self, now_ms: u64) -> Result<(), Refusal> {
        let is_on_everyone =
            |it: &FoldedBlock| it.agent.is_none() && it.tool.is_none() && it.user.is_none();
        if self.holding_at(now_ms).any(is_on_everyone) {
            return Err(Reason::BlockedByPolicy
                .because("An operator has blocked every agent. Try again later.")
                .by_rule(Self::RULE));
        }
        Ok(())
    }

    /// Refuses an agent or a user that is blocked, and otherwise returns the folded patterns of the tools
    /// that are blocked for it. A caller is known by its agent id, its key's thumbprint and
    /// its user, if it has them.
    pub fn check(
        &self,
        agent: Option<&str>,
        keyid: Option<&str>,
        user: Option<&str>,
        now_ms: u64,
    ) -> Result<Vec<String>, Refusal> {
        let mut tools = Vec::new();
        let is_caller = |pattern: &str| {
            agent.is_some_and(|agent| glob_matches(pattern, &fold(agent)))
                || keyid.is_some_and(|id| id.eq_ignore_ascii_case(pattern.trim_end_matches('=')))
        };
        for block in self.holding_at(now_ms) {
            let detail = match (&block.agent, &block.user, &block.tool) {
                (Some(pattern), ..) if !is_caller(pattern) => continue,
                (_, Some(id), _) if !user.is_some_and(|user| is_user(id, user)) => continue,
                (.., Some(tool)) => {
                    tools.push(tool.clone());
                    continue;
                }
                (_, Some(_), None) => "An operator has blocked this user.".to_owned(),
                (Some(_), None, None) => {
                    let name = quote(agent.or(keyid).unwrap_or_default());
                    format!("An operator has blocked the agent {name}.")
                }
                (None, None, None) => continue,
            };
            return Err(Reason::AgentDenied.because(detail).by_rule(Self::RULE));
        }
        Ok(tools)
    }
}
