//! The signer, against the verifier and against an outside signer's output.

use std::rc::Rc;
use std::time::{Duration, SystemTime, UNIX_EPOCH};

use crate::common::{Key, NOW, URL, World, code, run, seeded};
use indexmap::IndexMap;
use proptest::prelude::*;
use serde_json::{Value, json};
use web_bot_auth::components::{CoveredComponent, DerivedComponent};
use web_bot_auth::keyring::Algorithm;
use web_bot_auth::message_signatures::{MessageSigner, UnsignedMessage};
use webmcp_gate::discovery::KeySet;
use webmcp_gate::http::Headers;
use webmcp_gate::platform::Platform;
use webmcp_gate::policy::VerifySettings;
use webmcp_gate::signature::{AgentForm, Alg, PublicKey, SignErrorKind, directory_json};
use webmcp_gate::text::base64url;
use webmcp_gate::{Authenticator, Policy, Request, Signer, Verifier, verify_web_bot_auth};

fn verifier(signer: &Signer) -> Verifier {
    let mut settings = VerifySettings::default();
    settings.self_jwks =
        Rc::new(KeySet::read(directory_json([signer.public_key()]).as_bytes()).unwrap());
    settings.strict_syntax = true;
    Verifier::new(settings, Platform::offline(NOW))
}

#[test]
fn the_thumbprint_is_rfc_7638s() {
    let jwk = json!({ "x": "LTzIiCXUxDVBfudGyQsESBPnKyDQ4c8Ecb9fTYrG3Mg", "kid": "other", "kty": "OKP", "crv": "Ed25519" });
    assert_eq!(
        PublicKey::read_jwk(&jwk).unwrap().thumbprint(),
        "oLEigX9jWBZAQlSy3vAr5mT-McHCgEOPVzfC5Ol1oiY"
    );
}

#[test]
fn a_key_loads_from_each_form_and_is_never_printed() {
    let (key, seed) = (Key::new(7), base64url([7; 32]));
    let der = format!("MC4CAQAwBQYDK2VwBCIEIAcH{}", "BwcH".repeat(10));
    let jwk = Signer::from_seed(&seed).unwrap().private_jwk();
    for text in [
        &seed,
        &format!("\u{feff}{seed}=\r\n"),
        &jwk,
        &format!("-----BEGIN PRIVATE KEY-----\r\n{der}\r\n-----END PRIVATE KEY-----"),
    ] {
        assert_eq!(
            format!("{:?}", Signer::parse(text).unwrap()),
            format!("Signer {{ keyid: \"{}\", .. }}", key.keyid())
        );
    }
    let mismatched =
        jwk.replace(key.jwk()["x"].as_str().unwrap(), Key::new(8).jwk()["x"].as_str().unwrap());
    for (text, expected) in [
        (&seed[1..], "32 bytes"),
        (&mismatched, "not the public half"),
        (&jwk[..jwk.len() - 1], "must be JSON"),
    ] {
        let error = Signer::parse(text).unwrap_err().to_string();
        assert!(error.contains(expected) && !error.contains(&seed[1..]), "{error}");
    }
}

#[test]
fn a_p256_key_survives_its_jwk_and_must_match_its_own_point() {
    let [signer, other] = [(); 2].map(|()| Signer::generate_for(Alg::Es256).unwrap());
    assert_eq!(Signer::parse(&signer.private_jwk()).unwrap().keyid(), signer.keyid());
    let [ours, theirs] =
        [signer, other].map(|it| serde_json::from_str::<Value>(&it.private_jwk()).unwrap());
    for (member, value) in [
        ("x", &theirs["x"]),
        ("y", &theirs["y"]),
        ("d", &json!(base64url([0; 32]))),
        ("crv", &json!("P-384")),
    ] {
        let mut jwk = ours.clone();
        jwk[member] = value.clone();
        assert_eq!(Signer::parse(&jwk.to_string()).unwrap_err().kind(), SignErrorKind::Key);
    }
    assert!(Signer::generate_for(Alg::RsaPssSha512).is_err());
}

#[test]
fn rfc_9421s_p256_key_is_a_test_key() {
    let (x, y) = (
        "qIVYZVLCrPZHGHjP17CTW0_-D9Lfw0EkjqF7xB4FivA",
        "Mc4nN9LTDOBhfoUeg8Ye9WedFRhnZXZJA12Qp0zZ6F0",
    );
    let key = PublicKey::read_jwk(&json!({ "kty": "EC", "crv": "P-256", "x": x, "y": y }));
    assert!(key.unwrap().is_test_key());
}

