//! Carries out an admission's plan for the origin's reply: it moves the bytes through the reply stage.

use std::cell::Cell;
use std::rc::Rc;
use std::sync::Arc;
use std::task::{Context, Poll, Wake, Waker};

use wasm_bindgen::prelude::*;
use worker::js_sys::{ArrayBuffer, Function, Promise, Uint8Array};
use worker::web_sys;

use super::js::{
    self, AnyResponse, Controller, DecompressionStream, Stream, Thenable, TransformStream,
};
use super::platform::platform;
use crate::platform::BoxFuture;
use crate::policy::Limits;
use crate::reply::{ReplyBody, ReplyKind, ReplyPlan, Stage, Unreadable};
use crate::{Admission, Reason, Refusal};

/// A chunk can be of any size, and is copied into WASM before the stage can ask for room.
const PIECE_BYTES: u32 = 64 << 10;
/// How much of a stream is held back for a step, at most.
const MAX_HELD_BACK_BYTES: u32 = 16 << 10;

/// The reply for the client. Its body streams, unless it is JSON that a step must read.
pub async fn relay(
    admission: &Admission,
    reply: worker::Response,
    limits: &Limits,
) -> Result<worker::Response, Refusal> {
    relay_raw(admission, reply.into(), limits).await.map(worker::Response::from)
}

pub(super) async fn relay_raw(
    admission: &Admission,
    reply: web_sys::Response,
    limits: &Limits,
) -> Result<web_sys::Response, Refusal> {
    let (status, sent) = (reply.status(), reply.headers());
    let plan = admission.plan_reply(status, &|name| sent.get(name).ok().flatten())?;
    if plan == ReplyPlan::default() {
        return Ok(reply);
    }
    let timeout_ms = limits.origin_timeout_ms;
    let body = match plan.body {
        ReplyBody::Untouched => reply.body().into(),
        ReplyBody::Dropped => JsValue::NULL,
        ReplyBody::Events | ReplyBody::List => {
            let is_stream = plan.body == ReplyBody::Events;
            let kind = if is_stream { ReplyKind::Events } else { ReplyKind::Json };
            let mut stage = admission.stage(status, kind, timeout_ms);
            let body = match decoded(&reply) {
                Ok(Some(body)) if is_stream && !stage.holds_back() => {
                    streamed(&body, stage, Vec::new())
                }
                Ok(Some(body)) => buffered(&body, stage, timeout_ms).await,
                Ok(None) => stage.finish().await.map(|_| JsValue::NULL),
                Err(refusal) => {
                    stage.end().await;
                    Err(refusal)
                }
            };
            body.map_err(|refusal| if admission.settlement.is_some() { lost() } else { refusal })?
        }
    };
    let changed: web_sys::Response =
        AnyResponse::new(&body, &reply).map_err(broken)?.unchecked_into();
    let headers = changed.headers();
    plan.remove.iter().try_for_each(|name| headers.delete(name)).map_err(broken)?;
    plan.set.iter().try_for_each(|(name, value)| headers.set(name, value)).map_err(broken)?;
    Ok(changed)
}

/// Nothing in a guarded call's reply is filtered. What its caller must know is that it may have run.
fn lost() -> Refusal {
    Reason::OriginUnreachable.because(
        "The origin's reply broke off, came too late or could not be decoded. The call may have run.",
    )
}

pub(super) fn broken(_: JsValue) -> Refusal {
    Unreadable::Broken.into()
}

/// The runtime undoes `gzip` and `br` by itself, when they are spelled just so.
pub(super) fn decoded(reply: &web_sys::Response) -> Result<Option<Stream>, Refusal> {
    let Some(body) = reply.body().map(JsCast::unchecked_into::<Stream>) else { return Ok(None) };
    let coding = reply.headers().get("content-encoding").ok().flatten().unwrap_or_default();
    let format = match (coding.as_str(), coding.to_ascii_lowercase().as_str()) {
        ("gzip" | "br", _) | (_, "" | "identity") => return Ok(Some(body)),
        (_, "gzip" | "x-gzip") => "gzip",
        (_, "deflate") => "deflate",
        _ => return Err(Unreadable::Coding.into()),
    };
    body.pipe_through(&DecompressionStream::new(format)).map(Some).map_err(broken)
}

/// Gives `chunk` to the stage, and adds what comes out to `out`.
async fn feed(
    stage: &mut Stage,
    chunk: Uint8Array,
    out: &mut Vec<Uint8Array>,
) -> Result<(), Refusal> {
    for start in (0..chunk.length()).step_by(PIECE_BYTES as usize) {
        let piece = chunk.subarray(start, start.saturating_add(PIECE_BYTES)).to_vec();
        out.extend(for_js(&stage.push(&piece).await?));
    }
    Ok(())
}

fn for_js(bytes: &[u8]) -> Option<Uint8Array> {
    (!bytes.is_empty()).then(|| bytes.into())
}

