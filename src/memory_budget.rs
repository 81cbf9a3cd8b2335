//! The one budget on which everything large that requests hold is drawn: bodies, replies and
//! documents that are being fetched. An isolate has 128 MB for all of its requests.

use std::cell::{Cell, RefCell};
use std::collections::HashMap;
use std::rc::Rc;

use crate::{Reason, Refusal};

/// This much is held without asking, so that small calls pass while large ones fill the budget.
pub(crate) const FREE_BYTES: u64 = 16 * 1024;

struct Held {
    bytes: u64,
    /// A request that the runtime kills drops nothing, so its room comes back at this time.
    until_ms: u64,
}

#[derive(Default)]
struct Pool {
    rooms: RefCell<HashMap<u64, Held>>,
    total: Cell<u64>,
    last_id: Cell<u64>,
}

/// Clones share one pool, each under its own limit.
#[derive(Clone)]
pub(crate) struct MemoryBudget {
    pool: Rc<Pool>,
    limit: u64,
}

impl Default for MemoryBudget {
    fn default() -> Self {
        Self { pool: Rc::default(), limit: u64::MAX }
    }
}

impl MemoryBudget {
    pub fn with_limit(&self, limit: u64) -> Self {
        Self { pool: self.pool.clone(), limit }
    }

    /// An empty room. What it holds lapses `lifetime_ms` after it last changed.
    pub fn room(&self, now_ms: impl Fn() -> u64 + 'static, lifetime_ms: u64) -> Room {
        Room { budget: self.clone(), now_ms: Box::new(now_ms), lifetime_ms, id: None }
    }
}

/// One holder's share of the budget. Dropping it gives the share back.
pub(crate) struct Room {
    budget: MemoryBudget,
    now_ms: Box<dyn Fn() -> u64>,
    lifetime_ms: u64,
    id: Option<u64>,
}

impl Room {
    /// Sets how many bytes are held in all. After a refusal the room is empty, and the holder must
    /// drop its bytes. A holder that is alone always fits, so that no limit shuts out a permitted size.
    pub fn hold(&mut self, bytes: u64) -> Result<(), Refusal> {
        self.give_back();
        if bytes <= FREE_BYTES {
            return Ok(());
        }
        let (pool, now) = (&self.budget.pool, (self.now_ms)());
        let mut rooms = pool.rooms.borrow_mut();
        if pool.total.get() + bytes > self.budget.limit {
            rooms.retain(|_, held| now < held.until_ms);
            pool.total.set(rooms.values().map(|held| held.bytes).sum());
        }
        if !rooms.is_empty() && pool.total.get() + bytes > self.budget.limit {
            return Err(Reason::Overloaded
                .because("The gate holds as much as limits.maxBytesInFlight allows. Retry shortly.")
                .with_retry_after(1));
        }
        pool.last_id.update(|id| id + 1);
        pool.total.update(|total| total + bytes);
        rooms.insert(
            *self.id.insert(pool.last_id.get()),
            Held { bytes, until_ms: now + self.lifetime_ms },
        );
        Ok(())
    }

    /// Gives back `bytes` of what is held. Unlike [`Self::hold`], it cannot be refused.
    #[cfg(any(test, target_arch = "wasm32"))]
    pub fn release(&mut self, bytes: u64) {
        let pool = &self.budget.pool;
        let mut rooms = pool.rooms.borrow_mut();
        if let Some(held) = self.id.and_then(|id| rooms.get_mut(&id)) {
            let bytes = bytes.min(held.bytes);
            held.bytes -= bytes;
            pool.total.update(|total| total - bytes);
        }
    }

    fn give_back(&mut self) {
        let pool = &self.budget.pool;
        if let Some(held) = self.id.take().and_then(|id| pool.rooms.borrow_mut().remove(&id)) {
            pool.total.update(|total| total - held.bytes);
        }
    }
}

impl Drop for Room {
    fn drop(&mut self) {
        self.give_back();
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const UNIT: u64 = FREE_BYTES + 1;

    #[test]
    fn room_comes_back_when_it_is_dropped_is_refused_or_runs_out() {
        let budget = MemoryBudget::default().with_limit(10 * UNIT);
        let room_at = |seconds: u64| budget.room(move || seconds * 1000, 100_000);
        let (mut first, mut second) = (room_at(0), room_at(0));
        assert!(first.hold(6 * UNIT).is_ok() && second.hold(4 * UNIT).is_ok());
        assert!(second.hold(5 * UNIT).is_err());
        assert!(room_at(0).hold(4 * UNIT).is_ok());
        first.release(UNIT);
        assert!(room_at(0).hold(5 * UNIT).is_ok() && room_at(0).hold(6 * UNIT).is_err());
        drop(first);
        assert!(second.hold(11 * UNIT).is_ok(), "one that is alone always fits");
        assert!(room_at(99).hold(FREE_BYTES).is_ok() && room_at(99).hold(UNIT).is_err());
        assert!(room_at(100).hold(UNIT).is_ok());
    }
}
