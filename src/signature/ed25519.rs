//! An Ed25519 public key, and strict verification with it.

use std::cell::{Cell, OnceCell};

use ed25519_dalek::{Signature, VerifyingKey};

use super::ed25519_encoding::{is_canonical, is_small_order, is_strict};
use super::ed25519_table;

/// Building a table costs about what this many uses of it save, so a key has to earn one.
const USES_BEFORE_TABLE: u32 = 128;
const NOT_A_POINT: &str = "x is not a 32-byte Ed25519 point";

/// A canonical encoding that is not of small order. If it is not a point, nothing verifies with it.
#[derive(Debug)]
pub(super) struct Ed25519Key {
    bytes: [u8; 32],
    /// Finding the point costs more than all else in reading a key.
    point: OnceCell<Option<Box<VerifyingKey>>>,
    uses: Cell<u32>,
}

impl Ed25519Key {
    pub fn new(bytes: &[u8]) -> Result<Self, &'static str> {
        let bytes = bytes.try_into().map_err(|_| NOT_A_POINT)?;
        if is_small_order(&bytes) {
            return Err("it is a weak (small-order) Ed25519 key");
        }
        // A second spelling would give the key a second thumbprint.
        if !is_canonical(&bytes) {
            return Err("x is not the canonical encoding of its point");
        }
        Ok(Self { bytes, point: OnceCell::new(), uses: Cell::new(0) })
    }

    pub fn point(&self) -> Result<&VerifyingKey, &'static str> {
        let found = || VerifyingKey::from_bytes(&self.bytes).ok().map(Box::new);
        self.point.get_or_init(found).as_deref().ok_or(NOT_A_POINT)
    }

    pub fn verify(&self, message: &[u8], signature: &[u8]) -> bool {
        self.quick_verdict(message, signature).unwrap_or_else(|| {
            let checkable = self.point().ok().zip(Signature::from_slice(signature).ok());
            let is_valid =
                checkable.is_some_and(|(key, it)| key.verify_strict(message, &it).is_ok());
            self.count(is_valid);
            is_valid
        })
    }

    /// The verdict, if the signature's bytes or the key's table give it. Otherwise any verifier
    /// that follows RFC 8032 without the cofactor gives the strict one.
    pub fn quick_verdict(&self, message: &[u8], signature: &[u8]) -> Option<bool> {
        let signature = Signature::from_slice(signature).ok();
        let Some(signature) = signature.filter(is_strict) else {
            return Some(false);
        };
        if !cfg!(target_arch = "wasm32") || self.uses.get() < USES_BEFORE_TABLE {
            return None;
        }
        ed25519_table::verify(self.point().ok()?, message, &signature)
    }

    /// Only good signatures earn a table, so that strangers cannot have tables built.
    pub fn count(&self, is_valid: bool) {
        self.uses.set(self.uses.get().saturating_add(is_valid.into()));
    }
}

#[cfg(test)]
mod tests {
    use curve25519_dalek::constants::EIGHT_TORSION;

    use super::*;

    #[test]
    fn weak_and_non_canonical_keys_are_refused() {
        for point in EIGHT_TORSION {
            let error = Ed25519Key::new(point.compress().as_bytes()).unwrap_err();
            assert_eq!(error, "it is a weak (small-order) Ed25519 key");
        }
        let mut three_plus_p = [0xff; 32];
        (three_plus_p[0], three_plus_p[31]) = (0xf0, 0x7f);
        let error = Ed25519Key::new(&three_plus_p).unwrap_err();
        assert_eq!(error, "x is not the canonical encoding of its point");
    }
}
