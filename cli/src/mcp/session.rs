//! A small MCP client: Streamable HTTP with sessions or without, and the older HTTP+SSE transport.

use std::collections::HashSet;
use std::fmt;
use std::time::Duration;

use anyhow::Result;
use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use reqwest::header::{ACCEPT, CONTENT_TYPE, HeaderMap, HeaderValue};
use reqwest::{Client, Method, Response, Url};
use serde_json::{Value, json};
use webmcp_gate::mcp::Event;

use super::replies::{self, MAX_REPLY_BYTES, Reply, Stream};
use crate::events;
use crate::http::{self, Failed, Outgoing, Refused, Signing};
use crate::output::warn;

const SESSIONS: &str = "2025-11-25";
const STATELESS: &str = "2026-07-28";
const MAX_PAGES: usize = 1000;
/// How long to wait for what a server sends at once, or not at all.
const SHORT_WAIT: Duration = Duration::from_secs(5);

enum Transport {
    Sessions,
    Stateless,
    /// HTTP+SSE: every reply arrives on this stream.
    Events(Box<Stream>),
}

/// When the server says no, a method's error is a [`Refused`].
pub struct Session<'a> {
    client: Client,
    signing: Signing<'a>,
    template: Outgoing,
    timeout: Duration,
    transport: Transport,
    last_id: u64,
}

/// On the error of a handshake that failed after an HTTP+SSE stream had named this path.
#[derive(Debug)]
pub struct PostingTo(pub String);

impl fmt::Display for PostingTo {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "posting to {}", self.0)
    }
}

fn client_info() -> Value {
    json!({ "name": "webmcp-gate", "version": env!("CARGO_PKG_VERSION") })
}

impl<'a> Session<'a> {
    /// Shakes hands. An origin that turns the handshake down may speak another revision.
    pub async fn open(
        url: &Url,
        mut headers: HeaderMap,
        signing: impl Into<Signing<'a>>,
        timeout: Duration,
    ) -> Result<Self> {
        headers.insert(CONTENT_TYPE, http::JSON);
        headers.insert(ACCEPT, http::MCP_ACCEPT);
        let mut session = Self {
            client: http::client()?,
            signing: signing.into(),
            template: Outgoing { method: Method::POST, url: url.clone(), headers, body: vec![] },
            timeout,
            transport: Transport::Sessions,
            last_id: 0,
        };
        match (session.shake_hands().await, session.message_path()) {
            (Ok(()), _) => Ok(session),
            (Err(error), Some(path)) => Err(error.context(PostingTo(path.to_owned()))),
            (Err(error), None) => Err(error),
        }
    }

    async fn shake_hands(&mut self) -> Result<()> {
        let Err(error) = self.initialize().await else { return Ok(()) };
        if !Refused::is_from_origin(&error) {
            return Err(error);
        }
        if self.discover().await.is_ok() {
            return Ok(());
        }
        if !matches!(tokio::time::timeout(SHORT_WAIT, self.open_events()).await, Ok(Ok(()))) {
            return Err(error);
        }
        self.initialize().await
    }

    async fn initialize(&mut self) -> Result<()> {
        let hello =
            json!({ "protocolVersion": SESSIONS, "capabilities": {}, "clientInfo": client_info() });
        let result = self.request("initialize", hello).await?;
        let version = result["protocolVersion"].as_str().unwrap_or(SESSIONS);
        self.template.headers.insert("mcp-protocol-version", version.parse()?);
        let done = json!({ "jsonrpc": "2.0", "method": "notifications/initialized" });
        self.exchange(self.template.clone(), &done).await.map(drop)
    }

    async fn discover(&mut self) -> Result<Value> {
        self.transport = Transport::Stateless;
        self.template.headers.insert("mcp-protocol-version", HeaderValue::from_static(STATELESS));
        self.request("server/discover", json!({})).await
    }

    async fn open_events(&mut self) -> Result<()> {
        self.template.headers.remove("mcp-protocol-version");
        let mut request = Outgoing { method: Method::GET, ..self.template.clone() };
        request.headers.remove(CONTENT_TYPE);
        request.headers.insert(ACCEPT, HeaderValue::from_static(events::MEDIA_TYPE));
        let response = accepted(request.follow(&self.client, self.signing).await?).await?;
        let mut stream = Box::new(Stream::new(response));
        let endpoint = stream.find(Event::is_endpoint).await?;
        self.use_events(stream, &String::from_utf8_lossy(&endpoint.data()))
    }

    fn use_events(&mut self, stream: Box<Stream>, endpoint: &str) -> Result<()> {
        // A server may name the address that it listens on. And the user's headers may be
        // credentials, which are for this host alone.
        let endpoint = stream.url().join(endpoint)?;
        self.template.url.set_path(endpoint.path());
        self.template.url.set_query(endpoint.query());
        self.transport = Transport::Events(stream);
        Ok(())
    }

