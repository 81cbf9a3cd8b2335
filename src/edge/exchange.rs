//! One request, from its head to its audit line. Every host takes these steps, and only moves the
//! bytes in between.

use std::cell::{OnceCell, RefCell};

use worker::web_sys;

use super::gates::GateOrRefusal;
use super::head::Head;
use super::platform::{now_ms, platform};
use super::reply::relay_raw;
use crate::gate::{Audit, Decision};
use crate::http::{BodyFault, Response};
use crate::memory_budget::Room;
use crate::platform::BoxFuture;
use crate::policy::Limits;
use crate::{Admission, Outcome, Reason, Refusal, Request};

/// A body of this size is read without asking for room, or whether its path is public.
const SMALL_BODY_BYTES: u64 = 16 * 1024;

/// How a host should treat a request's body.
#[cfg_attr(feature = "entry", wasm_bindgen::prelude::wasm_bindgen)]
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum BodyPlan {
    /// Read it whole.
    Read,
    /// Read it, asking for room as it grows.
    ReadWithRoom,
    /// Leave it unread, and stream it to the origin.
    Stream,
    /// Leave it unread: it is over the limit.
    TooLarge,
}

/// Why an admitted request has no reply.
#[cfg_attr(feature = "entry", wasm_bindgen::prelude::wasm_bindgen)]
#[derive(Clone, Copy)]
pub enum OriginFailure {
    /// `originTimeoutMs` has passed.
    Late,
    /// The fetch failed.
    Unreachable,
}

pub(super) enum Verdict<'a> {
    Respond(Response),
    Forward(&'a Admission),
}

pub(super) struct Exchange {
    pub gate: GateOrRefusal,
    pub head: Head,
    pub audit: RefCell<Audit>,
    started_ms: u64,
    room: RefCell<Result<Option<Room>, Refusal>>,
    admission: OnceCell<Admission>,
}

impl Exchange {
    pub fn new(gate: GateOrRefusal, head: Head, started_ms: u64) -> Self {
        let (audit, admission) = Default::default();
        Self { gate, head, audit, started_ms, room: RefCell::new(Ok(None)), admission }
    }

    pub fn limits(&self) -> Limits {
        self.gate.as_ref().map_or_else(|_| Limits::default(), |gate| *gate.policy().limits())
    }

    /// `length` is the `Content-Length`, if there is one.
    pub fn plan_body(&self, length: Option<u64>) -> BodyPlan {
        let is_public = || match (&self.gate, self.head.request(&[])) {
            (Ok(gate), Ok(request)) => gate.is_public(&request),
            _ => false,
        };
        let limit = self.limits().max_body_bytes;
        match length {
            Some(length) if length <= SMALL_BODY_BYTES.min(limit) => BodyPlan::Read,
            _ if is_public() => BodyPlan::Stream,
            Some(length) if length > limit => BodyPlan::TooLarge,
            _ => BodyPlan::ReadWithRoom,
        }
    }

    /// Asks for room to hold `bytes` of the body in all. After `false`, stop reading and decide.
    pub fn make_room(&self, bytes: u64) -> bool {
        if bytes <= SMALL_BODY_BYTES {
            return true;
        }
        let limits = self.limits();
        let lifetime =
            limits.body_timeout_ms + 4 * limits.store_timeout_ms + limits.origin_timeout_ms;
        drop(self.room.replace(Ok(None)));
        let platform =
            self.gate.as_ref().map_or_else(|_| platform(), |it| it.memory.platform().clone());
        let mut room = platform.room(lifetime);
        let room = room.hold(bytes).map(|()| room);
        let has_room = room.is_ok();
        drop(self.room.replace(room.map(Some)));
        has_room
    }

    /// The gate and the request, or the response to one that cannot be put to a gate.
    pub fn prepare<'a>(
        &'a self,
        body: &'a [u8],
        body_fault: Option<BodyFault>,
    ) -> Result<(&'a crate::Authenticator, Request<'a>), Response> {
        let request = self.head.request(body).map(|request| Request { body_fault, ..request });
        let no_room = self.room.borrow().as_ref().err().cloned();
        let gate = match (&self.gate, no_room) {
            (Ok(gate), None) => Ok(&**gate),
            (Ok(gate), Some(_)) if gate.block_all => Err(Refusal::blocked()),
            (Ok(_), Some(no_room)) => Err(no_room),
            (Err(refusal), _) => Err(refusal.clone()),
        };
        let (refusal, audit) = match (gate, request) {
            (Ok(gate), Ok(request)) => return Ok((gate, request)),
            (Err(refusal), Ok(request)) => (refusal, Audit::of(&request)),
            (Err(refusal), _) | (_, Err(refusal)) => (refusal, Audit::default()),
        };
        self.audit.replace(audit);
        Err(self.refuse(&refusal, body))
    }

    pub async fn decide(&self, body: &[u8], body_fault: Option<BodyFault>) -> Verdict<'_> {
        let (gate, request) = match self.prepare(body, body_fault) {
            Ok(prepared) => prepared,
            Err(response) => return Verdict::Respond(response),
        };
        let Decision { outcome, audit } = gate.authenticate(&request).await;
        if let Some(warning) = &audit.warning {
            worker::console_warn!("webmcp-gate: {warning}");
        }
        self.audit.replace(audit);
        match outcome {
            Outcome::Refuse(refusal) => Verdict::Respond(gate.response(&refusal, &request)),
            Outcome::Answer(response) => Verdict::Respond(response),
            Outcome::Forward(admission) => {
                Verdict::Forward(self.admission.get_or_init(|| admission))
            }
        }
    }

    /// The client's reply, made from the origin's.
    pub async fn relay(&self, reply: web_sys::Response) -> Result<web_sys::Response, Refusal> {
        let admission = self.admission.get().ok_or_else(|| {
            Reason::Misconfigured
                .because("A reply was relayed for a request that was not admitted.")
        })?;
        relay_raw(admission, reply, &self.limits()).await
    }

    pub fn origin_failure(&self, failure: OriginFailure) -> Refusal {
        Reason::OriginUnreachable.because(match failure {
            OriginFailure::Late => format!(
                "The origin did not answer within {} ms. The call may have run.",
                self.limits().origin_timeout_ms
            ),
            OriginFailure::Unreachable => {
                "The origin could not be reached, or gave no HTTP reply. The call may have run."
                    .into()
            }
        })
    }

    /// Records a refusal that the gate's decision did not make, and returns its response.
    pub fn refuse(&self, refusal: &Refusal, body: &[u8]) -> Response {
        self.audit.borrow_mut().refused(refusal);
        refusal.to_response(body)
    }

    /// The audit line, once the client's status is known.
    pub fn finish(&self, status: u16) -> String {
        drop(self.room.replace(Ok(None)));
        let mut audit = self.audit.borrow_mut();
        audit.duration_ms = Some(now_ms().saturating_sub(self.started_ms));
        self.gate.as_ref().map_or_else(|_| audit.line(status), |gate| gate.finish(&audit, status))
    }

    /// Work for `waitUntil`, if there is any. Ask after [`Self::finish`].
    pub fn background_work(&self) -> Option<BoxFuture<'static, ()>> {
        let gate = self.gate.as_ref().ok().filter(|gate| gate.refresh().is_some())?.clone();
        Some(Box::pin(async move {
            if let Some(work) = gate.refresh() {
                work.await;
            }
        }))
    }
}
