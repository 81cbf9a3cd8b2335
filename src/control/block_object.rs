//! Inside the object that keeps the blocks and their history.

use super::encoding::encode;
use super::error::ControlError;
use super::protocol::{Action, Block, Change, Scope};
use super::question::{BlockHistory, BlockList, BlocksAfterChange, ChangeRequest};
use super::store::{Table, stored};
use crate::text::fold;

/// Besides the block on every agent, for which there is always room.
pub(super) const MAX_BLOCKS: usize = 200;
const MAX_HISTORY: usize = 500;

/// The blocks that have not run out.
pub(super) fn list(table: &dyn Table, now_ms: u64) -> Result<BlockList, ControlError> {
    let mut blocks: Vec<Block> = stored(table, "blocks", 0)?;
    blocks.retain(|block| block.until.is_none_or(|until| now_ms < until));
    Ok(BlockList { blocks })
}

pub(super) fn history(table: &dyn Table, now_ms: u64) -> Result<BlockHistory, ControlError> {
    Ok(BlockHistory { blocks: list(table, now_ms)?.blocks, history: stored(table, "history", 0)? })
}

/// A block replaces any other of the same scope.
pub(super) fn change(
    table: &dyn Table,
    action: Action,
    ChangeRequest { scope, by, ms }: ChangeRequest,
    now_ms: u64,
) -> Result<BlocksAfterChange, ControlError> {
    let block = Block { scope, by, at: now_ms, until: (ms > 0).then(|| now_ms.saturating_add(ms)) };
    let mut blocks = list(table, now_ms)?.blocks;
    let before = blocks.len();
    blocks.retain(|other| !is_same(&other.scope, &block.scope));
    let mut changed = blocks.len() < before;
    if action == Action::Block && (changed || before < MAX_BLOCKS || block.scope.is_everyone()) {
        blocks.push(block.clone());
        changed = true;
    }
    if changed {
        let mut history: Vec<Change> = stored(table, "history", 0)?;
        history.push(Change { action, block });
        history.drain(..history.len().saturating_sub(MAX_HISTORY));
        table.write("blocks", 0, encode(&blocks), None)?;
        table.write("history", 0, encode(&history), None)?;
    }
    Ok(BlocksAfterChange { changed, blocks })
}

fn is_same(one: &Scope, other: &Scope) -> bool {
    [(&one.agent_id, &other.agent_id), (&one.tool, &other.tool)]
        .iter()
        .all(|(one, other)| one.as_deref().map(fold) == other.as_deref().map(fold))
}
