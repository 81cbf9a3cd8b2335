//! Rust futures that JavaScript drives.
//!
//! A task owns all that its work needs, and JavaScript knows it only by a number. So there is
//! nothing for JavaScript to free, and a number whose task has ended leads nowhere.
//!
//! wasm-bindgen's own executor keeps one queue for the whole instance. A request that is killed
//! while the queue runs leaves it marked as running, and every later future then hangs. A task
//! shares nothing with other requests.

use std::cell::{Cell, RefCell};
use std::collections::BTreeMap;
use std::rc::Rc;
use std::task::Poll;

use wasm_bindgen::prelude::*;

use crate::edge::wait::{Driver, Waits};
use crate::platform::BoxFuture;

/// What [`resume`] gives in place of a deadline, once the task has ended.
const ENDED: f64 = -1.0;

#[wasm_bindgen(typescript_custom_section)]
const TYPES: &str = r#"
/** The number of a task that will give a `T`. */
export type TaskId<T> = number & { result?: T };

/** A task's other half. No method may enter WASM before it returns. */
export interface Driver {
  /** Resumes the task with `ticket` once `promise` has settled. */
  watch(promise: unknown, ticket: number): void;
  /** Resumes the task soon. */
  wake(): void;
  /** The task has ended, with this result or this error. */
  end(isOk: boolean, value: unknown): void;
}
"#;

#[wasm_bindgen]
extern "C" {
    type Ending;
    #[wasm_bindgen(method)]
    fn end(this: &Ending, is_ok: bool, value: JsValue);
}

struct Task {
    work: BoxFuture<'static, Result<JsValue, JsValue>>,
    /// Made when the task first runs.
    waits: Option<Rc<Waits>>,
}

thread_local! {
    /// A task is taken out while it runs, so one that traps is never entered again.
    static WAITING: RefCell<BTreeMap<u32, Task>> = const { RefCell::new(BTreeMap::new()) };
    static LAST_ID: Cell<u32> = const { Cell::new(0) };
}

/// Makes a task, which does nothing until it is resumed.
pub(super) fn spawn(work: impl Future<Output = Result<JsValue, JsValue>> + 'static) -> u32 {
    let id = LAST_ID.get().wrapping_add(1);
    LAST_ID.set(id);
    WAITING.with_borrow_mut(|tasks| tasks.insert(id, Task { work: Box::pin(work), waits: None }));
    id
}

/// Runs a task until it must wait, `now` milliseconds after its start. A `ticket` other than 0
/// brings the outcome of a promise. Gives the task's nearest deadline, or -1 if it has ended.
#[wasm_bindgen]
pub fn resume(
    id: u32,
    #[wasm_bindgen(unchecked_param_type = "Driver")] driver: Driver,
    now: f64,
    ticket: u32,
    is_ok: bool,
    #[wasm_bindgen(unchecked_param_type = "unknown")] value: JsValue,
) -> f64 {
    let Some(mut task) = WAITING.with_borrow_mut(|tasks| tasks.remove(&id)) else {
        driver.unchecked_ref::<Ending>().end(false, "the task was given up".into());
        return ENDED;
    };
    let waits = task.waits.get_or_insert_with(|| Waits::new(driver)).clone();
    waits.deliver(ticket, if is_ok { Ok(value) } else { Err(value) });
    match waits.poll(now, &mut task.work) {
        (Poll::Pending, deadline) => {
            WAITING.with_borrow_mut(|tasks| tasks.insert(id, task));
            deadline
        }
        (Poll::Ready(result), _) => {
            let (is_ok, Ok(value) | Err(value)) = (result.is_ok(), result);
            waits.driver.unchecked_ref::<Ending>().end(is_ok, value);
            ENDED
        }
    }
}

/// Drops a task that nothing will resume, with all that it holds.
#[wasm_bindgen(js_name = giveUp)]
pub fn give_up(id: u32) {
    drop(WAITING.with_borrow_mut(|tasks| tasks.remove(&id)));
}
