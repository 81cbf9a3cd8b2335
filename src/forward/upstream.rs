//! What goes to the origin: the URL, the headers that the gate vouches for, and none that it does not.

use std::borrow::Cow;
use std::rc::Rc;

use super::admission::Admission;
use crate::http::Target;
use crate::identity::{ForeignSignature, Principal};
use crate::mcp::session::SessionKey;
use crate::mcp::{Intent, Kind, Method, RpcRequest, endpoint};
use crate::platform::Platform;
use crate::policy::Rules;
use crate::purchase::Settlement;
use crate::reply::sessions::{self, SESSION_HEADER, SessionBinder};
use crate::reply::{ListFilter, ReplyRules, RequestKind};
use crate::routing::overrides::{self, header_starts_with, is_header};
use crate::routing::{Destination, McpChance, Origin, Routed};
use crate::{Reason, Refusal, Request};

/// Names the origin that a gate fetched, so that a gate can tell its own request when it comes back.
const HOP_HEADER: &str = "Webmcp-Gate-Hop";

/// What has been proven about a request so far. Observe mode forwards it even if a later step fails.
#[derive(Default)]
pub(crate) struct Vouched {
    pub headers: Vec<(Cow<'static, str>, String)>,
    /// Whether the request's `Content-Digest`, if it has one, is the body's.
    pub digest_is_right: bool,
    /// The request's headers that hold an API key.
    pub key_headers: Vec<String>,
    /// Whether `Signature` belongs to another protocol, so that the gate's own cannot join it.
    pub signature_is_foreign: bool,
    /// For a guarded call, with the request that its answer is to.
    pub settlement: Option<(Rc<Settlement>, Rc<[RpcRequest]>)>,
    /// For a guarded call that does not go to the origin as it came.
    pub body: Option<Vec<u8>>,
    agent_id: Option<String>,
    session_owner: Option<String>,
    /// For the reply to the request's own messages.
    filter: Option<ListFilter>,
    /// For a stream that can carry the answer to any other request.
    stream_rules: Option<Rc<Rules>>,
    asks_more_than_tools: bool,
    initializes: bool,
}

impl Vouched {
    pub fn vouch_for(&mut self, principal: &Principal, headers: Vec<(Cow<'static, str>, String)>) {
        self.headers = headers;
        self.digest_is_right = principal.signer().is_some();
        self.agent_id = principal.agent_id().map(str::to_owned);
        self.session_owner = Some(principal.session_owner().into_owned());
        self.signature_is_foreign =
            principal.ignored_signature == Some(ForeignSignature::NotRfc9421);
    }

    pub fn filter_lists(&mut self, rules: &Rc<Rules>, intent: &Intent<'_>) {
        let methods = || intent.requests.iter().map(|request| request.method);
        if methods().any(|method| matches!(method, Method::List(_) | Method::Read)) {
            let hides = methods().any(|it| matches!(it, Method::List(kind) if rules.hides(kind)));
            self.filter = Some(filter(rules, hides, &intent.requests));
        }
        self.stream_rules = Some(rules.clone());
        self.asks_more_than_tools =
            intent.requests.is_empty() || methods().any(|method| method != Method::CallTool);
        self.initializes = RpcRequest::only_initializes(&intent.requests, intent.messages);
    }

    fn stream_filter(&self) -> Option<ListFilter> {
        let rules = self.stream_rules.as_ref()?;
        let hides = [Kind::Tool, Kind::Resource, Kind::Prompt].iter().any(|it| rules.hides(*it));
        Some(filter(rules, hides, &[]))
    }
}

fn filter(rules: &Rc<Rules>, hides: bool, requests: &[RpcRequest]) -> ListFilter {
    ListFilter { visibility: hides.then(|| rules.clone() as _), requests: requests.into() }
}

/// The gate's side of the connection to the origin.
#[derive(Default)]
pub(crate) struct Upstream {
    /// `None` sends each request to its own URL, as a service binding wants.
    pub origin: Option<Rc<Origin>>,
    /// Whether the origin is called directly, with no network in between.
    pub is_bound: bool,
    pub sessions: Option<SessionKey>,
}

impl Upstream {
    fn fetched_authority(&self) -> Option<&str> {
        if self.is_bound { None } else { self.origin.as_deref().map(Origin::authority) }
    }

