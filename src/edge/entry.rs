//! What the stock Worker's shell (`shell/index.ts`) calls.
//!
//! Crossing between JavaScript and WASM costs more than most checks do. So a request comes in as
//! two buffers, and the verdict goes out as one string of lines:
//!
//! | Line | To respond | To forward |
//! |---|---|---|
//! | 0 | the status | `forward`, or `bodiless` to leave the body out |
//! | 1 | the audit line | the start of the audit line |
//! | 2 | the body | the rest of it, up to the status |
//! | 3 | | the URL |
//! | 4 | | headers to remove, separated by blanks |
//! | then | a header's name, its value, and so on | the same |

use std::cell::RefCell;
use std::future::Future;
use std::rc::Rc;
use std::task::{Context, Poll, Waker};

use wasm_bindgen::prelude::*;
use worker::js_sys::{Array, Promise};
use worker::wasm_bindgen_futures::future_to_promise;
use worker::worker_sys::{self, DurableObjectState};
use worker::{Env, State, web_sys};

use super::{env, ledger, reply};
use crate::gate::{Audit, Builder, Decision, RecentNonces};
use crate::http::{BodyFault, Headers, Response};
use crate::policy::Limits;
use crate::{Admission, Authenticator, Outcome, Policy, Reason, Refusal, Request, Verifier};

/// What outlives a change of `env`.
#[derive(Default)]
struct Isolate {
    /// The policy's text, and what was made from it, key cache included.
    policy: Option<(Vec<u8>, Rc<Policy>, Verifier)>,
    nonces: Rc<RecentNonces>,
    gate: Option<Result<Rc<Authenticator>, Refusal>>,
}

thread_local! {
    static ISOLATE: RefCell<Isolate> = RefCell::default();
}

impl Isolate {
    fn build(&mut self, env: &Env, bundled: Vec<u8>) -> Result<Authenticator, Refusal> {
        let text = env::var(env, "POLICY").map_or(bundled, String::into_bytes);
        let (_, policy, verifier) = match self.policy.take() {
            Some(kept) if kept.0 == text => self.policy.insert(kept),
            _ => {
                let policy = Policy::parse(&text).map_err(|problem| {
                    Reason::Misconfigured.because(format!("POLICY is wrong at {problem}"))
                })?;
                let verifier = Verifier::for_policy(&policy, super::platform());
                self.policy.insert((text, Rc::new(policy), verifier))
            }
        };
        let has_url = env::var(env, "MCP_ORIGIN_URL").is_some_and(|url| !url.trim().is_empty());
        if env::binding::<JsValue>(env, "ORIGIN", "fetch")?.is_none() && !has_url {
            return Err(Reason::Misconfigured
                .because("There is no origin: set MCP_ORIGIN_URL, or bind ORIGIN."));
        }
        env::configure(
            Builder::new(verifier.clone(), policy.clone()).recent_nonces(self.nonces.clone()),
            env,
        )?
        .build()
    }
}

fn gate() -> Result<Rc<Authenticator>, Refusal> {
    let gate = ISOLATE.with_borrow(|isolate| isolate.gate.clone());
    gate.unwrap_or_else(|| {
        Err(Reason::Misconfigured
            .because("The gate was restarted during this request. Send it again."))
    })
}

/// Builds the gate for `env`. Returns the body limit, the body deadline and the origin's deadline.
#[wasm_bindgen]
pub fn configure(env: Env, bundled_policy: Vec<u8>) -> Vec<u32> {
    let limits = ISOLATE.with_borrow_mut(|isolate| {
        // The switch works whatever else is broken.
        let gate = isolate
            .build(&env, bundled_policy)
            .map_err(|refusal| if env::is_blocked(&env) { Refusal::blocked() } else { refusal });
        isolate
            .gate
            .insert(gate.map(Rc::new))
            .as_ref()
            .map_or_else(|_| Limits::default(), |gate| *gate.policy().limits())
    });
    [limits.max_body_bytes, limits.body_timeout_ms, limits.origin_timeout_ms]
        .map(|limit| limit as u32)
        .to_vec()
}

/// False after a panic, when wasm-bindgen has started a new instance.
#[wasm_bindgen(js_name = isConfigured)]
pub fn is_configured() -> bool {
    ISOLATE.with_borrow(|isolate| isolate.gate.is_some())
}

/// `head` is lines: the method, the URL, then each header's name and value.
fn parse<'a>(head: &'a [u8], body: &'a [u8]) -> Result<Request<'a>, Refusal> {
    let head = std::str::from_utf8(head).unwrap_or_default();
    let mut start = 0;
    let mut lines = memchr::memchr_iter(b'\n', head.as_bytes())
        .map(|end| head.get(std::mem::replace(&mut start, end + 1)..end).unwrap_or_default());
    let (method, url) = (lines.next().unwrap_or_default(), lines.next().unwrap_or_default());
    let headers: Headers<'_> = std::iter::from_fn(|| lines.next().zip(lines.next())).collect();
    Request::new(method, url, headers, body)
}

/// Whether the body may be streamed to the origin unread.
#[wasm_bindgen(js_name = isPublic)]
pub fn is_public(head: &[u8]) -> bool {
    gate().is_ok_and(|gate| parse(head, &[]).is_ok_and(|request| gate.is_public(&request)))
}

