//! Adds up points that were worked out beforehand, for [`ed25519_table`](super::ed25519_table).
//!
//! `curve25519-dalek` has this addition too, but keeps it private. Its public one takes nine
//! multiplications for our seven, on points that fill twice as many lines of the cache. The points
//! themselves come from that library, and the field's arithmetic is `fiat-crypto`'s, which is proven.

use curve25519_dalek::EdwardsPoint;
use curve25519_dalek::constants::EIGHT_TORSION;
use curve25519_dalek::edwards::CompressedEdwardsY;
use fiat_crypto::curve25519_32::{
    fiat_25519_add, fiat_25519_carry_mul, fiat_25519_carry_square, fiat_25519_from_bytes,
    fiat_25519_loose_field_element as Loose, fiat_25519_sub,
    fiat_25519_tight_field_element as Tight, fiat_25519_to_bytes,
};

/// Each number is its low and its high half, modulo 2^255 - 19.
const HALF: [u128; 2] = [0xfffffffffffffffffffffffffffffff7, 0x3fffffffffffffffffffffffffffffff];
/// Four times the curve's `d`, which is -121665/121666.
const FOUR_D: [u128; 2] = [0x01c02935050762add7ad37284d65e2b2, 0x480db3b8adbff9ce331d01e5dde7a260];
/// The point `(i, 0)`, where `i` is a root of -1. Adding it to `(x, y)` gives `(iy, ix)`.
const QUARTER_TURN: EdwardsPoint = EIGHT_TORSION[2];
/// 1/(2i), for that `i`.
const HALF_OVER_I: [u128; 2] =
    [0x97a18c035697f23c62770d93a5075058, 0x15c1924027e0ef8595a6804c9efdebd3];

const ZERO: Tight = Tight([0; 10]);
const ONE: Tight = Tight([1, 0, 0, 0, 0, 0, 0, 0, 0, 0]);

/// The point `(x, y)`, ready to be added. It fills two lines of the cache.
#[repr(C, align(128))]
pub(super) struct Addend {
    /// `(y + x) / 2`
    sum: Loose,
    /// `(y - x) / 2`
    difference: Loose,
    /// `d * x * y`
    product: Loose,
}

impl Addend {
    pub fn of_each(points: &[EdwardsPoint]) -> impl Iterator<Item = Self> {
        // The library gives out a point's `y` alone, so `x` is read from the point when it is turned.
        let turned: Vec<_> = points.iter().map(|point| point + QUARTER_TURN).collect();
        let [points, turned] = [points, &turned].map(EdwardsPoint::compress_batch_alloc);
        let [half, half_over_i, four_d] = [HALF, HALF_OVER_I, FOUR_D].map(constant);
        points.into_iter().zip(turned).map(move |(point, turned)| {
            let x = multiply(&loose(&read(turned.0)), &half_over_i);
            let y = multiply(&loose(&read(point.0)), &half);
            let product = multiply(&loose(&multiply(&loose(&x), &loose(&y))), &four_d);
            Self { sum: add(&y, &x), difference: subtract(&y, &x), product: loose(&product) }
        })
    }

    /// Reads both of its lines, to draw them into the cache: WASM has no prefetch.
    #[inline(always)]
    pub fn touch(&self) -> u32 {
        self.sum.0[0] | self.product.0[0]
    }
}

/// The point `(x/z, y/z)`, with `t = xy/z`.
pub(super) struct Sum {
    x: Tight,
    y: Tight,
    z: Tight,
    t: Tight,
}

impl Sum {
    pub const IDENTITY: Self = Self { x: ZERO, y: ONE, z: ONE, t: ZERO };

    /// The addition of RFC 8032 section 5.1.4, which holds for any two points, with its letters.
    /// The addend's `Z` is 1, and each of `A` to `H` is halved.
    pub fn add(&mut self, addend: &Addend, is_negative: bool) {
        let Addend { sum, difference, product } = addend;
        // Negating a point negates its `x`.
        let (sum, difference) = if is_negative { (difference, sum) } else { (sum, difference) };
        let a = multiply(&subtract(&self.y, &self.x), difference);
        let b = multiply(&add(&self.y, &self.x), sum);
        let c = multiply(&loose(&self.t), product);
        let (e, h) = (subtract(&b, &a), add(&b, &a));
        let (less, more) = (subtract(&self.z, &c), add(&self.z, &c));
        let (f, g) = if is_negative { (&more, &less) } else { (&less, &more) };
        fiat_25519_carry_mul(&mut self.x, &e, f);
        fiat_25519_carry_mul(&mut self.y, g, &h);
        fiat_25519_carry_mul(&mut self.z, f, g);
        fiat_25519_carry_mul(&mut self.t, &e, &h);
    }

