//! A `worker::Request` in the form that the gate decides on.

use wasm_bindgen::prelude::*;
use worker::js_sys::Uint8Array;
use worker::web_sys;

use super::js;
use crate::http::{BodyFault, Headers};
use crate::policy::Limits;
use crate::{Admission, Refusal, Request};

/// A request that has been read, within the limits.
pub struct Incoming {
    method: String,
    url: String,
    headers: Vec<(String, String)>,
    body: Result<Vec<u8>, BodyFault>,
}

impl Incoming {
    /// Reads the body. One that is too large or too slow is refused by the next step.
    pub async fn read(request: &worker::Request, limits: &Limits) -> Self {
        // `worker::Request::method` turns a method that it does not know into GET.
        let request = request.inner();
        let body = js::read_body(
            request.body().map(JsCast::unchecked_into),
            limits.max_body_bytes as usize,
        );
        let body = super::platform()
            .within(limits.body_timeout_ms, body)
            .await
            .unwrap_or(Err(BodyFault::Incomplete));
        Self {
            method: request.method(),
            url: request.url(),
            headers: js::header_pairs(request.headers()),
            body,
        }
    }

    /// The request to hand to the gate.
    pub fn request(&self) -> Result<Request<'_>, Refusal> {
        let request = Request::new(
            &self.method,
            &self.url,
            Headers::of(&self.headers),
            self.body.as_deref().unwrap_or_default(),
        )?;
        Ok(Request { body_fault: self.body.as_ref().err().copied(), ..request })
    }

    /// The request to send to the origin. It fails for a body that was not read whole, which a
    /// public path or observe mode can admit.
    pub fn forward(&self, admission: &Admission) -> worker::Result<worker::Request> {
        let request = self.request().map_err(|refusal| refusal.to_string())?;
        if request.body_fault.is_some() && !admission.drops_body {
            return Err("the request's body was not read whole".into());
        }
        let body = if request.body.is_empty() || admission.drops_body {
            JsValue::NULL
        } else {
            Uint8Array::from(request.body).into()
        };
        let headers = js::header_list(admission.forward_headers(&request).iter());
        let init = js::object(&[
            ("method", &request.method.into()),
            ("headers", &headers),
            ("body", &body),
            ("redirect", &"manual".into()),
        ]);
        Ok(web_sys::Request::new_with_str_and_init(&admission.url, init.unchecked_ref())?.into())
    }
}
