//! A request's path through the gate.

mod audit;
mod builder;
mod diagnose;
mod forward;
mod identity;
mod keys;
mod metering;
mod nonces;
mod origin;
mod response;
mod stores;
mod verifier;
mod verify_endpoint;

use std::collections::{HashMap, HashSet};
use std::rc::Rc;

pub use audit::Audit;
pub use builder::{Builder, switch_is_on};
pub use diagnose::Explanation;
pub use forward::{Admission, SessionBinder};
#[cfg(target_arch = "wasm32")]
pub(crate) use metering::DEFAULT_LIMITER;
pub use nonces::RecentNonces;
pub use stores::{Charge, Nonce, NonceStore, OverQuota, QuotaStore, RateLimiter, StoreError};
pub use verifier::{Verified, Verifier, verify_web_bot_auth};

use self::forward::Passage;
use self::identity::Caller;
use self::keys::Search;
use self::nonces::Nonces;
use self::origin::Origin;
use crate::http::{BodyFault, Response};
use crate::kya::{self, KyaVerifier};
use crate::mcp::{SessionKey, ToolExtractor};
use crate::platform::BoxFuture;
use crate::signature::DIRECTORY_PATH;
use crate::{Policy, Reason, Refusal, Request, Signer};

/// What to do with a request.
pub enum Outcome {
    /// Send it to the origin.
    Forward(Admission),
    /// Refuse it. [`Authenticator::response`] makes the response.
    Refuse(Refusal),
    /// The gate answers it itself: `verifyPath`, or the gate's own key directory.
    Answer(Response),
}

/// An outcome, and the record to log for it.
pub struct Decision {
    /// What to do.
    pub outcome: Outcome,
    /// What to log.
    pub audit: Audit,
}

/// The whole gate. It holds caches, so make one and keep it.
pub struct Authenticator {
    policy: Rc<Policy>,
    verifier: Verifier,
    nonces: Nonces,
    quotas: Option<Rc<dyn QuotaStore>>,
    limiters: HashMap<String, Rc<dyn RateLimiter>>,
    kya: Option<Rc<dyn KyaVerifier>>,
    extractor: Option<Rc<dyn ToolExtractor>>,
    origin: Origin,
    sessions: Option<SessionKey>,
    signer: Option<Result<Signer, String>>,
    block_all: bool,
    denied_agents: HashSet<String>,
    verify_allowance: verify_endpoint::Allowance,
}

impl Authenticator {
    /// Decides one request.
    pub async fn authenticate(&self, request: &Request<'_>) -> Decision {
        let mut audit = Audit::of(request);
        let outcome = self.route(request, &mut audit).await;
        match &outcome {
            Outcome::Refuse(refusal) => audit.refused(refusal),
            Outcome::Answer(_) => audit.outcome = "answered",
            Outcome::Forward(_) => {}
        }
        Decision { outcome, audit }
    }

    async fn route(&self, request: &Request<'_>, audit: &mut Audit) -> Outcome {
        let is_public = self.is_public(request);
        if self.block_all && (!is_public || request.is_signed()) {
            return Outcome::Refuse(Refusal::blocked());
        }
        if self.policy.verify_path.as_deref() == Some(request.target.path) {
            return self
                .verify_endpoint(request, audit)
                .await
                .map_or_else(Outcome::Refuse, Outcome::Answer);
        }
        if let Some(directory) = self.own_directory(request) {
            return directory.map_or_else(Outcome::Refuse, Outcome::Answer);
        }
        let mut passage = Passage::default();
        if is_public || is_preflight(request) {
            audit.outcome = "public";
            passage.drops_body = !is_public;
            if is_public && request.body_fault == Some(BodyFault::Incomplete) {
                return Outcome::Refuse(incomplete_body());
            }
        } else if let Err(refusal) = self.admit(request, &mut passage, audit).await {
            // Half a body cannot be forwarded, whatever the mode.
            if !self.policy.observe || request.body_fault == Some(BodyFault::Incomplete) {
                return Outcome::Refuse(refusal);
            }
            audit.observed(&refusal);
        }
        passage.drops_body |= !can_carry_its_body(request);
        Outcome::Forward(self.admission(request, passage, !is_public, audit))
    }

