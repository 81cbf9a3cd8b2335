//! Reads JSON so that no other parser could read it differently.
//!
//! [`read`] makes one pass that refuses repeated keys anywhere and keeps only the members that a
//! [`Shape`] names. [`Members`] opens one level of an object and leaves its values as they are.

use std::borrow::Cow;
use std::fmt;

use serde::Deserialize;
use serde::de::{self, DeserializeSeed, Deserializer, MapAccess, SeqAccess, Visitor};
use serde_json::value::RawValue;

use crate::text::{fold, quote};

const MAX_DEPTH: usize = 64;
/// Bounds the memory that a body of tiny values can make us use.
const MAX_KEPT: usize = 16_384;

/// The members to keep of an object, or of each object in an array.
pub(crate) struct Shape(pub &'static [(&'static str, Shape)]);

pub(crate) const LEAF: Shape = Shape(&[]);

#[derive(Debug)]
pub(crate) enum Node<'a> {
    Null,
    Number(f64),
    Text(Cow<'a, str>),
    Array(Vec<Node<'a>>),
    Object { kept: Vec<(&'static str, Node<'a>)>, has_others: bool },
    Other,
}

impl<'a> Node<'a> {
    pub fn get(&self, name: &str) -> Option<&Self> {
        let Self::Object { kept, .. } = self else { return None };
        kept.iter().find(|(key, _)| *key == name).map(|(_, node)| node)
    }

    pub fn text(&self) -> Option<&Cow<'a, str>> {
        if let Self::Text(text) = self { Some(text) } else { None }
    }

    /// The elements of an array; anything else is its own only element.
    pub fn elements(&self) -> &[Self] {
        if let Self::Array(nodes) = self { nodes } else { std::slice::from_ref(self) }
    }
}

pub(crate) fn read<'a>(bytes: &'a [u8], shape: &'static Shape) -> Result<Node<'a>, String> {
    let text = std::str::from_utf8(bytes).map_err(|_| "it is not UTF-8")?;
    let mut parser = serde_json::Deserializer::from_str(text);
    let mut state = State { keys: Vec::with_capacity(16), depth: 0, kept: 0 };
    let node = Keep(&mut state, shape).deserialize(&mut parser);
    node.and_then(|node| parser.end().map(|()| node)).map_err(|error| error.to_string())
}

struct State<'a> {
    /// The keys of every object that is still open.
    keys: Vec<Cow<'a, str>>,
    depth: usize,
    kept: usize,
}

impl State<'_> {
    fn enter<E: de::Error>(&mut self) -> Result<usize, E> {
        self.depth += 1;
        if self.depth > MAX_DEPTH {
            return Err(E::custom(format_args!("it nests deeper than {MAX_DEPTH} levels")));
        }
        Ok(self.keys.len())
    }

    fn leave<E: de::Error>(&mut self, first_key: usize) -> Result<(), E> {
        self.depth -= 1;
        let keys = self.keys.get_mut(first_key..).unwrap_or_default();
        let twice = if keys.len() <= 8 {
            crate::signature::fields::repeated(keys.iter())
        } else {
            keys.sort_unstable();
            keys.array_windows().find(|[a, b]| a == b).map(|[key, _]| key)
        };
        if let Some(key) = twice {
            return Err(E::custom(format_args!("it repeats the key {}", quote(key))));
        }
        self.keys.truncate(first_key);
        Ok(())
    }
}

#[derive(Deserialize)]
struct Key<'a>(#[serde(borrow)] Cow<'a, str>);

macro_rules! seed {
    ($visitor:ident, $value:ty, $($method:ident($($name:tt: $kind:ty)?) => $result:expr,)* ; $($rest:tt)*) => {
        impl<'a> DeserializeSeed<'a> for $visitor<'_, 'a> {
            type Value = $value;

            fn deserialize<D: Deserializer<'a>>(self, parser: D) -> Result<$value, D::Error> {
                parser.deserialize_any(self)
            }
        }

        impl<'a> Visitor<'a> for $visitor<'_, 'a> {
            type Value = $value;

            fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                f.write_str("JSON")
            }

            $(fn $method<E>(self $(, $name: $kind)?) -> Result<$value, E> { Ok($result) })*
            $($rest)*
        }
    };
}

/// Checks a value and keeps nothing.
struct Skip<'s, 'a>(&'s mut State<'a>);

seed! { Skip, (),
    visit_unit() => (),
    visit_bool(_: bool) => (),
    visit_i64(_: i64) => (),
    visit_u64(_: u64) => (),
    visit_f64(_: f64) => (),
    visit_str(_: &str) => (),
    ;
    fn visit_seq<A: SeqAccess<'a>>(self, mut array: A) -> Result<(), A::Error> {
        let mark = self.0.enter()?;
        while array.next_element_seed(Skip(self.0))?.is_some() {}
        self.0.leave(mark)
    }

    fn visit_map<A: MapAccess<'a>>(self, mut object: A) -> Result<(), A::Error> {
        let mark = self.0.enter()?;
        while let Some(Key(key)) = object.next_key()? {
            self.0.keys.push(key);
            object.next_value_seed(Skip(self.0))?;
        }
        self.0.leave(mark)
    }
}

/// Checks a value and keeps what its shape names.
struct Keep<'s, 'a>(&'s mut State<'a>, &'static Shape);

seed! { Keep, Node<'a>,
    visit_unit() => Node::Null,
    visit_bool(_: bool) => Node::Other,
    visit_i64(number: i64) => Node::Number(number as f64),
    visit_u64(number: u64) => Node::Number(number as f64),
    visit_f64(number: f64) => Node::Number(number),
    visit_str(text: &str) => Node::Text(Cow::Owned(text.to_owned())),
    visit_borrowed_str(text: &'a str) => Node::Text(Cow::Borrowed(text)),
    ;
    fn visit_seq<A: SeqAccess<'a>>(self, mut array: A) -> Result<Node<'a>, A::Error> {
        let mark = self.0.enter()?;
        let mut nodes = Vec::new();
        while let Some(node) = array.next_element_seed(Keep(self.0, self.1))? {
            nodes.push(node);
            self.0.kept += 1;
            if self.0.kept > MAX_KEPT {
                return Err(de::Error::custom("an array that the gate must check is too long"));
            }
        }
        self.0.leave(mark).map(|()| Node::Array(nodes))
    }

    fn visit_map<A: MapAccess<'a>>(self, mut object: A) -> Result<Node<'a>, A::Error> {
        let mark = self.0.enter()?;
        let (mut kept, mut has_others) = (Vec::<(&str, _)>::new(), false);
        while let Some(Key(key)) = object.next_key()? {
            match self.1.0.iter().find(|(name, _)| *name == key) {
                Some((name, _)) if kept.iter().any(|(seen, _)| seen == name) => {
                    return Err(de::Error::custom(format_args!("it repeats the key \"{name}\"")));
                }
                Some((name, shape)) => kept.push((name, object.next_value_seed(Keep(self.0, shape))?)),
                None => {
                    let folded = fold(&key);
                    if let Some((name, _)) = self.1.0.iter().find(|(name, _)| name.eq_ignore_ascii_case(&folded)) {
                        return Err(de::Error::custom(lookalike(&key, name)));
                    }
                    has_others = true;
                    self.0.keys.push(key);
                    object.next_value_seed(Skip(self.0))?;
                }
            }
        }
        self.0.leave(mark).map(|()| Node::Object { kept, has_others })
    }
}

fn lookalike(key: &str, name: &str) -> String {
    format!("some parsers read the key {} as {}", quote(key), quote(name))
}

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
