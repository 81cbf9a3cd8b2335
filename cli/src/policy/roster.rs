//! Whom the directory admits, as far as files can tell. The gate settles this before it looks at
//! a caller's rules, so the table and the cases must too.

use std::collections::{HashMap, HashSet};
use std::path::PathBuf;

use anyhow::{Context, Result, bail};
use clap::Args;
use serde_json::{Value, json};
use webmcp_gate::directory::AgentList;
use webmcp_gate::discovery::KeyUrl;
use webmcp_gate::policy::Auth;
use webmcp_gate::signature::PublicKey;
use webmcp_gate::text::quote;
use webmcp_gate::{Policy, jsonc};

use crate::input;

#[derive(Args)]
pub struct RemoteCopies {
    /// A copy of the remote directory's file; once for each url in the policy, in order
    #[arg(long = "directory", value_name = "FILE")]
    files: Vec<PathBuf>,
}

impl RemoteCopies {
    pub fn is_given(&self) -> bool {
        !self.files.is_empty()
    }
}

/// What becomes of a credential that an entry lists. The best comes first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Standing {
    Admitted,
    /// Each of its keys is out of date, or is in a place from which the gate does not fetch.
    NoUsableKey,
    /// The remote directory's entry has an error.
    Suspended,
    /// An earlier entry has the same credential, and so names the caller.
    Shadowed,
}

/// One agent, with one kind of credential.
pub struct Listing {
    pub auth: Auth,
    pub standing: Standing,
}

#[derive(Default)]
pub struct Roster {
    /// In the directory's order, once each.
    pub agents: Vec<String>,
    /// The remote directories of which there is no copy.
    pub unread: Vec<String>,
    /// Whether there is no directory, so that every signer and every client is an agent.
    pub is_open: bool,
    /// Whether the gate can find a key that the directory does not hold.
    pub finds_keys: bool,
    /// What is wrong with the keys, and with the copies.
    pub warnings: Vec<String>,
    listings: HashMap<String, Vec<Listing>>,
    /// By agent.
    tiers: HashMap<String, String>,
    in_unknown_tier: HashSet<String>,
    /// Each credential that an entry has named so far.
    claimed: HashSet<String>,
}

impl Roster {
    /// `file` is the text from which `policy` was read.
    pub fn read(policy: &Policy, file: &[u8], copies: &RemoteCopies) -> Result<Self> {
        let (top, verify) = (to_json(file)?, policy.verify_settings());
        let mut roster = Self {
            is_open: top.get("directory").is_none(),
            finds_keys: verify.discover
                || !verify.jwks_urls.is_empty()
                || verify.self_jwks.keys().next().is_some(),
            warnings: policy.key_warnings(file, input::now()),
            ..Self::default()
        };
        let entries = items(&top["directory"]);
        let urls = entries.iter().filter(|entry| entry.get("url").is_some()).count();
        if copies.is_given() && copies.files.len() != urls {
            bail!(
                "--directory goes once with each url in the policy's directory, which has {urls}"
            );
        }
        let mut files = copies.files.iter();
        for entry in entries {
            let Some(url) = entry["url"].as_str() else {
                if let (Some(agent), Some(tier)) =
                    (entry["agentId"].as_str(), entry["tier"].as_str())
                {
                    roster.tiers.insert(agent.to_owned(), tier.to_owned());
                }
                roster.add(policy, entry, false);
                continue;
            };
            match files.next() {
                Some(file) => roster
                    .add_copy(policy, &input::bytes(file)?, &file.to_string_lossy())
                    .with_context(|| format!("the gate could not read {}", file.display()))?,
                None => roster.unread.push(url.to_owned()),
            }
        }
        if copies.is_given() {
            roster.warn_of_rules_for_nobody(policy);
        }
        Ok(roster)
    }

    /// In the order of [`Auth::ALL`], with the best standing first.
    pub fn listings(&self, agent: &str) -> &[Listing] {
        self.listings.get(agent).map_or(&[], Vec::as_slice)
    }

    pub fn tier(&self, agent: &str) -> Option<&str> {
        self.tiers.get(agent).map(String::as_str)
    }

