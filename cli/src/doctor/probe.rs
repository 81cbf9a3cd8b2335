//! Asks a URL for its tools, and says who answered.

use std::time::Duration;

use reqwest::Url;
use reqwest::header::HeaderMap;
use webmcp_gate::Signer;

use crate::http::{Failed, Refused};
use crate::mcp::Session;

pub const TIMEOUT: Duration = Duration::from_secs(10);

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

pub async fn ask(url: &Url, headers: HeaderMap, signer: Option<&Signer>) -> Answer {
    let list = async {
        let mut session = Session::open(url, headers, signer, TIMEOUT).await?;
        let tools = session.all_tools().await;
        session.close().await;
        tools
    };
    match list.await.map_err(anyhow::Error::downcast::<Refused>) {
        Ok(tools) => Answer::Tools(tools.len()),
        Err(Ok(refused)) if refused.reason.is_some() => Answer::Gate(refused),
        Err(Ok(refused)) => Answer::Other(refused),
        Err(Err(error)) if matches!(error.downcast_ref(), Some(Failed::NotMcp)) => Answer::NotMcp,
        Err(Err(error)) => Answer::Silence(format!("{error:#}")),
    }
}
