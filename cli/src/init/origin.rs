//! What `init` learns from the origin.

use std::time::Duration;

use anyhow::{Result, bail};
use reqwest::Url;
use reqwest::header::{CONTENT_TYPE, HeaderMap, LOCATION};
use webmcp_gate::http::has_media_type;

use super::tools::{self, Tool};
use crate::http::{self, Failed, Outgoing, Refused};
use crate::mcp::{PostingTo, Session};

const TIMEOUT: Duration = Duration::from_secs(10);
/// A server can page for ever, so the whole talk has a deadline too.
const DEADLINE: Duration = Duration::from_secs(30);
const USUAL_PATHS: [&str; 5] = ["/mcp", "/", "/sse", "/mcp/sse", "/api/mcp"];

pub struct Origin {
    /// The value of `MCP_ORIGIN_URL`.
    pub url: Url,
    /// The path at which clients reach MCP on the gate.
    pub gate_path: String,
    pub tools: Vec<Tool>,
    /// Why the tools are not known.
    pub problem: Option<String>,
    /// For an origin that serves pages: the paths that must not be public with them.
    pub site_mcp_paths: Option<Vec<String>>,
    /// Why the gate cannot serve the pages that the origin has.
    pub pages_left_out: Option<&'static str>,
}

/// A path at which the origin speaks MCP, or may do so.
struct Endpoint {
    path: String,
    /// Where the HTTP+SSE transport posts its messages.
    message_path: Option<String>,
    tools: Result<Vec<Tool>, NoList>,
}

enum NoList {
    WantsLogin(u16),
    NotMcp(String),
    NoAnswer(String),
}

impl Origin {
    /// A URL with no path may be a site whose MCP endpoint is at one of the usual paths.
    pub async fn ask(given: &Url, headers: &HeaderMap) -> Result<Self> {
        let mut url = given.clone();
        url.set_fragment(None);
        let given_page = page_status(&url, headers).await;
        let is_given_a_page = matches!(given_page, Some(200..300));
        let page = if is_given_a_page || url.path() == "/" {
            given_page
        } else {
            page_status(&at(&url, "/"), headers).await
        };
        let has_pages = matches!(page, Some(200..300));
        let mut endpoint = find_endpoint(&url, headers, has_pages).await;
        if is_given_a_page && url.path() != "/" && endpoint.is_not_mcp() {
            url = at(&url, "/");
            endpoint = find_endpoint(&url, headers, has_pages).await;
        }
        let is_found = endpoint.tools.is_ok();
        let pages_left_out = if matches!(page, Some(401 | 403)) {
            Some("they want a login. For a site, run init again with one in -H")
        } else if !has_pages {
            None
        } else if url.query().is_some() {
            Some("a query in MCP_ORIGIN_URL needs a path, which every request then goes to")
        } else {
            (is_found && endpoint.path == "/").then_some("its MCP endpoint is / itself")
        };
        let is_site = has_pages && pages_left_out.is_none();
        let is_older = endpoint.message_path.is_some()
            || (!is_found && url.path().trim_end_matches('/').ends_with("/sse"));
        if is_older && url.query().is_some() {
            bail!(
                "--origin has a query, and the gate cannot add one for a server that speaks HTTP+SSE. Name the server's Streamable HTTP endpoint, often /mcp. Or leave the query out, and have each client put it in the gate's URL"
            );
        }

        let site_mcp_paths =
            if is_site { Some(mcp_paths(&url, headers, &endpoint).await) } else { None };
        let gate_path = match &site_mcp_paths {
            Some(paths) => paths.first().cloned().unwrap_or_default(),
            None if is_older => endpoint.path.clone(),
            None => "/mcp".to_owned(),
        };
        // With a path in MCP_ORIGIN_URL, the gate leads to that endpoint alone. HTTP+SSE needs two.
        if is_site || is_older {
            url.set_path("/");
        } else if is_found {
            url.set_path(&endpoint.path);
        }
        let (tools, problem) = match endpoint.tools {
            Ok(tools) => (tools, None),
            Err(why) => (Vec::new(), Some(why.explain(is_site))),
        };
        Ok(Self { url, gate_path, tools, problem, site_mcp_paths, pages_left_out })
    }
}

impl NoList {
    fn explain(self, is_site: bool) -> String {
        match self {
            Self::WantsLogin(status) => format!(
                "it wants a login ({status}); init can send one with -H 'Authorization: Bearer TOKEN'"
            ),
            Self::NotMcp(_) if is_site => "no MCP server was found on the site. If it has one, add its path to mcpPaths, since every other path is public".to_owned(),
            Self::NotMcp(why) | Self::NoAnswer(why) => why,
        }
    }
}