    /// Where messages are posted, if the server speaks only the HTTP+SSE transport.
    pub fn message_path(&self) -> Option<&str> {
        matches!(self.transport, Transport::Events(_)).then(|| self.template.url.path())
    }

    /// The result is already in hand, so a failure here changes nothing.
    pub async fn close(self) {
        if self.template.headers.contains_key("mcp-session-id") {
            let goodbye = Outgoing { method: Method::DELETE, ..self.template };
            let _ =
                tokio::time::timeout(SHORT_WAIT, goodbye.send(&self.client, self.signing)).await;
        }
    }

    /// Each tool once. A list that goes round in a circle ends where it starts to repeat.
    pub async fn all_tools(&mut self) -> Result<Vec<Value>> {
        let (mut tools, mut params) = (Vec::new(), json!({}));
        let (mut seen_tools, mut seen_cursors) = (HashSet::new(), HashSet::new());
        for _ in 0..MAX_PAGES {
            let page = self.request("tools/list", params).await?;
            let not_a_list =
                || Failed::Because("the reply to tools/list has no list of tools".to_owned());
            let (listed, known) = (page["tools"].as_array().ok_or_else(not_a_list)?, tools.len());
            tools.extend(listed.iter().filter(|tool| seen_tools.insert(tool.to_string())).cloned());
            let Some(cursor) = page["nextCursor"].as_str().filter(|it| !it.is_empty()) else {
                return Ok(tools);
            };
            // A gate may hide a whole page, so an empty one is no sign of a circle by itself.
            let has_moved = seen_cursors.insert(cursor.to_owned()) && listed.is_empty();
            if tools.len() == known && !has_moved {
                warn("The server's nextCursor leads to no new page, so tools may be missing.");
                return Ok(tools);
            }
            params = json!({ "cursor": cursor });
        }
        Err(Failed::Because(format!("the list has more than {MAX_PAGES} pages")).into())
    }

    /// Sends a request, and returns its result.
    pub async fn request(&mut self, method: &'static str, mut params: Value) -> Result<Value> {
        let mut request = self.template.clone();
        if matches!(self.transport, Transport::Stateless) {
            request.headers.insert("mcp-method", HeaderValue::from_static(method));
            if let Some(name) = params["name"].as_str() {
                let is_plain =
                    name.bytes().all(|byte| byte.is_ascii_graphic()) && !name.starts_with("=?");
                let encoded = format!("=?base64?{}?=", STANDARD.encode(name));
                request.headers.insert("mcp-name", if is_plain { name } else { &encoded }.parse()?);
            }
            params["_meta"] = json!({
                "io.modelcontextprotocol/protocolVersion": STATELESS,
                "io.modelcontextprotocol/clientInfo": client_info(),
                "io.modelcontextprotocol/clientCapabilities": {},
            });
        }
        self.last_id += 1;
        let message =
            json!({ "jsonrpc": "2.0", "id": self.last_id, "method": method, "params": params });
        self.exchange(request, &message).await
    }

    async fn exchange(&mut self, mut request: Outgoing, message: &Value) -> Result<Value> {
        request.body = message.to_string().into_bytes();
        let timeout = self.timeout;
        let exchange = async {
            let (status, reply) = loop {
                let response = request.clone().follow(&self.client, self.signing).await?;
                let response = accepted(response).await?;
                self.remember(&response);
                let Some(id) = message.get("id") else { return Ok(Value::Null) };
                let status = response.status().as_u16();
                if let Transport::Events(stream) = &mut self.transport {
                    break (status, stream.reply_to(id).await?);
                }
                match replies::read(response, id).await? {
                    Reply::Message(reply) => break (status, reply),
                    // Some origins open the older transport's stream for a POST too.
                    Reply::Endpoint(stream, endpoint) => self.use_events(stream, &endpoint)?,
                }
                request.url = self.template.url.clone();
            };
            reply.get("result").filter(|_| reply["error"].is_null()).cloned().ok_or_else(|| {
                let reason = reply["error"]["data"]["reason"].as_str().map(str::to_owned);
                Refused::new(status, reason, reply.to_string().as_bytes()).into()
            })
        };
        tokio::time::timeout(timeout, exchange)
            .await
            .map_err(|_| Failed::Because(format!("there was no reply within {timeout:?}")))?
    }

    /// Keeps the session's id, and where a redirect led: each hop counts against a quota.
    fn remember(&mut self, response: &Response) {
        if let Some(id) = response.headers().get("mcp-session-id") {
            self.template.headers.insert("mcp-session-id", id.clone());
        }
        if response.url().origin() == self.template.url.origin() {
            self.template.url = response.url().clone();
        }
    }
}

async fn accepted(mut response: Response) -> Result<Response> {
    let (status, reason) = (response.status().as_u16(), http::gate_reason(&response));
    if status < 300 && reason.is_none() {
        return Ok(response);
    }
    let body = http::read_body(&mut response, MAX_REPLY_BYTES).await?;
    Err(Refused::new(status, reason, &body).into())
}
