#![doc = include_str!("../README.md")]
#![cfg_attr(
    not(test),
    deny(
        clippy::unwrap_used,
        clippy::expect_used,
        clippy::panic,
        clippy::unreachable,
        clippy::indexing_slicing,
        clippy::string_slice
    )
)]

mod answer;
mod audit;
mod builder;
pub mod control;
mod decoding;
pub mod directory;
pub mod discovery;
#[cfg(target_arch = "wasm32")]
pub mod edge;
mod forward;
pub mod gate;
pub mod http;
mod identity;
mod jose;
mod json;
pub mod jsonc;
pub mod kya;
mod limited_cache;
pub mod mcp;
mod memory;
mod memory_budget;
pub mod metering;
pub mod platform;
pub mod policy;
#[doc(hidden)]
pub mod probe;
mod purchase;
mod refusal;
mod reply;
mod routing;
pub mod signature;
mod switches;
pub mod text;
mod tracing;

pub use directory::AgentDirectory;
pub use gate::{Admission, Authenticator, Outcome, Verified, Verifier, verify_web_bot_auth};
pub use http::Request;
pub use policy::Policy;
pub use refusal::{Reason, Refusal};
pub use signature::{Signer, VerifiedSigner};
