//! `block` and `unblock`.

use anyhow::{Context, Result, bail};
use clap::Args;
use webmcp_gate::control::protocol::{Action, Scope};

use super::change::{Applied, Order, Outcome};
use super::gate::{Gate, GateArgs, as_json};
use super::questions::{Kind, Question, may_be_a_list};
use super::stops::Stop;
use super::words::{block_table, describe, span};
use crate::http::Failed;
use crate::output::{Output, Verdict, YELLOW, inert, labelled};

#[derive(Args)]
pub struct Block {
    /// How long the block lasts, such as 30s, 15m, 1h or 7d [default: until it is undone]
    #[arg(long = "for", value_name = "PERIOD", value_parser = parse_seconds)]
    seconds: Option<u64>,
    #[command(flatten)]
    what: Unblock,
}

#[derive(Args)]
pub struct Unblock {
    /// One agent, by its id in the policy [default: every agent]
    #[arg(long, value_name = "ID", value_parser = parse_name)]
    agent_id: Option<String>,
    /// One tool, or a pattern such as 'delete_*' [default: the agent's every request]
    #[arg(long, value_name = "NAME", value_parser = parse_name)]
    tool: Option<String>,
    /// One signed-in user, by the exact id that the origin gets in Gate-User [default: anyone]
    #[arg(long, value_name = "ID", value_parser = parse_name)]
    user: Option<String>,
    #[command(flatten)]
    gate: GateArgs,
}

/// A shell variable that is not set must not widen a block to every agent.
fn parse_name(text: &str) -> Result<String> {
    if text.trim().is_empty() {
        bail!("it is empty");
    }
    Ok(text.trim().to_owned())
}

pub fn parse_seconds(text: &str) -> Result<u64> {
    let ms = webmcp_gate::policy::period_ms(text.trim());
    Ok(ms.context("it must be a period from 1s to 366d, such as 30s, 15m, 1h or 7d")? / 1000)
}

impl Block {
    pub async fn run(self, out: Output) -> Result<Verdict> {
        self.what.send(Action::Block, self.seconds, out).await
    }
}

impl Unblock {
    pub async fn run(self, out: Output) -> Result<Verdict> {
        self.send(Action::Unblock, None, out).await
    }

    async fn send(self, action: Action, seconds: Option<u64>, out: Output) -> Result<Verdict> {
        let order = Order { agent_id: self.agent_id, tool: self.tool, user: self.user, seconds };
        let (gate, body) = (self.gate.open()?, serde_json::to_vec(&order)?);
        // A block does not wait for its questions, unless it could be a list that would stop nothing.
        if action == Action::Block && order.tool.as_deref().is_some_and(may_be_a_list) {
            let questions = questions_about(&gate, &body).await;
            if let Some(list) = questions.iter().find(|question| question.kind == Kind::List) {
                bail!("nothing was blocked: {}", list.text);
            }
        }
        let mut applied = match gate.change(action, body.clone()).await? {
            Ok(Applied { refusal: Some(refused), .. }) | Err(refused) => {
                return Ok(refused.report(out));
            }
            Ok(Applied { outcome: Outcome::Unknown, answer, .. }) => {
                return Err(Failed::Because(answer.warning.unwrap_or_default()).into());
            }
            Ok(applied) => applied,
        };

        let scope = order.scope();
        let mut warnings = Vec::new();
        if action == Action::Block {
            let questions = questions_about(&gate, &body).await;
            // The gate's own warning says the same, and suggests no name.
            if !questions.iter().any(|question| question.kind == Kind::UnknownAgent) {
                warnings.extend(applied.answer.warning.take());
            }
            let is_plain = |it: &Question| it.kind == Kind::Everyone && scope.is_everyone();
            warnings.extend(questions.into_iter().filter(|it| !is_plain(it)).map(|it| it.text));
        }
        applied.answer.warning = (!warnings.is_empty()).then(|| warnings.join(" "));

        let mut lines = vec![inert(&headline(action, &scope, &applied))];
        lines.extend(warnings.iter().map(|warning| labelled(YELLOW, "warning", warning)));
        lines.extend(block_table(&applied.answer.blocks, applied.answer.now));
        out.print(&as_json(&applied)?, lines);
        Ok(Verdict::Passed)
    }
}

/// None, if the gate cannot be asked: a block must not depend on the counts.
async fn questions_about(gate: &Gate, body: &[u8]) -> Vec<Question> {
    let checked = gate.check(body.to_vec()).await.ok().and_then(Result::ok);
    checked.map(|checked| checked.questions).unwrap_or_default()
}

fn headline(
    action: Action,
    scope: &Scope,
    Applied { answer, still_stopped_by, .. }: &Applied,
) -> String {
    const SOON: &str = "It acts everywhere within 10 s.";
    let what = describe(scope);
    let wider = Vec::from_iter(still_stopped_by.iter().map(Stop::name)).join(" and ");
    match (action, answer.changed, &answer.replaced) {
        (Action::Block, _, None) => format!("Blocked {what}. {SOON}"),
        (Action::Block, _, Some(earlier)) => {
            let left = |end| format!("had {} left", span(answer.now, end));
            let end = earlier.until.map_or("had no end".to_owned(), left);
            format!("Blocked {what}. This replaces a block by {} that {end}.", earlier.by)
        }
        (_, true, _) if wider.is_empty() => format!("Unblocked {what}. {SOON}"),
        (_, true, _) => format!("Removed that block, but {what} is still stopped by {wider}."),
        (_, false, _) if wider.is_empty() => format!("There was no block on {what}."),
        (_, false, _) => format!("There was no block on {what} alone. It is stopped by {wider}."),
    }
}