/// The whole body, once the steps have seen it; or a stream, if the stage lets go of it sooner.
async fn buffered(body: &Stream, mut stage: Stage, timeout_ms: u64) -> Result<JsValue, Refusal> {
    let reader = body.reader().map_err(broken)?;
    let mut released = Vec::<Uint8Array>::new();
    let read = async {
        let size = |released: &[Uint8Array]| released.iter().map(Uint8Array::length).sum::<u32>();
        while released.is_empty() || (stage.holds_back() && size(&released) <= MAX_HELD_BACK_BYTES)
        {
            let Some(chunk) = reader.next().await.map_err(broken)? else { return Ok(true) };
            feed(&mut stage, chunk, &mut released).await?;
        }
        Ok(false)
    };
    match platform().within(timeout_ms, read).await.unwrap_or(Err(Unreadable::Late.into())) {
        Ok(true) => {
            let start: Vec<u8> = released.iter().flat_map(Uint8Array::to_vec).collect();
            let rest = stage.finish().await?;
            Ok(for_js(&if start.is_empty() { rest } else { [start, rest].concat() }).into())
        }
        Ok(false) => {
            reader.release().map_err(broken)?;
            streamed(body, stage, released)
        }
        Err(refusal) => {
            reader.discard();
            stage.end().await;
            Err(refusal)
        }
    }
}

/// `first`, and then what the stage makes of `body`. JavaScript owns the callbacks, so they are
/// collected even if the client leaves mid-stream.
fn streamed(body: &Stream, stage: Stage, first: Vec<Uint8Array>) -> Result<JsValue, Refusal> {
    let shared = Rc::new(Cell::new(Some((stage, first))));
    let callback = |turn: fn(JsValue, JsValue) -> Turn| {
        let shared = shared.clone();
        let call = move |a, b| drive(Box::pin(take_turn(shared.clone(), turn(a, b))));
        Closure::<dyn Fn(JsValue, JsValue) -> Result<JsValue, JsValue>>::new(call).into_js_value()
    };
    let transform = TransformStream::new(&js::object(&[
        (
            "start",
            &callback(|to, _| {
                Turn::Send(Some(Uint8Array::new_with_length(0).into()), to.unchecked_into())
            }),
        ),
        ("transform", &callback(|chunk, to| Turn::Send(Some(chunk), to.unchecked_into()))),
        ("flush", &callback(|to, _| Turn::Send(None, to.unchecked_into()))),
        ("cancel", &callback(|_, _| Turn::BreakOff)),
    ]));
    body.pipe_through(&transform).map(JsValue::from).map_err(broken)
}

enum Turn {
    /// A chunk, or the end.
    Send(Option<JsValue>, Controller),
    BreakOff,
}

/// The stage, and what it has let out that is not yet sent. It is empty during a turn, and after the last.
type Shared = Rc<Cell<Option<(Stage, Vec<Uint8Array>)>>>;

async fn take_turn(shared: Shared, turn: Turn) -> Result<(), JsValue> {
    let Some((mut stage, mut out)) = shared.take() else { return Ok(()) };
    let mut sent = Ok(());
    if let Turn::Send(chunk, controller) = turn {
        let is_last = chunk.is_none();
        let taken = match chunk {
            Some(chunk) if ArrayBuffer::is_view(&chunk) => {
                feed(&mut stage, chunk.unchecked_into(), &mut out).await
            }
            Some(_) => Err(Unreadable::Broken.into()),
            None => stage.finish().await.map(|rest| out.extend(for_js(&rest))),
        };
        sent = taken.map_err(|refusal| JsError::from(refusal).into());
        sent = sent.and_then(|()| out.drain(..).try_for_each(|bytes| controller.enqueue(&bytes)));
        if stage.has_failed() {
            sent = sent.and(controller.terminate());
        } else if sent.is_ok() && !is_last {
            shared.set(Some((stage, out)));
            return Ok(());
        }
    }
    stage.end().await;
    sent
}

/// Runs `work`, and returns a promise only if it has to wait. A stream outlives the task that made
/// it, and wasm-bindgen's executor hangs for good once a request is killed inside it.
fn drive(mut work: BoxFuture<'static, Result<(), JsValue>>) -> Result<JsValue, JsValue> {
    struct Resolves(Function);
    impl Wake for Resolves {
        fn wake(self: Arc<Self>) {
            let _ = self.0.call0(&JsValue::UNDEFINED);
        }
    }
    let mut poll = |waker: &Waker| work.as_mut().poll(&mut Context::from_waker(waker));
    if let Poll::Ready(done) = poll(Waker::noop()) {
        return done.map(|()| JsValue::UNDEFINED);
    }
    let mut waker = Waker::noop().clone();
    let woken = Promise::new(&mut |resolve, _| waker = Arc::new(Resolves(resolve)).into());
    if let Poll::Ready(done) = poll(&waker) {
        return done.map(|()| JsValue::UNDEFINED);
    }
    let again = Closure::once_into_js(move || drive(work));
    Ok(woken.unchecked_ref::<Thenable>().then(&again, &JsValue::UNDEFINED))
}
