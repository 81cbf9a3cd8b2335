//! The boundary with JavaScript. `js/src` is its only user, and wasm-bindgen writes its types.
//! docs/internals/host-protocol.md shows how the two talk.
//!
//! An instance can hold any number of gates. Those of the API share their record of nonces.

mod api;
mod callbacks;
#[cfg(feature = "policy-check")]
mod check;
mod gate;
mod hooks;
mod host;
mod ledger;
mod network;
mod set_up;
mod task;
mod verdict;
