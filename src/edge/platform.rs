//! The Workers runtime as a [`Platform`].

use std::rc::Rc;

use worker::js_sys::{Date, Uint8Array};

use super::js;
use super::outbound::send_with;
use super::wait::outcome;
use super::webcrypto::WebCrypto;
use crate::http::Response;
use crate::memory_budget::MemoryBudget;
use crate::platform::{BoxFuture, Clock, FetchError, Hasher, HttpClient, Outbound, Platform};
use crate::policy::Limits;
use crate::signature::DigestAlg;

/// WebCrypto hashes several times faster than WASM, but each call has a fixed cost.
const NATIVE_HASH_BYTES: usize = 8192;

thread_local! {
    /// The isolate's memory is one, however many gates it holds.
    static BUDGET: MemoryBudget = MemoryBudget::default();
}

/// The runtime's clock, `fetch` and WebCrypto.
pub fn platform() -> Platform {
    platform_for(&Limits::default())
}

/// As [`platform`], with the memory budget that `limits` allow.
pub(super) fn platform_for(limits: &Limits) -> Platform {
    let base = Platform {
        clock: Rc::new(Runtime),
        hasher: Rc::new(Runtime),
        checker: Some(Rc::new(WebCrypto)),
        budget: BUDGET.with(MemoryBudget::clone),
        ..Platform::offline(0)
    };
    let base = base.under(limits);
    Platform { http: Rc::new(RuntimeFetch(base.clone())), ..base }
}

pub(super) fn now_ms() -> u64 {
    Date::now() as u64
}

struct Runtime;

impl Clock for Runtime {
    fn now_ms(&self) -> u64 {
        now_ms()
    }

    fn sleep(&self, ms: u64) -> BoxFuture<'_, ()> {
        Box::pin(js::sleep(ms))
    }
}

/// The runtime's `fetch`, which draws on this platform's budget.
struct RuntimeFetch(Platform);

impl HttpClient for RuntimeFetch {
    fn send<'a>(&'a self, request: Outbound<'a>) -> BoxFuture<'a, Result<Response, FetchError>> {
        Box::pin(send_with(&js::fetch, request, &self.0))
    }
}

impl Hasher for Runtime {
    fn digest<'a>(&'a self, alg: DigestAlg, bytes: &'a [u8]) -> BoxFuture<'a, Vec<u8>> {
        Box::pin(async move {
            let name = if alg == DigestAlg::Sha256 { "SHA-256" } else { "SHA-512" };
            if bytes.len() >= NATIVE_HASH_BYTES
                && let Ok(promise) = js::digest(name, bytes)
                && let Ok(digest) = outcome(promise).await
            {
                return Uint8Array::new(&digest).to_vec();
            }
            alg.digest(bytes)
        })
    }
}
