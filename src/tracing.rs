//! The ids by which one request is found in the gate's log, the origin's and the caller's.

use std::cell::RefCell;

use crate::Request;
use crate::json::scan;
use crate::mcp::Intent;

/// On each refusal, and on each request that the origin gets.
pub(crate) const REQUEST_ID_HEADER: &str = "Gate-Request-Id";
const REQUEST_ID_BYTES: usize = 8;
/// On Workers a draw is a call into JavaScript, so one serves many requests.
const IDS_PER_DRAW: usize = 64;
/// A larger body is not gone through once more for its trace.
const MAX_SEARCHED_BYTES: usize = 16 * 1024;

thread_local! {
    static UNUSED_RANDOM_BYTES: RefCell<Vec<u8>> = const { RefCell::new(Vec::new()) };
}

/// Sixteen random hex digits. It is empty where there is no randomness, as in a Worker's start-up.
pub(crate) fn new_request_id() -> String {
    UNUSED_RANDOM_BYTES.with_borrow_mut(|bytes| {
        if bytes.is_empty() {
            bytes.resize(REQUEST_ID_BYTES * IDS_PER_DRAW, 0);
            if getrandom::fill(bytes).is_err() {
                bytes.clear();
            }
        }
        let mut id = String::with_capacity(2 * REQUEST_ID_BYTES);
        for byte in bytes.drain(bytes.len().saturating_sub(REQUEST_ID_BYTES)..) {
            for digit in [byte >> 4, byte & 15] {
                id.push(char::from_digit(digit.into(), 16).unwrap_or_default());
            }
        }
        id
    })
}

/// The trace that the header `traceparent` names.
pub(crate) fn trace_in_head(request: &Request<'_>) -> Option<String> {
    trace_id(&request.headers.get("traceparent")?)
}

/// The first trace that a message's `_meta` names, which is where MCP carries it.
pub(crate) fn trace_in_body(intent: &Intent<'_>) -> Option<String> {
    let is_searched = intent.messages > 0 && intent.body.len() <= MAX_SEARCHED_BYTES;
    // Setting up a search for the word would cost more than this does.
    let is_meta = |at: usize| intent.body.get(at..).is_some_and(|rest| rest.starts_with(b"_meta"));
    let has_meta = || memchr::memchr_iter(b'_', intent.body).any(is_meta);
    if !is_searched || !has_meta() || memchr::memmem::find(intent.body, b"traceparent").is_none() {
        return None;
    }
    let mut found = None;
    intent.visit_params(|params| {
        found = found.take().or_else(|| {
            let parent = scan::member(scan::member(params, "_meta")?, "traceparent")?;
            trace_id(&scan::string(parent)?)
        });
        scan::skip(params)
    });
    found
}

/// W3C Trace Context, section 3.2. A later version may have more parts.
fn trace_id(traceparent: &str) -> Option<String> {
    let mut parts = traceparent.split('-');
    let mut hex = |digits: usize| {
        let is_hex = |part: &str| part.bytes().all(|it| matches!(it, b'0'..=b'9' | b'a'..=b'f'));
        parts.next().filter(|part| part.len() == digits && is_hex(part))
    };
    let (version, trace, parent, _flags) = (hex(2)?, hex(32)?, hex(16)?, hex(2)?);
    let is_set = |id: &str| id.bytes().any(|digit| digit != b'0');
    let ends_rightly = version != "00" || parts.next().is_none();
    (version != "ff" && is_set(trace) && is_set(parent) && ends_rightly).then(|| trace.to_owned())
}
