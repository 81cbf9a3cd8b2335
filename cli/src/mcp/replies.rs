//! Finds the reply to a JSON-RPC request, in a JSON body or an event stream.

use reqwest::Response;
use serde_json::Value;
use webmcp_gate::mcp::{Event, EventReader};

use crate::events;
use crate::http::{self, Failed};

pub const MAX_REPLY_BYTES: usize = 64 << 20;

pub enum Reply {
    Message(Value),
    /// The origin opened a stream of the HTTP+SSE transport, and names this URL to post to.
    Endpoint(Box<Stream>, String),
}

/// The reply to request `id`. A stream may stay open after it.
pub async fn read(mut response: Response, id: &Value) -> Result<Reply, Failed> {
    if events::is_stream(response.headers()) {
        let mut stream = Box::new(Stream::new(response));
        let event = stream.find(|event| event.is_endpoint() || answer(event, id).is_some()).await?;
        return Ok(match answer(&event, id) {
            Some(message) => Reply::Message(message),
            None => Reply::Endpoint(stream, String::from_utf8_lossy(&event.data()).into_owned()),
        });
    }
    match serde_json::from_slice(&http::read_body(&mut response, MAX_REPLY_BYTES).await?) {
        Ok(Value::Object(reply)) if reply.contains_key("result") || reply.contains_key("error") => {
            Ok(Reply::Message(reply.into()))
        }
        _ => Err(Failed::NotMcp),
    }
}

fn answer(event: &Event, id: &Value) -> Option<Value> {
    let message: Value = serde_json::from_slice(&event.data()).ok()?;
    (message.get("id") == Some(id) && message.get("method").is_none()).then_some(message)
}

pub struct Stream {
    response: Response,
    reader: EventReader,
    unread: hyper::body::Bytes,
}

impl Stream {
    pub fn new(response: Response) -> Self {
        Self { response, reader: EventReader::default(), unread: Default::default() }
    }

    /// Where the stream came from.
    pub fn url(&self) -> &reqwest::Url {
        self.response.url()
    }

    /// The next event that `is_wanted`.
    pub async fn find(&mut self, is_wanted: impl Fn(&Event) -> bool) -> Result<Event, Failed> {
        loop {
            let mut input = &self.unread[..];
            let event = self.reader.read(&mut input);
            self.unread = self.unread.slice_ref(input);
            match event {
                Some(event) if is_wanted(&event) => return Ok(event),
                Some(_) => {}
                None if self.reader.held() > MAX_REPLY_BYTES => {
                    return Err(Failed::Because(format!(
                        "an event is larger than {MAX_REPLY_BYTES} bytes"
                    )));
                }
                None => {
                    let ended =
                        || Failed::Because("the event stream ended before the reply".to_owned());
                    self.unread = self.response.chunk().await?.ok_or_else(ended)?;
                }
            }
        }
    }

    pub async fn reply_to(&mut self, id: &Value) -> Result<Value, Failed> {
        loop {
            if let Some(message) = answer(&self.find(|_| true).await?, id) {
                return Ok(message);
            }
        }
    }
}
