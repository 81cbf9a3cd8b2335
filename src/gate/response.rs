//! A refusal as an HTTP response.

use super::Authenticator;
use crate::http::Response;
use crate::mcp::reply_ids;
use crate::{Reason, Refusal, Request, json};

impl Refusal {
    /// The response to a request with this body: a JSON-RPC error for JSON-RPC, and
    /// `application/problem+json` (RFC 9457) for anything else.
    pub fn to_response(&self, request_body: &[u8]) -> Response {
        self.respond(request_body, false)
    }

    fn respond(&self, request_body: &[u8], deny_as_jsonrpc: bool) -> Response {
        let (status, reason) = (self.status(), self.reason().code());
        let mut response = match reply_ids(request_body) {
            Some((ids, _)) if ids.is_empty() => {
                Response::new(status, "application/json", self.rpc_error("null"))
            }
            Some((ids, is_batch)) => {
                let errors = ids.iter().map(|id| self.rpc_error(id)).collect::<Vec<_>>().join(",");
                let softened = deny_as_jsonrpc
                    && matches!(self.reason(), Reason::ToolDenied | Reason::MethodDenied);
                let body = if is_batch { format!("[{errors}]") } else { errors };
                Response::new(if softened { 200 } else { status }, "application/json", body)
            }
            None => {
                let detail = json::to_string(self.detail());
                let body =
                    format!(r#"{{"status":{status},"reason":"{reason}","detail":{detail}}}"#);
                Response::new(status, "application/problem+json", body)
            }
        };
        response = response.with("Gate-Reason", reason).with("Cache-Control", "no-store");
        if status == 401 {
            let digest = if request_body.is_empty() { "" } else { " \"content-digest\"" };
            let wanted = [
                "sig1=(\"@method\" \"@authority\" \"@path\"",
                digest,
                ");created;expires;tag=\"web-bot-auth\"",
            ];
            response = response.with("Accept-Signature", wanted.concat());
        }
        match self.retry_after() {
            Some(seconds) => response.with("Retry-After", seconds.to_string()),
            None => response,
        }
    }
}

impl Authenticator {
    /// As [`Refusal::to_response`], honouring the policy's `denyAs`.
    pub fn response(&self, refusal: &Refusal, request: &Request<'_>) -> Response {
        refusal.respond(request.body, self.policy.deny_as_jsonrpc)
    }
}
