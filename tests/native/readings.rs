//! Every reading is checked: a request with two meanings or two credentials passes only if both do.
//! tests/origins/spellings.test.js holds the same against Express and the official SDK.

use serde_json::{Value, json};
use webmcp_gate::http::Headers;
use webmcp_gate::policy::{Auth, Caller};
use webmcp_gate::{Policy, Request};

use crate::common::calls::{Call, hash_of, tool_call};
use crate::common::stores::Stores;
use crate::common::{Key, NOW, URL, code};

const ISSUER: &str = "https://login.example";

#[test]
fn a_route_s_body_that_is_json_rpc_too_is_checked_as_both_and_counted_once() {
    let rules = json!({
        "argumentRules": [{ "tool": "buy", "pointer": "/total", "max": 200 }],
        "quotas": [{ "tools": ["buy"], "limit": 2, "per": "1h" }],
    });
    let policy = json!({ "routes": [{ "method": "POST", "path": "/buy", "tool": "buy" }], "defaultPolicy": rules,
        "directory": [{ "agentId": "a", "apiKeys": [hash_of("k")] }] });
    let gate = Stores::default().with_kv(&policy).try_build().unwrap();
    let body = |inner: u32, outer: u32| {
        let mut body = tool_call("buy");
        (body["params"]["arguments"], body["total"]) = (json!({ "total": inner }), outer.into());
        body
    };
    let send = |path, body: Value| Call::post(path, body).keyed("k").code(&gate);
    assert_eq!(send("/buy", body(1, 9999)), "tool_denied");
    assert_eq!(send("/buy", body(9999, 1)), "tool_denied");
    assert_eq!(send("/buy", json!([body(1, 1)])), "tool_denied");
    assert_eq!(send("/buy?total=9999", body(1, 1)), "tool_denied");
    let mut unversioned = body(9999, 1);
    unversioned.as_object_mut().unwrap().remove("jsonrpc");
    assert_eq!(send("/buy", unversioned), "request_malformed");
    assert_eq!(
        [(); 3].map(|()| send("/buy", body(1, 1))),
        ["forwarded", "forwarded", "rate_limited"]
    );
}

#[test]
fn an_exactly_once_call_spends_the_nonce_of_every_signature() {
    let (first, second) = (Key::new(1), Key::new(2));
    let entry = |id: &str, once: &[&str]| json!({ "agentId": id, "verify": { "nonce": "ignore" }, "exactlyOnceTools": once });
    let one_agent = json!({
        "directory": [{ "agentId": "a", "keys": [first.jwk(), second.jwk()] }],
        "agents": [entry("a", &["buy"])],
    });
    let two_agents = json!({
        "directory": [{ "agentId": "a", "keys": [first.jwk()] }, { "agentId": "b", "keys": [second.jwk()] }],
        "agents": [entry("a", &[]), entry("b", &["buy"])],
    });
    for policy in [one_agent, two_agents] {
        let stores = Stores::default();
        let [here, there] =
            ["here", "there"].map(|at| stores.with_kv_at(at, &policy).try_build().unwrap());
        let call = Call::tool("buy").signed(&first).signed(&second);
        assert_eq!(call.code(&here), "forwarded");
        assert_eq!(
            [&here, &there].map(|gate| call.only_signature(1).code(gate)),
            ["nonce_replay"; 2]
        );
        let search = Call::tool("search").signed(&first).signed(&second);
        assert_eq!([search.code(&here), search.code(&here)], ["forwarded"; 2]);
    }
}

#[test]
fn the_scopes_of_every_tool_hold_for_all_but_the_handshake_and_the_lists() {
    let oauth = json!({ "resource": URL, "issuers": [{ "issuer": ISSUER }], "scopes": { "*": ["shop:read"] } });
    let policy = json!({ "oauth": oauth, "defaultPolicy": { "allowMethods": ["own/thing"] } });
    let policy = Policy::parse(policy.to_string()).unwrap();
    let decide = |method: &str, scopes| {
        let params = json!({ "name": "n", "uri": "a://b", "ref": { "type": "ref/prompt", "name": "n" },
            "notifications": { "resourceSubscriptions": ["a://b"] } });
        let body =
            json!({ "jsonrpc": "2.0", "id": 1, "method": method, "params": params }).to_string();
        let request = Request::new("POST", URL, Headers::default(), body.as_bytes()).unwrap();
        code(policy.decide_for(Caller::agent("app", Auth::OAuth).with_scopes(scopes), &request))
    };
    let scoped = "tools/call resources/read resources/subscribe subscriptions/listen prompts/get completion/complete tasks/result own/thing";
    for method in scoped.split(' ') {
        assert_eq!(
            [decide(method, ""), decide(method, "shop:read")],
            ["insufficient_scope", "allowed"],
            "{method}"
        );
    }
    for method in ["initialize", "ping", "tools/list"] {
        assert_eq!(decide(method, ""), "allowed");
    }
}

