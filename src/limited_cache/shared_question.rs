//! Lets requests that have the same question ask it once.
//!
//! Requests in one isolate may share data but never a future, and the runtime may kill any of them
//! without dropping it. So one asks, under a lease, and the others poll for what it was told. If it
//! is killed or dropped, the next one asks when the lease runs out.

use std::cell::{Cell, RefCell};

use crate::platform::Platform;

const POLL_MS: u64 = 20;
/// How long past its own deadline an asker is given before it is taken for dead.
const LEASE_MARGIN_MS: u64 = 1000;

#[derive(Clone, Copy)]
pub(crate) struct QuestionTimes {
    /// The longest that asking takes. The asker must see to that.
    pub timeout_ms: u64,
    /// How long a failure is given as the answer, without asking again.
    pub failure_ms: u64,
}

/// One question, which may be asked time and again. A good answer goes only to the requests that
/// were waiting for it: keeping it is the caller's business.
pub(crate) struct SharedQuestion<T, E> {
    times: QuestionTimes,
    /// When the request that is asking now began to.
    asked_at: Cell<Option<u64>>,
    answers: Cell<u64>,
    /// The latest outcome, and when it came.
    latest: RefCell<Option<(Result<T, E>, u64)>>,
}

impl<T: Clone, E: Clone> SharedQuestion<T, E> {
    pub fn new(times: QuestionTimes) -> Self {
        let (asked_at, answers, latest) = Default::default();
        Self { times, asked_at, answers, latest }
    }

    /// The outcome of the request that is asking, or a failure that still stands, or else that of
    /// `question`, which is not polled otherwise.
    pub async fn ask(
        &self,
        platform: &Platform,
        question: impl Future<Output = Result<T, E>>,
    ) -> Result<T, E> {
        if let Some(outcome) = self.join(platform).await {
            return outcome;
        }
        let now = platform.clock.now_ms();
        if let Some((failure, _)) = self.standing_failure(now) {
            return Err(failure);
        }
        self.asked_at.set(Some(now));
        let outcome = question.await;
        self.asked_at.update(|since| since.filter(|since| *since != now));
        self.latest.replace(Some((outcome.clone(), platform.clock.now_ms())));
        self.answers.update(|count| count + 1);
        outcome
    }

    /// Waits for the request that is asking. `None` if there is none, or it has gone unanswered.
    pub async fn join(&self, platform: &Platform) -> Option<Result<T, E>> {
        let answers = self.answers.get();
        // Time for one asker to die and the next to finish. A run of them holds nobody for ever.
        for _ in 0..2 * self.lease_ms() / POLL_MS {
            if !self.is_being_asked(platform.clock.now_ms()) {
                break;
            }
            platform.clock.sleep(POLL_MS).await;
            if self.answers.get() != answers {
                return self.latest.borrow().as_ref().map(|(outcome, _)| outcome.clone());
            }
        }
        None
    }

    /// The clock may step back, so a time far in the future counts as one far in the past.
    pub fn is_being_asked(&self, now_ms: u64) -> bool {
        self.asked_at.get().is_some_and(|since| now_ms.abs_diff(since) < self.lease_ms())
    }

    /// The failure that [`Self::ask`] gives without asking, and for how many more milliseconds.
    pub fn standing_failure(&self, now_ms: u64) -> Option<(E, u64)> {
        let Some((Err(failure), at)) = &*self.latest.borrow() else { return None };
        let left = self.times.failure_ms.saturating_sub(now_ms.abs_diff(*at));
        (left > 0).then(|| (failure.clone(), left))
    }

    fn lease_ms(&self) -> u64 {
        self.times.timeout_ms + LEASE_MARGIN_MS
    }
}
