//! A site's own sign-in as a credential. The gate cannot read a site's session, so it asks the
//! origin who holds it, and remembers the answer for a while.

mod answer;
mod credential;
mod sessions;

pub(super) use answer::{NoSession, Visitor};
pub(crate) use credential::carries_a_session;
pub(crate) use sessions::{SessionOrigin, SiteSessions};
