//! What surrounds the gates of the model test: a clock, the real ledger, and a naive shop. A message
//! to either waits in the post, and is still delivered after its sender has died.

use std::cell::{Cell, RefCell};
use std::collections::BTreeMap;
use std::future::{poll_fn, ready};
use std::rc::Rc;
use std::task::Poll;

use futures_util::future::{Either, select};
use serde_json::{Value, json};

use super::OriginClient;
use super::ledger::{Rows, answer};
use crate::Request;
use crate::control::ControlStore;
use crate::http::Response;
use crate::metering::StoreError;
use crate::platform::{BoxFuture, Clock, FetchError, HttpClient, Outbound};

pub const ORIGIN_TIMEOUT_MS: u64 = 2000;
pub const STORE_TIMEOUT_MS: u64 = 500;

#[derive(Clone, Debug, PartialEq)]
pub enum Action {
    Read,
    Update {
        total: u64,
    },
    /// `purchase` is what the agent means to pay for once.
    Complete {
        agent: &'static str,
        purchase: String,
    },
}

#[derive(Clone)]
pub struct Charge {
    pub action: Action,
    pub total: u64,
}

/// What the shop answers.
pub struct Done {
    pub status: u16,
    total: u64,
    /// The place of the charge that was made.
    order: Option<usize>,
}

pub fn checkout_json(checkout: u64, done: &Done) -> Value {
    json!({
        "id": format!("c{checkout}"),
        "status": if done.order.is_some() { "completed" } else { "ready_for_complete" },
        "currency": "USD",
        "totals": [{ "type": "total", "amount": done.total }],
        "order": done.order,
    })
}

struct Letter {
    /// The gate relies on the shop to act within `originTimeoutMs` or never. The ledger may be later.
    due_ms: u64,
    /// Whether it arrives only at the last moment.
    is_slow: bool,
    deliver: Box<dyn FnOnce(&World)>,
}

#[derive(Default)]
pub struct World {
    random: Cell<u64>,
    now_ms: Cell<u64>,
    /// Whether every message now arrives at once, and nothing fails.
    is_calm: Cell<bool>,
    post: RefCell<Vec<Letter>>,
    rows: RefCell<BTreeMap<String, (String, u64)>>,
    totals: RefCell<Vec<u64>>,
    charges: RefCell<Vec<Charge>>,
}

#[derive(Clone)]
pub struct Shared(Rc<World>);

impl std::ops::Deref for Shared {
    type Target = World;

    fn deref(&self) -> &World {
        &self.0
    }
}

impl Shared {
    pub fn new(seed: u64, totals: Vec<u64>) -> Self {
        let (random, now_ms) = (seed.into(), 1_800_000_000_000.into());
        Self(Rc::new(World { random, now_ms, totals: totals.into(), ..World::default() }))
    }

    /// `None` if no answer came within `originTimeoutMs`.
    pub async fn ask_shop(&self, checkout: u64, action: Action) -> Option<Done> {
        let due_ms = self.now_ms() + ORIGIN_TIMEOUT_MS;
        let asked = self.send(due_ms, move |world| world.shop(checkout as usize, action));
        match select(asked, self.sleep(ORIGIN_TIMEOUT_MS)).await {
            Either::Left((done, _)) => Some(done),
            Either::Right(_) => None,
        }
    }

    /// Never ready if the message or its answer is lost.
    fn send<T: 'static>(
        &self,
        due_ms: u64,
        work: impl FnOnce(&World) -> T + 'static,
    ) -> BoxFuture<'static, T> {
        if self.is_calm.get() {
            return Box::pin(ready(work(self)));
        }
        let answer = Rc::new(Cell::new(None));
        let to_sender = answer.clone();
        let deliver = Box::new(move |world: &World| match world.pick(30) {
            0 => {}
            1 => drop(work(world)),
            _ => to_sender.set(Some(work(world))),
        });
        self.post.borrow_mut().push(Letter { due_ms, is_slow: self.pick(20) == 0, deliver });
        Box::pin(poll_fn(move |_| answer.take().map_or(Poll::Pending, Poll::Ready)))
    }
}