fn token(issuer_key: &Key, client: &str) -> String {
    use ed25519_dalek::Signer as _;
    let claims =
        json!({ "iss": ISSUER, "aud": URL, "sub": "alice", "client_id": client, "exp": NOW + 60 });
    let parts =
        [json!({ "alg": "EdDSA" }), claims].map(|it| webmcp_gate::text::base64url(it.to_string()));
    let signature = issuer_key.0.sign(parts.join(".").as_bytes()).to_bytes();
    format!("Bearer {}.{}", parts.join("."), webmcp_gate::text::base64url(signature))
}

#[test]
fn a_denied_agent_s_credential_refuses_the_request_beside_any_other() {
    let (issuer, good, bad) = (Key::new(9), Key::new(1), Key::new(2));
    let entry = |id: &str, key: &Key| {
        json!({ "agentId": id, "keys": [key.jwk()], "apiKeys": [hash_of(id)],
        "oauth": { "issuer": ISSUER, "clientIds": [id] } })
    };
    for (variable, agents) in
        [("bad", json!([])), ("", json!([{ "agentId": "bad", "deny": true }]))]
    {
        let stores = Stores::default();
        stores.world.serve("https://login.example/keys", issuer.set(), None);
        let policy = json!({
            "oauth": { "resource": URL, "issuers": [{ "issuer": ISSUER, "jwksUrl": "https://login.example/keys" }] },
            "directory": [entry("good", &good), entry("bad", &bad)],
            "agents": agents,
        });
        let gate = stores.with_kv(&policy).deny_agents(variable).try_build().unwrap();
        let bearing =
            |client| Call::tool("search").header("authorization", &token(&issuer, client));
        for (row, call) in [
            bearing("bad").keyed("good"),
            bearing("bad").signed(&good),
            Call::tool("search").keyed("bad").signed(&good),
            Call::tool("search").signed(&good).signed(&bad),
        ]
        .iter()
        .enumerate()
        {
            assert_eq!(call.code(&gate), "agent_denied", "row {row}");
        }
        assert_eq!(bearing("unlisted").keyed("good").code(&gate), "forwarded");
    }
}

#[test]
fn an_exactly_once_call_waits_for_a_second_signature_whose_key_cannot_be_had() {
    let policy = json!({
        "directory": [{ "agentId": "a", "keys": [Key::new(1).jwk()], "signatureAgent": "https://a.example" }],
        "exactlyOnceTools": ["buy"],
    });
    let gate = Stores::default().with_kv(&policy).try_build().unwrap();
    let send = |tool| {
        let call = Call::tool(tool).header("signature-agent", r#""https://a.example""#);
        call.signed(&Key::new(1)).signed(&Key::new(2)).code(&gate)
    };
    assert_eq!(["buy", "search"].map(send), ["directory_fetch_failed", "forwarded"]);
}

#[test]
fn a_denied_resource_is_denied_however_a_url_parser_would_be_led_to_it() {
    let cases: serde_json::Value =
        serde_json::from_str(include_str!("../fixtures/resource-spellings.json")).unwrap();
    let policy = json!({ "defaultPolicy": { "denyResources": cases["denyResources"] } });
    let policy = Policy::parse(policy.to_string()).unwrap();
    for (list, is_allowed) in [("denied", false), ("allowed", true)] {
        for uri in cases[list].as_array().unwrap().iter().map(|uri| uri.as_str().unwrap()) {
            assert_eq!(
                policy.default_rules().allows(webmcp_gate::mcp::Kind::Resource, uri),
                is_allowed,
                "{uri}"
            );
        }
    }
}
