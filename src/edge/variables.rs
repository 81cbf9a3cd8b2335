//! A Worker's variables. Each may be text, JSON or a Secrets Store binding.

use futures_util::future::join_all;
use wasm_bindgen::prelude::*;
use worker::Env;
use worker::js_sys::{Array, JSON, Reflect};
use zeroize::Zeroizing;

use super::js::{StoredSecret, property, settle};
use super::platform::platform;
use crate::gate::switch_is_on;
use crate::text::unquote;
use crate::{Reason, Refusal};

/// How long a value from the Secrets Store is used before it is read again.
const SECRET_LIFETIME_MS: u64 = 2000;

macro_rules! variables {
    ($($variant:ident $name:literal,)+) => {
        #[derive(Clone, Copy)]
        pub(super) enum Variable { $($variant,)+ }

        /// In the order of [`Variable`].
        const NAMES: &[&str] = &[$($name,)+];
    };
}

variables! {
    BlockAll "BLOCK_ALL",
    BlockAgents "BLOCK_AGENTS",
    DenyAgents "DENY_AGENTS",
    Policy "POLICY",
    OriginUrl "MCP_ORIGIN_URL",
    NonceBackend "NONCE_BACKEND",
    SessionSecret "SESSION_SECRET",
    SigningKey "BOT_AUTH_SIGNING_KEY_SEED",
    SigningAgent "BOT_AUTH_AGENT_FQDN",
    SigningValidity "BOT_AUTH_VALIDITY_SECS",
    LocalDevelopment "LOCAL_DEVELOPMENT",
}

/// Whether an `env` has these values under these names.
pub(super) type Compare<'a> = &'a dyn Fn(&Env, &Array, &Array) -> bool;

/// The [`Compare`] of a host that has no JavaScript of its own.
pub(super) fn compare_each(env: &Env, names: &Array, values: &Array) -> bool {
    names.iter().zip(values.iter()).all(|(name, value)| Reflect::get(env, &name) == Ok(value))
}

/// What `env` holds under each name, unread. Comparing it is cheap enough for every request.
pub(super) struct RawVariables {
    /// In the order of [`Self::names`].
    values: Vec<Result<JsValue, JsValue>>,
    /// The names and the values again, in the form that [`Compare`] takes.
    lists: (Array, Array),
    /// The policy's `secretVariable`.
    pub secret_name: Option<String>,
}

impl RawVariables {
    pub fn of(env: &Env, secret_name: Option<&str>) -> Self {
        let names: Array =
            NAMES.iter().copied().chain(secret_name).map(JsValue::from_str).collect();
        let values: Vec<_> = names.iter().map(|name| Reflect::get(env, &name)).collect();
        let list = values.iter().map(|(Ok(value) | Err(value))| value).collect();
        Self { values, lists: (names, list), secret_name: secret_name.map(str::to_owned) }
    }

    pub fn are_in(&self, env: &Env, compare: Compare) -> bool {
        compare(env, &self.lists.0, &self.lists.1)
    }

    fn names(&self) -> impl Iterator<Item = &str> {
        NAMES.iter().copied().chain(self.secret_name.as_deref())
    }

    /// Whether a value can change while `env` stays the same.
    fn has_stored_secret(&self) -> bool {
        self.values.iter().flatten().any(|value| stored_secret(value).is_some())
    }

    /// Until when `variables`, which were read from these at `now_ms`, may be used.
    pub fn fresh_until_ms(&self, variables: &Variables, now_ms: u64) -> u64 {
        match variables.check() {
            Err(_) => 0,
            Ok(()) if self.has_stored_secret() => now_ms + SECRET_LIFETIME_MS,
            Ok(()) => u64::MAX,
        }
    }

    /// Reads every variable, waiting at most `timeout_ms` for those in the Secrets Store.
    pub async fn read(&self, timeout_ms: u64) -> Variables {
        let (mut variables, platform) = (self.read_plain(), &platform());
        let mut questions = Vec::new();
        for ((raw, value), name) in self.values.iter().zip(&mut variables.0).zip(self.names()) {
            let Some(secret) = raw.as_ref().ok().and_then(stored_secret) else { continue };
            questions.push(async move {
                let answer = platform.within(timeout_ms, settle(secret.get())).await;
                let text = answer.and_then(|it| it.ok()?.as_string());
                *value = text.map(|text| Some(text.into())).ok_or_else(|| {
                    Reason::StoreUnavailable.because(format!(
                        "{name} could not be read from the Secrets Store. Nothing was forwarded; retry."
                    ))
                });
            });
        }
        join_all(questions).await;
        variables
    }

