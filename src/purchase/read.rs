//! Asks the origin for a checkout, as the caller who wants to complete it.

use std::borrow::Cow;

use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, utf8_percent_encode};

use super::call::GuardedCall;
use super::checkout_id::CheckoutId;
use crate::http::{Headers, Response, Target, has_media_type};
use crate::json::{self, json_in, scan};
use crate::mcp::EventReader;
use crate::platform::{BoxFuture, FetchError};
use crate::policy::Checkout;
use crate::routing::{Route, is_plain_path, toggle_last_slash};
use crate::{Policy, Request};

const IN_URL: &AsciiSet = &NON_ALPHANUMERIC.remove(b'-').remove(b'.').remove(b'_').remove(b'~');

/// These are about the completion's own body or outcome, and would be wrong on a read.
const NOT_FOR_A_READ: [&str; 13] = [
    "accept",
    "accept-encoding",
    "content-digest",
    "content-encoding",
    "content-length",
    "content-type",
    "digest",
    "expect",
    "last-event-id",
    "prefer",
    "range",
    "repr-digest",
    "transfer-encoding",
];
/// Some servers demand these on a read too, and the completion's own values would be used up.
const NEW_FOR_A_READ: [&str; 2] = ["idempotency-key", "request-id"];
const SIGNATURE_HEADERS: [&str; 3] = ["signature", "signature-agent", "signature-input"];

/// A host's way to put a question of the gate's own to the origin.
pub(crate) trait OriginClient {
    /// The reply, with its body decoded. It stops reading once `is_enough` says so of what it has.
    fn ask<'a>(
        &'a self,
        request: &'a Request<'a>,
        is_enough: &'a mut dyn FnMut(&Response) -> bool,
    ) -> BoxFuture<'a, Result<Response, FetchError>>;
}

/// Why the origin was not asked, or gave no reply.
#[derive(Debug, thiserror::Error)]
pub(super) enum NoReply {
    #[error("a completion by a route needs a route for the tool in checkout.read")]
    NoRoute,
    #[error("the checkout's id cannot stand in the path of the route that reads it")]
    UnfitId,
    #[error(transparent)]
    Fetch(#[from] FetchError),
}

/// The origin's reply to the read.
pub(super) struct ReadReply {
    pub response: Response,
    /// Whether the question was a JSON-RPC message. `answer` is then the message that answers it.
    pub is_rpc: bool,
    pub answer: Option<String>,
}

/// `nonce` is hex digits that no other read has.
pub(super) async fn read(
    origin: &dyn OriginClient,
    policy: &Policy,
    checkout: &Checkout,
    (call, id): (&GuardedCall<'_>, &CheckoutId),
    nonce: &str,
) -> Result<ReadReply, NoReply> {
    let routes = || policy.routing.routes.iter();
    let route = routes().find(|route| route.tool == checkout.read);
    // A shop that completes by MCP alone may still show its checkouts by a route alone.
    let completes_by_route = routes().any(|route| checkout.complete.matches_loosely(&route.tool));
    let rpc_id = format!("\"gate-{nonce}\"");
    let mut question = match (call.params, route) {
        (Some(params), route) if route.is_none() || completes_by_route => {
            Question::by_rpc(call.request, checkout, params, id, &rpc_id)
        }
        (_, Some(route)) => Question::by_route(route, checkout, id)?,
        _ => return Err(NoReply::NoRoute),
    };
    let reply = question.put(origin, call.request, checkout, nonce).await?;
    // Many servers send `/mcp` on to `/mcp/`. The completion will be sent there too.
    let other_spelling = toggle_last_slash(&question.path);
    let leads_there =
        |to: Cow<'_, str>| to.split('?').next().is_some_and(|it| it.ends_with(&other_spelling));
    if matches!(reply.response.status, 307 | 308)
        && reply.response.header("location").is_some_and(leads_there)
    {
        question.path = other_spelling;
        return question.put(origin, call.request, checkout, nonce).await;
    }
    Ok(reply)
}

struct Question<'q> {
    method: &'q str,
    path: String,
    query: String,
    body: String,
    rpc_id: Option<&'q str>,
}

impl<'q> Question<'q> {
    fn by_rpc(
        completion: &Request<'_>,
        checkout: &Checkout,
        params: &str,
        id: &CheckoutId,
        rpc_id: &'q str,
    ) -> Self {
        let member = |name: &str, object: Option<&str>, except: &[&str]| {
            object
                .map_or_else(String::new, |it| format!(",\"{name}\":{}", scan::without(it, except)))
        };
        let arguments = scan::member(params, "arguments").filter(|_| checkout.protocol().is_some());
        let meta = arguments.and_then(|arguments| scan::member(arguments, "meta"));
        let meta = member("meta", meta, &["idempotency-key", "idempotency_key"]);
        let rpc_meta = member("_meta", scan::member(params, "_meta"), &["progressToken"]);
        let (name, id) = (json::to_string(&checkout.read), id_member(checkout, id));
        let body = format!(
            r#"{{"jsonrpc":"2.0","id":{rpc_id},"method":"tools/call","params":{{"name":{name},"arguments":{{{id}{meta}}}{rpc_meta}}}}}"#
        );
        let Target { path, query, .. } = completion.target;
        Self { method: "POST", path: path.into(), query: query.into(), body, rpc_id: Some(rpc_id) }
    }

