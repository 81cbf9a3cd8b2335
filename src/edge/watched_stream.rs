//! Ends a streamed reply when its caller is blocked.

use std::cell::Cell;
use std::pin::pin;
use std::rc::Rc;

use wasm_bindgen::prelude::*;
use worker::web_sys;

use super::js::{self, AnyResponse, Controller, Stream, TransformStream};
use super::origin::Origin;
use super::wait::outcome;
use crate::gate::Listener;
use crate::http::has_media_type;
use crate::platform::Platform;
use crate::reply::is_event_stream;

/// Besides event streams, the types that are made to go on without end.
const OTHER_STREAMS: [&str; 6] = [
    "application/json-seq",
    "application/jsonl",
    "application/ndjson",
    "application/stream+json",
    "application/x-ndjson",
    "multipart/x-mixed-replace",
];

fn is_stream(content_type: &str) -> bool {
    is_event_stream(content_type) || OTHER_STREAMS.iter().any(|it| has_media_type(content_type, it))
}

/// `reply` itself, unless it is a stream. Its bytes do not pass through WASM.
pub(super) fn watched(
    reply: web_sys::Response,
    listener: Listener,
    platform: &Platform,
    origin: &impl Origin,
) -> Result<web_sys::Response, JsValue> {
    let streams = reply.headers().get("content-type")?.is_some_and(|it| is_stream(&it));
    let Some(body) = streams.then(|| reply.body()).flatten() else { return Ok(reply) };

    let started = Rc::new(Cell::new(None));
    let keep = started.clone();
    let start = Closure::once_into_js(move |controller: Controller| keep.set(Some(controller)));
    let valve = TransformStream::new(&js::object(&[("start", &start)]));
    let controller: Controller = started.take().ok_or(JsValue::NULL)?;
    let piped = body.unchecked_ref::<Stream>().pipe_to(&valve.writable())?;

    let (platform, own) = (platform.clone(), JsValue::clone(&controller));
    let watch = async move {
        let mut ended = pin!(outcome(piped));
        while platform.within(Listener::CHECK_EVERY_MS, ended.as_mut()).await.is_none() {
            if listener.is_blocked_now().await {
                // The client's side ends, and the origin's is cancelled.
                let _ = own.unchecked_ref::<Controller>().terminate();
                return;
            }
        }
    };
    origin.watch(Box::pin(watch), &controller);

    let watched: web_sys::Response = AnyResponse::new(&valve.readable(), &reply)?.unchecked_into();
    let headers = watched.headers();
    headers.delete("content-length")?;
    // The runtime has undone these, and would hold events back to apply them again.
    if matches!(headers.get("content-encoding")?.as_deref(), Some("gzip" | "br")) {
        headers.delete("content-encoding")?;
    }
    Ok(watched)
}
