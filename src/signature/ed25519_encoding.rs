//! What strict Ed25519 verification refuses from the bytes alone, with no curve arithmetic.

use curve25519_dalek::Scalar;
use ed25519_dalek::Signature;

/// The `y` of each point of small order, as its low and its high half.
const SMALL_ORDER: [[u128; 2]; 5] = [
    [0, 0],
    [1, 0],
    [u128::MAX - 19, u128::MAX >> 1],
    [0xf098eff289f4c345b027b2c28f95e826, 0x05fc536d880238b13933c6d305acdfd5],
    [0x0f67100d760b3cba4fd84d3d706a17c7, 0x7a03ac9277fdc74ec6cc392cfa53202a],
];

fn y_of(point: &[u8; 32]) -> [u128; 2] {
    let half = |bytes: Option<&[u8; 16]>| bytes.map_or(0, |bytes| u128::from_le_bytes(*bytes));
    // The top bit is the sign of x.
    [half(point.first_chunk()), half(point.last_chunk()) & (u128::MAX >> 1)]
}

pub(super) fn is_small_order(point: &[u8; 32]) -> bool {
    SMALL_ORDER.contains(&y_of(point))
}

/// A `y` of 2^255 - 19 or more is a second spelling of a small one.
pub(super) fn is_canonical(point: &[u8; 32]) -> bool {
    let [low, high] = y_of(point);
    high < u128::MAX >> 1 || low < u128::MAX - 18
}

/// Whether the signature's `s` is reduced, and `R` is canonical and not of small order.
pub(super) fn is_strict(signature: &Signature) -> bool {
    let (r, s) = (signature.r_bytes(), signature.s_bytes());
    // The group's order is a little over 2^252, so the last byte all but always tells.
    let is_reduced = s[31] < 0x10 || Scalar::from_canonical_bytes(*s).is_some().into();
    is_reduced && is_canonical(r) && !is_small_order(r)
}

#[cfg(test)]
mod tests {
    use curve25519_dalek::constants::{ED25519_BASEPOINT_POINT, EIGHT_TORSION};

    use super::*;

    #[test]
    fn the_small_orders_are_the_curve_library_s() {
        for point in EIGHT_TORSION {
            let mut bytes = point.compress().0;
            assert!(is_small_order(&bytes) && is_canonical(&bytes));
            bytes[31] ^= 0x80;
            assert!(is_small_order(&bytes));
            assert!(!is_small_order(&(point + ED25519_BASEPOINT_POINT).compress().0));
        }
    }

    #[test]
    fn the_group_s_order_is_the_first_s_that_is_not_reduced() {
        let r = ED25519_BASEPOINT_POINT.compress().0;
        let passes = |s| is_strict(&Signature::from_components(r, s));
        let mut s = (-Scalar::ONE).to_bytes();
        assert!(passes(s) && passes([0x0f; 32]));
        s[0] += 1;
        assert!(!passes(s) && !passes([0x10; 32]) && !passes([0xff; 32]));
    }

    #[test]
    fn the_field_s_prime_is_the_first_y_that_is_not_canonical() {
        let ending_in = |low, high| {
            let mut bytes = [0xff; 32];
            (bytes[0], bytes[31]) = (low, high);
            is_canonical(&bytes)
        };
        assert!(ending_in(0xec, 0x7f) && ending_in(0xec, 0xff) && ending_in(0xff, 0x7e));
        assert!(!ending_in(0xed, 0x7f) && !ending_in(0xed, 0xff) && !ending_in(0xff, 0x7f));
    }
}
