//! The order in which a request spends nonces, rate and quota, in both modes.

use serde_json::{Value, json};
use webmcp_gate::gate::Builder;
use webmcp_gate::http::BodyFault;
use webmcp_gate::kya::{KyaClaims, KyaVerifier};
use webmcp_gate::metering::StoreError;
use webmcp_gate::platform::BoxFuture;
use webmcp_gate::{Authenticator, Reason, Refusal, Request, VerifiedSigner};

use crate::common::calls::{Call, WINDOW, hash_of};
use crate::common::stores::Step::{Claim, Control, KvRead, KvWrite, Quota, Rate};
use crate::common::stores::{Fault, Step, Stores};
use crate::common::{Key, NOW};

const API_KEY: &str = "a-key-of-the-partner's-own";
const FORWARDED: &str = "forwarded";

fn shopper() -> Key {
    Key::new(1)
}

fn other() -> Key {
    Key::new(2)
}

/// Its signatures verify, and the directory does not name it.
fn unlisted() -> Key {
    Key::new(3)
}

fn operator() -> Key {
    Key::new(4)
}

/// Two signers and a holder of an API key, who may search and check out. `more` replaces fields.
fn policy(more: Value) -> Value {
    let mut policy = json!({
        "directory": [
            { "agentId": "shopper", "keys": [shopper().jwk()] },
            { "agentId": "other", "keys": [other().jwk()] },
            { "agentId": "partner", "apiKeys": [hash_of(API_KEY)] },
        ],
        "verify": { "selfJwks": unlisted().set() },
        "defaultPolicy": { "allowTools": ["search", "checkout"] },
    });
    for (field, value) in more.as_object().unwrap() {
        policy[field] = value.clone();
    }
    policy
}

fn quota(tools: Value, limit: u64, per: &str) -> Value {
    json!({ "tools": tools, "limit": limit, "per": per })
}

fn under_quotas(quotas: &[Value]) -> Value {
    policy(json!({ "defaultPolicy": { "allowTools": ["search", "checkout"], "quotas": quotas } }))
}

fn calling(tool: &str) -> Call {
    Call::tool(tool).signed(&shopper())
}

fn checkouts(count: usize) -> Call {
    Call::batch(&vec!["checkout"; count]).signed(&shopper())
}

fn limited(stores: &Stores, builder: Builder, limit: u64) -> Authenticator {
    builder.rate_limiter("MCP_RATE", stores.limiter("MCP_RATE", limit)).try_build().unwrap()
}

fn kv_gate(stores: &Stores, policy: &Value) -> Authenticator {
    limited(stores, stores.with_kv(policy), 1000)
}

type Backend = fn(&Stores, &Value) -> Builder;
const BACKENDS: [Backend; 2] = [Stores::with_kv, Stores::with_ledger];

mod nonces {
    use super::*;

    #[test]
    fn kv_is_read_before_the_rate_limit_and_written_after_it() {
        let stores = Stores::default();
        let gate = kv_gate(&stores, &under_quotas(&[quota(json!(["checkout"]), 9, "1h")]));
        for (call, steps) in [
            (calling("search"), vec![KvRead, Rate, KvWrite]),
            (calling("checkout"), vec![KvRead, Rate, KvWrite, Quota]),
            (checkouts(3), vec![KvRead, Rate, Rate, Rate, KvWrite, Quota]),
            (Call::tool("checkout").keyed(API_KEY), vec![Rate, Quota]),
        ] {
            assert_eq!((call.code(&gate), stores.asked()), (FORWARDED, steps));
        }
    }

    #[test]
    fn the_quota_does_not_wait_for_the_write_until_a_write_has_failed() {
        let stores = Stores::default();
        let gate = kv_gate(&stores, &under_quotas(&[quota(json!(["checkout"]), 9, "1h")]));
        let checkout = || (calling("checkout").code(&gate), stores.asked().contains(&Quota));
        stores.fail(KvWrite, Fault::Hangs);
        assert_eq!(checkout(), ("store_unavailable", true));
        assert_eq!([checkout(), checkout()], [("store_unavailable", false); 2]);
        stores.mend();
        assert_eq!(checkout(), (FORWARDED, true));
    }

