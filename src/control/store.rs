//! The two ends of the store: how a gate reaches an object, and where the object keeps its values.

use std::rc::Rc;

use serde::de::DeserializeOwned;

use super::encoding::{decode, encode};
use super::error::ControlError;
use super::question::Question;
use crate::metering::{StoreDeadline, StoreError};
use crate::platform::BoxFuture;

/// Reaches the objects that keep blocks and counts.
pub trait ControlStore {
    /// Has the object of this name run [`answer`](super::answer) on `question`, with nothing else
    /// touching its table meanwhile. It must not retry, or calls could be counted twice.
    fn ask<'a>(
        &'a self,
        object: &'a str,
        question: String,
    ) -> BoxFuture<'a, Result<String, StoreError>>;
}

/// One object's storage: texts, each under a name and a time. Times are Unix milliseconds.
pub trait Table {
    /// The times and values under `name`, from `first` to `last` inclusive, in order.
    fn read(&self, name: &str, first: u64, last: u64) -> Result<Vec<(u64, String)>, StoreError>;

    /// Sets one value. It is to be deleted at `until`, if that is given.
    fn write(
        &self,
        name: &str,
        at: u64,
        value: String,
        until: Option<u64>,
    ) -> Result<(), StoreError>;
}

/// The list that is stored under `name` and `at`, or an empty one.
pub(super) fn stored<T: DeserializeOwned + Default>(
    table: &dyn Table,
    name: &str,
    at: u64,
) -> Result<T, ControlError> {
    table.read(name, at, at)?.pop().map_or_else(|| Ok(T::default()), |(_, list)| decode(&list))
}

/// Puts questions to a store, under the gate's deadline.
#[derive(Clone)]
pub(super) struct ControlClient {
    pub store: Rc<dyn ControlStore>,
    pub deadline: StoreDeadline,
}

impl ControlClient {
    pub fn now_ms(&self) -> u64 {
        self.deadline.platform.clock.now_ms()
    }

    /// `T` is the type that [`Question`] names for the answer.
    pub async fn ask<T: DeserializeOwned>(&self, question: &Question) -> Result<T, StoreError> {
        let answer = self.store.ask(question.object(), encode(question));
        decode(&self.deadline.within(answer).await?).map_err(|_| StoreError::Garbled)
    }
}
