//! Warnings about keys, tools with no arguments, sessions and tiers.

use serde_json::{Value, json};
use webmcp_gate::Policy;

const NOW: u64 = 1_800_000_000;

fn key(x: &str, dates: &Value) -> Value {
    let mut key = json!({ "kty": "OKP", "crv": "Ed25519", "x": x });
    key.as_object_mut().unwrap().extend(dates.as_object().unwrap().clone());
    key
}

fn dated(dates: Value) -> Value {
    key("11qYAYKxCrfVS_7TyWQHOg7hcvPapiMlrwIaaPcHURo", &dates)
}

fn key_warnings(policy: &Value) -> String {
    let file = policy.to_string();
    Policy::parse(&file).unwrap().key_warnings(file.as_bytes(), NOW).join("\n")
}

#[test]
fn a_key_that_verifies_nothing_is_found_wherever_it_stands() {
    let old = dated(json!({ "exp": NOW - 3 * 86_400 }));
    for (policy, owner) in [
        (json!({ "directory": [{ "agentId": "a", "keys": [old] }] }), "\"a\""),
        (json!({ "operators": [{ "name": "on-call", "keys": [old] }] }), "\"on-call\""),
        (json!({ "verify": { "selfJwks": { "keys": [old] } } }), "selfJwks"),
        (json!({ "verify": { "selfJwks": old } }), "selfJwks"),
    ] {
        let found = key_warnings(&policy);
        assert!(found.contains(&format!("a key of {owner} expired 3 days ago")), "{found}");
    }

    let listed = |keys: Value| json!({ "directory": [{ "agentId": "a", "keys": keys }] });
    let published = key("JrQLj5P_89iXES9-vFgrIy29clF9CC_oPPsw3c5D0bs", &json!({}));
    let next = dated(json!({ "nbf": NOW + 86_400 }));
    for (keys, expected) in [
        (json!([dated(json!({ "exp": NOW }))]), "expired less than a day ago"),
        (json!([dated(json!({ "exp": (NOW - 86_400) * 1000 }))]), "expired 1 day ago"),
        (json!([dated(json!({ "exp": NOW + 1, "nbf": NOW }))]), ""),
        (json!([next]), "is not valid for 1 day yet"),
        (json!([next, dated(json!({}))]), ""),
        (json!([published]), "is a published test key"),
    ] {
        let found = key_warnings(&listed(keys));
        assert!(found.contains(expected) && found.is_empty() == expected.is_empty(), "{found}");
    }
}

#[test]
fn a_rule_on_a_tool_that_takes_no_such_argument() {
    let rule = json!({ "tool": "orders", "pointer": "/owner", "equals": "user" });
    let policy = json!({ "defaultPolicy": { "argumentRules": [rule] } });
    let policy = Policy::parse(policy.to_string()).unwrap();
    let warns = |schema: &Value| {
        let warnings =
            policy.warnings_for_tools(&[json!({ "name": "orders", "inputSchema": schema })]);
        warnings.join("").contains("refuses every honest call")
    };
    for closed in [
        json!({ "type": "object" }),
        json!({ "type": "object", "required": [], "$schema": "https://json-schema.org/draft/2020-12/schema" }),
        json!({ "type": "object", "properties": {} }),
        json!({ "type": "object", "additionalProperties": false }),
        json!({ "type": "object", "additionalProperties": { "not": {} } }),
        json!({ "type": "object", "additionalProperties": false, "patternProperties": {} }),
        json!({ "type": "object", "unevaluatedProperties": false }),
        json!({ "type": "object", "propertyNames": false }),
        json!({ "type": "object", "maxProperties": 0 }),
        json!({ "type": "object", "const": {} }),
        json!({ "type": "object", "properties": { "owner": false } }),
        json!({ "$ref": "#/$defs/none", "$defs": { "none": { "additionalProperties": false } } }),
    ] {
        assert!(warns(&closed), "{closed}");
    }
    for open in [
        json!({ "type": "object", "additionalProperties": true }),
        json!({ "type": "object", "properties": {}, "additionalProperties": {} }),
        json!({ "type": "object", "additionalProperties": { "type": "string" } }),
        json!({ "type": "object", "additionalProperties": false, "patternProperties": { "^o": {} } }),
        json!({ "type": "object", "required": ["owner"] }),
    ] {
        assert!(!warns(&open), "{open}");
    }
}

