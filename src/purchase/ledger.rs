//! Inside the object that keeps purchases: format version 1. Each answer is worked out with no
//! wait in it, so nothing comes between its reads and its writes.
//!
//! | Row | Holds |
//! |---|---|
//! | `checkout/HASH` | Who is changing or completing that checkout |
//! | `key/HASH` | The call that an idempotency key was used for, and its reply |
//! | `agent/HASH`, `user/HASH` | What has been spent of a budget |
//! | `reserved/ATTEMPT` | Where an order's total was booked, until it is settled |
//! | `ticket/HASH` | That the origin has asked a call's user for input |

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use super::question::{
    ANSWER_TIME_MS, Account, Attempt, Begin, Begun, Ending, Finish, KeptReply, Question, Reserve,
    Reserved, Spends,
};
use crate::metering::StoreError;

/// How long a key and its reply are kept.
const KEY_LIFETIME_MS: u64 = 24 * 3_600_000;
const MAX_HOLDS: usize = 256;
/// An amount counts until the end of one of this many slots in a period, which bounds an account's size.
const SLOTS_PER_PERIOD: u64 = 256;

/// One object's storage. A row is absent from its time `until_ms` on, and is deleted soon after.
pub(crate) trait Rows {
    fn get(&self, name: &str) -> Result<Option<String>, StoreError>;
    /// The values of some hundreds of rows at most.
    fn starting_with(&self, prefix: &str) -> Result<Vec<String>, StoreError>;
    fn put(&self, name: &str, value: String, until_ms: u64) -> Result<(), StoreError>;
    fn delete(&self, name: &str) -> Result<(), StoreError>;
}

#[derive(Deserialize, Serialize)]
struct Hold {
    attempt: String,
    is_exclusive: bool,
    until_ms: u64,
}

#[derive(Deserialize, Serialize)]
struct UsedKey {
    fingerprint: Option<String>,
    /// `None` once the call is done.
    attempt: Option<String>,
    reply: Option<KeptReply>,
}

#[derive(Deserialize, Serialize)]
struct Reservation {
    amount: u64,
    /// Each account's row, and the end of the slot in it.
    slots: Vec<(String, u64)>,
}

#[cfg(target_arch = "wasm32")]
pub(crate) fn is_question(text: &str) -> bool {
    text.starts_with("{\"purchase\":")
}

pub(crate) fn answer(rows: &dyn Rows, question: &str, now_ms: u64) -> Result<String, StoreError> {
    let ledger = Ledger { rows, now_ms };
    match decode(question)? {
        Question::Begin(begin) => encode(&ledger.begin(begin)?),
        Question::Reserve(reserve) => encode(&ledger.reserve(reserve)?),
        Question::Prolong { attempt, hold_ms } => encode(&ledger.prolong(&attempt, hold_ms)?),
        Question::Finish(finish) => encode(&ledger.finish(finish)?),
        Question::Spending => {
            let read = |row: &String| decode(row).map(|spends| ledger.unlapsed(spends));
            encode(&rows.starting_with("agent/")?.iter().map(read).collect::<Result<Vec<_>, _>>()?)
        }
    }
}

fn decode<T: DeserializeOwned>(json: &str) -> Result<T, StoreError> {
    serde_json::from_str(json).map_err(|_| StoreError::Garbled)
}

fn encode(value: &impl Serialize) -> Result<String, StoreError> {
    serde_json::to_string(value).map_err(|_| StoreError::Garbled)
}

struct Ledger<'r> {
    rows: &'r dyn Rows,
    now_ms: u64,
}

