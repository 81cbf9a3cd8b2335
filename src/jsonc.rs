//! Reads the files that people write: JSON with comments, with errors that name the line.

use std::fmt;

use jsonc_parser::ast::{ObjectProp, Value};
use jsonc_parser::common::Ranged;
use jsonc_parser::{CollectOptions, ParseOptions, parse_to_ast};

use crate::text::quote;

/// A problem at one place in a file.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Problem {
    /// Counted from 1.
    pub line: usize,
    /// Counted from 1, in characters.
    pub column: usize,
    /// What is wrong.
    pub message: String,
}

impl Problem {
    pub(crate) fn at(text: &str, offset: usize, message: impl Into<String>) -> Self {
        let before = text.get(..offset).unwrap_or(text);
        let column = before.rsplit('\n').next().map_or(0, |line| line.chars().count()) + 1;
        Self { line: before.matches('\n').count() + 1, column, message: message.into() }
    }
}

impl fmt::Display for Problem {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "line {}, column {}: {}", self.line, self.column, self.message)
    }
}

impl std::error::Error for Problem {}

/// Decodes and parses `bytes`, then hands the top value to `read`.
pub fn parse<T>(
    bytes: &[u8],
    read: impl FnOnce(Node<'_>) -> Result<T, Problem>,
) -> Result<T, Problem> {
    let mut text = crate::text::decode_file(bytes).map_err(|why| Problem::at("", 0, why))?;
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
    let parsed = parse_to_ast(&text, &CollectOptions::default(), &options)
        .map_err(|error| Problem::at(&text, error.range().start, error.kind().to_string()))?;
    let value = parsed.value.ok_or_else(|| Problem::at("", 0, "the file holds no JSON"))?;
    read(Node { value: &value, text: &text, name: "the file" })
}

/// One value in a file.
#[derive(Clone, Copy)]
pub struct Node<'a> {
    value: &'a Value<'a>,
    text: &'a str,
    name: &'a str,
}

impl<'a> Node<'a> {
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

    pub(crate) fn flag(self) -> Result<bool, Problem> {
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
        self.list().unwrap_or_else(|_| vec![self])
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
        let distance =
            |right: &&&str| strsim::levenshtein(&right.to_lowercase(), &name.to_lowercase());
        let nearest = known.iter().min_by_key(distance).unwrap_or(&"");
        let message =
            format!("unknown field {} in {}; did you mean \"{nearest}\"?", quote(name), self.name);
        Err(Problem::at(self.text, unknown.start(), message))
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
