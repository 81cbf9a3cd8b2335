//! Agents change and complete checkouts through several gates at once, in an order that a seed
//! picks. Gates die, and messages come late or never. The shop charges whenever it is asked to.

use std::collections::{BTreeMap, BTreeSet};
use std::rc::Rc;

use futures_util::FutureExt;
use serde_json::{Value, json};
use sha2::{Digest, Sha256};

use super::model_world::{Action, ORIGIN_TIMEOUT_MS, STORE_TIMEOUT_MS, Shared, checkout_json};
use crate::forward::Admission;
use crate::http::{Headers, Response};
use crate::platform::{BoxFuture, Platform};
use crate::reply::ReplyKind;
use crate::{Authenticator, Outcome, Policy, Request};

const SEEDS: u64 = 60;
const STEPS: usize = 700;
const CHECKOUTS: u64 = 3;
const AGENTS: [&str; 2] = ["ada", "bo"];
/// In cents.
const CAP: u64 = 50_000;
const BUDGET: u64 = 120_000;
const TOTALS: [u64; 5] = [10_000, 30_000, CAP, CAP + 1, 570_000];

fn policy() -> Rc<Policy> {
    let entry = |agent: &&str| {
        let hash: String =
            Sha256::digest(api_key(agent)).iter().map(|it| format!("{it:02x}")).collect();
        json!({ "agentId": agent, "apiKeys": [format!("sha256:{hash}")] })
    };
    let policy = json!({
        "directory": Vec::from_iter(AGENTS.iter().map(entry)),
        "checkout": { "protocol": "ucp" },
        "limits": { "originTimeoutMs": ORIGIN_TIMEOUT_MS, "storeTimeoutMs": STORE_TIMEOUT_MS },
        "defaultPolicy": {
            "allowTools": ["*"],
            "maxOrder": "500 USD",
            "budgets": [{ "limit": "1200 USD", "per": "1d" }],
            "idempotentTools": ["complete_checkout"],
        },
    });
    Rc::new(Policy::parse(policy.to_string()).unwrap())
}

fn api_key(agent: &str) -> String {
    format!("the-long-and-random-key-of-{agent}")
}

#[derive(Clone)]
struct Call {
    agent: &'static str,
    checkout: u64,
    is_rpc: bool,
    action: Action,
    /// Sent only with a completion, and not with each.
    key: Option<String>,
}

impl Call {
    fn random(world: &Shared, number: usize) -> Self {
        let (agent, checkout) = (AGENTS[world.pick(2) as usize], world.pick(CHECKOUTS));
        let (is_rpc, key) = (world.pick(2) == 0, (world.pick(4) > 0).then(|| format!("k{number}")));
        let purchase = key.clone().unwrap_or_else(|| format!("c{checkout}"));
        match world.pick(2) {
            0 => Self::update(checkout, TOTALS[world.pick(5) as usize], is_rpc),
            _ => {
                Self { agent, checkout, is_rpc, action: Action::Complete { agent, purchase }, key }
            }
        }
    }

    fn update(checkout: u64, total: u64, is_rpc: bool) -> Self {
        Self { agent: AGENTS[0], checkout, is_rpc, action: Action::Update { total }, key: None }
    }

    /// The method, the path and the body.
    fn as_http(&self, rpc_id: usize) -> (&'static str, String, Value) {
        let id = format!("c{}", self.checkout);
        let (tool, method, end) = match self.action {
            Action::Update { .. } => ("update_checkout", "PUT", ""),
            _ => ("complete_checkout", "POST", "/complete"),
        };
        if !self.is_rpc {
            return (method, format!("/checkout-sessions/{id}{end}"), json!({}));
        }
        let params = json!({ "name": tool, "arguments": { "id": id } });
        let body =
            json!({ "jsonrpc": "2.0", "id": rpc_id, "method": "tools/call", "params": params });
        ("POST", "/mcp".into(), body)
    }

