//! What a step of the reply stage is given, and what it may do.

use std::borrow::Cow;
use std::future::ready;
use std::ops::Range;

use serde_json::value::RawValue;

use crate::json::Members;
use crate::mcp::RpcRequest;
use crate::platform::BoxFuture;
use crate::{Reason, Refusal};

/// One piece of work on a reply, such as filtering its lists.
pub(crate) trait Step {
    /// How it needs a reply with this status and `Content-Type` to be read.
    fn needs(&self, status: u16, content_type: &str) -> ReplyKind;

    /// Whether it may change the body, so that the origin's digest and signature no longer hold.
    fn edits(&self) -> bool {
        true
    }

    /// Whether a stream should not start for the caller yet.
    #[cfg(target_arch = "wasm32")]
    fn holds_back(&self) -> bool {
        false
    }

    /// Sees a body that is no stream as a whole, before its messages.
    fn read_body<'a>(&'a self, _body: &'a [u8]) -> BoxFuture<'a, ()> {
        Box::pin(ready(()))
    }

    /// Sees each message in turn. The message, and all that follows it, waits for the answer.
    fn read<'a>(&'a self, message: &'a Message<'a>) -> BoxFuture<'a, Result<Vec<Edit>, Refusal>>;

    /// What becomes of a message that there is no room for.
    fn if_too_large(&self) -> TooLarge;

    /// Is told once that it will see no more: the reply has ended, broken off or been withheld.
    fn end(&self) -> BoxFuture<'_, ()> {
        Box::pin(ready(()))
    }
}

/// How to treat one reply from the origin.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ReplyKind {
    /// It holds no list: pass it on as it is.
    Untouched,
    /// Read it whole and call [`ListFilter::json`](crate::mcp::ListFilter::json).
    Json,
    /// Stream it through an [`EventFilter`](crate::mcp::EventFilter).
    Events,
}

/// What becomes of the rest of a reply that cannot be held. The strictest step decides.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum TooLarge {
    Pass,
    PassAsPrivate,
    Withhold,
}

/// One message of a reply: a whole body, an event's data, or an element of a batch in either.
pub(crate) struct Message<'a> {
    /// The origin's status.
    pub status: u16,
    pub is_event: bool,
    pub bytes: &'a [u8],
    /// `None` if it is not JSON.
    pub json: Option<&'a RawValue>,
    /// `None` if it is not an object.
    pub members: Option<Members<'a>>,
    /// Whether it comes in answer to known requests. On a GET stream it could answer anything.
    pub is_awaited: bool,
    /// The requests that have its id. A caller can give one id to several.
    pub answers: Vec<&'a RpcRequest>,
}

/// Puts `text` in place of a part of a message.
pub(crate) struct Edit {
    /// Addresses in memory, since the parser gives slices and no offsets.
    pub span: Range<usize>,
    pub text: Cow<'static, str>,
}

/// Where a part of a message lies, for an [`Edit`].
pub(super) fn span(part: &RawValue) -> Range<usize> {
    let start = part.get().as_ptr().addr();
    start..start + part.get().len()
}

/// `whole` with the edits made. They must lie within it, and apart.
pub(super) fn edited(whole: &[u8], mut edits: Vec<Edit>) -> Vec<u8> {
    edits.sort_unstable_by_key(|edit| edit.span.start);
    let added: usize = edits.iter().map(|edit| edit.text.len()).sum();
    let removed: usize = edits.iter().map(|edit| edit.span.len()).sum();
    let mut out = Vec::with_capacity((whole.len() + added).saturating_sub(removed));
    let (base, mut done) = (whole.as_ptr().addr(), 0);
    for Edit { span, text } in edits {
        out.extend_from_slice(whole.get(done..span.start - base).unwrap_or_default());
        out.extend_from_slice(text.as_bytes());
        done = span.end - base;
    }
    out.extend_from_slice(whole.get(done..).unwrap_or_default());
    out
}

/// Why a reply is withheld. None quotes the reply, which may hold hidden names.
#[derive(Debug, thiserror::Error)]
pub(crate) enum Unreadable {
    #[error("it is not JSON")]
    NotJson,
    #[error("it is not a JSON-RPC message")]
    NotRpc,
    #[error("it has a key that is repeated, or could be taken for another")]
    DoubtfulKey,
    #[error("its {0} is not a list")]
    NotAList(&'static str),
    #[error("its result holds no list")]
    NoList,
    #[error("it describes a skill that this caller may not read")]
    HiddenSkill,
    #[error("it is larger than {0} bytes")]
    TooLarge(usize),
    #[cfg(target_arch = "wasm32")]
    #[error(
        "it did not arrive in time. For a slower origin, raise limits.originTimeoutMs in the gate's policy"
    )]
    Late,
    #[cfg(target_arch = "wasm32")]
    #[error("its body broke off or could not be decoded")]
    Broken,
    #[cfg(target_arch = "wasm32")]
    #[error("its Content-Encoding is not gzip, br or deflate")]
    Coding,
}

impl From<Unreadable> for Refusal {
    fn from(why: Unreadable) -> Self {
        Reason::OriginUnreachable
            .because(format!("The origin's reply cannot be filtered, so it is withheld: {why}."))
    }
}
