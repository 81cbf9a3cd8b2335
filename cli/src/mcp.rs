//! `call` and `tools`, and the list of a server's tools for other commands.

mod replies;
mod session;

use std::path::Path;
use std::time::Duration;

use anyhow::{Context, Result};
use clap::Args;
use reqwest::Url;
use reqwest::header::{HeaderMap, HeaderName, HeaderValue};
use serde_json::{Value, json};
use webmcp_gate::Signer;

pub use self::session::{PostingTo, Session};
use crate::http::{self, Failed, Refused, Signing};
use crate::input;
use crate::keys::KeyArgs;
use crate::output::{Output, Verdict, inert, table};

const LIST_TIMEOUT: Duration = Duration::from_secs(20);

/// Every tool that the MCP server at `url` lists. With no signer, the requests go unsigned.
pub async fn list_tools(
    url: &Url,
    headers: HeaderMap,
    signer: Option<&Signer>,
) -> Result<Vec<Value>> {
    let listed = list_as_agent_or_gate(url, &headers, signer, LIST_TIMEOUT).await;
    listed.map_err(|error| {
        let hint = if signer.is_none() && Refused::is_from_origin(&error) {
            " (if the origin admits only its gate, pass the gate's own key with --key)"
        } else {
            ""
        };
        Failed::Because(format!("cannot list the tools: {error:#}{hint}")).into()
    })
}

/// The key may be the gate's own, and `url` an origin that admits nobody else.
async fn list_as_agent_or_gate(
    url: &Url,
    headers: &HeaderMap,
    signer: Option<&Signer>,
    timeout: Duration,
) -> Result<Vec<Value>> {
    match (list_once(url, headers, signer.into(), timeout).await, signer) {
        (Err(error), Some(signer)) if Refused::is_from_origin(&error) => {
            list_once(url, headers, Signing::AsGate(signer), timeout).await.map_err(|_| error)
        }
        (listed, _) => listed,
    }
}

/// Opens a session, lists its tools, and closes it.
pub async fn list_once(
    url: &Url,
    headers: &HeaderMap,
    signing: Signing<'_>,
    timeout: Duration,
) -> Result<Vec<Value>> {
    let mut session = Session::open(url, headers.clone(), signing, timeout).await?;
    let tools = session.all_tools().await;
    session.close().await;
    tools
}

#[derive(Args)]
pub struct Server {
    /// The MCP endpoint
    #[arg(value_parser = http::parse_url)]
    url: Url,
    /// A header for every request, as 'Name: value'
    #[arg(short = 'H', long = "header", value_name = "HEADER", value_parser = http::parse_header)]
    headers: Vec<(HeaderName, HeaderValue)>,
    /// How long to wait for each reply
    #[arg(long, value_name = "SECONDS", default_value_t = 120)]
    timeout: u32,
    /// Send no signature, as a browser or a client with a token or an API key does
    #[arg(long, conflicts_with = "key")]
    unsigned: bool,
    #[command(flatten)]
    key: KeyArgs,
}

#[derive(Args)]
pub struct Call {
    #[command(flatten)]
    server: Server,
    /// The tool's name
    #[arg(help_heading = None::<&str>)]
    tool: String,
    /// Its arguments as a JSON object, or @FILE
    #[arg(value_name = "JSON", default_value = "{}", help_heading = None::<&str>)]
    arguments: String,
}

impl Call {
    pub async fn run(self, out: Output) -> Result<Verdict> {
        let text = match self.arguments.strip_prefix('@') {
            Some(file) => input::text(Path::new(file))?.to_string(),
            None => self.arguments,
        };
        let arguments: serde_json::Map<_, _> =
            serde_json::from_str(&text).context("the arguments must be a JSON object")?;
        let params = json!({ "name": self.tool, "arguments": arguments });
        let result = match self.server.call(params).await {
            Ok(result) => result,
            Err(error) => return Ok(error.downcast::<Refused>()?.report(out)),
        };
        let passed = result["isError"] != true;
        let parts =
            result["content"].as_array().map_or(std::slice::from_ref(&result), Vec::as_slice);
        let text = parts
            .iter()
            .map(|part| part["text"].as_str().map_or_else(|| part.to_string(), str::to_owned));
        out.print(
            &json!({ "ok": passed, "result": result }),
            text.collect::<Vec<_>>().join("\n").lines().map(inert),
        );
        Ok(passed.into())
    }
}

impl Server {
    pub async fn list_tools(self, out: Output) -> Result<Verdict> {
        let (signer, headers, timeout) = self.settings()?;
        let listed = list_as_agent_or_gate(&self.url, &headers, signer.as_ref(), timeout).await;
        let tools = match listed {
            Ok(tools) => tools,
            Err(error) => return Ok(error.downcast::<Refused>()?.report(out)),
        };
        let row = |tool: &Value| {
            ["name", "description"]
                .map(|field| {
                    tool[field]
                        .as_str()
                        .and_then(|text| text.lines().next())
                        .unwrap_or_default()
                        .to_owned()
                })
                .to_vec()
        };
        out.print(
            &json!({ "ok": true, "tools": tools }),
            table(&tools.iter().map(row).collect::<Vec<_>>()),
        );
        Ok(Verdict::Passed)
    }

    async fn call(&self, params: Value) -> Result<Value> {
        let (signer, headers, timeout) = self.settings()?;
        let mut session = Session::open(&self.url, headers, signer.as_ref(), timeout).await?;
        let result = session.request("tools/call", params).await;
        session.close().await;
        result
    }

    fn settings(&self) -> Result<(Option<Signer>, HeaderMap, Duration)> {
        let signer = if self.unsigned { None } else { Some(self.key.signer()?) };
        let headers = self.headers.iter().cloned().collect();
        Ok((signer, headers, Duration::from_secs(self.timeout.into())))
    }
}
