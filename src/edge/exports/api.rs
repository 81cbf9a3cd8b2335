//! The gates behind the JavaScript API.
//!
//! Users make an `Authenticator` for each request. So JavaScript keeps one [`ApiGate`] for each
//! policy, with all that is dear to make, and each call brings its own [`Hooks`].

use std::rc::Rc;

use wasm_bindgen::prelude::*;
use worker::{Env, web_sys};

use super::hooks::{Hooks, NoStore};
use super::host::{Arrival, Host, Purpose};
use super::network::{Network, platform_on};
use super::task;
use crate::directory::HttpDirectory;
use crate::discovery::{CacheSettings, KeyUrl};
use crate::edge::env::{add_purchase_store, configure_with};
use crate::edge::gate_cache::{GateCache, GateOrRefusal, Sources};
use crate::edge::variables::{RawVariables, Variables};
use crate::gate::{BuildError, Builder, Memory, RecentNonces};
use crate::policy::Limits;
use crate::{AgentDirectory, Authenticator, Policy, Reason, Refusal, Verifier};

thread_local! {
    /// One record for all policies, so that no change of options makes a used nonce new again.
    static NONCES: Rc<RecentNonces> = Rc::default();
}

/// One policy, and what its gate has learnt.
#[wasm_bindgen]
pub struct ApiGate(Rc<Compiled>);

struct Compiled {
    memory: Memory,
    directories: Vec<Rc<dyn AgentDirectory>>,
    cache: GateCache,
    is_workers: bool,
}

fn parse(text: &str) -> Result<Policy, JsError> {
    // The user wrote no file, so a line and a column would mean nothing.
    Policy::parse(text).map_err(|problem| JsError::new(&problem.message))
}

#[wasm_bindgen]
impl ApiGate {
    /// Throws what is wrong with `policy`.
    ///
    /// `without_digest` is the same policy with `contentDigest` optional by default. It is used if
    /// no decision turns on the body. `directory_policies` is given if `Hooks.directories` will
    /// be, and of each only the `directory` is used.
    #[wasm_bindgen(constructor)]
    pub fn new(
        policy: &str,
        without_digest: &str,
        directory_policies: Option<Vec<String>>,
        network: Option<Network>,
        is_workers: bool,
    ) -> Result<Self, JsError> {
        let mut policy = parse(policy)?;
        let limits_tools = policy.oauth.is_some() || !policy.operators.is_empty();
        if !limits_tools && !policy.all_rules().any(|rules| rules.depends_on_calls()) {
            policy = parse(without_digest)?;
        }
        policy.has_own_directory = directory_policies.is_some();
        let platform = platform_on(network, policy.limits());
        let mut directories = Vec::new();
        for text in directory_policies.unwrap_or_default() {
            directories
                .extend(Verifier::for_policy(&parse(&text)?, platform.clone()).keys.directory);
        }
        let mut memory = Memory::new(Rc::new(policy), platform);
        memory.nonces = NONCES.with(Rc::clone);
        Ok(Self(Rc::new(Compiled { memory, directories, cache: GateCache::default(), is_workers })))
    }

    /// Whether the gate asks its origin for a checkout's total, or for who holds a session.
    #[wasm_bindgen(getter, js_name = asksOrigin)]
    pub fn asks_origin(&self) -> bool {
        let policy = &self.0.memory.policy;
        policy.needs.checkout_reads || policy.has_sessions()
    }

    /// Throws if the policy needs a part that `hooks` lacks.
    pub fn check(&self, hooks: Hooks) -> Result<(), JsError> {
        match self.0.build(self.0.builder(&hooks), &hooks) {
            Ok(gate) => {
                // It is kept for the first request.
                drop(self.0.cache.gate(Sources { env: None, hooks: Some(&hooks) }, || Ok(gate)));
                Ok(())
            }
            Err(BuildError::NoKyaVerifier(problem)) => {
                Err(JsError::new(&(problem.message + ", or kya.verify")))
            }
            Err(error) => {
                let advice = self.0.advice(&error);
                let advice = advice.unwrap_or(" (the option env takes bindings and secrets)");
                Err(JsError::new(&format!("{error}{advice}")))
            }
        }
    }

