//! One request, from its head to its audit line, as one future. Every host runs it, and only sends
//! to the origin and hands the response on. docs/internals/host-protocol.md shows the steps.

use wasm_bindgen::prelude::*;
use worker::js_sys::Uint8Array;
use worker::web_sys;

use super::body::{Body, BodyReader, Unseen};
use super::gate_cache::GateOrRefusal;
use super::head::Head;
use super::origin::{Origin, OwnQuestions};
use super::platform::{now_ms, platform};
use super::reply::{broken, relay_raw};
use super::wait::outcome;
use super::watched_stream::watched;
use crate::gate::{Audit, Decision, Listener};
use crate::http::Response;
use crate::memory_budget::{FREE_BYTES, Room};
use crate::platform::Platform;
use crate::policy::Limits;
use crate::purchase::OriginClient;
use crate::{Admission, Authenticator, Outcome, Reason, Refusal, Request};

/// What the client gets.
pub(super) enum Reply {
    FromGate(Response),
    FromOrigin(web_sys::Response),
}

/// Where the body of an admitted request goes.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum BodyUse {
    /// To the origin, so it need not have been read.
    Forwarded,
    /// To the user, who keeps the request of which the gate reads a clone.
    #[cfg(feature = "entry")]
    HandedOver,
}

pub(super) struct Exchange {
    gate: GateOrRefusal,
    platform: Platform,
    limits: Limits,
    head: Head,
    pub body: Body,
    body_use: BodyUse,
    room: Room,
    audit: Audit,
    /// Set for an admitted caller whom an operator could block.
    listener: Option<Listener>,
    started_ms: u64,
}

impl Exchange {
    /// Reads the body of `request`, whose head is `head`, unless its path is public.
    pub async fn read(
        gate: GateOrRefusal,
        head: Head,
        request: &web_sys::Request,
        body_use: BodyUse,
        started_ms: u64,
    ) -> Self {
        let (platform, limits) = match &gate {
            Ok(gate) => (gate.memory.platform().clone(), *gate.policy().limits()),
            Err(_) => (platform(), Limits::default()),
        };
        let mut room = platform.room(
            limits.body_timeout_ms + 8 * limits.store_timeout_ms + 2 * limits.origin_timeout_ms,
        );
        let (length, limit) = (head.content_length(), limits.max_body_bytes);
        let is_forwarded = body_use == BodyUse::Forwarded;
        // Reading a small body costs less than asking whether it need be read.
        let is_small = length.is_some_and(|length| length <= FREE_BYTES.min(limit));
        let is_public = || match (&gate, head.request(&[])) {
            (Ok(gate), Ok(request)) => gate.is_public(&request),
            _ => false,
        };
        let mut body = if is_forwarded && !is_small && is_public() {
            Body::streamed(request)
        } else {
            let copies = if is_forwarded { 1 } else { 2 };
            let mut reader = BodyReader { limit, room: &mut room, copies };
            let read = platform.within(limits.body_timeout_ms, reader.read(request, length));
            read.await.unwrap_or_else(Body::incomplete)
        };
        if matches!(body.unseen, Some(Unseen::NoRoom(_))) && !forwards_unread(&gate, body_use) {
            body.drop_bytes();
        }
        let audit = Audit::default();
        Self {
            gate,
            platform,
            limits,
            head,
            body,
            body_use,
            room,
            audit,
            listener: None,
            started_ms,
        }
    }

    /// Decides the request, and if it is admitted, relays the origin's reply.
    pub async fn serve(&mut self, origin: &impl Origin) -> Reply {
        let questions =
            OwnQuestions { origin, platform: self.platform.clone(), limits: self.limits };
        let mut admission = match self.decide(Some(&questions)).await {
            Ok(admission) => admission,
            Err(response) => {
                if let Some(Unseen::NoRoom(_)) = self.body.unseen {
                    let discarded = Box::pin(self.body.discard(self.limits.max_body_bytes));
                    self.platform.within(self.limits.body_timeout_ms, discarded).await;
                }
                return Reply::FromGate(response);
            }
        };
        let own_body = admission.body.take().map(|body| Uint8Array::from(body.as_slice()));
        let reply = self.ask(origin, &admission, own_body).await;
        let reply = match self.listener.take() {
            Some(listener) => reply
                .and_then(|reply| watched(reply, listener, &self.platform, origin).map_err(broken)),
            None => reply,
        };
        match reply {
            Ok(reply) => Reply::FromOrigin(reply),
            Err(refusal) => {
                origin.abort();
                Reply::FromGate(self.refuse(&refusal, &self.body.to_vec()))
            }
        }
    }

    /// The admission, or the gate's own response.
    pub async fn decide(
        &mut self,
        origin: Option<&dyn OriginClient>,
    ) -> Result<Admission, Response> {
        let bytes = self.body.to_vec();
        let (gate, request) = match self.prepare(&bytes) {
            Ok(prepared) => prepared,
            Err(refusal) => return Err(self.refuse_undecided(&refusal, &bytes)),
        };
        let mut listener = None;
        let Decision { outcome, mut audit } = gate.decide(&request, origin, &mut listener).await;
        if let Some(warning) = &audit.warning {
            worker::console_warn!("webmcp-gate: {warning}");
        }
        let outcome = self.allow_for_unseen_body(outcome, &mut audit);
        let decided = match outcome {
            Outcome::Refuse(refusal) => Err(gate.response(&refusal, &request)),
            Outcome::Answer(response) => Err(response),
            Outcome::Forward(admission) => Ok(admission),
        };
        (self.audit, self.listener) = (audit, listener);
        self.room.release(bytes.len() as u64);
        decided
    }

