//! What a gate asks the two objects, and what they answer: format version 1.

use serde::{Deserialize, Serialize};
use serde_json::value::RawValue;

use super::counts::Counts;
use super::protocol::{Block, Change, Period, RefusedRequest, Scope, Traffic, UnlistedSigner};

#[derive(Deserialize, Serialize)]
#[serde(tag = "control", rename_all = "lowercase")]
pub(super) enum Question {
    /// Answered with [`BlockList`].
    Blocks,
    /// Answered with [`BlockHistory`].
    History,
    /// Answered with [`BlocksAfterChange`], as is `Unblock`.
    Block(ChangeRequest),
    Unblock(ChangeRequest),
    /// The same for a scope with a user. An object that knows nothing of users must fail on these,
    /// and not block or unblock everyone.
    BlockUser(ChangeRequest),
    UnblockUser(ChangeRequest),
    /// Answered with [`Reported`].
    Report(Report),
    /// Answered with [`StoredTraffic`].
    Traffic {
        minutes: u64,
        until: u64,
    },
}

impl Question {
    /// The object that answers it. Counts have their own, so a flood of them cannot delay a block.
    pub fn object(&self) -> &'static str {
        match self {
            Self::Report(_) | Self::Traffic { .. } => "control:v1:traffic",
            _ => "control:v1:blocks",
        }
    }
}

/// Whether this text is a question for [`answer`](super::answer).
pub fn is_question(text: &str) -> bool {
    text.starts_with("{\"control\":")
}

#[derive(Deserialize, Serialize)]
pub(super) struct ChangeRequest {
    #[serde(flatten)]
    pub scope: Scope,
    pub by: String,
    /// How long a block lasts. With 0, it lasts until it is undone.
    pub ms: u64,
}

/// What one isolate has seen since its last report.
#[derive(Default, Deserialize, Serialize)]
pub(super) struct Report {
    pub minutes: Vec<Period<Counts>>,
    pub refusals: Vec<RefusedRequest>,
    pub signers: Vec<UnlistedSigner>,
}

/// In each answer, users' blocks are in a list that a gate which knows nothing of users passes over.
#[derive(Deserialize, Serialize)]
#[serde(rename_all = "camelCase")]
pub(super) struct BlockList {
    pub blocks: Vec<Block>,
    #[serde(default)]
    pub user_blocks: Vec<Block>,
}

#[derive(Deserialize, Serialize)]
#[serde(rename_all = "camelCase")]
pub(super) struct BlockHistory {
    pub blocks: Vec<Block>,
    pub history: Vec<Change>,
    #[serde(default)]
    pub user_blocks: Vec<Block>,
    #[serde(default)]
    pub user_history: Vec<Change>,
}

#[derive(Deserialize, Serialize)]
#[serde(rename_all = "camelCase")]
pub(super) struct BlocksAfterChange {
    pub changed: bool,
    pub blocks: Vec<Block>,
    #[serde(default)]
    pub user_blocks: Vec<Block>,
    #[serde(default)]
    pub replaced: Option<Block>,
}

#[derive(Deserialize, Serialize)]
pub(super) struct Reported {}

/// Traffic whose counts are the text that was stored.
pub(super) type StoredTraffic = Traffic<Box<RawValue>>;
