//! What a policy decides about a call.

use crate::common::{URL, code};
use serde_json::{Value, json};
use webmcp_gate::http::Headers;
use webmcp_gate::mcp::ToolExtractor;
use webmcp_gate::platform::Platform;
use webmcp_gate::{Authenticator, Policy, Refusal, Request};

fn verdict(policy: &Value, agent: &str, method: &str, params: &str) -> &'static str {
    let body = format!(r#"{{"jsonrpc":"2.0","id":1,"method":"{method}","params":{params}}}"#);
    let request = Request::new("POST", URL, Headers::default(), body.as_bytes()).unwrap();
    code(Policy::parse(policy.to_string()).unwrap().decide(Some(agent), &request))
}

#[test]
fn an_agents_own_lists_replace_the_default_ones() {
    let policy = json!({
        "directory": [{ "url": "https://list.example/agents" }],
        "defaultPolicy": { "allowTools": ["search"], "denyTools": ["admin_*"] },
        "agents": [
            { "agentId": "plain", "verify": { "nonce": "optional" } },
            { "agentId": "buyer", "allowTools": ["checkout", "admin_stats"] },
            { "agentId": "most", "denyTools": ["checkout"] },
            { "agentId": "torn", "allowTools": "*", "denyTools": ["search"] },
            { "agentId": "none", "allowTools": [] },
        ],
    });
    for (agent, expected) in [
        ("unlisted", vec!["search"]),
        ("plain", vec!["search"]),
        ("buyer", vec!["checkout", "admin_stats"]),
        ("most", vec!["search", "admin_stats"]),
        ("torn", vec!["checkout", "admin_stats"]),
        ("none", vec![]),
    ] {
        let allowed = |tool: &&str| {
            verdict(&policy, agent, "tools/call", &json!({ "name": tool }).to_string()) == "allowed"
        };
        assert_eq!(
            ["search", "checkout", "admin_stats"].into_iter().filter(allowed).collect::<Vec<_>>(),
            expected,
            "{agent}"
        );
    }
}

