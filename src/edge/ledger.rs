//! The inside of a ledger Durable Object: format version 1.
//!
//! The stock Worker exports the class `Ledger`, which calls [`answer`] with the text of each request
//! and [`sweep`] from its alarm. Each decision is a run of SQL with no `await` in it, so nothing
//! comes between its reads and its writes.

pub(super) mod sql;

use std::time::Duration;

use serde::{Deserialize, Serialize};
use worker::js_sys::Date;
use worker::{Result, SqlStorage, SqlStorageValue as Value, Storage};

use self::sql::{SqlTable, int};
use crate::metering::{Charge, OverQuota};

/// The least time between two sweeps.
const SWEEP_GAP_MS: u64 = 60_000;

#[derive(Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(super) enum Question {
    Claim { hash: [u8; 32], until_ms: u64 },
    Spend { charges: Vec<Charge>, deadline_ms: u64 },
}

#[derive(Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(super) enum Answer {
    Claimed,
    Replay,
    Spent,
    Over(OverQuota),
    Late,
}

/// Neither table has an index beside its key, so a claim writes one row, and so does a charge.
/// `spent` counts every call up to and including the row's own, so a period's use is a subtraction,
/// whatever the number of rows.
const SCHEMA: &str = "CREATE TABLE IF NOT EXISTS nonces_v1 (hash BLOB PRIMARY KEY, until INTEGER NOT NULL) WITHOUT ROWID;
        CREATE TABLE IF NOT EXISTS spends_v1 (quota TEXT, until INTEGER, calls INTEGER NOT NULL, spent INTEGER NOT NULL,
            PRIMARY KEY (quota, until)) WITHOUT ROWID";

fn nonces(sql: &SqlStorage) -> SqlTable<'_> {
    SqlTable { sql, name: "nonces_v1", schema: SCHEMA }
}

fn spends(sql: &SqlStorage) -> SqlTable<'_> {
    SqlTable { sql, name: "spends_v1", schema: SCHEMA }
}

/// For an object's constructor. There is nothing to prepare: a table is created by the first write
/// to it, so that an object still starts and reads when the day's writes are used up.
pub fn prepare(_storage: &Storage) -> Result<()> {
    Ok(())
}

/// Answers one question from a gate.
pub async fn answer(storage: &Storage, question: &str) -> Result<String> {
    let (sql, now) = (storage.sql(), Date::now() as u64);
    let answered = if crate::control::is_question(question) {
        Some(super::control::answer(&sql, question, now)?)
    } else if crate::purchase::ledger::is_question(question) {
        Some(super::purchases::answer(&sql, question, now)?)
    } else {
        None
    };
    if let Some((answer, first_expiry)) = answered {
        if let Some(expiry) = first_expiry {
            sweep_at(storage, expiry, now).await?;
        }
        return Ok(answer);
    }
    let (answer, first_expiry) = match serde_json::from_str(question)? {
        Question::Claim { hash, until_ms } => (claim(&sql, hash, until_ms, now)?, Some(until_ms)),
        Question::Spend { deadline_ms, .. } if now >= deadline_ms => (Answer::Late, None),
        Question::Spend { charges, .. } => {
            (spend(&sql, &charges, now)?, charges.iter().map(|charge| now + charge.per_ms).min())
        }
    };
    if let Some(expiry) = first_expiry.filter(|_| matches!(answer, Answer::Claimed | Answer::Spent))
    {
        sweep_at(storage, expiry, now).await?;
    }
    Ok(serde_json::to_string(&answer)?)
}

/// Setting an alarm is billed as a write, so one that is soon enough is left alone.
async fn sweep_at(storage: &Storage, time: u64, now: u64) -> Result<()> {
    let set = storage.get_alarm().await?.and_then(|at| u64::try_from(at).ok());
    if set.is_none_or(|at| at > time + SWEEP_GAP_MS) {
        storage.set_alarm(Duration::from_millis(time.saturating_sub(now) + 1)).await?;
    }
    Ok(())
}

fn claim(sql: &SqlStorage, hash: [u8; 32], until: u64, now: u64) -> Result<Answer> {
    let insert = "INSERT INTO nonces_v1 VALUES (?, ?)
        ON CONFLICT (hash) DO UPDATE SET until = excluded.until WHERE until < ? RETURNING 1";
    let inserted =
        nonces(sql).write(insert, &[Value::Blob(hash.to_vec()), int(until), int(now)])?;
    Ok(if inserted.is_empty() { Answer::Replay } else { Answer::Claimed })
}

