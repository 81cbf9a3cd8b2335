//! A request's path through the gate, which `path` spells out.
//!
//! | Step | Does | I/O |
//! |---|---|---|
//! | `gather` | Finds who is calling | Key sets, directories, issuers, and the origin for a session |
//! | `judge` | Reads what they ask for, and applies the rules and the blocks | None |
//! | `commit` | Spends the nonce, the rate limit, the budgets and the quotas | The stores, and the origin for a total |
//!
//! `forward` then makes the origin's request, and `reply` deals with its answer.

mod authenticator;
mod commit;
mod facts;
mod gather;
mod judge;
mod open_stream;
mod own_paths;
mod page;
mod path;
#[cfg(all(target_arch = "wasm32", feature = "entry"))]
mod signature_only;
mod switches;
mod to_origin;

pub use authenticator::{Authenticator, Decision, Outcome};
pub(crate) use commit::Meters;
#[cfg(target_arch = "wasm32")]
pub(crate) use open_stream::Listener;

pub use crate::audit::Audit;
pub use crate::builder::{BuildError, Builder};
pub use crate::forward::Admission;
pub use crate::forward::countersign::SignerError;
pub use crate::identity::{Explanation, Verified, Verifier, verify_web_bot_auth};
#[cfg(target_arch = "wasm32")]
pub(crate) use crate::memory::Memory;
#[allow(deprecated, reason = "they are released under these paths")]
pub use crate::metering::released::{NonceStore, QuotaStore, RateLimiter, StoreError};
pub use crate::metering::{Charge, Nonce, OverQuota, RecentNonces};
pub use crate::reply::{EventRelay, ReplyBody, ReplyPlan, SessionBinder};
pub use crate::routing::OriginUrlError;
pub use crate::switches::switch_is_on;
