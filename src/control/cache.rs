//! One isolate's copy of the blocks.

use std::cell::{Cell, OnceCell, RefCell};
use std::rc::Rc;

use super::blocks::Blocks;
use super::question::{BlockList, Question};
use super::store::ControlClient;
use crate::limited_cache::{QuestionTimes, SharedQuestion};
use crate::metering::StoreError;

/// A copy this old is read again, after the response has gone.
const REFRESH_MS: u64 = 5000;
/// A request waits for the store if it has not been tried for this long.
const STALE_MS: u64 = 9000;
/// How long a copy holds while the store fails.
const HOLD_MS: u64 = 300_000;
/// How long the store is left alone once two reads in a row have failed. One failure is not
/// enough: an object fails a request whenever it restarts, and a pause refuses every caller.
const PAUSE_MS: u64 = 1000;

struct Failure {
    error: StoreError,
    at: u64,
    is_second: bool,
}

#[derive(Default)]
pub(super) struct BlockCache {
    /// The blocks, and when they were asked for.
    known: RefCell<Option<(Rc<Blocks>, u64)>>,
    shared_read: OnceCell<SharedQuestion<(), StoreError>>,
    /// Of the latest read that has ended, if it failed.
    failure: RefCell<Option<Failure>>,
    /// When the latest read started.
    started_at: Cell<u64>,
    /// When the latest read that has ended, well or badly, started.
    tried_at: Cell<u64>,
    is_due: Cell<bool>,
    /// How many changes have passed through this isolate. A read that one overtook is out of date.
    changes: Cell<u32>,
}

impl BlockCache {
    /// The blocks, and whether they are held over because the store is failing.
    pub async fn get(&self, client: &ControlClient) -> Result<(Rc<Blocks>, bool), StoreError> {
        let now = client.now_ms();
        if now.abs_diff(self.tried_at.get()) < STALE_MS
            && let Some(held) = self.held(now)
        {
            self.is_due.set(now.abs_diff(self.started_at.get()) >= REFRESH_MS);
            return Ok(held);
        }
        let read = self.refresh(client).await;
        self.held(client.now_ms()).ok_or_else(|| read.err().unwrap_or(client.deadline.missed()))
    }

    fn held(&self, now: u64) -> Option<(Rc<Blocks>, bool)> {
        let (blocks, asked_at) = self.known.borrow().clone()?;
        (now.abs_diff(asked_at) < HOLD_MS).then(|| (blocks, asked_at < self.tried_at.get()))
    }

    /// Whether a request has found the copy ageing, and nobody has started to read it again.
    pub fn is_due(&self) -> bool {
        self.is_due.get()
    }

    /// Reads the blocks, or waits for the request that is reading them.
    pub async fn refresh(&self, client: &ControlClient) -> Result<(), StoreError> {
        self.is_due.set(false);
        let times = QuestionTimes { timeout_ms: client.deadline.timeout_ms, failure_ms: 0 };
        let shared_read = self.shared_read.get_or_init(|| SharedQuestion::new(times));
        // Boxed, so that a request that needs no read does not carry room for one.
        Box::pin(shared_read.ask(&client.deadline.platform, self.read(client))).await
    }

    async fn read(&self, client: &ControlClient) -> Result<(), StoreError> {
        let (asked_at, changes) = (client.now_ms(), self.changes.get());
        let is_second = match &*self.failure.borrow() {
            Some(failure) if asked_at.abs_diff(failure.at) >= PAUSE_MS => false,
            Some(failure) if failure.is_second => return Err(failure.error.clone()),
            failure => failure.is_some(),
        };
        self.started_at.set(asked_at);
        let answer = client.ask::<BlockList>(&Question::Blocks).await;
        if changes == self.changes.get() {
            self.tried_at.set(asked_at);
            if let Ok(BlockList { blocks, user_blocks }) = &answer {
                let blocks = Blocks::new(blocks.iter().chain(user_blocks));
                self.known.replace(Some((Rc::new(blocks), asked_at)));
            }
        }
        let error = answer.as_ref().err().cloned();
        self.failure.replace(error.map(|error| Failure { error, at: client.now_ms(), is_second }));
        answer.map(drop)
    }

    /// Takes the blocks from the answer to an operator's change, so that it acts here at once.
    pub fn changed(&self, blocks: Blocks, asked_at: u64) {
        self.changes.set(self.changes.get().wrapping_add(1));
        self.tried_at.set(asked_at);
        self.started_at.set(asked_at);
        self.known.replace(Some((Rc::new(blocks), asked_at)));
    }
}