    /// The completion's query is left out: it could make the read show another total.
    fn by_route(route: &'q Route, checkout: &Checkout, id: &CheckoutId) -> Result<Self, NoReply> {
        let encoded = |text: &str| utf8_percent_encode(text, IN_URL).to_string();
        let in_path = route.path_for(&encoded(&id.text()));
        let (mut query, mut body) = (String::new(), String::new());
        match (&in_path, route.method.as_str(), checkout.id.segments.last()) {
            (None, "GET", Some(name)) => {
                query = format!("?{}={}", encoded(name), encoded(&id.text()))
            }
            (None, ..) => body = format!("{{{}}}", id_member(checkout, id)),
            _ => {}
        }
        let path = in_path.unwrap_or_else(|| route.path.clone());
        if !is_plain_path(&path) {
            return Err(NoReply::UnfitId);
        }
        Ok(Self { method: &route.method, path, query, body, rpc_id: None })
    }

    async fn put(
        &self,
        origin: &dyn OriginClient,
        completion: &Request<'_>,
        checkout: &Checkout,
        nonce: &str,
    ) -> Result<ReadReply, NoReply> {
        let (length, request_id) = (self.body.len().to_string(), as_uuid(nonce));
        let is_rpc = self.rpc_id.is_some();
        let accept =
            if is_rpc { "application/json, text/event-stream" } else { "application/json" };
        let mut own = vec![("accept", accept), ("accept-encoding", "identity")];
        if !self.body.is_empty() {
            own.extend([("content-type", "application/json"), ("content-length", &length)]);
        }
        let is_signed = completion.headers.has("signature-input");
        let is_one_of =
            |name: &str, names: &[&str]| names.iter().any(|it| it.eq_ignore_ascii_case(name));
        let kept =
            completion.headers.iter().filter_map(|(name, value)| match name.to_ascii_lowercase() {
                _ if is_one_of(name, &NOT_FOR_A_READ) => None,
                _ if is_signed && is_one_of(name, &SIGNATURE_HEADERS) => None,
                lower if lower.starts_with("if-") => None,
                lower if lower == "mcp-name" => Some((name, checkout.read.as_str())),
                lower if NEW_FOR_A_READ.contains(&&*lower) => Some((name, request_id.as_str())),
                _ => Some((name, value)),
            });
        let request = Request {
            method: self.method,
            target: Target { path: &self.path, query: &self.query, ..completion.target.clone() },
            headers: kept.chain(own).collect::<Headers<'_>>(),
            body: self.body.as_bytes(),
            body_fault: None,
        };

        let answers = |message: &[u8]| {
            let message = json_in(message)?;
            let is_answer = scan::member(message, "method").is_none();
            (is_answer && scan::member(message, "id") == self.rpc_id).then(|| message.to_owned())
        };
        let (mut events, mut seen, mut answer) = (EventReader::default(), 0, None);
        // A stream need not end after its answer.
        let mut is_enough = |so_far: &Response| {
            let mut new = so_far.body.get(seen..).filter(|_| is_stream(so_far)).unwrap_or_default();
            seen = so_far.body.len();
            while let Some(event) = events.read(&mut new).filter(|_| answer.is_none()) {
                answer = answers(&event.data()).filter(|_| event.is_message());
            }
            answer.is_some()
        };
        let response = origin.ask(&request, &mut is_enough).await?;
        let answer =
            answer.or_else(|| answers(&events.finish().data())).or_else(|| answers(&response.body));
        Ok(ReadReply { response, is_rpc, answer })
    }
}

fn is_stream(response: &Response) -> bool {
    response.header("content-type").is_some_and(|it| has_media_type(&it, "text/event-stream"))
}

/// The member of a tool's arguments that holds the id, however deep the pointer puts it.
fn id_member(checkout: &Checkout, id: &CheckoutId) -> String {
    let keys: Vec<_> = checkout.id.segments.iter().map(|key| json::to_string(key) + ":").collect();
    [keys.join("{"), id.json.clone(), "}".repeat(keys.len().saturating_sub(1))].concat()
}

fn as_uuid(hex: &str) -> String {
    let part = |from, to| hex.get(from..to).unwrap_or_default();
    format!("{}-{}-4{}-8{}-{}", part(0, 8), part(8, 12), part(13, 16), part(17, 20), part(20, 32))
}
