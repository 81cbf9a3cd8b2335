//! The SQL that the ledger's tables have in common.
//!
//! Once the day's row writes are used up, Cloudflare refuses every statement that could write, even
//! `CREATE TABLE IF NOT EXISTS`. So a table is created only by a write that finds it missing, and
//! until then it reads as empty.

use worker::{Result, SqlStorage, SqlStorageValue as Value};

use crate::edge::js;

pub type Row = Vec<Value>;

pub fn int(number: u64) -> Value {
    Value::Float(number as f64)
}

pub fn whole(value: &Value) -> Option<u64> {
    match *value {
        Value::Integer(number) => u64::try_from(number).ok(),
        Value::Float(number) => Some(number as u64),
        _ => None,
    }
}

fn unreadable() -> worker::Error {
    "the ledger holds a row that cannot be read".into()
}

/// One table of one object.
pub struct SqlTable<'a> {
    pub sql: &'a SqlStorage,
    pub name: &'static str,
    /// The statements that create it.
    pub schema: &'static str,
}

impl SqlTable<'_> {
    fn run(&self, statement: &str, values: &[Value]) -> Result<Vec<Row>> {
        self.sql.exec(statement, values.to_vec())?.raw().collect()
    }

    pub fn exists(&self) -> Result<bool> {
        Ok(!self.run("SELECT 1 FROM sqlite_master WHERE name = ?", &[self.name.into()])?.is_empty())
    }

    pub fn select(&self, query: &str, values: &[Value]) -> Result<Vec<Row>> {
        match self.run(query, values) {
            Err(_) if !self.exists()? => Ok(Vec::new()),
            rows => rows,
        }
    }

    /// The first row of a query whose columns are all whole numbers.
    pub fn numbers<const N: usize>(
        &self,
        query: &str,
        values: &[Value],
    ) -> Result<Option<[u64; N]>> {
        let numbers =
            |row: &Row| row.iter().map(whole).collect::<Option<Vec<_>>>()?.try_into().ok();
        let rows = self.select(query, values)?;
        rows.first().map(|row| numbers(row).ok_or_else(unreadable)).transpose()
    }

    /// Runs a statement that writes, and returns the rows of its `RETURNING`.
    pub fn write(&self, statement: &str, values: &[Value]) -> Result<Vec<Row>> {
        match self.run(statement, values) {
            Err(_) if !self.exists()? => {
                self.run(self.schema, &[])?;
                self.run(statement, values)
            }
            rows => rows,
        }
    }

    /// Sweeps a table whose key starts with the name of a series, in which rows expire in the order
    /// of the key. Beside the rows that it deletes, it reads only the oldest of each series.
    ///
    /// `oldest` selects the name and the expiry of the first row whose name is after `?`. `delete`
    /// deletes the rows of the series `?1` that have expired by `?2`. Returns when each series that
    /// is left has its next expiry.
    pub async fn sweep_series(&self, oldest: &str, delete: &str, now: u64) -> Result<Vec<u64>> {
        let (mut after, mut expiries) = (Value::from(""), Vec::new());
        for step in 1_u64.. {
            let Some(row) = self.select(oldest, std::slice::from_ref(&after))?.pop() else { break };
            let [name, until] = row.try_into().map_err(|_| unreadable())?;
            match whole(&until) {
                Some(until) if until <= now => drop(self.write(delete, &[name, int(now)])?),
                until => {
                    expiries.extend(until);
                    after = name;
                }
            }
            // So that questions are answered in between.
            if step % 256 == 0 {
                js::sleep(1).await;
            }
        }
        Ok(expiries)
    }
}