    /// As [`Self::read`], with an error for each variable that is in the Secrets Store.
    pub fn read_plain(&self) -> Variables {
        let read = |(value, name): (&Result<JsValue, JsValue>, &str)| {
            match value {
            Ok(value) if value.is_null_or_undefined() => Ok(None),
            Ok(value) if stored_secret(value).is_some() => Err(Reason::Misconfigured.because(
                format!("{name} is a Secrets Store binding, which edge::configure cannot wait for. Use edge::GateWorker."),
            )),
            value => {
                let text = value.as_ref().ok().and_then(as_text).map(|text| Some(text.into()));
                text.ok_or_else(|| Reason::Misconfigured.because(format!("The variable {name} cannot be read.")))
            }
        }
        };
        Variables(self.values.iter().zip(self.names()).map(read).collect())
    }
}

fn stored_secret(value: &JsValue) -> Option<&StoredSecret> {
    let has_getter = (value.is_object() || value.is_function())
        && property(value, "get").is_some_and(|get| get.is_function());
    has_getter.then(|| value.unchecked_ref())
}

/// A variable that wrangler's configuration gives as JSON is serialized, and a list of names joined.
fn as_text(value: &JsValue) -> Option<String> {
    let names = value.dyn_ref::<Array>().filter(|list| list.length() > 0);
    let names: Option<Vec<_>> =
        names.and_then(|list| list.iter().map(|it| it.as_string()).collect());
    (value.as_string().or(names.map(|names| names.join(","))))
        .or_else(|| JSON::stringify(value).ok()?.as_string())
}

/// Each variable's text, or why it has none.
#[derive(PartialEq)]
pub(super) struct Variables(Vec<Result<Option<Zeroizing<String>>, Refusal>>);

impl Variables {
    /// Fails if any variable could not be read.
    pub fn check(&self) -> Result<(), Refusal> {
        self.0.iter().try_for_each(|value| value.as_ref().map(drop).map_err(Refusal::clone))
    }

    /// Fails if this variable could not be read.
    pub fn check_one(&self, variable: Variable) -> Result<(), Refusal> {
        self.0.get(variable as usize).and_then(|it| it.as_ref().err()).cloned().map_or(Ok(()), Err)
    }

    /// The text just as it is.
    pub fn text(&self, variable: Variable) -> Option<&str> {
        Some(self.0.get(variable as usize)?.as_ref().ok()?.as_ref()?.as_str())
    }

    /// The text without quotes or a byte-order mark. `None` if nothing is left.
    pub fn setting(&self, variable: Variable) -> Option<&str> {
        self.text(variable).map(unquote).filter(|text| !text.is_empty())
    }

    /// A secret loses only the blanks around it, such as the line break that `echo` adds.
    pub fn secret(&self, variable: Variable) -> Option<&str> {
        self.text(variable).map(str::trim).filter(|text| !text.is_empty())
    }

    /// The secret that the policy's `secretVariable` names. It is a password, so every byte counts.
    pub fn introspection_secret(&self) -> Option<&str> {
        let text = self.0.get(NAMES.len())?.as_ref().ok()?.as_ref()?;
        (!text.is_empty()).then_some(text.as_str())
    }

    /// `POLICY`, without any quotes around the whole of it.
    pub fn policy(&self) -> Option<String> {
        let text = self.text(Variable::Policy)?.trim_start_matches('\u{feff}');
        if text.trim_start().starts_with(['{', '/']) {
            return Some(text.to_owned());
        }
        Some(serde_json::from_str(text).unwrap_or_else(|_| unquote(text).to_owned()))
    }

    pub fn is_blocked(&self) -> bool {
        let switches = [Variable::BlockAll, Variable::BlockAgents];
        switches.into_iter().any(|switch| self.text(switch).is_some_and(switch_is_on))
    }
}