#[test]
fn the_dictionary_form_is_a_whole_url_without_parameters() {
    let request = Request::new("GET", URL, Headers::default(), &[]).unwrap();
    for (agent, expected) in [
        ("a.example", r#"sig1="https://a.example/.well-known/http-message-signatures-directory""#),
        ("https://a.example/keys.json?v=2", r#"sig1="https://a.example/keys.json?v=2""#),
    ] {
        let signer = Signer::generate().unwrap().with_agent(agent, AgentForm::Dictionary).unwrap();
        assert_eq!(signer.sign(&request, NOW).unwrap()[0].1, expected);
    }
}

#[test]
fn a_tag_is_one_plain_word_in_a_signer_and_in_a_policy() {
    let policy = |tags: Value| {
        let agents = json!([{ "agentId": "a", "verify": { "tags": tags } }]);
        Policy::parse(json!({ "directory": [], "agents": agents }).to_string())
    };
    for tag in ["", "a b", "a\";x=\"", "agent-*", "http-message-signatures-directory"] {
        assert_eq!(
            Signer::generate().unwrap().with_tag(tag).unwrap_err().kind(),
            SignErrorKind::Tag
        );
        assert!(policy(json!([tag])).is_err(), "{tag}");
    }
    assert!(policy(json!([])).is_err());
    assert!(policy(json!("agent-payer-auth")).is_ok());
}

#[test]
#[allow(deprecated, reason = "these released functions must keep their words")]
fn the_readers_with_errors_as_text_still_work() {
    use webmcp_gate::discovery::{Card, KeyUrl};
    assert_eq!(KeyUrl::exact("https://a.internal"), Err("its host is a local or internal name"));
    let url = KeyUrl::key_set("https://a.example").unwrap();
    assert_eq!(url.path(), "/.well-known/http-message-signatures-directory");
    assert_eq!(KeySet::parse(b"{}").unwrap_err(), "it has no \"keys\" list");
    assert_eq!(Card::parse(&url, b"{}").unwrap_err(), "the card's client_id is not its own URL");
    assert_eq!(PublicKey::from_pem("").unwrap_err(), "it has no PUBLIC KEY block");
    let mut jwk = Key::new(1).jwk();
    jwk["exp"] = 5.into();
    assert_eq!(
        PublicKey::from_jwk(&jwk).unwrap().check_validity(5).unwrap_err(),
        "it expired at 5"
    );
    assert!(webmcp_gate::text::decode_file(b"\xe9").unwrap_err().starts_with("line 1"));
}

#[test]
fn a_signed_directory_vouches_for_its_own_host_only() {
    let signer = Signer::generate().unwrap();
    let url = "https://a.example/.well-known/http-message-signatures-directory";
    let response = signer
        .directory_response(&Request::new("GET", url, Headers::default(), &[]).unwrap(), NOW)
        .unwrap();
    let is_signed_at = |url: &str| {
        KeySet::read_response(url, &response, NOW).unwrap().is_signed_by(signer.public_key())
    };
    assert_eq!([is_signed_at(url), is_signed_at("https://b.example/keys")], [true, false]);
}

#[derive(Default)]
struct Outside(Vec<(String, String)>);

impl UnsignedMessage for Outside {
    fn fetch_components_to_cover(&self) -> IndexMap<CoveredComponent, String> {
        IndexMap::from([(
            CoveredComponent::Derived(DerivedComponent::Authority { req: false }),
            "gate.example".to_owned(),
        )])
    }

    fn register_header_contents(&mut self, input: String, signature: String) {
        self.0 = vec![
            ("Signature-Input".into(), format!("sig1={input}")),
            ("Signature".into(), format!("sig1={signature}")),
        ];
    }
}

#[test]
fn the_web_bot_auth_crates_signature_is_admitted() {
    let (key, mut message) = (Key::new(1), Outside::default());
    let signer =
        MessageSigner { keyid: key.keyid(), nonce: "one".into(), tag: "web-bot-auth".into() };
    signer
        .generate_signature_headers_content(
            &mut message,
            Duration::from_secs(60),
            Algorithm::Ed25519,
            key.0.as_bytes().as_slice(),
        )
        .unwrap();
    let policy = json!({ "directory": [{ "agentId": "rust", "keys": [key.jwk()] }], "verify": { "nonce": "ignore", "strictSyntax": true } });
    let now = SystemTime::now().duration_since(UNIX_EPOCH).unwrap().as_secs();
    let gate =
        Authenticator::builder(Policy::parse(policy.to_string()).unwrap(), Platform::offline(now))
            .build()
            .unwrap();
    assert_eq!(
        crate::common::decide(
            &gate,
            &Request::new("GET", URL, Headers::of(&message.0), &[]).unwrap()
        )
        .unwrap(),
        "rust"
    );
}

#[test]
fn the_record_of_nonces_outlasts_a_store_that_forgets() {
    let (world, signer) = (World::default(), Signer::from_seed(&base64url([1; 32])).unwrap());
    let gate = world.gate(json!({ "verify": { "selfJwks": Key::new(1).set() } }));
    let headers =
        signer.sign(&Request::new("GET", URL, Headers::default(), &[]).unwrap(), NOW).unwrap();
    let request = Request::new("GET", URL, Headers::of(&headers), &[]).unwrap();
    for (wait, expected) in [(0, "allowed"), (300, "nonce_replay"), (1, "signature_expired")] {
        world.wait(wait);
        assert_eq!(code(crate::common::decide(&gate, &request)), expected);
    }
}

proptest! {
    #![proptest_config(seeded(300))]

    #[test]
    fn what_the_signer_signs_verifies_and_any_changed_byte_is_refused(
        seed: [u8; 32],
        method in "[A-Z]{3,7}",
        authority in "[a-z]{1,8}\\.example(:8[0-9]{3})?",
        target in "/[a-z0-9/%._~-]{0,12}(\\?[a-z0-9=&+]{0,12})?",
        body in prop::collection::vec(any::<u8>(), 0..64),
        form in prop::sample::select(vec![AgentForm::Quoted, AgentForm::Dictionary]),
        at: prop::sample::Index,
        is_p256 in prop::bool::weighted(0.05),
    ) {
        let p256 = json!({ "kty": "EC", "crv": "P-256", "d": base64url(seed) }).to_string();
        let signer = Signer::parse(&if is_p256 { p256 } else { base64url(seed) }).unwrap().with_agent("bot.example", form).unwrap();
        let (verifier, url) = (verifier(&signer), format!("https://{authority}{target}"));
        let headers = signer.sign(&Request::new(&method, &url, Headers::default(), &body).unwrap(), NOW).unwrap();
        let verify = |method: &str, url: &str, headers: &[(String, String)], body: &[u8]| {
            let verified = run(verify_web_bot_auth(&Request::new(method, url, Headers::of(headers), body)?, &verifier))?;
            Ok::<_, webmcp_gate::Refusal>((verified.keyid, verified.label, verified.digest_verified))
        };
        prop_assert_eq!(verify(&method, &url, &headers, &body), Ok((signer.keyid().to_owned(), "sig1".to_owned(), !body.is_empty())));

        let changed = |text: &str| {
            let mut bytes = text.as_bytes().to_vec();
            let byte = at.get_mut(&mut bytes);
            *byte = if matches!(*byte, b'A'..=b'P' | b'a'..=b'f') { b'7' } else { b'B' };
            String::from_utf8(bytes).unwrap()
        };
        prop_assert!(verify(&changed(&method), &url, &headers, &body).is_err());
        prop_assert!(verify(&method, &changed(&url), &headers, &body).is_err());
        for index in 0..headers.len() {
            let mut altered = headers.clone();
            altered[index].1 = changed(&headers[index].1);
            let only_spare_bits = headers[index].0 == "Signature" && at.index(headers[index].1.len()) == headers[index].1.len() - 4;
            prop_assert!(only_spare_bits || verify(&method, &url, &altered, &body).is_err(), "{:?}", altered[index]);
        }
        let mut altered = body.clone();
        if altered.is_empty() { altered.push(0) } else { *at.get_mut(&mut altered) ^= 1 }
        prop_assert!(verify(&method, &url, &headers, &altered).is_err());
    }
}

#[test]
fn components_that_share_a_long_query_or_field_each_get_their_own_part() {
    use webmcp_gate::signature::{SignatureHeaders, signature_base};

    let long = "x".repeat(300);
    let (first, second) = (format!("a=1, b=(2  3), c={long}"), format!("a=4, c={long}"));
    let base_of = |components: &str| {
        let input = format!("s=({components})");
        let fields = [
            ("d", &*first),
            ("e", &second),
            ("signature-input", &input),
            ("signature", "s=:AA==:"),
        ];
        let url = "https://gate.example/?p=1+2&%71=3&r=4&%72=5";
        let request = Request::new("GET", url, fields.into_iter().collect(), &[]).unwrap();
        let headers = SignatureHeaders::read(&request.headers).unwrap();
        signature_base(&request, &headers.parse(1).unwrap()[0])
    };
    let covered =
        r#""d";key="a" "e";key="a" "d";key="b" "@query-param";name="p" "@query-param";name="q""#;
    let base = base_of(covered).unwrap();
    let values: Vec<_> = base.lines().map(|line| line.split_once(": ").unwrap().1).collect();
    assert_eq!(values[..5], ["1", "4", "(2 3)", "1%202", "3"]);
    assert!(base_of(r#""d";key="b" "e";key="b""#).unwrap_err().detail().contains("did not arrive"));
    assert!(base_of(r#""@query-param";name="r""#).unwrap_err().detail().contains("repeated"));
}
