//! What the audit line says of a request: its ids, the rule that refused it, and every tool.

use std::collections::HashSet;

use serde_json::{Value, json};
use webmcp_gate::http::Headers;
use webmcp_gate::{Authenticator, Outcome, Request};

use crate::common::calls::{Call, hash_of};
use crate::common::run;
use crate::common::stores::Stores;

fn policy() -> Value {
    let agent = |id: &str| json!({ "agentId": id, "apiKeys": [hash_of(&format!("wmg_{id}"))] });
    json!({
        "directory": [agent("plain"), agent("own"), agent("banned"), agent("heir"), agent("slow"), agent("gone"),
            { "agentId": "tiered", "apiKeys": [hash_of("wmg_tiered")], "tier": "a/b~" }],
        "exactlyOnceTools": ["refund"],
        "defaultPolicy": {
            "allowTools": ["*"],
            "denyTools": ["wipe_*", "admin"],
            "argumentRules": [
                { "tool": "buy", "pointer": "/n", "optional": true, "max": 5 },
                { "tool": "buy", "pointer": "/tip", "optional": true, "max": 1 },
            ],
            "quotas": [{ "tools": "other", "limit": 9, "per": "1h" }, { "tools": "rare", "limit": 1, "per": "1h" }],
        },
        "tiers": { "a/b~": { "allowTools": [] } },
        "agents": [
            { "agentId": "banned", "deny": true },
            { "agentId": "own", "allowTools": ["search", "void"], "exactlyOnceTools": "void" },
            { "agentId": "heir", "allowMethods": ["shop/hours"] },
            { "agentId": "slow", "rateLimiter": "SLOW" },
        ],
        "anonymous": { "allowTools": ["search"] },
        "publicPaths": ["/page"],
    })
}

fn gate(policy: &Value) -> Authenticator {
    let stores = Stores::default();
    let builder = stores.with_ledger(policy).rate_limiter("SLOW", stores.limiter("SLOW", 0));
    builder.deny_agents("gone").try_build().unwrap()
}

fn with_params(params: Value) -> Call {
    Call::post(
        "/mcp",
        json!({ "jsonrpc": "2.0", "id": 1, "method": "tools/call", "params": params }),
    )
}

#[test]
fn each_refusal_points_to_the_rule_that_made_it() {
    let (policy, buy) =
        (policy(), |arguments| with_params(json!({ "name": "buy", "arguments": arguments })));
    let gate = gate(&policy);
    assert_eq!(Call::tool("rare").keyed("wmg_plain").code(&gate), "forwarded");
    for (agent, call, rule) in [
        ("plain", Call::tool("Admin"), "/defaultPolicy/denyTools/1"),
        ("heir", Call::tool("admin"), "/defaultPolicy/denyTools/1"),
        ("own", Call::tool("admin"), "/agents/1/allowTools"),
        ("heir", buy(json!({ "n": 6 })), "/defaultPolicy/argumentRules/0"),
        ("heir", buy(json!({ "n": 5, "tip": 2 })), "/defaultPolicy/argumentRules/1"),
        ("heir", Call::method("shop/open"), "/agents/2/allowMethods"),
        ("plain", Call::tool("rare"), "/defaultPolicy/quotas/1"),
        ("heir", Call::batch(&["rare", "rare"]), "/defaultPolicy/quotas/1"),
        ("plain", Call::tool("refund"), "/exactlyOnceTools"),
        ("own", Call::tool("void"), "/agents/1/exactlyOnceTools"),
        ("banned", Call::tool("search"), "/agents/0/deny"),
        ("slow", Call::tool("search"), "/agents/3/rateLimiter"),
        ("tiered", Call::tool("search"), "/tiers/a~1b~0/allowTools"),
        ("gone", Call::tool("search"), "DENY_AGENTS"),
    ] {
        assert_eq!(call.keyed(&format!("wmg_{agent}")).send(&gate).line["rule"], rule);
        assert!(!rule.starts_with('/') || policy.pointer(rule).is_some(), "{rule}");
    }
    assert_eq!(Call::tool("buy").send(&gate).line["rule"], "/anonymous/allowTools");
    assert_eq!(Call::tool("search").send(&gate).line.get("rule"), None);
}

