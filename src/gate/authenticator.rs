//! The steps that a request goes through, in order.

use std::rc::Rc;

use zeroize::Zeroizing;

use super::live::{InForce, Live};
use crate::answer::{protected_resource, verify_endpoint};
use crate::audit::Audit;
use crate::forward::Admission;
use crate::forward::countersign::{SignerError, countersign, move_foreign_signature};
use crate::forward::identity_headers;
use crate::forward::{Upstream, Vouched, can_carry_its_body};
use crate::http::{BodyFault, Response};
use crate::identity::{Identifier, Principal, Rejection, Search};
use crate::kya::{self, KyaVerifier};
use crate::mcp::{Intent, ToolExtractor, extract};
use crate::memory::Memory;
use crate::metering::{Nonces, Quotas, RateLimits};
use crate::platform::BoxFuture;
use crate::policy::Rules;
use crate::reply::sessions;
use crate::routing::{Deployment, Destination, OwnPath, Reading};
use crate::signature::check_digest;
use crate::switches::DeniedAgents;
use crate::{Policy, Reason, Refusal, Request, Signer, control};

/// What to do with a request.
pub enum Outcome {
    /// Send it to the origin.
    Forward(Admission),
    /// Refuse it. [`Authenticator::response`] makes the response.
    Refuse(Refusal),
    /// The gate answers it itself: `verifyPath`, its key directory, or OAuth metadata.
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
///
/// ```
/// use webmcp_gate::http::Headers;
/// use webmcp_gate::platform::Platform;
/// use webmcp_gate::{Authenticator, Outcome, Policy, Reason, Request};
///
/// let policy = Policy::parse(r#"{ "anonymous": { "allowTools": ["search"] } }"#)?;
/// let gate = Authenticator::builder(policy, Platform::offline(0)).try_build()?;
///
/// let body = br#"{"jsonrpc":"2.0","id":1,"method":"tools/call","params":{"name":"checkout"}}"#;
/// let request = Request::new("POST", "https://shop.example/mcp", Headers::default(), body)?;
/// let decision = pollster::block_on(gate.authenticate(&request));
/// assert!(matches!(decision.outcome, Outcome::Refuse(it) if it.reason() == Reason::ToolDenied));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub struct Authenticator {
    pub(crate) memory: Memory,
    pub(crate) nonces: Nonces,
    pub(crate) rates: RateLimits,
    pub(crate) quotas: Quotas,
    pub(crate) introspection_secret: Option<Zeroizing<String>>,
    pub(crate) kya: Option<Rc<dyn KyaVerifier>>,
    pub(crate) extractor: Option<Rc<dyn ToolExtractor>>,
    pub(crate) upstream: Upstream,
    pub(crate) signer: Option<Result<Signer, SignerError>>,
    pub(crate) block_all: bool,
    pub(crate) denied_agents: DeniedAgents,
    pub(crate) live: Live,
}

impl Authenticator {
    /// Decides one request.
    pub async fn authenticate(&self, request: &Request<'_>) -> Decision {
        let mut audit = Audit::of(request);
        let outcome = self.route(request, &mut audit).await.unwrap_or_else(Outcome::Refuse);
        match &outcome {
            Outcome::Refuse(refusal) => audit.refused(refusal),
            Outcome::Answer(_) => audit.outcome = "answered",
            Outcome::Forward(_) => {}
        }
        self.live.note_stranger(request, &mut audit);
        Decision { outcome, audit }
    }

    async fn route(&self, request: &Request<'_>, audit: &mut Audit) -> Result<Outcome, Refusal> {
        let routing = &self.policy().routing;
        let reading = routing.read(request, self.deployment());
        if let Destination::Own(OwnPath::Operator) = reading.destination {
            let answer = self.live.operate(request, self.block_all, &self.denied_agents, audit);
            return answer.await.map(Outcome::Answer);
        }
        if self.block_all && (request.is_signed() || !routing.is_public(request)) {
            return Err(Refusal::blocked());
        }
        self.upstream.check_for_loop(request)?;
        let blocks = self.live.blocks(request, &reading, audit).await?;
        let mut vouched = Vouched::default();
        match reading.destination {
            Destination::Own(OwnPath::Verify) => {
                return self.verify_endpoint(request, &blocks, audit).await.map(Outcome::Answer);
            }
            Destination::Own(OwnPath::KeyDirectory) => {
                return self.key_directory(request).map(Outcome::Answer);
            }
            Destination::Own(OwnPath::ResourceMetadata)
                if let Some(oauth) = &self.policy().oauth =>
            {
                return Ok(Outcome::Answer(protected_resource::metadata(oauth, request)));
            }
            Destination::Public => {
                audit.outcome = "public";
                check_body_is_whole(request)?;
            }
            Destination::Preflight => {
                audit.outcome = "public";
                let limited = self.rates.count_stranger("preflight", request).await;
                self.enforce(limited, audit)?;
            }
            _ => {
                let admitted = self.admit(request, &reading, &blocks, &mut vouched, audit).await;
                self.enforce(admitted, audit)?;
                let extractor = self.extractor.as_deref();
                blocks
                    .hold_in_observe_mode(request, &reading, extractor, &mut vouched, audit)
                    .await?;
            }
        }
        if let Some(keys) = self.identifier().api_keys() {
            vouched.key_headers = keys.headers_with_keys(request).await;
        }
        Ok(Outcome::Forward(self.admission(request, &reading, vouched, audit)))
    }

