//! `Accept-Signature` (RFC 9421 section 5.1): what a signer must do to be admitted.

use base64::Engine;
use base64::engine::general_purpose::STANDARD;

use crate::{Policy, Request};

#[derive(Clone, Copy)]
pub(crate) struct Challenge {
    digest: bool,
    signature_agent: bool,
    nonce: bool,
}

impl Challenge {
    /// What the default settings ask of a signer whose key the gate holds.
    pub fn for_any_policy(body: &[u8]) -> Self {
        Self { digest: !body.is_empty(), signature_agent: false, nonce: true }
    }

    /// The strictest that any agent is held to, since the caller may be any of them.
    pub fn of(policy: &Policy, request: &Request<'_>) -> Self {
        let terms = policy.signer_terms();
        Self {
            digest: !request.body.is_empty(),
            signature_agent: terms.finds_keys_by_url || request.headers.has("signature-agent"),
            nonce: terms.needs_nonce,
        }
    }

    pub fn accept_signature(self) -> String {
        let mut value = String::from(r#"sig1=("@method" "@authority" "@path""#);
        if self.signature_agent {
            value.push_str(r#" "signature-agent";key="sig1""#);
        }
        if self.digest {
            value.push_str(r#" "content-digest""#);
        }
        value.push_str(");created;expires");
        if self.nonce {
            value.push_str(";nonce");
            // The RFC has the signer repeat the value. Some libraries take only one of 64 bytes.
            let mut nonce = [0; 64];
            if getrandom::fill(&mut nonce).is_ok() {
                value.extend(["=\"", &STANDARD.encode(nonce), "\""]);
            }
        }
        value + r#";tag="web-bot-auth""#
    }
}
