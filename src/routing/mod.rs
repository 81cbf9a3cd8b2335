//! The one reading of a request's method and path, which every later step uses.

mod destination;
mod origin;
pub(crate) mod overrides;
mod path;
mod pattern;
pub(crate) mod query;
mod route;
mod table;

pub(crate) use destination::{Destination, McpChance, OwnPath, Routed};
pub use origin::OriginUrlError;
pub(crate) use origin::{Origin, Redirect};
pub(crate) use path::{is_operator_path, is_plain_path, toggle_last_slash};
pub(crate) use pattern::is_placeholder;
pub(crate) use route::Route;
pub(crate) use table::{Deployment, Routing};
