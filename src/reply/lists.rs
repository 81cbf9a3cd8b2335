//! The step that removes from lists what the caller may not use, and keeps caches from sharing a
//! result with other callers.

use std::future::ready;
use std::rc::Rc;

use serde_json::value::RawValue;

use super::message::{Edit, Message, ReplyKind, Step, TooLarge, Unreadable, span};
use crate::Refusal;
use crate::http::has_media_type;
use crate::json::{self, Members};
use crate::mcp::{Kind, Method, RpcRequest};
use crate::platform::BoxFuture;

const MAX_RECEIPT_BYTES: usize = 1024;

/// A list's name in a result, what it holds, and the member that names an item.
type List = (&'static str, Kind, &'static str);
const RESOURCES: List = ("resources", Kind::Resource, "uri");
const SKILLS: List = ("skills", Kind::Resource, "uri");
const LISTS: [List; 5] = [
    ("tools", Kind::Tool, "name"),
    ("prompts", Kind::Prompt, "name"),
    ("resourceTemplates", Kind::Resource, "uriTemplate"),
    RESOURCES,
    SKILLS,
];

/// Decides what a caller sees.
pub trait Visibility {
    /// Whether the caller may use this tool, resource or prompt.
    fn shows(&self, kind: Kind, name: &str) -> bool;

    /// Whether there is anything that it does not show. If not, a reply that cannot be read passes.
    fn may_hide(&self) -> bool {
        true
    }

    /// The JSON to put in a listed tool's `securitySchemes`, if any.
    fn security_schemes(&self, _tool: &str) -> Option<String> {
        None
    }
}

/// The filter for the reply to one request.
#[derive(Clone)]
pub struct ListFilter {
    /// `None` if the lists stay as they are.
    pub(crate) visibility: Option<Rc<dyn Visibility>>,
    /// Empty for a GET stream, which may replay the answer to any earlier request.
    pub(crate) requests: Rc<[RpcRequest]>,
}

impl ListFilter {
    /// A filter that takes any result with a list in it for a list reply, as on a GET stream.
    pub fn new(visibility: Rc<dyn Visibility>) -> Self {
        Self { visibility: Some(visibility), requests: Rc::default() }
    }

    /// How to treat a reply with this status and `Content-Type`.
    pub fn kind(&self, status: u16, content_type: &str) -> ReplyKind {
        match status {
            ..200 | 204 | 205 | 300.. => ReplyKind::Untouched,
            _ if is_event_stream(content_type) => ReplyKind::Events,
            _ if self.requests.is_empty() => ReplyKind::Untouched,
            _ => ReplyKind::Json,
        }
    }

    /// `None` if nothing is hidden. A reply that cannot be read then passes.
    pub(super) fn hiding(&self) -> Option<&dyn Visibility> {
        self.visibility.as_deref().filter(|visibility| visibility.may_hide())
    }

