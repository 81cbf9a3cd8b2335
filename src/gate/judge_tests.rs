//! The judgement, case by case.

use serde_json::{Value, json};

use super::*;
use crate::control::Blocks;
use crate::control::protocol::Block;
use crate::http::Headers;
use crate::identity::Rejection;
use crate::json::scan::BYTES_READ;
use crate::routing::Deployment;

const KEY_HOLDER: Option<&str> = Some("partner");

fn policy(more: Value) -> Policy {
    let mut policy = json!({
        "directory": [{ "agentId": "partner", "apiKeys": [crate::directory::api_key_hash("k")] }],
        "mcpPaths": ["/mcp"],
        "routes": [{ "method": "POST", "path": "/buy", "tool": "buy" }],
        "defaultPolicy": {
            "allowTools": ["search", "buy"],
            "argumentRules": [{ "tool": "buy", "pointer": "/total", "max": 200 }],
        },
        "agents": [{ "agentId": "banned", "deny": true }],
    });
    policy.as_object_mut().unwrap().extend(more.as_object().unwrap().clone());
    Policy::parse(policy.to_string()).unwrap()
}

fn call(tool: &str, arguments: Value) -> Value {
    let params = json!({ "name": tool, "arguments": arguments });
    json!({ "jsonrpc": "2.0", "id": 1, "method": "tools/call", "params": params })
}

#[derive(Default)]
struct Case {
    agent: Option<&'static str>,
    /// The agent of a token that comes with the key.
    beside: Option<&'static str>,
    is_rejected: bool,
    path: Option<&'static str>,
    body: Value,
    fault: Option<BodyFault>,
    blocked_tool: Option<&'static str>,
}

impl Case {
    /// What refuses the caller, what refuses its calls, what refuses in every mode, and the cost.
    fn judge(&self, policy: &Policy) -> String {
        let (url, body) =
            (format!("https://g.example{}", self.path.unwrap_or("/mcp")), self.body.to_string());
        let headers: Headers<'_> = [("content-type", "application/json")].into_iter().collect();
        let request = Request::new("POST", &url, headers, body.as_bytes()).unwrap();
        let request = &Request { body_fault: self.fault, ..request };
        let caller = if self.is_rejected {
            let agents = self.agent.iter().map(|id| id.to_string()).collect();
            Err(Box::new(Rejection { agents, ..Reason::TokenInvalid.because("").into() }))
        } else {
            Ok(Principal::of_key(self.agent, self.beside))
        };
        let blocks = blocks_on(self.blocked_tool);
        let routed = &policy.routing.read(request, Deployment::default());
        let blocks = Some(&blocks);
        let facts =
            Facts { request, routed, caller, damage: None, extracted: None, blocks, now_ms: 0 };
        let denied_agents = &DeniedAgents::read("rogue", policy);
        let Judgement { intent, soft, hard } =
            Judge { policy, denied_agents, session_key: None, deployment: Deployment::default() }
                .judge(&facts);
        let code = |refusal: Option<&Refusal>| refusal.map_or("-", |it| it.reason().code());
        let calls = soft.as_ref().ok().and_then(|it| it.permission.as_ref().err());
        let cost = intent.map_or(0, |intent| intent.cost());
        format!(
            "{} {} {} {cost}",
            code(soft.as_ref().err()),
            code(calls),
            code(hard.as_ref().err())
        )
    }
}

fn blocks_on(tool: Option<&str>) -> Blocks {
    let block =
        |tool| json!({ "agentId": null, "tool": tool, "by": "ops", "at": 0, "until": null });
    Blocks::new(&serde_json::from_value::<Vec<Block>>(Value::from_iter(tool.map(block))).unwrap())
}

