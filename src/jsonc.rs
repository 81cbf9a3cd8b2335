//! Reads the files that people write: JSON with comments, with errors that name the line.

mod hints;
mod problem;

pub(crate) use hints::{Places, nearest};
use jsonc_parser::ast::{ObjectProp, Value};
use jsonc_parser::common::Ranged;
use jsonc_parser::{CollectOptions, ParseOptions, parse_to_ast};
pub use problem::Problem;

use crate::text::quote;

/// Decodes and parses `bytes`, then hands the top value to `read`.
pub fn parse<T>(
    bytes: &[u8],
    read: impl FnOnce(Node<'_>) -> Result<T, Problem>,
) -> Result<T, Problem> {
    let mut text =
        crate::text::decode_text(bytes).map_err(|why| Problem::at("", 0, why.to_string()))?;
    if text.contains('\r') {
        text = text.replace("\r\n", "\n").replace('\r', "\n").into();
    }
    let options = ParseOptions {
        allow_comments: true,
        allow_trailing_commas: true,
        allow_loose_object_property_names: false,
        allow_missing_commas: false,
        allow_single_quoted_strings: false,
        allow_hexadecimal_numbers: false,
        allow_unary_plus_numbers: false,
        allow_bare_decimal_point_numbers: false,
        allow_non_finite_numbers: false,
        allow_extended_string_escapes: false,
    };
    let parsed = parse_to_ast(&text, &CollectOptions::default(), &options).map_err(|error| {
        let offset = error.range().start;
        let message = match hints::for_syntax_error(&text, offset) {
            Some(hint) => format!("{}: {hint}", error.kind()),
            None => error.kind().to_string(),
        };
        Problem::at(&text, offset, message)
    })?;
    let value = parsed.value.ok_or_else(|| Problem::at("", 0, "the file holds no JSON"))?;
    read(Node { value: &value, text: &text, name: "the file", places: &[], is_lazy: false })
}

/// One value in a file.
#[derive(Clone, Copy)]
pub struct Node<'a> {
    value: &'a Value<'a>,
    text: &'a str,
    name: &'a str,
    places: Places,
    /// Whether readers may leave their costliest checks until a value is used.
    pub(crate) is_lazy: bool,
}

impl<'a> Node<'a> {
    /// This value, with `places` to say where a misplaced field in it belongs.
    pub(crate) fn with_places(self, places: Places) -> Self {
        Self { places, ..self }
    }

    pub(crate) fn lazy(self, is_lazy: bool) -> Self {
        Self { is_lazy, ..self }
    }

    /// This value, with problems that name no line. Finding a line takes a pass over the file,
    /// which a reader that goes on past many problems cannot afford.
    pub(crate) fn without_lines(self) -> Self {
        Self { text: "", ..self }
    }

    /// A problem at this value.
    pub fn problem(self, message: impl Into<String>) -> Problem {
        Problem::at(self.text, self.value.start(), message)
    }

    pub(crate) fn must_be(self, what: &str) -> Problem {
        self.problem(format!("{} must be {what}", self.name))
    }

