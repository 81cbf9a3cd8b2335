//! Reads a request's body, for every host, within its size limit and the memory budget.
//!
//! The bytes gather in one JavaScript buffer. WASM's memory never shrinks, so it gets a copy only
//! of a body that is whole, and only while the gate decides. Nothing here runs by itself: when a
//! deadline drops the future, the reading has stopped.

use wasm_bindgen::prelude::*;
use worker::js_sys::Uint8Array;
use worker::web_sys;

use super::js::{self, Reader, Stream};
use crate::Refusal;
use crate::http::BodyFault;
use crate::memory_budget::{FREE_BYTES, Room};

/// A buffer grows by this much for a body of known length. Announcing a large body takes no room.
const GROWTH: u64 = 8;

#[wasm_bindgen]
extern "C" {
    /// A server's own kind of `Request` may be made only when its body is asked for, and throw then.
    type WithBody;
    #[wasm_bindgen(catch, method, getter)]
    fn body(this: &WithBody) -> Result<JsValue, JsValue>;
    /// In workerd, `bytes()` is this and one more promise.
    #[wasm_bindgen(catch, method, js_name = arrayBuffer)]
    fn array_buffer(this: &WithBody) -> Result<JsValue, JsValue>;

    /// Only workerd has `readAtLeast`, and only for streams of bytes.
    type BulkReader;
    #[wasm_bindgen(catch, method, js_name = readAtLeast)]
    fn read_at_least(this: &BulkReader, bytes: u32, into: &Uint8Array) -> Result<JsValue, JsValue>;

    #[wasm_bindgen(js_name = TransformStream)]
    type Joined;
    #[wasm_bindgen(catch, constructor, js_class = "TransformStream")]
    fn new(steps: &JsValue, writing: &JsValue, reading: &JsValue) -> Result<Joined, JsValue>;
    #[wasm_bindgen(method, getter, js_class = "TransformStream")]
    fn writable(this: &Joined) -> Writable;
    type Writable;
    #[wasm_bindgen(catch, method, js_name = getWriter)]
    fn writer(this: &Writable) -> Result<Writer, JsValue>;
    type Writer;
    #[wasm_bindgen(catch, method)]
    fn write(this: &Writer, chunk: &Uint8Array) -> Result<JsValue, JsValue>;
    #[wasm_bindgen(catch, method, js_name = releaseLock)]
    fn release(this: &Writer) -> Result<(), JsValue>;
}

/// Why the gate cannot see a body.
#[derive(Clone)]
pub(super) enum Unseen {
    TooLarge,
    NoRoom(Refusal),
    Incomplete,
}

/// A body, as far as it was read.
#[derive(Default)]
pub(super) struct Body {
    /// What was read, in order. A whole body is one part.
    parts: Vec<Uint8Array>,
    /// What was not.
    rest: Option<Stream>,
    pub unseen: Option<Unseen>,
}

impl Body {
    /// A body that goes to the origin unread.
    pub fn streamed(request: &web_sys::Request) -> Self {
        stream_of(request)
            .map_or_else(|_| Self::incomplete(), |rest| Self { rest, ..Self::default() })
    }

    pub fn incomplete() -> Self {
        Self { unseen: Some(Unseen::Incomplete), ..Self::default() }
    }

    fn whole(bytes: Uint8Array) -> Self {
        Self { parts: vec![bytes], ..Self::default() }
    }

    /// To the gate's rules, a body that found no room is one that is too large to read.
    pub fn fault(&self) -> Option<BodyFault> {
        self.unseen.as_ref().map(|unseen| match unseen {
            Unseen::TooLarge | Unseen::NoRoom(_) => BodyFault::TooLarge,
            Unseen::Incomplete => BodyFault::Incomplete,
        })
    }

    /// The bytes of a body that was read whole.
    pub fn bytes(&self) -> Option<&Uint8Array> {
        self.parts.first().filter(|_| self.unseen.is_none())
    }

    pub fn to_vec(&self) -> Vec<u8> {
        self.bytes().map(Uint8Array::to_vec).unwrap_or_default()
    }

    /// Lets go of what was read. The body can then no longer be forwarded.
    pub fn drop_bytes(&mut self) {
        self.parts.clear();
    }

    /// The body for the origin: what was read, then the rest.
    pub async fn for_origin(&mut self) -> Result<JsValue, JsValue> {
        let Some(rest) = self.rest.take() else {
            return Ok(self.parts.first().map_or(JsValue::NULL, JsValue::from));
        };
        if self.parts.is_empty() {
            return Ok(rest.into());
        }
        // workerd drops the writes that are pending when a writer lets go, so all must fit the queue.
        let queue = js::object(&[("highWaterMark", &(self.parts.len() as u32 + 1).into())]);
        let joined = Joined::new(&js::object(&[]), &JsValue::UNDEFINED, &queue)?;
        let writer = joined.writable().writer()?;
        for part in std::mem::take(&mut self.parts).iter().filter(|part| part.length() > 0) {
            js::settle(writer.write(part)).await?;
        }
        writer.release()?;
        Ok(rest.pipe_through(&joined)?.into())
    }

    /// Reads and forgets up to `most` bytes. A client that is cut off while it writes sees a broken
    /// connection, and not the refusal.
    pub async fn discard(&mut self, mut most: u64) {
        self.drop_bytes();
        let Some(Ok(reader)) = self.rest.take().map(|rest| rest.reader()) else { return };
        while most > 0
            && let Ok(Some(chunk)) = reader.next().await
        {
            most = most.saturating_sub(chunk.length().max(1).into());
        }
    }
}

fn stream_of(request: &web_sys::Request) -> Result<Option<Stream>, JsValue> {
    let body = request.unchecked_ref::<WithBody>().body()?;
    Ok((!body.is_null_or_undefined()).then(|| body.unchecked_into()))
}

