//! A request's method, URL and headers in one buffer.
//!
//! Crossing between JavaScript and WASM costs more than most checks do, so the head crosses once,
//! as lines: the method, the URL, then each header's name and its value. None of these can hold a
//! line feed. `js/src/head.ts` writes the same form.

use std::ops::Range;

use wasm_bindgen::JsValue;
use worker::web_sys;

use super::js::{self, property};
use crate::{Refusal, Request};

const COVERED: &[u8] = br#""accept-encoding""#;

pub(super) struct Head {
    lines: String,
    /// Where the method and the URL are in `lines`.
    start: [Range<usize>; 2],
    /// Where each header's name and value are.
    fields: Vec<[Range<usize>; 2]>,
}

impl Head {
    /// `lines` must be the head of `request`.
    pub fn from_lines(lines: String, request: &JsValue) -> Self {
        let (mut fields, mut at) = (Vec::with_capacity(24), 0);
        let mut line = || {
            let end = at + memchr::memchr(b'\n', lines.as_bytes().get(at..)?)?;
            Some(std::mem::replace(&mut at, end + 1)..end)
        };
        let start = [line().unwrap_or_default(), line().unwrap_or_default()];
        while let (Some(name), Some(value)) = (line(), line()) {
            fields.push([name, value]);
        }
        let mut head = Self { lines, start, fields };
        // In a signature's list of components the name stands in quotes.
        let signed = head.value_of("signature-input").unwrap_or_default().as_bytes();
        let is_covered = |at| signed.get(at..).is_some_and(|it: &[u8]| it.starts_with(COVERED));
        if memchr::memchr_iter(b'"', signed).any(is_covered) {
            head.restore_accept_encoding(request);
        }
        head
    }

    /// Cloudflare overwrites `Accept-Encoding` before the Worker runs.
    fn restore_accept_encoding(&mut self, request: &JsValue) {
        let sent = || property(&property(request, "cf")?, "clientAcceptEncoding")?.as_string();
        let Some(sent) = sent() else { return };
        let Self { lines, fields, .. } = self;
        fields.retain(|[name, _]| lines.get(name.clone()) != Some("accept-encoding"));
        fields.push(["accept-encoding", &sent].map(|line| {
            lines.push_str(line);
            lines.len() - line.len()..lines.len()
        }));
    }

    pub fn of(request: &web_sys::Request) -> Self {
        let mut lines = [&request.method(), "\n", &request.url(), "\n"].concat();
        for (name, value) in js::header_pairs(request.headers()) {
            lines.extend([&name, "\n", &value, "\n"]);
        }
        Self::from_lines(lines, request)
    }

    #[inline(always)]
    fn line(&self, place: &Range<usize>) -> &str {
        self.lines.get(place.clone()).unwrap_or_default()
    }

    fn value_of(&self, wanted: &str) -> Option<&str> {
        let is_it = |name: &Range<usize>| name.len() == wanted.len() && self.line(name) == wanted;
        self.fields.iter().find(|[name, _]| is_it(name)).map(|[_, value]| self.line(value))
    }

    pub fn content_length(&self) -> Option<u64> {
        self.value_of("content-length")?.parse().ok()
    }

    /// The request as its client sent it.
    pub fn request<'a>(&'a self, body: &'a [u8]) -> Result<Request<'a>, Refusal> {
        let headers = self.fields.iter().map(|[name, value]| (self.line(name), self.line(value)));
        Request::new(self.line(&self.start[0]), self.line(&self.start[1]), headers.collect(), body)
    }
}
