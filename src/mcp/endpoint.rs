//! The URL to which a client of MCP's older HTTP+SSE transport posts. The origin chooses where in
//! it the session id goes, and the gate keeps no record, so a URL is judged by its looks. The gate
//! passes on no endpoint that it would not know again without its tag.

use std::borrow::Cow;

use super::session::is_session_parameter;
use crate::routing::query;
use crate::text::decode_fully;

/// Anything shorter could be guessed.
const MIN_ID_BYTES: usize = 4;

/// Whether the path is one at which servers speak Streamable HTTP by custom.
pub(crate) fn is_streamable(path: &str) -> bool {
    let ends_so = || path.trim_end_matches('/').rsplit('/').next().is_some_and(is_mcp);
    matches!(path, "/" | "/mcp")
        || (ends_so() && is_plain(path) && !words(path).any(|it| is_inbox(it) || is_stream(it)))
}

/// Whether the path is one at which servers open the older transport's stream by custom.
pub(crate) fn names_a_stream(path: &str) -> bool {
    words(&decode_fully(path)).any(is_stream)
}

/// Whether JSON-RPC that is posted here may go into a session of the older transport, leaving
/// aside the parameters that have the usual names.
pub(crate) fn may_be_endpoint(path: &str, query: &str) -> bool {
    !is_streamable(path) && (path_may_name_a_session(path) || query_may_name_a_session(path, query))
}

/// Whether the path is a customary endpoint with no room for an id, and so the same for all callers.
pub(crate) fn is_bare_inbox(path: &str) -> bool {
    let path = path.strip_suffix('/').unwrap_or(path);
    matches!(path.strip_prefix("/mcp").unwrap_or(path), "/message" | "/messages")
}

/// Hosts of many Streamable HTTP servers give each one a path such as `/mcp/ID` or `/shop-mcp-server-v2`.
fn path_may_name_a_session(path: &str) -> bool {
    let decoded = decode_fully(path);
    let may_be_streamable = is_plain(path) && !names_a_stream(path);
    let names_a_server = |segment: &str| may_be_streamable && segment.split(['-', '_']).any(is_mcp);
    let mut before_server = decoded.split('/').take_while(|it| !names_a_server(it));
    words(&decoded).any(is_inbox)
        || words(&decoded).skip_while(|word| !is_session(word)).nth(1).is_some()
        || before_server.any(|segment| words(segment).any(looks_random))
}

/// A Streamable HTTP URL often holds a key or a tenant, so a random value alone tells nothing.
fn query_may_name_a_session(path: &str, query: &str) -> bool {
    let is_at_stream = names_a_stream(path);
    other_parameters(query).any(|(name, value)| {
        let lower_name = name.to_ascii_lowercase();
        let has = |parts: &[&str]| parts.iter().any(|part| lower_name.contains(part));
        let is_likely = has(&["session", "conn", "channel", "stream"])
            || ((is_at_stream || has(&["client"])) && !has(&["key", "token", "secret"]));
        names_an_id(&name) || (is_likely && words(&name).chain(words(&value)).any(looks_random))
    })
}

/// Whether anything but the parameters that have the usual names could pick the session.
pub(crate) fn has_room_for_another_id(path: &str, query: &str) -> bool {
    let mut others = query::parameters(query).filter(|(name, _)| !is_session_parameter(name));
    !is_streamable(path)
        && (others.any(|(_, value)| value.len() >= MIN_ID_BYTES)
            || !other_ids(path, query).is_empty())
}

/// Whether the endpoint's ids were all taken from the URL that opened the stream. The caller may
/// then have named another's session, which the origin took on trust.
pub(crate) fn repeats_ids(path: &str, query: &str, asked: &str) -> bool {
    let usual = query::parameters(query).filter(|(name, _)| is_session_parameter(name));
    let usual: Vec<_> = usual.map(|(_, id)| decode_fully(id).into_owned()).collect();
    let ids = if usual.is_empty() { other_ids(path, query) } else { usual };
    let asked = decode_fully(asked);
    let was_sent = |part: &str| words(&asked).any(|sent| sent.eq_ignore_ascii_case(part));
    !ids.is_empty() && ids.iter().all(|id| words(id).all(was_sent))
}

/// What looks like a session id, outside the parameters that have the usual names.
fn other_ids(path: &str, query: &str) -> Vec<String> {
    let (path, mut ids) = (decode_fully(path), Vec::new());
    let mut before = "";
    for word in words(&path) {
        if is_inbox(before) || is_session(before) || looks_random(word) {
            ids.push(word.to_owned());
        }
        before = word;
    }
    for (name, value) in other_parameters(query) {
        if names_an_id(&name) {
            ids.push(value.into_owned());
        } else {
            let random = words(&name).chain(words(&value)).filter(|word| looks_random(word));
            ids.extend(random.map(str::to_owned));
        }
    }
    ids
}

fn other_parameters(query: &str) -> impl Iterator<Item = (Cow<'_, str>, Cow<'_, str>)> {
    let others = query::parameters(query).filter(|(name, _)| !is_session_parameter(name));
    others.map(|(name, value)| (decode_fully(name), decode_fully(value)))
}

fn names_an_id(parameter: &str) -> bool {
    words(parameter).any(|word| is_one_of(word, &["id", "sid", "session"]))
}

/// Whether every router finds the same segments in the path.
fn is_plain(path: &str) -> bool {
    !path.contains(['%', ';', '\\']) && !path.contains("..")
}

/// A tilde joins, so that an id with its tag is not taken for the bare id.
fn words(text: &str) -> impl Iterator<Item = &str> {
    text.split(|c: char| !c.is_ascii_alphanumeric() && !"-_~".contains(c))
        .filter(|word| !word.is_empty())
}

fn looks_random(word: &str) -> bool {
    let is_mixed = |byte: u8| byte.is_ascii_digit() || byte.is_ascii_uppercase();
    word.len() >= 16 && word.bytes().any(is_mixed)
}

fn is_mcp(word: &str) -> bool {
    is_one_of(word, &["mcp"])
}

fn is_session(word: &str) -> bool {
    is_one_of(word, &["session", "sessions"])
}

fn is_inbox(word: &str) -> bool {
    is_one_of(word, &["message", "messages"])
}

fn is_stream(word: &str) -> bool {
    is_one_of(word, &["sse"])
}

fn is_one_of(word: &str, names: &[&str]) -> bool {
    names.iter().any(|name| word.eq_ignore_ascii_case(name))
}
