//! The stores that the gate is handed. The gate sets their deadline; any error refuses the request.

use std::future::Future;

use serde::{Deserialize, Serialize};

use crate::platform::{BoxFuture, Platform};
use crate::{Reason, Refusal};

/// What went wrong in a store. It is shown to the caller, so it must hold no secret.
pub type StoreError = String;

/// One key's use of one nonce.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Nonce {
    /// SHA-256 of the key's thumbprint, a line feed and the nonce.
    pub hash: [u8; 32],
    /// The Unix second until which it must be remembered.
    pub keep_until: u64,
}

/// Remembers nonces.
pub trait NonceStore {
    /// Records the nonce. `false` means that it was already there.
    fn claim<'a>(&'a self, nonce: &'a Nonce) -> BoxFuture<'a, Result<bool, StoreError>>;

    /// Whether two claims of one nonce can never both succeed, so that this store alone can serve
    /// `exactlyOnceTools`.
    fn is_atomic(&self) -> bool {
        false
    }
}

/// Limits how often a caller may call.
pub trait RateLimiter {
    /// Counts one call. `false` means that the caller is over its limit.
    fn allow<'a>(&'a self, key: &'a str) -> BoxFuture<'a, Result<bool, StoreError>>;
}

/// What one request costs against one quota.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Charge {
    /// The quota's id.
    pub quota: String,
    /// How many calls the request makes. Never more than `limit`.
    pub calls: u64,
    /// The most calls in any one period.
    pub limit: u64,
    /// The period.
    pub per_ms: u64,
}

/// The charge that does not fit.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct OverQuota {
    /// The quota's id.
    pub quota: String,
    /// How long until every charge would fit.
    pub wait_ms: u64,
}

/// Counts calls exactly.
pub trait QuotaStore {
    /// Spends all of `charges` or none. It must spend nothing after `deadline_ms`, by when the gate
    /// has refused the request.
    fn spend<'a>(
        &'a self,
        agent: &'a str,
        charges: &'a [Charge],
        deadline_ms: u64,
    ) -> BoxFuture<'a, Result<Option<OverQuota>, StoreError>>;
}

/// Turns an error or a missed deadline into `store_unavailable`.
pub(super) async fn ask<T>(
    platform: &Platform,
    timeout_ms: u64,
    store: &str,
    question: impl Future<Output = Result<T, StoreError>>,
) -> Result<T, Refusal> {
    let answer = platform.within(timeout_ms, question).await;
    answer.unwrap_or_else(|| Err(format!("no answer within {timeout_ms} ms"))).map_err(|why| {
        let why = crate::text::quote(&why);
        Reason::StoreUnavailable.because(format!(
            "The {store} failed ({why}). Nothing was forwarded; sign the request anew and retry."
        ))
    })
}
