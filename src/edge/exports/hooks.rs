//! The options of the JavaScript API that are not policy, and how they go into a gate.

use std::cell::Cell;
use std::future::ready;
use std::rc::Rc;

use wasm_bindgen::prelude::*;
use worker::js_sys::{Array, Function};

use super::callbacks::{Callback, GetAndPut};
use crate::AgentDirectory;
use crate::directory::ComposedDirectory;
use crate::edge::js;
use crate::gate::Builder;
use crate::metering::{DEFAULT_LIMITER, Nonce, NonceStore, StoreError};
use crate::platform::{BoxFuture, Clock, Platform};

#[wasm_bindgen(typescript_custom_section)]
const TYPES: &str = r#"
/** No function here may run a user's code before it returns. */
export interface Hooks {
  blockAll: boolean;
  /** A fixed time, in seconds. */
  now: number | undefined;
  /** Whether the nonce is new. With it, `hasNonce` and `putNonce` are not used. */
  claimNonce?: (key: string, ttlSeconds: number) => Promise<boolean>;
  hasNonce?: (key: string) => Promise<boolean>;
  putNonce?: (key: string, ttlSeconds: number) => Promise<true>;
  allowCall?: (key: string) => Promise<boolean>;
  /** In place of the policy's directory. A number is one of the gate's `directoryPolicies`. */
  directories?: (number | ((signer: Signer) => Promise<string | null>))[];
  extractTools?: (rawBody: string) => Promise<string[]>;
  /** Each claim's name and then its value, or `null` for a bad token. */
  verifyKya?: (token: string) => Promise<string[] | null>;
}
"#;

#[wasm_bindgen]
extern "C" {
    #[wasm_bindgen(typescript_type = "Hooks")]
    pub type Hooks;
    #[wasm_bindgen(method, getter, js_name = blockAll)]
    pub fn block_all(this: &Hooks) -> bool;
    #[wasm_bindgen(method, getter)]
    fn now(this: &Hooks) -> Option<f64>;
    #[wasm_bindgen(method, getter, js_name = claimNonce)]
    fn claim_nonce(this: &Hooks) -> Option<Function>;
    #[wasm_bindgen(method, getter, js_name = hasNonce)]
    fn has_nonce(this: &Hooks) -> Option<Function>;
    #[wasm_bindgen(method, getter, js_name = putNonce)]
    fn put_nonce(this: &Hooks) -> Option<Function>;
    #[wasm_bindgen(method, getter, js_name = allowCall)]
    fn allow_call(this: &Hooks) -> Option<Function>;
    #[wasm_bindgen(method, getter)]
    fn directories(this: &Hooks) -> Option<Array>;
    #[wasm_bindgen(method, getter, js_name = extractTools)]
    fn extract_tools(this: &Hooks) -> Option<Function>;
    #[wasm_bindgen(method, getter, js_name = verifyKya)]
    fn verify_kya(this: &Hooks) -> Option<Function>;
}

impl Hooks {
    /// `platform`, with its clock stopped if `now` is set.
    pub(super) fn timed(&self, platform: &Platform) -> Platform {
        match self.now() {
            Some(now) => Platform { clock: Rc::new(Stopped(now)), ..platform.clone() },
            None => platform.clone(),
        }
    }

    /// Each part replaces any that `builder` has. `listed` are the directories that numbers name.
    pub(super) fn apply(
        &self,
        mut builder: Builder,
        platform: &Platform,
        listed: &[Rc<dyn AgentDirectory>],
    ) -> Builder {
        let timeout_ms = builder.policy().limits().store_timeout_ms;
        let callback = |function| Callback { function, platform: platform.clone(), timeout_ms };
        if let Some(claim) = self.claim_nonce() {
            builder = builder.nonce_store(callback(claim));
        } else if let Some((get, put)) = self.has_nonce().zip(self.put_nonce()) {
            builder = builder.nonce_log(GetAndPut { get: callback(get), put: callback(put) });
        }
        if let Some(allow) = self.allow_call() {
            builder = builder.rate_limiter(DEFAULT_LIMITER, callback(allow));
        }
        if let Some(directories) = self.directories() {
            let part = |part: JsValue| match part.as_f64() {
                Some(index) => listed.get(index as usize).cloned(),
                None => Some(Rc::new(callback(part.unchecked_into())) as Rc<dyn AgentDirectory>),
            };
            let parts = directories.iter().filter_map(part).collect();
            builder = builder.directory(ComposedDirectory(parts));
        }
        if let Some(extract) = self.extract_tools() {
            builder = builder.tool_extractor(callback(extract));
        }
        if let Some(verify) = self.verify_kya() {
            builder = builder.kya_verifier(callback(verify));
        }
        if self.block_all() { builder.block_all(true) } else { builder }
    }
}

/// Seconds since the Unix epoch. Deadlines still pass.
struct Stopped(f64);

impl Clock for Stopped {
    fn now_ms(&self) -> u64 {
        (self.0 * 1000.0) as u64
    }

    fn sleep(&self, ms: u64) -> BoxFuture<'_, ()> {
        Box::pin(js::sleep(ms))
    }
}

/// Leaves replays to the record in memory, which stands in front of every store.
pub(super) struct NoStore;

impl NonceStore for NoStore {
    fn claim<'a>(&'a self, _: &'a Nonce) -> BoxFuture<'a, Result<bool, StoreError>> {
        thread_local! {
            static HAS_WARNED: Cell<bool> = const { Cell::new(false) };
        }
        if !HAS_WARNED.replace(true) {
            worker::console_warn!(
                "webmcp-gate: there is no nonceStore, so a replay is refused only by the process that saw the first request."
            );
        }
        Box::pin(ready(Ok(true)))
    }
}
