//! What a body's headers and bytes say about how an origin will read it.

use crate::decoding::{charsets, content_type};
use crate::text::strip_bom;
use crate::{Request, json};

/// Nearly every call has this type, which need not be searched for a charset or a form.
const USUAL_TYPE: &str = "application/json";

/// Checks that the origin's parser gets the very bytes that arrived, as UTF-8.
pub(super) fn check_encoding(
    request: &Request<'_>,
    content_type: &str,
) -> Result<(), &'static str> {
    let coding = request.headers.get("content-encoding");
    if coding.is_some_and(|coding| !coding.eq_ignore_ascii_case("identity")) {
        return Err("the body has a Content-Encoding; send it uncompressed");
    }
    if content_type != USUAL_TYPE
        && !charsets(content_type).all(|charset| matches!(charset, "utf-8" | "utf8"))
    {
        return Err("its charset is not UTF-8");
    }
    Ok(())
}

/// Checks that a form parser could not find fields of its own inside the JSON's strings.
pub(super) fn check_not_a_form(content_type: &str, body: &[u8]) -> Result<(), &'static str> {
    if content_type == USUAL_TYPE {
        return Ok(());
    }
    if content_type.contains("multipart/")
        || (content_type.contains("form-urlencoded") && body.contains(&b'='))
    {
        return Err("it is sent as a form; send Content-Type: application/json");
    }
    Ok(())
}

/// A route's body, if the origin has only one way to read it: as the JSON that the gate reads.
pub(super) fn plain_json<'a>(request: &Request<'a>) -> Result<&'a str, String> {
    let content_type = content_type(request);
    let media_type = content_type.split(';').next().unwrap_or_default().trim();
    let is_json = media_type == "application/json"
        || (media_type.starts_with("application/") && media_type.ends_with("+json"));
    // Servers differ on which of several types counts, and some search the whole value.
    let names_another = [",", "form-", "multipart"].iter().any(|it| content_type.contains(it));
    if request.body.is_empty() {
        return Err("the body is missing".to_owned());
    }
    if !is_json || names_another {
        return Err("its Content-Type is not application/json".to_owned());
    }
    check_encoding(request, &content_type)?;
    json::check(request.body)?;
    std::str::from_utf8(request.body).map_err(|_| "it is not UTF-8".to_owned())
}

/// Whether the first character, in any Unicode encoding, could start a JSON-RPC body.
pub(super) fn starts_like_json(bytes: &[u8]) -> bool {
    let is_filler = |byte: &&u8| matches!(byte, 0 | 0xfe | 0xff) || byte.is_ascii_whitespace();
    matches!(strip_bom(bytes).iter().find(|byte| !is_filler(byte)), Some(b'{' | b'['))
}

/// The most JSON-RPC messages that a lenient parser could find in bytes that are not plain JSON.
pub(super) fn most_messages(bytes: &[u8]) -> usize {
    let mut text = Vec::with_capacity(bytes.len());
    let mut rest = bytes;
    while let [first, after @ ..] = rest {
        let escaped = match rest {
            [b'\\', b'u', b'0', b'0', high, low, after @ ..] => {
                let digit = |digit: &u8| char::from(*digit).to_digit(16);
                digit(high).zip(digit(low)).map(|(high, low)| ((high * 16 + low) as u8, after))
            }
            _ => None,
        };
        let (byte, after) = escaped.unwrap_or((*first, after));
        if !matches!(byte, 0 | b'\\') {
            text.push(byte.to_ascii_lowercase());
        }
        rest = after;
    }
    let count = |word: &str| text.windows(word.len()).filter(|it| *it == word.as_bytes()).count();
    count("jsonrpc").max(count("tools/call"))
}
