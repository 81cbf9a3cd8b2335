//! What is done to the origin's reply before the client sees it.

use std::rc::Rc;

use super::sessions::{SESSION_HEADER, SessionBinder};
use crate::http::{Target, has_media_type};
use crate::mcp::{EndpointEvent, EventFilter, ListFilter, ReplyKind};
use crate::routing::{Origin, Redirect};
use crate::text::quote;
use crate::{Reason, Refusal};

/// A CDN obeys these in place of `Cache-Control`.
const CDN_HEADERS: [&str; 3] =
    ["cdn-cache-control", "cloudflare-cdn-cache-control", "surrogate-control"];

/// Only one of these lets a cache keep the reply to a POST.
const LIFETIME_HEADERS: [&str; 5] =
    ["cache-control", "expires", CDN_HEADERS[0], CDN_HEADERS[1], CDN_HEADERS[2]];

/// These describe the origin's bytes, and so are wrong for any others.
const BODY_HEADERS: [&str; 11] = [
    "content-digest",
    "content-encoding",
    "content-length",
    "content-range",
    "digest",
    "etag",
    "expires",
    "last-modified",
    "repr-digest",
    "signature",
    "signature-input",
];

/// What to do with a reply's body.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum ReplyBody {
    /// Stream it as it is.
    #[default]
    Untouched,
    /// Leave it out.
    Dropped,
    /// Decode it, read it whole, and call [`ListFilter::reply`].
    List,
    /// Decode it, and stream it through an [`EventRelay`].
    Events,
}

/// The changes to one reply.
#[derive(Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct ReplyPlan {
    /// The headers to remove.
    pub remove: Vec<&'static str>,
    /// The headers to set after that.
    pub set: Vec<(&'static str, String)>,
    /// What becomes of the body.
    pub body: ReplyBody,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum RequestKind {
    Public,
    Preflight,
    Gated,
    /// A GET at a path that may serve MCP, and so may open an MCP event stream.
    McpGet,
    /// A GET at a path that the policy does not name. An event stream from it is left alone,
    /// unless it opens as HTTP+SSE does.
    OtherGet,
}

/// What the request tells about how to treat its reply.
#[derive(Clone)]
pub(crate) struct ReplyRules {
    pub kind: RequestKind,
    pub is_post: bool,
    /// The origin and the URL that the client asked for, if the two differ.
    pub urls: Option<(Rc<Origin>, String)>,
    /// The filter for a [`RequestKind::OtherGet`] stream that turns out to be MCP.
    pub standby_filter: Option<ListFilter>,
}

impl ReplyRules {
    pub fn is_gated(&self) -> bool {
        !matches!(self.kind, RequestKind::Public | RequestKind::Preflight)
    }

    pub fn may_withhold_body(&self) -> bool {
        self.kind == RequestKind::Preflight || self.standby_filter.is_some()
    }

    /// With no filter and no session, a 200 that has none of these headers needs no plan.
    #[cfg(all(target_arch = "wasm32", feature = "entry"))]
    pub fn passes_unless(&self) -> Option<&'static [&'static str]> {
        (self.kind == RequestKind::Gated && self.is_post).then_some(&LIFETIME_HEADERS)
    }

    pub fn plan(
        &self,
        status: u16,
        header: &dyn Fn(&str) -> Option<String>,
        filter: Option<&ListFilter>,
        session: Option<&SessionBinder>,
    ) -> Result<ReplyPlan, Refusal> {
        let mut plan = ReplyPlan::default();
        match status {
            // On Cloudflare, `fetch` reports a dead origin with a page of its own.
            520..=527 | 530 => {
                return Err(Reason::OriginUnreachable.because(format!(
                    "Cloudflare got no usable reply from the origin (error {status}). The call may have run."
                )));
            }
            101 => return Ok(plan),
            201 | 202 | 300..400 => {
                let location = header("location").map(|url| self.public_location(&url, status));
                plan.set.extend(location.transpose()?.flatten().map(|url| ("location", url)));
            }
            _ => {}
        }
        if let Some(id) = session.and_then(|session| Some(session.bind(&header(SESSION_HEADER)?))) {
            plan.set.push((SESSION_HEADER, id));
        }
        plan.body = self.body(status, header, filter, session.is_some());
        if plan.body != ReplyBody::Untouched {
            plan.remove.extend(BODY_HEADERS);
        }
        // A new `Response` costs a tenth of a small request, so a reply that is safe is left alone.
        let is_safe = || self.is_post && plan == ReplyPlan::default() && has_no_lifetime(header);
        if self.is_gated() && !is_safe() {
            plan.remove.extend(CDN_HEADERS);
            let directives = if plan.body != ReplyBody::Untouched && filter.is_some() {
                "private, no-store, no-transform".to_owned()
            } else {
                private(&header("cache-control").unwrap_or_default())
            };
            plan.set.push(("cache-control", directives));
        }
        Ok(plan)
    }

    fn body(
        &self,
        status: u16,
        header: &dyn Fn(&str) -> Option<String>,
        filter: Option<&ListFilter>,
        binds_sessions: bool,
    ) -> ReplyBody {
        let content_type = || header("content-type").unwrap_or_default();
        let may_need_endpoint_work = match self.kind {
            RequestKind::Preflight => return ReplyBody::Dropped,
            RequestKind::McpGet => binds_sessions || self.urls.is_some(),
            RequestKind::OtherGet => binds_sessions || self.standby_filter.is_some(),
            RequestKind::Public | RequestKind::Gated => false,
        };
        match filter.map(|filter| filter.kind(status, &content_type())) {
            Some(ReplyKind::Json) => ReplyBody::List,
            Some(ReplyKind::Events) => ReplyBody::Events,
            None if may_need_endpoint_work
                && status == 200
                && has_media_type(&content_type(), "text/event-stream") =>
            {
                ReplyBody::Events
            }
            _ => ReplyBody::Untouched,
        }
    }

    fn redirect(&self, url: &str) -> Redirect {
        let known = self.urls.as_ref();
        let redirect = known
            .and_then(|(origin, asked)| Some(origin.redirect(url, &Target::split(asked).ok()?)));
        redirect.unwrap_or(Redirect::Unchanged)
    }

    /// The `Location` for the client; `None` if the origin's will do.
    fn public_location(&self, location: &str, status: u16) -> Result<Option<String>, Refusal> {
        let unreachable = |why: String| Err(Reason::OriginUnreachable.because(why));
        let repeats_request =
            matches!(status, 301 | 307 | 308) || (status == 302 && self.kind != RequestKind::Gated);
        match self.redirect(location) {
            Redirect::Unchanged => Ok(None),
            Redirect::To(url) => Ok(Some(url)),
            Redirect::ToHttps(_) if repeats_request => unreachable(
                "The origin redirects from http to https. The operator should write MCP_ORIGIN_URL with https://.".into(),
            ),
            Redirect::ToHttps(url) => Ok(Some(url)),
            Redirect::Loop if repeats_request => unreachable(
                "The origin redirects to the path that it was asked for. The operator should check the path in MCP_ORIGIN_URL.".into(),
            ),
            Redirect::Loop => Ok(self.urls.as_ref().map(|(_, asked)| asked.clone())),
            Redirect::OutsidePinnedPath(_) if status < 300 => Ok(None),
            Redirect::OutsidePinnedPath(path) => unreachable(format!(
                "The origin redirects to {}, but MCP_ORIGIN_URL has a path, and the gate serves no other. The operator should correct or remove that path.",
                quote(&path)
            )),
        }
    }

    pub fn event_relay(
        &self,
        filter: Option<&ListFilter>,
        session: Option<&SessionBinder>,
    ) -> EventRelay {
        EventRelay {
            rules: self.clone(),
            session: session.cloned(),
            endpoint: EndpointEvent::default(),
            filter: filter.or(self.standby_filter.as_ref()).cloned().map(EventFilter::new),
        }
    }
}

