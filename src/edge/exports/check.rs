//! The check that the build runs on a policy.

use wasm_bindgen::prelude::*;

use crate::Policy;

/// The warnings for a policy file. It throws if the file has an error.
#[wasm_bindgen(js_name = policyWarnings)]
pub fn policy_warnings(bytes: &[u8]) -> Result<Vec<String>, JsError> {
    let policy = Policy::parse_for_worker(bytes)?;
    let now = crate::edge::platform::now_ms() / 1000;
    Ok([policy.warnings(), policy.key_warnings(bytes, now)].concat())
}