    #[test]
    fn the_nonces_of_several_signatures_are_asked_about_together() {
        for (backend, step) in [(BACKENDS[0], KvRead), (BACKENDS[0], KvWrite), (BACKENDS[1], Claim)]
        {
            let stores = Stores::default();
            let gate = backend(&stores, &policy(json!({}))).try_build().unwrap();
            stores.fail(step, Fault::Hangs);
            assert_eq!(calling("search").signed(&other()).code(&gate), "store_unavailable");
            assert_eq!(stores.asked().iter().filter(|asked| **asked == step).count(), 2);
        }
    }

    #[test]
    fn a_replay_asks_nothing_of_the_stores_here_and_one_question_elsewhere() {
        for (backend, question) in BACKENDS.into_iter().zip([KvRead, Claim]) {
            let (stores, policy) = (Stores::default(), under_quotas(&[quota(json!("*"), 9, "1h")]));
            let isolate = || limited(&stores, backend(&stores, &policy), 9);
            let (gate, call) = (isolate(), calling("search"));
            assert_eq!(call.code(&gate), FORWARDED);
            stores.asked();
            assert_eq!((call.code(&gate), stores.asked()), ("nonce_replay", vec![]));
            stores.world.wait(WINDOW);
            assert_eq!((call.code(&isolate()), stores.asked()), ("nonce_replay", vec![question]));
        }
    }

    #[test]
    fn a_request_that_fails_before_the_nonce_step_spends_nothing() {
        for backend in BACKENDS {
            let stores = Stores::default();
            let gate = limited(&stores, backend(&stores, &policy(json!({}))), 1);
            let call = calling("search");
            for (refused, reason) in [
                (Call { body: b"{}".to_vec(), ..call.clone() }, "content_digest_mismatch"),
                (Call { path: "/other".to_owned(), ..call.clone() }, "signature_invalid"),
                (Call::tool("search").signed(&unlisted()), "agent_not_in_directory"),
                (Call::tool("search").signed(&Key::new(9)), "unknown_keyid"),
            ] {
                assert_eq!((refused.code(&gate), stores.asked()), (reason, vec![]));
            }
            assert_eq!(call.code(&gate), FORWARDED);
        }
    }

    #[test]
    fn a_call_that_the_rules_refuse_writes_nothing_to_kv_and_its_isolate_remembers_it() {
        let stores = Stores::default();
        let gate = kv_gate(&stores, &policy(json!({})));
        let unreadable = Call::post("/mcp", "{").signed(&shopper());
        for (call, reason) in
            [(calling("refund"), "tool_denied"), (unreadable, "request_malformed")]
        {
            assert_eq!([call.code(&gate), call.code(&gate)], [reason, "nonce_replay"]);
        }
        assert_eq!((stores.nonces_in_kv(), stores.nonces_in_ledger()), (0, 0));
    }

    #[test]
    fn the_ledger_claims_the_nonce_of_a_refused_call_whose_caller_is_within_its_limit() {
        let stores = Stores::default();
        let isolate = || limited(&stores, stores.with_ledger(&policy(json!({}))), 9);
        let call = calling("refund");
        assert_eq!([call.code(&isolate()), call.code(&isolate())], ["tool_denied", "nonce_replay"]);
    }

    #[test]
    fn dropping_one_of_two_signatures_makes_no_new_request() {
        for backend in BACKENDS {
            let stores = Stores::default();
            let isolate = || backend(&stores, &policy(json!({}))).try_build().unwrap();
            let (gate, both) = (isolate(), calling("search").signed(&other()));
            assert_eq!(both.send(&gate).header("gate-agent-id"), Some("shopper"));
            for alone in [both.only_signature(0), both.only_signature(1)] {
                assert_eq!([alone.code(&gate), alone.code(&isolate())], ["nonce_replay"; 2]);
            }
        }
    }

