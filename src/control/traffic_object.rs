//! Inside the object that keeps the counts, the latest refusals and the unlisted signers.
//!
//! A period's counts are one value, so what a batch writes does not grow with its names.

use serde_json::value::RawValue;

use super::counts::Counts;
use super::encoding::encode;
use super::error::ControlError;
use super::protocol::{Period, RefusedRequest, UnlistedSigner};
use super::question::{Report, Reported, StoredTraffic};
use super::refusals::trim;
use super::signers::add_signer;
use super::store::{Table, stored};

/// How long counts are kept: 7 days.
pub const KEPT_MINUTES: u64 = 7 * 24 * 60;
pub(super) const MINUTE_MS: u64 = 60_000;
const HOUR_MS: u64 = 60 * MINUTE_MS;
const KEPT_MS: u64 = KEPT_MINUTES * MINUTE_MS;
/// A longer span is given by the hour.
const MOST_MINUTES: u64 = 180;
/// A report rewrites only the latest refusals. Past this many, they join the older ones.
const MAX_LATEST_REFUSALS: usize = 20;
const LATEST_REFUSALS: &str = "refusals";
const OLDER_REFUSALS: &str = "older-refusals-v1";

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
        add_refusals(table, batch.refusals, now_ms)?;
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

fn add_refusals(
    table: &dyn Table,
    new: Vec<RefusedRequest>,
    now_ms: u64,
) -> Result<(), ControlError> {
    let write = |name, mut refusals: Vec<RefusedRequest>| {
        refusals.retain(|refusal| refusal.at >= now_ms.saturating_sub(KEPT_MS));
        trim(&mut refusals);
        table.write(name, 0, encode(&refusals), expiry(now_ms))
    };
    let mut latest: Vec<RefusedRequest> = stored(table, LATEST_REFUSALS, 0)?;
    let was_empty = latest.is_empty();
    latest.extend(new);
    if latest.len() > MAX_LATEST_REFUSALS {
        let mut older: Vec<RefusedRequest> = stored(table, OLDER_REFUSALS, 0)?;
        older.append(&mut latest);
        write(OLDER_REFUSALS, older)?;
    }
    if !(was_empty && latest.is_empty()) {
        write(LATEST_REFUSALS, latest)?;
    }
    Ok(())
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
    let mut refusals: Vec<RefusedRequest> = stored(table, OLDER_REFUSALS, 0)?;
    refusals.extend(stored::<Vec<RefusedRequest>>(table, LATEST_REFUSALS, 0)?);
    trim(&mut refusals);
    refusals.retain(|refusal| (from..to).contains(&refusal.at));
    let mut signers: Vec<UnlistedSigner> = stored(table, "signers", 0)?;
    signers.retain(|signer| (from..to).contains(&signer.at));
    Ok(StoredTraffic { from, to, step_ms: step, periods, refusals, signers })
}
