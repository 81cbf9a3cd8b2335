//! Client ids with a `*` in them.

use std::collections::HashMap;
use std::rc::Rc;

use crate::routing::is_plain_path;
use crate::text::glob_matches;

/// Patterns filed under the text before their first `*`, so that a look-up tries only those that
/// start as the client's name does.
#[derive(Debug, Default)]
pub(super) struct ClientPatterns {
    /// Places in `groups`.
    by_start: HashMap<Rc<str>, usize>,
    start_lengths: Vec<usize>,
    /// Each pattern, with the place of its entry.
    groups: Vec<Vec<(String, usize)>>,
}

impl ClientPatterns {
    /// `name` is `pattern` with the text that names its issuer before it.
    pub fn push(&mut self, name: &str, pattern: &str, entry: usize) {
        let rest = pattern.find('*').and_then(|star| pattern.get(star..)).unwrap_or_default();
        let start = name.strip_suffix(rest).unwrap_or(name);
        let group = *self.by_start.entry(start.into()).or_insert(self.groups.len());
        match self.groups.get_mut(group) {
            Some(group) => group.push((pattern.to_owned(), entry)),
            None => self.groups.push(vec![(pattern.to_owned(), entry)]),
        }
        if !self.start_lengths.contains(&start.len()) {
            self.start_lengths.push(start.len());
        }
    }

    /// The place of the first entry that matches `client_id`, whose name is `name`.
    pub fn position(&self, name: &str, client_id: &str) -> Option<usize> {
        let group = |length: &usize| self.groups.get(*self.by_start.get(name.get(..*length)?)?);
        let patterns = self.start_lengths.iter().filter_map(group).flatten();
        patterns.filter(|(pattern, _)| matches(pattern, client_id)).map(|(_, entry)| *entry).min()
    }
}

/// Anyone can have a URL as a client id, so only a pattern that names its host matches one.
fn matches(pattern: &str, client_id: &str) -> bool {
    match client_id.split_once("://") {
        Some((_, rest)) if pattern != "*" => {
            pattern.contains("://") && leads_where_it_says(rest) && url_matches(pattern, client_id)
        }
        _ => glob_matches(pattern, client_id),
    }
}

/// An issuer fetches the URL as its own parser reads it. On a host that many share, a dot segment
/// could lead out of the pattern's path to someone else's document.
fn leads_where_it_says(after_scheme: &str) -> bool {
    after_scheme.bytes().all(|byte| byte.is_ascii_graphic() && byte != b'#')
        && is_plain_path(after_scheme.split('?').next().unwrap_or_default())
}

/// A query cannot supply what a pattern wants of the path.
fn url_matches(pattern: &str, url: &str) -> bool {
    match (pattern.split_once('?'), url.split_once('?')) {
        (Some(wanted), Some((path, query))) => {
            glob_matches(wanted.0, path) && glob_matches(wanted.1, query)
        }
        (None, Some((path, _))) => pattern.ends_with('*') && glob_matches(pattern, path),
        (_, None) => glob_matches(pattern, url),
    }
}

/// Whether a `*` stands where a URL has its scheme, its host or its port.
pub(super) fn leaves_host_open(pattern: &str) -> bool {
    let Some((start, rest)) = pattern.split_once('*') else { return false };
    match start.split_once("://") {
        Some((_, after)) => after.find('/').is_none_or(|host_bytes| host_bytes == 0),
        None => {
            pattern.contains(":/")
                || matches!(start, "http:" | "https:")
                || (rest.contains('/') && !start.contains('/'))
        }
    }
}
