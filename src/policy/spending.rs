//! `maxOrder` and `budgets`: how much a caller may spend.

use std::rc::Rc;

use super::fields;
use super::money::Money;
use super::quota::read_period;
use crate::jsonc::{Fields, Node, Problem};
use crate::{Reason, Refusal};

/// At most `limit` in any `per_ms` milliseconds.
#[derive(Debug)]
pub(crate) struct Budget {
    pub limit: Money,
    pub per_ms: u64,
    /// The period as the policy writes it.
    pub per: String,
    pub is_by_user: bool,
    /// Where it is written.
    pointer: String,
}

/// A caller's limits on what it buys.
#[derive(Clone, Debug, Default)]
pub struct Spending {
    /// One for each currency.
    pub(crate) max_order: Rc<[Money]>,
    max_order_pointer: Rc<str>,
    pub(crate) budgets: Rc<[Budget]>,
}

impl Spending {
    /// Replaces each limit that the entry sets.
    pub(super) fn overlay(&mut self, pointer: &str, entry: Fields<'_>) -> Result<(), Problem> {
        entry.set("maxOrder", &mut self.max_order, |node| {
            self.max_order_pointer = [pointer, "/maxOrder"].concat().into();
            let same = |a: &Money, b: &Money| a.currency == b.currency;
            each_once(
                node.one_or_many(),
                &|node, _| Money::read(node),
                same,
                "this currency has a limit already",
            )
        })?;
        entry.set("budgets", &mut self.budgets, |node| {
            let kind = |it: &Budget| (it.limit.currency, it.per_ms, it.is_by_user);
            let repeat = "another budget has the same currency and period";
            let read = |node, index| Budget::read(node, format!("{pointer}/budgets/{index}"));
            each_once(node.list()?, &read, |a, b| kind(a) == kind(b), repeat)
        })
    }

    /// Whether the caller may complete any checkout, whatever its total.
    pub fn is_unlimited(&self) -> bool {
        self.max_order.is_empty() && self.budgets.is_empty()
    }

    /// Each limit in words, such as `500.00 USD an order`.
    pub fn describe(&self) -> Vec<String> {
        let orders = self.max_order.iter().map(|limit| format!("{limit} an order"));
        let budgets = self.budgets.iter().map(|Budget { limit, per, is_by_user, .. }| {
            format!("{limit} per {per}{}", if *is_by_user { " for each user" } else { "" })
        });
        orders.chain(budgets).collect()
    }

    /// The verdict on an order of this total, for a caller that has spent nothing so far.
    pub fn check(&self, total: Money) -> Result<(), Refusal> {
        let limit = self.max_order.iter().find(|limit| limit.currency == total.currency);
        let budgets = || self.budgets.iter().filter(|it| it.limit.currency == total.currency);
        if limit.is_none() && !self.max_order.is_empty() {
            return Err(no_limit_in(total.currency.code).by_rule(&*self.max_order_pointer));
        }
        if let Some(other) = self.budgets.first().filter(|_| budgets().next().is_none()) {
            return Err(
                no_limit_in(total.currency.code).by_rule(other.pointer.trim_end_matches("/0"))
            );
        }
        if let Some(limit) = limit.filter(|limit| total.minor > limit.minor) {
            return Err(Reason::OrderTooLarge.because(format!(
                "The order's total is {total}, and this caller may spend {limit} on one order. Make it smaller, or ask the shop for another way to order it."
            )).by_rule(&*self.max_order_pointer));
        }
        match budgets().find(|budget| total.minor > budget.limit.minor) {
            Some(budget) => Err(budget.exceeded_by(total, None)),
            None => Ok(()),
        }
    }
}

/// `currency` must be fit to stand in a sentence.
pub(crate) fn no_limit_in(currency: &str) -> Refusal {
    Reason::OrderTooLarge.because(format!(
        "The order is in {currency}, in which this caller has no limit. The operator can add one to its maxOrder and its budgets, whichever it has."
    ))
}

impl Budget {
    fn read(node: Node<'_>, pointer: String) -> Result<Self, Problem> {
        let fields = node.fields(fields::BUDGET)?;
        let (limit, per) = (Money::read(fields.need("limit")?)?, fields.need("per")?);
        let by = fields.read("by", |node| node.choice(&[("agent", false), ("user", true)]))?;
        let per_ms = read_period(per)?;
        Ok(Self {
            limit,
            per_ms,
            per: per.text()?.to_owned(),
            is_by_user: by == Some(true),
            pointer,
        })
    }

    /// `spent` is `None` for an order that alone is over the budget.
    pub fn exceeded_by(&self, total: Money, spent: Option<u64>) -> Refusal {
        let Self { limit, per, .. } = self;
        let who = if self.is_by_user { "user" } else { "agent" };
        let rest = spent.map_or("which is more than all".to_owned(), |spent| {
            format!("and {} is left", Money { minor: limit.minor.saturating_sub(spent), ..*limit })
        });
        Reason::BudgetExceeded
            .because(format!(
                "The order's total is {total}, {rest} of this {who}'s budget of {limit} per {per}."
            ))
            .by_rule(&*self.pointer)
    }
}

fn each_once<'a, T>(
    nodes: Vec<Node<'a>>,
    read: &dyn Fn(Node<'a>, usize) -> Result<T, Problem>,
    same: impl Fn(&T, &T) -> bool,
    repeat: &str,
) -> Result<Rc<[T]>, Problem> {
    let mut all = Vec::new();
    for node in nodes {
        let one = read(node, all.len())?;
        if all.iter().any(|other| same(other, &one)) {
            return Err(node.problem(format!("{repeat}; keep one")));
        }
        all.push(one);
    }
    Ok(all.into())
}
