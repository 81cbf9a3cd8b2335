//! The plain-data view of HTTP that decisions are made from.

use std::borrow::Cow;

use crate::{Reason, Refusal};

/// Header fields in the order received. Names compare without case.
#[derive(Clone, Default)]
pub struct Headers<'a>(Vec<(&'a str, &'a str)>);

impl<'a> Headers<'a> {
    /// Borrows owned fields.
    pub fn of(fields: &'a [(String, String)]) -> Self {
        fields.iter().map(|(name, value)| (name.as_str(), value.as_str())).collect()
    }

    /// A field's lines, trimmed and joined with `", "` (RFC 9421 section 2.1).
    pub fn get(&self, name: &str) -> Option<Cow<'a, str>> {
        let mut joined = None::<Cow<'a, str>>;
        for (field, value) in &self.0 {
            if is_named(field, name) {
                let line = value.trim_ascii();
                joined =
                    Some(joined.map_or(line.into(), |it| (it.into_owned() + ", " + line).into()));
            }
        }
        joined
    }

    /// Whether the field is present, even if empty.
    pub fn has(&self, name: &str) -> bool {
        self.0.iter().any(|(field, _)| is_named(field, name))
    }

    /// Every field line.
    pub fn iter(&self) -> impl Iterator<Item = (&'a str, &'a str)> {
        self.0.iter().copied()
    }
}

/// A request is searched for some thirty names, and their lengths rule out most of its fields.
#[inline(always)]
fn is_named(field: &str, name: &str) -> bool {
    field.len() == name.len() && field.eq_ignore_ascii_case(name)
}

impl<'a> FromIterator<(&'a str, &'a str)> for Headers<'a> {
    fn from_iter<I: IntoIterator<Item = (&'a str, &'a str)>>(fields: I) -> Self {
        Self(fields.into_iter().collect())
    }
}

/// An absolute `http` or `https` URL, split but not decoded.
#[derive(Clone, Debug)]
pub struct Target<'a> {
    /// `http` or `https`.
    pub scheme: &'static str,
    /// Lower-case host, with the port unless it is the scheme's default (RFC 9421 section 2.2.3).
    pub authority: Cow<'a, str>,
    /// The path; `/` when the URL has none.
    pub path: &'a str,
    /// The query with its `?`, or the empty string.
    pub query: &'a str,
}

/// Why a text is not a [`Target`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{}", self.as_str())]
#[non_exhaustive]
pub enum UrlError {
    /// It is not an absolute `http` or `https` URL.
    Scheme,
    /// It has a blank or a control character.
    Character,
    /// It has a user name or a password.
    Credentials,
    /// Its host is empty, or is not ASCII.
    Host,
}

impl UrlError {
    pub(crate) fn as_str(self) -> &'static str {
        match self {
            Self::Scheme => "it does not start with https://",
            Self::Character => "it contains a blank or a control character",
            Self::Credentials => "it contains credentials",
            Self::Host => "its host is not a plain ASCII host name",
        }
    }
}

