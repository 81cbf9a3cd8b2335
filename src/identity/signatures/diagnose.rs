//! Finds the usual mistake behind a signature that failed.

use std::rc::Rc;

use super::search::Search;
use super::verifier::Verifier;
use super::wrong_bases::wrong_bases;
use crate::discovery::{Pointer, ignored_member, signature_agent};
use crate::signature::{PublicKey, REQUEST_TAG, Signature, SignatureHeaders, signature_base};
use crate::{Reason, Refusal, Request, VerifiedSigner};

/// What a developer needs to mend a signer.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Explanation {
    /// The `keyid` that was sent.
    pub keyid: Option<String>,
    /// The host that `Signature-Agent` claims.
    pub domain: Option<String>,
    /// The signature base that the verifier built.
    pub base: Option<String>,
    /// The mistake, if it is one of the usual ones.
    pub mistake: Option<String>,
}

impl Verifier {
    /// Verifies as [`verify_web_bot_auth`](crate::verify_web_bot_auth) does, and explains the verdict.
    pub async fn explain(
        &self,
        request: &Request<'_>,
    ) -> (Result<VerifiedSigner, Refusal>, Explanation) {
        let search = Search::diagnosing();
        let verdict = self.verify_one(request, &search).await;
        let label = verdict.as_ref().ok().map(VerifiedSigner::label);
        let explanation = explain(request, label, verdict.as_ref().err(), &search);
        (verdict, explanation)
    }
}

/// Explains the signature labelled `label`, or else the first Web Bot Auth one.
pub(crate) fn explain(
    request: &Request<'_>,
    label: Option<&str>,
    refusal: Option<&Refusal>,
    search: &Search,
) -> Explanation {
    let mut explanation = Explanation {
        mistake: refusal.and_then(|refusal| syntax_mistake(request, refusal)),
        ..Explanation::default()
    };
    let Ok(headers) = SignatureHeaders::read(&request.headers) else { return explanation };
    let signatures = headers.parse(SignatureHeaders::MAX_LABELS).unwrap_or_default();
    let is_it = |signature: &&Signature<'_>| {
        label.map_or(signature.has_tag(REQUEST_TAG), |label| signature.label() == label)
    };
    let Some(signature) = signatures.iter().find(is_it).or(signatures.first()) else {
        return explanation;
    };

    explanation.keyid = signature.text("keyid").ok().flatten().map(str::to_owned);
    let header = request.headers.get("signature-agent").unwrap_or_default();
    let (pointers, _) = signature_agent(&header, signature).unwrap_or_default();
    explanation.domain = pointers.iter().find_map(Pointer::url).map(|url| url.host().to_owned());
    explanation.base = signature_base(request, signature).ok();
    if let (Some(refusal), None) = (refusal, &explanation.mistake) {
        let keys = search.seen.borrow();
        explanation.mistake = time_mistake(signature).or_else(|| match refusal.reason() {
            Reason::SignatureInvalid => base_mistake(request, signature, &explanation, &keys),
            Reason::UnknownKeyid if search.met_unsigned_directory.get() => Some(
                "The key directory is unsigned: sign its response with each key that it lists."
                    .to_owned(),
            ),
            Reason::UnknownKeyid => key_mistake(signature, &explanation, &keys),
            _ => None,
        });
    }
    // This is a mistake even if the key was at hand: a gate that must fetch it would refuse.
    if explanation.mistake.is_none() && pointers.is_empty() {
        explanation.mistake = ignored_member(&header, signature);
    }
    explanation
}

fn syntax_mistake(request: &Request<'_>, refusal: &Refusal) -> Option<String> {
    let header = |name| request.headers.get(name).unwrap_or_default();
    let (input, signature) = (header("signature-input"), header("signature"));
    let value = signature.trim_end_matches('=').split_once('=');
    let mistake = match refusal.reason() {
        Reason::SignatureInputMalformed if input.starts_with('(') => {
            "Signature-Input is missing its label: write sig1=(...)."
        }
        Reason::SignatureInputMalformed if input.contains("keyId=") => {
            "Signature-Input has keyId: write keyid, as parameter names are in lower case."
        }
        Reason::SignatureMalformed if signature.starts_with(':') => {
            "Signature is missing its label: write sig1=:...:."
        }
        Reason::SignatureMalformed if value.is_none() => {
            "Signature is missing its label and colons: write sig1=:...:."
        }
        Reason::SignatureMalformed if signature.matches(':').count() < 2 => {
            "Signature is missing the colons around its value: write sig1=:...:."
        }
        Reason::SignatureMalformed if value?.0 != input.split('=').next()? => {
            "Signature and Signature-Input have different labels."
        }
        _ => return None,
    };
    Some(mistake.to_owned())
}

fn time_mistake(signature: &Signature<'_>) -> Option<String> {
    let in_milliseconds = |name: &&str| {
        signature.time(name).ok().flatten().is_some_and(|time| time >= 100_000_000_000)
    };
    let name = ["created", "expires"].into_iter().find(in_milliseconds)?;
    Some(format!("{name} is in milliseconds; send seconds."))
}

fn signs(key: &PublicKey, signature: &Signature<'_>, base: &str) -> bool {
    signature.value().is_ok_and(|value| key.has_signed(base.as_bytes(), value))
}

/// Tries the bases that a mistaken signer would have built.
fn base_mistake(
    request: &Request<'_>,
    signature: &Signature<'_>,
    known: &Explanation,
    keys: &[Rc<PublicKey>],
) -> Option<String> {
    let (base, keyid) = (known.base.as_deref()?, known.keyid.as_deref()?);
    let key = keys
        .iter()
        .find(|key| key.thumbprint() == keyid)
        .or_else(|| keys.iter().find(|key| key.kid() == Some(keyid)))?;
    wrong_bases(request, signature, base, known.domain.as_deref())
        .into_iter()
        .find(|(guess, _)| guess != base && signs(key, signature, guess))
        .map(|(_, mistake)| mistake)
}

fn key_mistake(
    signature: &Signature<'_>,
    known: &Explanation,
    keys: &[Rc<PublicKey>],
) -> Option<String> {
    let (base, keyid) = (known.base.as_deref()?, known.keyid.as_deref()?);
    let key = keys.iter().take(8).find(|key| {
        key.thumbprint() != keyid && key.kid() != Some(keyid) && signs(key, signature, base)
    })?;
    Some(format!(
        "keyid is a non-canonical thumbprint. Send {}: the SHA-256 of exactly {}, in unpadded base64url.",
        key.thumbprint(),
        key.canonical_jwk()
    ))
}
