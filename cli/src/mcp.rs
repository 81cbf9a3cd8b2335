//! `call` and `tools`: a small MCP client for both live revisions.

use std::path::Path;
use std::time::Duration;

use anyhow::{Context, Result};
use base64::Engine;
use clap::Args;
use reqwest::header::{ACCEPT, CONTENT_TYPE, HeaderMap, HeaderName, HeaderValue};
use reqwest::{Client, Method, Response, Url};
use serde_json::{Value, json};
use webmcp_gate::Signer;
use webmcp_gate::http::has_media_type;

use crate::http::{self, Failed, Outgoing, Refused};
use crate::input;
use crate::keys::KeyArgs;
use crate::output::{Output, Verdict, inert, table};

const SESSIONS: &str = "2025-11-25";
const STATELESS: &str = "2026-07-28";
const MAX_REPLY_BYTES: usize = 64 << 20;
const MAX_PAGES: usize = 1000;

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

type Reply = Result<Value, Refused>;

impl Call {
    pub async fn run(self, out: Output) -> Result<Verdict> {
        let text = match self.arguments.strip_prefix('@') {
            Some(file) => input::text(Path::new(file))?.to_string(),
            None => self.arguments,
        };
        let arguments: serde_json::Map<_, _> =
            serde_json::from_str(&text).context("the arguments must be a JSON object")?;
        let params = json!({ "name": self.tool, "arguments": arguments });
        let result = match self
            .server
            .with_session(async |session| session.request("tools/call", params).await)
            .await?
        {
            Ok(result) => result,
            Err(refused) => return Ok(refused.report(out)),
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
        let tools = match self.with_session(Session::all_tools).await? {
            Ok(tools) => tools,
            Err(refused) => return Ok(refused.report(out)),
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
            table(&tools.as_array().into_iter().flatten().map(row).collect::<Vec<_>>()),
        );
        Ok(Verdict::Passed)
    }

    async fn with_session(
        self,
        work: impl AsyncFnOnce(&mut Session) -> Result<Reply>,
    ) -> Result<Reply> {
        let mut headers: HeaderMap = self.headers.into_iter().collect();
        headers.insert(CONTENT_TYPE, http::JSON);
        headers.insert(ACCEPT, http::MCP_ACCEPT);
        let mut session = Session {
            client: http::client()?,
            signer: self.key.signer()?,
            template: Outgoing { method: Method::POST, url: self.url, headers, body: Vec::new() },
            timeout: Duration::from_secs(self.timeout.into()),
            stateless: false,
            last_id: 0,
        };
        if let Err(refused) = session.open().await? {
            return Ok(Err(refused));
        }
        let reply = work(&mut session).await;
        session.close().await;
        reply
    }
}

struct Session {
    client: Client,
    signer: Signer,
    template: Outgoing,
    timeout: Duration,
    stateless: bool,
    last_id: u64,
}

fn client_info() -> Value {
    json!({ "name": "webmcp-gate", "version": env!("CARGO_PKG_VERSION") })
}

impl Session {
    /// Shakes hands. An origin that turns the handshake down may speak only the stateless revision.
    async fn open(&mut self) -> Result<Reply> {
        let hello =
            json!({ "protocolVersion": SESSIONS, "capabilities": {}, "clientInfo": client_info() });
        match self.request("initialize", hello).await? {
            Ok(result) => {
                self.template.headers.insert(
                    "mcp-protocol-version",
                    result["protocolVersion"].as_str().unwrap_or(SESSIONS).parse()?,
                );
                self.exchange(
                    self.template.clone(),
                    json!({ "jsonrpc": "2.0", "method": "notifications/initialized" }),
                )
                .await
            }
            Err(refused) if refused.reason.is_some() => Ok(Err(refused)),
            Err(refused) => {
                self.stateless = true;
                self.template
                    .headers
                    .insert("mcp-protocol-version", HeaderValue::from_static(STATELESS));
                Ok(self.request("server/discover", json!({})).await?.map_err(|_| refused))
            }
        }
    }

    /// The result is already in hand, so a failure here changes nothing.
    async fn close(self) {
        if self.template.headers.contains_key("mcp-session-id") {
            let goodbye = Outgoing { method: Method::DELETE, ..self.template };
            let _ = tokio::time::timeout(
                Duration::from_secs(5),
                goodbye.send(&self.client, &self.signer),
            )
            .await;
        }
    }

