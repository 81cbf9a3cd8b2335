//! What the blocks refuse.

use super::protocol::Block;
use crate::text::{fold, glob_matches, quote};
use crate::{Reason, Refusal};

/// A block whose patterns are folded, so that they match whatever the letter case and outer blanks.
struct FoldedBlock {
    agent: Option<String>,
    tool: Option<String>,
    until: Option<u64>,
}

/// Every block, as the store last gave them. Some may have run out since.
#[derive(Default)]
pub(crate) struct Blocks(Vec<FoldedBlock>);

impl Blocks {
    pub(crate) fn new(blocks: &[Block]) -> Self {
        let folded = |name: &Option<String>| name.as_deref().map(|name| fold(name).into_owned());
        Self(Vec::from_iter(blocks.iter().map(|Block { scope, until, .. }| FoldedBlock {
            agent: folded(&scope.agent_id),
            tool: folded(&scope.tool),
            until: *until,
        })))
    }

    fn holding_at(&self, now_ms: u64) -> impl Iterator<Item = &FoldedBlock> {
        self.0.iter().filter(move |block| block.until.is_none_or(|until| now_ms < until))
    }

    /// Refuses every caller, if an operator has blocked them all.
    pub fn check_everyone(&self, now_ms: u64) -> Result<(), Refusal> {
        if self.holding_at(now_ms).any(|block| block.agent.is_none() && block.tool.is_none()) {
            return Err(Reason::BlockedByPolicy
                .because("An operator has blocked every agent. Try again later."));
        }
        Ok(())
    }

    /// Refuses an agent that is blocked, and otherwise returns the folded patterns of the tools
    /// that are blocked for it. A caller is known by its agent id and its key's thumbprint, if it
    /// has them.
    pub fn check(
        &self,
        agent: Option<&str>,
        keyid: Option<&str>,
        now_ms: u64,
    ) -> Result<Vec<String>, Refusal> {
        let mut tools = Vec::new();
        let is_caller = |pattern: &str| {
            agent.is_some_and(|agent| glob_matches(pattern, &fold(agent)))
                || keyid.is_some_and(|id| id.eq_ignore_ascii_case(pattern.trim_end_matches('=')))
        };
        for block in self.holding_at(now_ms) {
            match (&block.agent, &block.tool) {
                (Some(pattern), _) if !is_caller(pattern) => {}
                (_, Some(tool)) => tools.push(tool.clone()),
                (Some(_), None) => {
                    let name = quote(agent.or(keyid).unwrap_or_default());
                    let detail = format!("An operator has blocked the agent {name}.");
                    return Err(Reason::AgentDenied.because(detail));
                }
                (None, None) => {}
            }
        }
        Ok(tools)
    }
}
