//! What an admitted request takes to the origin. `gate` decides that it may go, and `reply` deals
//! with what comes back.

mod admission;
pub(crate) mod countersign;
#[cfg(all(target_arch = "wasm32", feature = "entry"))]
pub(crate) mod forwarded;
pub(crate) mod identity_headers;
mod upstream;

pub use admission::Admission;
pub(crate) use upstream::{Upstream, Vouched, can_carry_its_body};
