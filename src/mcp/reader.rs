//! Reads what a request asks for, given where it is going.

use std::borrow::Cow;
use std::cell::OnceCell;

use super::intent::{Call, Extracted, Intent};
use super::{body, headers, rpc};
use crate::decoding::{content_type, decode};
use crate::json::{self, LEAF, Node, Shape};
use crate::routing::{Destination, McpChance, Routed, overrides};
use crate::text::quote;
use crate::{Reason, Refusal, Request};

pub(crate) struct Reader<'r, 'a> {
    pub request: &'r Request<'a>,
    pub routed: &'r Routed<'r>,
    pub extracted: Option<Extracted>,
    pub max_batch: usize,
    /// How far a compressed body is inflated.
    pub max_decoded_bytes: u64,
    /// Empty at first.
    pub decoded: OnceCell<Option<Cow<'a, [u8]>>>,
}

impl<'a> Reader<'_, 'a> {
    /// For a caller whose rights depend on the answer: whatever could be read in two ways is refused.
    pub fn strictly(&self) -> Result<Intent<'a>, Refusal> {
        let mut intent = Intent::of(self.request.body);
        intent.calls.extend(self.hidden_action().map(|why| Call::Unchecked(why.into())));
        let result = self.extracted_tools().and_then(|tools| self.read_into(&mut intent, tools));
        self.check_batch(intent, result)
    }

    /// For a caller who may call anything: the calls are only counted and logged. A body that
    /// cannot be read passes, unless it could hide a batch.
    pub fn leniently(&self) -> Result<Intent<'a>, Refusal> {
        let mut intent = Intent::of(self.request.body);
        let result = match self.extracted_tools().and_then(|it| self.read_into(&mut intent, it)) {
            Err(refusal) if is_unreadable(&refusal) => self.read_decoded(&mut intent, refusal),
            result => result,
        };
        self.check_batch(intent, result)
    }

    fn check_batch(
        &self,
        intent: Intent<'a>,
        result: Result<(), Refusal>,
    ) -> Result<Intent<'a>, Refusal> {
        let messages = match result {
            Ok(()) => intent.messages,
            Err(_) => intent.messages.max(rpc::batch_length(self.request.body)),
        };
        if messages > self.max_batch {
            return Err(Reason::RequestTooLarge
                .because(format!(
                    "The batch has {messages} messages, and the limit is {}. Split it.",
                    self.max_batch
                ))
                .by_rule("/limits/maxBatch"));
        }
        result.map(|()| intent)
    }

    fn decoded(&self) -> Option<&[u8]> {
        self.decoded.get_or_init(|| decode(self.request, self.max_decoded_bytes)).as_deref()
    }

    fn extracted_tools(&self) -> Result<Option<Vec<String>>, Refusal> {
        Ok(self.extracted.clone().transpose()?.flatten())
    }

    fn read_into(
        &self,
        intent: &mut Intent<'a>,
        extracted: Option<Vec<String>>,
    ) -> Result<(), Refusal> {
        let routes = match &self.routed.destination {
            Destination::Route(route) => std::slice::from_ref(route),
            Destination::Ambiguous { routes, must_be_respelled } => {
                if *must_be_respelled && let Some(route) = routes.first() {
                    intent.calls.push(Call::Unchecked(format!(
                        "Write the path exactly as its route does: {}.",
                        quote(&route.path)
                    )));
                }
                routes
            }
            _ if extracted.is_some() => &[],
            _ => return self.read_mcp(intent),
        };
        intent.sent_to_route = Some(self.request.clone());
        let result = self.read_route_body(intent);
        let is_named = |tool: &str| intent.tools().any(|named| named == tool);
        let whole_body = |name: String| Call::Tool { name: name.into(), message: None };
        let mut calls: Vec<_> = (routes.iter().map(|route| route.tool.clone()))
            .map(
                |tool| if is_named(&tool) { Call::SameTool(tool.into()) } else { whole_body(tool) },
            )
            .collect();
        // An extractor that finds the tool of a route or of a message has found no other call.
        let is_new = |tool: &String| !is_named(tool) && routes.iter().all(|it| it.tool != *tool);
        calls.extend(extracted.into_iter().flatten().filter(is_new).map(whole_body));
        intent.calls.splice(..0, calls);
        result
    }

    fn read_mcp(&self, intent: &mut Intent<'a>) -> Result<(), Refusal> {
        let request = self.request;
        let has_other_members = if request.body.is_empty() { None } else { self.read_rpc(intent)? };
        if has_other_members.is_none() {
            headers::check(request, None, None, false)?;
        }
        let is_endpoint = matches!(self.routed.destination, Destination::Mcp);
        let is_checked = match has_other_members {
            Some(_) if is_endpoint => true,
            // On a path that may be anything, only plain JSON-RPC by POST is taken for MCP.
            Some(has_others) => {
                !self.routed.endpoints_are_listed && request.method == "POST" && !has_others
            }
            None if !request.body.is_empty() => false,
            None if request.method == "DELETE" => {
                is_endpoint && request.headers.has("mcp-session-id")
            }
            None => request.is_safe(),
        };
        if !is_checked {
            intent.calls.push(Call::Unchecked(format!(
                "{} to {} may change state, and is neither JSON-RPC to an MCP endpoint nor a route. The operator can name it in routes, mcpPaths or publicPaths.",
                quote(request.method),
                quote(request.target.path)
            )));
        }
        Ok(())
    }

    fn read_rpc(&self, intent: &mut Intent<'a>) -> Result<Option<bool>, Refusal> {
        let (request, content_type) = (self.request, content_type(self.request));
        body::check_encoding(request, &content_type).map_err(rpc::malformed)?;
        if self.routed.mcp != McpChance::Likely && !body::starts_like_json(request.body) {
            return Err(Reason::RequestMalformed.because(format!(
                "The body is not JSON-RPC. If {} takes forms or uploads, the operator can name it in routes, as a tool, or in publicPaths.",
                quote(request.target.path)
            )));
        }
        body::check_not_a_form(&content_type, request.body).map_err(rpc::malformed)?;
        rpc::read(request, intent)
    }

    /// A route's body is its own business, unless it could also pass for JSON-RPC.
    fn read_route_body(&self, intent: &mut Intent<'a>) -> Result<(), Refusal> {
        const ENVELOPE: Shape = Shape(&[("jsonrpc", LEAF), ("method", LEAF)]);
        let request = self.request;
        if request.body.is_empty() {
            return Ok(());
        }
        // Some servers run a message that has no version.
        let is_rpc = |message: &Node<'_>| {
            let method = message.get("method").and_then(Node::text);
            message.get("jsonrpc").is_some()
                || method.is_some_and(|method| rpc::imitates_a_checked_method(method))
        };
        let plain = body::check_encoding(request, &content_type(request))
            .map_err(str::to_owned)
            .and_then(|()| json::read(request.body, &ENVELOPE));
        match plain {
            Ok(json) if json.elements().iter().any(is_rpc) => self.read_rpc(intent).map(drop),
            Err(why) if self.may_hide_messages(1) => Err(rpc::malformed(&format!(
                "the body may hold JSON-RPC, and is not plain JSON, as {why}. With mcpPaths set, uploads to other paths pass unread"
            ))),
            _ => Ok(()),
        }
    }

    /// Whether an MCP server could find `count` messages or more in a body that the gate cannot read.
    fn may_hide_messages(&self, count: usize) -> bool {
        let is_likely = self.routed.mcp == McpChance::Likely;
        if self.routed.mcp == McpChance::None {
            return false;
        }
        match self.decoded() {
            Some(bytes) => {
                (is_likely || body::starts_like_json(bytes)) && body::most_messages(bytes) >= count
            }
            None => is_likely || content_type(self.request).contains("json"),
        }
    }

    /// Reads the body again, decoded as an origin would decode it.
    fn read_decoded(&self, intent: &mut Intent<'a>, unreadable: Refusal) -> Result<(), Refusal> {
        intent.calls.retain(|call| matches!(call, Call::Tool { message: None, .. }));
        (intent.messages, intent.methods, intent.requests) = Default::default();
        let bytes = self.decoded().unwrap_or_default();
        let request = Request { body: bytes, ..self.request.clone() };
        let mut decoded = Intent::of(bytes);
        match rpc::read(&request, &mut decoded) {
            Ok(_) => {
                let tools = decoded.tools().map(|name| Cow::Owned(name.to_owned()));
                intent.calls.extend(tools.map(|name| Call::Tool { name, message: None }));
                intent.methods = decoded.methods.iter().map(|it| it.to_string().into()).collect();
                (intent.messages, intent.may_be_rpc) = (decoded.messages, decoded.may_be_rpc);
                intent.requests = decoded.requests;
                Ok(())
            }
            Err(refusal) if !is_unreadable(&refusal) => Err(refusal),
            Err(_) if self.may_hide_messages(2) => {
                intent.messages = rpc::batch_length(bytes);
                Err(unreadable)
            }
            Err(_) => {
                intent.may_be_rpc = self.may_hide_messages(1);
                Ok(())
            }
        }
    }

    /// Why the origin might do something else than the method and the body say.
    fn hidden_action(&self) -> Option<&'static str> {
        let request = self.request;
        let upgrade = request.headers.get("upgrade").unwrap_or_default();
        if upgrade.to_ascii_lowercase().contains("websocket") {
            return Some(
                "WebSocket frames cannot be checked against a tool list. Use Streamable HTTP.",
            );
        }
        let in_body = match self.routed.destination {
            Destination::Mcp => Some(false),
            _ => overrides::body_overrides_method(request, self.decoded()),
        };
        if overrides::head_overrides_method(request) || in_body == Some(true) {
            return Some(
                "A method override (a header, or a _method field) would hide the real method. Send the method itself.",
            );
        }
        in_body.is_none().then_some(
            "The body's Content-Encoding or charset could hide a _method field from the gate, which inflates only gzip and deflate, and only so far. Send it as plain UTF-8.",
        )
    }
}

/// A header that disagrees with the body is an answer in itself.
fn is_unreadable(refusal: &Refusal) -> bool {
    refusal.reason() == Reason::RequestMalformed && refusal.rpc_code() != headers::HEADER_MISMATCH
}
