//! `verifyPath`: where an agent's developer tests a signature. It forwards nothing and spends no nonce.

use serde_json::json;

use crate::http::Response;
use crate::identity::{Search, explain};
use crate::{Reason, Refusal, Request, VerifiedSigner};

/// The report on `signer`, who was identified with `search`.
pub(crate) fn report(
    request: &Request<'_>,
    signer: &Result<&VerifiedSigner, Refusal>,
    search: &Search,
) -> Response {
    let refusal = signer.as_ref().err();
    let status = match refusal.map(Refusal::reason) {
        None | Some(Reason::AgentNotInDirectory | Reason::AgentDenied) => "VALID",
        Some(Reason::MissingSignatureHeaders) => "MISSING_HEADERS",
        Some(Reason::SignatureExpired) => "EXPIRED",
        Some(Reason::UnknownKeyid) => "KEY_NOT_FOUND",
        Some(Reason::DirectoryFetchFailed) => "DIRECTORY_FETCH_FAILED",
        Some(Reason::Misconfigured | Reason::StoreUnavailable | Reason::RequestTooLarge) => "ERROR",
        Some(_) => "INVALID",
    };
    let label = signer.as_ref().ok().map(|signer| signer.label());
    let explanation = explain(request, label, refusal, search);
    let detail =
        refusal.map_or("The signature is valid, and this gate admits the signer.", Refusal::detail);
    let report = json!({
        "signature": {
            "status": status,
            "keyid": explanation.keyid,
            "detail": explanation.mistake.as_ref().map_or_else(|| detail.to_owned(), |mistake| format!("{mistake} {detail}")),
            "reason": refusal.map(|it| it.reason().code()),
            "mistake": explanation.mistake,
            "base": explanation.base,
        },
        "whitelist": { "domain": explanation.domain, "trusted": refusal.is_none() },
    });
    Response::new(200, "application/json", report.to_string())
        .with("Cache-Control", "no-store")
        .with("X-Content-Type-Options", "nosniff")
}
