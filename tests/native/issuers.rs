//! Signing in: real issuers' tokens, real clients' needs, and issuers on the developer's machine.

use ed25519_dalek::Signer as _;
use proptest::prelude::*;
use serde_json::{Value, json};
use webmcp_gate::directory::AgentList;
use webmcp_gate::gate::BuildError;
use webmcp_gate::http::{Headers, Response};
use webmcp_gate::text::base64url;
use webmcp_gate::{Authenticator, Outcome, Policy, Request};

use crate::common::calls::{Call, hash_of};
use crate::common::{Key, NOW, URL, World, code, run, seeded};

const ISSUER: &str = "https://login.example";
const LOCAL: &str = "http://localhost:9000";
const ACCESS: &str = "cf-access-jwt-assertion";

/// `base` with the members of `more`, of which a null takes one out.
fn with(mut base: Value, more: Value) -> Value {
    let members = base.as_object_mut().unwrap();
    members.extend(more.as_object().unwrap().clone());
    members.retain(|_, value| !value.is_null());
    base
}

fn signing_input(header: Value, claims: Value) -> String {
    let usual =
        json!({ "iss": ISSUER, "aud": URL, "sub": "ada", "client_id": "app", "exp": NOW + 60 });
    [header, with(usual, claims)].map(|part| base64url(part.to_string())).join(".")
}

fn token(claims: Value) -> String {
    let signed = signing_input(json!({ "alg": "EdDSA", "kid": "k" }), claims);
    format!("{signed}.{}", base64url(Key::new(1).0.sign(signed.as_bytes()).to_bytes()))
}

fn published_key() -> Value {
    with(Key::new(1).jwk(), json!({ "kid": "k" }))
}

fn bearing(call: Call, claims: Value) -> Call {
    call.header("authorization", &format!("Bearer {}", token(claims)))
}

fn issuer(more: Value) -> Value {
    with(json!({ "issuer": ISSUER, "keys": Key::new(1).set() }), more)
}

fn policy(oauth: Value, more: Value) -> Value {
    let oauth = with(json!({ "resource": URL, "issuers": [issuer(json!({}))] }), oauth);
    with(json!({ "oauth": oauth }), more)
}

fn gate(oauth: Value, more: Value) -> Authenticator {
    World::default().gate(policy(oauth, more))
}

fn gate_of(settings: Value) -> Authenticator {
    gate(json!({ "issuers": [issuer(settings)] }), json!({}))
}

fn search(gate: &Authenticator, claims: Value) -> &'static str {
    bearing(Call::tool("search"), claims).code(gate)
}

fn with_request<T>(call: &Call, work: impl FnOnce(&Request) -> T) -> T {
    let url = format!("https://gate.example{}", call.path);
    work(&Request::new(call.method, &url, Headers::of(&call.headers), &call.body).unwrap())
}

fn refusal(gate: &Authenticator, call: &Call) -> Response {
    with_request(call, |request| gate.response(&call.send(gate).refused(), request))
}

fn challenge(gate: &Authenticator, call: &Call) -> String {
    refusal(gate, call).header("www-authenticate").unwrap().into_owned()
}

fn clients(ids: &[&[&str]]) -> Value {
    let entry = |(at, ids)| json!({ "agentId": format!("a{at}"), "oauth": { "issuer": ISSUER, "clientIds": ids } });
    json!({ "directory": ids.iter().enumerate().map(entry).collect::<Vec<_>>() })
}

fn agent_of(gate: &Authenticator, client_id: &str) -> Option<String> {
    let sent = bearing(Call::tool("search"), json!({ "client_id": client_id })).send(gate);
    sent.line["agent"].as_str().map(str::to_owned)
}

