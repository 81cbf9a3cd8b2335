//! What an object does with a question from a gate.

use super::encoding::{decode, encode};
use super::error::ControlError;
use super::protocol::Action;
use super::question::Question;
use super::store::Table;
use super::{block_object, traffic_object};

/// Answers one question that a [`ControlStore`](super::ControlStore) has carried to an object.
pub fn answer(table: &dyn Table, question: &str, now_ms: u64) -> Result<String, ControlError> {
    let change = |action, request| block_object::change(table, action, request, now_ms);
    Ok(match decode(question)? {
        Question::Blocks => encode(&block_object::list(table, now_ms)?),
        Question::History => encode(&block_object::history(table, now_ms)?),
        Question::Block(request) | Question::BlockUser(request) => {
            encode(&change(Action::Block, request)?)
        }
        Question::Unblock(request) | Question::UnblockUser(request) => {
            encode(&change(Action::Unblock, request)?)
        }
        Question::Report(report) => encode(&traffic_object::add(table, report, now_ms)?),
        Question::Traffic { minutes, until } => {
            encode(&traffic_object::read(table, minutes, until)?)
        }
    })
}
