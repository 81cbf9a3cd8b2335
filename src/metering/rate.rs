//! Rate limits.

use std::borrow::Cow;
use std::cell::RefCell;
use std::collections::HashMap;
use std::net::IpAddr;
use std::rc::Rc;

use super::stores::{RateLimiter, StoreDeadline, all_say_yes};
use crate::identity::{BadTokenLimit, Principal};
use crate::limited_cache::LimitedCache;
use crate::platform::BoxFuture;
use crate::policy::Rules;
use crate::{Reason, Refusal, Request};

/// The limiter for callers whose rules name none.
pub(crate) const DEFAULT_LIMITER: &str = "MCP_RATE";
/// The binding does not tell its period; this is the longer of the two that it can have.
const LIMITER_PERIOD_SECONDS: u64 = 60;
/// How many addresses or callers each list in memory keeps, at least.
const CALLERS_KEPT: usize = 1024;

/// The client's address as the host reports it. An IPv6 client owns its whole /64.
fn client_address(request: &Request<'_>) -> String {
    let address =
        request.headers.get("cf-connecting-ip").and_then(|text| text.parse::<IpAddr>().ok());
    match address.map(|address| address.to_canonical()) {
        Some(IpAddr::V4(address)) => address.to_string(),
        Some(IpAddr::V6(address)) => format!("{:x}/64", address.to_bits() >> 64),
        None => "unknown".to_owned(),
    }
}

fn over_rate_limit() -> Refusal {
    Reason::RateLimited
        .because("This caller is over its rate limit. Slow down.")
        .with_retry_after(LIMITER_PERIOD_SECONDS)
}

pub(crate) struct RateLimits {
    pub deadline: StoreDeadline,
    pub limiters: HashMap<String, Rc<dyn RateLimiter>>,
    pub paused: Rc<PausedAddresses>,
}

impl RateLimits {
    /// Counts `calls` against the user or the agent, or against the address if it has no credential.
    pub async fn count_calls(
        &self,
        request: &Request<'_>,
        principal: &Principal,
        rules: &Rules,
        calls: usize,
    ) -> Result<(), Refusal> {
        let (limiter, key) = (limiter_of(rules), caller_key(request, principal));
        let fits = self.fits(limiter, &key, calls).await?;
        let over_limit = &self.paused.over_limit;
        if !fits {
            over_limit.add([limiter, " ", &key].concat(), self.deadline.platform.now());
            let named = rules.rate_limiter.as_ref().map(|_| rules.pointer_to("rateLimiter"));
            return Err(over_rate_limit().by_rule(named.as_deref().unwrap_or(DEFAULT_LIMITER)));
        }
        if calls > 0 && !over_limit.is_empty() {
            over_limit.remove(&[limiter, " ", &key].concat());
        }
        Ok(())
    }

    /// Whether [`Self::count_calls`] refused this caller the last time, within the last period.
    pub fn was_recently_over(
        &self,
        request: &Request<'_>,
        principal: &Principal,
        rules: &Rules,
    ) -> bool {
        let over_limit = &self.paused.over_limit;
        !over_limit.is_empty()
            && over_limit.has(
                &[limiter_of(rules), " ", &caller_key(request, principal)].concat(),
                self.deadline.platform.now(),
            )
    }

    /// Counts one request of some `kind`, such as a preflight, against its address.
    pub async fn count_stranger(&self, kind: &str, request: &Request<'_>) -> Result<(), Refusal> {
        let fits = self.fits(DEFAULT_LIMITER, &address_key(kind, request), 1).await?;
        if fits { Ok(()) } else { Err(over_rate_limit()) }
    }

    async fn fits(&self, limiter: &str, key: &str, calls: usize) -> Result<bool, Refusal> {
        let Some(limiter) = self.limiters.get(limiter) else { return Ok(true) };
        let fits = all_say_yes((0..calls).map(|_| limiter.allow(key)).collect());
        self.deadline.ask("rate limiter", fits).await
    }
}

fn limiter_of(rules: &Rules) -> &str {
    rules.rate_limiter.as_deref().unwrap_or(DEFAULT_LIMITER)
}

fn caller_key<'a>(request: &Request<'_>, principal: &'a Principal) -> Cow<'a, str> {
    principal.user_account().unwrap_or_else(|| address_key("anonymous", request).into())
}