impl Ledger<'_> {
    fn begin(&self, begin: Begin) -> Result<Begun, StoreError> {
        let Begin { attempt, deadline_ms, hold_ms, fingerprint, will_reserve, ticket } = begin;
        if self.now_ms >= deadline_ms {
            return Ok(Begun::Late);
        }
        if let Some((_, used)) = self.key(&attempt)? {
            return Ok(match used.attempt {
                _ if used.fingerprint != fingerprint => Begun::Conflict,
                Some(_) => Begun::InFlight,
                None => Begun::Repeat(used.reply),
            });
        }
        let checkouts = self.holds(&attempt)?;
        let is_busy = |holds: &[Hold]| {
            holds.len() >= MAX_HOLDS
                || holds.iter().any(|it| it.is_exclusive || attempt.is_exclusive)
        };
        if checkouts.iter().any(|(_, holds)| is_busy(holds)) {
            return Ok(Begun::Busy);
        }

        let until_ms = self.now_ms + hold_ms;
        for (row, mut holds) in checkouts {
            let Attempt { id, is_exclusive, .. } = attempt.clone();
            holds.push(Hold { attempt: id, is_exclusive, until_ms });
            self.put_holds(&row, &holds)?;
        }
        if let Some(key) = &attempt.key {
            let used = UsedKey { fingerprint, attempt: Some(attempt.id), reply: None };
            let until_ms = if will_reserve { until_ms } else { self.now_ms + KEY_LIFETIME_MS };
            self.rows.put(&format!("key/{key}"), encode(&used)?, until_ms)?;
        }
        let Some(ticket) = ticket.map(|ticket| format!("ticket/{ticket}")) else {
            return Ok(Begun::Go { had_ticket: false });
        };
        let tickets = self.get::<u32>(&ticket)?;
        self.put_tickets(&ticket, tickets.unwrap_or(0).saturating_sub(1))?;
        Ok(Begun::Go { had_ticket: tickets.is_some() })
    }

    fn reserve(&self, reserve: Reserve) -> Result<Reserved, StoreError> {
        let Reserve { attempt, deadline_ms, amount, accounts } = reserve;
        let is_ours = |holds: &[Hold]| holds.iter().any(|hold| hold.attempt == attempt.id);
        if self.now_ms >= deadline_ms || !self.holds(&attempt)?.iter().all(|(_, it)| is_ours(it)) {
            return Ok(Reserved::Late);
        }
        let mut booked = Vec::new();
        for (place, account) in accounts.into_iter().enumerate() {
            let Account { name, agent, currency, per_ms, limit } = account;
            let row = format!("{}/{name}", if agent.is_some() { "agent" } else { "user" });
            let new = || Spends { agent, currency, per_ms, amounts: Vec::new() };
            let mut spends = self.unlapsed(self.get(&row)?.unwrap_or_else(new));
            let spent = spends.total();
            if spent.saturating_add(amount) > limit {
                return Ok(Reserved::Over { account: place, spent });
            }
            let slot = (self.now_ms + per_ms).next_multiple_of((per_ms / SLOTS_PER_PERIOD).max(1));
            match spends.amounts.iter_mut().find(|(end, _)| *end == slot) {
                Some((_, sum)) => *sum = sum.saturating_add(amount),
                None => spends.amounts.push((slot, amount)),
            }
            booked.push(((row, slot), spends));
        }

        let until_ms = self.now_ms + KEY_LIFETIME_MS;
        booked.iter().try_for_each(|((row, _), spends)| self.put_spends(row, spends))?;
        if !booked.is_empty() {
            let slots = booked.into_iter().map(|(slot, _)| slot).collect();
            let row = format!("reserved/{}", attempt.id);
            self.rows.put(&row, encode(&Reservation { amount, slots })?, until_ms)?;
        }
        if let Some((row, used)) = self.own_key(&attempt)? {
            self.rows.put(&row, encode(&used)?, until_ms)?;
        }
        Ok(Reserved::Done)
    }

    fn prolong(&self, attempt: &Attempt, hold_ms: u64) -> Result<bool, StoreError> {
        for (row, mut holds) in self.holds(attempt)? {
            let Some(own) = holds.iter_mut().find(|hold| hold.attempt == attempt.id) else {
                return Ok(false);
            };
            own.until_ms = own.until_ms.max(self.now_ms + hold_ms);
            self.put_holds(&row, &holds)?;
        }
        Ok(true)
    }

    fn finish(&self, finish: Finish) -> Result<(), StoreError> {
        let Finish { attempt, ending, keeps_hold, ticket } = finish;
        for (row, mut holds) in self.holds(&attempt)? {
            if !keeps_hold && let Some(at) = holds.iter().position(|it| it.attempt == attempt.id) {
                holds.remove(at);
                self.put_holds(&row, &holds)?;
            }
        }
        if let Some(ticket) = ticket.map(|ticket| format!("ticket/{ticket}")) {
            self.put_tickets(&ticket, self.get::<u32>(&ticket)?.unwrap_or(0).saturating_add(1))?;
        }
        let key = self.own_key(&attempt)?;
        match ending {
            Ending::Unknown => Ok(()),
            Ending::Refused => {
                key.map_or(Ok(()), |(row, _)| self.rows.delete(&row))?;
                self.settle(&attempt, Some(0))
            }
            Ending::Done { reply, amount } => {
                if let Some((row, used)) = key {
                    let used = encode(&UsedKey { attempt: None, reply, ..used })?;
                    self.rows.put(&row, used, self.now_ms + KEY_LIFETIME_MS)?;
                }
                self.settle(&attempt, amount)
            }
        }
    }

    /// Puts `amount`, if it is known, in place of what the attempt reserved.
    fn settle(&self, attempt: &Attempt, amount: Option<u64>) -> Result<(), StoreError> {
        let row = format!("reserved/{}", attempt.id);
        let Some(reserved) = self.get::<Reservation>(&row)? else { return Ok(()) };
        self.rows.delete(&row)?;
        let Some(amount) = amount.filter(|amount| *amount != reserved.amount) else {
            return Ok(());
        };
        for (row, slot) in reserved.slots {
            let Some(mut spends) = self.get::<Spends>(&row)? else { continue };
            for (_, sum) in spends.amounts.iter_mut().filter(|(end, _)| *end == slot) {
                *sum = sum.saturating_sub(reserved.amount).saturating_add(amount);
            }
            self.put_spends(&row, &spends)?;
        }
        Ok(())
    }

    fn get<T: DeserializeOwned>(&self, row: &str) -> Result<Option<T>, StoreError> {
        self.rows.get(row)?.as_deref().map(decode).transpose()
    }

    fn key(&self, attempt: &Attempt) -> Result<Option<(String, UsedKey)>, StoreError> {
        let Some(row) = attempt.key.as_ref().map(|key| format!("key/{key}")) else {
            return Ok(None);
        };
        Ok(self.get(&row)?.map(|used| (row, used)))
    }

    fn own_key(&self, attempt: &Attempt) -> Result<Option<(String, UsedKey)>, StoreError> {
        Ok(self.key(attempt)?.filter(|(_, used)| used.attempt.as_ref() == Some(&attempt.id)))
    }

    /// The row of each of the attempt's checkouts, and the holds on it that have not lapsed.
    fn holds(&self, attempt: &Attempt) -> Result<Vec<(String, Vec<Hold>)>, StoreError> {
        let of = |checkout: &String| {
            let row = format!("checkout/{checkout}");
            let mut holds: Vec<Hold> = self.get(&row)?.unwrap_or_default();
            holds.retain(|hold| self.now_ms < hold.until_ms);
            Ok((row, holds))
        };
        attempt.checkouts.iter().map(of).collect()
    }

    fn unlapsed(&self, mut spends: Spends) -> Spends {
        spends.amounts.retain(|(end, _)| self.now_ms < *end);
        spends
    }

    /// A row with no time left is deleted.
    fn put(
        &self,
        row: &str,
        value: &impl Serialize,
        until_ms: Option<u64>,
    ) -> Result<(), StoreError> {
        match until_ms {
            Some(until_ms) => self.rows.put(row, encode(value)?, until_ms),
            None => self.rows.delete(row),
        }
    }

    fn put_holds(&self, row: &str, holds: &[Hold]) -> Result<(), StoreError> {
        self.put(row, &holds, holds.iter().map(|hold| hold.until_ms).max())
    }

    fn put_spends(&self, row: &str, spends: &Spends) -> Result<(), StoreError> {
        self.put(row, spends, spends.amounts.iter().map(|(end, _)| *end).max())
    }

    /// Equal calls can be asked equal questions, so tickets are counted.
    fn put_tickets(&self, row: &str, count: u32) -> Result<(), StoreError> {
        self.put(row, &count, (count > 0).then_some(self.now_ms + ANSWER_TIME_MS))
    }
}
