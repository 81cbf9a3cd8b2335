//! Reads a Worker's variables and bindings.

use wasm_bindgen::prelude::*;
use worker::Env;
use worker::js_sys::{Array, JSON};
use zeroize::Zeroizing;

use super::js::property;
use super::stores::{BindingLimiter, KvNonces, Ledger};
use crate::gate::{Builder, DEFAULT_LIMITER, switch_is_on};
use crate::signature::AgentForm;
use crate::text::quote;
use crate::{Reason, Refusal, Signer};

/// A variable as text. One that wrangler.toml gives as JSON is serialized.
pub(super) fn var(env: &Env, name: &str) -> Option<String> {
    let value = property(env, name)?;
    value.as_string().or_else(|| JSON::stringify(&value).ok()?.as_string())
}

fn setting(env: &Env, name: &str) -> Option<String> {
    var(env, name).filter(|text| !text.trim().is_empty())
}

pub(super) fn is_blocked(env: &Env) -> bool {
    ["BLOCK_ALL", "BLOCK_AGENTS"]
        .iter()
        .any(|name| var(env, name).is_some_and(|value| switch_is_on(&value)))
}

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
pub fn configure(mut builder: Builder, env: &Env) -> Result<Builder, Refusal> {
    let ledger = binding(env, "LEDGER", "idFromName")?.map(Ledger);
    match (
        setting(env, "NONCE_BACKEND").map(|name| name.trim().to_ascii_lowercase()).as_deref(),
        &ledger,
    ) {
        (None | Some("kv"), _) => {
            if let Some(kv) = binding(env, "NONCE_STORE", "put")? {
                builder = builder.nonce_store(KvNonces(kv));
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
    if let Some(ledger) = ledger {
        builder = builder.quota_store(ledger);
    }
    let limiters: std::collections::BTreeSet<_> =
        builder.policy().rate_limiters().chain([DEFAULT_LIMITER]).map(str::to_owned).collect();
    for name in limiters {
        if let Some(limiter) = binding(env, &name, "limit")? {
            builder = builder.rate_limiter(&name, BindingLimiter(limiter));
        }
    }
    if let Some(url) = setting(env, "MCP_ORIGIN_URL") {
        builder = builder.origin_url(&url);
    }
    if let Some(secret) = setting(env, "SESSION_SECRET").map(Zeroizing::new) {
        builder = builder.session_secret(secret.trim());
    }
    if let Some(seed) = setting(env, "BOT_AUTH_SIGNING_KEY_SEED").map(Zeroizing::new) {
        builder = builder.signer(signer(env, &seed));
    }
    let denied = match property(env, "DENY_AGENTS").filter(Array::is_array) {
        Some(list) => Array::from(&list).join(",").as_string(),
        None => var(env, "DENY_AGENTS"),
    };
    Ok(builder.deny_agents(&denied.unwrap_or_default()).block_all(is_blocked(env)))
}

fn signer(env: &Env, seed: &str) -> Result<Signer, String> {
    let mut signer = Signer::parse(seed)
        .map_err(|error| format!("BOT_AUTH_SIGNING_KEY_SEED is unusable, as {error}"))?;
    if let Some(host) = setting(env, "BOT_AUTH_AGENT_FQDN") {
        signer = signer
            .with_agent(&host, AgentForm::Quoted)
            .map_err(|error| format!("BOT_AUTH_AGENT_FQDN is unusable, as {error}"))?;
    }
    match setting(env, "BOT_AUTH_VALIDITY_SECS").map(|seconds| seconds.trim().parse::<u32>()) {
        None => Ok(signer),
        Some(Ok(seconds @ 1..)) => Ok(signer.with_window(seconds.into())),
        Some(_) => Err("BOT_AUTH_VALIDITY_SECS is not a positive whole number".to_owned()),
    }
}