    /// RFC 8032 section 5.1.2.
    pub fn compress(&self) -> CompressedEdwardsY {
        let inverse = invert(&loose(&self.z));
        let [x, mut y] = [&self.x, &self.y].map(|it| write(&multiply(&loose(it), &inverse)));
        y[31] |= (x[0] & 1) << 7;
        CompressedEdwardsY(y)
    }
}

/// `z` to the power of 2^255 - 21, which in binary is 250 ones and then 01011.
fn invert(z: &Loose) -> Loose {
    // Appends `bits` bits to an exponent, which are those of the exponent of `low`.
    let append = |high: &Loose, bits: u32, low: &Loose| loose(&multiply(&square(high, bits), low));
    let ones_2 = append(z, 1, z);
    let ones_5 = append(&append(&ones_2, 2, &ones_2), 1, z);
    let ones_10 = append(&ones_5, 5, &ones_5);
    let ones_25 = append(&append(&ones_10, 10, &ones_10), 5, &ones_5);
    let ones_50 = append(&ones_25, 25, &ones_25);
    let ones_125 = append(&append(&ones_50, 50, &ones_50), 25, &ones_25);
    let ones_250 = append(&ones_125, 125, &ones_125);
    append(&append(&ones_250, 2, z), 3, &ones_2)
}

fn constant(halves: [u128; 2]) -> Loose {
    let mut bytes = [0; 32];
    bytes.copy_from_slice(halves.map(u128::to_le_bytes).as_flattened());
    loose(&read(bytes))
}

/// The low 255 bits.
fn read(mut bytes: [u8; 32]) -> Tight {
    bytes[31] &= 0x7f;
    let mut number = ZERO;
    fiat_25519_from_bytes(&mut number, &bytes);
    number
}

fn write(number: &Tight) -> [u8; 32] {
    let mut bytes = [0; 32];
    fiat_25519_to_bytes(&mut bytes, number);
    bytes
}

fn loose(number: &Tight) -> Loose {
    Loose(number.0)
}

fn add(a: &Tight, b: &Tight) -> Loose {
    let mut sum = loose(&ZERO);
    fiat_25519_add(&mut sum, a, b);
    sum
}

fn subtract(a: &Tight, b: &Tight) -> Loose {
    let mut difference = loose(&ZERO);
    fiat_25519_sub(&mut difference, a, b);
    difference
}

fn multiply(a: &Loose, b: &Loose) -> Tight {
    let mut product = ZERO;
    fiat_25519_carry_mul(&mut product, a, b);
    product
}

fn square(number: &Loose, times: u32) -> Loose {
    let mut number = *number;
    for _ in 0..times {
        let mut squared = ZERO;
        fiat_25519_carry_square(&mut squared, &number);
        number = loose(&squared);
    }
    number
}

#[cfg(test)]
mod tests {
    use curve25519_dalek::Scalar;
    use sha2::{Digest, Sha512};

    use super::*;

    #[test]
    fn any_two_points_add_and_subtract_as_in_the_curve_library() {
        let scalar = |n: u8| Scalar::from_bytes_mod_order_wide(&Sha512::digest([n]).into());
        let large = (0..4).map(|n| EdwardsPoint::mul_base(&scalar(n)));
        let mixed = large.flat_map(|point| [point, -point, point + EIGHT_TORSION[3]]);
        let points: Vec<_> = mixed.chain(EIGHT_TORSION).collect();
        let addends: Vec<_> = Addend::of_each(&points).collect();
        for (p, first) in points.iter().zip(&addends) {
            for (q, second) in points.iter().zip(&addends) {
                for (is_negative, expected) in [(false, p + q), (true, p - q)] {
                    let mut sum = Sum::IDENTITY;
                    sum.add(first, false);
                    sum.add(second, is_negative);
                    assert_eq!(sum.compress(), expected.compress());
                }
            }
        }
    }
}
