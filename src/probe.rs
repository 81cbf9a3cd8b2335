//! The request that `doctor` sends in order to be refused, and how the gate knows it.
//!
//! A probe has no mark, since a stranger could put a mark on any request. It is known by all that
//! it is: one fixed request for the list of tools, with no room for a credential. Whoever imitates
//! it has tried nothing, and is still logged and counted. No decision depends on it.

use crate::signature::SignatureHeaders;
use crate::{Reason, Request};

/// The whole body of every probe.
pub const BODY: &str = r#"{"jsonrpc":"2.0","id":"webmcp-gate doctor","method":"tools/list"}"#;
/// The key with which a probe plays an unknown signer. It is no secret, so no policy lists it.
pub const SEED: &str = "d2VibWNwLWdhdGUgZG9jdG9yOiBub3QgYSBzZWNyZXQ=";
const KEYID: &str = "yWTfbVHXBA-1aRcjshA2MbYchoG80IGAs3VHLHVyTPI";

/// What `doctor` sends, and what proxies add. A policy may read a credential from any other header.
const HEADERS: &str = "accept accept-encoding connection content-digest content-length \
    content-type host signature signature-input user-agent \
    cdn-loop forwarded mf-original-hostname true-client-ip via x-forwarded-for x-forwarded-host \
    x-forwarded-port x-forwarded-proto x-real-ip x-request-id";

/// Whether this is a probe that has no credential, or is signed by [`SEED`] alone.
pub fn is_probe(request: &Request<'_>) -> bool {
    has_the_body(request)
        && request.headers.iter().all(|(name, _)| is_plain_header(&name.to_ascii_lowercase()))
        && (!request.is_signed() || names_only_the_key(request))
}

/// Whether this is the second copy of a probe that the user's own key signed. A nonce is looked at
/// only once its signature has verified, so nobody can guess at a credential this way.
pub fn is_replayed_probe(request: &Request<'_>, reason: Reason) -> bool {
    reason == Reason::NonceReplay && has_the_body(request)
}

fn has_the_body(request: &Request<'_>) -> bool {
    request.body == BODY.as_bytes() && request.method == "POST" && request.body_fault.is_none()
}

fn is_plain_header(name: &str) -> bool {
    // Cloudflare describes the visitor in `cf-*` headers. Those of Access hold credentials.
    HEADERS.split(' ').any(|plain| plain == name)
        || (name.starts_with("cf-") && !name.starts_with("cf-access-"))
}

fn names_only_the_key(request: &Request<'_>) -> bool {
    let Ok(headers) = SignatureHeaders::read(&request.headers) else { return false };
    let signatures = headers.parse(1).unwrap_or_default();
    signatures.first().is_some_and(|it| matches!(it.text("keyid"), Ok(Some(KEYID))))
}
