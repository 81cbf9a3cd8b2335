//! The Web Bot Auth profile of RFC 9421: from a parsed signature and a key to a [`VerifiedSigner`].

use std::rc::Rc;

use super::verified::{VerifiedSigner, check_window};
use super::{Alg, BaseForm, Coverage, Dialect, PublicKey, REQUEST_TAG, Signature, build_base};
use crate::platform::Platform;
use crate::text::quote;
use crate::{Reason, Refusal, Request};

const MAX_NONCE_BYTES: usize = 1024;

fn read_alg(name: &str, dialects: &mut Vec<Dialect>) -> Result<Alg, Refusal> {
    if let Some(alg) = Alg::named(name) {
        return Ok(alg);
    }
    dialects.push(Dialect::CapitalizedAlg);
    Alg::named(&name.to_ascii_lowercase()).ok_or_else(|| {
        Reason::UnsupportedAlg.because(format!(
            "Sign with ed25519, ecdsa-p256-sha256, rsa-pss-sha512 or rsa-pss-sha256, not {}.",
            quote(name)
        ))
    })
}

/// When a signature is valid.
pub(crate) enum Timing {
    Now,
    /// It is refused now, but will be valid within one window.
    Soon(Refusal),
}

/// A signature whose parameters and components are in order, before any key has been tried.
pub(crate) struct Candidate<'s> {
    pub signature: &'s Signature<'s>,
    pub keyid: &'s str,
    pub dialects: Vec<Dialect>,
    request: &'s Request<'s>,
    value: &'s [u8],
    nonce: Option<&'s str>,
    alg: Option<Alg>,
    created: u64,
    expires: u64,
    base: String,
}

impl<'s> Candidate<'s> {
    /// Checks the parameters and the covered components, and that the signature has not expired.
    pub fn new(
        request: &'s Request<'s>,
        signature: &'s Signature<'s>,
        now: u64,
    ) -> Result<Self, Refusal> {
        let missing = |name: &str| {
            Reason::MissingRequiredParam
                .because(format!("Add the {name} parameter to Signature-Input."))
        };
        let time = |name: &str| {
            let seconds = signature.time(name)?.ok_or_else(|| missing(name))?;
            Ok::<_, Refusal>(u64::try_from(seconds).unwrap_or(0))
        };
        signature.check_syntax()?;
        let (created, expires) = (time("created")?, time("expires")?);
        let keyid =
            signature.text("keyid")?.filter(|id| !id.is_empty()).ok_or_else(|| missing("keyid"))?;
        let nonce = signature.text("nonce")?.filter(|nonce| !nonce.is_empty());
        if nonce.is_some_and(|nonce| nonce.len() > MAX_NONCE_BYTES) {
            let detail = format!("The nonce may hold {MAX_NONCE_BYTES} characters.");
            return Err(Reason::SignatureInputMalformed.because(detail));
        }
        let mut dialects =
            Vec::from_iter(signature.base64url.then_some(Dialect::Base64urlSignature));
        let alg = signature.text("alg")?.map(|name| read_alg(name, &mut dialects)).transpose()?;
        if !signature.covers("@authority") && !signature.covers("@target-uri") {
            return Err(Reason::MissingRequiredCoveredField.because(
                "Cover \"@authority\" or \"@target-uri\", so that the signature names this host.",
            ));
        }
        if expires < now {
            return Err(Reason::SignatureExpired.because(format!(
                "The signature expired at {expires}, and the time is {now}. Sign each request anew."
            )));
        }
        let base = build_base(request.into(), signature, BaseForm::Rfc)?;
        let value = signature.value()?;
        Ok(Self { signature, keyid, dialects, request, value, nonce, alg, created, expires, base })
    }

