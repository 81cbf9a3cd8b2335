//! Exact limits on calls to some tools.

use std::rc::Rc;

use super::stores::{Charge, QuotaStore, StoreDeadline};
use crate::identity::Principal;
use crate::mcp::Intent;
use crate::policy::{Quota, Rules};
use crate::{Reason, Refusal};

pub(crate) struct Quotas {
    pub deadline: StoreDeadline,
    pub store: Option<Rc<dyn QuotaStore>>,
}

impl Quotas {
    /// Spends what the request costs against each quota, or nothing if any would be exceeded.
    pub async fn spend(
        &self,
        principal: &Principal,
        rules: &Rules,
        intent: &Intent<'_>,
    ) -> Result<(), Refusal> {
        let mut charges = Vec::new();
        for (index, quota) in rules.quotas.iter().enumerate() {
            match quota.cost(intent) {
                0 => {}
                calls if calls > quota.limit => {
                    let detail = format!(
                        "The batch alone is over the quota of {}. Split it.",
                        quota.description
                    );
                    return Err(Reason::RateLimited
                        .because(detail)
                        .by_rule(rules.pointer_to_item("quotas", index))
                        .with_retry_after(quota.per_ms / 1000));
                }
                calls => charges.push(Charge {
                    quota: counter(quota, principal),
                    calls,
                    limit: quota.limit,
                    per_ms: quota.per_ms,
                }),
            }
        }
        if charges.is_empty() {
            return Ok(());
        }
        let (store, account) = (self.store.as_ref().zip(principal.account())).ok_or_else(|| {
            Reason::Misconfigured.because("A quota needs the LEDGER binding and a named caller.")
        })?;
        let deadline_ms = self.deadline.platform.clock.now_ms() + self.deadline.timeout_ms;
        let spend = store.spend(account, &charges, deadline_ms);
        let Some(over) = self.deadline.ask("ledger", spend).await? else { return Ok(()) };
        let index = rules.quotas.iter().position(|quota| counter(quota, principal) == over.quota);
        let quota = index.and_then(|index| rules.quotas.get(index));
        let is_per_user = quota.is_some_and(|it| it.is_by_user) && principal.holder().is_some();
        let who = if is_per_user { "user" } else { "agent" };
        let quota = quota.map_or("calls", |quota| &quota.description);
        Err(Reason::RateLimited
            .because(format!("This {who} has used its quota of {quota}."))
            .by_rule(rules.pointer_to_item("quotas", index.unwrap_or_default()))
            .with_retry_after(over.wait_ms.div_ceil(1000)))
    }
}

/// A user's count is kept beside its agent's, so that one request spends all of its quotas or none.
fn counter(quota: &Quota, principal: &Principal) -> String {
    match principal.holder() {
        Some(holder) if quota.is_by_user => [&quota.id, ":", holder].concat(),
        _ => quota.id.clone(),
    }
}
