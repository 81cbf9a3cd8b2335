//! The nonces that this process has seen, in memory.

use std::cell::RefCell;

use super::stores::Nonce;
use crate::limited_cache::LimitedCache;

/// What a table of 2^15 slots holds without growing.
const GENERATION: usize = 28_672;

/// The nonces that this process has seen lately: at least the last 28,672, in under 2 MiB.
///
/// KV takes time to answer and caches misses, so it cannot stop copies that arrive together.
pub struct RecentNonces(RefCell<LimitedCache<[u8; 16], u64>>);

impl Default for RecentNonces {
    fn default() -> Self {
        Self(RefCell::new(LimitedCache::by_count(GENERATION)))
    }
}

impl RecentNonces {
    fn key(nonce: &Nonce) -> [u8; 16] {
        nonce.hash.first_chunk().copied().unwrap_or_default()
    }

    /// Records all of `nonces`, or none if any is a replay.
    pub(super) fn insert(&self, nonces: &[Nonce], now: u64) -> bool {
        let mut recent = self.0.borrow_mut();
        let seen = |nonce| recent.peek(&Self::key(nonce)).is_some_and(|until| now <= *until);
        if nonces.iter().any(seen) {
            return false;
        }
        for nonce in nonces {
            recent.insert(Self::key(nonce), nonce.keep_until);
        }
        true
    }

    pub(super) fn remove(&self, nonces: &[Nonce]) {
        for nonce in nonces {
            self.0.borrow_mut().remove(&Self::key(nonce));
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn nonce(number: usize) -> Nonce {
        let mut hash = [0; 32];
        hash[..8].copy_from_slice(&(number as u64).to_le_bytes());
        Nonce { hash, keep_until: 10 }
    }

    #[test]
    fn the_last_generation_survives_each_rollover_and_older_nonces_make_room() {
        let recent = RecentNonces::default();
        for first in (0..3 * GENERATION).step_by(3) {
            assert!(recent.insert(&[first, first + 1, first + 2].map(nonce), 0));
            let oldest_promised = (first + 3).saturating_sub(GENERATION);
            assert!(!recent.insert(&[nonce(oldest_promised)], 0), "{oldest_promised} is forgotten");
        }
        assert_eq!(recent.0.borrow().capacity(), 2 * GENERATION);
        assert!(recent.insert(&[nonce(0)], 0));
    }

    #[test]
    fn a_nonce_counts_until_its_time_and_a_replay_records_nothing() {
        let recent = RecentNonces::default();
        assert!(recent.insert(&[nonce(1)], 0));
        assert!(!recent.insert(&[nonce(2), nonce(1)], 10));
        assert!(recent.insert(&[nonce(2)], 10) && recent.insert(&[nonce(1)], 11));
    }
}
