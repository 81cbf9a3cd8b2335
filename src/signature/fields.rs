//! Structured-field dictionaries (RFC 9651) that borrow from the header and keep repeated keys.
//!
//! `sfv`'s own types let the last of two equal keys win, which would hide an ambiguity from us.

use std::borrow::Cow;
use std::convert::Infallible;

use sfv::visitor::{
    DictionaryVisitor, EntryVisitor, InnerListVisitor, ItemVisitor, ParameterVisitor,
};
use sfv::{BareItemFromInput, GenericBareItem, ItemSerializer, KeyRef, Parser};

use crate::text::repeated;

pub(crate) type Bare<'a> = BareItemFromInput<'a>;

#[derive(Debug, Default)]
pub(crate) struct Params<'a>(pub Vec<(&'a KeyRef, Bare<'a>)>);

impl<'a> Params<'a> {
    pub fn get(&self, name: &str) -> Option<&Bare<'a>> {
        self.0.iter().rev().find(|(key, _)| key.as_str() == name).map(|(_, value)| value)
    }

    pub fn names(&self) -> impl Iterator<Item = &'a str> + Clone {
        self.0.iter().map(|(key, _)| key.as_str())
    }

    fn write(&self, out: &mut String) {
        for (key, value) in &self.0 {
            out.push(';');
            out.push_str(key.as_str());
            if !matches!(value, GenericBareItem::Boolean(true)) {
                out.push('=');
                write(value, out);
            }
        }
    }
}

fn write(value: &Bare<'_>, out: &mut String) {
    match value {
        // It could be borrowed only because it has no escapes. `sfv` would write it a byte at a time.
        GenericBareItem::String(Cow::Borrowed(text)) => {
            out.push('"');
            out.push_str(text.as_str());
            out.push('"');
        }
        _ => {
            let _ = ItemSerializer::with_buffer(out).bare_item(value);
        }
    }
}

#[derive(Debug)]
pub(crate) struct Item<'a> {
    pub value: Bare<'a>,
    pub params: Params<'a>,
}

impl Item<'_> {
    pub fn write(&self, out: &mut String) {
        write(&self.value, out);
        self.params.write(out);
    }
}

/// One member: a single item, or an inner list with its own parameters.
#[derive(Debug)]
pub(crate) struct Member<'a> {
    pub key: &'a str,
    pub items: Vec<Item<'a>>,
    pub list_params: Option<Params<'a>>,
}

impl<'a> Member<'a> {
    pub fn item(&self) -> Option<&Item<'a>> {
        if self.list_params.is_some() { None } else { self.items.first() }
    }

    /// The strict serialization of the value (RFC 9651 section 4.1).
    pub fn write(&self, out: &mut String) {
        let Some(params) = &self.list_params else {
            return self.items.iter().for_each(|item| item.write(out));
        };
        out.push('(');
        for (at, item) in self.items.iter().enumerate() {
            if at > 0 {
                out.push(' ');
            }
            item.write(out);
        }
        out.push(')');
        params.write(out);
    }
}

pub(crate) fn string<'b>(value: &'b Bare<'_>) -> Option<&'b str> {
    match value {
        GenericBareItem::String(text) => Some(text.as_str()),
        _ => None,
    }
}

pub(crate) fn bytes<'b>(value: &'b Bare<'_>) -> Option<&'b [u8]> {
    match value {
        GenericBareItem::ByteSequence(bytes) => Some(bytes),
        _ => None,
    }
}

/// Parses a dictionary of at most `max_members` members, none of them repeated.
pub(crate) fn dictionary(text: &str, max_members: usize) -> Result<Vec<Member<'_>>, String> {
    let members = Parser::new(text)
        .parse_dictionary_with_visitor(Members(Vec::new()))
        .map_err(|error| error.to_string())?;
    if members.len() > max_members {
        return Err(format!("it has {} members, and the limit is {max_members}", members.len()));
    }
    match repeated(members.iter().map(|member| member.key)) {
        Some(key) => Err(format!("it has the key {} twice", crate::text::quote(key))),
        None => Ok(members),
    }
}

struct Members<'a>(Vec<Member<'a>>);

impl<'a> DictionaryVisitor<'a> for Members<'a> {
    type Out = Vec<Member<'a>>;
    type Error = Infallible;

    fn entry(&mut self, key: &'a KeyRef) -> Result<impl EntryVisitor<'a>, Infallible> {
        Ok(self.0.push_mut(Member { key: key.as_str(), items: Vec::new(), list_params: None }))
    }

    fn finish(self) -> Result<Self::Out, Infallible> {
        Ok(self.0)
    }
}

impl<'a> EntryVisitor<'a> for &mut Member<'a> {
    type Error = Infallible;

    fn item(self) -> Result<impl ItemVisitor<'a>, Infallible> {
        Ok(self)
    }

    fn inner_list(self) -> Result<impl InnerListVisitor<'a>, Infallible> {
        Ok(self)
    }
}

impl<'a> InnerListVisitor<'a> for &mut Member<'a> {
    type Error = Infallible;

    fn item(&mut self) -> Result<impl ItemVisitor<'a>, Infallible> {
        Ok(&mut **self)
    }

    fn finish(self) -> Result<impl ParameterVisitor<'a>, Infallible> {
        Ok(self.list_params.insert(Params(Vec::with_capacity(6))))
    }
}

impl<'a> ItemVisitor<'a> for &mut Member<'a> {
    type Out = ();
    type Error = Infallible;

    fn bare_item(self, value: Bare<'a>) -> Result<impl ParameterVisitor<'a, Out = ()>, Infallible> {
        Ok(&mut self.items.push_mut(Item { value, params: Params::default() }).params)
    }
}

impl<'a> ParameterVisitor<'a> for &mut Params<'a> {
    type Out = ();
    type Error = Infallible;

    fn parameter(&mut self, key: &'a KeyRef, value: Bare<'a>) -> Result<(), Infallible> {
        self.0.push((key, value));
        Ok(())
    }

    fn finish(self) -> Result<(), Infallible> {
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;
    use sfv::{FieldType, List};

    use super::*;

    const BARE: &str = r#"("([ !#-\[\]-~]|\\["\\]){0,6}"|-?[0-9]{1,5}(\.[0-9]{1,3})?|[a-z*][a-z:/]{0,4}|:(QUJD){0,2}(QQ==)?:|\?[01]|@-?[0-9]{1,4}|%"(a|%c3%a9|%22){0,3}")"#;

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Default::default() })]

        #[test]
        fn a_member_is_written_as_the_library_writes_it(value in members()) {
            let (header, mut written) = (format!("label={value}"), String::new());
            dictionary(&header, 1).unwrap()[0].write(&mut written);
            prop_assert_eq!(Some(written), Parser::new(&value).parse::<List>().unwrap().serialize());
        }
    }

    fn members() -> impl Strategy<Value = String> {
        let params = format!("(; ?a(={BARE})?)?(;b\\*(={BARE})?)?");
        let item = format!("{BARE}{params}");
        proptest::string::string_regex(&format!(r"{item}|\( ?({item} {{1,2}}){{0,3}}\){params}"))
            .unwrap()
    }
}
