//! One of the gate's own fetches, such as that of a key set.

use wasm_bindgen::prelude::*;
use worker::js_sys::Promise;
use worker::web_sys;

use super::js;
use super::wait::outcome;
use crate::http::Response;
use crate::platform::{FetchError, Outbound, Platform};

/// No fetch may be given longer than this.
const LIFETIME_MS: u64 = 30_000;

#[wasm_bindgen]
extern "C" {
    /// workerd throws if an abandoned fetch is dropped during another request.
    type Abortable;
    #[wasm_bindgen(catch, method)]
    fn abort(this: &Abortable) -> Result<(), JsValue>;
}

/// Closes the connection when the fetch ends, by whatever route: a deadline drops the future.
struct AbortOnDrop(web_sys::AbortController);

impl Drop for AbortOnDrop {
    fn drop(&mut self) {
        let _ = self.0.unchecked_ref::<Abortable>().abort();
    }
}

/// `fetch` takes the URL and the options of the runtime's own. The body draws on the budget of
/// `platform` while it is read.
pub(super) async fn send_with(
    fetch: &dyn Fn(&str, &JsValue) -> Result<Promise, JsValue>,
    request: Outbound<'_>,
    platform: &Platform,
) -> Result<Response, FetchError> {
    let unreachable = |_| FetchError::Unreachable;
    let abort = AbortOnDrop(web_sys::AbortController::new().map_err(unreachable)?);
    let headers = request.headers.iter().chain([("User-Agent", "webmcp-gate")]);
    let init = js::object(&[
        ("method", &if request.body.is_some() { "POST" } else { "GET" }.into()),
        ("headers", &js::header_list(headers)),
        ("body", &request.body.into()),
        ("redirect", &"manual".into()),
        ("signal", &abort.0.signal()),
    ]);
    let response = outcome(fetch(request.url, &init).map_err(unreachable)?).await;
    let response: web_sys::Response = response.map_err(unreachable)?.unchecked_into();
    let body = if response.status() == 200 { response.body() } else { None };
    let mut room = platform.room(LIFETIME_MS);
    let hold = |bytes: usize| room.hold(bytes as u64).map_err(|_| FetchError::NoRoom);
    let body = js::read_reply(body.map(JsCast::unchecked_into), request.max_bytes, hold).await?;
    Ok(Response { status: response.status(), headers: js::header_pairs(response.headers()), body })
}
