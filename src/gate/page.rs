//! `pagePath`: the script for a site's pages, and its question of which tools it may offer.

use super::authenticator::{Authenticator, Decision, Outcome};
use super::facts::Facts;
use super::judge::check_size;
use crate::http::Response;
use crate::json::{self, scan};
use crate::{Reason, Refusal, Request};

const SCRIPT: &str = include_str!("../answer/page-script.js");
const MAX_TOOLS: usize = 256;
const MAX_QUESTION_BYTES: usize = 64 * 1024;

/// It is the same for everyone, and a page that imports it must load whatever is blocked.
pub(super) fn script() -> Response {
    Response::new(200, "text/javascript; charset=utf-8", SCRIPT.to_owned())
        .with("Cache-Control", "public, max-age=300")
        .with("X-Content-Type-Options", "nosniff")
        .with("Access-Control-Allow-Origin", "*")
}

/// The answer while every agent is shut out.
pub(super) fn no_tools() -> Response {
    offer(&[])
}

impl Authenticator {
    /// Nothing is spent, since the answer grants nothing: each call is judged for itself.
    pub(super) fn answer_page(&self, facts: &Facts<'_>) -> Decision {
        let answer = self.offered_tools(facts).map(|tools| Outcome::Answer(offer(&tools)));
        Decision::of(answer, self.audit(facts, None))
    }

    fn offered_tools(&self, facts: &Facts<'_>) -> Result<Vec<String>, Refusal> {
        check_size(facts.request, self.policy())?;
        let mut tools = tools_asked_about(facts.request).ok_or_else(|| {
            Reason::RequestMalformed.because(format!(
                "POST {{\"tools\":[...]}} here, with at most {MAX_TOOLS} names. GET gives the script."
            ))
        })?;
        let principal = match &facts.caller {
            Ok(principal) => principal,
            Err(rejection) if rejection.refusal.retry_after().is_some() => {
                return Err(rejection.refusal.clone());
            }
            Err(_) => return Ok(Vec::new()),
        };
        // A guest whose address has asked too often keeps the tools that anyone has.
        if let Some(failure) =
            principal.session_failure().filter(|it| it.reason() != Reason::RateLimited)
        {
            return Err(failure.clone());
        }
        let Ok(rules) = self.judge().rules_of_caller(facts) else { return Ok(Vec::new()) };
        let rules = rules.for_page_agent();
        tools.retain(|tool| self.policy().offers(principal.caller(), &rules, tool));
        Ok(tools)
    }
}

fn tools_asked_about(request: &Request<'_>) -> Option<Vec<String>> {
    if request.method != "POST" || request.body.len() > MAX_QUESTION_BYTES {
        return None;
    }
    let question: &serde_json::value::RawValue = serde_json::from_slice(request.body).ok()?;
    let list = scan::member(question.get(), "tools").filter(|list| list.starts_with('['))?;
    let mut names = Vec::new();
    scan::each_item(list, |name| names.push(scan::string(name).map(String::from)));
    names.into_iter().collect::<Option<Vec<_>>>().filter(|names| names.len() <= MAX_TOOLS)
}

fn offer(tools: &[String]) -> Response {
    let names: Vec<_> = tools.iter().map(|tool| json::to_string(tool)).collect();
    Response::new(200, "application/json", format!(r#"{{"tools":[{}]}}"#, names.join(",")))
        .with("Cache-Control", "no-store")
        .with("X-Content-Type-Options", "nosniff")
}
