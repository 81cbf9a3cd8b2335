//! What each agent has spent of its budgets, for the operator.

use super::question::{PurchaseLedger, Question, Spends};
use crate::control::protocol::Spent;
use crate::identity::ANONYMOUS_OWNER;
use crate::metering::StoreError;
use crate::policy::{Budget, Money};
use crate::{AgentDirectory, Policy};

/// Agents who have spent nothing are shown only while the list is this short.
const MAX_IDLE_AGENTS: usize = 100;

/// One row for each budget of each agent: first those who have spent anything.
pub(crate) async fn spent_by_agents(
    ledger: &PurchaseLedger,
    policy: &Policy,
    directory: Option<&dyn AgentDirectory>,
) -> Result<Vec<Spent>, StoreError> {
    let accounts: Vec<Spends> = ledger.ask(&Question::Spending).await?;
    let mut agents: Vec<_> = accounts.iter().filter_map(|it| it.agent.as_deref()).collect();
    agents.sort_unstable();
    agents.dedup();
    let directory = directory.filter(|_| policy.tiers().next().is_some());
    if let Some(directory) = directory {
        // This isolate may not have fetched the list that has the tiers.
        let _ = directory.preview("", None).await;
    }
    let tier = |agent: &str| {
        // What `anySigner` admits is counted by its key set's URL.
        let of_stranger = policy.any_signer_tier().filter(|_| agent.starts_with("https://"));
        directory?.tier(agent).or(of_stranger.map(str::to_owned))
    };
    let budgets = |agent: &str| match agent {
        ANONYMOUS_OWNER => policy.anonymous_rules().map_or(&[][..], |it| &it.spending().budgets),
        _ => &policy.rules_in_tier(agent, tier(agent).as_deref()).spending().budgets,
    };
    let listed = policy.listed_agents().into_iter().chain([ANONYMOUS_OWNER]);
    let idle = listed.filter(|it| !budgets(it).is_empty() && agents.binary_search(it).is_err());
    let idle: Vec<_> = idle.take(MAX_IDLE_AGENTS.saturating_sub(agents.len())).collect();

    let row = |agent: &str, budget: &Budget| {
        let Budget { limit, per_ms, per, is_by_user, .. } = budget;
        let is_its = |it: &&Spends| {
            it.agent.as_deref() == Some(agent)
                && it.currency == limit.currency.code
                && it.per_ms == *per_ms
        };
        let spent = accounts.iter().find(is_its).map_or(0, Spends::total);
        let money = |minor| Money { minor, ..*limit }.to_string();
        Spent {
            agent_id: (agent != ANONYMOUS_OWNER).then(|| agent.to_owned()),
            spent: money(spent),
            limit: limit.to_string(),
            left: (!is_by_user).then(|| money(limit.minor.saturating_sub(spent))),
            per: per.clone(),
        }
    };
    let rows = agents
        .into_iter()
        .chain(idle)
        .flat_map(|agent| budgets(agent).iter().map(move |it| row(agent, it)));
    Ok(rows.collect())
}
