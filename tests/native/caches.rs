//! What callers can make the gate ask of issuers and directories, and what that does to other callers.

use std::cell::{Cell, RefCell};
use std::collections::HashMap;
use std::future::{poll_fn, ready};
use std::rc::Rc;
use std::task::{Context, Poll, Waker};

use p256::ecdsa::signature::Signer as _;
use p256::ecdsa::{Signature, SigningKey};
use serde_json::{Value, json};
use webmcp_gate::directory::api_key_hash;
use webmcp_gate::http::Response;
use webmcp_gate::metering::{RateLimiter, StoreError};
use webmcp_gate::platform::{BoxFuture, Clock, FetchError, HttpClient, Outbound, Platform};
use webmcp_gate::text::base64url;
use webmcp_gate::{Admission, Authenticator, Outcome, Policy, Refusal, Request};

use crate::common::{NOW, URL, code};

const ISSUER: &str = "https://login.example";
const CALL: &[u8] = br#"{"jsonrpc":"2.0","id":1,"method":"tools/call","params":{"name":"search"}}"#;

/// Gives the status and the body for a request's body, or `None` to never answer.
type Server = Rc<dyn Fn(&str) -> Option<(u16, String)>>;
type Decided = Result<Admission, Refusal>;

/// A clock that moves only while requests wait, and one server that takes 200 ms. Nothing is sent.
#[derive(Clone)]
struct SlowWeb {
    elapsed_ms: Rc<Cell<u64>>,
    server: Rc<RefCell<Server>>,
    asked: Rc<Cell<usize>>,
    has_no_room: Rc<Cell<bool>>,
}

impl Clock for SlowWeb {
    fn now_ms(&self) -> u64 {
        NOW * 1000 + self.elapsed_ms.get()
    }

    fn sleep(&self, ms: u64) -> BoxFuture<'_, ()> {
        let until = self.now_ms() + ms;
        Box::pin(poll_fn(
            move |_| if self.now_ms() < until { Poll::Pending } else { Poll::Ready(()) },
        ))
    }
}

impl HttpClient for SlowWeb {
    fn send<'a>(&'a self, request: Outbound<'a>) -> BoxFuture<'a, Result<Response, FetchError>> {
        self.asked.update(|count| count + 1);
        let answer = self.server.borrow()(request.body.unwrap_or_default());
        Box::pin(async move {
            let Some((status, body)) = answer else { return std::future::pending().await };
            self.sleep(200).await;
            if self.has_no_room.get() {
                return Err(FetchError::NoRoom);
            }
            Ok(Response { status, headers: Vec::new(), body: body.into_bytes() })
        })
    }
}

/// Allows each key this many calls, or fails.
struct Limiter(Option<u32>, RefCell<HashMap<String, u32>>);

impl RateLimiter for Limiter {
    fn allow<'a>(&'a self, key: &'a str) -> BoxFuture<'a, Result<bool, StoreError>> {
        let count = *self.1.borrow_mut().entry(key.into()).and_modify(|n| *n += 1).or_insert(1);
        Box::pin(ready(self.0.map(|limit| count <= limit).ok_or(StoreError::Garbled)))
    }
}

impl SlowWeb {
    fn new(server: impl Fn(&str) -> Option<(u16, String)> + 'static) -> Self {
        let (elapsed_ms, asked, has_no_room) = Default::default();
        Self { elapsed_ms, server: Rc::new(RefCell::new(Rc::new(server))), asked, has_no_room }
    }

    fn serve(&self, server: impl Fn(&str) -> Option<(u16, String)> + 'static) {
        self.server.replace(Rc::new(server));
    }

    fn publish(&self, document: Value) {
        self.serve(move |_| Some((200, document.to_string())));
    }

    fn gate(&self, policy: Value, limiter: Option<Limiter>) -> Authenticator {
        let platform = Platform::new(self.clone(), self.clone());
        let mut builder =
            Authenticator::builder(Policy::parse(policy.to_string()).unwrap(), platform);
        if let Some(limiter) = limiter {
            builder = builder.rate_limiter("MCP_RATE", limiter);
        }
        builder.introspection_secret("secret").try_build().unwrap()
    }

    fn wait(&self, seconds: u64) {
        self.elapsed_ms.update(|ms| ms + seconds * 1000);
    }

    /// Runs all of `requests` at once.
    fn run(
        &self,
        requests: impl IntoIterator<Item = impl Future<Output = Decided>>,
    ) -> Vec<Decided> {
        let mut running: Vec<_> = requests.into_iter().map(Box::pin).collect();
        let mut decided = Vec::new();
        loop {
            running.retain_mut(|request| match poll(request) {
                Poll::Ready(decision) => {
                    decided.push(decision);
                    false
                }
                Poll::Pending => true,
            });
            if running.is_empty() {
                return decided;
            }
            self.elapsed_ms.update(|ms| ms + 10);
        }
    }

