//! `sign` and `send`, with curl's flags.

use std::io::Write;
use std::path::Path;

use anyhow::Result;
use clap::Args;
use reqwest::header::{ACCEPT, CONTENT_TYPE, HeaderMap, HeaderName, HeaderValue};
use reqwest::{Method, Url};
use serde_json::{Map, Value, json};

use crate::http::{self, Failed, Outgoing, Refused};
use crate::input;
use crate::keys::KeyArgs;
use crate::output::{Output, Verdict, inert};

const MAX_JSON_REPLY_BYTES: usize = 64 << 20;

#[derive(Args)]
pub struct RequestArgs {
    /// Where the request goes
    #[arg(value_parser = http::parse_url)]
    url: Url,
    /// The method [default: POST with a body, GET without]
    #[arg(short = 'X', long = "request", value_name = "METHOD")]
    method: Option<Method>,
    /// A header, as 'Name: value'
    #[arg(short = 'H', long = "header", value_name = "HEADER", value_parser = http::parse_header)]
    headers: Vec<(HeaderName, HeaderValue)>,
    /// The body. As in curl, @FILE reads a file and drops its line breaks
    #[arg(short, long, allow_hyphen_values = true)]
    data: Vec<String>,
    /// The body. @FILE reads a file byte for byte
    #[arg(long, value_name = "DATA", conflicts_with = "data")]
    data_binary: Option<String>,
    #[command(flatten)]
    key: KeyArgs,
}

impl RequestArgs {
    fn outgoing(&self) -> Result<Outgoing> {
        let read = |data: &String| match data.strip_prefix('@') {
            Some(file) => input::bytes(Path::new(file)).map(|mut bytes| {
                bytes.retain(|byte| {
                    self.data_binary.is_some() || !matches!(byte, b'\r' | b'\n' | 0)
                });
                bytes
            }),
            None => Ok(data.clone().into_bytes()),
        };
        let parts =
            self.data.iter().chain(&self.data_binary).map(read).collect::<Result<Vec<_>>>()?;
        let method = self.method.clone().unwrap_or(if parts.is_empty() {
            Method::GET
        } else {
            Method::POST
        });
        let (body, mut headers) =
            (parts.join(&b'&'), self.headers.iter().cloned().collect::<HeaderMap>());
        if serde_json::from_slice::<Value>(&body).is_ok() {
            headers.entry(CONTENT_TYPE).or_insert(http::JSON);
            headers.entry(ACCEPT).or_insert(http::MCP_ACCEPT);
        } else if !body.is_empty() {
            headers
                .entry(CONTENT_TYPE)
                .or_insert(HeaderValue::from_static("application/x-www-form-urlencoded"));
        }
        Ok(Outgoing { method, url: self.url.clone(), headers, body })
    }

    pub fn print_headers(self, out: Output) -> Result<Verdict> {
        let request = self.outgoing()?;
        let signature = request.signature(&self.key.signer()?)?;
        let mut headers = http::pairs(&request.headers);
        headers
            .retain(|(name, _)| !signature.iter().any(|(ours, _)| ours.eq_ignore_ascii_case(name)));
        headers.extend(signature);
        let value = json!({ "ok": true, "method": request.method.as_str(), "url": request.url.as_str(), "headers": object(&headers) });
        out.print(&value, headers.iter().map(|(name, value)| format!("{name}: {value}")));
        Ok(Verdict::Passed)
    }
}

fn object(headers: &[(String, String)]) -> Map<String, Value> {
    let joined = webmcp_gate::http::Headers::of(headers);
    headers.iter().map(|(name, _)| (name.clone(), joined.get(name).as_deref().into())).collect()
}

#[derive(Args)]
pub struct Send {
    /// Print the reply's status and headers too
    #[arg(short, long)]
    include: bool,
    /// Follow redirects, as is the default
    #[arg(short = 'L', long, overrides_with = "no_location")]
    location: bool,
    /// Do not follow redirects
    #[arg(long)]
    no_location: bool,
    #[command(flatten)]
    request: RequestArgs,
}

impl Send {
    pub async fn run(self, out: Output) -> Result<Verdict> {
        let (request, signer, client) =
            (self.request.outgoing()?, self.request.key.signer()?, http::client()?);
        let mut response = if self.no_location {
            request.send(&client, &signer).await?
        } else {
            request.follow(&client, &signer).await?
        };
        let (status, reason, headers) = (
            response.status().as_u16(),
            http::gate_reason(&response),
            http::pairs(response.headers()),
        );
        let passed = status < 400 && reason.is_none();
        if out.json {
            let body = http::read_body(&mut response, MAX_JSON_REPLY_BYTES).await?;
            let body = String::from_utf8_lossy(&body);
            out.print(&json!({ "ok": passed, "status": status, "reason": reason, "headers": object(&headers), "body": body }), []);
            return Ok(passed.into());
        }
        if self.include {
            let fields = headers.iter().map(|(name, value)| inert(&format!("{name}: {value}")));
            out.print(
                &Value::Null,
                [format!("HTTP {status}")].into_iter().chain(fields).chain([String::new()]),
            );
        }
        let (mut stdout, mut start) = (std::io::stdout(), Vec::new());
        while let Some(chunk) = response.chunk().await.map_err(Failed::from)? {
            if start.len() < 65_536 {
                start.extend_from_slice(&chunk);
            }
            if stdout.write_all(&chunk).and_then(|()| stdout.flush()).is_err() {
                break;
            }
        }
        if passed {
            return Ok(Verdict::Passed);
        }
        crate::output::note("");
        Ok(Refused::new(status, reason, &start).report(out))
    }
}
