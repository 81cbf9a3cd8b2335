//! From a request's credentials to a [`Principal`].

mod bearer;
mod credential;
mod foreign;
mod identifier;
mod principal;
mod signatures;
mod visitors;

pub(crate) use bearer::{BadTokenLimit, Issuers, has_unchecked_bearer};
pub(crate) use credential::{Rejection, Sender};
pub(crate) use foreign::ForeignSignature;
pub(crate) use identifier::Identifier;
pub(crate) use principal::{ANONYMOUS_OWNER, Principal};
pub use signatures::{Explanation, Verified, Verifier, verify_web_bot_auth};
pub(crate) use signatures::{Search, explain};
pub(crate) use visitors::{SessionOrigin, SiteSessions, carries_a_session};
