//! Replay protection: a record in memory, in front of the stores.

use std::rc::Rc;

use sha2::{Digest, Sha256};

use super::recent::RecentNonces;
use super::stores::{Nonce, NonceLog, NonceStore, StoreDeadline, StoreError, all_say_yes};
use crate::identity::Principal;
use crate::platform::BoxFuture;
use crate::policy::{NonceMode, Rules};
use crate::text::quote;
use crate::{Reason, Refusal, VerifiedSigner};

/// Covers clocks that differ between locations, and a request that is still in flight at expiry.
const MARGIN_SECONDS: u64 = 60;
/// How much of the margin may have passed when a claim starts. The rest is the stores'.
const LATEST_CLAIM_SECONDS: u64 = 20;

impl Nonce {
    /// The signature's nonce, if it has one.
    pub(crate) fn of(signer: &VerifiedSigner) -> Option<Self> {
        let hash = Sha256::new().chain_update(signer.keyid()).chain_update("\n");
        let hash = hash.chain_update(signer.nonce()?).finalize().into();
        Some(Self { hash, keep_until: signer.expires() + MARGIN_SECONDS })
    }
}

/// Where every nonce goes.
pub(crate) enum NonceBackend {
    Store(Rc<dyn NonceStore>),
    Log(Rc<dyn NonceLog>),
}

pub(crate) struct Nonces {
    pub deadline: StoreDeadline,
    pub recent: Rc<RecentNonces>,
    pub backend: Option<NonceBackend>,
    /// The atomic store for `exactlyOnceTools`.
    pub exact: Option<Rc<dyn NonceStore>>,
}

/// Nonces that are new, and that a [`NonceLog`] has yet to hear of.
#[must_use]
#[derive(Default)]
pub(crate) struct Unrecorded(Vec<Nonce>);

impl Nonces {
    pub fn can_be_exact(&self) -> bool {
        self.exact.is_some()
            || matches!(&self.backend, Some(NonceBackend::Store(store)) if store.is_atomic())
    }

    /// Refuses a replay. Every signature that verified counts, so that dropping one of two does
    /// not make a new request.
    pub async fn check(
        &self,
        principal: &Principal,
        rules: &Rules,
        tools: &[String],
    ) -> Result<Unrecorded, Refusal> {
        let Some(signer) = principal.signer() else { return Ok(Unrecorded::default()) };
        let once = tools.iter().find(|tool| rules.is_exactly_once(tool));
        if let (Some(tool), None) = (once, signer.nonce()) {
            let detail = format!(
                "The tool {} runs exactly once, so its signature needs a nonce.",
                quote(tool)
            );
            return Err(Reason::MissingRequiredParam.because(detail));
        }
        let own = (rules.nonce != NonceMode::Ignore || once.is_some()).then_some(signer);
        let nonces = distinct_nonces(own.into_iter().chain(principal.cosigners()));
        if nonces.is_empty() {
            return Ok(Unrecorded::default());
        }
        let backend = self.backend.as_ref().ok_or_else(|| {
            Reason::Misconfigured
                .because("The NONCE_STORE binding is missing, so replays cannot be refused.")
        })?;
        let now = self.deadline.platform.now();
        if now > signer.expires() + LATEST_CLAIM_SECONDS {
            return Err(Reason::SignatureExpired.because(
                "The signature expired while its keys were fetched. Sign the request anew.",
            ));
        }
        if !self.recent.insert(&nonces, now) {
            return Err(replay(once.is_some()));
        }
        // Both stores hear of an exactly-once call: a signature that does not cover its body could
        // come back with a call that only the usual store checks, or the other way round.
        let mut questions = Vec::<BoxFuture<'_, _>>::new();
        if let (Some(exact), Some(_)) = (&self.exact, once) {
            questions.push(Box::pin(claim_all(&**exact, &nonces)));
        }
        questions.push(match backend {
            NonceBackend::Store(store) => Box::pin(claim_all(&**store, &nonces)),
            NonceBackend::Log(log) => Box::pin(none_logged(&**log, &nonces)),
        });
        if self.ask(&nonces, all_say_yes(questions)).await? {
            Ok(Unrecorded(nonces))
        } else {
            Err(replay(once.is_some()))
        }
    }

    /// Writes to the log, if that is where nonces go. It must succeed before anything is forwarded.
    pub async fn record(&self, Unrecorded(nonces): Unrecorded) -> Result<(), Refusal> {
        let Some(NonceBackend::Log(log)) = &self.backend else { return Ok(()) };
        let writes = async {
            for nonce in &nonces {
                log.record(nonce).await?;
            }
            Ok(())
        };
        self.ask(&nonces, writes).await
    }

    async fn ask<T>(
        &self,
        nonces: &[Nonce],
        question: impl Future<Output = Result<T, StoreError>>,
    ) -> Result<T, Refusal> {
        let answer = self.deadline.ask("nonce store", question).await;
        // Nothing was forwarded, so the memory must not turn an honest retry into a replay.
        answer.inspect_err(|_| self.recent.remove(nonces))
    }
}

async fn claim_all(store: &dyn NonceStore, nonces: &[Nonce]) -> Result<bool, StoreError> {
    let mut all_new = true;
    for nonce in nonces {
        all_new &= store.claim(nonce).await?;
    }
    Ok(all_new)
}

async fn none_logged(log: &dyn NonceLog, nonces: &[Nonce]) -> Result<bool, StoreError> {
    for nonce in nonces {
        if log.contains(nonce).await? {
            return Ok(false);
        }
    }
    Ok(true)
}

/// No setting lets a call to an exactly-once tool be repeated.
fn replay(is_exactly_once: bool) -> Refusal {
    let mut detail =
        "This key has already used this nonce. Sign each request with a fresh one.".to_owned();
    if !is_exactly_once {
        detail += " For an agent that reuses its signatures, the operator can add \"verify\": { \"nonce\": \"ignore\" } to its entry in \"agents\"; anyone can then replay them.";
    }
    Reason::NonceReplay.because(detail)
}

/// Sorted, so that copies with their labels in another order contend for the same nonce first.
fn distinct_nonces<'a>(signers: impl Iterator<Item = &'a VerifiedSigner>) -> Vec<Nonce> {
    let mut nonces = Vec::<Nonce>::new();
    for signer in signers {
        let Some(Nonce { hash, keep_until }) = Nonce::of(signer) else { continue };
        let place = nonces.partition_point(|nonce| nonce.hash < hash);
        match nonces.get_mut(place) {
            Some(same) if same.hash == hash => same.keep_until = same.keep_until.max(keep_until),
            _ => nonces.insert(place, Nonce { hash, keep_until }),
        }
    }
    nonces
}
