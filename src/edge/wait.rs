//! The two things that Rust waits for: a promise and a time.
//!
//! In the npm package each future is a task that JavaScript resumes (`js/src/task.ts`). It watches
//! the task's promises, and keeps one timer for all of its deadlines. That spares two Rust closures
//! for each promise, which cost nearly half as much as checking a signature. A future that is
//! polled by anything else, as in a Rust Worker, waits through wasm-bindgen's own means.

use std::cell::{Cell, RefCell};
use std::future::poll_fn;
use std::rc::{Rc, Weak};
use std::sync::Arc;
use std::task::{Poll, Wake, Waker};

use wasm_bindgen::prelude::*;
use worker::js_sys::{Function, Promise};
use worker::wasm_bindgen_futures::JsFuture;

#[wasm_bindgen]
extern "C" {
    /// A task's other half, in JavaScript.
    pub type Driver;
    #[wasm_bindgen(method)]
    fn wake(this: &Driver);
    #[wasm_bindgen(method)]
    fn watch(this: &Driver, promise: &Promise, ticket: u32);

    #[wasm_bindgen(js_name = setTimeout)]
    fn set_timeout(callback: &Function, ms: f64) -> JsValue;
    #[wasm_bindgen(catch, js_name = clearTimeout)]
    fn clear_timeout(timer: &JsValue) -> Result<(), JsValue>;
}

impl Wake for Driver {
    fn wake(self: Arc<Self>) {
        Driver::wake(&self);
    }
}

type Outcome = Result<JsValue, JsValue>;
type Slot = Cell<Option<Outcome>>;

/// What one task is waiting for. Its times are milliseconds since it started.
pub(super) struct Waits {
    pub driver: Arc<Driver>,
    promises: RefCell<Vec<(u32, Weak<Slot>)>>,
    last_ticket: Cell<u32>,
    now: Cell<f64>,
    next_deadline: Cell<f64>,
}

thread_local! {
    /// Those of the task that is being polled.
    static CURRENT: RefCell<Option<Rc<Waits>>> = const { RefCell::new(None) };
}

#[cfg(feature = "entry")]
impl Waits {
    pub fn new(driver: Driver) -> Rc<Self> {
        let (promises, last_ticket, now, next_deadline) = Default::default();
        Rc::new(Self { driver: Arc::new(driver), promises, last_ticket, now, next_deadline })
    }

    /// Hands a promise's outcome to the future that waits for it, if one still does.
    pub fn deliver(&self, ticket: u32, outcome: Outcome) {
        let mut promises = self.promises.borrow_mut();
        if let Some(at) = promises.iter().position(|(own, _)| *own == ticket)
            && let Some(slot) = promises.swap_remove(at).1.upgrade()
        {
            slot.set(Some(outcome));
        }
    }

    /// Polls the task's future. Also gives its nearest deadline, which is infinite if it has none.
    pub fn poll<T>(
        self: &Rc<Self>,
        now: f64,
        work: &mut crate::platform::BoxFuture<'_, T>,
    ) -> (Poll<T>, f64) {
        self.now.set(now);
        self.next_deadline.set(f64::INFINITY);
        let waker = Waker::from(self.driver.clone());
        CURRENT.set(Some(self.clone()));
        let polled = work.as_mut().poll(&mut std::task::Context::from_waker(&waker));
        CURRENT.set(None);
        (polled, self.next_deadline.get())
    }
}

/// The waits of the task that polls the caller. A combinator with a waker of its own polls only
/// what has woken it, and a task's waits wake nothing, so under one there are none.
async fn current() -> Option<Rc<Waits>> {
    let is_polled_by =
        |waits: &Waits, waker: &Waker| waker.data() == Arc::as_ptr(&waits.driver).cast();
    poll_fn(|context| {
        Poll::Ready(
            CURRENT.with_borrow(Clone::clone).filter(|it| is_polled_by(it, context.waker())),
        )
    })
    .await
}

/// What `promise` resolves to, or what it is rejected with. As with `await`, any value will do.
pub(super) async fn outcome(promise: Promise) -> Outcome {
    let Some(waits) = current().await else {
        return JsFuture::from(Promise::resolve(&JsValue::from(promise))).await;
    };
    let slot = Rc::<Slot>::default();
    waits.last_ticket.update(|ticket| ticket + 1);
    waits.promises.borrow_mut().push((waits.last_ticket.get(), Rc::downgrade(&slot)));
    waits.driver.watch(&promise, waits.last_ticket.get());
    poll_fn(|_| slot.take().map_or(Poll::Pending, Poll::Ready)).await
}

/// Completes after `ms` milliseconds.
pub async fn sleep(ms: u64) {
    let Some(waits) = current().await else { return sleep_on_a_timer(ms).await };
    let deadline = waits.now.get() + ms as f64;
    poll_fn(|_| {
        if waits.now.get() >= deadline {
            return Poll::Ready(());
        }
        waits.next_deadline.update(|next| next.min(deadline));
        Poll::Pending
    })
    .await;
}

/// `worker::Delay` keeps the first waker that it is polled with, and ours can change.
async fn sleep_on_a_timer(ms: u64) {
    struct Timer(JsValue, Function);
    impl Drop for Timer {
        fn drop(&mut self) {
            let _ = clear_timeout(&self.0);
            // A promise that never settles would keep its Rust callbacks for ever.
            let _ = self.1.call0(&JsValue::UNDEFINED);
        }
    }
    let mut timer = None;
    let fired = Promise::new(&mut |resolve, _| {
        timer = Some(Timer(set_timeout(&resolve, ms as f64), resolve))
    });
    let _ = JsFuture::from(fired).await;
}
