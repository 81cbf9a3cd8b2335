//! Web APIs that `worker` does not wrap, or wraps by copying.
//!
//! An exception that passes through Rust restarts the instance, so whatever a request or a reply
//! can make throw is bound with `catch`.

use wasm_bindgen::prelude::*;
use worker::js_sys::{Array, ArrayBuffer, Object, Promise, Reflect, Uint8Array};
use worker::web_sys;

use super::wait::outcome;
pub use super::wait::sleep;
use crate::Admission;
use crate::http::Response;
use crate::platform::FetchError;

#[wasm_bindgen]
extern "C" {
    #[wasm_bindgen(catch)]
    pub fn fetch(url: &str, init: &JsValue) -> Result<Promise, JsValue>;

    #[wasm_bindgen(catch, js_namespace = ["crypto", "subtle"])]
    pub fn digest(algorithm: &str, bytes: &[u8]) -> Result<Promise, JsValue>;

    /// `worker::kv` reads any answer that is not text as "no such key".
    pub type Kv;
    #[wasm_bindgen(catch, method)]
    pub fn get(this: &Kv, key: &str) -> Result<JsValue, JsValue>;
    #[wasm_bindgen(catch, method)]
    pub fn put(this: &Kv, key: &str, value: &str, options: &JsValue) -> Result<JsValue, JsValue>;

    /// `worker::RateLimiter` waits through two closures for each call, and not through the task.
    pub type Limiter;
    #[wasm_bindgen(catch, method)]
    pub fn limit(this: &Limiter, options: &JsValue) -> Result<JsValue, JsValue>;
    pub type LimitOutcome;
    #[wasm_bindgen(catch, method, getter)]
    pub fn success(this: &LimitOutcome) -> Result<JsValue, JsValue>;

    /// For what every request passes. With [`object`], each name would be decoded anew.
    #[wasm_bindgen(js_name = Object)]
    pub type Options;
    #[wasm_bindgen(constructor, js_class = "Object")]
    pub fn new() -> Options;
    #[wasm_bindgen(method, setter, js_class = "Object")]
    pub fn set_key(this: &Options, key: &str);
    #[wasm_bindgen(method, setter = expirationTtl, js_class = "Object")]
    pub fn set_expiration_ttl(this: &Options, seconds: &JsValue);

    /// A Secrets Store binding. It can be an RPC stub, on which `get.call()` is another method.
    pub type StoredSecret;
    #[wasm_bindgen(catch, method)]
    pub fn get(this: &StoredSecret) -> Result<JsValue, JsValue>;

    pub type Service;
    #[wasm_bindgen(catch, method)]
    pub fn fetch(this: &Service, url: &str, init: &JsValue) -> Result<Promise, JsValue>;

    pub type Stream;
    #[wasm_bindgen(method)]
    pub fn tee(this: &Stream) -> Array;
    #[wasm_bindgen(catch, method, js_name = getReader)]
    pub fn reader(this: &Stream) -> Result<Reader, JsValue>;
    #[wasm_bindgen(catch, method, js_name = getReader)]
    pub fn reader_with(this: &Stream, options: &JsValue) -> Result<Reader, JsValue>;
    #[wasm_bindgen(catch, method, js_name = pipeThrough)]
    pub fn pipe_through(this: &Stream, transform: &JsValue) -> Result<Stream, JsValue>;
    #[wasm_bindgen(catch, method, js_name = pipeTo)]
    pub fn pipe_to(this: &Stream, writable: &JsValue) -> Result<Promise, JsValue>;

    pub type Reader;
    #[wasm_bindgen(catch, method)]
    fn read(this: &Reader) -> Result<Promise, JsValue>;
    #[wasm_bindgen(catch, method, js_name = releaseLock)]
    pub fn release(this: &Reader) -> Result<(), JsValue>;

    #[wasm_bindgen(catch, method)]
    fn cancel(this: &Reader) -> Result<Thenable, JsValue>;

    /// A promise, for callbacks that JavaScript owns.
    pub type Thenable;
    #[wasm_bindgen(method)]
    pub fn then(this: &Thenable, fulfilled: &JsValue, rejected: &JsValue) -> JsValue;

    type ReadResult;
    #[wasm_bindgen(method, getter)]
    fn value(this: &ReadResult) -> JsValue;

    pub type TransformStream;
    #[wasm_bindgen(constructor)]
    pub fn new(transformer: &JsValue) -> TransformStream;
    #[wasm_bindgen(method, getter)]
    pub fn readable(this: &TransformStream) -> JsValue;
    #[wasm_bindgen(method, getter)]
    pub fn writable(this: &TransformStream) -> JsValue;

    pub type DecompressionStream;
    #[wasm_bindgen(constructor)]
    pub fn new(format: &str) -> DecompressionStream;

    pub type Controller;
    #[wasm_bindgen(catch, method)]
    pub fn enqueue(this: &Controller, chunk: &Uint8Array) -> Result<(), JsValue>;
    #[wasm_bindgen(catch, method)]
    pub fn terminate(this: &Controller) -> Result<(), JsValue>;

    /// `new Response(body, init)`, for any body and init.
    #[wasm_bindgen(js_name = Response)]
    pub type AnyResponse;
    #[wasm_bindgen(catch, constructor, js_class = "Response")]
    pub fn new(body: &JsValue, init: &JsValue) -> Result<AnyResponse, JsValue>;
}

