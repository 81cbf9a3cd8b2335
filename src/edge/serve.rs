//! The stock Worker's behaviour, for a Worker that is written in Rust.

use std::rc::Rc;

use wasm_bindgen::prelude::*;
use worker::js_sys::{Promise, Uint8Array};
use worker::wasm_bindgen_futures::{JsFuture, future_to_promise, spawn_local};
use worker::{Context, Env, web_sys};

use super::env::binding;
use super::exchange::{BodyUse, Exchange, Reply};
use super::gates::Gates;
use super::head::Head;
use super::js;
use super::origin::Origin;
use super::platform::now_ms;
use super::variables::compare_each;
use crate::gate::{Audit, Builder};
use crate::http::Response;
use crate::platform::BoxFuture;
use crate::{Admission, Refusal, Request};

/// A whole gate in front of `MCP_ORIGIN_URL` or the binding `ORIGIN`. It reads every variable and
/// binding that the stock Worker does, and follows their changes. It holds caches, so make one and
/// keep it; clones share them.
///
/// ```no_run
/// use webmcp_gate::edge::GateWorker;
/// use worker::{Context, Env, Request, event, web_sys};
///
/// thread_local! {
///     static GATE: GateWorker = GateWorker::new(r#"{ "defaultPolicy": { "allowTools": ["search"] } }"#);
/// }
///
/// #[event(fetch)]
/// async fn fetch(request: Request, env: Env, context: Context) -> worker::Result<web_sys::Response> {
///     GATE.with(GateWorker::clone).serve(request, env, context).await
/// }
/// ```
#[derive(Clone)]
pub struct GateWorker(Rc<Gates>);

impl GateWorker {
    /// A gate for this policy's text. A policy that is wrong gives every request `misconfigured`.
    pub fn new(policy: impl Into<Vec<u8>>) -> Self {
        Self(Rc::new(Gates::new(policy.into())))
    }

    /// Adds parts of your own, such as a directory. `change` runs whenever the gate is built, after
    /// the variables and bindings have been applied.
    #[must_use]
    pub fn customize(
        self,
        change: impl Fn(Builder, &Env) -> Result<Builder, Refusal> + 'static,
    ) -> Self {
        self.0.customize.replace(Some(Box::new(change)));
        self
    }

    /// Decides the request, forwards it if it is allowed, and logs its audit line.
    pub async fn serve(
        self,
        request: worker::Request,
        env: Env,
        context: Context,
    ) -> worker::Result<web_sys::Response> {
        let context = Rc::new(context);
        let later = context.clone();
        let served = future_to_promise(async move {
            let (request, started_ms) = (request.inner(), now_ms());
            let (gate, head) = (self.0.for_env(&env, &compare_each).await, Head::of(request));
            let mut exchange =
                Exchange::read(gate, head, request, BodyUse::Forwarded, started_ms).await;
            let response = match exchange.serve(&WorkerOrigin { request, env: &env }).await {
                Reply::FromGate(response) => to_web(&response)?,
                Reply::FromOrigin(reply) => reply,
            };
            let (audit, background) = exchange.finish();
            worker::console_log!("{}", audit.line(response.status()));
            later.wait_until(background);
            Ok(response.into())
        });
        // A client that hangs up must not escape the audit line.
        let finished = JsFuture::from(served.clone());
        context.wait_until(async move { drop(finished.await) });
        Ok(JsFuture::from(served).await?.unchecked_into())
    }
}

/// The binding `ORIGIN`, or else the network.
struct WorkerOrigin<'a> {
    request: &'a web_sys::Request,
    env: &'a Env,
}

impl WorkerOrigin<'_> {
    fn bound(&self) -> Option<js::Service> {
        binding(self.env, "ORIGIN", "fetch").ok().flatten()
    }
}

fn fetch(bound: Option<js::Service>, url: &str, init: &JsValue) -> Result<Promise, JsValue> {
    bound.map_or_else(|| js::fetch(url, init), |service| service.fetch(url, init))
}

impl Origin for WorkerOrigin<'_> {
    fn send(&self, admission: &Admission, _: &Audit, body: &JsValue) -> Result<Promise, JsValue> {
        let bound = self.bound();
        let init = js::forward_init(admission, self.request, body, bound.is_some())?;
        fetch(bound, &admission.url, &init)
    }

    fn ask(&self, request: &Request<'_>, body: &JsValue) -> Result<Promise, JsValue> {
        let bound = self.bound();
        let init = js::object(&[
            ("method", &request.method.into()),
            ("headers", &js::header_list(request.headers.iter())),
            ("body", body),
            ("redirect", &"manual".into()),
            ("cache", &if bound.is_some() { JsValue::UNDEFINED } else { "no-store".into() }),
        ]);
        fetch(bound, &request.target.to_url(), &init)
    }

    fn watch(&self, watch: BoxFuture<'static, ()>, _: &js::Controller) {
        spawn_local(watch);
    }
}

fn to_web(response: &Response) -> Result<web_sys::Response, JsValue> {
    let headers = response.headers.iter().map(|(name, value)| (name.as_str(), value.as_str()));
    let init =
        js::object(&[("status", &response.status.into()), ("headers", &js::header_list(headers))]);
    // A status such as 204 may not have a body, even an empty one.
    let body = match response.body.as_slice() {
        [] => JsValue::NULL,
        bytes => Uint8Array::from(bytes).into(),
    };
    js::AnyResponse::new(&body, &init).map(JsCast::unchecked_into)
}