    #[test]
    fn nor_does_dropping_the_signature_agent_that_only_the_other_signature_covers() {
        let gate = kv_gate(&Stores::default(), &policy(json!({})));
        let agent = r#""https://other.example""#;
        let both = calling("search").header("signature-agent", agent).signed(&other());
        assert_eq!(both.send(&gate).header("gate-agent-id"), Some("other"));
        let mut first = both.only_signature(0);
        first.headers.retain(|(name, _)| name != "signature-agent");
        assert_eq!(first.code(&gate), "nonce_replay");
    }

    #[test]
    fn a_bad_or_unlisted_first_signature_does_not_hide_a_good_second_one() {
        let gate = kv_gate(&Stores::default(), &policy(json!({})));
        let for_another_path = Call { path: "/other".to_owned(), ..Call::tool("search") };
        let bad = Call { path: "/mcp".to_owned(), ..for_another_path.signed(&other()) };
        for first in [Call::tool("search").signed(&unlisted()), bad] {
            let sent = first.signed(&shopper()).send(&gate);
            assert_eq!(sent.header("gate-agent-id"), Some("shopper"));
        }
    }

    #[test]
    fn two_labels_may_share_one_nonce() {
        for backend in BACKENDS {
            let stores = Stores::default();
            let gate = backend(&stores, &policy(json!({}))).try_build().unwrap();
            let sign = |call: Call| call.signed_with(&shopper(), NOW, Some("shared"));
            assert_eq!(sign(sign(Call::tool("search"))).code(&gate), FORWARDED);
            assert_eq!(stores.nonces_in_kv() + stores.nonces_in_ledger(), 1);
        }
    }
}

mod rate_limits {
    use super::*;

    #[test]
    fn they_count_each_call_for_each_agent_and_never_a_replay() {
        for backend in BACKENDS {
            let stores = Stores::default();
            let policy =
                policy(json!({ "agents": [{ "agentId": "other", "rateLimiter": "LOW" }] }));
            let isolate = || {
                let low = stores.limiter("LOW", 1);
                limited(&stores, backend(&stores, &policy).rate_limiter("LOW", low), 4)
            };
            let (gate, first) = (isolate(), calling("search"));
            assert_eq!(first.code(&gate), FORWARDED);
            for _ in 0..5 {
                assert_eq!([first.code(&gate), first.code(&isolate())], ["nonce_replay"; 2]);
            }
            assert_eq!(checkouts(3).code(&gate), FORWARDED);
            let over = calling("search").send(&gate).refused();
            assert_eq!((over.reason(), over.retry_after()), (Reason::RateLimited, Some(60)));

            let others = || Call::tool("search").signed(&other()).code(&gate);
            assert_eq!([others(), others()], [FORWARDED, "rate_limited"]);
            assert_eq!(Call::tool("search").keyed(API_KEY).code(&gate), FORWARDED);
            stores.world.wait(60);
            assert_eq!(calling("search").code(&gate), FORWARDED);
        }
    }

    #[test]
    fn with_no_directory_the_limit_follows_the_key_set_url_and_not_the_key() {
        let stores = Stores::default();
        let url = "https://a.example/.well-known/http-message-signatures-directory";
        stores.world.serve(url, json!({ "keys": [shopper().jwk(), other().jwk()] }), None);
        let gate = limited(&stores, stores.with_kv(&json!({})), 1);
        let call = Call::tool("search").header("signature-agent", r#""https://a.example""#);
        let first = call.clone().signed(&shopper()).send(&gate);
        assert_eq!(first.header("gate-agent-id"), Some(shopper().keyid().as_str()));
        assert_eq!(call.signed(&other()).code(&gate), "rate_limited");
    }

    #[test]
    fn an_anonymous_caller_is_counted_by_its_address_and_has_no_nonce() {
        let stores = Stores::default();
        let gate = limited(&stores, stores.with_kv(&policy(json!({ "anonymous": {} }))), 1);
        let from = |address| Call::tool("search").header("cf-connecting-ip", address).code(&gate);
        assert_eq!((from("192.0.2.1"), stores.asked()), (FORWARDED, vec![Rate]));
        assert_eq!([from("192.0.2.1"), from("192.0.2.2")], ["rate_limited", FORWARDED]);
        assert_eq!([from("2001:db8::1"), from("2001:db8::2")], [FORWARDED, "rate_limited"]);
    }

    #[test]
    fn an_agents_limit_bounds_its_writes_to_kv_and_what_it_spends_of_a_quota() {
        let (stores, policy) = (Stores::default(), under_quotas(&[quota(json!("*"), 99, "1h")]));
        let gate = limited(&stores, stores.with_kv(&policy), 5);
        let codes: Vec<_> = (0..20).map(|_| calling("search").code(&gate)).collect();
        assert_eq!(codes, [vec![FORWARDED; 5], vec!["rate_limited"; 15]].concat());
        let spends = stores.asked().into_iter().filter(|step| *step == Quota).count();
        assert_eq!((stores.nonces_in_kv(), spends), (5, 5));
    }

    #[test]
    fn with_kv_a_call_that_was_over_the_limit_can_be_admitted_elsewhere_and_only_once() {
        let (stores, policy) = (Stores::default(), policy(json!({})));
        let gate = limited(&stores, stores.with_kv(&policy), 1);
        let [second, third] = [(); 2].map(|()| stores.with_kv(&policy).try_build().unwrap());
        assert_eq!(calling("search").code(&gate), FORWARDED);
        let call = calling("search");
        assert_eq!(
            [&gate, &gate, &second, &second, &third].map(|isolate| call.code(isolate)),
            ["rate_limited", "nonce_replay", FORWARDED, "nonce_replay", "nonce_replay"]
        );
    }
}

mod exactly_once {
    use super::*;

