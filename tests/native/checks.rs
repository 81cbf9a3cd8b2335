//! Warnings that need more than the policy: the time, or a tool's schema.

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
