//! A pair of allow and deny lists.

use std::borrow::Cow;

use super::patterns::{Patterns, read_list};
use crate::jsonc::{Fields, Problem};
use crate::mcp::Kind;
use crate::text::{decode_fully, fold, glob_matches};

#[derive(Debug)]
pub(super) struct Access {
    kind: Kind,
    pub allow: Option<Patterns>,
    pub deny: Patterns,
}

impl Access {
    /// `None` if the entry has neither list.
    pub fn read(
        fields: Fields<'_>,
        kind: Kind,
        allow: &str,
        deny: &str,
    ) -> Result<Option<Self>, Problem> {
        let normalize = if kind == Kind::Resource { loose_uri } else { fold };
        let allow = fields.read(allow, Patterns::read_exact)?;
        let deny = fields.read(deny, read_list)?.map(|written| Patterns::new(written, normalize));
        Ok((allow.is_some() || deny.is_some()).then(|| Self {
            kind,
            allow,
            deny: deny.unwrap_or_default(),
        }))
    }

    pub fn hides_anything(&self) -> bool {
        !self.deny.is_empty()
            || self.allow.as_ref().is_some_and(|allow| !allow.matches_everything())
    }

    pub fn allows(&self, name: &str) -> bool {
        if self.kind == Kind::Resource {
            return !self.hides_anything() || self.allows_uri(name);
        }
        !self.deny.matches_loosely(name)
            && self.allow.as_ref().is_none_or(|allow| allow.matches(name))
    }

    fn allows_uri(&self, uri: &str) -> bool {
        let (bare, loose) = (without_query(uri), loose_uri(uri));
        let denied = [&loose, without_query(&loose), without_query(&loose).trim_end_matches('/')];
        // In `secret?.md`, the query would satisfy `*.md` while the origin reads `secret`.
        let names_the_query =
            |pattern: &String| pattern.contains(['?', '#']) && glob_matches(pattern, uri);
        let allowed = |allow: &Patterns| {
            allow.matches(uri)
                && (allow.matches(bare) || allow.written().iter().any(names_the_query))
        };
        is_plain_uri(uri)
            && !denied.iter().any(|form| self.deny.matches(form))
            && self.allow.as_ref().is_none_or(allowed)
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
