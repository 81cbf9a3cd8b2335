//! The live controls against a clock that the tests move: how fresh blocks are, how long they hold,
//! how exact counts are, and what bounds them.

mod fairness;
mod users;

use std::cell::{Cell, RefCell};
use std::collections::{BTreeMap, HashSet};
use std::future::{pending, poll_fn, ready};
use std::rc::Rc;
use std::task::{Context, Poll, Waker};

use crate::common::{NOW, URL, World, run, seeded};
use proptest::prelude::*;
use serde_json::{Value, json};
use webmcp_gate::control::{self, ControlStore, Table};
use webmcp_gate::http::Headers;
use webmcp_gate::metering::{Nonce, NonceStore, StoreError};
use webmcp_gate::platform::{BoxFuture, Clock, Platform};
use webmcp_gate::{Authenticator, Outcome, Policy, Request, Signer};

/// Values and their expiry, by name and time.
type Rows = BTreeMap<(String, u64), (String, Option<u64>)>;

#[derive(Default)]
struct Stored {
    world: World,
    rows: RefCell<Rows>,
    nonces: RefCell<HashSet<[u8; 32]>>,
    is_down: Cell<bool>,
    /// Does what it is asked, and then loses the answer.
    is_mute: Cell<bool>,
    /// Nothing that is waited for ever comes.
    is_frozen: Cell<bool>,
    /// Answers and sleeps take a turn of the event loop, so that requests overlap.
    is_slow: Cell<bool>,
    is_day_used_up: Cell<bool>,
    /// Each question, each answer, and each reply of the operator API.
    transcript: RefCell<Vec<String>>,
    asked: Cell<usize>,
    written: Cell<usize>,
    bytes_written: Cell<usize>,
}

#[derive(Clone, Default)]
struct Ledger(Rc<Stored>);

impl Table for Stored {
    fn read(&self, name: &str, first: u64, last: u64) -> Result<Vec<(u64, String)>, StoreError> {
        let rows = self.rows.borrow();
        let range = rows.range((name.to_owned(), first)..=(name.to_owned(), last));
        Ok(range.map(|((_, at), (value, _))| (*at, value.clone())).collect())
    }

    fn write(
        &self,
        name: &str,
        at: u64,
        value: String,
        until: Option<u64>,
    ) -> Result<(), StoreError> {
        self.written.set(self.written.get() + 1);
        self.bytes_written.set(self.bytes_written.get() + value.len());
        self.rows.borrow_mut().insert((name.to_owned(), at), (value, until));
        Ok(())
    }
}

impl Stored {
    async fn delay(&self) {
        let mut is_first_turn = self.is_slow.get();
        poll_fn(|_| match std::mem::take(&mut is_first_turn) || self.is_frozen.get() {
            true => Poll::Pending,
            false => Poll::Ready(()),
        })
        .await;
    }
}

impl ControlStore for Ledger {
    fn ask<'a>(
        &'a self,
        object: &'a str,
        question: String,
    ) -> BoxFuture<'a, Result<String, StoreError>> {
        let (stored, failed) = (&*self.0, |why: String| StoreError::Failed(why));
        stored.asked.set(stored.asked.get() + 1);
        Box::pin(async move {
            stored.delay().await;
            if stored.is_day_used_up.get() {
                return Err(StoreError::LedgerDailyLimit);
            }
            if stored.is_down.get() {
                return Err(failed("down".into()));
            }
            let answer = control::answer(stored, &question, stored.world.now_ms());
            let answer = answer.map_err(|error| failed(error.to_string()))?;
            let lines = [format!("to {object} {question}"), format!("from {object} {answer}")];
            stored.transcript.borrow_mut().extend(lines);
            if stored.is_mute.get() { Err(failed("lost".into())) } else { Ok(answer) }
        })
    }
}

impl Clock for Ledger {
    fn now_ms(&self) -> u64 {
        self.0.world.now_ms()
    }

