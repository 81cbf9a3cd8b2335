//! A gate, and the variables that it was built from. An isolate can outlive a change of its `env`,
//! so each request checks that both still hold.

use std::cell::RefCell;
use std::rc::Rc;

use wasm_bindgen::JsValue;
use worker::Env;

use super::platform::now_ms;
use super::variables::{Compare, RawVariables, Variables};
use crate::{Authenticator, Refusal};

/// A gate, or the refusal that every request gets in its place.
pub(super) type GateOrRefusal = Result<Rc<Authenticator>, Refusal>;

/// The variables as they were last read.
struct LastRead {
    raw: RawVariables,
    variables: Rc<Variables>,
    fresh_until_ms: u64,
}

/// All that a gate is built from, beside its policy.
pub(super) struct Sources<'a> {
    pub env: Option<(&'a Env, &'a Rc<Variables>)>,
    /// The JavaScript API's options.
    pub hooks: Option<&'a JsValue>,
}

struct LastBuilt {
    env: Option<(Env, Rc<Variables>)>,
    hooks: Option<JsValue>,
    gate: GateOrRefusal,
}

#[derive(Default)]
pub(super) struct GateCache {
    read: RefCell<Option<LastRead>>,
    built: RefCell<Option<LastBuilt>>,
    logged_warnings: RefCell<Vec<String>>,
}

impl GateCache {
    /// The variables that were last read, if `env` still holds them.
    pub fn unchanged(&self, env: &Env, compare: Compare) -> Option<Rc<Variables>> {
        let read = self.read.borrow();
        let last = read.as_ref().filter(|last| last.raw.are_in(env, compare))?;
        let is_fresh = last.fresh_until_ms == u64::MAX || now_ms() < last.fresh_until_ms;
        is_fresh.then(|| last.variables.clone())
    }

    /// Keeps a reading. One that equals the last is the same `Rc`, and so builds no new gate.
    pub fn keep(&self, raw: RawVariables, variables: Variables) -> Rc<Variables> {
        let fresh_until_ms = raw.fresh_until_ms(&variables, now_ms());
        let last = self.read.take().map(|last| last.variables).filter(|last| **last == variables);
        let variables = last.unwrap_or_else(|| Rc::new(variables));
        self.read.replace(Some(LastRead { raw, variables: variables.clone(), fresh_until_ms }));
        variables
    }

    /// The last gate if it came from the same sources, and otherwise that of `build`.
    pub fn gate(
        &self,
        Sources { env, hooks }: Sources<'_>,
        build: impl FnOnce() -> Result<Authenticator, Refusal>,
    ) -> GateOrRefusal {
        if let Some(last) = &*self.built.borrow()
            && last.hooks.as_ref() == hooks
            && last.env.as_ref().map(|(env, read)| (&**env, Rc::as_ptr(read)))
                == env.map(|(env, read)| (&**env, Rc::as_ptr(read)))
        {
            return last.gate.clone();
        }
        // The switch works whatever else is broken.
        let is_blocked = || env.is_some_and(|(_, variables)| variables.is_blocked());
        let gate =
            build().map(Rc::new).map_err(|it| if is_blocked() { Refusal::blocked() } else { it });
        if let Ok(gate) = &gate {
            let logged = self.logged_warnings.replace(gate.warnings().to_vec());
            for warning in gate.warnings().iter().filter(|warning| !logged.contains(warning)) {
                worker::console_warn!("webmcp-gate: {warning}");
            }
        }
        let env = env.map(|(env, variables)| (env.clone(), variables.clone()));
        self.built.replace(Some(LastBuilt { env, hooks: hooks.cloned(), gate: gate.clone() }));
        gate
    }
}
