//! The tables of who may call what, and of who may spend how much.

use std::collections::BTreeSet;

use serde_json::{Map, Value, json};
use webmcp_gate::Policy;
use webmcp_gate::mcp::Kind;
use webmcp_gate::policy::{Auth, Caller};

use super::roster::{Listing, Roster, Standing};
use crate::output::{inert, table};

/// Stands for every tool that the policy does not mention. No pattern but `*` matches it.
const OTHER_TOOLS: &str = "(other tools)";
const NEEDS_A_SIGNATURE: &str = "no (exactly once)";

/// The tables as lines and as JSON: for the origin's tools if they are known, and otherwise for
/// the names in the policy.
pub fn tables(
    policy: &Policy,
    roster: &Roster,
    origin_tools: Option<&[Value]>,
) -> (Vec<String>, Value) {
    let tools: Vec<_> = match origin_tools {
        Some(tools) => {
            let names = tools.iter().filter_map(|tool| tool["name"].as_str());
            names.chain(policy.route_tools()).collect::<BTreeSet<_>>().into_iter().collect()
        }
        None => policy
            .mentioned_tools()
            .into_iter()
            .filter(|tool| *tool != "*")
            .chain([OTHER_TOOLS])
            .collect(),
    };
    let mut rows =
        vec![["caller"].iter().chain(&tools).map(|&cell| cell.to_owned()).collect::<Vec<_>>()];
    let mut access = Map::new();
    let mut has_unsigned_once = false;
    let callers = callers(policy, roster);
    for row in &with_page_agents(policy, &callers, &tools) {
        let cells: Vec<_> = tools.iter().map(|tool| row.cell(policy, tool)).collect();
        has_unsigned_once |= cells.iter().any(|cell| cell == NEEDS_A_SIGNATURE);
        access.insert(
            row.name.clone(),
            tools.iter().copied().zip(cells.iter().map(String::as_str)).collect::<Value>(),
        );
        rows.push([vec![row.name.clone()], cells].concat());
    }
    // An origin or a protocol can have more tools than fit across a screen.
    if tools.len() > rows.len().max(if origin_tools.is_some() { 6 } else { 12 }) {
        rows =
            (0..=tools.len()).map(|at| rows.iter().map(|row| row[at].clone()).collect()).collect();
        rows[0][0] = "tool".into();
    }
    let mut lines = [table(&rows), vec![String::new()]].concat();
    let mut json = json!({ "access": access });
    if !roster.unread.is_empty() {
        let urls = inert(&roster.unread.join(" and "));
        lines.push(format!("This command does not fetch {urls}. An agent that has only rules here gets in only if it is listed there."));
        lines.extend(
            ["To see who is, give a copy of that file with --directory.", ""].map(str::to_owned),
        );
        json["unreadDirectories"] = roster.unread.clone().into();
    }
    let spending = spending(policy, &callers);
    if !spending.is_empty() {
        let mut rows = vec![vec!["caller".to_owned(), "may spend".to_owned()]];
        for (name, limits) in spending {
            let words = if limits.is_empty() { "any amount".into() } else { limits.join(", ") };
            rows.push(vec![name.to_owned(), words]);
            json["spending"][name] = limits.into();
        }
        lines.extend([table(&rows), vec![String::new()]].concat());
    }
    let bearers =
        [policy.agents_named_by(Auth::OAuth), policy.agents_named_by(Auth::ApiKey)].concat();
    if !bearers.is_empty() || !policy.issuers().is_empty() {
        let once = if has_unsigned_once { ", and exactlyOnceTools refuses it" } else { "" };
        lines.push(format!("A request with only a token or an API key can be replayed, and nothing vouches for its body{once}."));
        let names: BTreeSet<_> = bearers.into_iter().map(inert).collect();
        if !names.is_empty() {
            lines.push(format!("That concerns {}.", Vec::from_iter(names).join(", ")));
        }
        lines.push(String::new());
    }
    (lines, json)
}

/// The limits of each caller who may complete a checkout.
fn spending<'r>(policy: &Policy, callers: &'r [Row<'_>]) -> Vec<(&'r str, Vec<String>)> {
    let mut completions = policy.mentioned_tools();
    completions.retain(|tool| policy.completes_checkout(tool));
    let may_buy =
        |row: &&Row<'_>| completions.iter().any(|tool| row.cell(policy, tool).starts_with("yes"));
    let limits = |row: &Row<'_>| Some(policy.rules_for(row.caller())?.spending().describe());
    callers.iter().filter(may_buy).filter_map(|row| Some((&*row.name, limits(row)?))).collect()
}

/// One caller, with one kind of credential.
#[derive(Clone)]
struct Row<'a> {
    name: String,
    /// `None` for a caller with no credential.
    agent: Option<(&'a str, Auth)>,
    tier: Option<&'a str>,
    is_page_agent: bool,
    /// What stands in every cell, if the gate does not take anyone for this caller.
    refused: Option<&'static str>,
}

