//! Cuts a reply into JSON-RPC messages, whether it is one body or a stream of events, and takes
//! each through the steps. All that it holds draws on the memory budget.

use std::rc::Rc;

use serde_json::value::RawValue;

use super::endpoint::Endpoints;
use super::message::{Edit, Message, ReplyKind, Step, TooLarge, Unreadable, edited};
use super::private::PrivateScope;
use crate::Refusal;
use crate::json::{self, Members};
use crate::mcp::{Event, EventReader, Id, RpcRequest};
use crate::memory_budget::Room;
use crate::text::strip_bom;

/// The largest list reply, or single event of a filtered stream, that is read.
pub const MAX_LIST_BYTES: usize = 8 << 20;

/// The largest event that is held back only in case it is an `endpoint`.
const MAX_OPENING_BYTES: usize = 16 << 10;

/// The work on one reply, and the requests that the reply answers.
#[derive(Clone, Default)]
pub(crate) struct Steps {
    pub requests: Rc<[RpcRequest]>,
    pub list: Vec<Rc<dyn Step>>,
}

impl Steps {
    /// How a reply with this status and `Content-Type` must be read.
    pub fn need(&self, status: u16, content_type: &str) -> ReplyKind {
        let mut needs = self.list.iter().map(|step| step.needs(status, content_type));
        needs.find(|kind| *kind != ReplyKind::Untouched).unwrap_or(ReplyKind::Untouched)
    }
}

/// For a stream that may turn out to be one of MCP's older HTTP+SSE transport.
pub(crate) struct OlderTransport {
    pub endpoints: Endpoints,
    /// The steps from its `endpoint` on, when it can carry the answer to any request.
    pub steps: Steps,
    /// Whether the stream is more likely the site's own, and is let go at its first other message.
    pub is_unlikely: bool,
}

enum Input {
    Body(Vec<u8>),
    Events(EventReader),
    /// The rest passes unread.
    Unread(Option<PrivateScope>),
    Failed,
}

/// One reply on its way to the caller.
pub(crate) struct Stage {
    status: u16,
    steps: Steps,
    input: Input,
    older: Option<OlderTransport>,
    room: Option<Room>,
}

impl Stage {
    pub fn new(status: u16, kind: ReplyKind, steps: Steps) -> Self {
        let input = match kind {
            ReplyKind::Untouched => Input::Unread(None),
            ReplyKind::Json => Input::Body(Vec::new()),
            ReplyKind::Events => Input::Events(EventReader::default()),
        };
        Self { status, steps, input, older: None, room: None }
    }

    pub fn watching_for(self, older: Option<OlderTransport>) -> Self {
        Self { older, ..self }
    }

    pub fn within(mut self, room: Room) -> Self {
        self.room = Some(room);
        // The ids are held from now on. If they do not fit, nor will the first chunk.
        drop(self.has_room_for(0));
        self
    }

    /// Whether the reply was withheld, so that nothing more will come out.
    pub fn has_failed(&self) -> bool {
        matches!(self.input, Input::Failed)
    }

    /// Whether some step needs more of a stream before any of it is sent.
    #[cfg(target_arch = "wasm32")]
    pub fn holds_back(&self) -> bool {
        self.steps.list.iter().any(|step| step.holds_back())
    }

    /// Takes the next chunk, and returns what may be sent now. A body that is withheld is an `Err`.
    /// A stream's status has been sent, so it ends with JSON-RPC errors instead.
    pub async fn push(&mut self, chunk: &[u8]) -> Result<Vec<u8>, Refusal> {
        let mut out = Vec::new();
        let taken = self.take(chunk, &mut out).await;
        self.settle(taken, out).await
    }

