//! Replay protection: a record in memory, in front of the stores.

use std::cell::Cell;
use std::rc::Rc;

use futures_util::TryFutureExt;
use sha2::{Digest, Sha256};

use super::recent::RecentNonces;
use super::stores::{Nonce, NonceLog, NonceStore, StoreDeadline, StoreError, all_say_yes};
use crate::identity::Principal;
use crate::mcp::Intent;
use crate::platform::BoxFuture;
use crate::policy::NonceMode;
use crate::text::quote;
use crate::{Policy, Reason, Refusal, VerifiedSigner};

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
    pub last_write_failed: Cell<bool>,
}

/// The nonces that one request must be the first to use.
#[derive(Clone, Default)]
pub(crate) struct NonceClaim {
    /// Sorted, and each once.
    nonces: Vec<Nonce>,
    /// Whether the request calls a tool that runs exactly once.
    is_exact: bool,
    /// When the signature that names the agent expires.
    expires: u64,
}

impl NonceClaim {
    /// Every signature that verified counts, so that dropping one of two does not make a new request.
    pub fn of(
        principal: &Principal,
        policy: &Policy,
        intent: Option<&Intent<'_>>,
    ) -> Result<Self, Refusal> {
        let Some(signer) = principal.signer() else { return Ok(Self::default()) };
        let rules_of = |agent: Option<&str>| match agent {
            Some(agent) => policy.rules_in_tier(agent, principal.tier_of(agent)),
            None => policy.default_rules(),
        };
        let once_for = |agent: Option<&str>| {
            intent?.tools().find(|tool| rules_of(agent).is_exactly_once(tool))
        };
        if signer.nonce().is_none()
            && let Some(tool) = once_for(principal.agent_id())
        {
            let tool = quote(tool);
            return Err(Reason::MissingRequiredParam.because(format!(
                "The tool {tool} runs exactly once, so its signature needs a nonce."
            )));
        }
        let is_exact = principal.signers().any(|(_, agent)| once_for(agent).is_some());
        if let Some(outage) = principal.signature_outage().filter(|_| is_exact) {
            // Its nonce would stay unspent, and admit a copy once its key can be had.
            return Err(outage.clone());
        }
        let mut nonces = Vec::<Nonce>::new();
        for (signer, agent) in principal.signers() {
            let counts = is_exact || rules_of(agent).nonce != NonceMode::Ignore;
            let Some(nonce) = counts.then(|| Nonce::of(signer)).flatten() else { continue };
            let place = nonces.partition_point(|other| other.hash < nonce.hash);
            match nonces.get_mut(place) {
                Some(same) if same.hash == nonce.hash => {
                    same.keep_until = same.keep_until.max(nonce.keep_until);
                }
                _ => nonces.insert(place, nonce),
            }
        }
        Ok(Self { nonces, is_exact, expires: signer.expires() })
    }

    pub fn is_exact(&self) -> bool {
        self.is_exact
    }
}

/// Nonces that are new to this process. The stores must have them before anything is forwarded.
#[must_use]
#[derive(Default)]
pub(crate) struct Unrecorded {
    claim: NonceClaim,
    /// Whether the stores have found them new, so that only a [`NonceLog`] has yet to hear of them.
    is_checked: bool,
}

impl Nonces {
    pub fn can_be_exact(&self) -> bool {
        self.exact.is_some()
            || matches!(&self.backend, Some(NonceBackend::Store(store)) if store.is_atomic())
    }

    /// Refuses a replay that this process can tell by itself.
    pub fn remember(&self, claim: &NonceClaim) -> Result<Unrecorded, Refusal> {
        if claim.nonces.is_empty() {
            return Ok(Unrecorded::default());
        }
        if self.backend.is_none() {
            return Err(Reason::Misconfigured
                .because("The NONCE_STORE binding is missing, so replays cannot be refused."));
        }
        let now = self.deadline.platform.now();
        if now > claim.expires + LATEST_CLAIM_SECONDS {
            return Err(Reason::SignatureExpired.because(
                "The signature expired while its keys were fetched. Sign the request anew.",
            ));
        }
        if !self.recent.insert(&claim.nonces, now) {
            return Err(replay(claim.is_exact));
        }
        Ok(Unrecorded { claim: claim.clone(), is_checked: false })
    }

    /// Refuses a replay that the stores know of.
    pub async fn check(&self, unrecorded: Unrecorded) -> Result<Unrecorded, Refusal> {
        let NonceClaim { nonces, is_exact, .. } = &unrecorded.claim;
        let is_due = !unrecorded.is_checked && !nonces.is_empty();
        let Some(backend) = self.backend.as_ref().filter(|_| is_due) else { return Ok(unrecorded) };
        // Both stores hear of an exactly-once call: a signature that does not cover its body could
        // come back with a call that only the usual store checks, or the other way round.
        let mut questions = Vec::<BoxFuture<'_, _>>::new();
        if let Some(exact) = self.exact.as_deref().filter(|_| *is_exact) {
            questions.extend(nonces.iter().map(|nonce| exact.claim(nonce)));
        }
        questions.extend(nonces.iter().map(|nonce| match backend {
            NonceBackend::Store(store) => store.claim(nonce),
            NonceBackend::Log(log) => Box::pin(log.contains(nonce).map_ok(|is_seen| !is_seen)),
        }));
        if !self.ask(nonces, all_say_yes(questions)).await? {
            return Err(replay(*is_exact));
        }
        Ok(Unrecorded { is_checked: true, ..unrecorded })
    }

    /// Does whatever is left to do for the stores to have these nonces.
    pub async fn record(&self, unrecorded: Unrecorded) -> Result<(), Refusal> {
        let nonces = self.check(unrecorded).await?.claim.nonces;
        let Some(NonceBackend::Log(log)) = &self.backend else { return Ok(()) };
        if nonces.is_empty() {
            return Ok(());
        }
        let write = |nonce| -> BoxFuture<'_, _> { Box::pin(log.record(nonce).map_ok(|()| true)) };
        let written = self.ask(&nonces, all_say_yes(nonces.iter().map(write).collect())).await;
        self.last_write_failed.set(written.is_err());
        written.map(drop)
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

/// No setting lets a call to an exactly-once tool be repeated.
fn replay(is_exactly_once: bool) -> Refusal {
    let mut detail =
        "This key has already used this nonce. Sign each request with a fresh one.".to_owned();
    if !is_exactly_once {
        detail += " For an agent that reuses its signatures, the operator can add \"verify\": { \"nonce\": \"ignore\" } to its entry in \"agents\"; anyone can then replay them.";
    }
    Reason::NonceReplay.because(detail)
}
