//! The cases that `policy test` runs.

use std::path::Path;

use anyhow::Result;
use serde_json::{Value, json};
use webmcp_gate::http::Headers;
use webmcp_gate::jsonc::{self, Node, Problem};
use webmcp_gate::{Policy, Reason, Request};

use crate::input;
use crate::output::{GREEN, Output, RED, Verdict, labelled};

const ALLOWED: &str = "allowed";

struct Case {
    name: String,
    agent: Option<String>,
    http_method: String,
    url: String,
    body: String,
    expect: &'static str,
}

impl Case {
    fn read(node: Node<'_>, mcp_path: &str) -> Result<Self, Problem> {
        let fields = node.fields(&[
            "name",
            "agent",
            "tool",
            "arguments",
            "method",
            "params",
            "request",
            "expect",
        ])?;
        let text = |name| fields.read(name, Node::text);
        let json = |name| fields.read(name, Node::to_json);
        let rpc = |method: &str, params: Value| {
            json!({ "jsonrpc": "2.0", "id": 1, "method": method, "params": params }).to_string()
        };
        let (what, body) = match (text("tool")?, text("method")?, text("request")?) {
            (Some(tool), None, _) => (
                tool,
                rpc(
                    "tools/call",
                    json!({ "name": tool, "arguments": json("arguments")?.unwrap_or(json!({})) }),
                ),
            ),
            (None, Some(method), _) => (method, rpc(method, json("params")?.unwrap_or(json!({})))),
            (None, None, Some(request)) => {
                (request, json("arguments")?.map(|body| body.to_string()).unwrap_or_default())
            }
            _ => return Err(node.problem("a case needs one of tool, method and request")),
        };
        let (http_method, path) = match text("request")? {
            None => ("POST", mcp_path),
            Some(request) => (request.split_once(' ').filter(|(_, path)| path.starts_with('/')))
                .ok_or_else(|| node.problem("request must read like \"GET /api/search\""))?,
        };
        let is_unsigned = json("agent")?.is_none_or(|agent| agent.is_null());
        let agent = if is_unsigned { None } else { text("agent")? };
        let outcomes: Vec<_> = [ALLOWED]
            .into_iter()
            .chain(Reason::ALL.iter().map(|reason| reason.code()))
            .map(|code| (code, code))
            .collect();
        Ok(Self {
            name: text("name")?.map_or_else(
                || format!("{}: {what}", agent.unwrap_or("(unsigned)")),
                str::to_owned,
            ),
            agent: agent.map(str::to_owned),
            http_method: http_method.to_owned(),
            url: format!("https://gate.example{path}"),
            body,
            expect: fields.need("expect")?.choice(&outcomes)?,
        })
    }
}

pub fn run(policy: &Policy, file: &Path, out: Output) -> Result<Verdict> {
    let cases = jsonc::parse(&input::bytes(file)?, |top| match top.list()? {
        cases if cases.is_empty() => Err(top.problem("there are no cases")),
        cases => cases
            .into_iter()
            .map(|case| Case::read(case, policy.mcp_path()))
            .collect::<Result<Vec<_>, _>>(),
    });
    let cases = match cases {
        Ok(cases) => cases,
        Err(problem) => return Ok(crate::policy::report(file, &problem, out)),
    };
    let (mut lines, mut results, mut failed) = (Vec::new(), Vec::new(), 0);
    for case in &cases {
        let request =
            Request::new(&case.http_method, &case.url, Headers::default(), case.body.as_bytes());
        let refusal =
            request.and_then(|request| policy.decide(case.agent.as_deref(), &request)).err();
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
    let passed = cases.len() - failed;
    lines.push(format!("{passed} passed, {failed} failed"));
    out.print(
        &json!({ "ok": failed == 0, "passed": passed, "failed": failed, "cases": results }),
        lines,
    );
    Ok((failed == 0).into())
}
