//! Path patterns: `*` is any run of characters, and in a route `:id` or `{id}` is one segment.

#[derive(Debug)]
enum Part {
    Text(String),
    Anything,
    Segment,
}

#[derive(Debug)]
pub(super) struct Pattern(Vec<Part>);

impl Pattern {
    /// A pattern in which only `*` is special.
    pub fn with_wildcards(written: &str) -> Self {
        let mut pattern = Self(Vec::new());
        pattern.push(written);
        pattern
    }

    /// A pattern in which `:id` and `{id}` are special too.
    pub fn with_placeholders(written: &str) -> Self {
        let mut pattern = Self(Vec::new());
        for segment in written.split('/').skip(1) {
            pattern.push("/");
            if is_placeholder(segment) {
                pattern.0.push(Part::Segment);
            } else {
                pattern.push(segment);
            }
        }
        pattern
    }

    fn push(&mut self, written: &str) {
        for (index, text) in written.split('*').enumerate() {
            if index > 0 {
                self.0.push(Part::Anything);
            }
            match self.0.last_mut() {
                Some(Part::Text(last)) => last.push_str(text),
                _ if text.is_empty() => {}
                _ => self.0.push(Part::Text(text.to_owned())),
            }
        }
    }

    /// Whether it matches one path only.
    pub fn is_literal(&self) -> bool {
        matches!(self.0.as_slice(), [Part::Text(_)])
    }

    pub fn matches(&self, path: &str) -> bool {
        match self.0.as_slice() {
            [Part::Text(only)] => only == path,
            [Part::Text(start), ..] if !path.starts_with(start) => false,
            _ => self.ends(path).last() == Some(&path.len()),
        }
    }

    /// Each length at which a start of `path` matches, in ascending order.
    pub fn ends(&self, path: &str) -> Vec<usize> {
        let rest = |at: usize| path.as_bytes().get(at..).unwrap_or_default();
        let mut ends = vec![0];
        for part in &self.0 {
            let Some(&first) = ends.first() else { break };
            let step = |at: usize| match part {
                Part::Text(text) => rest(at).starts_with(text.as_bytes()).then(|| at + text.len()),
                _ => {
                    let length = rest(at).iter().take_while(|byte| **byte != b'/').count();
                    (length > 0).then_some(at + length)
                }
            };
            ends = match part {
                Part::Anything => (first..=path.len()).collect(),
                _ => ends.into_iter().filter_map(step).collect(),
            };
        }
        ends
    }
}

/// `:id` or `{id}`.
pub(crate) fn is_placeholder(segment: &str) -> bool {
    let name = segment.strip_prefix(':').or_else(|| segment.strip_prefix('{')?.strip_suffix('}'));
    name.is_some_and(|name| {
        !name.is_empty() && name.bytes().all(|b| b.is_ascii_alphanumeric() || b"_-".contains(&b))
    })
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::*;

    proptest! {
        #![proptest_config(ProptestConfig { cases: 1000, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() })]

        #[test]
        fn a_pattern_matches_what_the_equivalent_regex_matches(
            pattern in r"(/([ab*]{0,2}|:id|\{id\})){1,3}",
            path in "(/[ab]{0,2}){1,4}",
        ) {
            let regex = pattern.replace('*', ".*").replace(":id", "[^/]+").replace("{id}", "[^/]+");
            let expected = regex_lite::Regex::new(&format!("^{regex}$")).unwrap().is_match(&path);
            prop_assert_eq!(Pattern::with_placeholders(&pattern).matches(&path), expected);
        }
    }
}
