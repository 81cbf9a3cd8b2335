//! Signature algorithms, and their names in `Signature-Input`.

/// A signature algorithm.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Alg {
    /// `ed25519`
    Ed25519,
    /// `rsa-pss-sha512`
    RsaPssSha512,
    /// `rsa-pss-sha256`
    RsaPssSha256,
    /// `ecdsa-p256-sha256`, which JOSE calls `ES256`.
    Es256,
    /// JOSE's `RS256`, for tokens only.
    Rs256,
    /// JOSE's `RS384`, for tokens only.
    Rs384,
    /// JOSE's `RS512`, for tokens only.
    Rs512,
    /// JOSE's `ES384`, for tokens only.
    Es384,
}

impl Alg {
    /// The algorithm that a request's `alg` parameter names.
    pub fn named(name: &str) -> Option<Self> {
        let for_requests = [Self::Ed25519, Self::Es256, Self::RsaPssSha512, Self::RsaPssSha256];
        for_requests.into_iter().find(|alg| alg.name() == name)
    }

    /// The name in RFC 9421's style, as the `alg` parameter has it.
    pub fn name(self) -> &'static str {
        match self {
            Self::Ed25519 => "ed25519",
            Self::RsaPssSha512 => "rsa-pss-sha512",
            Self::RsaPssSha256 => "rsa-pss-sha256",
            Self::Es256 => "ecdsa-p256-sha256",
            Self::Rs256 => "rsa-v1_5-sha256",
            Self::Rs384 => "rsa-v1_5-sha384",
            Self::Rs512 => "rsa-v1_5-sha512",
            Self::Es384 => "ecdsa-p384-sha384",
        }
    }
}
