//! JSON Web Tokens (RFC 7519), with no knowledge of what they are used for.

mod claims;
mod jwt;
mod keys;

pub(crate) use claims::Claims;
pub(crate) use jwt::Jwt;
pub(crate) use keys::{IssuerKeys, signer_in};
