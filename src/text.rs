//! Text from outside: decoding users' files, comparing names, and writing text so that it stays text.

use std::borrow::Cow;

use base64::Engine;
use base64::engine::general_purpose::{STANDARD_NO_PAD, URL_SAFE_NO_PAD};
use percent_encoding::{AsciiSet, CONTROLS, percent_decode_str, utf8_percent_encode};
use sha2::{Digest, Sha256};

/// Why a file is not text.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum DecodeError {
    /// It starts as UTF-16 does, but is cut short or has a lone surrogate.
    #[error("the file is damaged UTF-16; save it as UTF-8")]
    DamagedUtf16,
    /// It is UTF-32, or not text at all.
    #[error("the file is UTF-32 or binary; save it as UTF-8")]
    Binary,
    /// This line, counted from 1, is not UTF-8.
    #[error("line {0} is not UTF-8; save the file as UTF-8")]
    NotUtf8(usize),
}

/// As [`decode_text`], with the error as text.
#[deprecated(note = "use `decode_text`, whose error is typed")]
pub fn decode_file(bytes: &[u8]) -> Result<Cow<'_, str>, String> {
    decode_text(bytes).map_err(|why| why.to_string())
}

/// Decodes a file saved as UTF-8 or UTF-16, with or without a byte-order mark.
pub fn decode_text(bytes: &[u8]) -> Result<Cow<'_, str>, DecodeError> {
    let utf16 = |bytes: &[u8], unit: fn([u8; 2]) -> u16| {
        let (pairs, []) = bytes.as_chunks::<2>() else { return Err(DecodeError::DamagedUtf16) };
        let text: Result<String, _> = char::decode_utf16(pairs.iter().copied().map(unit)).collect();
        let text = text.map_err(|_| DecodeError::DamagedUtf16)?;
        Ok(Cow::Owned(text.trim_start_matches('\u{feff}').to_owned()))
    };
    match bytes {
        [0xff, 0xfe, 0, 0, ..] | [0, 0, ..] | [_, 0, 0, 0, ..] => Err(DecodeError::Binary),
        [0xff, 0xfe, ..] | [_, 0, ..] => utf16(bytes, u16::from_le_bytes),
        [0xfe, 0xff, ..] | [0, _, ..] => utf16(bytes, u16::from_be_bytes),
        _ => match std::str::from_utf8(bytes) {
            Ok(text) => Ok(Cow::Borrowed(text.trim_start_matches('\u{feff}'))),
            Err(error) => {
                let before = bytes.iter().take(error.valid_up_to());
                let line = 1 + before.filter(|byte| **byte == b'\n').count();
                Err(DecodeError::NotUtf8(line))
            }
        },
    }
}

pub(crate) fn strip_bom(bytes: &[u8]) -> &[u8] {
    bytes.strip_prefix(b"\xef\xbb\xbf").unwrap_or(bytes)
}

/// A name as the most lenient reader sees it: cut at the first NUL, trimmed, and case-folded.
///
/// Going through upper case first folds U+017F to `s` and U+0131 to `i`, as Go and Java do.
pub(crate) fn fold(name: &str) -> Cow<'_, str> {
    if name.bytes().all(|byte| byte.is_ascii_graphic() && !byte.is_ascii_uppercase()) {
        return Cow::Borrowed(name);
    }
    let blank = |c: char| c.is_whitespace() || c.is_control() || c == '\u{feff}';
    let name = name.split('\0').next().unwrap_or(name).trim_matches(blank);
    if name.is_ascii() {
        return Cow::Owned(name.to_ascii_lowercase());
    }
    let folded = name.chars().flat_map(char::to_uppercase).flat_map(char::to_lowercase);
    Cow::Owned(folded.filter(|c| *c != '\u{307}').collect())
}

/// A tool's own name. FastMCP also runs the tool `pay` as `__09bcb23af607_pay`.
pub(crate) fn without_alias(tool: &str) -> &str {
    let parts = tool.strip_prefix("__").and_then(|rest| rest.split_once('_'));
    let is_hash = |text: &str| text.len() == 12 && text.bytes().all(|it| it.is_ascii_hexdigit());
    parts.filter(|(hash, _)| is_hash(hash)).map_or(tool, |(_, name)| name)
}

