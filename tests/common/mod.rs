//! A world in which the gate runs natively: a clock that tests move, and a fetcher that records
//! what it is asked and never sends anything.

#![allow(dead_code, reason = "each test file uses its own part")]

pub mod calls;
pub mod stores;

use std::cell::{Cell, RefCell};
use std::collections::HashMap;
use std::future::{Future, ready};
use std::pin::pin;
use std::rc::Rc;
use std::task::{Context, Poll, Waker};

use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use ed25519_dalek::{Signer as _, SigningKey};
use proptest::test_runner::{Config, RngSeed};
use serde_json::{Value, json};
use webmcp_gate::http::{Headers, Response};
use webmcp_gate::metering::{Nonce, NonceStore, StoreError};
use webmcp_gate::platform::{BoxFuture, Clock, FetchError, HttpClient, Outbound, Platform};
use webmcp_gate::signature::PublicKey;
use webmcp_gate::text::base64url;
use webmcp_gate::{Authenticator, Outcome, Policy, Refusal, Request};

pub const NOW: u64 = 1_800_000_000;
pub const URL: &str = "https://gate.example/mcp";

pub fn seeded(cases: u32) -> Config {
    Config { cases, rng_seed: RngSeed::Fixed(9421), failure_persistence: None, ..Config::default() }
}

/// Nothing here ever waits.
pub fn run<T>(future: impl Future<Output = T>) -> T {
    match pin!(future).poll(&mut Context::from_waker(Waker::noop())) {
        Poll::Ready(value) => value,
        Poll::Pending => panic!("the future waited"),
    }
}

#[derive(Clone, Default)]
pub struct World {
    elapsed: Rc<Cell<u64>>,
    sites: Rc<RefCell<HashMap<String, Response>>>,
    asked: Rc<RefCell<Vec<String>>>,
}

impl Clock for World {
    fn now_ms(&self) -> u64 {
        (NOW + self.elapsed.get()) * 1000
    }

    fn sleep(&self, _: u64) -> BoxFuture<'_, ()> {
        Box::pin(ready(()))
    }
}

impl HttpClient for World {
    fn send<'a>(&'a self, request: Outbound<'a>) -> BoxFuture<'a, Result<Response, FetchError>> {
        self.asked.borrow_mut().push(request.url.to_owned());
        let response = self.sites.borrow().get(request.url).cloned();
        Box::pin(ready(response.ok_or_else(|| FetchError::Other("it is down".to_owned()))))
    }
}

/// Leaves replays to the gate's own record.
struct Forgetful;

impl NonceStore for Forgetful {
    fn claim<'a>(&'a self, _: &'a Nonce) -> BoxFuture<'a, Result<bool, StoreError>> {
        Box::pin(ready(Ok(true)))
    }
}

impl World {
    pub fn platform(&self) -> Platform {
        Platform::new(self.clone(), self.clone())
    }

    pub fn gate(&self, policy: Value) -> Authenticator {
        let builder =
            Authenticator::builder(Policy::parse(policy.to_string()).unwrap(), self.platform());
        builder.origin_url("https://origin.example").nonce_store(Forgetful).build().unwrap()
    }

    pub fn wait(&self, seconds: u64) {
        self.elapsed.set(self.elapsed.get() + seconds);
    }

    pub fn serve(&self, url: &str, body: Value, cache_control: Option<&str>) {
        let headers = Vec::from_iter(
            cache_control.map(|value| ("Cache-Control".to_owned(), value.to_owned())),
        );
        self.sites.borrow_mut().insert(
            url.to_owned(),
            Response { status: 200, headers, body: body.to_string().into_bytes() },
        );
    }

    pub fn take_down(&self, url: &str) {
        self.sites.borrow_mut().remove(url);
    }

    /// The URLs fetched since the last call.
    pub fn fetches(&self) -> Vec<String> {
        self.asked.take()
    }

    /// A GET that `key` signs, with any text as its `Signature-Agent`.
    pub fn visit(&self, gate: &Authenticator, key: &Key, agent: &str) -> Result<String, Refusal> {
        thread_local!(static NONCE: Cell<u64> = const { Cell::new(0) });
        let (now, nonce) = (self.now_ms() / 1000, NONCE.replace(NONCE.get() + 1));
        let params = format!(
            r#"("@authority" "signature-agent");created={now};expires={};keyid="{}";nonce="{nonce}";tag="web-bot-auth""#,
            now + 60,
            key.keyid()
        );
        let base = format!(
            "\"@authority\": gate.example\n\"signature-agent\": {agent}\n\"@signature-params\": {params}"
        );
        let signature =
            format!("sig=:{}:", STANDARD.encode(key.0.sign(base.as_bytes()).to_bytes()));
        let input = format!("sig={params}");
        let headers: Headers =
            [("signature-agent", agent), ("signature-input", &input), ("signature", &signature)]
                .into_iter()
                .collect();
        decide(gate, &Request::new("GET", URL, headers, &[]).unwrap())
    }
}

/// The id of the admitted agent.
pub fn decide(gate: &Authenticator, request: &Request) -> Result<String, Refusal> {
    match run(gate.authenticate(request)).outcome {
        Outcome::Forward(admission) => Ok(admission.agent_id.unwrap_or_default()),
        Outcome::Refuse(refusal) => Err(refusal),
        Outcome::Answer(_) => panic!("the gate answered by itself"),
    }
}

/// `"allowed"`, or the reason's code.
pub fn code<T>(verdict: Result<T, Refusal>) -> &'static str {
    verdict.map_or_else(|refusal| refusal.reason().code(), |_| "allowed")
}

pub struct Key(pub SigningKey);

impl Key {
    pub fn new(seed: u8) -> Self {
        Self(SigningKey::from_bytes(&[seed; 32]))
    }

    pub fn jwk(&self) -> Value {
        json!({ "kty": "OKP", "crv": "Ed25519", "x": base64url(self.0.verifying_key()) })
    }

    pub fn set(&self) -> Value {
        json!({ "keys": [self.jwk()] })
    }

    pub fn keyid(&self) -> String {
        PublicKey::read_jwk(&self.jwk()).unwrap().thumbprint().to_owned()
    }
}