    /// A slow store still answers before its deadline, which is the only long sleep.
    fn sleep(&self, ms: u64) -> BoxFuture<'_, ()> {
        if self.0.is_slow.get() && ms > 100 {
            Box::pin(pending())
        } else {
            Box::pin(self.0.delay())
        }
    }
}

impl NonceStore for Ledger {
    fn claim<'a>(&'a self, nonce: &'a Nonce) -> BoxFuture<'a, Result<bool, StoreError>> {
        Box::pin(ready(Ok(self.0.nonces.borrow_mut().insert(nonce.hash))))
    }

    fn is_atomic(&self) -> bool {
        true
    }
}

fn operator() -> Signer {
    Signer::from_seed(&"A".repeat(43)).unwrap()
}

fn jwk(signer: &Signer) -> Value {
    serde_json::from_str(signer.public_key().canonical_jwk()).unwrap()
}

impl Ledger {
    fn isolate(&self) -> Authenticator {
        self.isolate_with(json!({ "directory": [], "anonymous": {} }))
    }

    fn isolate_with(&self, mut policy: Value) -> Authenticator {
        if policy["operators"].is_null() {
            policy["operators"] = json!([{ "name": "on-call", "keys": [jwk(&operator())] }]);
        }
        let policy = Policy::parse(format!("{policy:#}")).unwrap();
        let builder =
            Authenticator::builder(policy, Platform::new(self.clone(), self.0.world.clone()));
        builder.nonce_store(self.clone()).control_store(self.clone()).try_build().unwrap()
    }

    /// Starts the work that follows a response, and ends it where it first waits.
    fn kill_upkeep(&self, gate: &Authenticator) {
        self.0.is_frozen.set(true);
        if let Some(mut work) = gate.refresh() {
            assert!(work.as_mut().poll(&mut Context::from_waker(Waker::noop())).is_pending());
        }
        self.0.is_frozen.set(false);
    }

    fn wait(&self, seconds: u64) {
        self.0.world.wait(seconds);
    }

    /// An operator's request, through an isolate of its own. A refusal is its reason's code.
    fn order(&self, path: &str, body: &str) -> Value {
        self.order_at(&self.isolate(), path, body)
    }

    fn order_at(&self, gate: &Authenticator, path: &str, body: &str) -> Value {
        let url = format!("https://gate.example/_gate/{path}");
        let method = if body.is_empty() { "GET" } else { "POST" };
        let request = Request::new(method, &url, Headers::default(), body.as_bytes()).unwrap();
        let headers = operator().sign(&request, self.0.world.now_ms() / 1000).unwrap();
        let request = Request { headers: Headers::of(&headers), ..request };
        match run(gate.authenticate(&request)).outcome {
            Outcome::Answer(response) => {
                let body = std::str::from_utf8(&response.body).unwrap();
                self.0.transcript.borrow_mut().push(format!("reply to {path} {body}"));
                serde_json::from_str(body).unwrap()
            }
            Outcome::Refuse(refusal) => refusal.reason().code().into(),
            Outcome::Forward(_) => panic!("an operator's request was forwarded"),
        }
    }

    fn calls(&self, query: &str) -> u64 {
        let status = self.order(&format!("status?{query}"), "");
        let periods = status["traffic"]["periods"].as_array().unwrap();
        let counts = periods.iter().flat_map(|period| period["counts"].as_array().unwrap());
        counts.map(|count| count[4].as_u64().unwrap()).sum()
    }
}

/// One unsigned call, up to its response. Returns its audit line.
fn call(gate: &Authenticator, tool: &str) -> Value {
    let body =
        json!({ "jsonrpc": "2.0", "id": 1, "method": "tools/call", "params": { "name": tool } });
    let body = body.to_string();
    let request = Request::new("POST", URL, Headers::default(), body.as_bytes()).unwrap();
    let audit = run(gate.authenticate(&request)).audit;
    serde_json::from_str(&gate.finish(&audit, 200)).unwrap()
}

