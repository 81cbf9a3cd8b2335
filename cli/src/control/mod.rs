//! `block`, `unblock`, `status` and `console`: an operator's side of the live controls.

mod advice;
mod block;
mod console;
mod gate;
mod overview;
mod status;

pub use block::{Block, Unblock};
pub use console::Console;
pub use status::Status;
