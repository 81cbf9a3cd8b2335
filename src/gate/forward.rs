//! What goes to the origin, and what is done to its reply.

use std::borrow::Cow;
use std::rc::Rc;

use super::identity::Caller;
use super::{Audit, Authenticator};
use crate::http::Headers;
use crate::mcp::{Intent, Kind, ListFilter, SessionKey};
use crate::policy::Rules;
use crate::signature::{Coverage, content_digest};
use crate::text::header_text;
use crate::{Request, Signer};

const GATE_LABEL: &str = "gate";

/// What has been established about a request so far.
#[derive(Default)]
pub(super) struct Passage {
    pub headers: Vec<(Cow<'static, str>, String)>,
    pub drops_body: bool,
    agent_id: Option<String>,
    session_owner: Option<String>,
    filter: Option<ListFilter>,
}

impl Passage {
    pub fn vouch_for(&mut self, caller: &Caller, tools: &[String]) {
        let mut set = |name: &'static str, value: String| self.headers.push((name.into(), value));
        if let Caller::Agent { id, signer, .. } = caller {
            set("Gate-Agent-Id", header_text(id).into_owned());
            set("Gate-Keyid", signer.keyid().to_owned());
            if let Some(url) = signer.key_set_url() {
                set("Gate-Signature-Agent", url.to_owned());
            }
            self.agent_id = Some(id.clone());
        }
        if !tools.is_empty() {
            let firsts = tools
                .iter()
                .enumerate()
                .filter(|(at, tool)| !tools.iter().take(*at).any(|earlier| earlier == *tool));
            set(
                "Gate-Tool",
                firsts.map(|(_, tool)| header_text(tool)).collect::<Vec<_>>().join(","),
            );
        }
        let verified = caller.signer().is_some_and(|signer| signer.digest == Coverage::Covered);
        set("Gate-Body-Verified", if verified { "true" } else { "false" }.to_owned());
        self.session_owner = Some(caller.session_owner().to_owned());
    }

    pub fn filter_lists(&mut self, request: &Request<'_>, rules: &Rc<Rules>, intent: Intent<'_>) {
        let lists_hidden =
            intent.requests.iter().any(|(_, lists)| lists.is_some_and(|kind| rules.hides(kind)));
        // A GET stream can resume the answer to any earlier list request.
        let may_resume = request.method == "GET"
            && [Kind::Tool, Kind::Resource, Kind::Prompt].iter().any(|kind| rules.hides(*kind));
        if lists_hidden {
            self.filter = Some(ListFilter::new(rules.clone()).answering(intent.requests));
        } else if may_resume {
            self.filter = Some(ListFilter::new(rules.clone()));
        }
        let wants_events = || {
            request.headers.get("accept").is_some_and(|accept| accept.contains("text/event-stream"))
        };
        if lists_hidden || (may_resume && wants_events()) {
            // The client may accept a coding that the gate cannot undo.
            self.headers.push(("Accept-Encoding".into(), "identity".into()));
        }
    }
}

/// Turns the origin's `Mcp-Session-Id` into the one that this caller is given.
pub struct SessionBinder {
    key: SessionKey,
    owner: String,
}

impl SessionBinder {
    /// The value to send to the client in place of `origin_id`.
    pub fn bind(&self, origin_id: &str) -> String {
        self.key.bind(&self.owner, origin_id)
    }
}

/// Leave to forward one request, with its method and body unchanged.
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
}

/// Some servers read `gate_agent_id` or `gate.agent.id` as `Gate-Agent-Id`.
fn is_gate_header(name: &str) -> bool {
    matches!(name.as_bytes().split_at_checked(4), Some((start, [b'-' | b'_' | b'.', ..])) if start.eq_ignore_ascii_case(b"gate"))
}

