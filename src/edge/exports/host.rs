//! One request of the npm package: the JavaScript host that it is served through, and its task.

use wasm_bindgen::prelude::*;
use worker::js_sys::{Array, Promise};
use worker::{Env, web_sys};

use super::{task, verdict};
use crate::edge::exchange::{BodyUse, Exchange, Reply};
use crate::edge::gate_cache::GateOrRefusal;
use crate::edge::head::Head;
use crate::edge::js::{Controller, header_list};
use crate::edge::origin::Origin;
use crate::gate::Audit;
use crate::platform::BoxFuture;
use crate::{Admission, Reason, Request};

#[wasm_bindgen(typescript_custom_section)]
const TYPES: &str = r#"
/** What a request's task calls. No method may run a user's code, or enter WASM, before it returns. */
export interface Host {
  /** Whether `env` still has these values under these names. */
  holds(env: object, names: string[], values: unknown[]): boolean;
  /** Sends an admitted request to the origin. `readSent` unpacks `sent`. */
  send(sent: string, body: Uint8Array | ReadableStream | null): Promise<Response>;
  /** Sends a request of the gate's own to the origin, such as for a checkout's total. */
  ask(method: string, url: string, headers: [name: string, value: string][], body: Uint8Array | null): Promise<Response>;
  /** Whether the last reply is one that passes as it is. */
  readonly replyPasses: boolean;
  /** If not, `conclude` is given no audit line. */
  readonly isLogged: boolean;
  /** Runs a task that watches a streamed reply. If the task fails, the stream must end. */
  watch(task: TaskId<void>, stream: { terminate(): void }): void;
  /** Stops what was sent. */
  abort(): void;
  /** The origin's reply goes to the client. The audit line is that of `send`, with this duration. */
  relay(reply: Response, durationMs: number): void;
  /** The request ends with no reply from an origin. `body` is for a user who asked for a decision. */
  conclude(verdict: PackedVerdict, auditLine: string, body: Uint8Array | undefined): void;
}
"#;

#[wasm_bindgen]
extern "C" {
    #[wasm_bindgen(typescript_type = "Host")]
    pub type Host;
    #[wasm_bindgen(catch, method, js_name = holds)]
    fn try_holds(this: &Host, env: &Env, names: &Array, values: &Array) -> Result<bool, JsValue>;
    #[wasm_bindgen(catch, method, js_name = send)]
    fn send_packed(this: &Host, sent: &str, body: &JsValue) -> Result<Promise, JsValue>;
    #[wasm_bindgen(catch, method, js_name = ask)]
    fn ask_origin(
        this: &Host,
        method: &str,
        url: &str,
        headers: &JsValue,
        body: &JsValue,
    ) -> Result<Promise, JsValue>;
    #[wasm_bindgen(method, getter, js_name = replyPasses)]
    fn passes(this: &Host) -> bool;
    #[wasm_bindgen(method, getter, js_name = isLogged)]
    fn is_logged(this: &Host) -> bool;
    #[wasm_bindgen(method, js_name = watch)]
    fn run_watch(this: &Host, task: u32, stream: &Controller);
    #[wasm_bindgen(method, js_name = abort)]
    fn abort_sent(this: &Host);
    #[wasm_bindgen(method)]
    fn relay(this: &Host, reply: &web_sys::Response, duration_ms: f64);
    #[wasm_bindgen(method)]
    fn conclude(this: &Host, verdict: &JsValue, audit_line: &str, body: &JsValue);
}

impl Host {
    /// One call, where Rust would need two for each variable.
    pub(super) fn holds(&self, env: &Env, names: &Array, values: &Array) -> bool {
        self.try_holds(env, names, values).unwrap_or(false)
    }
}

impl Origin for Host {
    fn send(
        &self,
        admission: &Admission,
        audit: &Audit,
        body: &JsValue,
    ) -> Result<Promise, JsValue> {
        self.send_packed(&verdict::sent(admission, audit)?, body)
    }

    fn ask(&self, request: &Request<'_>, body: &JsValue) -> Result<Promise, JsValue> {
        let headers = header_list(request.headers.iter());
        self.ask_origin(request.method, &request.target.to_url(), &headers, body)
    }

    fn watch(&self, watch: BoxFuture<'static, ()>, stream: &Controller) {
        let task = task::spawn(async {
            watch.await;
            Ok(JsValue::UNDEFINED)
        });
        self.run_watch(task, stream);
    }

    fn reply_passes(&self) -> bool {
        self.passes()
    }

    fn abort(&self) {
        self.abort_sent();
    }
}

/// Why a request is put to the gate.
#[wasm_bindgen]
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Purpose {
    /// To be forwarded, and its reply relayed.
    Serve,
    /// To be decided. The user is handed its body, and the gate never sees the reply.
    Authorize,
    /// For an agent's signature alone.
    VerifyAgent,
    /// For a gate's signature alone.
    VerifyGate,
}

/// A request as it crosses from JavaScript.
pub(super) struct Arrival {
    pub host: Host,
    head: Head,
    request: web_sys::Request,
    started_ms: u64,
}

impl Arrival {
    pub fn new(host: Host, head: Vec<u8>, request: web_sys::Request, started_ms: f64) -> Self {
        let head = Head::from_lines(String::from_utf8(head).unwrap_or_default(), &request);
        Self { host, head, request, started_ms: started_ms as u64 }
    }

    /// Gives the host its result, and then does the work that is left for `waitUntil`.
    pub async fn run(self, gate: GateOrRefusal, purpose: Purpose) -> Result<JsValue, JsValue> {
        let Self { host, head, request, started_ms } = self;
        let is_served = purpose == Purpose::Serve;
        let body_use = if is_served { BodyUse::Forwarded } else { BodyUse::HandedOver };
        let mut exchange = Exchange::read(gate, head, &request, body_use, started_ms).await;
        drop(request);
        let decided = match purpose {
            Purpose::Serve => match exchange.serve(&host).await {
                Reply::FromGate(response) => Err(response),
                Reply::FromOrigin(reply) => {
                    let (audit, background) = exchange.finish();
                    host.relay(&reply, audit.duration_ms.unwrap_or(0) as f64);
                    background.await;
                    return Ok(JsValue::UNDEFINED);
                }
            },
            // Boxed, so that a request that is served does not carry this state.
            Purpose::Authorize => match Box::pin(exchange.decide(None)).await {
                Ok(admission) if admission.session.is_some() => {
                    let refusal = Reason::Misconfigured.because(
                        "SESSION_SECRET needs the origin's reply, which authorize never sees: call handle.",
                    );
                    Err(exchange.refuse(&refusal, &exchange.body.to_vec()))
                }
                Ok(admission) => Ok(verdict::forward(&admission)?.into()),
                Err(response) => Err(response),
            },
            Purpose::VerifyAgent | Purpose::VerifyGate => {
                let signer = Box::pin(exchange.verify(purpose == Purpose::VerifyGate)).await;
                signer.map(|signer| verdict::verified(&signer))
            }
        };
        // The status of a request that the user forwards is not known.
        let (verdict, status, body) = match decided {
            Ok(verdict) => (verdict, 0, exchange.body.bytes().cloned().into()),
            Err(response) => (verdict::answer(&response)?, response.status, JsValue::UNDEFINED),
        };
        let (audit, background) = exchange.finish();
        let line = if host.is_logged() { audit.line(status) } else { String::new() };
        host.conclude(&verdict, &line, &body);
        background.await;
        Ok(JsValue::UNDEFINED)
    }
}
