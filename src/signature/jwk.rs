//! Public keys (RFC 7517) and their thumbprints (RFC 7638).

use ed25519_dalek::pkcs8::DecodePublicKey;
use p256::ecdsa::signature::Verifier;
use rsa::traits::PublicKeyParts;
use rsa::{BoxedUint, Pss};
use serde_json::Value;
use sha2::digest::FixedOutputReset;
use sha2::{Digest, Sha256, Sha384, Sha512};

use super::alg::Alg;
use super::ed25519::Ed25519Key;
use super::key_error::KeyError;
use super::pem::pem_contents;
use crate::text::{any_base64, base64url, sha256_base64url};

/// Thumbprints of the keys in RFC 9421 appendix B.1 that can sign a request here.
const TEST_KEYS: [&str; 4] = [
    "BHj8s0GPnMEQtkaULIM-PLgEhLBbuGUQ1vMxmBWZzEo",
    "oD0HwocPBSfpNy5W3bpJeyFGY_IQ_YpqxSjQ3Yd-CLA",
    "poqkLGiymh_W0uP6PZFw-dvez3QJT5SolqXBCW38r0U",
    "ydQXMtvbsOsZyFir-Y7A8t7fKEM1gbKPvyFkdpu4fvI",
];

#[derive(Debug)]
enum Material {
    Ed25519(Ed25519Key),
    Rsa(rsa::PublicKey),
    P256(p256::ecdsa::VerifyingKey),
    /// For tokens only. On wasm32, WebCrypto checks both the point and the signatures.
    P384(#[cfg(not(target_arch = "wasm32"))] p384::ecdsa::VerifyingKey),
}

/// A public key that is well formed and strong enough. Every constructor checks both.
///
/// ```
/// use webmcp_gate::signature::{KeyError, PublicKey};
///
/// let key = PublicKey::read_jwk(&serde_json::json!({
///     "kty": "OKP",
///     "crv": "Ed25519",
///     "x": "JrQLj5P_89iXES9-vFgrIy29clF9CC_oPPsw3c5D0bs",
///     "exp": 1_800_000_000,
/// }))?;
/// assert_eq!(key.thumbprint(), "poqkLGiymh_W0uP6PZFw-dvez3QJT5SolqXBCW38r0U");
/// assert_eq!(key.check_dates(1_900_000_000), Err(KeyError::Expired(1_800_000_000)));
/// # Ok::<(), KeyError>(())
/// ```
#[derive(Debug)]
pub struct PublicKey {
    material: Material,
    canonical: Box<str>,
    thumbprint: Box<str>,
    kid: Option<Box<str>>,
    not_before: Option<u64>,
    expires: Option<u64>,
}

impl PublicKey {
    /// Reads a JWK. Its `alg` is ignored: key sets spell it every way, and the key type decides.
    pub fn read_jwk(jwk: &Value) -> Result<Self, KeyError> {
        let key = Self::read_jwk_lazily(jwk)?;
        if let Material::Ed25519(key) = &key.material {
            key.point().map_err(KeyError::Unsound)?;
        }
        Ok(key)
    }

    /// As [`Self::read_jwk`], but an Ed25519 key that is off its curve passes, and verifies nothing.
    pub(crate) fn read_jwk_lazily(jwk: &Value) -> Result<Self, KeyError> {
        Self::read_members(jwk, false)
    }

    /// As [`Self::read_jwk`], for a key that signs tokens, and so may be on P-384 too.
    pub(crate) fn read_issuer_jwk(jwk: &Value) -> Result<Self, KeyError> {
        match Self::read_jwk(jwk) {
            Err(KeyError::UnsupportedType) => Self::read_members(jwk, true),
            key => key,
        }
    }

    fn read_members(jwk: &Value, takes_p384: bool) -> Result<Self, KeyError> {
        let text = |name: &str| jwk.get(name).and_then(Value::as_str);
        let bytes = |name| text(name).and_then(any_base64).ok_or(KeyError::BadMember(name));
        if jwk.get("d").is_some() {
            return Err(KeyError::Private);
        }
        if text("use") == Some("enc") {
            return Err(KeyError::ForEncryption);
        }
        let mut key = match (text("kty"), text("crv")) {
            (Some("OKP"), Some("Ed25519")) => Self::ed25519(&bytes("x")?)?,
            (Some("RSA"), _) => Self::rsa(&bytes("n")?, &bytes("e")?)?,
            (Some("EC"), Some("P-256")) => Self::p256_point(&bytes("x")?, &bytes("y")?)?,
            (Some("EC"), Some("P-384")) if takes_p384 => Self::p384(&bytes("x")?, &bytes("y")?)?,
            _ => return Err(KeyError::UnsupportedType),
        };
        key.kid = text("kid").map(Box::from);
        key.not_before = seconds(jwk, "nbf")?;
        key.expires = seconds(jwk, "exp")?;
        Ok(key)
    }

