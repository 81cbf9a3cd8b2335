//! One pass over a document (RFC 8259) that refuses repeated keys anywhere, and keeps only the
//! members that a [`Shape`] names.
//!
//! It is not built on `serde_json`, which must convert every number and string on the way, and in
//! WASM takes several times as long. A property test holds the two to the same grammar.

use std::borrow::Cow;

use super::unusual::first_unusual;
use crate::text::{fold, quote, repeated};

const MAX_DEPTH: usize = 64;
/// Bounds the memory that a body of tiny values can make us use.
const MAX_KEPT: usize = 16_384;

/// The members to keep of an object, or of each object in an array.
pub(crate) struct Shape(pub &'static [(&'static str, Shape)]);

pub(crate) const LEAF: Shape = Shape(&[]);

#[derive(Debug)]
pub(crate) enum Node<'a> {
    Null,
    Bool,
    Number(&'a str),
    Text(Cow<'a, str>),
    Array(Vec<Node<'a>>),
    Object { kept: Vec<(&'static str, Node<'a>)>, has_others: bool },
}

impl<'a> Node<'a> {
    pub fn get(&self, name: &str) -> Option<&Self> {
        let Self::Object { kept, .. } = self else { return None };
        kept.iter().find(|(key, _)| *key == name).map(|(_, node)| node)
    }

    pub fn text(&self) -> Option<&Cow<'a, str>> {
        if let Self::Text(text) = self { Some(text) } else { None }
    }

    /// The elements of an array; anything else is its own only element.
    pub fn elements(&self) -> &[Self] {
        if let Self::Array(nodes) = self { nodes } else { std::slice::from_ref(self) }
    }
}

pub(crate) fn read<'a>(bytes: &'a [u8], shape: &'static Shape) -> Result<Node<'a>, String> {
    whole(bytes, |reader, start| reader.keep(start, 0, shape))
}

/// As [`read`], keeping nothing, so that an array may have any length.
pub(crate) fn check(bytes: &[u8]) -> Result<(), String> {
    whole(bytes, |reader, start| Some(((), reader.skip(start, 0)?)))
}

fn whole<'a, T>(
    bytes: &'a [u8],
    value: impl FnOnce(&mut Reader<'a>, usize) -> Option<(T, usize)>,
) -> Result<T, String> {
    let mut reader = Reader { bytes, keys: Vec::with_capacity(16), kept: 0, why: None };
    #[cfg(test)]
    super::scan::BYTES_READ.set(super::scan::BYTES_READ.get() + bytes.len());
    let start = reader.blanks(0);
    match value(&mut reader, start) {
        Some((node, end)) if reader.blanks(end) == bytes.len() => Ok(node),
        Some(_) => Err("more follows its end".to_owned()),
        None => Err(reader.why.unwrap_or_else(|| "it is not well-formed JSON in UTF-8".to_owned())),
    }
}

/// Each method takes the offset at which its token starts, and returns the offset after it.
struct Reader<'a> {
    bytes: &'a [u8],
    /// The keys of every open object, each with its quotes and escapes.
    keys: Vec<&'a [u8]>,
    kept: usize,
    why: Option<String>,
}

impl<'a> Reader<'a> {
    #[cold]
    fn fail<T>(&mut self, why: String) -> Option<T> {
        self.why = Some(why);
        None
    }

    /// Zero past the end, which no rule accepts.
    #[inline(always)]
    fn byte(&self, at: usize) -> u8 {
        self.bytes.get(at).copied().unwrap_or(0)
    }

    #[inline(always)]
    fn blanks(&self, mut at: usize) -> usize {
        while self.byte(at) <= b' ' && matches!(self.byte(at), b' ' | b'\n' | b'\r' | b'\t') {
            at += 1;
        }
        at
    }

