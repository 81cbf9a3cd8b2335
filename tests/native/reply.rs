//! The reply stage, as a Rust host drives it.

use proptest::prelude::*;
use serde_json::{Value, json};
use webmcp_gate::directory::{API_KEY_PREFIX, api_key_hash};
use webmcp_gate::gate::ReplyBody;
use webmcp_gate::mcp::MAX_LIST_BYTES;
use webmcp_gate::platform::Platform;
use webmcp_gate::{Admission, Authenticator, Outcome, Policy, Reason, Refusal, Request};

use crate::common::{NOW, code, run, seeded};

const EVENTS: &str = "text/event-stream";
const ID: &str = "0b7e4c1a-93f2-4d6b-8a55-c1d2e3f4a5b6";
const LIST: &str =
    r#"{"jsonrpc":"2.0","id":1,"result":{"tools":[{"name":"checkout"},{"name":"search"}]}}"#;
const FILTERED: &str =
    r#"{"jsonrpc":"2.0","id":1,"result":{"tools":[{"name":"search"}],"cacheScope":"private"}}"#;

/// Has the agents `ann` and `bob`, each with an API key.
struct Gate(Authenticator);

fn api_key(agent: &str) -> String {
    format!("{API_KEY_PREFIX}{agent:_<43}")
}

fn rpc(method: &str, params: Value) -> Value {
    json!({ "jsonrpc": "2.0", "id": 1, "method": method, "params": params })
}

fn event(data: &str) -> String {
    format!("data: {data}\n\n")
}

impl Gate {
    fn new(policy: Value, secret: Option<&str>) -> Self {
        Self::before("https://origin.example", policy, secret)
    }

    fn before(origin: &str, mut policy: Value, secret: Option<&str>) -> Self {
        let entry = |agent| json!({ "agentId": agent, "apiKeys": [api_key_hash(&api_key(agent))] });
        policy["directory"] = json!([entry("ann"), entry("bob")]);
        let policy = Policy::parse(policy.to_string()).unwrap();
        let builder = Authenticator::builder(policy, Platform::offline(NOW)).origin_url(origin);
        Self(secret.into_iter().fold(builder, |it, key| it.session_secret(key)).build().unwrap())
    }

    fn with_rules(rules: Value) -> Self {
        Self::new(json!({ "defaultPolicy": rules }), None)
    }

    fn for_search() -> Self {
        Self::with_rules(json!({ "allowTools": ["search"] }))
    }

    fn with_sessions() -> Self {
        let policy = json!({ "defaultPolicy": { "allowTools": ["search"] } });
        Self::new(policy, Some("sixteen or more characters"))
    }

    /// A null `body` makes a GET.
    fn send(
        &self,
        agent: &str,
        url: &str,
        body: &Value,
        headers: &[(&str, &str)],
    ) -> Result<Admission, Refusal> {
        let url = format!("https://gate.example{}", url.trim_start_matches("https://gate.example"));
        let (method, body) =
            if body.is_null() { ("GET", String::new()) } else { ("POST", body.to_string()) };
        let bearer = format!("Bearer {}", api_key(agent));
        let headers = headers.iter().copied().chain([("authorization", bearer.as_str())]).collect();
        let request = Request::new(method, &url, headers, body.as_bytes()).unwrap();
        match run(self.0.authenticate(&request)).outcome {
            Outcome::Forward(admission) => Ok(admission),
            Outcome::Refuse(refusal) => Err(refusal),
            Outcome::Answer(_) => panic!("the gate answered by itself"),
        }
    }

    fn ask(&self, body: &Value) -> Admission {
        self.send("ann", "/mcp", body, &[]).unwrap()
    }

    fn ping(&self, agent: &str, url: &str) -> Result<String, Refusal> {
        self.send(agent, url, &rpc("ping", json!({})), &[]).map(|admission| admission.url)
    }

