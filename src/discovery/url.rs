//! The guard: which URLs the gate is willing to fetch.

use std::rc::Rc;

use super::url_error::KeyUrlError;
use crate::http::Target;
use crate::signature::DIRECTORY_PATH;

const MAX_URL_BYTES: usize = 1024;

/// Names that are reserved for, or commonly used on, private networks.
const INTERNAL_SUFFIXES: [&str; 13] = [
    "arpa",
    "corp",
    "home",
    "internal",
    "intranet",
    "invalid",
    "lan",
    "local",
    "localdomain",
    "localhost",
    "onion",
    "private",
    "svc",
];

/// An https URL on a public host name. Every public constructor checks that; only a policy's own
/// text can name a loopback one.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct KeyUrl {
    fetch: Rc<str>,
    identity: Rc<str>,
}

impl KeyUrl {
    /// A key set's URL. An origin stands for its well-known directory.
    pub fn of_key_set(url: &str) -> Result<Self, KeyUrlError> {
        Self::guard(url, true)
    }

    /// A URL that is fetched just as it is written.
    pub fn new(url: &str) -> Result<Self, KeyUrlError> {
        Self::guard(url, false)
    }

    /// As [`Self::of_key_set`], with the error as text.
    #[deprecated(note = "use `KeyUrl::of_key_set`, whose error is typed")]
    pub fn key_set(url: &str) -> Result<Self, &'static str> {
        Self::of_key_set(url).map_err(KeyUrlError::as_str)
    }

    /// As [`Self::new`], with the error as text.
    #[deprecated(note = "use `KeyUrl::new`, whose error is typed")]
    pub fn exact(url: &str) -> Result<Self, &'static str> {
        Self::new(url).map_err(KeyUrlError::as_str)
    }

    /// As `guard`, but a loopback URL passes too. It is only for text that the operator wrote, and a
    /// gate is not built on such a URL outside local development.
    pub(crate) fn in_policy(
        url: &str,
        guard: fn(&str) -> Result<Self, KeyUrlError>,
    ) -> Result<Self, KeyUrlError> {
        const STAND_IN: &str = "https://loopback.example";
        // A name below `localhost` is left to DNS on some systems.
        let is_here = |it: &Target<'_>| it.is_loopback() && !it.host().ends_with(".localhost");
        let Some(target) = Target::split(url).ok().filter(is_here) else { return guard(url) };
        let port = target.authority.strip_prefix(target.host()).unwrap_or_default();
        if port.strip_prefix(':').is_some_and(|port| !matches!(port.parse::<u16>(), Ok(1..))) {
            return Err(KeyUrlError::Port);
        }
        let public = guard(&[STAND_IN, target.path, target.query].concat())?;
        let moved = |url: &str| -> Rc<str> {
            let rest = url.strip_prefix(STAND_IN).unwrap_or_default();
            [target.scheme, "://", &target.authority, rest].concat().into()
        };
        Ok(Self { fetch: moved(&public.fetch), identity: moved(&public.identity) })
    }

    /// A link in the document at this URL. It leads to loopback only within that same origin.
    pub(crate) fn link(&self, url: &str) -> Result<Self, KeyUrlError> {
        let origin = |url| Target::split(url).ok().map(|it| (it.scheme, it.authority));
        if origin(url) == origin(self.as_str()) {
            Self::in_policy(url, Self::new)
        } else {
            Self::new(url)
        }
    }

    pub(crate) fn is_loopback(&self) -> bool {
        Target::split(&self.identity).is_ok_and(|target| target.is_loopback())
    }

    fn guard(url: &str, origin_means_directory: bool) -> Result<Self, KeyUrlError> {
        if url.len() > MAX_URL_BYTES || !url.is_ascii() || url.contains(['\\', '"', '<', '>']) {
            return Err(KeyUrlError::Unescaped);
        }
        let target = Target::split(url).map_err(KeyUrlError::Malformed)?;
        if target.scheme != "https" {
            return Err(KeyUrlError::NotHttps);
        }
        let host = target.host().strip_suffix('.').unwrap_or(target.host());
        check_host(host)?;
        let port = match target.authority.split_once(':').map(|(_, port)| port.parse::<u16>()) {
            None | Some(Ok(443)) => String::new(),
            Some(Ok(port @ 1..)) => format!(":{port}"),
            Some(_) => return Err(KeyUrlError::Port),
        };
        let (path, query) = match target.path {
            "/" if origin_means_directory => (DIRECTORY_PATH, ""),
            path => (path, target.query),
        };
        let normal = normalize(path)?;
        // fetch() resolves dot segments, so the keys would come from a URL other than the identity.
        if normal.split('/').any(|segment| matches!(segment, "." | "..")) {
            return Err(KeyUrlError::DotSegment);
        }
        let identity: Rc<str> = ["https://", host, &port, &normal].concat().into();
        let fetch =
            if query.is_empty() { identity.clone() } else { [&identity, query].concat().into() };
        Ok(Self { fetch, identity })
    }

    /// The URL to fetch.
    pub fn as_str(&self) -> &str {
        &self.fetch
    }

    /// The URL without its query: the signer's identity.
    pub fn identity(&self) -> &Rc<str> {
        &self.identity
    }

    /// The host name.
    pub fn host(&self) -> &str {
        let rest = self.identity.split('/').nth(2).unwrap_or_default();
        rest.rsplit_once(':').filter(|(_, port)| !port.contains(']')).map_or(rest, |(host, _)| host)
    }

    /// The path.
    pub fn path(&self) -> &str {
        Target::split(&self.identity).map_or("", |target| target.path)
    }

    pub(crate) fn has_query(&self) -> bool {
        self.fetch.len() != self.identity.len()
    }
}

fn check_host(host: &str) -> Result<(), KeyUrlError> {
    let last = host.rsplit('.').next().unwrap_or(host);
    // URL parsers read a host as IPv4 when its last label is a number, in any base.
    if host.starts_with('[') || last.starts_with(|c: char| c.is_ascii_digit()) {
        return Err(KeyUrlError::IpAddress);
    }
    if !host.contains('.') || INTERNAL_SUFFIXES.contains(&last) {
        return Err(KeyUrlError::InternalHost);
    }
    let label_ok =
        |label: &str| (1..=63).contains(&label.len()) && !label.contains([':', '[', ']']);
    if host.len() > 253 || !host.split('.').all(label_ok) {
        return Err(KeyUrlError::NotDnsName);
    }
    Ok(())
}

/// RFC 3986 section 6.2.2: one spelling for each escape.
fn normalize(path: &str) -> Result<String, KeyUrlError> {
    let mut pieces = path.split('%');
    let mut normal = pieces.next().unwrap_or_default().to_owned();
    for piece in pieces {
        let escape = piece.split_at_checked(2).filter(|(hex, _)| !hex.starts_with('+'));
        let escape = escape.and_then(|(hex, rest)| Some((u8::from_str_radix(hex, 16).ok()?, rest)));
        let (byte, rest) = escape.ok_or(KeyUrlError::BrokenEscape)?;
        if byte.is_ascii_alphanumeric() || b"-._~".contains(&byte) {
            normal.push(byte.into());
        } else {
            normal.push_str(&format!("%{byte:02X}"));
        }
        normal.push_str(rest);
    }
    Ok(normal)
}
