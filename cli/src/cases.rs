//! The cases that `policy test` runs.

use std::collections::BTreeSet;

use serde_json::{Value, json};
use webmcp_gate::jsonc::{self, Fields, Node, Problem};
use webmcp_gate::policy::Money;
use webmcp_gate::text::quote;
use webmcp_gate::{Policy, Reason, Refusal, Request};

use crate::output::{GREEN, Output, RED, Verdict, YELLOW, labelled};
use crate::policy::roster::Roster;
use crate::policy::sender::{self, Sender};

const ALLOWED: &str = "allowed";
const FIELDS: &[&str] = &["tool", "arguments", "method", "params", "request", "total", "expect"];
const OBSERVING: &str = "mode is \"observe\": these cases show what the gate would log. It forwards the refused ones too.";

pub struct Case {
    name: String,
    sender: Sender,
    http_method: String,
    url: String,
    body: String,
    /// What the shop would say that the checkout costs.
    total: Option<Money>,
    expect: &'static str,
}

pub fn read(bytes: &[u8], policy: &Policy, roster: &Roster) -> Result<Vec<Case>, Problem> {
    jsonc::parse(bytes, |top| match top.list()? {
        cases if cases.is_empty() => Err(top.problem("there are no cases")),
        cases => cases.into_iter().map(|case| Case::read(case, policy, roster)).collect(),
    })
}

impl Case {
    fn read(node: Node<'_>, policy: &Policy, roster: &Roster) -> Result<Self, Problem> {
        let fields = node.fields(&[&["name"][..], sender::FIELDS, FIELDS].concat())?;
        let text = |name| fields.read(name, Node::text);
        let (what, body) = subject_and_body(node, fields)?;
        let (http_method, path) = match text("request")? {
            None => ("POST", policy.mcp_path()),
            Some(request) => (request.split_once(' ').filter(|(_, path)| path.starts_with('/')))
                .ok_or_else(|| node.problem("request must read like \"GET /api/search\""))?,
        };
        let sender = Sender::read(fields, policy, roster)?;
        let outcomes: Vec<_> = [ALLOWED]
            .into_iter()
            .chain(Reason::ALL.iter().map(|reason| reason.code()))
            .map(|code| (code, code))
            .collect();
        let total = fields.read("total", Money::read)?;
        let of_total = total.map(|total| format!(" of {total}")).unwrap_or_default();
        let case = Self {
            name: text("name")?
                .map_or_else(|| format!("{}: {what}{of_total}", sender.name), str::to_owned),
            sender,
            http_method: http_method.to_owned(),
            url: format!("https://gate.example{path}"),
            body,
            total,
            expect: fields.need("expect")?.choice(&outcomes)?,
        };
        if case.request().is_ok_and(|request| policy.is_for_the_gate(&request)) {
            return Err(
                node.problem("the gate answers this path itself, so no caller's rules apply")
            );
        }
        let is_about_total = [Reason::OrderTooLarge, Reason::BudgetExceeded]
            .map(Reason::code)
            .contains(&case.expect);
        match fields.get("total") {
            Some(total) if !case.request().is_ok_and(|it| policy.is_completion(&it)) => Err(total
                .problem("total goes with a call that completes a checkout, and the policy's checkout does not name this one")),
            None if is_about_total => Err(node.problem(format!(
                "a case that expects {} needs the shop's total beside expect, as in \"total\": \"499.99 USD\"",
                case.expect
            ))),
            _ => Ok(case),
        }
    }

    /// A GET or a HEAD reaches a gate with no body, whatever its sender meant.
    fn loses_its_body(&self) -> bool {
        !self.body.is_empty() && matches!(&*self.http_method.to_ascii_uppercase(), "GET" | "HEAD")
    }

    fn request(&self) -> Result<Request<'_>, Refusal> {
        let body = if self.loses_its_body() { "" } else { &self.body };
        let headers = (!body.is_empty()).then_some(("content-type", "application/json"));
        Request::new(&self.http_method, &self.url, headers.into_iter().collect(), body.as_bytes())
    }

    fn decide(&self, policy: &Policy) -> Result<(), Refusal> {
        let (caller, request) = (self.sender.caller(), self.request()?);
        if policy.is_public(&request) {
            return Ok(());
        }
        let limit = policy.limits().max_body_bytes;
        if request.body.len() as u64 > limit {
            let why = format!("The body may hold {limit} bytes.");
            return Err(Refusal::new(Reason::RequestTooLarge, why));
        }
        self.sender.refusal.clone().map_or(Ok(()), Err)?;
        policy.decide_for(caller, &request)?;
        let order = self.total.zip(policy.rules_for(caller));
        order.map_or(Ok(()), |(total, rules)| rules.spending().check(total))
    }
}

