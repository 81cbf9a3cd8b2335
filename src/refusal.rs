//! Why a request was refused. Every layer speaks in these terms.

use std::fmt;

use crate::json;

macro_rules! reasons {
    ($($(#[$doc:meta])+ $name:ident $code:literal $status:literal,)+) => {
        /// The machine-readable cause of a refusal, sent in `Gate-Reason`.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        #[non_exhaustive]
        pub enum Reason { $($(#[$doc])+ $name,)+ }

        impl Reason {
            /// Every reason.
            pub const ALL: &[Self] = &[$(Self::$name,)+];

            /// The code as it appears on the wire, such as `tool_denied`.
            pub const fn code(self) -> &'static str {
                match self { $(Self::$name => $code,)+ }
            }

            const fn status(self) -> u16 {
                match self { $(Self::$name => $status,)+ }
            }

            pub(crate) fn because(self, detail: impl Into<String>) -> Refusal {
                Refusal::new(self, detail)
            }
        }
    };
}

reasons! {
    /// `Signature-Input` is not what RFC 9421 section 4.1 describes.
    SignatureInputMalformed "signature_input_malformed" 400,
    /// `created`, `expires`, `keyid` or a required `nonce` is absent.
    MissingRequiredParam "missing_required_param" 400,
    /// `alg` is unknown, or does not fit the key.
    UnsupportedAlg "unsupported_alg" 400,
    /// `created` or `expires` is not an integer.
    TimestampNotInteger "timestamp_not_integer" 400,
    /// The signature covers something that a request does not have.
    UnsupportedCoveredField "unsupported_covered_field" 400,
    /// The signature leaves out the host or `Signature-Agent`.
    MissingRequiredCoveredField "missing_required_covered_field" 400,
    /// `Signature` holds no byte sequence for the label.
    SignatureMalformed "signature_malformed" 400,
    /// The body has no digest (400), or the signature does not cover it (401).
    ContentDigestRequired "content_digest_required" 400,
    /// `Signature-Agent` cannot be read, or names a URL that may not be fetched.
    SignatureAgentInvalid "signature_agent_invalid" 400,
    /// The origin could read the request differently from the gate.
    RequestMalformed "request_malformed" 400,
    /// `Signature` or `Signature-Input` is absent.
    MissingSignatureHeaders "missing_signature_headers" 401,
    /// No signature has the tag `web-bot-auth`.
    WrongTag "wrong_tag" 401,
    /// `expires` is too long after `created`.
    WindowTooLarge "window_too_large" 401,
    /// `created` is further ahead than the allowed clock skew.
    CreatedInFuture "created_in_future" 401,
    /// `expires` has passed.
    SignatureExpired "signature_expired" 401,
    /// This key has already used this nonce.
    NonceReplay "nonce_replay" 401,
    /// No usable key matches `keyid`.
    UnknownKeyid "unknown_keyid" 401,
    /// The signature does not verify.
    SignatureInvalid "signature_invalid" 401,
    /// `Content-Digest` cannot be read, or has no supported algorithm.
    ContentDigestInvalid "content_digest_invalid" 401,
    /// `Content-Digest` is not the digest of the body.
    ContentDigestMismatch "content_digest_mismatch" 401,
    /// The call needs a KYA token and has none.
    KyaRequired "kya_required" 401,
    /// A KYA token does not verify.
    KyaInvalid "kya_invalid" 401,
    /// `BLOCK_ALL` is on.
    BlockedByPolicy "blocked_by_policy" 403,
    /// The directory does not list the signer.
    AgentNotInDirectory "agent_not_in_directory" 403,
    /// The agent is denied, or the session is another caller's.
    AgentDenied "agent_denied" 403,
    /// The caller may not use this tool, or not with these arguments.
    ToolDenied "tool_denied" 403,
    /// The caller may not use this method, resource or prompt.
    MethodDenied "method_denied" 403,
    /// The request is over a size limit.
    RequestTooLarge "request_too_large" 413,
    /// The caller is over its rate limit or a quota.
    RateLimited "rate_limited" 429,
    /// The gate's policy or environment is wrong.
    Misconfigured "misconfigured" 500,
    /// The origin gave no usable reply.
    OriginUnreachable "origin_unreachable" 502,
    /// A key set or an agent directory could not be fetched.
    DirectoryFetchFailed "directory_fetch_failed" 503,
    /// KV, the ledger or the rate limiter failed.
    StoreUnavailable "store_unavailable" 503,
    /// The session id is from another `SESSION_SECRET`, or from none.
    SessionExpired "session_expired" 404,
    /// The isolate has no room for this request just now.
    Overloaded "overloaded" 503,
    /// The request needs an OAuth access token, and has none.
    TokenRequired "token_required" 401,
    /// The access token is not valid here.
    TokenInvalid "token_invalid" 401,
    /// The directory lists no such API key.
    ApiKeyInvalid "api_key_invalid" 401,
    /// The access token lacks a scope that the tool needs.
    InsufficientScope "insufficient_scope" 403,
    /// The checkout's total is over `maxOrder`, or in a currency that has no limit.
    OrderTooLarge "order_too_large" 403,
    /// The checkout's total is more than is left of a budget.
    BudgetExceeded "budget_exceeded" 403,
    /// The origin gave no total that can be read.
    TotalUnknown "total_unknown" 502,
    /// Another call is changing or completing this checkout.
    CheckoutBusy "checkout_busy" 409,
    /// The tool is in `idempotentTools`, and the call has no key.
    IdempotencyKeyRequired "idempotency_key_required" 400,
    /// The key was used for another call.
    IdempotencyConflict "idempotency_conflict" 409,
    /// The call was sent before, and its outcome is not known.
    IdempotencyInFlight "idempotency_in_flight" 409,
}

/// A response that stands in place of a refusal's usual one. It may hold a buyer's data.
#[derive(Clone, PartialEq, Eq)]
pub(crate) struct Wording {
    pub status: u16,
    pub headers: Vec<(String, String)>,
    pub body: Vec<u8>,
}

impl fmt::Debug for Wording {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Wording").field("status", &self.status).finish_non_exhaustive()
    }
}

/// A decision against a request, with a `detail` that says what to change.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Refusal {
    reason: Reason,
    status: u16,
    detail: String,
    retry_after: Option<u64>,
    rpc_code: i32,
    scopes: Option<Box<str>>,
    rule: Option<Box<str>>,
    /// The id in the request's audit line.
    pub(crate) request_id: Option<Box<str>>,
    /// The total of the order that is refused.
    pub(crate) amount: Option<Box<str>>,
    /// The status, headers and body in which a commerce protocol says it.
    pub(crate) wording: Option<Box<Wording>>,
    /// Whether the caller is unsigned, and some signer may do what it asked for.
    pub(crate) invites_signature: bool,
}

impl Refusal {
    /// A refusal with the reason's usual status.
    pub fn new(reason: Reason, detail: impl Into<String>) -> Self {
        let status = reason.status();
        let retry_after = matches!(status, 429 | 503).then_some(5);
        Self {
            reason,
            status,
            detail: detail.into(),
            retry_after,
            rpc_code: -31000,
            scopes: None,
            rule: None,
            request_id: None,
            amount: None,
            wording: None,
            invites_signature: false,
        }
    }

    /// Sets `Retry-After`.
    #[must_use]
    pub fn with_retry_after(self, seconds: u64) -> Self {
        Self { retry_after: Some(seconds.max(1)), ..self }
    }

    pub(crate) fn with_status(self, status: u16) -> Self {
        Self { status, ..self }
    }

    pub(crate) fn with_rpc_code(self, code: i32) -> Self {
        Self { rpc_code: code, ..self }
    }

    pub(crate) fn with_scopes(self, scopes: &[&str]) -> Self {
        Self { scopes: Some(scopes.join(" ").into()), ..self }
    }

    pub(crate) fn by_rule(self, rule: impl Into<Box<str>>) -> Self {
        Self { rule: Some(rule.into()), ..self }
    }

    /// The same refusal, in other words.
    pub(crate) fn saying(self, detail: String) -> Self {
        Self { detail, ..self }
    }

    /// The same refusal, with one more sentence.
    pub(crate) fn followed_by(mut self, sentence: &str) -> Self {
        self.detail.extend([" ", sentence]);
        self
    }

    pub(crate) fn with_amount(self, amount: impl fmt::Display) -> Self {
        Self { amount: Some(amount.to_string().into()), ..self }
    }

    /// The scopes that the refused call needs, separated by blanks.
    pub(crate) fn scopes(&self) -> Option<&str> {
        self.scopes.as_deref()
    }

    /// The refusal while `BLOCK_ALL` is on.
    pub fn blocked() -> Self {
        Reason::BlockedByPolicy
            .because("The operator has switched off agent access (BLOCK_ALL).")
            .by_rule("BLOCK_ALL")
    }

    /// The cause.
    pub fn reason(&self) -> Reason {
        self.reason
    }

    /// The HTTP status.
    pub fn status(&self) -> u16 {
        self.status
    }

    /// What to change, in words.
    pub fn detail(&self) -> &str {
        &self.detail
    }

    /// What refused: a JSON Pointer into the policy, `block`, or a variable's name. It is for the
    /// operator, and is not sent to the caller.
    pub fn rule(&self) -> Option<&str> {
        self.rule.as_deref()
    }

    /// Seconds until a retry can succeed, for a 429 or a 503.
    pub fn retry_after(&self) -> Option<u64> {
        self.retry_after
    }

    /// The JSON-RPC error code. The default lies outside the range that JSON-RPC and MCP reserve.
    pub fn rpc_code(&self) -> i32 {
        self.rpc_code
    }

    /// The JSON-RPC error that answers the request whose id is the JSON text `id`.
    pub(crate) fn rpc_error(&self, id: &str) -> String {
        let code = self.rpc_code();
        let (message, cause) = (json::to_string(&self.to_string()), self.json_members());
        format!(
            r#"{{"jsonrpc":"2.0","id":{id},"error":{{"code":{code},"message":{message},"data":{{{cause}}}}}}}"#
        )
    }

    /// What a refusal's body says, in any form. An MCP client shows its user no header, so the id is here too.
    pub(crate) fn json_members(&self) -> String {
        let (reason, detail) = (self.reason.code(), json::to_string(&self.detail));
        let id = self.request_id.as_ref().map(|id| format!(r#","requestId":"{id}""#));
        format!(r#""reason":"{reason}","detail":{detail}{}"#, id.unwrap_or_default())
    }
}

impl fmt::Display for Refusal {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}: {}", self.reason.code(), self.detail)
    }
}

impl std::error::Error for Refusal {}
