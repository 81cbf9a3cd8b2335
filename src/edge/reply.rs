//! Applies an admission's list filter and session binding to the origin's reply.

use std::cell::RefCell;
use std::rc::Rc;

use wasm_bindgen::prelude::*;
use worker::js_sys::Uint8Array;
use worker::web_sys;

use super::js::{self, AnyResponse, Controller, DecompressionStream, Stream, TransformStream};
use crate::mcp::{EventFilter, ListFilter, MAX_LIST_BYTES, ReplyKind, unreadable};
use crate::policy::Limits;
use crate::{Admission, Refusal};

/// Headers that describe the unfiltered bytes, or would let a shared cache keep the filtered ones.
const OUTDATED_BY_FILTERING: [&str; 14] = [
    "cdn-cache-control",
    "cloudflare-cdn-cache-control",
    "content-digest",
    "content-encoding",
    "content-length",
    "content-range",
    "digest",
    "etag",
    "expires",
    "last-modified",
    "repr-digest",
    "signature",
    "signature-input",
    "surrogate-control",
];

/// The reply for the client. One that needs no change is returned as it is, and streams.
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
    let header = |name| reply.headers().get(name).ok().flatten();
    let content_type = header("content-type").unwrap_or_default();
    let filter = admission
        .filter
        .as_ref()
        .map(|filter| (filter, filter.kind(reply.status(), &content_type)));
    let filter = filter.filter(|(_, kind)| *kind != ReplyKind::Untouched);
    let session = admission
        .session
        .as_ref()
        .and_then(|session| Some(session.bind(&header("mcp-session-id")?)));
    let js_fault = |error| unreadable(&js::message(error));
    let body: JsValue = match filter {
        None if session.is_none() => return Ok(reply),
        None => reply.body().into(),
        Some((filter, ReplyKind::Json)) => {
            let read = js::read_body(decoded(&reply)?, MAX_LIST_BYTES);
            let read = super::platform().within(limits.origin_timeout_ms, read).await;
            let bytes = read.ok_or_else(|| unreadable("it did not arrive in time"))?;
            let bytes = bytes.map_err(|fault| unreadable(&js::describe(fault, MAX_LIST_BYTES)))?;
            Uint8Array::from(filter.json(&bytes)?.as_slice()).into()
        }
        Some((filter, _)) => {
            let events = decoded(&reply)?.map(|body| body.pipe_through(&event_transform(filter)));
            events.transpose().map_err(js_fault)?.into()
        }
    };
    let changed: web_sys::Response =
        AnyResponse::new(&body, &reply).map_err(js_fault)?.unchecked_into();
    let headers = changed.headers();
    if let Some(id) = session {
        headers.set("mcp-session-id", &id).map_err(js_fault)?;
    }
    if filter.is_some() {
        OUTDATED_BY_FILTERING.iter().try_for_each(|name| headers.delete(name)).map_err(js_fault)?;
        headers.set("cache-control", "private, no-store, no-transform").map_err(js_fault)?;
    }
    Ok(changed)
}

/// The runtime undoes `gzip` and `br` by itself, when they are spelled just so.
fn decoded(reply: &web_sys::Response) -> Result<Option<Stream>, Refusal> {
    let Some(body) = reply.body().map(JsCast::unchecked_into::<Stream>) else { return Ok(None) };
    let coding = reply.headers().get("content-encoding").ok().flatten().unwrap_or_default();
    let format = match (coding.as_str(), coding.to_ascii_lowercase().as_str()) {
        ("gzip" | "br", _) | (_, "" | "identity") => return Ok(Some(body)),
        (_, "gzip" | "x-gzip") => "gzip",
        (_, "deflate") => "deflate",
        _ => return Err(unreadable("its Content-Encoding is not gzip, br or deflate")),
    };
    body.pipe_through(&DecompressionStream::new(format))
        .map(Some)
        .map_err(|error| unreadable(&js::message(error)))
}

/// JavaScript owns the callbacks, so they are collected even if the client leaves mid-stream.
fn event_transform(filter: &ListFilter) -> TransformStream {
    fn send(bytes: &[u8], controller: &Controller) -> Result<(), JsValue> {
        if bytes.is_empty() { Ok(()) } else { controller.enqueue(&Uint8Array::from(bytes)) }
    }
    let events = Rc::new(RefCell::new(EventFilter::new(filter.clone())));
    let at_end = events.clone();
    let transform = Closure::<dyn Fn(Vec<u8>, Controller) -> Result<(), JsValue>>::new(
        move |chunk: Vec<u8>, controller: Controller| {
            let bytes = events.borrow_mut().push(&chunk);
            send(&bytes, &controller)?;
            if events.borrow().has_failed() {
                controller.terminate();
            }
            Ok(())
        },
    );
    let flush =
        Closure::<dyn Fn(Controller) -> Result<(), JsValue>>::new(move |controller: Controller| {
            let bytes = at_end.borrow_mut().finish();
            send(&bytes, &controller)
        });
    TransformStream::new(&js::object(&[
        ("transform", &transform.into_js_value()),
        ("flush", &flush.into_js_value()),
    ]))
}