#[test]
fn argument_rules_deny_whatever_is_missing_mistyped_or_outside() {
    for (rule, allowed, denied) in [
        (
            json!({ "pointer": "/a", "min": 0, "max": 200 }),
            vec!["200", "2e2", "200.000", "0", "0.1", "199.99999999999997"],
            vec![
                "200.01",
                "1e3",
                "-1",
                "200.00000000000000000001",
                "-1e-999",
                "\"5\"",
                "null",
                "[5]",
                "true",
            ],
        ),
        (
            json!({ "pointer": "/a", "oneOf": ["EUR", 9_007_199_254_740_992_u64, true] }),
            vec!["\"\\u0045UR\"", "true", "9007199254740992"],
            vec!["\"eur\"", "9007199254740993", "\"true\"", "[\"EUR\"]"],
        ),
        (
            json!({ "pointer": "/a", "pattern": "tea|[0-9]+" }),
            vec!["\"tea\"", "\"12\""],
            vec!["\"teapot\"", "\"x12\"", "\"tea\\n\"", "12"],
        ),
        (
            json!({ "pointer": "/a", "maxLength": 2 }),
            vec!["\"éé\"", "[1,2]"],
            vec!["\"abc\"", "[1,2,3]", "1", "{}"],
        ),
        (
            json!({ "pointer": "/a/0/b~1c", "max": 1 }),
            vec![r#"[{"b/c":1}]"#],
            vec![
                "[]",
                r#"[{}]"#,
                r#"[{"b/c":2}]"#,
                r#"[{"b/c":1,"B/C":9}]"#,
                r#"[{"b/c":1,"b/c\u0000":9}]"#,
            ],
        ),
    ] {
        let mut rule = rule;
        rule["tool"] = "checkout".into();
        let policy = json!({ "defaultPolicy": { "argumentRules": [rule] } });
        let with = |tool: &str, value: &str| {
            verdict(
                &policy,
                "a",
                "tools/call",
                &format!(r#"{{"name":"{tool}","arguments":{{"a":{value}}}}}"#),
            )
        };
        for value in allowed {
            assert_eq!(with("checkout", value), "allowed", "{rule}: {value}");
        }
        for value in denied {
            assert_eq!(
                [with("checkout", value), with("Checkout", value), with("search", value)],
                ["tool_denied", "tool_denied", "allowed"],
                "{rule}: {value}"
            );
        }
        assert_eq!(verdict(&policy, "a", "tools/call", r#"{"name":"checkout"}"#), "tool_denied");
    }
}

/// Each way in which a request can name the resource `uri`.
fn resource_verdicts(rules: &Value, uri: &str) -> [&'static str; 4] {
    [
        ("resources/read", json!({ "uri": uri })),
        ("resources/subscribe", json!({ "uri": uri })),
        ("subscriptions/listen", json!({ "notifications": { "resourceSubscriptions": [uri] } })),
        ("completion/complete", json!({ "ref": { "type": "ref/resource", "uri": uri } })),
    ]
    .map(|(method, params)| {
        verdict(&json!({ "defaultPolicy": rules }), "a", method, &params.to_string())
    })
}

#[test]
fn no_spelling_of_a_uri_slips_past_an_allow_list() {
    let rules = json!({ "allowResources": ["file:///public/*", "doc://*.md", "shop://find?q=*"] });
    for uri in
        ["file:///public/a%20b", "file:///public/a..b?v=1", "doc://guide.md", "shop://find?q=tea"]
    {
        assert_eq!(resource_verdicts(&rules, uri), ["allowed"; 4], "{uri}");
    }
    for tail in [
        "../x",
        "%2e%2E/x",
        ".%2e%2fx",
        "%252e%252e/x",
        "..\\x",
        "..%5cx",
        ".\t./x",
        "..;/x",
        "%c0%ae%c0%ae/x",
        "a%00",
        "a/..",
    ] {
        assert_eq!(
            resource_verdicts(&rules, &format!("file:///public/{tail}")),
            ["method_denied"; 4],
            "{tail}"
        );
    }
    for uri in ["file:///private/a", "doc://secret?.md", "doc://secret#.md"] {
        assert_eq!(resource_verdicts(&rules, uri), ["method_denied"; 4], "{uri}");
    }
}

#[test]
fn no_spelling_of_a_uri_slips_past_a_deny_list() {
    let rules = json!({ "denyResources": ["file:///secret/*", "file:///keys.txt"] });
    assert_eq!(resource_verdicts(&rules, "file:///public/a"), ["allowed"; 4]);
    for uri in [
        "FILE:///Secret/a",
        "file:///%73ecret/a",
        "file:////secret//a",
        "file:/secret/a",
        "file://localhost/secret/a",
        "file:///x/../secret/a",
        "file:///./secret/a",
        " file:///secret/a",
        "file:///keys.txt?x",
        "file:///keys.txt#x",
        "file:///keys.txt/",
    ] {
        assert_eq!(resource_verdicts(&rules, uri), ["method_denied"; 4], "{uri}");
    }
}

#[test]
fn under_allow_tools_resources_and_prompts_are_closed_until_opened() {
    for (rules, resources, prompts) in [
        (json!({ "allowTools": "*" }), "method_denied", "method_denied"),
        (json!({ "allowTools": "*", "allowMethods": "*" }), "method_denied", "method_denied"),
        (json!({ "allowTools": [], "allowResources": "*" }), "allowed", "method_denied"),
        (json!({ "allowTools": [], "denyPrompts": ["other"] }), "method_denied", "allowed"),
        (json!({ "denyTools": ["checkout"] }), "allowed", "allowed"),
    ] {
        assert_eq!(resource_verdicts(&rules, "shop://a"), [resources; 4], "{rules}");
        let policy = json!({ "defaultPolicy": rules });
        assert_eq!(verdict(&policy, "a", "prompts/get", r#"{"name":"p"}"#), prompts);
        assert_eq!(
            verdict(
                &policy,
                "a",
                "completion/complete",
                r#"{"ref":{"type":"ref/prompt","name":"p"}}"#
            ),
            prompts
        );
    }
}

#[test]
fn allow_methods_never_opens_another_spelling_of_a_checked_method() {
    let policy = json!({ "defaultPolicy": { "allowTools": ["search"], "allowMethods": "*" } });
    assert_eq!(verdict(&policy, "a", "shop/hours", "{}"), "allowed");
    assert_eq!(verdict(&policy, "a", "Tools/Call", r#"{"name":"checkout"}"#), "method_denied");
}

#[test]
fn mcp_paths_keeps_json_rpc_off_every_other_path() {
    let policy = json!({ "defaultPolicy": { "allowTools": [] }, "mcpPaths": ["/rpc"], "publicPaths": ["/r*"] });
    let policy = Policy::parse(policy.to_string()).unwrap();
    let post = |path: &str, method: &str| {
        let (url, body) = (
            format!("https://gate.example{path}"),
            json!({ "jsonrpc": "2.0", "id": 1, "method": method }).to_string(),
        );
        code(policy.decide(
            Some("a"),
            &Request::new("POST", &url, Headers::default(), body.as_bytes()).unwrap(),
        ))
    };
    assert_eq!(
        [post("/rpc", "ping"), post("/rpc", "other"), post("/mcp", "ping")],
        ["allowed", "method_denied", "method_denied"]
    );
}

/// Reads `/do/NAME` as a call to the tool `NAME`.
struct ByPath;

impl ToolExtractor for ByPath {
    fn tools(&self, request: &Request) -> Result<Option<Vec<String>>, Refusal> {
        Ok(request.target.path.strip_prefix("/do/").map(|tool| vec![tool.to_owned()]))
    }
}

#[test]
fn an_extractors_tools_meet_the_same_lists() {
    let policy = Policy::parse(r#"{ "anonymous": { "allowTools": ["search"] } }"#).unwrap();
    let gate = Authenticator::builder(policy, Platform::offline(0))
        .tool_extractor(ByPath)
        .build()
        .unwrap();
    let post = |path: &str| {
        let url = format!("https://gate.example{path}");
        code(crate::common::decide(
            &gate,
            &Request::new("POST", &url, Headers::default(), &[]).unwrap(),
        ))
    };
    assert_eq!(
        [post("/do/search"), post("/do/checkout"), post("/other")],
        ["allowed", "tool_denied", "method_denied"]
    );
}

#[test]
fn a_refusal_advises_the_list_that_caused_it() {
    let rules = json!({ "allowTools": "get_*", "denyTools": ["get_secret", "refund"], "denyResources": "a://b" });
    let policy = Policy::parse(json!({ "defaultPolicy": rules }).to_string()).unwrap();
    for (method, params, advice) in [
        ("tools/call", json!({ "name": "get_secret" }), "take it out of denyTools."),
        ("tools/call", json!({ "name": "refund" }), "move it from denyTools to allowTools."),
        ("tools/call", json!({ "name": "checkout" }), "allow it with allowTools."),
        ("resources/read", json!({ "uri": "a://b" }), "take it out of denyResources."),
        ("resources/read", json!({ "uri": "a://c/../d" }), "or control characters."),
        ("prompts/get", json!({ "name": "p" }), "allow it with allowPrompts."),
    ] {
        let body =
            json!({ "jsonrpc": "2.0", "id": 1, "method": method, "params": params }).to_string();
        let request = Request::new("POST", URL, Headers::default(), body.as_bytes()).unwrap();
        let refusal = policy.decide(Some("a"), &request).unwrap_err();
        assert!(refusal.detail().ends_with(advice), "{refusal}");
    }
}
