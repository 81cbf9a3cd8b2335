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

/// A shop with tools of its own, which draws no warning. Each of `changes` sets or removes a field.
fn shop(changes: &[(&str, Value)]) -> Value {
    let mut fields = json!({
        "checkout": {
            "complete": "pay", "read": "get_cart", "changes": ["update_cart"],
            "id": "/cart", "total": "/total", "unit": "major", "currency": "/currency",
        },
        "defaultPolicy": {
            "allowTools": ["pay", "get_cart", "update_cart"],
            "maxOrder": "500 USD",
        },
    });
    for (path, value) in changes {
        let (parent, name) = path.rsplit_once('/').unwrap();
        let object = fields.pointer_mut(parent).unwrap().as_object_mut().unwrap();
        object.insert(name.into(), value.clone());
        object.retain(|_, value| !value.is_null());
    }
    fields
}

fn budget(limit: &str) -> Value {
    json!([{ "limit": limit, "per": "1d" }])
}

#[test]
fn a_checkout_that_guards_less_than_it_seems_to() {
    let rule = |rule: Value| ("/defaultPolicy/argumentRules", json!([rule]));
    for (change, expected) in [
        (("/checkout/changes", json!([])), ""),
        (("/checkout/changes", Value::Null), "has no changes"),
        (("/checkout/changes", json!(["update_cart", "apply_coupon"])), ""),
        (("/checkout/changes", json!("updte_cart")), "Did you mean \"update_cart\"?"),
        (("/checkout/changes", json!("update_.*")), "In checkout.changes"),
        (("/checkout/complete", json!("pays")), "nobody can call. Did you mean \"pay\"?"),
        (("/defaultPolicy/maxOrder", Value::Null), "limits nothing by itself"),
        (("/defaultPolicy/allowTools", json!("*")), "a spending limit restricts \"pay\" by name"),
        (("/defaultPolicy/idempotentTools", json!("pay")), ""),
        (("/defaultPolicy/idempotentTools", json!("pays")), "idempotentTools names \"pays\""),
        (rule(cap("pay", "/total")), "use maxOrder"),
        (rule(cap("*", "/order/grandTotal")), "use maxOrder"),
        (rule(cap("pay", "/amount")), "use maxOrder"),
        (rule(cap("pay", "/tip/amount")), ""),
        (rule(cap("update_cart", "/total")), ""),
    ] {
        warns(shop(&[change]), expected);
    }
    let rules = [cap("complete_checkout", "/total")];
    let default = json!({ "allowTools": "complete_checkout", "argumentRules": rules });
    warns(json!({ "defaultPolicy": default }), "use maxOrder");
}

#[test]
fn a_transport_or_a_route_on_which_no_total_can_be_read() {
    for paths in [json!(["/sse", "/messages/"]), json!(["/mcp", "/v1/messages*"])] {
        warns(shop(&[("/mcpPaths", paths.clone())]), "refuse every completion there");
        let retried = json!({ "allowTools": "pay", "idempotentTools": "pay" });
        warns(json!({ "mcpPaths": paths, "defaultPolicy": retried }), "no reply to repeat");
        warns(json!({ "mcpPaths": paths }), "");
    }
    for (pay, read, expected) in [
        ("/carts/:id/pay", "/carts/{cart}", ""),
        ("/pay", "/cart", ""),
        ("/:shop/carts/:id/pay", "/carts/:id", ""),
        ("", "/carts/:id", ""),
        ("/carts/:id/pay", "", "has no route to read it by"),
        ("/carts/*/pay", "/carts/:id", "cannot find the checkout's id"),
        ("/:shop/carts/:cart/pay", "/carts/:id", "cannot find the checkout's id"),
        ("/carts/:id/pay", "/carts/*", "it knows only the id"),
        ("/carts/:id/pay", "/:shop/carts/:id", "it knows only the id"),
    ] {
        let routes = [("POST", pay, "pay"), ("GET", read, "get_cart")].into_iter();
        let routes = (routes.filter(|(_, path, _)| !path.is_empty()))
            .map(|(method, path, tool)| json!({ "method": method, "path": path, "tool": tool }));
        warns(shop(&[("/routes", routes.collect())]), expected);
    }
}

#[test]
fn a_caller_or_a_currency_that_the_limits_leave_out() {
    let agent = |mut rules: Value| {
        rules["agentId"] = "a".into();
        ("/agents", json!([rules]))
    };
    let budgets = |limit| ("/defaultPolicy/budgets", budget(limit));
    let no_cap = || ("/defaultPolicy/maxOrder", Value::Null);
    let capped = || agent(json!({ "maxOrder": "5 USD" }));
    let remote = || ("/directory", json!([{ "url": "https://list.example" }]));
    let anonymous = |cap: Value| ("/anonymous", json!({ "allowTools": "pay", "maxOrder": cap }));
    let retried = || ("/defaultPolicy/idempotentTools", json!("pay"));
    for (changes, expected) in [
        (vec![anonymous(json!([]))], "For anonymous, an order has no limit"),
        (vec![("/anonymous", json!({ "allowTools": "get_cart" }))], ""),
        (vec![anonymous(json!("5 USD"))], ""),
        (vec![anonymous(json!("5 USD")), budgets("900 USD")], "spend past its own"),
        (vec![no_cap(), capped()], ""),
        (vec![no_cap(), capped(), remote()], "For defaultPolicy, an order has no limit"),
        (vec![agent(json!({ "maxOrder": [] }))], "its own empty maxOrder"),
        (vec![agent(json!({ "maxOrder": [], "allowTools": "get_cart" }))], ""),
        (vec![agent(json!({ "budgets": [] })), budgets("900 USD")], "its own empty budgets"),
        (vec![agent(json!({ "idempotentTools": [] })), retried()], "a retry then runs again"),
        (vec![agent(json!({ "idempotentTools": "p*" })), retried()], ""),
        (
            vec![
                ("/defaultPolicy/maxOrder", json!(["5 USD", "5 EUR"])),
                budgets("9 USD"),
                agent(json!({})),
                remote(),
            ],
            "For defaultPolicy, every order in EUR is refused, since budgets has no limit",
        ),
        (vec![("/checkout/currency", json!("EUR"))], "in EUR is refused, since maxOrder"),
        (vec![("/checkout/currency", json!("USD")), budgets("900 USD")], ""),
    ] {
        warns(shop(&changes), expected);
    }
}