/// A sliding window: each call counts for exactly one period.
fn spend(sql: &SqlStorage, charges: &[Charge], now: u64) -> Result<Answer> {
    let table = spends(sql);
    let (mut rows, mut over) = (Vec::new(), None::<OverQuota>);
    for charge in charges {
        let quota = || Value::String(charge.quota.clone());
        let newest =
            "SELECT until, spent FROM spends_v1 WHERE quota = ? ORDER BY until DESC LIMIT 1";
        let [last_until, spent] = table.numbers(newest, &[quota()])?.unwrap_or([0, 0]);
        let oldest = "SELECT spent - calls FROM spends_v1 WHERE quota = ? AND until > ? ORDER BY until LIMIT 1";
        let [lapsed] = table.numbers(oldest, &[quota(), int(now)])?.unwrap_or([spent]);
        let must_lapse = (spent + charge.calls).saturating_sub(charge.limit);
        if lapsed < must_lapse {
            let frees = "SELECT until FROM spends_v1 WHERE quota = ? AND until > ? AND spent >= ? ORDER BY until LIMIT 1";
            let [until] = table
                .numbers(frees, &[quota(), int(now), int(must_lapse)])?
                .unwrap_or([last_until]);
            let wait_ms = until.saturating_sub(now);
            if over.as_ref().is_none_or(|over| wait_ms > over.wait_ms) {
                over = Some(OverQuota { quota: charge.quota.clone(), wait_ms });
            }
        }
        // A clock that steps back must not put a row before its predecessor.
        rows.push([
            quota(),
            int(last_until.max(now + charge.per_ms)),
            int(charge.calls),
            int(spent + charge.calls),
        ]);
    }
    if let Some(over) = over {
        return Ok(Answer::Over(over));
    }
    let insert = "INSERT INTO spends_v1 VALUES (?, ?, ?, ?)
        ON CONFLICT (quota, until) DO UPDATE SET calls = calls + excluded.calls, spent = excluded.spent";
    rows.iter().try_for_each(|values| table.write(insert, values).map(drop))?;
    Ok(Answer::Spent)
}

/// Deletes expired rows, and sets the next alarm if any rows are left.
pub async fn sweep(storage: &Storage) -> Result<()> {
    let (sql, now) = (storage.sql(), Date::now() as u64);
    let next = [
        super::purchases::sweep(&sql, now)?,
        super::control::sweep(&sql, now).await?,
        half_expired(sweep_nonces(&sql, now).await?),
        half_expired(sweep_spends(&sql, now).await?),
    ];
    match next.into_iter().flatten().min() {
        Some(next) => sweep_at(storage, next.max(now + SWEEP_GAP_MS), now).await,
        None => Ok(()),
    }
}

/// When half of these expiries have passed. An index by expiry would double the rows that are
/// written, so a sweep has to read rows that it cannot delete. By then it deletes as many.
fn half_expired(mut expiries: Vec<u64>) -> Option<u64> {
    expiries.sort_unstable();
    expiries.get(expiries.len().saturating_sub(1) / 2).copied()
}

/// Returns the expiries of a sample of the nonces that are left. Their keys are hashes, so the
/// first of each slice is as good as one drawn at random.
async fn sweep_nonces(sql: &SqlStorage, now: u64) -> Result<Vec<u64>> {
    let (table, mut sample) = (nonces(sql), Vec::new());
    if !table.exists()? {
        return Ok(sample);
    }
    // In slices of the key range, so that claims are served in between.
    for slice in (0..=0xf0).step_by(0x10) {
        let first = Value::Blob(vec![slice]);
        let last = Value::Blob([vec![slice | 0x0f], vec![0xff; 32]].concat());
        let delete = "DELETE FROM nonces_v1 WHERE hash BETWEEN ? AND ? AND until < ?";
        table.write(delete, &[first.clone(), last.clone(), int(now)])?;
        let any = "SELECT until FROM nonces_v1 WHERE hash BETWEEN ? AND ? LIMIT 1";
        sample.extend(table.numbers(any, &[first, last])?.map(|[until]| until));
        super::js::sleep(1).await;
    }
    Ok(sample)
}

/// Returns when the oldest spend of each quota expires.
async fn sweep_spends(sql: &SqlStorage, now: u64) -> Result<Vec<u64>> {
    let oldest = "SELECT quota, until FROM spends_v1 WHERE quota > ? ORDER BY quota, until LIMIT 1";
    let delete = "DELETE FROM spends_v1 WHERE quota = ?1 AND until <= ?2";
    spends(sql).sweep_series(oldest, delete, now).await
}
