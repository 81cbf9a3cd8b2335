//! Reading policy files.

use serde_json::{Value, json};
use webmcp_gate::Policy;

fn problem(text: &str) -> String {
    Policy::parse_for_worker(text).unwrap_err().to_string()
}

#[test]
fn an_error_names_its_line_and_the_nearest_right_name() {
    assert_eq!(
        problem("{\r\n  // é\r\n  \"defaultPolicy\": { \"allowedTools\": [] }\r\n}"),
        "line 3, column 22: unknown field \"allowedTools\" in defaultPolicy; did you mean \"allowTools\"?"
    );
    assert_eq!(
        problem("{\"mode\": \"enforce\",\n\"mode\": \"observe\"}"),
        "line 2, column 1: the field \"mode\" is repeated"
    );
}

#[test]
fn what_cannot_be_meant_is_an_error() {
    for (policy, expected) in [
        (r#"{"agents": [{"agentId": "a"}]}"#, "agents needs a directory"),
        (
            r#"{"directory": [], "agents": [{"agentId": "a"}, {"agentId": "a"}]}"#,
            "already has an entry",
        ),
        (r#"{"directory": [{"agentId": "a"}]}"#, "needs signatureAgent, keys or keyids"),
        (r#"{"directory": [{"agentId": "a,b", "keyids": []}]}"#, "without commas"),
        (r#"{"directory": [{"agentId": "a", "keyids": ["key-1"]}]}"#, "thumbprints"),
        (r#"{"directory": [{"agentId": "a", "signatureAgent": "a.example"}]}"#, "https://"),
        (r#"{"directory": [{"agentId": "a", "url": "https://a.example"}]}"#, "stands alone"),
        (r#"{"directory": [{"agentId": "a", "keys": [{"kty": "oct"}]}]}"#, "this key is unusable"),
        (r#"{"directory": null}"#, "must be a list"),
        (
            r#"{"verify": {"contentDigest": "optional"}, "defaultPolicy": {"denyTools": ["a"]}}"#,
            "beside a tool list",
        ),
        (r#"{"verify": {"allowUnsignedBody": true}}"#, "per agent only"),
        (r#"{"verify": {"clockSkewSeconds": 301}}"#, "from 0 to 300"),
        (r#"{"verify": {"strictSyntax": "false"}}"#, "true or false"),
        (r#"{"mode": "Observe"}"#, r#"one of "enforce", "observe""#),
        (r#"{"publicPaths": ["assets/*"]}"#, "starts with /"),
        (r#"{"anonymous": {"quotas": []}}"#, "unknown field"),
        (
            r#"{"defaultPolicy": {"quotas": [{"tools": "a", "limit": 1, "per": "hour"}]}}"#,
            "a period",
        ),
        (
            r#"{"defaultPolicy": {"argumentRules": [{"tool": "a", "pointer": "total", "max": 1}]}}"#,
            "JSON Pointer",
        ),
        (r#"{"defaultPolicy": {"argumentRules": [{"tool": "a", "pointer": "/a"}]}}"#, "needs max"),
        (
            r#"{"defaultPolicy": {"argumentRules": [{"tool": "a", "pointer": "/a", "pattern": "a)|(b"}]}}"#,
            "regular expression",
        ),
        (r#"{"kya": {"tools": {"checkout": "required"}}}"#, "no verifier"),
        (r#"{"kya": {"issuers": ["https://a.example"]}}"#, "\"audience\" is missing"),
        ("{} {}", "more than one"),
    ] {
        assert!(problem(policy).contains(expected), "{policy}: {}", problem(policy));
    }
}

#[test]
fn every_way_of_saving_a_file_gives_the_same_policy() {
    let clean =
        "{\n// a comment\n\"defaultPolicy\": { /* here too */ \"allowTools\": [\"thé\",], },\n}\n";
    let utf16 = |text: &str, unit: fn(u16) -> [u8; 2]| {
        text.encode_utf16().flat_map(unit).collect::<Vec<_>>()
    };
    let marked = format!("\u{feff}{}", clean.replace('\n', "\r\n"));
    for bytes in [
        clean.into(),
        clean.replace('\n', "\r").into(),
        marked.clone().into(),
        utf16(&marked, u16::to_le_bytes),
        utf16(&marked, u16::to_be_bytes),
        utf16(clean, u16::to_le_bytes),
        utf16(clean, u16::to_be_bytes),
    ] {
        assert_eq!(Policy::parse(bytes).unwrap().mentioned_tools(), ["thé"]);
    }
}

#[test]
fn anonymous_granting_what_an_agent_lacks_is_a_warning() {
    let policy = r#"{
        "directory": [{ "agentId": "a", "signatureAgent": "https://a.example" }],
        "agents": [{ "agentId": "a", "allowTools": "c*", "denyTools": ["checkout"] }, { "agentId": "typo" }],
        "anonymous": { "allowTools": ["check*"] }
    }"#;
    assert_eq!(
        Policy::parse(policy).unwrap().warnings(),
        [
            "The agent \"typo\" has rules, but the directory does not list it.",
            "anonymous grants \"checkout\", which the agent \"a\" is denied or limited in. Any agent can drop its signature and get it.",
        ]
    );
}

#[test]
fn advice_on_an_unknown_field_never_misleads() {
    for (field, expected) in [
        ("blockedTools", "did you mean \"denyTools\"?"),
        ("disallowTools", "did you mean \"denyTools\"?"),
        ("denied_prompts", "did you mean \"denyPrompts\"?"),
        ("blacklist", "did you mean \"denyTools\"?"),
        ("tools", "did you mean \"allowTools\"?"),
        ("blockAll", "the fields here are"),
        ("alowTools", "did you mean \"allowTools\"?"),
        ("quota", "did you mean \"quotas\"?"),
        ("denyMethods", "the fields here are allowTools, denyTools,"),
        ("colour", "the fields here are allowTools, denyTools,"),
        (
            "maxWindowSeconds",
            "it belongs in the top-level verify, or in the verify of an entry of agents",
        ),
        ("publicPath", "did you mean \"publicPaths\"? It belongs at the top level"),
    ] {
        let message = problem(&format!(r#"{{"defaultPolicy": {{"{field}": 1}}}}"#));
        assert!(message.contains(&format!("in defaultPolicy; {expected}")), "{message}");
    }
    for (list, wrong, right) in [
        ("quotas", "tool", "tools"),
        ("argumentRules", "tools", "tool"),
        ("argumentRules", "path", "pointer"),
        ("argumentRules", "enum", "oneOf"),
    ] {
        let message = problem(&format!(r#"{{"defaultPolicy": {{"{list}": [{{"{wrong}": 1}}]}}}}"#));
        assert!(message.ends_with(&format!("did you mean \"{right}\"?")), "{message}");
    }
}

#[test]
fn what_pasting_brings_in_is_named() {
    for (policy, expected) in [
        ("{ “mode”: “observe” }", "curly quotes"),
        ("{ \"mode\": \"observe” }", "curly quotes"),
        ("{\n\"mode\": \"observe”,\n\"denyAs\": \"http\"\n}", "curly quotes"),
        ("```json\n{}\n```", "Markdown fence"),
        ("{}\n```", "Markdown fence"),
        ("Here is your policy:\n\n```jsonc\n{}\n```", "Markdown fence"),
        ("{\u{200b}}", "invisible"),
        ("\u{1b}[32m{}", "colour code"),
        ("# mine\n{}", "starts with //"),
        (r#"{"a": "\d+"}"#, "backslash twice"),
        (r#"{"directory": [...]}"#, "in an example"),
        (r#""mcpPaths": ["/mcp"]"#, "put { and } around it"),
        ("mode: observe", "not YAML"),
        (r#"{"mode": observe}"#, "needs double quotes"),
    ] {
        assert!(problem(policy).contains(expected), "{policy}: {}", problem(policy));
    }
    assert!(Policy::parse("// “fine” in a comment\n/*\n```\n*/ {}").is_ok());
}

#[test]
fn a_miswritten_checkout_is_told_its_fault() {
    let own = |name: &str, value: Value| {
        let mut checkout = json!({ "complete": "pay", "read": "get_cart", "total": "/total", "unit": "major", "currency": "USD" });
        checkout[name] = value;
        checkout.as_object_mut().unwrap().retain(|_, value| !value.is_null());
        checkout
    };
    let base = |path: &str| json!({ "protocol": "ucp", "basePath": path });
    for (checkout, expected) in [
        (json!("ucp"), r#"an object such as { "protocol": "ucp" }"#),
        (json!({}), "needs a protocol, or else complete"),
        (json!({ "protocol": "UCP" }), r#"one of "ucp", "acp""#),
        (json!({ "protocol": "ucp", "total": "/total" }), "the protocol settles total"),
        (json!({ "protocol": "ucp", "maxOrder": "5 USD" }), "it belongs in defaultPolicy"),
        (base("ucp"), "starts with /"),
        (base("https://shop.example/ucp"), "starts with /"),
        (base("/:tenant"), "a plain path"),
        (base("/ucp/*"), "a plain path"),
        (own("basePath", json!("/ucp")), "only with protocol"),
        (own("complete", json!([])), "the tool that charges"),
        (own("read", Value::Null), r#""read" is missing"#),
        (own("read", json!("get_*")), "the whole name"),
        (own("read", json!("Pay")), "does not complete it"),
        (own("changes", json!([""])), "names or patterns"),
        (own("id", json!("cart_id")), "JSON Pointer"),
        (own("total", Value::Null), r#""total" is missing"#),
        (own("total", json!("$.total")), "JSON Pointer"),
        (own("total", json!("/totals/*/amount")), "one value"),
        (own("unit", Value::Null), "5 dollars"),
        (own("unit", json!("cents")), r#"one of "major", "minor""#),
        (own("currency", json!("$")), "a code such as"),
        (own("currency", json!("currency")), "or a pointer"),
    ] {
        let message = problem(&json!({ "checkout": checkout }).to_string());
        assert!(message.contains(expected), "{checkout}: {message}");
    }
    let renamed = json!([{ "method": "GET", "path": "/orders/{order}", "tool": "order" }]);
    let policy = json!({ "checkout": { "protocol": "ucp" }, "routes": renamed });
    assert!(problem(&policy.to_string()).contains(r#"as the tool "get_order""#));
}

#[test]
fn a_limit_has_its_plain_meaning_or_is_told_its_fault() {
    let policy = |rules: &Value| json!({ "checkout": { "protocol": "acp" }, "anonymous": rules });
    let cap = |amount: Value| json!({ "maxOrder": amount });
    let budget = |fields: Value| json!({ "budgets": [fields] });
    let daily = |limit: Value| json!({ "limit": limit, "per": "1d" });
    let amounts = [
        (json!("$500"), "names no currency"),
        (json!(500), "names no currency"),
        (json!("500,00 EUR"), "has a comma"),
        (json!("1,000 USD"), "has a comma"),
        (json!("1.000 EUR"), "2 decimal places"),
        (json!("500.5 JPY"), "0 decimal places"),
        (json!("-5 USD"), "not plain digits"),
        (json!("2k USD"), "not plain digits"),
        (json!("500 dollars"), r#""dollars" is not a currency"#),
        (json!({ "amount": 500, "currency": "USD" }), "in one string"),
        (Value::Null, "in one string"),
    ];
    let in_both = amounts.into_iter().flat_map(|(amount, expected)| {
        [(cap(amount.clone()), expected), (budget(daily(amount)), expected)]
    });
    for (rules, expected) in in_both.chain([
        (cap(json!(["5 USD", "6 usd"])), "has a limit already"),
        (json!({ "budgets": daily(json!("5 USD")) }), "must be a list"),
        (json!({ "budget": [] }), r#"did you mean "budgets"?"#),
        (
            json!({ "budgets": [daily(json!("5 USD")), { "limit": "6 USD", "per": "24h" }] }),
            "keep one",
        ),
        (budget(json!({ "limit": "5 USD" })), r#""per" is missing"#),
        (budget(json!({ "per": "1d" })), r#""limit" is missing"#),
        (budget(json!({ "limit": "5 USD", "per": "month" })), "a period"),
        (budget(json!({ "limit": "5 USD", "per": "1M" })), "a period"),
        (budget(json!({ "limit": "5 USD", "per": "1d", "by": "buyer" })), r#""agent", "user""#),
        (budget(json!({ "limit": "5 USD", "per": "1d", "tools": "pay" })), "unknown field"),
        (
            json!({ "argumentRules": [{ "tool": "a", "pointer": "/a", "equals": "bob" }] }),
            r#"one of "user""#,
        ),
    ]) {
        let message = problem(&policy(&rules).to_string());
        assert!(message.contains(expected), "{rules}: {message}");
    }
    assert!(problem(r#"{"anonymous": {"maxOrder": "5 USD"}}"#).contains("the top-level checkout"));

    let rules = json!({
        "maxOrder": ["usd 499.9", " 70000JPY"],
        "budgets": [{ "limit": "2000 USD", "per": "7d", "by": "user" }],
    });
    let read = Policy::parse(policy(&rules).to_string()).unwrap();
    assert_eq!(
        read.anonymous_rules().unwrap().spending().describe(),
        ["499.90 USD an order", "70000 JPY an order", "2000.00 USD per 7d for each user"]
    );
}
