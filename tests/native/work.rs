//! Work is paid for: what a request makes the gate allocate, fetch and ask its stores stays within
//! a multiple of the request's size, whatever the policy's. `src/gate/judge_tests.rs` counts the
//! passes over a body.

use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;
use std::io::Write;

use flate2::Compression;
use flate2::write::GzEncoder;
use proptest::prelude::*;
use proptest::sample::select;
use serde_json::{Value, json};
use webmcp_gate::Authenticator;

use crate::common::calls::{Call, hash_of, tool_call};
use crate::common::stores::{Step, Stores};
use crate::common::{Key, seeded};

/// Bytes allocated for each byte that is sent, on a 64-bit machine. Freed bytes count too.
const BYTES_PER_BYTE: usize = 48;
/// As above, for a stranger's compressed body, which may inflate 32 times.
const BYTES_PER_COMPRESSED_BYTE: usize = 32 * BYTES_PER_BYTE;
/// What any request may allocate besides.
const FIXED_BYTES: usize = 256 << 10;
const MAX_FETCHES: usize = 4;
/// Besides one question to the rate limiter for each call.
const MAX_STORE_REQUESTS: usize = 5;
const ISSUER: &str = "https://login.example";

thread_local!(static ALLOCATED: Cell<usize> = const { Cell::new(0) });

struct Counting;

#[allow(unsafe_code, reason = "an allocator cannot be written without it")]
unsafe impl GlobalAlloc for Counting {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        ALLOCATED.set(ALLOCATED.get() + layout.size());
        unsafe { System.alloc(layout) }
    }

    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        unsafe { System.dealloc(block, layout) }
    }
}

#[global_allocator]
static ALLOCATOR: Counting = Counting;

/// `size` OAuth clients, routes and scopes, and a tenth as many argument rules for each caller.
fn policy(size: usize, anonymous_has_rules: bool, mode: &str) -> Value {
    let rules = |max: usize| -> Value {
        let pointers = ["/total", "/items/*/n", "/items/0/n", "/note"].iter().cycle();
        let rule = |(n, pointer)| json!({ "tool": "buy", "pointer": pointer, "optional": true, "max": max + n });
        pointers.take(size / 10 * 4).enumerate().map(rule).collect()
    };
    let each = |make: &dyn Fn(usize) -> Value| (0..size).map(make).collect::<Vec<_>>();
    let mut directory = each(
        &|n| json!({ "agentId": format!("c{n}"), "oauth": { "issuer": ISSUER, "clientIds": [n.to_string()] } }),
    );
    directory.push(
        json!({ "agentId": "partner", "keys": [Key::new(1).jwk()], "apiKeys": [hash_of("k")] }),
    );
    directory.push(json!({ "agentId": "hosted", "signatureAgent": "https://hosted.example" }));
    let session = json!({ "cookie": "sid", "path": "/me", "user": "/id" });
    directory.push(json!({ "agentId": "customers", "session": session, "tier": "trial" }));
    directory.push(json!({ "anySigner": true, "tier": "trial" }));
    let mut routes = each(
        &|n| json!({ "method": "POST", "path": format!("/api/{n}/*"), "tool": format!("t{n}") }),
    );
    routes.push(json!({ "method": "POST", "path": "/buy", "tool": "buy" }));
    let scopes: Value = (0..size).map(|n| (format!("T{n}"), json!([format!("s{n}")]))).collect();
    let scopes = if anonymous_has_rules { scopes } else { json!({}) };
    let limited = json!({ "allowTools": ["search", "buy"], "argumentRules": rules(200) });
    let mut default = limited.clone();
    default["quotas"] = json!([{ "tools": ["buy"], "limit": 1000, "per": "1h" }]);
    json!({
        "mode": mode,
        "oauth": { "resource": "https://gate.example/mcp", "issuers": [{ "issuer": ISSUER }], "scopes": scopes },
        "directory": directory,
        "routes": routes,
        "agents": each(&|n| json!({ "agentId": format!("c{n}"), "argumentRules": rules(n) })),
        "defaultPolicy": default,
        "tiers": { "trial": { "pageTools": ["search"] } },
        "pagePath": "/page.js",
        "anonymous": if anonymous_has_rules { limited } else { json!({}) },
    })
}