    fn policy_with(nonce: &str) -> Value {
        policy(json!({
            "defaultPolicy": { "allowTools": "*" },
            "agents": [{ "agentId": "shopper", "verify": { "nonce": nonce } }],
            "exactlyOnceTools": ["checkout"],
        }))
    }

    #[test]
    fn those_tools_use_the_ledger_and_the_rest_use_kv() {
        let stores = Stores::default();
        let at = |location| stores.with_kv_at(location, &policy_with("optional")).build().unwrap();
        for (tool, elsewhere) in
            [("checkout", "nonce_replay"), ("CHECKOUT ", "nonce_replay"), ("search", FORWARDED)]
        {
            let call = calling(tool);
            assert_eq!([call.code(&at("here")), call.code(&at("there"))], [FORWARDED, elsewhere]);
        }
        let batch = Call::batch(&["search", "checkout"]).signed(&shopper());
        assert_eq!(
            [batch.code(&at("here")), batch.code(&at("there"))],
            [FORWARDED, "nonce_replay"]
        );
    }

    #[test]
    fn kv_hears_of_them_too_in_case_the_policy_changes() {
        let stores = Stores::default();
        let call = calling("checkout");
        assert_eq!(call.code(&kv_gate(&stores, &policy_with("required"))), FORWARDED);
        assert_eq!(stores.asked(), [Claim, KvRead, Rate, KvWrite]);
        assert_eq!(call.code(&kv_gate(&stores, &policy(json!({})))), "nonce_replay");
    }

    #[test]
    fn they_need_a_fresh_nonce_whatever_the_agent_is_otherwise_let_off() {
        for nonce in ["optional", "ignore"] {
            let stores = Stores::default();
            let isolate = || kv_gate(&stores, &policy_with(nonce));
            let bare = |tool| Call::tool(tool).signed_with(&shopper(), NOW, None).code(&isolate());
            assert_eq!([bare("search"), bare("checkout")], [FORWARDED, "missing_required_param"]);
            let call = calling("checkout");
            assert_eq!([call.code(&isolate()), call.code(&isolate())], [FORWARDED, "nonce_replay"]);
        }
    }

    #[test]
    fn one_that_was_over_the_rate_limit_never_runs() {
        for backend in BACKENDS {
            let (stores, policy) = (Stores::default(), policy_with("required"));
            let gate = limited(&stores, backend(&stores, &policy), 1);
            assert_eq!(calling("search").code(&gate), FORWARDED);
            for call in [calling("checkout"), calling("checkout")] {
                let elsewhere = backend(&stores, &policy).try_build().unwrap();
                assert_eq!(
                    [call.code(&gate), call.code(&elsewhere)],
                    ["rate_limited", "nonce_replay"]
                );
            }
        }
    }
}

mod quotas {
    use super::*;

