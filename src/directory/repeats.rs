//! Finds a key or a URL that is listed under two ids.

use std::collections::HashMap;

use super::bearers::CLIENT_PREFIX;
use super::fixed::StaticDirectory;
use crate::text::quote;

/// One sentence for each key or URL that an earlier entry gives to another id.
pub(crate) fn repeat_warnings<'a>(
    directories: impl IntoIterator<Item = &'a StaticDirectory>,
) -> Vec<String> {
    let mut owners = HashMap::new();
    let mut warnings = Vec::new();
    let directories: Vec<_> = directories.into_iter().collect();
    for (name, agent) in directories.iter().flat_map(|directory| directory.claims()) {
        let first = *owners.entry(name).or_insert(agent);
        if let Some(client) = name.strip_prefix(CLIENT_PREFIX) {
            // An entry for every client of the issuer takes this one too, and so may a pattern.
            let matched = |it: &&'a StaticDirectory| {
                Some(it.agent_ids().get(it.position_of_name(name)?)?.as_str())
            };
            let first = directories.iter().find_map(matched).unwrap_or(first);
            let issuer = client.split(' ').next().unwrap_or(client);
            let first = owners.get([CLIENT_PREFIX, issuer].concat().as_str()).unwrap_or(&first);
            if *first != agent {
                let (client, first, agent) = (quote(client), quote(first), quote(agent));
                warnings.push(format!(
                    "The OAuth client {client} matches both {first} and {agent}. The first entry wins, so it never gets the rules of {agent}; list it once, before any pattern and any entry without clientIds."
                ));
            }
        } else if first != agent {
            let what = if name.starts_with("https://") { "URL" } else { "key" };
            let (name, first, agent) = (quote(name), quote(first), quote(agent));
            warnings.push(format!(
                "The {what} {name} is listed under both {first} and {agent}. The first entry wins, so its signer never gets the rules of {agent}; list it once."
            ));
        }
    }
    warnings
}
