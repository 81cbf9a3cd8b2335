//! The reply step of a guarded call: it tells the ledger how the call ended, before the caller
//! hears of it and can send the next.

use std::cell::{Cell, RefCell};
use std::future::ready;
use std::rc::Rc;

use super::call::ticket;
use super::ending::{self, Outcome};
use super::question::{
    ANSWER_TIME_MS, Attempt, Ending, Finish, KeptReply, PurchaseLedger, Question,
};
use super::stand_in::StandIn;
use crate::json::{json_in, scan};
use crate::platform::BoxFuture;
use crate::policy::{CheckoutFormat, Money};
use crate::reply::{Edit, Message, ReplyKind, Step, TooLarge, is_event_stream};
use crate::{Policy, Reason, Refusal};

/// A larger reply is not kept, and a repeat of its call is refused.
const MAX_KEPT_BYTES: usize = 256 << 10;
const MAX_KEPT_HEADER_BYTES: usize = 4096;
/// Never `Set-Cookie`. The last three hold only for the very bytes that the origin sent.
const KEPT_HEADERS: [&str; 9] = [
    "access-control-allow-credentials",
    "access-control-allow-origin",
    "access-control-expose-headers",
    "content-type",
    "etag",
    "location",
    "content-digest",
    "signature",
    "signature-input",
];

/// A hold covers the origin's time twice over: for the read, and for the call itself.
pub(super) fn hold_ms(policy: &Policy) -> u64 {
    2 * policy.limits().origin_timeout_ms + policy.limits().store_timeout_ms
}

pub(crate) struct Settlement {
    pub(super) ledger: PurchaseLedger,
    pub(super) policy: Rc<Policy>,
    pub(super) attempt: Attempt,
    pub(super) is_rpc: bool,
    pub(super) is_completion: bool,
    pub(super) stand_in: Option<StandIn>,
    /// As [`GuardedCall::counted_as`](super::GuardedCall).
    pub(super) counted_as: Option<String>,
    /// The ticket that the call has used up, in place of its quota.
    pub(super) used_ticket: Option<String>,
    pub(super) approved: Option<Money>,
    pub(super) progress: Progress,
}

#[derive(Default)]
pub(super) struct Progress {
    status: Cell<u16>,
    headers: RefCell<Vec<(String, String)>>,
    /// When the hold was taken, or last prolonged.
    held_since_ms: Cell<u64>,
    is_prolonged: Cell<bool>,
    is_settled: Cell<bool>,
}

impl Progress {
    pub fn since(now_ms: u64) -> Self {
        Self { held_since_ms: now_ms.into(), ..Self::default() }
    }
}

impl Settlement {
    /// The total that the gate has read and let pass.
    pub fn approved(&self) -> Option<Money> {
        self.approved
    }

    /// What the origin must get in place of the call's decoded body, if not that.
    pub fn body_for_origin(&self, body: &[u8]) -> Option<Vec<u8>> {
        self.stand_in.as_ref()?.call(body)
    }

    /// Whether the call goes on from one that a quota has counted already.
    pub fn is_paid_for(&self) -> bool {
        self.used_ticket.is_some()
    }

    /// Gives everything back, for a call that the gate will not forward after all.
    pub async fn cancel(&self) {
        self.finish(Ending::Refused, false, self.used_ticket.clone()).await;
    }

    /// Takes the head of the origin's reply, as the caller will get it.
    pub fn saw_head(&self, status: u16, header: &dyn Fn(&str) -> Option<String>) {
        self.progress.status.set(status);
        if !self.is_rpc && self.attempt.key.is_some() {
            let kept = |name: &&str| Some(((*name).to_owned(), header(name)?));
            let kept = KEPT_HEADERS.iter().filter_map(kept);
            self.progress
                .headers
                .replace(kept.filter(|it| it.1.len() <= MAX_KEPT_HEADER_BYTES).collect());
        }
    }

    fn holds_anything(&self) -> bool {
        self.attempt.key.is_some() || !self.attempt.checkouts.is_empty()
    }

    fn format(&self) -> Option<&CheckoutFormat> {
        self.policy.checkout.as_ref().filter(|_| self.is_completion).map(|it| &it.format)
    }

    async fn settle(&self, outcome: Outcome<'_>, reply: impl FnOnce() -> Option<KeptReply>) {
        if self.progress.is_settled.replace(true) {
            return;
        }
        let done = |total: Option<Money>| {
            let total = total.filter(|it| Some(it.currency) == self.approved.map(|it| it.currency));
            let reply = self.attempt.key.as_ref().and_then(|_| reply());
            Ending::Done { reply, amount: total.map(|total| total.minor) }
        };
        match outcome {
            Outcome::Lost => {}
            Outcome::Asks(state) => {
                let next = self.counted_as.as_ref().map(|call| ticket(call, state));
                self.finish(Ending::Refused, false, next).await;
            }
            Outcome::Refused => self.finish(Ending::Refused, false, None).await,
            Outcome::Done(total) => self.finish(done(total), false, None).await,
            Outcome::Accepted => self.finish(done(None), true, None).await,
            Outcome::Failed => self.finish(Ending::Unknown, false, None).await,
        }
    }

