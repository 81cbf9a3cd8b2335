//! A `worker::Request` in the form that the gate decides on.

use wasm_bindgen::prelude::*;
use worker::js_sys::Uint8Array;
use worker::web_sys;

use super::body::{Body, BodyReader, Unseen};
use super::head::Head;
use super::js;
use super::platform::platform_for;
use crate::http::BodyFault;
use crate::policy::Limits;
use crate::{Admission, Refusal, Request};

/// A request that has been read, within the limits.
pub struct Incoming {
    original: web_sys::Request,
    head: Head,
    body: Result<Vec<u8>, BodyFault>,
    no_room: Option<Refusal>,
}

impl Incoming {
    /// Reads the body. One that is too large, is too slow or finds no room is refused by the next step.
    pub async fn read(request: &worker::Request, limits: &Limits) -> Self {
        // `worker::Request::method` turns a method that it does not know into GET.
        let request = request.inner();
        let (head, platform) = (Head::of(request), platform_for(limits));
        let mut room = platform.room(limits.body_timeout_ms);
        let mut reader = BodyReader { limit: limits.max_body_bytes, room: &mut room, copies: 1 };
        let read = reader.read(request, head.content_length());
        let read =
            platform.within(limits.body_timeout_ms, read).await.unwrap_or_else(Body::incomplete);
        let body = read.fault().map_or_else(|| Ok(read.to_vec()), Err);
        let no_room = if let Some(Unseen::NoRoom(it)) = read.unseen { Some(it) } else { None };
        Self { original: Clone::clone(request), head, body, no_room }
    }

    /// The request to hand to the gate.
    pub fn request(&self) -> Result<Request<'_>, Refusal> {
        self.no_room.clone().map_or(Ok(()), Err)?;
        let request = self.head.request(self.body.as_deref().unwrap_or_default())?;
        Ok(Request { body_fault: self.body.as_ref().err().copied(), ..request })
    }

    /// The request to send to the origin. It fails for a body that was not read whole, which a
    /// public path or observe mode can admit.
    pub fn forward(&self, admission: &Admission) -> worker::Result<worker::Request> {
        let body = match &self.body {
            _ if admission.drops_body => JsValue::NULL,
            Err(_) => return Err("the request's body was not read whole".into()),
            Ok(bytes) if bytes.is_empty() => JsValue::NULL,
            Ok(bytes) => Uint8Array::from(bytes.as_slice()).into(),
        };
        let init = js::forward_init(admission, &self.original, &body, false)?;
        Ok(web_sys::Request::new_with_str_and_init(&admission.url, init.unchecked_ref())?.into())
    }
}
