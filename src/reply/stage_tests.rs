//! The stage with a step that waits for a store.

use std::cell::{Cell, RefCell};
use std::future::poll_fn;
use std::pin::pin;
use std::rc::Rc;
use std::task::Poll;

use futures_util::FutureExt;

use super::message::{Edit, Message, ReplyKind, Step, TooLarge};
use super::stage::{Stage, Steps};
use crate::Refusal;
use crate::mcp::{Id, Method, RpcRequest};
use crate::platform::BoxFuture;

const ANSWER: &str = r#"{"jsonrpc":"2.0", "id":"b", "result":{"total":5}}"#;
const OTHERS: [&str; 2] = [r#"{"id":"a","result":{}}"#, r#"{"id":"b","method":"ping"}"#];

/// Writes down the answer to the body's second message, once the store is up.
#[derive(Default)]
struct Recorder {
    store_is_up: Cell<bool>,
    log: RefCell<Vec<String>>,
}

impl Step for Recorder {
    fn needs(&self, _: u16, _: &str) -> ReplyKind {
        ReplyKind::Json
    }

    fn read<'a>(&'a self, message: &'a Message<'a>) -> BoxFuture<'a, Result<Vec<Edit>, Refusal>> {
        Box::pin(async move {
            if message.answers.iter().any(|request| request.index == 1) {
                poll_fn(|_| if self.store_is_up.get() { Poll::Ready(()) } else { Poll::Pending })
                    .await;
                let text = String::from_utf8_lossy(message.bytes);
                self.log.borrow_mut().push(format!("{} {text}", message.status));
            }
            Ok(Vec::new())
        })
    }

    fn if_too_large(&self) -> TooLarge {
        TooLarge::Pass
    }

    fn end(&self) -> BoxFuture<'_, ()> {
        Box::pin(async { self.log.borrow_mut().push("end".into()) })
    }
}

fn stage(kind: ReplyKind) -> (Stage, Rc<Recorder>) {
    let call = |id, index| RpcRequest { id: Id::text(id), method: Method::CallTool, index };
    let step = Rc::new(Recorder::default());
    let steps = Steps { requests: [call("a", 0), call("b", 1)].into(), list: vec![step.clone()] };
    (Stage::new(201, kind, steps), step)
}

#[test]
fn an_answer_waits_for_its_step_and_then_passes_unedited() {
    let body = format!("[{}, {ANSWER}]", OTHERS.join(","));
    let events = format!("data: {}\n\ndata: {ANSWER}\n\n", OTHERS.join("\n\ndata: "));
    for (kind, reply) in [(ReplyKind::Json, body), (ReplyKind::Events, events)] {
        let (stage, step) = stage(kind);
        let mut out = pin!(stage.whole(reply.as_bytes()));
        assert_eq!(out.as_mut().now_or_never(), None);
        step.store_is_up.set(true);
        assert_eq!(out.now_or_never(), Some(Ok(reply.clone().into_bytes())));
        assert_eq!(step.log.take(), [format!("201 {ANSWER}"), "end".into()]);
    }
}

#[test]
fn a_step_is_told_once_of_a_reply_that_ends_with_no_answer() {
    let (mut stage, step) = stage(ReplyKind::Events);
    let event = format!("data: {}\n\n", OTHERS[0]).into_bytes();
    assert_eq!(stage.push(&event).now_or_never(), Some(Ok(event.clone())));
    assert!(step.log.borrow().is_empty());
    stage.finish().now_or_never().unwrap().unwrap();
    stage.end().now_or_never().unwrap();
    assert_eq!(step.log.take(), ["end"]);
}
