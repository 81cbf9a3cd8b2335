//! `proxy`: signs whatever a local client sends.

use std::convert::Infallible;
use std::net::Ipv4Addr;
use std::rc::Rc;

use anyhow::{Context, Result};
use clap::Args;
use http_body_util::{BodyExt, Limited};
use hyper::body::Incoming;
use hyper::header::{CONNECTION, CONTENT_TYPE, HOST, HeaderMap, HeaderValue, ORIGIN};
use hyper::{Request, Response, StatusCode};
use hyper_util::rt::TokioIo;
use reqwest::{Body, Client, Url};
use serde_json::json;
use tokio::net::TcpListener;
use webmcp_gate::Signer;

use crate::http::{self, Outgoing};
use crate::keys::KeyArgs;
use crate::output::{Output, Verdict, inert, note};

/// A body is hashed before it is sent, so it is held whole. No gate takes a larger one.
const MAX_BODY_BYTES: usize = 32 << 20;
const HOP_BY_HOP: [&str; 8] = [
    "connection",
    "keep-alive",
    "proxy-authorization",
    "proxy-connection",
    "te",
    "trailer",
    "transfer-encoding",
    "upgrade",
];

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
    client: Client,
    signer: Signer,
    url: Url,
    hosts: [String; 2],
    origins: Vec<String>,
}

impl Proxy {
    pub async fn run(self, out: Output) -> Result<Verdict> {
        let (signer, client) = (self.key.signer()?, http::client()?);
        let listener = TcpListener::bind((Ipv4Addr::LOCALHOST, self.port)).await;
        let listener = listener.with_context(|| {
            format!("cannot listen on port {}; choose another with --port", self.port)
        })?;
        let port = listener.local_addr()?.port();
        let local = format!("http://127.0.0.1:{port}{}", self.url.path());
        let line = format!("Signing as {} for {}\nListening on {local}", signer.keyid(), self.url);
        out.print(&json!({ "ok": true, "url": local, "keyid": signer.keyid() }), [line]);

        let hosts = ["127.0.0.1", "localhost"].map(|host| format!("{host}:{port}"));
        let relay =
            Rc::new(Relay { client, signer, url: self.url, hosts, origins: self.allow_origin });
        let serve = async move {
            loop {
                let (stream, _) = listener.accept().await.context("cannot accept a connection")?;
                let relay = relay.clone();
                tokio::task::spawn_local(async move {
                    let service = hyper::service::service_fn(|request| async {
                        Ok::<_, Infallible>(relay.answer(request).await)
                    });
                    // An error here is a client that went away.
                    let _ = hyper::server::conn::http1::Builder::new()
                        .serve_connection(TokioIo::new(stream), service)
                        .await;
                });
            }
        };
        tokio::task::LocalSet::new().run_until(serve).await
    }
}

impl Relay {
    async fn answer(&self, request: Request<Incoming>) -> Response<Body> {
        let line = format!("{} {}", request.method(), request.uri().path());
        let response = match self.check_caller(request.headers()) {
            Err(why) => problem(StatusCode::FORBIDDEN, why),
            Ok(()) => self
                .forward(request)
                .await
                .unwrap_or_else(|error| problem(StatusCode::BAD_GATEWAY, &format!("{error:#}"))),
        };
        let reason = response
            .headers()
            .get("gate-reason")
            .and_then(|reason| reason.to_str().ok())
            .unwrap_or_default();
        note(inert(&format!("{line} {} {reason}", response.status().as_u16())).trim_end());
        response
    }

    /// A web page can reach loopback, by its address or by rebinding a name of its own.
    fn check_caller(&self, headers: &HeaderMap) -> Result<(), &'static str> {
        let is_ours =
            |host: &[u8]| self.hosts.iter().any(|ours| ours.as_bytes().eq_ignore_ascii_case(host));
        if !headers.contains_key(HOST)
            || !headers.get_all(HOST).iter().all(|host| is_ours(host.as_bytes()))
        {
            return Err("The Host header is not this proxy's own address.");
        }
        let is_allowed = |origin: &HeaderValue| {
            origin.as_bytes().strip_prefix(b"http://").is_some_and(is_ours)
                || self.origins.iter().any(|allowed| origin == allowed.trim_end_matches('/'))
        };
        // An image or a link sends no Origin, but the browser still says where it came from.
        let from_elsewhere = headers
            .get("sec-fetch-site")
            .is_some_and(|site| site != "none" && site != "same-origin");
        if !headers.get_all(ORIGIN).iter().all(is_allowed)
            || (from_elsewhere && !headers.contains_key(ORIGIN))
        {
            return Err(
                "A web page may not use this proxy's key, unless --allow-origin names its Origin.",
            );
        }
        Ok(())
    }

    async fn forward(&self, request: Request<Incoming>) -> Result<Response<Body>> {
        let (mut head, body) = request.into_parts();
        let Ok(body) = Limited::new(body, MAX_BODY_BYTES).collect().await else {
            return Ok(problem(
                StatusCode::PAYLOAD_TOO_LARGE,
                "The body broke off, or is over 32 MiB.",
            ));
        };
        let mut url = self.url.clone();
        if head.uri.path() != "/" {
            url.set_path(head.uri.path());
        }
        if head.uri.query().is_some() || url.path() != self.url.path() {
            url.set_query(head.uri.query());
        }
        strip_hop_by_hop(&mut head.headers);
        for ours in ["host", "content-length", "expect", "signature-agent"] {
            head.headers.remove(ours);
        }
        let outgoing = Outgoing {
            method: head.method,
            url,
            headers: head.headers,
            body: body.to_bytes().to_vec(),
        };
        let mut response = Response::from(outgoing.send(&self.client, &self.signer).await?);
        strip_hop_by_hop(response.headers_mut());
        Ok(response)
    }
}

fn strip_hop_by_hop(headers: &mut HeaderMap) {
    let named = headers
        .get(CONNECTION)
        .and_then(|names| names.to_str().ok())
        .unwrap_or_default()
        .to_owned();
    for name in named.split(',').map(str::trim).chain(HOP_BY_HOP) {
        headers.remove(name);
    }
}

fn problem(status: StatusCode, detail: &str) -> Response<Body> {
    let mut response = Response::new(Body::from(
        json!({ "status": status.as_u16(), "detail": detail }).to_string(),
    ));
    *response.status_mut() = status;
    response
        .headers_mut()
        .insert(CONTENT_TYPE, HeaderValue::from_static("application/problem+json"));
    response
}
