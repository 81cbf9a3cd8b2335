//! The JSON-RPC requests in a body, as the reply stage needs to know them.

use serde_json::value::RawValue;
use sha2::{Digest, Sha256};

use crate::json;

/// No error that the gate writes repeats a longer id.
pub(super) const MAX_ID_BYTES: usize = 1024;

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

/// A request id. `1` and `1.0` are the same id, as they are to a JavaScript origin.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Id {
    Number(f64),
    Text(Box<str>),
    /// The hash of a long text. An id is kept for as long as its reply streams.
    Hashed(Box<[u8; 32]>),
    Null,
}

impl Id {
    pub fn of(raw: &RawValue) -> Self {
        json::string(raw).map_or_else(|| Self::number(raw.get()), |text| Self::text(&text))
    }

    pub fn number(digits: &str) -> Self {
        digits.parse().map_or(Self::Null, Self::Number)
    }

    pub fn text(text: &str) -> Self {
        if text.len() <= MAX_ID_BYTES {
            Self::Text(text.into())
        } else {
            Self::Hashed(Box::new(Sha256::digest(text).into()))
        }
    }

    pub fn to_json(&self) -> String {
        match self {
            Self::Number(number) if number.is_finite() => number.to_string(),
            Self::Text(text) => json::to_string(text),
            _ => "null".to_owned(),
        }
    }
}

/// A request's method, by what its result holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Method {
    Initialize,
    CallTool,
    /// Its result names things of this kind, and may be cached.
    List(Kind),
    /// Its result may be cached.
    Read,
    Other,
}

/// One message that awaits an answer.
#[derive(Clone, Debug)]
pub(crate) struct RpcRequest {
    pub id: Id,
    pub method: Method,
    /// Its place among the body's messages.
    pub index: usize,
}

/// The messages of one body that await an answer, in order.
pub(crate) type Requests = Vec<RpcRequest>;

impl RpcRequest {
    /// Whether `requests` is an `initialize`, in a body that has no other of its `messages`.
    pub fn only_initializes(requests: &[Self], messages: usize) -> bool {
        messages == 1 && matches!(requests, [Self { method: Method::Initialize, index: 0, .. }])
    }

    /// The memory that it takes.
    pub fn size(&self) -> usize {
        size_of::<Self>() + if let Id::Text(text) = &self.id { text.len() } else { 32 }
    }
}
