//! The live controls' table in a ledger object: format version 1.

use std::cell::Cell;

use worker::{Result, SqlStorage, SqlStorageValue as Value};

use super::ledger::sql::{SqlTable, int, whole};
use crate::control::{self, Table};
use crate::metering::StoreError;

fn table(sql: &SqlStorage) -> SqlTable<'_> {
    // `until` comes before `value`, so that the sweep need not read past the long texts.
    let schema = "CREATE TABLE IF NOT EXISTS control_v1 (name TEXT, at INTEGER, until INTEGER, value TEXT NOT NULL,
        PRIMARY KEY (name, at)) WITHOUT ROWID";
    SqlTable { sql, name: "control_v1", schema }
}

struct ControlTable<'a> {
    table: SqlTable<'a>,
    /// The earliest expiry of what has been written.
    first_expiry: Cell<Option<u64>>,
}

/// The message is kept whole, since the gate knows a used-up day by it.
fn failed(error: worker::Error) -> StoreError {
    StoreError::Failed(error.to_string())
}

impl Table for ControlTable<'_> {
    fn read(&self, name: &str, first: u64, last: u64) -> Result<Vec<(u64, String)>, StoreError> {
        let query =
            "SELECT at, value FROM control_v1 WHERE name = ? AND at BETWEEN ? AND ? ORDER BY at";
        let rows = self.table.select(query, &[name.into(), int(first), int(last)]);
        let entry = |mut row: Vec<Value>| match (row.pop(), row.first().and_then(whole)) {
            (Some(Value::String(value)), Some(at)) => Ok((at, value)),
            _ => Err(StoreError::Garbled),
        };
        rows.map_err(failed)?.into_iter().map(entry).collect()
    }

    fn write(
        &self,
        name: &str,
        at: u64,
        value: String,
        until: Option<u64>,
    ) -> Result<(), StoreError> {
        let insert = "INSERT INTO control_v1 VALUES (?, ?, ?, ?)
            ON CONFLICT (name, at) DO UPDATE SET until = excluded.until, value = excluded.value";
        let values = [name.into(), int(at), until.map_or(Value::Null, int), value.into()];
        self.table.write(insert, &values).map_err(failed)?;
        self.first_expiry.set(self.first_expiry.get().into_iter().chain(until).min());
        Ok(())
    }
}

/// The answer, and the earliest expiry of what it wrote.
pub(super) fn answer(sql: &SqlStorage, question: &str, now: u64) -> Result<(String, Option<u64>)> {
    let table = ControlTable { table: table(sql), first_expiry: Cell::new(None) };
    let answer = control::answer(&table, question, now).map_err(|error| error.to_string())?;
    Ok((answer, table.first_expiry.get()))
}

/// Deletes expired rows, and returns the earliest expiry that is left.
pub(super) async fn sweep(sql: &SqlStorage, now: u64) -> Result<Option<u64>> {
    let oldest = "SELECT name, until FROM control_v1 WHERE name > ? ORDER BY name, at LIMIT 1";
    // Under one name, a later `at` never expires sooner.
    let delete = "DELETE FROM control_v1 WHERE name = ?1 AND at < ifnull((SELECT at FROM control_v1
        WHERE name = ?1 AND (until IS NULL OR until > ?2) ORDER BY at LIMIT 1), 1e99)";
    Ok(table(sql).sweep_series(oldest, delete, now).await?.into_iter().min())
}
