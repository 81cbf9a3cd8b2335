//! MCP's HTTP+SSE transport opens with an `endpoint` event, which says where to post. It must name
//! the proxy, or the client would post unsigned.

use std::pin::Pin;
use std::task::{Context, Poll, ready};

use hyper::body::{Bytes, Frame};
use reqwest::Body;
use webmcp_gate::mcp::EventReader;

/// An event that is longer holds no URL, and is not held back.
const MAX_HELD_BYTES: usize = 16 << 10;

/// Rewrites the URL of an `endpoint` that only pings come before. The rest passes unread.
pub fn rewrite(
    stream: Body,
    new_url: impl Fn(&str) -> Option<String> + Send + Sync + Unpin + 'static,
) -> Body {
    Body::wrap(Rewriting { stream, opening: Some(EventReader::default()), new_url })
}

struct Rewriting<F> {
    stream: Body,
    opening: Option<EventReader>,
    new_url: F,
}

impl<F: Fn(&str) -> Option<String>> Rewriting<F> {
    fn edit(&mut self, chunk: Bytes) -> Bytes {
        let Some(mut reader) = self.opening.take() else { return chunk };
        let (mut input, mut output) = (&chunk[..], Vec::new());
        while let Some(event) = reader.read(&mut input) {
            let data = String::from_utf8_lossy(&event.data()).into_owned();
            match event.is_endpoint().then(|| (self.new_url)(&data)).flatten() {
                Some(url) => output.extend(event.with_data(url.as_bytes())),
                None => output.extend(event.bytes()),
            }
            let is_ping = !event.is_message() || data.is_empty() || data.contains("ping");
            if event.is_endpoint() || !is_ping {
                return [&output, input].concat().into();
            }
        }
        if reader.held() > MAX_HELD_BYTES {
            output.extend(reader.finish().bytes());
        } else {
            self.opening = Some(reader);
        }
        output.into()
    }
}

impl<F: Fn(&str) -> Option<String> + Unpin> hyper::body::Body for Rewriting<F> {
    type Data = Bytes;
    type Error = reqwest::Error;

    fn poll_frame(
        mut self: Pin<&mut Self>,
        context: &mut Context<'_>,
    ) -> Poll<Option<reqwest::Result<Frame<Bytes>>>> {
        Poll::Ready(match ready!(Pin::new(&mut self.stream).poll_frame(context)) {
            Some(frame) => Some(frame.map(|frame| frame.map_data(|chunk| self.edit(chunk)))),
            None => {
                let held = self.opening.take().filter(|reader| reader.held() > 0);
                held.map(|mut reader| Ok(Frame::data(reader.finish().bytes().to_vec().into())))
            }
        })
    }
}
