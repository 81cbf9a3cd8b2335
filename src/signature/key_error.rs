//! Why a public key cannot be used.

/// Why a public key cannot be read, or cannot be used at this time.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum KeyError {
    /// The JWK has the private member `d`.
    #[error("it includes the private member d; publish only the public key, and replace this one")]
    Private,
    /// The JWK says `"use": "enc"`.
    #[error("it is an encryption key")]
    ForEncryption,
    /// The JWK is of a type or curve that is not supported.
    #[error("its kty and crv are not OKP with Ed25519, EC with P-256, or RSA")]
    UnsupportedType,
    /// This member of the JWK is missing, or is not base64url.
    #[error("{0} is missing or not base64url")]
    BadMember(&'static str),
    /// This member of the JWK, `nbf` or `exp`, is not a number.
    #[error("{0} is not a number")]
    BadDate(&'static str),
    /// The key is too short, off its curve, or weak. This holds which.
    #[error("{0}")]
    Unsound(&'static str),
    /// The text has no `PUBLIC KEY` block.
    #[error("it has no PUBLIC KEY block")]
    NoPemBlock,
    /// The PEM holds a key of a type that is not supported.
    #[error("it is not an Ed25519 or P-256 public key")]
    UnsupportedPem,
    /// The key is valid only from this Unix time.
    #[error("it is not valid before {0}")]
    NotYetValid(u64),
    /// The key expired at this Unix time.
    #[error("it expired at {0}")]
    Expired(u64),
}