#[test]
fn the_shipped_policy_knows_each_of_chatgpts_ids() {
    let text = include_str!("../../policies/signed-in-users.jsonc");
    let shipped = webmcp_gate::jsonc::parse(text.as_bytes(), |top| top.to_json()).unwrap();
    let gate = gate(json!({}), json!({ "directory": shipped["directory"] }));
    for path in ["client.json", "client.json?a=b", "Ab3dEf6h/client.json", "Ab3/client.json?a=b"] {
        let id = format!("https://chatgpt.com/oauth/{path}");
        assert_eq!(agent_of(&gate, &id).as_deref(), Some("chatgpt"), "{id}");
        for host in ["chatgpt.com.other.example", "other.example/https://chatgpt.com"] {
            assert_eq!(agent_of(&gate, &id.replace("chatgpt.com", host)), None);
        }
    }
}

#[test]
fn no_client_id_leads_out_of_its_patterns_path() {
    let gate = gate(
        json!({}),
        clients(&[&["https://a.example/org/*/c.json"], &["https://a.example/all/*"]]),
    );
    let agent = |path: &str| agent_of(&gate, &format!("https://a.example/{path}"));
    for way in ["../u", "%2e%2E/u", ".\t./u", "..\\u", "x/..%2f..%2fu", "x?", "x#"] {
        assert_eq!(agent(&format!("org/{way}/c.json")), None, "{way}");
    }
    assert_eq!(agent("all/../u"), None);
    assert_eq!(agent("org/x/y/c.json").as_deref(), Some("a0"));
    assert_eq!(agent("all/c.json?next=https://a.example/..").as_deref(), Some("a1"));
}

#[test]
fn no_pattern_leaves_a_host_open() {
    let open = "https://*.a.example/c https://a.example* https://a.example:*/c https://* https:///* \
        *://a.example/c http*://a.example/c https:* https:/* *.a.example/c */c.json h*/c.json";
    for pattern in open.split_whitespace() {
        let problem = Policy::parse(policy(json!({}), clients(&[&[pattern]])).to_string());
        assert!(problem.unwrap_err().message.contains("URL's host"), "{pattern}");
    }
    let gate = gate(json!({}), clients(&[&["*.json", "h*"], &["*"]]));
    assert_eq!(agent_of(&gate, "app.json").as_deref(), Some("a0"));
    assert_eq!(agent_of(&gate, "https://other.example/c.json").as_deref(), Some("a1"));
}

proptest! {
    #![proptest_config(seeded(64))]

    #[test]
    fn the_first_entry_whose_pattern_matches_wins(
        patterns in prop::collection::vec("[aé*]{1,4}", 1..5),
        id in "[aé]{1,5}",
    ) {
        let matches = |pattern: &String| {
            regex_lite::Regex::new(&format!("^{}$", pattern.replace('*', ".*"))).unwrap().is_match(&id)
        };
        let ids: Vec<_> = patterns.iter().map(|it| [it.as_str()]).collect();
        let gate = gate(json!({}), clients(&ids.iter().map(|it| &it[..]).collect::<Vec<_>>()));
        prop_assert_eq!(agent_of(&gate, &id), patterns.iter().position(matches).map(|at| format!("a{at}")));
    }
}

#[test]
fn a_broken_remote_entry_suspends_only_the_clients_of_its_pattern() {
    let mut entries = clients(&[&["old-*"], &["*"]])["directory"].take();
    entries[0]["revoked"] = true.into();
    let (world, url) = (World::default(), "https://list.example/agents.json");
    world.serve(url, json!({ "agents": entries }), None);
    let gate = world.gate(policy(json!({}), json!({ "directory": [{ "url": url }] })));
    assert_eq!(search(&gate, json!({ "client_id": "old-1" })), "agent_not_in_directory");
    assert_eq!(search(&gate, json!({ "client_id": "new-1" })), "forwarded");
    let mistyped =
        json!({ "agents": [{ "agentId": "a", "oauth": { "issuer": "login.example" } }] });
    assert_eq!(AgentList::parse(mistyped.to_string()).unwrap().suspended(), 1);
}

fn shop() -> Authenticator {
    let scopes = json!({ "*": "read", "checkout": "buy", "refund": "refund" });
    gate(
        json!({ "scopes": scopes }),
        json!({ "anonymous": { "allowTools": ["search", "checkout"] } }),
    )
}

