//! Builds the signature base (RFC 9421 section 2.5).

use std::collections::HashMap;
use std::collections::hash_map::Entry;

use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, percent_decode_str, utf8_percent_encode};
use sfv::{Dictionary, FieldType, List, Parser};

use super::fields;
use super::input::{Component, Signature};
use crate::http::{Headers, Request};
use crate::text::quote;
use crate::{Reason, Refusal};

const SHORT_FIELD_BYTES: usize = 256;

/// What was signed: a request, or the header fields of the 200 response to it.
#[derive(Clone, Copy)]
pub(crate) struct Message<'m, 'a> {
    pub request: &'m Request<'a>,
    pub response: Option<&'m Headers<'a>>,
}

impl<'m, 'a> From<&'m Request<'a>> for Message<'m, 'a> {
    fn from(request: &'m Request<'a>) -> Self {
        Self { request, response: None }
    }
}

/// How a base is built: as the RFC says, or in one of the ways that deployed signers get it wrong.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum BaseForm {
    Rfc,
    /// The host has no port.
    DroppedPort,
    /// A component with `key` holds the whole field, not the one member.
    WholeField,
}

/// A dictionary's members, as they are signed.
type SignedMembers = HashMap<String, String>;

/// What several components may pick from, read once. A base is built before any key is checked, so
/// a stranger could otherwise have one long query or field read again for each component.
#[derive(Default)]
struct Parsed<'a> {
    /// Each name in its one spelling, with its value, or `None` if it is repeated.
    query: Option<HashMap<String, Option<&'a str>>>,
    /// By a field's name and its `req` flag.
    dictionaries: Option<HashMap<(String, bool), SignedMembers>>,
}

/// The text that `signature` signs on `request`.
pub fn signature_base(request: &Request<'_>, signature: &Signature<'_>) -> Result<String, Refusal> {
    signature.check_syntax()?;
    build_base(request.into(), signature, BaseForm::Rfc)
}

pub(crate) fn build_base(
    message: Message<'_, '_>,
    signature: &Signature<'_>,
    reading: BaseForm,
) -> Result<String, Refusal> {
    let mut base = String::with_capacity(640);
    let mut parsed = Parsed::default();
    for component in signature.components() {
        component.0.write(&mut base);
        base.push_str(": ");
        let name = component.name();
        let understood = |param: &str| match param {
            "req" => message.response.is_some() && component.flag("req"),
            "name" => name == "@query-param",
            "sf" => !name.starts_with('@') && component.flag("sf"),
            "key" => !name.starts_with('@') && component.key().is_some(),
            _ => false,
        };
        if let Some(param) = component.0.params.names().find(|param| !understood(param)) {
            return Err(unsupported(
                name,
                &format!("cannot take the parameter {} here", quote(param)),
            ));
        }
        if name.starts_with('@') {
            let drop_port = reading == BaseForm::DroppedPort
                && (name == "@authority" || !signature.covers("@authority"));
            derived(message, component, drop_port, &mut parsed, &mut base)?;
        } else {
            field(message, component, reading, &mut parsed, &mut base)?;
        }
        base.push('\n');
    }
    base.push_str("\"@signature-params\": ");
    signature.input.write(&mut base);
    Ok(base)
}

fn unsupported(name: &str, why: &str) -> Refusal {
    Reason::UnsupportedCoveredField.because(format!("The covered component {} {why}.", quote(name)))
}

fn absent(what: String) -> Refusal {
    Reason::SignatureInvalid.because(format!("The signature covers {what}, which did not arrive."))
}

/// RFC 9421 section 2.2.
fn derived<'m>(
    message: Message<'m, '_>,
    component: Component<'_>,
    drop_port: bool,
    parsed: &mut Parsed<'m>,
    base: &mut String,
) -> Result<(), Refusal> {
    let Request { method, target, .. } = message.request;
    let authority = if drop_port { target.host() } else { &target.authority };
    match component.name() {
        "@method" => base.push_str(method),
        "@authority" => base.push_str(authority),
        "@scheme" => base.push_str(target.scheme),
        "@target-uri" => base.extend([target.scheme, "://", authority, target.path, target.query]),
        "@request-target" => base.extend([target.path, target.query]),
        "@path" => base.push_str(target.path),
        "@query" => base.push_str(if target.query.is_empty() { "?" } else { target.query }),
        "@query-param" => base.push_str(&query_param(target.query, component, parsed)?),
        "@status" if message.response.is_some() => base.push_str("200"),
        name => return Err(unsupported(name, "is not a component of a request")),
    }
    Ok(())
}