    /// Reads an Ed25519 or P-256 public key as `openssl pkey -pubout` writes it.
    pub fn read_pem(pem: &str) -> Result<Self, KeyError> {
        let der = pem_contents(pem, "PUBLIC KEY").ok_or(KeyError::NoPemBlock)?;
        if let Ok(key) = ed25519_dalek::VerifyingKey::from_public_key_der(&der) {
            return Self::ed25519(key.as_bytes());
        }
        let key = p256::ecdsa::VerifyingKey::from_public_key_der(&der);
        key.map(Self::p256).map_err(|_| KeyError::UnsupportedPem)
    }

    /// As [`Self::read_jwk`], with the error as text.
    #[deprecated(note = "use `PublicKey::read_jwk`, whose error is typed")]
    pub fn from_jwk(jwk: &Value) -> Result<Self, String> {
        Self::read_jwk(jwk).map_err(|why| why.to_string())
    }

    /// As [`Self::read_pem`], with the error as text.
    #[deprecated(note = "use `PublicKey::read_pem`, whose error is typed")]
    pub fn from_pem(pem: &str) -> Result<Self, String> {
        Self::read_pem(pem).map_err(|why| why.to_string())
    }

    pub(super) fn ed25519(x: &[u8]) -> Result<Self, KeyError> {
        let canonical = format!(r#"{{"crv":"Ed25519","kty":"OKP","x":"{}"}}"#, base64url(x));
        Ok(Self::new(Material::Ed25519(Ed25519Key::new(x).map_err(KeyError::Unsound)?), canonical))
    }

    fn rsa(n: &[u8], e: &[u8]) -> Result<Self, KeyError> {
        let minimal =
            |int: &[u8]| int.iter().copied().skip_while(|byte| *byte == 0).collect::<Vec<_>>();
        let (n, e) = (minimal(n), minimal(e));
        let key = (!n.is_empty() && !e.is_empty()).then(|| {
            let (n, e) =
                (BoxedUint::from_be_slice_vartime(&n), BoxedUint::from_be_slice_vartime(&e));
            rsa::PublicKey::new_with_size_limits(n, e, 2048..=8192).ok()
        });
        let key = key
            .flatten()
            .ok_or(KeyError::Unsound("it is not a sound RSA key of 2048 to 8192 bits"))?;
        let canonical = format!(r#"{{"e":"{}","kty":"RSA","n":"{}"}}"#, base64url(e), base64url(n));
        Ok(Self::new(Material::Rsa(key), canonical))
    }

    fn p256_point(x: &[u8], y: &[u8]) -> Result<Self, KeyError> {
        match p256::ecdsa::VerifyingKey::from_sec1_bytes(&[&[4], x, y].concat()) {
            Ok(key) if x.len() == y.len() => Ok(Self::p256(key)),
            _ => Err(KeyError::Unsound("x and y are not a P-256 point")),
        }
    }

    pub(super) fn p256(key: p256::ecdsa::VerifyingKey) -> Self {
        let point = key.to_sec1_point(false);
        let [x, y] = [point.x(), point.y()].map(|bytes| bytes.map(base64url).unwrap_or_default());
        let canonical = format!(r#"{{"crv":"P-256","kty":"EC","x":"{x}","y":"{y}"}}"#);
        Self::new(Material::P256(key), canonical)
    }

    fn p384(x: &[u8], y: &[u8]) -> Result<Self, KeyError> {
        let unsound = KeyError::Unsound("x and y are not a P-384 point");
        if x.len() != 48 || y.len() != 48 {
            return Err(unsound);
        }
        let material = Material::P384(
            #[cfg(not(target_arch = "wasm32"))]
            p384::ecdsa::VerifyingKey::from_sec1_bytes(&[&[4], x, y].concat())
                .map_err(|_| unsound)?,
        );
        let (x, y) = (base64url(x), base64url(y));
        Ok(Self::new(material, format!(r#"{{"crv":"P-384","kty":"EC","x":"{x}","y":"{y}"}}"#)))
    }

    fn new(material: Material, canonical: String) -> Self {
        let thumbprint = sha256_base64url(&canonical).into();
        Self {
            material,
            canonical: canonical.into(),
            thumbprint,
            kid: None,
            not_before: None,
            expires: None,
        }
    }

    /// The RFC 7638 SHA-256 thumbprint, computed from the key itself.
    pub fn thumbprint(&self) -> &str {
        &self.thumbprint
    }

    /// The publisher's name for the key. Anyone can claim any `kid`.
    pub fn kid(&self) -> Option<&str> {
        self.kid.as_deref()
    }

    /// The JWK with only its required members, as the thumbprint hashes it.
    pub fn canonical_jwk(&self) -> &str {
        &self.canonical
    }

    /// Whether the private half is printed in RFC 9421.
    pub fn is_test_key(&self) -> bool {
        TEST_KEYS.contains(&self.thumbprint())
    }

    /// Checks the key's own `nbf` and `exp`.
    pub fn check_dates(&self, now: u64) -> Result<(), KeyError> {
        match (self.not_before, self.expires) {
            (Some(start), _) if now < start => Err(KeyError::NotYetValid(start)),
            (_, Some(end)) if now >= end => Err(KeyError::Expired(end)),
            _ => Ok(()),
        }
    }

    /// As [`Self::check_dates`], with the error as text.
    #[deprecated(note = "use `PublicKey::check_dates`, whose error is typed")]
    pub fn check_validity(&self, now: u64) -> Result<(), String> {
        self.check_dates(now).map_err(|why| why.to_string())
    }

    /// The algorithms with which this key may sign a request.
    pub fn request_algs(&self) -> &'static [Alg] {
        match self.material {
            Material::Ed25519(_) => &[Alg::Ed25519],
            Material::Rsa(_) => &[Alg::RsaPssSha512, Alg::RsaPssSha256],
            Material::P256(_) => &[Alg::Es256],
            Material::P384(..) => &[],
        }
    }

    /// Whether the algorithm is one for keys of this type.
    pub(crate) fn is_of_family(&self, alg: Alg) -> bool {
        self.request_algs().contains(&alg)
            || matches!(
                (&self.material, alg),
                (Material::Rsa(_), Alg::Rs256 | Alg::Rs384 | Alg::Rs512)
                    | (Material::P384(..), Alg::Es384)
            )
    }

    /// Whether `signature` is this key's over `message`. An `alg` that does not fit is `false`.
    pub fn verify(&self, alg: Alg, message: &[u8], signature: &[u8]) -> bool {
        match (&self.material, alg) {
            (Material::Ed25519(key), Alg::Ed25519) => key.verify(message, signature),
            (Material::P256(key), Alg::Es256) => p256::ecdsa::Signature::from_slice(signature)
                .is_ok_and(|signature| key.verify(message, &signature).is_ok()),
            (Material::Rsa(key), Alg::Rs256) => {
                key.pkcs1v15_verify::<Sha256>(message, signature).is_ok()
            }
            (Material::Rsa(key), Alg::Rs384) => {
                key.pkcs1v15_verify::<Sha384>(message, signature).is_ok()
            }
            (Material::Rsa(key), Alg::Rs512) => {
                key.pkcs1v15_verify::<Sha512>(message, signature).is_ok()
            }
            #[cfg(not(target_arch = "wasm32"))]
            (Material::P384(key), Alg::Es384) => p384::ecdsa::Signature::from_slice(signature)
                .is_ok_and(|signature| key.verify(message, &signature).is_ok()),
            _ => self.verify_pss(alg, message, signature, false),
        }
    }

    /// The verdict of [`Self::verify`], if it is cheap to reach. Otherwise a standard library of
    /// cryptography reaches the same one.
    pub(crate) fn quick_verdict(&self, alg: Alg, message: &[u8], signature: &[u8]) -> Option<bool> {
        let length = match (&self.material, alg) {
            (Material::Ed25519(key), Alg::Ed25519) => return key.quick_verdict(message, signature),
            (Material::P256(_), Alg::Es256) => 64,
            (Material::P384(..), Alg::Es384) => 96,
            (Material::Rsa(key), _) if self.is_of_family(alg) => key.size(),
            _ => return Some(false),
        };
        (signature.len() != length).then_some(false)
    }

    /// Counts a verdict that was reached elsewhere.
    pub(crate) fn count(&self, is_valid: bool) {
        if let Material::Ed25519(key) = &self.material {
            key.count(is_valid);
        }
    }

    /// Whether `signature` is this key's over `message`, with any algorithm that may sign a request.
    pub(crate) fn has_signed(&self, message: &[u8], signature: &[u8]) -> bool {
        self.request_algs().iter().any(|alg| self.verify(*alg, message, signature))
    }

    /// RFC 9421 section 3.3.1 wants a salt as long as the hash. `any_salt` also takes other lengths,
    /// such as OpenSSL's default.
    pub(super) fn verify_pss(
        &self,
        alg: Alg,
        message: &[u8],
        signature: &[u8],
        any_salt: bool,
    ) -> bool {
        fn pss<D: Digest + FixedOutputReset>(
            key: &rsa::PublicKey,
            message: &[u8],
            signature: &[u8],
            any_salt: bool,
        ) -> bool {
            let mut scheme = Pss::<D>::new();
            if any_salt {
                scheme.salt_len = None;
            }
            key.verify(scheme, &D::digest(message), signature).is_ok()
        }
        match (&self.material, alg) {
            (Material::Rsa(key), Alg::RsaPssSha512) => {
                pss::<Sha512>(key, message, signature, any_salt)
            }
            (Material::Rsa(key), Alg::RsaPssSha256) => {
                pss::<Sha256>(key, message, signature, any_salt)
            }
            _ => false,
        }
    }
}

/// Reads `nbf` or `exp`. A value from 10^11 up is taken for milliseconds: as seconds it would be
/// after the year 5000.
fn seconds(jwk: &Value, name: &'static str) -> Result<Option<u64>, KeyError> {
    let Some(value) = jwk.get(name).filter(|value| !value.is_null()) else { return Ok(None) };
    let time = value.as_f64().ok_or(KeyError::BadDate(name))? as u64;
    Ok(Some(if time >= 100_000_000_000 { time / 1000 } else { time }))
}
