//! Asks a URL for its tools, and says who answered.

use std::time::Duration;

use anyhow::Result;
use reqwest::header::{ACCEPT, CONTENT_TYPE, HeaderMap};
use reqwest::{Method, Response, Url};
use webmcp_gate::{Signer, probe};

use crate::http::{self, Failed, Outgoing, Refused};
use crate::mcp;

pub const TIMEOUT: Duration = Duration::from_secs(10);
const MAX_DOCUMENT_BYTES: usize = 256 << 10;

pub enum Answer {
    /// An MCP server listed this many tools.
    Tools(usize),
    /// The gate refused.
    Gate(Refused),
    /// Something refused that is not the gate.
    Other(Refused),
    /// Something answered, but not as an MCP server.
    NotMcp,
    /// Why there was no answer.
    Silence(String),
}

/// The request that a gate knows for a probe, and counts apart from real refusals.
pub fn request(url: &Url) -> Outgoing {
    let headers = HeaderMap::from_iter([(CONTENT_TYPE, http::JSON), (ACCEPT, http::MCP_ACCEPT)]);
    Outgoing { method: Method::POST, url: url.clone(), headers, body: probe::BODY.into() }
}

/// Each has a connection of its own, so that a copy may meet another isolate.
pub async fn send(request: Outgoing, signer: Option<&Signer>) -> Result<Response> {
    tokio::time::timeout(TIMEOUT, request.send(&http::client()?, signer)).await?
}

/// Empty if it is too long, or does not end in time.
pub async fn body(reply: &mut Response) -> Vec<u8> {
    let read = tokio::time::timeout(TIMEOUT, http::read_body(reply, MAX_DOCUMENT_BYTES)).await;
    read.ok().and_then(Result::ok).unwrap_or_default()
}

/// As [`ask`], where the gate should refuse. Only if it lets the probe by does a session follow.
pub async fn intrude(url: &Url, signer: Option<&Signer>) -> Answer {
    match send(request(url), signer).await {
        Ok(mut reply) if http::gate_reason(&reply).is_some() => {
            let body = body(&mut reply).await;
            Answer::Gate(Refused::new(reply.status().as_u16(), http::gate_reason(&reply), &body))
        }
        Ok(_) => ask(url, HeaderMap::new(), signer).await,
        Err(error) => Answer::Silence(format!("{error:#}")),
    }
}

pub async fn ask(url: &Url, headers: HeaderMap, signer: Option<&Signer>) -> Answer {
    let listed = mcp::list_once(url, &headers, signer.into(), TIMEOUT).await;
    match listed.map_err(anyhow::Error::downcast::<Refused>) {
        Ok(tools) => Answer::Tools(tools.len()),
        Err(Ok(refused)) if refused.reason.is_some() => Answer::Gate(refused),
        Err(Ok(refused)) => Answer::Other(refused),
        Err(Err(error)) if matches!(error.downcast_ref(), Some(Failed::NotMcp)) => Answer::NotMcp,
        Err(Err(error)) => Answer::Silence(format!("{error:#}")),
    }
}
