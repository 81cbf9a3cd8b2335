//! What `init` learns from the origin.

use std::collections::BTreeMap;
use std::time::Duration;

use anyhow::Result;
use reqwest::Url;
use reqwest::header::HeaderMap;
use serde_json::Value;

use crate::http::{Failed, Refused};
use crate::mcp::Session;

const TIMEOUT: Duration = Duration::from_secs(10);
/// A server can page for ever, so the whole talk has a deadline too.
const DEADLINE: Duration = Duration::from_secs(30);

pub struct Tool {
    pub name: String,
    pub description: String,
    pub is_read_only: bool,
}

impl Tool {
    /// Whether a policy can name it. In any other name, `*` would be a wildcard, or a character
    /// could hide from whoever reads the policy.
    pub fn has_plain_name(&self) -> bool {
        (1..=128).contains(&self.name.len())
            && self
                .name
                .bytes()
                .all(|byte| byte.is_ascii_alphanumeric() || b"_-./:".contains(&byte))
    }

    pub fn is_allowed(&self) -> bool {
        self.is_read_only && self.has_plain_name()
    }
}

pub struct Origin {
    /// The value of `MCP_ORIGIN_URL`.
    pub url: Url,
    /// The path at which clients reach MCP on the gate.
    pub gate_path: String,
    pub tools: Vec<Tool>,
    /// Why the tools are not known.
    pub problem: Option<String>,
}

impl Origin {
    /// A URL with no path may be a site whose MCP endpoint is at one of the usual paths.
    pub async fn ask(given: &Url, headers: &HeaderMap) -> Self {
        let mut given = given.clone();
        given.set_fragment(None);
        let paths = if given.path() == "/" {
            vec!["/mcp", "/", "/sse", "/mcp/sse"]
        } else {
            vec![given.path()]
        };
        let mut problem = None;
        for path in paths {
            let mut url = given.clone();
            url.set_path(path);
            let listed = tokio::time::timeout(DEADLINE, list(&url, headers)).await;
            let error = match listed.map_err(anyhow::Error::from).flatten() {
                Ok((tools, is_older)) => return Self::at(url, is_older, read_tools(&tools), None),
                Err(error) => error,
            };
            let status = error.downcast_ref::<Refused>().map(|refused| refused.status);
            if let Some(status @ (401 | 403)) = status {
                problem = Some(format!(
                    "it wants a login ({status}); init can send one with -H 'Authorization: Bearer TOKEN'"
                ));
                break;
            }
            problem.get_or_insert_with(|| format!("{error:#}"));
            if status.is_none() && !matches!(error.downcast_ref(), Some(Failed::NotMcp)) {
                break;
            }
        }
        let is_older = given.path().trim_end_matches('/').ends_with("/sse");
        Self::at(given, is_older, Vec::new(), problem)
    }

    /// With a path in `MCP_ORIGIN_URL`, the gate leads to that endpoint alone. HTTP+SSE needs two.
    fn at(mut url: Url, is_older: bool, tools: Vec<Tool>, problem: Option<String>) -> Self {
        let mut gate_path = "/mcp".to_owned();
        if is_older {
            gate_path = url.path().to_owned();
            url.set_path("/");
            url.set_query(None);
        }
        Self { url, gate_path, tools, problem }
    }
}

async fn list(url: &Url, headers: &HeaderMap) -> Result<(Vec<Value>, bool)> {
    let mut session = Session::open(url, headers.clone(), None, TIMEOUT).await?;
    let (tools, is_older) = (session.all_tools().await, session.uses_older_transport());
    session.close().await;
    Ok((tools?, is_older))
}

/// A name that is listed twice is read-only only if both say so.
fn read_tools(listed: &[Value]) -> Vec<Tool> {
    let mut tools = BTreeMap::new();
    for entry in listed {
        let Some(name) = entry["name"].as_str() else { continue };
        let description = entry["description"].as_str().unwrap_or_default().to_owned();
        let tool = Tool { name: name.to_owned(), description, is_read_only: true };
        tools.entry(name).or_insert(tool).is_read_only &=
            entry["annotations"]["readOnlyHint"] == true;
    }
    tools.into_values().collect()
}
