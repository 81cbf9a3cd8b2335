//! The operator API, under `/_gate/`.

use serde_json::value::RawValue;

use super::block_object::MAX_BLOCKS;
use super::blocks::Blocks;
use super::controls::Controls;
use super::encoding::encode;
use super::order::{Order, check_size};
use super::proof;
use super::protocol::{Action, Changed, Mode, PolicyOutline, Scope, Status};
use super::question::{BlockHistory, BlocksAfterChange, ChangeRequest, Question, StoredTraffic};
use super::rule_text::rule_texts;
use crate::http::Response;
use crate::metering::Nonce;
use crate::purchase::{PurchaseLedger, spent_by_agents};
use crate::signature::check_digest;
use crate::text::{any_base64, fold, glob_matches, quote};
use crate::{AgentDirectory, Policy, Reason, Refusal, Request};

/// The value of `Gate-Control`, which every reply of the operator API has: its format's version.
pub const API_FORMAT: &str = "1";

/// The switches that variables set. The API shows them, and cannot change them.
pub(crate) struct Switches<'a> {
    pub block_all: bool,
    pub denied_agents: &'a [&'a str],
}

/// Tells a reply of this API from one that an origin gave at the same path.
pub(crate) fn mark(response: Response) -> Response {
    response.with("Gate-Control", API_FORMAT)
}

/// A warning for a block whose agent is probably misspelt.
fn unknown_agent(scope: &Scope, policy: &Policy) -> Option<String> {
    let name = scope.agent_id.as_deref()?;
    let pattern = fold(name);
    let may_match = policy.admits_unlisted()
        || any_base64(name).is_some_and(|thumbprint| thumbprint.len() == 32)
        || policy.listed_agents().iter().any(|id| glob_matches(&pattern, &fold(id)));
    (!may_match)
        .then(|| format!("The directory has no agent {}, so this stops nobody yet.", quote(name)))
}

impl Controls {
    /// The name of the operator who signed this request, which can never be used again. No store
    /// is asked until the signature has verified.
    pub async fn authenticate(&self, request: &Request<'_>) -> Result<&str, Refusal> {
        let deadline = &self.client.deadline;
        check_size(request)?;
        let (name, signer) = proof::verify(request, &self.policy, &deadline.platform).await?;
        check_digest(request, &*deadline.platform.hasher).await?;
        let nonce = Nonce::of(&signer).ok_or_else(|| {
            Reason::MissingRequiredParam.because("Add a fresh nonce parameter to Signature-Input.")
        })?;
        let claimed = deadline.within(self.nonces.claim(&nonce)).await;
        if claimed.map_err(|error| self.refusal(&error, "Nothing was changed"))? {
            Ok(name)
        } else {
            Err(Reason::NonceReplay.because("This request has been made before. Sign it anew."))
        }
    }

    /// Does what `operator`, who has been authenticated, asks.
    pub async fn obey(
        &self,
        request: &Request<'_>,
        operator: &str,
        switches: &Switches<'_>,
        purchases: Option<&PurchaseLedger>,
        directory: Option<&dyn AgentDirectory>,
    ) -> Result<Response, Refusal> {
        let answer = match Order::read(request, self.now_ms())? {
            Order::Status { minutes, until } => {
                let mut status = self.status(operator, switches, minutes, until).await?;
                if let Some(ledger) = purchases.filter(|_| self.policy.needs.budgets) {
                    let spent = spent_by_agents(ledger, &self.policy, directory).await;
                    status.spending_error =
                        spent.as_ref().err().map(|error| error.sentence("ledger"));
                    status.spending = spent.ok();
                }
                encode(&status)
            }
            Order::Change { .. } if self.policy.operators.is_read_only(operator) => {
                return Err(Reason::MethodDenied.because(format!(
                    "Nothing was changed: the operator {} is readOnly in the policy. Sign with another operator's key.",
                    quote(operator)
                )));
            }
            Order::Change { action, scope, seconds } => {
                encode(&self.change(operator, action, scope, seconds).await?)
            }
        };
        Ok(mark(Response::new(200, "application/json", answer).with("Cache-Control", "no-store")))
    }

    async fn status(
        &self,
        operator: &str,
        switches: &Switches<'_>,
        minutes: u64,
        until: u64,
    ) -> Result<Status<Box<RawValue>>, Refusal> {
        let now = self.now_ms();
        let answer = self.client.ask(&Question::History).await;
        let BlockHistory { blocks, history, user_blocks, user_history } =
            answer.map_err(|error| self.refusal(&error, "The blocks cannot be read"))?;
        // The blocks are shown even when the counts cannot be.
        let traffic = self.client.ask::<StoredTraffic>(&Question::Traffic { minutes, until }).await;
        let refusals = traffic.as_ref().map_or(&[][..], |traffic| &traffic.refusals);
        let rules = rule_texts(&self.policy.source.0, self.policy_stamp(), refusals);
        Ok(Status {
            now,
            operator: operator.to_owned(),
            mode: if self.policy.observe { Mode::Observe } else { Mode::Enforce },
            block_all: switches.block_all,
            denied_agents: switches.denied_agents.iter().map(|&id| id.to_owned()).collect(),
            blocks,
            history,
            traffic_error: traffic.as_ref().err().map(|error| error.sentence("ledger")),
            traffic: traffic.ok(),
            spending: None,
            spending_error: None,
            user_blocks,
            user_history,
            read_only: self.policy.operators.is_read_only(operator),
            policy: Some(self.outline()),
            rules,
        })
    }

    fn outline(&self) -> PolicyOutline {
        let owned = |names: Vec<&str>| names.into_iter().map(str::to_owned).collect();
        PolicyOutline {
            stamp: self.policy_stamp(),
            agents: owned(self.policy.listed_agents()),
            tools: owned(self.policy.mentioned_tools()),
            admits_unlisted: self.policy.admits_unlisted(),
            has_routes: !self.policy.routing.routes.is_empty(),
            has_users: self.policy.oauth.is_some() || !self.policy.sessions.is_empty(),
            session_agents: self.policy.sessions.iter().map(|it| it.agent.clone()).collect(),
        }
    }

    async fn change(
        &self,
        operator: &str,
        action: Action,
        scope: Scope,
        seconds: Option<u64>,
    ) -> Result<Changed, Refusal> {
        let (now, ms) = (self.now_ms(), seconds.unwrap_or(0) * 1000);
        let warning = unknown_agent(&scope, &self.policy).filter(|_| action == Action::Block);
        let question = match (action, scope.user.is_some()) {
            (Action::Block, false) => Question::Block,
            (Action::Block, true) => Question::BlockUser,
            (Action::Unblock, false) => Question::Unblock,
            (Action::Unblock, true) => Question::UnblockUser,
        };
        let question = question(ChangeRequest { scope, by: operator.to_owned(), ms });
        let answer = self.client.ask(&question).await;
        let BlocksAfterChange { changed, blocks, user_blocks, replaced } = answer
            .map_err(|error| self.refusal(&error, "The change may or may not have been made"))?;
        self.memory.blocks.changed(Blocks::new(blocks.iter().chain(&user_blocks)), now);
        if !changed && action == Action::Block {
            return Err(Reason::RequestTooLarge.because(format!(
                "There are {MAX_BLOCKS} blocks already. Undo some, or block every agent."
            )));
        }
        Ok(Changed {
            now,
            operator: operator.to_owned(),
            blocks,
            changed,
            warning,
            user_blocks,
            replaced,
        })
    }
}
