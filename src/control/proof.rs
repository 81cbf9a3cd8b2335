//! The proof that an operator signed a request.

use crate::platform::Platform;
use crate::policy::Policy;
use crate::signature::{PinnedKeyVerifier, REQUEST_TAG, SignatureHeaders};
use crate::text::quote;
use crate::{Reason, Refusal, Request, VerifiedSigner};

/// Checks the signature and what it covers, and returns the operator's name. The digest and the
/// nonce are left to the caller. No exception that the policy makes for agents applies here.
pub(super) async fn verify<'p>(
    request: &Request<'_>,
    policy: &'p Policy,
    platform: &Platform,
) -> Result<(&'p str, VerifiedSigner), Refusal> {
    if !request.is_signed() {
        return Err(Reason::MissingSignatureHeaders.because(
            "This is the operator API. Sign with an operator's key, as webmcp-gate status does.",
        ));
    }
    // With two signatures, a request could be replayed with one of them cut away.
    let headers = SignatureHeaders::read(&request.headers)?;
    let signatures = headers.parse(1)?;
    let signature = signatures.iter().find(|signature| signature.has_tag(REQUEST_TAG));
    let signature = signature
        .ok_or_else(|| Reason::WrongTag.because("Add tag=\"web-bot-auth\" to Signature-Input."))?;

    let verifier = PinnedKeyVerifier {
        platform,
        clock_skew_seconds: policy.verify.clock_skew_seconds,
        max_window_seconds: policy.verify.max_window_seconds,
    };
    let mut operator = "";
    let find_key = |keyid: &str, now| {
        let unknown = |why: &str| {
            Reason::UnknownKeyid
                .because(format!("The key {} cannot operate this gate: {why}.", quote(keyid)))
        };
        let found = policy.operators.find(keyid);
        let (name, key) = found.ok_or_else(|| unknown("it is not in the policy's operators"))?;
        key.check_dates(now).map_err(|why| unknown(&why.to_string()))?;
        operator = name;
        Ok(key.clone())
    };
    let signer = verifier.verify(request, signature, find_key).await?;
    check_coverage(&signer, request)?;
    Ok((operator, signer))
}

fn check_coverage(signer: &VerifiedSigner, request: &Request<'_>) -> Result<(), Refusal> {
    let covers_query = request.target.query.is_empty() || signer.covers("@query");
    let covers_target = signer.covers("@target-uri") || (signer.covers("@path") && covers_query);
    if !signer.covers("@method") || !covers_target {
        return Err(Reason::MissingRequiredCoveredField
            .because("An operator's signature must cover \"@method\" and \"@target-uri\"."));
    }
    if request.body.is_empty() { Ok(()) } else { signer.digest.require() }
}
