//! Reads JSON-RPC bodies.

use std::borrow::Cow;

use serde::Deserialize;
use serde::de::IgnoredAny;
use serde_json::value::RawValue;

use super::headers;
use super::intent::{Call, Intent};
use super::requests::{Id, Kind, MAX_ID_BYTES, Method, RpcRequest};
use crate::json::{self, LEAF, Node, Shape};
use crate::{Reason, Refusal, Request};

const MAX_NAME_BYTES: usize = 256;
const MAX_URI_BYTES: usize = 8192;
/// No policy allows a longer batch, so no refusal answers one call by call.
const MAX_REPLIES: usize = 1000;
/// No well-formed request is shorter. Shorter ones would each earn an error many times their size.
const MIN_REQUEST_BYTES: usize = 32;
/// The Skills extension's methods. They need `allowMethods`, and then obey the resource lists.
const SKILL_METHODS: [&str; 3] = ["skills/list", "skills/get", "resources/directory/read"];

const MESSAGE: Shape = Shape(&[
    ("jsonrpc", LEAF),
    ("id", LEAF),
    ("method", LEAF),
    ("result", LEAF),
    ("error", LEAF),
    (
        "params",
        Shape(&[
            ("name", LEAF),
            ("arguments", LEAF),
            ("uri", LEAF),
            ("ref", Shape(&[("type", LEAF), ("name", LEAF), ("uri", LEAF)])),
            ("notifications", Shape(&[("resourceSubscriptions", LEAF)])),
        ]),
    ),
]);

pub(super) fn malformed(why: &str) -> Refusal {
    Reason::RequestMalformed
        .because(format!("The gate cannot be sure how the origin would read this request: {why}."))
}

/// The length of a batch that the strict reader may have refused.
pub(super) fn batch_length(body: &[u8]) -> usize {
    let is_array = body.trim_ascii_start().starts_with(b"[");
    let batch = is_array.then(|| serde_json::from_slice::<Vec<IgnoredAny>>(body).ok());
    batch.flatten().map_or(0, |batch| batch.len())
}

/// Adds the body's messages to `intent`. Returns whether any has a member outside JSON-RPC, or
/// `None` if the body is JSON but not JSON-RPC.
pub(super) fn read<'a>(
    request: &Request<'a>,
    intent: &mut Intent<'a>,
) -> Result<Option<bool>, Refusal> {
    let body = json::read(request.body, &MESSAGE)
        .map_err(|why| malformed(&format!("the body is not plain JSON, as {why}")))?;
    let messages = body.elements();
    if messages.is_empty() {
        return Err(malformed("the batch is empty"));
    }
    if messages.iter().all(|message| message.get("jsonrpc").or(message.get("method")).is_none()) {
        return Ok(None);
    }
    (intent.messages, intent.may_be_rpc) = (messages.len(), true);
    for (index, message) in messages.iter().enumerate() {
        read_message(request, message, index, intent)?;
    }
    Ok(Some(
        messages.iter().any(|message| matches!(message, Node::Object { has_others: true, .. })),
    ))
}

