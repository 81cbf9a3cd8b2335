//! Walks through JSON that is known to be well-formed, without keeping any of it.
//!
//! Each function takes the text from the start of a value on, and returns what follows that value.
//! On other text the results mean nothing, but the walk ends and does not panic.

use std::borrow::Cow;

#[cfg(test)]
thread_local! {
    /// How many bytes this module and the strict reader have passed over.
    pub(crate) static BYTES_READ: std::cell::Cell<usize> = const { std::cell::Cell::new(0) };
}

fn from(text: &str, at: usize) -> &str {
    text.get(at..).unwrap_or_default()
}

/// The start of `text`, up to where its tail `rest` begins.
pub(crate) fn before<'a>(text: &'a str, rest: &str) -> &'a str {
    text.get(..text.len().saturating_sub(rest.len())).unwrap_or_default()
}

/// Passes over one value.
pub(crate) fn skip(text: &str) -> &str {
    let bytes = text.as_bytes();
    if !matches!(bytes.first(), Some(b'"' | b'{' | b'[')) {
        let ends = |byte: &u8| matches!(byte, b',' | b']' | b'}' | ..=b' ');
        return from(text, bytes.iter().position(ends).unwrap_or(bytes.len()).max(1));
    }
    let (mut at, mut depth) = (0, 0_usize);
    while let Some(byte) = bytes.get(at) {
        at += 1;
        match byte {
            b'"' => at = string_end(bytes, at),
            b'{' | b'[' => depth += 1,
            b'}' | b']' => depth = depth.saturating_sub(1),
            _ => {}
        }
        if depth == 0 {
            break;
        }
    }
    #[cfg(test)]
    BYTES_READ.set(BYTES_READ.get() + at);
    from(text, at)
}

fn string_end(bytes: &[u8], mut at: usize) -> usize {
    while let Some(found) = bytes.get(at..).and_then(|rest| memchr::memchr2(b'"', b'\\', rest)) {
        if bytes.get(at + found) == Some(&b'"') {
            return at + found + 1;
        }
        at += found + 2;
    }
    bytes.len()
}

/// Has `item` pass over each item of an array.
pub(crate) fn items<'a>(text: &'a str, mut item: impl FnMut(&'a str) -> &'a str) -> &'a str {
    let mut rest = from(text, 1).trim_ascii_start();
    while !rest.is_empty() && !rest.starts_with([']', '}']) {
        rest = item(rest).trim_ascii_start();
        rest = rest.strip_prefix(',').unwrap_or(rest).trim_ascii_start();
    }
    from(rest, 1)
}

/// Has `value` pass over the value of each member of an object, given its key.
pub(crate) fn members<'a>(
    text: &'a str,
    mut value: impl FnMut(&str, &'a str) -> &'a str,
) -> &'a str {
    items(text, |member| {
        let colon = skip(member);
        let key = string(before(member, colon)).unwrap_or_default();
        value(&key, from(colon.trim_ascii_start(), 1).trim_ascii_start())
    })
}

/// The value of the last member `name`, if `json` is an object that has one.
pub(crate) fn member<'a>(json: &'a str, name: &str) -> Option<&'a str> {
    let mut found = None;
    let object = Some(json.trim_ascii_start()).filter(|json| json.starts_with('{'))?;
    members(object, |key, value| {
        let rest = skip(value);
        if key == name {
            found = Some(before(value, rest));
        }
        rest
    });
    found
}

/// Shows `visit` each whole item, if `json` is an array.
pub(crate) fn each_item<'a>(json: &'a str, mut visit: impl FnMut(&'a str)) {
    if json.starts_with('[') {
        items(json, |item| {
            let rest = skip(item);
            visit(before(item, rest));
            rest
        });
    }
}

/// An object without some of its members. Any other value stays as it is.
pub(crate) fn without(json: &str, names: &[&str]) -> String {
    if !json.starts_with('{') {
        return json.to_owned();
    }
    let mut kept = String::from("{");
    items(json, |member| {
        let colon = skip(member);
        let rest = skip(from(colon.trim_ascii_start(), 1).trim_ascii_start());
        if string(before(member, colon)).is_none_or(|key| !names.contains(&&*key)) {
            kept.extend([if kept.len() > 1 { "," } else { "" }, before(member, rest)]);
        }
        rest
    });
    kept + "}"
}

/// The text of a whole value, if it is a string.
pub(crate) fn string(json: &str) -> Option<Cow<'_, str>> {
    match json.strip_prefix('"')?.strip_suffix('"')? {
        plain if memchr::memchr(b'\\', plain.as_bytes()).is_none() => Some(Cow::Borrowed(plain)),
        _ => serde_json::from_str(json).ok().map(Cow::Owned),
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;
    use serde_json::Value;

    use super::*;

    fn rebuild(text: &str) -> (Value, &str) {
        let (mut list, mut object) = (Vec::new(), serde_json::Map::new());
        match text.bytes().next() {
            Some(b'[') => {
                let rest = items(text, |item| {
                    let (value, rest) = rebuild(item);
                    list.push(value);
                    rest
                });
                (list.into(), rest)
            }
            Some(b'{') => {
                let rest = members(text, |key, member| {
                    let (value, rest) = rebuild(member);
                    object.insert(key.to_owned(), value);
                    rest
                });
                (object.into(), rest)
            }
            _ => (serde_json::from_str(before(text, skip(text))).unwrap_or_default(), skip(text)),
        }
    }

    fn values() -> impl Strategy<Value = Value> {
        const TEXT: &str = r#"[a"\\\]},: é]{0,4}"#;
        let leaf = prop_oneof![TEXT.prop_map(Value::from), any::<i8>().prop_map(Value::from)];
        leaf.prop_recursive(3, 16, 4, |inner| {
            prop_oneof![
                prop::collection::vec(inner.clone(), 0..4).prop_map(Value::from),
                prop::collection::vec((TEXT, inner), 0..4).prop_map(Value::from_iter),
            ]
        })
    }

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() })]

        #[test]
        fn a_walk_finds_what_serde_json_wrote(value in values()) {
            for text in [format!("{value},"), format!("{value:#},")] {
                prop_assert_eq!(rebuild(&text), (value.clone(), ","));
                prop_assert_eq!(skip(&text), ",");
            }
        }

        #[test]
        fn a_walk_through_junk_ends(junk in r#"[\[\]{}",:\\ é1]{0,12}"#) {
            prop_assert!(rebuild(&junk).1.len() < junk.len().max(1));
        }
    }
}
