//! Makes `cacheScope` private in a reply that is too large to be read as messages.

const KEY: &[u8] = br#""cacheScope""#;

/// How far the bytes so far go into `"cacheScope": "public"`. It holds nothing back. Inside a JSON
/// string the quotes would be escaped, so text is never changed.
#[derive(Clone, Copy)]
pub(super) enum PrivateScope {
    Key { matched: usize },
    BeforeValue,
    Value,
    Replaced,
}

impl PrivateScope {
    pub const START: Self = Self::Key { matched: 0 };

    pub fn push(&mut self, chunk: &[u8], out: &mut Vec<u8>) {
        out.reserve(chunk.len());
        for &byte in chunk {
            *self = match (*self, byte) {
                (Self::Key { matched }, _) if KEY.get(matched) == Some(&byte) => {
                    let matched = matched + 1;
                    if matched == KEY.len() { Self::BeforeValue } else { Self::Key { matched } }
                }
                (Self::BeforeValue, b':' | b' ' | b'\t' | b'\r' | b'\n') => Self::BeforeValue,
                (Self::BeforeValue, b'"') => Self::Value,
                (Self::Value, b'p') => {
                    out.extend_from_slice(b"private");
                    Self::Replaced
                }
                (Self::Replaced, b'a'..=b'z') => Self::Replaced,
                _ => Self::Key { matched: usize::from(byte == b'"') },
            };
            if !matches!(self, Self::Replaced) {
                out.push(byte);
            }
        }
    }
}
