//! The tables of who may call what, and of who may spend how much.

use std::collections::BTreeSet;

use serde_json::{Map, Value, json};
use webmcp_gate::Policy;
use webmcp_gate::mcp::Kind;
use webmcp_gate::policy::{Auth, Caller};

use crate::output::{inert, table};

/// Stands for every tool that the policy does not mention. No pattern but `*` matches it.
const OTHER_TOOLS: &str = "(other tools)";
const NEEDS_A_SIGNATURE: &str = "no (exactly once)";

/// The tables as lines and as JSON: for the origin's tools if they are known, and otherwise for
/// the names in the policy.
pub fn tables(policy: &Policy, origin_tools: Option<&[Value]>) -> (Vec<String>, Value) {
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
    let callers = callers(policy);
    for row in &callers {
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
struct Row<'a> {
    name: String,
    /// `None` for a caller with no credential.
    agent: Option<(&'a str, Auth)>,
    is_admitted: bool,
}

/// An agent has a row for each kind of credential that names it.
fn callers(policy: &Policy) -> Vec<Row<'_>> {
    let mut agents = policy.listed_agents();
    if policy.admits_unlisted() {
        let listed: BTreeSet<_> = agents.iter().copied().collect();
        agents
            .extend(policy.agents_with_rules().into_iter().filter(|agent| !listed.contains(agent)));
    }
    let named = |auth: &Auth| (*auth, BTreeSet::from_iter(policy.agents_named_by(*auth)));
    let named: Vec<_> = Auth::ALL.iter().map(named).collect();
    let mut rows = Vec::new();
    for agent in agents {
        let mut auths: Vec<_> =
            named.iter().filter(|it| it.1.contains(agent)).map(|it| it.0).collect();
        auths.extend(auths.is_empty().then_some(Auth::Signature));
        for (at, auth) in auths.into_iter().enumerate() {
            let name = if at == 0 { agent.to_owned() } else { format!("{agent} ({auth})") };
            rows.push(Row { name, agent: Some((agent, auth)), is_admitted: true });
        }
    }
    // No agent has the empty id, so it gets the default rules.
    let others = |name: &str, auth| Row {
        name: name.to_owned(),
        agent: Some(("", auth)),
        is_admitted: policy.admits_unlisted(),
    };
    rows.push(others("(other signers)", Auth::Signature));
    if !policy.issuers().is_empty() {
        rows.push(others("(other OAuth clients)", Auth::OAuth));
    }
    rows.push(Row { name: "(unsigned)".to_owned(), agent: None, is_admitted: true });
    rows
}

impl Row<'_> {
    fn caller(&self) -> Caller<'_> {
        self.agent.map_or_else(Caller::anonymous, |(id, auth)| Caller::agent(id, auth))
    }

    fn cell(&self, policy: &Policy, tool: &str) -> String {
        let (Some(rules), true) = (policy.rules_for(self.caller()), self.is_admitted) else {
            return "no".to_owned();
        };
        if !rules.allows(Kind::Tool, tool) {
            let signer_may =
                self.agent.is_some_and(|(id, _)| policy.rules(id).allows(Kind::Tool, tool));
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
