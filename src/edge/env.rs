//! Gives a builder a Worker's variables and bindings.

use wasm_bindgen::prelude::*;
use worker::Env;

use super::js::property;
use super::stores::{BindingLimiter, KvNonces, Ledger};
use super::variables::{RawVariables, Variable, Variables};
use crate::gate::{Builder, SignerError};
use crate::metering::DEFAULT_LIMITER;
use crate::signature::AgentForm;
use crate::text::quote;
use crate::{Reason, Refusal, Signer};

/// A binding that has `method`. A variable of the same name is an error, not an absence.
pub(super) fn binding<T: JsCast>(
    env: &Env,
    name: &str,
    method: &str,
) -> Result<Option<T>, Refusal> {
    match property(env, name) {
        Some(value) if property(&value, method).is_none() => Err(Reason::Misconfigured
            .because(format!("{} is not the right kind of binding.", quote(name)))),
        value => Ok(value.map(JsCast::unchecked_into)),
    }
}

/// Gives `builder` every variable and binding that the stock Worker reads, except `POLICY` and
/// `ORIGIN`. An isolate can outlive a change of `env`, so call it again when one changes.
///
/// It cannot wait for a Secrets Store binding, and fails on one. [`GateWorker`](super::GateWorker) can.
pub fn configure(builder: Builder, env: &Env) -> Result<Builder, Refusal> {
    let raw = RawVariables::of(env, builder.policy().introspection_secret_variable());
    configure_with(builder, env, &raw.read_plain())
}

pub(super) fn configure_with(
    builder: Builder,
    env: &Env,
    variables: &Variables,
) -> Result<Builder, Refusal> {
    variables.check()?;
    let mut builder = add_limiters(add_stores(builder, env, variables)?, env)?;
    if let Some(url) = variables.setting(Variable::OriginUrl) {
        builder = builder.origin_url(url);
    }
    if let Some(secret) = variables.secret(Variable::SessionSecret) {
        builder = builder.session_secret(secret);
    }
    if let Some(secret) = variables.introspection_secret() {
        builder = builder.introspection_secret(secret);
    }
    if let Some(key) = variables.secret(Variable::SigningKey) {
        builder = builder.sign_with(signer(key, variables));
    }
    // It loosens a guard, so unlike `BLOCK_ALL` it is off unless it is clearly on.
    if variables.setting(Variable::LocalDevelopment) == Some("true") {
        builder = builder.local_development(true);
    }
    let denied = variables.text(Variable::DenyAgents).unwrap_or_default();
    Ok(builder.deny_agents(denied).block_all(variables.is_blocked()))
}

fn add_stores(mut builder: Builder, env: &Env, variables: &Variables) -> Result<Builder, Refusal> {
    let ledger = binding(env, "LEDGER", "idFromName")?.map(Ledger);
    let backend = variables.setting(Variable::NonceBackend).map(str::to_ascii_lowercase);
    match (backend.as_deref(), &ledger) {
        (None | Some("kv"), _) => {
            if let Some(kv) = binding(env, "NONCE_STORE", "put")? {
                builder = builder.nonce_log(KvNonces(kv));
            }
            if let Some(ledger) = &ledger {
                builder = builder.exact_nonce_store(ledger.clone());
            }
        }
        (Some("durable"), Some(ledger)) => builder = builder.nonce_store(ledger.clone()),
        (Some("durable"), None) => {
            return Err(Reason::Misconfigured
                .because("NONCE_BACKEND is durable, but the LEDGER binding is missing."));
        }
        (Some(other), _) => {
            return Err(Reason::Misconfigured
                .because(format!("NONCE_BACKEND must be kv or durable, not {}.", quote(other))));
        }
    }
    Ok(match ledger {
        Some(ledger) => builder.quota_store(ledger.clone()).control_store(ledger),
        None => builder,
    })
}

/// For a host that runs [`Exchange`](super::exchange::Exchange), and so can guard purchases.
pub(super) fn add_purchase_store(builder: Builder, env: &Env) -> Result<Builder, Refusal> {
    Ok(match binding(env, "LEDGER", "idFromName")? {
        Some(ledger) => builder.purchase_store(Ledger(ledger)),
        None => builder,
    })
}

fn add_limiters(mut builder: Builder, env: &Env) -> Result<Builder, Refusal> {
    let mut names = vec![DEFAULT_LIMITER.to_owned()];
    for name in builder.policy().rate_limiters() {
        if !names.iter().any(|known| known == name) {
            names.push(name.to_owned());
        }
    }
    for name in names {
        if let Some(limiter) = binding(env, &name, "limit")? {
            builder = builder.rate_limiter(&name, BindingLimiter(limiter));
        }
    }
    Ok(builder)
}

fn signer(key: &str, variables: &Variables) -> Result<Signer, SignerError> {
    let mut signer = Signer::parse(key).map_err(SignerError::Key)?;
    if let Some(host) = variables.setting(Variable::SigningAgent) {
        signer = signer.with_agent(host, AgentForm::Quoted).map_err(SignerError::Agent)?;
    }
    match variables.setting(Variable::SigningValidity).map(str::parse::<u32>) {
        None => Ok(signer),
        Some(Ok(seconds @ 1..)) => Ok(signer.with_window(seconds.into())),
        Some(_) => Err(SignerError::Validity),
    }
}