impl Reader {
    /// Stops the stream. The runtime would otherwise keep what has been sent, outside the budget.
    pub fn discard(&self) {
        if let Ok(cancelled) = self.cancel() {
            let ignore = Closure::<dyn Fn()>::new(|| {}).into_js_value();
            cancelled.then(&ignore, &ignore);
        }
    }

    /// The next chunk, or `None` at the stream's end.
    pub async fn next(&self) -> Result<Option<Uint8Array>, JsValue> {
        chunk_in(&outcome(self.read()?).await?)
    }
}

/// The chunk in what a stream's reader gave.
pub fn chunk_in(read: &JsValue) -> Result<Option<Uint8Array>, JsValue> {
    match read.unchecked_ref::<ReadResult>().value() {
        // `instanceof` would refuse bytes from another realm, such as a test runner's.
        chunk if ArrayBuffer::is_view(&chunk) => Ok(Some(chunk.unchecked_into())),
        end if end.is_undefined() => Ok(None),
        other => Err(other),
    }
}

/// Awaits what a binding returned, promise or not.
pub async fn settle(call: Result<JsValue, JsValue>) -> Result<JsValue, String> {
    outcome(call.map_err(message)?.unchecked_into()).await.map_err(message)
}

pub fn object(members: &[(&str, &JsValue)]) -> JsValue {
    let object = Object::new();
    for (name, value) in members {
        // Setting a property of a new plain object cannot fail.
        let _ = Reflect::set(&object, &JsValue::from_str(name), value);
    }
    object.into()
}

/// `None` for a property that is absent or null.
pub fn property(object: &JsValue, name: &str) -> Option<JsValue> {
    Reflect::get(object, &JsValue::from_str(name))
        .ok()
        .filter(|value| !value.is_null_or_undefined())
}

pub fn message(error: JsValue) -> String {
    let text = error.as_string().or_else(|| property(&error, "message")?.as_string());
    text.unwrap_or_else(|| "unknown error".to_owned())
}

pub fn header_pairs(headers: web_sys::Headers) -> Vec<(String, String)> {
    worker::Headers(headers).entries().collect()
}

pub fn header_list<'a>(headers: impl Iterator<Item = (&'a str, &'a str)>) -> JsValue {
    headers.map(|(name, value)| Array::of2(&name.into(), &value.into())).collect::<Array>().into()
}

/// The options with which `request` is fetched from the origin.
pub fn forward_init(
    admission: &Admission,
    request: &web_sys::Request,
    body: &JsValue,
    origin_is_bound: bool,
) -> Result<JsValue, JsValue> {
    let headers = web_sys::Headers::new_with_headers(&request.headers())?;
    admission.remove.iter().try_for_each(|name| headers.delete(name))?;
    admission.set.iter().try_for_each(|(name, value)| headers.set(name, value))?;
    let route = match (origin_is_bound, admission.skips_cache()) {
        (true, _) => ("cf", property(request, "cf").unwrap_or_default()),
        (false, true) => ("cache", "no-store".into()),
        (false, false) => ("cache", JsValue::UNDEFINED),
    };
    Ok(object(&[
        ("method", &request.method().into()),
        ("headers", &headers),
        ("body", body),
        ("redirect", &"manual".into()),
        (route.0, &route.1),
    ]))
}

/// Reads a reply's body of at most `limit` bytes. `hold` is asked for each new size of the buffer.
pub async fn read_reply(
    body: Option<Stream>,
    limit: usize,
    mut hold: impl FnMut(usize) -> Result<(), FetchError>,
) -> Result<Vec<u8>, FetchError> {
    let mut bytes = Vec::new();
    let Some(body) = body else { return Ok(bytes) };
    let reader = body.reader().map_err(|_| FetchError::BrokenBody)?;
    while let Some(chunk) = reader.next().await.map_err(|_| FetchError::BrokenBody)? {
        let needed = bytes.len().saturating_add(chunk.length() as usize);
        if needed > limit {
            return Err(FetchError::TooLarge(limit));
        }
        if needed > bytes.capacity() {
            let capacity = needed.next_power_of_two().min(limit);
            hold(capacity)?;
            bytes.reserve_exact(capacity - bytes.len());
        }
        bytes.extend(chunk.to_vec());
    }
    Ok(bytes)
}

impl TryFrom<Response> for worker::Response {
    type Error = worker::Error;

    fn try_from(response: Response) -> worker::Result<Self> {
        let headers =
            response.headers.iter().map(|(name, value)| (name.as_str(), value.as_str())).collect();
        // A status such as 204 may not have a body, even an empty one.
        let made =
            if response.body.is_empty() { Self::empty() } else { Self::from_bytes(response.body) };
        Ok(made?.with_status(response.status).with_headers(headers))
    }
}