/// The bounds on one body.
pub(super) struct BodyReader<'a> {
    pub limit: u64,
    /// Afterwards it holds what was read, and the copy in WASM of a body that is whole.
    pub room: &'a mut Room,
    /// How many times each byte is held outside WASM: twice if the request is a clone.
    pub copies: u64,
}

impl BodyReader<'_> {
    /// `length` is the `Content-Length`. The caller sets the deadline.
    pub async fn read(&mut self, request: &web_sys::Request, length: Option<u64>) -> Body {
        // HTTP framing holds a body to its declared length, and the gate checks the size again.
        if length.is_some_and(|length| (1..=FREE_BYTES.min(self.limit)).contains(&length)) {
            let bytes = js::settle(request.unchecked_ref::<WithBody>().array_buffer()).await;
            return bytes
                .map_or_else(|_| Body::incomplete(), |it| Body::whole(Uint8Array::new(&it)));
        }
        match stream_of(request) {
            Ok(rest) if length > Some(self.limit) => {
                Body { parts: Vec::new(), rest, unseen: Some(Unseen::TooLarge) }
            }
            Ok(Some(stream)) => {
                // Boxed, so that a small call does not carry this state.
                let read = Box::pin(self.read_stream(stream, length)).await;
                read.unwrap_or_else(|_| Body::incomplete())
            }
            Ok(None) if length.unwrap_or(0) == 0 => Body::default(),
            Ok(None) | Err(_) => Body::incomplete(),
        }
    }

    async fn read_stream(&mut self, stream: Stream, length: Option<u64>) -> Result<Body, JsValue> {
        let bulk =
            length.filter(|length| *length > 0).and_then(|it| Some((it, bulk_reader(&stream)?)));
        let (mut body, reader) = match bulk {
            Some((length, reader)) => (self.read_in_steps(&reader, length).await?, reader),
            None => {
                let reader = stream.reader()?;
                (self.read_chunks(&reader).await?, reader)
            }
        };
        match body.bytes().map(|bytes| (bytes.length(), bytes.buffer().byte_length())) {
            Some((0, _)) => body.drop_bytes(),
            Some((size, capacity)) if u64::from(size) > FREE_BYTES => {
                let held = self.copies * u64::from(capacity) + u64::from(size);
                body.unseen = self.room.hold(held).err().map(Unseen::NoRoom);
            }
            Some(_) => {}
            None => {
                reader.release()?;
                body.rest = Some(stream);
            }
        }
        Ok(body)
    }

    /// A body grows only while its copy in WASM would fit too. That room stays free meanwhile, so
    /// large uploads that stall leave some for smaller calls and for lists.
    fn make_room(&mut self, capacity: u64) -> Result<(), Unseen> {
        let bytes = if capacity > FREE_BYTES { capacity } else { 0 };
        self.room.hold((self.copies + 1) * bytes).map_err(Unseen::NoRoom)?;
        self.room.release(bytes);
        Ok(())
    }

    /// Chunks would be copied once more, which for a large body costs more than hashing it.
    async fn read_in_steps(&mut self, reader: &Reader, length: u64) -> Result<Body, JsValue> {
        let (mut bytes, mut size) = (Uint8Array::new_with_length(0), 0);
        while u64::from(size) < length {
            let step = (u64::from(size) * GROWTH).max(FREE_BYTES).min(length);
            if let Err(unseen) = self.make_room(step) {
                return Ok(Body { unseen: Some(unseen), ..Body::whole(bytes) });
            }
            // The last step has a spare byte, which shows a body that is longer than it was declared.
            let capacity = step as u32 + u32::from(step == length);
            let (space, missing) =
                (grown(bytes, capacity).subarray(size, capacity), step as u32 - size);
            let read = reader.unchecked_ref::<BulkReader>().read_at_least(missing, &space);
            let filled =
                js::chunk_in(&js::settle(read).await?)?.filter(|it| it.length() == missing);
            size = step as u32;
            // The read has taken the buffer, and hands it back as a new one.
            bytes = Uint8Array::new(&filled.ok_or(JsValue::NULL)?.buffer()).subarray(0, size);
        }
        Ok(Body::whole(bytes))
    }

    /// One growing buffer: a list of one-byte chunks would cost far more memory than its bytes.
    async fn read_chunks(&mut self, reader: &Reader) -> Result<Body, JsValue> {
        let (mut buffer, mut capacity, mut size) = (Uint8Array::new_with_length(0), 0, 0);
        while let Some(chunk) = reader.next().await? {
            let needed = u64::from(size) + u64::from(chunk.length());
            if needed > capacity {
                capacity = needed.next_power_of_two().max(1024).min(self.limit);
                let room = if needed > capacity {
                    Err(Unseen::TooLarge)
                } else {
                    self.make_room(capacity)
                };
                if let Err(unseen) = room {
                    let parts = vec![buffer.subarray(0, size), chunk];
                    return Ok(Body { parts, rest: None, unseen: Some(unseen) });
                }
                buffer = grown(buffer, capacity as u32);
            }
            buffer.set(&chunk, size);
            size = needed as u32;
        }
        Ok(Body::whole(buffer.subarray(0, size)))
    }
}

fn grown(bytes: Uint8Array, capacity: u32) -> Uint8Array {
    let larger = Uint8Array::new_with_length(capacity);
    larger.set(&bytes, 0);
    larger
}

fn bulk_reader(stream: &Stream) -> Option<Reader> {
    let reader = stream.reader_with(&js::object(&[("mode", &"byob".into())])).ok()?;
    if js::property(&reader, "readAtLeast").is_some() {
        return Some(reader);
    }
    let _ = reader.release();
    None
}
