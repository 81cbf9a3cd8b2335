//! MCP 2026-07-28 mirrors the method and the name into headers. They must agree with the body.

use base64::Engine;
use base64::engine::general_purpose::STANDARD;

use crate::text::quote;
use crate::{Reason, Refusal, Request};

pub(super) const HEADER_MISMATCH: i32 = -32020;

/// Compares the headers with one message. `name` is `None` for a method that mirrors none.
pub(super) fn check(
    request: &Request<'_>,
    method: Option<&str>,
    name: Option<&str>,
    is_request: bool,
) -> Result<(), Refusal> {
    let mismatch = |why: String| {
        Err(Reason::RequestMalformed
            .because(format!("Header mismatch: {why}."))
            .with_rpc_code(HEADER_MISMATCH))
    };
    let required = is_request
        && request.headers.get("mcp-protocol-version").is_some_and(|v| v == "2026-07-28");
    match request.headers.get("mcp-method") {
        Some(sent) if Some(&*sent) != method => {
            return mismatch(format!(
                "Mcp-Method is {}, which is not the body's method",
                quote(&sent)
            ));
        }
        None if required => return mismatch("MCP 2026-07-28 requires Mcp-Method".into()),
        _ => {}
    }
    let Some(name) = name else { return Ok(()) };
    match request.headers.get("mcp-name") {
        Some(sent) if !spells(&sent, name) => {
            mismatch(format!("Mcp-Name is {}, but the body names {}", quote(&sent), quote(name)))
        }
        None if required => mismatch("MCP 2026-07-28 requires Mcp-Name".into()),
        _ => Ok(()),
    }
}

fn spells(sent: &str, name: &str) -> bool {
    match sent.strip_prefix("=?base64?").and_then(|rest| rest.strip_suffix("?=")) {
        Some(encoded) => STANDARD.decode(encoded).is_ok_and(|decoded| decoded == name.as_bytes()),
        None => sent == name,
    }
}
