//! Inside the object that keeps the counts, the latest refusals and the unlisted signers.
//!
//! A period's counts are one value, so what a batch writes does not grow with its names. On a
//! busy gate most reports only join a list of pending ones, which is one short row to write. The
//! long lists are rewritten when that is full, and a read adds it in.

use serde_json::value::RawValue;

use super::counts::Counts;
use super::encoding::{decode, encode};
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
/// The list of the reports that are not yet in the other lists.
const PENDING: &str = "pending-reports-v1";
const MAX_PENDING_BYTES: usize = 16 << 10;

/// On the hour, so that the sweep runs no more often than that.
fn expiry(at: u64) -> Option<u64> {
    Some((at - at % HOUR_MS).saturating_add(HOUR_MS + KEPT_MS))
}

/// Adds one isolate's batch.
pub(super) fn add(table: &dyn Table, batch: Report, now_ms: u64) -> Result<Reported, ControlError> {
    let pending =
        table.read(PENDING, 0, 0)?.pop().map(|(_, list)| list).filter(|list| list != "[]");
    let list = match pending.as_deref().and_then(|list| list.strip_suffix(']')) {
        Some(earlier) => [earlier, ",", &encode(&batch), "]"].concat(),
        None => ["[", &encode(&batch), "]"].concat(),
    };
    // A minute's first report never waits, so every period has its row, and a quiet gate has nothing pending.
    let mut may_wait = list.len() <= MAX_PENDING_BYTES;
    for minute in &batch.minutes {
        may_wait = may_wait && !table.read("minute", minute.at, minute.at)?.is_empty();
    }
    if may_wait {
        table.write(PENDING, 0, list, expiry(now_ms))?;
        return Ok(Reported {});
    }
    let mut reports = Vec::new();
    if let Some(pending) = pending {
        // Emptied first: if a later write fails, calls are lost, and none counts twice.
        table.write(PENDING, 0, "[]".to_owned(), expiry(now_ms))?;
        reports = decode(&pending)?;
    }
    reports.push(batch);
    add_to_lists(table, as_one(reports), now_ms)?;
    Ok(Reported {})
}

fn as_one(reports: Vec<Report>) -> Report {
    let mut all = Report::default();
    for Report { minutes, refusals, signers } in reports {
        for minute in minutes {
            match all.minutes.iter_mut().find(|known| known.at == minute.at) {
                Some(known) => known.counts.add_all(&minute.counts),
                None => all.minutes.push(minute),
            }
        }
        all.refusals.extend(refusals);
        all.signers.extend(signers);
    }
    all
}

fn add_to_lists(table: &dyn Table, batch: Report, now_ms: u64) -> Result<(), ControlError> {
    for minute in &batch.minutes {
        for (name, at) in [("minute", minute.at), ("hour", minute.at - minute.at % HOUR_MS)] {
            let mut counts: Counts = stored(table, name, at)?;
            counts.add_all(&minute.counts);
            table.write(name, at, encode(&counts), expiry(at))?;
        }
    }
    let oldest = now_ms.saturating_sub(KEPT_MS);
    if !batch.refusals.is_empty() {
        let refusals = refusals_with(table, batch.refusals, oldest)?;
        table.write("refusals", 0, encode(&refusals), expiry(now_ms))?;
    }
    if !batch.signers.is_empty() {
        let signers = signers_with(table, batch.signers, oldest)?;
        table.write("signers", 0, encode(&signers), expiry(now_ms))?;
    }
    Ok(())
}

fn refusals_with(
    table: &dyn Table,
    new: Vec<RefusedRequest>,
    oldest: u64,
) -> Result<Vec<RefusedRequest>, ControlError> {
    let mut refusals: Vec<RefusedRequest> = stored(table, "refusals", 0)?;
    refusals.extend(new);
    refusals.retain(|refusal| refusal.at >= oldest);
    trim(&mut refusals);
    Ok(refusals)
}

fn signers_with(
    table: &dyn Table,
    new: Vec<UnlistedSigner>,
    oldest: u64,
) -> Result<Vec<UnlistedSigner>, ControlError> {
    let mut signers: Vec<UnlistedSigner> = stored(table, "signers", 0)?;
    signers.retain(|signer| signer.at >= oldest);
    for signer in new.into_iter().filter(|signer| signer.at >= oldest) {
        add_signer(&mut signers, signer);
    }
    Ok(signers)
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

    let pending = as_one(stored(table, PENDING, 0)?);
    let mut periods = Vec::new();
    for (at, mut text) in table.read(name, from, last)? {
        for minute in pending.minutes.iter().filter(|minute| minute.at - minute.at % step == at) {
            let mut counts: Counts = decode(&text)?;
            counts.add_all(&minute.counts);
            text = encode(&counts);
        }
        let counts = RawValue::from_string(text).map_err(|_| ControlError::Unreadable)?;
        periods.push(Period { at, counts });
    }
    let mut refusals = refusals_with(table, pending.refusals, 0)?;
    refusals.retain(|refusal| (from..to).contains(&refusal.at));
    let mut signers = signers_with(table, pending.signers, 0)?;
    signers.retain(|signer| (from..to).contains(&signer.at));
    Ok(StoredTraffic { from, to, step_ms: step, periods, refusals, signers })
}
