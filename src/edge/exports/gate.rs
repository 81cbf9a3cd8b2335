//! The stock Worker's gate, and the check that the build runs on its policy.

use std::rc::Rc;

use wasm_bindgen::prelude::*;
use worker::{Env, web_sys};

use super::host::{Arrival, Host, Purpose};
use super::task;
use crate::Policy;
use crate::edge::gates::Gates;
use crate::platform::Platform;

/// A gate that takes its variables, its bindings and its origin from a Worker's `env`.
#[wasm_bindgen]
pub struct WorkerGate(Rc<Gates>);

#[wasm_bindgen]
impl WorkerGate {
    /// A policy that is wrong gives every request `misconfigured`.
    #[wasm_bindgen(constructor)]
    pub fn new(policy: Vec<u8>) -> Self {
        Self(Rc::new(Gates::new(policy)))
    }

    /// A gate to warm the code up with. Its clock stands at `unix_seconds`, and it sets no timer,
    /// which an isolate may not do while it starts.
    #[wasm_bindgen(js_name = forRehearsal)]
    pub fn for_rehearsal(policy: Vec<u8>, unix_seconds: u32) -> Self {
        let mut gates = Gates::new(policy);
        gates.clock = Some(Platform::offline(unix_seconds.into()).clock);
        Self(Rc::new(gates))
    }

    /// Reads the policy now, so that the first request need not.
    pub fn prepare(&self, #[wasm_bindgen(unchecked_param_type = "object")] env: &Env) {
        self.0.prepare(env);
    }

    /// The task that serves `request`, whose head is `head`.
    #[wasm_bindgen(unchecked_return_type = "TaskId<void>")]
    pub fn serve(
        &self,
        host: Host,
        head: Vec<u8>,
        request: web_sys::Request,
        started_ms: f64,
        #[wasm_bindgen(unchecked_param_type = "object")] env: Env,
    ) -> u32 {
        let (gates, arrival) = (self.0.clone(), Arrival::new(host, head, request, started_ms));
        task::spawn(async move {
            let compare = |env: &_, names: &_, values: &_| arrival.host.holds(env, names, values);
            let gate = gates.for_env(&env, &compare).await;
            arrival.run(gate, Purpose::Serve).await
        })
    }
}

/// Throws what is wrong with a policy file, if anything.
#[wasm_bindgen(js_name = checkPolicy)]
pub fn check_policy(bytes: &[u8]) -> Result<(), JsError> {
    Ok(Policy::parse_for_worker(bytes).map(drop)?)
}
