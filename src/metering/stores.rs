//! The stores that the gate is handed. The gate sets their deadline; any error refuses the request.

use futures_util::future::join_all;
use serde::{Deserialize, Serialize};

use crate::platform::{BoxFuture, Platform};
use crate::text::quote;
use crate::{Reason, Refusal};

/// What went wrong in a store. It is shown to the caller, so it must hold no secret.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum StoreError {
    /// The store failed, and said this.
    #[error("{0}")]
    Failed(String),
    /// Its answer cannot be read.
    #[error("it gave an answer that cannot be read")]
    Garbled,
    /// The account has used up its KV operations for the day, which ends at 00:00 UTC.
    #[error("the account's daily KV quota is used up")]
    KvDailyLimit,
    /// The account has used up its Durable Object requests or rows for the day.
    #[error("the account's daily Durable Object quota is used up")]
    LedgerDailyLimit,
}

impl StoreError {
    /// For a refusal or a warning. The store's own words stay text.
    pub(crate) fn sentence(&self, store: &str) -> String {
        match self {
            Self::KvDailyLimit | Self::LedgerDailyLimit => {
                format!("The {store} failed: {self} until 00:00 UTC.")
            }
            Self::Failed(_) | Self::Garbled => {
                format!("The {store} failed ({}).", quote(&self.to_string()))
            }
        }
    }
}

/// One key's use of one nonce.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Nonce {
    /// SHA-256 of the key's thumbprint, a line feed and the nonce.
    pub hash: [u8; 32],
    /// The Unix second until which it must be remembered.
    pub keep_until: u64,
}

/// Remembers nonces, checking and recording each in one step.
pub trait NonceStore {
    /// Records the nonce. `false` means that it was already there.
    fn claim<'a>(&'a self, nonce: &'a Nonce) -> BoxFuture<'a, Result<bool, StoreError>>;

    /// Whether two claims of one nonce can never both succeed, so that this store alone can serve
    /// `exactlyOnceTools`.
    fn is_atomic(&self) -> bool {
        false
    }
}

/// Remembers nonces in two steps, as KV must. The gate reads before the rate limit and writes after
/// it, so that a caller's limit bounds its writes.
pub trait NonceLog {
    /// Whether the nonce has been recorded.
    fn contains<'a>(&'a self, nonce: &'a Nonce) -> BoxFuture<'a, Result<bool, StoreError>>;

    /// Records the nonce.
    fn record<'a>(&'a self, nonce: &'a Nonce) -> BoxFuture<'a, Result<(), StoreError>>;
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

/// How long a store may take.
#[derive(Clone)]
pub(crate) struct StoreDeadline {
    pub platform: Platform,
    pub timeout_ms: u64,
}

/// Asks every question at once. The first no, or the first error, is the answer.
pub(super) async fn all_say_yes(
    mut questions: Vec<BoxFuture<'_, Result<bool, StoreError>>>,
) -> Result<bool, StoreError> {
    if let [only] = questions.as_mut_slice() {
        return only.await;
    }
    let mut answers = join_all(questions).await.into_iter();
    answers.find(|answer| !matches!(answer, Ok(true))).unwrap_or(Ok(true))
}

impl StoreDeadline {
    /// Turns an error or a missed deadline into `store_unavailable`.
    pub async fn ask<T>(
        &self,
        store: &str,
        question: impl Future<Output = Result<T, StoreError>>,
    ) -> Result<T, Refusal> {
        let answer = self.within(question).await;
        answer.map_err(|error| self.refusal(store, &error, "Nothing was forwarded"))
    }

    /// The store's answer, if it comes in time.
    pub async fn within<T>(
        &self,
        question: impl Future<Output = Result<T, StoreError>>,
    ) -> Result<T, StoreError> {
        self.platform.within(self.timeout_ms, question).await.unwrap_or_else(|| Err(self.missed()))
    }

    pub fn missed(&self) -> StoreError {
        StoreError::Failed(format!("no answer within {} ms", self.timeout_ms))
    }

    /// `store_unavailable`. `consequence` says what became of the request, with no full stop.
    pub fn refusal(&self, store: &str, error: &StoreError, consequence: &str) -> Refusal {
        const DAY: u64 = 86_400;
        let failure = error.sentence(store);
        let remedy = match error {
            StoreError::KvDailyLimit => {
                "set NONCE_BACKEND=durable to keep nonces in the ledger, which allows far more, or move to a paid plan"
            }
            StoreError::LedgerDailyLimit => "move to a paid plan",
            StoreError::Failed(_) | StoreError::Garbled => {
                return Reason::StoreUnavailable
                    .because(format!("{failure} {consequence}; sign the request anew and retry."));
            }
        };
        Reason::StoreUnavailable
            .because(format!("{failure} {consequence}. The operator can {remedy}."))
            .with_retry_after(DAY - self.platform.now() % DAY)
    }
}
