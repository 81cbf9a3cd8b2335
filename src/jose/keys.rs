//! Checks a token's signature against its issuer's published keys.

use std::cell::Cell;
use std::rc::Rc;

use super::jwt::Jwt;
use crate::discovery::{Document, KeyCache, KeySet, KeyUrl, Lookup};
use crate::platform::Platform;
use crate::signature::{Alg, PublicKey};
use crate::{Reason, Refusal};

/// The most keys that are tried for one token.
const MAX_KEYS_TRIED: usize = 4;
/// For this long after a fetch, a token that fails under the key that it names is taken as forged.
/// Later, the issuer may have put a new key under the old name, or may name none.
const JUST_FETCHED_MS: u64 = 10_000;

/// The key set of an issuer that the operator lists.
pub(crate) struct IssuerKeys<'a> {
    pub cache: &'a KeyCache,
    pub url: &'a KeyUrl,
    /// Fetches left to this request.
    pub budget: &'a Cell<u8>,
    pub platform: &'a Platform,
}

impl IssuerKeys<'_> {
    /// The current key that signed `token`, if there is one. The token only picks among the
    /// issuer's keys: `jwk`, `jku`, `x5c` and `x5u` are never read, and an `alg` that does not fit
    /// a key's type verifies nothing.
    ///
    /// An error means that the gate cannot tell yet. Anyone can use up the early refetch, so only
    /// keys that were fetched after the token first came can show that its key is not a new one.
    pub async fn signer_of(
        &self,
        token: &Jwt<'_>,
        alg: Alg,
    ) -> Result<Option<Rc<PublicKey>>, Refusal> {
        let (url, budget, sets) = (self.url, self.budget, &self.cache.sets);
        let arrival = sets.fetches_begun();
        let held = sets.get(Lookup { url, listed: true, budget, suffices: &|_| true }).await?;
        let keys = candidates(&held.value, token, alg);
        let signer = first_to_verify(&keys, token, alg, self.platform).await;
        let is_just_fetched =
            || self.platform.clock.now_ms() < held.fetched_at_ms + JUST_FETCHED_MS;
        if signer.is_some() || (!keys.is_empty() && is_just_fetched()) {
            return Ok(signer);
        }
        let first_arrival = self.cache.first_arrival(token.hash(), arrival);
        let suffices = &|set: &Document<KeySet>| set.fetch_number > arrival;
        let latest = sets.get(Lookup { url, listed: true, budget, suffices }).await?;
        if !Rc::ptr_eq(&latest.value, &held.value) {
            let keys = candidates(&latest.value, token, alg);
            if let Some(signer) = first_to_verify(&keys, token, alg, self.platform).await {
                return Ok(Some(signer));
            }
        }
        if latest.fetch_number > first_arrival {
            return Ok(None);
        }
        let wait_ms = latest.next_early_fetch_ms.saturating_sub(self.platform.clock.now_ms());
        Err(Reason::DirectoryFetchFailed
            .because(format!(
                "The gate's copy of {} has no key that signed this token, and is too recent to be fetched again yet. Retry with the same token.",
                url.identity()
            ))
            .with_retry_after(wait_ms.div_ceil(1000)))
    }
}

/// As [`IssuerKeys::signer_of`], for keys that the policy holds, which need not have a `kid`.
pub(crate) async fn signer_in(
    set: &KeySet,
    token: &Jwt<'_>,
    alg: Alg,
    platform: &Platform,
) -> Option<Rc<PublicKey>> {
    let mut keys = candidates(set, token, alg);
    if keys.is_empty() {
        let unnamed = set.keys().filter(|key| key.kid().is_none() && key.is_of_family(alg));
        keys.extend(unnamed.take(MAX_KEYS_TRIED));
    }
    first_to_verify(&keys, token, alg, platform).await
}

async fn first_to_verify(
    keys: &[&Rc<PublicKey>],
    token: &Jwt<'_>,
    alg: Alg,
    platform: &Platform,
) -> Option<Rc<PublicKey>> {
    for &key in keys {
        if key.check_dates(platform.now()).is_ok() && token.is_signed_by(key, alg, platform).await {
            return Some(key.clone());
        }
    }
    None
}

fn candidates<'a>(set: &'a KeySet, token: &Jwt<'_>, alg: Alg) -> Vec<&'a Rc<PublicKey>> {
    let fits = |key: &&Rc<PublicKey>| match token.header("kid") {
        Some(kid) => key.kid() == Some(kid) || key.thumbprint() == kid,
        None => key.is_of_family(alg),
    };
    set.keys().chain(set.keys_for_tokens_only()).filter(fits).take(MAX_KEYS_TRIED).collect()
}