#[test]
fn a_rule_about_users_where_nobody_signs_in() {
    for (field, rule, expected) in [
        ("argumentRules", json!({ "tool": "pay", "pointer": "/a", "equals": "user" }), "no value"),
        ("budgets", json!({ "limit": "9 USD", "per": "1d", "by": "user" }), "needs oauth"),
        ("quotas", json!({ "tools": "pay", "limit": 1, "per": "1d", "by": "user" }), "needs oauth"),
    ] {
        let mut fields = shop(&[(&format!("/defaultPolicy/{field}"), json!([rule]))]);
        warns(fields.clone(), expected);
        let issuer = json!({ "issuer": "https://login.example" });
        fields["oauth"] = json!({ "resource": "https://shop.example/mcp", "issuers": [issuer] });
        fields["directory"] = json!([{ "agentId": "a", "oauth": issuer }]);
        warns(fields, "");
    }
}

#[test]
fn a_protocols_own_routes_draw_no_warning() {
    for (protocol, noun) in [("ucp", "checkout"), ("acp", "checkout_session")] {
        let (read, complete) = (format!("get_{noun}"), format!("complete_{noun}"));
        let mut fields = json!({
            "directory": [{ "agentId": "a", "signatureAgent": "https://a.example" }],
            "checkout": { "protocol": protocol, "basePath": "/shop" },
            "defaultPolicy": {
                "allowTools": [read, complete],
                "maxOrder": "5 USD",
                "argumentRules": [{ "tool": read, "pointer": "/id", "maxLength": 9 }],
            },
        });
        only(&Policy::parse(fields.to_string()).unwrap().warnings(), "", &fields);
        let path =
            format!("/shop/checkout{}sessions/all", if protocol == "ucp" { '-' } else { '_' });
        fields["routes"] = json!([{ "method": "GET", "path": path, "tool": "list" }]);
        warns(fields, "checkout.protocol supplies that route");
    }
}

#[test]
fn a_checkout_against_the_origins_tools() {
    let takes = |id: &str| json!({ "properties": { id: { "type": "string" } }, "required": [id] });
    let shown = json!({ "properties": {
        "total": { "type": "number" }, "currency": { "type": "string" }, "lines": { "type": "array" },
    } });
    let tools = [
        json!({ "name": "pay", "inputSchema": takes("cart") }),
        json!({ "name": "update_cart" }),
        json!({ "name": "add_line", "inputSchema": takes("cart_id") }),
        json!({ "name": "get_cart", "inputSchema": takes("cart"), "outputSchema": shown }),
        json!({ "name": "show", "inputSchema": { "required": ["cart", "store"] } }),
    ];
    for (change, expected) in [
        (("/checkout/currency", json!("USD")), ""),
        (("/checkout/complete", json!("pays")), "checkout.complete, \"pays\" matches none"),
        (("/checkout/read", json!("Get_Cart")), "Did you mean \"get_cart\"?"),
        (("/checkout/read", json!("show")), "requires \"store\", and the gate sends only the id"),
        (("/checkout/changes", json!("edit_*")), "checkout.changes, \"edit_*\" matches none"),
        (("/checkout/changes", json!("add_*")), "inputSchema of \"add_line\" has no \"/cart\""),
        (("/checkout/total", json!("/totl")), "has no \"/totl\". Did you mean \"total\"?"),
        (("/checkout/total", json!("/lines")), "gives \"/lines\" the type \"array\""),
        (("/checkout/currency", json!("/total")), "cannot find the currency"),
        (("/defaultPolicy/argumentRules", json!([cap("pay", "/total")])), "use maxOrder"),
        (("/defaultPolicy/idempotentTools", json!("refund")), "In idempotentTools"),
    ] {
        let fields = shop(&[change]);
        only(&policy(&fields).warnings_for_tools(&tools), expected, &fields);
    }

    let ucp = policy(&json!({ "checkout": { "protocol": "ucp" }, "defaultPolicy": {} }));
    let complete = json!({ "name": "complete_checkout", "inputSchema": takes("id") });
    let read = |member: &str| {
        let (input, output) = (json!({ "required": ["meta", "id"] }), json!({ member: {} }));
        json!({ "name": "get_checkout", "inputSchema": input, "outputSchema": { "properties": output } })
    };
    for (tools, expected) in [
        (json!([complete, read("totals")]), ""),
        (json!([complete, read("checkout")]), ""),
        (json!([complete, read("price")]), "has no \"/totals\""),
        (json!([complete]), "no tool \"get_checkout\""),
        (json!([{ "name": "complete_checkout_session" }]), "no tool \"complete_checkout\""),
    ] {
        only(&ucp.warnings_for_tools(tools.as_array().unwrap()), expected, &tools);
    }
}
