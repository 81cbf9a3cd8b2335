//! Compares a caller's number with a policy's, however the origin reads numbers.
//!
//! An origin may read a number exactly, as a double, or (as Python does) exactly if it is written
//! as an integer and as a double otherwise. A comparison must hold under all three.

use std::cmp::Ordering;
use std::fmt;

use crate::jsonc::{Node, Problem};

/// From here on, a double cannot hold every whole number.
const DOUBLES_SKIP_INTEGERS: f64 = 9_007_199_254_740_992.0;

/// The exact value of a JSON number: `sign * 0.digits * 10^exponent`.
#[derive(Debug, PartialEq, Eq)]
pub(crate) struct Decimal {
    sign: Ordering,
    exponent: i64,
    /// Without leading or trailing zeros.
    digits: String,
}

impl Decimal {
    /// `text` is a JSON number. `None` if its exponent is absurdly long.
    pub fn parse(text: &str) -> Option<Self> {
        let (mantissa, exponent) = text.split_once(['e', 'E']).unwrap_or((text, "0"));
        let unsigned = mantissa.trim_start_matches('-');
        let (whole, fraction) = unsigned.split_once('.').unwrap_or((unsigned, ""));
        let digits = [whole, fraction].concat();
        let digits = digits.trim_start_matches('0');
        if digits.is_empty() {
            return Some(Self { sign: Ordering::Equal, exponent: 0, digits: String::new() });
        }
        let shift = digits.len() as i64 - fraction.len() as i64;
        Some(Self {
            sign: if text.starts_with('-') { Ordering::Less } else { Ordering::Greater },
            exponent: exponent.parse::<i64>().ok()?.checked_add(shift)?,
            digits: digits.trim_end_matches('0').to_owned(),
        })
    }

    /// The number times `10^places`, rounded up and at most `u64::MAX`, and whether it was whole.
    /// `None` if it is negative.
    pub fn scaled_up(&self, places: u32) -> Option<(u64, bool)> {
        if self.sign.is_lt() {
            return None;
        }
        // No `u64` has more digits.
        let length = self.exponent.saturating_add(places.into()).clamp(0, 21) as usize;
        let digits = self.digits.bytes().map(|digit| u64::from(digit - b'0'));
        let whole = (digits.chain(std::iter::repeat(0)).take(length))
            .fold(0_u64, |number, digit| number.saturating_mul(10).saturating_add(digit));
        let is_whole = self.digits.len() <= length;
        Some((whole.saturating_add((!is_whole).into()), is_whole))
    }

    fn compare(&self, other: &Self) -> Ordering {
        let size = (self.exponent, &self.digits).cmp(&(other.exponent, &other.digits));
        self.sign.cmp(&other.sign).then(if self.sign.is_lt() { size.reverse() } else { size })
    }
}

/// One spelling for each value.
impl fmt::Display for Decimal {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let sign = if self.sign.is_lt() { "-" } else { "" };
        write!(f, "{sign}0.{}e{}", self.digits, self.exponent)
    }
}

/// A number in a policy.
#[derive(Debug)]
pub(super) struct Number {
    double: f64,
    pub spelling: String,
}

impl Number {
    pub fn read(node: Node<'_>) -> Result<Self, Problem> {
        node.number().map(|(double, spelling)| Self { double, spelling: spelling.to_owned() })
    }

    /// Whether the JSON value `json` is a number, and every reading of it stands to this one in
    /// an order that `wanted` accepts.
    pub fn admits(&self, json: &str, wanted: fn(Ordering) -> bool) -> bool {
        match json.parse::<f64>().ok().and_then(|double| double.partial_cmp(&self.double)) {
            None => false,
            Some(Ordering::Equal) if json == self.spelling => true,
            Some(Ordering::Equal) => {
                let is_integer = !json.contains(['.', 'e', 'E']);
                self.exact_order(json).is_some_and(wanted)
                    && (is_integer || self.rounding().is_none_or(wanted))
            }
            // Rounding keeps order, so the exact values differ in the same direction.
            Some(order) => wanted(order),
        }
    }

    /// Which way a double moves this number, if that makes it another whole number.
    pub fn rounding(&self) -> Option<Ordering> {
        let size = self.double.abs();
        if !(DOUBLES_SKIP_INTEGERS..u128::MAX as f64).contains(&size) {
            return None;
        }
        let sign = if self.double < 0.0 { "-" } else { "" };
        self.exact_order(&format!("{sign}{}", size as u128)).filter(|order| order.is_ne())
    }

    /// Whether an origin that reads doubles takes this number's neighbours for it.
    pub fn is_too_long_for_a_double(&self) -> bool {
        self.double.abs() >= DOUBLES_SKIP_INTEGERS
    }

    fn exact_order(&self, json: &str) -> Option<Ordering> {
        Some(Decimal::parse(json)?.compare(&Decimal::parse(&self.spelling)?))
    }
}
