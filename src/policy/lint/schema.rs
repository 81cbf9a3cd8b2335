//! Follows a pointer through a tool's JSON Schema, as far as the schema says anything.

use serde_json::Value;

use super::callers::{quoted, suggestion};

/// The most schemas looked at for one value, which ends a cycle of `$ref`s.
const MAX_ALTERNATIVES: usize = 256;

/// What a schema says of the value at a pointer.
pub(super) enum Found<'a> {
    /// `types` is empty if the schema names none.
    Described { types: Vec<&'a str>, is_required: bool },
    /// The schema leaves that part open.
    Open,
    /// The schema has no such `segment`, and has the keys `known` in its place.
    Absent { segment: &'a str, known: Vec<&'a str> },
}

pub(super) fn follow<'a>(root: &'a Value, segments: &'a [String]) -> Found<'a> {
    let (mut here, mut is_required) = (alternatives(root, vec![root]), true);
    for segment in segments {
        let children = here.iter().flat_map(|schema| children(schema, segment));
        let children: Vec<_> = children.filter(|child| !admits_nothing(child)).collect();
        let properties = || here.iter().filter_map(|schema| schema.get("properties")?.as_object());
        if children.is_empty() {
            let types = types(&here);
            let is_index = segment == "*" || segment.parse::<usize>().is_ok();
            let says_nothing = properties().next().is_none()
                && (types.is_empty() || types.contains(&"object"))
                && !here.iter().copied().any(is_closed);
            let is_open = says_nothing || here.iter().copied().any(invites_other_keys);
            if (is_open && segment != "*")
                || (is_index && (types.contains(&"array") || types.is_empty() && is_open))
            {
                return Found::Open;
            }
            let items = types.contains(&"array").then_some("*");
            let keys = properties().flatten().filter(|(_, schema)| !admits_nothing(schema));
            let keys = keys.map(|(key, _)| key.as_str());
            return Found::Absent { segment, known: keys.chain(items).collect() };
        }
        if properties().any(|keys| keys.contains_key(segment)) {
            let mut required =
                here.iter().filter_map(|schema| schema.get("required")?.as_array()).flatten();
            is_required &= required.any(|name| name.as_str() == Some(segment));
        }
        here = alternatives(root, children);
    }
    Found::Described { types: types(&here), is_required }
}

/// Whether a tool's schema is a bare `{ "type": "object" }`, as servers write for a tool that takes
/// no arguments. Below the top, such a schema stands for any object.
pub(super) fn names_no_argument(root: &Value) -> bool {
    let is_bare = |(keyword, value): (&String, &Value)| {
        ["type", "$schema", "title", "description"].contains(&keyword.as_str())
            || value.as_array().is_some_and(Vec::is_empty)
    };
    root.as_object().is_some_and(|keywords| keywords.iter().all(is_bare))
}

fn admits_anything(schema: &Value) -> bool {
    schema.as_bool() == Some(true) || schema.as_object().is_some_and(|it| it.is_empty())
}

fn admits_nothing(schema: &Value) -> bool {
    schema.as_bool() == Some(false) || schema.get("not").is_some_and(admits_anything)
}

fn invites_other_keys(schema: &Value) -> bool {
    schema.get("additionalProperties").is_some_and(admits_anything)
        || schema.get("patternProperties").is_some_and(|patterns| !admits_anything(patterns))
}

/// Whether it forbids every key that it does not list.
fn is_closed(schema: &Value) -> bool {
    let forbids = |keyword: &&str| schema.get(keyword).is_some_and(admits_nothing);
    ["additionalProperties", "unevaluatedProperties", "propertyNames"].iter().any(forbids)
        || schema.get("maxProperties").and_then(Value::as_u64) == Some(0)
        || schema.get("const").is_some_and(admits_anything)
}

/// What was probably meant by a segment that is absent, or else what is there.
pub(super) fn hint(segment: &str, known: &[&str]) -> String {
    match suggestion(segment, known.iter().copied()) {
        none if none.is_empty() && !known.is_empty() => {
            format!(" It has {}.", quoted(known.iter().copied()))
        }
        hint => hint,
    }
}

fn children<'a>(schema: &'a Value, segment: &str) -> Vec<&'a Value> {
    if let Some(property) = schema.get("properties").and_then(|keys| keys.get(segment)) {
        return vec![property];
    }
    let names: &[&str] = match segment {
        "*" => &["items", "prefixItems"],
        _ if segment.parse::<usize>().is_ok() => &["items", "prefixItems", "additionalProperties"],
        _ => &["additionalProperties"],
    };
    let found = names.iter().filter_map(|name| schema.get(name));
    let each =
        found.flat_map(|child| child.as_array().map_or(std::slice::from_ref(child), Vec::as_slice));
    // `{}` allows anything, and describes nothing.
    each.filter(|child| child.as_object().is_some_and(|keywords| !keywords.is_empty())).collect()
}

/// The schemas, and all that they refer to or combine.
fn alternatives<'a>(root: &'a Value, mut schemas: Vec<&'a Value>) -> Vec<&'a Value> {
    for at in 0..MAX_ALTERNATIVES {
        let Some(&schema) = schemas.get(at) else { break };
        let target =
            schema.get("$ref").and_then(|link| root.pointer(link.as_str()?.strip_prefix('#')?));
        let parts =
            ["anyOf", "oneOf", "allOf"].into_iter().filter_map(|name| schema.get(name)?.as_array());
        schemas.extend(target.into_iter().chain(parts.flatten()));
    }
    schemas.truncate(MAX_ALTERNATIVES);
    schemas
}

fn types<'a>(schemas: &[&'a Value]) -> Vec<&'a str> {
    let written = schemas.iter().filter_map(|schema| schema.get("type"));
    let each =
        written.flat_map(|kind| kind.as_array().map_or(std::slice::from_ref(kind), Vec::as_slice));
    each.filter_map(Value::as_str).collect()
}
