//! Assembles an [`Authenticator`], and refuses a set-up that cannot keep its policy.

use std::collections::HashMap;
use std::rc::Rc;

use crate::control::{ControlStore, Controls};
use crate::forward::Upstream;
use crate::forward::countersign::SignerError;
use crate::gate::{Authenticator, Meters};
use crate::jsonc::Problem;
use crate::kya::{KyaPayVerifier, KyaVerifier};
use crate::mcp::ToolExtractor;
use crate::mcp::session::{MIN_SECRET_BYTES, SessionKey};
use crate::memory::Memory;
use crate::metering::{
    NonceBackend, NonceLog, NonceStore, Nonces, QuotaStore, Quotas, RateLimiter, RateLimits,
    RecentNonces, StoreDeadline,
};
use crate::platform::Platform;
use crate::purchase::Purchases;
use crate::routing::{Origin, OriginUrlError};
use crate::switches::DeniedAgents;
use crate::text::quote;
use crate::{AgentDirectory, Policy, Reason, Refusal, Signer};

/// Why a gate cannot be built. As a [`Refusal`] it is `misconfigured`.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum BuildError {
    /// `MCP_ORIGIN_URL` is not usable.
    #[error("MCP_ORIGIN_URL must be a URL such as https://shop.example, but {0}")]
    OriginUrl(OriginUrlError),
    /// `MCP_ORIGIN_URL` has a path, and the policy has `publicPaths` or `routes`.
    #[error(
        "MCP_ORIGIN_URL has a path, so publicPaths and routes would all lead to it; remove the path"
    )]
    PinnedOriginWithPaths,
    /// `SESSION_SECRET` is too short.
    #[error("SESSION_SECRET must have at least {MIN_SECRET_BYTES} characters")]
    ShortSessionSecret,
    /// The policy requires KYA at this place, and nothing can verify it.
    #[error("The policy is wrong at {0}")]
    NoKyaVerifier(Problem),
    /// `rateLimiter` has this name, and no limiter does.
    #[error("rateLimiter names {}, and there is no such Rate Limiting binding", quote(.0))]
    NoRateLimiter(String),
    /// The policy needs the ledger, and there is none.
    #[error("quotas and exactlyOnceTools need the LEDGER binding")]
    NoLedger,
    /// The policy has `operators`, and there is no store for their blocks or for their nonces.
    #[error("operators need the LEDGER binding")]
    NoControlStore,
    /// The policy has `maxOrder`, `budgets` or `idempotentTools`, and there is no ledger for them.
    #[error(
        "maxOrder, budgets and idempotentTools need the LEDGER binding, and a host that forwards requests itself: the stock Worker, handle or edge::GateWorker"
    )]
    NoPurchaseLedger,
    /// An issuer has `introspection`, and the secret of this name is not set.
    #[error("introspection needs the secret {0}, which is not set")]
    NoIntrospectionSecret(String),
    /// The policy has the gate fetch this loopback URL, and this is not local development.
    #[error(
        "The policy needs {0}, which is not a public https URL. To try it on your own machine, set the variable LOCAL_DEVELOPMENT to true, as with wrangler dev --var LOCAL_DEVELOPMENT:true"
    )]
    LoopbackUrl(String),
}

impl From<BuildError> for Refusal {
    fn from(error: BuildError) -> Self {
        Reason::Misconfigured.because(format!("{error}."))
    }
}

/// The parts of an [`Authenticator`].
///
/// ```
/// use webmcp_gate::gate::BuildError;
/// use webmcp_gate::platform::Platform;
/// use webmcp_gate::{Authenticator, Policy};
///
/// let policy = Policy::parse(r#"{ "exactlyOnceTools": ["checkout"] }"#)?;
/// let builder = Authenticator::builder(policy, Platform::offline(0));
/// let built = builder.origin_url("https://origin.shop.example").try_build();
/// assert_eq!(built.err(), Some(BuildError::NoLedger));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[must_use]
pub struct Builder {
    gate: Authenticator,
    origin_url: Option<String>,
    session_secret: Option<String>,
    control_store: Option<Rc<dyn ControlStore>>,
    is_local: bool,
}

impl Authenticator {
    /// Starts on a gate for `policy`.
    pub fn builder(policy: impl Into<Rc<Policy>>, platform: Platform) -> Builder {
        Builder::new(Memory::new(policy.into(), platform))
    }
}

