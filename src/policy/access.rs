//! A pair of allow and deny lists.

use std::borrow::Cow;

use super::patterns::{Patterns, read_list};
use super::url_standard::as_parsed;
use crate::jsonc::{Fields, Problem};
use crate::mcp::Kind;
use crate::text::{decode_fully, fold, glob_matches};

/// A refusal's cost must not grow with the policy, so a longer list is pointed to as a whole.
const MAX_SEARCHED_ENTRIES: usize = 64;

/// The names of the allow list and the deny list.
pub(super) fn list_fields(kind: Kind) -> (&'static str, &'static str) {
    match kind {
        Kind::Tool => ("allowTools", "denyTools"),
        Kind::Resource => ("allowResources", "denyResources"),
        Kind::Prompt => ("allowPrompts", "denyPrompts"),
    }
}

#[derive(Debug)]
pub(super) struct Access {
    kind: Kind,
    pub allow: Option<Patterns>,
    pub deny: Patterns,
    /// The resource patterns of `deny`, as a URL parser writes them.
    deny_as_parsed: Patterns,
}

impl Access {
    /// `None` if the entry has neither list.
    pub fn read(fields: Fields<'_>, kind: Kind) -> Result<Option<Self>, Problem> {
        let (allow, deny) = list_fields(kind);
        let normalize = if kind == Kind::Resource { loose_uri } else { fold };
        let allow = fields.read(allow, Patterns::read_exact)?;
        let deny = fields.read(deny, read_list)?.map(|written| Patterns::new(written, normalize));
        if allow.is_none() && deny.is_none() {
            return Ok(None);
        }
        let deny = deny.unwrap_or_default();
        let uris = deny.written().iter().filter(|_| kind == Kind::Resource);
        let deny_as_parsed =
            Patterns::new(uris.filter_map(|it| as_parsed(it)).collect(), loose_uri);
        Ok(Some(Self { kind, allow, deny, deny_as_parsed }))
    }

    pub fn hides_anything(&self) -> bool {
        !self.deny.is_empty()
            || self.allow.as_ref().is_some_and(|allow| !allow.matches_everything())
    }

    pub fn allows(&self, name: &str) -> bool {
        if self.kind == Kind::Resource && self.hides_anything() && !is_plain_uri(name) {
            return false;
        }
        !self.is_denied(name) && self.is_listed(name)
    }

    /// What would let a refused name through.
    pub fn remedy(&self, name: &str) -> String {
        let (allow, deny) = list_fields(self.kind);
        if self.kind == Kind::Resource && !is_plain_uri(name) {
            return "Write its URI without dot segments, backslashes or control characters".into();
        }
        match (self.is_denied(name), self.is_listed(name)) {
            (true, true) => format!("The operator can take it out of {deny}"),
            (true, false) => format!("The operator can move it from {deny} to {allow}"),
            (false, _) => format!("The operator can allow it with {allow}"),
        }
    }

    /// Whether the deny list has it.
    pub fn is_denied(&self, name: &str) -> bool {
        if self.kind != Kind::Resource || self.deny.is_empty() {
            return self.deny.matches_loosely(name);
        }
        let is_listed = |uri: &str| {
            let loose = loose_uri(uri);
            let bare = without_query(&loose);
            let forms = [&loose, bare, bare.trim_end_matches('/')];
            forms.iter().any(|form| self.deny.matches(form) || self.deny_as_parsed.matches(form))
        };
        is_listed(name) || as_parsed(name).is_some_and(|parsed| is_listed(&parsed))
    }

    /// Which entry of the deny list has it. A lone entry may not be written as a list, so it has no index.
    pub fn denying_entry(&self, name: &str) -> Option<usize> {
        let entries = Some(self.deny.written())
            .filter(|all| (2..=MAX_SEARCHED_ENTRIES).contains(&all.len()))?;
        let name = fold(name);
        entries.iter().position(|entry| glob_matches(&fold(entry), &name))
    }

    /// Whether the allow list has it, or there is no allow list.
    fn is_listed(&self, name: &str) -> bool {
        let Some(allow) = &self.allow else { return true };
        // In `secret?.md`, the query would satisfy `*.md` while the origin reads `secret`.
        let names_the_query =
            |pattern: &String| pattern.contains(['?', '#']) && glob_matches(pattern, name);
        allow.matches(name)
            && (self.kind != Kind::Resource
                || allow.matches(without_query(name))
                || allow.written().iter().any(names_the_query))
    }
}

/// A template's `{?q}` is no query yet.
fn without_query(uri: &str) -> &str {
    let bare = uri.split(['?', '#']).next().unwrap_or(uri);
    bare.strip_suffix('{').unwrap_or(bare)
}

/// Whether the URI names what it seems to name, however often the origin decodes it.
fn is_plain_uri(uri: &str) -> bool {
    let decoded = decode_fully(uri);
    let climbs = |segment: &str| {
        let segment = segment.split(';').next().unwrap_or(segment).trim();
        matches!(segment, "." | "..")
    };
    uri == uri.trim()
        && decode_fully(&decoded) == decoded
        && !decoded
            .contains(|c: char| c.is_control() || c == '\\' || c == char::REPLACEMENT_CHARACTER)
        && !decoded.split(['/', ':', '?', '#', '=']).any(climbs)
}

/// One spelling for the URIs that an origin may treat as one.
fn loose_uri(uri: &str) -> Cow<'_, str> {
    let mut loose = fold(&decode_fully(uri)).replacen("file://localhost/", "file:///", 1);
    let mut previous = ' ';
    loose.retain(|c| std::mem::replace(&mut previous, c) != '/' || c != '/');
    Cow::Owned(loose)
}
