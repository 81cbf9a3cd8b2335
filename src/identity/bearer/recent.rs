//! The tokens that were checked lately, so that a repeated one costs a hash.

use std::cell::RefCell;
use std::rc::Rc;

use super::token::Token;
use crate::Refusal;
use crate::limited_cache::LimitedCache;

const BYTES_KEPT: usize = 1 << 20;
/// What an entry takes besides its text.
const ENTRY_BYTES: usize = 256;

/// A valid token, or why it is refused.
pub(super) type CheckedToken = Result<Rc<Token>, Refusal>;

/// Each by the hash of its text, with the second until which it stands.
pub(super) struct RecentTokens(RefCell<LimitedCache<[u8; 32], (CheckedToken, u64)>>);

impl Default for RecentTokens {
    fn default() -> Self {
        Self(RefCell::new(LimitedCache::by_weight(BYTES_KEPT, |(checked, _)| {
            ENTRY_BYTES + checked.as_ref().map_or_else(|it| it.detail().len(), |it| it.size())
        })))
    }
}

impl RecentTokens {
    pub fn get(&self, hash: &[u8; 32], now: u64) -> Option<CheckedToken> {
        let kept = self.0.borrow();
        kept.peek(hash).filter(|(_, until)| now < *until).map(|(checked, _)| checked.clone())
    }

    pub fn keep(&self, hash: [u8; 32], checked: CheckedToken, until: u64) {
        self.0.borrow_mut().insert(hash, (checked, until));
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Reason;

    #[test]
    fn a_flood_pushes_out_the_oldest_and_takes_bounded_room() {
        let recent = RecentTokens::default();
        let hash = |n: u32| std::array::from_fn(|at| n.to_be_bytes()[at % 4]);
        for n in 0..50_000 {
            recent.keep(hash(n), Err(Reason::TokenInvalid.because("")), 10);
        }
        let kept = (0..50_000).filter_map(|n| recent.get(&hash(n), 9)).count();
        assert!(kept <= 2 * BYTES_KEPT / ENTRY_BYTES, "{kept}");
        assert!(recent.get(&hash(0), 9).is_none());
        assert!(recent.get(&hash(49_999), 9).is_some() && recent.get(&hash(49_999), 10).is_none());
    }
}
