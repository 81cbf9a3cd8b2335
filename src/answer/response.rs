//! A refusal as an HTTP response.

use super::challenge::Challenge;
use super::{protected_resource, tool_challenge};
use crate::http::Response;
use crate::mcp::reply_ids;
use crate::refusal::Wording;
use crate::tracing::REQUEST_ID_HEADER;
use crate::{Policy, Reason, Refusal, Request};

/// What a page on another origin may read of a refusal, besides its body.
const EXPOSED_HEADERS: &str =
    "Gate-Reason, Gate-Request-Id, Accept-Signature, WWW-Authenticate, Retry-After";

impl Refusal {
    /// The response to a request with this body: a JSON-RPC error for JSON-RPC, and
    /// `application/problem+json` (RFC 9457) for anything else.
    pub fn to_response(&self, request_body: &[u8]) -> Response {
        self.respond(request_body, false, Challenge::for_any_policy(request_body))
    }

    /// The same refusal, to be sent as `response` with the headers that every refusal has.
    pub(crate) fn answered_with(mut self, Response { status, headers, body }: Response) -> Self {
        self.wording = Some(Box::new(Wording { status, headers, body }));
        self
    }

    /// As [`Self::to_response`], with the policy's `denyAs` and its challenges.
    pub(crate) fn to_response_under(&self, policy: &Policy, request: &Request<'_>) -> Response {
        let mut response =
            self.respond(request.body, policy.deny_as_jsonrpc, Challenge::of(policy, request));
        let oauth = policy.oauth.as_ref();
        let Some(challenge) = oauth.and_then(|it| protected_resource::challenge(it, self, request))
        else {
            return response;
        };
        if let Some(result) = tool_challenge::result(self, &challenge, request) {
            (response.status, response.body) = (200, result.into_bytes());
        }
        response.with("WWW-Authenticate", challenge)
    }

    fn respond(
        &self,
        request_body: &[u8],
        deny_as_jsonrpc: bool,
        challenge: Challenge,
    ) -> Response {
        let (status, reason) = (self.status(), self.reason().code());
        let mut response = match reply_ids(request_body) {
            _ if let Some(Wording { status, headers, body }) = self.wording.as_deref().cloned() => {
                Response { status, headers, body }
            }
            Some((ids, _)) if ids.is_empty() => {
                Response::new(status, "application/json", self.rpc_error("null"))
            }
            Some((ids, is_batch)) => {
                let errors = ids.iter().map(|id| self.rpc_error(id)).collect::<Vec<_>>().join(",");
                let softened = deny_as_jsonrpc
                    && matches!(
                        self.reason(),
                        Reason::ToolDenied
                            | Reason::MethodDenied
                            | Reason::OrderTooLarge
                            | Reason::BudgetExceeded
                    );
                let body = if is_batch { format!("[{errors}]") } else { errors };
                Response::new(if softened { 200 } else { status }, "application/json", body)
            }
            None => {
                let body = format!(r#"{{"status":{status},{}}}"#, self.json_members());
                Response::new(status, "application/problem+json", body)
            }
        };
        response = response
            .with("Gate-Reason", reason)
            .with("Cache-Control", "no-store")
            // A browser shows this to no page that sent cookies, and it holds nothing private.
            .with("Access-Control-Allow-Origin", "*")
            .with("Access-Control-Expose-Headers", EXPOSED_HEADERS);
        if let Some(id) = self.request_id.as_deref() {
            response = response.with(REQUEST_ID_HEADER, id);
        }
        if status == 401 || self.invites_signature {
            response = response.with("Accept-Signature", challenge.accept_signature());
        }
        match self.retry_after() {
            Some(seconds) => response.with("Retry-After", seconds.to_string()),
            None => response,
        }
    }
}
