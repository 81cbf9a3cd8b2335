//! Where the live controls meet a request's path. With no operators, each step does nothing.

use std::rc::Rc;

use crate::audit::Audit;
use crate::control::{Blocks, Controls, Event, Switches};
use crate::discovery::signature_agent;
use crate::forward::Vouched;
use crate::http::Response;
use crate::identity::Principal;
use crate::mcp::{ToolExtractor, extract};
use crate::platform::BoxFuture;
use crate::policy::Rules;
use crate::routing::{Destination, OwnPath, Reading};
use crate::signature::SignatureHeaders;
use crate::switches::DeniedAgents;
use crate::{Reason, Refusal, Request};

#[derive(Default)]
pub(crate) struct Live(pub Option<Controls>);

impl Live {
    /// Answers a request to the operator API.
    pub async fn operate(
        &self,
        request: &Request<'_>,
        block_all: bool,
        denied_agents: &DeniedAgents,
        audit: &mut Audit,
    ) -> Result<Response, Refusal> {
        let controls = self.0.as_ref().ok_or_else(|| {
            Reason::Misconfigured.because("This gate has no store for its controls.")
        })?;
        let operator = controls.authenticate(request).await?;
        audit.operator = Some(operator.to_owned());
        let switches = Switches { block_all, denied_agents: &denied_agents.names() };
        controls.obey(request, operator, &switches).await
    }

    /// The blocks that bear on this request. It is refused here if every agent is blocked.
    pub async fn blocks(
        &self,
        request: &Request<'_>,
        reading: &Reading<'_>,
        audit: &mut Audit,
    ) -> Result<InForce<'_>, Refusal> {
        // A public page must not wait for the ledger, nor fail with it.
        let is_open_to_all = match reading.destination {
            Destination::Public => !request.is_signed(),
            Destination::Own(OwnPath::KeyDirectory | OwnPath::ResourceMetadata) => true,
            _ => false,
        };
        let (Some(controls), false) = (&self.0, is_open_to_all) else { return Ok(InForce(None)) };
        let (blocks, is_held_over) = controls.blocks().await?;
        if is_held_over {
            audit.warn("the blocks cannot be read, so the last known ones hold".to_owned());
        }
        blocks.check_everyone(controls.now_ms())?;
        Ok(InForce(Some((controls, blocks))))
    }

    /// Notes the URL that a signer claims, if it was turned away as a stranger.
    pub fn note_stranger(&self, request: &Request<'_>, audit: &mut Audit) {
        let is_stranger =
            matches!(audit.reason, Some(Reason::AgentNotInDirectory | Reason::UnknownKeyid));
        if self.0.is_some() && is_stranger && audit.claimed_keyid.is_some() {
            audit.claimed_url = claimed_url(request);
        }
    }

    /// Counts a finished request, unless it was public or the gate answered it itself.
    pub fn count(&self, audit: &Audit) {
        let Some(controls) = &self.0 else { return };
        if matches!(audit.outcome, "public" | "answered") || audit.operator.is_some() {
            return;
        }
        controls.count(&Event {
            outcome: audit.outcome,
            reason: audit.reason,
            agent: audit.agent.as_deref(),
            tools: &audit.tools,
            keyid: audit.keyid.as_deref().or(audit.claimed_keyid.as_deref()),
            url: audit.signature_agent.as_deref().or(audit.claimed_url.as_deref()),
            verified: audit.keyid.is_some(),
            method: &audit.method,
            path: &audit.path,
            detail: audit.detail.as_deref(),
            duration_ms: audit.duration_ms.unwrap_or(0),
        });
    }

    /// `other` background work, followed by the controls' own.
    pub fn upkeep_after<'a>(
        &'a self,
        other: Option<BoxFuture<'a, ()>>,
    ) -> Option<BoxFuture<'a, ()>> {
        match &self.0 {
            Some(controls) if controls.needs_upkeep() => Some(Box::pin(async move {
                if let Some(other) = other {
                    other.await;
                }
                controls.upkeep().await;
            })),
            _ => other,
        }
    }
}

/// The key-set URL that the first signature names. Nothing has verified it.
fn claimed_url(request: &Request<'_>) -> Option<String> {
    let headers = SignatureHeaders::read(&request.headers).ok()?;
    let signatures = headers.parse(SignatureHeaders::MAX_LABELS).ok()?;
    let header = request.headers.get("signature-agent")?;
    let (pointers, _) = signature_agent(&header, signatures.first()?).ok()?;
    Some(pointers.first()?.url()?.identity().to_string())
}

/// The blocks as one request found them.
pub(crate) struct InForce<'g>(Option<(&'g Controls, Rc<Blocks>)>);

impl InForce<'_> {
    /// The caller's rules, less the tools that are blocked for it. A blocked agent is refused.
    pub fn narrow(&self, rules: Rc<Rules>, caller: &Principal) -> Result<Rc<Rules>, Refusal> {
        let Some((controls, blocks)) = &self.0 else { return Ok(rules) };
        let keyid = caller.signer().map(|signer| signer.keyid());
        if keyid.is_some_and(|keyid| controls.is_operator(keyid)) {
            return Err(Reason::AgentNotInDirectory
                .because("This is an operator's key, and so no agent's. Sign with another."));
        }
        let tools = blocks.check(caller.agent_id(), keyid, controls.now_ms())?;
        Ok(if tools.is_empty() { rules } else { Rc::new(rules.less_tools(tools)) })
    }

    /// Observe mode forwards a request whichever step it failed, so the blocks are applied to it
    /// once more, and alone.
    pub async fn hold_in_observe_mode(
        &self,
        request: &Request<'_>,
        reading: &Reading<'_>,
        extractor: Option<&dyn ToolExtractor>,
        vouched: &mut Vouched,
        audit: &mut Audit,
    ) -> Result<(), Refusal> {
        let Some((controls, blocks)) = &self.0 else { return Ok(()) };
        let policy = controls.policy();
        if !policy.observe {
            return Ok(());
        }
        let agent = audit.agent.as_deref();
        let tools = blocks.check(agent, audit.keyid.as_deref(), controls.now_ms())?;
        if tools.is_empty() {
            return Ok(());
        }
        if request.body_fault.is_some() {
            return Err(Reason::RequestTooLarge.because(
                "The body is too large to read, and could hide a tool that an operator has blocked.",
            ));
        }
        let own = match agent {
            Some(agent) => policy.rules(agent),
            None => policy.anonymous_rules().unwrap_or(policy.default_rules()),
        };
        let rules = Rc::new(own.with_no_limit(&policy.verify).less_tools(tools));
        let intent = policy.intent(&rules, request, reading, extract(extractor, request).await)?;
        audit.asked_for(&intent);
        rules.refuse_blocked(&intent)?;
        rules.permit(&intent)?;
        vouched.filter_lists(request, &rules, &intent);
        Ok(())
    }
}
