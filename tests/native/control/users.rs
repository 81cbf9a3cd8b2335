//! Blocks on users, as a gate that knows nothing of users sees them; and operators who only look.

use super::*;

#[test]
fn a_users_block_is_in_nothing_that_an_older_gate_or_command_reads() {
    let ledger = Ledger::default();
    for body in [r#"{"user":"alice"}"#, r#"{"user":"bob","agentId":"app","tool":"search"}"#] {
        assert_eq!(ledger.order("block", body)["blocks"], json!([]));
    }
    assert_eq!(call(&ledger.isolate(), "search")["outcome"], "allowed");
    assert_eq!(ledger.order("unblock", "{}")["changed"], false);
    assert_eq!(ledger.order("unblock", r#"{"user":"Alice"}"#)["changed"], false);
    assert_eq!(ledger.order("unblock", r#"{"user":"alice"}"#)["changed"], true);

    let status = ledger.order("status", "");
    assert_eq!([&status["blocks"], &status["history"]], [&json!([]); 2]);
    assert_eq!(
        (&status["userBlocks"][0]["user"], &status["userHistory"][2]["action"]),
        (&json!("bob"), &json!("unblock"))
    );
    let names = Vec::from_iter(ledger.0.rows.borrow().keys().map(|(name, _)| name.clone()));
    assert_eq!(names, ["user-blocks-v1", "user-history-v1"]);
    for line in ledger.0.transcript.take().iter().filter(|line| line.contains("\"user\":")) {
        assert!(
            !line.contains("\"control\":\"block\"") && !line.contains("\"control\":\"unblock\""),
            "{line}"
        );
        assert!(line.starts_with("to ") || line.contains("\"blocks\":[]"), "{line}");
    }
}

#[test]
fn a_user_who_is_not_named_widens_no_block() {
    let ledger = Ledger::default();
    for user in [json!(""), json!(" "), json!(null), json!(["a"]), json!("a".repeat(1025))] {
        assert_eq!(
            ledger.order("block", &json!({ "user": user }).to_string()),
            "request_malformed"
        );
    }
    assert!(ledger.0.rows.borrow().is_empty());
}

#[test]
fn a_change_returns_the_block_that_it_replaced() {
    let ledger = Ledger::default();
    assert_eq!(ledger.order("block", r#"{"tool":"Checkout"}"#)["replaced"], Value::Null);
    let lasting = ledger.order("block", r#"{"tool":"checkout","seconds":60}"#)["replaced"].take();
    assert_eq!((&lasting["tool"], &lasting["until"]), (&json!("Checkout"), &Value::Null));
    assert_eq!(
        ledger.order("unblock", r#"{"tool":"checkout"}"#)["replaced"]["until"],
        (NOW + 60) * 1000
    );
}

#[test]
fn a_read_only_operator_sees_all_and_changes_nothing() {
    let ledger = Ledger::default();
    ledger.order("block", r#"{"tool":"checkout"}"#);
    let operators = json!([{ "name": "monitor", "keys": [jwk(&operator())], "readOnly": true }]);
    let gate = ledger.isolate_with(json!({ "operators": operators }));
    for (path, body) in
        [("block", "{}"), ("block", r#"{"user":"a"}"#), ("unblock", r#"{"tool":"checkout"}"#)]
    {
        assert_eq!(ledger.order_at(&gate, path, body), "method_denied");
    }
    let status = ledger.order_at(&gate, "status", "");
    assert_eq!(
        (&status["readOnly"], &status["blocks"][0]["tool"]),
        (&json!(true), &json!("checkout"))
    );
    assert_eq!(
        (status["history"].as_array().unwrap().len(), &status["userBlocks"]),
        (1, &json!([]))
    );
    assert_eq!(ledger.order("status", "")["readOnly"], false);
}

#[test]
fn one_name_cannot_be_read_only_and_not() {
    let other = jwk(&Signer::from_seed(&"Q".repeat(43)).unwrap());
    let operators = json!([{ "name": "a", "keys": [jwk(&operator())], "readOnly": true }, { "name": "a", "keys": [other] }]);
    let problem = Policy::parse(json!({ "operators": operators }).to_string()).unwrap_err();
    assert!(problem.message.contains("only one of the two is readOnly"), "{problem}");
}