    fn keep(
        &mut self,
        at: usize,
        depth: usize,
        shape: &'static Shape,
    ) -> Option<(Node<'a>, usize)> {
        let (mut nodes, mut kept, mut has_others) = (Vec::new(), Vec::<(&str, _)>::new(), false);
        match self.byte(at) {
            b'[' => {
                let end = self.sequence(at, depth, b']', |reader, at| {
                    let (node, end) = reader.keep(at, depth + 1, shape)?;
                    nodes.push(node);
                    reader.kept += 1;
                    if reader.kept > MAX_KEPT {
                        reader.fail("an array that the gate must check is too long".into())
                    } else {
                        Some(end)
                    }
                })?;
                Some((Node::Array(nodes), end))
            }
            b'{' if !shape.0.is_empty() => {
                let end = self.object(at, depth, |reader, key, at| {
                    match reader.member_of(shape, key)? {
                        Some((name, _)) if kept.iter().any(|(seen, _)| seen == name) => {
                            reader.fail(repeats(name))
                        }
                        Some((name, shape)) => {
                            let (node, end) = reader.keep(at, depth + 1, shape)?;
                            kept.push((name, node));
                            Some(end)
                        }
                        None => {
                            has_others = true;
                            reader.skip(at, depth + 1)
                        }
                    }
                })?;
                Some((Node::Object { kept, has_others }, end))
            }
            first => {
                let end = self.skip(at, depth)?;
                let token = self.bytes.get(at..end)?;
                let node = match first {
                    b'{' => Node::Object { kept, has_others: true },
                    b'"' => Node::Text(decode(token)?),
                    b'n' => Node::Null,
                    b't' | b'f' => Node::Bool,
                    _ => Node::Number(std::str::from_utf8(token).ok()?),
                };
                Some((node, end))
            }
        }
    }