/// Returns the verdict, `[verdict, Relay]` if the reply needs work, or a promise of either.
/// `fault` is 1 for a body that was too large, and 2 for one that broke off.
#[wasm_bindgen]
pub fn decide(head: Vec<u8>, body: Vec<u8>, fault: u8, context: worker_sys::Context) -> JsValue {
    let fault = [BodyFault::TooLarge, BodyFault::Incomplete]
        .get(usize::from(fault).wrapping_sub(1))
        .copied();
    let mut work = Box::pin(async move { judge(&head, &body, fault, &context).await });
    // Most requests never wait, and a promise would cost them more than the decision did.
    match work.as_mut().poll(&mut Context::from_waker(Waker::noop())) {
        Poll::Ready(verdict) => verdict,
        Poll::Pending => future_to_promise(async move { Ok(work.await) }).into(),
    }
}

async fn judge(
    head: &[u8],
    body: &[u8],
    body_fault: Option<BodyFault>,
    context: &worker_sys::Context,
) -> JsValue {
    let early = |refusal: &Refusal, mut audit: Audit| {
        audit.refused(refusal);
        respond(&refusal.to_response(body), &audit).into()
    };
    let (gate, request) = match (gate(), parse(head, body)) {
        (Ok(gate), Ok(request)) => (gate, Request { body_fault, ..request }),
        (Err(refusal), Ok(request)) => return early(&refusal, Audit::of(&request)),
        (Err(refusal), _) | (_, Err(refusal)) => return early(&refusal, Audit::default()),
    };
    let Decision { outcome, audit } = gate.authenticate(&request).await;
    if gate.refresh().is_some() {
        let gate = gate.clone();
        // If the runtime will not wait, the next request after expiry fetches instead.
        let _ = context.wait_until(&future_to_promise(async move {
            if let Some(refresh) = gate.refresh() {
                refresh.await;
            }
            Ok(JsValue::UNDEFINED)
        }));
    }
    match outcome {
        Outcome::Refuse(refusal) => respond(&gate.response(&refusal, &request), &audit).into(),
        Outcome::Answer(response) => respond(&response, &audit).into(),
        Outcome::Forward(admission) => {
            if let Some(warning) = &audit.warning {
                worker::console_warn!("webmcp-gate: {warning}");
            }
            let verdict = JsValue::from(forward(&admission, &audit));
            if admission.filter.is_none() && admission.session.is_none() {
                return verdict;
            }
            Array::of2(&verdict, &Relay { admission, limits: *gate.policy().limits() }.into())
                .into()
        }
    }
}

fn respond(response: &Response, audit: &Audit) -> String {
    respond_with_line(response, &audit.line(response.status))
}

fn respond_with_line(response: &Response, audit_line: &str) -> String {
    let mut lines = String::with_capacity(1024);
    // The gate's own bodies are JSON on one line.
    lines.extend([
        &response.status.to_string(),
        "\n",
        audit_line,
        "\n",
        std::str::from_utf8(&response.body).unwrap_or_default(),
        "\n\n",
    ]);
    for (name, value) in &response.headers {
        lines.extend(["\n", name, "\n", value]);
    }
    lines
}

fn forward(admission: &Admission, audit: &Audit) -> String {
    let mut lines = String::with_capacity(768);
    lines.push_str(if admission.drops_body { "bodiless\n" } else { "forward\n" });
    audit.write_request(&mut lines);
    lines.push('\n');
    audit.write_verdict(&mut lines);
    lines.extend(["\n", &admission.url, "\n", &admission.remove.join(" ")]);
    for (name, value) in &admission.set {
        lines.extend(["\n", name, "\n", value]);
    }
    lines
}

/// The verdict for an admitted request that got no usable reply. `audit_start` is its line 1.
#[wasm_bindgen(js_name = originFailed)]
pub fn origin_failed(mut audit_start: String, body: &[u8], detail: &str) -> String {
    let (refusal, mut audit) = (Reason::OriginUnreachable.because(detail), Audit::default());
    audit.refused(&refusal);
    audit.write_verdict(&mut audit_start);
    respond_with_line(&refusal.to_response(body), &format!("{audit_start}{}}}", refusal.status()))
}

/// The work that is left for one reply.
#[wasm_bindgen]
pub struct Relay {
    admission: Admission,
    limits: Limits,
}

#[wasm_bindgen]
impl Relay {
    /// Resolves to the client's reply, or to the detail of a refusal.
    pub fn apply(self, reply: web_sys::Response) -> Promise {
        future_to_promise(async move {
            let relayed = reply::relay_raw(&self.admission, reply, &self.limits).await;
            Ok(relayed.map_or_else(|refusal| refusal.detail().into(), JsValue::from))
        })
    }
}

/// What is wrong with a policy file, if anything. The build calls it.
#[wasm_bindgen(js_name = checkPolicy)]
pub fn check_policy(bytes: &[u8]) -> Option<String> {
    Policy::parse_for_worker(bytes).err().map(|problem| problem.to_string())
}

/// The ledger's constructor.
#[wasm_bindgen(js_name = ledgerPrepare)]
pub fn ledger_prepare(state: DurableObjectState) -> Result<(), JsValue> {
    Ok(ledger::prepare(&State::from(state).storage())?)
}

/// The ledger's `fetch`.
#[wasm_bindgen(js_name = ledgerAnswer, wasm_bindgen_futures = worker::wasm_bindgen_futures)]
pub async fn ledger_answer(state: DurableObjectState, question: String) -> Result<String, JsValue> {
    Ok(ledger::answer(&State::from(state).storage(), &question).await?)
}

/// The ledger's `alarm`.
#[wasm_bindgen(js_name = ledgerSweep, wasm_bindgen_futures = worker::wasm_bindgen_futures)]
pub async fn ledger_sweep(state: DurableObjectState) -> Result<(), JsValue> {
    Ok(ledger::sweep(&State::from(state).storage()).await?)
}