    fn one(&self, request: impl Future<Output = Decided>) -> Decided {
        self.run([request]).remove(0)
    }
}

fn poll<T>(future: &mut (impl Future<Output = T> + Unpin)) -> Poll<T> {
    std::pin::Pin::new(future).poll(&mut Context::from_waker(Waker::noop()))
}

async fn send(gate: &Authenticator, url: &str, headers: &[(&str, &str)]) -> Decided {
    let (method, body) = if url == URL { ("POST", CALL) } else { ("GET", &[][..]) };
    let request = Request::new(method, url, headers.iter().copied().collect(), body).unwrap();
    match gate.authenticate(&request).await.outcome {
        Outcome::Forward(admission) => Ok(admission),
        Outcome::Refuse(refusal) => Err(refusal),
        Outcome::Answer(_) => panic!("the gate answered by itself"),
    }
}

async fn bearing(gate: &Authenticator, address: u8, token: impl AsRef<str>) -> Decided {
    let (address, token) = (format!("192.0.2.{address}"), format!("Bearer {}", token.as_ref()));
    send(gate, URL, &[("cf-connecting-ip", &address), ("authorization", &token)]).await
}

fn count(decided: &[Decided], wanted: &str) -> usize {
    decided.iter().filter(|it| code(it.as_ref().map_err(Refusal::clone)) == wanted).count()
}

fn opaque_tokens() -> Value {
    let introspection = json!({ "url": "https://login.example/introspect", "clientId": "gate", "secretVariable": "S" });
    json!({ "oauth": { "resource": URL, "issuers": [{ "issuer": ISSUER, "introspection": introspection }] } })
}

fn knows_good_tokens(form: &str) -> Option<(u16, String)> {
    let answer = json!({ "active": form.contains("good"), "aud": URL, "sub": form });
    Some(if form.contains("odd") { (500, String::new()) } else { (200, answer.to_string()) })
}

fn limit_of(calls: Option<u32>) -> Option<Limiter> {
    Some(Limiter(calls, RefCell::default()))
}

#[test]
fn a_burst_of_junk_tokens_stays_near_the_limit_whatever_the_limiter_does() {
    for (limiter, limit) in [(limit_of(Some(20)), 20), (limit_of(None), 60), (None, 60)] {
        for junk in ["junk", "odd"] {
            let web = SlowWeb::new(knows_good_tokens);
            let gate = web.gate(opaque_tokens(), limiter.as_ref().and_then(|it| limit_of(it.0)));
            let decided = web.run((0..300).map(|n| bearing(&gate, 1, format!("{junk}-{n}"))));
            let let_through = 300 - count(&decided, "rate_limited");
            assert!((limit + 1..=limit + 4).contains(&let_through), "{let_through} of {limit}");
            assert!(web.asked.get() <= let_through * if junk == "odd" { 2 } else { 1 });
            assert_ne!(code(web.one(bearing(&gate, 2, "junk"))), "rate_limited");
        }
    }
}

#[test]
fn many_users_behind_one_address_all_get_in() {
    let web = SlowWeb::new(knows_good_tokens);
    let gate = web.gate(opaque_tokens(), limit_of(Some(20)));
    let token = |n| if n % 50 == 7 { format!("expired-{n}") } else { format!("good-{n}") };
    let decided = web.run((0..300).map(|n| bearing(&gate, 1, token(n))));
    assert_eq!((count(&decided, "allowed"), count(&decided, "token_invalid")), (294, 6));
    assert_eq!(web.asked.get(), 300);
    assert!(web.elapsed_ms.get() < 4000, "{} ms", web.elapsed_ms.get());
}

#[test]
fn equal_tokens_share_one_question() {
    for (token, verdict) in [("good", "allowed"), ("junk", "token_invalid")] {
        let web = SlowWeb::new(knows_good_tokens);
        let gate = web.gate(opaque_tokens(), None);
        let decided = web.run((0..200).map(|n| bearing(&gate, n, token)));
        assert_eq!((count(&decided, verdict), web.asked.get()), (200, 1));
    }
}

#[test]
fn a_sender_who_hangs_up_gains_no_questions_and_strands_nobody() {
    let web = SlowWeb::new(knows_good_tokens);
    let gate = web.gate(opaque_tokens(), None);
    for n in 0..100 {
        assert!(poll(&mut Box::pin(bearing(&gate, 1, format!("good-{n}")))).is_pending());
    }
    assert_eq!(web.asked.take(), 4);
    let decided = web.run((0..50).map(|_| bearing(&gate, 1, "good-0")));
    assert_eq!((count(&decided, "allowed"), web.asked.get()), (50, 1));
}

