//! What goes to the origin: the URL, the headers that the gate vouches for, and none that it does not.

use std::borrow::Cow;
use std::rc::Rc;

use super::admission::Admission;
use crate::http::Target;
use crate::identity::{ForeignSignature, Principal};
use crate::mcp::session::SessionKey;
use crate::mcp::{Intent, Kind, ListFilter};
use crate::platform::Platform;
use crate::policy::Rules;
use crate::reply::sessions::{self, SESSION_HEADER, SessionBinder};
use crate::reply::{ReplyRules, RequestKind};
use crate::routing::overrides::{self, header_starts_with, is_header};
use crate::routing::{Destination, McpChance, Origin, Reading};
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
    agent_id: Option<String>,
    session_owner: Option<String>,
    filter: Option<ListFilter>,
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

    pub fn filter_lists(&mut self, request: &Request<'_>, rules: &Rc<Rules>, intent: &Intent<'_>) {
        let lists_hidden =
            intent.requests.iter().any(|(_, lists)| lists.is_some_and(|kind| rules.hides(kind)));
        // A GET stream can carry the answer to any other list request.
        let may_carry_lists = request.method == "GET"
            && [Kind::Tool, Kind::Resource, Kind::Prompt].iter().any(|kind| rules.hides(*kind));
        if lists_hidden {
            self.filter = Some(ListFilter::new(rules.clone()).answering(intent.requests.clone()));
        } else if may_carry_lists {
            self.filter = Some(ListFilter::new(rules.clone()));
        }
    }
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
        reading: &Reading<'_>,
        vouched: Vouched,
        _platform: &Platform,
    ) -> Admission {
        let Vouched { headers: mut set, key_headers, agent_id, session_owner, filter, .. } =
            vouched;
        let kind = request_kind(request, reading);
        let drops_body = kind == RequestKind::Preflight || !can_carry_its_body(request);
        let names = request.headers.iter();
        let remove = names.filter(|(name, value)| self.must_remove(name, value, kind, drops_body));
        let remove: Vec<_> = remove.map(|(name, _)| name.to_owned()).chain(key_headers).collect();
        self.add_proxy_headers(request, &remove, &mut set);

        let (filter, standby_filter) = match kind {
            RequestKind::OtherGet => (None, filter),
            RequestKind::Gated if request.method == "GET" => (None, None),
            _ => (filter, None),
        };
        let urls = self.origin.clone().map(|origin| (origin, request.target.to_url()));
        let reply =
            Box::new(ReplyRules { kind, is_post: request.method == "POST", urls, standby_filter });
        let sessions = if reply.is_gated() { self.sessions.clone() } else { None };
        if let Some(sent) = sessions.as_ref().and_then(|_| request.headers.get(SESSION_HEADER)) {
            let id = sessions::origin_id(&sent).unwrap_or(&sent);
            set.push(("Mcp-Session-Id".into(), id.to_owned()));
        }
        let may_open_stream = matches!(kind, RequestKind::McpGet | RequestKind::OtherGet)
            && request.headers.get("accept").is_some_and(|it| it.contains("text/event-stream"));
        if may_open_stream || (filter.is_some() && request.method != "GET") {
            // The client may accept a coding that the gate cannot undo.
            set.push(("Accept-Encoding".into(), "identity".into()));
        }
        let url = self.url(&request.target, kind, sessions.is_some());
        let session = sessions.zip(session_owner).map(|(key, owner)| SessionBinder { key, owner });
        Admission { agent_id, url, remove, set, drops_body, filter, session, reply }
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

fn request_kind(request: &Request<'_>, reading: &Reading<'_>) -> RequestKind {
    match (&reading.destination, reading.mcp) {
        (Destination::Public, _) => RequestKind::Public,
        (Destination::Preflight, _) => RequestKind::Preflight,
        _ if request.method != "GET" => RequestKind::Gated,
        (_, McpChance::Likely) | (Destination::Other, McpChance::Unknown) => RequestKind::McpGet,
        (Destination::Other, _) => RequestKind::OtherGet,
        _ => RequestKind::Gated,
    }
}

/// `fetch` throws on a GET or HEAD that has a body.
pub(crate) fn can_carry_its_body(request: &Request<'_>) -> bool {
    !matches!(request.method, "GET" | "HEAD")
        || (request.body.is_empty() && request.body_fault.is_none())
}