    /// A string.
    pub fn text(self) -> Result<&'a str, Problem> {
        self.value.as_string_lit().map(|text| &*text.value).ok_or_else(|| self.must_be("a string"))
    }

    /// `true` or `false`.
    pub fn flag(self) -> Result<bool, Problem> {
        self.value
            .as_boolean_lit()
            .map(|flag| flag.value)
            .ok_or_else(|| self.must_be("true or false"))
    }

    /// The number's value, and its spelling.
    pub(crate) fn number(self) -> Result<(f64, &'a str), Problem> {
        let spelling = self.value.as_number_lit().map(|number| number.value);
        let number = spelling.and_then(|text| Some((text.parse::<f64>().ok()?, text)));
        number.filter(|(value, _)| value.is_finite()).ok_or_else(|| self.must_be("a number"))
    }

    pub(crate) fn whole(self, min: u64, max: u64) -> Result<u64, Problem> {
        match self.number() {
            Ok((n, _)) if n.fract() == 0.0 && (min as f64..=max as f64).contains(&n) => {
                Ok(n as u64)
            }
            _ => Err(self.must_be(&format!("a whole number from {min} to {max}"))),
        }
    }

    /// One of several fixed words.
    pub fn choice<T: Copy>(self, choices: &[(&str, T)]) -> Result<T, Problem> {
        let word = self.text().ok();
        let choice = choices.iter().find(|(name, _)| Some(*name) == word);
        choice.map(|(_, value)| *value).ok_or_else(|| {
            let names: Vec<_> = choices.iter().map(|(name, _)| quote(name)).collect();
            self.must_be(&format!("one of {}", names.join(", ")))
        })
    }

    /// The elements of an array.
    pub fn list(self) -> Result<Vec<Self>, Problem> {
        let array = self.value.as_array().ok_or_else(|| self.must_be("a list in [ ]"))?;
        Ok(array.elements.iter().map(|value| Self { value, ..self }).collect())
    }

    /// The elements of an array, or a lone value as a list of one.
    pub(crate) fn one_or_many(self) -> Vec<Self> {
        self.value.as_array().and_then(|_| self.list().ok()).unwrap_or_else(|| vec![self])
    }

    /// The first member of this name, if the value is an object and has one.
    pub fn member(self, name: &str) -> Option<Self> {
        self.all_members()?.get(name)
    }

    /// An object's members, repeated ones included. `None` for any other value.
    pub(crate) fn all_members(self) -> Option<Fields<'a>> {
        self.value.as_object().map(|object| Fields { node: self, members: &object.properties })
    }

    /// An object's members, whatever their names. A repeated name is a problem.
    pub(crate) fn members(self) -> Result<Fields<'a>, Problem> {
        let object = self.value.as_object().ok_or_else(|| self.must_be("an object in { }"))?;
        let mut seen = std::collections::BTreeSet::new();
        match object.properties.iter().find(|member| !seen.insert(member.name.as_str())) {
            Some(twice) => {
                let message = format!("the field {} is repeated", quote(twice.name.as_str()));
                Err(Problem::at(self.text, twice.start(), message))
            }
            None => Ok(Fields { node: self, members: &object.properties }),
        }
    }

    /// An object whose fields are all among `known`.
    pub fn fields(self, known: &[&str]) -> Result<Fields<'a>, Problem> {
        let fields = self.members()?;
        let Some(unknown) =
            fields.members.iter().find(|member| !known.contains(&member.name.as_str()))
        else {
            return Ok(fields);
        };
        let name = crate::text::clip(unknown.name.as_str(), 64);
        let hint = hints::for_unknown_field(name, known, self.places);
        let message = format!("unknown field {} in {}; {hint}", quote(name), self.name);
        Err(Problem::at(self.text, unknown.start(), message))
    }

    /// The value as JSON text, in which each number keeps its spelling.
    pub fn to_json_text(self) -> Result<String, Problem> {
        Ok(match self.value {
            Value::NumberLit(number) => number.value.to_owned(),
            Value::Array(_) => {
                let items = self.list()?.into_iter().map(Self::to_json_text);
                format!("[{}]", items.collect::<Result<Vec<_>, _>>()?.join(","))
            }
            Value::Object(_) => {
                let members = self.members()?.iter().map(|(name, node)| {
                    Ok(format!("{}:{}", serde_json::Value::from(name), node.to_json_text()?))
                });
                format!("{{{}}}", members.collect::<Result<Vec<_>, Problem>>()?.join(","))
            }
            _ => self.to_json()?.to_string(),
        })
    }

    /// The value as plain JSON.
    pub fn to_json(self) -> Result<serde_json::Value, Problem> {
        Ok(match self.value {
            Value::StringLit(text) => text.value.as_ref().into(),
            Value::BooleanLit(flag) => flag.value.into(),
            Value::NullKeyword(_) => serde_json::Value::Null,
            Value::NumberLit(number) => {
                serde_json::from_str(number.value).map_err(|_| self.must_be("a number"))?
            }
            Value::Array(_) => {
                self.list()?.into_iter().map(Self::to_json).collect::<Result<_, _>>()?
            }
            Value::Object(_) => {
                let members =
                    self.members()?.iter().map(|(name, node)| Ok((name, node.to_json()?)));
                members.collect::<Result<_, Problem>>()?
            }
        })
    }
}

/// The members of one object.
#[derive(Clone, Copy)]
pub struct Fields<'a> {
    pub(crate) node: Node<'a>,
    members: &'a [ObjectProp<'a>],
}

impl<'a> Fields<'a> {
    pub(crate) fn iter(self) -> impl Iterator<Item = (&'a str, Node<'a>)> {
        self.members.iter().map(move |member| {
            let name = member.name.as_str();
            (name, Node { value: &member.value, name, ..self.node })
        })
    }

    /// A field that may be absent.
    pub fn get(self, name: &str) -> Option<Node<'a>> {
        self.iter().find(|(field, _)| *field == name).map(|(_, node)| node)
    }

    /// A field that must be present.
    pub fn need(self, name: &str) -> Result<Node<'a>, Problem> {
        self.get(name).ok_or_else(|| self.node.problem(format!("the field \"{name}\" is missing")))
    }

    /// Reads a field if it is present.
    pub fn read<T>(
        self,
        name: &str,
        read: impl FnOnce(Node<'a>) -> Result<T, Problem>,
    ) -> Result<Option<T>, Problem> {
        self.get(name).map(read).transpose()
    }

    /// Overwrites `value` if the field is present.
    pub(crate) fn set<T>(
        self,
        name: &str,
        value: &mut T,
        read: impl FnOnce(Node<'a>) -> Result<T, Problem>,
    ) -> Result<(), Problem> {
        if let Some(node) = self.get(name) {
            *value = read(node)?;
        }
        Ok(())
    }

    /// Reads each element of a list that may be absent.
    pub(crate) fn each<T>(
        self,
        name: &str,
        read: impl FnMut(Node<'a>) -> Result<T, Problem>,
    ) -> Result<Vec<T>, Problem> {
        self.read(name, Node::list)?.unwrap_or_default().into_iter().map(read).collect()
    }
}