fn from_chatgpt(call: Call) -> Call {
    call.header("user-agent", "openai-mcp/1.0.0")
}

#[test]
fn chatgpt_gets_the_challenge_as_the_calls_result() {
    let (gate, call) = (shop(), || Call::tool("checkout"));
    for (call, error) in [
        (call(), "insufficient_scope"),
        (bearing(call(), json!({ "exp": 1 })), "invalid_token"),
        (bearing(call(), json!({ "scope": "read" })), "insufficient_scope"),
    ] {
        let (usual, told) = (refusal(&gate, &call), refusal(&gate, &from_chatgpt(call)));
        assert!(usual.status >= 401 && told.status == 200);
        assert_eq!(usual.header("gate-reason"), told.header("gate-reason"));
        let body: Value = serde_json::from_slice(&told.body).unwrap();
        assert_eq!((&body["id"], &body["result"]["isError"]), (&json!(1), &json!(true)));
        let told = body["result"]["_meta"]["mcp/www_authenticate"][0].as_str().unwrap();
        assert!(told.starts_with(&*usual.header("www-authenticate").unwrap()), "{told}");
        assert!(
            told.contains(&format!("error=\"{error}\"")) && told.contains("error_description=")
        );
    }
    let expired = |call| from_chatgpt(bearing(call, json!({ "exp": 1 })));
    let over_sse = Call { path: "/messages?sessionId=1".into(), ..call() };
    for other in [Call::method("initialize"), Call::batch(&["checkout"]), over_sse] {
        assert_eq!(refusal(&gate, &expired(other)).status, 401);
    }
}

#[test]
fn chatgpts_lists_say_how_to_sign_in_and_hide_the_same_tools() {
    let listed = |gate: &Authenticator, call: Call, reply: &str| {
        with_request(&call, |request| {
            let Outcome::Forward(admission) = run(gate.authenticate(request)).outcome else {
                panic!()
            };
            admission
                .filter
                .unwrap()
                .json(reply.as_bytes())
                .map(|it| String::from_utf8(it).unwrap())
        })
    };
    let own = json!([{ "type": "noauth" }]);
    let checkout =
        json!({ "name": "checkout", "securitySchemes": own, "_meta": { "securitySchemes": own } });
    let tools = json!([{ "name": "refund" }, { "name": "search" }, checkout, { "name": "admin" }]);
    let reply = json!({ "jsonrpc": "2.0", "id": 1, "result": { "tools": tools } }).to_string();
    let list = || Call::method("tools/list");
    let tools = |gate: &Authenticator, call| {
        serde_json::from_str::<Value>(&listed(gate, call, &reply).unwrap()).unwrap()["result"]["tools"].take()
    };
    let buying = json!([{ "type": "oauth2", "scopes": ["read", "buy"] }]);
    let expected = json!([
        { "name": "search", "securitySchemes": [{ "type": "noauth" }, { "type": "oauth2", "scopes": ["read"] }] },
        { "name": "checkout", "securitySchemes": buying, "_meta": { "securitySchemes": buying } },
    ]);
    assert_eq!(tools(&shop(), from_chatgpt(list())), expected);
    assert_eq!(tools(&shop(), list()), json!([{ "name": "search" }, checkout]));

    // Where nothing is hidden, a reply that cannot be read passes, as it does for any client.
    let open = gate(json!({}), json!({ "anonymous": {} }));
    assert_eq!(tools(&open, from_chatgpt(list()))[3]["securitySchemes"][0]["type"], "noauth");
    assert_eq!(listed(&open, from_chatgpt(list()), "{"), listed(&open, list(), "{"));
    assert_eq!(listed(&open, list(), "{").unwrap(), "{");
}

