//! Guards a purchase: caps on the shop's own total, budgets, and retries that never charge twice.
//!
//! | When | Module | Does |
//! |---|---|---|
//! | Judge | `call` | Finds that a call needs guarding, and its checkout and key |
//! | Commit | `guard` | Takes the lock and the key, has `read` ask for the total, and reserves it |
//! | Reply | `settlement` | Tells the ledger how the call ended, as `ending` makes that out |
//!
//! `ledger` is the other end, inside the one object that keeps all of this.

mod call;
mod checkout_id;
mod ending;
mod fingerprint;
mod guard;
#[cfg(any(target_arch = "wasm32", test))]
pub(crate) mod ledger;
#[cfg(test)]
mod model_tests;
#[cfg(test)]
mod model_world;
mod order;
mod question;
mod read;
mod settlement;
mod spent;
mod stand_in;
mod wording;

pub(crate) use call::GuardedCall;
pub(crate) use checkout_id::without_checkout_id;
pub(crate) use guard::{Guarded, Purchases};
pub(crate) use question::PurchaseLedger;
pub(crate) use read::OriginClient;
pub(crate) use settlement::Settlement;
pub(crate) use spent::spent_by_agents;
