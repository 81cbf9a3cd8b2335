//! Stores in memory, which note what they are asked and can be made to fail.

use std::cell::RefCell;
use std::collections::{BTreeMap, HashMap};
use std::future::{pending, ready};
use std::rc::Rc;

use serde_json::Value;
use webmcp_gate::control::{self, ControlStore, Table};
use webmcp_gate::gate::Builder;
use webmcp_gate::metering::{
    Charge, Nonce, NonceLog, NonceStore, OverQuota, QuotaStore, RateLimiter, StoreError,
};
use webmcp_gate::platform::{BoxFuture, Clock};
use webmcp_gate::{Authenticator, Policy};

use super::World;

/// One question to a store.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Step {
    KvRead,
    KvWrite,
    /// A nonce is claimed in the ledger.
    Claim,
    /// One call is counted by a rate limiter.
    Rate,
    Quota,
    /// Blocks or counts are read or written.
    Control,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Fault {
    Fails(StoreError),
    /// Never answers. A [`World`]'s timers end at once, so the gate meets its deadline.
    Hangs,
}

impl Fault {
    pub fn down() -> Self {
        Self::Fails(StoreError::Failed("it is down".to_owned()))
    }
}

/// When each nonce may be forgotten.
type Nonces = HashMap<[u8; 32], u64>;

#[derive(Default)]
struct State {
    asked: Vec<Step>,
    faults: HashMap<Step, Fault>,
    kv: HashMap<&'static str, Nonces>,
    claims: Nonces,
    /// Calls by limiter, key and minute.
    rates: BTreeMap<(String, String, u64), u64>,
    /// When each call stops counting, by account and quota.
    spends: HashMap<(String, String), Vec<u64>>,
    objects: HashMap<String, Rows>,
}

/// One account's KV, ledger and rate limiters. Each gate that is built on them is an isolate.
#[derive(Clone, Default)]
pub struct Stores {
    pub world: World,
    state: Rc<RefCell<State>>,
}

impl Stores {
    /// A gate as the stock Worker sets it up: nonces in KV, and the ledger for all else.
    pub fn with_kv(&self, policy: &Value) -> Builder {
        self.with_kv_at("here", policy)
    }

    /// The same at some location. One location's KV hears nothing of another's.
    pub fn with_kv_at(&self, location: &'static str, policy: &Value) -> Builder {
        let kv = Kv { stores: self.clone(), location };
        self.builder(policy).nonce_log(kv).exact_nonce_store(self.clone())
    }

    /// A gate with every nonce in the ledger, as under `NONCE_BACKEND=durable`.
    pub fn with_ledger(&self, policy: &Value) -> Builder {
        self.builder(policy).nonce_store(self.clone())
    }

    fn builder(&self, policy: &Value) -> Builder {
        Authenticator::builder(Policy::parse(policy.to_string()).unwrap(), self.world.platform())
            .origin_url("https://origin.example")
            .quota_store(self.clone())
            .control_store(self.clone())
    }

    /// Allows `limit` calls for each key in each minute. Limiters of one name share their counts.
    pub fn limiter(&self, name: &str, limit: u64) -> impl RateLimiter + use<> {
        Limiter { stores: self.clone(), name: name.to_owned(), limit }
    }

    /// What was asked since the last call, in order.
    pub fn asked(&self) -> Vec<Step> {
        std::mem::take(&mut self.state.borrow_mut().asked)
    }

    pub fn fail(&self, step: Step, fault: Fault) {
        self.state.borrow_mut().faults.insert(step, fault);
    }

    pub fn mend(&self) {
        self.state.borrow_mut().faults.clear();
    }

    pub fn nonces_in_kv(&self) -> usize {
        self.state.borrow().kv.values().map(HashMap::len).sum()
    }

    pub fn nonces_in_ledger(&self) -> usize {
        self.state.borrow().claims.len()
    }

    fn answer<T: 'static>(
        &self,
        step: Step,
        work: impl FnOnce(&mut State, u64) -> Result<T, StoreError>,
    ) -> BoxFuture<'static, Result<T, StoreError>> {
        let state = &mut *self.state.borrow_mut();
        state.asked.push(step);
        match state.faults.get(&step) {
            Some(Fault::Hangs) => Box::pin(pending()),
            Some(Fault::Fails(error)) => Box::pin(ready(Err(error.clone()))),
            None => Box::pin(ready(work(state, self.world.now_ms()))),
        }
    }
}

