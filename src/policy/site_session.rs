//! A directory entry's `session`: where a site keeps its own sign-in, and whom to ask about it.

use super::fields;
use super::pointer::Pointer;
use crate::jsonc::{Node, Problem};
use crate::routing::overrides::{header_starts_with, is_proxy_header};

/// Where a visitor's request carries its session.
#[derive(Debug)]
pub(crate) enum Carrier {
    Cookie(String),
    Header(String),
}

#[derive(Debug)]
pub(crate) struct SiteSession {
    pub agent: String,
    pub carrier: Carrier,
    /// The origin's path that says who is signed in.
    pub path: String,
    /// Where its answer has the user's id.
    pub user: Pointer,
}

impl SiteSession {
    pub(super) fn read(node: Node<'_>, agent: &str) -> Result<Self, Problem> {
        let fields = node.fields(fields::SESSION)?;
        let carrier = match (fields.get("cookie"), fields.get("header")) {
            (Some(cookie), None) => Carrier::Cookie(name(cookie, "sid")?),
            (None, Some(header)) => Carrier::Header(header_name(header)?),
            _ => return Err(node.problem("a session needs either cookie or header")),
        };
        Ok(Self {
            agent: agent.to_owned(),
            carrier,
            path: fields.need("path")?.url_path()?,
            user: Pointer::read(fields.need("user")?, false)?,
        })
    }

    /// Whether it travels where a token or an API key can.
    pub fn is_in_authorization(&self) -> bool {
        matches!(&self.carrier, Carrier::Header(name) if name == "authorization")
    }
}

/// A token, in the sense of RFC 9110.
fn name(node: Node<'_>, example: &str) -> Result<String, Problem> {
    let name = node.text()?;
    let is_allowed = |byte: u8| byte.is_ascii_alphanumeric() || b"!#$%&'+-.^_`|~".contains(&byte);
    if !name.bytes().all(is_allowed) || !name.bytes().any(|byte| byte.is_ascii_alphanumeric()) {
        return Err(node.must_be(&format!("one whole name with no value, such as \"{example}\"")));
    }
    Ok(name.to_owned())
}

fn header_name(node: Node<'_>) -> Result<String, Problem> {
    let name = name(node, "X-Session")?.to_ascii_lowercase();
    if name == "cookie" {
        return Err(node.problem("for a cookie, write \"cookie\" with its name in place of header"));
    }
    if header_starts_with(&name, "gate-") || is_proxy_header(&name) {
        return Err(node.problem("the gate keeps this header from the origin; use another"));
    }
    Ok(name)
}
