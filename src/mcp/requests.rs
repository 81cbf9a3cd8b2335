//! The JSON-RPC requests in a body, as the reply stage needs to know them.

use serde_json::value::RawValue;

use crate::json;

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
    Text(String),
    Null,
}

impl Id {
    pub fn of(raw: &RawValue) -> Self {
        let number = || raw.get().parse().map_or(Self::Null, Self::Number);
        json::string(raw).map_or_else(number, |text| Self::Text(text.into_owned()))
    }

    pub fn to_json(&self) -> String {
        match self {
            Self::Number(number) if number.is_finite() => number.to_string(),
            Self::Text(text) => json::to_string(text),
            _ => "null".to_owned(),
        }
    }
}

/// Each request's id, with what it lists if it is a list request.
pub(crate) type Requests = Vec<(Id, Option<Kind>)>;