    /// What `shape` has for `key`. It fails for a key that only looks like one of the shape's.
    fn member_of(
        &mut self,
        shape: &Shape,
        key: &[u8],
    ) -> Option<Option<&'static (&'static str, Shape)>> {
        let as_sent = key.get(1..key.len() - 1)?;
        if let Some(member) = shape.0.iter().find(|(name, _)| name.as_bytes() == as_sent) {
            return Some(Some(member));
        }
        let key = decode(key)?;
        let folded = fold(&key);
        match shape.0.iter().find(|(name, _)| name.eq_ignore_ascii_case(&folded)) {
            Some((name, _)) if *name != key => self.fail(lookalike(&key, name)),
            member => Some(member),
        }
    }

    #[inline(always)]
    fn skip(&mut self, at: usize, depth: usize) -> Option<usize> {
        match self.byte(at) {
            b'"' => self.string(at).map(|(end, _)| end),
            b'{' | b'[' => self.skip_container(at, depth),
            b't' => self.word(at, b"true"),
            b'f' => self.word(at + 1, b"alse"),
            b'n' => self.word(at, b"null"),
            _ => self.number(at),
        }
    }

    #[inline(never)]
    fn skip_container(&mut self, at: usize, depth: usize) -> Option<usize> {
        if self.byte(at) == b'{' {
            self.object(
                at,
                depth,
                #[inline(always)]
                |reader, _, at| reader.skip(at, depth + 1),
            )
        } else {
            self.sequence(
                at,
                depth,
                b']',
                #[inline(always)]
                |reader, at| reader.skip(at, depth + 1),
            )
        }
    }

    /// Items between commas, up to `close`.
    #[inline(always)]
    fn sequence(
        &mut self,
        open: usize,
        depth: usize,
        close: u8,
        mut item: impl FnMut(&mut Self, usize) -> Option<usize>,
    ) -> Option<usize> {
        if depth >= MAX_DEPTH {
            return self.fail(format!("it nests deeper than {MAX_DEPTH} levels"));
        }
        let mut at = self.blanks(open + 1);
        if self.byte(at) == close {
            return Some(at + 1);
        }
        loop {
            at = item(self, at)?;
            at = self.blanks(at);
            match self.byte(at) {
                b',' => at = self.blanks(at + 1),
                other => return (other == close).then_some(at + 1),
            }
        }
    }

    #[inline(always)]
    fn object(
        &mut self,
        open: usize,
        depth: usize,
        mut value: impl FnMut(&mut Self, &'a [u8], usize) -> Option<usize>,
    ) -> Option<usize> {
        // Each key sets one bit. Only keys that share a bit, or have escapes, can be equal.
        let (first_key, mut bits, mut in_doubt) = (self.keys.len(), 0_u64, false);
        let end = self.sequence(
            open,
            depth,
            b'}',
            #[inline(always)]
            |reader, at| {
                let (end, has_escapes) =
                    if reader.byte(at) == b'"' { reader.string(at)? } else { return None };
                let (key, colon) = (reader.bytes.get(at..end)?, reader.blanks(end));
                let bit = 1
                    << ((key.len() * 7
                        + usize::from(reader.byte(at + 1)) * 3
                        + usize::from(reader.byte(end - 2)))
                        % 64);
                in_doubt |= has_escapes || bits & bit != 0;
                bits |= bit;
                reader.keys.push(key);
                if reader.byte(colon) == b':' {
                    value(reader, key, reader.blanks(colon + 1))
                } else {
                    None
                }
            },
        )?;
        if in_doubt {
            self.check_keys(first_key)?;
        }
        self.keys.truncate(first_key);
        Some(end)
    }

    fn check_keys(&mut self, first: usize) -> Option<()> {
        let keys = self.keys.get(first..)?;
        if keys.len() <= 12
            && !keys.iter().any(|key| key.contains(&b'\\'))
            && repeated(keys.iter()).is_none()
        {
            return Some(());
        }
        let mut keys = keys.iter().map(|key| decode(key)).collect::<Option<Vec<_>>>()?;
        keys.sort_unstable();
        keys.array_windows()
            .find(|[a, b]| a == b)
            .map_or(Some(()), |[key, _]| self.fail(repeats(key)))
    }

    #[inline(always)]
    fn word(&self, at: usize, word: &[u8; 4]) -> Option<usize> {
        (self.bytes.get(at..)?.first_chunk() == Some(word)).then_some(at + 4)
    }

    #[inline(always)]
    fn digits(&self, start: usize) -> Option<usize> {
        let mut at = start;
        while self.byte(at).is_ascii_digit() {
            at += 1;
        }
        (at > start).then_some(at)
    }

    #[inline(always)]
    fn number(&self, mut at: usize) -> Option<usize> {
        at += usize::from(self.byte(at) == b'-');
        at = if self.byte(at) == b'0' { at + 1 } else { self.digits(at)? };
        if self.byte(at) == b'.' {
            at = self.digits(at + 1)?;
        }
        if self.byte(at) | 0x20 == b'e' {
            at = self.digits(at + 1 + usize::from(matches!(self.byte(at + 1), b'+' | b'-')))?;
        }
        Some(at)
    }

    /// Also returns whether the string has escapes.
    #[inline(always)]
    fn string(&self, open: usize) -> Option<(usize, bool)> {
        let at = self.plain_ascii(open + 1);
        if self.byte(at) == b'"' { Some((at + 1, false)) } else { self.unusual_string(at) }
    }

    #[inline(never)]
    fn unusual_string(&self, mut at: usize) -> Option<(usize, bool)> {
        let mut has_escapes = false;
        loop {
            at = match self.byte(at) {
                b'"' => return Some((at + 1, has_escapes)),
                b'\\' => {
                    has_escapes = true;
                    self.escape(at)?
                }
                0x80.. => {
                    let rest = self.bytes.get(at..)?;
                    let run = rest.get(..rest.iter().position(u8::is_ascii)?)?;
                    at + std::str::from_utf8(run).ok()?.len()
                }
                _ => return None,
            };
            at = self.plain_ascii(at);
        }
    }

    /// Passes over bytes that are not a quote, a backslash, a control or part of UTF-8.
    #[inline(always)]
    fn plain_ascii(&self, mut at: usize) -> usize {
        for block in self.bytes.get(at..).unwrap_or_default().as_chunks().0 {
            match first_unusual(block) {
                Some(place) => return at + place,
                None => at += block.len(),
            }
        }
        while matches!(self.byte(at), b' ' | b'!' | b'#'..=b'[' | b']'..=0x7f) {
            at += 1;
        }
        at
    }

    /// A lone surrogate is refused: some parsers keep it, and others replace it.
    fn escape(&self, at: usize) -> Option<usize> {
        let unit = |at: usize| match self.bytes.get(at..at + 6)? {
            [b'\\', b'u', hex @ ..] => hex
                .iter()
                .try_fold(0, |unit, digit| Some(unit * 16 + char::from(*digit).to_digit(16)?)),
            _ => None,
        };
        if matches!(self.byte(at + 1), b'"' | b'\\' | b'/' | b'b' | b'f' | b'n' | b'r' | b't') {
            return Some(at + 2);
        }
        match unit(at)? {
            0xd800..0xdc00 => (0xdc00..0xe000).contains(&unit(at + 6)?).then_some(at + 12),
            0xdc00..0xe000 => None,
            _ => Some(at + 6),
        }
    }
}

pub(crate) fn lookalike(key: &str, name: &str) -> String {
    format!("some parsers read the key {} as {}", quote(key), quote(name))
}

fn repeats(key: &str) -> String {
    format!("it repeats the key {}", quote(key))
}

/// The text of a string token that has been checked.
fn decode(token: &[u8]) -> Option<Cow<'_, str>> {
    match token {
        [_, plain @ .., _] if !plain.contains(&b'\\') => {
            std::str::from_utf8(plain).ok().map(Cow::Borrowed)
        }
        _ => serde_json::from_slice(token).ok().map(Cow::Owned),
    }
}

#[cfg(test)]
#[path = "strict_tests.rs"]
mod tests;
