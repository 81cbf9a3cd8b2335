//! One request's budget for finding keys.

use std::cell::{Cell, RefCell};
use std::rc::Rc;

use crate::Refusal;
use crate::signature::PublicKey;

const FETCHES_PER_REQUEST: u8 = 4;
/// Without this limit, eight signatures that each match four keys by `kid` would cost 32 RSA checks.
const KEYS_PER_REQUEST: u8 = 16;

/// How much work one request may still cause in finding keys, and what was found.
pub(crate) struct Search {
    /// How many more documents may be fetched.
    pub(super) fetches: Cell<u8>,
    /// How many more keys may be tried.
    pub(super) attempts: Cell<u8>,
    /// Whether signers that the directory does not list are looked up too, to diagnose them.
    pub(super) looks_up_strangers: bool,
    /// Whether the key was found in a directory that it should have signed, and had not.
    pub(super) met_unsigned_directory: Cell<bool>,
    /// The `keyid` that was sent, if no signature verified.
    pub keyid: RefCell<Option<String>>,
    /// Why some signature could not be checked just now, though it might verify later.
    pub(super) outage: RefCell<Option<Refusal>>,
    /// Every key that was looked at, kept only when diagnosing.
    pub seen: RefCell<Vec<Rc<PublicKey>>>,
}

impl Search {
    /// For a request that wants to pass the gate.
    pub fn gated() -> Self {
        Self {
            fetches: Cell::new(FETCHES_PER_REQUEST),
            attempts: Cell::new(KEYS_PER_REQUEST),
            looks_up_strangers: false,
            met_unsigned_directory: Cell::new(false),
            keyid: RefCell::default(),
            outage: RefCell::default(),
            seen: RefCell::default(),
        }
    }

    /// For a request whose signature is to be explained.
    pub fn diagnosing() -> Self {
        Self { looks_up_strangers: true, ..Self::gated() }
    }

    pub(super) fn saw<'k>(&self, keys: impl IntoIterator<Item = &'k Rc<PublicKey>>) {
        if self.looks_up_strangers {
            self.seen.borrow_mut().extend(keys.into_iter().cloned());
        }
    }
}
