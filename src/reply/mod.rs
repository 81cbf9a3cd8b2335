//! The last stage of a request's path: what is done to the origin's reply before the caller sees it.

mod plan;
pub(crate) mod sessions;

pub use plan::{EventRelay, ReplyBody, ReplyPlan};
pub(crate) use plan::{ReplyRules, RequestKind};
pub use sessions::SessionBinder;
