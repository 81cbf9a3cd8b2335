//! A verdict as JavaScript gets it. Each crosses as one string, which costs less than setting each
//! property would. `js/src/verdict.ts` reads those that are lines.

use serde::Serialize;
use wasm_bindgen::prelude::*;
use worker::js_sys::JSON;

use crate::edge::js;
use crate::gate::Audit;
use crate::http::Response;
use crate::signature::Coverage;
use crate::{Admission, VerifiedSigner};

#[wasm_bindgen(typescript_custom_section)]
const TYPES: &str = r#"
/** The gate answers the request itself. */
export interface Answer {
  kind: "answer";
  status: number;
  headers: [name: string, value: string][];
  body: string;
}

/** The request goes to the origin. */
export interface Forward {
  kind: "forward";
  url: string;
  /** Headers to remove. */
  remove: string[];
  /** Headers to set after that. */
  set: [name: string, value: string][];
  skipsCache: boolean;
}

/** What a host must know to finish an admitted request without WASM. */
export interface Admitted {
  /** Whether the reply may hold something that the caller must not see as it is. */
  replyNeedsEditing: boolean;
  /** A 200 that has none of these headers passes as it is. If there are none, Rust must see every reply. */
  passesUnless: string[];
  /** The audit line, with no duration and a status of 0. */
  audit: string;
}

/** A signature has verified, and nothing more was asked. */
export interface Verified {
  kind: "verified";
  signer: Signer;
}

export interface Signer {
  keyid: string;
  label: string;
  signatureAgent: string | null;
  contentDigestVerified: boolean;
}

export type Verdict = Answer | Forward | Verified;
/** The string holds a `Forward`. */
export type PackedVerdict = Answer | string | Verified;
"#;

#[derive(Serialize)]
#[serde(tag = "kind", rename = "answer")]
struct Answer<'a> {
    status: u16,
    headers: &'a [(String, String)],
    body: &'a str,
}

pub(super) fn answer(response: &Response) -> Result<JsValue, JsValue> {
    let body = &String::from_utf8_lossy(&response.body);
    let answer = Answer { status: response.status, headers: &response.headers, body };
    JSON::parse(&serde_json::to_string(&answer).map_err(|error| error.to_string())?)
}

/// A flag, a list of names, and the audit line.
pub(super) fn admitted(admission: &Admission, audit: &Audit) -> String {
    let passes_unless = admission.reply_passes_unless().unwrap_or_default().join(" ");
    [flag(admission.reply_needs_editing()), &passes_unless, &audit.line(0)].join("\n")
}

fn flag(is_on: bool) -> &'static str {
    if is_on { "1" } else { "" }
}

/// The URL, a flag, a list of names, then each header's name and its value.
pub(super) fn forward(admission: &Admission) -> Result<String, JsValue> {
    let remove = admission.remove.join(" ");
    let mut lines = Vec::with_capacity(3 + 2 * admission.set.len());
    lines.extend([admission.url.as_str(), flag(admission.skips_cache()), &remove]);
    for (name, value) in &admission.set {
        lines.extend([name.as_ref(), value.as_str()]);
    }
    let packed = lines.join("\n");
    // No header may hold a line feed. Here one would make a header of its own.
    if memchr::memchr_iter(b'\n', packed.as_bytes()).count() >= lines.len() {
        return Err("a header for the origin holds a line feed".into());
    }
    Ok(packed)
}

pub(super) fn verified(by: &VerifiedSigner) -> JsValue {
    js::object(&[("kind", &"verified".into()), ("signer", &signer(by))])
}

pub(super) fn signer(signer: &VerifiedSigner) -> JsValue {
    js::object(&[
        ("keyid", &signer.keyid().into()),
        ("label", &signer.label().into()),
        ("signatureAgent", &signer.key_set_url().map_or(JsValue::NULL, JsValue::from)),
        ("contentDigestVerified", &(signer.digest == Coverage::Covered).into()),
    ])
}