/// A request from a signer whom nobody has listed.
fn knock(gate: &Authenticator, name: &str) {
    let agent = format!("\"https://{name}.example\"");
    let signature = format!(
        r#"sig=("@authority" "signature-agent");created={NOW};expires={};keyid="{name}";tag="web-bot-auth""#,
        NOW + 60
    );
    let headers = [
        ("signature-agent", &*agent),
        ("signature-input", &signature),
        ("signature", "sig=:AAAA:"),
    ];
    let request = Request::new("GET", URL, headers.into_iter().collect(), &[]).unwrap();
    gate.finish(&run(gate.authenticate(&request)).audit, 403);
}

fn upkeep(gate: &Authenticator) {
    gate.refresh().into_iter().for_each(run);
}

fn unsigned() -> Request<'static> {
    Request::new("GET", URL, Headers::default(), &[]).unwrap()
}

/// Runs 200 requests side by side. Returns how many were forwarded, and how often the store was asked.
fn burst(ledger: &Ledger, gate: &Authenticator) -> (usize, usize) {
    let (request, asked, mut forwarded) = (unsigned(), ledger.0.asked.get(), 0);
    ledger.0.is_slow.set(true);
    let mut running: Vec<_> = (0..200).map(|_| Box::pin(gate.authenticate(&request))).collect();
    while !running.is_empty() {
        running.retain_mut(|request| {
            let polled = request.as_mut().poll(&mut Context::from_waker(Waker::noop()));
            polled
                .map(|done| forwarded += usize::from(matches!(done.outcome, Outcome::Forward(_))))
                .is_pending()
        });
    }
    ledger.0.is_slow.set(false);
    (forwarded, ledger.0.asked.get() - asked)
}

#[test]
fn requests_that_come_together_share_one_read_and_its_failure() {
    let ledger = Ledger::default();
    let gate = ledger.isolate();
    assert_eq!(burst(&ledger, &gate), (200, 1), "a new isolate");
    ledger.wait(60);
    assert_eq!(burst(&ledger, &gate), (200, 1), "an idle isolate");
    ledger.0.is_down.set(true);
    ledger.wait(60);
    assert_eq!(burst(&ledger, &gate), (200, 1), "the last known blocks hold");
    assert_eq!(burst(&ledger, &ledger.isolate()), (0, 1), "there are none to hold");
}

#[test]
fn a_failing_ledger_is_asked_twice_a_second_and_used_as_soon_as_it_is_back() {
    let ledger = Ledger::default();
    let gate = ledger.isolate();
    ledger.0.is_down.set(true);
    for second in 1..=3 {
        assert!((0..50).all(|_| call(&gate, "search")["reason"] == "store_unavailable"));
        assert_eq!(ledger.0.asked.get(), 2 * second);
        ledger.wait(1);
    }
    ledger.0.is_down.set(false);
    assert_eq!(call(&gate, "search")["outcome"], "allowed");
}

#[test]
fn one_request_takes_over_a_read_whose_request_was_killed() {
    let ledger = Ledger::default();
    let (gate, request) = (ledger.isolate(), unsigned());
    ledger.0.is_frozen.set(true);
    // A request that the platform kills is never polled again, and never dropped.
    let mut killed = Box::pin(gate.authenticate(&request));
    assert!(killed.as_mut().poll(&mut Context::from_waker(Waker::noop())).is_pending());
    ledger.0.is_frozen.set(false);
    ledger.wait(6);
    assert_eq!(burst(&ledger, &gate), (200, 1));
}

#[test]
fn a_used_up_day_is_named_when_it_is_remembered_too() {
    let ledger = Ledger::default();
    let gate = ledger.isolate();
    ledger.0.is_day_used_up.set(true);
    for _ in 0..3 {
        let Outcome::Refuse(refusal) = run(gate.authenticate(&unsigned())).outcome else {
            panic!("it was not refused")
        };
        assert!(refusal.to_string().contains("used up until 00:00 UTC"), "{refusal}");
    }
}

