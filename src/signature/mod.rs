//! HTTP Message Signatures (RFC 9421) and `Content-Digest` (RFC 9530): parse, build the base,
//! verify and sign.

mod alg;
mod base;
mod dialect;
mod digest;
mod digest_alg;
mod ed25519;
mod ed25519_encoding;
mod ed25519_sum;
mod ed25519_table;
pub(crate) mod fields;
mod input;
mod jwk;
mod key_error;
mod pem;
mod pinned;
mod private_key;
mod sign;
mod sign_error;
mod verified;
mod verify;

pub use alg::Alg;
pub use base::signature_base;
pub(crate) use base::{BaseForm, Message, build_base};
pub use dialect::Dialect;
pub(crate) use digest::{Coverage, check_digest};
pub use digest::{content_digest, digest_matches};
pub use digest_alg::DigestAlg;
pub(crate) use input::unsigned;
pub use input::{Component, Signature, SignatureHeaders};
pub use jwk::PublicKey;
pub use key_error::KeyError;
pub(crate) use pinned::PinnedKeyVerifier;
pub use sign::{AgentForm, Signer, directory_json};
pub use sign_error::{SignError, SignErrorKind};
pub use verified::VerifiedSigner;
pub(crate) use verify::{Candidate, Timing};

/// The headers that carry KYA tokens: the draft's, and its predecessor. A signer covers them.
pub(crate) const KYA_HEADERS: [&str; 2] = ["kyapay-token", "skyfire-pay-id"];
/// The `tag` of a request signature.
pub const REQUEST_TAG: &str = "web-bot-auth";
/// The `tag` of a key directory's response signature.
pub const DIRECTORY_TAG: &str = "http-message-signatures-directory";
/// Where an origin publishes its keys.
pub const DIRECTORY_PATH: &str = "/.well-known/http-message-signatures-directory";
/// The media type of a key directory.
pub const DIRECTORY_MEDIA_TYPE: &str = "application/http-message-signatures-directory+json";

/// What [`is_request_tag`] asks for, in words.
pub(crate) const TAG_RULE: &str =
    "a request's tag: 1 to 64 letters, digits or -_.:/, such as \"web-bot-auth\"";

/// Whether a policy or a signer may use `tag` for requests. A directory's signature is public, so
/// its tag never counts for one.
pub(crate) fn is_request_tag(tag: &str) -> bool {
    let is_plain = |byte: u8| byte.is_ascii_alphanumeric() || b"-_.:/".contains(&byte);
    (1..=64).contains(&tag.len()) && tag.bytes().all(is_plain) && tag != DIRECTORY_TAG
}
