//! The gate's parts, and what a host may ask of it besides a decision.

use std::rc::Rc;

use zeroize::Zeroizing;

use super::commit::Meters;
use super::facts::Facts;
use super::judge::Judge;
use crate::audit::Audit;
use crate::control::{self, Controls};
use crate::forward::countersign::SignerError;
use crate::forward::{Admission, Upstream};
use crate::http::Response;
use crate::identity::{Identifier, Principal};
use crate::mcp::{Intent, ToolExtractor};
use crate::memory::Memory;
use crate::platform::BoxFuture;
use crate::routing::{Deployment, Destination};
use crate::switches::DeniedAgents;
use crate::{Policy, Refusal, Request, Signer};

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

impl Decision {
    pub(super) fn of(result: Result<Outcome, Refusal>, mut audit: Audit) -> Self {
        if let Ok(Outcome::Answer(_)) = result {
            audit.outcome = "answered";
        }
        Self { outcome: result.unwrap_or_else(|it| Outcome::Refuse(audit.refuse(it))), audit }
    }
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
    pub(crate) meters: Meters,
    pub(crate) introspection_secret: Option<Zeroizing<String>>,
    pub(crate) extractor: Option<Rc<dyn ToolExtractor>>,
    pub(crate) upstream: Upstream,
    pub(crate) signer: Option<Result<Signer, SignerError>>,
    pub(crate) block_all: bool,
    pub(crate) denied_agents: DeniedAgents,
    /// `None` if the policy has no operators.
    pub(crate) controls: Option<Controls>,
}

impl Authenticator {
    pub(super) fn identifier(&self) -> Identifier<'_> {
        Identifier {
            policy: self.policy(),
            verifier: &self.memory.verifier,
            issuers: &self.memory.issuers,
            introspection_secret: self.introspection_secret.as_deref().map(String::as_str),
            bad_tokens: &self.meters.rates,
        }
    }

    pub(super) fn judge(&self) -> Judge<'_> {
        let (denied_agents, session_key) = (&self.denied_agents, self.upstream.sessions.as_ref());
        Judge { policy: self.policy(), denied_agents, session_key, deployment: self.deployment() }
    }

    /// The record of who asked for what. No decision reads it.
    pub(super) fn audit(&self, facts: &Facts<'_>, intent: Option<&Intent<'_>>) -> Audit {
        let mut audit = Audit::of(facts.request);
        match &facts.caller {
            Ok(principal) => audit.identified(principal),
            Err(rejection) => {
                audit.rejected(rejection, self.controls.as_ref().and(Some(facts.request)))
            }
        }
        if let Some(intent) = intent {
            audit.asked_for(intent);
        }
        let directory = self.memory.verifier.keys.directory.as_ref();
        if let Some(warning) = directory.and_then(|directory| directory.take_warning()) {
            audit.warn(warning);
        }
        if let Some(failure) = facts.caller.as_ref().ok().and_then(Principal::session_failure) {
            audit.warn(format!("the request's session was not checked ({failure})"));
        }
        audit
    }

    pub(super) fn deployment(&self) -> Deployment {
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
        self.count(audit);
        audit.line(status)
    }

    pub(crate) fn count(&self, audit: &Audit) {
        if let Some(controls) = &self.controls
            && let Some(event) = audit.event()
        {
            controls.count(&event);
        }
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
        let documents = self.memory.refresh();
        let Some(controls) = self.controls.as_ref().filter(|it| it.needs_upkeep()) else {
            return documents;
        };
        Some(Box::pin(async move {
            if let Some(documents) = documents {
                documents.await;
            }
            controls.upkeep().await;
        }))
    }
}
