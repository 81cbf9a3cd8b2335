//! Advice for the mistakes that people make when they write or paste a file.

/// The objects of a file: what each is called in a message, and the fields that it takes.
pub(crate) type Places = &'static [(&'static str, &'static [&'static str])];

/// Other words for "deny" and "allow". The longer of two that start alike comes first.
const SYNONYMS: [(&str, &[&str]); 2] = [
    (
        "deny",
        &[
            "denylist",
            "deny",
            "denied",
            "blocklist",
            "blocked",
            "block",
            "blacklisted",
            "blacklist",
            "disallowed",
            "disallow",
            "unallowed",
            "unallow",
            "notallowed",
            "notallow",
            "noallow",
            "forbidden",
            "forbid",
            "excluded",
            "exclude",
            "disabled",
            "disable",
            "banned",
            "ban",
        ],
    ),
    (
        "allow",
        &[
            "allowlist",
            "allowed",
            "allow",
            "whitelisted",
            "whitelist",
            "permitted",
            "permit",
            "included",
            "include",
            "enabled",
            "enable",
        ],
    ),
];

/// What other formats call a field, as [`split_verb`] reads it, and what it is called here.
const OTHER_NAMES: [(&str, &str, &str); 8] = [
    ("", "path", "pointer"),
    ("", "url", "path"),
    ("", "maximum", "max"),
    ("", "minimum", "min"),
    ("", "enum", "oneOf"),
    ("", "tools", "allowTools"),
    ("allow", "", "allowTools"),
    ("deny", "", "denyTools"),
];

/// What to do about the field `name`, in an object that takes only `known`.
pub(super) fn for_unknown_field(name: &str, known: &[&str], places: Places) -> String {
    let (verb, rest) = split_verb(name);
    let meant =
        OTHER_NAMES.iter().find(|it| (it.0, it.1) == (verb, &rest) && known.contains(&it.2));
    if let Some((_, _, field)) = meant.filter(|_| name != "deny") {
        return format!("did you mean \"{field}\"?");
    }
    let homes = |field: &str| {
        let homes = places.iter().filter(|(_, fields)| fields.contains(&field));
        homes.map(|(place, _)| *place).collect::<Vec<_>>().join(", or ")
    };
    let everywhere = || places.iter().flat_map(|(_, fields)| fields.iter().copied());
    // `tool` belongs in a route, but in a quota it is a slip for `tools`.
    let is_slip = known.iter().any(|it| it.trim_end_matches('s') == name.trim_end_matches('s'));
    if !is_slip && everywhere().any(|field| field == name) {
        return format!("it belongs {}", homes(name));
    }
    match nearest(name, known.iter().copied().chain(everywhere().filter(|it| *it != name))) {
        Some(field) if known.contains(&field) => format!("did you mean \"{field}\"?"),
        Some(field) => format!("did you mean \"{field}\"? It belongs {}", homes(field)),
        None => format!("the fields here are {}", known.join(", ")),
    }
}

/// The first of the closest candidates, if it is close enough to be what was meant.
pub(crate) fn nearest<'a>(
    name: &str,
    candidates: impl Iterator<Item = &'a str>,
) -> Option<&'a str> {
    let (verb, rest) = split_verb(name);
    let distance = |candidate: &'a str| {
        let (their_verb, their_rest) = split_verb(candidate);
        // Offering an allow list for a deny list would turn the policy upside down.
        let is_opposite = !verb.is_empty() && !their_verb.is_empty() && verb != their_verb;
        let theirs = [their_verb, &their_rest].concat();
        let distance = strsim::levenshtein(&[verb, &rest].concat(), &theirs);
        // A verb that both have makes them no nearer: `blockAll` is not `denyAs`.
        let length = if verb == their_verb { their_rest.len() } else { theirs.len() };
        let is_near = distance <= (length / 3).clamp(1, 2);
        (is_near && !is_opposite).then_some((distance, candidate))
    };
    candidates.filter_map(distance).min_by_key(|(distance, _)| *distance).map(|(_, name)| name)
}

/// `"blocked_Tools"` is `("deny", "tools")`.
fn split_verb(name: &str) -> (&'static str, String) {
    let name = name.to_ascii_lowercase().replace(['_', '-', ' '], "");
    for (verb, words) in SYNONYMS {
        if let Some(rest) = words.iter().find_map(|word| name.strip_prefix(word)) {
            return (verb, rest.to_owned());
        }
    }
    ("", name)
}

/// The likely cause of a syntax error at `offset`, if pasting brought it in.
pub(super) fn for_syntax_error(text: &str, offset: usize) -> Option<&'static str> {
    let (before, after) = text.split_at_checked(offset)?;
    let line = [before.rsplit('\n').next()?, after.split('\n').next()?];
    let has_curly_quotes = |line: &str| line.contains(['“', '”', '„', '‘', '’', '«', '»']);
    // A string that a curly quote fails to close runs on into the next lines.
    let is_left_open = |line: &str| has_curly_quotes(line) && line.matches('"').count() % 2 == 1;
    let is_fence = |line: &str| ["```", "~~~"].iter().any(|f| line.trim_start().starts_with(f));
    if text.lines().any(is_fence)
        && (is_fence(after) || !text.trim_start().starts_with(['{', '[', '/']))
    {
        Some("the file has a Markdown fence (```); keep only the JSON between the fences")
    } else if line.into_iter().any(has_curly_quotes) || before.lines().any(is_left_open) {
        Some("there are curly quotes here or just above; JSON needs straight ones (\")")
    } else if after.starts_with('\u{1b}') {
        Some("there is a terminal's colour code here; save the file without colours")
    } else if after.starts_with(|c: char| c == '\0' || !(c.is_ascii() || c.is_alphanumeric())) {
        Some("there is an invisible or typographic character here; delete it or type it again")
    } else if after.starts_with('#') {
        Some("a comment starts with //, not #")
    } else if after.starts_with('\\') {
        Some("in a JSON string, write each backslash twice")
    } else if after.starts_with("...") {
        Some("\"...\" only stands for something in an example; replace it or take it out")
    } else if text.trim_start().starts_with('"') {
        Some("this is only a part of a file; put { and } around it")
    } else if before.trim().is_empty() && after.starts_with(|c: char| c.is_alphabetic() || c == '-')
    {
        Some("the file must be JSON, not YAML, TOML or JavaScript")
    } else if after.starts_with(char::is_alphabetic) {
        Some("a name or a text needs double quotes; true, false and null are in lower case")
    } else {
        None
    }
}
