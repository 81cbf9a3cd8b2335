//! The one line of JSON that is logged for each request.

use std::borrow::Cow;
use std::fmt::Write;

use crate::control::{Event, short_hash};
use crate::directory::Auth;
use crate::discovery::signature_agent;
use crate::identity::{ForeignSignature, Principal, Rejection};
use crate::json::push_string;
use crate::mcp::Intent;
use crate::signature::{Dialect, SignatureHeaders};
use crate::text::{clip, distinct, with_commas};
use crate::{Reason, Refusal, Request, VerifiedSigner, probe, tracing};

const MAX_LIST_CHARS: usize = 2048;
const MAX_REFUSED_LIST_BYTES: usize = 4096;

/// What happened to one request. It never holds a body, an argument, a query or a token.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Audit {
    /// `allowed`, `refused`, `observed` (forwarded, but would have been refused), `public` or `answered`.
    pub outcome: &'static str,
    /// Why the request was, or would have been, refused.
    pub reason: Option<Reason>,
    /// What refused it, as [`Refusal::rule`] says.
    pub rule: Option<String>,
    /// Its `Gate-Request-Id`.
    pub request_id: String,
    /// The W3C trace that the caller says it belongs to.
    pub trace_id: Option<String>,
    /// Whether it is marked as coming from the agent in a visitor's browser.
    pub page_agent: bool,
    /// Whether it is one of the harmless requests that `doctor` expects to be refused.
    pub probe: bool,
    /// The agent's id, once a credential has named it.
    pub agent: Option<String>,
    /// The thumbprint of the key that verified.
    pub keyid: Option<String>,
    /// The URL that the key was fetched from.
    pub signature_agent: Option<String>,
    /// The `keyid` that was sent, when no signature verified.
    pub claimed_keyid: Option<String>,
    /// The kind of credential that named the agent.
    pub auth: Option<Auth>,
    /// The client to which the request's token was issued.
    pub client_id: Option<String>,
    pub(crate) ignored_signature: Option<ForeignSignature>,
    /// The tools that the request calls.
    pub tools: Vec<String>,
    /// The JSON-RPC methods in the request, once each.
    pub rpc_methods: Vec<String>,
    /// How the signer departed from the RFCs.
    pub dialects: Vec<Dialect>,
    /// A fault on the gate's side that did not stop the request.
    pub warning: Option<String>,
    /// The time from the request's arrival to the start of its response. The host sets it.
    pub duration_ms: Option<u64>,
    /// The total of the checkout that the call completes, such as `499.99 USD`, if the gate read it.
    pub amount: Option<String>,
    /// The operator who signed a request to the operator API.
    pub operator: Option<String>,
    /// The key-set URL that a stranger named, when no signature verified. It is not logged.
    pub(crate) claimed_url: Option<String>,
    /// These two tell a noisy caller's refusals from others', as [`Event`] says. They are not logged.
    pub(crate) is_known: bool,
    pub(crate) source: u32,
    pub(crate) detail: Option<String>,
    pub(crate) method: String,
    pub(crate) path: String,
}

impl Audit {
    /// The record for a request that has not been decided yet.
    pub fn of(request: &Request<'_>) -> Self {
        let (method, path) =
            (clip(request.method, 32).into(), clip(request.target.path, 256).into());
        let source =
            request.headers.get("cf-connecting-ip").map_or(0, |it| short_hash(it.as_bytes()));
        Self {
            outcome: "allowed",
            request_id: tracing::new_request_id(),
            trace_id: tracing::trace_in_head(request),
            page_agent: request.is_from_page_agent(),
            method,
            path,
            source,
            ..Self::default()
        }
    }

    pub(crate) fn identified(&mut self, principal: &Principal) {
        self.agent = principal.agent_id().map(str::to_owned);
        (self.auth, self.ignored_signature) = (principal.auth(), principal.ignored_signature);
        self.client_id = principal.token.as_ref().and_then(|it| Some(it.shown_client_id()?.into()));
        self.is_known = principal.is_known();
        if let Some(user) = principal.user() {
            self.source = short_hash(user.as_bytes());
        }
        if let Some(signer) = principal.signer() {
            self.signed_by(signer);
        }
    }

