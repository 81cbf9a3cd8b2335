//! The gate's permission to forward one request.

use std::borrow::Cow;
use std::rc::Rc;

use crate::http::Headers;
use crate::mcp::RpcRequest;
use crate::policy::Limits;
use crate::purchase::Settlement;
use crate::reply::{
    EventRelay, ListFilter, ReplyKind, ReplyPlan, ReplyRules, SessionBinder, Stage, Steps,
};
use crate::signature::content_digest;
use crate::{Refusal, Request};

const OF_THE_SENT_BYTES: [&str; 4] =
    ["content-encoding", "digest", "repr-digest", "transfer-encoding"];

/// How to forward one request, with its method and body unchanged, and how to treat the reply.
#[non_exhaustive]
pub struct Admission {
    /// The verified agent; `None` for an unsigned, public or merely observed request.
    pub agent_id: Option<String>,
    /// Where to send it. Redirects must not be followed.
    pub url: String,
    /// The request's headers that must be removed.
    pub remove: Vec<String>,
    /// The headers to set after that, each replacing any of its name.
    pub set: Vec<(Cow<'static, str>, String)>,
    /// Whether to leave the body out, as for a CORS preflight.
    pub drops_body: bool,
    /// If set, the reply must pass through it.
    pub filter: Option<ListFilter>,
    /// If set, the reply's `Mcp-Session-Id` must pass through it.
    pub session: Option<SessionBinder>,
    pub(crate) reply: Box<ReplyRules>,
    /// Goes in place of the request's body. Only a host that relays the reply is ever given one.
    pub(crate) body: Option<Vec<u8>>,
    /// For a guarded call, with the request that its answer is to.
    pub(crate) settlement: Option<(Rc<Settlement>, Rc<[RpcRequest]>)>,
}

impl Admission {
    /// Every header of the forwarded request.
    pub fn forward_headers<'a>(&'a self, request: &Request<'a>) -> Headers<'a> {
        let set = || self.set.iter().map(|(name, value)| (name.as_ref(), value.as_str()));
        let goes = |name: &str| {
            let mut gone =
                self.remove.iter().map(String::as_str).chain(set().map(|(name, _)| name));
            gone.any(|gone| gone.eq_ignore_ascii_case(name))
        };
        request.headers.iter().filter(|(name, _)| !goes(name)).chain(set()).collect()
    }

    pub(crate) fn replace_body(&mut self, request: &Request<'_>, body: Vec<u8>) {
        self.remove.extend(OF_THE_SENT_BYTES.map(str::to_owned));
        self.set.push(("Content-Length".into(), body.len().to_string()));
        if request.headers.has("content-digest") {
            self.set.push(("Content-Digest".into(), content_digest(&body)));
        }
        self.body = Some(body);
    }

    /// Whether the request must skip every cache: the reply is for this caller alone.
    pub fn skips_cache(&self) -> bool {
        self.reply.is_gated()
    }

    /// Whether the reply's body or session id may be unfit for the caller as it is.
    pub fn reply_needs_editing(&self) -> bool {
        self.filter.is_some()
            || self.session.is_some()
            || self.reply.may_withhold_body()
            || self.body.is_some()
    }

    /// Whether a 200 that has none of the `LIFETIME_HEADERS` passes as it is.
    #[cfg(all(target_arch = "wasm32", feature = "entry"))]
    pub(crate) fn reply_may_pass(&self) -> bool {
        !self.reply_needs_editing() && self.settlement.is_none() && self.reply.may_pass()
    }

    /// What to do with the origin's reply, given its status and a way to read its headers. It
    /// applies `filter` and `session` too.
    pub fn plan_reply(
        &self,
        status: u16,
        header: &dyn Fn(&str) -> Option<String>,
    ) -> Result<ReplyPlan, Refusal> {
        let plan = self.reply.plan(status, header, &self.steps(), self.session.as_ref())?;
        if let Some((settlement, _)) = &self.settlement {
            settlement.saw_head(status, &|name| match plan.set.iter().find(|it| it.0 == name) {
                Some((_, value)) => Some(value.clone()),
                None => header(name).filter(|_| !plan.remove.contains(&name)),
            });
        }
        Ok(plan)
    }

    /// What a reply whose plan says [`ReplyBody::Events`](crate::gate::ReplyBody::Events) passes through.
    pub fn event_relay(&self) -> EventRelay {
        EventRelay::new(self.stage(200, ReplyKind::Events, Limits::default().origin_timeout_ms))
    }

    /// The work on the reply's messages.
    fn steps(&self) -> Steps {
        match &self.settlement {
            // A guarded call is alone in its request, so its reply holds no list.
            Some((step, requests)) => {
                Steps { requests: requests.clone(), list: vec![step.clone()] }
            }
            None => self.filter.clone().map(Steps::from).unwrap_or_default(),
        }
    }

    /// What a reply's body passes through. Its room lapses if no byte comes for `lifetime_ms`.
    pub(crate) fn stage(&self, status: u16, kind: ReplyKind, lifetime_ms: u64) -> Stage {
        Stage::new(status, kind, self.steps())
            .watching_for(self.reply.older_transport(self.session.as_ref()))
            .within(self.reply.platform.room(lifetime_ms))
    }
}
