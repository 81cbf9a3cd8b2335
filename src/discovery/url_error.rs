//! Why the guard refuses a URL.

use crate::http::UrlError;

/// Why the gate will not fetch a URL.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{}", self.as_str())]
#[non_exhaustive]
pub enum KeyUrlError {
    /// It is not a URL at all.
    Malformed(UrlError),
    /// It is too long, or has a character that a URL must escape.
    Unescaped,
    /// Its scheme is `http`.
    NotHttps,
    /// Its host is an IP address.
    IpAddress,
    /// Its host is a local or internal name.
    InternalHost,
    /// Its host is not a DNS name.
    NotDnsName,
    /// Its port is not a number from 1 to 65535.
    Port,
    /// Its path has a `.` or `..` segment.
    DotSegment,
    /// Its path has a `%` without two hex digits after it.
    BrokenEscape,
}

impl KeyUrlError {
    pub(super) fn as_str(self) -> &'static str {
        match self {
            Self::Malformed(why) => why.as_str(),
            Self::Unescaped => "it is too long, or has a character that a URL must escape",
            Self::NotHttps => "it does not start with https://",
            Self::IpAddress => "its host is an IP address",
            Self::InternalHost => "its host is a local or internal name",
            Self::NotDnsName => "its host is not a DNS name",
            Self::Port => "its port is not a number from 1 to 65535",
            Self::DotSegment => "its path has a dot segment",
            Self::BrokenEscape => "its path has a broken percent-escape",
        }
    }
}
