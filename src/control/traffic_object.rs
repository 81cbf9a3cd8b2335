//! Inside the object that keeps the counts, the latest refusals and the unlisted signers.
//!
//! A period's counts are one value, so what a batch writes does not grow with its names.

use serde_json::value::RawValue;

use super::counts::Counts;
use super::encoding::encode;
use super::error::ControlError;
use super::protocol::{Period, RefusedRequest, UnlistedSigner};
use super::question::{Report, Reported, StoredTraffic};
use super::signers::add_signer;
use super::store::{Table, stored};

/// How long counts are kept: 7 days.
pub const KEPT_MINUTES: u64 = 7 * 24 * 60;
pub(super) const MINUTE_MS: u64 = 60_000;
pub(super) const MAX_REFUSALS: usize = 300;
const HOUR_MS: u64 = 60 * MINUTE_MS;
const KEPT_MS: u64 = KEPT_MINUTES * MINUTE_MS;
/// A longer span is given by the hour.
const MOST_MINUTES: u64 = 180;

/// On the hour, so that the sweep runs no more often than that.
fn expiry(at: u64) -> Option<u64> {
    Some((at - at % HOUR_MS).saturating_add(HOUR_MS + KEPT_MS))
}

/// Adds one isolate's batch.
pub(super) fn add(table: &dyn Table, batch: Report, now_ms: u64) -> Result<Reported, ControlError> {
    for minute in &batch.minutes {
        for (name, at) in [("minute", minute.at), ("hour", minute.at - minute.at % HOUR_MS)] {
            let mut counts: Counts = stored(table, name, at)?;
            counts.add_all(&minute.counts);
            table.write(name, at, encode(&counts), expiry(at))?;
        }
    }
    let oldest = now_ms.saturating_sub(KEPT_MS);
    if !batch.refusals.is_empty() {
        let mut refusals: Vec<RefusedRequest> = stored(table, "refusals", 0)?;
        refusals.extend(batch.refusals);
        refusals.drain(..refusals.len().saturating_sub(MAX_REFUSALS));
        refusals.retain(|refusal| refusal.at >= oldest);
        table.write("refusals", 0, encode(&refusals), expiry(now_ms))?;
    }
    if !batch.signers.is_empty() {
        let mut signers: Vec<UnlistedSigner> = stored(table, "signers", 0)?;
        signers.retain(|signer| signer.at >= oldest);
        for signer in batch.signers.into_iter().filter(|signer| signer.at >= oldest) {
            add_signer(&mut signers, signer);
        }
        table.write("signers", 0, encode(&signers), expiry(now_ms))?;
    }
    Ok(Reported {})
}

/// The whole periods that end with the one that holds `until`.
pub(super) fn read(
    table: &dyn Table,
    minutes: u64,
    until: u64,
) -> Result<StoredTraffic, ControlError> {
    let (name, step) =
        if minutes <= MOST_MINUTES { ("minute", MINUTE_MS) } else { ("hour", HOUR_MS) };
    let last = until - until % step;
    let to = last.saturating_add(step);
    let from = to.saturating_sub((minutes.min(KEPT_MINUTES) * MINUTE_MS).next_multiple_of(step));

    let mut periods = Vec::new();
    for (at, counts) in table.read(name, from, last)? {
        let counts = RawValue::from_string(counts).map_err(|_| ControlError::Unreadable)?;
        periods.push(Period { at, counts });
    }
    let mut refusals: Vec<RefusedRequest> = stored(table, "refusals", 0)?;
    refusals.retain(|refusal| (from..to).contains(&refusal.at));
    let mut signers: Vec<UnlistedSigner> = stored(table, "signers", 0)?;
    signers.retain(|signer| (from..to).contains(&signer.at));
    Ok(StoredTraffic { from, to, step_ms: step, periods, refusals, signers })
}