    fn edits_to(&self, message: &Message<'_>) -> Result<Vec<Edit>, Unreadable> {
        let members = match (&message.members, message.json) {
            (Some(members), _) => members,
            (None, None) => return Err(Unreadable::NotJson),
            (None, Some(json)) if is_object(json) => return Err(Unreadable::DoubtfulKey),
            (None, Some(_)) if message.is_awaited => return Err(Unreadable::NotRpc),
            (None, Some(_)) => return Ok(Vec::new()),
        };
        let is_error = member(members, "error")?.is_some_and(|error| error.get() != "null");
        let Some(result) = member(members, "result")? else {
            let is_rpc = is_error || member(members, "method")?.is_some();
            return if is_rpc || !message.is_awaited {
                Ok(vec![])
            } else {
                Err(Unreadable::NotRpc)
            };
        };
        let methods = || message.answers.iter().map(|request| request.method);
        let is_list = |method| matches!(method, Method::List(_));
        let may_be = |is: &dyn Fn(Method) -> bool| message.answers.is_empty() || methods().any(is);
        let (mut edits, mut has_list) = (Vec::new(), false);
        if may_be(&|method| is_list(method) || method == Method::Read) && is_object(result) {
            let members = Members::of(result).ok_or(Unreadable::DoubtfulKey)?;
            if let Some(visibility) = self.hiding().filter(|_| may_be(&is_list)) {
                has_list = hide_in_result(visibility, &members, &mut edits)?;
            }
            if let Some(visibility) = self.visibility.as_deref().filter(|_| may_be(&is_list)) {
                has_list |= set_security_schemes(visibility, &members, &mut edits).is_some();
            }
            let end = span(result).end - 1;
            edits.extend(match member(&members, "cacheScope")? {
                Some(scope) if scope.get() == r#""private""# => None,
                Some(scope) => Some(Edit { span: span(scope), text: r#""private""#.into() }),
                None => has_list
                    .then_some(Edit { span: end..end, text: r#","cacheScope":"private""#.into() }),
            });
        }
        // A list under a name that the gate does not know would pass unfiltered.
        let lacks_list = message.is_awaited && methods().all(is_list) && !has_list && !is_error;
        if lacks_list && self.hiding().is_some() { Err(Unreadable::NoList) } else { Ok(edits) }
    }

    /// Whether a message that cannot be read is harmless.
    fn may_pass_unread(&self, message: &Message<'_>) -> bool {
        let Message { status, bytes, is_event, .. } = *message;
        // Under HTTP+SSE a list request gets a 202 with a word of text, and its answer on the stream.
        let is_receipt =
            status == 202 && bytes.len() <= MAX_RECEIPT_BYTES && !bytes.contains(&b'\\');
        // A stream may carry other things than JSON-RPC, such as pings.
        self.hiding().is_none() || ((is_event || is_receipt) && !may_hold_a_list(bytes))
    }
}

impl Step for ListFilter {
    fn needs(&self, status: u16, content_type: &str) -> ReplyKind {
        self.kind(status, content_type)
    }

    fn read<'a>(&'a self, message: &'a Message<'a>) -> BoxFuture<'a, Result<Vec<Edit>, Refusal>> {
        Box::pin(ready(match self.edits_to(message) {
            Err(_) if self.may_pass_unread(message) => Ok(Vec::new()),
            edits => edits.map_err(Refusal::from),
        }))
    }

    fn if_too_large(&self) -> TooLarge {
        if self.hiding().is_some() { TooLarge::Withhold } else { TooLarge::PassAsPrivate }
    }
}

/// Clients differ on which of several `Content-Type` values counts, so any of them does.
pub(crate) fn is_event_stream(content_type: &str) -> bool {
    content_type.split(',').any(|kind| has_media_type(kind, "text/event-stream"))
}

/// Returns whether the result holds a list or a skill.
fn hide_in_result(
    visibility: &dyn Visibility,
    result: &Members<'_>,
    edits: &mut Vec<Edit>,
) -> Result<bool, Unreadable> {
    let mut has_list = false;
    for list in LISTS {
        let Some(items) = member(result, list.0)? else { continue };
        hide_in_list(visibility, list, items, edits)?;
        has_list = true;
    }
    match member(result, "skill")?.filter(|skill| is_object(skill)) {
        Some(skill) if !keeps(visibility, SKILLS, skill, edits)? => Err(Unreadable::HiddenSkill),
        skill => Ok(has_list || skill.is_some()),
    }
}

fn hide_in_list(
    visibility: &dyn Visibility,
    list: List,
    items: &RawValue,
    edits: &mut Vec<Edit>,
) -> Result<(), Unreadable> {
    if items.get() == "null" {
        edits.push(Edit { span: span(items), text: "[]".into() });
        return Ok(());
    }
    let items = json::elements(items).ok_or(Unreadable::NotAList(list.0))?;
    let (mut has_kept, mut previous_end) = (false, 0);
    for (index, item) in items.iter().enumerate() {
        let place = span(item);
        if keeps(visibility, list, item, edits)? {
            has_kept = true;
        } else {
            // An item goes with the comma before it, or at the head of the list with the one after.
            let next_start = items.get(index + 1).map_or(place.end, |next| span(next).start);
            let cut = if has_kept { previous_end..place.end } else { place.start..next_start };
            match edits.last_mut() {
                Some(last) if last.span.end == cut.start => last.span.end = cut.end,
                _ => edits.push(Edit { span: cut, text: "".into() }),
            }
        }
        previous_end = place.end;
    }
    Ok(())
}

/// Whether the caller sees this item. A skill lists its files, which are resources too.
fn keeps(
    visibility: &dyn Visibility,
    list: List,
    item: &RawValue,
    edits: &mut Vec<Edit>,
) -> Result<bool, Unreadable> {
    let (Some(item), (_, kind, name_member)) = (Members::of(item), list) else { return Ok(false) };
    let name = member(&item, name_member).ok().flatten().and_then(json::string);
    let is_shown = name.is_some_and(|name| visibility.shows(kind, &name));
    if is_shown
        && list == SKILLS
        && let Some(files) = member(&item, RESOURCES.0)?
        // A skill that is made on demand has a word in place of the list.
        && !matches!(files.get(), "null" | r#""dynamic""#)
    {
        hide_in_list(visibility, RESOURCES, files, edits)?;
    }
    Ok(is_shown)
}

/// `None` if the result has no tools, or `visibility` has no schemes to give.
fn set_security_schemes(
    visibility: &dyn Visibility,
    result: &Members<'_>,
    edits: &mut Vec<Edit>,
) -> Option<()> {
    const NAME: &str = "securitySchemes";
    // Most callers get none, and their lists are not read a second time.
    visibility.security_schemes("")?;
    for tool in json::elements(result.get("tools").ok()??)? {
        let Some(members) = Members::of(tool) else { continue };
        let name = members.get("name").ok().flatten().and_then(json::string);
        let name = name.filter(|name| visibility.shows(Kind::Tool, name));
        let Some(schemes) = name.and_then(|it| visibility.security_schemes(&it)) else { continue };
        // The origin's own would not tell of the gate's scopes. Some servers repeat them in `_meta`.
        let meta = members.get("_meta").ok().flatten().and_then(Members::of);
        if let Some(copy) = meta.and_then(|meta| meta.get(NAME).ok()?) {
            edits.push(Edit { span: span(copy), text: schemes.clone().into() });
        }
        let end = span(tool).end - 1;
        edits.push(match members.get(NAME) {
            Ok(Some(own)) => Edit { span: span(own), text: schemes.into() },
            _ => Edit { span: end..end, text: format!(r#","{NAME}":{schemes}"#).into() },
        });
    }
    Some(())
}

fn member<'a>(object: &Members<'a>, name: &str) -> Result<Option<&'a RawValue>, Unreadable> {
    object.get(name).map_err(|_| Unreadable::DoubtfulKey)
}

fn is_object(json: &RawValue) -> bool {
    json.get().starts_with('{')
}

/// Whether a lenient client could find a result in these bytes. A NUL suggests UTF-16.
fn may_hold_a_list(bytes: &[u8]) -> bool {
    let names = || LISTS.iter().map(|(list, ..)| *list).chain(["result"]);
    let is_name = |text: &[u8]| names().any(|name| text.eq_ignore_ascii_case(name.as_bytes()));
    bytes.contains(&0) || bytes.split(|byte| *byte == b'"').skip(1).any(is_name)
}
