//! Reads a remote directory's file, in which one bad entry must not shut out the others.
//!
//! An entry that is not fully understood may hold a restriction, such as `"revoked": true`. So it
//! is suspended: it keeps its place, and refuses the signers that it names. Dropping it would hand
//! them to a later entry.

use std::collections::{HashMap, HashSet};

use super::Preview;
use super::bearers::{Bearer, Bearers};
use super::fixed::{DirectoryEntry, StaticDirectory};
use super::repeats::repeat_warnings;
use super::salvage::{collect_signers, has_unknown_field, is_descriptive, key_thumbprint};
use crate::jsonc::{self, Fields, Node, Problem};
use crate::text::quote;
use crate::{Reason, Refusal};

/// The most errors, and the most warnings, that are spelled out.
const MAX_REPORTED: usize = 20;

/// The file `{ "agents": [entries] }`, as the gate reads it.
///
/// ```
/// let list = webmcp_gate::directory::AgentList::parse(r#"{ "agents": [
///     { "agentId": "a", "signatureAgent": "https://a.example", "contact": "ops@a.example" },
///     { "agentId": "b", "signatureAgent": "https://b.example", "revoked": true }
/// ] }"#)?;
/// assert_eq!(list.agent_ids(), ["a"]);
/// assert_eq!((list.errors().len(), list.warnings().len()), (1, 1));
/// # Ok::<(), webmcp_gate::jsonc::Problem>(())
/// ```
#[derive(Debug, Default)]
pub struct AgentList {
    entries: StaticDirectory,
    /// The places of the suspended entries.
    suspended: HashSet<usize>,
    /// The ids of suspended entries that name no signer, and so may speak of the agent as a whole.
    suspended_ids: HashSet<String>,
    /// By agent id.
    tiers: HashMap<String, String>,
    errors: Vec<Problem>,
    ignored: Vec<String>,
}

impl AgentList {
    /// The largest file that the gate fetches.
    pub const MAX_BYTES: usize = 4 << 20;

    /// Fails only if the file as a whole cannot be read.
    pub fn parse(bytes: impl AsRef<[u8]>) -> Result<Self, Problem> {
        jsonc::parse(bytes.as_ref(), |top| {
            let (mut list, top) = (Self::default(), top.members()?);
            for (name, _) in top.iter().filter(|(name, _)| !matches!(*name, "agents" | "$schema")) {
                list.ignore(format!("The top-level field {} is ignored.", quote(name)));
            }
            for entry in top.need("agents")?.list()? {
                let is_reported = list.errors.len() < MAX_REPORTED;
                list.add(if is_reported { entry } else { entry.without_lines() });
            }
            Ok(list)
        })
    }

    /// The id of each entry that is in force, in order.
    pub fn agent_ids(&self) -> Vec<&str> {
        let ids = self.entries.agent_ids().iter().enumerate();
        ids.filter(|(at, _)| !self.is_suspended(*at)).map(|(_, id)| id.as_str()).collect()
    }

    /// The tier that some entry gives this agent.
    pub fn tier(&self, agent: &str) -> Option<&str> {
        self.tiers.get(agent).map(String::as_str)
    }

    /// How many entries are suspended. Their signers are refused.
    pub fn suspended(&self) -> usize {
        self.suspended.len()
    }

    /// Why entries are suspended, for the first 20 of them.
    pub fn errors(&self) -> &[Problem] {
        &self.errors
    }

    /// One sentence for each thing that is ignored, and for each key or URL under two ids.
    pub fn warnings(&self) -> Vec<String> {
        [self.ignored.clone(), repeat_warnings([&self.entries])].concat()
    }

    /// The worst of what was found, short enough for a log line.
    pub(super) fn summary(&self) -> Option<String> {
        let count = self.suspended();
        let error = self
            .errors
            .first()
            .map(|first| format!("Suspended entries: {count}. The first is at {first}."));
        let sentences: Vec<_> =
            error.into_iter().chain(self.ignored.iter().take(3).cloned()).collect();
        (!sentences.is_empty()).then(|| sentences.join(" "))
    }