#[test]
fn a_failing_issuer_is_left_alone_for_as_long_as_retry_after_says() {
    let answers =
        [(500, "{}"), (401, "{}"), (200, r#"{"active":"true"}"#), (200, "[]"), (200, "<html>")];
    for answer in answers.map(Some).into_iter().chain([None]) {
        let web = SlowWeb::new(move |_| answer.map(|(status, body)| (status, body.to_owned())));
        let gate = web.gate(opaque_tokens(), limit_of(Some(1)));
        let decided = web.run((0..4).map(|n| bearing(&gate, 1, format!("good-{n}"))));
        assert_eq!(count(&decided, "directory_fetch_failed"), 4, "{answer:?}");
        assert!(web.asked.take() <= 5);
        web.wait(2);
        for n in 0..100 {
            let refusal = web.one(bearing(&gate, n, format!("good-{n}"))).err().unwrap();
            assert_eq!((refusal.status(), refusal.retry_after()), (503, Some(3)));
            assert!(!refusal.detail().contains("good-") && !refusal.detail().contains("secret"));
        }
        assert_eq!(web.asked.get(), 0);
        web.serve(knows_good_tokens);
        web.wait(3);
        assert_eq!(code(web.one(bearing(&gate, 1, "good-0"))), "allowed");
    }
}

#[test]
fn a_token_that_the_issuer_chokes_on_shuts_out_nobody_else() {
    let web = SlowWeb::new(knows_good_tokens);
    let gate = web.gate(opaque_tokens(), None);
    assert_eq!(code(web.one(bearing(&gate, 1, "odd"))), "directory_fetch_failed");
    assert_eq!(code(web.one(bearing(&gate, 1, "good"))), "allowed");
}

/// One key of an issuer, under a `kid` or none.
struct IssuerKey(SigningKey, Option<&'static str>);

impl IssuerKey {
    fn new(seed: u8, kid: Option<&'static str>) -> Self {
        Self(SigningKey::from_slice(&[seed; 32]).unwrap(), kid)
    }

    fn set(&self) -> Value {
        let point = self.0.verifying_key().to_sec1_point(false);
        let [x, y] = [point.x(), point.y()].map(|it| base64url(it.unwrap()));
        json!({ "keys": [{ "kty": "EC", "crv": "P-256", "x": x, "y": y, "kid": self.1 }] })
    }

    /// A call with an access token or a KYA token for the user `sub`.
    async fn call(&self, gate: &Authenticator, is_kya: bool, sub: u32) -> Decided {
        let typ = if is_kya { "kya+jwt" } else { "at+jwt" };
        let header = json!({ "alg": "ES256", "typ": typ, "kid": self.1 });
        let claims = json!({ "iss": ISSUER, "aud": URL, "sub": sub, "iat": NOW, "exp": NOW + 999 });
        let signed = [header, claims].map(|part| base64url(part.to_string())).join(".");
        let signature: Signature = self.0.sign(signed.as_bytes());
        let token = format!("{signed}.{}", base64url(signature.to_bytes()));
        if is_kya {
            send(gate, URL, &[("kyapay-token", &token)]).await
        } else {
            bearing(gate, 1, token).await
        }
    }
}

fn signed_tokens(is_kya: bool) -> Value {
    if is_kya {
        json!({ "anonymous": {}, "kya": { "mode": "required", "issuers": [ISSUER], "audience": URL } })
    } else {
        let issuer = json!({ "issuer": ISSUER, "jwksUrl": "https://login.example/keys" });
        json!({ "oauth": { "resource": URL, "issuers": [issuer] } })
    }
}

#[test]
fn a_strangers_junk_never_gets_a_new_keys_token_a_401() {
    let kids = [(Some("k1"), Some("k2")), (Some("k1"), Some("k1")), (None, None)];
    for (is_kya, (old_kid, new_kid)) in
        [false, true].into_iter().flat_map(|it| kids.map(|kids| (it, kids)))
    {
        let (old, new) = (IssuerKey::new(1, old_kid), IssuerKey::new(2, new_kid));
        let (junk, web) = (IssuerKey::new(3, Some("junk")), SlowWeb::new(|_| None));
        let gate = web.gate(signed_tokens(is_kya), None);
        let call = |key: &IssuerKey, sub| web.one(key.call(&gate, is_kya, sub));
        web.publish(old.set());
        assert!(call(&old, 0).is_ok());
        assert_eq!(call(&junk, 0).err().unwrap().status(), 401);
        web.publish(new.set());
        web.wait(10);
        let refusal = call(&new, 1).err().unwrap();
        assert_eq!((refusal.status(), refusal.retry_after(), web.asked.get()), (503, Some(20), 2));
        web.wait(20);
        assert_eq!(call(&junk, 2).err().unwrap().status(), 401);
        assert!(call(&new, 1).is_ok(), "{is_kya} {new_kid:?}");
        assert_eq!(web.asked.get(), 3);
    }
}

#[test]
fn a_token_is_refused_once_any_fetch_since_it_came_lacks_its_key() {
    let [key, revoked, junk] =
        [(1, "k1"), (2, "k0"), (3, "junk")].map(|(n, kid)| IssuerKey::new(n, Some(kid)));
    let web = SlowWeb::new(|_| None);
    let gate = web.gate(signed_tokens(false), None);
    web.publish(key.set());
    let flood = |from| web.run((from..from + 50).map(|sub| junk.call(&gate, false, sub)));
    assert_eq!(count(&flood(0), "token_invalid"), 50);
    assert_eq!(code(web.one(revoked.call(&gate, false, 0))), "directory_fetch_failed");
    web.wait(30);
    flood(50);
    assert_eq!(code(web.one(revoked.call(&gate, false, 0))), "token_invalid");
    assert_eq!(web.asked.get(), 3);
}

#[test]
fn a_key_set_whose_fetcher_was_killed_is_fetched_once_more() {
    let (key, web) = (IssuerKey::new(1, None), SlowWeb::new(|_| None));
    let gate = web.gate(signed_tokens(false), None);
    web.publish(key.set());
    assert!(poll(&mut Box::pin(key.call(&gate, false, 0))).is_pending());
    let decided = web.run((0..20).map(|sub| key.call(&gate, false, sub)));
    assert_eq!((count(&decided, "allowed"), web.asked.get()), (20, 2));
}

#[test]
fn want_of_room_is_held_against_no_server_and_no_caller() {
    let (key, web) = (IssuerKey::new(1, None), SlowWeb::new(knows_good_tokens));
    let gates = [opaque_tokens(), signed_tokens(false)].map(|it| web.gate(it, limit_of(Some(1))));
    for (has_no_room, verdict) in [(true, "overloaded"), (true, "overloaded"), (false, "allowed")] {
        web.has_no_room.set(has_no_room);
        web.serve(knows_good_tokens);
        assert_eq!(code(web.one(bearing(&gates[0], 1, "good"))), verdict);
        web.publish(key.set());
        assert_eq!(code(web.one(key.call(&gates[1], false, 0))), verdict);
    }
}

fn keys_here_and_in_a_remote_directory() -> Value {
    json!({ "publicPaths": ["/"], "directory": [
        { "agentId": "first", "apiKeys": [api_key_hash("first-key")] },
        { "url": "https://list.example/agents.json" },
        { "agentId": "last", "apiKeys": [api_key_hash("last-key")] },
    ] })
}

/// Whether the last of `headers` is kept from the origin.
fn is_withheld(web: &SlowWeb, gate: &Authenticator, url: &str, headers: &[(&str, &str)]) -> bool {
    let admission = web.one(send(gate, url, headers)).unwrap();
    admission.remove.iter().any(|name| name.eq_ignore_ascii_case(headers.last().unwrap().0))
}

#[test]
fn the_origins_own_credentials_never_wait_for_a_directory() {
    let web = SlowWeb::new(|_| None);
    let gate = web.gate(keys_here_and_in_a_remote_directory(), None);
    let page = "https://gate.example/";
    for theirs in ["Basic dTpw", "Bearer the-origins", "Digest username=\"u\", nonce=\"n\""] {
        assert!(!is_withheld(&web, &gate, page, &[("authorization", theirs)]));
        let named = [("x-api-key", "first-key"), ("authorization", theirs)];
        assert!(!is_withheld(&web, &gate, URL, &named));
    }
    assert!(!is_withheld(&web, &gate, page, &[("x-api-key", "the-origins")]));
    for ours in ["first-key", "last-key", "wmg_any"] {
        assert!(is_withheld(&web, &gate, page, &[("x-api-key", ours)]));
        assert!(is_withheld(&web, &gate, page, &[("authorization", &format!("Bearer {ours}"))]));
    }
    assert_eq!((web.asked.get(), web.elapsed_ms.get()), (0, 0));
}

#[test]
fn a_remote_directorys_key_is_withheld_by_its_last_copy_however_old() {
    let web = SlowWeb::new(|_| None);
    let gate = web.gate(keys_here_and_in_a_remote_directory(), None);
    web.publish(
        json!({ "agents": [{ "agentId": "remote", "apiKeys": [api_key_hash("remote-key")] }] }),
    );
    assert!(is_withheld(&web, &gate, URL, &[("x-api-key", "remote-key")]));
    web.wait(86_400);
    assert!(is_withheld(&web, &gate, "https://gate.example/", &[("x-api-key", "remote-key")]));
    assert_eq!(web.asked.get(), 1);
}
