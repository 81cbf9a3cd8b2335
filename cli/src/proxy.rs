//! `proxy`: signs whatever a local client sends.

mod addresses;
mod endpoint;
mod oauth;
mod upstream;

use anyhow::Result;
use clap::Args;
use http_body_util::{BodyExt, Limited};
use hyper::body::Incoming;
use hyper::header::{ACCEPT, ACCEPT_ENCODING, CONTENT_ENCODING, CONTENT_LENGTH, HOST, LOCATION};
use hyper::{Request, Response, StatusCode};
use reqwest::{Body, Url};
use serde_json::json;

use self::addresses::Addresses;
use self::oauth::SignIn;
use self::upstream::{Upstream, strip_hop_by_hop};
use crate::events;
use crate::http::{self, Outgoing};
use crate::keys::KeyArgs;
use crate::loopback::{Listener, problem};
use crate::output::{Output, Verdict, inert, note};

/// A body is hashed before it is sent, so it is held whole. No gate takes a larger one.
const MAX_BODY_BYTES: usize = 32 << 20;

#[derive(Args)]
pub struct Proxy {
    /// The gate. A request for / goes to this URL; any other path goes to that path on its host
    #[arg(value_parser = http::parse_url)]
    url: Url,
    /// The port on 127.0.0.1; 0 picks a free one
    #[arg(short, long, default_value_t = 8788)]
    port: u16,
    /// A web origin that may use the key, such as http://localhost:6274
    #[arg(long, value_name = "ORIGIN")]
    allow_origin: Vec<String>,
    #[command(flatten)]
    key: KeyArgs,
}

struct Relay {
    upstream: Upstream,
    sign_in: SignIn,
}

impl Proxy {
    pub async fn run(self, out: Output) -> Result<Verdict> {
        let (signer, client) = (self.key.signer()?, http::client()?);
        let listener = Listener::bind(self.port).await?.with_open_paths(oauth::is_callback);
        let local = [&listener.origin(), self.url.path()].concat();
        let line = format!("Signing as {} for {}\nListening on {local}", signer.keyid(), self.url);
        out.print(&json!({ "ok": true, "url": local, "keyid": signer.keyid() }), [line]);

        let upstream = Upstream { client, signer, gate: self.url };
        let relay = Relay { upstream, sign_in: SignIn::default() };
        listener.serve(self.allow_origin, async move |request| relay.answer(request).await).await
    }
}

impl Relay {
    async fn answer(&self, request: Request<Incoming>) -> Response<Body> {
        let line = format!("{} {}", request.method(), request.uri().path());
        let response = self
            .forward(request)
            .await
            .unwrap_or_else(|error| problem(StatusCode::BAD_GATEWAY, &format!("{error:#}")));
        let reason = response
            .headers()
            .get("gate-reason")
            .and_then(|reason| reason.to_str().ok())
            .unwrap_or_default();
        note(inert(&format!("{line} {} {reason}", response.status().as_u16())).trim_end());
        response
    }

    async fn forward(&self, request: Request<Incoming>) -> Result<Response<Body>> {
        let (mut head, body) = request.into_parts();
        let Ok(body) = Limited::new(body, MAX_BODY_BYTES).collect().await else {
            return Ok(problem(
                StatusCode::PAYLOAD_TOO_LARGE,
                "The body broke off, or is over 32 MiB.",
            ));
        };
        let host = head.headers.get(HOST).and_then(|host| host.to_str().ok()).unwrap_or_default();
        let addresses =
            Addresses { gate: self.upstream.gate.clone(), local_origin: format!("http://{host}") };
        let body = body.to_bytes();
        if let Some(answer) = self.sign_in.answer(&head, &body, &addresses, &self.upstream).await? {
            return Ok(answer);
        }
        let url = addresses.on_gate(head.uri.path(), head.uri.query());
        strip_hop_by_hop(&mut head.headers);
        for ours in ["host", "content-length", "expect", "signature-agent"] {
            head.headers.remove(ours);
        }
        let accept = head.headers.get(ACCEPT).and_then(|accept| accept.to_str().ok());
        // The endpoint event could not be read in a compressed stream.
        if accept.is_some_and(|accept| accept.contains(events::MEDIA_TYPE)) {
            head.headers.remove(ACCEPT_ENCODING);
        }
        let outgoing = Outgoing {
            method: head.method,
            url: url.clone(),
            headers: head.headers,
            body: body.to_vec(),
        };
        let mut response = self.upstream.send(outgoing).await?;
        let headers = response.headers_mut();
        self.sign_in.edit_challenge(headers, &addresses, head.uri.path());

        let on_proxy = move |reference: &str| addresses.on_proxy(&url, reference);
        let location = headers.get(LOCATION).and_then(|url| str::from_utf8(url.as_bytes()).ok());
        if let Some(local) = location.and_then(&on_proxy) {
            headers.insert(LOCATION, local.parse()?);
        }
        if events::is_stream(headers) && !headers.contains_key(CONTENT_ENCODING) {
            headers.remove(CONTENT_LENGTH);
            return Ok(response.map(|stream| endpoint::rewrite(stream, on_proxy)));
        }
        Ok(response)
    }
}
