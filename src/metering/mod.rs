//! What a caller uses up: nonces, its rate limit and its quotas.

mod nonces;
mod quotas;
mod rate;
mod recent;
pub(crate) mod released;
mod stores;

pub(crate) use nonces::{NonceBackend, NonceClaim, Nonces, Unrecorded};
pub(crate) use quotas::Quotas;
#[cfg(target_arch = "wasm32")]
pub(crate) use rate::DEFAULT_LIMITER;
pub(crate) use rate::{Allowance, PageLimit, PausedAddresses, RateLimits};
pub use recent::RecentNonces;
pub(crate) use stores::StoreDeadline;
pub use stores::{
    Charge, Nonce, NonceLog, NonceStore, OverQuota, QuotaStore, RateLimiter, StoreError,
};
