//! A host's way to its origin, and the questions that the gate puts to it for itself.

use wasm_bindgen::prelude::*;
use worker::js_sys::{Promise, Uint8Array};
use worker::web_sys;

use super::js;
use super::reply::decoded;
use super::wait::outcome;
use crate::gate::Audit;
use crate::http::Response;
use crate::platform::{BoxFuture, FetchError, Platform};
use crate::policy::Limits;
use crate::purchase::OriginClient;
use crate::{Admission, Request};

const MAX_ANSWER_BYTES: usize = 2 << 20;

pub(super) trait Origin {
    /// Sends the request as `admission` says, with this body. Gives the promise of a `Response`.
    /// `audit` is for a host that writes the line itself.
    fn send(
        &self,
        admission: &Admission,
        audit: &Audit,
        body: &JsValue,
    ) -> Result<Promise, JsValue>;

    /// As [`Self::send`], for a request of the gate's own. Nothing of the client's is added to it.
    fn ask(&self, request: &Request<'_>, body: &JsValue) -> Result<Promise, JsValue>;

    /// Runs `watch` for as long as `stream` is open. Under `waitUntil` it would keep the origin's
    /// stream open for a client that has left.
    fn watch(&self, watch: BoxFuture<'static, ()>, stream: &js::Controller);

    /// Whether the host has seen for itself that the reply needs no change.
    fn reply_passes(&self) -> bool {
        false
    }

    /// Stops what was sent. On Workers the runtime does that when the request ends.
    fn abort(&self) {}
}

pub(super) struct OwnQuestions<'a, O> {
    pub origin: &'a O,
    pub platform: Platform,
    pub limits: Limits,
}

/// Lets go of an answer however its reading ends: a deadline drops the future.
struct CancelOnDrop(js::Reader);

impl Drop for CancelOnDrop {
    fn drop(&mut self) {
        self.0.discard();
    }
}

impl<O: Origin> OriginClient for OwnQuestions<'_, O> {
    fn ask<'a>(
        &'a self,
        request: &'a Request<'a>,
        is_enough: &'a mut dyn FnMut(&Response) -> bool,
    ) -> BoxFuture<'a, Result<Response, FetchError>> {
        Box::pin(async move {
            let body = if request.body.is_empty() {
                JsValue::NULL
            } else {
                Uint8Array::from(request.body).into()
            };
            let sent = async { outcome(self.origin.ask(request, &body)?).await };
            let reply: web_sys::Response =
                sent.await.map_err(|_| FetchError::Unreachable)?.unchecked_into();
            let headers = js::header_pairs(reply.headers());
            let mut response = Response { status: reply.status(), headers, body: Vec::new() };
            let Some(body) = decoded(&reply).map_err(|_| FetchError::BrokenBody)? else {
                return Ok(response);
            };
            let reader = CancelOnDrop(body.reader().map_err(|_| FetchError::BrokenBody)?);
            let mut room = self.platform.room(self.limits.origin_timeout_ms);
            while let Some(chunk) = reader.0.next().await.map_err(|_| FetchError::BrokenBody)? {
                let size = response.body.len().saturating_add(chunk.length() as usize);
                if size > MAX_ANSWER_BYTES {
                    return Err(FetchError::TooLarge(MAX_ANSWER_BYTES));
                }
                // The bytes, and the message that is found in them.
                room.hold(2 * size as u64).map_err(|_| FetchError::NoRoom)?;
                response.body.extend(chunk.to_vec());
                if is_enough(&response) {
                    break;
                }
            }
            Ok(response)
        })
    }
}
