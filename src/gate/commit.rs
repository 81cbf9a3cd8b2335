//! The third step of a gated request's path: what an accepted caller spends, in the order that
//! docs/reference/requests.md explains. The first store to say no ends it.

use std::rc::Rc;

use futures_util::future::join;

use super::judge::Accepted;
use crate::kya::{self, KyaVerifier};
use crate::mcp::Intent;
use crate::metering::{Nonces, Quotas, RateLimits, Unrecorded};
use crate::purchase::{Guarded, OriginClient, Purchases};
use crate::{Reason, Refusal, Request};

/// The services that a request uses up, or that only a paid-for request may ask.
pub(crate) struct Meters {
    pub nonces: Nonces,
    pub rates: RateLimits,
    pub quotas: Quotas,
    pub purchases: Purchases,
    pub kya: Option<Rc<dyn KyaVerifier>>,
}

/// A request that has passed every step.
#[derive(Default)]
pub(super) struct Paid {
    /// The `Gate-Kya-*` headers.
    pub claims: Vec<(String, String)>,
    pub guarded: Option<Guarded>,
}

pub(super) struct Committed {
    /// An error is the first refusal.
    pub result: Result<Paid, Refusal>,
    /// What the stores must still hear of if the request is forwarded. `None` for a request that
    /// is not known to be new.
    pub unrecorded: Option<Unrecorded>,
}

impl Committed {
    pub fn nothing(refusal: Refusal) -> Self {
        Self { result: Err(refusal), unrecorded: None }
    }
}

impl Meters {
    pub(super) async fn commit(
        &self,
        request: &Request<'_>,
        accepted: &Accepted<'_>,
        intent: Option<&Intent<'_>>,
        origin: Option<&dyn OriginClient>,
    ) -> Committed {
        let Accepted { principal, rules, nonces, permission } = accepted;
        let mut unrecorded = match self.nonces.remember(nonces) {
            Ok(unrecorded) => unrecorded,
            Err(replay) => return Committed::nothing(replay),
        };
        let count =
            || self.rates.count_calls(request, principal, rules, intent.map_or(1, Intent::cost));

        // A claim can be a write, so a caller who is over its limit makes none. But a copy of an
        // exactly-once call must not run later, whatever refused the first.
        let is_counted_first = self.rates.was_recently_over(request, principal, rules)
            && !(nonces.is_exact() && permission.is_ok());
        let mut counted = if is_counted_first { count().await } else { Ok(()) };
        if counted.is_ok() {
            unrecorded = match self.nonces.check(unrecorded).await {
                Ok(unrecorded) => unrecorded,
                Err(replay) => return Committed::nothing(replay),
            };
            if !is_counted_first {
                counted = count().await;
            }
        }
        // A refused call counts too, but a limiter that fails must not hide why it was refused.
        let passed = match counted {
            Err(over) if over.reason() == Reason::RateLimited => Err(over),
            counted => permission.as_ref().map_err(Refusal::clone).and(counted),
        };
        if let Err(refusal) = passed {
            return Committed { result: Err(refusal), unrecorded: Some(unrecorded) };
        }
        let record = self.nonces.record(unrecorded);
        let pay = async {
            let Some(intent) = intent else { return Ok(Paid::default()) };
            self.pay_for_calls(request, accepted, intent, origin).await
        };
        // A quota is spent beside the write, to save a round trip. It cannot be given back, so once a
        // write has failed, it waits its turn. A purchase always does: its ledger must hear the outcome.
        let go_together = !rules.quotas.is_empty()
            && matches!(permission, Ok(None))
            && !self.nonces.last_write_failed.get();
        let (recorded, result) = if go_together {
            Box::pin(join(record, pay)).await
        } else if let Err(refusal) = record.await {
            return Committed::nothing(refusal);
        } else {
            (Ok(()), pay.await)
        };
        match recorded {
            Ok(()) => Committed { result, unrecorded: Some(Unrecorded::default()) },
            Err(refusal) => Committed::nothing(refusal),
        }
    }

    /// Quotas come last, since they alone cannot be given back.
    async fn pay_for_calls(
        &self,
        request: &Request<'_>,
        Accepted { principal, rules, permission, .. }: &Accepted<'_>,
        intent: &Intent<'_>,
        origin: Option<&dyn OriginClient>,
    ) -> Result<Paid, Refusal> {
        let claims =
            kya::check(rules.kya(intent), self.kya.as_deref(), request, principal.signer());
        let claims = claims.await.map_err(|refusal| match refusal.reason() {
            Reason::KyaRequired => refusal.by_rule(rules.pointer_to("kya")),
            _ => refusal,
        })?;
        let guarded = match permission {
            // Boxed, so that other calls do not carry this state.
            Ok(Some(call)) => Box::pin(self.purchases.guard(call, origin)).await?,
            _ => None,
        };
        match &guarded {
            None => self.quotas.spend(principal, rules, intent).await?,
            Some(Guarded::Forward(settlement)) if !settlement.is_paid_for() => {
                if let Err(over) = self.quotas.spend(principal, rules, intent).await {
                    Box::pin(settlement.cancel()).await;
                    return Err(over);
                }
            }
            Some(_) => {}
        }
        Ok(Paid { claims, guarded })
    }
}
