//! The gate on Cloudflare Workers. This is the only module that imports `worker`.
//!
//! [`GateWorker`] gives a Rust Worker the stock Worker's behaviour in one call. To take the steps
//! yourself, use [`configure`], [`Incoming`] and [`relay`]. The exports to JavaScript, on which the
//! npm package and the stock Worker stand, are compiled only with the `entry` feature.

mod body;
mod control;
mod env;
mod exchange;
#[cfg(feature = "entry")]
mod exports;
mod gate_cache;
mod gates;
mod head;
mod incoming;
mod js;
pub mod ledger;
mod origin;
mod outbound;
mod platform;
mod purchases;
mod reply;
mod serve;
mod stores;
mod variables;
mod wait;
mod watched_stream;
mod webcrypto;

pub use env::configure;
pub use incoming::Incoming;
pub use platform::platform;
pub use reply::relay;
pub use serve::GateWorker;
