//! Removes from list replies what the caller may not use.

use std::rc::Rc;

use serde_json::value::RawValue;

use super::requests::{Id, Kind};
use crate::http::has_media_type;
use crate::json::{self, Members};
use crate::text::strip_bom;
use crate::{Reason, Refusal};

/// The largest list reply, or single event of a filtered stream, that is read.
pub const MAX_LIST_BYTES: usize = 8 << 20;

const MAX_RECEIPT_BYTES: usize = 1024;

/// Each list in a result, what it holds, and the member that names an item.
const LISTS: [(&str, Kind, &str); 4] = [
    ("tools", Kind::Tool, "name"),
    ("prompts", Kind::Prompt, "name"),
    ("resources", Kind::Resource, "uri"),
    ("resourceTemplates", Kind::Resource, "uriTemplate"),
];

/// Decides what a caller sees.
pub trait Visibility {
    /// Whether the caller may use this tool, resource or prompt.
    fn shows(&self, kind: Kind, name: &str) -> bool;
}

/// How to treat one reply from the origin.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ReplyKind {
    /// It holds no list: pass it on as it is.
    Untouched,
    /// Read it whole and call [`ListFilter::json`].
    Json,
    /// Stream it through an [`EventFilter`](super::EventFilter).
    Events,
}

/// The filter for the reply to one request.
#[derive(Clone)]
pub struct ListFilter {
    visibility: Rc<dyn Visibility>,
    /// Empty for a GET stream, which may replay the answer to any earlier request.
    pub(super) requests: Vec<(Id, Option<Kind>)>,
}

impl ListFilter {
    /// A filter that takes any result with a list in it for a list reply, as on a GET stream.
    pub fn new(visibility: Rc<dyn Visibility>) -> Self {
        Self { visibility, requests: Vec::new() }
    }

    pub(crate) fn answering(self, requests: Vec<(Id, Option<Kind>)>) -> Self {
        Self { requests, ..self }
    }

    /// How to treat a reply with this status and `Content-Type`.
    pub fn kind(&self, status: u16, content_type: &str) -> ReplyKind {
        // Clients differ on which of several Content-Type values counts, so any of them does.
        match status {
            ..200 | 204 | 205 | 300.. => ReplyKind::Untouched,
            _ if content_type.split(',').any(|kind| has_media_type(kind, "text/event-stream")) => {
                ReplyKind::Events
            }
            _ if self.requests.is_empty() => ReplyKind::Untouched,
            _ => ReplyKind::Json,
        }
    }

    /// Filters a whole JSON reply.
    pub fn json(&self, body: &[u8]) -> Result<Vec<u8>, Refusal> {
        let body = strip_bom(body);
        if body.trim_ascii().is_empty() {
            return Ok(Vec::new());
        }
        Ok(self
            .rewrite(body)
            .map_err(|why| unreadable(&why))?
            .map_or_else(|| body.to_vec(), String::into_bytes))
    }

    /// As [`Self::json`], for a reply with this status. Under the HTTP+SSE transport a list request
    /// gets a 202 with a word of plain text, and its answer comes on the stream.
    pub fn reply(&self, status: u16, body: &[u8]) -> Result<Vec<u8>, Refusal> {
        let is_receipt = status == 202
            && body.len() <= MAX_RECEIPT_BYTES
            && !body.contains(&0)
            && !mentions_a_list(body)
            && !body.contains(&b'\\');
        if is_receipt { Ok(body.to_vec()) } else { self.json(body) }
    }

    /// The filtered message or batch; `None` if it holds no list.
    pub(super) fn rewrite(&self, body: &[u8]) -> Result<Option<String>, String> {
        // The parser's own message could quote a hidden name.
        let raw: &RawValue = serde_json::from_slice(body).map_err(|_| "it is not JSON")?;
        let Some(batch) = json::elements(raw) else { return self.message(raw) };
        let mut changed = false;
        let mut messages = Vec::with_capacity(batch.len());
        for message in batch {
            let filtered = self.message(message)?;
            changed |= filtered.is_some();
            messages.push(filtered.unwrap_or_else(|| message.get().to_owned()));
        }
        Ok(changed.then(|| format!("[{}]", messages.join(","))))
    }

