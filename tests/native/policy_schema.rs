//! Holds `policies/policy.schema.json` to the parser, field by field.
//!
//! The parser is asked what it takes by being given something wrong: its errors list an object's
//! fields, a field's choices and a number's bounds. So a change on one side alone fails here.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::LazyLock;

use serde_json::{Value, json};
use webmcp_gate::Policy;
use webmcp_gate::signature::REQUEST_TAG;

static SCHEMA: LazyLock<Value> = LazyLock::new(|| {
    serde_json::from_str(include_str!("../../policies/policy.schema.json")).unwrap()
});
/// A `checkout` has one of two shapes, so no one policy can have every field.
static FIXTURES: LazyLock<[Value; 2]> = LazyLock::new(|| {
    [
        serde_json::from_str(include_str!("../fixtures/every-field.json")).unwrap(),
        json!({ "checkout": { "protocol": "ucp", "basePath": "/ucp" } }),
    ]
});

/// One object of a fixture for which the schema lists fields.
struct Object {
    fixture: &'static Value,
    pointer: String,
    /// Each field's schemas. Where the schema offers several shapes, those of all of them.
    fields: BTreeMap<&'static str, Vec<&'static Value>>,
    /// What the shape that the fixture uses requires.
    required: BTreeSet<&'static str>,
}

