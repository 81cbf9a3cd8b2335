//! The reply stage for a host that moves the bytes itself, and cannot wait between them.

use futures_util::FutureExt;

use super::lists::ListFilter;
use super::message::ReplyKind;
use super::stage::{Stage, Steps};
use crate::{Reason, Refusal};

fn at_once(work: impl Future<Output = Result<Vec<u8>, Refusal>>) -> Result<Vec<u8>, Refusal> {
    work.now_or_never().unwrap_or_else(|| {
        Err(Reason::Misconfigured.because("This reply has to wait for a store. Use edge::relay."))
    })
}

impl From<ListFilter> for Steps {
    fn from(filter: ListFilter) -> Self {
        Self { requests: filter.requests.clone(), list: vec![std::rc::Rc::new(filter)] }
    }
}

impl ListFilter {
    /// Filters a whole JSON reply.
    pub fn json(&self, body: &[u8]) -> Result<Vec<u8>, Refusal> {
        self.reply(200, body)
    }

    /// As [`Self::json`], for a reply with this status. Under the HTTP+SSE transport a list request
    /// gets a 202 with a word of plain text, and its answer comes on the stream.
    pub fn reply(&self, status: u16, body: &[u8]) -> Result<Vec<u8>, Refusal> {
        at_once(Stage::new(status, ReplyKind::Json, self.clone().into()).whole(body))
    }
}

/// Edits one event stream as it passes: the `endpoint` event's URL, and any list in it.
pub struct EventRelay {
    stage: Stage,
    has_waited: bool,
}

impl EventRelay {
    pub(crate) fn new(stage: Stage) -> Self {
        Self { stage, has_waited: false }
    }

    /// Takes the next chunk, and returns what may be sent now.
    pub fn push(&mut self, chunk: &[u8]) -> Vec<u8> {
        self.run(async |stage| stage.push(chunk).await)
    }

    /// Ends the stream, and returns what was held back.
    pub fn finish(&mut self) -> Vec<u8> {
        self.run(Stage::finish)
    }

    /// As [`EventFilter::has_failed`].
    pub fn has_failed(&self) -> bool {
        self.has_waited || self.stage.has_failed()
    }

    fn run(&mut self, work: impl AsyncFnOnce(&mut Stage) -> Result<Vec<u8>, Refusal>) -> Vec<u8> {
        let out = if self.has_waited { None } else { at_once(work(&mut self.stage)).ok() };
        self.has_waited = out.is_none();
        out.unwrap_or_default()
    }
}

/// The output depends on the bytes alone, never on how they are split into chunks.
/// An event that holds no list passes byte for byte.
pub struct EventFilter(EventRelay);

impl EventFilter {
    /// A filter at the start of a stream.
    pub fn new(filter: ListFilter) -> Self {
        Self(EventRelay::new(Stage::new(200, ReplyKind::Events, filter.into())))
    }

    /// Whether an event could not be read. The output then ends with a JSON-RPC error, and the
    /// stream should be closed.
    pub fn has_failed(&self) -> bool {
        self.0.has_failed()
    }

    /// Takes the next chunk, and returns what may be sent now.
    pub fn push(&mut self, chunk: &[u8]) -> Vec<u8> {
        self.0.push(chunk)
    }

    /// Ends the stream. Some clients act on an unfinished last event, so it is filtered too.
    pub fn finish(&mut self) -> Vec<u8> {
        self.0.finish()
    }
}
