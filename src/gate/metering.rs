//! Rate limits and quotas.

use std::net::IpAddr;

use super::Authenticator;
use super::identity::Caller;
use super::stores::{Charge, ask};
use crate::mcp::Intent;
use crate::policy::Rules;
use crate::{Reason, Refusal, Request};

/// The limiter for callers whose rules name none.
pub(crate) const DEFAULT_LIMITER: &str = "MCP_RATE";
/// The binding does not tell its period; this is the longer of the two that it can have.
const LIMITER_PERIOD_SECONDS: u64 = 60;

/// The client's address as Cloudflare reports it. An IPv6 client owns its whole /64.
pub(super) fn client_address(request: &Request<'_>) -> String {
    let address =
        request.headers.get("cf-connecting-ip").and_then(|text| text.parse::<IpAddr>().ok());
    match address.map(|address| address.to_canonical()) {
        Some(IpAddr::V4(address)) => address.to_string(),
        Some(IpAddr::V6(address)) => format!("{:x}/64", address.to_bits() >> 64),
        None => "unknown".to_owned(),
    }
}

pub(super) fn over_rate_limit() -> Refusal {
    Reason::RateLimited
        .because("This caller is over its rate limit. Slow down.")
        .with_retry_after(LIMITER_PERIOD_SECONDS)
}

impl Authenticator {
    pub(super) async fn limit_rate(
        &self,
        request: &Request<'_>,
        caller: &Caller,
        rules: &Rules,
        calls: usize,
    ) -> Result<(), Refusal> {
        let limiter = rules.rate_limiter.as_deref().unwrap_or(DEFAULT_LIMITER);
        match caller.account() {
            Some(account) => self.count_calls(limiter, account, calls).await,
            // No agent id has a comma, so no agent can share this key.
            None => {
                self.count_calls(limiter, &format!("anonymous,{}", client_address(request)), calls)
                    .await
            }
        }
    }

    pub(super) async fn count_calls(
        &self,
        limiter: &str,
        key: &str,
        calls: usize,
    ) -> Result<(), Refusal> {
        let Some(limiter) = self.limiters.get(limiter) else { return Ok(()) };
        let count = async {
            for _ in 0..calls {
                if !limiter.allow(key).await? {
                    return Ok(false);
                }
            }
            Ok(true)
        };
        let allowed = ask(
            &self.verifier.platform,
            self.policy.limits().store_timeout_ms,
            "rate limiter",
            count,
        )
        .await?;
        if allowed { Ok(()) } else { Err(over_rate_limit()) }
    }

    /// The last step, so that a call refused for any other reason spends nothing.
    pub(super) async fn spend_quotas(
        &self,
        caller: &Caller,
        rules: &Rules,
        intent: &Intent<'_>,
    ) -> Result<(), Refusal> {
        let mut charges = Vec::new();
        for quota in rules.quotas.iter() {
            match quota.cost(intent) {
                0 => {}
                calls if calls > quota.limit => {
                    let detail = format!(
                        "The batch alone is over the quota of {}. Split it.",
                        quota.description
                    );
                    return Err(Reason::RateLimited
                        .because(detail)
                        .with_retry_after(quota.per_ms / 1000));
                }
                calls => charges.push(Charge {
                    quota: quota.id.clone(),
                    calls,
                    limit: quota.limit,
                    per_ms: quota.per_ms,
                }),
            }
        }
        if charges.is_empty() {
            return Ok(());
        }
        let (store, account) = (self.quotas.as_ref().zip(caller.account())).ok_or_else(|| {
            Reason::Misconfigured.because("A quota needs the LEDGER binding and a signed caller.")
        })?;
        let (platform, timeout_ms) =
            (&self.verifier.platform, self.policy.limits().store_timeout_ms);
        let spend = store.spend(account, &charges, platform.clock.now_ms() + timeout_ms);
        let Some(over) = ask(platform, timeout_ms, "ledger", spend).await? else { return Ok(()) };
        let quota = rules
            .quotas
            .iter()
            .find(|quota| quota.id == over.quota)
            .map_or("calls", |quota| &quota.description);
        Err(Reason::RateLimited
            .because(format!("This agent has used its quota of {quota}."))
            .with_retry_after(over.wait_ms.div_ceil(1000)))
    }
}
