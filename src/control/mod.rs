//! Live controls: blocks, traffic counts, and the operator API that sets and shows them.
//!
//! A gate reaches them through a [`ControlStore`]. At its other end, an object with a [`Table`]
//! runs [`answer`]. On Workers both ends are the `LEDGER` binding, and nothing needs setting up.

mod api;
mod batch;
mod block_object;
mod blocks;
mod cache;
mod controls;
mod counts;
mod encoding;
mod error;
mod object;
mod order;
mod proof;
/// For the command, which is released with this crate. The stable interface is the JSON.
#[doc(hidden)]
pub mod protocol;
mod question;
mod refusals;
mod rule_text;
mod scope;
mod signers;
mod store;
mod traffic_object;

pub use api::API_FORMAT;
pub(crate) use api::{Switches, mark};
pub(crate) use batch::Event;
pub(crate) use blocks::Blocks;
pub(crate) use controls::{ControlMemory, Controls};
pub use error::ControlError;
pub use object::answer;
pub use question::is_question;
pub(crate) use refusals::short_hash;
pub use store::{ControlStore, Table};
pub use traffic_object::KEPT_MINUTES;
