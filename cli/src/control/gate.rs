//! Signed requests to a gate's operator API.

use std::path::PathBuf;
use std::time::Duration;

use anyhow::Result;
use clap::Args;
use reqwest::header::{CONTENT_TYPE, HeaderMap};
use reqwest::{Client, Method, Url};
use serde::de::DeserializeOwned;
use serde_json::Value;
use webmcp_gate::Signer;
use webmcp_gate::control::API_FORMAT;
use webmcp_gate::control::protocol::{Action, Changed};

use super::overview::Overview;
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

impl GateArgs {
    pub fn open(self) -> Result<Gate> {
        Ok(Gate { signer: keys::read(&self.key, None)?, client: http::client()?, url: self.url })
    }
}

impl Gate {
    pub fn origin(&self) -> String {
        self.url.origin().ascii_serialization()
    }

    pub async fn overview(&self, minutes: u64) -> Result<Reply<Overview>> {
        let reply = self.ask(Method::GET, &format!("status?minutes={minutes}"), Vec::new()).await?;
        Ok(reply.map(|status| Overview::new(self.origin(), status)))
    }

    pub async fn change(&self, action: Action, body: Vec<u8>) -> Result<Reply<Changed>> {
        self.ask(Method::POST, action.name(), body).await
    }

    /// A redirect is never followed: only the gate that was named may get an operator's signature.
    async fn ask<T: DeserializeOwned>(
        &self,
        method: Method,
        path: &str,
        body: Vec<u8>,
    ) -> Result<Reply<T>> {
        let url = self.url.join(&format!("/_gate/{path}"))?;
        let headers = HeaderMap::from_iter([(CONTENT_TYPE, http::JSON)]);
        let exchange = async {
            let outgoing = Outgoing { method, url, headers, body };
            let mut response = outgoing.send(&self.client, &self.signer).await?;
            let body = http::read_body(&mut response, MAX_REPLY_BYTES).await?;
            anyhow::Ok((response, body))
        };
        let silent = |_| {
            Failed::Because(format!(
                "{} did not answer within {} s",
                self.origin(),
                TIMEOUT.as_secs()
            ))
        };
        let (response, body) = tokio::time::timeout(TIMEOUT, exchange).await.map_err(silent)??;
        let status = response.status().as_u16();

        // A gate with no operators takes this for an agent's request, and may pass it to its origin.
        if response.headers().get("gate-control").is_none_or(|format| format != API_FORMAT) {
            let mut answer = status.to_string();
            if let Some(reason) = http::gate_reason(&response) {
                answer += &format!(" {reason}: {}", Refused::new(status, None, &body).detail);
            }
            return Err(Failed::Because(format!(
                "{} has no operator API. Check the URL, and that the deployed policy has \"operators\". It answered {answer}",
                self.origin()
            ))
            .into());
        }
        if let Some(reason) = http::gate_reason(&response) {
            return Ok(Err(Refused::new(status, Some(reason), &body)));
        }
        let unreadable =
            |error| Failed::Because(format!("the gate's answer cannot be read: {error}"));
        Ok(Ok(serde_json::from_slice(&body).map_err(unreadable)?))
    }
}

/// `answer` as a command prints it under `--json`.
pub fn as_json(answer: &impl serde::Serialize) -> Result<Value> {
    let mut json = serde_json::to_value(answer)?;
    json["ok"] = true.into();
    Ok(json)
}
