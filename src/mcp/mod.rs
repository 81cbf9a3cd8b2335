//! What a request asks for, and which parts of a list reply its sender may see.

mod events;
mod filter;
mod headers;
mod rpc;
mod session;
mod surface;

use std::borrow::Cow;
use std::cell::OnceCell;

pub use events::EventFilter;
#[cfg(target_arch = "wasm32")]
pub(crate) use filter::unreadable;
pub use filter::{ListFilter, MAX_LIST_BYTES, ReplyKind, Visibility};
pub(crate) use rpc::{Id, imitates_a_checked_method, reply_ids};
use serde_json::value::RawValue;
pub(crate) use session::SessionKey;
pub(crate) use surface::{Route, Surface, is_plain_path};

use crate::json::{self, Members};
use crate::{Refusal, Request};

/// The three things that an MCP server offers.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    /// Tools, by name.
    Tool,
    /// Resources and resource templates, by URI.
    Resource,
    /// Prompts, by name.
    Prompt,
}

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
}

/// Everything that one request asks for.
#[derive(Debug, Default)]
pub(crate) struct Intent<'a> {
    pub calls: Vec<Call<'a>>,
    /// How many JSON-RPC messages the body holds.
    pub messages: usize,
    /// Each request's id, with what it lists if it is a list request.
    pub requests: Vec<(Id, Option<Kind>)>,
    body: &'a [u8],
    raw: OnceCell<Vec<&'a RawValue>>,
}

impl<'a> Intent<'a> {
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