    pub(super) fn agent(
        &self,
        thumbprint: &str,
        url: Option<&str>,
    ) -> Result<Option<String>, Refusal> {
        self.agent_at(self.entries.position(thumbprint, url))
    }

    pub(super) fn bearer_agent(&self, bearer: Bearer<'_>) -> Result<Option<String>, Refusal> {
        self.agent_at(self.entries.bearer_position(bearer))
    }

    fn agent_at(&self, position: Option<usize>) -> Result<Option<String>, Refusal> {
        match position {
            Some(at) if self.is_suspended(at) => Err(Reason::AgentNotInDirectory.because(
                "The directory's entry for this caller has an error. The operator can find it by running policy check on the directory's file.",
            )),
            at => Ok(at.and_then(|at| self.entries.agent_ids().get(at).cloned())),
        }
    }

    pub(super) fn look_up(&self, keyid: &str, url: Option<&str>) -> Result<Preview, Refusal> {
        let preview = self.entries.look_up(keyid, url);
        // A suspended entry supplies no keys, so say why here, before the search for one fails.
        if preview.keys.is_empty() {
            self.agent(keyid, url)?;
        }
        Ok(preview)
    }

    fn is_suspended(&self, at: usize) -> bool {
        self.suspended.contains(&at)
            || self.entries.agent_ids().get(at).is_some_and(|id| self.suspended_ids.contains(id))
    }

    fn ignore(&mut self, sentence: String) {
        if self.ignored.len() < MAX_REPORTED && !self.ignored.contains(&sentence) {
            self.ignored.push(sentence);
        }
    }

    fn add(&mut self, node: Node<'_>) {
        let read = |fields| {
            let (entry, bearers) = (self.read_entry(fields)?, Bearers::read_remote(fields)?);
            self.note_tier(&entry.agent_id, fields)?;
            Ok((entry, bearers))
        };
        let problem = match node.members().and_then(read) {
            Ok((entry, bearers)) => return self.entries.push_with(entry, bearers),
            Err(problem) => problem,
        };
        if self.errors.len() < MAX_REPORTED {
            self.errors.push(problem);
        }
        let node = node.without_lines();
        let id = node.member("agentId").and_then(|id| id.text().ok());
        let mut entry =
            DirectoryEntry { agent_id: id.unwrap_or_default().into(), ..Default::default() };
        collect_signers(node, "", &mut entry);
        let bearers = Bearers::salvage(node);
        let may_restrict = has_unknown_field(node) || node.member("tier").is_some();
        if !entry.names_a_signer() && bearers.names.is_empty() && may_restrict {
            self.suspended_ids.insert(entry.agent_id.clone());
        }
        self.suspended.insert(self.entries.agent_ids().len());
        self.entries.push_with(entry, bearers);
    }

    fn note_tier(&mut self, agent: &str, entry: Fields<'_>) -> Result<(), Problem> {
        let Some(tier) = entry.read("tier", Node::text)? else { return Ok(()) };
        if self.tiers.entry(agent.to_owned()).or_insert_with(|| tier.to_owned()) != tier {
            return Err(entry
                .node
                .problem(format!("the agent {} already has another tier", quote(agent))));
        }
        Ok(())
    }

    fn read_entry(&mut self, fields: Fields<'_>) -> Result<DirectoryEntry, Problem> {
        for (name, node) in fields.iter().filter(|(name, _)| !DirectoryEntry::FIELDS.contains(name))
        {
            if !is_descriptive(name) {
                return Err(node.problem(format!(
                    "the unknown field {} could be a restriction; an entry takes {}",
                    quote(name),
                    DirectoryEntry::FIELDS.join(", ")
                )));
            }
            self.ignore(format!("The field {} is ignored.", quote(name)));
        }
        DirectoryEntry::read_with(fields, |node| match node.without_lines().request_key() {
            Ok(key) => Ok(Some(key)),
            // No request can verify with such a key, so no later entry can match its signer.
            Err(problem) if key_thumbprint(node.without_lines()).is_none() => {
                let id = fields.need("agentId")?.text()?;
                self.ignore(format!("A key of {} is ignored ({}).", quote(id), problem.message));
                Ok(None)
            }
            Err(problem) => Err(node.problem(problem.message)),
        })
    }
}
