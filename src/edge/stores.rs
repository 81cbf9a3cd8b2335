//! KV, the ledger and the Rate Limiting binding as the gate's stores.

use wasm_bindgen::{JsCast, JsValue};
use worker::{ObjectNamespace, web_sys};

use super::js;
use super::ledger::{Answer, Question};
use super::platform::now_ms;
use crate::control::ControlStore;
use crate::metering::{
    Charge, Nonce, NonceLog, NonceStore, OverQuota, QuotaStore, RateLimiter, StoreError,
};
use crate::platform::BoxFuture;
use crate::text::base64url;

/// Part of format version 1: another count would send a replay to another object.
const NONCE_SHARDS: u8 = 32;
const KV_MIN_TTL: u64 = 60;

/// Nonces in Workers KV. It has no atomic write, so two locations can both see a nonce as new.
pub(super) struct KvNonces(pub js::Kv);

/// A nonce's key in KV. It is part of format version 1.
pub(super) fn kv_key(nonce: &Nonce) -> String {
    ["nonce:v1:", &base64url(nonce.hash)].concat()
}

/// For how many seconds from `now` a nonce is kept in KV.
pub(super) fn kv_ttl(nonce: &Nonce, now: u64) -> JsValue {
    (nonce.keep_until.saturating_sub(now).clamp(KV_MIN_TTL, i32::MAX as u64) as f64).into()
}

/// Cloudflare tells a used-up daily quota from other faults only by its message.
pub(super) fn store_error(message: String) -> StoreError {
    if message.contains("limit exceeded for the day") {
        StoreError::KvDailyLimit
    } else if message.contains("Durable Objects free tier") {
        StoreError::LedgerDailyLimit
    } else {
        StoreError::Failed(message)
    }
}

impl NonceLog for KvNonces {
    fn contains<'a>(&'a self, nonce: &'a Nonce) -> BoxFuture<'a, Result<bool, StoreError>> {
        Box::pin(async move {
            match js::settle(self.0.get(&kv_key(nonce))).await.map_err(store_error)? {
                seen if seen.is_null() => Ok(false),
                seen if seen == "1" => Ok(true),
                _ => Err(StoreError::Garbled),
            }
        })
    }

    fn record<'a>(&'a self, nonce: &'a Nonce) -> BoxFuture<'a, Result<(), StoreError>> {
        Box::pin(async move {
            let expiry = js::Options::new();
            expiry.set_expiration_ttl(&kv_ttl(nonce, now_ms() / 1000));
            let put = self.0.put(&kv_key(nonce), "1", &expiry);
            js::settle(put).await.map(drop).map_err(store_error)
        })
    }
}

/// Nonces, quotas and the live controls in the `LEDGER` Durable Objects.
#[derive(Clone)]
pub(super) struct Ledger(pub ObjectNamespace);

impl Ledger {
    async fn ask(&self, object: &str, question: &Question) -> Result<Answer, StoreError> {
        let question = serde_json::to_string(question).map_err(|_| StoreError::Garbled)?;
        serde_json::from_str(&self.send(object, question).await?).map_err(|_| StoreError::Garbled)
    }

    /// Never retried: a second claim of one nonce would look like a replay.
    async fn send(&self, object: &str, question: String) -> Result<String, StoreError> {
        let exchange = async {
            // `worker::RequestInit` would add the code for all of its `cf` options to the bundle.
            let init = js::object(&[("method", &"POST".into()), ("body", &question.into())]);
            let request =
                web_sys::Request::new_with_str_and_init("https://ledger/v1", init.unchecked_ref())?
                    .into();
            let mut response =
                self.0.id_from_name(object)?.get_stub()?.fetch_with_request(request).await?;
            Ok::<_, worker::Error>((response.status_code(), response.text().await?))
        };
        match exchange.await.map_err(|error| store_error(error.to_string()))? {
            (200, text) => Ok(text),
            (status, _) => {
                Err(StoreError::Failed(format!("the ledger answered with status {status}")))
            }
        }
    }
}

impl ControlStore for Ledger {
    fn ask<'a>(
        &'a self,
        object: &'a str,
        question: String,
    ) -> BoxFuture<'a, Result<String, StoreError>> {
        Box::pin(self.send(object, question))
    }
}

impl NonceStore for Ledger {
    fn is_atomic(&self) -> bool {
        true
    }

    fn claim<'a>(&'a self, nonce: &'a Nonce) -> BoxFuture<'a, Result<bool, StoreError>> {
        Box::pin(async move {
            // The hash spreads one agent's nonces over all shards, and always to the same one.
            let [.., last] = nonce.hash;
            let question = Question::Claim {
                hash: nonce.hash,
                until_ms: nonce.keep_until.saturating_mul(1000),
            };
            match self.ask(&format!("nonce:v1:{}", last % NONCE_SHARDS), &question).await? {
                Answer::Claimed => Ok(true),
                Answer::Replay => Ok(false),
                _ => Err(StoreError::Garbled),
            }
        })
    }
}

impl QuotaStore for Ledger {
    fn spend<'a>(
        &'a self,
        agent: &'a str,
        charges: &'a [Charge],
        deadline_ms: u64,
    ) -> BoxFuture<'a, Result<Option<OverQuota>, StoreError>> {
        Box::pin(async move {
            let question = Question::Spend { charges: charges.to_vec(), deadline_ms };
            match self.ask(&format!("quota:v1:{agent}"), &question).await? {
                Answer::Spent => Ok(None),
                Answer::Over(over) => Ok(Some(over)),
                Answer::Late => Err(StoreError::Failed("the ledger is overloaded".to_owned())),
                _ => Err(StoreError::Garbled),
            }
        })
    }
}

/// A Rate Limiting binding.
pub(super) struct BindingLimiter(pub js::Limiter);

impl RateLimiter for BindingLimiter {
    fn allow<'a>(&'a self, key: &'a str) -> BoxFuture<'a, Result<bool, StoreError>> {
        Box::pin(async move {
            let options = js::Options::new();
            options.set_key(key);
            let outcome = js::settle(self.0.limit(&options)).await.map_err(StoreError::Failed)?;
            let success = outcome.unchecked_ref::<js::LimitOutcome>().success();
            success.ok().and_then(|it| it.as_bool()).ok_or(StoreError::Garbled)
        })
    }
}
