//! Why an object could not answer.

use crate::metering::StoreError;

/// Why blocks or counts could not be read or written.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum ControlError {
    /// The question, or a stored value, is not in format version 1.
    #[error("a value is not in format version 1")]
    Unreadable,
    /// The store, or its table, failed.
    #[error(transparent)]
    Store(#[from] StoreError),
    /// The store did not answer within `storeTimeoutMs`.
    #[error("no answer within storeTimeoutMs")]
    Late,
}