    /// If the ledger cannot be told, the call stays unknown to it, which is safe.
    async fn finish(&self, ending: Ending, keeps_hold: bool, ticket: Option<String>) {
        if self.holds_anything() || ticket.is_some() {
            let finish = Finish { attempt: self.attempt.clone(), ending, keeps_hold, ticket };
            let _ = self.ledger.ask::<()>(&Question::Finish(finish)).await;
        }
    }

    /// The origin has sent something other than the answer, so it is still at work, and the hold
    /// must last. If it asks a question, the caller chooses how long that is.
    async fn prolong(&self, is_question: bool) -> Result<(), Refusal> {
        let Progress { held_since_ms, is_prolonged, is_settled, .. } = &self.progress;
        let now_ms = self.ledger.now_ms();
        let is_due = now_ms >= held_since_ms.get() + self.policy.limits().origin_timeout_ms / 2;
        if is_settled.get() || !(is_question || is_due) {
            return Ok(());
        }
        held_since_ms.set(now_ms);
        is_prolonged.set(true);
        if self.attempt.checkouts.is_empty() {
            return Ok(());
        }
        let hold_ms = hold_ms(&self.policy) + if is_question { ANSWER_TIME_MS } else { 0 };
        let question = Question::Prolong { attempt: self.attempt.clone(), hold_ms };
        if matches!(self.ledger.ask(&question).await, Ok(true)) || !is_question {
            return Ok(());
        }
        Err(Reason::CheckoutBusy.because(
            "The gate could not keep this checkout locked, so the origin's question is withheld.",
        ))
    }

    async fn settle_route(&self, body: Option<&[u8]>) {
        let status = self.progress.status.get();
        let outcome = ending::of_route(status, body.and_then(json_in), self.format());
        let kept = || {
            let body = std::str::from_utf8(body.filter(|it| it.len() <= MAX_KEPT_BYTES)?).ok()?;
            Some(KeptReply::Http {
                status,
                headers: self.progress.headers.take(),
                body: body.into(),
            })
        };
        self.settle(outcome, kept).await;
    }
}

impl Step for Settlement {
    fn needs(&self, _: u16, content_type: &str) -> ReplyKind {
        if self.is_rpc && is_event_stream(content_type) {
            ReplyKind::Events
        } else {
            ReplyKind::Json
        }
    }

    fn edits(&self) -> bool {
        self.stand_in.is_some()
    }

    /// A caller who hangs up must not cut the gate off from the answer, or its retry would find the
    /// outcome unknown. But the origin's own question has to reach the caller first, and so has the
    /// progress of a slow call.
    #[cfg(target_arch = "wasm32")]
    fn holds_back(&self) -> bool {
        let Progress { is_prolonged, is_settled, .. } = &self.progress;
        self.holds_anything() && !is_prolonged.get() && !is_settled.get()
    }

    fn read_body<'a>(&'a self, body: &'a [u8]) -> BoxFuture<'a, ()> {
        if self.is_rpc { Box::pin(ready(())) } else { Box::pin(self.settle_route(Some(body))) }
    }

    fn read<'a>(&'a self, message: &'a Message<'a>) -> BoxFuture<'a, Result<Vec<Edit>, Refusal>> {
        Box::pin(async move {
            let json = message.json.filter(|_| self.is_rpc).map_or("", |json| json.get());
            let edit = self.stand_in.as_ref().and_then(|it| it.answered_by(message));
            if edit.is_some() || (self.stand_in.is_none() && !message.answers.is_empty()) {
                let result =
                    || scan::member(json, "result").filter(|it| it.len() <= MAX_KEPT_BYTES);
                let kept = || result().map(|result| KeptReply::Result(result.to_owned()));
                self.settle(ending::of_answer(message.status, json, self.format()), kept).await;
            } else if message.is_event && scan::member(json, "method").is_some() {
                self.prolong(scan::member(json, "id").is_some()).await?;
            }
            Ok(Vec::from_iter(edit))
        })
    }

    fn if_too_large(&self) -> TooLarge {
        if self.edits() { TooLarge::Withhold } else { TooLarge::Pass }
    }

    fn end(&self) -> BoxFuture<'_, ()> {
        // A route's 200 whose body broke off may have gone on to say that the payment failed.
        Box::pin(self.settle(ending::without_answer(self.progress.status.get()), || None))
    }
}