/// What the case is about, and the body that it sends. Numbers keep every digit.
fn subject_and_body<'a>(node: Node<'a>, fields: Fields<'a>) -> Result<(&'a str, String), Problem> {
    let text = |name| fields.read(name, Node::text);
    let json_or = |name, absent: &str| {
        fields.read(name, Node::to_json_text).map(|json| json.unwrap_or_else(|| absent.to_owned()))
    };
    let refuse = |name, why: &str| fields.get(name).map_or(Ok(()), |node| Err(node.problem(why)));
    let rpc = |method: &str, params: &str| {
        format!(r#"{{"jsonrpc":"2.0","id":1,"method":{},"params":{params}}}"#, Value::from(method))
    };
    match (text("tool")?, text("method")?, text("request")?) {
        (Some(tool), None, _) => {
            refuse("params", "params goes with method; a tool takes arguments")?;
            let params = format!(
                r#"{{"name":{},"arguments":{}}}"#,
                Value::from(tool),
                json_or("arguments", "{}")?
            );
            Ok((tool, rpc("tools/call", &params)))
        }
        (None, Some(method), _) => {
            refuse("arguments", "arguments goes with tool or request; a method takes params")?;
            Ok((method, rpc(method, &json_or("params", "{}")?)))
        }
        (None, None, Some(request)) => {
            refuse("params", "params goes with method; a request's body is its arguments")?;
            Ok((request, json_or("arguments", "")?))
        }
        _ => Err(node.problem("a case needs one of tool, method and request")),
    }
}

pub fn run(policy: &Policy, roster: &Roster, cases: &[Case], strict: bool, out: Output) -> Verdict {
    let (mut lines, mut results, mut failed) = (Vec::new(), Vec::new(), 0);
    for case in cases {
        let refusal = case.decide(policy).err();
        let got = refusal.as_ref().map_or(ALLOWED, |refusal| refusal.reason().code());
        lines.push(if got == case.expect {
            labelled(GREEN, "ok", &format!("{} is {got}", case.name))
        } else {
            failed += 1;
            let got = refusal.as_ref().map_or(ALLOWED.to_owned(), ToString::to_string);
            labelled(RED, "FAILED", &format!("{}: expected {}, got {got}", case.name, case.expect))
        });
        results.push(json!({ "name": case.name, "ok": got == case.expect, "expected": case.expect, "got": got }));
    }
    let notes: BTreeSet<_> = cases.iter().filter_map(|case| case.sender.guess.as_deref()).collect();
    lines.extend(notes.iter().map(|note| labelled(YELLOW, "note", note)));
    let warnings = warnings(policy, roster, cases, strict);
    lines.extend(warnings.iter().map(|warning| labelled(YELLOW, "warning", warning)));
    let passed = cases.len() - failed;
    lines.push(format!("{passed} passed, {failed} failed"));
    let fails_strict = strict && !warnings.is_empty();
    if fails_strict {
        lines.push(labelled(RED, "error", "--strict allows no warning"));
    }
    let ok = failed == 0 && !fails_strict;
    out.print(&json!({ "ok": ok, "passed": passed, "failed": failed, "cases": results, "notes": notes, "warnings": warnings }), lines);
    ok.into()
}

fn warnings(policy: &Policy, roster: &Roster, cases: &[Case], strict: bool) -> Vec<String> {
    let mut warnings =
        if strict { [policy.warnings(), roster.warnings.clone()].concat() } else { Vec::new() };
    if policy.is_observing() {
        warnings.push(OBSERVING.to_owned());
    }
    for case in cases.iter().filter(|case| case.loses_its_body()) {
        warnings.push(format!(
            "The case {} ran without its arguments, since a GET or a HEAD has no body.",
            quote(&case.name)
        ));
    }
    warnings
}
