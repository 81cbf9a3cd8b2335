//! Reads JSON so that no other parser could read it differently, and writes JSON strings.
//!
//! [`read`] checks a whole document. [`Members`] opens one level of an object and leaves its values
//! as they are. [`scan`] walks through a document that has been checked.

pub(crate) mod scan;
mod strict;
mod unusual;

use std::borrow::Cow;
use std::fmt;

use serde::Deserialize;
use serde::de::{Deserializer, MapAccess, Visitor};
use serde_json::value::RawValue;
pub(crate) use strict::{LEAF, Node, Shape, check, lookalike, read};

use crate::text::{fold, quote};

#[derive(Deserialize)]
struct Key<'a>(#[serde(borrow)] Cow<'a, str>);

/// One level of an object, in order.
pub(crate) struct Members<'a>(pub Vec<(Cow<'a, str>, &'a RawValue)>);

impl<'a> Members<'a> {
    /// `None` unless `raw` is an object.
    pub fn of(raw: &'a RawValue) -> Option<Self> {
        struct Collect;
        impl<'a> Visitor<'a> for Collect {
            type Value = Members<'a>;

            fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                f.write_str("an object")
            }

            fn visit_map<A: MapAccess<'a>>(self, mut object: A) -> Result<Members<'a>, A::Error> {
                let mut members = Vec::new();
                while let Some((Key(key), value)) = object.next_entry()? {
                    members.push((key, value));
                }
                Ok(Members(members))
            }
        }
        let is_object = raw.get().starts_with('{');
        is_object
            .then(|| serde_json::Deserializer::from_str(raw.get()).deserialize_map(Collect).ok())?
    }

    /// The member called `name`. It is an error if another key could be taken for it.
    pub fn get(&self, name: &str) -> Result<Option<&'a RawValue>, String> {
        let folded = fold(name);
        let mut found = None;
        for (key, value) in self.0.iter().filter(|(key, _)| fold(key) == folded) {
            if key != name {
                return Err(lookalike(key, name));
            }
            if found.replace(*value).is_some() {
                return Err(format!("it repeats the key {}", quote(name)));
            }
        }
        Ok(found)
    }
}

/// The elements of `raw`, if it is an array.
pub(crate) fn elements(raw: &RawValue) -> Option<Vec<&RawValue>> {
    raw.get().starts_with('[').then(|| serde_json::from_str(raw.get()).ok())?
}

/// The text of `raw`, if it is a string.
pub(crate) fn string(raw: &RawValue) -> Option<Cow<'_, str>> {
    raw.get()
        .starts_with('"')
        .then(|| serde_json::from_str(raw.get()).ok().map(|Key(text)| text))?
}

/// Appends `text` as a JSON string.
pub(crate) fn push_string(out: &mut String, text: &str) {
    if text.bytes().all(|byte| byte >= b' ' && byte != b'"' && byte != b'\\' && byte < 0x7f) {
        return out.extend(["\"", text, "\""]);
    }
    // Everything outside printable ASCII is escaped, so a log line stays one inert line.
    out.push('"');
    for unit in text.encode_utf16() {
        match u8::try_from(unit).map(char::from) {
            Ok(c @ ('"' | '\\')) => out.extend(['\\', c]),
            Ok(c @ ' '..='~') => out.push(c),
            _ => out.push_str(&format!("\\u{unit:04x}")),
        }
    }
    out.push('"');
}

/// `text` as a JSON string.
pub(crate) fn to_string(text: &str) -> String {
    let mut out = String::with_capacity(text.len() + 2);
    push_string(&mut out, text);
    out
}

/// The text of well-formed JSON, without the blanks around it.
pub(crate) fn json_in(bytes: &[u8]) -> Option<&str> {
    serde_json::from_slice(crate::text::strip_bom(bytes)).ok().map(RawValue::get)
}