#[test]
fn each_refusal_is_of_the_caller_or_of_its_calls_and_is_soft_or_hard() {
    let calling = |tool| Case {
        agent: KEY_HOLDER,
        body: call(tool, json!({ "total": 1 })),
        ..Case::default()
    };
    let both = |total: u32| {
        let mut body = call("buy", json!({ "total": 1 }));
        body["total"] = total.into();
        Case { path: Some("/buy"), body, ..calling("") }
    };
    let blocked = |case| Case { blocked_tool: Some("buy"), ..case };
    let rejected = |case| Case { is_rejected: true, ..case };
    let too_large = |case| Case { fault: Some(BodyFault::TooLarge), ..case };
    let table = [
        (calling("search"), "- - - 1"),
        (calling("refund"), "- tool_denied - 1"),
        (
            Case {
                body: json!([call("search", json!({})), call("buy", json!({}))]),
                ..calling("")
            },
            "- tool_denied - 2",
        ),
        (Case { body: json!([]), ..calling("") }, "- request_malformed - 0"),
        (both(200), "- - - 1"),
        (both(9999), "- tool_denied - 1"),
        (Case { agent: None, ..calling("search") }, "missing_signature_headers - - 0"),
        (rejected(calling("search")), "token_invalid - - 0"),
        (too_large(calling("search")), "request_too_large - - 0"),
        (
            Case { fault: Some(BodyFault::Incomplete), ..calling("search") },
            "request_malformed - request_malformed 0",
        ),
        (Case { agent: Some("banned"), ..calling("search") }, "agent_denied - - 0"),
        (Case { beside: Some("banned"), ..calling("search") }, "agent_denied - - 0"),
        (Case { agent: Some("rogue"), ..calling("search") }, "agent_denied - agent_denied 0"),
        (Case { beside: Some("rogue"), ..calling("search") }, "agent_denied - agent_denied 0"),
        (
            rejected(Case { agent: Some("rogue"), ..calling("search") }),
            "token_invalid - agent_denied 0",
        ),
        (
            too_large(Case { agent: Some("rogue"), ..calling("search") }),
            "request_too_large - agent_denied 0",
        ),
        (blocked(calling("search")), "- - - 1"),
        (blocked(calling("refund")), "- tool_denied - 1"),
        (blocked(calling("buy")), "- tool_denied tool_denied 1"),
        (blocked(rejected(calling("buy"))), "token_invalid - tool_denied 1"),
        (blocked(too_large(calling("search"))), "request_too_large - request_too_large 0"),
    ];
    let policy = policy(json!({}));
    for (row, (case, expected)) in table.iter().enumerate() {
        assert_eq!(case.judge(&policy), *expected, "row {row}");
    }
}

#[test]
fn a_body_is_passed_over_twice_however_many_rules_and_clients_ask_about_it() {
    let passes = |rules: usize, clients: usize| {
        let rules = |max: usize| -> Vec<_> {
            let rule = |n| json!({ "tool": "buy", "pointer": format!("/a/*/n{n}"), "optional": true, "max": max });
            (0..rules).map(rule).collect()
        };
        let issuer = "https://login.example";
        let entry = |n: usize| json!({ "agentId": n.to_string(), "oauth": { "issuer": issuer, "clientIds": [n.to_string()] } });
        let own = |n: usize| json!({ "agentId": n.to_string(), "argumentRules": rules(n) });
        let policy = policy(json!({
            "oauth": { "resource": "https://g.example/mcp", "issuers": [{ "issuer": issuer }] },
            "directory": Value::from_iter((0..clients).map(entry)),
            "agents": Value::from_iter((0..clients).map(own)),
            "anonymous": { "argumentRules": rules(0) },
        }));
        let body = call("buy", json!({ "a": [{ "pad": "x".repeat(100_000), "n0": 9999 }] }));
        BYTES_READ.set(0);
        assert_eq!(Case { body, ..Case::default() }.judge(&policy), "- tool_denied - 1");
        BYTES_READ.get() / 100_000
    };
    assert_eq!([passes(1, 1), passes(4, 100), passes(40, 50)], [2, 2, 2]);
}
