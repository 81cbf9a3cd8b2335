//! What one request asks for.

use std::borrow::Cow;
use std::cell::OnceCell;
use std::future::ready;

use serde_json::value::RawValue;

use super::body;
use super::requests::Requests;
use crate::json::{self, Members};
use crate::platform::BoxFuture;
use crate::routing::query;
use crate::text::quote;
use crate::{Refusal, Request};

/// One thing in a request that a policy has a say in.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Call<'a> {
    /// `message` is the call's place in the body, or `None` when the whole body is its arguments.
    Tool {
        name: Cow<'a, str>,
        message: Option<usize>,
    },
    Resource(Cow<'a, str>),
    Prompt(Cow<'a, str>),
    /// A JSON-RPC method that the gate does not know.
    Method(Cow<'a, str>),
    /// Something that no tool list can speak for, and why.
    Unchecked(String),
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
    body: &'a [u8],
    plain_json: OnceCell<Result<(), String>>,
    raw: OnceCell<Vec<&'a RawValue>>,
}

impl<'a> Intent<'a> {
    pub(super) fn of(body: &'a [u8]) -> Self {
        Self { body, ..Self::default() }
    }

    /// Why the origin might find another value than the gate does under a route's argument `key`,
    /// or under any of its arguments if `key` is `None`.
    pub fn doubt_about(&self, message: Option<usize>, key: Option<&str>) -> Option<String> {
        let request = self.sent_to_route.as_ref().filter(|_| message.is_none())?;
        let mut sent = query::parameters(request.target.query).map(|(name, _)| name);
        if let Some(name) = sent.find(|name| key.is_none_or(|key| query::names(name, key))) {
            return Some(format!(
                "the query has {}, which the origin could read in place of the body's value; send it in the body alone",
                quote(name)
            ));
        }
        let checked = self.plain_json.get_or_init(|| body::check_plain_json(request));
        checked
            .as_ref()
            .err()
            .map(|why| format!("its argument rules need a plain JSON body, but {why}"))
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

    /// A tool call's arguments. The body is parsed again only when a rule asks for them.
    pub fn arguments(&self, message: Option<usize>) -> Option<&'a RawValue> {
        let whole = || serde_json::from_slice::<&RawValue>(self.body).ok();
        let Some(index) = message else { return whole() };
        let messages = self.raw.get_or_init(|| {
            whole().map_or_else(Vec::new, |raw| json::elements(raw).unwrap_or_else(|| vec![raw]))
        });
        let member = |object, name| Members::of(object)?.get(name).ok()?;
        member(member(messages.get(index)?, "params")?, "arguments")
    }
}
