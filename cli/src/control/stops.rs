//! What the blocks and the switches stop at this moment.

use serde::Serialize;
use webmcp_gate::control::protocol::{Block, Mode, PolicyOutline, Scope, Status};

use super::words::describe;

/// One thing that stops a caller or a tool.
#[derive(Serialize)]
#[serde(tag = "rule")]
pub enum Stop {
    #[serde(rename = "BLOCK_ALL")]
    BlockAll,
    #[serde(rename = "DENY_AGENTS")]
    DenyAgents,
    #[serde(rename = "block")]
    Block { block: Block },
}

impl Stop {
    pub fn name(&self) -> String {
        match self {
            Self::BlockAll => "BLOCK_ALL".to_owned(),
            Self::DenyAgents => "DENY_AGENTS".to_owned(),
            Self::Block { block } => format!("the block on {}", describe(&block.scope)),
        }
    }
}

/// All that stops the whole of `scope`. Closing the gate spares the people of a `session` entry,
/// but not their page's agent.
pub fn stops(status: &Status, scope: &Scope, is_page_agent: bool) -> Vec<Stop> {
    let people = status.policy.iter().flat_map(|policy| &policy.session_agents);
    let is_spared =
        !is_page_agent && people.into_iter().any(|id| Some(id) == scope.agent_id.as_ref());
    let blocks = status.blocks.iter().filter(|block| block.scope.covers(scope));
    let blocks = blocks.filter(|block| !(is_spared && block.scope.is_everyone()));
    let denies = |pattern: &String| {
        Scope { agent_id: Some(pattern.clone()), ..Scope::default() }.covers(scope)
    };
    ((status.block_all && !is_spared).then_some(Stop::BlockAll).into_iter())
        .chain(status.denied_agents.iter().any(denies).then_some(Stop::DenyAgents))
        .chain(blocks.map(|block| Stop::Block { block: block.clone() }))
        .collect()
}

/// `scope` with `*` for each name that it lacks, so that a block on `*` covers it too.
pub fn with_wildcards(scope: &Scope) -> Scope {
    let or_any = |name: &Option<String>| Some(name.as_deref().unwrap_or("*").to_owned());
    Scope { agent_id: or_any(&scope.agent_id), tool: or_any(&scope.tool), user: scope.user.clone() }
}

/// Whom or what a block on `scope` refuses, if it leaves no agent a tool to call.
pub fn shuts_out(scope: &Scope) -> Option<&'static str> {
    scope.covers(&with_wildcards(&Scope::default())).then_some(
        match (&scope.agent_id, &scope.tool) {
            (None, None) => "every agent",
            (Some(_), None) => "every agent that has an id",
            (None, Some(_)) => "every tool",
            (Some(_), Some(_)) => "every tool to every agent that has an id",
        },
    )
}

/// What a block that [`shuts_out`] all agents does to the people who use the site.
pub fn effect_on_people(policy: Option<&PolicyOutline>, scope: &Scope) -> Option<&'static str> {
    let has_sessions = !policy.filter(|policy| policy.has_routes)?.session_agents.is_empty();
    match (has_sessions, scope.is_everyone()) {
        (true, true) => Some(
            "Signed-in people go on using routes. Their page's agent is stopped, and so are visitors who have not signed in.",
        ),
        (true, false) => Some(
            "Signed-in people's clicks on routes stop too. A block on every agent, with no names, spares them.",
        ),
        (false, _) if scope.agent_id.is_none() => Some(
            "People's clicks on routes stop too: with no session entry in the directory, the gate cannot tell a person from an agent.",
        ),
        (false, _) => None,
    }
}

#[derive(Clone, Copy, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Openness {
    Open,
    Limited,
    Observing,
    Closed,
}

/// The gate's state in a word, and in words that follow its name.
#[derive(Serialize)]
pub struct State {
    pub name: Openness,
    pub text: String,
    pub people: Option<&'static str>,
}

impl State {
    pub fn of(status: &Status) -> Self {
        let denied = (status.denied_agents.iter()).map(|id| {
            (
                Scope { agent_id: Some(id.clone()), ..Scope::default() },
                "DENY_AGENTS has *".to_owned(),
            )
        });
        let blocked = status.blocks.iter().map(|Block { scope, .. }| {
            let what = if scope.is_everyone() { "them all".to_owned() } else { describe(scope) };
            (scope.clone(), format!("an operator has blocked {what}"))
        });
        let switched_off =
            status.block_all.then(|| (Scope::default(), "BLOCK_ALL is on".to_owned()));
        let closing: Vec<_> = (switched_off.into_iter().chain(blocked).chain(denied))
            .filter_map(|(scope, cause)| Some((shuts_out(&scope)?, scope, cause)))
            .collect();
        if let Some((whom, _, cause)) =
            closing.iter().min_by_key(|(_, scope, _)| !scope.is_everyone())
        {
            // A block that stops people counts for more than one beside it that spares them.
            let effects = closing.iter().filter_map(|(_, scope, _)| {
                Some((scope.is_everyone(), effect_on_people(status.policy.as_ref(), scope)?))
            });
            let people = effects.min().map(|(_, effect)| effect);
            return Self {
                name: Openness::Closed,
                text: format!("refuses {whom}, since {cause}"),
                people,
            };
        }
        let (name, text) = if status.mode == Mode::Observe {
            (Openness::Observing, "is in observe mode, and refuses only what is blocked")
        } else if !status.blocks.is_empty() {
            (Openness::Limited, "follows its policy, less these blocks")
        } else if !status.denied_agents.is_empty() {
            (Openness::Limited, "follows its policy, less the agents in DENY_AGENTS")
        } else {
            (Openness::Open, "follows its policy, and nothing is blocked")
        };
        Self { name, text: text.to_owned(), people: None }
    }
}
