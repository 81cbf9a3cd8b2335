//! What the operator API answers and what the objects store: format version 1.
//!
//! The gate and the command share these types. Members are written in the order of the fields, and
//! times are Unix milliseconds. A field that is added needs `#[serde(default)]`, since the command
//! may be newer than the gate and the gate newer than a stored row.
//!
//! `C` is how a period's counts are held. The command reads them, as `Vec<Count>`. A week of them
//! can be megabytes, so the gate passes them on as JSON text.

use serde::{Deserialize, Serialize};

pub use super::scope::nearest_name;

/// Ends the `agentId` under which the calls of a page's agent are counted. No id has a comma.
pub const PAGE_AGENT: &str = ",page";
/// The `outcome` under which `doctor`'s requests are counted.
pub const PROBE: &str = "probe";
/// Stands in the counts for the names that have no row of their own.
pub const OTHERS: &str = "*";

/// The answer to `GET /_gate/status`.
#[derive(Deserialize, Serialize)]
#[serde(rename_all = "camelCase")]
pub struct Status<C = Vec<Count>> {
    pub now: u64,
    pub operator: String,
    pub mode: Mode,
    pub block_all: bool,
    pub denied_agents: Vec<String>,
    pub blocks: Vec<Block>,
    pub history: Vec<Change>,
    pub traffic: Option<Traffic<C>>,
    pub traffic_error: Option<String>,
    /// Absent unless the policy has `budgets`.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub spending: Option<Vec<Spent>>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub spending_error: Option<String>,
    /// These are apart from `blocks`, where a reader that knows nothing of users would take one
    /// for a block on everyone.
    #[serde(default)]
    pub user_blocks: Vec<Block>,
    #[serde(default)]
    pub user_history: Vec<Change>,
    /// Whether the operator who asked may only look.
    #[serde(default)]
    pub read_only: bool,
    #[serde(default)]
    pub policy: Option<PolicyOutline>,
    /// The rules that the policy in force has refused by, among `traffic`'s refusals.
    #[serde(default)]
    pub rules: Vec<RuleText>,
}

/// What an operator must know of the policy to tell what a block would do.
#[derive(Deserialize, Serialize)]
#[serde(rename_all = "camelCase")]
pub struct PolicyOutline {
    /// It changes with the file's text.
    pub stamp: u32,
    pub agents: Vec<String>,
    /// Names and patterns.
    pub tools: Vec<String>,
    pub admits_unlisted: bool,
    pub has_routes: bool,
    /// Whether any caller can have a user.
    pub has_users: bool,
    /// The agents of `session` entries, whose people go on when every agent is blocked.
    pub session_agents: Vec<String>,
}

/// One rule, as the policy has it.
#[derive(Deserialize, Serialize)]
pub struct RuleText {
    /// A JSON Pointer.
    pub rule: String,
    pub line: u64,
    /// `None` where it could hold a credential, or is not written out.
    pub text: Option<String>,
}

/// One budget of one agent. Each amount is written as `499.99 USD`.
#[derive(Deserialize, Serialize)]
#[serde(rename_all = "camelCase")]
pub struct Spent {
    /// `None` for the callers with no credential.
    pub agent_id: Option<String>,
    /// By all of the agent's users together, in the last period.
    pub spent: String,
    pub limit: String,
    /// `None` for a budget by user, whose limit holds for each user alone.
    pub left: Option<String>,
    pub per: String,
}

#[derive(Clone, Copy, Deserialize, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Mode {
    Enforce,
    Observe,
}

/// The answer to `POST /_gate/block` and `POST /_gate/unblock`.
#[derive(Default, Deserialize, Serialize)]
#[serde(rename_all = "camelCase")]
pub struct Changed {
    pub now: u64,
    pub operator: String,
    pub blocks: Vec<Block>,
    pub changed: bool,
    pub warning: Option<String>,
    #[serde(default)]
    pub user_blocks: Vec<Block>,
    /// The block with the same names that the change replaced or removed.
    #[serde(default)]
    pub replaced: Option<Block>,
}

