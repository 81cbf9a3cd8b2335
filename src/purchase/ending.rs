//! Makes out from the origin's reply whether a call ran. In doubt, it may have.

use super::order::Order;
use crate::json::scan;
use crate::policy::{CheckoutFormat, Money};

/// JSON-RPC's internal error, and the SDKs' timeout. Either can come after the work is done.
const DOUBTFUL_ERRORS: [&str; 2] = ["-32603", "-32001"];
/// What UCP and ACP call a checkout that a completion has left unpaid.
const UNPAID: [&str; 8] = [
    "authentication_required",
    "canceled",
    "expired",
    "incomplete",
    "not_ready_for_payment",
    "ready_for_complete",
    "ready_for_payment",
    "requires_escalation",
];
/// With one of these, a message of an error does not mean that nothing is charged.
const MAY_BE_PAID: [&str; 4] =
    ["complete_in_progress", "completed", "in_progress", "pending_approval"];

#[derive(Debug, PartialEq)]
pub(super) enum Outcome<'a> {
    Refused,
    /// The tool has asked its user a question, and given this `requestState`.
    Asks(Option<&'a str>),
    /// With the total that the reply names.
    Done(Option<Money>),
    /// The origin has taken the call on, and finishes it later.
    Accepted,
    /// The origin has stopped, at some point.
    Failed,
    /// The origin may still be at work.
    Lost,
}

/// `format` is given for a completion. `body` is JSON, if the reply has any.
pub(super) fn of_route<'a>(
    status: u16,
    body: Option<&str>,
    format: Option<&CheckoutFormat>,
) -> Outcome<'a> {
    match (status, body.zip(format)) {
        (202, _) => Outcome::Accepted,
        (200..300, Some((body, format))) => of_order(&Order::of(body, format), format),
        // A form's handler redirects when it is done.
        (200..300 | 302 | 303, _) => Outcome::Done(None),
        _ => without_answer(status),
    }
}

/// `answer` is the JSON-RPC message that answers the call.
pub(super) fn of_answer<'a>(
    status: u16,
    answer: &'a str,
    format: Option<&CheckoutFormat>,
) -> Outcome<'a> {
    if status >= 300 {
        return without_answer(status);
    }
    let present = |json: &'a str, name| scan::member(json, name).filter(|value| *value != "null");
    let Some(result) = present(answer, "result") else {
        let error = present(answer, "error");
        let kind = error.and_then(|error| present(present(error, "data")?, "type"));
        return match error.and_then(|error| present(error, "code")) {
            _ if matches!(kind, Some("\"processing_error\"" | "\"service_unavailable\"")) => {
                Outcome::Failed
            }
            Some(code) if !DOUBTFUL_ERRORS.contains(&code) => Outcome::Refused,
            _ => Outcome::Failed,
        };
    };
    match present(result, "resultType").and_then(scan::string).as_deref() {
        Some("input_required") => Outcome::Asks(present(result, "requestState")),
        Some("task") => Outcome::Accepted,
        _ if present(result, "task").is_some_and(|it| present(it, "taskId").is_some()) => {
            Outcome::Accepted
        }
        _ if present(result, "isError") == Some("true") => Outcome::Refused,
        _ => format.map_or(Outcome::Done(None), |it| of_order(&Order::in_result(result, it), it)),
    }
}

/// By the status alone.
pub(super) fn without_answer<'a>(status: u16) -> Outcome<'a> {
    match status {
        408 | 499 => Outcome::Lost,
        301 | 307 | 308 | 400..500 => Outcome::Refused,
        500 | 501 | 503 => Outcome::Failed,
        // Among these are a proxy that gave up waiting, and a reply that comes on another stream.
        _ => Outcome::Lost,
    }
}

/// Under both protocols, a completion that fails may still be answered with 200.
fn of_order<'a>(order: &Order<'_>, format: &CheckoutFormat) -> Outcome<'a> {
    let status = order.text("status").unwrap_or_default();
    let has_failed = order.has_error_message() && !MAY_BE_PAID.contains(&&*status);
    let is_unpaid = (UNPAID.contains(&&*status) || has_failed) && !order.is_placed();
    match format {
        CheckoutFormat::Protocol(_) if is_unpaid || order.is_error() => Outcome::Refused,
        _ => Outcome::Done(order.total.as_ref().ok().copied()),
    }
}
