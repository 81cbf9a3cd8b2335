//! Sign-in for ChatGPT, which starts it at a tool call only for a challenge in the call's result,
//! and only for a tool that lists `securitySchemes`. Anyone can claim to be that client, so nothing
//! here has a say in what is allowed.

use std::rc::Rc;

use serde_json::value::RawValue;

use crate::json::{self, Members};
use crate::mcp::session::is_session_parameter;
use crate::mcp::{Kind, ListFilter, Visibility, reply_ids};
use crate::routing::query;
use crate::{Policy, Refusal, Request};

const USER_AGENT: &str = "openai-mcp";

fn is_wanted(request: &Request<'_>) -> bool {
    let agent = request.headers.get("user-agent").unwrap_or_default();
    // Under HTTP+SSE a client reads no result from the reply to its POST.
    agent.get(..USER_AGENT.len()).is_some_and(|start| start.eq_ignore_ascii_case(USER_AGENT))
        && !query::parameters(request.target.query).any(|(name, _)| is_session_parameter(name))
}

/// The body that answers a tool call with `challenge`, for a client that needs it so.
pub(super) fn result(refusal: &Refusal, challenge: &str, request: &Request<'_>) -> Option<String> {
    if !is_wanted(request) {
        return None;
    }
    let message = Members::of(serde_json::from_slice::<&RawValue>(request.body).ok()?)?;
    if json::string(message.get("method").ok()??)? != "tools/call" {
        return None;
    }
    let id = *reply_ids(request.body)?.0.first()?;
    // It wants an error and a description even where RFC 6750 has none.
    let error =
        if challenge.starts_with("Bearer error=") { "" } else { r#", error="insufficient_scope""# };
    let challenge = [challenge, error, r#", error_description="Sign in to continue.""#].concat();
    let (challenge, text) = (json::to_string(&challenge), json::to_string(&refusal.to_string()));
    Some(format!(
        r#"{{"jsonrpc":"2.0","id":{id},"result":{{"resultType":"complete","isError":true,"content":[{{"type":"text","text":{text}}}],"_meta":{{"mcp/www_authenticate":[{challenge}]}}}}}}"#
    ))
}

/// Has `filter` give each tool its `securitySchemes`, for a client that needs them.
pub(crate) fn describe_tools(filter: &mut ListFilter, policy: &Rc<Policy>, request: &Request<'_>) {
    if policy.oauth.is_some() && is_wanted(request) {
        let described = Described { shown: filter.visibility.take(), policy: policy.clone() };
        filter.visibility = Some(Rc::new(described));
    }
}

/// A caller's view of a list, with how to sign in for each tool.
struct Described {
    /// `None` if nothing is hidden.
    shown: Option<Rc<dyn Visibility>>,
    policy: Rc<Policy>,
}

impl Visibility for Described {
    fn shows(&self, kind: Kind, name: &str) -> bool {
        self.shown.as_ref().is_none_or(|shown| shown.shows(kind, name))
    }

    fn may_hide(&self) -> bool {
        self.shown.is_some()
    }

    fn security_schemes(&self, tool: &str) -> Option<String> {
        let policy = &self.policy;
        let is_open = !policy.needs_sign_in(tool)
            && policy.anonymous_rules().is_some_and(|rules| rules.allows(Kind::Tool, tool));
        let open = if is_open { r#"{"type":"noauth"},"# } else { "" };
        let scopes: Vec<_> = policy.scopes_for(tool).into_iter().map(json::to_string).collect();
        Some(format!(r#"[{open}{{"type":"oauth2","scopes":[{}]}}]"#, scopes.join(",")))
    }
}