    /// Refuses a request that this gate itself sent to its origin.
    pub fn check_for_loop(&self, request: &Request<'_>) -> Result<(), Refusal> {
        match self.fetched_authority() {
            Some(origin) if request.headers.get(HOP_HEADER).is_some_and(|hop| hop == origin) => {
                Err(Reason::Misconfigured.because(
                    "The gate's request to its origin came back to the gate: MCP_ORIGIN_URL leads into a loop. On a route of the origin's own host, remove the flag global_fetch_strictly_public; or give the origin a host name of its own, or bind it as ORIGIN.",
                ))
            }
            _ => Ok(()),
        }
    }

    pub fn admission(
        &self,
        request: &Request<'_>,
        routed: &Routed<'_>,
        vouched: Vouched,
        platform: &Platform,
    ) -> Admission {
        let kind = request_kind(request, routed);
        let may_open_stream = self.may_open_stream(request, routed, kind, &vouched);
        let stream_filter = may_open_stream.then(|| vouched.stream_filter()).flatten();
        let Vouched {
            headers: mut set,
            key_headers,
            agent_id,
            session_owner,
            filter,
            settlement,
            ..
        } = vouched;
        let drops_body = kind == RequestKind::Preflight || !can_carry_its_body(request);
        let names = request.headers.iter();
        let remove = names.filter(|(name, value)| self.must_remove(name, value, kind, drops_body));
        let mut remove: Vec<_> =
            remove.map(|(name, _)| name.to_owned()).chain(key_headers).collect();
        remove.extend(named_by_connection(request));
        self.add_proxy_headers(request, &remove, &mut set);

        let filter = if kind == RequestKind::McpGet { stream_filter.clone() } else { filter };
        let reply = Box::new(ReplyRules {
            kind,
            is_post: request.method == "POST",
            origin: self.origin.clone(),
            asked: request.target.to_url(),
            may_open_stream,
            stream_filter,
            platform: platform.clone(),
        });
        let sessions = if reply.is_gated() { self.sessions.clone() } else { None };
        if (sessions.is_some() || vouched.initializes)
            && let Some(sent) = request.headers.get(SESSION_HEADER)
        {
            let id = sessions::origin_id(&sent);
            if vouched.initializes && (sessions.is_some() || id.is_some()) {
                remove.push(SESSION_HEADER.to_owned());
            } else if sessions.is_some() {
                set.push(("Mcp-Session-Id".into(), id.unwrap_or(&sent).to_owned()));
            }
        }
        let accepts_events =
            || request.headers.get("accept").is_some_and(|it| it.contains("text/event-stream"));
        if (may_open_stream && accepts_events())
            || (filter.is_some() && request.method != "GET")
            || settlement.is_some()
        {
            // The client may accept a coding that the gate cannot undo.
            set.push(("Accept-Encoding".into(), "identity".into()));
        }
        let url = self.url(&request.target, kind, sessions.is_some());
        let session = sessions.zip(session_owner).map(|(key, owner)| SessionBinder { key, owner });
        Admission {
            agent_id,
            url,
            remove,
            set,
            drops_body,
            filter,
            session,
            reply,
            body: None,
            settlement,
        }
    }

    /// Whether the reply must be watched for an `endpoint` event. Some origins open the older
    /// transport's stream for any method and body.
    fn may_open_stream(
        &self,
        request: &Request<'_>,
        routed: &Routed<'_>,
        kind: RequestKind,
        vouched: &Vouched,
    ) -> bool {
        let is_pinned = || self.origin.as_ref().is_some_and(|origin| origin.is_pinned());
        match (kind, &routed.destination) {
            (RequestKind::McpGet, _) => true,
            (RequestKind::OtherGet, _) => {
                self.sessions.is_some()
                    || vouched.stream_filter().is_some_and(|it| it.visibility.is_some())
            }
            // A tool call to a Streamable HTTP endpoint is the common case, and pays nothing.
            (RequestKind::Gated, Destination::Mcp | Destination::Other) => {
                vouched.asks_more_than_tools
                    || !(is_pinned() || endpoint::is_streamable(request.target.path))
            }
            _ => false,
        }
    }