    /// As [`Self::push`], at the end of the reply.
    pub async fn finish(&mut self) -> Result<Vec<u8>, Refusal> {
        let mut out = Vec::new();
        let taken = match &mut self.input {
            Input::Body(body) => {
                let body = std::mem::take(body);
                for step in &self.steps.list {
                    step.read_body(&body).await;
                }
                let read = self.read(&body, None).await;
                read.map(|edited| out = edited.unwrap_or(body))
            }
            // Some clients act on an unfinished last event.
            Input::Events(reader) => {
                let event = reader.finish();
                self.event(&event, &mut out).await
            }
            Input::Unread(_) | Input::Failed => Ok(()),
        };
        let out = self.settle(taken, out).await;
        self.end().await;
        out
    }

    /// Reads a reply that is all in hand.
    pub async fn whole(mut self, reply: &[u8]) -> Result<Vec<u8>, Refusal> {
        let (first, rest) = (self.push(reply).await?, self.finish().await?);
        Ok(if first.is_empty() { rest } else { [first, rest].concat() })
    }

    /// Tells the steps that they will see no more. Call it if the reply breaks off.
    pub async fn end(&mut self) {
        (self.room, self.older) = (None, None);
        self.replace_steps(Steps::default()).await;
    }

    async fn replace_steps(&mut self, steps: Steps) {
        for step in std::mem::replace(&mut self.steps, steps).list {
            step.end().await;
        }
    }

    async fn settle(
        &mut self,
        taken: Result<(), Refusal>,
        mut out: Vec<u8>,
    ) -> Result<Vec<u8>, Refusal> {
        let Err(refusal) = taken else { return Ok(out) };
        let is_stream =
            matches!(std::mem::replace(&mut self.input, Input::Failed), Input::Events(_));
        let requests = self.steps.requests.clone();
        self.end().await;
        if !is_stream {
            return Err(refusal);
        }
        let ids = requests.iter().map(|request| &request.id);
        for id in ids.chain(requests.is_empty().then_some(&Id::Null)) {
            let error = refusal.rpc_error(&id.to_json());
            out.extend(["event: message\ndata: ", &error, "\n\n"].concat().bytes());
        }
        Ok(out)
    }

    async fn take(&mut self, mut chunk: &[u8], out: &mut Vec<u8>) -> Result<(), Refusal> {
        loop {
            let (event, held) = match &mut self.input {
                Input::Body(body) => {
                    let held = body.len() + chunk.len();
                    if self.has_room_for(held)? {
                        if let Input::Body(body) = &mut self.input {
                            body.extend_from_slice(chunk);
                        }
                        return Ok(());
                    }
                    self.stop_reading(&[], out).await;
                    continue;
                }
                Input::Events(reader) => (reader.read(&mut chunk), reader.held()),
                Input::Unread(Some(scope)) => break scope.push(chunk, out),
                Input::Unread(None) => break out.extend_from_slice(chunk),
                Input::Failed => break,
            };
            let bytes = event.as_ref().map_or(&[][..], Event::bytes);
            match (self.has_room_for(held + bytes.len())?, &event) {
                (false, _) => self.stop_reading(bytes, out).await,
                (true, Some(event)) => self.event(event, out).await?,
                (true, None) => break,
            }
        }
        Ok(())
    }

    fn if_too_large(&self) -> TooLarge {
        self.steps.list.iter().map(|step| step.if_too_large()).max().unwrap_or(TooLarge::Pass)
    }

    /// Whether a message of this size may be held. It is an `Err` if it may not pass unread either.
    fn has_room_for(&mut self, bytes: usize) -> Result<bool, Refusal> {
        if self.steps.list.is_empty() {
            return Ok(self.older.is_some() && bytes <= MAX_OPENING_BYTES);
        }
        let ids: usize = self.steps.requests.iter().map(RpcRequest::size).sum();
        let held = match &mut self.room {
            _ if bytes > MAX_LIST_BYTES => Err(Unreadable::TooLarge(MAX_LIST_BYTES).into()),
            // The message, and its edited copy.
            Some(room) => room.hold((2 * bytes + ids) as u64),
            None => Ok(()),
        };
        match held {
            Err(refusal) if self.if_too_large() == TooLarge::Withhold => Err(refusal),
            held => Ok(held.is_ok()),
        }
    }

