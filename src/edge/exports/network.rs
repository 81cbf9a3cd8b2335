//! How a gate fetches for itself where the runtime's own `fetch` will not do.

use std::rc::Rc;

use wasm_bindgen::prelude::*;
use worker::js_sys::{Function, Promise};

use super::callbacks::strings;
use crate::discovery::{KeyUrl, are_public};
use crate::edge::js;
use crate::edge::outbound::send_with;
use crate::edge::platform::platform_for;
use crate::http::{Response, Target};
use crate::platform::{BoxFuture, FetchError, HttpClient, Outbound, Platform};
use crate::policy::Limits;

#[wasm_bindgen(typescript_custom_section)]
const TYPES: &str = r#"
/** Neither function may run a user's code before it returns. */
export interface Network {
  /** A host's addresses. With it, only a host whose addresses are all public is fetched. */
  resolve?: (host: string) => Promise<string[]>;
  /** It must connect to one of `addresses`, if there are any. */
  fetch: (url: string, init: RequestInit, addresses: string[] | undefined) => Promise<Response>;
}
"#;

#[wasm_bindgen]
extern "C" {
    #[wasm_bindgen(typescript_type = "Network")]
    pub type Network;
    #[wasm_bindgen(method, getter)]
    fn resolve(this: &Network) -> Option<Function>;
    #[wasm_bindgen(catch, method)]
    fn fetch(
        this: &Network,
        url: &str,
        init: &JsValue,
        addresses: &JsValue,
    ) -> Result<Promise, JsValue>;
}

/// A network, and the platform on whose budget it draws.
struct NetworkFetch(Network, Platform);

pub(super) fn platform_on(network: Option<Network>, limits: &Limits) -> Platform {
    let platform = platform_for(limits);
    let Some(network) = network else { return platform };
    Platform { http: Rc::new(NetworkFetch(network, platform.clone())), ..platform }
}

/// A name that does not exist gets the same error as a private one, so that callers cannot map the
/// network.
async fn public_addresses(resolve: Function, url: &str) -> Result<JsValue, FetchError> {
    let url = KeyUrl::new(url).map_err(|_| FetchError::Unreachable)?;
    match js::settle(resolve.call1(&JsValue::UNDEFINED, &url.host().into())).await {
        Ok(addresses) if are_public(&strings(&addresses)) => Ok(addresses),
        _ => Err(FetchError::Other("its host has no address, or a private one".to_owned())),
    }
}

impl HttpClient for NetworkFetch {
    fn send<'a>(&'a self, request: Outbound<'a>) -> BoxFuture<'a, Result<Response, FetchError>> {
        Box::pin(async move {
            let addresses = match self.0.resolve() {
                // Only the policy can name such a URL, and only in local development.
                Some(_) if Target::split(request.url).is_ok_and(|it| it.is_loopback()) => {
                    return send_with(&js::fetch, request, &self.1).await;
                }
                Some(resolve) => public_addresses(resolve, request.url).await?,
                None => JsValue::UNDEFINED,
            };
            send_with(&|url, init| self.0.fetch(url, init, &addresses), request, &self.1).await
        })
    }
}
