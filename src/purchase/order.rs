//! Finds a checkout, and its total, in what the origin has answered.

use std::borrow::Cow;

use crate::json::{json_in, scan};
use crate::policy::{CheckoutFormat, Currency, CurrencySource, Money, Pointer, Unit};

/// Why a checkout gives no total. None quotes it, since it holds the buyer's data.
#[derive(Debug, PartialEq, thiserror::Error)]
pub(super) enum NoTotal {
    #[error("its answer has no total")]
    Missing,
    #[error("its total is negative, ambiguous or not a number")]
    Unreadable,
    #[error("its answer names no currency")]
    NoCurrency,
    #[error("its currency is not one of ISO 4217")]
    UnknownCurrency,
}

/// A checkout as the origin shows it.
pub(super) struct Order<'a> {
    pub json: Cow<'a, str>,
    pub total: Result<Money, NoTotal>,
    /// Whether it came as the member `checkout`, as in UCP's first revisions.
    pub is_nested: bool,
    /// Whether it was in a tool's result itself, and not in its content.
    pub is_result: bool,
}

impl<'a> Order<'a> {
    /// From a route's body, or from one place in a result.
    pub fn of(json: &'a str, format: &CheckoutFormat) -> Self {
        let nested = match format {
            CheckoutFormat::Protocol(_) if scan::member(json, "totals").is_none() => {
                scan::member(json, "checkout")
            }
            _ => None,
        };
        let json = nested.unwrap_or(json);
        let total = total(json, format);
        Self { json: json.into(), total, is_nested: nested.is_some(), is_result: false }
    }

    /// From a tool's result. Structured content comes first, and texts must agree with each other.
    pub fn in_result(result: &'a str, format: &CheckoutFormat) -> Self {
        let itself = Self { is_result: true, ..Self::of(result, format) };
        let structured = scan::member(result, "structuredContent").map(|it| Self::of(it, format));
        let mut found: Vec<_> = structured.into_iter().chain([itself]).collect();
        if let Some(at) = found.iter().position(Self::has_total) {
            return found.swap_remove(at);
        }
        let mut texts = Vec::new();
        scan::each_item(scan::member(result, "content").unwrap_or_default(), |item| {
            let text = scan::member(item, "text").and_then(scan::string).unwrap_or_default();
            if let Some(order) = json_in(text.as_bytes()).map(|json| Order::of(json, format)) {
                texts.push(Order { json: order.json.into_owned().into(), ..order });
            }
        });
        texts.sort_by_key(|order| !order.has_total());
        let totals = || texts.iter().filter(|it| it.has_total()).map(|order| &order.total);
        let agree = totals().all(|total| Some(total) == totals().next());
        match texts.into_iter().next() {
            Some(order) if !agree => Self { total: Err(NoTotal::Unreadable), ..order },
            Some(order) if order.has_total() || found.len() == 1 => order,
            _ => found.swap_remove(0),
        }
    }

    fn has_total(&self) -> bool {
        self.total != Err(NoTotal::Missing)
    }

    /// A top-level member that is a string.
    pub fn text(&self, name: &str) -> Option<Cow<'_, str>> {
        scan::member(&self.json, name).and_then(scan::string)
    }

    /// Whether it names the order that has come of it.
    pub fn is_placed(&self) -> bool {
        let id = scan::member(&self.json, "order").and_then(|order| scan::member(order, "id"));
        id.is_some_and(|id| !["null", "\"\""].contains(&id))
    }

    pub fn has_error_message(&self) -> bool {
        let mut has_one = false;
        scan::each_item(scan::member(&self.json, "messages").unwrap_or_default(), |message| {
            has_one |= scan::member(message, "type") == Some("\"error\"");
        });
        has_one
    }

    /// Whether this is UCP's envelope for a call that failed, in place of a checkout.
    pub fn is_error(&self) -> bool {
        let ucp = scan::member(&self.json, "ucp");
        ucp.and_then(|ucp| scan::member(ucp, "status")) == Some("\"error\"")
    }
}

fn total(checkout: &str, format: &CheckoutFormat) -> Result<Money, NoTotal> {
    let at = |pointer: &Pointer| pointer.only_value(checkout).map_err(|_| NoTotal::Unreadable);
    let currency_at = |pointer: &Pointer| {
        let code = at(pointer)?.and_then(scan::string).filter(|code| !code.is_empty());
        Currency::of(&code.ok_or(NoTotal::NoCurrency)?).ok_or(NoTotal::UnknownCurrency)
    };
    let (amounts, unit, currency) = match format {
        CheckoutFormat::Own { total, unit, currency } => {
            let currency = match currency {
                CurrencySource::Fixed(currency) => Ok(*currency),
                CurrencySource::At(pointer) => currency_at(pointer),
            };
            (Vec::from_iter(at(total)?), *unit, currency)
        }
        CheckoutFormat::Protocol(_) => {
            let mut amounts = Vec::new();
            scan::each_item(at(&Pointer::of_key("totals"))?.unwrap_or_default(), |entry| {
                if scan::member(entry, "type").and_then(scan::string).as_deref() == Some("total") {
                    let amount = Pointer::of_key("amount").only_value(entry);
                    amounts.push(amount.ok().flatten().unwrap_or_default());
                }
            });
            (amounts, Unit::Minor, currency_at(&Pointer::of_key("currency")))
        }
    };
    if amounts.is_empty() {
        return Err(NoTotal::Missing);
    }
    // ACP may list several totals, and the largest is the safe one.
    let mut largest = Money { minor: 0, currency: currency? };
    for amount in amounts {
        let money = Money::of_json(amount, unit, largest.currency).ok_or(NoTotal::Unreadable)?;
        largest.minor = largest.minor.max(money.minor);
    }
    Ok(largest)
}
