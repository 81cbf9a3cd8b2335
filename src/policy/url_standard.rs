//! A URI as the MCP SDKs read it, by the URL Standard: `file:secret` is `file:///secret`. A user
//! name and a host's last dot are dropped too, since they lead to the same place.
//!
//! Every runtime of the WASM has this parser built in. The crate's own, with its Unicode tables,
//! would be a fifteenth of the bundle.

#[cfg(not(target_arch = "wasm32"))]
pub(super) fn as_parsed(uri: &str) -> Option<String> {
    let mut url = url::Url::parse(uri).ok()?;
    // These fail only for a URL that can have no such part.
    let _ = (url.set_username(""), url.set_password(None));
    if let Some(host) = url.host_str().and_then(|host| host.strip_suffix('.')).map(str::to_owned) {
        let _ = url.set_host(Some(&host));
    }
    Some(url.into())
}

#[cfg(target_arch = "wasm32")]
pub(super) fn as_parsed(uri: &str) -> Option<String> {
    use wasm_bindgen::prelude::*;

    #[wasm_bindgen]
    extern "C" {
        #[wasm_bindgen(js_name = URL)]
        type RuntimeUrl;
        #[wasm_bindgen(catch, constructor, js_class = "URL")]
        fn new(uri: &str) -> Result<RuntimeUrl, JsValue>;
        #[wasm_bindgen(method, getter, js_class = "URL")]
        fn href(this: &RuntimeUrl) -> String;
        #[wasm_bindgen(method, getter, js_class = "URL")]
        fn hostname(this: &RuntimeUrl) -> String;
        #[wasm_bindgen(method, setter, js_class = "URL")]
        fn set_hostname(this: &RuntimeUrl, host: &str);
        #[wasm_bindgen(method, setter, js_class = "URL")]
        fn set_username(this: &RuntimeUrl, name: &str);
        #[wasm_bindgen(method, setter, js_class = "URL")]
        fn set_password(this: &RuntimeUrl, password: &str);
    }

    let url = RuntimeUrl::new(uri).ok()?;
    // A setter does nothing to a URL that can have no such part.
    url.set_username("");
    url.set_password("");
    if let Some(host) = url.hostname().strip_suffix('.') {
        url.set_hostname(host);
    }
    Some(url.href())
}
