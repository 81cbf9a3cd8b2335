//! What one request asks for.

use std::borrow::Cow;
use std::future::ready;

use super::body;
use super::requests::Requests;
use crate::json::scan;
use crate::platform::BoxFuture;
use crate::{Refusal, Request};

/// One thing in a request that a policy has a say in.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Call<'a> {
    /// `message` is the call's place in the body, or `None` when the whole body is its arguments.
    Tool {
        name: Cow<'a, str>,
        message: Option<usize>,
    },
    /// A route's tool that the body's own JSON-RPC names too. The origin runs one of the two, so
    /// the whole body must pass as its arguments, but it is not one more call.
    SameTool(Cow<'a, str>),
    Resource(Cow<'a, str>),
    Prompt(Cow<'a, str>),
    /// A JSON-RPC method that the gate does not know.
    Method(Cow<'a, str>),
    /// Something that no tool list can speak for, and why.
    Unchecked(String),
}

impl Call<'_> {
    pub fn name(&self) -> &str {
        match self {
            Self::Tool { name, .. }
            | Self::SameTool(name)
            | Self::Resource(name)
            | Self::Prompt(name)
            | Self::Method(name) => name,
            Self::Unchecked(_) => "",
        }
    }
}

/// Names the tools that a request calls, for a surface that is neither JSON-RPC nor a route.
pub trait ToolExtractor {
    /// `None` leaves the request to the built-in reading.
    fn tools(&self, request: &Request<'_>) -> Result<Option<Vec<String>>, Refusal>;

    /// As [`Self::tools`], for an extractor that has to wait. The gate asks this one.
    fn await_tools<'a>(
        &'a self,
        request: &'a Request<'a>,
    ) -> BoxFuture<'a, Result<Option<Vec<String>>, Refusal>> {
        Box::pin(ready(self.tools(request)))
    }
}

/// What an extractor has said of one request.
pub(crate) type Extracted = Result<Option<Vec<String>>, Refusal>;

pub(crate) async fn extract(
    extractor: Option<&dyn ToolExtractor>,
    request: &Request<'_>,
) -> Option<Extracted> {
    Some(extractor?.await_tools(request).await)
}

/// Everything that one request asks for.
#[derive(Default)]
pub(crate) struct Intent<'a> {
    pub calls: Vec<Call<'a>>,
    /// How many JSON-RPC messages the body holds.
    pub messages: usize,
    /// Each request's id, with what it lists if it is a list request.
    pub requests: Requests,
    /// Each message's method.
    pub methods: Vec<Cow<'a, str>>,
    /// Whether the origin could take the body for JSON-RPC.
    pub may_be_rpc: bool,
    /// Set when the whole body is a tool's arguments.
    pub(super) sent_to_route: Option<Request<'a>>,
    pub body: &'a [u8],
}

impl<'a> Intent<'a> {
    pub(super) fn of(body: &'a [u8]) -> Self {
        Self { body, ..Self::default() }
    }

    /// The query that came with a route's arguments.
    pub fn route_query(&self) -> &'a str {
        self.sent_to_route.as_ref().map_or("", |request| request.target.query)
    }

    /// A route's body, or why the origin might not read it as the same JSON.
    pub fn route_json(&self) -> Result<&'a str, String> {
        body::plain_json(self.sent_to_route.as_ref().ok_or("it was not sent to a route")?)
    }

    pub fn tools(&self) -> impl Iterator<Item = &str> {
        self.calls.iter().filter_map(|call| match call {
            Call::Tool { name, .. } => Some(name.as_ref()),
            _ => None,
        })
    }

    /// How many calls the request counts as for a rate limit.
    pub fn cost(&self) -> usize {
        self.messages.max(self.tools().count()).max(1)
    }

    /// Has `visit` pass over the `params` of each message in turn.
    /// They are `{}` where there is no such object.
    pub fn visit_params(&self, mut visit: impl FnMut(&'a str) -> &'a str) {
        let mut message = |json: &'a str| {
            let mut has_params = false;
            let rest = scan::members(json, |key, value| {
                if key != "params" || !value.starts_with('{') {
                    return scan::skip(value);
                }
                has_params = true;
                visit(value)
            });
            if !has_params {
                visit("{}");
            }
            rest
        };
        match std::str::from_utf8(self.body).unwrap_or_default().trim_ascii_start() {
            batch if batch.starts_with('[') => scan::items(batch, message),
            only => message(only),
        };
    }
}
