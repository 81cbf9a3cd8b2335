//! `block`, `unblock`, `status` and `console`: an operator's side of the live controls.

mod advice;
mod block;
mod change;
mod console;
mod gate;
mod overview;
mod questions;
mod refusals;
mod status;
mod stops;
mod sums;
mod words;

pub use block::{Block, Unblock};
pub use console::Console;
pub use status::Status;
