//! A site's own visitors, and the agent in their browser.

use std::cell::{Cell, RefCell};
use std::future::ready;
use std::rc::Rc;

use serde_json::{Value, json};
use webmcp_gate::gate::Builder;
use webmcp_gate::http::{Headers, Response};
use webmcp_gate::platform::{BoxFuture, FetchError, HttpClient, Outbound, Platform};
use webmcp_gate::{Authenticator, Outcome, Policy, Request};

use crate::common::calls::{Call, hash_of, tool_call};
use crate::common::stores::Stores;
use crate::common::{Key, run};

/// An origin that knows `sid=good-NAME`, and chokes on `sid=odd`.
#[derive(Clone, Default)]
struct Site {
    stores: Stores,
    /// The session in each question.
    asked: Rc<RefCell<Vec<String>>>,
    answer: Rc<RefCell<Option<(u16, String)>>>,
    is_down: Rc<Cell<bool>>,
}

impl HttpClient for Site {
    fn send<'a>(&'a self, request: Outbound<'a>) -> BoxFuture<'a, Result<Response, FetchError>> {
        assert_eq!(request.url, "https://origin.example/api/session");
        let sent = request.headers.get("cookie").or(request.headers.get("authorization"));
        let sent = sent.unwrap_or_default().into_owned();
        let (status, body) = match sent.split_once("good-") {
            _ if let Some(answer) = self.answer.borrow().clone() => answer,
            Some((_, user)) => (200, json!({ "id": user }).to_string()),
            None => (if sent == "sid=odd" { 500 } else { 401 }, String::new()),
        };
        self.asked.borrow_mut().push(sent);
        let response = Response { status, headers: Vec::new(), body: body.into_bytes() };
        Box::pin(ready(if self.is_down.get() {
            Err(FetchError::Unreachable)
        } else {
            Ok(response)
        }))
    }
}

fn policy(more: Value) -> Value {
    let mut policy = json!({
        "directory": [
            { "agentId": "customers", "session": { "cookie": "sid", "path": "/api/session", "user": "/id" } },
            { "agentId": "partner", "keys": [Key::new(1).jwk()], "apiKeys": [hash_of("wmg_k")] },
        ],
        "defaultPolicy": { "allowTools": ["search"] },
        "agents": [{ "agentId": "customers", "allowTools": ["search", "checkout"], "pageTools": ["search", "admin"] }],
        "anonymous": { "allowTools": ["search"] },
        "routes": [
            { "method": "POST", "path": "/api/search", "tool": "search" },
            { "method": "POST", "path": "/api/checkout", "tool": "checkout" },
        ],
        "publicPaths": ["/", "/login"],
        "pagePath": "/webmcp-gate.js",
    });
    policy.as_object_mut().unwrap().extend(more.as_object().unwrap().clone());
    policy
}

impl Site {
    fn builder(&self, more: Value) -> Builder {
        let platform = Platform::new(self.stores.world.clone(), self.clone());
        Authenticator::builder(Policy::parse(policy(more).to_string()).unwrap(), platform)
            .origin_url("https://origin.example")
            .nonce_store(self.stores.clone())
            .quota_store(self.stores.clone())
    }

    fn gate(&self, more: Value) -> Authenticator {
        self.builder(more).try_build().unwrap()
    }

    fn questions(&self) -> Vec<String> {
        self.asked.take()
    }
}

fn buy(cookie: &str) -> Call {
    Call::post("/api/checkout", "{}").header("cookie", cookie)
}

fn search(cookie: &str) -> Call {
    Call::post("/api/search", "{}").header("cookie", cookie)
}

fn marked(call: Call) -> Call {
    call.header("gate-page-agent", "1")
}

fn answer(gate: &Authenticator, call: &Call) -> Response {
    let url = format!("https://gate.example{}", call.path);
    let request = Request::new(call.method, &url, Headers::of(&call.headers), &call.body).unwrap();
    match run(gate.authenticate(&request)).outcome {
        Outcome::Answer(response) => response,
        Outcome::Refuse(refusal) => gate.response(&refusal, &request),
        Outcome::Forward(_) => panic!("it was forwarded"),
    }
}

fn offered(gate: &Authenticator, cookie: &str) -> Value {
    let question = json!({ "tools": ["search", "checkout", "admin"] });
    let response = answer(gate, &Call::post("/webmcp-gate.js", question).header("cookie", cookie));
    serde_json::from_slice::<Value>(&response.body).unwrap()["tools"].take()
}

