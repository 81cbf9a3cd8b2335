//! What a request asks for, and which parts of a list reply its sender may see.

mod body;
mod endpoint;
mod events;
mod filter;
mod headers;
mod intent;
mod reader;
mod requests;
mod rpc;
pub(crate) mod session;

pub(crate) use endpoint::EndpointEvent;
pub use events::EventFilter;
#[cfg(target_arch = "wasm32")]
pub(crate) use filter::unreadable;
pub use filter::{ListFilter, MAX_LIST_BYTES, ReplyKind, Visibility};
pub use intent::ToolExtractor;
pub(crate) use intent::{Call, Extracted, Intent, extract};
pub(crate) use reader::Reader;
pub use requests::Kind;
pub(crate) use rpc::{imitates_a_checked_method, reply_ids};
