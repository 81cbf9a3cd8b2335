//! What is legal in a policy, but probably wrong.

use serde_json::{Value, json};
use webmcp_gate::Policy;

/// A policy that draws no warning, with some fields replaced.
fn policy(fields: &Value) -> Policy {
    let mut policy = json!({
        "directory": [{ "agentId": "a", "signatureAgent": "https://a.example" }],
        "defaultPolicy": { "allowTools": ["search", "checkout"] },
        "mcpPaths": ["/mcp"],
    });
    policy.as_object_mut().unwrap().extend(fields.as_object().unwrap().clone());
    Policy::parse(policy.to_string()).unwrap()
}

/// Asserts that there is one warning and that it has `expected`, or none if that is empty.
#[track_caller]
fn only(warnings: &[String], expected: &str, about: &Value) {
    let matching = warnings.iter().filter(|warning| warning.contains(expected)).count();
    let count = usize::from(!expected.is_empty());
    assert_eq!((warnings.len(), matching), (count, count), "{about}: {warnings:#?}");
}

#[track_caller]
fn warns(fields: Value, expected: &str) {
    only(&policy(&fields).warnings(), expected, &fields);
}

fn cap(tool: &str, pointer: &str) -> Value {
    json!({ "tool": tool, "pointer": pointer, "max": 200 })
}

fn quota(tool: &str) -> Value {
    json!({ "tools": tool, "limit": 1, "per": "1h" })
}

