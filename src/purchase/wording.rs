//! A purchase's refusals in the words of the shop's protocol, and the reply to a repeated call.

use serde_json::{Value, json};

use super::order::Order;
use super::question::KeptReply;
use crate::http::Response;
use crate::policy::Protocol;
use crate::{Reason, Refusal};

const JSON: &str = "application/json";
/// What both protocols give their own errors on MCP.
const PROTOCOL_ERROR: i32 = -32000;

/// How one caller is spoken to.
#[derive(Clone, Copy)]
pub(super) struct Voice<'a> {
    pub protocol: Option<Protocol>,
    /// The JSON of the call's id. `None` for a route.
    pub rpc_id: Option<&'a str>,
}

impl Voice<'_> {
    /// `refusal` as the protocol's error.
    pub fn say(self, refusal: Refusal) -> Refusal {
        let Some(protocol) = self.protocol else { return refusal };
        let (code, detail, mut status) =
            (refusal.reason().code(), refusal.detail(), refusal.status());
        let error = match protocol {
            Protocol::Ucp => json!({ "code": code, "content": detail }),
            Protocol::Acp => {
                let kind = match refusal.reason() {
                    Reason::TotalUnknown => "processing_error",
                    _ => "invalid_request",
                };
                if refusal.reason() == Reason::IdempotencyConflict {
                    status = 422;
                }
                json!({ "type": kind, "code": code, "message": detail })
            }
        };
        let body = match self.rpc_id {
            Some(_) => {
                let error = json!({ "code": PROTOCOL_ERROR, "message": refusal.to_string(), "data": error });
                self.message("error", &error.to_string())
            }
            None => error.to_string(),
        };
        refusal.answered_with(Response::new(status, JSON, body))
    }

    /// `refusal` as the checkout itself, with a message that hands it to the buyer. `result` is
    /// the JSON-RPC result that it came in.
    pub fn hand_over(self, refusal: Refusal, order: &Order<'_>, result: Option<&str>) -> Refusal {
        let is_open = !matches!(order.text("status").as_deref(), Some("completed" | "canceled"));
        let (Some(protocol), Ok(Value::Object(mut checkout))) =
            (self.protocol.filter(|_| is_open), serde_json::from_str(&order.json))
        else {
            return self.say(refusal);
        };
        let has_page = order.text("continue_url").is_some_and(|url| url.starts_with("https://"));
        let content = refusal.detail();
        let (stuck, message) = match protocol {
            Protocol::Ucp => {
                let severity = if has_page { "requires_buyer_review" } else { "unrecoverable" };
                let message = json!({ "type": "error", "code": "high_value_order", "severity": severity, "content": content });
                ("incomplete", message)
            }
            Protocol::Acp => {
                let message = json!({ "type": "error", "code": "maximum_exceeded", "resolution": "requires_buyer_review",
                    "content_type": "plain", "content": content });
                ("not_ready_for_payment", message)
            }
        };
        let earlier =
            checkout.get("messages").and_then(Value::as_array).cloned().unwrap_or_default();
        checkout.insert("messages".into(), [message].into_iter().chain(earlier).collect());
        checkout
            .insert("status".into(), if has_page { "requires_escalation" } else { stuck }.into());
        let mut body = Value::Object(checkout);
        if order.is_nested {
            body = json!({ "checkout": body });
        }
        if self.rpc_id.is_none() {
            return refusal.answered_with(Response::new(200, JSON, body.to_string()));
        }
        if !order.is_result {
            let content = json!([{ "type": "text", "text": body.to_string() }]);
            body = json!({ "content": content, "structuredContent": body });
        }
        if let Some(members) = body.as_object_mut()
            && result
                .is_some_and(|result| crate::json::scan::member(result, "resultType").is_some())
        {
            members.insert("resultType".into(), "complete".into());
        }
        refusal.answered_with(self.rpc_reply(200, "result", &body.to_string()))
    }

    /// The first reply to a call, for its repeat.
    pub fn repeat(self, kept: KeptReply) -> Response {
        let response = match kept {
            KeptReply::Result(result) => self.rpc_reply(200, "result", &result),
            KeptReply::Http { status, headers, body } => {
                Response { status, headers, body: body.into() }
            }
        };
        response.with("Idempotent-Replayed", "true").with("Cache-Control", "private, no-store")
    }

    /// An answer to the caller's own message, with this `result` or `error`.
    pub fn rpc_reply(self, status: u16, member: &str, json: &str) -> Response {
        Response::new(status, JSON, self.message(member, json))
    }

    fn message(self, member: &str, json: &str) -> String {
        format!(r#"{{"jsonrpc":"2.0","id":{},"{member}":{json}}}"#, self.rpc_id.unwrap_or("null"))
    }
}
