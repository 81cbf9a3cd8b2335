//! Keeps each MCP session with its caller: in `Mcp-Session-Id`, and in HTTP+SSE's endpoint.

use crate::directory::Auth;
use crate::http::Target;
use crate::identity::{ANONYMOUS_OWNER, Principal};
use crate::mcp::session::{BoundId, SessionKey, is_session_parameter, unescape_mark};
use crate::mcp::{Intent, RpcRequest, endpoint};
use crate::policy::DirectorySource;
use crate::routing::{Deployment, Destination, McpChance, query};
use crate::{Policy, Reason, Refusal, Request};

pub(crate) const SESSION_HEADER: &str = "mcp-session-id";
/// Holds the tag of a whole endpoint, wherever in it the origin keeps the session id.
const URL_TAG: &str = "gate-session";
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

    /// The query for the client, of an endpoint on the stream that was opened at `asked`.
    pub(crate) fn bind_endpoint(
        &self,
        path: &str,
        query: &str,
        asked: &Target<'_>,
        origin_is_pinned: bool,
    ) -> Result<String, Refusal> {
        if endpoint::repeats_ids(path, query, &[asked.path, asked.query].concat()) {
            return Err(Reason::AgentDenied.because(
                "The origin took the session's id from this request's URL, so it may be another caller's. Open the stream without one.",
            ));
        }
        let bound = query::rewrite(query, |name, id| {
            is_session_parameter(name).then(|| [name, "=", &self.bind(id)].concat())
        });
        let has_usual_id = bound != query;
        // Every path leads to a pinned origin, so a thief would post to one that needs no tag.
        if !has_usual_id && (origin_is_pinned || !endpoint::may_be_endpoint(path, query)) {
            return Err(Reason::Misconfigured.because(
                "SESSION_SECRET cannot protect this stream's endpoint, which looks like a Streamable HTTP one. The origin should put its id in a sessionId parameter, or under /messages.",
            ));
        }
        if !needs_url_tag(path, query, has_usual_id) {
            return Ok(bound);
        }
        let untagged =
            [bound.as_str(), if bound.is_empty() { "?" } else { "&" }, URL_TAG, "="].concat();
        let tag = self.key.tag(&self.owner, &url_as_id(path, &untagged));
        Ok(untagged + &tag)
    }
}

/// A tag on `sessionId` says nothing of the rest of the URL, where the origin may look instead.
fn needs_url_tag(path: &str, query: &str, has_usual_id: bool) -> bool {
    if has_usual_id {
        endpoint::has_room_for_another_id(path, query)
    } else {
        endpoint::may_be_endpoint(path, query)
    }
}

/// What a URL's tag is made over. No id in a header or a query has a line feed.
fn url_as_id(path: &str, query: &str) -> String {
    unescape_mark(&["\n", path, &origin_query(query)].concat())
}

/// Checks every session id in the request.
pub(crate) fn check(
    key: Option<&SessionKey>,
    (policy, deployment): (&Policy, Deployment),
    request: &Request<'_>,
    principal: &Principal,
    intent: &Intent<'_>,
) -> Result<(), Refusal> {
    let check_id = |sent: &str| match (key, BoundId::parse(sent)) {
        (Some(key), Some(id)) => check_owner(key, policy, principal, &id),
        (None, None) => Ok(()),
        _ => Err(expired()),
    };
    match request.headers.get(SESSION_HEADER).map(|id| check_id(&id)) {
        // The id is dropped on the way, and the origin starts a new session.
        Some(Err(refusal))
            if refusal.reason() == Reason::SessionExpired
                && RpcRequest::only_initializes(&intent.requests, intent.messages) => {}
        checked => checked.unwrap_or(Ok(()))?,
    }
    let Target { path, query, .. } = request.target;
    // A shop's own pages have parameters of the same names.
    let is_mcp = std::cell::LazyCell::new(|| {
        intent.may_be_rpc || (key.is_some() && may_open_stream(policy, request))
    });
    let (mut has_usual_id, mut url_tag) = (false, None);
    for (name, sent) in query::parameters(query) {
        if name == URL_TAG {
            url_tag = Some(unescape_mark(sent));
        } else if is_session_parameter(name) {
            let id = unescape_mark(sent);
            has_usual_id = true;
            if *is_mcp || (key.is_some() && origin_id(&id).is_some()) {
                check_id(&id)?;
            }
        }
    }
    // The policy cannot have spelled out a session's id.
    let is_listed = || {
        let mut listed = policy.routing.mcp_paths.iter().flatten();
        listed.any(|it| it.trim_end_matches('/') == path.trim_end_matches('/'))
    };
    let holds_no_id = || query.is_empty() && (endpoint::is_bare_inbox(path) || is_listed());
    // A pinned origin's endpoints are passed on only if they have a usual id.
    let may_be_bound = has_usual_id || !deployment.origin_is_pinned;
    let needs_tag = || may_be_bound && needs_url_tag(path, query, has_usual_id) && !holds_no_id();
    match url_tag {
        Some(tag) if origin_id(&tag) == Some("") => check_id(&(url_as_id(path, query) + &tag)),
        Some(_) => Err(expired()),
        None if key.is_some() && intent.may_be_rpc && needs_tag() => {
            Err(Reason::SessionExpired.because(
                "This URL looks like an HTTP+SSE session's, and lacks the tag that SESSION_SECRET gives one. Start a new session. If it is a Streamable HTTP endpoint, the operator should give its path in MCP_ORIGIN_URL or in mcpPaths.",
            ))
        }
        None => Ok(()),
    }
}

/// Whether a request that is not JSON-RPC may open a session's stream, or join one.
fn may_open_stream(policy: &Policy, request: &Request<'_>) -> bool {
    let (path, routed) = (request.target.path, policy.routing.read(request, Deployment::default()));
    let wants_events = request.headers.get("accept").is_some_and(|it| it.contains("event-stream"));
    match (routed.destination, routed.mcp) {
        (Destination::Route(_), _) => false,
        (Destination::Mcp, _) => wants_events || path != "/",
        (_, McpChance::None) => endpoint::names_a_stream(path),
        _ => wants_events || endpoint::names_a_stream(path),
    }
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
        let listed = policy.directory.iter().flatten().flat_map(|source| match source {
            DirectorySource::Static(directory) => directory.agent_ids(),
            DirectorySource::Http(_) => &[],
        });
        let listed = listed.map(String::as_str).take(MAX_OWNERS_TRIED);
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
        if name == URL_TAG {
            return Some(String::new());
        }
        let id = is_session_parameter(name).then(|| unescape_mark(id))?;
        Some([name, "=", origin_id(&id)?].concat())
    })
}
