//! Reads server-sent events from bytes that arrive in pieces. The gate and the command share it.

use std::borrow::Cow;

use crate::text::strip_bom;

/// The lines up to a blank one. What lies between events, such as a comment, is an event with no data.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Event(Vec<u8>);

impl Event {
    /// The event as it arrived.
    pub fn bytes(&self) -> &[u8] {
        &self.0
    }

    /// Whether it is a `message`, which an event with no name is too.
    pub fn is_message(&self) -> bool {
        matches!(self.name(), b"" | b"message")
    }

    /// Whether it tells a client of MCP's HTTP+SSE transport where to post.
    pub fn is_endpoint(&self) -> bool {
        self.name() == b"endpoint"
    }

    /// Its `data` lines, joined by line feeds.
    pub fn data(&self) -> Cow<'_, [u8]> {
        let mut lines = self.values("data");
        let first = Cow::Borrowed(lines.next().unwrap_or_default());
        lines.fold(first, |mut data, line| {
            data.to_mut().push(b'\n');
            data.to_mut().extend_from_slice(line);
            data
        })
    }

    /// The event with other data, and without lines that are no field. Line breaks in `data` are
    /// left out: they mean nothing in JSON or in a URL.
    pub fn with_data(&self, data: &[u8]) -> Vec<u8> {
        let mut out = Vec::with_capacity(data.len() + 64);
        let mut data_lines = self.values("data").count();
        for (line, end) in lines(&self.0) {
            if field(line, "data").is_some() {
                data_lines -= 1;
                if data_lines == 0 {
                    out.extend_from_slice(b"data: ");
                    lines(data).for_each(|(piece, _)| out.extend_from_slice(piece));
                    out.extend_from_slice(end);
                }
            } else if is_field(line) {
                out.extend([line, end].concat());
            }
        }
        out
    }

    /// Whether some line is no field. A client that does not expect events might read it.
    pub(crate) fn has_stray_lines(&self) -> bool {
        lines(&self.0).any(|(line, _)| !is_field(line))
    }

    fn name(&self) -> &[u8] {
        self.values("event").last().unwrap_or_default().trim_ascii()
    }

    fn values(&self, name: &str) -> impl Iterator<Item = &[u8]> {
        lines(&self.0).filter_map(move |(line, _)| field(line, name))
    }
}

/// Each line, and the bytes that end it.
fn lines(mut rest: &[u8]) -> impl Iterator<Item = (&[u8], &[u8])> {
    std::iter::from_fn(move || {
        let line = rest.split_off(..memchr::memchr2(b'\n', b'\r', rest).unwrap_or(rest.len()))?;
        let end =
            rest.split_off(..if rest.starts_with(b"\r\n") { 2 } else { rest.len().min(1) })?;
        (line.len() + end.len() > 0).then_some((line, end))
    })
}

fn is_field(line: &[u8]) -> bool {
    ["", "data", "id", "event", "retry"].iter().any(|name| field(line, name).is_some())
}

/// The value of `line` if it is the field `name`.
fn field<'a>(line: &'a [u8], name: &str) -> Option<&'a [u8]> {
    match line.strip_prefix(name.as_bytes())? {
        [b':', b' ', value @ ..] | [b':', value @ ..] | value @ [] => Some(value),
        _ => None,
    }
}

/// Cuts a stream into events. They depend on the bytes alone, never on how those are split, and
/// together they are the stream less its byte-order mark.
#[derive(Debug, Default)]
pub struct EventReader {
    event: Vec<u8>,
    /// Where the unfinished line starts in `event`.
    line_start: usize,
    after_cr: bool,
    has_begun: bool,
}

impl EventReader {
    /// Takes bytes from the front of `input`, up to the end of one event.
    pub fn read(&mut self, input: &mut &[u8]) -> Option<Event> {
        while !input.is_empty() {
            let end = memchr::memchr2(b'\n', b'\r', input);
            let piece = input.split_off(..end.map_or(input.len(), |at| at + 1))?;
            let ends_crlf =
                std::mem::replace(&mut self.after_cr, piece.ends_with(b"\r")) && piece == b"\n";
            self.event.extend_from_slice(piece);
            end?;
            self.drop_bom();
            let is_blank = self.event.len() == self.line_start + 1;
            // A keep-alive comment need not be followed by a blank line.
            let stands_alone = self.line_start == 0 && (is_blank || self.event.starts_with(b":"));
            if stands_alone || (is_blank && !ends_crlf) {
                return Some(self.finish());
            }
            self.line_start = self.event.len();
        }
        None
    }

    /// How many bytes it holds of an event that has begun and not ended.
    pub fn held(&self) -> usize {
        self.event.len()
    }

    /// Gives up those bytes, as at the end of the stream.
    pub fn finish(&mut self) -> Event {
        self.drop_bom();
        self.line_start = 0;
        Event(std::mem::take(&mut self.event))
    }

    fn drop_bom(&mut self) {
        if !std::mem::replace(&mut self.has_begun, true) {
            self.event.drain(..self.event.len() - strip_bom(&self.event).len());
        }
    }
}