/// What this isolate remembers of the limiters' refusals.
#[derive(Default)]
pub(crate) struct PausedAddresses {
    /// The addresses whose bad tokens have used up the rate limit.
    for_bad_tokens: RecentlyRefused,
    /// Counts bad tokens while `MCP_RATE` is absent or failing.
    bad_tokens_without_limiter: Allowance,
    /// Counts the unknown sessions that pages ask with.
    unknown_to_pages: Allowance,
    /// The callers whose calls have, each after its limiter's name.
    over_limit: RecentlyRefused,
}

/// Names, each for one period of the limiter.
struct RecentlyRefused(RefCell<LimitedCache<String, u64>>);

impl Default for RecentlyRefused {
    fn default() -> Self {
        Self(RefCell::new(LimitedCache::by_count(CALLERS_KEPT)))
    }
}

impl RecentlyRefused {
    fn is_empty(&self) -> bool {
        self.0.borrow().is_empty()
    }

    fn has(&self, name: &str, now: u64) -> bool {
        self.0.borrow().peek(name).is_some_and(|until| now < *until)
    }

    fn add(&self, name: String, now: u64) {
        self.0.borrow_mut().insert(name, now + LIMITER_PERIOD_SECONDS);
    }

    fn remove(&self, name: &str) {
        self.0.borrow_mut().remove(name);
    }
}

/// Only bad tokens count, since the users of a hosted client share its addresses.
impl BadTokenLimit for RateLimits {
    fn address(&self, request: &Request<'_>) -> String {
        client_address(request)
    }

    fn check(&self, address: &str) -> Result<(), Refusal> {
        if self.paused.for_bad_tokens.has(address, self.deadline.platform.now()) {
            return Err(Reason::RateLimited
                .because("Too many bad tokens or sessions have come from this address. Wait, then retry.")
                .with_retry_after(LIMITER_PERIOD_SECONDS));
        }
        Ok(())
    }

    fn count<'a>(&'a self, request: &'a Request<'a>) -> BoxFuture<'a, ()> {
        Box::pin(async move {
            let counted = self.fits(DEFAULT_LIMITER, &address_key("bad-token", request), 1).await;
            let now = self.deadline.platform.now();
            let fits = match counted {
                Ok(fits) if self.limiters.contains_key(DEFAULT_LIMITER) => fits,
                _ => self.paused.bad_tokens_without_limiter.take(request, now).is_ok(),
            };
            if !fits {
                self.paused.for_bad_tokens.add(client_address(request), now);
            }
        })
    }
}

/// As the limit on bad tokens, but apart from it and in memory alone.
pub(crate) struct PageLimit<'a>(pub &'a RateLimits);

impl BadTokenLimit for PageLimit<'_> {
    fn address(&self, request: &Request<'_>) -> String {
        client_address(request)
    }

    fn check(&self, address: &str) -> Result<(), Refusal> {
        let used = self.0.paused.unknown_to_pages.used(address, self.0.deadline.platform.now());
        if used.count < Allowance::PER_ADDRESS_PER_MINUTE { Ok(()) } else { Err(over_rate_limit()) }
    }

    fn count<'a>(&'a self, request: &'a Request<'a>) -> BoxFuture<'a, ()> {
        // `check` is what refuses.
        let _ = self.0.paused.unknown_to_pages.take(request, self.0.deadline.platform.now());
        Box::pin(std::future::ready(()))
    }
}

/// No agent's id has a comma, so no agent can share this key.
fn address_key(kind: &str, request: &Request<'_>) -> String {
    [kind, ",", &client_address(request)].concat()
}

/// A limit by address that is kept in memory, and so holds even where `MCP_RATE` is absent.
pub(crate) struct Allowance(RefCell<LimitedCache<String, MinuteCount>>);

#[derive(Clone, Copy)]
struct MinuteCount {
    since: u64,
    count: u32,
}

impl Default for Allowance {
    fn default() -> Self {
        Self(RefCell::new(LimitedCache::by_count(CALLERS_KEPT)))
    }
}

impl Allowance {
    const PER_ADDRESS_PER_MINUTE: u32 = 60;

    fn used(&self, address: &str, now: u64) -> MinuteCount {
        let current = self.0.borrow().peek(address).copied().filter(|it| now < it.since + 60);
        current.unwrap_or(MinuteCount { since: now, count: 0 })
    }

    pub fn take(&self, request: &Request<'_>, now: u64) -> Result<(), Refusal> {
        let address = client_address(request);
        let mut minute = self.used(&address, now);
        minute.count = minute.count.saturating_add(1);
        self.0.borrow_mut().insert(address, minute);
        if minute.count <= Self::PER_ADDRESS_PER_MINUTE { Ok(()) } else { Err(over_rate_limit()) }
    }
}