/// A schema with all that it refers to, and with those of its alternatives that `fits` accepts.
fn expand(schema: &'static Value, fits: &dyn Fn(&Value) -> bool) -> Vec<&'static Value> {
    let target = schema["$ref"].as_str().map(|link| SCHEMA.pointer(&link[1..]).unwrap());
    let alternatives =
        ["anyOf", "oneOf"].into_iter().filter_map(|name| schema[name].as_array()).flatten();
    let parts = target.into_iter().chain(alternatives.filter(|shape| fits(shape)));
    [schema].into_iter().chain(parts.flat_map(|part| expand(part, fits))).collect()
}

fn required(schema: &Value) -> impl Iterator<Item = &str> {
    schema["required"].as_array().into_iter().flatten().filter_map(Value::as_str)
}

fn walk(
    fixture: &'static Value,
    pointer: String,
    schemas: &[&'static Value],
    found: &mut Vec<Object>,
) {
    let value = fixture.pointer(&pointer).unwrap();
    let all: Vec<_> = schemas.iter().flat_map(|schema| expand(schema, &|_| true)).collect();
    let items: Vec<_> = all.iter().filter_map(|schema| schema.get("items")).collect();
    for at in 0..value.as_array().map_or(0, Vec::len) {
        walk(fixture, format!("{pointer}/{at}"), &items, found);
    }
    let mut fields = BTreeMap::<_, Vec<_>>::new();
    for (name, schema) in all.iter().filter_map(|schema| schema["properties"].as_object()).flatten()
    {
        fields.entry(name.as_str()).or_default().extend(expand(schema, &|_| true));
    }
    if fields.is_empty() || !value.is_object() {
        return;
    }
    for (name, schemas) in fields.iter().filter(|(name, _)| value.get(name).is_some()) {
        walk(fixture, format!("{pointer}/{name}"), &schemas[..1], found);
    }
    // An alternative with no fields of its own only says that one of several is needed.
    let fits = |shape: &Value| {
        shape.get("properties").is_some() && required(shape).all(|name| value.get(name).is_some())
    };
    let required =
        schemas.iter().flat_map(|schema| expand(schema, &fits)).flat_map(required).collect();
    found.push(Object { fixture, pointer, fields, required });
}

fn objects() -> Vec<Object> {
    let mut found = Vec::new();
    FIXTURES.iter().for_each(|fixture| walk(fixture, String::new(), &[&SCHEMA], &mut found));
    found
}

impl Object {
    fn has(&self, name: &str) -> bool {
        self.fixture.pointer(&self.pointer).unwrap().get(name).is_some()
    }

    /// The fields that the fixture gives it.
    fn present(&self) -> impl Iterator<Item = (&'static str, &[&'static Value])> {
        self.fields
            .iter()
            .filter(|(name, _)| self.has(name))
            .map(|(name, schemas)| (*name, &schemas[..]))
    }

    /// Parses the fixture with one field set, or taken out.
    fn with(&self, name: &str, value: Option<Value>) -> Result<Policy, String> {
        let mut policy = self.fixture.clone();
        let object = policy.pointer_mut(&self.pointer).unwrap().as_object_mut().unwrap();
        match value {
            Some(value) => object.insert(name.into(), value),
            None => object.remove(name),
        };
        Policy::parse(policy.to_string()).map_err(|problem| problem.message)
    }

    /// The rest of the parser's message after `marker`, when the field is set to `value`.
    fn complaint(&self, name: &str, value: Value, marker: &str) -> Option<String> {
        Some(self.with(name, Some(value)).err()?.split_once(marker)?.1.to_owned())
    }
}

fn keyword(schemas: &[&'static Value], name: &str) -> Option<&'static Value> {
    schemas.iter().find_map(|schema| schema.get(name))
}

#[test]
fn each_object_has_the_same_fields() {
    for object in objects() {
        let listed = object.complaint("qqqqqqqq", json!(1), "the fields here are ");
        let listed = listed.unwrap_or_else(|| panic!("{} takes any field", object.pointer));
        let parsers: BTreeSet<_> = listed.split(", ").collect();
        assert_eq!(parsers, object.fields.keys().copied().collect(), "{}", object.pointer);
    }
}

#[test]
fn the_fixture_uses_every_field_and_the_docs_name_it() {
    fn declared(schema: &'static Value, found: &mut Vec<(&'static str, &'static Value)>) {
        let fields = schema["properties"].as_object().into_iter().flatten();
        found.extend(fields.map(|(name, schema)| (name.as_str(), schema)));
        let members = schema.as_object().into_iter().flat_map(|object| object.values());
        members
            .chain(schema.as_array().into_iter().flatten())
            .for_each(|child| declared(child, found));
    }
    for fixture in &*FIXTURES {
        Policy::parse_for_worker(fixture.to_string()).unwrap();
    }
    let (objects, mut fields) = (objects(), Vec::new());
    declared(&SCHEMA, &mut fields);
    assert!(fields.len() > 60);
    for (name, schema) in fields {
        let mut used = objects.iter().flat_map(Object::present).flat_map(|(_, schemas)| schemas);
        assert!(used.any(|used| std::ptr::eq(*used, schema)), "the fixture lacks {name}");
        assert!(
            include_str!("../../docs/reference/policy.md").contains(&format!("`{name}`")),
            "docs/reference/policy.md lacks {name}"
        );
    }
}

#[test]
fn a_misplaced_field_is_told_where_it_belongs() {
    let objects = objects();
    let at = |pointer: &str| objects.iter().find(|object| object.pointer == pointer).unwrap();
    for name in objects.iter().flat_map(|object| object.fields.keys()) {
        let stranger =
            if at("/limits").fields.contains_key(name) { "/discovery" } else { "/limits" };
        let advice = at(stranger).complaint(name, json!(1), "; it belongs ");
        assert!(advice.is_some(), "PLACES in src/policy/fields.rs lacks {name}");
    }
}

#[test]
fn the_same_fields_are_required() {
    for object in objects() {
        for (name, _) in object.present() {
            let at = format!("{}/{name}", object.pointer);
            let error = object.with(name, None).err();
            if object.required.contains(name) {
                assert!(error.is_some(), "only the schema requires {at}");
            } else if error == Some(format!("the field \"{name}\" is missing")) {
                let schema = SCHEMA.pointer(&object.pointer.replace('/', "/properties/"));
                let dependent = schema.and_then(|schema| schema["dependentRequired"].as_object());
                let mut needed = dependent
                    .into_iter()
                    .flatten()
                    .flat_map(|(_, names)| names.as_array().unwrap());
                assert!(needed.any(|needed| needed == name), "only the parser requires {at}");
            }
        }
    }
}

#[test]
fn choices_and_bounds_are_the_same() {
    for object in objects() {
        for (name, schemas) in object.present() {
            let at = format!("{}/{name}", object.pointer);
            let choices = object.complaint(name, json!("qqqqqqqq"), "must be one of ");
            let choices = choices
                .map(|choices| serde_json::from_str::<Value>(&format!("[{choices}]")).unwrap());
            assert_eq!(choices.as_ref(), keyword(schemas, "enum"), "{at}");

            let bounds = object.complaint(name, json!(0.5), "must be a whole number from ");
            let bound = |name| keyword(schemas, name).unwrap_or(&Value::Null);
            let is_whole = bound("type") == "integer";
            let stated = is_whole.then(|| format!("{} to {}", bound("minimum"), bound("maximum")));
            // This one's ceiling is the field beside it.
            if name == "minCacheSeconds" {
                let ceiling = keyword(&object.fields["maxCacheSeconds"], "maximum").unwrap();
                assert_eq!(stated, Some(format!("1 to {ceiling}")));
            } else {
                assert_eq!(bounds, stated, "{at}");
            }
        }
    }
}

#[test]
fn each_field_takes_the_same_types() {
    let samples = [
        ("boolean", json!(true)),
        ("number", json!(0.5)),
        ("array", json!([])),
        ("null", json!(null)),
    ];
    for object in objects() {
        for (name, schemas) in object.present().filter(|(name, _)| *name != "$schema") {
            let types = schemas.iter().flat_map(|schema| {
                schema["type"]
                    .as_array()
                    .map_or(std::slice::from_ref(&schema["type"]), Vec::as_slice)
            });
            let types: Vec<_> = types.filter_map(Value::as_str).collect();
            for (kind, sample) in &samples {
                let error = object.with(name, Some(sample.clone())).err();
                let at = format!("{}/{name} as {kind}: {error:?}", object.pointer);
                let is_too_short = sample.is_array() && keyword(schemas, "minItems").is_some();
                if types.contains(kind) && !is_too_short {
                    assert!(!error.unwrap_or_default().contains(" must be "), "{at}");
                } else {
                    assert!(error.is_some(), "{at}");
                }
            }
        }
    }
}

#[test]
fn each_default_is_what_leaving_the_field_out_means() {
    // Hash maps print in any order.
    let meaning = |policy: Result<Policy, String>| {
        let mut lines: Vec<_> =
            format!("{:#?}", policy.unwrap()).lines().map(str::to_owned).collect();
        lines.sort_unstable();
        lines
    };
    for object in objects() {
        for (name, schemas) in object.present().filter(|(name, _)| !object.required.contains(name))
        {
            let at = format!("{}/{name}", object.pointer);
            let is_setting = keyword(schemas, "enum").is_some()
                || keyword(schemas, "type")
                    .is_some_and(|kind| kind == "integer" || kind == "boolean");
            // Rules inherit what they leave out, and a condition that is left out is not checked.
            let has_none = object.pointer.starts_with("/agents/")
                || at.ends_with("Policy/kya/mode")
                || ["maxLength", "equals"].contains(&name);
            match keyword(schemas, "default") {
                // The parser keeps an absent list of tags as absent, so the two print differently.
                Some(default) if name == "tags" => assert_eq!(*default, json!([REQUEST_TAG])),
                Some(default) => {
                    let stated = meaning(object.with(name, Some(default.clone())));
                    assert!(
                        stated == meaning(object.with(name, None)),
                        "{at} is not {default} by default"
                    );
                }
                None => assert!(!is_setting || has_none, "the schema gives {at} no default"),
            }
        }
    }
}
