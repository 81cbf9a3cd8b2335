//! The JSON-RPC id under which a guarded call goes into a session.
//!
//! A server with sessions routes each answer by its id. A caller who gave one id to two calls could
//! have the other call's answer taken for this one's, which would free its lock and its budget.

use super::call::GuardedCall;
use crate::json::{json_in, scan};
use crate::reply::sessions::SESSION_HEADER;
use crate::reply::{Edit, Message};
use crate::routing::overrides::is_header;

/// Both ids are JSON.
pub(super) struct StandIn {
    own_id: String,
    callers_id: String,
}

impl StandIn {
    /// `nonce` is hex digits that the caller cannot know.
    pub fn of(call: &GuardedCall<'_>, nonce: &str) -> Option<Self> {
        let callers_id = call.voice.rpc_id.filter(|_| !call.is_only_counted())?;
        let has_session = call.request.headers.iter().any(|it| is_header(it.0, SESSION_HEADER));
        let own_id = format!("\"gate-call-{nonce}\"");
        has_session.then(|| Self { own_id, callers_id: callers_id.to_owned() })
    }

    /// The call's decoded body, under the gate's id. `None` for a notification.
    pub fn call(&self, body: &[u8]) -> Option<Vec<u8>> {
        let json = json_in(body)?;
        let id = scan::member(json, "id")?;
        let (before, from_id) = json.split_at_checked(id.as_ptr().addr() - json.as_ptr().addr())?;
        Some([before, &self.own_id, from_id.get(id.len()..)?].concat().into())
    }

    /// If the message answers the call, the edit that gives it the caller's id.
    pub fn answered_by(&self, message: &Message<'_>) -> Option<Edit> {
        let json = message.json.filter(|_| message.is_awaited)?.get();
        let id = scan::member(json, "id").filter(|id| *id == self.own_id)?;
        let start = id.as_ptr().addr();
        let edit = Edit { span: start..start + id.len(), text: self.callers_id.clone().into() };
        scan::member(json, "method").is_none().then_some(edit)
    }
}
