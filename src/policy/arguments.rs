//! Rules on a tool's arguments.

use std::cmp::Ordering;
use std::rc::Rc;

use regex_lite::Regex;

use super::fields;
use super::number::Number;
use super::patterns::Patterns;
use super::pointer::{DeadEnd, Found, Pointer, Value};
use crate::json::scan;
use crate::jsonc::{Node, Problem};

/// Longer text fails a `pattern` unread, which bounds the matcher's time.
const MAX_PATTERN_INPUT: usize = 16 * 1024;

#[derive(Debug)]
pub(super) enum Choice {
    Text(String),
    Number(Number),
    Literal(String),
}

#[derive(Debug)]
pub(super) enum Check {
    Max(Number),
    Min(Number),
    OneOf(Vec<Choice>),
    Pattern(Regex),
    MaxLength(usize),
    EqualsUser,
}

/// Whom `"equals": "user"` stands for.
#[derive(Clone, Copy)]
pub(super) enum User<'a> {
    Nobody,
    Named(&'a str),
    /// Whoever might sign in.
    Any,
}

impl Check {
    fn holds(&self, &Value { json, items }: &Value<'_>, user: User<'_>) -> bool {
        match self {
            Self::EqualsUser => match (user, scan::string(json)) {
                (User::Nobody, _) => false,
                (User::Any, _) => true,
                (User::Named(user), Some(text)) => text == user,
                // A longer number is another user's once it has been a double.
                (User::Named(user), None) => {
                    json == user && json.len() <= 15 && json.bytes().all(|it| it.is_ascii_digit())
                }
            },
            Self::Max(max) => max.admits(json, Ordering::is_le),
            Self::Min(min) => min.admits(json, Ordering::is_ge),
            Self::OneOf(choices) => {
                let text = scan::string(json);
                choices.iter().any(|choice| match choice {
                    Choice::Text(choice) => text.as_deref() == Some(choice),
                    Choice::Number(choice) => choice.admits(json, Ordering::is_eq),
                    Choice::Literal(choice) => json == choice,
                })
            }
            Self::Pattern(regex) => scan::string(json)
                .is_some_and(|text| text.len() <= MAX_PATTERN_INPUT && regex.is_match(&text)),
            Self::MaxLength(max) if json.starts_with('[') => items as usize <= *max,
            // A string has no more characters than bytes.
            Self::MaxLength(max) if json.starts_with('"') && json.len() - 2 <= *max => true,
            Self::MaxLength(max) => {
                scan::string(json).is_some_and(|text| text.chars().nth(*max).is_none())
            }
        }
    }
}

/// How a call breaks a rule.
pub(super) enum Breach<'a> {
    /// A value fails the condition that has this description.
    Value(&'a str),
    OtherUser,
    NoValue(DeadEnd<'a>),
    /// The query has a parameter of this name, which the origin could prefer.
    InQuery(&'a str),
    Unreadable(&'a str),
}

/// Conditions on each value that one pointer names.
#[derive(Debug)]
pub(super) struct ArgumentRule {
    pub tool: Patterns,
    pub pointer: Pointer,
    /// Each condition, with its description.
    pub checks: Vec<(Check, String)>,
    /// The pointer and the conditions as one text, which is equal for rules that ask the same.
    pub condition: Rc<str>,
}

impl ArgumentRule {
    pub fn read(node: Node<'_>) -> Result<Self, Problem> {
        let fields = node.fields(fields::ARGUMENT_RULE)?;
        let optional = fields.read("optional", Node::flag)? == Some(true);
        let pointer = Pointer::read(fields.need("pointer")?, optional)?;
        let mut checks = Vec::new();
        for (name, node) in fields.iter() {
            let check = match name {
                "max" => Check::Max(Number::read(node)?),
                "min" => Check::Min(Number::read(node)?),
                "oneOf" => {
                    Check::OneOf(node.list()?.into_iter().map(choice).collect::<Result<_, _>>()?)
                }
                "pattern" => Check::Pattern(whole_match(node)?),
                "maxLength" => Check::MaxLength(node.whole(0, u32::MAX.into())? as usize),
                "equals" => node.choice(&[("user", ())]).map(|()| Check::EqualsUser)?,
                _ => continue,
            };
            checks.push((check, format!("{name} {}", node.to_json_text()?)));
        }
        if checks.is_empty() {
            return Err(node
                .problem("an argument rule needs max, min, oneOf, pattern, maxLength or equals"));
        }
        let descriptions: Vec<_> = checks.iter().map(|(_, description)| description).collect();
        let condition = format!("{optional} {:?} {descriptions:?}", pointer.written).into();
        Ok(Self { tool: Patterns::read_loose(fields.need("tool")?)?, pointer, checks, condition })
    }

    /// The top-level argument that the rule is about. `None` if the pointer starts with `*`.
    pub fn first_segment(&self) -> Option<&str> {
        self.pointer.segments.first().map(String::as_str).filter(|segment| *segment != "*")
    }

    /// `count` is shown each value that is looked at.
    pub fn check<'s>(
        &'s self,
        found: &'s Found<'_, '_>,
        user: User<'_>,
        count: impl Fn(&str),
    ) -> Result<(), Breach<'s>> {
        found.values(&self.pointer).map_err(Breach::NoValue)?.iter().try_for_each(|value| {
            count(value.json);
            let broken = self.checks.iter().find(|(check, _)| !check.holds(value, user));
            match broken {
                None => Ok(()),
                Some((Check::EqualsUser, _)) => Err(Breach::OtherUser),
                Some((_, description)) => Err(Breach::Value(description)),
            }
        })
    }
}

fn choice(node: Node<'_>) -> Result<Choice, Problem> {
    use serde_json::Value;
    match node.to_json()? {
        Value::String(text) => Ok(Choice::Text(text)),
        Value::Number(_) => Number::read(node).map(Choice::Number),
        literal @ (Value::Bool(_) | Value::Null) => Ok(Choice::Literal(literal.to_string())),
        _ => Err(node.must_be("a list of strings, numbers, booleans or null")),
    }
}

fn whole_match(node: Node<'_>) -> Result<Regex, Problem> {
    let pattern = node.text()?;
    // Compiled alone first, so that a stray parenthesis cannot break out of the anchors.
    let regex = Regex::new(pattern).and_then(|_| Regex::new(&format!(r"\A(?:{pattern})\z")));
    regex.map_err(|error| node.must_be(&format!("a regular expression: {error}")))
}
