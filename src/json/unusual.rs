//! Finds, many bytes at a time, the first in a JSON string that is a quote, a backslash, a control
//! or part of UTF-8.

#[cfg(all(target_arch = "wasm32", target_feature = "simd128"))]
#[inline(always)]
pub(super) fn first_unusual(block: &[u8; 16]) -> Option<usize> {
    use std::arch::wasm32::{i8x16_lt, u8x16_bitmask, u8x16_eq, u8x16_splat, u64x2, v128_or};

    let half = |bytes: Option<&[u8; 8]>| bytes.map_or(0, |bytes| u64::from_le_bytes(*bytes));
    let block = u64x2(half(block.first_chunk()), half(block.last_chunk()));
    let equal = |byte: u8| u8x16_eq(block, u8x16_splat(byte));
    // Read with a sign, the bytes of UTF-8 are below the blank too.
    let below_blank = i8x16_lt(block, u8x16_splat(b' '));
    let marks = u8x16_bitmask(v128_or(v128_or(equal(b'"'), equal(b'\\')), below_blank));
    (marks != 0).then(|| marks.trailing_zeros() as usize)
}

#[cfg(not(all(target_arch = "wasm32", target_feature = "simd128")))]
#[inline(always)]
pub(super) fn first_unusual(block: &[u8; 8]) -> Option<usize> {
    const ONES: u64 = u64::MAX / 255;
    // A borrow can only mark bytes after one that is rightly marked.
    let word = u64::from_le_bytes(*block);
    let equal = |byte: u8| (word ^ (ONES * u64::from(byte))).wrapping_sub(ONES);
    let marks = (equal(b'"') | equal(b'\\') | word.wrapping_sub(ONES * 0x20) | word) & (ONES << 7);
    (marks != 0).then(|| marks.trailing_zeros() as usize / 8)
}