    fn message(&self, raw: &RawValue) -> Result<Option<String>, String> {
        let expected = !self.requests.is_empty();
        let not_rpc = || "it is not a JSON-RPC message".to_owned();
        let Some(message) = Members::of(raw) else {
            return if expected || raw.get().starts_with('{') { Err(not_rpc()) } else { Ok(None) };
        };
        let Some(result) = message.get("result")? else {
            let is_rpc = message.get("error")?.or(message.get("method")?).is_some();
            return if is_rpc || !expected { Ok(None) } else { Err(not_rpc()) };
        };
        let id = message.get("id")?.map_or(Id::Null, Id::of);
        let asked = || {
            self.requests.iter().filter(|(ours, _)| *ours == id).map(|(_, lists)| lists.is_some())
        };
        let (as_list, as_other) = (asked().any(|list| list), asked().any(|list| !list));
        if as_other && !as_list {
            return Ok(None);
        }
        match self.result(result)? {
            Some(result) => Ok(Some(write_object(&message, &[("result", result)]))),
            None if expected && !as_other => Err("its result holds no list".into()),
            None => Ok(None),
        }
    }

    fn result(&self, raw: &RawValue) -> Result<Option<String>, String> {
        let Some(result) = Members::of(raw) else {
            return if raw.get().starts_with('{') {
                Err("its result has an unreadable key".into())
            } else {
                Ok(None)
            };
        };
        let mut changes = Vec::new();
        for (list, kind, name_member) in LISTS {
            let Some(items) = result.get(list)? else { continue };
            let items = match json::elements(items) {
                None if items.get() == "null" => Vec::new(),
                items => items.ok_or_else(|| format!("its {list} is not a list"))?,
            };
            let visible = |item: &&RawValue| {
                let name =
                    Members::of(item).and_then(|item| json::string(item.get(name_member).ok()??));
                name.is_some_and(|name| self.visibility.shows(kind, &name))
            };
            let kept: Vec<_> = items.into_iter().filter(visible).map(RawValue::get).collect();
            changes.push((list, format!("[{}]", kept.join(","))));
        }
        if changes.is_empty() {
            return Ok(None);
        }
        changes.push(("cacheScope", "\"private\"".to_owned()));
        Ok(Some(write_object(&result, &changes)))
    }
}

/// `object` with `changes` in place of its members of the same name, or after them.
fn write_object(object: &Members<'_>, changes: &[(&str, String)]) -> String {
    let changed =
        |key: &str| changes.iter().find(|(name, _)| *name == key).map(|(_, value)| value.as_str());
    let old =
        object.0.iter().map(|(key, value)| (key.as_ref(), changed(key).unwrap_or(value.get())));
    let new = changes.iter().filter(|(name, _)| !object.0.iter().any(|(key, _)| key == name));
    let mut out = String::from("{");
    for (key, value) in old.chain(new.map(|(name, value)| (*name, value.as_str()))) {
        if out.len() > 1 {
            out.push(',');
        }
        json::push_string(&mut out, key);
        out.extend([":", value]);
    }
    out + "}"
}

pub(super) fn mentions_a_list(event: &[u8]) -> bool {
    let text = String::from_utf8_lossy(event).to_ascii_lowercase();
    let mut names = LISTS.iter().map(|(list, ..)| *list).chain(["result"]);
    names.any(|name| text.contains(&format!("\"{}\"", name.to_ascii_lowercase())))
}

pub(crate) fn unreadable(why: &str) -> Refusal {
    Reason::OriginUnreachable
        .because(format!("The origin's list reply cannot be filtered, so it is withheld: {why}."))
}
