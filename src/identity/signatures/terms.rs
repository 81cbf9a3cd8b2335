//! The checks that differ from agent to agent, and the `verify` settings that would lift them.

use crate::policy::{NonceMode, Rules};
use crate::signature::{Coverage, REQUEST_TAG, Signature, SignatureHeaders, is_request_tag};
use crate::text::quote;
use crate::{Policy, Reason, Refusal, Request, VerifiedSigner, json};

/// A longer window has its `expires` in milliseconds, which no setting should allow.
const LONGEST_SANE_WINDOW: u64 = 10_000_000_000;

pub(super) fn check_terms(
    signer: &VerifiedSigner,
    rules: &Rules,
    request: &Request<'_>,
) -> Result<(), Refusal> {
    if !rules.tags.contains(signer.tag()) {
        return Err(Reason::WrongTag.because(format!(
            "The policy does not let this agent sign with the tag {}. Sign with one that it does.",
            quote(signer.tag())
        )));
    }
    signer.check_window(rules.max_window)?;
    if rules.nonce == NonceMode::Required && signer.nonce().is_none() {
        return Err(
            Reason::MissingRequiredParam.because("Add a fresh nonce parameter to Signature-Input.")
        );
    }
    if request.body.is_empty() || rules.allow_unsigned_body {
        Ok(())
    } else {
        signer.digest.require()
    }
}

/// Says which settings would admit a signature, and where they go. It names all of them at once,
/// so that an operator does not meet them one deployment at a time.
pub(super) struct Advice<'a> {
    pub policy: &'a Policy,
    pub request: &'a Request<'a>,
    /// The agent, if the signature has verified and the directory lists its signer.
    pub agent: Option<&'a str>,
}

impl Advice<'_> {
    /// `refusal`, with the advice for the first signature that `is_refused` picks.
    pub fn add_to(&self, refusal: Refusal, is_refused: &dyn Fn(&Signature<'_>) -> bool) -> Refusal {
        let Ok(headers) = SignatureHeaders::read(&self.request.headers) else { return refusal };
        let signatures = headers.parse(SignatureHeaders::MAX_LABELS).unwrap_or_default();
        let signature = signatures.iter().find(|signature| is_refused(signature));
        match signature.and_then(|signature| self.sentence(signature)) {
            Some(sentence) => refusal.followed_by(&sentence),
            None => refusal,
        }
    }

    fn sentence(&self, signature: &Signature<'_>) -> Option<String> {
        let rules = self.agent.map_or(self.policy.default_rules(), |id| self.policy.rules(id));
        let (tag, window) = (signature.tag()?, signature.window()?);
        if window > LONGEST_SANE_WINDOW || !is_request_tag(tag) {
            return None;
        }
        let mut settings = Vec::new();
        if window > rules.max_window {
            // A signer that reads its clock twice sends 3599 s as well as 3600 s.
            settings.push(format!("\"maxWindowSeconds\": {}", window.next_multiple_of(60)));
        }
        let has_nonce = signature.text("nonce").ok()?.is_some_and(|nonce| !nonce.is_empty());
        if rules.nonce == NonceMode::Required && !has_nonce {
            settings.push("\"nonce\": \"optional\"".to_owned());
        }
        let top_level_settings = settings.len();
        let body_is_signed = self.request.body.is_empty()
            || Coverage::of(signature, self.request) == Coverage::Covered;
        if !body_is_signed && !rules.allow_unsigned_body {
            settings.push("\"allowUnsignedBody\": true".to_owned());
        }
        if !rules.tags.contains(tag) {
            let tags: Vec<_> = rules.tags.iter().chain([tag]).map(json::to_string).collect();
            settings.push(format!("\"tags\": [{}]", tags.join(", ")));
        }
        if settings.is_empty() {
            return None;
        }
        let place = match self.agent {
            _ if self.policy.directory.is_none() && settings.len() == top_level_settings => {
                "the top level of the policy".to_owned()
            }
            _ if self.policy.directory.is_none() => {
                "this agent's entry in \"agents\", once \"directory\" lists it".to_owned()
            }
            Some(id) => format!("the entry for {} in \"agents\"", quote(id)),
            None => "this agent's entry in \"agents\"".to_owned(),
        };
        Some(format!(
            "Or the operator can add \"verify\": {{ {} }} to {place}.",
            settings.join(", ")
        ))
    }
}

/// The refusal for a request with no signature that this verifier looks at.
pub(super) fn wrong_tag() -> Refusal {
    Reason::WrongTag.because(format!(
        "No signature has tag=\"{REQUEST_TAG}\". Add that parameter to Signature-Input."
    ))
}