impl Builder {
    pub(crate) fn new(memory: Memory) -> Self {
        let deadline = || StoreDeadline {
            platform: memory.platform().clone(),
            timeout_ms: memory.policy.limits().store_timeout_ms,
        };
        let recent = memory.nonces.clone();
        let meters = Meters {
            nonces: Nonces {
                deadline: deadline(),
                recent,
                backend: None,
                exact: None,
                last_write_failed: Default::default(),
            },
            rates: RateLimits {
                deadline: deadline(),
                limiters: HashMap::new(),
                paused: memory.paused_addresses.clone(),
            },
            quotas: Quotas { deadline: deadline(), store: None },
            purchases: Purchases { policy: memory.policy.clone(), ledger: None },
            kya: None,
        };
        let gate = Authenticator {
            memory,
            meters,
            introspection_secret: None,
            extractor: None,
            upstream: Upstream::default(),
            signer: None,
            block_all: false,
            denied_agents: DeniedAgents::default(),
            controls: None,
        };
        Self { gate, origin_url: None, session_secret: None, control_store: None, is_local: false }
    }

    /// The policy that the gate is being built for.
    pub fn policy(&self) -> &Policy {
        self.gate.policy()
    }

    /// Where nonces are recorded. Without one, a request that has a nonce is `misconfigured`.
    pub fn nonce_store(mut self, store: impl NonceStore + 'static) -> Self {
        self.gate.meters.nonces.backend = Some(NonceBackend::Store(Rc::new(store)));
        self
    }

    /// As [`Self::nonce_store`], for a store that reads and writes in two steps.
    pub fn nonce_log(mut self, log: impl NonceLog + 'static) -> Self {
        self.gate.meters.nonces.backend = Some(NonceBackend::Log(Rc::new(log)));
        self
    }

    /// The atomic store for `exactlyOnceTools`, asked beside the usual one.
    pub fn exact_nonce_store(mut self, store: impl NonceStore + 'static) -> Self {
        self.gate.meters.nonces.exact = Some(Rc::new(store));
        self
    }

    /// Shares the in-memory record of nonces with other authenticators in this process.
    pub fn recent_nonces(mut self, recent: Rc<RecentNonces>) -> Self {
        self.gate.meters.nonces.recent = recent;
        self
    }

    /// Where `quotas` are counted.
    pub fn quota_store(mut self, store: impl QuotaStore + 'static) -> Self {
        self.gate.meters.quotas.store = Some(Rc::new(store));
        self
    }

    /// Where blocks and counts are kept, if the policy has `operators`. Their nonces need an atomic
    /// nonce store as well.
    pub fn control_store(mut self, store: impl ControlStore + 'static) -> Self {
        self.control_store = Some(Rc::new(store));
        self
    }

    /// Where purchases are kept. Only a host that relays replies and can ask its origin gives one.
    #[cfg(any(target_arch = "wasm32", test))]
    pub(crate) fn purchase_store(mut self, store: impl ControlStore + 'static) -> Self {
        let deadline = self.gate.meters.quotas.deadline.clone();
        self.gate.meters.purchases.ledger =
            Some(crate::purchase::PurchaseLedger { store: Rc::new(store), deadline });
        self
    }

    /// A limiter under the name that `rateLimiter` uses. `MCP_RATE` is the default one.
    pub fn rate_limiter(mut self, name: &str, limiter: impl RateLimiter + 'static) -> Self {
        self.gate.meters.rates.limiters.insert(name.to_owned(), Rc::new(limiter));
        self
    }

    /// Replaces the policy's directory.
    pub fn directory(mut self, directory: impl AgentDirectory + 'static) -> Self {
        self.gate.memory.verifier.keys.directory = Some(Rc::new(directory));
        self
    }

    /// Replaces the built-in KYA verifier.
    pub fn kya_verifier(mut self, verifier: impl KyaVerifier + 'static) -> Self {
        self.gate.meters.kya = Some(Rc::new(verifier));
        self
    }

    /// Names tools for requests that are neither JSON-RPC nor routes.
    pub fn tool_extractor(mut self, extractor: impl ToolExtractor + 'static) -> Self {
        self.gate.extractor = Some(Rc::new(extractor));
        self
    }

    /// `MCP_ORIGIN_URL`. Without it, an admission keeps the request's own URL.
    pub fn origin_url(mut self, url: &str) -> Self {
        self.origin_url = Some(url.to_owned());
        self
    }

    /// Says that the origin is called directly, as a service binding is, so that no loop is possible.
    pub fn bound_origin(mut self) -> Self {
        self.gate.upstream.is_bound = true;
        self
    }

    /// `SESSION_SECRET`, which ties each `Mcp-Session-Id` to its caller.
    pub fn session_secret(mut self, secret: &str) -> Self {
        self.session_secret = Some(secret.to_owned());
        self
    }

    /// The password with which the gate asks an issuer about opaque tokens. The policy's
    /// `secretVariable` names it.
    pub fn introspection_secret(mut self, secret: &str) -> Self {
        self.gate.introspection_secret = Some(secret.to_owned().into());
        self
    }