#[test]
fn a_session_names_the_agent_and_the_user_and_no_cookie_is_logged() {
    let site = Site::default();
    let sent = buy("theme=dark; sid=good-ann; _ga=1").send(&site.gate(json!({})));
    let told = ["gate-agent-id", "gate-auth", "gate-user"].map(|name| sent.header(name).unwrap());
    assert_eq!(told, ["customers", "session", "ann"]);
    assert_eq!(sent.header("cookie"), Some("theme=dark; sid=good-ann; _ga=1"));
    assert_eq!(site.questions(), ["sid=good-ann"]);
    assert!(!sent.line.to_string().contains("ann"), "{}", sent.line);
}

#[test]
fn only_a_200_that_names_a_user_is_a_credential_and_the_refusal_says_what_came() {
    for (status, body, cause) in [
        (401, r#"{"id":"ann"}"#, "does not know this session"),
        (302, r#"{"id":"ann"}"#, "with 302"),
        (404, "", "with 404"),
        (204, "", "with 204"),
        (200, "<html>", "did not answer with JSON"),
        (200, "{}", "names no user"),
        (200, "null", "names no user"),
        (200, r#"{"id":null}"#, "names no user"),
        (200, r#"{"id":false}"#, "names no user"),
        (200, r#"{"id":" "}"#, "names no user"),
        (200, r#"{"id":0}"#, "names no user"),
        (200, r#"{"id":-1}"#, "names no user"),
        (200, r#"{"id":{}}"#, "names no user"),
        (200, r#"{"id":"ann","id":"bob"}"#, "names no user"),
    ] {
        let site = Site::default();
        site.answer.replace(Some((status, body.into())));
        let gate = site.gate(json!({}));
        let refusal = buy("sid=x").send(&gate).refused();
        assert_eq!(refusal.reason().code(), "tool_denied", "{status} {body}");
        assert!(refusal.detail().contains(cause), "{refusal}");
        assert_eq!(search("sid=x").send(&gate).header("gate-agent-id"), None);
    }
    let site = Site::default();
    site.answer.replace(Some((200, "\u{feff} { \"id\": 42 }\n".into())));
    assert_eq!(buy("sid=x").send(&site.gate(json!({}))).header("gate-user"), Some("42"));
}

#[test]
fn a_failing_origin_gives_503_only_for_what_needs_a_user_and_is_left_alone() {
    let site = Site::default();
    let gate = site.gate(json!({}));
    site.is_down.set(true);
    for n in 0..20 {
        assert_eq!(buy(&format!("sid=good-u{n}")).send(&gate).refused().status(), 503);
        assert_eq!(search(&format!("sid=good-u{n}")).code(&gate), "forwarded");
    }
    assert_eq!(site.questions(), ["sid=good-u0", ""]);
    assert_eq!(buy("").code(&gate), "tool_denied");
    site.is_down.set(false);
    site.stores.world.wait(5);
    assert_eq!(buy("sid=good-u0").code(&gate), "forwarded");
}

#[test]
fn a_cookie_that_the_origin_chokes_on_shuts_out_nobody_else() {
    let gate = Site::default().gate(json!({}));
    assert_eq!(buy("sid=odd").send(&gate).refused().status(), 503);
    assert_eq!(buy("sid=good-ann").code(&gate), "forwarded");
}

#[test]
fn an_answer_is_shared_for_30_seconds_and_a_sign_in_or_out_ends_it() {
    let site = Site::default();
    let gate = site.gate(json!({}));
    for n in 0..29 {
        assert_eq!(buy(&format!("sid=good-ann; clicks={n}")).code(&gate), "forwarded");
        site.stores.world.wait(1);
    }
    assert_eq!(site.questions().len(), 1);
    site.answer.replace(Some((401, String::new())));
    site.stores.world.wait(1);
    assert_eq!(buy("sid=good-ann").code(&gate), "tool_denied");

    site.answer.take();
    assert_eq!(buy("sid=good-ann").code(&gate), "tool_denied");
    assert_eq!(Call::post("/login", "").header("cookie", "sid=good-ann").code(&gate), "forwarded");
    assert_eq!(buy("sid=good-ann").code(&gate), "forwarded");
}

#[test]
fn junk_cookies_are_limited_by_address_and_stop_no_visitor_who_was_known() {
    let site = Site::default();
    let gate = site.gate(json!({}));
    let from = |address: &str, call: Call| call.header("cf-connecting-ip", address).code(&gate);
    assert_eq!(from("192.0.2.1", buy("sid=good-ann")), "forwarded");
    for n in 0..1000 {
        assert_ne!(from("192.0.2.1", buy(&format!("sid=junk-{n}"))), "forwarded");
    }
    assert_eq!(site.questions().len(), 62);
    assert_eq!(from("192.0.2.1", buy("sid=more-junk")), "rate_limited");
    assert_eq!(from("192.0.2.1", search("sid=more-junk")), "forwarded");
    site.stores.world.wait(31);
    assert_eq!(from("192.0.2.1", buy("sid=good-ann")), "forwarded");
    assert_eq!(from("192.0.2.2", buy("sid=good-bob")), "forwarded");
}

#[test]
fn a_session_does_not_count_on_another_sites_request() {
    let gate = Site::default().gate(json!({}));
    for (name, value, code) in [
        ("sec-fetch-site", "cross-site", "tool_denied"),
        ("sec-fetch-site", "same-origin, cross-site", "tool_denied"),
        ("origin", "https://evil.example", "tool_denied"),
        ("origin", "https://gate.example.evil.example", "tool_denied"),
        ("origin", "null", "tool_denied"),
        ("origin", "https://gate.example", "forwarded"),
        ("sec-fetch-site", "same-origin", "forwarded"),
        ("sec-fetch-site", "same-site", "forwarded"),
    ] {
        assert_eq!(buy("sid=good-ann").header(name, value).code(&gate), code, "{name}: {value}");
    }
}

#[test]
fn a_signature_or_a_key_names_the_agent_before_a_session_does() {
    let site = Site::default();
    let gate = site.gate(json!({}));
    for call in [buy("sid=good-ann").signed(&Key::new(1)), buy("sid=good-ann").keyed("wmg_k")] {
        let sent = call.send(&gate);
        assert_eq!((sent.code(), &sent.line["agent"]), ("tool_denied", &json!("partner")));
    }
    assert_eq!(buy("sid=good-ann").keyed("wmg_wrong").code(&gate), "api_key_invalid");
    assert_ne!(buy("sid=good-ann").signed(&Key::new(2)).code(&gate), "forwarded");
    assert_eq!(site.questions(), [""; 0]);
}

#[test]
fn a_session_may_travel_in_authorization_beside_oauth_and_is_enough_for_a_scoped_tool() {
    let session = json!({ "header": "Authorization", "path": "/api/session", "user": "/id" });
    let gate = Site::default().gate(json!({
        "directory": [{ "agentId": "customers", "session": session }],
        "anonymous": { "allowTools": ["search", "checkout"] },
        "oauth": {
            "resource": "https://gate.example/mcp",
            "issuers": [{ "issuer": "https://login.example" }],
            "scopes": { "checkout": ["orders"] },
        },
    }));
    let bearing = |token: &str| buy("").header("authorization", &format!("Bearer {token}"));
    assert_eq!(bearing("good-ann").send(&gate).header("gate-user"), Some("ann"));
    assert_eq!(bearing("junk").code(&gate), "token_invalid");
    assert_eq!(buy("").code(&gate), "token_required");
}

#[test]
fn quotas_and_argument_rules_go_by_the_visitor() {
    let gate = Site::default().gate(json!({ "agents": [{
        "agentId": "customers",
        "allowTools": ["checkout"],
        "quotas": [{ "tools": "checkout", "limit": 1, "per": "1h", "by": "user" }],
        "argumentRules": [{ "tool": "checkout", "pointer": "/for", "equals": "user" }],
    }] }));
    let order = |by: &str, user: &str| {
        let call = Call::post("/api/checkout", json!({ "for": user }));
        call.header("cookie", &format!("sid=good-{by}")).code(&gate)
    };
    let codes =
        [order("ann", "bob"), order("ann", "ann"), order("ann", "ann"), order("bob", "bob")];
    assert_eq!(codes, ["tool_denied", "forwarded", "rate_limited", "forwarded"]);
}

#[test]
fn block_all_spares_an_unsigned_unmarked_visitor_on_routes_and_nobody_else() {
    for mode in ["enforce", "observe"] {
        let site = Site::default();
        let gate = site.builder(json!({ "mode": mode })).block_all(true).try_build().unwrap();
        assert_eq!(buy("sid=good-ann").code(&gate), "forwarded");
        for call in [
            search(""),
            search("sid=stale"),
            marked(search("sid=good-ann")),
            marked(Call::post("/login", "")),
            search("sid=good-ann").signed(&Key::new(1)),
            search("sid=good-ann").keyed("wmg_k"),
            search("sid=good-ann").header("sec-fetch-site", "cross-site"),
            Call::tool("search").header("cookie", "sid=good-ann"),
            Call::post("/elsewhere", "").header("cookie", "sid=good-ann"),
        ] {
            assert_eq!(call.code(&gate), "blocked_by_policy", "{mode} {call:?}");
        }
        let preflight = |path: &str| {
            let call = Call { method: "OPTIONS", ..Call::post(path, "") };
            let call = call.header("origin", "https://www.gate.example");
            call.header("access-control-request-method", "POST").code(&gate)
        };
        assert_eq!(
            [preflight("/api/checkout"), preflight("/mcp")],
            ["forwarded", "blocked_by_policy"]
        );

        let denying =
            site.builder(json!({ "mode": mode })).block_all(true).deny_agents("customers");
        assert_eq!(buy("sid=good-ann").code(&denying.try_build().unwrap()), "agent_denied");
    }
}

#[test]
fn a_route_that_covers_the_endpoint_does_not_carry_mcp_past_block_all() {
    let routes = json!({ "routes": [{ "method": "POST", "path": "/*", "tool": "search" }] });
    let gate = Site::default().builder(routes).block_all(true).try_build().unwrap();
    let call = Call::post("/mcp", tool_call("search")).header("cookie", "sid=good-ann");
    assert_eq!(call.code(&gate), "blocked_by_policy");
}

#[test]
fn the_mark_only_takes_away() {
    let gate = Site::default().gate(json!({}));
    let sent = marked(search("sid=good-ann")).send(&gate);
    assert_eq!(
        (sent.header("gate-page-agent"), &sent.line["pageAgent"]),
        (Some("1"), &json!(true))
    );
    assert_eq!(search("sid=good-ann").send(&gate).line.get("pageAgent"), None);
    assert_eq!(marked(Call::post("/login", "")).send(&gate).header("gate-page-agent"), Some("1"));
    for value in ["1", "0", ""] {
        let refusal = buy("sid=good-ann").header("gate-page-agent", value).send(&gate).refused();
        assert_eq!(refusal.rule(), Some("/agents/0/pageTools"));
    }
    let beyond = marked(Call::tool("admin").header("cookie", "sid=good-ann"));
    assert_eq!(beyond.send(&gate).refused().rule(), Some("/agents/0/allowTools"));
}

#[test]
fn the_page_is_told_what_its_agent_may_call_and_gets_its_script_whatever_is_blocked() {
    let site = Site::default();
    let agents = json!([{ "agentId": "customers", "allowTools": ["search", "checkout"] }]);
    assert_eq!(offered(&site.gate(json!({})), "sid=good-ann"), json!(["search"]));
    let open = site.gate(json!({ "agents": agents }));
    assert_eq!(offered(&open, "sid=good-ann"), json!(["search", "checkout"]));
    assert_eq!(offered(&open, "sid=stale"), json!(["search"]));
    assert_eq!(offered(&open, "sid=odd"), Value::Null);
    let denying = site.builder(json!({})).deny_agents("customers").try_build().unwrap();
    assert_eq!(offered(&denying, "sid=good-ann"), json!([]));

    let closed = site.builder(json!({})).block_all(true).try_build().unwrap();
    assert_eq!(offered(&closed, "sid=good-ann"), json!([]));
    let script = answer(&closed, &Call { method: "GET", ..Call::post("/webmcp-gate.js", "") });
    assert_eq!(script.body, include_bytes!("../../src/answer/page-script.js"));

    let too_many = json!({ "tools": vec!["a"; 257] }).to_string();
    for body in ["", "[]", r#"{"tools":"a"}"#, r#"{"tools":[1]}"#, r#"{"tools":["a"]"#, &too_many] {
        assert_eq!(answer(&open, &Call::post("/webmcp-gate.js", body)).status, 400, "{body}");
    }
}

#[test]
fn a_session_or_a_page_path_that_cannot_work_is_refused_with_its_cause() {
    let session =
        |fields: Value| json!({ "directory": [{ "agentId": "customers", "session": fields }] });
    let with =
        |name: &str, value: &str| session(json!({ name: value, "path": "/me", "user": "/id" }));
    for (more, cause) in [
        (session(json!({ "path": "/me", "user": "/id" })), "either cookie or header"),
        (with("cookie", "sid=abc"), "one whole name"),
        (with("cookie", "sid_*"), "one whole name"),
        (with("header", "Cookie"), "for a cookie"),
        (with("header", "Gate-User"), "keeps this header from the origin"),
        (
            session(json!({ "cookie": "sid", "path": "https://a.example/me", "user": "/id" })),
            "starts with /",
        ),
        (session(json!({ "cookie": "sid", "path": "/me", "user": "id" })), "JSON Pointer"),
        (json!({ "pagePath": "/mcp" }), "used for nothing else"),
        (json!({ "pagePath": "/api/search" }), "used for nothing else"),
        (json!({ "pagePath": "/js/*" }), "used for nothing else"),
    ] {
        let problem = Policy::parse(policy(more).to_string()).unwrap_err();
        assert!(problem.message.contains(cause), "{problem}");
    }
    let paths = json!({ "routes": [], "publicPaths": [] });
    assert!(
        Site::default()
            .builder(paths)
            .origin_url("https://origin.example/mcp")
            .try_build()
            .is_err()
    );
}

#[test]
fn guests_behind_one_address_keep_their_tools_and_lock_no_buyer_out() {
    let site = Site::default();
    let gate = site.gate(json!({}));
    for n in 0..200 {
        assert_eq!(offered(&gate, &format!("sid=guest-{n}")), json!(["search"]));
    }
    assert_eq!(site.questions().len(), 60);
    assert_eq!(buy("sid=good-ann").code(&gate), "forwarded");
}

#[test]
fn a_guest_is_told_to_sign_in_and_the_operator_is_not_told_to_open_the_tool() {
    let refusal = buy("").send(&Site::default().gate(json!({}))).refused();
    assert!(
        refusal.detail().contains("no sid cookie") && !refusal.detail().contains("allowTools"),
        "{refusal}"
    );
}

#[test]
fn a_link_that_signs_out_ends_the_answer_and_an_image_does_not() {
    let site = Site::default();
    let gate = site.gate(json!({}));
    let get = |mode: &str| {
        let call =
            Call { method: "GET", ..Call::post("/login", "") }.header("sec-fetch-mode", mode);
        assert_eq!(call.header("cookie", "sid=good-ann").code(&gate), "forwarded");
        buy("sid=good-ann").code(&gate)
    };
    assert_eq!(get("navigate"), "forwarded");
    site.answer.replace(Some((401, String::new())));
    assert_eq!([get("no-cors"), get("navigate")], ["forwarded", "tool_denied"]);
}

#[test]
fn where_every_page_is_public_an_oddly_spelled_one_is_too_unless_it_could_be_a_tool() {
    let site = Site::default();
    let gate = site.builder(json!({ "publicPaths": ["/*"] })).block_all(true).try_build().unwrap();
    let get = |gate: &Authenticator, path: &str| {
        Call { method: "GET", ..Call::post(path, "") }.code(gate)
    };
    for path in ["/p/50%25-off", "/search/a%2Fb", "/p;jsessionid=1", "/img//a.png", "/rapid%25"] {
        assert_eq!(get(&gate, path), "forwarded", "{path}");
        assert_eq!(Call::post(path, "").code(&gate), "blocked_by_policy", "{path}");
    }
    for path in [
        "//api/search",
        "/;%2Fb/API/x",
        "/x//mcp",
        "/p/%2e%2e/q",
        "/p/%c0%af",
        "//%u0061pi",
        "/a%5Cb",
        "//",
        "//%2525252561pi",
    ] {
        assert_eq!(get(&gate, path), "blocked_by_policy", "{path}");
    }
    assert_eq!(offered(&gate, "sid=good-ann"), json!([]));
    let narrower =
        site.builder(json!({ "publicPaths": ["/p/*"] })).block_all(true).try_build().unwrap();
    assert_eq!(get(&narrower, "/p/50%25-off"), "blocked_by_policy");
}
