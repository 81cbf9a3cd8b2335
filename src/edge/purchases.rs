//! The purchases' table in a ledger object: format version 1.

use std::cell::Cell;

use worker::{Result, SqlStorage, SqlStorageValue as Value};

use super::ledger::sql::{Row, SqlTable, int};
use crate::metering::StoreError;
use crate::purchase::ledger::{self, Rows};

/// Replies hold buyers' data and must go on time, so the sweep has an index to find them by.
const SCHEMA: &str = "CREATE TABLE IF NOT EXISTS purchases_v1 (name TEXT PRIMARY KEY, until INTEGER NOT NULL, value TEXT NOT NULL);
        CREATE INDEX IF NOT EXISTS purchases_v1_until ON purchases_v1 (until)";

fn table(sql: &SqlStorage) -> SqlTable<'_> {
    SqlTable { sql, name: "purchases_v1", schema: SCHEMA }
}

struct SqlRows<'a> {
    table: SqlTable<'a>,
    now: u64,
    /// The earliest expiry of what has been written.
    first_expiry: Cell<Option<u64>>,
}

fn texts(rows: Result<Vec<Row>>) -> Result<Vec<String>, StoreError> {
    let text = |mut row: Row| match row.pop() {
        Some(Value::String(text)) => Ok(text),
        _ => Err(StoreError::Garbled),
    };
    rows.map_err(|error| StoreError::Failed(error.to_string()))?.into_iter().map(text).collect()
}

impl Rows for SqlRows<'_> {
    fn get(&self, name: &str) -> Result<Option<String>, StoreError> {
        let query = "SELECT value FROM purchases_v1 WHERE name = ? AND until > ?";
        Ok(texts(self.table.select(query, &[name.into(), int(self.now)]))?.pop())
    }

    fn starting_with(&self, prefix: &str) -> Result<Vec<String>, StoreError> {
        // The `+` keeps SQLite from choosing the index on `until`.
        let query = "SELECT value FROM purchases_v1 WHERE name > ?1 AND name < ?1 || '~' AND +until > ?2 LIMIT 500";
        texts(self.table.select(query, &[prefix.into(), int(self.now)]))
    }

    fn put(&self, name: &str, value: String, until_ms: u64) -> Result<(), StoreError> {
        let insert = "INSERT INTO purchases_v1 VALUES (?, ?, ?)
            ON CONFLICT (name) DO UPDATE SET until = excluded.until, value = excluded.value";
        self.first_expiry.set(self.first_expiry.get().into_iter().chain([until_ms]).min());
        texts(self.table.write(insert, &[name.into(), int(until_ms), value.into()])).map(drop)
    }

    fn delete(&self, name: &str) -> Result<(), StoreError> {
        texts(self.table.write("DELETE FROM purchases_v1 WHERE name = ?", &[name.into()])).map(drop)
    }
}

/// The answer, and the earliest expiry of what it wrote.
pub(super) fn answer(sql: &SqlStorage, question: &str, now: u64) -> Result<(String, Option<u64>)> {
    let rows = SqlRows { table: table(sql), now, first_expiry: Cell::new(None) };
    let answer = ledger::answer(&rows, question, now).map_err(|error| error.to_string())?;
    Ok((answer, rows.first_expiry.get()))
}

/// Deletes expired rows, and returns the earliest expiry that is left.
pub(super) fn sweep(sql: &SqlStorage, now: u64) -> Result<Option<u64>> {
    let table = table(sql);
    if !table.exists()? {
        return Ok(None);
    }
    table.write("DELETE FROM purchases_v1 WHERE until <= ?", &[int(now)])?;
    let next = table.numbers("SELECT until FROM purchases_v1 ORDER BY until LIMIT 1", &[])?;
    Ok(next.map(|[until]| until))
}