/// RFC 9421 section 2.2.8: form-decode, then encode again in one spelling.
fn query_param<'a>(
    query: &'a str,
    component: Component<'_>,
    parsed: &mut Parsed<'a>,
) -> Result<String, Refusal> {
    const FORM: &AsciiSet = &NON_ALPHANUMERIC.remove(b'*').remove(b'-').remove(b'.').remove(b'_');
    let respell = |text: &str| {
        let spaced = text.replace('+', " ");
        utf8_percent_encode(&percent_decode_str(&spaced).decode_utf8_lossy(), FORM).to_string()
    };
    let wanted = component.0.params.get("name").and_then(fields::string);
    let wanted =
        wanted.ok_or_else(|| unsupported("@query-param", "needs a quoted name parameter"))?;
    let values = parsed.query.get_or_insert_with(|| {
        let mut values = HashMap::new();
        let pairs = query.strip_prefix('?').unwrap_or(query).split('&');
        for pair in pairs.filter(|pair| !pair.is_empty()) {
            let (name, value) = pair.split_once('=').unwrap_or((pair, ""));
            values.entry(respell(name)).and_modify(|held| *held = None).or_insert(Some(value));
        }
        values
    });
    match values.get(wanted) {
        Some(Some(value)) => Ok(respell(value)),
        Some(None) => {
            Err(unsupported("@query-param", "names a repeated parameter; cover @query instead"))
        }
        None => Err(absent(format!("the query parameter {}", quote(wanted)))),
    }
}

/// RFC 9421 section 2.1.
fn field(
    message: Message<'_, '_>,
    component: Component<'_>,
    reading: BaseForm,
    parsed: &mut Parsed<'_>,
    base: &mut String,
) -> Result<(), Refusal> {
    let name = component.name();
    let headers = match message.response {
        Some(response) if !component.flag("req") => response,
        _ => &message.request.headers,
    };
    let Some(value) = headers.get(name) else {
        return Err(match name {
            "content-digest" => super::digest::absent(),
            _ => absent(format!("the header {}", quote(name))),
        });
    };
    if let Some(key) = component.key()
        && reading != BaseForm::WholeField
    {
        let missing = || absent(format!("member {} of {}", quote(key), quote(name)));
        // The usual signature covers one member of a short field, and should not pay for tables.
        if value.len() <= SHORT_FIELD_BYTES {
            let members = members(name, &value)?;
            members.iter().find(|member| member.key == key).ok_or_else(missing)?.write(base);
            return Ok(());
        }
        let dictionaries = parsed.dictionaries.get_or_insert_default();
        let members = match dictionaries.entry((name.to_owned(), component.flag("req"))) {
            Entry::Occupied(known) => known.into_mut(),
            Entry::Vacant(place) => place.insert(signed_members(name, &value)?),
        };
        base.push_str(members.get(key).ok_or_else(missing)?);
    } else if component.flag("sf") {
        // The field's type is not known. Trying a list and then a dictionary is enough: an item
        // parses as a list of one, and a value that parses as both is written the same by both.
        let strict = (Parser::new(&*value).parse::<List>().map(|list| list.serialize()))
            .or_else(|_| Parser::new(&*value).parse::<Dictionary>().map(|map| map.serialize()))
            .map_err(|_| unsupported(name, "is not a structured field"))?;
        base.push_str(&strict.unwrap_or_default());
    } else if memchr::memchr2(b'\n', b'\r', value.as_bytes()).is_some() {
        return Err(unsupported(name, "contains a line break"));
    } else {
        base.push_str(&value);
    }
    Ok(())
}

fn members<'a>(name: &str, value: &'a str) -> Result<Vec<fields::Member<'a>>, Refusal> {
    fields::dictionary(value, 64)
        .map_err(|why| unsupported(name, &format!("is not a dictionary: {why}")))
}

fn signed_members(name: &str, value: &str) -> Result<SignedMembers, Refusal> {
    let signed = |member: &fields::Member<'_>| {
        let mut text = String::new();
        member.write(&mut text);
        (member.key.to_owned(), text)
    };
    Ok(members(name, value)?.iter().map(signed).collect())
}
