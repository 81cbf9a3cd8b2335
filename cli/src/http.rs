//! Signed HTTP requests.

use std::fmt;
use std::time::Duration;

use anyhow::{Context, Result, bail};
use reqwest::header::{ACCEPT, CONTENT_TYPE, HOST, HeaderMap, HeaderName, HeaderValue, LOCATION};
use reqwest::{Client, Method, Response, Url};
use serde_json::{Value, json};
use webmcp_gate::{Request, Signer};

use crate::input;
use crate::output::{Output, RED, Verdict, labelled, note};

const MAX_REDIRECTS: usize = 10;
pub const MCP_ACCEPT: HeaderValue = HeaderValue::from_static("application/json, text/event-stream");
pub const JSON: HeaderValue = HeaderValue::from_static("application/json");

/// The other side failed. The exit status is 1, as the usage was right.
#[derive(Debug)]
pub enum Failed {
    /// A server answered, but not as an MCP server does.
    NotMcp,
    Because(String),
}

impl fmt::Display for Failed {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::NotMcp => "the reply is not MCP; check the URL's path",
            Self::Because(why) => why,
        })
    }
}

impl std::error::Error for Failed {}

impl From<reqwest::Error> for Failed {
    fn from(mut error: reqwest::Error) -> Self {
        // The URL's query may hold a secret.
        if let Some(url) = error.url_mut() {
            url.set_query(None);
        }
        Self::Because(format!("{:#}", anyhow::Error::from(error)))
    }
}

pub fn parse_url(text: &str) -> Result<Url> {
    let url = Url::parse(text).ok().filter(|url| matches!(url.scheme(), "http" | "https"));
    let url = url.context("it must be a URL that starts with https:// or http://")?;
    if !url.username().is_empty() || url.password().is_some() {
        bail!("put credentials in a header with -H, not in the URL");
    }
    Ok(url)
}

pub fn parse_header(text: &str) -> Result<(HeaderName, HeaderValue)> {
    let (name, value) = text.split_once(':').context("a header must read 'Name: value'")?;
    Ok((name.trim().parse()?, value.trim().parse()?))
}

pub fn client() -> Result<Client> {
    #[allow(
        deprecated,
        reason = "ring lacks post-quantum key exchange, but installs without CMake"
    )]
    // It fails only if a provider is already installed.
    let _ = rustls::crypto::ring::default_provider().install_default();
    let builder = Client::builder()
        .redirect(reqwest::redirect::Policy::none())
        .connect_timeout(Duration::from_secs(15));
    Ok(builder.user_agent(concat!("webmcp-gate/", env!("CARGO_PKG_VERSION"))).build()?)
}

pub fn pairs(headers: &HeaderMap) -> Vec<(String, String)> {
    headers
        .iter()
        .map(|(name, value)| {
            (name.to_string(), String::from_utf8_lossy(value.as_bytes()).into_owned())
        })
        .collect()
}

/// Who signs a request, if anyone does.
#[derive(Clone, Copy)]
pub enum Signing<'a> {
    Unsigned,
    AsAgent(&'a Signer),
    /// An origin that admits only its gate looks for the gate's own label.
    AsGate(&'a Signer),
}

impl<'a> From<&'a Signer> for Signing<'a> {
    fn from(signer: &'a Signer) -> Self {
        Self::AsAgent(signer)
    }
}

impl<'a> From<Option<&'a Signer>> for Signing<'a> {
    fn from(signer: Option<&'a Signer>) -> Self {
        signer.map_or(Self::Unsigned, Self::AsAgent)
    }
}

#[derive(Clone)]
pub struct Outgoing {
    pub method: Method,
    pub url: Url,
    pub headers: HeaderMap,
    pub body: Vec<u8>,
}

impl Outgoing {
    /// A GET that has no header but `Accept`.
    pub fn get(url: Url, accept: &'static str) -> Self {
        let headers = HeaderMap::from_iter([(ACCEPT, HeaderValue::from_static(accept))]);
        Self { method: Method::GET, url, headers, body: Vec::new() }
    }

    /// The signature's headers. A Host header is what the server sees, so it is what is signed.
    pub fn signature(&self, signer: &Signer) -> Result<Vec<(String, String)>> {
        let headers = pairs(&self.headers);
        let mut request = Request::new(
            self.method.as_str(),
            self.url.as_str(),
            webmcp_gate::http::Headers::of(&headers),
            &self.body,
        )?;
        if let Some(host) = self.headers.get(HOST) {
            let url = format!("{}://{}", request.target.scheme, host.to_str()?);
            let target = webmcp_gate::http::Target::split(&url)
                .map_err(|why| anyhow::anyhow!("the Host header is unusable: {why}"))?;
            request.target.authority = target.authority.into_owned().into();
        }
        Ok(signer.sign(&request, input::now())?)
    }

