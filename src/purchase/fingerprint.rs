//! Hashes that tell one call from another, however its JSON is laid out.

use sha2::{Digest, Sha256};

use crate::json::scan;
use crate::policy::Decimal;
use crate::text::base64url;

/// Differs whenever any part does.
pub(super) fn hash_of(parts: &[&[u8]]) -> String {
    let mut hash = Sha256::new();
    parts.iter().for_each(|part| add_bytes(&mut hash, part));
    base64url(hash.finalize())
}

/// Ignores blanks, escapes, how a number is written, the order of members, and the top-level
/// member `except`. `json` has been checked, so its depth is bounded.
pub(super) fn hash_of_json(json: &str, except: Option<&str>) -> [u8; 32] {
    let mut hash = Sha256::new();
    add_value(&mut hash, json.trim_ascii_start(), except);
    hash.finalize().into()
}

fn add_bytes(hash: &mut Sha256, bytes: &[u8]) {
    hash.update((bytes.len() as u64).to_be_bytes());
    hash.update(bytes);
}

fn add_value<'a>(hash: &mut Sha256, json: &'a str, except: Option<&str>) -> &'a str {
    let first = json.bytes().next().unwrap_or_default();
    if first == b'[' {
        hash.update("[");
        let rest = scan::items(json, |item| add_value(hash, item, None));
        hash.update("]");
        return rest;
    }
    if first == b'{' {
        // A sum needs no sorting. Whoever forced a collision would only get its own earlier reply.
        let mut sum = 0_u128;
        let rest = scan::members(json, |key, value| {
            if Some(key) == except {
                return scan::skip(value);
            }
            let mut member = Sha256::new();
            add_bytes(&mut member, key.as_bytes());
            let rest = add_value(&mut member, value, None);
            let start = member.finalize().first_chunk().copied().unwrap_or_default();
            sum = sum.wrapping_add(u128::from_be_bytes(start));
            rest
        });
        hash.update("{");
        hash.update(sum.to_be_bytes());
        return rest;
    }
    let rest = scan::skip(json);
    let value = scan::before(json, rest);
    let number = || matches!(first, b'-' | b'0'..=b'9').then(|| Decimal::parse(value))?;
    let (kind, text) = match scan::string(value) {
        Some(text) => ("s", text),
        None => ("v", number().map_or(value.into(), |number| number.to_string().into())),
    };
    hash.update(kind);
    add_bytes(hash, text.as_bytes());
    rest
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn equal_values_hash_alike_and_no_others() {
        let groups: [&[&str]; 8] = [
            &[r#"{"a":1,"b":["x"]}"#, r#" { "b": ["\u0078"], "meta": 5, "a": 10e-1 }"#],
            &[r#"{"a":"1","b":["x"]}"#],
            &[r#"{"a":-1,"b":["x"]}"#],
            &[r#"{"b":1,"a":["x"]}"#],
            &[r#"{"a":{"meta":1}}"#],
            &[r#"{"a":{}}"#],
            &["[[1],2]"],
            &["[[1,2]]"],
        ];
        let mut hashes: Vec<_> =
            groups.concat().iter().map(|it| hash_of_json(it, Some("meta"))).collect();
        hashes.dedup();
        assert_eq!(hashes.len(), groups.len());
    }
}