impl Authenticator {
    pub(super) fn admission(
        &self,
        request: &Request<'_>,
        passage: Passage,
        is_gated: bool,
        audit: &mut Audit,
    ) -> Admission {
        let Passage { headers: mut set, drops_body, agent_id, session_owner, filter } = passage;
        let is = |name: &str, other: &str| name.eq_ignore_ascii_case(other);
        let must_go = |(name, value): &(&str, &str)| {
            // A proxy behind the gate would drop whatever headers `Connection` names.
            is_gate_header(name)
                || (is(name, "connection")
                    && !["keep-alive", "close", "upgrade"].iter().any(|plain| is(value, plain)))
                || (drops_body && (is(name, "content-length") || is(name, "transfer-encoding")))
                || (self.sessions.is_some()
                    && name.contains('_')
                    && is(&name.replace('_', "-"), "mcp-session-id"))
        };
        let remove =
            request.headers.iter().filter(must_go).map(|(name, _)| name.to_owned()).collect();
        let sessions = self.sessions.as_ref().filter(|_| is_gated);
        if let Some(id) = sessions.and_then(|_| request.headers.get("mcp-session-id")) {
            set.push(("Mcp-Session-Id".into(), SessionKey::strip(&id).to_owned()));
        }
        let session = sessions
            .zip(session_owner)
            .map(|(key, owner)| SessionBinder { key: key.clone(), owner });
        let url = self.origin.url_for(&request.target);
        let mut admission = Admission { agent_id, url, remove, set, drops_body, filter, session };
        if let Some(signer) = &self.signer {
            match signer
                .as_ref()
                .map_err(String::clone)
                .and_then(|signer| countersign(signer, request, &admission, self.now()))
            {
                Ok(headers) => admission
                    .set
                    .extend(headers.into_iter().map(|(name, value)| (name.into(), value))),
                Err(why) => {
                    audit.warning = Some(format!("forwarded without the gate's signature: {why}"))
                }
            }
        }
        admission
    }
}

/// The gate's own signature, appended after the agent's. `Signature-Agent` is left alone, since
/// the agent may have signed the whole field.
fn countersign(
    signer: &Signer,
    request: &Request<'_>,
    admission: &Admission,
    now: u64,
) -> Result<Vec<(String, String)>, String> {
    let mut added = Vec::new();
    if !request.body.is_empty() && !admission.drops_body && !request.headers.has("content-digest") {
        added.push(("Content-Digest".to_owned(), content_digest(request.body)));
    }
    if let Some(agent) = signer
        .agent_header()
        .filter(|_| !request.is_signed() && !request.headers.has("signature-agent"))
    {
        added.push(("Signature-Agent".to_owned(), agent.to_owned()));
    }
    let ours = Headers::of(&added);
    let headers: Headers<'_> =
        admission.forward_headers(request).iter().chain(ours.iter()).collect();
    let mut names: Vec<_> = (headers.iter().map(|(name, _)| name.to_ascii_lowercase()))
        .filter(|name| is_gate_header(name) || name == "content-digest" || ours.has(name))
        .collect();
    names.sort_unstable();
    names.dedup();
    let covered: String = names.iter().map(|name| format!(" \"{name}\"")).collect();

    let theirs = |name: &str| request.headers.get(name).filter(|value| !value.is_empty());
    let is_taken = |label: &str| {
        let members =
            ["signature", "signature-input"].map(|name| theirs(name).unwrap_or_default()).join(",");
        members.split(',').any(|member| member.trim().split(['=', ';']).next() == Some(label))
    };
    let labels =
        std::iter::once(GATE_LABEL.to_owned()).chain((2..10).map(|n| format!("{GATE_LABEL}{n}")));
    let label = labels
        .into_iter()
        .find(|label| !is_taken(label))
        .ok_or("the request has taken every label")?;
    let outgoing = Request::new(request.method, &admission.url, headers, &[])
        .map_err(|refusal| refusal.to_string())?;
    let signed =
        signer.sign_request(&outgoing, &label, &covered, now).map_err(|error| error.to_string())?;
    added.extend(signed.map(|(name, value)| match theirs(&name) {
        Some(theirs) => (name, format!("{theirs}, {value}")),
        None => (name, value),
    }));
    Ok(added)
}