    /// Goes through a gate as a host would take it, and returns what became of the call.
    async fn send(self, gate: &Authenticator, world: &Shared, rpc_id: usize) -> &'static str {
        let ((method, path, body), api_key) = (self.as_http(rpc_id), api_key(self.agent));
        let (url, body) = (format!("https://shop.example{path}"), body.to_string());
        let headers = [("content-type", "application/json"), ("x-api-key", &api_key)];
        let key = self.key.as_deref().map(|key| ("idempotency-key", key));
        let headers: Headers<'_> = headers.into_iter().chain(key).collect();
        let request = Request::new(method, &url, headers, body.as_bytes()).unwrap();
        match gate.decide(&request, Some(world), &mut None).await.outcome {
            Outcome::Refuse(refusal) => refusal.reason().code(),
            Outcome::Answer(repeat) => {
                self.check_repeat(world, &repeat, rpc_id);
                "repeated"
            }
            Outcome::Forward(admission) => self.forward(world, &admission, rpc_id).await,
        }
    }

    async fn forward(self, world: &Shared, admission: &Admission, rpc_id: usize) -> &'static str {
        let Some(done) = world.ask_shop(self.checkout, self.action).await else { return "lost" };
        let checkout = checkout_json(self.checkout, &done);
        let result = json!({ "structuredContent": checkout, "isError": done.status == 402 });
        let (status, body) = match done.status {
            200 | 402 if self.is_rpc => (200, json!({ "id": rpc_id, "result": result })),
            status => (status, checkout),
        };
        let header = |name: &str| (name == "content-type").then(|| "application/json".to_owned());
        admission.plan_reply(status, &header).unwrap();
        let stage = admission.stage(status, ReplyKind::Json, ORIGIN_TIMEOUT_MS);
        stage.whole(body.to_string().as_bytes()).await.unwrap();
        "forwarded"
    }

    /// A repeat shows the order that this agent's purchase made, under the new request's id.
    fn check_repeat(&self, world: &Shared, repeat: &Response, rpc_id: usize) {
        let mut body: Value = serde_json::from_slice(&repeat.body).unwrap();
        if self.is_rpc {
            assert_eq!(body["id"], rpc_id);
            body = body["result"]["structuredContent"].take();
        }
        let order = body["order"].as_u64().unwrap() as usize;
        assert_eq!(world.charges()[order].action, self.action);
    }
}

/// Runs one seed, and returns what became of its calls.
fn run(seed: u64, policy: &Rc<Policy>) -> BTreeSet<&'static str> {
    let world = &Shared::new(seed, vec![TOTALS[1]; CHECKOUTS as usize]);
    let gate = || {
        let platform = Platform::new(world.clone(), world.clone());
        Authenticator::builder(policy.clone(), platform).purchase_store(world.clone()).try_build()
    };
    let gates = [gate().unwrap(), gate().unwrap()];
    let (mut sent, mut endings) = (Vec::<Call>::new(), BTreeSet::new());
    let mut running: Vec<BoxFuture<'_, &'static str>> = Vec::new();
    for step in 0..STEPS {
        match world.pick(40) {
            0..6 if running.len() < 4 => {
                let is_retry = !sent.is_empty() && world.pick(5) < 2;
                let call = match is_retry {
                    true => sent[world.pick(sent.len() as u64) as usize].clone(),
                    false => Call::random(world, step),
                };
                sent.push(call.clone());
                running.push(Box::pin(call.send(&gates[step % 2], world, step)));
            }
            6 if !running.is_empty() && world.pick(3) == 0 => {
                drop(running.remove(world.pick(running.len() as u64) as usize));
            }
            7..12 => world.wait(world.pick(STORE_TIMEOUT_MS)),
            _ => world.deliver_any(),
        }
        running.retain_mut(|call| call.now_or_never().map(|it| endings.insert(it)).is_none());
    }

    // Every gate dies. No checkout stays locked.
    drop(running);
    world.wait(ORIGIN_TIMEOUT_MS);
    world.calm_down();
    world.wait(2 * ORIGIN_TIMEOUT_MS + STORE_TIMEOUT_MS);
    check_charges(seed, world);
    for checkout in 0..CHECKOUTS {
        let update = Call::update(checkout, 1, false).send(&gates[0], world, 0);
        assert_eq!(update.now_or_never(), Some("forwarded"), "seed {seed}");
    }
    endings
}

fn check_charges(seed: u64, world: &Shared) {
    let (mut purchases, mut spent) = (BTreeSet::new(), BTreeMap::new());
    for charge in world.charges() {
        let Action::Complete { agent, purchase } = charge.action else { unreachable!() };
        assert!(charge.total <= CAP, "seed {seed}: an order of {}", charge.total);
        assert!(purchases.insert((agent, purchase)), "seed {seed}: charged twice");
        *spent.entry(agent).or_insert(0) += charge.total;
    }
    assert!(spent.values().all(|sum| *sum <= BUDGET), "seed {seed}: spent {spent:?}");
}

#[test]
fn no_order_passes_the_cap_no_budget_is_exceeded_and_nothing_is_charged_twice() {
    let policy = policy();
    let endings: BTreeSet<_> = (0..SEEDS).flat_map(|seed| run(seed, &policy)).collect();
    // A gate that refused everything would pass the checks above.
    for ending in [
        "forwarded",
        "repeated",
        "lost",
        "order_too_large",
        "budget_exceeded",
        "checkout_busy",
        "idempotency_conflict",
        "idempotency_in_flight",
        "total_unknown",
    ] {
        assert!(endings.contains(ending), "{ending} is not among {endings:?}");
    }
}
