//! Keys that a file holds and the gate will not use.

use crate::jsonc::{self, Fields, Node};
use crate::signature::{KeyError, PublicKey};
use crate::text::quote;

/// Finding a key's line takes a pass over the file.
const MAX_REPORTED: usize = 20;

pub(super) fn warnings(file: &[u8], now: u64, allows_test_keys: bool) -> Vec<String> {
    let mut search = Search { now, allows_test_keys, warnings: Vec::new() };
    // A file that cannot be read has an error to show instead.
    let _ = jsonc::parse(file, |top| {
        search.look_in(top, "the file");
        Ok(())
    });
    search.warnings
}

/// It takes a JWK wherever it stands, so that a new place for keys needs nothing here.
struct Search {
    now: u64,
    allows_test_keys: bool,
    warnings: Vec<String>,
}

impl Search {
    fn look_in(&mut self, value: Node<'_>, owner: &str) {
        let items = value.one_or_many();
        let keys: Vec<_> = items.iter().filter_map(|item| Some((*item, key(*item)?))).collect();
        let has_current_key = keys.iter().any(|(_, key)| key.check_dates(self.now).is_ok());
        for (node, key) in &keys {
            if let Some(fault) = self.fault(key, has_current_key)
                && self.warnings.len() < MAX_REPORTED
            {
                let line = node.problem("").line;
                self.warnings.push(format!("On line {line}, a key of {owner} {fault}."));
            }
        }
        for item in items {
            let id =
                ["agentId", "name", "issuer"].iter().find_map(|it| item.member(it)?.text().ok());
            let id = id.map(quote);
            for (field, member) in item.all_members().into_iter().flat_map(Fields::iter) {
                self.look_in(
                    member,
                    id.as_deref().unwrap_or(if field == "keys" { owner } else { field }),
                );
            }
        }
    }

    fn fault(&self, key: &PublicKey, has_current_key: bool) -> Option<String> {
        let days = |time: u64| match time.abs_diff(self.now) / 86_400 {
            0 => "less than a day".to_owned(),
            1 => "1 day".to_owned(),
            days => format!("{days} days"),
        };
        match key.check_dates(self.now) {
            Err(KeyError::Expired(exp)) => Some(format!(
                "expired {} ago (its exp is {exp}), so whatever it signs is refused. Replace it, or take it out",
                days(exp)
            )),
            // Beside a key that works, this one is its successor.
            Err(KeyError::NotYetValid(nbf)) if !has_current_key => Some(format!(
                "is not valid for {} yet (its nbf is {nbf}), and until then whatever it signs is refused",
                days(nbf)
            )),
            _ if key.is_test_key() && !self.allows_test_keys => Some(
                "is a published test key, so whatever it signs is refused. Make another with webmcp-gate keygen".into(),
            ),
            _ => None,
        }
    }
}

fn key(node: Node<'_>) -> Option<PublicKey> {
    node.member("kty")?;
    PublicKey::read_jwk_lazily(&node.to_json().ok()?).ok()
}