/// An agent has a row for each kind of credential that names it.
fn callers<'a>(policy: &'a Policy, roster: &'a Roster) -> Vec<Row<'a>> {
    let mut rows = Vec::new();
    for agent in &roster.agents {
        let mut listings = Vec::from_iter(roster.listings(agent));
        listings.dedup_by_key(|listing| listing.auth);
        for (at, &Listing { auth, standing }) in listings.into_iter().enumerate() {
            let name = if at == 0 { agent.to_owned() } else { format!("{agent} ({auth})") };
            let refused = match standing {
                Standing::Admitted => None,
                Standing::NoUsableKey => Some("no (key)"),
                Standing::Suspended => Some("no (suspended)"),
                Standing::Shadowed => Some("no (listed twice)"),
            };
            let (agent, tier) = (Some((agent.as_str(), auth)), roster.tier(agent));
            rows.push(Row { name, agent, tier, refused, is_page_agent: false });
        }
    }
    let row = |name: &str, agent, tier, is_admitted: bool| Row {
        name: name.to_owned(),
        agent,
        tier,
        refused: (!is_admitted).then_some("no"),
        is_page_agent: false,
    };
    let presumed = roster.presumed(policy).into_iter();
    rows.extend(presumed.map(|agent| row(agent, Some((agent, Auth::Signature)), None, true)));
    // No agent has the empty id, so it gets its tier's rules or the default ones.
    let signer = Some(("", Auth::Signature));
    let tiers = policy.tiers().map(|(tier, _)| tier);
    rows.extend(tiers.map(|tier| row(&format!("(tier {tier})"), signer, Some(tier), true)));
    if !roster.unread.is_empty() {
        rows.push(row("(others in the remote directory)", signer, None, true));
    }
    let tier = policy.any_signer_tier();
    let is_admitted = (roster.is_open || tier.is_some()) && roster.finds_keys;
    rows.push(row("(other signers)", signer, tier, is_admitted));
    if !policy.issuers().is_empty() {
        rows.push(row("(other OAuth clients)", Some(("", Auth::OAuth)), None, roster.is_open));
    }
    rows.push(row("(unsigned)", None, None, true));
    rows
}

/// Each visitor's row is followed by its page agent's. So is that of any other caller who could be
/// a browser, if `pageTools` makes a difference.
fn with_page_agents<'a>(policy: &Policy, callers: &[Row<'a>], tools: &[&str]) -> Vec<Row<'a>> {
    let mut rows = Vec::new();
    for row in callers {
        let name = format!("{} (page agent)", row.name);
        let in_page = Row { name, is_page_agent: true, ..row.clone() };
        let is_shown = match row.agent {
            Some((_, Auth::Session)) => true,
            Some((_, Auth::Signature | Auth::ApiKey)) => false,
            _ => tools.iter().any(|tool| in_page.cell(policy, tool) != row.cell(policy, tool)),
        };
        rows.push(row.clone());
        rows.extend(is_shown.then_some(in_page));
    }
    rows
}

impl Row<'_> {
    fn caller(&self) -> Caller<'_> {
        let caller =
            self.agent.map_or_else(Caller::anonymous, |(id, auth)| Caller::agent(id, auth));
        let caller = self.tier.map_or(caller, |tier| caller.with_tier(tier));
        if self.is_page_agent { caller.in_page() } else { caller }
    }

    fn may_if_signed(&self, policy: &Policy, tool: &str) -> bool {
        let Some((id, _)) = self.agent else { return false };
        let signer = Self { agent: Some((id, Auth::Signature)), ..self.clone() };
        policy.rules_for(signer.caller()).is_some_and(|rules| rules.allows(Kind::Tool, tool))
    }

    fn cell(&self, policy: &Policy, tool: &str) -> String {
        let (Some(rules), None) = (policy.rules_for(self.caller()), self.refused) else {
            return self.refused.unwrap_or("no").to_owned();
        };
        if !rules.allows(Kind::Tool, tool) {
            let signer_may = self.may_if_signed(policy, tool);
            return if signer_may { NEEDS_A_SIGNATURE } else { "no" }.to_owned();
        }
        let mut conditions = rules.conditions(tool);
        if policy.completes_checkout(tool) && !rules.spending().is_unlimited() {
            conditions.push("total");
        }
        match self.agent {
            None if policy.needs_sign_in(tool) => return "no (sign-in)".to_owned(),
            Some((_, Auth::OAuth)) => conditions.extend(policy.scopes_for(tool)),
            _ => {}
        }
        if conditions.is_empty() {
            "yes".to_owned()
        } else {
            format!("yes ({})", conditions.join(", "))
        }
    }
}
