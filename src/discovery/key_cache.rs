//! The caches of key sets and agent cards.

use std::cell::RefCell;
use std::rc::Rc;

use super::{Cache, CacheSettings, Card, KeySet};
use crate::limited_cache::LimitedCache;
use crate::platform::Platform;
use crate::signature::DIRECTORY_MEDIA_TYPE;

/// The largest key set or agent card that is read. A UCP profile may be this large.
pub const MAX_KEY_SET_BYTES: usize = 128 * 1024;

/// The `Accept` header for key sets. Some directories answer 406 unless their own type is named.
pub fn key_set_accept() -> String {
    format!("{DIRECTORY_MEDIA_TYPE}, application/jwk-set+json;q=0.9, application/json;q=0.8")
}

/// The key sets and agent cards that this instance has fetched.
pub(crate) struct KeyCache {
    pub sets: Cache<KeySet>,
    pub cards: Cache<Card>,
    /// By hash, the tokens that no key verified, and how many key sets had been fetched by then.
    unverified_tokens: RefCell<LimitedCache<[u8; 32], u64>>,
}

impl KeyCache {
    pub fn new(platform: &Platform, settings: CacheSettings) -> Rc<Self> {
        let (accept, limit) = (key_set_accept(), MAX_KEY_SET_BYTES);
        let sets = Cache::new(platform, settings, accept, limit, |url, response, now| {
            KeySet::read_response(url.as_str(), response, now).map_err(|why| why.to_string())
        });
        let cards =
            Cache::new(platform, settings, "application/json".into(), limit, |url, response, _| {
                Card::read(url, &response.body).map_err(|why| why.to_string())
            });
        Rc::new(Self { sets, cards, unverified_tokens: RefCell::new(LimitedCache::by_count(3584)) })
    }

    /// The `arrival` with which this token first came.
    pub fn first_arrival(&self, token_hash: [u8; 32], arrival: u64) -> u64 {
        let mut tokens = self.unverified_tokens.borrow_mut();
        let first = tokens.peek(&token_hash).copied().unwrap_or(arrival);
        tokens.insert(token_hash, first);
        first
    }

    pub fn has_due(&self) -> bool {
        self.sets.has_due() || self.cards.has_due()
    }

    pub async fn refresh(&self) {
        self.sets.refresh().await;
        self.cards.refresh().await;
    }
}