impl World {
    /// A number under `limit`, from a linear congruential generator.
    pub fn pick(&self, limit: u64) -> u64 {
        self.random.set(self.random.get().wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1));
        (self.random.get() >> 33) % limit
    }

    pub fn deliver_any(&self) {
        let is_quick = |at: &usize| !self.post.borrow()[*at].is_slow;
        let quick: Vec<_> = (0..self.post.borrow().len()).filter(is_quick).collect();
        if !quick.is_empty() {
            let letter =
                self.post.borrow_mut().remove(quick[self.pick(quick.len() as u64) as usize]);
            (letter.deliver)(self);
        }
    }

    pub fn wait(&self, ms: u64) {
        let then = self.now_ms.get() + ms;
        let due: Vec<_> = self.post.borrow_mut().extract_if(.., |it| it.due_ms <= then).collect();
        due.into_iter().for_each(|letter| (letter.deliver)(self));
        self.now_ms.set(then);
    }

    pub fn calm_down(&self) {
        self.post.take().into_iter().for_each(|letter| (letter.deliver)(self));
        self.is_calm.set(true);
    }

    pub fn charges(&self) -> Vec<Charge> {
        self.charges.borrow().clone()
    }

    /// It may decline, and may fail before or after it has acted.
    fn shop(&self, checkout: usize, action: Action) -> Done {
        let (status, acts) = match self.pick(12) {
            0 if !self.is_calm.get() => (402, false),
            1 if !self.is_calm.get() => (500, self.pick(2) == 0),
            _ => (200, true),
        };
        let (total, mut order) = (&mut self.totals.borrow_mut()[checkout], None);
        match action {
            Action::Update { total: new } if acts => *total = new,
            Action::Complete { .. } if acts => {
                order = Some(self.charges.borrow().len());
                self.charges.borrow_mut().push(Charge { action, total: *total });
            }
            _ => {}
        }
        Done { status, total: *total, order }
    }
}

impl Rows for World {
    fn get(&self, name: &str) -> Result<Option<String>, StoreError> {
        let row = self.rows.borrow().get(name).cloned();
        Ok(row.filter(|(_, until_ms)| self.now_ms.get() < *until_ms).map(|(value, _)| value))
    }

    fn starting_with(&self, _: &str) -> Result<Vec<String>, StoreError> {
        unreachable!("no operator asks")
    }

    fn put(&self, name: &str, value: String, until_ms: u64) -> Result<(), StoreError> {
        self.rows.borrow_mut().insert(name.to_owned(), (value, until_ms));
        Ok(())
    }

    fn delete(&self, name: &str) -> Result<(), StoreError> {
        self.rows.borrow_mut().remove(name);
        Ok(())
    }
}

impl ControlStore for Shared {
    fn ask<'a>(&'a self, _: &'a str, text: String) -> BoxFuture<'a, Result<String, StoreError>> {
        self.send(u64::MAX, move |world| answer(world, &text, world.now_ms.get()))
    }
}

impl OriginClient for Shared {
    fn ask<'a>(
        &'a self,
        request: &'a Request<'a>,
        _: &'a mut dyn FnMut(&Response) -> bool,
    ) -> BoxFuture<'a, Result<Response, FetchError>> {
        Box::pin(async move {
            let rpc: Option<Value> = serde_json::from_slice(request.body).ok();
            let id = rpc.as_ref().and_then(|rpc| rpc["params"]["arguments"]["id"].as_str());
            let (_, number) = id.unwrap_or(request.target.path).rsplit_once('c').unwrap();
            let checkout = number.parse().unwrap();
            let done =
                self.ask_shop(checkout, Action::Read).await.ok_or(FetchError::Unreachable)?;
            let body = match (rpc, checkout_json(checkout, &done)) {
                (Some(rpc), it) => {
                    json!({ "id": rpc["id"], "result": { "structuredContent": it } })
                }
                (None, it) => it,
            };
            Ok(Response::new(done.status, "application/json", body.to_string()))
        })
    }
}

impl Clock for Shared {
    fn now_ms(&self) -> u64 {
        self.now_ms.get()
    }

    fn sleep(&self, ms: u64) -> BoxFuture<'_, ()> {
        let until_ms = self.now_ms() + ms;
        Box::pin(poll_fn(move |_| match self.now_ms() < until_ms {
            true => Poll::Pending,
            false => Poll::Ready(()),
        }))
    }
}

impl HttpClient for Shared {
    fn send<'a>(&'a self, _: Outbound<'a>) -> BoxFuture<'a, Result<Response, FetchError>> {
        unreachable!("the policy names no key set")
    }
}