    fn signed_by(&mut self, signer: &VerifiedSigner) {
        self.keyid = Some(signer.keyid().to_owned());
        self.signature_agent = signer.key_set_url().map(str::to_owned);
        self.dialects = signer.dialects().to_vec();
    }

    /// With `request`, it also notes the key-set URL that a stranger claims, for the counts.
    pub(crate) fn rejected(&mut self, rejection: &Rejection, request: Option<&Request<'_>>) {
        let reason = rejection.refusal.reason();
        if matches!(reason, Reason::AgentNotInDirectory | Reason::UnknownKeyid)
            && rejection.claimed_keyid.is_some()
        {
            self.claimed_url = request.and_then(claimed_url);
        }
        self.claimed_keyid.clone_from(&rejection.claimed_keyid);
        self.agent = rejection.agent().map(str::to_owned);
        self.client_id.clone_from(&rejection.client_id);
        if let Some(signer) = &rejection.signer {
            self.signed_by(signer);
        }
    }

    pub(crate) fn asked_for(&mut self, intent: &Intent<'_>) {
        self.tools = intent.tools().map(str::to_owned).collect();
        self.rpc_methods = distinct(&intent.methods).map(|method| method.to_string()).collect();
        self.trace_id = self.trace_id.take().or_else(|| tracing::trace_in_body(intent));
    }

    /// Call it once the reason is known. On a route, even a probe's body is a call to a tool.
    pub(crate) fn note_probe(&mut self, request: &Request<'_>) {
        let is_probe =
            |reason| probe::is_probe(request) || probe::is_replayed_probe(request, reason);
        self.probe = self.tools.is_empty() && self.reason.is_some_and(is_probe);
    }

    pub(crate) fn warn(&mut self, warning: String) {
        self.warning = Some(match self.warning.take() {
            Some(earlier) => format!("{earlier}; {warning}"),
            None => warning,
        });
    }

    /// Records a refusal. Only a 5xx keeps its detail: that of a 4xx can quote the request.
    pub fn refused(&mut self, refusal: &Refusal) {
        (self.outcome, self.reason) = ("refused", Some(refusal.reason()));
        self.rule = refusal.rule().map(str::to_owned);
        self.amount = refusal.amount.as_deref().map(str::to_owned).or(self.amount.take());
        self.detail = (refusal.status() >= 500).then(|| refusal.detail().to_owned());
    }

    /// Records a refusal, and returns it with the id by which its caller can find this record.
    pub(crate) fn refuse(&mut self, mut refusal: Refusal) -> Refusal {
        self.refused(&refusal);
        refusal.request_id = self.id().map(Into::into);
        refusal
    }

    fn id(&self) -> Option<&str> {
        (!self.request_id.is_empty()).then_some(&self.request_id)
    }

    pub(crate) fn observed(&mut self, refusal: &Refusal) {
        self.refused(refusal);
        self.outcome = "observed";
    }

