//! The Workers runtime as a [`Platform`].

use wasm_bindgen::prelude::*;
use worker::js_sys::{Date, Uint8Array};
use worker::wasm_bindgen_futures::JsFuture;
use worker::web_sys;

use super::js;
use crate::http::Response;
use crate::platform::{BoxFuture, Clock, Fetch, Fetcher, Hasher, Platform};
use crate::signature::DigestAlg;

/// WebCrypto hashes several times faster than WASM, but each call has a fixed cost.
const NATIVE_HASH_BYTES: usize = 8192;

/// The runtime's clock, `fetch` and WebCrypto.
pub fn platform() -> Platform {
    Platform::new(Runtime, Runtime).with_hasher(Runtime)
}

struct Runtime;

impl Clock for Runtime {
    fn now_ms(&self) -> u64 {
        Date::now() as u64
    }

    fn sleep(&self, ms: u64) -> BoxFuture<'_, ()> {
        Box::pin(js::sleep(ms))
    }
}

/// Closes the connection when the fetch ends, by whatever route: a deadline drops the future.
struct AbortOnDrop(web_sys::AbortController);

impl Drop for AbortOnDrop {
    fn drop(&mut self) {
        self.0.abort();
    }
}

impl Fetcher for Runtime {
    fn get<'a>(&'a self, fetch: Fetch<'a>) -> BoxFuture<'a, Result<Response, String>> {
        Box::pin(async move {
            let unreachable = |_| "it could not be reached".to_owned();
            let abort = AbortOnDrop(web_sys::AbortController::new().map_err(unreachable)?);
            let headers = [("Accept", fetch.accept), ("User-Agent", "webmcp-gate")].into_iter();
            let headers =
                js::header_list(headers.chain(fetch.etag.map(|etag| ("If-None-Match", etag))));
            let init = js::object(&[
                ("headers", &headers),
                ("redirect", &"manual".into()),
                ("signal", &abort.0.signal()),
            ]);
            let response = JsFuture::from(js::fetch(fetch.url, &init).map_err(unreachable)?).await;
            let response: web_sys::Response = response.map_err(unreachable)?.unchecked_into();
            let body =
                response.body().filter(|_| response.status() == 200).map(JsCast::unchecked_into);
            let body = js::read_body(body, fetch.max_bytes)
                .await
                .map_err(|fault| js::describe(fault, fetch.max_bytes))?;
            Ok(Response {
                status: response.status(),
                headers: js::header_pairs(response.headers()),
                body,
            })
        })
    }
}

impl Hasher for Runtime {
    fn digest<'a>(&'a self, alg: DigestAlg, bytes: &'a [u8]) -> BoxFuture<'a, Vec<u8>> {
        Box::pin(async move {
            let name = if alg == DigestAlg::Sha256 { "SHA-256" } else { "SHA-512" };
            if bytes.len() >= NATIVE_HASH_BYTES
                && let Ok(promise) = js::digest(name, bytes)
                && let Ok(digest) = JsFuture::from(promise).await
            {
                return Uint8Array::new(&digest).to_vec();
            }
            alg.digest(bytes)
        })
    }
}
