//! A verdict as JavaScript gets it. Each crosses as one string, which costs less than setting each
//! property would. `js/src/verdict.ts` reads those that are lines.

use serde::Serialize;
use wasm_bindgen::prelude::*;
use worker::js_sys::JSON;

use crate::edge::js;
use crate::gate::Audit;
use crate::http::Response;
use crate::reply::LIFETIME_HEADERS;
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

/// A reply that has one of these never passes unseen.
#[wasm_bindgen(js_name = headersToPlanFor)]
pub fn headers_to_plan_for() -> Vec<String> {
    LIFETIME_HEADERS.map(str::to_owned).into()
}

/// Two flags and the start of the audit line, then all that [`forward`] has.
pub(super) fn sent(admission: &Admission, audit: &Audit) -> Result<String, JsValue> {
    let mut lines = String::with_capacity(1024);
    lines.push_str(flag(admission.reply_needs_editing()));
    lines.push('\n');
    lines.push_str(flag(admission.reply_may_pass()));
    lines.push('\n');
    audit.start_line(&mut lines);
    lines.push('\n');
    push_forward(lines, admission)
}

/// The URL, a flag, a list of names, then each header's name and its value.
pub(super) fn forward(admission: &Admission) -> Result<String, JsValue> {
    push_forward(String::with_capacity(512), admission)
}

fn push_forward(mut lines: String, admission: &Admission) -> Result<String, JsValue> {
    let start = lines.len();
    lines.push_str(&admission.url);
    let mut push = |line: &str| {
        lines.push('\n');
        lines.push_str(line);
    };
    push(flag(admission.skips_cache()));
    push(&admission.remove.join(" "));
    for (name, value) in &admission.set {
        push(name);
        push(value);
    }
    // No header may hold a line feed. Here one would make a header of its own.
    let added = lines.as_bytes().get(start..).unwrap_or_default();
    if memchr::memchr_iter(b'\n', added).count() != 2 + 2 * admission.set.len() {
        return Err("a header for the origin holds a line feed".into());
    }
    Ok(lines)
}

fn flag(is_on: bool) -> &'static str {
    if is_on { "1" } else { "" }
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
