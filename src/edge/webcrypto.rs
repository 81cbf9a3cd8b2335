//! Checks signatures with the runtime's WebCrypto, which is several times faster than WASM.

use std::cell::RefCell;

use wasm_bindgen::prelude::*;
use worker::js_sys::{Array, JSON, Promise};

use super::wait::outcome;
use crate::limited_cache::LimitedCache;
use crate::platform::{BoxFuture, Checker};
use crate::signature::{Alg, PublicKey};

const KEYS_KEPT: usize = 1024;

#[wasm_bindgen]
extern "C" {
    #[wasm_bindgen(catch, js_namespace = ["crypto", "subtle"], js_name = importKey)]
    fn import_key(
        format: &str,
        key: &JsValue,
        algorithm: &JsValue,
        extractable: bool,
        usages: &JsValue,
    ) -> Result<Promise, JsValue>;

    #[wasm_bindgen(catch, js_namespace = ["crypto", "subtle"])]
    fn verify(
        algorithm: &JsValue,
        key: &JsValue,
        signature: &[u8],
        message: &[u8],
    ) -> Result<Promise, JsValue>;
}

struct Imported {
    alg: Alg,
    algorithm: JsValue,
    key: JsValue,
}

thread_local! {
    /// By thumbprint, which is a hash of the key itself, so gates can share them.
    static KEYS: RefCell<LimitedCache<String, Imported>> =
        RefCell::new(LimitedCache::by_count(KEYS_KEPT));
}

pub(super) struct WebCrypto;

impl Checker for WebCrypto {
    fn check<'a>(
        &'a self,
        key: &'a PublicKey,
        alg: Alg,
        message: &'a [u8],
        signature: &'a [u8],
    ) -> BoxFuture<'a, Option<bool>> {
        Box::pin(async move {
            let start = |it: &Imported| verify(&it.algorithm, &it.key, signature, message);
            let started = KEYS.with_borrow_mut(|keys| {
                keys.get(key.thumbprint()).filter(|it| it.alg == alg).map(|it| start(it))
            });
            let verdict = match started {
                Some(verdict) => verdict,
                None => {
                    let imported = import(key, alg).await.ok()?;
                    let verdict = start(&imported);
                    KEYS.with_borrow_mut(|keys| keys.insert(key.thumbprint().to_owned(), imported));
                    verdict
                }
            };
            outcome(verdict.ok()?).await.ok()?.as_bool()
        })
    }
}

async fn import(key: &PublicKey, alg: Alg) -> Result<Imported, JsValue> {
    // One object serves both `importKey` and `verify`.
    let algorithm = JSON::parse(match alg {
        Alg::Ed25519 => r#"{"name":"Ed25519"}"#,
        Alg::Es256 => r#"{"name":"ECDSA","namedCurve":"P-256","hash":"SHA-256"}"#,
        Alg::Rs256 => r#"{"name":"RSASSA-PKCS1-v1_5","hash":"SHA-256"}"#,
        Alg::Rs384 => r#"{"name":"RSASSA-PKCS1-v1_5","hash":"SHA-384"}"#,
        Alg::Rs512 => r#"{"name":"RSASSA-PKCS1-v1_5","hash":"SHA-512"}"#,
        Alg::Es384 => r#"{"name":"ECDSA","namedCurve":"P-384","hash":"SHA-384"}"#,
        Alg::RsaPssSha256 => r#"{"name":"RSA-PSS","hash":"SHA-256","saltLength":32}"#,
        Alg::RsaPssSha512 => r#"{"name":"RSA-PSS","hash":"SHA-512","saltLength":64}"#,
    })?;
    let (jwk, usages) = (JSON::parse(key.canonical_jwk())?, Array::of1(&"verify".into()));
    let key = outcome(import_key("jwk", &jwk, &algorithm, false, &usages)?).await?;
    Ok(Imported { alg, algorithm, key })
}
