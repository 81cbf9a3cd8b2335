//! What is done to the origin's reply before the client sees it.

use std::rc::Rc;

use super::endpoint::Endpoints;
use super::lists::{ListFilter, is_event_stream};
use super::message::ReplyKind;
use super::sessions::{SESSION_HEADER, SessionBinder};
use super::stage::{OlderTransport, Steps};
use crate::http::Target;
use crate::platform::Platform;
use crate::routing::{Origin, Redirect};
use crate::text::quote;
use crate::{Reason, Refusal};

/// A CDN obeys these in place of `Cache-Control`.
const CDN_HEADERS: [&str; 3] =
    ["cdn-cache-control", "cloudflare-cdn-cache-control", "surrogate-control"];

/// Only one of these lets a cache keep the reply to a POST.
pub(crate) const LIFETIME_HEADERS: [&str; 5] =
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
    /// Decode it, and stream it through an [`EventRelay`](crate::gate::EventRelay).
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
pub(crate) struct ReplyRules {
    pub kind: RequestKind,
    pub is_post: bool,
    pub origin: Option<Rc<Origin>>,
    /// The URL that the client asked for.
    pub asked: String,
    /// Whether the reply may be a stream of the older HTTP+SSE transport.
    pub may_open_stream: bool,
    /// The filter for such a stream.
    pub stream_filter: Option<ListFilter>,
    pub platform: Platform,
}

impl ReplyRules {
    pub fn is_gated(&self) -> bool {
        !matches!(self.kind, RequestKind::Public | RequestKind::Preflight)
    }

    pub fn may_withhold_body(&self) -> bool {
        self.kind == RequestKind::Preflight
            || self.stream_filter.as_ref().is_some_and(|it| it.hiding().is_some())
    }

    /// With no filter and no session, a 200 that has none of the [`LIFETIME_HEADERS`] needs no plan.
    #[cfg(all(target_arch = "wasm32", feature = "entry"))]
    pub fn may_pass(&self) -> bool {
        self.kind == RequestKind::Gated && self.is_post && !self.may_open_stream
    }

    pub fn plan(
        &self,
        status: u16,
        header: &dyn Fn(&str) -> Option<String>,
        steps: &Steps,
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
        plan.body = self.body(status, header, steps);
        let is_only_read = || {
            !steps.list.is_empty()
                && steps.list.iter().all(|step| !step.edits())
                && !(self.may_open_stream && plan.body == ReplyBody::Events)
                && header("content-encoding").is_none()
        };
        let is_edited = plan.body != ReplyBody::Untouched && !is_only_read();
        if is_edited {
            plan.remove.extend(BODY_HEADERS);
        }
        // A new `Response` costs a tenth of a small request, so a reply that is safe is left alone.
        let is_safe =
            || self.is_post && !is_edited && plan.set.is_empty() && has_no_lifetime(header);
        if self.is_gated() && !is_safe() {
            plan.remove.extend(CDN_HEADERS);
            let directives = if is_edited && !steps.list.is_empty() {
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
        steps: &Steps,
    ) -> ReplyBody {
        if self.kind == RequestKind::Preflight {
            return ReplyBody::Dropped;
        }
        if steps.list.is_empty() && !self.may_open_stream {
            return ReplyBody::Untouched;
        }
        let content_type = header("content-type").unwrap_or_default();
        let has_events = matches!(status, 200..204) && is_event_stream(&content_type);
        match steps.need(status, &content_type) {
            ReplyKind::Json => ReplyBody::List,
            ReplyKind::Events => ReplyBody::Events,
            ReplyKind::Untouched if self.may_open_stream && has_events => ReplyBody::Events,
            ReplyKind::Untouched => ReplyBody::Untouched,
        }
    }

    fn redirect(&self, url: &str) -> Redirect {
        match (&self.origin, Target::split(&self.asked)) {
            (Some(origin), Ok(asked)) => origin.redirect(url, &asked),
            _ => Redirect::Unchanged,
        }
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
            Redirect::Loop => Ok(Some(self.asked.clone())),
            Redirect::OutsidePinnedPath(_) if status < 300 => Ok(None),
            Redirect::OutsidePinnedPath(path) => unreachable(format!(
                "The origin redirects to {}, but MCP_ORIGIN_URL has a path, and the gate serves no other. The operator should correct or remove that path.",
                quote(&path)
            )),
        }
    }

    pub fn older_transport(&self, session: Option<&SessionBinder>) -> Option<OlderTransport> {
        self.may_open_stream.then(|| OlderTransport {
            endpoints: Endpoints {
                origin: self.origin.clone(),
                asked: self.asked.clone(),
                session: session.cloned(),
            },
            steps: self.stream_filter.clone().map(Steps::from).unwrap_or_default(),
            is_unlikely: self.kind == RequestKind::OtherGet,
        })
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
