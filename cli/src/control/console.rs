//! `console`: serves the page on loopback, and signs its requests.

use anyhow::Result;
use clap::Args;
use http_body_util::{BodyExt, Limited};
use hyper::body::Incoming;
use hyper::header::{CONTENT_TYPE, HeaderValue};
use hyper::{Request, Response, StatusCode};
use reqwest::Body;
use serde::Serialize;
use serde_json::json;
use webmcp_gate::control::protocol::Action;
use webmcp_gate::http::has_media_type;

use super::gate::{Gate, GateArgs, Reply};
use crate::loopback::{Listener, problem};
use crate::output::{Output, Verdict};

const MAX_BODY_BYTES: usize = 4096;

/// Each file's path, media type and text.
const FILES: [(&str, &str, &str); 4] = [
    ("/", "text/html; charset=utf-8", include_str!("../../console/index.html")),
    ("/icon.svg", "image/svg+xml", include_str!("../../console/icon.svg")),
    ("/console.js", "text/javascript", include_str!("../../console/bundle/console.js")),
    ("/console.css", "text/css", include_str!("../../console/bundle/console.css")),
];

/// The page loads nothing from elsewhere, writes no markup, and cannot be framed or embedded.
const HEADERS: [(&str, &str); 5] = [
    (
        "content-security-policy",
        "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; connect-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'; require-trusted-types-for 'script'",
    ),
    ("cross-origin-opener-policy", "same-origin"),
    ("cross-origin-resource-policy", "same-origin"),
    ("x-content-type-options", "nosniff"),
    ("cache-control", "no-store"),
];

#[derive(Args)]
pub struct Console {
    /// The port on 127.0.0.1; 0 picks a free one
    #[arg(short, long, default_value_t = 8789)]
    port: u16,
    #[command(flatten)]
    gate: GateArgs,
}

impl Console {
    pub async fn run(self, out: Output) -> Result<Verdict> {
        let gate = self.gate.open()?;
        let listener = Listener::bind(self.port).await?;
        let url = format!("{}/", listener.origin());
        let line = format!("The console for {} is at {url}", gate.origin());
        out.print(&json!({ "ok": true, "url": url }), [line]);
        let handler = async move |request| {
            let mut response = answer(&gate, request).await;
            for (name, value) in HEADERS {
                response.headers_mut().insert(name, HeaderValue::from_static(value));
            }
            response
        };
        listener.serve(Vec::new(), handler).await
    }
}

/// The key signs what these requests need, and nothing else.
async fn answer(gate: &Gate, request: Request<Incoming>) -> Response<Body> {
    match (request.method().as_str(), request.uri().path()) {
        ("GET", "/api/status") => match parameter(&request, "minutes").map(|text| text.parse()) {
            Some(Ok(minutes)) => {
                let reply = gate.overview(minutes).await;
                pass_on(reply.map(|reply| reply.map(|overview| overview.json())))
            }
            _ => problem(StatusCode::BAD_REQUEST, "The query must be minutes=N."),
        },
        ("GET", "/api/refusals") => match parameter(&request, "q") {
            Some(text) => pass_on(gate.find_refusals(&text).await),
            None => problem(StatusCode::BAD_REQUEST, "The query must be q=TEXT."),
        },
        ("POST", "/api/check") => post(request, |body| gate.check(body)).await,
        ("POST", "/api/block") => post(request, |body| gate.change(Action::Block, body)).await,
        ("POST", "/api/unblock") => post(request, |body| gate.change(Action::Unblock, body)).await,
        (method, path) => match FILES.iter().find(|file| method == "GET" && file.0 == path) {
            Some((_, media_type, text)) => respond(media_type, *text),
            None => problem(StatusCode::NOT_FOUND, "The console has no such page."),
        },
    }
}

fn parameter(request: &Request<Incoming>, name: &str) -> Option<String> {
    let mut pairs = form_urlencoded::parse(request.uri().query()?.as_bytes());
    pairs.find(|(key, _)| key == name).map(|(_, value)| value.into_owned())
}

async fn post<T: Serialize, F: Future<Output = Result<Reply<T>>>>(
    request: Request<Incoming>,
    ask: impl FnOnce(Vec<u8>) -> F,
) -> Response<Body> {
    // No form can send this type, and no other origin can without a preflight.
    let media_type = request.headers().get(CONTENT_TYPE).and_then(|value| value.to_str().ok());
    if !has_media_type(media_type.unwrap_or_default(), "application/json") {
        return problem(StatusCode::UNSUPPORTED_MEDIA_TYPE, "The body must be application/json.");
    }
    match Limited::new(request.into_body(), MAX_BODY_BYTES).collect().await {
        Ok(body) => pass_on(ask(body.to_bytes().into()).await),
        Err(_) => problem(StatusCode::PAYLOAD_TOO_LARGE, "The body broke off, or is over 4 KiB."),
    }
}

fn pass_on(reply: Result<Reply<impl Serialize>>) -> Response<Body> {
    match reply {
        Ok(Ok(answer)) => respond("application/json", json!(answer).to_string()),
        Ok(Err(refused)) => {
            let status = StatusCode::from_u16(refused.status).unwrap_or(StatusCode::BAD_GATEWAY);
            problem(status, &refused.detail)
        }
        Err(error) => {
            let text = format!("{error:#}");
            problem(StatusCode::BAD_GATEWAY, &format!("{}.", text.trim_end_matches('.')))
        }
    }
}

fn respond(media_type: &'static str, body: impl Into<Body>) -> Response<Body> {
    let mut response = Response::new(body.into());
    response.headers_mut().insert(CONTENT_TYPE, HeaderValue::from_static(media_type));
    response
}