/// What a block covers. With no name, it is every agent.
///
/// An `agentId` or a `tool` that is absent is an error: read as `null`, it would widen the block.
#[derive(Clone, Default, Deserialize, Serialize)]
#[serde(rename_all = "camelCase")]
pub struct Scope {
    #[serde(deserialize_with = "Option::deserialize")]
    pub agent_id: Option<String>,
    #[serde(deserialize_with = "Option::deserialize")]
    pub tool: Option<String>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub user: Option<String>,
}

#[derive(Clone, Deserialize, Serialize)]
pub struct Block {
    #[serde(flatten)]
    pub scope: Scope,
    pub by: String,
    pub at: u64,
    #[serde(deserialize_with = "Option::deserialize")]
    pub until: Option<u64>,
}

#[derive(Clone, Copy, Deserialize, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Action {
    Block,
    Unblock,
}

impl Action {
    /// The last segment of its path in the operator API.
    pub fn name(self) -> &'static str {
        match self {
            Self::Block => "block",
            Self::Unblock => "unblock",
        }
    }
}

/// One entry of the blocks' history.
#[derive(Deserialize, Serialize)]
pub struct Change {
    pub action: Action,
    #[serde(flatten)]
    pub block: Block,
}

#[derive(Deserialize, Serialize)]
#[serde(rename_all = "camelCase")]
pub struct Traffic<C = Vec<Count>> {
    pub from: u64,
    pub to: u64,
    pub step_ms: u64,
    pub periods: Vec<Period<C>>,
    pub refusals: Vec<RefusedRequest>,
    pub signers: Vec<UnlistedSigner>,
}

/// The minute or the hour that starts at `at`.
#[derive(Deserialize, Serialize)]
pub struct Period<C> {
    pub at: u64,
    pub counts: C,
}

/// The calls of one agent to one tool that ended alike. The gate writes it as a list, in this order.
#[derive(Clone, Deserialize, Serialize)]
#[serde(rename_all = "camelCase")]
pub struct Count {
    pub agent_id: Option<String>,
    pub tool: Option<String>,
    pub outcome: String,
    pub reason: Option<String>,
    pub calls: u64,
    pub total_ms: u64,
    pub max_ms: u64,
}

impl Count {
    /// Adds the calls of `other`, whatever its names.
    pub fn add(&mut self, other: &Self) {
        self.calls = self.calls.saturating_add(other.calls);
        self.total_ms = self.total_ms.saturating_add(other.total_ms);
        self.max_ms = self.max_ms.max(other.max_ms);
    }
}

/// A request that was refused, or that observe mode would have refused.
#[derive(Clone, Deserialize, Serialize)]
#[serde(rename_all = "camelCase")]
pub struct RefusedRequest {
    pub at: u64,
    pub agent_id: Option<String>,
    pub tool: Option<String>,
    pub outcome: String,
    pub reason: String,
    pub method: String,
    pub path: String,
    pub detail: Option<String>,
    #[serde(default)]
    pub request_id: Option<String>,
    #[serde(default)]
    pub rule: Option<String>,
    /// The stamp of the policy that `rule` points into.
    #[serde(default)]
    pub policy_stamp: u32,
    #[serde(default)]
    pub page_agent: bool,
    /// Whose share of the list it takes up.
    #[serde(default)]
    pub share: u64,
}

/// A signer who knocked, and whom the directory does not list.
#[derive(Deserialize, Serialize)]
pub struct UnlistedSigner {
    /// When it last knocked.
    pub at: u64,
    pub keyid: Option<String>,
    pub url: Option<String>,
    /// Whether its signature verified. If not, `keyid` and `url` are only what it claimed.
    pub verified: bool,
    pub requests: u64,
}
