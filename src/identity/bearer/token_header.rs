//! Reads the headers that issuers name in `tokenHeader`.

use super::authorization::{Authorization, SEVERAL_TOKENS};
use super::token::invalid;
use crate::policy::OAuthSettings;
use crate::routing::overrides::is_header;
use crate::{Reason, Refusal, Request};

/// A token outside `Authorization`.
#[derive(Clone, Copy)]
pub(super) struct HeaderToken<'a> {
    /// In lower case.
    pub header: &'a str,
    pub text: &'a str,
}

impl<'a> HeaderToken<'a> {
    /// Fails if the origin could find another token in these headers than the gate does.
    pub fn of(oauth: &'a OAuthSettings, request: &Request<'a>) -> Result<Option<Self>, Refusal> {
        let mut found = None;
        for header in &oauth.token_headers {
            for (name, value) in request.headers.iter().filter(|(name, _)| is_header(name, header))
            {
                let text = match Authorization::of_token_header(value) {
                    Authorization::Other => continue,
                    Authorization::Unusable(why) => return Err(invalid(why)),
                    Authorization::Bearer(text)
                        if found.is_none() && name.eq_ignore_ascii_case(header) =>
                    {
                        text
                    }
                    _ => return Err(Reason::RequestMalformed.because(SEVERAL_TOKENS)),
                };
                found = Some(Self { header, text });
            }
        }
        Ok(found)
    }
}

/// Whether `Authorization` holds a token that the gate passes over for the one in a `tokenHeader`.
/// An origin may take any token that reaches it for a checked one, so this one must not.
pub(crate) fn has_unchecked_bearer(oauth: &OAuthSettings, request: &Request<'_>) -> bool {
    let Ok(Some(token)) = HeaderToken::of(oauth, request) else { return false };
    matches!(Authorization::of(request), Authorization::Bearer(text) if text != token.text)
}