#[test]
fn an_empty_credential_is_none() {
    let directory = json!([{ "agentId": "p", "apiKeys": [hash_of("key")] }, { "agentId": "a", "oauth": { "issuer": ISSUER } }]);
    let gate = gate(json!({}), json!({ "directory": directory, "kya": { "mode": "optional" } }));
    for empty in ["", " ", ", "] {
        assert_eq!(bearing(Call::tool("search"), json!({})).keyed(empty).code(&gate), "forwarded");
        assert_eq!(Call::tool("search").keyed(empty).code(&gate), "token_required");
    }
    for (name, empty) in [
        ("authorization", ""),
        ("authorization", "Bearer"),
        ("authorization", "bearer  "),
        ("kyapay-token", ""),
    ] {
        let call = Call::tool("search").header(name, empty);
        assert_eq!(call.code(&gate), "token_required");
        assert_eq!(call.keyed("key").code(&gate), "forwarded");
    }
}

#[test]
fn under_anonymous_a_bearer_token_that_is_no_key_is_the_origins() {
    let keyed = json!({ "directory": [{ "agentId": "p", "apiKeys": [hash_of("key")] }] });
    let closed = World::default().gate(keyed.clone());
    let open = World::default().gate(with(keyed, json!({ "anonymous": {} })));
    let sending = |value: &str| Call::tool("search").header("authorization", value);
    let jwt = token(json!({}));
    for own in ["Bearer opaque", &format!("Bearer {jwt}"), &format!("DPoP {jwt}"), "Bearer 1|a b"] {
        let sent = sending(own).send(&open);
        assert_eq!((sent.header("authorization"), sent.header("gate-agent-id")), (Some(own), None));
        assert_eq!(sending(own).code(&closed), "api_key_invalid");
    }
    for ours in ["Bearer wmg_wrong", "Bearer own, Bearer key", "Bearer wmg_wrong x"] {
        assert_eq!(sending(ours).code(&open), "api_key_invalid");
    }
    let sent = sending("Bearer key").send(&open);
    assert_eq!((sent.header("authorization"), sent.header("gate-agent-id")), (None, Some("p")));
}

