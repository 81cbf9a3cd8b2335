//! The gate's own signature on what it forwards.

use std::borrow::Cow;

use super::admission::Admission;
use crate::http::Headers;
use crate::routing::overrides::header_starts_with;
use crate::signature::{SignError, content_digest, digest_matches};
use crate::text::header_text;
use crate::{Request, Signer};

pub(crate) const GATE_LABEL: &str = "gate";

/// Why the gate cannot sign. It never contains key material.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum SignerError {
    /// `BOT_AUTH_SIGNING_KEY_SEED` is not a key.
    #[error("BOT_AUTH_SIGNING_KEY_SEED is unusable, as {0}")]
    Key(SignError),
    /// `BOT_AUTH_AGENT_FQDN` is not a host.
    #[error("BOT_AUTH_AGENT_FQDN is unusable, as {0}")]
    Agent(SignError),
    /// `BOT_AUTH_VALIDITY_SECS` is not a number of seconds.
    #[error("BOT_AUTH_VALIDITY_SECS is not a positive whole number")]
    Validity,
    /// This request cannot be signed.
    #[error("{0}")]
    Request(SignError),
    /// The caller's signatures have every label that the gate would use.
    #[error("the request has taken every label")]
    NoFreeLabel,
    /// Anything else, in words.
    #[error("{0}")]
    Other(String),
}

/// Tells the origin that a public request's body went by unread, and so has no digest.
///
/// `is_open_to_any_body` must hold: the signature then stands for this request with any body.
pub(crate) fn unread_body_header(
    request: &Request<'_>,
    is_open_to_any_body: impl FnOnce() -> bool,
) -> Option<(Cow<'static, str>, String)> {
    let may_have_body = !matches!(request.method, "GET" | "HEAD")
        && request.headers.get("content-length").is_none_or(|length| length != "0");
    (may_have_body && request.body.is_empty() && is_open_to_any_body())
        .then(|| ("Gate-Body-Unread".into(), "true".to_owned()))
}

/// Moves another protocol's `Signature` aside: nobody could read either if the two were joined.
pub(crate) fn move_foreign_signature(request: &Request<'_>, admission: &mut Admission) {
    let theirs = request.headers.get("signature").unwrap_or_default();
    admission.remove.push("signature".to_owned());
    admission.set.push(("Gate-Original-Signature".into(), header_text(&theirs).into_owned()));
}

/// The gate's own signature, appended after the agent's. `Signature-Agent` is left alone, since
/// the agent may have signed the whole field.
pub(crate) fn countersign(
    signer: &Signer,
    request: &Request<'_>,
    admission: &Admission,
    digest_is_right: bool,
    now: u64,
) -> Result<Vec<(String, String)>, SignerError> {
    let (mut added, forwarded) = (Vec::new(), admission.forward_headers(request));
    // An empty body may be one that is streamed unread, so it proves no digest.
    let holds_body = !request.body.is_empty() && !admission.drops_body;
    let covers_digest = match request.headers.get("content-digest") {
        Some(sent) => digest_is_right || (holds_body && digest_matches(&sent, request.body)),
        None if holds_body => {
            added.push((
                "Content-Digest".to_owned(),
                content_digest(admission.body.as_deref().unwrap_or(request.body)),
            ));
            true
        }
        None => false,
    };
    if let Some(agent) = signer.agent_header()
        && !["signature", "signature-input", "signature-agent"].iter().any(|it| forwarded.has(it))
    {
        added.push(("Signature-Agent".to_owned(), agent.to_owned()));
    }
    let ours = Headers::of(&added);
    let headers: Headers<'_> = forwarded.iter().chain(ours.iter()).collect();
    let mut names: Vec<_> = (headers.iter().map(|(name, _)| name.to_ascii_lowercase()))
        .filter(|name| {
            header_starts_with(name, "gate-")
                || (covers_digest && name == "content-digest")
                || ours.has(name)
        })
        .collect();
    names.sort_unstable();
    names.dedup();
    let covered: String = names.iter().map(|name| format!(" \"{name}\"")).collect();

    let theirs = |name: &str| forwarded.get(name).filter(|value| !value.is_empty());
    let is_taken = |label: &str| {
        let members =
            ["signature", "signature-input"].map(|name| theirs(name).unwrap_or_default()).join(",");
        members.split(',').any(|member| member.trim().split(['=', ';']).next() == Some(label))
    };
    let labels =
        std::iter::once(GATE_LABEL.to_owned()).chain((2..10).map(|n| format!("{GATE_LABEL}{n}")));
    let label =
        labels.into_iter().find(|label| !is_taken(label)).ok_or(SignerError::NoFreeLabel)?;
    let outgoing = Request::new(request.method, &admission.url, headers, &[])
        .map_err(|refusal| SignerError::Request(refusal.into()))?;
    let signed =
        signer.sign_request(&outgoing, &label, &covered, now).map_err(SignerError::Request)?;
    added.extend(signed.map(|(name, value)| match theirs(&name) {
        Some(theirs) => (name, format!("{theirs}, {value}")),
        None => (name, value),
    }));
    Ok(added)
}