    /// Signs what is forwarded. With an error, requests go unsigned and their audit line says why.
    pub fn sign_with(mut self, signer: Result<Signer, SignerError>) -> Self {
        self.gate.signer = Some(signer);
        self
    }

    /// As [`Self::sign_with`], with the error as text.
    #[deprecated(note = "use `Builder::sign_with`, whose error is typed")]
    pub fn signer(self, signer: Result<Signer, String>) -> Self {
        self.sign_with(signer.map_err(SignerError::Other))
    }

    /// `LOCAL_DEVELOPMENT`: the gate may fetch the loopback URLs that its policy names. It never
    /// fetches one that a caller names.
    pub fn local_development(mut self, on: bool) -> Self {
        self.is_local = on;
        self
    }

    /// `BLOCK_ALL`.
    pub fn block_all(mut self, on: bool) -> Self {
        self.gate.block_all = on;
        self
    }

    /// `DENY_AGENTS`: agent ids, patterns and thumbprints, in any letter case and list syntax.
    pub fn deny_agents(mut self, ids: &str) -> Self {
        self.gate.denied_agents = DeniedAgents::read(ids, self.policy());
        self
    }

    /// As [`Self::try_build`], with the error as a `misconfigured` refusal.
    pub fn build(self) -> Result<Authenticator, Refusal> {
        Ok(self.try_build()?)
    }

    /// Fails if the policy asks for a part that is missing, or a setting is wrong.
    pub fn try_build(self) -> Result<Authenticator, BuildError> {
        let Self { mut gate, origin_url, session_secret, control_store, is_local } = self;
        if !is_local && let Some(url) = gate.policy().loopback_url() {
            return Err(BuildError::LoopbackUrl(url.to_owned()));
        }
        let origin = origin_url.as_deref().map(Origin::parse).transpose();
        gate.upstream.origin = origin.map_err(BuildError::OriginUrl)?.map(Rc::new);
        check(&gate)?;
        gate.controls = controls(&gate, control_store)?;
        let session_key =
            |secret: &str| SessionKey::new(secret).ok_or(BuildError::ShortSessionSecret);
        gate.upstream.sessions = session_secret.as_deref().map(session_key).transpose()?;
        let Memory { policy, verifier, .. } = &mut gate.memory;
        verifier.keys.origin_host = gate.upstream.origin.as_ref().map(|it| it.host().into());
        if let (None, Some(settings)) = (&gate.meters.kya, &policy.kya) {
            gate.meters.kya = Some(Rc::new(KyaPayVerifier {
                settings: settings.clone(),
                platform: verifier.keys.platform.clone(),
                keys: verifier.keys.cache.clone(),
                clock_skew: policy.verify.clock_skew_seconds,
            }));
        }
        Ok(gate)
    }
}

fn controls(
    gate: &Authenticator,
    store: Option<Rc<dyn ControlStore>>,
) -> Result<Option<Controls>, BuildError> {
    let memory = &gate.memory;
    if memory.policy.operators.is_empty() {
        return Ok(None);
    }
    let atomic = match (&gate.meters.nonces.exact, &gate.meters.nonces.backend) {
        (None, Some(NonceBackend::Store(store))) if store.is_atomic() => Some(store.clone()),
        (exact, _) => exact.clone(),
    };
    let (store, nonces) = store.zip(atomic).ok_or(BuildError::NoControlStore)?;
    let (policy, platform) = (memory.policy.clone(), memory.platform().clone());
    Ok(Some(Controls::new(policy, store, nonces, memory.control.clone(), platform)))
}

fn check(gate: &Authenticator) -> Result<(), BuildError> {
    let policy = gate.policy();
    if gate.upstream.origin.as_ref().is_some_and(|origin| origin.is_pinned())
        && policy.routing.has_own_paths
    {
        return Err(BuildError::PinnedOriginWithPaths);
    }
    if let (Some(problem), None) = (&policy.needs_kya_verifier, &gate.meters.kya) {
        return Err(BuildError::NoKyaVerifier(problem.clone()));
    }
    if let Some(name) =
        policy.rate_limiters().find(|name| !gate.meters.rates.limiters.contains_key(*name))
    {
        return Err(BuildError::NoRateLimiter(name.to_owned()));
    }
    if let (Some(name), None) = (policy.introspection_secret_variable(), &gate.introspection_secret)
    {
        return Err(BuildError::NoIntrospectionSecret(name.to_owned()));
    }
    if (policy.needs.checkout_reads || policy.needs.idempotency_keys)
        && gate.meters.purchases.ledger.is_none()
    {
        return Err(BuildError::NoPurchaseLedger);
    }
    let lacks_ledger = (policy.needs.quota_store && gate.meters.quotas.store.is_none())
        || (policy.needs.exact_nonces && !gate.meters.nonces.can_be_exact());
    if lacks_ledger { Err(BuildError::NoLedger) } else { Ok(()) }
}