/// No cache may keep the reply to a POST unless it is given a lifetime (RFC 9110 section 9.3.3).
fn has_no_lifetime(header: &dyn Fn(&str) -> Option<String>) -> bool {
    let is_harmless = |directive: &str| {
        ["no-cache", "no-store", "no-transform", "private"].contains(&directive.trim())
    };
    let [cache_control, others @ ..] = LIFETIME_HEADERS;
    header(cache_control).is_none_or(|directives| directives.split(',').all(is_harmless))
        && others.into_iter().all(|name| header(name).is_none())
}

/// `Cache-Control` with nothing that lets a shared cache keep the reply.
fn private(directives: &str) -> String {
    if directives == "no-store" {
        return directives.to_owned();
    }
    // A directive may list header names in quotes, which splitting at commas would cut apart.
    if directives.contains('"') {
        return "private, no-store".to_owned();
    }
    let is_kept = |directive: &&str| {
        let name = directive.split('=').next().unwrap_or_default().trim();
        !["", "public", "private", "s-maxage"].iter().any(|it| name.eq_ignore_ascii_case(it))
    };
    let kept = directives.split(',').map(str::trim).filter(is_kept);
    ["private"].into_iter().chain(kept).collect::<Vec<_>>().join(", ")
}

/// Edits one event stream as it passes: the `endpoint` event's URL, and any list in it.
pub struct EventRelay {
    rules: ReplyRules,
    session: Option<SessionBinder>,
    endpoint: EndpointEvent,
    filter: Option<EventFilter>,
}

impl EventRelay {
    /// Takes the next chunk, and returns what may be sent now.
    pub fn push(&mut self, chunk: &[u8]) -> Vec<u8> {
        let public_url = |url: &str| {
            let url = match self.rules.redirect(url) {
                Redirect::To(public) | Redirect::ToHttps(public) => public,
                _ => url.to_owned(),
            };
            match &self.session {
                Some(session) => session.bind_in_url(&url),
                None => url,
            }
        };
        let bytes = self.endpoint.push(chunk, public_url);
        match self.active_filter() {
            Some(filter) => filter.push(&bytes),
            None => bytes,
        }
    }

    /// Ends the stream, and returns what was held back.
    pub fn finish(&mut self) -> Vec<u8> {
        let bytes = self.endpoint.finish();
        match self.active_filter() {
            Some(filter) => [filter.push(&bytes), filter.finish()].concat(),
            None => bytes,
        }
    }

    /// As [`EventFilter::has_failed`].
    pub fn has_failed(&self) -> bool {
        self.filter.as_ref().is_some_and(EventFilter::has_failed)
    }

    fn active_filter(&mut self) -> Option<&mut EventFilter> {
        let is_mcp =
            self.rules.kind != RequestKind::OtherGet || self.endpoint.was_found == Some(true);
        if is_mcp { self.filter.as_mut() } else { None }
    }
}