#[test]
fn a_stranger_at_the_operator_api_costs_no_store_request() {
    let ledger = Ledger::default();
    let url = "https://gate.example/_gate/status";
    let request = || Request::new("GET", url, Headers::default(), &[]).unwrap();
    let signed = Signer::from_seed(&"Q".repeat(43)).unwrap().sign(&request(), NOW).unwrap();
    for request in [request(), Request { headers: Headers::of(&signed), ..request() }] {
        assert!(matches!(run(ledger.isolate().authenticate(&request)).outcome, Outcome::Refuse(_)));
    }
    assert_eq!((ledger.0.asked.get(), ledger.0.nonces.borrow().len()), (0, 0));
}

/// `line` without the members that have been added to format version 1, which its readers pass over.
fn as_first_released(mut line: String) -> String {
    let added = "userBlocks userHistory replaced readOnly policy rules requestId rule policyStamp pageAgent share";
    for key in added.split(' ').map(|name| format!(",\"{name}\":")) {
        while let Some(start) = line.find(&key) {
            let value = start + key.len();
            let mut values =
                serde_json::Deserializer::from_str(&line[value..]).into_iter::<Value>();
            values.next().unwrap().unwrap();
            let end = value + values.byte_offset();
            line.replace_range(start..end, "");
        }
    }
    line
}