    #[test]
    fn a_batch_fits_whole_or_not_at_all_and_refused_calls_spend_nothing() {
        let gate =
            kv_gate(&Stores::default(), &under_quotas(&[quota(json!(["checkout"]), 10, "1h")]));
        assert_eq!(checkouts(11).code(&gate), "rate_limited");
        let with_refund = Call::batch(&["checkout", "refund"]).signed(&shopper());
        assert_eq!(with_refund.code(&gate), "tool_denied");
        let seven = checkouts(7);
        assert_eq!([seven.code(&gate), seven.code(&gate)], [FORWARDED, "nonce_replay"]);
        let over = checkouts(4).send(&gate).refused();
        assert_eq!((over.reason(), over.retry_after()), (Reason::RateLimited, Some(3600)));
        assert!(over.detail().contains(r#"10 calls per 1h to "checkout""#), "{}", over.detail());
        assert_eq!(
            [checkouts(3).code(&gate), checkouts(1).code(&gate)],
            [FORWARDED, "rate_limited"]
        );
        assert_eq!(calling("search").code(&gate), FORWARDED);
        assert_eq!(Call::tool("checkout").signed(&other()).code(&gate), FORWARDED);
    }

    #[test]
    fn a_call_that_one_quota_refuses_spends_none_of_another() {
        let quotas = [quota(json!("*"), 3, "1d"), quota(json!(["checkout"]), 1, "1h")];
        let gate = kv_gate(&Stores::default(), &under_quotas(&quotas));
        let codes = |tool, count| Vec::from_iter((0..count).map(|_| calling(tool).code(&gate)));
        assert_eq!(codes("checkout", 3), [FORWARDED, "rate_limited", "rate_limited"]);
        assert_eq!(codes("search", 3), [FORWARDED, FORWARDED, "rate_limited"]);
    }

    #[test]
    fn waiting_for_retry_after_is_enough_and_no_less_is() {
        let stores = Stores::default();
        let gate = kv_gate(&stores, &under_quotas(&[quota(json!(["checkout"]), 2, "90s")]));
        for pause in [20, 10] {
            assert_eq!(checkouts(1).code(&gate), FORWARDED);
            stores.world.wait(pause);
        }
        let wait = |calls| checkouts(calls).send(&gate).refused().retry_after();
        assert_eq!([wait(1), wait(2)], [Some(60), Some(80)]);
        stores.world.wait(59);
        assert_eq!(wait(1), Some(1));
        stores.world.wait(1);
        assert_eq!(checkouts(1).code(&gate), FORWARDED);
    }

    #[test]
    fn a_call_that_a_quota_refused_cannot_be_sent_again_once_there_is_room() {
        let (stores, policy) = (Stores::default(), under_quotas(&[quota(json!("*"), 1, "10s")]));
        let [first, second] = [calling("search"), calling("search")];
        let gate = kv_gate(&stores, &policy);
        assert_eq!([first.code(&gate), second.code(&gate)], [FORWARDED, "rate_limited"]);
        stores.world.wait(10);
        assert_eq!(second.code(&kv_gate(&stores, &policy)), "nonce_replay");
    }

    #[test]
    fn a_call_that_kya_refuses_spends_its_nonce_and_no_quota() {
        let stores = Stores::default();
        let mut policy = under_quotas(&[quota(json!("*"), 1, "1h")]);
        policy["defaultPolicy"]["kya"] = json!({ "mode": "required" });
        let gate = limited(&stores, stores.with_kv(&policy).kya_verifier(NoToken), 9);
        let sent = (calling("search").code(&gate), stores.asked());
        assert_eq!(sent, ("kya_required", vec![KvRead, Rate, KvWrite]));
    }

    struct NoToken;

    impl KyaVerifier for NoToken {
        fn verify<'a>(
            &'a self,
            _: &'a Request<'a>,
            _: Option<&'a VerifiedSigner>,
        ) -> BoxFuture<'a, Result<Option<KyaClaims>, Refusal>> {
            Box::pin(std::future::ready(Ok(None)))
        }
    }
}

/// A call to `checkout` asks every store.
fn every_store(mode: &str) -> Value {
    let mut policy = under_quotas(&[quota(json!(["checkout"]), 99, "1h")]);
    policy["exactlyOnceTools"] = json!(["checkout"]);
    policy["mode"] = mode.into();
    policy
}

const STEPS: [Step; 5] = [Claim, KvRead, Rate, KvWrite, Quota];

mod failures {
    use super::*;

