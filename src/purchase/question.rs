//! What a gate asks the object that keeps purchases, and what it answers: format version 1.

use std::rc::Rc;

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use crate::control::ControlStore;
use crate::metering::{StoreDeadline, StoreError};

/// One object for the whole gate, so that each step of a purchase is one atomic request.
const OBJECT: &str = "purchases:v1";
/// How long a user has to answer a tool's question.
pub(super) const ANSWER_TIME_MS: u64 = 3_600_000;

#[derive(Deserialize, Serialize)]
#[serde(tag = "purchase", rename_all = "lowercase")]
pub(super) enum Question {
    /// Answered with [`Begun`].
    Begin(Begin),
    /// Answered with [`Reserved`].
    Reserve(Reserve),
    /// Answered with whether the attempt still had its checkouts. It then has them for `hold_ms` more.
    Prolong { attempt: Attempt, hold_ms: u64 },
    /// Answered with `null`.
    Finish(Finish),
    /// Answered with each agent's [`Spends`].
    Spending,
}

/// What one try at one call holds in the ledger. Every name is a hash.
#[derive(Clone, Deserialize, Serialize)]
pub(super) struct Attempt {
    /// Random, so that an attempt can give back only what it took.
    pub id: String,
    pub checkouts: Vec<String>,
    /// Whether no other call may hold those checkouts meanwhile. Changes share them.
    pub is_exclusive: bool,
    pub key: Option<String>,
}

#[derive(Deserialize, Serialize)]
pub(super) struct Begin {
    pub attempt: Attempt,
    /// After this the gate has given up, and nothing may be taken.
    pub deadline_ms: u64,
    pub hold_ms: u64,
    pub fingerprint: Option<String>,
    /// Whether [`Reserve`] comes before the call is forwarded. Until then the key lapses with the hold.
    pub will_reserve: bool,
    pub ticket: Option<String>,
}

#[derive(Deserialize, Serialize)]
#[serde(rename_all = "snake_case")]
pub(super) enum Begun {
    Go {
        had_ticket: bool,
    },
    Busy,
    Conflict,
    InFlight,
    /// The call has run. `None` if its reply could not be kept.
    Repeat(Option<KeptReply>),
    Late,
}

#[derive(Clone, Deserialize, Serialize)]
#[serde(rename_all = "lowercase")]
pub(super) enum KeptReply {
    /// The JSON of a JSON-RPC `result`.
    Result(String),
    Http {
        status: u16,
        headers: Vec<(String, String)>,
        body: String,
    },
}

#[derive(Deserialize, Serialize)]
pub(super) struct Reserve {
    pub attempt: Attempt,
    pub deadline_ms: u64,
    /// In minor units, as every amount here is.
    pub amount: u64,
    pub accounts: Vec<Account>,
}

/// What one agent, or one of its users, has spent of one currency in one period.
#[derive(Deserialize, Serialize)]
pub(super) struct Account {
    pub name: String,
    /// `None` for a user's account.
    pub agent: Option<String>,
    pub currency: String,
    pub per_ms: u64,
    pub limit: u64,
}

#[derive(Deserialize, Serialize)]
#[serde(rename_all = "snake_case")]
pub(super) enum Reserved {
    Done,
    /// The account in this place has too little left. Nothing was reserved.
    Over {
        account: usize,
        spent: u64,
    },
    /// The deadline has passed, or the hold has lapsed.
    Late,
}

#[derive(Deserialize, Serialize)]
pub(super) struct Finish {
    pub attempt: Attempt,
    pub ending: Ending,
    /// Whether the origin may still be at work, so that the checkouts stay held until that lapses.
    pub keeps_hold: bool,
    /// Issued to the call's next part.
    pub ticket: Option<String>,
}

#[derive(Deserialize, Serialize)]
#[serde(rename_all = "lowercase")]
pub(super) enum Ending {
    /// Nothing was done, so all is given back.
    Refused,
    /// `amount` replaces what was reserved.
    Done { reply: Option<KeptReply>, amount: Option<u64> },
    /// It may have been done, so the key and the reservation stay.
    Unknown,
}

/// An account as it is stored.
#[derive(Deserialize, Serialize)]
pub(super) struct Spends {
    pub agent: Option<String>,
    pub currency: String,
    pub per_ms: u64,
    /// Each amount, with the time at which it stops counting.
    pub amounts: Vec<(u64, u64)>,
}

impl Spends {
    pub fn total(&self) -> u64 {
        self.amounts.iter().fold(0, |total, (_, amount)| total.saturating_add(*amount))
    }
}

/// The gate's end of the line to that object.
#[derive(Clone)]
pub(crate) struct PurchaseLedger {
    pub store: Rc<dyn ControlStore>,
    pub deadline: StoreDeadline,
}

impl PurchaseLedger {
    pub(super) async fn ask<T: DeserializeOwned>(
        &self,
        question: &Question,
    ) -> Result<T, StoreError> {
        let question = serde_json::to_string(question).map_err(|_| StoreError::Garbled)?;
        let answer = self.deadline.within(self.store.ask(OBJECT, question)).await?;
        serde_json::from_str(&answer).map_err(|_| StoreError::Garbled)
    }

    pub(super) fn now_ms(&self) -> u64 {
        self.deadline.platform.clock.now_ms()
    }
}
