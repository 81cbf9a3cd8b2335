//! Questions to another service about a credential that the gate cannot read for itself. Equal
//! questions share one answer, an address has few open at once, and a failing service is let be.

use std::cell::RefCell;
use std::rc::Rc;

use super::turns::Turns;
use crate::limited_cache::{LimitedCache, QuestionTimes, SharedQuestion};
use crate::platform::{BoxFuture, Platform};
use crate::{Policy, Reason, Refusal, Request};

const OPEN_QUESTIONS_KEPT: usize = 1024;
/// How often a request looks for a turn, and for how long.
const TURN_POLL_MS: u64 = 50;
const TURN_PATIENCE_MS: u64 = 30_000;

pub(crate) type CredentialHash = [u8; 32];

/// Keeps a stranger from making the gate ask without end.
pub(crate) trait BadTokenLimit {
    /// The address that the request is counted against.
    fn address(&self, request: &Request<'_>) -> String;
    /// Fails if that address has sent too many bad tokens of late.
    fn check(&self, address: &str) -> Result<(), Refusal>;
    /// Counts one more.
    fn count<'a>(&'a self, request: &'a Request<'a>) -> BoxFuture<'a, ()>;
}

/// One request's wish to know about one credential.
pub(crate) struct Inquiry<'a, A> {
    pub hash: CredentialHash,
    pub address: String,
    pub limit: Option<&'a dyn BadTokenLimit>,
    /// An earlier answer, if it still stands.
    pub recall: &'a dyn Fn() -> Option<A>,
    pub is_good: fn(&A) -> bool,
}

pub(crate) struct Inquiries<A> {
    platform: Platform,
    timeout_ms: u64,
    open: RefCell<LimitedCache<CredentialHash, Rc<SharedQuestion<A, Refusal>>>>,
    turns: Turns,
    /// Whether the service answers at all.
    health: SharedQuestion<(), Refusal>,
}

impl<A: Clone> Inquiries<A> {
    pub fn new(policy: &Policy, platform: Platform) -> Self {
        let timeout_ms = policy.discovery.timeout_ms;
        let failure_ms = policy.discovery.failure_seconds * 1000;
        Self {
            platform,
            timeout_ms,
            open: RefCell::new(LimitedCache::by_count(OPEN_QUESTIONS_KEPT)),
            turns: Turns::default(),
            health: SharedQuestion::new(QuestionTimes { timeout_ms, failure_ms }),
        }
    }

    /// Waits for another request's answer about the same credential, or for a turn to `ask`.
    pub async fn answer(
        &self,
        inquiry: Inquiry<'_, A>,
        ask: BoxFuture<'_, A>,
    ) -> Result<A, Refusal> {
        let Inquiry { hash, address, limit, recall, is_good } = inquiry;
        let (platform, clock) = (&self.platform, &self.platform.clock);
        // The credential, a probe and the limiter are asked in a row.
        let times = QuestionTimes { timeout_ms: 2 * self.timeout_ms, failure_ms: 0 };
        let give_up_at = clock.now_ms() + TURN_PATIENCE_MS;
        while clock.now_ms() < give_up_at {
            if let Some(answer) = recall() {
                return Ok(answer);
            }
            limit.map_or(Ok(()), |limit| limit.check(&address))?;
            if let Some((outage, left_ms)) = self.health.standing_failure(clock.now_ms()) {
                return Err(outage.with_retry_after(left_ms.div_ceil(1000)));
            }
            let open = self.open.borrow().peek(&hash).cloned();
            if let Some(open) = open.filter(|open| open.is_being_asked(clock.now_ms())) {
                match open.join(platform).await {
                    Some(answer) => return answer,
                    None => continue,
                }
            }
            let Some(turn) = self.turns.take(&address, clock.now_ms(), times.timeout_ms) else {
                clock.sleep(TURN_POLL_MS).await;
                continue;
            };
            let open = Rc::new(SharedQuestion::new(times));
            self.open.borrow_mut().insert(hash, open.clone());
            let answer = open.ask(platform, async { Ok(ask.await) }).await;
            self.open.borrow_mut().remove(&hash);
            self.turns.end(&address, turn, answer.as_ref().is_ok_and(is_good));
            return answer;
        }
        Err(Reason::RateLimited
            .because("Too many credentials from this address are waiting to be checked. Retry."))
    }

    /// If `probe` fails, no question is asked for `discovery.failureSeconds`.
    pub async fn check_health(
        &self,
        probe: BoxFuture<'_, Result<(), Refusal>>,
    ) -> Result<(), Refusal> {
        self.health.ask(&self.platform, probe).await
    }
}
