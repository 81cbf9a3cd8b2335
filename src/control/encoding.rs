//! The JSON of format version 1, in which everything outside printable ASCII is escaped as `\uXXXX`.

use std::io::{self, Write};

use serde::Serialize;
use serde::de::DeserializeOwned;
use serde_json::ser::{CharEscape, Formatter, Serializer};

use super::error::ControlError;

pub(super) fn encode(value: &impl Serialize) -> String {
    let mut json = Vec::new();
    // Only a map whose keys are not text could fail, and the format has no map.
    let _ = value.serialize(&mut Serializer::with_formatter(&mut json, PrintableAscii));
    String::from_utf8(json).unwrap_or_default()
}

/// The bytes that `text` takes up between its quotes.
pub(super) fn encoded_len(text: &str) -> usize {
    let len = |c: char| match c {
        '"' | '\\' => 2,
        ' '..='~' => 1,
        _ => 6 * c.len_utf16(),
    };
    text.chars().map(len).sum()
}

pub(super) fn decode<T: DeserializeOwned>(json: &str) -> Result<T, ControlError> {
    serde_json::from_str(json).map_err(|_| ControlError::Unreadable)
}

struct PrintableAscii;

impl Formatter for PrintableAscii {
    fn write_string_fragment<W: ?Sized + Write>(
        &mut self,
        out: &mut W,
        text: &str,
    ) -> io::Result<()> {
        if text.bytes().all(|byte| matches!(byte, b' '..=b'~')) {
            return out.write_all(text.as_bytes());
        }
        text.encode_utf16().try_for_each(|unit| match u8::try_from(unit) {
            Ok(byte @ b' '..=b'~') => out.write_all(&[byte]),
            _ => write!(out, "\\u{unit:04x}"),
        })
    }

    fn write_char_escape<W: ?Sized + Write>(
        &mut self,
        out: &mut W,
        escape: CharEscape,
    ) -> io::Result<()> {
        let control = match escape {
            CharEscape::Quote => return out.write_all(b"\\\""),
            CharEscape::ReverseSolidus => return out.write_all(b"\\\\"),
            CharEscape::Solidus => return out.write_all(b"/"),
            CharEscape::Backspace => 0x08,
            CharEscape::Tab => b'\t',
            CharEscape::LineFeed => b'\n',
            CharEscape::FormFeed => 0x0c,
            CharEscape::CarriageReturn => b'\r',
            CharEscape::AsciiControl(byte) => byte,
        };
        write!(out, "\\u{control:04x}")
    }
}