fn holds(nonces: &Nonces, nonce: &Nonce, now_ms: u64) -> bool {
    nonces.get(&nonce.hash).is_some_and(|until| now_ms / 1000 <= *until)
}

struct Kv {
    stores: Stores,
    location: &'static str,
}

impl NonceLog for Kv {
    fn contains<'a>(&'a self, nonce: &'a Nonce) -> BoxFuture<'a, Result<bool, StoreError>> {
        self.stores.answer(Step::KvRead, |state, now_ms| {
            Ok(holds(state.kv.entry(self.location).or_default(), nonce, now_ms))
        })
    }

    fn record<'a>(&'a self, nonce: &'a Nonce) -> BoxFuture<'a, Result<(), StoreError>> {
        self.stores.answer(Step::KvWrite, |state, _| {
            state.kv.entry(self.location).or_default().insert(nonce.hash, nonce.keep_until);
            Ok(())
        })
    }
}

impl NonceStore for Stores {
    fn claim<'a>(&'a self, nonce: &'a Nonce) -> BoxFuture<'a, Result<bool, StoreError>> {
        self.answer(Step::Claim, |state, now_ms| {
            let is_new = !holds(&state.claims, nonce, now_ms);
            if is_new {
                state.claims.insert(nonce.hash, nonce.keep_until);
            }
            Ok(is_new)
        })
    }

    fn is_atomic(&self) -> bool {
        true
    }
}

struct Limiter {
    stores: Stores,
    name: String,
    limit: u64,
}

impl RateLimiter for Limiter {
    fn allow<'a>(&'a self, key: &'a str) -> BoxFuture<'a, Result<bool, StoreError>> {
        self.stores.answer(Step::Rate, |state, now_ms| {
            let window = (self.name.clone(), key.to_owned(), now_ms / 60_000);
            let calls = state.rates.entry(window).or_default();
            *calls += 1;
            Ok(*calls <= self.limit)
        })
    }
}

impl QuotaStore for Stores {
    fn spend<'a>(
        &'a self,
        agent: &'a str,
        charges: &'a [Charge],
        _deadline_ms: u64,
    ) -> BoxFuture<'a, Result<Option<OverQuota>, StoreError>> {
        self.answer(Step::Quota, |state, now_ms| {
            let counter = |charge: &Charge| (agent.to_owned(), charge.quota.clone());
            let over = charges.iter().filter_map(|charge| {
                let ends = state.spends.entry(counter(charge)).or_default();
                ends.retain(|end| *end > now_ms);
                let last_to_go =
                    (ends.len() as u64 + charge.calls).checked_sub(charge.limit + 1)?;
                let wait_ms = ends[last_to_go as usize] - now_ms;
                Some(OverQuota { quota: charge.quota.clone(), wait_ms })
            });
            let over = over.max_by_key(|over| over.wait_ms);
            for charge in charges.iter().filter(|_| over.is_none()) {
                let ends = (0..charge.calls).map(|_| now_ms + charge.per_ms);
                state.spends.entry(counter(charge)).or_default().extend(ends);
            }
            Ok(over)
        })
    }
}

#[derive(Default)]
struct Rows(RefCell<BTreeMap<(String, u64), String>>);

impl Table for Rows {
    fn read(&self, name: &str, first: u64, last: u64) -> Result<Vec<(u64, String)>, StoreError> {
        let rows = self.0.borrow();
        let range = rows.range((name.to_owned(), first)..=(name.to_owned(), last));
        Ok(range.map(|((_, at), value)| (*at, value.clone())).collect())
    }

    fn write(&self, name: &str, at: u64, value: String, _: Option<u64>) -> Result<(), StoreError> {
        self.0.borrow_mut().insert((name.to_owned(), at), value);
        Ok(())
    }
}

impl ControlStore for Stores {
    fn ask<'a>(
        &'a self,
        object: &'a str,
        question: String,
    ) -> BoxFuture<'a, Result<String, StoreError>> {
        self.answer(Step::Control, |state, now_ms| {
            control::answer(state.objects.entry(object.to_owned()).or_default(), &question, now_ms)
                .map_err(|error| StoreError::Failed(error.to_string()))
        })
    }
}