/// Matches the whole of `text`. `*` stands for any run of characters; the time is linear.
pub(crate) fn glob_matches(pattern: &str, text: &str) -> bool {
    let Some((prefix, rest)) = pattern.split_once('*') else { return pattern == text };
    let (middle, suffix) = rest.rsplit_once('*').unwrap_or(("", rest));
    let inner = text.strip_prefix(prefix).and_then(|text| text.strip_suffix(suffix));
    let mut parts = middle.split('*').filter(|part| !part.is_empty());
    inner
        .and_then(|inner| parts.try_fold(inner, |left, part| Some(left.split_once(part)?.1)))
        .is_some()
}

/// Percent-decodes until nothing changes, as a chain of careless proxies would.
pub(crate) fn decode_fully(text: &str) -> Cow<'_, str> {
    let mut text = Cow::Borrowed(text);
    for _ in 0..4 {
        match percent_decode_str(&text).decode_utf8_lossy() {
            Cow::Owned(decoded) => text = Cow::Owned(decoded),
            Cow::Borrowed(_) => break,
        }
    }
    text
}

/// Percent-encodes whatever could end, split or hide in a header value.
pub(crate) fn header_text(text: &str) -> Cow<'_, str> {
    const UNSAFE: &AsciiSet = &CONTROLS.add(b' ').add(b'%').add(b',').add(b'"').add(b'\\');
    utf8_percent_encode(text, UNSAFE).into()
}

/// The first value that occurs twice. Callers bound the count.
pub(crate) fn repeated<T: PartialEq>(mut values: impl Iterator<Item = T> + Clone) -> Option<T> {
    while let Some(value) = values.next() {
        if values.clone().any(|other| other == value) {
            return Some(value);
        }
    }
    None
}

/// A setting without the blanks, byte-order mark and quotes that people paste around it.
pub(crate) fn unquote(text: &str) -> &str {
    let marks = "\"'`\u{2018}\u{2019}\u{201c}\u{201d}\u{201e}\u{ab}\u{bb}\u{200b}\u{feff}";
    text.trim_matches(|c: char| c.is_whitespace() || marks.contains(c))
}

/// Each value once, in order. Callers bound the count.
pub(crate) fn distinct<T: PartialEq>(values: &[T]) -> impl Iterator<Item = &T> {
    let is_first = |(at, value): &(usize, &T)| !values.iter().take(*at).any(|it| it == *value);
    values.iter().enumerate().filter(is_first).map(|(_, value)| value)
}

/// The names with commas between them, if there are any. Most lists have one, which is not copied.
pub(crate) fn with_commas<'a>(
    mut names: impl Iterator<Item = Cow<'a, str>>,
) -> Option<Cow<'a, str>> {
    let first = names.next()?;
    Some(names.fold(first, |list, name| (list.into_owned() + "," + &name).into()))
}

/// The first `limit` characters.
pub(crate) fn clip(text: &str, limit: usize) -> &str {
    if text.len() <= limit {
        return text;
    }
    let end = text.char_indices().nth(limit).map_or(text.len(), |(at, _)| at);
    text.get(..end).unwrap_or(text)
}

/// Outside text for use inside a message: shortened, quoted and escaped.
pub fn quote(text: &str) -> String {
    let shown = clip(text, 200);
    let more = if shown.len() < text.len() { "..." } else { "" };
    format!("\"{}{more}\"", shown.escape_default())
}

/// Unpadded base64url.
pub fn base64url(bytes: impl AsRef<[u8]>) -> String {
    URL_SAFE_NO_PAD.encode(bytes)
}

/// Decodes either base64 alphabet, padded or not.
pub(crate) fn any_base64(text: &str) -> Option<Vec<u8>> {
    let text = text.trim_end_matches('=');
    URL_SAFE_NO_PAD.decode(text).or_else(|_| STANDARD_NO_PAD.decode(text)).ok()
}

pub(crate) fn sha256_base64url(text: &str) -> String {
    base64url(Sha256::digest(text))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn folding_sees_through_case_blanks_and_nul() {
        for name in ["PARAMS", "param\u{17f}", " params\t", "params\0x", "params\u{a0}"] {
            assert_eq!(fold(name), "params");
        }
        assert_eq!(fold("ur\u{130}"), "uri");
        assert_eq!(fold("chec\u{212a}out"), "checkout");
    }

    #[test]
    fn a_legacy_code_page_is_named_not_guessed() {
        let error = decode_text(b"{\n\"caf\xe9\"}").unwrap_err();
        assert_eq!(error.to_string(), "line 2 is not UTF-8; save the file as UTF-8");
    }
}
