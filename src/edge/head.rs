//! A request's method, URL and headers in one buffer.
//!
//! Crossing between JavaScript and WASM costs more than most checks do, so the head crosses once,
//! as lines: the method, the URL, then each header's name and its value. None of these can hold a
//! line feed. `js/src/head.ts` writes the same form.

use wasm_bindgen::JsValue;
use worker::web_sys;

use super::js::{self, property};
use crate::{Refusal, Request};

pub(super) struct Head {
    lines: String,
    /// What the client sent as `Accept-Encoding`, if a signature needs it.
    client_accept_encoding: Option<String>,
}

impl Head {
    /// `lines` must be the head of `request`.
    pub fn from_lines(lines: String, request: &JsValue) -> Self {
        // Cloudflare overwrites Accept-Encoding before the Worker runs. In a signature's list of
        // components the name stands in quotes.
        let is_covered = lines.split('"').any(|quoted| quoted == "accept-encoding");
        let sent = || property(&property(request, "cf")?, "clientAcceptEncoding")?.as_string();
        Self { client_accept_encoding: if is_covered { sent() } else { None }, lines }
    }

    pub fn of(request: &web_sys::Request) -> Self {
        let mut lines = [&request.method(), "\n", &request.url(), "\n"].concat();
        for (name, value) in js::header_pairs(request.headers()) {
            lines.extend([&name, "\n", &value, "\n"]);
        }
        Self::from_lines(lines, request)
    }

    fn lines(&self) -> impl Iterator<Item = &str> {
        let mut start = 0;
        memchr::memchr_iter(b'\n', self.lines.as_bytes())
            .filter_map(move |end| self.lines.get(std::mem::replace(&mut start, end + 1)..end))
    }

    pub fn content_length(&self) -> Option<u64> {
        let mut lines = self.lines().skip(2);
        let mut headers = std::iter::from_fn(|| lines.next().zip(lines.next()));
        headers.find(|(name, _)| *name == "content-length")?.1.parse().ok()
    }

    /// The request as its client sent it.
    pub fn request<'a>(&'a self, body: &'a [u8]) -> Result<Request<'a>, Refusal> {
        let mut lines = self.lines();
        let (method, url) = (lines.next().unwrap_or_default(), lines.next().unwrap_or_default());
        let headers = std::iter::from_fn(|| lines.next().zip(lines.next()));
        let headers = match &self.client_accept_encoding {
            None => headers.collect(),
            Some(sent) => (headers.filter(|(name, _)| *name != "accept-encoding"))
                .chain([("accept-encoding", sent.as_str())])
                .collect(),
        };
        Request::new(method, url, headers, body)
    }
}
