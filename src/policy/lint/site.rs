//! Sessions and `pageTools` that do nothing, or that shut a site's own visitors out.

use std::collections::HashSet;
use std::rc::Rc;

use super::callers::{
    Caller, Mention, listed, may_complete, may_use, page_tools, quoted, suggestion,
};
use super::names::{is_invisible, is_miswritten};
use super::paths::{is_router_syntax, route_tools};
use crate::Request;
use crate::http::Headers;
use crate::kya::KyaMode;
use crate::mcp::Kind;
use crate::policy::{Carrier, Policy, Rules, SiteSession};
use crate::routing::{Deployment, Destination};
use crate::text::quote;

const SENT_BY_EVERYONE: [&str; 6] =
    ["host", "user-agent", "origin", "referer", "content-length", "content-type"];

pub(super) fn warnings(policy: &Policy, callers: &[Caller<'_>]) -> Vec<String> {
    let mut warnings = idle_page_tools(callers);
    if policy.routing.page_path.is_none() && callers.iter().any(|it| it.rules.page_tools.is_some())
    {
        warnings.push("pageTools is set, and pagePath is not: the page cannot ask what its agent may call, and so offers tools that are then refused.".into());
    }
    if policy.has_sessions() && policy.routing.routes.is_empty() {
        warnings.push("The directory has a session, and there are no routes: no rule can name a call to the site's own API, and BLOCK_ALL stops visitors too. Give each path of that API a route.".into());
    }
    for (at, session) in policy.sessions.iter().enumerate() {
        let mut faults = question_faults(policy, session);
        if policy.sessions.iter().take(at).any(|earlier| asks_the_same(earlier, session)) {
            faults.push("names nobody: an earlier entry has the same one".into());
        }
        faults.extend(rule_faults(policy, policy.rules(&session.agent)));
        let subject = format!("The session of {}", quote(&session.agent));
        warnings.extend(faults.into_iter().map(|fault| format!("{subject} {fault}.")));
    }
    warnings
}

/// The callers whose rules about users no session can meet. With `oauth`, that is all of them.
pub(super) fn without_visitors<'a>(policy: &Policy, callers: &[Caller<'a>]) -> Vec<Caller<'a>> {
    fn is_shared<T>(one: &Rc<[T]>, other: &Rc<[T]>) -> bool {
        !one.is_empty() && Rc::ptr_eq(one, other)
    }
    let is_met = |own: &Rules| {
        policy.sessions.iter().map(|session| policy.rules(&session.agent)).any(|visitors| {
            is_shared(&own.arguments, &visitors.arguments)
                || is_shared(&own.quotas, &visitors.quotas)
                || is_shared(&own.spending().budgets, &visitors.spending().budgets)
        })
    };
    callers.iter().filter(|it| policy.oauth.is_some() || !is_met(it.rules)).cloned().collect()
}

/// A list that is inherited is idle only if none of its heirs can call the tool.
fn idle_page_tools(callers: &[Caller<'_>]) -> Vec<String> {
    let mut settled = HashSet::new();
    for Caller { rules, .. } in callers {
        // Like every grant, a name counts only in its own letter case.
        let used = page_tools(rules).filter(|tool| match tool.pattern.contains('*') {
            true => may_use(rules, Kind::Tool, tool.pattern),
            false => rules.allows(Kind::Tool, tool.pattern),
        });
        settled.extend(used.map(|tool| tool.id()));
    }
    let mut warnings = Vec::new();
    for Caller { name, rules, .. } in callers {
        for tool in page_tools(rules).filter(|it| settled.insert(it.id()) && !is_miswritten(it)) {
            let allowed = listed(rules, Kind::Tool).into_iter().filter(Mention::grants);
            warnings.push(format!(
                "pageTools names {}, which {name} cannot call, so neither can the page's agent.{}",
                quote(tool.pattern),
                suggestion(tool.pattern, allowed.map(|tool| tool.pattern.as_str()))
            ));
        }
    }
    warnings
}

fn asks_the_same(one: &SiteSession, other: &SiteSession) -> bool {
    let question = |it: &SiteSession| format!("{:?} {} {}", it.carrier, it.path, it.user.written);
    question(one) == question(other)
}

fn question_faults(policy: &Policy, session: &SiteSession) -> Vec<String> {
    let (mut faults, path) = (Vec::new(), &session.path);
    if path.contains('*') || path.split('/').any(is_router_syntax) {
        faults
            .push(format!("is asked about at the very path {}, which is no pattern", quote(path)));
    }
    let is_odd = |key: &&String| {
        key.is_empty() || key.contains(['*', '.', '[', ' ']) || key.contains(is_invisible)
    };
    // A claim's name may be a URL.
    if let Some(key) = session.user.segments.iter().filter(|key| !key.contains(':')).find(is_odd) {
        faults.push(format!(
            "looks for its user under the very key {}. A pointer reads like \"/user/id\"",
            quote(key)
        ));
    }
    if let Carrier::Header(name) = &session.carrier
        && SENT_BY_EVERYONE.contains(&name.as_str())
    {
        faults.push(format!("is in the header {}, which holds no secret", quote(name)));
    }
    let url = ["https://gate.example", path].concat();
    let is_taken = Request::new("GET", &url, Headers::default(), &[]).is_ok_and(|request| {
        let routed = policy.routing.read(&request, Deployment::default());
        matches!(routed.destination, Destination::Mcp | Destination::Own(_))
    });
    if is_taken {
        faults.push(format!(
            "is asked about at {}, which has another use. Name the path at which the site says who is signed in",
            quote(path)
        ));
    }
    faults
}

fn rule_faults(policy: &Policy, rules: &Rules) -> Vec<String> {
    let mut faults = Vec::new();
    if !rules.has_tool_list() && !rules.is_denied() {
        faults.push("lets anyone who signs up call every tool. Give its agent allowTools".into());
    }
    let mut tools = route_tools(policy);
    tools.sort_unstable();
    tools.dedup();
    tools.retain(|tool| rules.allows(Kind::Tool, tool));
    let named =
        |applies: &dyn Fn(&str) -> bool| quoted(tools.iter().copied().filter(|it| applies(it)));
    for (refused, why) in [
        (
            named(&|it| rules.is_exactly_once(it)),
            "exactlyOnceTools takes only signed requests. Use idempotentTools",
        ),
        (named(&|it| rules.kya_for(it) == KyaMode::Required), "a browser has no KYA token"),
    ] {
        if !refused.is_empty() {
            faults.push(format!("is always refused {refused}, since {why}"));
        }
    }
    let Some(guests) = policy.anonymous_rules() else { return faults };
    let is_higher = guests.spending().max_order.iter().any(|theirs| {
        let mut own = rules.spending().max_order.iter();
        own.any(|own| own.currency == theirs.currency && own.minor < theirs.minor)
    });
    if is_higher && may_complete(policy, guests) {
        faults.push(
            "has a lower maxOrder than anonymous, which a visitor gets by signing out".into(),
        );
    }
    faults
}
