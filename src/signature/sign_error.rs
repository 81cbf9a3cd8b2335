//! Why a private key cannot be read, or a message signed.

use crate::Refusal;

/// Why a key could not be read or a message signed. It never contains key material.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{why}")]
pub struct SignError {
    kind: SignErrorKind,
    why: String,
}

/// What a [`SignError`] is about.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum SignErrorKind {
    /// The text is not a private key, or not of a kind that signs.
    Key,
    /// The agent is not a host or an https URL.
    Agent,
    /// The tag cannot be written in a header.
    Tag,
    /// The message has no signature base.
    Message,
    /// The system has no source of randomness.
    Randomness,
}

impl SignErrorKind {
    pub(super) fn because(self, why: impl Into<String>) -> SignError {
        SignError { kind: self, why: why.into() }
    }
}

impl SignError {
    /// What the error is about.
    pub fn kind(&self) -> SignErrorKind {
        self.kind
    }
}

impl From<Refusal> for SignError {
    fn from(refusal: Refusal) -> Self {
        SignErrorKind::Message.because(refusal.detail())
    }
}