    /// The path of a gated request.
    async fn admit(
        &self,
        request: &Request<'_>,
        reading: &Reading<'_>,
        blocks: &InForce<'_>,
        vouched: &mut Vouched,
        audit: &mut Audit,
    ) -> Result<(), Refusal> {
        let policy = self.policy();
        self.check_size(request)?;
        let identified = self.identifier().identify(request, &Search::gated()).await;
        let principal = self.check_caller(identified, audit).await?;
        let rules = &blocks.narrow(policy.admit_caller(principal.caller())?, &principal)?;
        self.check_unsigned_digest(request, &principal).await?;
        let extracted = extract(self.extractor.as_deref(), request).await;
        // A body that cannot be read is refused only once its nonce has been seen.
        let intent = policy.intent(rules, request, reading, extracted);
        if let Ok(intent) = &intent {
            audit.asked_for(intent);
        }
        let mut nonces = self.nonces.check(&principal, rules, &audit.tools).await?;
        if policy.observe {
            // This request is forwarded whatever follows.
            self.nonces.record(std::mem::take(&mut nonces)).await?;
        }
        vouched.vouch_for(&principal, identity_headers::of(&principal, &audit.tools, policy));
        let intent = intent?;
        let session_key = self.upstream.sessions.as_ref();
        sessions::check(session_key, policy, request, &principal, &intent)?;
        self.permit(request, &principal, rules, &intent)?;
        self.rates.count_calls(request, &principal, rules, intent.cost()).await?;
        self.nonces.record(nonces).await?;
        let claims =
            kya::check(rules.kya(&intent), self.kya.as_deref(), request, principal.signer())
                .await?;
        vouched.headers.extend(claims.into_iter().map(|(name, value)| (name.into(), value)));
        self.quotas.spend(&principal, rules, &intent).await?;
        if !policy.observe {
            vouched.filter_lists(request, rules, &intent);
        }
        Ok(())
    }

    /// In observe mode a refusal is only logged, unless it is one that holds in every mode.
    fn enforce(&self, verdict: Result<(), Refusal>, audit: &mut Audit) -> Result<(), Refusal> {
        match verdict {
            Err(refusal) if self.policy().observe && !refusal.holds_in_observe_mode => {
                audit.observed(&refusal);
                Ok(())
            }
            verdict => verdict,
        }
    }

    pub(crate) fn check_size(&self, request: &Request<'_>) -> Result<(), Refusal> {
        check_body_is_whole(request)?;
        let limit = self.policy().limits().max_body_bytes;
        if request.body_fault.is_some() || request.body.len() as u64 > limit {
            return Err(
                Reason::RequestTooLarge.because(format!("The body may hold {limit} bytes."))
            );
        }
        Ok(())
    }