impl Endpoint {
    async fn ask(origin: &Url, path: &str, headers: &HeaderMap) -> Self {
        let mut url = origin.clone();
        url.set_path(path);
        let mut message_path = None;
        let list = async {
            let mut session = Session::open(&url, headers.clone(), None, TIMEOUT).await?;
            let tools = session.all_tools().await;
            message_path = session.message_path().map(without_session_id);
            session.close().await;
            tools
        };
        let listed = tokio::time::timeout(DEADLINE, list).await;
        let tools = listed.map_err(anyhow::Error::from).flatten().map_err(|error| {
            if let Some(PostingTo(path)) = error.downcast_ref() {
                message_path = Some(without_session_id(path));
            }
            match (error.downcast_ref::<Refused>(), error.downcast_ref::<Failed>()) {
                (Some(&Refused { status: status @ (401 | 403), .. }), _) => {
                    NoList::WantsLogin(status)
                }
                (Some(Refused { status: ..429 | 501, .. }), _) | (_, Some(Failed::NotMcp)) => {
                    NoList::NotMcp(format!("{error:#}"))
                }
                _ => NoList::NoAnswer(format!("{error:#}")),
            }
        });
        Self { path: path.to_owned(), message_path, tools: tools.map(|it| tools::read(&it)) }
    }

    fn is_not_mcp(&self) -> bool {
        matches!(self.tools, Err(NoList::NotMcp(_))) && self.message_path.is_none()
    }

    /// A stream that could not be opened did not say where it takes messages, so the SDKs' usual
    /// paths stand in.
    fn paths(&self) -> Vec<&str> {
        let is_stream = self.path.trim_end_matches('/').ends_with("/sse");
        match &self.message_path {
            Some(messages) => vec![&self.path, messages],
            None if is_stream && self.tools.is_err() => vec![&self.path, "/messages", "/message"],
            None => vec![&self.path],
        }
    }
}

async fn find_endpoint(url: &Url, headers: &HeaderMap, has_pages: bool) -> Endpoint {
    if url.path() != "/" {
        return Endpoint::ask(url, url.path(), headers).await;
    }
    let [first, others @ ..] = USUAL_PATHS;
    let first = Endpoint::ask(url, first, headers).await;
    if first.is_not_mcp() {
        for path in others {
            let other = Endpoint::ask(url, path, headers).await;
            // A site's guard against forged forms may refuse a POST to its home page.
            let is_home_page = has_pages && path == "/" && other.tools.is_err();
            if !other.is_not_mcp() && !is_home_page {
                return other;
            }
        }
    }
    first
}

/// A second endpoint that was left out would be public, and so a way around the gate. So a path is
/// named unless it is clearly no endpoint, and the one that was given always is.
async fn mcp_paths(url: &Url, headers: &HeaderMap, found: &Endpoint) -> Vec<String> {
    let mut others = Vec::new();
    for path in USUAL_PATHS.into_iter().filter(|path| ![found.path.as_str(), "/"].contains(path)) {
        others.push(Endpoint::ask(url, path, headers).await);
    }
    let endpoints = [found].into_iter().chain(others.iter().filter(|it| !it.is_not_mcp()));
    let mut paths: Vec<String> = Vec::new();
    for path in
        endpoints.flat_map(Endpoint::paths).chain(["/mcp"]).map(|path| path.trim_end_matches('/'))
    {
        if !path.is_empty() && !paths.iter().any(|known| known == path) {
            paths.push(path.to_owned());
        }
    }
    paths
}

/// Some servers put the session's id in the path, where the policy needs a wildcard.
fn without_session_id(path: &str) -> String {
    let segments = path.split('/').map(|segment| if segment.len() < 16 { segment } else { "*" });
    segments.collect::<Vec<_>>().join("/")
}

fn at(origin: &Url, path: &str) -> Url {
    let mut url = origin.clone();
    url.set_path(path);
    url.set_query(None);
    url
}

/// The status of the HTML there, if it is HTML. Many an MCP server redirects to its manual on
/// another host, so only a redirect within the origin is followed.
async fn page_status(url: &Url, headers: &HeaderMap) -> Option<u16> {
    let (client, mut request) = (http::client().ok()?, Outgoing::get(url.clone(), "text/html"));
    request.headers.extend(headers.clone());
    for _ in 0..5 {
        let sent = tokio::time::timeout(TIMEOUT, request.clone().send(&client, None));
        let reply = sent.await.ok()?.ok()?;
        let header = |name| reply.headers().get(name).and_then(|value| value.to_str().ok());
        match header(LOCATION).and_then(|location| request.url.join(location).ok()) {
            Some(to) if to.origin() == url.origin() => request.url = to,
            _ => {
                let is_html = has_media_type(header(CONTENT_TYPE)?, "text/html");
                return is_html.then_some(reply.status().as_u16());
            }
        }
    }
    None
}