#[test]
fn the_caller_the_origin_and_the_log_get_one_id_that_no_caller_chooses() {
    let (gate, mut seen) = (gate(&policy()), HashSet::new());
    for call in [Call::tool("search"), Call::post("/page", "")].iter().cycle().take(200) {
        let sent = call.clone().header("gate-request-id", "mine").send(&gate);
        let id = sent.header("gate-request-id").unwrap();
        assert!(
            id.len() == 16 && sent.line["requestId"] == id && seen.insert(id.to_owned()),
            "{id}"
        );
    }
    let request = Request::new("PUT", "https://gate.example/x", Headers::default(), b"x").unwrap();
    let decision = run(gate.authenticate(&request));
    let Outcome::Refuse(refusal) = decision.outcome else { panic!("it was not refused") };
    let response = gate.response(&refusal, &request);
    assert_eq!(response.header("gate-request-id").unwrap(), decision.audit.request_id);
    let body: Value = serde_json::from_slice(&response.body).unwrap();
    assert_eq!(body["requestId"], decision.audit.request_id);
    assert!(response.header("access-control-expose-headers").unwrap().contains("Gate-Request-Id"));
}

#[test]
fn the_trace_is_read_from_the_header_or_the_message_if_it_is_well_formed() {
    let (gate, trace) = (gate(&policy()), "4bf92f3577b34da6a3ce929d0e0e4736");
    for (parent, is_read) in [
        (format!("00-{trace}-00f067aa0ba902b7-01"), true),
        (format!("01-{trace}-00f067aa0ba902b7-01-more"), true),
        (format!("00-{trace}-00f067aa0ba902b7-01-more"), false),
        (format!("ff-{trace}-00f067aa0ba902b7-01"), false),
        (format!("00-{trace}-0000000000000000-01"), false),
        (format!("00-{}-00f067aa0ba902b7-01", "0".repeat(32)), false),
        (format!("00-{}\"-00f067aa0ba902b7-01", &trace[1..]), false),
        (trace.to_owned(), false),
    ] {
        let in_body = with_params(json!({ "name": "search", "_meta": { "traceparent": parent } }));
        for call in [Call::tool("search").header("traceparent", &parent), in_body] {
            assert_eq!(
                call.send(&gate).line["traceId"].as_str(),
                is_read.then_some(trace),
                "{parent}"
            );
        }
    }
}

#[test]
fn every_tool_that_ran_is_in_the_line_beyond_doubt() {
    let long: Vec<_> = (0..99).map(|n| format!("{n:x<256}")).chain(["checkout".into()]).collect();
    let long: Vec<_> = long.iter().map(String::as_str).collect();
    let observing = gate(&json!({ "directory": [], "mode": "observe" }));
    for tools in [&long[..], &["a,b"], &["a", "b"], &["a", "a"]] {
        for sent in [
            Call::batch(tools).keyed("wmg_plain").send(&gate(&policy())),
            Call::batch(tools).send(&observing),
        ] {
            assert_eq!((sent.code(), &sent.line["tools"]), ("forwarded", &json!(tools)));
        }
    }
    let line = Call::tool("search").send(&observing).line;
    assert_eq!((&line["tool"], line.get("tools")), (&json!("search"), None));
}

#[test]
fn a_refused_batch_cannot_fill_the_log_and_the_verdict_comes_before_the_list() {
    let gate = gate(&policy());
    let junk = "\u{1}".repeat(250);
    let line = Call::batch(&[junk.as_str(); 100]).send(&gate).line;
    assert!(line["reason"] == "tool_denied" && line.to_string().len() < 20 << 10);
    assert_eq!(line["moreTools"], 100 - line["tools"].as_array().unwrap().len());

    let call = Call::batch(&["search", "search"]);
    let request =
        Request::new("POST", "https://gate.example/mcp", Headers::of(&call.headers), &call.body);
    let line = run(gate.authenticate(&request.unwrap())).audit.line(200);
    assert!(line.ends_with(r#""reason":null,"tools":["search","search"],"status":200}"#), "{line}");
}
