//! Finds a key, a URL or a client that can never get its entry's rules.

use std::collections::HashMap;

use super::bearers::{CLIENT_PREFIX, client_id_in};
use super::fixed::StaticDirectory;
use crate::text::quote;

/// One sentence for each key or URL that an earlier entry gives to another id, and for each
/// client id that is written as no client's is.
pub(crate) fn repeat_warnings<'a>(
    directories: impl IntoIterator<Item = &'a StaticDirectory>,
) -> Vec<String> {
    let mut owners = HashMap::new();
    let mut warnings = Vec::new();
    let directories: Vec<_> = directories.into_iter().collect();
    for (name, agent) in directories.iter().flat_map(|directory| directory.claims()) {
        let first = *owners.entry(name).or_insert(agent);
        if let Some(client) = name.strip_prefix(CLIENT_PREFIX) {
            warnings.extend(client_id_in(name).and_then(misspelled));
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

fn misspelled(id: &str) -> Option<String> {
    let (start, host) =
        (id.split('/').next()?, id.split("://").nth(1).and_then(|it| it.split('/').next()));
    let advice = if id.contains("/.*") || id.starts_with(".*") || id.contains(['{', '^', '\\', ','])
    {
        "Give each id a string of its own, with * for the part that varies"
    } else if host.is_none() && start.contains('.') && start != id {
        "If it is a URL, start it with https://"
    } else if host.is_some_and(|host| host.contains(|c: char| c.is_ascii_uppercase())) {
        "Write its host in lower case, as its client does"
    } else {
        return None;
    };
    Some(format!("The client id {} is taken to the letter, but for *. {advice}.", quote(id)))
}