#[test]
fn a_signer_is_asked_for_its_own_member_of_signature_agent() {
    let response = refusal(&World::default().gate(json!({})), &Call::tool("search"));
    assert!(
        response.header("accept-signature").unwrap().contains(r#" "signature-agent";key="sig1" "#)
    );
}

#[test]
fn a_p384_key_signs_tokens_and_no_requests() {
    let key = p384::ecdsa::SigningKey::from_slice(&[7; 48]).unwrap();
    let point = key.verifying_key().to_sec1_point(false);
    let jwk = json!({ "kty": "EC", "crv": "P-384", "x": base64url(point.x().unwrap()), "y": base64url(point.y().unwrap()) });
    let signed = signing_input(json!({ "alg": "ES384" }), json!({}));
    let signature: p384::ecdsa::Signature = key.sign(signed.as_bytes());
    let sending = |signed: &str| {
        Call::tool("search").header(
            "authorization",
            &format!("Bearer {signed}.{}", base64url(signature.to_bytes())),
        )
    };
    let gate = gate_of(json!({ "keys": jwk }));
    assert_eq!(sending(&signed).code(&gate), "forwarded");
    let forged = signing_input(json!({ "alg": "ES384" }), json!({ "sub": "bob" }));
    assert_eq!(sending(&forged).code(&gate), "token_invalid");
    assert!(
        Policy::parse(json!({ "directory": [{ "agentId": "a", "keys": [jwk] }] }).to_string())
            .is_err()
    );
}

#[test]
fn inline_keys_cost_no_fetch_and_come_before_a_jwks_url() {
    let (world, url) = (World::default(), "https://login.example/keys");
    world.serve(url, published_key(), None);
    let (other, expired) = (Key::new(2).jwk(), with(Key::new(1).jwk(), json!({ "exp": NOW })));
    for (settings, verdict, fetches) in [
        (json!({ "keys": [other, Key::new(1).jwk()] }), "forwarded", 0),
        (json!({ "keys": other }), "token_invalid", 0),
        (json!({ "keys": expired }), "token_invalid", 0),
        (json!({ "jwksUrl": url }), "forwarded", 0),
        (json!({ "keys": other, "jwksUrl": url }), "forwarded", 1),
    ] {
        let gate = world.gate(policy(json!({ "issuers": [issuer(settings.clone())] }), json!({})));
        assert_eq!(
            (search(&gate, json!({})), world.fetches().len()),
            (verdict, fetches),
            "{settings}"
        );
    }
}

#[test]
fn scopes_come_from_the_claims_that_the_issuer_names_and_no_other() {
    let gate =
        gate_of(json!({ "scopeClaim": ["roles", "realm_access.roles", "https://a.example/p"] }));
    let claims = json!({ "scope": "x", "roles": ["a", "b c"], "realm_access": { "roles": ["d"] }, "https://a.example/p": "e" });
    assert_eq!(
        bearing(Call::tool("search"), claims).send(&gate).header("gate-scope"),
        Some("a%20d%20e")
    );
}

#[test]
fn the_origin_can_find_no_token_beside_the_one_that_was_checked() {
    let other = "https://other.example";
    let issuers = json!([
        issuer(json!({ "tokenHeader": "Cf-Access-Jwt-Assertion" })),
        issuer(json!({ "issuer": other }))
    ]);
    let gate = gate(json!({ "issuers": issuers }), json!({ "anonymous": {} }));
    let (good, others) = (token(json!({})), token(json!({ "iss": other })));
    let sending = |headers: &[(&str, &str)]| {
        let mut call = Call::tool("search");
        call.headers
            .extend(headers.iter().map(|(name, value)| (name.to_string(), value.to_string())));
        let sent = call.send(&gate);
        assert!(!format!("{} {:?}", sent.line, sent.refusal).contains("eyJ"));
        sent
    };
    let sent = sending(&[(ACCESS, &good), ("authorization", "Bearer oauth:opaque")]);
    let seen = [ACCESS, "authorization", "gate-user"].map(|name| sent.header(name));
    assert_eq!(seen, [Some(good.as_str()), None, Some("ada")]);
    let (as_bearer, others_as_bearer) = (format!("Bearer {good}"), format!("Bearer {others}"));
    for (headers, verdict) in [
        (&[(ACCESS, as_bearer.as_str()), ("authorization", as_bearer.as_str())][..], "forwarded"),
        (&[(ACCESS, ""), ("authorization", others_as_bearer.as_str())][..], "forwarded"),
        (&[("authorization", as_bearer.as_str())][..], "token_invalid"),
        (&[(ACCESS, others.as_str())][..], "token_invalid"),
        (&[(ACCESS, "junk")][..], "token_invalid"),
        (
            &[(ACCESS, good.as_str()), ("authorization", others_as_bearer.as_str())][..],
            "request_malformed",
        ),
        (&[(ACCESS, good.as_str()), (ACCESS, "junk")][..], "request_malformed"),
        (&[(ACCESS, "junk, junk")][..], "request_malformed"),
        (&[("Cf_Access_Jwt_Assertion", good.as_str())][..], "request_malformed"),
    ] {
        assert_eq!(sending(headers).code(), verdict, "{headers:?}");
    }
    for name in ["Cookie", "X-API-Key", "Gate-User", "a b", "a_b", ""] {
        let oauth = json!({ "issuers": [issuer(json!({ "tokenHeader": name }))] });
        assert!(Policy::parse(policy(oauth, json!({})).to_string()).is_err(), "{name}");
    }
}

#[test]
fn id_tokens_and_anonymous_sessions_are_refused() {
    let gate = gate_of(json!({}));
    for (claims, verdict) in [
        (json!({ "nonce": "n", "client_id": null }), "token_invalid"),
        (json!({ "nonce": "n", "client_id": null, "scope": "a" }), "token_invalid"),
        (json!({ "nonce": "n", "client_id": null, "azp": "app" }), "token_invalid"),
        (json!({ "nonce": "n", "client_id": "" }), "token_invalid"),
        (json!({ "is_anonymous": true }), "token_invalid"),
        (json!({ "firebase": { "sign_in_provider": "anonymous" } }), "token_invalid"),
        // Keycloak's access tokens once repeated the nonce.
        (json!({ "nonce": "n", "client_id": null, "azp": "app", "scope": "a" }), "forwarded"),
        (json!({ "is_anonymous": false, "client_id": null }), "forwarded"),
    ] {
        assert_eq!(search(&gate, claims.clone()), verdict, "{claims}");
    }
}

#[test]
fn offline_access_is_asked_for_and_not_demanded() {
    let gate = gate(json!({ "scopes": { "*": ["read", "offline_access"] } }), json!({}));
    assert!(challenge(&gate, &Call::tool("search")).contains(r#"scope="read offline_access""#));
    assert_eq!(search(&gate, json!({ "scope": "read" })), "forwarded");
    assert_eq!(search(&gate, json!({ "scope": "offline_access" })), "insufficient_scope");
}

#[test]
fn settings_that_no_token_can_meet_draw_a_warning() {
    let entra = |rest: &str| format!("https://login.microsoftonline.com/{rest}");
    let tenant = "aaaabbbb-0000-cccc-1111-dddd2222eeee";
    let good = entra(&format!("{tenant}/v2.0"));
    let access = json!({ "issuer": "https://a.cloudflareaccess.com", "audience": "tag", "tokenHeader": ACCESS });
    for (settings, scope, expected) in [
        (json!({ "issuer": good, "audience": "id" }), "offline_access", ""),
        (json!({ "issuer": good, "audience": "id" }), "openid", "leaves openid"),
        (json!({ "issuer": good }), "a", "application id"),
        (json!({ "issuer": entra("common/v2.0"), "audience": "id" }), "a", "tenant's id"),
        (json!({ "issuer": entra("organizations/v2.0"), "audience": "id" }), "a", "tenant's id"),
        (
            json!({ "issuer": entra("shop.onmicrosoft.com/v2.0"), "audience": "id" }),
            "a",
            "tenant's id",
        ),
        (json!({ "issuer": entra(tenant), "audience": "id" }), "a", "ends in /v2.0"),
        (json!({ "issuer": "https://shop.eu.auth0.com" }), "a", "ends in a slash"),
        (json!({ "issuer": "https://shop.eu.auth0.com/" }), "a", ""),
        (access.clone(), "offline_access", ""),
        (access.clone(), "a", "no scopes"),
        (with(access, json!({ "tokenHeader": null })), "offline_access", "tokenHeader"),
        (json!({ "issuer": "https://a.supabase.co/auth/v1" }), "a", "Set audience"),
        (json!({ "audience": "authenticated" }), "a", "requireClient"),
        (json!({ "issuer": "stytch.com/project-1" }), "a", "No issuer is a URL"),
        (json!({}), "api://shop/.default", "never in a token"),
        (json!({}), "a,b", "comma"),
        (json!({ "issuer": LOCAL, "keys": null }), "a", "local development"),
    ] {
        let issuer = issuer(settings);
        let directory = json!([{ "agentId": "a", "oauth": { "issuer": issuer["issuer"] } }]);
        let more = json!({ "directory": directory, "defaultPolicy": { "allowTools": ["search"] }, "mcpPaths": ["/mcp"] });
        let policy = policy(json!({ "issuers": [issuer], "scopes": { "*": scope } }), more);
        let warnings = Policy::parse(policy.to_string()).unwrap().warnings();
        assert_eq!(warnings.len(), usize::from(!expected.is_empty()), "{policy}: {warnings:?}");
        assert!(warnings.concat().contains(expected), "{warnings:?}");
    }
    let shadowed = policy(json!({}), clients(&[&["app-*"], &["app-1"]]));
    assert!(
        Policy::parse(shadowed.to_string()).unwrap().warnings().concat().contains("matches both")
    );
}

#[test]
fn a_token_counts_at_no_other_listed_resource() {
    let at = |path: &str| format!("https://gate.example{path}");
    let resources = json!([URL, at("/support/mcp"), at("/sse"), at(""), "https://b.example/mcp"]);
    let strict = gate(json!({ "resource": resources }), json!({}));
    let call = |path: &str, aud: Value| {
        bearing(Call { path: path.into(), ..Call::tool("search") }, json!({ "aud": aud }))
    };
    let spellings = "/support/mcp /support/mcp/ /Support/MCP /support/%6Dcp //support/mcp /support/mcp/x \
        /support/mcp.json /support;a/mcp /support/mcp?sessionId=1 /mcp/..%2Fsupport/mcp /support/mcp/..%2F..%2Fmcp";
    for path in spellings.split_whitespace() {
        for aud in [URL, &at("/sse"), &at("/")] {
            assert_eq!(call(path, aud.into()).code(&strict), "token_invalid", "{aud} at {path}");
        }
    }
    for (path, aud) in [
        ("/mcp", json!(URL)),
        ("/support/mcp/", json!(at("/support/mcp"))),
        ("/support/mcp", json!([URL, at("/support/mcp")])),
        ("/messages?sessionId=1", json!(at("/sse"))),
        ("/other/mcp", json!(at("/"))),
    ] {
        assert_eq!(call(path, aud).code(&strict), "forwarded", "{path}");
    }
    assert_eq!(call("/mcp", "https://b.example/mcp".into()).code(&strict), "token_invalid");
    for path in ["/messages?sessionId=1", "/Message/?session_id=1"] {
        assert_eq!(call(path, URL.into()).code(&strict), "token_invalid");
        assert!(challenge(&strict, &call(path, URL.into())).ends_with("resource/sse\""));
    }
    assert!(
        challenge(&strict, &call("/Support/mcp/x", URL.into())).ends_with("resource/support/mcp\"")
    );

    let two = json!([URL, at("/support/mcp")]);
    assert_eq!(
        call("/other/mcp", URL.into()).code(&gate(json!({ "resource": two }), json!({}))),
        "forwarded"
    );
    let shared = gate(
        json!({ "resource": two, "issuers": [issuer(json!({ "audience": URL }))] }),
        json!({}),
    );
    assert_eq!(call("/support/mcp", URL.into()).code(&shared), "forwarded");
}

fn build(world: &World, policy: &Value, is_local: bool) -> Result<Authenticator, BuildError> {
    let builder =
        Authenticator::builder(Policy::parse(policy.to_string()).unwrap(), world.platform());
    builder.introspection_secret("secret").local_development(is_local).try_build()
}

fn found_by_metadata(id: &str) -> Value {
    policy(json!({ "issuers": [{ "issuer": id }] }), json!({}))
}

#[test]
fn a_policy_that_names_loopback_runs_only_in_local_development() {
    let world = World::default();
    for url in [LOCAL, "http://127.0.0.1:9000/a", "https://[::1]:9000", "http://LOCALHOST"] {
        let of_issuer = |more| policy(json!({ "issuers": [issuer(more)] }), json!({}));
        let introspection = json!({ "url": url, "clientId": "gate", "secretVariable": "S" });
        for policy in [
            found_by_metadata(url),
            of_issuer(json!({ "jwksUrl": url })),
            of_issuer(json!({ "introspection": introspection })),
            json!({ "directory": [{ "url": url }] }),
            json!({ "verify": { "jwksUrls": url } }),
            json!({ "kya": { "issuers": [url.trim_end_matches("/a")], "audience": "a" } }),
        ] {
            assert!(
                matches!(build(&world, &policy, false), Err(BuildError::LoopbackUrl(_))),
                "{policy}"
            );
            assert!(build(&world, &policy, true).is_ok(), "{policy}");
        }
    }
    assert_eq!(
        build(&world, &found_by_metadata(LOCAL), false).err(),
        Some(BuildError::LoopbackUrl(LOCAL.into()))
    );
    let problem = Policy::parse(found_by_metadata("http://0.0.0.0").to_string()).unwrap_err();
    assert!(problem.message.ends_with("localhost or 127.0.0.1"));
    let others = "http://login.example http://10.0.0.1 https://169.254.169.254 http://0.0.0.0 http://a.localhost \
        http://localhost.other.example http://127.0.0.1.other.example http://localhost@other.example http://localhost:x";
    for url in others.split_whitespace() {
        assert!(Policy::parse(found_by_metadata(url).to_string()).is_err(), "{url}");
    }
    assert!(
        Policy::parse(
            json!({ "directory": [{ "agentId": "a", "signatureAgent": LOCAL }] }).to_string()
        )
        .is_err()
    );
    assert_eq!(world.fetches(), [""; 0]);
}

#[test]
fn in_local_development_only_the_policys_own_loopback_urls_are_fetched() {
    let world = World::default();
    let (metadata, keys) = ("/.well-known/oauth-authorization-server", format!("{LOCAL}/jwks"));
    world.serve(&keys, published_key(), None);
    for (id, link, verdict) in [
        (LOCAL, keys.as_str(), "forwarded"),
        (LOCAL, "http://localhost:9001/jwks", "directory_fetch_failed"),
        (ISSUER, keys.as_str(), "directory_fetch_failed"),
    ] {
        world.serve(&[id, metadata].concat(), json!({ "issuer": id, "jwks_uri": link }), None);
        let gate = build(&world, &found_by_metadata(id), true).unwrap();
        assert_eq!(search(&gate, json!({ "iss": id })), verdict);
        assert_eq!(world.fetches().contains(&link.to_owned()), verdict == "forwarded");
    }
    let gate = build(&world, &found_by_metadata(LOCAL), true).unwrap();
    for agent in [LOCAL, &keys, "https://localhost:9000", "https://127.0.0.1"] {
        assert_eq!(
            code(world.visit(&gate, &Key::new(1), &format!("\"{agent}\""))),
            "signature_agent_invalid"
        );
    }
    assert_eq!(search(&gate, json!({ "iss": "http://localhost:9001" })), "token_invalid");
    assert_eq!(world.fetches(), [""; 0]);
}

#[test]
fn a_listed_keys_dates_hold_wherever_else_it_is_published() {
    let (world, key, url) = (World::default(), Key::new(1), "https://any.example/keys");
    world.serve(url, key.set(), None);
    for (dates, verdict) in [
        (json!({ "exp": NOW }), "unknown_keyid"),
        (json!({ "nbf": NOW + 9 }), "unknown_keyid"),
        (json!({}), "allowed"),
    ] {
        let gate = world
            .gate(json!({ "directory": [{ "agentId": "a", "keys": [with(key.jwk(), dates)] }] }));
        assert_eq!(code(world.visit(&gate, &key, &format!("\"{url}\""))), verdict);
    }
}

#[test]
fn other_spellings_of_the_settings_are_not_taken_in_silence() {
    for (settings, advice) in [
        (json!({ "scopeClaim": "roles, scp" }), "a list"),
        (json!({ "scopeClaim": "roles scp" }), "a list"),
        (json!({ "scopeClaim": "/realm_access/roles" }), "realm_access.roles"),
        (json!({ "keys": "https://login.example/keys" }), "jwksUrl"),
        (json!({ "keys": ["-----BEGIN PUBLIC KEY-----"] }), "JWKs"),
    ] {
        let policy = policy(json!({ "issuers": [issuer(settings)] }), json!({}));
        assert!(
            Policy::parse(policy.to_string()).unwrap_err().message.contains(advice),
            "{policy}"
        );
    }
    for id in [
        "https://a.example/.*",
        "https://a.example/{id}/client.json",
        "a, b",
        "a.example/*",
        "https://A.example/*",
    ] {
        let warnings =
            Policy::parse(policy(json!({}), clients(&[&[id]])).to_string()).unwrap().warnings();
        assert!(warnings.concat().contains("taken to the letter"), "{id}");
    }
}
