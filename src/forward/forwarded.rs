//! For an origin: whether the gate forwarded a request just as it arrived.

use super::countersign::GATE_LABEL;
use crate::identity::Verifier;
use crate::routing::overrides::header_starts_with;
use crate::signature::{PinnedKeyVerifier, REQUEST_TAG, SignatureHeaders, check_digest};
use crate::text::quote;
use crate::{Reason, Refusal, Request, VerifiedSigner};

/// Checks the gate's signature on `request`, with the keys in the verifier's `selfJwks`.
pub(crate) async fn check(
    request: &Request<'_>,
    verifier: &Verifier,
) -> Result<VerifiedSigner, Refusal> {
    let (settings, platform) = (&verifier.keys.settings, &verifier.keys.platform);
    // The gate's member is the last, and has no comma. What the caller put before it may be junk.
    let fields = ["signature", "signature-input"].map(|name| (name, request.headers.get(name)));
    let last_members = fields.iter().filter_map(|(name, value)| {
        let member = value.as_deref()?.rsplit(',').next()?.trim();
        member.starts_with(GATE_LABEL).then_some((*name, member))
    });
    let headers = SignatureHeaders::read(&last_members.collect()).map_err(|_| not_signed())?;
    let signatures = headers.parse(1)?;
    let signature = signatures.iter().find(|it| it.has_tag(REQUEST_TAG)).ok_or_else(not_signed)?;

    let pinned = PinnedKeyVerifier {
        platform,
        clock_skew_seconds: settings.clock_skew_seconds,
        max_window_seconds: settings.max_window_seconds,
    };
    let find_key = |keyid: &str, now| {
        let mut keys = settings.self_jwks.find(keyid);
        let key = keys.find(|key| !key.is_test_key() && key.check_dates(now).is_ok());
        key.cloned().ok_or_else(|| {
            Reason::UnknownKeyid
                .because(format!("No usable key of the gate has the keyid {}.", quote(keyid)))
        })
    };
    let signer = pinned.verify(request, signature, find_key).await?;
    if let Some(dialect) = signer.dialects().first() {
        return Err(dialect.refusal());
    }

    let sent = request.headers.iter().map(|(name, _)| name);
    let vouched_for = sent.filter(|name| header_starts_with(name, "gate-"));
    let mut needed = ["@method", "@target-uri"].into_iter().chain(vouched_for);
    if let Some(name) = needed.find(|name| !signer.covers(&name.to_ascii_lowercase())) {
        return Err(Reason::MissingRequiredCoveredField
            .because(format!("The gate's signature does not cover {}.", quote(name))));
    }
    if !request.body.is_empty() || request.headers.has("content-digest") {
        signer.digest.require()?;
        check_digest(request, &*platform.hasher).await?;
    }
    Ok(signer)
}

fn not_signed() -> Refusal {
    Reason::MissingSignatureHeaders.because("The request's last signature is not a gate's.")
}