fn buying(arguments: &str) -> String {
    format!(
        r#"{{"jsonrpc":"2.0","id":1,"method":"tools/call","params":{{"name":"buy","arguments":{arguments}}}}}"#
    )
}

/// Bodies in which some part occurs `n` times.
fn bodies(n: usize) -> Vec<String> {
    let list = |item: &dyn Fn(usize) -> String| (0..n).map(item).collect::<Vec<_>>().join(",");
    let arguments = [
        format!(r#"{{"pad":"{}","total":9999}}"#, "\\u0078".repeat(n)),
        format!(r#"{{"items":[{},{{"n":9999}}]}}"#, list(&|_| r#"{"n":1}"#.into())),
        format!(r#"{{"items":[{}]}}"#, list(&|_| "0".into())),
        format!("{{{}}}", list(&|n| format!(r#""{n}":0"#))),
        format!("{{{}}}", list(&|_| r#""a":0"#.into())),
    ];
    let batch = format!("[{}]", list(&|_| tool_call("buy").to_string()));
    let question = format!(r#"{{"tools":[{}]}}"#, list(&|n| format!(r#""t{n}""#)));
    let others = [batch, question, "a=1&".repeat(n), "[".repeat(n)];
    arguments.iter().map(|it| buying(it)).chain(arguments.clone()).chain(others).collect()
}

fn gzipped(mut call: Call) -> Call {
    let mut encoder = GzEncoder::new(Vec::new(), Compression::best());
    encoder.write_all(&call.body).unwrap();
    call.body = encoder.finish().unwrap();
    call.header("content-encoding", "gzip")
}

fn calls() -> impl Strategy<Value = Call> {
    let body = select(vec![1, 90, 5000]).prop_flat_map(|n| select(bodies(n)));
    let types = vec!["application/json", "application/json", "application/x-www-form-urlencoded"];
    let paths = vec!["/mcp", "/mcp", "/buy", "/api/7/x", "/other", "/page.js"];
    (body, select(paths), select(types), 0..10).prop_map(|(body, path, content_type, sender)| {
        let call = Call::post(path, body).header("content-type", content_type);
        match sender {
            0 => call.keyed("k"),
            1 => call.signed(&Key::new(1)),
            2 => call.header("signature-agent", r#""https://hosted.example""#).signed(&Key::new(2)),
            3 => gzipped(call),
            4 => {
                call.header("signature-agent", r#""https://stranger.example""#).signed(&Key::new(3))
            }
            5 => call.header("cookie", &"sid=%2541; x=\"; ".repeat(500)),
            6 => call.header("cookie", "sid=a").header("gate-page-agent", "1"),
            _ => call,
        }
    })
}

/// A gate that has worked out what it keeps about its policy.
fn warm_gate(stores: &Stores, policy: &Value) -> Authenticator {
    let limiter = stores.limiter("MCP_RATE", u64::MAX);
    let gate = stores.with_kv(policy).rate_limiter("MCP_RATE", limiter).try_build().unwrap();
    Call::post("/mcp", buying(r#"{"total":9999}"#)).send(&gate);
    Call::tool("search").signed(&Key::new(1)).send(&gate);
    gate
}

#[test]
fn work_is_proportional_to_the_request_and_not_to_the_policy() {
    let stores = Stores::default();
    stores.world.serve("https://origin.example/me", json!({ "id": "ann" }), None);
    let strangers = "https://stranger.example/.well-known/http-message-signatures-directory";
    stores.world.serve(strangers, Key::new(3).set(), None);
    let kinds = [(true, "enforce"), (false, "enforce"), (true, "observe")];
    let gates = kinds
        .map(|(rules, mode)| [10, 100].map(|size| warm_gate(&stores, &policy(size, rules, mode))));
    proptest!(seeded(350), |(call in calls(), kind in 0..kinds.len())| {
        let is_compressed = call.headers.iter().any(|(name, _)| name == "content-encoding");
        let per_byte = if is_compressed { BYTES_PER_COMPRESSED_BYTE } else { BYTES_PER_BYTE };
        for gate in &gates[kind] {
            drop((stores.asked(), stores.world.fetches()));
            let before = ALLOCATED.get();
            let code = call.code(gate);
            let (bytes, sent) = (ALLOCATED.get() - before, call.body.len());
            prop_assert!(bytes <= FIXED_BYTES + per_byte * sent, "{bytes} for {sent}, {code}");
            prop_assert!(stores.world.fetches().len() <= MAX_FETCHES);
            let (rate, others): (Vec<_>, Vec<_>) = stores.asked().into_iter().partition(|it| *it == Step::Rate);
            prop_assert!(rate.len() <= 1 + sent / 50 && others.len() <= MAX_STORE_REQUESTS);
        }
    });
}

#[test]
fn a_stranger_s_small_gzip_is_not_inflated_to_megabytes() {
    let stores = Stores::default();
    let gate = warm_gate(&stores, &policy(10, false, "enforce"));
    let members = vec![r#""a":0"#; 690_000].join(",");
    for path in ["/mcp", "/buy", "/other"] {
        let call = gzipped(Call::post(path, format!("{{{members}}}")));
        let before = ALLOCATED.get();
        assert_eq!(call.code(&gate), "request_malformed", "{path}");
        assert!(ALLOCATED.get() - before < 2 << 20, "{path}");
    }
    let honest =
        gzipped(Call::post("/mcp", buying(&json!({ "q": "tea ".repeat(2000) }).to_string())));
    assert_eq!(honest.send(&gate).line["tool"], "buy");
}

#[test]
fn a_stranger_is_sent_to_sign_in_only_if_some_client_s_rules_allow_the_call() {
    let gate = warm_gate(&Stores::default(), &policy(300, true, "enforce"));
    let code =
        |total: u32| Call::post("/mcp", buying(&format!(r#"{{"total":{total}}}"#))).code(&gate);
    assert_eq!([200, 299].map(code), ["forwarded", "token_required"]);
    let gate = warm_gate(&Stores::default(), &policy(100, true, "enforce"));
    assert_eq!(Call::post("/mcp", buying(r#"{"total":9999}"#)).code(&gate), "tool_denied");
}

#[test]
fn a_refused_call_counts_and_a_caller_over_its_limit_writes_no_row() {
    let policy = json!({
        "directory": [{ "agentId": "partner", "keys": [Key::new(1).jwk()] }],
        "defaultPolicy": { "allowTools": ["search", "buy"], "exactlyOnceTools": ["buy"] },
        "anonymous": { "allowTools": ["search"] },
    });
    let refused = [Call::tool("refund"), Call::method("unknown"), Call::post("/mcp", "{")];
    for (call, is_signed) in refused.iter().flat_map(|call| [(call, true), (call, false)]) {
        let stores = Stores::default();
        let limiter = stores.limiter("MCP_RATE", 3);
        let gate =
            stores.with_ledger(&policy).rate_limiter("MCP_RATE", limiter).try_build().unwrap();
        let send =
            |call: Call| if is_signed { call.signed(&Key::new(1)) } else { call }.code(&gate);
        let codes: Vec<_> = (0..20).map(|_| send(call.clone())).collect();
        assert_eq!(codes.iter().position(|code| *code == "rate_limited"), Some(3));
        assert_eq!(send(Call::tool("search")), "rate_limited");
        assert_eq!(stores.nonces_in_ledger(), if is_signed { 4 } else { 0 });
        if is_signed {
            assert_eq!((send(Call::tool("buy")), stores.nonces_in_ledger()), ("rate_limited", 5));
        }
        stores.world.wait(60);
        assert_eq!(send(Call::tool("search")), "forwarded");
    }
}
