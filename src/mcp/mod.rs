//! MCP on the wire: what a request asks for, and the events that a reply may come in.

mod body;
pub(crate) mod endpoint;
mod events;
mod headers;
mod intent;
mod reader;
mod requests;
mod rpc;
pub(crate) mod session;

pub use events::{Event, EventReader};
pub use intent::ToolExtractor;
pub(crate) use intent::{Call, Extracted, Intent, extract};
pub(crate) use reader::Reader;
pub use requests::Kind;
pub(crate) use requests::{Id, Method, RpcRequest};
pub(crate) use rpc::{imitates_a_checked_method, reply_ids};

pub use crate::reply::{EventFilter, ListFilter, MAX_LIST_BYTES, ReplyKind, Visibility};