    #[test]
    fn a_store_that_fails_or_hangs_refuses_the_call_and_is_asked_once() {
        for (step, fault) in
            STEPS.into_iter().flat_map(|it| [(it, Fault::down()), (it, Fault::Hangs)])
        {
            let stores = Stores::default();
            let gate = kv_gate(&stores, &every_store("enforce"));
            stores.fail(step, fault.clone());
            let refusal = calling("checkout").send(&gate).refused();
            assert_eq!((refusal.status(), refusal.reason()), (503, Reason::StoreUnavailable));
            let cause = if fault == Fault::Hangs { "no answer within" } else { "it is down" };
            assert!(refusal.detail().contains(cause), "{step:?}: {}", refusal.detail());
            // The ledger is asked while KV is read, and the quota while it is written. Nothing else
            // follows a failure.
            let last = match step {
                Claim => KvRead,
                KvWrite => Quota,
                step => step,
            };
            let reached = STEPS.iter().position(|it| *it == last).unwrap();
            assert_eq!(stores.asked(), STEPS[..=reached], "{step:?} {fault:?}");
            stores.mend();
            assert_eq!(calling("checkout").code(&gate), FORWARDED, "{step:?} {fault:?}");
        }
    }

    #[test]
    fn a_nonce_that_could_not_be_recorded_is_not_spent() {
        let [kv, ledger] = BACKENDS;
        for (backend, step) in [(kv, KvRead), (kv, KvWrite), (ledger, Claim)] {
            for fault in [Fault::down(), Fault::Hangs] {
                let stores = Stores::default();
                let gate = limited(&stores, backend(&stores, &policy(json!({}))), 9);
                let call = calling("search");
                stores.fail(step, fault);
                assert_eq!(call.code(&gate), "store_unavailable");
                stores.mend();
                assert_eq!([call.code(&gate), call.code(&gate)], [FORWARDED, "nonce_replay"]);
            }
        }
    }

    #[test]
    fn a_used_up_day_is_named_and_lasts_until_midnight() {
        for (step, error, remedy) in [
            (KvWrite, StoreError::KvDailyLimit, "NONCE_BACKEND=durable"),
            (Claim, StoreError::LedgerDailyLimit, "paid plan"),
            (Quota, StoreError::LedgerDailyLimit, "paid plan"),
        ] {
            let stores = Stores::default();
            stores.fail(step, Fault::Fails(error));
            let gate = kv_gate(&stores, &every_store("enforce"));
            let refusal = calling("checkout").send(&gate).refused();
            assert!(refusal.detail().contains(remedy), "{}", refusal.detail());
            assert_eq!(refusal.retry_after(), Some(86_400 - NOW % 86_400));
        }
    }
}

mod observe_mode {
    use super::*;

    fn observing(more: Value) -> Value {
        let mut policy = policy(more);
        policy["mode"] = "observe".into();
        policy
    }

    fn forged() -> Call {
        let signed = Call { path: "/other".to_owned(), ..Call::tool("search") }.signed(&shopper());
        Call { path: "/mcp".to_owned(), ..signed }.header("gate-agent-id", "shopper")
    }

    /// Calls of the shopper's to `tool`, each with another fault, after its signature has verified.
    fn faulty(tool: &str) -> [Call; 3] {
        let elsewhere = calling(tool).header("mcp-name", "another");
        [calling(tool), elsewhere, Call::tool(tool).signed_with(&shopper(), NOW, None)]
    }

