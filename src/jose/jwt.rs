//! A signed JWT in compact form (RFC 7515 section 7.1).

use base64::Engine;
use base64::engine::general_purpose::URL_SAFE_NO_PAD;
use sha2::{Digest, Sha256};

use super::claims::Claims;
use crate::platform::Platform;
use crate::signature::{Alg, PublicKey};

/// A token that parses. Nothing in it can be trusted until its signature has been checked.
pub(crate) struct Jwt<'a> {
    header: Claims,
    pub claims: Claims,
    signed: &'a str,
    signature: Vec<u8>,
}

impl<'a> Jwt<'a> {
    /// `None` unless the header and the claims are JSON objects with no repeated key.
    pub fn parse(compact: &'a str) -> Option<Self> {
        let object = |part: &str| Claims::parse(&URL_SAFE_NO_PAD.decode(part).ok()?);
        let (signed, signature) = compact.rsplit_once('.')?;
        let (header, claims) = signed.split_once('.')?;
        Some(Self {
            header: object(header)?,
            claims: object(claims)?,
            signed,
            signature: URL_SAFE_NO_PAD.decode(signature).ok()?,
        })
    }

    /// Whether the text is meant as a signed JWT, though it may not parse.
    pub fn resembles(text: &str) -> bool {
        text.starts_with("eyJ") && text.split('.').count() == 3
    }

    /// A header parameter that is a string.
    pub fn header(&self, name: &str) -> Option<&str> {
        self.header.text(name)
    }

    /// The `typ` header in lower case, without `application/`.
    pub fn media_type(&self) -> Option<String> {
        let kind = self.header("typ")?.to_ascii_lowercase();
        Some(kind.strip_prefix("application/").unwrap_or(&kind).to_owned())
    }

    /// `None` for `none`, for a shared secret, and for a header with extensions that a verifier
    /// must understand, since we know of none.
    pub fn algorithm(&self) -> Option<Alg> {
        if self.header.get("crit").is_some() {
            return None;
        }
        match self.header("alg")? {
            "RS256" => Some(Alg::Rs256),
            "RS384" => Some(Alg::Rs384),
            "RS512" => Some(Alg::Rs512),
            "ES384" => Some(Alg::Es384),
            "PS256" => Some(Alg::RsaPssSha256),
            "ES256" => Some(Alg::Es256),
            "EdDSA" | "Ed25519" => Some(Alg::Ed25519),
            _ => None,
        }
    }

    pub(super) fn hash(&self) -> [u8; 32] {
        Sha256::new().chain_update(self.signed).chain_update(&self.signature).finalize().into()
    }

    pub(super) async fn is_signed_by(
        &self,
        key: &PublicKey,
        alg: Alg,
        platform: &Platform,
    ) -> bool {
        platform.verify(key, alg, self.signed.as_bytes(), &self.signature).await
    }
}
