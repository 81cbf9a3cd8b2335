//! Queries and forms, read as the most lenient origin would read them.

use std::collections::BTreeMap;

use crate::text::{decode_fully, fold};

/// Each parameter's name and value, undecoded. Some servers split at `;` as well as `&`.
pub(crate) fn parameters(query: &str) -> impl Iterator<Item = (&str, &str)> {
    let pairs = query.strip_prefix('?').unwrap_or(query).split(['&', ';']);
    pairs.filter(|pair| !pair.is_empty()).map(|pair| pair.split_once('=').unwrap_or((pair, "")))
}

/// Whether some origin reads the parameter `sent` as `name` or as a part of it: `Total`,
/// `total[]`, `[total]` and `total.cents` all name `total`. PHP turns dots and blanks into `_`.
pub(crate) fn names(sent: &str, name: &str) -> bool {
    // No reading of a name is longer than it was sent, which spares a long form most of the work.
    (sent.len() >= name.trim().len() || !name.is_ascii())
        && readings(sent).contains(&as_php(&fold(name)))
}

fn as_php(name: &str) -> String {
    name.replace(['.', ' ', '['], "_")
}

fn readings(sent: &str) -> [String; 3] {
    let decoded = decode_fully(sent).replace('+', " ");
    let whole = fold(&decoded);
    let outer = whole.trim_start_matches(['[', ']']).split(['[', ']']).next().unwrap_or_default();
    [&whole, outer, outer.split('.').next().unwrap_or_default()].map(as_php)
}

/// A query's parameters by every reading of their names, to answer [`names`] many times over.
pub(crate) struct SentNames<'a>(BTreeMap<String, &'a str>);

impl<'a> SentNames<'a> {
    pub fn of(query: &'a str) -> Self {
        let each = |(sent, _)| readings(sent).map(|reading| (reading, sent));
        Self(parameters(query).flat_map(each).collect())
    }

    /// A parameter that could be read as `name`, or any parameter if that is `None`.
    pub fn find(&self, name: Option<&str>) -> Option<&'a str> {
        match name {
            Some(name) if !self.0.is_empty() => self.0.get(&as_php(&fold(name))).copied(),
            _ => self.0.values().next().copied(),
        }
    }
}

/// The query with each parameter replaced by what `change` gives for its name and value, if
/// anything. An empty replacement removes it. All other bytes stay.
pub(crate) fn rewrite(query: &str, change: impl Fn(&str, &str) -> Option<String>) -> String {
    let Some(pairs) = query.strip_prefix('?') else { return query.to_owned() };
    let mut out = String::from("?");
    let mut removed_any = false;
    for piece in pairs.split_inclusive(['&', ';']) {
        let pair = piece.trim_end_matches(['&', ';']);
        let (name, value) = pair.split_once('=').unwrap_or((pair, ""));
        match change(name, value) {
            None => out.push_str(piece),
            Some(changed) if changed.is_empty() => removed_any = true,
            Some(changed) => out.extend([&changed, piece.get(pair.len()..).unwrap_or_default()]),
        }
    }
    if removed_any && out.ends_with(['?', '&', ';']) {
        out.pop();
    }
    out
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_spelling_of_a_name_is_seen() {
        for sent in
            ["total", "Total", "%74otal", "total[]", "total%5Bx%5D", "[total]", "total.x", "+total"]
        {
            assert!(names(sent, "total"), "{sent}");
        }
        assert!(names("unit.price", "unit_price") && names(".method", "_method"));
        assert!(!names("subtotal", "total") && !names("total_count", "total"));
    }

    #[test]
    fn rewriting_keeps_every_other_byte() {
        let without_b = |query| rewrite(query, |name, _| (name == "b").then(String::new));
        assert_eq!(
            ["?a=%2f&b=1", "?b=1&a", "?b", "?a=1&&c;", "?", ""].map(without_b),
            ["?a=%2f", "?a", "", "?a=1&&c;", "?", ""]
        );
    }
}