    /// Checks `created` and the window.
    pub fn check_timing(&self, now: u64, skew: u64, max_window: u64) -> Result<Timing, Refusal> {
        let seconds_early = self.created.saturating_sub(now.saturating_add(skew));
        let too_early = || {
            Reason::CreatedInFuture.because(format!(
                "created is {}, and the time is {now}. Check the signer's clock, and send seconds, not milliseconds.",
                self.created
            ))
        };
        match self.expires.checked_sub(self.created) {
            _ if seconds_early > max_window => return Err(too_early()),
            None if seconds_early > 0 => return Err(too_early()),
            None => {
                let detail = "The signature expires before it is created.";
                return Err(Reason::SignatureExpired.because(detail));
            }
            Some(window) => check_window(window, max_window)?,
        }
        Ok(if seconds_early > 0 { Timing::Soon(too_early()) } else { Timing::Now })
    }

    /// Verifies with `key`, which was found at `key_set_url`.
    pub async fn verify(
        &self,
        platform: &Platform,
        key: &Rc<PublicKey>,
        key_set_url: Option<&Rc<str>>,
    ) -> Result<VerifiedSigner, Refusal> {
        if self.algs(key).next().is_none() {
            return Err(Reason::UnsupportedAlg.because(
                "alg does not fit the key: use ed25519 with an Ed25519 key, ecdsa-p256-sha256 with P-256, and rsa-pss-* with RSA.",
            ));
        }
        let mut dialects = self.dialects.clone();
        let mut is_valid = false;
        for alg in self.algs(key) {
            is_valid =
                is_valid || platform.verify(key, alg, self.base.as_bytes(), self.value).await;
        }
        if !is_valid {
            dialects.push(self.dialect_that_verifies(key).ok_or_else(|| self.invalid(key))?);
        }
        let mut covered = String::with_capacity(96);
        for component in self.signature.components().filter(|component| component.key().is_none()) {
            covered.extend([component.name(), "\n"]);
        }
        Ok(VerifiedSigner {
            key: key.clone(),
            key_set_url: key_set_url.cloned(),
            label: self.signature.label().to_owned(),
            tag: self.signature.tag().filter(|tag| *tag != REQUEST_TAG).map(Box::from),
            nonce: self.nonce.map(str::to_owned),
            window: self.expires.saturating_sub(self.created),
            expires: self.expires,
            covered,
            dialects,
            digest: Coverage::of(self.signature, self.request),
        })
    }

    fn invalid(&self, key: &PublicKey) -> Refusal {
        // Node, OpenSSL, Java and Python all write DER unless they are told otherwise.
        let is_der = self.value.len() != 64 && matches!(self.value, [0x30, _, 0x02, ..]);
        if is_der && key.request_algs() == [Alg::Es256] {
            return Reason::SignatureInvalid
                .because("The signature is in DER. Send ECDSA's r and s as 64 raw bytes.");
        }
        Reason::SignatureInvalid.because(format!(
            "The signature is not the key's over this request, whose authority is {}. Compare the covered values.",
            quote(&self.request.target.authority)
        ))
    }

    fn algs(&self, key: &PublicKey) -> impl Iterator<Item = Alg> {
        key.request_algs().iter().copied().filter(|alg| self.alg.is_none_or(|named| named == *alg))
    }

    /// Whether the signature is `key`'s over `base`.
    pub fn signs(&self, key: &PublicKey, base: &str) -> bool {
        self.algs(key).any(|alg| key.verify(alg, base.as_bytes(), self.value))
    }

    fn dialect_that_verifies(&self, key: &PublicKey) -> Option<Dialect> {
        let signs = |reading| {
            build_base(self.request.into(), self.signature, reading)
                .is_ok_and(|base| base != self.base && self.signs(key, &base))
        };
        // Only on loopback: on a public host, a signature for one port must not open another.
        if self.request.target.is_loopback() && signs(BaseForm::DroppedPort) {
            return Some(Dialect::DroppedPort);
        }
        if signs(BaseForm::WholeField) {
            return Some(Dialect::WholeFieldForKey);
        }
        let any_salt = |alg| key.verify_pss(alg, self.base.as_bytes(), self.value, true);
        self.algs(key).any(any_salt).then_some(Dialect::PssSaltLength)
    }
}
