//! What counts as one of `doctor`'s probes.

use webmcp_gate::http::{BodyFault, Headers};
use webmcp_gate::probe::{BODY, SEED, is_probe, is_replayed_probe};
use webmcp_gate::{Reason, Request, Signer};

const URL: &str = "https://gate.example/mcp";

type Fields = Vec<(String, String)>;

fn request<'a>(fields: &'a Fields, body: &'a str) -> Request<'a> {
    Request::new("POST", URL, Headers::of(fields), body.as_bytes()).unwrap()
}

fn named(names: &[&str]) -> Fields {
    names.iter().map(|name| (name.to_string(), "a".to_owned())).collect()
}

fn signed_by(signer: &Signer) -> Fields {
    signer.sign(&request(&Vec::new(), BODY), 1_800_000_000).unwrap()
}

#[test]
fn a_probe_is_known_behind_cloudflare_unsigned_or_signed_by_its_own_key() {
    let added = named(&["Accept", "Content-Type", "CF-Connecting-IP", "cf-ray", "X-Real-IP"]);
    assert!(is_probe(&request(&added, BODY)));
    let signed = [added, signed_by(&Signer::parse(SEED).unwrap())].concat();
    assert!(is_probe(&request(&signed, BODY)));
}

#[test]
fn a_request_that_asks_for_anything_else_is_no_probe() {
    let none = Vec::new();
    let call = r#"{"jsonrpc":"2.0","id":1,"method":"tools/call","params":{"name":"checkout"}}"#;
    for body in [format!("[{BODY},{call}]"), format!("{BODY}\n{call}"), String::new()] {
        assert!(!is_probe(&request(&none, &body)), "{body}");
        assert!(!is_replayed_probe(&request(&none, &body), Reason::NonceReplay), "{body}");
    }
    assert!(!is_probe(&Request { method: "DELETE", ..request(&none, BODY) }));
    let body_fault = Some(BodyFault::TooLarge);
    assert!(!is_probe(&Request { body_fault, ..request(&none, BODY) }));
}

#[test]
fn a_guess_at_a_credential_is_no_probe() {
    let carriers = ["Authorization", "X-API-Key", "Cookie", "Cf-Access-Jwt-Assertion", "X-Session"];
    for name in carriers.into_iter().chain(["Signature-Agent", "Mcp-Session-Id", "Signature"]) {
        assert!(!is_probe(&request(&named(&[name]), BODY)), "{name}");
    }
    let ours = signed_by(&Signer::parse(SEED).unwrap());
    let theirs = signed_by(&Signer::generate().unwrap());
    let relabel = |(name, value): &(String, String)| (name.clone(), value.replace("sig1=", "b="));
    let both = [ours, theirs.iter().map(relabel).collect()].concat();
    for fields in [&theirs, &both] {
        assert!(!is_probe(&request(fields, BODY)));
    }
    assert!(is_replayed_probe(&request(&theirs, BODY), Reason::NonceReplay));
    assert!(!is_replayed_probe(&request(&theirs, BODY), Reason::UnknownKeyid));
}
