//! Spending limits that leave a caller out, or that refuse every order in a currency.

use std::rc::Rc;

use super::callers::{Caller, may_complete};
use crate::mcp::Kind;
use crate::policy::{CheckoutFormat, CurrencySource, Policy, Spending};

pub(super) fn warnings(policy: &Policy, callers: &[Caller<'_>]) -> Vec<String> {
    if !policy.needs.checkout_reads {
        return Vec::new();
    }
    let default = policy.default_rules();
    let is_default_used = policy.admits_unlisted()
        || policy.listed_agents().iter().any(|agent| Rc::ptr_eq(policy.rules(agent), default));
    let mut warnings = Vec::new();
    for caller in callers.iter().filter(|caller| may_complete(policy, caller.rules)) {
        let (own, is_default) = (caller.rules.spending(), std::ptr::eq(caller.rules, &**default));
        if is_default && !is_default_used {
            continue;
        }
        let is_inherited = caller.is_agent
            && Rc::ptr_eq(&own.max_order, &default.spending().max_order)
            && Rc::ptr_eq(&own.budgets, &default.spending().budgets);
        // One warning stands for all of the default's heirs.
        let is_heir = is_inherited && caller.inherits(default, Kind::Tool);
        let name = if is_heir { "defaultPolicy" } else { &caller.name };
        // An agent that empties the default's limits has a warning of its own.
        if own.is_unlimited() && (!caller.is_agent || default.spending().is_unlimited()) {
            warnings.push(format!(
                "For {name}, an order has no limit, though other callers have one. Give it a maxOrder, however high, or take away the tool that completes a checkout."
            ));
        } else if !caller.is_agent && !is_default && own.budgets.is_empty() && policy.needs.budgets
        {
            warnings.push("anonymous may buy, and has no budgets. Any agent can drop its signature and spend past its own.".into());
        }
        warnings.extend(closed_currencies(policy, own).map(|it| format!("For {name}, {it}.")));
    }
    warnings
}

fn closed_currencies(policy: &Policy, spending: &Spending) -> impl Iterator<Item = String> {
    let capped: Vec<_> = spending.max_order.iter().map(|limit| limit.currency.code).collect();
    let budgeted: Vec<_> = spending.budgets.iter().map(|it| it.limit.currency.code).collect();
    let wanted = match policy.checkout.as_ref().map(|checkout| &checkout.format) {
        Some(CheckoutFormat::Own { currency: CurrencySource::Fixed(only), .. }) => vec![only.code],
        _ => [&capped[..], &budgeted].concat(),
    };
    let mut faults = Vec::new();
    for (field, limited) in [("maxOrder", capped), ("budgets", budgeted)] {
        for code in wanted.iter().filter(|code| !limited.is_empty() && !limited.contains(code)) {
            faults.push(format!(
                "every order in {code} is refused, since {field} has no limit in that currency"
            ));
        }
    }
    faults.into_iter()
}