    #[test]
    fn it_forwards_what_it_would_refuse_and_vouches_only_for_a_caller_that_passed() {
        let policy = observing(json!({ "limits": { "maxBodyBytes": 1000 } }));
        let gate = kv_gate(&Stores::default(), &policy);
        let first = calling("search");
        let by_shopper = |body: &str| Call::post("/mcp", body).signed(&shopper());
        for (call, logged, agent) in [
            (first.clone(), "allowed", Some("shopper")),
            (calling("refund"), "observed tool_denied", Some("shopper")),
            (
                Call::method("admin/reset").signed(&shopper()),
                "observed method_denied",
                Some("shopper"),
            ),
            (by_shopper("{"), "observed request_malformed", Some("shopper")),
            (Call::tool("refund").keyed(API_KEY), "observed tool_denied", Some("partner")),
            (first, "observed nonce_replay", None),
            (
                Call { body: b"{}".to_vec(), ..calling("search") },
                "observed content_digest_mismatch",
                None,
            ),
            (forged(), "observed signature_invalid", None),
            (Call::tool("search").signed(&unlisted()), "observed agent_not_in_directory", None),
            (Call::tool("search").keyed("wrong"), "observed api_key_invalid", None),
            (Call::tool("search"), "observed missing_signature_headers", None),
            (by_shopper(&"x".repeat(1001)), "observed request_too_large", None),
        ] {
            let sent = call.send(&gate);
            assert_eq!((sent.code(), sent.logged().as_str()), (FORWARDED, logged));
            assert_eq!(sent.header("gate-agent-id"), agent, "{logged}");
            assert_eq!(sent.is_vouched_for(), agent.is_some(), "{logged}");
        }
    }

    #[test]
    fn its_line_and_headers_name_the_caller_and_the_tool_that_would_be_refused() {
        let sent = calling("refund").send(&kv_gate(&Stores::default(), &observing(json!({}))));
        let logged = ["agent", "keyid", "tool"].map(|field| sent.line[field].as_str().unwrap());
        assert_eq!(logged, ["shopper", &shopper().keyid(), "refund"]);
        assert_eq!(sent.header("gate-tool"), Some("refund"));
    }

    #[test]
    fn it_filters_no_list_and_still_withholds_an_api_key() {
        let (stores, list) = (Stores::default(), || Call::method("tools/list").signed(&shopper()));
        assert!(list().send(&kv_gate(&stores, &policy(json!({})))).filters_lists);
        let gate = kv_gate(&stores, &observing(json!({})));
        assert!(!list().send(&gate).filters_lists);
        assert_eq!(forged().keyed(API_KEY).send(&gate).header("x-api-key"), None);
    }

    #[test]
    fn whatever_it_forwards_for_a_signer_has_spent_its_nonce() {
        for backend in BACKENDS {
            let (stores, policy) = (Stores::default(), observing(json!({})));
            let isolate = || limited(&stores, backend(&stores, &policy), 1);
            let gate = isolate();
            for tool in ["search", "search", "search", "refund"] {
                let call = calling(tool);
                assert_eq!(call.send(&gate).header("gate-agent-id"), Some("shopper"));
                let copy = call.send(&isolate());
                assert_eq!(
                    (copy.logged().as_str(), copy.is_vouched_for()),
                    ("observed nonce_replay", false)
                );
            }
        }
    }

    #[test]
    fn it_counts_rate_and_quota_as_enforcing_would() {
        let stores = Stores::default();
        let mut policy = under_quotas(&[quota(json!(["checkout"]), 1, "1h")]);
        policy["mode"] = "observe".into();
        let gate = limited(&stores, stores.with_kv(&policy), 4);
        let with_refund = Call::batch(&["checkout", "refund"]).signed(&other());
        for (call, logged, asks_the_ledger) in [
            (with_refund, "observed tool_denied", false),
            (checkouts(1), "allowed", true),
            (checkouts(1), "observed rate_limited", true),
            (Call::batch(&["search"; 2]).signed(&shopper()), "allowed", false),
            (checkouts(1), "observed rate_limited", false),
        ] {
            let sent = call.send(&gate);
            assert_eq!((sent.logged().as_str(), sent.is_vouched_for()), (logged, true));
            assert_eq!(stores.asked().contains(&Quota), asks_the_ledger, "{logged}");
        }
    }

