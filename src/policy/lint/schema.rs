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
        let children: Vec<_> = here.iter().flat_map(|schema| children(schema, segment)).collect();
        let properties = || here.iter().filter_map(|schema| schema.get("properties")?.as_object());
        if children.is_empty() {
            let types = types(&here);
            let is_index = segment == "*" || segment.parse::<usize>().is_ok();
            let is_open = here.iter().any(|schema| {
                schema.get("additionalProperties") == Some(&Value::Bool(true))
                    || schema.get("patternProperties").is_some()
            }) || (properties().next().is_none()
                && (types.is_empty() || types.contains(&"object")));
            if (is_open && segment != "*")
                || (is_index && (types.contains(&"array") || types.is_empty() && is_open))
            {
                return Found::Open;
            }
            let items = types.contains(&"array").then_some("*");
            let keys = properties().flat_map(|keys| keys.keys().map(String::as_str));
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