    /// What the live controls count, unless the request was public or the gate answered it itself.
    pub(crate) fn event(&self) -> Option<Event<'_>> {
        let is_counted = !matches!(self.outcome, "public" | "answered") && self.operator.is_none();
        is_counted.then(|| Event {
            outcome: self.outcome,
            reason: self.reason,
            agent: self.agent.as_deref(),
            tools: &self.tools,
            keyid: self.keyid.as_deref().or(self.claimed_keyid.as_deref()),
            url: self.signature_agent.as_deref().or(self.claimed_url.as_deref()),
            verified: self.keyid.is_some(),
            method: &self.method,
            path: &self.path,
            detail: self.detail.as_deref(),
            duration_ms: self.duration_ms.unwrap_or(0),
            request_id: self.id(),
            rule: self.rule.as_deref(),
            page_agent: self.page_agent,
            probe: self.probe,
            is_known: self.is_known,
            source: self.source,
        })
    }

    /// The line, with the status that the client was sent.
    pub fn line(&self, status: u16) -> String {
        let mut line = String::with_capacity(384);
        self.start_line(&mut line);
        // Writing to a String cannot fail.
        if let Some(ms) = self.duration_ms {
            let _ = write!(line, ",\"durationMs\":{ms}");
        }
        let _ = write!(line, ",\"status\":{status}}}");
        line
    }

    /// All of the line that is known before the response is.
    pub(crate) fn start_line(&self, line: &mut String) {
        line.push_str("{\"log\":\"webmcp-gate\"");
        let (tools, methods) = (joined(&self.tools), joined(&self.rpc_methods));
        let tools = tools.as_deref().map(|list| clip(list, MAX_LIST_CHARS));
        let dialects = with_commas(self.dialects.iter().map(|dialect| dialect.name().into()));
        field(line, "agent", self.agent.as_deref());
        field(line, "keyid", self.keyid.as_deref());
        field(line, "tool", tools);
        field_if_set(line, "rpcMethod", methods.as_deref().map(|list| clip(list, MAX_LIST_CHARS)));
        field_if_set(line, "amount", self.amount.as_deref());
        // A line with a `keyid` is a signer's.
        field_if_set(
            line,
            "auth",
            self.auth.filter(|auth| *auth != Auth::Signature).map(Auth::name),
        );
        field_if_set(line, "clientId", self.client_id.as_deref());
        field_if_set(line, "ignoredSignature", self.ignored_signature.map(ForeignSignature::name));
        field_if_set(line, "signatureAgent", self.signature_agent.as_deref());
        field_if_set(line, "claimedKeyid", self.claimed_keyid.as_deref());
        field_if_set(line, "operator", self.operator.as_deref());
        field_if_set(line, "dialect", dialects.as_deref());
        field_if_set(line, "warning", self.warning.as_deref());
        field_if_set(line, "requestId", self.id());
        field_if_set(line, "traceId", self.trace_id.as_deref());
        field_if_set(line, "rule", self.rule.as_deref());
        field(line, "method", Some(&self.method));
        field(line, "path", Some(&self.path));
        field(line, "outcome", Some(self.outcome));
        if self.page_agent {
            line.push_str(",\"pageAgent\":true");
        }
        if self.probe {
            line.push_str(",\"probe\":true");
        }
        field(line, "reason", self.reason.map(Reason::code));
        field_if_set(line, "detail", self.detail.as_deref());
        // A name may hold a comma, and `tool` is cut short, so only a list is beyond doubt. It comes
        // after the verdict, which a log that cuts long lines must not lose.
        if self.tools.iter().any(|name| name.contains(',') || Some(name.as_str()) != tools) {
            self.list_tools(line);
        }
    }

    /// Anyone can send calls that are refused, so past a point those are only counted.
    fn list_tools(&self, line: &mut String) {
        let may_have_run =
            self.outcome != "refused" || self.reason == Some(Reason::OriginUnreachable);
        line.push_str(",\"tools\":");
        let start = line.len();
        for (at, name) in self.tools.iter().enumerate() {
            if !may_have_run && line.len() - start > MAX_REFUSED_LIST_BYTES {
                let _ = write!(line, "],\"moreTools\":{}", self.tools.len() - at);
                return;
            }
            line.push(if at == 0 { '[' } else { ',' });
            push_string(line, name);
        }
        line.push(']');
    }
}

/// The key-set URL that the first signature names. Nothing has verified it.
fn claimed_url(request: &Request<'_>) -> Option<String> {
    let headers = SignatureHeaders::read(&request.headers).ok()?;
    let signatures = headers.parse(SignatureHeaders::MAX_LABELS).ok()?;
    let header = request.headers.get("signature-agent")?;
    let (pointers, _) = signature_agent(&header, signatures.first()?).ok()?;
    Some(pointers.first()?.url()?.identity().to_string())
}

fn joined(names: &[String]) -> Option<Cow<'_, str>> {
    with_commas(names.iter().map(Cow::from))
}

#[inline(always)]
fn field_if_set(line: &mut String, name: &str, value: Option<&str>) {
    if value.is_some() {
        field(line, name, value);
    }
}

fn field(line: &mut String, name: &str, value: Option<&str>) {
    line.extend([",\"", name, "\":"]);
    match value {
        Some(value) => push_string(line, value),
        None => line.push_str("null"),
    }
}