impl<'a> Target<'a> {
    /// As [`Self::split`], with the error as text.
    #[deprecated(note = "use `Target::split`, whose error is typed")]
    pub fn parse(url: &'a str) -> Result<Self, &'static str> {
        Self::split(url).map_err(UrlError::as_str)
    }

    /// Splits a URL. Credentials, blanks and control characters are errors.
    pub fn split(url: &'a str) -> Result<Self, UrlError> {
        let (scheme, default_port, rest) = match url
            .split_once(':')
            .and_then(|(scheme, rest)| Some((scheme, rest.strip_prefix("//")?)))
        {
            Some((scheme, rest)) if scheme.eq_ignore_ascii_case("https") => ("https", ":443", rest),
            Some((scheme, rest)) if scheme.eq_ignore_ascii_case("http") => ("http", ":80", rest),
            _ => return Err(UrlError::Scheme),
        };
        if rest.bytes().any(|byte| byte <= b' ' || byte == 0x7f) {
            return Err(UrlError::Character);
        }
        let (rest, _fragment) = split_before(rest, b'#');
        let (rest, query) = split_before(rest, b'?');
        let (authority, path) = split_before(rest, b'/');
        if authority.contains('@') {
            return Err(UrlError::Credentials);
        }
        let authority = authority.strip_suffix(default_port).unwrap_or(authority);
        let in_host = |byte: u8| byte.is_ascii_alphanumeric() || b"-._:[]".contains(&byte);
        if authority.is_empty() || !authority.bytes().all(in_host) {
            return Err(UrlError::Host);
        }
        let authority = if authority.bytes().any(|byte| byte.is_ascii_uppercase()) {
            Cow::Owned(authority.to_ascii_lowercase())
        } else {
            Cow::Borrowed(authority)
        };
        Ok(Self { scheme, authority, path: if path.is_empty() { "/" } else { path }, query })
    }

    /// The authority without its port.
    pub fn host(&self) -> &str {
        match self.authority.rsplit_once(':') {
            Some((host, port)) if !port.contains(']') => host,
            _ => &self.authority,
        }
    }

    /// Whether the host can only be this machine.
    pub fn is_loopback(&self) -> bool {
        let host = self.host();
        matches!(host, "localhost" | "[::1]")
            || host.ends_with(".localhost")
            || host.parse::<std::net::Ipv4Addr>().is_ok_and(|address| address.is_loopback())
    }

    /// The URL in normal form.
    pub fn to_url(&self) -> String {
        [self.scheme, "://", &self.authority, self.path, self.query].concat()
    }
}

fn split_before(text: &str, mark: u8) -> (&str, &str) {
    memchr::memchr(mark, text.as_bytes())
        .and_then(|at| text.split_at_checked(at))
        .unwrap_or((text, ""))
}

/// A request with its whole body. It has no `Debug`, since it holds credentials.
#[derive(Clone)]
pub struct Request<'a> {
    /// The method, as sent.
    pub method: &'a str,
    /// Where the request was sent.
    pub target: Target<'a>,
    /// The header fields.
    pub headers: Headers<'a>,
    /// The body's bytes, before any decoding.
    pub body: &'a [u8],
    /// Set by a reader that could not get the whole body.
    pub body_fault: Option<BodyFault>,
}

/// Why a request's body was not read to its end.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum BodyFault {
    /// It is over the limit.
    TooLarge,
    /// The client stopped sending it.
    Incomplete,
}

impl<'a> Request<'a> {
    /// Fails with `request_malformed` unless `url` is an absolute HTTP URL.
    pub fn new(
        method: &'a str,
        url: &'a str,
        headers: Headers<'a>,
        body: &'a [u8],
    ) -> Result<Self, Refusal> {
        let target = Target::split(url).map_err(|why| {
            Reason::RequestMalformed.because(format!("The request's URL is unusable: {why}."))
        })?;
        Ok(Self { method, target, headers, body, body_fault: None })
    }

    /// Whether the method promises to change nothing.
    pub(crate) fn is_safe(&self) -> bool {
        matches!(self.method, "GET" | "HEAD" | "OPTIONS")
    }

    /// Whether the request carries any part of a signature, good or bad.
    pub fn is_signed(&self) -> bool {
        self.headers.has("signature") || self.headers.has("signature-input")
    }

    /// Whether it has the mark of the agent in a visitor's browser. The mark only takes away, so
    /// any value counts.
    pub(crate) fn is_from_page_agent(&self) -> bool {
        self.headers.has("gate-page-agent")
    }
}

/// A complete response: one that the gate makes, or one that a fetcher returns.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Response {
    /// The status code.
    pub status: u16,
    /// The header fields.
    pub headers: Vec<(String, String)>,
    /// The body, after content decoding.
    pub body: Vec<u8>,
}

impl Response {
    pub(crate) fn new(status: u16, content_type: &str, body: String) -> Self {
        Self { status, headers: Vec::new(), body: body.into_bytes() }
            .with("Content-Type", content_type)
    }

    pub(crate) fn with(mut self, name: &str, value: impl Into<String>) -> Self {
        self.headers.push((name.to_owned(), value.into()));
        self
    }

    /// One header field.
    pub fn header(&self, name: &str) -> Option<Cow<'_, str>> {
        Headers::of(&self.headers).get(name)
    }
}

/// Whether a `Content-Type` value has this media type, whatever its case and parameters.
pub fn has_media_type(content_type: &str, wanted: &str) -> bool {
    split_before(content_type, b';').0.trim().eq_ignore_ascii_case(wanted)
}
