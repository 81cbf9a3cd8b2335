//! Signed requests to a gate's operator API.

use std::io;
use std::path::PathBuf;
use std::time::Duration;

use anyhow::Result;
use clap::Args;
use reqwest::header::{CONTENT_TYPE, HeaderMap};
use reqwest::{Client, Method, Response, Url};
use serde::de::DeserializeOwned;
use serde_json::Value;
use webmcp_gate::control::protocol::Status;
use webmcp_gate::control::{API_FORMAT, KEPT_MINUTES};
use webmcp_gate::{Reason, Signer};

use super::overview::Overview;
use super::refusals::Found;
use crate::http::{self, Failed, Outgoing, Refused};
use crate::keys;

const TIMEOUT: Duration = Duration::from_secs(20);
const MAX_REPLY_BYTES: usize = 32 << 20;

#[derive(Args)]
pub struct GateArgs {
    /// The gate. Any path is ignored
    #[arg(value_parser = http::parse_url)]
    url: Url,
    // Not the usual signing flags: `--agent`, mistaken for `--agent-id`, would block every agent.
    /// An operator's private key file: JWK, PKCS#8 PEM or base64url seed
    #[arg(short, long, value_name = "FILE")]
    key: PathBuf,
}

pub struct Gate {
    client: Client,
    signer: Signer,
    url: Url,
}

/// The gate's answer, or its refusal.
pub type Reply<T> = Result<T, Refused>;

/// Why there is no answer from the operator API, in a sentence.
pub enum NoAnswer {
    /// The request did not reach it.
    NotAsked(String),
    /// It may have done what it was asked.
    Lost(String),
}

impl NoAnswer {
    pub fn into_error(self) -> anyhow::Error {
        let (Self::NotAsked(why) | Self::Lost(why)) = self;
        Failed::Because(why).into()
    }
}

impl GateArgs {
    pub fn open(self) -> Result<Gate> {
        Ok(Gate { signer: keys::read(&self.key, None)?, client: http::client()?, url: self.url })
    }
}

impl Gate {
    pub fn origin(&self) -> String {
        self.url.origin().ascii_serialization()
    }

    /// The gate's status, with the users' blocks and their history among the others.
    pub async fn status(&self, minutes: u64) -> Result<Reply<Status>> {
        let path = format!("status?minutes={minutes}");
        let reply = self.ask::<Status>(Method::GET, &path, Vec::new()).await;
        Ok(reply.map_err(NoAnswer::into_error)?.map(|mut status| {
            status.blocks.append(&mut status.user_blocks);
            status.blocks.sort_by_key(|block| block.at);
            status.history.append(&mut status.user_history);
            status.history.sort_by_key(|change| change.block.at);
            status
        }))
    }

    pub async fn overview(&self, minutes: u64) -> Result<Reply<Overview>> {
        Ok(self.status(minutes).await?.map(|status| Overview::new(self.origin(), status)))
    }

    /// Searches all the refusals that the gate has kept.
    pub async fn find_refusals(&self, query: &str) -> Result<Reply<Found>> {
        Ok(self.status(KEPT_MINUTES).await?.map(|status| Found::among(&status, query)))
    }

    /// A redirect is never followed: only the gate that was named may get an operator's signature.
    pub async fn ask<T: DeserializeOwned>(
        &self,
        method: Method,
        path: &str,
        body: Vec<u8>,
    ) -> Result<Reply<T>, NoAnswer> {
        let origin = self.origin();
        let (response, body) = tokio::time::timeout(TIMEOUT, self.exchange(method, path, body))
            .await
            .map_err(|_| {
                NoAnswer::Lost(format!("{origin} did not answer within {} s", TIMEOUT.as_secs()))
            })??;
        let (status, reason) = (response.status().as_u16(), http::gate_reason(&response));
        if response.headers().get("gate-control").is_none_or(|format| format != API_FORMAT) {
            return Err(not_the_api(&origin, Refused::new(status, reason, &body)));
        }
        if reason.is_some() {
            return Ok(Err(Refused::new(status, reason, &body)));
        }
        let unreadable =
            |error| NoAnswer::Lost(format!("the gate's answer cannot be read: {error}"));
        Ok(Ok(serde_json::from_slice(&body).map_err(unreadable)?))
    }

    async fn exchange(
        &self,
        method: Method,
        path: &str,
        body: Vec<u8>,
    ) -> Result<(Response, Vec<u8>), NoAnswer> {
        let signed = || {
            let url = self.url.join(&format!("/_gate/{path}"))?;
            let headers = HeaderMap::from_iter([(CONTENT_TYPE, http::JSON)]);
            Outgoing { method, url, headers, body }.signed(&self.signer)
        };
        let Outgoing { method, url, headers, body } =
            signed().map_err(|error| NoAnswer::NotAsked(format!("{error:#}")))?;
        let request = self.client.request(method, url).headers(headers);
        let request = if body.is_empty() { request } else { request.body(body) };
        let broke_off = || {
            NoAnswer::Lost(format!(
                "the connection to {} broke off before its answer was whole",
                self.origin()
            ))
        };
        let mut response = request.send().await.map_err(|error| {
            if error.is_connect() { unreachable(&self.origin(), error) } else { broke_off() }
        })?;
        let body =
            http::read_body(&mut response, MAX_REPLY_BYTES).await.map_err(|_| broke_off())?;
        Ok((response, body))
    }
}

fn unreachable(origin: &str, error: reqwest::Error) -> NoAnswer {
    let is_late = error.is_timeout();
    let error = anyhow::Error::from(error);
    let kind = error.chain().find_map(|cause| Some(cause.downcast_ref::<io::Error>()?.kind()));
    let cause = match kind {
        Some(io::ErrorKind::ConnectionRefused) => "nothing is listening there".to_owned(),
        _ if is_late => "it does not answer".to_owned(),
        _ => error.root_cause().to_string(),
    };
    NoAnswer::NotAsked(format!(
        "{origin} cannot be reached: {cause}. Check the URL, and that the gate is running"
    ))
}

/// A gate with no operators takes an operator's request for an agent's, and may pass it to its origin.
fn not_the_api(origin: &str, Refused { status, reason, detail, .. }: Refused) -> NoAnswer {
    let answer = match reason {
        None if status >= 500 => {
            return NoAnswer::Lost(format!(
                "{origin} answered {status}, so the gate, or something before it, is down"
            ));
        }
        Some(reason) if reason == Reason::Misconfigured.code() => {
            return NoAnswer::NotAsked(format!(
                "{origin} is set up wrongly, and refuses every request: {detail}"
            ));
        }
        Some(reason) => format!("{status} {reason}: {detail}"),
        None => status.to_string(),
    };
    NoAnswer::NotAsked(format!(
        "{origin} has no operator API. Check the URL, and that the deployed policy has \"operators\". It answered {answer}"
    ))
}

/// `answer` as a command prints it under `--json`.
pub fn as_json(answer: &impl serde::Serialize) -> Result<Value> {
    let mut json = serde_json::to_value(answer)?;
    json["ok"] = true.into();
    Ok(json)
}
