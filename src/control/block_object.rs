//! Inside the object that keeps the blocks and their history.

use super::encoding::encode;
use super::error::ControlError;
use super::protocol::{Action, Block, Change};
use super::question::{BlockHistory, BlockList, BlocksAfterChange, ChangeRequest};
use super::store::{Table, stored};

/// In each list, besides the block on every agent, for which there is always room.
pub(super) const MAX_BLOCKS: usize = 200;
const MAX_HISTORY: usize = 500;

/// The names under which a list of blocks is stored.
struct Names {
    blocks: &'static str,
    history: &'static str,
}

const OF_AGENTS: Names = Names { blocks: "blocks", history: "history" };
/// After a rollback, a gate that knows nothing of users would read a user's block as a wider one.
const OF_USERS: Names = Names { blocks: "user-blocks-v1", history: "user-history-v1" };

/// The blocks that have not run out.
pub(super) fn list(table: &dyn Table, now_ms: u64) -> Result<BlockList, ControlError> {
    let holding = |names: Names| {
        let mut blocks: Vec<Block> = stored(table, names.blocks, 0)?;
        blocks.retain(|block| block.until.is_none_or(|until| now_ms < until));
        Ok::<_, ControlError>(blocks)
    };
    Ok(BlockList { blocks: holding(OF_AGENTS)?, user_blocks: holding(OF_USERS)? })
}

pub(super) fn history(table: &dyn Table, now_ms: u64) -> Result<BlockHistory, ControlError> {
    let BlockList { blocks, user_blocks } = list(table, now_ms)?;
    let history = stored(table, OF_AGENTS.history, 0)?;
    let user_history = stored(table, OF_USERS.history, 0)?;
    Ok(BlockHistory { blocks, history, user_blocks, user_history })
}

/// A block replaces any other of the same scope.
pub(super) fn change(
    table: &dyn Table,
    action: Action,
    ChangeRequest { scope, by, ms }: ChangeRequest,
    now_ms: u64,
) -> Result<BlocksAfterChange, ControlError> {
    let block = Block { scope, by, at: now_ms, until: (ms > 0).then(|| now_ms.saturating_add(ms)) };
    let BlockList { mut blocks, mut user_blocks } = list(table, now_ms)?;
    let (names, list) = match block.scope.user {
        Some(_) => (OF_USERS, &mut user_blocks),
        None => (OF_AGENTS, &mut blocks),
    };
    let same = list.iter().position(|other| other.scope.is_same(&block.scope));
    let replaced = same.map(|at| list.remove(at));
    let mut changed = replaced.is_some();
    if action == Action::Block && (changed || list.len() < MAX_BLOCKS || block.scope.is_everyone())
    {
        list.push(block.clone());
        changed = true;
    }
    if changed {
        let mut history: Vec<Change> = stored(table, names.history, 0)?;
        history.push(Change { action, block });
        history.drain(..history.len().saturating_sub(MAX_HISTORY));
        table.write(names.blocks, 0, encode(&*list), None)?;
        table.write(names.history, 0, encode(&history), None)?;
    }
    Ok(BlocksAfterChange { changed, blocks, user_blocks, replaced })
}
