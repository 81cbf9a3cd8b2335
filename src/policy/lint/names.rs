//! Names and patterns that are written in some other language, and so match nothing.

use super::callers::{Caller, Mention, checkout_mentions, listed_by, mentions, tool_mentions};
use crate::mcp::Kind;
use crate::policy::Policy;
use crate::text::quote;

const NEGATION: &str = "negates nothing: put what is excluded in the deny list";
const ALTERNATIVES: &str = "is read as one name: each name needs a string of its own";
const FOREIGN: &str = "is not read as a regular expression or a shell pattern: the only wildcard is *, as in \"admin_*\"";
const INVISIBLE: &str = "has an invisible character: type it again";

pub(super) fn warnings(policy: &Policy, callers: &[Caller<'_>]) -> Vec<String> {
    let mut warnings = Vec::new();
    let mut warn = |field: &str, pattern: &str, fault: Option<&str>| {
        warnings.extend(fault.map(|fault| format!("In {field}, {} {fault}.", quote(pattern))));
    };
    let tools =
        [tool_mentions(policy, callers), super::oauth::scoped(policy), checkout_mentions(policy)]
            .concat();
    let has_dotted_names = tools.iter().any(|tool| tool.pattern.replace(".*", "").contains('.'));
    for tool in &tools {
        warn(tool.field, tool.pattern, tool_fault(tool, has_dotted_names));
    }
    for tool in super::paths::route_tools(policy) {
        warn("routes", tool, name_fault(tool));
    }
    for caller @ Caller { rules, .. } in callers {
        for prompt in listed_by(policy, caller, Kind::Prompt) {
            warn(prompt.field, prompt.pattern, name_fault(prompt.pattern));
        }
        for method in mentions("allowMethods", rules.allow_methods.written()) {
            warn(method.field, method.pattern, name_fault(method.pattern.trim_start_matches("$/")));
        }
        for uri in listed_by(policy, caller, Kind::Resource) {
            warn(uri.field, uri.pattern, uri_fault(&uri));
        }
    }
    warnings
}

/// Whether [`warnings`] already explains why this tool matches nothing.
pub(super) fn is_miswritten(tool: &Mention<'_>) -> bool {
    tool_fault(tool, true).is_some()
}

fn tool_fault(tool: &Mention<'_>, has_dotted_names: bool) -> Option<&'static str> {
    let pattern = tool.pattern.as_str();
    name_fault(pattern).or_else(|| {
        if pattern.contains(' ') {
            Some("has a blank: each name needs a string of its own, with no blank around it")
        } else if has_lookalike(pattern) {
            Some("has a character that only looks like an ASCII one: type it again")
        } else if pattern.strip_prefix("mcp__").is_some_and(|rest| rest.contains("__")) {
            Some("is a client's name for a tool: leave out mcp__SERVER__, as the origin does")
        } else if pattern.ends_with('.') {
            Some("ends in a full stop, which is read as part of the name")
        } else if pattern.contains(".*") && !tool.grants() && !has_dotted_names {
            // Right for a tool called `admin.reset`, but a restriction that misses is costly.
            Some("matches only names with a dot there: leave the dot out to match the others too")
        } else {
            None
        }
    })
}

fn name_fault(pattern: &str) -> Option<&'static str> {
    let has_dot_star = pattern.starts_with(".*")
        || ["_.*", "-.*", "/.*"].iter().any(|mark| pattern.contains(mark));
    if pattern.contains(is_invisible) {
        Some(INVISIBLE)
    } else if pattern.starts_with(['!', '-', '~', '¬']) {
        Some(NEGATION)
    } else if has_dot_star
        || pattern.contains(['^', '$', '?', '+', '\\', '[', ']', '{', '}', '(', ')', '%'])
        || pattern.contains(['<', '>', '#'])
        || ["...", "_:", "-:"].iter().any(|mark| pattern.contains(mark))
        || ["re:", "regex:", "regexp:", "glob:"].iter().any(|mark| pattern.starts_with(mark))
        || (pattern.starts_with('/') && pattern.ends_with('/'))
    {
        Some(FOREIGN)
    } else if pattern.contains(['|', ',', ';', '&', '、']) {
        Some(ALTERNATIVES)
    } else if pattern.contains(['"', '\'', '`', '“', '”', '‘', '’']) {
        Some("has quotes inside its quotes: take them out")
    } else {
        None
    }
}

/// Most punctuation is at home in a URI, so less can be said of one.
fn uri_fault(uri: &Mention<'_>) -> Option<&'static str> {
    let pattern = uri.pattern.as_str();
    let has_dot_star =
        pattern.starts_with(".*") || (pattern.contains("/.*") && !pattern.starts_with("file:"));
    if pattern.contains(is_invisible) {
        Some(INVISIBLE)
    } else if pattern.starts_with('!') {
        Some(NEGATION)
    } else if has_dot_star
        || pattern.contains(['^', '\\'])
        || pattern.contains(".+")
        || pattern.contains("(.*")
        || pattern.ends_with('$')
    {
        Some(FOREIGN)
    } else if pattern.contains('|') {
        Some(ALTERNATIVES)
    } else if !uri.grants() && (pattern.contains('{') || pattern.contains("/:")) {
        Some("matches the template and none of its resources: write * for the part that varies")
    } else {
        None
    }
}

/// Control and formatting characters, fillers, and blanks other than the space.
pub(super) fn is_invisible(c: char) -> bool {
    c.is_control()
        || (c.is_whitespace() && c != ' ')
        || matches!(c, '\u{ad}' | '\u{34f}' | '\u{61c}' | '\u{115f}' | '\u{1160}' | '\u{17b4}' | '\u{17b5}'
            | '\u{180b}'..='\u{180f}' | '\u{200b}'..='\u{200f}' | '\u{202a}'..='\u{202e}'
            | '\u{2060}'..='\u{206f}' | '\u{2800}' | '\u{3164}' | '\u{fe00}'..='\u{fe0f}' | '\u{feff}'
            | '\u{ffa0}' | '\u{fff9}'..='\u{fffb}' | '\u{e0000}'..='\u{e0fff}')
}

/// Whether a name that seems to be in ASCII is not. One that is wholly in another script is fine.
pub(super) fn has_lookalike(name: &str) -> bool {
    // Full-width and mathematical forms.
    let is_styled = |c: char| matches!(c, '\u{ff01}'..='\u{ff5e}' | '\u{1d400}'..='\u{1d7ff}');
    name.contains(is_styled)
        || (name.contains(|c: char| c.is_ascii_alphabetic()) && name.contains(is_lookalike))
}

/// Phonetic, Greek and Cyrillic letters, typographic punctuation and ligatures.
fn is_lookalike(c: char) -> bool {
    matches!(c, '\u{250}'..='\u{2af}' | '\u{370}'..='\u{52f}' | '\u{2010}'..='\u{205e}' | '\u{2212}' | '\u{2217}' | '\u{fb00}'..='\u{fb06}')
}