    async fn all_tools(&mut self) -> Result<Reply> {
        let (mut tools, mut params) = (Vec::new(), json!({}));
        for _ in 0..MAX_PAGES {
            let page = match self.request("tools/list", params).await? {
                Ok(page) => page,
                refused => return Ok(refused),
            };
            tools.extend(page["tools"].as_array().into_iter().flatten().cloned());
            let Some(cursor) = page["nextCursor"].as_str() else { return Ok(Ok(tools.into())) };
            params = json!({ "cursor": cursor });
        }
        Err(Failed(format!("the list has more than {MAX_PAGES} pages")).into())
    }

    async fn request(&mut self, method: &'static str, mut params: Value) -> Result<Reply> {
        let mut request = self.template.clone();
        if self.stateless {
            request.headers.insert("mcp-method", HeaderValue::from_static(method));
            if let Some(name) = params["name"].as_str() {
                let is_plain =
                    name.bytes().all(|byte| byte.is_ascii_graphic()) && !name.starts_with("=?");
                let encoded = format!(
                    "=?base64?{}?=",
                    base64::engine::general_purpose::STANDARD.encode(name)
                );
                request.headers.insert("mcp-name", if is_plain { name } else { &encoded }.parse()?);
            }
            params["_meta"] = json!({
                "io.modelcontextprotocol/protocolVersion": STATELESS,
                "io.modelcontextprotocol/clientInfo": client_info(),
                "io.modelcontextprotocol/clientCapabilities": {},
            });
        }
        self.last_id += 1;
        self.exchange(
            request,
            json!({ "jsonrpc": "2.0", "id": self.last_id, "method": method, "params": params }),
        )
        .await
    }

    async fn exchange(&mut self, mut request: Outgoing, message: Value) -> Result<Reply> {
        request.body = message.to_string().into_bytes();
        let timeout = self.timeout;
        let exchange = async {
            let mut response = request.follow(&self.client, &self.signer).await?;
            let (status, reason) = (response.status().as_u16(), http::gate_reason(&response));
            if status >= 300 || reason.is_some() {
                return Ok(Err(Refused::new(
                    status,
                    reason,
                    &http::read_body(&mut response, MAX_REPLY_BYTES).await?,
                )));
            }
            if let Some(id) = response.headers().get("mcp-session-id") {
                self.template.headers.insert("mcp-session-id", id.clone());
            }
            let Some(id) = message.get("id") else { return Ok(Ok(Value::Null)) };
            let reply = read_reply(response, id).await?;
            let refused = || {
                Refused::new(
                    status,
                    reply["error"]["data"]["reason"].as_str().map(str::to_owned),
                    reply.to_string().as_bytes(),
                )
            };
            Ok(reply.get("result").cloned().ok_or_else(refused))
        };
        tokio::time::timeout(timeout, exchange)
            .await
            .map_err(|_| Failed(format!("there was no reply within {timeout:?}")))?
    }
}

/// The reply to request `id`, from a JSON body or from a stream that may stay open after it.
async fn read_reply(mut response: Response, id: &Value) -> Result<Value, Failed> {
    let not_mcp = || Failed("the reply is not MCP; check the URL's path".to_owned());
    let content_type = response.headers().get(CONTENT_TYPE).and_then(|value| value.to_str().ok());
    if !has_media_type(content_type.unwrap_or_default(), "text/event-stream") {
        return serde_json::from_slice(&http::read_body(&mut response, MAX_REPLY_BYTES).await?)
            .map_err(|_| not_mcp());
    }
    let (mut line, mut data) = (Vec::new(), Vec::new());
    while let Some(chunk) = response.chunk().await? {
        for piece in chunk.split_inclusive(|byte| *byte == b'\n') {
            line.extend_from_slice(piece);
            if line.len() + data.len() > MAX_REPLY_BYTES {
                return Err(Failed(format!("an event is larger than {MAX_REPLY_BYTES} bytes")));
            }
            if !piece.ends_with(b"\n") {
                continue;
            }
            data.extend_from_slice(line.strip_prefix(b"data:").unwrap_or_default());
            if std::mem::take(&mut line).trim_ascii().is_empty() {
                let message: Value =
                    serde_json::from_slice(&std::mem::take(&mut data)).unwrap_or_default();
                if message["id"] == *id && message.get("method").is_none() {
                    return Ok(message);
                }
            }
        }
    }
    Err(Failed("the event stream ended before the reply".to_owned()))
}
