//! Reads what an operator asks for. Nothing is guessed: a misspelt name would widen a block.

use super::protocol::{Action, Scope};
use super::traffic_object::KEPT_MINUTES;
use crate::directory::agent_id;
use crate::jsonc::{self, Node, Problem};
use crate::text::fold;
use crate::{Reason, Refusal, Request};

const MAX_BODY_BYTES: usize = 4096;
const MAX_TOOL_BYTES: usize = 256;
const MAX_USER_BYTES: usize = 1024;
const MAX_SECONDS: u64 = 366 * 86_400;

pub(super) enum Order {
    Status {
        minutes: u64,
        until: u64,
    },
    /// With no `seconds`, a block lasts until it is undone.
    Change {
        action: Action,
        scope: Scope,
        seconds: Option<u64>,
    },
}

impl Order {
    pub fn read(request: &Request<'_>, now_ms: u64) -> Result<Self, Refusal> {
        match (request.method, request.target.path, request.target.query) {
            ("GET", "/_gate/status", query) => status(query, now_ms).ok_or_else(|| {
                Reason::RequestMalformed.because(
                    "The query may have minutes, from 1 to 10080, and until, in Unix milliseconds.",
                )
            }),
            ("POST", "/_gate/block", "") => change(Action::Block, &["agentId", "tool", "user", "seconds"], request),
            ("POST", "/_gate/unblock", "") => change(Action::Unblock, &["agentId", "tool", "user"], request),
            _ => Err(Reason::RequestMalformed.because(
                "The operator API has GET /_gate/status, and POST /_gate/block and /_gate/unblock, which take no query.",
            )),
        }
    }
}

pub(super) fn check_size(request: &Request<'_>) -> Result<(), Refusal> {
    if request.body_fault.is_some() || request.body.len() > MAX_BODY_BYTES {
        return Err(Reason::RequestTooLarge
            .because("An operator's request must arrive whole, with a body of at most 4 KiB."));
    }
    Ok(())
}

fn status(query: &str, now_ms: u64) -> Option<Order> {
    let (mut minutes, mut until) = (60, now_ms);
    for pair in query.split(['?', '&']).filter(|pair| !pair.is_empty()) {
        match pair.split_once('=')? {
            ("minutes", value) => minutes = value.parse().ok()?,
            ("until", value) => until = now_ms.min(value.parse().ok()?),
            _ => return None,
        }
    }
    (1..=KEPT_MINUTES).contains(&minutes).then_some(Order::Status { minutes, until })
}

fn change(action: Action, known: &[&str], request: &Request<'_>) -> Result<Order, Refusal> {
    let order = jsonc::parse(request.body, |top| {
        let fields = top.fields(known)?;
        let scope = Scope {
            agent_id: fields.read("agentId", agent_id)?,
            tool: fields.read("tool", tool)?,
            user: fields.read("user", user)?,
        };
        let seconds = fields.read("seconds", |node| node.whole(1, MAX_SECONDS))?;
        Ok(Order::Change { action, scope, seconds })
    });
    order.map_err(|problem| {
        Reason::RequestMalformed
            .because(format!("Nothing was changed: the body is wrong at {problem}."))
    })
}

fn user(node: Node<'_>) -> Result<String, Problem> {
    let id = node.text()?;
    if id.len() > MAX_USER_BYTES || id.trim().is_empty() {
        return Err(node.must_be("a user's id, of at most 1024 bytes"));
    }
    Ok(id.to_owned())
}

fn tool(node: Node<'_>) -> Result<String, Problem> {
    let name = node.text()?;
    if name.len() > MAX_TOOL_BYTES || fold(name).is_empty() {
        return Err(node.must_be("a tool's name or a pattern, of at most 256 bytes"));
    }
    Ok(name.to_owned())
}