    /// Adds a signature's headers.
    pub fn signed(mut self, signer: &Signer) -> Result<Self> {
        for (name, value) in self.signature(signer)? {
            self.headers.insert(name.parse::<HeaderName>()?, value.parse()?);
        }
        Ok(self)
    }

    /// A signature does not cover its label, so that can be changed afterwards.
    fn labelled_as_gate(mut self) -> Result<Self> {
        for name in ["signature", "signature-input"] {
            let member = self.headers.get(name).context("the request is not signed")?.to_str()?;
            let (_, value) = member.split_once('=').context("the signature has no label")?;
            let member = format!("gate={value}").parse()?;
            self.headers.insert(name, member);
        }
        Ok(self)
    }

    /// Signs, if there is a signer, and sends.
    pub async fn send<'a>(
        mut self,
        client: &Client,
        signing: impl Into<Signing<'a>>,
    ) -> Result<Response> {
        self = match signing.into() {
            Signing::Unsigned => self,
            Signing::AsAgent(signer) => self.signed(signer)?,
            Signing::AsGate(signer) => self.signed(signer)?.labelled_as_gate()?,
        };
        let request = client.request(self.method, self.url).headers(self.headers);
        let request = if self.body.is_empty() { request } else { request.body(self.body) };
        Ok(request.send().await.map_err(Failed::from)?)
    }

    /// Sends, and signs each redirect hop anew.
    pub async fn follow<'a>(
        mut self,
        client: &Client,
        signing: impl Into<Signing<'a>>,
    ) -> Result<Response> {
        let signing = signing.into();
        for _ in 0..=MAX_REDIRECTS {
            let response = self.clone().send(client, signing).await?;
            let status = response.status().as_u16();
            let location = response
                .headers()
                .get(LOCATION)
                .filter(|_| matches!(status, 301..=303 | 307 | 308));
            let Some(location) = location else { return Ok(response) };
            let next = location
                .to_str()
                .ok()
                .and_then(|location| parse_url(self.url.join(location).ok()?.as_str()).ok());
            let next = next.filter(|next| next.scheme() == "https" || self.url.scheme() == "http");
            let next = next.ok_or_else(|| {
                Failed::Because(format!(
                    "the redirect to {location:?} is unusable, or leaves https"
                ))
            })?;
            // Any header may be a credential, so only those that describe the body go to another host.
            if next.origin() != self.url.origin() {
                let kept =
                    self.headers.iter().filter(|(name, _)| [ACCEPT, CONTENT_TYPE].contains(name));
                self.headers = kept.map(|(name, value)| (name.clone(), value.clone())).collect();
            }
            if (status == 303 && self.method != Method::HEAD)
                || (status < 303 && self.method == Method::POST)
            {
                (self.method, self.body) = (Method::GET, Vec::new());
                self.headers.remove(CONTENT_TYPE);
                self.headers.remove("content-digest");
            }
            self.url = next;
        }
        Err(Failed::Because(format!("there were more than {MAX_REDIRECTS} redirects")).into())
    }
}

/// Reads a body of at most `limit` bytes.
pub async fn read_body(response: &mut Response, limit: usize) -> Result<Vec<u8>, Failed> {
    let mut body = Vec::new();
    while let Some(chunk) = response.chunk().await? {
        body.extend(chunk);
        if body.len() > limit {
            return Err(Failed::Because(format!("the reply is larger than {limit} bytes")));
        }
    }
    Ok(body)
}

pub fn gate_reason(response: &Response) -> Option<String> {
    response.headers().get("gate-reason")?.to_str().ok().map(str::to_owned)
}

/// A reply in which the gate, or the origin, said no.
#[derive(Debug)]
pub struct Refused {
    pub status: u16,
    pub reason: Option<String>,
    pub detail: String,
}

impl fmt::Display for Refused {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let reason = self.reason.as_deref().unwrap_or("from the origin");
        write!(f, "{} {reason}: {}", self.status, self.detail)
    }
}

impl std::error::Error for Refused {}

impl Refused {
    /// Whether `error` is a refusal that no gate made.
    pub fn is_from_origin(error: &anyhow::Error) -> bool {
        error.downcast_ref::<Self>().is_some_and(|refused| refused.reason.is_none())
    }

    pub fn new(status: u16, reason: Option<String>, body: &[u8]) -> Self {
        let json: Value = serde_json::from_slice(body).unwrap_or_default();
        let detail = ["/error/data/detail", "/error/message", "/detail"]
            .iter()
            .find_map(|at| json.pointer(at)?.as_str());
        let detail = detail.map_or_else(
            || String::from_utf8_lossy(body).chars().take(300).collect(),
            str::to_owned,
        );
        Self { status, reason, detail }
    }

    pub fn report(&self, out: Output) -> Verdict {
        out.print(&json!({ "ok": false, "status": self.status, "reason": self.reason, "detail": self.detail }), []);
        if !out.json {
            note(&labelled(RED, "refused", &self.to_string()));
        }
        Verdict::Refused
    }
}
