//! Looks into JSON without building it: a tree of small values takes many times their text.

use std::fmt;

use serde::de::{Deserializer, MapAccess, SeqAccess, Visitor};
use serde_json::value::RawValue;

/// The text of a value that is known to be JSON. The default, which is empty, is a missing value.
#[derive(Clone, Copy, Default)]
pub struct Json<'a>(&'a str);

impl<'a> From<&'a RawValue> for Json<'a> {
    fn from(raw: &'a RawValue) -> Self {
        Self(raw.get())
    }
}

impl<'a> Json<'a> {
    pub fn size(self) -> usize {
        self.0.len()
    }

    pub fn exists(self) -> bool {
        !matches!(self.0, "" | "null")
    }

    pub fn is_true(self) -> bool {
        self.0 == "true"
    }

    pub fn is_list(self) -> bool {
        self.0.starts_with('[')
    }

    pub fn is_object(self) -> bool {
        self.0.starts_with('{')
    }

    /// This, or `other` if this is missing.
    pub fn or(self, other: Self) -> Self {
        if self.exists() { self } else { other }
    }

    pub fn text(self) -> Option<String> {
        self.0.starts_with('"').then(|| serde_json::from_str(self.0).ok())?
    }

    pub fn is(self, text: &str) -> bool {
        self.text().is_some_and(|own| own == text)
    }

    /// A number, whether or not it is written as text.
    pub fn number(self) -> Option<f64> {
        self.0.trim_matches('"').parse().ok()
    }

    /// The members of these names, in any letter case: Logpush writes them with a capital.
    pub fn members<const N: usize>(self, names: [&str; N]) -> [Self; N] {
        let mut found = [Self::default(); N];
        self.each_member(|name, value| {
            if let Some(at) = names.iter().position(|wanted| wanted.eq_ignore_ascii_case(name)) {
                found[at] = value;
            }
        });
        found
    }

    pub fn member(self, name: &str) -> Self {
        self.members([name])[0]
    }

    pub fn each_member(self, mut visit: impl FnMut(&str, Self)) {
        if self.is_object() {
            let _ = serde_json::Deserializer::from_str(self.0).deserialize_map(Each(&mut visit));
        }
    }

    /// Each item of a list. Any other value is its own only item.
    pub fn each_item(self, mut visit: impl FnMut(Self)) {
        if self.is_list() {
            let each = Each(&mut |_, item| visit(item));
            let _ = serde_json::Deserializer::from_str(self.0).deserialize_seq(each);
        } else {
            visit(self);
        }
    }
}

struct Each<'a, 'f>(&'f mut dyn FnMut(&str, Json<'a>));

impl<'a> Visitor<'a> for Each<'a, '_> {
    type Value = ();

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("an object or a list")
    }

    fn visit_map<M: MapAccess<'a>>(self, mut map: M) -> Result<(), M::Error> {
        while let Some((name, value)) = map.next_entry::<String, &RawValue>()? {
            self.0(&name, value.into());
        }
        Ok(())
    }

    fn visit_seq<S: SeqAccess<'a>>(self, mut list: S) -> Result<(), S::Error> {
        while let Some(item) = list.next_element::<&RawValue>()? {
            self.0("", item.into());
        }
        Ok(())
    }
}
