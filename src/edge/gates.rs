//! The gate for a Worker's environment, whose variables can replace even the policy.

use std::cell::RefCell;
use std::rc::Rc;

use wasm_bindgen::JsValue;
use worker::Env;

use super::env::{add_purchase_store, binding, configure_with};
use super::gate_cache::{GateCache, GateOrRefusal, Sources};
use super::platform::platform_for;
use super::variables::{Compare, RawVariables, Variable, Variables};
use crate::gate::{Builder, Memory};
use crate::platform::{Clock, Platform};
use crate::policy::Limits;
use crate::{Authenticator, Policy, Reason, Refusal};

pub(super) type Customize = dyn Fn(Builder, &Env) -> Result<Builder, Refusal>;

pub(super) struct Gates {
    /// The policy's text, unless `POLICY` replaces it.
    bundled_policy: Vec<u8>,
    pub customize: RefCell<Option<Box<Customize>>>,
    /// In place of the runtime's.
    pub clock: Option<Rc<dyn Clock>>,
    /// The text of `POLICY` that the memory was made for, if it was not the bundled policy.
    memory: RefCell<Option<(Option<String>, Memory)>>,
    cache: GateCache,
}

impl Gates {
    pub fn new(bundled_policy: Vec<u8>) -> Self {
        let (customize, clock, memory, cache) = Default::default();
        Self { bundled_policy, customize, clock, memory, cache }
    }

    /// Reads the policy ahead of the first request. It waits for nothing and logs nothing, and
    /// leaves whatever is wrong for a request to find.
    #[cfg(feature = "entry")]
    pub fn prepare(&self, env: &Env) {
        let raw = RawVariables::of(env, None);
        let variables = raw.read_plain();
        if self.secret_name_in(&variables) == Some(None) {
            self.cache.keep(raw, variables);
        }
    }

    pub async fn for_env(&self, env: &Env, compare: Compare<'_>) -> GateOrRefusal {
        let variables = match self.cache.unchanged(env, compare) {
            Some(variables) => variables,
            None => Box::pin(self.read_variables(env)).await,
        };
        let sources = Sources { env: Some((env, &variables)), hooks: None };
        self.cache.gate(sources, || self.build(env, &variables))
    }

    async fn read_variables(&self, env: &Env) -> Rc<Variables> {
        let mut raw = RawVariables::of(env, self.secret_name().as_deref());
        let mut variables = raw.read(self.store_timeout_ms()).await;
        // The policy names one more variable, and is itself known only now.
        if let Some(name) = self.secret_name_in(&variables)
            && name != raw.secret_name
        {
            raw = RawVariables::of(env, name.as_deref());
            variables = raw.read(self.store_timeout_ms()).await;
        }
        self.cache.keep(raw, variables)
    }

    /// The `secretVariable` of the policy that was last in force.
    fn secret_name(&self) -> Option<String> {
        let memory = self.memory.borrow();
        memory.as_ref()?.1.policy.introspection_secret_variable().map(str::to_owned)
    }

    /// The `secretVariable` of the policy that `variables` call for. `None` if that cannot be read.
    fn secret_name_in(&self, variables: &Variables) -> Option<Option<String>> {
        variables.check_one(Variable::Policy).ok()?;
        self.memory_for(variables.policy()).ok().map(|_| self.secret_name())
    }

    fn store_timeout_ms(&self) -> u64 {
        let memory = self.memory.borrow();
        memory.as_ref().map_or_else(Limits::default, |(_, it)| *it.policy.limits()).store_timeout_ms
    }

    fn build(&self, env: &Env, variables: &Variables) -> Result<Authenticator, Refusal> {
        variables.check()?;
        let mut builder = Builder::new(self.memory_for(variables.policy())?);
        if binding::<JsValue>(env, "ORIGIN", "fetch")?.is_some() {
            builder = builder.bound_origin();
        } else if variables.setting(Variable::OriginUrl).is_none() {
            return Err(Reason::Misconfigured
                .because("There is no origin: set MCP_ORIGIN_URL, or bind ORIGIN."));
        }
        builder = add_purchase_store(configure_with(builder, env, variables)?, env)?;
        if let Some(customize) = &*self.customize.borrow() {
            builder = customize(builder, env)?;
        }
        Ok(builder.try_build()?)
    }

    /// The memory for the policy in the variable `POLICY`, or for the bundled one.
    fn memory_for(&self, variable: Option<String>) -> Result<Memory, Refusal> {
        let mut kept = self.memory.borrow_mut();
        if let Some((_, memory)) = kept.as_ref().filter(|(text, _)| *text == variable) {
            return Ok(memory.clone());
        }
        let (name, text) = match &variable {
            Some(text) => ("POLICY", text.as_bytes()),
            None => ("The policy", self.bundled_policy.as_slice()),
        };
        let policy = Policy::parse_at_start_up(text).map(Rc::new).map_err(|problem| {
            Reason::Misconfigured.because(format!("{name} is wrong at {problem}"))
        })?;
        let platform = platform_for(policy.limits());
        let platform = Platform { clock: self.clock.clone().unwrap_or(platform.clock), ..platform };
        let memory = match &*kept {
            Some((_, earlier)) => earlier.for_policy(policy, platform),
            None => Memory::new(policy, platform),
        };
        Ok(kept.insert((variable, memory)).1.clone())
    }
}