    /// What `agent` is told of the endpoint `url`, on a stream that it opens at `at`.
    fn endpoint(&self, agent: &str, at: &str, url: &str) -> String {
        let admission = self.send(agent, at, &Value::Null, &[]).unwrap();
        let stream = format!("event: ping\ndata: ping\n\nevent: endpoint\n{}", event(url));
        let out = relay(&admission, EVENTS, &stream).unwrap();
        out.rsplit_once("data: ").unwrap().1.trim().to_owned()
    }
}

fn plan(admission: &Admission, content_type: &str) -> ReplyBody {
    let header = |name: &str| (name == "content-type").then(|| content_type.to_owned());
    admission.plan_reply(200, &header).unwrap().body
}

fn relay(admission: &Admission, content_type: &str, body: &str) -> Result<String, Refusal> {
    let out = match plan(admission, content_type) {
        ReplyBody::List => admission.filter.as_ref().unwrap().json(body.as_bytes())?,
        ReplyBody::Events => {
            let mut relay = admission.event_relay();
            let pieces = body.as_bytes().chunks(1 + body.len() / 50);
            let out: Vec<_> = pieces.flat_map(|piece| relay.push(piece)).collect();
            [out, relay.finish()].concat()
        }
        _ => body.into(),
    };
    Ok(String::from_utf8(out).unwrap())
}

/// What the caller gets of `result`, which is the same in JSON and in a stream.
fn result_of(admission: &Admission, result: Value) -> Value {
    let sent = json!({ "jsonrpc": "2.0", "id": 1, "result": result }).to_string();
    let got = relay(admission, "application/json", &sent).unwrap();
    assert_eq!(relay(admission, EVENTS, &event(&sent)).unwrap(), event(&got));
    serde_json::from_str::<Value>(&got).unwrap()["result"].take()
}

#[test]
fn other_events_pass_around_a_list_but_never_carry_one() {
    let admission = Gate::for_search().ask(&rpc("tools/list", json!({})));
    for other in [
        "event: ping\ndata: ping\n\n",
        "data: ping\r\n\r\n",
        "event: ping\ndata: {}\n\n",
        "data: 17\n\n",
        "event: heartbeat\ndata: {\"result\":\"ok\"}\n\n",
        "keep-alive\n\n",
    ] {
        let out = relay(&admission, EVENTS, &[other, &event(LIST), other].concat());
        assert_eq!(out.unwrap(), [other, &event(FILTERED), other].concat());
    }
    let named = |list| format!("event: ping\n{}", event(list));
    assert_eq!(relay(&admission, EVENTS, &named(LIST)).unwrap(), named(FILTERED));
    let out = relay(&admission, EVENTS, &named(&LIST[1..])).unwrap();
    assert!(out.contains("origin_unreachable") && !out.contains("checkout"), "{out}");
}