    #[test]
    fn a_failing_store_is_logged_and_nobody_is_vouched_for_without_their_nonce() {
        for step in STEPS {
            let stores = Stores::default();
            stores.fail(step, Fault::down());
            let sent = calling("checkout").send(&kv_gate(&stores, &every_store("observe")));
            assert_eq!(
                (sent.code(), sent.logged().as_str()),
                (FORWARDED, "observed store_unavailable")
            );
            assert_eq!(sent.is_vouched_for(), matches!(step, Rate | Quota), "{step:?}");
        }
    }

    #[test]
    fn the_switches_and_half_a_body_still_refuse() {
        let (stores, policy) = (Stores::default(), observing(json!({})));
        let closed = stores.with_kv(&policy).block_all(true).try_build().unwrap();
        let gate = stores.with_kv(&policy).deny_agents("shopper partner").try_build().unwrap();
        for call in faulty("refund").into_iter().chain([Call::tool("search").keyed(API_KEY)]) {
            assert_eq!(call.send(&closed).logged(), "refused blocked_by_policy");
            assert_eq!(call.send(&gate).logged(), "refused agent_denied");
        }
        let whole = Call::tool("search").signed(&other());
        let half = Call { body_fault: Some(BodyFault::Incomplete), ..whole.clone() };
        assert_eq!((half.code(&gate), stores.asked()), ("request_malformed", vec![]));
        assert_eq!(whole.code(&gate), FORWARDED);
    }

    /// A gate under `mode` on which an operator has blocked `scope`.
    fn blocking(stores: &Stores, mode: &str, scope: Value) -> Authenticator {
        let operators = json!([{ "name": "on-call", "keys": [operator().jwk()] }]);
        let policy = policy(json!({ "mode": mode, "operators": operators }));
        let order = Call::post("/_gate/block", scope).signed(&operator());
        let sent = order.send(&kv_gate(stores, &policy));
        assert_eq!(sent.code(), "answered", "{:?}", sent.refusal);
        kv_gate(stores, &policy)
    }

    #[test]
    fn no_other_fault_carries_an_agent_past_its_block() {
        for (scope, reason) in
            [(json!({}), "blocked_by_policy"), (json!({ "agentId": "shopper" }), "agent_denied")]
        {
            let gate = blocking(&Stores::default(), "observe", scope);
            for call in faulty("search").into_iter().chain(faulty("refund")) {
                assert_eq!(call.code(&gate), reason);
            }
        }
    }

    #[test]
    fn no_other_fault_carries_a_call_past_the_block_on_its_tool() {
        let stores = Stores::default();
        let gate = blocking(&stores, "observe", json!({ "tool": "checkout" }));
        let replayed = calling("checkout");
        for call in [
            replayed.clone(),
            replayed,
            Call::tool("checkout"),
            Call::tool("checkout").keyed("wrong"),
            Call::tool("checkout").signed(&unlisted()),
            Call::tool("checkout").signed_with(&shopper(), NOW, None),
            Call::batch(&["refund", "checkout"]).signed(&shopper()),
        ] {
            assert_eq!(call.send(&gate).logged(), "refused tool_denied", "{call:?}");
        }
        let unread = Call { body_fault: Some(BodyFault::TooLarge), ..Call::tool("search") };
        assert_eq!(unread.code(&gate), "request_too_large");
        assert_eq!(Call::post("/mcp", "{").signed(&shopper()).code(&gate), "request_malformed");
        assert_eq!(calling("refund").send(&gate).logged(), "observed tool_denied");
        assert!(Call::method("tools/list").signed(&shopper()).send(&gate).filters_lists);
        stores.fail(KvRead, Fault::down());
        assert_eq!(calling("checkout").code(&gate), "tool_denied");
    }

    #[test]
    fn an_isolate_that_cannot_read_the_blocks_refuses_in_both_modes_and_spends_nothing() {
        for mode in ["enforce", "observe"] {
            let stores = Stores::default();
            let gate = blocking(&stores, mode, json!({ "tool": "refund" }));
            stores.asked();
            stores.fail(Control, Fault::down());
            let sent = (calling("search").code(&gate), stores.asked());
            assert_eq!(sent, ("store_unavailable", vec![Control]), "{mode}");
        }
    }
}
