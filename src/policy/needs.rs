//! What a policy needs of its deployment. It is worked out as the policy is read, so that an
//! isolate's first request need not go through every agent.

use std::rc::Rc;

use super::Rules;

#[derive(Debug, Default)]
pub(crate) struct Needs {
    /// Each binding, once.
    pub rate_limiters: Vec<Rc<str>>,
    pub quota_store: bool,
    pub exact_nonces: bool,
    /// Some caller has `maxOrder` or `budgets`, so checkouts are read from the origin.
    pub checkout_reads: bool,
    pub budgets: bool,
    pub idempotency_keys: bool,
}

impl Needs {
    pub(super) fn of<'a>(all_rules: impl Iterator<Item = &'a Rc<Rules>>) -> Self {
        let mut needs = Self::default();
        for rules in all_rules {
            let limiter = rules.rate_limiter.clone();
            let limiter = limiter.filter(|name| !needs.rate_limiters.contains(name));
            needs.rate_limiters.extend(limiter);
            needs.quota_store |= !rules.quotas.is_empty();
            needs.checkout_reads |= !rules.spending().is_unlimited();
            needs.budgets |= !rules.spending().budgets.is_empty();
            needs.idempotency_keys |= !rules.idempotent.is_empty();
            needs.exact_nonces |= rules.has_exactly_once();
        }
        needs
    }
}
