//! The last stage of a request's path: what is done to the origin's reply before the caller sees it.
//!
//! `plan` decides from the reply's head whether any step needs the body. If one does, `stage` cuts
//! the body into messages, and shows each to the steps. New work on replies is a new
//! [`Step`](message::Step), added in `Admission::steps`.

mod blocking;
mod endpoint;
mod lists;
mod message;
mod plan;
mod private;
pub(crate) mod sessions;
mod stage;
#[cfg(test)]
mod stage_tests;

pub use blocking::{EventFilter, EventRelay};
pub(crate) use lists::is_event_stream;
pub use lists::{ListFilter, Visibility};
pub use message::ReplyKind;
#[cfg(target_arch = "wasm32")]
pub(crate) use message::Unreadable;
pub(crate) use message::{Edit, Message, Step, TooLarge};
#[cfg(all(target_arch = "wasm32", feature = "entry"))]
pub(crate) use plan::LIFETIME_HEADERS;
pub use plan::{ReplyBody, ReplyPlan};
pub(crate) use plan::{ReplyRules, RequestKind};
pub use sessions::SessionBinder;
pub use stage::MAX_LIST_BYTES;
pub(crate) use stage::{Stage, Steps};
