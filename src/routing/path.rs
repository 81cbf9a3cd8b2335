//! The ways in which routers read one path.

use crate::text::{decode_fully, fold};

/// A path as it was sent, and as a lenient router would read it.
pub(super) struct Path<'a> {
    pub sent: &'a str,
    pub loose: String,
    pub is_plain: bool,
}

impl<'a> Path<'a> {
    pub fn new(sent: &'a str) -> Self {
        Self { sent, loose: loose_path(sent), is_plain: is_plain_path(sent) }
    }

    /// The loose path without a format suffix such as `.json`, which Rails and others ignore.
    pub fn without_format(&self) -> impl Iterator<Item = &str> {
        let last_segment = self.loose.rfind('/').unwrap_or(0);
        let name = self.loose.get(last_segment..).unwrap_or_default();
        let dots = [name.find('.'), name.rfind('.')].into_iter().flatten();
        let stems = dots.filter_map(move |dot| self.loose.get(..last_segment + dot));
        stems.map(|stem| if stem == "/" { stem } else { stem.trim_end_matches(['/', ' ']) })
    }
}

/// `/mcp/` for `/mcp`, and the other way round.
pub(crate) fn toggle_last_slash(path: &str) -> String {
    path.strip_suffix('/').map_or_else(|| [path, "/"].concat(), str::to_owned)
}

/// Whether every server splits this path into the same segments.
pub(crate) fn is_plain_path(path: &str) -> bool {
    if path.as_bytes().array_windows().any(|pair| pair == b"//") {
        return false;
    }
    // Most paths need not be decoded.
    if path.bytes().all(|byte| byte.is_ascii_alphanumeric() || matches!(byte, b'/' | b'-' | b'_')) {
        return true;
    }
    let risky_escape = |rest: &str| {
        let byte = rest.get(..2).and_then(|hex| u8::from_str_radix(hex, 16).ok());
        // C0 and C1 start overlong UTF-8, which old servers decode to a dot or a slash.
        byte.is_none_or(|byte| byte < b' ' || b"./\\;%?#\xc0\xc1".contains(&byte))
    };
    !path.contains([';', '\\'])
        && !path.split('%').skip(1).any(risky_escape)
        && !decode_fully(path).split('/').any(|segment| matches!(segment.trim(), "." | ".."))
}

/// Whether some router would take this path for `/_gate`, or for one below it.
pub(crate) fn is_operator_path(path: &str) -> bool {
    // Most paths are ruled out without being decoded.
    let may_have_underscore = path.bytes().any(|byte| matches!(byte, b'_' | b'%' | 0x80..));
    may_have_underscore && loose_path(path).split('/').nth(1) == Some("_gate")
}

/// The path decoded and in lower case, with no empty or dot segments and no `;` parameters.
pub(super) fn loose_path(path: &str) -> String {
    let decoded = decode_fully(path);
    // A proxy that decodes before it forwards turns `%3F` into the start of a query.
    let folded = fold(decoded.split(['?', '#']).next().unwrap_or(&decoded));
    let mut segments = Vec::new();
    for segment in folded.split(['/', '\\']) {
        match segment.split(';').next().unwrap_or(segment).trim() {
            "" | "." => {}
            ".." => drop(segments.pop()),
            segment => segments.push(segment),
        }
    }
    ["/", &segments.join("/")].concat()
}

/// Every run of text that some router could take for a segment, or for a segment's start. `None` if
/// the path could climb, or decodes to something that is not plain text.
pub(super) fn words_of(path: &str) -> Option<Vec<String>> {
    let decoded = decode_fully(path);
    let is_odd = |c: char| c.is_control() || c == '\\' || c == char::REPLACEMENT_CHARACTER;
    let hides_more =
        decode_fully(&decoded) != decoded || decoded.contains("%u") || decoded.contains("%U");
    if hides_more || decoded.contains(is_odd) || decoded.contains("..") {
        return None;
    }
    let words = decoded.split(['/', ';', '?', '#', '.']).map(|word| fold(word).into_owned());
    Some(words.filter(|word| !word.is_empty()).collect())
}