    /// The path itself. `passage` gains only what has been proven, since observe mode forwards it
    /// whether or not this succeeds.
    async fn admit(
        &self,
        request: &Request<'_>,
        passage: &mut Passage,
        audit: &mut Audit,
    ) -> Result<(), Refusal> {
        self.check_size(request)?;
        let caller = self.identify(request, &Search::gated(), audit).await?;
        let rules = self.rules_for(&caller)?;
        let intent =
            self.policy.intent(rules, request, self.extractor.as_deref(), self.origin.is_pinned());
        audit.tools = intent.iter().flat_map(|intent| intent.tools()).map(str::to_owned).collect();
        self.nonces.claim(&caller, rules, &audit.tools).await?;
        passage.vouch_for(&caller, &audit.tools);
        let intent = intent?;
        self.check_session(request, &caller)?;
        rules.permit(&intent)?;
        if !can_carry_its_body(request) {
            return Err(Reason::RequestMalformed
                .because("A GET or HEAD cannot be forwarded with a body. Use POST."));
        }
        self.limit_rate(request, &caller, rules, intent.cost()).await?;
        let claims =
            kya::check(rules.kya(&intent), self.kya.as_deref(), request, caller.signer()).await?;
        passage.headers.extend(claims.into_iter().map(|(name, value)| (name.into(), value)));
        self.spend_quotas(&caller, rules, &intent).await?;
        if !self.policy.observe {
            passage.filter_lists(request, rules, intent);
        }
        Ok(())
    }

    fn check_size(&self, request: &Request<'_>) -> Result<(), Refusal> {
        let limit = self.policy.limits().max_body_bytes;
        match request.body_fault {
            None if request.body.len() as u64 <= limit => Ok(()),
            Some(BodyFault::Incomplete) => Err(incomplete_body()),
            _ => Err(Reason::RequestTooLarge.because(format!("The body may hold {limit} bytes."))),
        }
    }

    fn check_session(&self, request: &Request<'_>, caller: &Caller) -> Result<(), Refusal> {
        let Some(key) = &self.sessions else { return Ok(()) };
        match request.headers.get("mcp-session-id") {
            Some(id) if key.open(caller.session_owner(), &id).is_none() => Err(Reason::AgentDenied
                .because(
                    "This Mcp-Session-Id was not issued to this caller. Start a new session.",
                )),
            _ => Ok(()),
        }
    }

    fn own_directory(&self, request: &Request<'_>) -> Option<Result<Response, Refusal>> {
        let signer = self.signer.as_ref()?;
        (request.target.path == DIRECTORY_PATH && matches!(request.method, "GET" | "HEAD")).then(
            || {
                let signer = signer.as_ref().map_err(String::clone);
                let response = signer.and_then(|signer| {
                    signer.directory_response(request, self.now()).map_err(|e| e.to_string())
                });
                response.map_err(|why| {
                    Reason::Misconfigured.because(format!("The gate cannot sign: {why}."))
                })
            },
        )
    }

    /// Whether `publicPaths` passes this request. Its body then need not be read.
    pub fn is_public(&self, request: &Request<'_>) -> bool {
        self.policy.is_public(request)
    }

    /// The policy in force.
    pub fn policy(&self) -> &Policy {
        &self.policy
    }

    /// Refetches ageing key sets and directories, if there are any. Run it after the response is
    /// sent, with `waitUntil`. If it is never run, a request fetches them when they expire.
    pub fn refresh(&self) -> Option<BoxFuture<'_, ()>> {
        self.verifier.refresh()
    }

    fn now(&self) -> u64 {
        self.verifier.platform.now()
    }
}

impl Refusal {
    /// The refusal while `BLOCK_ALL` is on.
    pub fn blocked() -> Self {
        Reason::BlockedByPolicy.because("The operator has switched off agent access (BLOCK_ALL).")
    }
}

fn incomplete_body() -> Refusal {
    Reason::RequestMalformed
        .because("The body did not arrive whole in time. Send the request again.")
}

/// `fetch` throws on a GET or HEAD that has a body.
fn can_carry_its_body(request: &Request<'_>) -> bool {
    !matches!(request.method, "GET" | "HEAD")
        || (request.body.is_empty() && request.body_fault.is_none())
}

/// Browsers send these without credentials, and they cannot be signed.
fn is_preflight(request: &Request<'_>) -> bool {
    request.method == "OPTIONS"
        && request.headers.has("origin")
        && request.headers.has("access-control-request-method")
        && !request.headers.has("upgrade")
        && !request.is_signed()
}
