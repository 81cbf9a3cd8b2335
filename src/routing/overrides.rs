//! The ways in which a request can tell a framework to use another method, host or path.

use serde_json::value::RawValue;

use super::query;
use crate::Request;
use crate::decoding::content_type;
use crate::json::scan;
use crate::text::{fold, strip_bom};

const METHOD_FIELD: &str = "_method";

/// Whether `name` is `wanted`, which is in lower case. CGI-style servers read `_` and `.` as `-`.
pub(crate) fn is_header(name: &str, wanted: &str) -> bool {
    name.len() == wanted.len() && header_starts_with(name, wanted)
}

/// As [`is_header`], for the start of a name.
pub(crate) fn header_starts_with(name: &str, prefix: &str) -> bool {
    let same = |(sent, wanted): (u8, u8)| {
        sent.to_ascii_lowercase() == wanted || (wanted == b'-' && matches!(sent, b'_' | b'.'))
    };
    name.len() >= prefix.len() && name.bytes().zip(prefix.bytes()).all(same)
}

pub(crate) fn is_method_header(name: &str) -> bool {
    let known = ["x-http-method-override", "x-http-method", "x-method-override"];
    known.iter().any(|header| is_header(name, header))
}

/// The headers with which a proxy tells an origin what was asked for, and by whom. Only the gate
/// may send them.
pub(crate) fn is_proxy_header(name: &str) -> bool {
    const KNOWN: [&str; 9] = [
        "forwarded",
        "front-end-https",
        "x-host",
        "x-http-host-override",
        "x-original-host",
        "x-original-uri",
        "x-original-url",
        "x-rewrite-url",
        "x-url-scheme",
    ];
    header_starts_with(name, "x-forwarded-") || KNOWN.iter().any(|header| is_header(name, header))
}

pub(crate) fn without_method_field(query: &str) -> String {
    query::rewrite(query, |name, _| query::names(name, METHOD_FIELD).then(String::new))
}

/// Whether a header or the query names another method.
pub(crate) fn head_overrides_method(request: &Request<'_>) -> bool {
    request.headers.iter().any(|(name, _)| is_method_header(name))
        || has_method_field(request.target.query)
}

fn has_method_field(form: &str) -> bool {
    query::parameters(form).any(|(name, _)| query::names(name, METHOD_FIELD))
}

/// Whether the body names another method. `None` if the origin could decode and parse it, and the
/// gate could not: `decoded` is what [`decode`](crate::decoding::decode) made of it.
pub(crate) fn body_overrides_method(request: &Request<'_>, decoded: Option<&[u8]>) -> Option<bool> {
    if request.body.is_empty() {
        return Some(false);
    }
    let content_type = content_type(request);
    let parsed_types = ["form-urlencoded", "multipart/", "application/json", "+json"];
    match decoded {
        Some(body) => Some(body_has_method_field(body, &content_type)),
        None if parsed_types.iter().any(|name| content_type.contains(name)) => None,
        None => Some(body_has_method_field(request.body, &content_type)),
    }
}

fn body_has_method_field(body: &[u8], content_type: &str) -> bool {
    let body = strip_bom(body);
    let text = || String::from_utf8_lossy(body);
    if content_type.contains("multipart/") {
        let field_names = |line: &str| {
            let mut values = line.split(';').filter_map(|parameter| parameter.split_once('='));
            values.any(|(_, value)| {
                let value = value.replace(['"', '\\'], "");
                query::names(value.rsplit('\'').next().unwrap_or_default(), METHOD_FIELD)
            })
        };
        return text().lines().any(field_names);
    }
    // Rack reads a POST with no type as a form.
    if content_type.is_empty() || content_type.contains("form-urlencoded") {
        return has_method_field(&text());
    }
    let mut has_field = false;
    if let Ok(json) = serde_json::from_slice::<&RawValue>(body)
        && json.get().starts_with('{')
    {
        scan::members(json.get(), |key, value| {
            has_field |= fold(key) == METHOD_FIELD;
            scan::skip(value)
        });
    }
    has_field
}