#[test]
fn patterns_from_other_languages() {
    for (pattern, expected) in [
        ("admin_.*", "regular expression"),
        (".*", "regular expression"),
        ("^admin", "regular expression"),
        ("admin_?", "regular expression"),
        ("admin_[ab]", "regular expression"),
        ("get_{a,b}", "regular expression"),
        ("admin_%", "regular expression"),
        ("/admin/", "regular expression"),
        ("admin.*", "with a dot"),
        ("checkout|refund", "string of its own"),
        ("checkout,refund", "string of its own"),
        ("checkout refund", "string of its own"),
        ("!checkout", "negates nothing"),
        ("'checkout'", "quotes"),
        ("check\u{200b}out", r#""check\u{200b}out" has an invisible"#),
        ("check\u{ad}out", "invisible"),
        ("ch\u{435}ckout", "only looks like"),
        ("admin\u{2013}reset", "only looks like"),
        ("ｃｈｅｃｋｏｕｔ", "only looks like"),
        ("\u{1d41c}heckout", "only looks like"),
        ("admin_<name>", "regular expression"),
        ("admin_:name", "regular expression"),
        ("admin_...", "regular expression"),
        ("re:admin", "regular expression"),
        ("checkout&refund", "string of its own"),
        ("checkout.", "full stop"),
        ("mcp__shop__checkout", "a client's name"),
        ("admin_*", ""),
        ("shop:refund", ""),
        ("shop.refund", ""),
        ("shop/refund", ""),
        ("thé", ""),
        ("поиск", ""),
    ] {
        warns(json!({ "defaultPolicy": { "allowTools": "s*", "denyTools": [pattern] } }), expected);
    }
    warns(json!({ "defaultPolicy": { "allowTools": ["*", "!checkout"] } }), "negates nothing");
    for list in [["*", "not:checkout"], ["except_checkout", "**"]] {
        warns(json!({ "defaultPolicy": { "allowTools": list } }), "beside it changes nothing");
    }
    warns(json!({ "defaultPolicy": { "allowTools": ["shop.*"] } }), "");
    for (field, value, expected) in [
        ("denyPrompts", json!("a|b"), "In denyPrompts"),
        ("allowMethods", json!("shop/.*"), "In allowMethods"),
        ("exactlyOnceTools", json!("a|b"), "In exactlyOnceTools"),
        ("quotas", json!([quota("a|b")]), "In quotas"),
        ("argumentRules", json!([cap("a|b", "/a")]), "In argumentRules"),
        ("kya", json!({ "tools": { "a|b": "optional" } }), "In kya.tools"),
        ("denyResources", json!("shop://admin/.*"), "regular expression"),
        ("denyResources", json!("shop://orders/{id}"), "the template"),
        ("denyResources", json!(["file:///home/.*", "shop://find?q=*"]), ""),
    ] {
        warns(json!({ "defaultPolicy": { "allowTools": "search", field: value } }), expected);
    }
}

#[test]
fn paths_in_another_routers_syntax() {
    let route =
        |path: &str| json!({ "routes": [{ "method": "GET", "path": path, "tool": "search" }] });
    for segment in [
        "<id>",
        "<int:id>",
        "[id]",
        "[...slug]",
        "(.*)",
        ".*",
        "{id:int}",
        ":id.json",
        ":id+",
        "*splat",
        "*id",
        "$id",
        "%7Bid%7D",
        "...",
        "a,/b",
    ] {
        warns(route(&format!("/orders/{segment}")), "matches only that very text");
    }
    for segment in [":id", "{order_id}", "*", "v1:cancel", "*.json", "$batch"] {
        warns(route(&format!("/orders/{segment}")), "");
    }
    let error = Policy::parse(route("/orders/:id?").to_string()).unwrap_err();
    assert!(error.message.contains("list the path with and without it"), "{error}");
    warns(json!({ "publicPaths": ["/products/:id"] }), "publicPaths has \"/products/:id\"");
    warns(json!({ "mcpPaths": ["/{tenant}/mcp"] }), "mcpPaths has \"/{tenant}/mcp\"");
}

#[test]
fn a_route_is_said_to_be_unreached_only_if_the_gate_never_reaches_it() {
    for (first, second, path, is_hidden) in [
        ("/api/*", "/api/checkout", "/api/checkout", true),
        ("/o/:id", "/o/export", "/o/export", true),
        ("/o/:id", "/o/{other}", "/o/1", true),
        ("/o/:id/*", "/o/1/a/b", "/o/1/a/b", true),
        ("/a", "/a", "/a", true),
        ("/api/checkout", "/api/*", "/api/other", false),
        ("/o/:id", "/o/*", "/o/1/2", false),
        ("/o/:id", "/o/:id/refund", "/o/1/refund", false),
    ] {
        let route = |path, tool| json!({ "method": "POST", "path": path, "tool": tool });
        let fields = json!({ "routes": [route(first, "search"), route(second, "refund")] });
        let url = format!("https://gate.example{path}");
        let request = webmcp_gate::Request::new("POST", &url, Default::default(), b"").unwrap();
        assert_eq!(policy(&fields).decide(Some("a"), &request).is_ok(), is_hidden, "{fields}");
        warns(fields, if is_hidden { "is never reached" } else { "" });
    }
}

#[test]
fn a_route_whose_method_no_client_sends() {
    let word = "that very word";
    for (method, expected) in
        [("ALL", word), ("any", word), ("PSOT", word), ("post", ""), ("COPY", "")]
    {
        warns(
            json!({ "routes": [{ "method": method, "path": "/a", "tool": "search" }] }),
            expected,
        );
    }
}

#[test]
fn rules_for_a_misspelt_agent() {
    let partner = json!({ "agentId": "partner", "signatureAgent": "https://a.example" });
    let (closed, open) = (json!([partner]), json!([partner, { "url": "https://list.example" }]));
    let meant = "does not list it. Did you mean \"partner\"?";
    for (directory, id, expected) in [
        (&closed, "partnr", meant),
        (&closed, "other", "does not list it."),
        (&open, "Partner", meant),
        (&open, "partner.", meant),
        (&open, "partner2", ""),
        (&open, "partner", ""),
    ] {
        warns(
            json!({ "directory": directory, "agents": [{ "agentId": id, "deny": true }] }),
            expected,
        );
    }
}

#[test]
fn public_paths_that_open_an_endpoint() {
    warns(json!({ "publicPaths": ["/mcp/*"] }), "everything below an MCP endpoint");
    warns(json!({ "publicPaths": ["/*", "/mcp/docs/*", "/mcp/health"] }), "");
    for pattern in ["/mcp", "/*", "/m*", "/assets/*"] {
        let policy = Policy::parse(json!({ "publicPaths": [pattern] }).to_string()).unwrap();
        let call = webmcp_gate::Request::new(
            "POST",
            "https://gate.example/mcp",
            Default::default(),
            b"{}",
        );
        let is_warned = policy.warnings().iter().any(|warning| warning.contains("covers /mcp"));
        assert_eq!(is_warned, policy.decide(None, &call.unwrap()).is_ok(), "{pattern}");
    }
}

#[test]
fn a_condition_on_a_tool_that_nobody_under_it_can_call() {
    let default =
        |field: &str, value: Value| json!({ "allowTools": ["checkout", "get_*"], field: value });
    let typo = "\"chekout\", which defaultPolicy cannot call, so it restricts nothing. Did you mean \"checkout\"?";
    warns(
        json!({ "defaultPolicy": default("argumentRules", json!([cap("chekout", "/total")])) }),
        typo,
    );
    warns(json!({ "defaultPolicy": default("quotas", json!([quota("chekout")])) }), typo);
    warns(json!({ "exactlyOnceTools": "chekout" }), typo);
    warns(
        json!({ "agents": [{ "agentId": "a", "quotas": [quota("refund")] }] }),
        "the agent \"a\" cannot call",
    );
    for tool in ["Checkout", "check*", "get_order", "*_order"] {
        warns(json!({ "defaultPolicy": default("quotas", json!([quota(tool)])) }), "");
    }
    let heir = json!([{ "agentId": "a", "allowTools": "refund" }]);
    warns(
        json!({ "defaultPolicy": default("quotas", json!([quota("refund")])), "agents": heir }),
        "",
    );
}

#[test]
fn an_agents_own_field_that_lifts_a_default_restriction() {
    let default = json!({
        "allowTools": ["search", "checkout"],
        "denyTools": ["admin_*"],
        "argumentRules": [cap("checkout", "/total")],
        "quotas": [quota("check*")],
        "kya": { "tools": { "checkout": "required" } },
    });
    for (mut agent, expected) in [
        (
            json!({ "denyTools": ["checkout", "admin_*"] }),
            r#"add "allowTools": ["search", "checkout"]"#,
        ),
        (json!({ "allowTools": ["a*"] }), "so grants \"admin_*\""),
        (json!({ "allowTools": ["admin_stats"] }), ""),
        (json!({ "denyResources": "shop://secret" }), "grants all the others"),
        (json!({ "denyPrompts": "secret" }), "add allowPrompts"),
        (json!({ "allowPrompts": "s*", "denyPrompts": "secret" }), ""),
        (
            json!({ "argumentRules": [cap("search", "/limit")] }),
            "drops max 200 on \"/total\" of \"checkout\"",
        ),
        (
            json!({ "argumentRules": [{ "tool": "checkout", "pointer": "/total", "min": 0 }] }),
            "drops max 200",
        ),
        (json!({ "argumentRules": [{ "tool": "checkout", "pointer": "/total", "max": 900 }] }), ""),
        (json!({ "argumentRules": [], "allowTools": "search" }), ""),
        (json!({ "quotas": [quota("search")] }), "drops the quota"),
        (json!({ "quotas": [quota("checkout")] }), ""),
        (json!({ "kya": { "tools": { "search": "optional" } } }), "drops the token"),
        (json!({ "kya": { "tools": { "checkout": "off" } } }), ""),
    ] {
        agent["agentId"] = "a".into();
        warns(json!({ "defaultPolicy": default, "agents": [agent] }), expected);
    }
}

#[test]
fn a_restriction_with_no_allow_list() {
    for (rules, expected) in [
        (json!({ "denyTools": "refund" }), "List what may be called in allowTools"),
        (json!({ "allowTools": "*", "denyTools": "refund" }), "alias"),
        (json!({ "allowTools": "**", "denyTools": "refund" }), "alias"),
        (json!({ "argumentRules": [cap("checkout", "/total")] }), "alias"),
        (json!({ "quotas": [quota("*")] }), ""),
        (json!({ "allowTools": "get_*", "denyTools": "get_secret" }), ""),
    ] {
        warns(json!({ "defaultPolicy": rules, "agents": [{ "agentId": "a" }] }), expected);
    }
}

#[test]
fn one_key_or_url_under_two_ids() {
    let key = json!({ "crv": "Ed25519", "x": "Tur85U5_u2s0W7j3UgUfR6S6R6O9_fOEfsN4KiAd8ys", "kty": "OKP" });
    let thumbprint =
        webmcp_gate::signature::PublicKey::read_jwk(&key).unwrap().thumbprint().to_owned();
    let first = json!({ "agentId": "a", "signatureAgent": "https://a.example", "keys": [key] });
    for mut second in [
        json!({ "signatureAgent": "https://A.example:443/" }),
        json!({ "keys": [key] }),
        json!({ "keyids": [thumbprint] }),
    ] {
        second["agentId"] = "a".into();
        warns(json!({ "directory": [first, second] }), "");
        second["agentId"] = "b".into();
        warns(json!({ "directory": [first, second] }), "under both \"a\" and \"b\"");
        warns(
            json!({ "directory": [first, { "url": "https://list.example" }, second] }),
            "under both",
        );
    }
}

#[test]
fn argument_rules_that_cannot_work() {
    let default = |rule: Value| json!({ "allowTools": "search", "argumentRules": [rule] });
    for (method, expected) in
        [("GET", "refuses every request to the GET route"), ("head", "GET route"), ("POST", "")]
    {
        let routes = json!([{ "method": method, "path": "/find/{id}", "tool": "search" }]);
        warns(
            json!({ "defaultPolicy": default(cap("search", "/limit")), "routes": routes }),
            expected,
        );
    }
    for (mut rule, expected) in [
        (json!({ "pointer": "/items[*]/n", "max": 1 }), "the very key"),
        (json!({ "pointer": "/page.size", "max": 1, "optional": true }), "the very key"),
        (json!({ "pointer": "/arguments/tip", "max": 1, "optional": true }), "starts inside"),
        (
            json!({ "pointer": "/params/arguments/tip", "max": 1, "optional": true }),
            "starts inside",
        ),
        (json!({ "pointer": "/country", "pattern": "/^us$/i" }), "without slashes"),
        (json!({ "pointer": "/country", "pattern": "/us|ca/i" }), "without slashes"),
        (json!({ "pointer": "/a", "min": 1, "pattern": "a" }), "need a number"),
        (json!({ "pointer": "/items/:i/n", "max": 1 }), "the very key"),
        (json!({ "pointer": "/items/-/n", "max": 1 }), "the very key"),
        (json!({ "pointer": "/tip ", "max": 1, "optional": true }), "the very key"),
        (json!({ "pointer": "/t\u{456}p", "max": 1, "optional": true }), "the very key"),
        (json!({ "pointer": "/folder", "pattern": "/home/[a-z]+/" }), ""),
        (json!({ "pointer": "/a", "min": 2, "max": 1 }), "min is above"),
        (json!({ "pointer": "/a", "min": 1, "max": 1 }), ""),
        (json!({ "pointer": "/a", "oneOf": [] }), "is empty"),
        (json!({ "pointer": "/a", "oneOf": [1_234_567_890_123_450_001_u64] }), "as a string"),
    ] {
        rule["tool"] = "search".into();
        warns(json!({ "defaultPolicy": default(rule) }), expected);
    }
}

#[test]
fn names_and_pointers_against_the_origins_tools() {
    let tools = [
        json!({ "name": "search" }),
        json!({ "name": "checkout", "inputSchema": {
        "type": "object",
        "required": ["total", "items", "extra", "loop"],
        "properties": {
            "total": { "type": "number" },
            "tip": { "anyOf": [{ "type": "integer" }, { "type": "null" }] },
            "items": { "type": "array", "items": { "$ref": "#/$defs/line" } },
            "extra": { "type": "object" },
            "loop": { "$ref": "#/properties/loop" },
        },
        "$defs": { "line": {
            "type": "object",
            "required": ["sku", "quantity"],
            "properties": { "sku": { "type": "string" }, "quantity": { "type": "integer" } },
        } },
    } }),
    ];
    let check = |fields: Value, expected: &str| {
        only(&policy(&fields).warnings_for_tools(&tools), expected, &fields)
    };
    for (pointer, expected) in [
        ("/total", ""),
        ("/items/*/quantity", ""),
        ("/items/0/quantity", ""),
        ("/extra/any", ""),
        ("/loop/a", ""),
        ("/totl", "no \"totl\" there. Did you mean \"total\"?"),
        ("/items/*/qty", "It has \"quantity\", \"sku\"."),
        ("/items/quantity", "It has \"*\"."),
        ("/total/amount", "no \"amount\""),
        ("/items/*/sku", "of type \"string\""),
        ("/tip", "Add \"optional\": true"),
    ] {
        check(
            json!({ "defaultPolicy": { "argumentRules": [cap("checkout", pointer)] } }),
            expected,
        );
    }
    check(json!({ "defaultPolicy": { "denyTools": "chekout" } }), "Did you mean \"checkout\"?");
    check(json!({ "defaultPolicy": { "allowTools": "Search" } }), "Did you mean \"search\"?");
    check(json!({ "defaultPolicy": { "denyTools": ["Search", "check*"] } }), "");
    check(
        json!({ "exactlyOnceTools": "pay", "routes": [{ "method": "POST", "path": "/pay", "tool": "pay" }] }),
        "",
    );
}