/// A shop with visitors and a tier for strangers, which draws no warning. A null removes a field.
fn site_warnings(changes: &[(&str, Value)]) -> Vec<String> {
    let session = json!({ "cookie": "sid", "path": "/api/me", "user": "/id" });
    let mut policy = json!({
        "directory": [{ "agentId": "customers", "session": session }, { "anySigner": true, "tier": "trial" }],
        "defaultPolicy": { "allowTools": ["search"] },
        "agents": [{ "agentId": "customers", "allowTools": ["search", "pay"], "pageTools": ["search"] }],
        "tiers": { "trial": {} },
        "routes": [{ "method": "POST", "path": "/api/pay", "tool": "pay" }],
        "mcpPaths": ["/mcp"],
        "pagePath": "/webmcp-gate.js",
    });
    for (pointer, value) in changes {
        let (parent, name) = pointer.rsplit_once('/').unwrap();
        match (policy.pointer_mut(parent).unwrap(), value) {
            (Value::Array(items), _) => items.push(value.clone()),
            (parent, Value::Null) => _ = parent.as_object_mut().unwrap().remove(name),
            (parent, _) => parent[name] = value.clone(),
        }
    }
    Policy::parse(policy.to_string()).unwrap().warnings()
}

#[test]
fn sessions_page_tools_and_tiers() {
    let session = json!({ "cookie": "sid", "path": "/api/me", "user": "/id" });
    let by_user = json!([{ "tools": "search", "limit": 1, "per": "1d", "by": "user" }]);
    let own = json!([{ "tool": "pay", "pointer": "/customer", "equals": "user" }]);
    let checkout = json!({ "protocol": "acp" });
    let buys = json!({ "allowTools": ["complete_checkout_session"], "maxOrder": "9 USD" });
    let remote = json!({ "url": "https://list.example/agents.json" });
    for (changes, expected) in [
        (vec![], ""),
        (vec![("/agents/0/pageTools", json!(["serch"]))], "page's agent. Did you mean \"search\"?"),
        (
            vec![("/agents/0/pageTools", json!(["Search"]))],
            "page's agent. Did you mean \"search\"?",
        ),
        (vec![("/agents/0/pageTools", json!(["search, pay"]))], "In pageTools"),
        (vec![("/agents/0/pageTools", json!([]))], ""),
        (vec![("/pagePath", Value::Null)], "pagePath is not"),
        (vec![("/routes", Value::Null)], "there are no routes"),
        (vec![("/directory/0/session/path", json!("/users/:id"))], "no pattern"),
        (vec![("/directory/0/session/path", json!("/mcp"))], "has another use"),
        (vec![("/directory/-", json!({ "agentId": "b", "session": session }))], "names nobody"),
        (vec![("/directory/0/session/user", json!("/user.id"))], "very key \"user.id\""),
        (vec![("/directory/0/session/user", json!("/users/*/id"))], "very key \"*\""),
        (vec![("/directory/0/session/user", json!("/https:~1~1shop.example~1id"))], ""),
        (
            vec![
                ("/directory/0/session/cookie", Value::Null),
                ("/directory/0/session/header", json!("User-Agent")),
            ],
            "holds no secret",
        ),
        (vec![("/exactlyOnceTools", json!("pay"))], "always refused \"pay\""),
        (vec![("/agents/0/argumentRules", own)], ""),
        (vec![("/defaultPolicy/quotas", by_user.clone())], ""),
        (vec![("/tiers/trial/quotas", by_user)], "needs oauth"),
        (vec![("/tiers/gold", json!({}))], "Nobody has the tier \"gold\""),
        (vec![("/tiers/gold", json!({})), ("/directory/-", remote)], ""),
        (vec![("/tiers/trial/allowTools", json!(["search", "refund"]))], "with a new key"),
        (vec![("/tiers/trial/allowTools", json!(["*"]))], "leaves a tool out"),
        (vec![("/tiers/trial/denyTools", json!(["pay"]))], "[\"search\"] to the tier."),
        (vec![("/verify", json!({ "signatureAgentDiscovery": "ignore" }))], "admits no stranger"),
        (vec![("/checkout", checkout), ("/tiers/trial", buys)], "may complete a checkout"),
        (vec![("/agents", Value::Null), ("/defaultPolicy", json!({}))], "anyone who signs up"),
    ] {
        let found = site_warnings(&changes).join("\n");
        let is_right = found.contains(expected) && found.is_empty() == expected.is_empty();
        assert!(is_right, "{changes:?}: {found}");
    }
}