/// The released code wrote control-v1.txt by running this.
#[test]
fn questions_answers_replies_and_rows_keep_the_bytes_of_format_version_1() {
    let ledger = Ledger::default();
    let gate = ledger.isolate();
    let odd = "a\"\\/\u{8}\t\n\u{c}\r\u{1b}\u{7f}é\u{2028}😀z";
    ledger.order("block", &json!({ "tool": odd, "seconds": 3600 }).to_string());
    ledger.order("block", r#"{"agentId":"partner"}"#);
    ledger.order("unblock", r#"{"agentId":"PARTNER"}"#);
    ledger.order("unblock", "{}");
    for tool in ["search", "search", odd, "any*"] {
        call(&gate, tool);
    }
    knock(&gate, "stranger");
    upkeep(&gate);
    ledger.order("status?minutes=5", "");

    let mut lines = ledger.0.transcript.take();
    let rows = ledger.0.rows.borrow();
    lines.extend(rows.iter().map(|(key, (value, until))| format!("row {key:?} {until:?} {value}")));
    let written: String = lines.into_iter().map(|line| as_first_released(line) + "\n").collect();
    assert_eq!(written, include_str!("control-v1.txt").replace("\r\n", "\n"));
}

#[test]
fn a_block_acts_within_ten_seconds_at_any_pace_even_if_upkeep_is_killed() {
    for (gap, is_killed) in (1..=12).flat_map(|gap| [(gap, false), (gap, true)]) {
        let ledger = Ledger::default();
        let gate = ledger.isolate();
        call(&gate, "checkout");
        ledger.order("block", r#"{"tool":"checkout"}"#);
        for elapsed in (gap..30).step_by(gap as usize) {
            ledger.wait(gap);
            let reason = call(&gate, "checkout")["reason"].take();
            assert!(elapsed < 10 || reason == "tool_denied", "{elapsed} s at a gap of {gap} s");
            if is_killed { ledger.kill_upkeep(&gate) } else { upkeep(&gate) }
        }
    }
}

#[test]
fn a_warm_request_waits_for_nothing() {
    let ledger = Ledger::default();
    let gate = ledger.isolate();
    call(&gate, "search");
    for gap in [0, 1, 2, 3, 4].repeat(20) {
        ledger.wait(gap);
        let asked = ledger.0.asked.get();
        assert_eq!(call(&gate, "search")["outcome"], "allowed");
        assert_eq!(ledger.0.asked.get(), asked);
        upkeep(&gate);
    }
}

#[test]
fn the_last_known_blocks_hold_for_five_minutes() {
    let ledger = Ledger::default();
    let gate = ledger.isolate();
    ledger.order("block", r#"{"tool":"checkout"}"#);
    ledger.order("block", r#"{"tool":"refund","seconds":60}"#);
    assert_eq!(call(&gate, "refund")["reason"], "tool_denied");
    ledger.0.is_down.set(true);
    assert_eq!(call(&ledger.isolate(), "search")["reason"], "store_unavailable");

    ledger.wait(299);
    assert_eq!(call(&gate, "checkout")["reason"], "tool_denied");
    let line = call(&gate, "refund");
    assert_eq!(line["outcome"], "allowed");
    assert!(line["warning"].as_str().unwrap().contains("last known"));
    ledger.wait(1);
    assert_eq!(call(&gate, "search")["reason"], "store_unavailable");

    ledger.0.is_down.set(false);
    let line = call(&gate, "search");
    assert_eq!((&line["outcome"], &line["warning"]), (&json!("allowed"), &Value::Null));
}

#[test]
fn format_version_1_is_read_and_nothing_else_is_guessed_at() {
    let stored = r#"[{"agentId":null,"tool":"Check*","by":"on-call","at":1,"until":null}]"#;
    for (blocks, reason) in [
        (stored, "tool_denied"),
        (&stored.replace("agentId", "agent"), "store_unavailable"),
        (&stored.replace("null}", "\"never\"}"), "store_unavailable"),
        ("{}", "store_unavailable"),
    ] {
        let ledger = Ledger::default();
        ledger.0.write("blocks", 0, blocks.into(), None).unwrap();
        assert_eq!(call(&ledger.isolate(), "checkout")["reason"], reason);
    }
}

#[test]
fn there_is_always_room_to_block_every_agent() {
    let ledger = Ledger::default();
    let block = |tool: usize| ledger.order("block", &format!(r#"{{"tool":"t{tool}"}}"#));
    assert!((0..200).all(|tool| block(tool)["changed"] == true));
    assert_eq!(block(200), "request_too_large");
    assert_eq!(block(0)["changed"], true);
    assert_eq!(ledger.order("block", "{}")["blocks"].as_array().unwrap().len(), 201);
}

#[test]
fn one_request_takes_on_a_report_and_another_does_if_it_is_killed() {
    let ledger = Ledger::default();
    let gate = ledger.isolate();
    call(&gate, "search");
    ledger.kill_upkeep(&gate);
    call(&gate, "search");
    assert!(gate.refresh().is_none());
    ledger.wait(3);
    call(&gate, "search");
    upkeep(&gate);
    assert_eq!(ledger.calls("minutes=5"), 3);
    assert!(gate.refresh().is_none());
}

#[test]
fn a_report_that_fails_is_lost_and_one_whose_answer_is_lost_counts_once() {
    let ledger = Ledger::default();
    let gate = ledger.isolate();
    for fault in [&ledger.0.is_down, &ledger.0.is_mute] {
        call(&gate, "search");
        fault.set(true);
        upkeep(&gate);
        fault.set(false);
    }
    call(&gate, "search");
    upkeep(&gate);
    assert_eq!(ledger.calls("minutes=5"), 2);
}

#[test]
fn counts_are_kept_by_the_minute_for_seven_days() {
    let ledger = Ledger::default();
    let gate = ledger.isolate();
    for _ in 0..3 {
        call(&gate, "search");
        ledger.wait(60);
    }
    upkeep(&gate);
    ledger.wait(7 * 86_400 - 3600);
    assert_eq!(ledger.calls("minutes=10080"), 3);
    assert_eq!(ledger.calls(&format!("minutes=2&until={}", (NOW + 60) * 1000)), 2);
    for (_, until) in ledger.0.rows.borrow().values() {
        assert_eq!(until.unwrap() / 1000 - NOW, 7 * 86_400 + 3600);
    }
}

#[test]
fn ever_new_names_cost_a_bounded_space_and_lose_no_call() {
    let ledger = Ledger::default();
    let gate = ledger.isolate();
    let stranger = |name: &str| knock(&gate, name);
    stranger("regular");
    stranger("regular");
    for batch in 0..3 {
        for n in 0..1000 {
            call(&gate, &format!("tool-{batch}-{n}"));
            stranger(&format!("host-{batch}-{n}"));
        }
        upkeep(&gate);
    }
    assert_eq!(ledger.calls("minutes=1"), 6002);
    assert_eq!((ledger.0.rows.borrow().len(), ledger.0.written.get()), (4, 12));
    let traffic = ledger.order("status", "")["traffic"].take();
    let length = |pointer: &str| traffic.pointer(pointer).unwrap().as_array().unwrap().len();
    assert_eq!(["/periods/0/counts", "/refusals", "/signers"].map(length), [102, 300, 100]);
    assert_eq!(traffic["signers"][0]["keyid"], "regular");
}

#[test]
fn a_policy_keeps_operators_and_agents_apart() {
    let key = jwk(&operator());
    let operators = json!([{ "name": "on-call", "keys": [key] }]);
    let test_key = json!({ "kty": "OKP", "crv": "Ed25519", "x": "JrQLj5P_89iXES9-vFgrIy29clF9CC_oPPsw3c5D0bs" });
    for (policy, problem) in [
        (
            json!({ "operators": operators, "directory": [{ "agentId": "a", "keys": [key] }] }),
            "an agent's too",
        ),
        (
            json!({ "operators": operators, "directory": [{ "agentId": "a", "keyids": [operator().keyid()] }] }),
            "an agent's too",
        ),
        (json!({ "operators": [{ "name": "a", "keys": [key, key] }] }), "twice"),
        (json!({ "operators": [{ "name": "a", "keys": [test_key] }] }), "test key"),
        (json!({ "operators": [{ "name": "a", "keys": [] }] }), "at least one"),
        (json!({ "operators": [{ "keys": [key] }] }), "name"),
        (json!({ "operators": operators, "verifyPath": "/_gate/verify" }), "/_gate/"),
    ] {
        let message = Policy::parse(policy.to_string()).unwrap_err().message;
        assert!(message.contains(problem), "{message}");
    }
}

proptest! {
    #![proptest_config(seeded(64))]

    #[test]
    fn a_blocked_name_is_refused_and_shown_as_it_was_written(tool in "(?s)[a-z].{0,20}") {
        let ledger = Ledger::default();
        let blocks = ledger.order("block", &json!({ "tool": tool }).to_string())["blocks"].take();
        prop_assert_eq!(&blocks[0]["tool"], &json!(tool));
        prop_assert_eq!(&call(&ledger.isolate(), &tool)["outcome"], "refused");
    }

    #[test]
    fn no_question_makes_an_object_panic(
        kind in "blocks|history|block|unblock|blockuser|unblockuser|report|traffic|other",
        number in prop_oneof![Just(0), Just(u64::MAX), any::<u64>()],
    ) {
        let counts = json!([["a", null, "allowed", null, number, number, number]]);
        let minute = json!({ "at": number, "counts": counts });
        let minutes = if kind == "report" { json!([minute, minute]) } else { json!(number) };
        let question = json!({
            "control": kind, "agentId": null, "tool": "t", "by": "b", "ms": number,
            "minutes": minutes, "until": number, "refusals": [], "signers": [],
        });
        let answer = control::answer(&Stored::default(), &question.to_string(), NOW * 1000);
        let is_json = answer.is_ok_and(|answer| serde_json::from_str::<Value>(&answer).is_ok());
        prop_assert_eq!(is_json, kind != "other");
    }
}
