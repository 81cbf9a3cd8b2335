//! The tokens that were checked lately, so that a repeated one costs a hash.

use std::cell::RefCell;
use std::rc::Rc;

use sha2::{Digest, Sha256};

use super::inquiries::CredentialHash;
use super::token::Token;
use crate::Refusal;
use crate::discovery::CacheSettings;
use crate::limited_cache::LimitedCache;

/// The longest that a token is taken on an earlier check, and so outlives its revocation.
const VALID_SECONDS: u64 = 30;
const BYTES_KEPT: usize = 1 << 20;
/// What an entry takes besides its text.
const ENTRY_BYTES: usize = 256;

/// A valid token, or why it is refused.
pub(super) type CheckedToken = Result<Rc<Token>, Refusal>;
/// Each with the second until which it stands.
type Kept = RefCell<LimitedCache<CredentialHash, (CheckedToken, u64)>>;

pub(super) fn hash_of(token: &str) -> CredentialHash {
    Sha256::digest(token).into()
}

pub(super) struct RecentTokens {
    settings: CacheSettings,
    valid: Kept,
    /// Apart from the valid ones, which a flood of bad tokens must not push out.
    refused: Kept,
}

impl RecentTokens {
    pub fn new(settings: CacheSettings) -> Self {
        let empty = || -> Kept {
            RefCell::new(LimitedCache::by_weight(BYTES_KEPT, |(checked, _)| {
                ENTRY_BYTES + checked.as_ref().map_or_else(|it| it.detail().len(), |it| it.size())
            }))
        };
        Self { settings, valid: empty(), refused: empty() }
    }

    pub fn get(&self, hash: &CredentialHash, now: u64) -> Option<CheckedToken> {
        [&self.valid, &self.refused].into_iter().find_map(|kept| {
            let kept = kept.borrow();
            kept.peek(hash).filter(|(_, until)| now < *until).map(|(checked, _)| checked.clone())
        })
    }

    pub fn keep(
        &self,
        hash: CredentialHash,
        token: Result<Token, Refusal>,
        now: u64,
    ) -> CheckedToken {
        let (kept, until) = match &token {
            Ok(token) => {
                let until = now + VALID_SECONDS.min(self.settings.min_seconds);
                (&self.valid, until.min(token.expires.unwrap_or(until)))
            }
            Err(_) => (&self.refused, now + self.settings.failure_seconds),
        };
        let checked = token.map(Rc::new);
        kept.borrow_mut().insert(hash, (checked.clone(), until));
        checked
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Reason;

    #[test]
    fn a_flood_pushes_out_the_oldest_and_takes_bounded_room() {
        let recent = RecentTokens::new(CacheSettings::default());
        let hash = |n: u32| std::array::from_fn(|at| n.to_be_bytes()[at % 4]);
        for n in 0..50_000 {
            assert!(recent.keep(hash(n), Err(Reason::TokenInvalid.because("")), 5).is_err());
        }
        let kept = (0..50_000).filter_map(|n| recent.get(&hash(n), 9)).count();
        assert!(kept <= 2 * BYTES_KEPT / ENTRY_BYTES, "{kept}");
        assert!(recent.get(&hash(0), 9).is_none());
        assert!(recent.get(&hash(49_999), 9).is_some() && recent.get(&hash(49_999), 10).is_none());
    }
}
