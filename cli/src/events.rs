//! Tells a stream of server-sent events from other replies.

use reqwest::header::{CONTENT_TYPE, HeaderMap};
use webmcp_gate::http::has_media_type;

pub const MEDIA_TYPE: &str = "text/event-stream";

pub fn is_stream(headers: &HeaderMap) -> bool {
    let content_type = headers.get(CONTENT_TYPE).and_then(|value| value.to_str().ok());
    has_media_type(content_type.unwrap_or_default(), MEDIA_TYPE)
}