    /// The signer alone, be it an agent or a gate.
    #[cfg(feature = "entry")]
    pub async fn verify(&mut self, is_gate: bool) -> Result<crate::VerifiedSigner, Response> {
        let bytes = self.body.to_vec();
        let (gate, request) = match self.prepare(&bytes) {
            Ok(prepared) => prepared,
            Err(refusal) => return Err(self.refuse_undecided(&refusal, &bytes)),
        };
        let signer = match &self.body.unseen {
            Some(Unseen::NoRoom(no_room)) => Err(no_room.clone()),
            _ if is_gate => gate.verify_gate(&request).await,
            _ => gate.verify_agent(&request).await,
        };
        signer.map_err(|refusal| gate.response(&refusal, &request))
    }

    fn prepare<'a>(&'a self, bytes: &'a [u8]) -> Result<(&'a Authenticator, Request<'a>), Refusal> {
        let gate = self.gate.as_ref().map_err(Refusal::clone)?;
        Ok((gate, Request { body_fault: self.body.fault(), ..self.head.request(bytes)? }))
    }

    /// The gate takes a body that found no room for one that is too large, so this puts the true
    /// cause in its place. It also refuses an admitted body that the host cannot pass on.
    fn allow_for_unseen_body(&self, outcome: Outcome, audit: &mut Audit) -> Outcome {
        let is_too_large = audit.reason == Some(Reason::RequestTooLarge);
        let refusal = match (&self.body.unseen, &outcome) {
            (Some(Unseen::NoRoom(no_room)), Outcome::Refuse(_)) if is_too_large => no_room.clone(),
            (Some(Unseen::NoRoom(no_room)), Outcome::Forward(_)) => {
                if forwards_unread(&self.gate, self.body_use) {
                    if is_too_large {
                        audit.refused(no_room);
                        audit.outcome = "observed";
                    }
                    return outcome;
                }
                no_room.clone()
            }
            (Some(_), Outcome::Forward(_)) if self.body_use != BodyUse::Forwarded => {
                let limit = self.limits.max_body_bytes;
                Reason::RequestTooLarge.because(format!("The body may hold {limit} bytes."))
            }
            _ => return outcome,
        };
        Outcome::Refuse(audit.refuse(refusal))
    }

    /// The origin's reply, made fit for the client.
    async fn ask(
        &mut self,
        origin: &impl Origin,
        admission: &Admission,
        own_body: Option<Uint8Array>,
    ) -> Result<web_sys::Response, Refusal> {
        let sent = async {
            let body = match own_body {
                Some(body) => body.into(),
                None if admission.drops_body => JsValue::NULL,
                None => self.body.for_origin().await?,
            };
            outcome(origin.send(admission, &self.audit, &body)?).await
        };
        let timeout_ms = self.limits.origin_timeout_ms;
        let failure = match self.platform.within(timeout_ms, sent).await {
            Some(Ok(reply)) if origin.reply_passes() => return Ok(reply.unchecked_into()),
            Some(Ok(reply)) => {
                return Box::pin(relay_raw(admission, reply.unchecked_into(), &self.limits)).await;
            }
            Some(Err(_)) => "could not be reached, or gave no HTTP reply".to_owned(),
            None => format!(
                "did not answer within {timeout_ms} ms. For a slower tool or upload, raise limits.originTimeoutMs in the gate's policy"
            ),
        };
        Err(Reason::OriginUnreachable
            .because(format!("The origin {failure}. The call may have run.")))
    }

    fn refuse_undecided(&mut self, refusal: &Refusal, bytes: &[u8]) -> Response {
        self.audit = self.head.request(&[]).map(|request| Audit::of(&request)).unwrap_or_default();
        self.refuse(refusal, bytes)
    }

    /// Records a refusal that the gate's decision did not make, and returns its response.
    pub fn refuse(&mut self, refusal: &Refusal, bytes: &[u8]) -> Response {
        self.audit.refuse(refusal.clone()).to_response(bytes)
    }

    /// Counts the request and lets go of its body. What is left is its record, and the work that
    /// may go on after the response.
    pub fn finish(self) -> (Audit, impl Future<Output = ()> + 'static) {
        let Self { gate, mut audit, started_ms, .. } = self;
        audit.duration_ms = Some(now_ms().saturating_sub(started_ms));
        if let Ok(gate) = &gate {
            gate.count(&audit);
        }
        let background = async move {
            if let Some(work) = gate.as_ref().ok().and_then(|gate| gate.refresh()) {
                work.await;
            }
        };
        (audit, background)
    }
}

/// Observe mode forwards even a body that the gate could not read.
fn forwards_unread(gate: &GateOrRefusal, body_use: BodyUse) -> bool {
    body_use == BodyUse::Forwarded && gate.as_ref().is_ok_and(|gate| gate.policy().observe)
}