    fn must_remove(&self, name: &str, value: &str, kind: RequestKind, drops_body: bool) -> bool {
        let is = |wanted: &str| name.eq_ignore_ascii_case(wanted);
        // A proxy behind the gate would drop whatever headers `Connection` names.
        let names_headers = is("connection")
            && !["keep-alive", "close", "upgrade"].iter().any(|it| value.eq_ignore_ascii_case(it));
        let imitates_session_id =
            self.sessions.is_some() && is_header(name, SESSION_HEADER) && !is(SESSION_HEADER);
        header_starts_with(name, "gate-")
            || overrides::is_proxy_header(name)
            || is(HOP_HEADER)
            || names_headers
            || imitates_session_id
            || (drops_body && (is("content-length") || is("transfer-encoding")))
            || (kind == RequestKind::Preflight && overrides::is_method_header(name))
    }

    fn add_proxy_headers(
        &self,
        request: &Request<'_>,
        removed: &[String],
        set: &mut Vec<(Cow<'static, str>, String)>,
    ) {
        set.push(("X-Forwarded-Host".into(), request.target.authority.to_string()));
        set.push(("X-Forwarded-Proto".into(), request.target.scheme.to_owned()));
        if removed.iter().any(|name| is_header(name, "x-forwarded-for"))
            && let Some(address) = request.headers.get("cf-connecting-ip")
        {
            set.push(("X-Forwarded-For".into(), address.into_owned()));
        }
        if let Some(origin) = self.fetched_authority() {
            set.push((HOP_HEADER.into(), origin.to_owned()));
        }
    }

    fn url(&self, asked: &Target<'_>, kind: RequestKind, binds_sessions: bool) -> String {
        let query = match kind {
            RequestKind::Preflight => overrides::without_method_field(asked.query).into(),
            _ if binds_sessions => sessions::origin_query(asked.query).into(),
            _ => Cow::Borrowed(asked.query),
        };
        let target = Target { query: &query, ..asked.clone() };
        self.origin.as_ref().map_or_else(|| target.to_url(), |origin| origin.url_for(&target))
    }
}

fn request_kind(request: &Request<'_>, routed: &Routed<'_>) -> RequestKind {
    match (&routed.destination, routed.mcp) {
        (Destination::Public, _) => RequestKind::Public,
        (Destination::Preflight, _) => RequestKind::Preflight,
        _ if request.method != "GET" => RequestKind::Gated,
        (_, McpChance::Likely) | (Destination::Other, McpChance::Unknown) => RequestKind::McpGet,
        (Destination::Other, _) => RequestKind::OtherGet,
        _ => RequestKind::Gated,
    }
}

/// The headers that `Connection` says are for this hop alone (RFC 9110 section 7.6.1). It cannot
/// take away one that tells the origin how to read the request, or where it came from.
fn named_by_connection(request: &Request<'_>) -> Vec<String> {
    const MAX_NAMES: usize = 16;
    const KEPT: [&str; 11] = [
        "authorization",
        "cf-",
        "content-",
        "host",
        "idempotency-key",
        "mcp-",
        "origin",
        "sec-",
        "signature",
        "transfer-encoding",
        "upgrade",
    ];
    let Some(names) = request.headers.get("connection") else { return Vec::new() };
    let goes = |name: &&str| {
        request.headers.has(name) && !KEPT.iter().any(|kept| header_starts_with(name, kept))
    };
    let names = names.to_ascii_lowercase();
    names.split(',').take(MAX_NAMES).map(str::trim).filter(goes).map(str::to_owned).collect()
}

/// `fetch` throws on a GET or HEAD that has a body.
pub(crate) fn can_carry_its_body(request: &Request<'_>) -> bool {
    !matches!(request.method, "GET" | "HEAD")
        || (request.body.is_empty() && request.body_fault.is_none())
}
