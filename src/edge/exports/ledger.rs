//! The three handlers of the `Ledger` Durable Object.

use wasm_bindgen::prelude::*;
use worker::State;
use worker::worker_sys::DurableObjectState;

use super::task;
use crate::edge::ledger;

/// Its constructor.
#[wasm_bindgen(js_name = ledgerPrepare)]
pub fn ledger_prepare(state: DurableObjectState) -> Result<(), JsValue> {
    Ok(ledger::prepare(&State::from(state).storage())?)
}

/// Its `fetch`.
#[wasm_bindgen(js_name = ledgerAnswer, unchecked_return_type = "TaskId<string>")]
pub fn ledger_answer(state: DurableObjectState, question: String) -> u32 {
    task::spawn(async move {
        Ok(ledger::answer(&State::from(state).storage(), &question).await?.into())
    })
}

/// Its `alarm`.
#[wasm_bindgen(js_name = ledgerSweep, unchecked_return_type = "TaskId<null>")]
pub fn ledger_sweep(state: DurableObjectState) -> u32 {
    task::spawn(async move {
        ledger::sweep(&State::from(state).storage()).await?;
        Ok(JsValue::NULL)
    })
}
