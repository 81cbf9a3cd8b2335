//! Assembles an [`Authenticator`], and refuses a set-up that cannot keep its policy.

use std::collections::{HashMap, HashSet};
use std::rc::Rc;

use super::nonces::Nonces;
use super::origin::Origin;
use super::{Authenticator, NonceStore, QuotaStore, RateLimiter, RecentNonces, Verifier};
use crate::kya::{KyaPayVerifier, KyaVerifier};
use crate::mcp::{SessionKey, ToolExtractor};
use crate::platform::Platform;
use crate::text::quote;
use crate::{AgentDirectory, Policy, Reason, Refusal, Signer};

/// Whether a value of `BLOCK_ALL` turns it on. Anything that is not clearly "off" does.
pub fn switch_is_on(value: &str) -> bool {
    !["", "false", "0", "no", "off"].iter().any(|off| value.trim().eq_ignore_ascii_case(off))
}

/// The parts of an [`Authenticator`].
#[must_use]
pub struct Builder {
    gate: Authenticator,
    origin_url: Option<String>,
    session_secret: Option<String>,
}

impl Authenticator {
    /// Starts on a gate for `policy`.
    pub fn builder(policy: impl Into<Rc<Policy>>, platform: Platform) -> Builder {
        let policy = policy.into();
        Builder::new(Verifier::for_policy(&policy, platform), policy)
    }
}

impl Builder {
    /// `verifier` must be this policy's. Its clones share their caches.
    pub(crate) fn new(verifier: Verifier, policy: Rc<Policy>) -> Self {
        let gate = Authenticator {
            nonces: Nonces::new(&verifier.platform, policy.limits().store_timeout_ms),
            policy,
            verifier,
            quotas: None,
            limiters: HashMap::new(),
            kya: None,
            extractor: None,
            origin: Origin::default(),
            sessions: None,
            signer: None,
            block_all: false,
            denied_agents: HashSet::new(),
            verify_allowance: Default::default(),
        };
        Self { gate, origin_url: None, session_secret: None }
    }

    /// The policy that the gate is being built for.
    pub fn policy(&self) -> &Policy {
        &self.gate.policy
    }

    /// Where nonces are recorded. Without one, a request that has a nonce is `misconfigured`.
    pub fn nonce_store(mut self, store: impl NonceStore + 'static) -> Self {
        self.gate.nonces.store = Some(Rc::new(store));
        self
    }

    /// The atomic store for `exactlyOnceTools`, asked before the usual one.
    pub fn exact_nonce_store(mut self, store: impl NonceStore + 'static) -> Self {
        self.gate.nonces.exact = Some(Rc::new(store));
        self
    }

    /// Shares the in-memory record of nonces with other authenticators in this process.
    pub fn recent_nonces(mut self, recent: Rc<RecentNonces>) -> Self {
        self.gate.nonces.recent = recent;
        self
    }

    /// Where `quotas` are counted.
    pub fn quota_store(mut self, store: impl QuotaStore + 'static) -> Self {
        self.gate.quotas = Some(Rc::new(store));
        self
    }

    /// A limiter under the name that `rateLimiter` uses. `MCP_RATE` is the default one.
    pub fn rate_limiter(mut self, name: &str, limiter: impl RateLimiter + 'static) -> Self {
        self.gate.limiters.insert(name.to_owned(), Rc::new(limiter));
        self
    }

    /// Replaces the policy's directory.
    pub fn directory(mut self, directory: impl AgentDirectory + 'static) -> Self {
        self.gate.verifier.directory = Some(Rc::new(directory));
        self
    }

    /// Replaces the built-in KYA verifier.
    pub fn kya_verifier(mut self, verifier: impl KyaVerifier + 'static) -> Self {
        self.gate.kya = Some(Rc::new(verifier));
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

    /// `SESSION_SECRET`, which ties each `Mcp-Session-Id` to its caller.
    pub fn session_secret(mut self, secret: &str) -> Self {
        self.session_secret = Some(secret.to_owned());
        self
    }

    /// Signs what is forwarded. With an error, requests go unsigned and their audit line says why.
    pub fn signer(mut self, signer: Result<Signer, String>) -> Self {
        self.gate.signer = Some(signer);
        self
    }

    /// `BLOCK_ALL`.
    pub fn block_all(mut self, on: bool) -> Self {
        self.gate.block_all = on;
        self
    }

    /// `DENY_AGENTS`: agent ids, separated by commas or line breaks.
    pub fn deny_agents(mut self, ids: &str) -> Self {
        self.gate.denied_agents = ids.split([',', '\n']).map(|id| id.trim().to_owned()).collect();
        self
    }

    /// Fails with `misconfigured` if the policy asks for a part that is missing.
    pub fn build(mut self) -> Result<Authenticator, Refusal> {
        let wrong = |why: String| Reason::Misconfigured.because(format!("{why}."));
        let origin = self
            .origin_url
            .as_deref()
            .map(Origin::parse)
            .transpose()
            .map_err(wrong)?
            .unwrap_or_default();
        self.check(&origin).map_err(wrong)?;
        self.gate.verifier.origin_host = origin.host().map(Rc::from);
        let built_in = self.gate.policy.kya.clone().map(|settings| -> Rc<dyn KyaVerifier> {
            Rc::new(KyaPayVerifier {
                settings,
                platform: self.gate.verifier.platform.clone(),
                keys: self.gate.verifier.keys.clone(),
                clock_skew: self.gate.policy.verify.clock_skew_seconds,
            })
        });
        self.gate.kya = self.gate.kya.or(built_in);
        self.gate.sessions =
            self.session_secret.as_deref().map(SessionKey::new).transpose().map_err(wrong)?;
        Ok(Authenticator { origin, ..self.gate })
    }

    fn check(&self, origin: &Origin) -> Result<(), String> {
        let policy = &self.gate.policy;
        if origin.is_pinned()
            && !(policy.public_paths.is_empty() && policy.surface.routes.is_empty())
        {
            return Err("MCP_ORIGIN_URL has a path, so publicPaths and routes would all lead to it; remove the path".into());
        }
        if let (Some(problem), None) = (&policy.needs_kya_verifier, &self.gate.kya) {
            return Err(format!("The policy is wrong at {problem}"));
        }
        for rules in policy.all_rules() {
            if let Some(name) =
                rules.rate_limiter.as_deref().filter(|name| !self.gate.limiters.contains_key(*name))
            {
                return Err(format!(
                    "rateLimiter names {}, and there is no such Rate Limiting binding",
                    quote(name)
                ));
            }
            if (!rules.quotas.is_empty() && self.gate.quotas.is_none())
                || (rules.has_exactly_once() && !self.gate.nonces.can_be_exact())
            {
                return Err("quotas and exactlyOnceTools need the LEDGER binding".into());
            }
        }
        Ok(())
    }
}