    /// The task that takes `request`, whose head is `head`, through the gate.
    #[wasm_bindgen(unchecked_return_type = "TaskId<void>")]
    #[allow(clippy::too_many_arguments, reason = "an object would cross one property at a time")]
    pub fn start(
        &self,
        host: Host,
        head: Vec<u8>,
        request: web_sys::Request,
        started_ms: f64,
        purpose: Purpose,
        hooks: Hooks,
        #[wasm_bindgen(unchecked_param_type = "object | undefined")] env: Option<Env>,
    ) -> u32 {
        let (compiled, arrival) = (self.0.clone(), Arrival::new(host, head, request, started_ms));
        task::spawn(async move {
            let variables = match &env {
                Some(env) => Some(compiled.variables(env, &arrival.host).await),
                None => None,
            };
            let gate = compiled.gate(&hooks, env.as_ref().zip(variables.as_ref()));
            arrival.run(gate, purpose).await
        })
    }
}

impl Compiled {
    async fn variables(&self, env: &Env, host: &Host) -> Rc<Variables> {
        let compare = |env: &_, names: &_, values: &_| host.holds(env, names, values);
        if let Some(variables) = self.cache.unchanged(env, &compare) {
            return variables;
        }
        let policy = &self.memory.policy;
        let raw = RawVariables::of(env, policy.introspection_secret_variable());
        let variables = raw.read(policy.limits().store_timeout_ms).await;
        self.cache.keep(raw, variables)
    }

    fn gate(&self, hooks: &Hooks, env: Option<(&Env, &Rc<Variables>)>) -> GateOrRefusal {
        self.cache.gate(Sources { env, hooks: Some(hooks) }, || {
            let builder = match env {
                Some((env, variables)) => configure_with(self.builder(hooks), env, variables)
                    .and_then(|it| add_purchase_store(it, env)),
                None => Ok(self.builder(hooks)),
            };
            let explained = |error| {
                let advice = self.advice(&error).unwrap_or(".");
                Reason::Misconfigured.because(format!("{error}{advice}"))
            };
            let gate = builder.and_then(|builder| self.build(builder, hooks).map_err(explained));
            // The switch works whatever else is broken.
            gate.map_err(|refusal| if hooks.block_all() { Refusal::blocked() } else { refusal })
        })
    }

    /// What to do about a missing ledger, on a runtime that cannot have one.
    fn advice(&self, error: &BuildError) -> Option<&'static str> {
        const WORKER: &str = ", a Durable Object in env, which Node does not have. Take them out of these options, or put the gate in front of this server as a Worker: npx webmcp-gate init.";
        const WORKER_OR_STORE: &str = ", a Durable Object in env, which Node does not have. Use rateLimiter in place of quotas, and give verify.nonceStore a claim function for exactlyOnceTools; or put the gate in front of this server as a Worker: npx webmcp-gate init.";
        match error {
            _ if self.is_workers => None,
            BuildError::NoLedger => Some(WORKER_OR_STORE),
            BuildError::NoControlStore | BuildError::NoPurchaseLedger => Some(WORKER),
            _ => None,
        }
    }

    fn builder(&self, hooks: &Hooks) -> Builder {
        let mut memory = self.memory.clone();
        memory.verifier.keys.platform = hooks.timed(self.memory.platform());
        Builder::new(memory).nonce_store(NoStore)
    }

    fn build(&self, builder: Builder, hooks: &Hooks) -> Result<Authenticator, BuildError> {
        let platform = hooks.timed(self.memory.platform());
        hooks.apply(builder, &platform, &self.directories).try_build()
    }
}

/// A remote directory, for a user who asks it directly.
#[wasm_bindgen]
pub struct RemoteDirectory(Rc<HttpDirectory>);

#[wasm_bindgen]
impl RemoteDirectory {
    /// Throws if the gate would not fetch `url`.
    #[wasm_bindgen(constructor)]
    pub fn new(url: &str, network: Option<Network>) -> Result<Self, JsError> {
        let url = KeyUrl::new(url)
            .map_err(|why| JsError::new(&format!("url must be a public https URL, but {why}")))?;
        let platform = platform_on(network, &Limits::default());
        Ok(Self(Rc::new(HttpDirectory::new(url, &platform, CacheSettings::default()))))
    }

    /// The agent's id, or why the directory cannot say.
    #[wasm_bindgen(
        unchecked_return_type = "TaskId<{ agentId: string | null } | { error: string }>"
    )]
    pub fn agent(&self, keyid: String, url: Option<String>) -> u32 {
        let directory = self.0.clone();
        task::spawn(async move {
            let (name, value) = match directory.agent(&keyid, url.as_deref()).await {
                Ok(id) => ("agentId", id.map_or(JsValue::NULL, JsValue::from)),
                Err(refusal) => ("error", refusal.detail().into()),
            };
            Ok(crate::edge::js::object(&[(name, &value)]))
        })
    }
}
