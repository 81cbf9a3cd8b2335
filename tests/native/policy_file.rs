//! Reading policy files.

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
