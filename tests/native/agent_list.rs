//! A remote directory with entries that the gate cannot wholly read.

use crate::common::{Key, World, code, run, seeded};
use proptest::prelude::*;
use serde_json::{Value, json};
use webmcp_gate::directory::{AgentList, HttpDirectory};
use webmcp_gate::discovery::{CacheSettings, KeyUrl};
use webmcp_gate::signature::Alg;
use webmcp_gate::{AgentDirectory, Signer};

const LIST: &str = "https://list.example/agents.json";

/// Who the signer at a.example is, when `entry` comes before two others that would match it.
fn identity(entry: &Value) -> String {
    let (world, key, other) = (World::default(), Key::new(1), Key::new(2));
    let later = |id: &str| json!({ "agentId": id, "keyids": [key.keyid()], "signatureAgent": "https://a.example" });
    let gate = world.gate(json!({ "directory": [{ "url": LIST }, later("inline")] }));
    world.serve(
        LIST,
        json!({ "agents": [entry, { "agentId": "other", "keys": [other.jwk()] }, later("later")] }),
        None,
    );
    world.serve("https://a.example/.well-known/http-message-signatures-directory", key.set(), None);
    assert_eq!(world.visit(&gate, &other, "\"https://b.example\"").unwrap(), "other", "{entry}");
    let visit = world.visit(&gate, &key, "\"https://a.example\"");
    visit.clone().unwrap_or_else(|_| code(visit).to_owned())
}

#[test]
fn what_only_describes_is_ignored() {
    let key = Key::new(1).jwk();
    for field in ["description", "contact", "_comment", "x-owner", "//", "updated_at"] {
        assert_eq!(identity(&json!({ "agentId": "a", "keys": [key], field: "text" })), "a");
    }
    assert_eq!(identity(&json!({ "agentId": "a", "keys": [{ "kty": "AKP" }, key] })), "a");
}

#[test]
fn the_signer_of_a_broken_entry_never_becomes_a_later_agent() {
    let (key, keyid) = (Key::new(1).jwk(), Key::new(1).keyid());
    let mut dated = key.clone();
    dated["exp"] = "last year".into();
    for entry in [
        json!({ "agentId": "a", "keys": [key], "revoked": true }),
        json!({ "agentId": "a", "keyids": [keyid], "x-expires": 1 }),
        json!({ "agentId": "a", "signatureAgent": "https://a.example", "allowTools": ["search"] }),
        json!({ "agentId": "a", "signatureAgent": "a.example" }),
        json!({ "agentId": "a", "signatureAgent": "http://a.example" }),
        json!({ "agentId": "a", "signature_agent": "https://a.example" }),
        json!({ "agentId": "a", "jwks": { "keys": [key] } }),
        json!({ "agentId": "a", "keys": [dated] }),
        json!({ "agentId": "a", "keyids": keyid }),
        json!({ "agentId": "a,b", "keys": [key] }),
        json!({ "keys": [key] }),
        json!({ "agentId": "later", "revoked": true }),
    ] {
        assert_eq!(identity(&entry), "agent_not_in_directory", "{entry}");
    }
}

#[test]
fn a_broken_entry_keeps_the_place_of_a_p256_key_too() {
    let signer = Signer::generate_for(Alg::Es256).unwrap();
    let key: Value = serde_json::from_str(signer.public_key().canonical_jwk()).unwrap();
    let mut dated = key.clone();
    dated["exp"] = "last year".into();
    let is_refused = |first: Value| {
        let (world, url) = (World::default(), KeyUrl::new(LIST).unwrap());
        let later = json!({ "agentId": "later", "signatureAgent": "https://a.example" });
        world.serve(LIST, json!({ "agents": [first, later] }), None);
        let directory = HttpDirectory::new(url, &world.platform(), CacheSettings::default());
        let at = "https://a.example/.well-known/http-message-signatures-directory";
        run(directory.preview(signer.public_key().thumbprint(), Some(at))).is_err()
    };
    assert!(is_refused(json!({ "agentId": "a", "keys": [key], "revoked": true })));
    assert!(is_refused(json!({ "agentId": "a", "keys": [dated] })));
    assert!(!is_refused(json!({ "agentId": "a", "keys": [Key::new(1).jwk()], "revoked": true })));
}

#[test]
fn a_broken_entry_suspends_nobody_else() {
    for entry in [
        json!(null),
        json!("text"),
        json!({ "agentId": "b" }),
        json!({ "agentId": "b", "homepage": "https://a.example" }),
    ] {
        assert_eq!(identity(&entry), "later", "{entry}");
    }
}

#[test]
fn each_fetched_copy_is_reported_once() {
    let world = World::default();
    let directory =
        HttpDirectory::new(KeyUrl::new(LIST).unwrap(), &world.platform(), CacheSettings::default());
    let warning = || {
        run(directory.preview("any", None)).unwrap();
        directory.take_warning()
    };
    world.serve(LIST, json!({ "agents": [{ "agentId": "a", "off": true }], "revoked": [] }), None);
    let first = warning().unwrap();
    for part in
        [LIST, "Suspended entries: 1", "\"off\" could be a restriction", "\"revoked\" is ignored"]
    {
        assert!(first.contains(part), "{first}");
    }
    assert_eq!(warning(), None);
    world.wait(301);
    assert_eq!(warning(), Some(first));
    world.serve(LIST, json!({ "agents": [] }), None);
    world.wait(301);
    assert_eq!(warning(), None);
}

proptest! {
    #![proptest_config(seeded(100))]

    #[test]
    fn every_entry_is_in_force_or_suspended(
        entries in prop::collection::vec(prop::collection::vec((0..5_usize, 0..6_usize), 0..4), 0..40),
    ) {
        let names = ["agentId", "signatureAgent", "keys", "note", "off"];
        let values = ["\"a\"", "\"https://a.example\"", "[]", "[{}]", "null", "{\"x\":\"é\"}"];
        let entry = |fields: &Vec<(usize, usize)>| {
            let fields = fields.iter().map(|(name, value)| format!(",\"{}\":{}", names[*name], values[*value]));
            format!("{{\"keyids\":[\"{}\"]{}}}", "A".repeat(43), fields.collect::<String>())
        };
        let text = format!("{{\"agents\":[{}]}}", entries.iter().map(entry).collect::<Vec<_>>().join(","));
        let list = AgentList::parse(text).unwrap();
        prop_assert_eq!(list.agent_ids().len() + list.suspended(), entries.len());
        prop_assert_eq!(list.errors().len(), list.suspended().min(20));
    }
}
