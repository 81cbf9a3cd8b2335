//! Credentials that are good in the hands of whoever bears them: OAuth tokens and API keys.

mod api_keys;
mod authorization;
mod inquiries;
mod introspection;
mod issuers;
mod reader;
mod recent;
mod token;
mod token_header;
mod turns;

pub(crate) use api_keys::ApiKeys;
pub(crate) use inquiries::BadTokenLimit;
pub(super) use inquiries::{CredentialHash, Inquiries, Inquiry};
pub(crate) use issuers::Issuers;
pub(super) use reader::{BearerCredentials, BearerReader};
pub(crate) use token::Token;
pub(crate) use token_header::has_unchecked_bearer;
