//! Keeps each MCP session with its caller: in `Mcp-Session-Id`, and in HTTP+SSE's query.

use crate::directory::Auth;
use crate::identity::{ANONYMOUS_OWNER, Principal};
use crate::mcp::Intent;
use crate::mcp::session::{BoundId, SessionKey, is_session_parameter, unescape_mark};
use crate::routing::query;
use crate::{Policy, Reason, Refusal, Request};

pub(crate) const SESSION_HEADER: &str = "mcp-session-id";
/// Bounds the search for the owner of an id in the first format.
const MAX_OWNERS_TRIED: usize = 256;

/// Turns the origin's `Mcp-Session-Id` into the one that this caller is given.
#[derive(Clone)]
pub struct SessionBinder {
    pub(crate) key: SessionKey,
    pub(crate) owner: String,
}

impl SessionBinder {
    /// The value to send to the client in place of `origin_id`.
    pub fn bind(&self, origin_id: &str) -> String {
        self.key.bind(&self.owner, origin_id)
    }

    /// `url` with the session id in its query bound.
    pub(crate) fn bind_in_url(&self, url: &str) -> String {
        let (start, sent) = url.split_at(url.find('?').unwrap_or(url.len()));
        let bind = |name: &str, id: &str| {
            is_session_parameter(name).then(|| [name, "=", &self.bind(id)].concat())
        };
        [start, &query::rewrite(sent, bind)].concat()
    }
}

/// Checks every session id in the request. A query counts only beside JSON-RPC, since a shop's own
/// pages have parameters of the same names.
pub(crate) fn check(
    key: Option<&SessionKey>,
    policy: &Policy,
    request: &Request<'_>,
    principal: &Principal,
    intent: &Intent<'_>,
) -> Result<(), Refusal> {
    let check_id = |sent: &str| match (key, BoundId::parse(sent)) {
        (Some(key), Some(id)) => check_owner(key, policy, principal, &id),
        (None, None) => Ok(()),
        _ => Err(expired()),
    };
    if let Some(id) = request.headers.get(SESSION_HEADER) {
        check_id(&id)?;
    }
    if !intent.may_be_rpc {
        return Ok(());
    }
    query::parameters(request.target.query)
        .filter(|(name, _)| is_session_parameter(name))
        .try_for_each(|(_, id)| check_id(&unescape_mark(id)))
}

fn check_owner(
    key: &SessionKey,
    policy: &Policy,
    principal: &Principal,
    id: &BoundId<'_>,
) -> Result<(), Refusal> {
    let made_here = key.made(id);
    let owner =
        if made_here.is_some() { principal.session_owner() } else { principal.session_owner_v1() };
    // A client that signs in halfway retries its call in the session that it already has.
    let began_before_sign_in = || {
        principal.auth() == Some(Auth::OAuth)
            && policy.anonymous_rules().is_some()
            && key.was_issued_to(ANONYMOUS_OWNER, id)
    };
    if made_here != Some(false) && (key.was_issued_to(&owner, id) || began_before_sign_in()) {
        return Ok(());
    }
    // The first format does not name its secret. It is ours if it fits some other caller.
    let fits_another_caller = || {
        let listed = policy.listed_agents().into_iter().take(MAX_OWNERS_TRIED);
        let key_sets = policy.verify.jwks_urls.iter().map(|url| &**url.identity());
        let mut owners = listed.chain(key_sets).chain([ANONYMOUS_OWNER]);
        owners.any(|owner| key.was_issued_to(owner, id))
    };
    if made_here.unwrap_or_else(fits_another_caller) {
        Err(Reason::AgentDenied
            .because("This session was not issued to this caller. Start a new session."))
    } else {
        Err(expired())
    }
}

fn expired() -> Refusal {
    Reason::SessionExpired.because(
        "This session id is from before SESSION_SECRET was set, changed or removed. Start a new session.",
    )
}

/// The origin's own id, if `sent` has a tag.
pub(crate) fn origin_id(sent: &str) -> Option<&str> {
    BoundId::parse(sent).map(|id| id.origin_id)
}

/// The query with the origin's own session ids.
pub(crate) fn origin_query(sent: &str) -> String {
    query::rewrite(sent, |name, id| {
        let id = is_session_parameter(name).then(|| unescape_mark(id))?;
        Some([name, "=", origin_id(&id)?].concat())
    })
}