    /// The agents that have rules and no entry, and so are meant for a remote directory.
    pub fn presumed<'p>(&self, policy: &'p Policy) -> Vec<&'p str> {
        let mut agents = policy.agents_with_rules();
        agents.retain(|agent| !self.unread.is_empty() && self.listings(agent).is_empty());
        agents
    }

    fn add_copy(&mut self, policy: &Policy, bytes: &[u8], name: &str) -> Result<()> {
        if bytes.len() > AgentList::MAX_BYTES {
            bail!("it has more than {} bytes", AgentList::MAX_BYTES);
        }
        let list = AgentList::parse(bytes)?;
        let suspended = list.errors().iter().map(|it| format!("An entry is suspended at {it}."));
        let found = suspended.chain(policy.key_warnings(bytes, input::now()));
        self.warnings.extend(found.map(|warning| format!("{name}: {warning}")));
        let in_force: HashSet<_> = list.agent_ids().into_iter().collect();
        let settled: HashSet<_> =
            policy.listed_agents().into_iter().chain(policy.agents_with_rules()).collect();
        for agent in list.agent_ids() {
            match list.tier(agent) {
                Some(tier) if !policy.tiers().any(|(known, _)| known == tier) => {
                    let (id, agent, tier) = (agent, quote(agent), quote(tier));
                    self.warnings.push(format!(
                        "{name}: The agent {agent} is suspended, as the policy has no tier {tier}."
                    ));
                    self.in_unknown_tier.insert(id.to_owned());
                }
                Some(_) if settled.contains(agent) => self.warnings.push(format!(
                    "{name}: The tier of {} is ignored, as the policy has an entry of its own for that agent.",
                    quote(agent)
                )),
                Some(tier) => _ = self.tiers.entry(agent.to_owned()).or_insert(tier.to_owned()),
                None => {}
            }
        }
        let entries = jsonc::parse(bytes, |top| {
            let entries = top.member("agents").map_or(Ok(Vec::new()), |it| it.list())?;
            Ok(Vec::from_iter(entries.into_iter().filter_map(|entry| entry.to_json().ok())))
        })?;
        for entry in entries {
            // An agent can have one entry in force and another suspended.
            let alone = || AgentList::parse(json!({ "agents": [entry] }).to_string());
            let is_suspended = !entry["agentId"].as_str().is_some_and(|id| in_force.contains(id))
                || (list.suspended() > 0 && alone().is_ok_and(|it| it.suspended() > 0));
            self.add(policy, &entry, is_suspended);
        }
        Ok(())
    }

    fn add(&mut self, policy: &Policy, entry: &Value, is_suspended: bool) {
        let Some(agent) = entry["agentId"].as_str() else { return };
        for (auth, credentials) in self.credentials(policy, entry) {
            let standings = credentials.into_iter().map(|(name, is_usable)| {
                let wider = name.rsplit_once(' ').map(|(issuer, _)| issuer);
                match wider.is_some_and(|it| self.claimed.contains(it))
                    || !self.claimed.insert(name)
                {
                    true => Standing::Shadowed,
                    false if is_suspended => Standing::Suspended,
                    false if !is_usable => Standing::NoUsableKey,
                    // The gate looks at the tier only once a signature has verified.
                    false if self.in_unknown_tier.contains(agent) => Standing::Suspended,
                    false => Standing::Admitted,
                }
            });
            let Some(standing) = standings.min() else { continue };
            let listings = self.listings.entry(agent.to_owned()).or_insert_with(|| {
                self.agents.push(agent.to_owned());
                Vec::new()
            });
            listings.push(Listing { auth, standing });
            listings.sort_by_key(|it| (Auth::ALL.iter().position(|a| *a == it.auth), it.standing));
        }
    }

    /// A name for each of the entry's credentials, and whether it works. An OAuth client's is its
    /// issuer's, a blank and its id.
    fn credentials(&self, policy: &Policy, entry: &Value) -> [(Auth, Vec<(String, bool)>); 4] {
        let keys = items(&entry["keys"]).iter().filter_map(|jwk| PublicKey::read_jwk(jwk).ok());
        let keys = keys.map(|key| {
            let is_trusted = policy.verify_settings().allow_test_keys || !key.is_test_key();
            (key.thumbprint().to_owned(), is_trusted && key.check_dates(input::now()).is_ok())
        });
        let urls = texts(&entry["signatureAgent"]).filter_map(|url| KeyUrl::of_key_set(url).ok());
        let elsewhere = urls
            .map(|url| url.identity().to_string())
            .chain(texts(&entry["keyids"]).map(str::to_owned))
            .map(|name| (name, self.finds_keys));
        let oauth = &entry["oauth"];
        let clients = texts(&oauth["issuer"]).flat_map(|issuer| match oauth.get("clientIds") {
            Some(ids) => texts(ids).map(|id| (format!("oauth:{issuer} {id}"), true)).collect(),
            None => vec![(format!("oauth:{issuer}"), true)],
        });
        let hashes = texts(&entry["apiKeys"]).map(|hash| (hash.to_ascii_lowercase(), true));
        [
            (Auth::Signature, keys.chain(elsewhere).collect()),
            (Auth::OAuth, clients.collect()),
            (Auth::ApiKey, hashes.collect()),
            (Auth::Session, Vec::from_iter(entry.get("session").map(|it| (it.to_string(), true)))),
        ]
    }

    fn warn_of_rules_for_nobody(&mut self, policy: &Policy) {
        for agent in policy.agents_with_rules() {
            if self.listings(agent).is_empty() {
                let agent = quote(agent);
                self.warnings
                    .push(format!("The agent {agent} has rules, but no directory lists it."));
            }
        }
    }
}

fn to_json(file: &[u8]) -> Result<Value> {
    Ok(jsonc::parse(file, |top| top.to_json())?)
}

/// A list's items, or a lone value as a list of one.
fn items(value: &Value) -> &[Value] {
    match value {
        Value::Null => &[],
        Value::Array(items) => items,
        lone => std::slice::from_ref(lone),
    }
}

fn texts(value: &Value) -> impl Iterator<Item = &str> {
    items(value).iter().filter_map(Value::as_str)
}