#[test]
fn an_error_passes_beside_a_null_result() {
    let admission = Gate::for_search().ask(&rpc("tools/list", json!({})));
    let error = r#"{"jsonrpc":"2.0","id":1,"result":null,"error":{"code":1,"message":"no"}}"#;
    assert_eq!(relay(&admission, "application/json", error).unwrap(), error);
    assert_eq!(relay(&admission, EVENTS, &event(error)).unwrap(), event(error));
    let beside = LIST.replace(r#""id""#, r#""error":{},"id""#);
    assert!(!relay(&admission, "application/json", &beside).unwrap().contains("checkout"));
    let neither = r#"{"id":1,"result":null,"error":null}"#;
    assert_eq!(code(relay(&admission, "application/json", neither)), "origin_unreachable");
}

#[test]
fn a_stream_that_a_post_opens_is_filtered_and_bound() {
    let gate = Gate::with_sessions();
    let endpoint = "event: endpoint\ndata: http://0.0.0.0:8080/mcp/messages/abc\n\n";
    for method in ["initialize", "tools/list", "tools/call", "ping"] {
        for path in ["/sse", "/mcp/sse", "/events"] {
            let admission = gate.send("ann", path, &rpc(method, json!({ "name": "search" })), &[]);
            let out =
                relay(&admission.unwrap(), EVENTS, &[endpoint, &event(LIST)].concat()).unwrap();
            let (opening, list) = out.split_once("\n\n").unwrap();
            assert_eq!(list, event(FILTERED), "{method} {path}");
            let url = opening.strip_prefix("event: endpoint\ndata: https://gate.example").unwrap();
            assert_eq!(gate.ping("ann", url).unwrap(), "https://origin.example/mcp/messages/abc");
        }
    }
}

#[test]
fn a_tool_call_s_reply_is_not_read() {
    let (gate, call) = (Gate::for_search(), rpc("tools/call", json!({ "name": "search" })));
    for content_type in [EVENTS, "application/json"] {
        assert_eq!(plan(&gate.ask(&call), content_type), ReplyBody::Untouched);
    }
    let mut elsewhere = gate.send("ann", "/rpc", &call, &[]).unwrap().event_relay();
    let unfinished = format!("data: {}", "a".repeat(20_000)).into_bytes();
    assert_eq!(elsewhere.push(&unfinished), unfinished);
}

#[test]
fn an_endpoint_belongs_to_its_caller_wherever_its_id_is() {
    let gate = Gate::with_sessions();
    let bobs = gate.endpoint("bob", "/sse", "/messages?sessionId=own");
    for (sent, at_origin) in [
        ("/messages?sessionId=ID", None),
        ("/messages/ID", None),
        ("/messages/short", None),
        ("/messages?sid=ID&a=1", None),
        ("/messages?c=short", None),
        ("/messages;jsessionid=ID", None),
        ("/rpc/ID/post", None),
        ("/sse?connection=ID", None),
        ("/sse?c=ID", None),
        ("/rpc?connectionId=ID", None),
        ("/rpc?clientId=ID", None),
        ("/mcp/sessions/ID", None),
        ("/messages/ID?sessionId=1", None),
        ("messages/ID#a", Some("/messages/ID")),
        ("../a/./messages/ID", Some("/a/messages/ID")),
        ("?sid=ID", Some("/sse?sid=ID")),
    ] {
        let (sent, bare) = (sent.replace("ID", ID), at_origin.unwrap_or(sent).replace("ID", ID));
        let given = gate.endpoint("ann", "/sse", &sent);
        let (path, query) = (bare.split('?').next().unwrap(), given.split_once('?').unwrap().1);
        let url = format!("{path}?{query}");
        for url in [&url, &url.replace('~', "%7E")] {
            assert_eq!(gate.ping("ann", url).unwrap(), format!("https://origin.example{bare}"));
            assert_eq!(code(gate.ping("bob", url)), "agent_denied", "{url}");
        }
        let joint = if bare.contains('?') { '&' } else { '?' };
        let own = gate.endpoint(
            "bob",
            "/sse",
            &sent.replace(ID, "a1b2c3d4e5f6a7b8c9").replace("short", "other"),
        );
        for stolen in [
            bare.clone(),
            bare.replace("messages", "%4Dessages"),
            format!("{bare}{joint}gate-session="),
            format!("{bare}{joint}{}", bobs.split_once('?').unwrap().1),
            format!("{bare}{joint}{}", own.rsplit(['?', '&']).next().unwrap()),
        ] {
            assert!(gate.ping("bob", &stolen).is_err(), "{stolen}");
        }
    }
}

#[test]
fn an_endpoint_that_could_not_be_told_from_a_streamable_one_is_withheld() {
    let gate = Gate::with_sessions();
    let urls = "/mcp /mcp?tenant=a /rpc /rpc?v=2 /t/ID/mcp?key=ID /rpc?key=ID /rpc?user_id=ID&a=1 \
        /sse?apiKey=ID /mcp/ID /v3/mcp/ID/stateless?profile=ID /shop-mcp-server-v2";
    for url in urls.replace("ID", ID).split(' ') {
        assert!(gate.ping("ann", url).is_ok(), "{url}");
        assert!(gate.endpoint("ann", "/sse", url).contains("misconfigured"), "{url}");
    }
}

#[test]
fn any_url_may_be_streamable_if_the_origin_is_pinned() {
    let gate =
        Gate::before("https://origin.example/rpc", json!({}), Some("sixteen or more characters"));
    for url in ["/rpc?id=5".to_owned(), format!("/t/{ID}/rpc?key={ID}"), "/messages?key=a".into()] {
        assert_eq!(code(gate.ping("ann", &url)), "allowed", "{url}");
    }
    assert_eq!(code(gate.ping("ann", &format!("/rpc?sessionId={ID}"))), "session_expired");
}

#[test]
fn an_endpoint_cannot_be_dressed_as_a_streamable_one() {
    let gate = Gate::with_sessions();
    let urls = "/mcp/../rpc/ID /mcp/%2e%2e/rpc/ID /rpc/ID.mcp /rpc/ID/mcp/x /mcp/sse/ID \
        /mcp/session/abc /messages?key=ID /rpc?key=ID&%43onnectionId[]=ID /sse?key=ID&c=ID";
    for url in urls.replace("ID", ID).split(' ') {
        assert_eq!(code(gate.ping("bob", url)), "session_expired", "{url}");
    }
}

#[test]
fn an_endpoint_with_no_id_passes_with_or_without_its_tag() {
    let gate = Gate::with_sessions();
    for url in ["/message", "/messages/", "/mcp/messages"] {
        assert_eq!(code(gate.ping("ann", url)), "allowed");
        assert_eq!(code(gate.ping("ann", &gate.endpoint("ann", "/sse", url))), "allowed");
    }
}

#[test]
fn a_path_that_the_policy_spells_out_needs_no_tag() {
    let policy = json!({ "mcpPaths": [format!("/hook/{ID}"), "/hook/*"] });
    let gate = Gate::new(policy, Some("sixteen or more characters"));
    assert_eq!(code(gate.ping("ann", &format!("/hook/{ID}"))), "allowed");
    assert_eq!(code(gate.ping("ann", &format!("/hook/{ID}/"))), "allowed");
    assert_eq!(code(gate.ping("ann", &format!("/hook/{ID}0"))), "session_expired");
}

#[test]
fn a_stream_cannot_be_opened_in_another_s_session() {
    let gate = Gate::with_sessions();
    let anns = gate.endpoint("ann", "/sse", &format!("/messages?sessionId={ID}"));
    let tagged = anns.split_once('=').unwrap().1;
    let open = |agent, url: String| code(gate.send(agent, &url, &Value::Null, &[]));
    for start in ["/sse?sessionId", "/mcp/SSE/?session_id", "/mcp?sessionId"] {
        assert_eq!(open("bob", format!("{start}={ID}")), "session_expired");
        assert_eq!(open("bob", format!("{start}={tagged}")), "agent_denied");
        assert_eq!(open("ann", format!("{start}={tagged}")), "allowed");
    }
    assert_eq!(open("bob", format!("/page?sessionId={tagged}")), "agent_denied");
    assert_eq!(open("bob", format!("/thanks?session_id={ID}")), "allowed");
    for (at, echoed) in [
        ("/events?sessionId=ID", "/messages?sessionId=ID"),
        ("/sse?resume=ID", "/messages?sessionId=ID"),
        ("/sse/ID", "/messages/ID"),
    ] {
        let told = gate.endpoint("bob", &at.replace("ID", ID), &echoed.replace("ID", ID));
        assert!(told.contains("agent_denied") && !told.contains("~g2~"), "{told}");
    }
    let resumed = format!("/sse?sessionId={tagged}");
    assert_eq!(gate.endpoint("ann", &resumed, &format!("/messages?sessionId={ID}")), anns);
}

#[test]
fn initialize_with_a_leftover_id_starts_a_new_session() {
    let (initialize, bound) = (rpc("initialize", json!({})), Gate::with_sessions());
    let tagged = bound.ask(&initialize).session.unwrap().bind("s1");
    let changed = Gate::new(json!({}), Some("another secret, as long"));
    for (gate, id) in [(&bound, "s1"), (&changed, &tagged), (&Gate::for_search(), &tagged)] {
        let headers = [("Mcp-Session-Id", id)];
        let admission = gate.send("ann", "/mcp", &initialize, &headers).unwrap();
        let request =
            Request::new("POST", "https://a.example/", headers.into_iter().collect(), b"");
        assert!(!admission.forward_headers(&request.unwrap()).has("mcp-session-id"));
        let batch = json!([initialize, rpc("ping", json!({}))]);
        assert_eq!(code(gate.send("ann", "/mcp", &batch, &headers)), "session_expired");
    }
}

#[test]
fn an_endpoint_on_a_listening_address_is_moved_to_the_public_host() {
    let gate = Gate::for_search();
    let own = "127.0.0.1:10105 localhost:1 LOCALHOST 0.0.0.0:80 [::1]:3 [::] 10.1.2.3 172.17.0.2:8 \
        192.168.1.1 [fd00::1] mcp_server:8000 a.b.svc.cluster.local host.docker.internal:1 \
        origin.example:8080 gate.example";
    for host in own.split(' ') {
        for scheme in ["http:", ""] {
            let url = gate.endpoint("ann", "/sse", &format!("{scheme}//{host}/messages?a=1"));
            assert_eq!(url, "https://gate.example/messages?a=1", "{host}");
        }
    }
    for other in ["https://other.example/messages", "http://8.8.8.8/messages", "/messages"] {
        assert_eq!(gate.endpoint("ann", "/sse", other), other);
    }
}

#[test]
fn no_cacheable_result_stays_public() {
    let limited = Gate::with_rules(json!({ "allowTools": ["a"], "allowResources": ["a:*"] }));
    for gate in [limited, Gate::with_rules(json!({}))] {
        for (method, member) in [
            ("tools/list", "tools"),
            ("prompts/list", "prompts"),
            ("resources/list", "resources"),
            ("resources/templates/list", "resourceTemplates"),
            ("resources/read", "contents"),
            ("server/discover", "supportedVersions"),
        ] {
            let result = |scope| json!({ member: [], "cacheScope": scope, "_meta": { "cacheScope": "public" } });
            let admission = gate.ask(&rpc(method, json!({ "uri": "a:b" })));
            assert_eq!(result_of(&admission, result("public")), result("private"), "{method}");
        }
        let read =
            |scope| event(&json!({ "id": 9, "result": { "cacheScope": scope } }).to_string());
        assert_eq!(
            relay(&gate.ask(&Value::Null), EVENTS, &read("public")).unwrap(),
            read("private")
        );
    }
}

#[test]
fn a_resource_of_any_size_passes_as_private() {
    let admission =
        Gate::with_rules(json!({})).ask(&rpc("resources/read", json!({ "uri": "a:b" })));
    let text = format!(r#"{}"cacheScope":"public""#, "a".repeat(MAX_LIST_BYTES));
    let result = |scope| json!({ "contents": [{ "text": text }], "cacheScope": scope });
    assert!(result_of(&admission, result("public")) == result("private"));
    assert_eq!(relay(&admission, "text/plain", "not JSON").unwrap(), "not JSON");
}

#[test]
fn skills_obey_the_resource_lists() {
    let hidden = ["skill://secret/*", "*/keys.md"];
    let gate = Gate::with_rules(json!({ "denyResources": hidden, "allowMethods": ["*"] }));
    let files = |uris: &[&str]| uris.iter().map(|uri| json!({ "uri": uri })).collect::<Value>();
    let skill = |uris: &[&str]| json!({ "uri": uris[0], "resources": files(uris) });
    let [open, keys, secret] =
        ["skill://a/SKILL.md", "skill://a/keys.md", "skill://secret/SKILL.md"];
    let dynamic = json!({ "uri": "skill://b/SKILL.md", "resources": "dynamic" });
    for (method, member, sent, shown) in [
        (
            "skills/list",
            "skills",
            json!([skill(&[secret]), skill(&[open, keys]), skill(&[secret]), dynamic]),
            json!([skill(&[open]), dynamic]),
        ),
        ("skills/get", "skill", skill(&[open, keys]), skill(&[open])),
        ("resources/directory/read", "resources", files(&[keys, open]), files(&[open])),
    ] {
        let request = rpc(method, json!({ "uri": open }));
        let got = result_of(&gate.ask(&request), json!({ member: sent }));
        assert_eq!(got, json!({ member: shown, "cacheScope": "private" }));
        let closed = Gate::with_rules(json!({ "denyResources": hidden }));
        assert_eq!(code(closed.send("ann", "/mcp", &request, &[])), "method_denied");
    }
    for method in ["skills/get", "resources/directory/read", "Skills/Get", "skills/list "] {
        let refused = gate.send("ann", "/mcp", &rpc(method, json!({ "uri": secret })), &[]);
        assert_eq!(code(refused), "method_denied", "{method}");
    }
    let other = json!({ "id": 1, "result": { "skill": skill(&[secret]) } }).to_string();
    let admission = gate.ask(&rpc("skills/get", json!({ "uri": open })));
    assert_eq!(code(relay(&admission, "application/json", &other)), "origin_unreachable");
}

#[test]
fn an_unfinished_event_holds_room_until_it_ends() {
    let limits = json!({ "maxBodyBytes": 1 << 20, "maxBytesInFlight": 1 << 20 });
    let gate = Gate::new(json!({ "defaultPolicy": { "allowTools": [] }, "limits": limits }), None);
    let admission = gate.ask(&rpc("tools/list", json!({})));
    let unfinished = format!("data: {LIST}{}", " ".repeat(300_000)).into_bytes();
    let [mut first, mut second, mut third] = [(); 3].map(|()| admission.event_relay());
    assert!(first.push(&unfinished).is_empty());
    let refused = String::from_utf8(second.push(&unfinished)).unwrap();
    assert!(
        second.has_failed() && refused.contains(r#""id":1,"#) && refused.contains("overloaded")
    );
    assert!(!first.push(b"\n\n").is_empty());
    assert!(third.push(&unfinished).is_empty() && !third.has_failed());
}

#[test]
fn a_long_id_is_matched_and_not_kept() {
    let id = "a".repeat(1 << 20);
    let call = json!({ "jsonrpc": "2.0", "id": id, "method": "tools/call", "params": { "name": "search" } });
    let admission = Gate::for_search().ask(&json!([rpc("tools/list", json!({})), call]));
    let answer = LIST.replace(":1,", &format!(":\"{id}\","));
    assert!(relay(&admission, "application/json", &answer).unwrap() == answer);
    assert!(relay(&admission, EVENTS, &event(&LIST[1..])).unwrap().len() < 2000);
}

#[test]
fn a_refusal_is_a_small_multiple_of_its_batch() {
    let body = format!("[{}{{\"jsonrpc\":0}}]", r#"{"method":0,"id":1},"#.repeat(999));
    let response = Refusal::new(Reason::ToolDenied, "No.").to_response(body.as_bytes());
    assert!(response.body.len() < 5 * body.len(), "{}", response.body.len());
}

proptest! {
    #![proptest_config(seeded(300))]

    #[test]
    fn a_filtered_list_is_the_visible_items_in_order(
        names in prop::collection::vec(prop::sample::select(vec![json!("search"), json!("checkout"), json!(1)]), 0..7),
        is_pretty: bool,
    ) {
        let list = |names: Vec<&Value>| names.into_iter().map(|name| json!({ "name": name })).collect::<Value>();
        let sent = json!({ "id": 1, "result": { "tools": list(names.iter().collect()), "z": 1 } });
        let sent = if is_pretty { format!("{sent:#}") } else { sent.to_string() };
        let got = relay(&Gate::for_search().ask(&rpc("tools/list", json!({}))), "application/json", &sent);
        let shown = list(names.iter().filter(|name| **name == "search").collect());
        let expected = json!({ "tools": shown, "z": 1, "cacheScope": "private" });
        prop_assert_eq!(&serde_json::from_str::<Value>(&got.unwrap()).unwrap()["result"], &expected);
    }
}
