//! How many questions about opaque tokens one address may have open at once.
//!
//! A token is known to be bad only once the issuer has answered, so a limit on bad tokens alone would
//! let a whole burst through. An address starts with a few turns, and each good token earns it
//! another: the users of a hosted client, who share its addresses, soon need not queue.

use std::cell::RefCell;

use crate::limited_cache::LimitedCache;

const FIRST_TURNS: usize = 4;
const MAX_EARNED_TURNS: usize = 124;
const ADDRESSES_KEPT: usize = 1024;

#[derive(Default)]
struct Account {
    /// When each open turn lapses. A sender who hangs up before the answer gets none back sooner.
    open_until_ms: Vec<u64>,
    earned: usize,
}

pub(super) struct Turns(RefCell<LimitedCache<String, Account>>);

/// Leave to ask one question.
#[must_use]
pub(super) struct Turn {
    until_ms: u64,
}

impl Default for Turns {
    fn default() -> Self {
        Self(RefCell::new(LimitedCache::by_count(ADDRESSES_KEPT)))
    }
}

impl Turns {
    pub fn take(&self, address: &str, now_ms: u64, lifetime_ms: u64) -> Option<Turn> {
        let mut accounts = self.0.borrow_mut();
        if accounts.peek(address).is_none() {
            accounts.insert(address.to_owned(), Account::default());
        }
        let Account { open_until_ms, earned } = accounts.get(address)?;
        open_until_ms.retain(|until| now_ms < *until);
        (open_until_ms.len() < FIRST_TURNS + *earned)
            .then(|| Turn { until_ms: *open_until_ms.push_mut(now_ms + lifetime_ms) })
    }

    pub fn end(&self, address: &str, turn: Turn, was_good: bool) {
        let mut accounts = self.0.borrow_mut();
        let Some(Account { open_until_ms, earned }) = accounts.get(address) else { return };
        if let Some(at) = open_until_ms.iter().position(|until| *until == turn.until_ms) {
            open_until_ms.swap_remove(at);
        }
        *earned = if was_good { MAX_EARNED_TURNS.min(*earned + 1) } else { *earned / 2 };
    }
}
