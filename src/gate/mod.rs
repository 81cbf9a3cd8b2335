//! A request's path through the gate.

mod authenticator;
pub(crate) mod live;
#[cfg(all(target_arch = "wasm32", feature = "entry"))]
mod signature_only;

pub use authenticator::{Authenticator, Decision, Outcome};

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
