//! Reads `Authorization` (RFC 6750 section 2.1).

use crate::Request;
use crate::jose::Jwt;
use crate::routing::query;

pub(super) const MAX_TOKEN_BYTES: usize = 16 * 1024;
pub(super) const SEVERAL_TOKENS: &str = "Send one token, in one header: Authorization, or the one that its issuer uses, spelled with hyphens.";

pub(super) enum Authorization<'a> {
    /// There is no header, an empty one, or one of a scheme that is the origin's business, such as `Basic`.
    Other,
    Bearer(&'a str),
    /// More than one credential, of which the origin could pick another than the gate.
    Several,
    /// It is meant as a token, and this is what is wrong with it.
    Unusable(&'static str),
}

impl<'a> Authorization<'a> {
    pub fn of(request: &Request<'a>) -> Self {
        let mut lines = (request.headers.iter())
            .filter(|(name, _)| name.eq_ignore_ascii_case("authorization"))
            .map(|(_, value)| value.trim_ascii());
        let Some(value) = lines.next() else { return Self::Other };
        if lines.next().is_some() {
            return Self::Several;
        }
        let (scheme, rest) = value.split_once([' ', '\t']).unwrap_or((value, ""));
        if scheme.eq_ignore_ascii_case("bearer") {
            return Self::bearer(rest.trim_ascii());
        }
        let is_token = |word: &str| {
            ["bearer", "dpop"].iter().any(|scheme| word.eq_ignore_ascii_case(scheme))
                || Jwt::resembles(word)
        };
        match (words(value).any(is_token), value.contains(',')) {
            (false, _) => Self::Other,
            (true, true) => Self::Several,
            (true, false) => Self::Unusable("its header must read Authorization: Bearer <token>"),
        }
    }

    /// The value of an issuer's `tokenHeader`, in which the scheme may be left out.
    pub fn of_token_header(value: &'a str) -> Self {
        let value = value.trim_ascii();
        let (scheme, rest) = value.split_once([' ', '\t']).unwrap_or((value, ""));
        Self::bearer(if scheme.eq_ignore_ascii_case("bearer") { rest.trim_ascii() } else { value })
    }

    /// A proxy joins two header lines with a comma.
    fn bearer(token: &'a str) -> Self {
        if token.is_empty() {
            Self::Other
        } else if token.len() > MAX_TOKEN_BYTES {
            Self::Unusable("it is over 16 KiB")
        } else if token.contains(',') {
            Self::Several
        } else if !token.bytes().all(|byte| byte.is_ascii_graphic()) {
            Self::Unusable("it has a blank or a character outside ASCII")
        } else {
            Self::Bearer(token)
        }
    }
}

/// Each part of a header's value that could be a credential.
pub(super) fn words(value: &str) -> impl Iterator<Item = &str> {
    value.split([' ', '\t', ',']).filter(|word| !word.is_empty())
}

/// Whether an origin could find a token in the query (RFC 6750 section 2.3).
pub(super) fn has_token_in_query(request: &Request<'_>) -> bool {
    query::parameters(request.target.query)
        .any(|(name, value)| !value.is_empty() && query::names(name, "access_token"))
}
