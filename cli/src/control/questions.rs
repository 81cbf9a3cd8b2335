//! What to ask an operator whose block would stop far more, or far less, than was probably meant.

use std::collections::BTreeSet;

use serde::Serialize;
use webmcp_gate::control::protocol::{Count, OTHERS, Scope, Status, nearest_name};
use webmcp_gate::text::quote;

use super::stops::{effect_on_people, shuts_out};
use super::sums::rows;
use super::words::ANONYMOUS;

/// How far back a name must have been seen, unless the policy has it.
pub const SEEN_WITHIN_MINUTES: u64 = 24 * 60;
const LIST_MARKS: [char; 4] = [',', ';', '|', '\u{ff0c}'];
const THUMBPRINT_CHARS: usize = 43;

#[derive(Clone, Copy, PartialEq, Eq, Serialize)]
#[serde(rename_all = "camelCase")]
pub enum Kind {
    Everyone,
    People,
    List,
    UnknownTool,
    UnknownAgent,
    UserPattern,
    NoUsers,
}

#[derive(Serialize)]
pub struct Question {
    pub kind: Kind,
    pub text: String,
    /// What was probably meant.
    pub instead: Vec<Scope>,
}

impl Question {
    fn new(kind: Kind, text: impl Into<String>) -> Self {
        Self { kind, text: text.into(), instead: Vec::new() }
    }

    fn suggesting(mut self, meant: Option<&str>, scope_with: impl Fn(&str) -> Scope) -> Self {
        if let Some(name) = meant {
            self.text += &format!(" Did you mean {}?", quote(name));
            self.instead.push(scope_with(name));
        }
        self
    }
}

pub fn questions(status: &Status, scope: &Scope) -> Vec<Question> {
    let mut questions = Vec::new();
    if let Some(whom) = shuts_out(scope) {
        questions.push(Question::new(Kind::Everyone, format!("This refuses {whom}.")));
        let people = effect_on_people(status.policy.as_ref(), scope);
        questions.extend(people.map(|effect| Question::new(Kind::People, effect)));
    } else {
        questions.extend(about_tool(status, scope).into_iter().chain(about_agent(status, scope)));
    }
    if scope.user.as_ref().is_some_and(|user| user.contains('*')) {
        let text = "A user's id is no pattern, so this stops only a user whose id has that very *.";
        questions.push(Question::new(Kind::UserPattern, text));
    }
    if scope.user.is_some() && status.policy.as_ref().is_some_and(|policy| !policy.has_users) {
        let text = "The policy has no oauth and no session entry, so no caller has a user, and this stops nobody yet.";
        questions.push(Question::new(Kind::NoUsers, text));
    }
    questions
}

/// Whether a tool's name could be several, which only the gate's own names can settle.
pub fn may_be_a_list(tool: &str) -> bool {
    tool.trim().contains(is_separator)
}

fn is_separator(c: char) -> bool {
    c.is_whitespace() || LIST_MARKS.contains(&c)
}

/// The names that the policy has, and those that were counted.
fn known(
    status: &Status,
    listed: &[String],
    name: fn(Count) -> Option<String>,
) -> BTreeSet<String> {
    let periods = status.traffic.iter().flat_map(|traffic| &traffic.periods);
    let seen = periods.flat_map(rows).filter_map(|row| name(row.count));
    seen.chain(listed.iter().cloned()).filter(|name| name != OTHERS).collect()
}

fn nearest<'a>(name: &str, known: &'a BTreeSet<String>) -> Option<&'a str> {
    nearest_name(name, known.iter().map(String::as_str).filter(|name| !name.contains('*')))
}

fn about_tool(status: &Status, scope: &Scope) -> Option<Question> {
    let tool = scope.tool.as_deref()?;
    let with_tool = |tool: &str| Scope { tool: Some(tool.to_owned()), ..scope.clone() };
    let listed = status.policy.as_ref().map_or(&[][..], |policy| &policy.tools);
    let known = known(status, listed, |count| count.tool);
    let is_known = |tool: &str| {
        tool == "*" || known.iter().any(|name| with_tool(tool).covers(&with_tool(name)))
    };
    if is_known(tool) {
        return None;
    }
    let parts = tool.split(is_separator).map(|part| part.trim_matches(['"', '\'', '[', ']']));
    let parts: Vec<_> = parts.filter(|part| !part.is_empty()).collect();
    if parts.len() > 1 && (tool.contains(LIST_MARKS) || parts.iter().any(|part| is_known(part))) {
        let text = format!(
            "{} would be taken for the name of one tool, and stop nothing. Block each tool by itself.",
            quote(tool)
        );
        return Some(Question {
            kind: Kind::List,
            text,
            instead: parts.into_iter().map(with_tool).collect(),
        });
    }
    let text = format!(
        "No tool {} is in the policy or was called in the last day, so this may stop nothing.",
        quote(tool)
    );
    Some(Question::new(Kind::UnknownTool, text).suggesting(nearest(tool, &known), with_tool))
}

fn about_agent(status: &Status, scope: &Scope) -> Option<Question> {
    let (agent, policy) = (scope.agent_id.as_deref()?, status.policy.as_ref()?);
    let with_agent = |agent: &str| Scope { agent_id: Some(agent.to_owned()), ..scope.clone() };
    let known = known(status, &policy.agents, |count| count.agent_id);
    let is_thumbprint =
        agent.trim_end_matches('=').len() == THUMBPRINT_CHARS && !agent.contains('.');
    if agent == "*" || is_thumbprint || known.iter().any(|name| scope.covers(&with_agent(name))) {
        return None;
    }
    let text = if agent.trim().eq_ignore_ascii_case(ANONYMOUS) {
        "An anonymous caller has no id, so this does not stop one. Block the tool, or every agent."
            .to_owned()
    } else if policy.admits_unlisted {
        format!(
            "No agent {} is in the policy or called in the last day, so this may stop nobody.",
            quote(agent)
        )
    } else {
        format!("The directory has no agent {}, so this stops nobody yet.", quote(agent))
    };
    Some(Question::new(Kind::UnknownAgent, text).suggesting(nearest(agent, &known), with_agent))
}