    pub(crate) fn identifier(&self) -> Identifier<'_> {
        Identifier {
            policy: self.policy(),
            verifier: &self.memory.verifier,
            issuers: &self.memory.issuers,
            introspection_secret: self.introspection_secret.as_deref().map(String::as_str),
            bad_tokens: &self.rates,
        }
    }

    /// Logs who is calling, and refuses them if the operator has denied them.
    async fn check_caller(
        &self,
        principal: Result<Principal, Box<Rejection>>,
        audit: &mut Audit,
    ) -> Result<Principal, Refusal> {
        match &principal {
            Ok(principal) => audit.identified(principal),
            Err(rejection) => audit.rejected(rejection),
        }
        let directory = self.memory.verifier.keys.directory.as_ref();
        if let Some(warning) = directory.and_then(|directory| directory.take_warning()) {
            audit.warn(warning);
        }
        // Observe mode would forward a denied agent whose signature has some other fault too.
        if let (Err(rejection), Some(directory), true) =
            (&principal, directory, self.policy().observe)
            && let (None, Some(signer)) = (&rejection.agent, &rejection.signer)
        {
            audit.agent = directory.resolve(signer).await.ok().flatten();
        }
        if principal.is_ok() || self.policy().observe {
            self.denied_agents.check(audit.agent.as_deref(), audit.keyid.as_deref())?;
        }
        principal.map_err(|rejection| rejection.refusal)
    }

    /// Nobody vouches for such a digest, but one that is wrong shows that the body was damaged.
    async fn check_unsigned_digest(
        &self,
        request: &Request<'_>,
        principal: &Principal,
    ) -> Result<(), Refusal> {
        if principal.signer().is_some() {
            return Ok(());
        }
        match check_digest(request, &*self.memory.platform().hasher).await {
            Err(refusal) if refusal.reason() == Reason::ContentDigestMismatch => Err(refusal),
            _ => Ok(()),
        }
    }

    fn permit(
        &self,
        request: &Request<'_>,
        principal: &Principal,
        rules: &Rules,
        intent: &Intent<'_>,
    ) -> Result<(), Refusal> {
        rules.refuse_blocked(intent)?;
        self.policy().permit(principal.caller(), rules, intent).map_err(|mut refusal| {
            refusal.invites_signature =
                principal.agent_id().is_none() && self.policy().some_signer_may(intent);
            refusal
        })?;
        if !can_carry_its_body(request) {
            return Err(Reason::RequestMalformed
                .because("A GET or HEAD cannot be forwarded with a body. Use POST."));
        }
        Ok(())
    }

    fn admission(
        &self,
        request: &Request<'_>,
        reading: &Reading<'_>,
        vouched: Vouched,
        audit: &mut Audit,
    ) -> Admission {
        let Vouched { digest_is_right, signature_is_foreign, .. } = vouched;
        let mut admission =
            self.upstream.admission(request, reading, vouched, self.memory.platform());
        // Any stranger can send a preflight to any path, so the gate does not vouch for one.
        if let Some(signer) = &self.signer
            && !matches!(reading.destination, Destination::Preflight)
        {
            if signature_is_foreign && signer.is_ok() {
                move_foreign_signature(request, &mut admission);
            }
            let signed = signer.as_ref().map_err(SignerError::clone).and_then(|signer| {
                countersign(signer, request, &admission, digest_is_right, self.now())
            });
            match signed {
                Ok(added) => admission.set.extend(added.into_iter().map(|(k, v)| (k.into(), v))),
                Err(why) => audit.warn(format!("forwarded without the gate's signature: {why}")),
            }
        }
        admission
    }

    async fn verify_endpoint(
        &self,
        request: &Request<'_>,
        blocks: &InForce<'_>,
        audit: &mut Audit,
    ) -> Result<Response, Refusal> {
        self.check_size(request)?;
        self.memory.verify_allowance.take(request, self.now())?;
        self.rates.count_stranger("verify", request).await?;
        let search = Search::diagnosing();
        let identified = self.identifier().identify_signer(request, &search).await;
        let caller = self.check_caller(identified, audit).await.and_then(|principal| {
            principal.signer().ok_or_else(crate::signature::unsigned)?;
            blocks.narrow(self.policy().admit_caller(principal.caller())?, &principal)?;
            Ok(principal)
        });
        Ok(verify_endpoint::report(request, &caller, &search, audit))
    }

    fn key_directory(&self, request: &Request<'_>) -> Result<Response, Refusal> {
        let signed = match &self.signer {
            Some(Ok(signer)) => {
                signer.directory_response(request, self.now()).map_err(SignerError::Request)
            }
            Some(Err(error)) => Err(error.clone()),
            None => Err(SignerError::Other("it has no key".to_owned())),
        };
        signed.map_err(|why| Reason::Misconfigured.because(format!("The gate cannot sign: {why}.")))
    }

    fn deployment(&self) -> Deployment {
        Deployment {
            origin_is_pinned: self.upstream.origin.as_ref().is_some_and(|it| it.is_pinned()),
            publishes_key: self.signer.is_some(),
        }
    }

    /// Whether `publicPaths` passes this request whatever its body, which then need not be read.
    pub fn is_public(&self, request: &Request<'_>) -> bool {
        let routing = &self.policy().routing;
        matches!(routing.read(request, self.deployment()).destination, Destination::Public)
            && !routing.depends_on_body(request)
    }

    /// As [`Refusal::to_response`], with the policy's `denyAs` and its challenges.
    pub fn response(&self, refusal: &Refusal, request: &Request<'_>) -> Response {
        let response = refusal.to_response_under(self.policy(), request);
        if self.policy().routing.is_for_operators(request) {
            control::mark(response)
        } else {
            response
        }
    }

    /// Ends a request whose client was sent `status`, and returns its audit line. A host calls it
    /// once for each request. With `operators`, this is what counts the request.
    pub fn finish(&self, audit: &Audit, status: u16) -> String {
        self.live.count(audit);
        audit.line(status)
    }

    /// The policy in force.
    pub fn policy(&self) -> &Policy {
        &self.memory.policy
    }

    /// What is probably wrong with the set-up, though the gate can run. Log each once.
    pub fn warnings(&self) -> &[String] {
        &self.denied_agents.warnings
    }

    /// Refetches ageing key sets and directories, if there are any. Run it after the response is
    /// sent, with `waitUntil`. If it is never run, a request fetches them when they expire.
    ///
    /// With `operators` it also reads the blocks again and reports the counts, for which it may
    /// wait up to 5 s. Ask for it after [`Self::finish`].
    pub fn refresh(&self) -> Option<BoxFuture<'_, ()>> {
        self.live.upkeep_after(self.memory.refresh())
    }

    fn now(&self) -> u64 {
        self.memory.platform().now()
    }
}

/// Half a body cannot be forwarded, whatever the mode.
fn check_body_is_whole(request: &Request<'_>) -> Result<(), Refusal> {
    if request.body_fault != Some(BodyFault::Incomplete) {
        return Ok(());
    }
    Err(Reason::RequestMalformed
        .because("The body did not arrive whole in time. Send the request again.")
        .even_in_observe_mode())
}
