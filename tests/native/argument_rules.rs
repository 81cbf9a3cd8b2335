//! Optional arguments, every item of a list, and numbers that a double cannot hold.

use crate::common::{URL, code, seeded};
use proptest::prelude::*;
use webmcp_gate::{Policy, Request};

/// `rule` is the text of a rule's fields, so that its numbers keep every digit.
fn policy(rule: &str) -> Policy {
    let routes = r#"[{"method":"POST","path":"/buy","tool":"buy"}]"#;
    Policy::parse(format!(
        r#"{{"routes":{routes},"defaultPolicy":{{"argumentRules":[{{"tool":"buy",{rule}}}]}}}}"#
    ))
    .unwrap()
}

fn post(policy: &Policy, url: &str, content_type: &str, body: &str) -> &'static str {
    let headers = [("content-type", content_type)].into_iter().collect();
    code(policy.decide(Some("a"), &Request::new("POST", url, headers, body.as_bytes()).unwrap()))
}

fn call(policy: &Policy, params: &str) -> &'static str {
    let body = format!(
        r#"{{"jsonrpc":"2.0","id":1,"method":"tools/call","params":{{"name":"buy"{params}}}}}"#
    );
    post(policy, URL, "application/json", &body)
}

/// Checks the values of the argument `a`.
#[track_caller]
fn check(rule: &str, allowed: &[&str], denied: &[&str]) {
    for (values, expected) in [(allowed, "allowed"), (denied, "tool_denied")] {
        for value in values {
            assert_eq!(
                call(&policy(rule), &format!(r#","arguments":{{"a":{value}}}"#)),
                expected,
                "{rule}: {value}"
            );
        }
    }
}

#[test]
fn an_optional_argument_may_be_absent_and_nothing_else() {
    check(
        r#""pointer":"/a/n","optional":true,"max":5"#,
        &["{}", r#"{"n":5}"#, r#"{"other":9}"#],
        &[
            r#"{"n":6}"#,
            r#"{"n":null}"#,
            r#"{"n":"5"}"#,
            r#"{"N":9}"#,
            r#""{\"n\":9}""#,
            r#"[{"n":9}]"#,
            "null",
        ],
    );
    let policy = policy(r#""pointer":"/n","optional":true,"max":5"#);
    for params in ["", r#","arguments":{}"#, r#","arguments":null"#] {
        assert_eq!(call(&policy, params), "allowed", "{params}");
    }
    for params in [
        r#","Arguments":{"n":9}"#,
        r#","arguments":{},"ARGUMENTS":{"n":9}"#,
        r#","arguments":"{\"n\":9}""#,
    ] {
        assert_ne!(call(&policy, params), "allowed", "{params}");
    }
    let route = |content_type, body| post(&policy, "https://gate.example/buy", content_type, body);
    assert_eq!(route("application/json", "{}"), "allowed");
    assert_eq!(route("application/x-www-form-urlencoded", "n=9"), "tool_denied");
    assert_eq!(route("application/json", ""), "tool_denied");
}

#[test]
fn a_star_is_every_item_of_a_list() {
    check(
        r#""pointer":"/a/*/n","max":5"#,
        &["[]", r#"[{"n":5},{"n":1}]"#],
        &[
            r#"[{"n":1},{"n":6}]"#,
            r#"[{"n":1},{}]"#,
            r#"[{"n":1,"N":9}]"#,
            "[1]",
            r#"{"0":{"n":1}}"#,
            r#""[]""#,
        ],
    );
    check(r#""pointer":"/a/*/*","max":5"#, &["[[1],[],[5]]"], &["[[1],[2,6]]", "[1]"]);
    check(
        r#""pointer":"/a/*/n","optional":true,"max":5"#,
        &[r#"[{},{"n":5}]"#],
        &[r#"[{},{"n":6}]"#, r#"{"0":{"n":9}}"#, "[[9]]"],
    );
}

#[test]
fn in_an_object_a_star_is_a_key() {
    check(
        r#""pointer":"/a/*","max":5"#,
        &[r#"{"*":5}"#, r#"{"*":5,"b":9}"#],
        &[r#"{"*":6}"#, r#"{"b":1}"#, "{}"],
    );
    // So the docs pair a rule on items with this one, which no object passes.
    check(r#""pointer":"/a","maxLength":50"#, &["[1]"], &[r#"{"*":5,"b":9}"#]);
}

#[test]
fn a_number_must_pass_however_the_origin_reads_it() {
    let id = "1234567890123450001";
    let rule = |condition: &str| format!(r#""pointer":"/a",{condition}"#);
    check(
        &rule(&format!(r#""oneOf":[{id}]"#)),
        &[id],
        &[
            "1234567890123450000",
            "1234567890123450002",
            "1234567890123450001.0",
            "1.23456789012345e18",
        ],
    );
    check(&rule(&format!(r#""min":{id}"#)), &[id, "1234567890123450002"], &["1234567890123450000"]);
    check(&rule(&format!(r#""max":-{id}"#)), &["-1234567890123450002"], &["-1234567890123450000"]);
    // As a double, this bound is 9007199254740996.
    check(
        &rule(r#""max":9007199254740995"#),
        &["9007199254740995"],
        &["9007199254740996", "9007199254740995.0"],
    );
    check(&rule(r#""max":0.99999999999999999999"#), &["0.9"], &["1", "1.0"]);
    check(&rule(r#""min":1e-999"#), &["1e-998"], &["0"]);
    check(
        &rule(r#""oneOf":[0,0.1,1e18]"#),
        &["-0", "0e99", "0.10", "1E-1", "1e+18", "1000000000000000000"],
        &["1e-999", "1e-99999999999999999999"],
    );
}

proptest! {
    #![proptest_config(seeded(300))]

    #[test]
    fn whole_numbers_compare_as_whole_numbers(bound: i64, scale in 0..64_u32, step in -300..300_i128) {
        let bound = i128::from(bound >> scale);
        for value in [bound + step, bound + step.signum()] {
            for (condition, holds) in [
                (format!(r#""max":{bound}"#), value <= bound),
                (format!(r#""min":{bound}"#), value >= bound),
                (format!(r#""oneOf":[{bound}]"#), value == bound),
            ] {
                let policy = policy(&format!(r#""pointer":"/a",{condition}"#));
                let passes = |spelling: String| call(&policy, &format!(r#","arguments":{{"a":{spelling}}}"#)) == "allowed";
                prop_assert_eq!(passes(value.to_string()), holds);
                let with_fraction = passes(format!("{value}.0"));
                prop_assert!(holds || !with_fraction);
            }
        }
    }
}
