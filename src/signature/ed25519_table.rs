//! A faster route to the verdict of `verify_strict`, for keys that sign often.
//!
//! Most of a verification is point doubling. With every multiple `digit * 2^(width * row)` of the
//! base point and of the key worked out beforehand, `[s]B - [k]A` takes 58 additions and no
//! doubling. All inputs are public, so nothing here needs to run in constant time.

use std::cell::RefCell;

use curve25519_dalek::constants::ED25519_BASEPOINT_POINT;
use curve25519_dalek::edwards::CompressedEdwardsY;
use curve25519_dalek::{EdwardsPoint, Scalar};
use ed25519_dalek::{Signature, VerifyingKey};
use sha2::{Digest, Sha512};

use super::ed25519_encoding::is_strict;
use super::ed25519_sum::{Addend, Sum};

/// 512 KiB each, beside 1.6 MiB for the base point.
const MAX_TABLES: usize = 16;
/// A table is replaced only after this many verifications without it, so that many busy keys
/// do not take turns building tables.
const IDLE_BEFORE_REPLACEMENT: u64 = 2048;

thread_local! {
    static TABLES: RefCell<Tables> = RefCell::default();
}

/// The verdict, or `None` while the key has no whole table.
pub(super) fn verify(key: &VerifyingKey, message: &[u8], signature: &Signature) -> Option<bool> {
    TABLES.with_borrow_mut(|tables| tables.verify(key, message, signature))
}

#[derive(Default)]
struct Tables {
    base: Multiples<10>,
    keys: Vec<KeyTable>,
    tick: u64,
}

struct KeyTable {
    key: [u8; 32],
    negated: Multiples<8>,
    used: u64,
}

impl Tables {
    /// Tables grow by one row for each call, so that no one request pays for a whole table.
    fn verify(
        &mut self,
        key: &VerifyingKey,
        message: &[u8],
        signature: &Signature,
    ) -> Option<bool> {
        self.tick += 1;
        let at = match self.keys.iter().position(|table| table.key == *key.as_bytes()) {
            Some(at) => at,
            None => self.admit(key)?,
        };
        let table = self.keys.get_mut(at)?;
        table.used = self.tick;
        if self.base.grow(|| ED25519_BASEPOINT_POINT) | table.negated.grow(|| -key.to_edwards()) {
            return None;
        }

        // RFC 8032 section 5.1.7, without the cofactor.
        if !is_strict(signature) {
            return Some(false);
        }
        let hash = Sha512::new().chain_update(signature.r_bytes()).chain_update(table.key);
        let k = Scalar::from_bytes_mod_order_wide(&hash.chain_update(message).finalize().into());
        let mut terms = Vec::with_capacity(64);
        self.base.terms(signature.s_bytes(), &mut terms);
        table.negated.terms(k.as_bytes(), &mut terms);
        Some(sum(&terms).0 == *signature.r_bytes())
    }

    fn admit(&mut self, key: &VerifyingKey) -> Option<usize> {
        if self.keys.len() >= MAX_TABLES {
            let idle = |table: &KeyTable| self.tick - table.used > IDLE_BEFORE_REPLACEMENT;
            let at = self.keys.iter().position(idle)?;
            self.keys.swap_remove(at);
        }
        self.keys.push(KeyTable {
            key: key.to_bytes(),
            negated: Multiples::default(),
            used: self.tick,
        });
        Some(self.keys.len() - 1)
    }
}

/// Row `r` holds `d * 2^(WIDTH * r) * P` for `d` in `1..=2^(WIDTH - 1)`.
#[derive(Default)]
struct Multiples<const WIDTH: usize> {
    rows: Vec<Addend>,
    /// The last of them, as the library holds it.
    last: Option<EdwardsPoint>,
}

/// A point to add, or to subtract if `true`.
type Term<'a> = (&'a Addend, bool);

impl<const WIDTH: usize> Multiples<WIDTH> {
    const HALF: usize = 1 << (WIDTH - 1);
    /// A reduced scalar has 253 bits, and signed digits carry into one more.
    const ROWS: usize = 254_usize.div_ceil(WIDTH);

    /// Adds the next row for the point `P`. Returns `false` if the table was already whole.
    fn grow(&mut self, p: impl FnOnce() -> EdwardsPoint) -> bool {
        let missing = Self::ROWS * Self::HALF - self.rows.len();
        if missing > 0 {
            let step = self.last.map_or_else(p, |half| half + half);
            let row = std::iter::successors(Some(step), |multiple| Some(multiple + step));
            let row: Vec<_> = row.take(Self::HALF).collect();
            self.last = row.last().copied();
            self.rows.reserve_exact(missing);
            self.rows.extend(Addend::of_each(&row));
        }
        missing > 0
    }

    /// Appends the terms whose sum is `scalar * P`. The scalar must be reduced.
    fn terms<'a>(&'a self, scalar: &[u8; 32], terms: &mut Vec<Term<'a>>) {
        let byte = |at: usize| usize::from(scalar.get(at).copied().unwrap_or(0));
        let mut carry = 0;
        for (index, row) in self.rows.chunks_exact(Self::HALF).enumerate() {
            let (at, shift) = (index * WIDTH / 8, index * WIDTH % 8);
            let bits = (byte(at) | (byte(at + 1) << 8) | (byte(at + 2) << 16)) >> shift;
            let digit = (bits & (2 * Self::HALF - 1)) + carry;
            carry = usize::from(digit > Self::HALF);
            // At most HALF, the length of a row; zero needs no term.
            let size = if carry == 0 { digit } else { 2 * Self::HALF - digit };
            if let Some(point) = size.checked_sub(1).and_then(|at| row.get(at)) {
                terms.push((point, carry != 0));
            }
        }
    }
}

fn sum(terms: &[Term<'_>]) -> CompressedEdwardsY {
    // The tables are far larger than the cache. Touched all at once, their misses overlap.
    std::hint::black_box(terms.iter().fold(0, |touched, (point, _)| touched | point.touch()));
    let mut sum = Sum::IDENTITY;
    for (point, is_negative) in terms {
        sum.add(point, *is_negative);
    }
    sum.compress()
}

#[cfg(test)]
#[path = "ed25519_table_tests.rs"]
mod tests;
