//! `tiers`: sets of rules that a directory's entry can choose from by name.

use std::collections::HashMap;
use std::rc::Rc;

use super::Rules;
use crate::jsonc::{Fields, Node, Problem};
use crate::text::quote;

#[derive(Debug, Default)]
pub(super) struct Tiers {
    /// In the file's order.
    pub rules: Vec<(Rc<str>, Rc<Rules>)>,
    /// If there are tiers, every agent that the file lists: a remote directory has no say over those.
    of_listed: HashMap<String, Option<Rc<str>>>,
    pub of_any_signer: Option<Rc<str>>,
}

impl Tiers {
    /// `read_rules` is given each tier's pointer and value.
    pub fn read(
        node: Node<'_>,
        mut read_rules: impl FnMut(String, Node<'_>) -> Result<Rc<Rules>, Problem>,
    ) -> Result<Self, Problem> {
        let example = "an object such as { \"trial\": { \"allowTools\": [\"search\"] } }, with each tier once";
        let mut tiers = Self::default();
        for (name, rules) in node.members().map_err(|_| node.must_be(example))?.iter() {
            if name.is_empty() || name != name.trim() {
                return Err(rules.problem("a tier needs a name, without outer blanks"));
            }
            let pointer = ["/tiers/", &name.replace('~', "~0").replace('/', "~1")].concat();
            tiers.rules.push((name.into(), read_rules(pointer, rules)?));
        }
        Ok(tiers)
    }

    pub fn get(&self, name: &str) -> Option<&Rc<Rules>> {
        self.rules.iter().find(|(tier, _)| **tier == *name).map(|(_, rules)| rules)
    }

    /// The agent's tier, given the one that a remote directory has for it.
    pub fn of<'a>(&'a self, agent: &str, remote: Option<&'a str>) -> Option<&'a str> {
        self.of_listed.get(agent).map_or(remote, Option::as_deref)
    }

    /// Notes an entry of the file's own directory. One entry of an agent is enough to give it a tier.
    pub fn note_entry(&mut self, agent: &str, entry: Fields<'_>) -> Result<(), Problem> {
        let tier = entry.read("tier", |node| self.known_name(node))?;
        if self.rules.is_empty() {
            return Ok(());
        }
        let earlier = self.of_listed.entry(agent.to_owned()).or_default();
        if earlier.is_some() && tier.is_some() && *earlier != tier {
            let agent = quote(agent);
            return Err(entry.node.problem(format!("the agent {agent} already has another tier")));
        }
        *earlier = earlier.take().or(tier);
        Ok(())
    }

    pub fn note_any_signer(&mut self, entry: Fields<'_>) -> Result<(), Problem> {
        if entry.iter().any(|(name, _)| !matches!(name, "anySigner" | "tier")) {
            return Err(entry.node.problem("anySigner takes a tier, and nothing else"));
        }
        let tier = self.known_name(entry.need("tier")?)?;
        if entry.need("anySigner")?.flag()? && self.of_any_signer.replace(tier).is_some() {
            return Err(entry.node.problem("another entry has anySigner; keep one"));
        }
        Ok(())
    }

    fn known_name(&self, node: Node<'_>) -> Result<Rc<str>, Problem> {
        let name = node.text()?;
        let found = self.rules.iter().find(|(tier, _)| **tier == *name);
        found.map(|(tier, _)| tier.clone()).ok_or_else(|| {
            let names: Vec<_> = self.rules.iter().map(|(tier, _)| quote(tier)).collect();
            let has = if names.is_empty() { "none".to_owned() } else { names.join(", ") };
            node.problem(format!(
                "{} is not among the top-level tiers, which are: {has}",
                quote(name)
            ))
        })
    }
}
