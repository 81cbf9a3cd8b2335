//! The gate on Cloudflare Workers. This is the only module that imports `worker`.
//!
//! A Worker of your own needs [`configure`], [`Incoming`] and [`relay`]. The stock Worker's
//! handlers are compiled only with the `entry` feature.

#[cfg(feature = "entry")]
mod entry;
mod env;
mod incoming;
mod js;
pub mod ledger;
mod platform;
mod reply;
mod stores;

pub use env::configure;
pub use incoming::Incoming;
pub use platform::platform;
pub use reply::relay;