    /// Lets go of what is held, and of `event` after it.
    async fn stop_reading(&mut self, event: &[u8], out: &mut Vec<u8>) {
        let mut scope = (self.if_too_large() != TooLarge::Pass).then_some(PrivateScope::START);
        let mut release = |held: &[u8]| match &mut scope {
            Some(scope) => scope.push(held, out),
            None => out.extend_from_slice(held),
        };
        match &mut self.input {
            Input::Body(body) => release(body),
            Input::Events(reader) => release(reader.finish().bytes()),
            Input::Unread(_) | Input::Failed => {}
        }
        release(event);
        self.input = Input::Unread(scope);
        self.end().await;
    }

    async fn event(&mut self, event: &Event, out: &mut Vec<u8>) -> Result<(), Refusal> {
        let data = event.data();
        let edited = match &mut self.older {
            Some(older) if event.is_endpoint() => {
                let url = older.endpoints.public_url(&String::from_utf8_lossy(&data))?;
                let steps = older.steps.clone();
                older.is_unlikely = false;
                self.replace_steps(steps).await;
                Some(url.into_bytes()).filter(|url| *url != *data)
            }
            older => {
                let is_rpc = || memchr::memmem::find(&data, br#""jsonrpc""#).is_some();
                older.take_if(|it| {
                    it.is_unlikely && event.is_message() && !data.is_empty() && !is_rpc()
                });
                self.read(&data, Some(event)).await?
            }
        };
        // Such an event is shown as text, since it can only pass whole or be withheld.
        if edited.is_none() && event.has_stray_lines() {
            self.show(event.bytes(), None, Some(event)).await?;
        }
        match edited.map(|data| event.with_data(&data)) {
            Some(edited) if out.is_empty() => *out = edited,
            edited => out.extend_from_slice(edited.as_deref().unwrap_or(event.bytes())),
        }
        Ok(())
    }

    /// Takes a message or a batch through the steps. `None` if they leave it as it is.
    async fn read(&self, bytes: &[u8], event: Option<&Event>) -> Result<Option<Vec<u8>>, Refusal> {
        let bytes = strip_bom(bytes);
        if self.steps.list.is_empty() || bytes.trim_ascii().is_empty() {
            return Ok(None);
        }
        let edits = match serde_json::from_slice::<&RawValue>(bytes) {
            Ok(json) => {
                let mut edits = Vec::new();
                for message in json::elements(json).unwrap_or_else(|| vec![json]) {
                    edits.extend(self.show(message.get().as_bytes(), Some(message), event).await?);
                }
                edits
            }
            Err(_) => self.show(bytes, None, event).await?,
        };
        Ok((!edits.is_empty()).then(|| edited(bytes, edits)))
    }

    async fn show(
        &self,
        bytes: &[u8],
        json: Option<&RawValue>,
        event: Option<&Event>,
    ) -> Result<Vec<Edit>, Refusal> {
        let members = json.and_then(Members::of);
        // An event with another name answers nothing, though a lenient client may read it.
        let requests =
            if event.is_none_or(Event::is_message) { &*self.steps.requests } else { &[] };
        let id = members.as_ref().and_then(answered_id);
        let message = Message {
            status: self.status,
            is_event: event.is_some(),
            bytes,
            json,
            members,
            is_awaited: !requests.is_empty(),
            answers: requests.iter().filter(|request| Some(&request.id) == id.as_ref()).collect(),
        };
        let mut edits = Vec::new();
        for step in &self.steps.list {
            edits.extend(step.read(&message).await?);
        }
        Ok(edits)
    }
}

/// `None` for a request of the origin's own, whose ids are counted apart from the caller's.
fn answered_id(message: &Members<'_>) -> Option<Id> {
    message.get("result").ok()?.or(message.get("error").ok()?)?;
    Some(message.get("id").ok()?.map_or(Id::Null, Id::of))
}
