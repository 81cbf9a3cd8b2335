//! Replay protection: a record in memory, in front of the stores.

use std::cell::RefCell;
use std::collections::HashMap;
use std::rc::Rc;

use sha2::{Digest, Sha256};

use super::identity::Caller;
use super::stores::{Nonce, NonceStore, ask};
use crate::platform::Platform;
use crate::policy::{NonceMode, Rules};
use crate::text::quote;
use crate::{Reason, Refusal, VerifiedSigner};

/// Covers clocks that differ between locations, and a request that is still in flight at expiry.
const MARGIN_SECONDS: u64 = 60;
/// How much of the margin may have passed when a claim starts. The rest is the stores'.
const LATEST_CLAIM_SECONDS: u64 = 20;
/// What a table of 2^15 slots holds without growing.
const GENERATION: usize = 28_672;

/// The nonces that this process has seen lately: at least the last 28,672, in under 2 MiB.
///
/// KV takes time to answer and caches misses, so it cannot stop copies that arrive together.
#[derive(Default)]
pub struct RecentNonces(RefCell<[HashMap<[u8; 16], u64>; 2]>);

impl RecentNonces {
    fn key(nonce: &Nonce) -> [u8; 16] {
        nonce.hash.first_chunk().copied().unwrap_or_default()
    }

    /// Records all of `nonces`, or none if any is a replay.
    fn insert(&self, nonces: &[Nonce], now: u64) -> bool {
        let [young, old] = &mut *self.0.borrow_mut();
        let seen = |nonce| {
            [&*young, &*old]
                .iter()
                .any(|map| map.get(&Self::key(nonce)).is_some_and(|until| now <= *until))
        };
        if nonces.iter().any(seen) {
            return false;
        }
        if young.len() + nonces.len() > GENERATION {
            std::mem::swap(young, old);
            young.clear();
        }
        young.extend(nonces.iter().map(|nonce| (Self::key(nonce), nonce.keep_until)));
        true
    }

    fn remove(&self, nonce: &Nonce) {
        for map in &mut *self.0.borrow_mut() {
            map.remove(&Self::key(nonce));
        }
    }
}

pub(super) struct Nonces {
    platform: Platform,
    timeout_ms: u64,
    pub recent: Rc<RecentNonces>,
    pub store: Option<Rc<dyn NonceStore>>,
    pub exact: Option<Rc<dyn NonceStore>>,
}

impl Nonces {
    pub fn new(platform: &Platform, timeout_ms: u64) -> Self {
        Self {
            platform: platform.clone(),
            timeout_ms,
            recent: Rc::default(),
            store: None,
            exact: None,
        }
    }

    pub fn can_be_exact(&self) -> bool {
        self.exact.is_some() || self.store.as_ref().is_some_and(|store| store.is_atomic())
    }

    /// Claims the nonce of every signature that verified, so that dropping one makes no replay.
    pub async fn claim(
        &self,
        caller: &Caller,
        rules: &Rules,
        tools: &[String],
    ) -> Result<(), Refusal> {
        let Caller::Agent { signer, cosigners, .. } = caller else { return Ok(()) };
        let once = tools.iter().find(|tool| rules.is_exactly_once(tool));
        if let Some(tool) = once.filter(|_| signer.nonce().is_none()) {
            let detail = format!(
                "The tool {} runs exactly once, so its signature needs a nonce.",
                quote(tool)
            );
            return Err(Reason::MissingRequiredParam.because(detail));
        }
        let own = Some(signer).filter(|_| rules.nonce != NonceMode::Ignore || once.is_some());
        let nonces = distinct_nonces(own.into_iter().chain(cosigners));
        if nonces.is_empty() {
            return Ok(());
        }
        let store = self.store.as_ref().ok_or_else(|| {
            Reason::Misconfigured
                .because("The NONCE_STORE binding is missing, so replays cannot be refused.")
        })?;
        let now = self.platform.now();
        if now > signer.expires() + LATEST_CLAIM_SECONDS {
            return Err(Reason::SignatureExpired.because(
                "The signature expired while its keys were fetched. Sign the request anew.",
            ));
        }
        if !self.recent.insert(&nonces, now) {
            return Err(replay());
        }
        // Both stores hear of an exactly-once call: a signature that does not cover its body could
        // come back with a call that only the usual store checks, or the other way round.
        let stores = self.exact.iter().filter(|_| once.is_some()).chain([store]);
        let claims = async {
            let mut all_new = true;
            for store in stores {
                for nonce in &nonces {
                    all_new &= store.claim(nonce).await?;
                }
                if !all_new {
                    break;
                }
            }
            Ok(all_new)
        };
        let claimed = ask(&self.platform, self.timeout_ms, "nonce store", claims).await;
        // Nothing was forwarded, so this record must not turn an honest retry into a replay.
        let claimed =
            claimed.inspect_err(|_| nonces.iter().for_each(|nonce| self.recent.remove(nonce)));
        if claimed? { Ok(()) } else { Err(replay()) }
    }
}

fn replay() -> Refusal {
    Reason::NonceReplay
        .because("This key has already used this nonce. Sign each request with a fresh one.")
}

/// Sorted, so that copies with their labels in another order contend for the same nonce first.
fn distinct_nonces<'a>(signers: impl Iterator<Item = &'a VerifiedSigner>) -> Vec<Nonce> {
    let nonce = |signer: &VerifiedSigner| {
        let hash = Sha256::new()
            .chain_update(signer.keyid())
            .chain_update("\n")
            .chain_update(signer.nonce()?);
        Some(Nonce { hash: hash.finalize().into(), keep_until: signer.expires() + MARGIN_SECONDS })
    };
    let mut nonces: Vec<_> = signers.filter_map(nonce).collect();
    nonces.sort_unstable_by_key(|nonce| (nonce.hash, std::cmp::Reverse(nonce.keep_until)));
    nonces.dedup_by_key(|nonce| nonce.hash);
    nonces
}
