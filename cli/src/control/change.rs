//! Makes one change to the blocks, and finds out what became of it, even if its reply is lost.

use std::time::Instant;

use anyhow::Result;
use reqwest::Method;
use serde::{Deserialize, Serialize};
use webmcp_gate::Reason;
use webmcp_gate::control::protocol::{Action, Block, Changed, Scope, Status};

use super::gate::{Gate, NoAnswer, Reply};
use super::questions::{Question, SEEN_WITHIN_MINUTES, questions};
use super::stops::{Stop, stops, with_wildcards};
use crate::http::{Failed, Refused};

/// How far the clocks of a gate and its ledger may differ.
const CLOCK_SLACK_MS: u64 = 2000;

/// The body of a request to block or unblock.
#[derive(Default, Deserialize, Serialize)]
#[serde(rename_all = "camelCase")]
pub struct Order {
    #[serde(skip_serializing_if = "Option::is_none")]
    pub agent_id: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub tool: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub user: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub seconds: Option<u64>,
}

impl Order {
    pub fn scope(&self) -> Scope {
        Scope { agent_id: self.agent_id.clone(), tool: self.tool.clone(), user: self.user.clone() }
    }
}

#[derive(Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Outcome {
    Done,
    Unknown,
}

#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
pub struct Applied {
    pub outcome: Outcome,
    /// Its `blocks` have the users' among them.
    #[serde(flatten)]
    pub answer: Changed,
    /// What still stops all that was unblocked.
    pub still_stopped_by: Vec<Stop>,
    /// The gate's own word that it does not know what became of the change.
    #[serde(skip)]
    pub refusal: Option<Refused>,
}

#[derive(Serialize)]
pub struct Checked {
    pub questions: Vec<Question>,
}

impl Gate {
    /// What to ask the operator about this block. It changes nothing.
    pub async fn check(&self, body: Vec<u8>) -> Result<Reply<Checked>> {
        let scope = serde_json::from_slice::<Order>(&body)?.scope();
        let status = self.status(SEEN_WITHIN_MINUTES).await?;
        Ok(status.map(|status| Checked { questions: questions(&status, &scope) }))
    }

    /// An error or a refusal means that nothing was changed.
    pub async fn change(&self, action: Action, body: Vec<u8>) -> Result<Reply<Applied>> {
        // The gate refuses a body that is wrong, and says why.
        let order = serde_json::from_slice::<Order>(&body).ok();
        let sent = Instant::now();
        let (why, refusal) = match self.ask::<Changed>(Method::POST, action.name(), body).await {
            Ok(Ok(answer)) => return Ok(Ok(self.applied(action, order, answer).await)),
            Ok(Err(refused))
                if refused.reason.as_deref() == Some(Reason::StoreUnavailable.code()) =>
            {
                (refused.detail.trim_end_matches('.').to_owned(), Some(refused))
            }
            Ok(Err(refused)) => return Ok(Err(refused)),
            Err(NoAnswer::Lost(why)) => (why, None),
            Err(not_asked) => return Err(not_asked.into_error()),
        };
        let (Some(order), Ok(Ok(status))) = (order, self.status(1).await) else {
            return Ok(Ok(Applied::unknown(action, &why, refusal)));
        };
        let since = status.now.saturating_sub(sent.elapsed().as_millis() as u64 + CLOCK_SLACK_MS);
        match (as_found(&status, action, &order, since), refusal) {
            (Some(answer), _) => Ok(Ok(Applied::done(action, &order, answer, Some(&status)))),
            (None, Some(refused)) => Ok(Err(refused)),
            (None, None) => {
                Err(Failed::Because(format!("{why}. Nothing was changed; try again")).into())
            }
        }
    }

    async fn applied(&self, action: Action, order: Option<Order>, mut answer: Changed) -> Applied {
        answer.blocks.append(&mut answer.user_blocks);
        answer.blocks.sort_by_key(|block| block.at);
        // Only the status shows the variables. The change stands even if that cannot be read.
        let status = match action {
            Action::Block => None,
            Action::Unblock => self.status(1).await.ok().and_then(Result::ok),
        };
        Applied::done(action, &order.unwrap_or_default(), answer, status.as_ref())
    }
}

impl Applied {
    fn done(action: Action, order: &Order, answer: Changed, status: Option<&Status>) -> Self {
        let scope = with_wildcards(&order.scope());
        let still_stopped_by = match (action, status) {
            (Action::Block, _) => Vec::new(),
            (Action::Unblock, Some(status)) => stops(status, &scope, false),
            (Action::Unblock, None) => (answer.blocks.iter())
                .filter(|block| block.scope.covers(&scope))
                .map(|block| Stop::Block { block: block.clone() })
                .collect(),
        };
        Self { outcome: Outcome::Done, answer, still_stopped_by, refusal: None }
    }

    fn unknown(action: Action, why: &str, refusal: Option<Refused>) -> Self {
        let warning = format!(
            "The {} may or may not have taken effect: {why}. It is safe to send again.",
            action.name()
        );
        let answer = Changed { warning: Some(warning), ..Changed::default() };
        Self { outcome: Outcome::Unknown, answer, still_stopped_by: Vec::new(), refusal }
    }
}

/// The answer that was lost, if the history shows that the change was made at `since` or later.
fn as_found(status: &Status, action: Action, order: &Order, since: u64) -> Option<Changed> {
    let scope = order.scope();
    let mut changes = status.history.iter().rev().filter(|it| it.block.scope.is_same(&scope));
    let made = changes.next().filter(|change| {
        let Block { by, at, until, .. } = &change.block;
        let seconds = until.map(|until| until.saturating_sub(*at) / 1000);
        (change.action, by, seconds) == (action, &status.operator, order.seconds) && *at >= since
    });
    let is_blocked = status.blocks.iter().any(|block| block.scope.is_same(&scope));
    if made.is_none() && (action == Action::Block || is_blocked) {
        return None;
    }
    let replaced = made.zip(changes.next()).filter(|(made, before)| {
        before.action == Action::Block && before.block.until.is_none_or(|end| made.block.at < end)
    });
    Some(Changed {
        now: status.now,
        operator: status.operator.clone(),
        blocks: status.blocks.clone(),
        changed: made.is_some(),
        replaced: replaced.map(|(_, before)| before.block.clone()),
        ..Changed::default()
    })
}