fn read_message<'a>(
    request: &Request<'_>,
    message: &Node<'a>,
    index: usize,
    intent: &mut Intent<'a>,
) -> Result<(), Refusal> {
    if message.get("jsonrpc").and_then(Node::text).is_none_or(|version| version != "2.0") {
        return Err(malformed("each message must be an object with \"jsonrpc\": \"2.0\""));
    }
    let id = match message.get("id") {
        None => None,
        Some(Node::Null) => Some(Id::Null),
        Some(Node::Number(number)) => Some(Id::number(number)),
        Some(Node::Text(text)) => Some(Id::text(text)),
        Some(_) => return Err(malformed("id is not a string or a number")),
    };
    let is_reply = message.get("result").or(message.get("error")).is_some();
    if is_reply {
        return match message.get("method") {
            None => headers::check(request, None, None, false),
            Some(_) => Err(malformed("a message has both a method and a result or error")),
        };
    }
    let text = |node: Option<&Node<'a>>, what: &str, limit: usize| match node.and_then(Node::text) {
        Some(text) if (1..=limit).contains(&text.len()) => Ok(text.clone()),
        _ => Err(malformed(&format!("{what} must be a string of 1 to {limit} bytes"))),
    };
    let name = |parent: Option<&Node<'a>>| {
        text(parent.and_then(|p| p.get("name")), "name", MAX_NAME_BYTES)
    };
    let uri =
        |parent: Option<&Node<'a>>| text(parent.and_then(|p| p.get("uri")), "uri", MAX_URI_BYTES);
    let method = text(message.get("method"), "method", MAX_NAME_BYTES)?;
    let params = message.get("params");
    let mut mirrored = None;
    match method.as_ref() {
        "tools/call" => intent.calls.push(Call::Tool {
            name: mirrored.insert(name(params)?).clone(),
            message: Some(index),
        }),
        "prompts/get" => intent.calls.push(Call::Prompt(mirrored.insert(name(params)?).clone())),
        "resources/read" => {
            intent.calls.push(Call::Resource(mirrored.insert(uri(params)?).clone()))
        }
        "resources/subscribe" | "resources/unsubscribe" => {
            intent.calls.push(Call::Resource(uri(params)?))
        }
        "completion/complete" => {
            let target = params.and_then(|params| params.get("ref"));
            intent.calls.push(
                match target.and_then(|target| target.get("type")?.text()).map(Cow::as_ref) {
                    Some("ref/prompt") => Call::Prompt(name(target)?),
                    Some("ref/resource") => Call::Resource(uri(target)?),
                    _ => {
                        return Err(malformed(
                            "ref.type must be \"ref/prompt\" or \"ref/resource\"",
                        ));
                    }
                },
            );
        }
        "subscriptions/listen" => {
            let filter = params.and_then(|params| params.get("notifications"));
            if [params, filter].iter().any(|node| matches!(node, Some(Node::Array(_)))) {
                return Err(malformed("params and notifications must be objects"));
            }
            let uris = filter.and_then(|filter| filter.get("resourceSubscriptions"));
            for uri in uris
                .filter(|uris| !matches!(uris, Node::Null))
                .map(Node::elements)
                .unwrap_or_default()
            {
                intent.calls.push(Call::Resource(text(
                    Some(uri),
                    "each subscription",
                    MAX_URI_BYTES,
                )?));
            }
        }
        "tools/list" | "prompts/list" | "resources/list" | "resources/templates/list" => {}
        "skills/get" | "resources/directory/read" => {
            intent.calls.extend([Call::Method(method.clone()), Call::Resource(uri(params)?)])
        }
        // A task's id comes only from a call that was allowed. `tasks/list` would show others' ids.
        "initialize" | "server/discover" | "ping" | "logging/setLevel" | "tasks/get"
        | "tasks/result" | "tasks/update" | "tasks/cancel" => {}
        notification if id.is_none() && is_notification(notification) => {}
        _ => intent.calls.push(Call::Method(method.clone())),
    }
    headers::check(request, Some(&method), mirrored.as_deref(), id.is_some())?;
    let kind = by_result(&method);
    // Some origins answer a list request that has no id.
    if id.is_some() || matches!(kind, Method::List(_)) {
        intent.requests.push(RpcRequest { id: id.unwrap_or(Id::Null), method: kind, index });
    }
    intent.methods.push(method);
    Ok(())
}

fn by_result(method: &str) -> Method {
    match method {
        "tools/call" => Method::CallTool,
        "initialize" => Method::Initialize,
        "tools/list" => Method::List(Kind::Tool),
        "prompts/list" => Method::List(Kind::Prompt),
        "resources/list" | "resources/templates/list" => Method::List(Kind::Resource),
        "resources/read" | "server/discover" => Method::Read,
        _ if SKILL_METHODS.contains(&method) => Method::List(Kind::Resource),
        _ => Method::Other,
    }
}

/// Whether a lenient origin could take this unknown method for one that a list governs.
/// `allowMethods` never opens such a method, even with `*`.
pub(crate) fn imitates_a_checked_method(method: &str) -> bool {
    const CHECKED: [&str; 11] = [
        "tools/call",
        "tools/list",
        "prompts/get",
        "prompts/list",
        "resources/read",
        "resources/list",
        "resources/templates/list",
        "resources/subscribe",
        "resources/unsubscribe",
        "completion/complete",
        "subscriptions/listen",
    ];
    let folded = crate::text::fold(method);
    CHECKED.contains(&&*folded) || (folded != method && SKILL_METHODS.contains(&&*folded))
}

fn is_notification(method: &str) -> bool {
    let plain = |byte: u8| byte.is_ascii_alphanumeric() || b"/_-.".contains(&byte);
    method.starts_with("notifications/") && method.bytes().all(plain) && !method.contains("..")
}

/// The ids to answer if the body is refused, exactly as the caller spelled them, and whether it is
/// a batch. `None` if the body is not JSON-RPC.
pub(crate) fn reply_ids(body: &[u8]) -> Option<(Vec<&str>, bool)> {
    #[derive(Deserialize)]
    struct Envelope<'a> {
        jsonrpc: Option<IgnoredAny>,
        method: Option<IgnoredAny>,
        #[serde(borrow)]
        id: Option<&'a RawValue>,
    }
    let text = std::str::from_utf8(body).ok()?.trim_start();
    let (envelopes, is_batch) = match text.bytes().next()? {
        b'{' => (vec![serde_json::from_str::<Envelope<'_>>(text).ok()?], false),
        b'[' if batch_length(body) <= MAX_REPLIES => (serde_json::from_str(text).ok()?, true),
        _ => return None,
    };
    let ids = envelopes
        .iter()
        .filter(|envelope| envelope.method.is_some())
        .filter_map(|envelope| envelope.id);
    let ids = ids
        .map(RawValue::get)
        .filter(|id| id.len() <= MAX_ID_BYTES && !id.starts_with(['{', '[', 't', 'f']))
        .take(1 + body.len() / MIN_REQUEST_BYTES);
    envelopes.iter().any(|envelope| envelope.jsonrpc.is_some()).then(|| (ids.collect(), is_batch))
}
