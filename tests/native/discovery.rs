//! The URL guard and the key cache.

use crate::common::{Key, World, code, run};
use serde_json::json;

const A: &str = "\"https://a.example\"";
const A_KEYS: &str = "https://a.example/.well-known/http-message-signatures-directory";

#[test]
fn the_guard_asks_the_fetcher_for_nothing_that_is_not_public_https() {
    let world = World::default();
    let gate = world.gate(json!({}));
    for url in [
        "http://a.example",
        "ftp://a.example",
        "file:///etc/passwd",
        "https://",
        "https://user:secret@a.example",
        "https://a.example@b.example",
        "https://192.0.2.1",
        "https://127.1",
        "https://2130706433",
        "https://0x7f.0x1",
        "https://0177.0.0.1.",
        "https://[::1]",
        "https://[::ffff:192.0.2.1]:443",
        "https://localhost",
        "https://LOCALHOST.",
        "https://a.localhost",
        "https://intranet",
        "https://printer.local",
        "https://db.internal",
        "https://router.home.arpa",
        "https://a..example",
        "https://%6cocalhost",
        "https://a.example:0",
        "https://a.example:65536",
        "https://a.example:80:80",
        "https://a.example\\\\@b.example",
        "https://a.example/keys/../x",
        "https://a.example/%2E%2e/x",
        "https://a.example/%zz",
        "https://gate.example",
        "https://GATE.example.:8443/keys",
        "https://origin.example",
    ] {
        for header in [format!("\"{url}\""), format!("x=\"{url}\";type=cimd")] {
            let refusal = world.visit(&gate, &Key::new(1), &header).unwrap_err();
            assert_eq!(refusal.reason().code(), "signature_agent_invalid", "{header}");
            assert!(!refusal.detail().contains("secret"));
        }
    }
    for bare in ["localhost", "192.0.2.1", "db.internal:8443", "origin.example"] {
        assert_eq!(code(world.visit(&gate, &Key::new(1), bare)), "signature_agent_invalid");
    }
    assert_eq!(world.fetches(), [""; 0]);
    assert_eq!(code(world.visit(&gate, &Key::new(1), A)), "directory_fetch_failed");
    assert_eq!(world.fetches(), [A_KEYS]);
}

#[test]
fn a_card_cannot_lead_past_the_guard() {
    for (link, reason) in [
        ("https://db.internal/keys", "directory_fetch_failed"),
        ("https://origin.example/keys", "signature_agent_invalid"),
    ] {
        let (world, card) = (World::default(), "https://a.example/card");
        world.serve(card, json!({ "client_id": card, "jwks_uri": link }), None);
        assert_eq!(
            code(world.visit(
                &world.gate(json!({})),
                &Key::new(1),
                &format!("x=\"{card}\";type=cimd")
            )),
            reason
        );
        assert_eq!(world.fetches(), [card]);
    }
}

#[test]
fn one_request_makes_at_most_four_fetches() {
    let world = World::default();
    let members: Vec<_> = (0..8).map(|n| format!("m{n}=\"https://h{n}.example\"")).collect();
    assert_eq!(
        code(world.visit(&world.gate(json!({})), &Key::new(1), &members.join(", "))),
        "directory_fetch_failed"
    );
    assert_eq!(world.fetches().len(), 4);
}

#[test]
fn with_discovery_ignored_nothing_is_fetched() {
    let world = World::default();
    let gate = world.gate(
        json!({ "verify": { "signatureAgentDiscovery": "ignore", "selfJwks": Key::new(1).set() } }),
    );
    assert_eq!(code(world.visit(&gate, &Key::new(1), "localhost")), "allowed");
    assert_eq!(code(world.visit(&gate, &Key::new(2), A)), "unknown_keyid");
    assert_eq!(world.fetches(), [""; 0]);
}

#[test]
fn cache_control_is_honoured_between_the_floor_and_the_ceiling() {
    let lifetimes = [
        (None, 300),
        (Some("no-store"), 60),
        (Some("max-age=1"), 60),
        (Some("public, Max-Age=120"), 120),
        (Some("max-age=86400"), 300),
    ];
    for (header, lifetime) in lifetimes {
        let (world, key) = (World::default(), Key::new(1));
        let gate = world.gate(json!({}));
        world.serve(A_KEYS, key.set(), header);
        for (wait, fetches) in [(0, 1), (lifetime - 1, 0), (1, 1)] {
            world.wait(wait);
            world.visit(&gate, &key, A).unwrap();
            assert_eq!(world.fetches().len(), fetches, "{header:?} after {wait} s");
        }
    }
}

#[test]
fn a_good_fetch_without_the_key_removes_it() {
    let (world, key) = (World::default(), Key::new(1));
    let gate = world.gate(json!({}));
    world.serve(A_KEYS, key.set(), None);
    world.visit(&gate, &key, A).unwrap();
    assert!(gate.refresh().is_none());
    world.serve(A_KEYS, json!({ "keys": [] }), None);
    world.wait(230);
    world.visit(&gate, &key, A).unwrap();
    run(gate.refresh().unwrap());
    assert_eq!(code(world.visit(&gate, &key, A)), "unknown_keyid");
}

#[test]
fn a_failed_fetch_keeps_the_old_keys_for_an_hour_and_is_remembered_briefly() {
    let (world, key) = (World::default(), Key::new(1));
    let gate = world.gate(json!({}));
    world.serve(A_KEYS, key.set(), None);
    world.visit(&gate, &key, A).unwrap();
    world.take_down(A_KEYS);
    for (wait, verdict, fetches) in [
        (300, "allowed", 2),
        (3599, "allowed", 0),
        (1, "directory_fetch_failed", 1),
        (4, "directory_fetch_failed", 0),
    ] {
        world.wait(wait);
        assert_eq!(
            (code(world.visit(&gate, &key, A)), world.fetches().len()),
            (verdict, fetches),
            "after {wait} s"
        );
    }
    world.serve(A_KEYS, key.set(), None);
    world.wait(1);
    world.visit(&gate, &key, A).unwrap();
}

#[test]
fn an_unknown_keyid_refetches_once_per_cool_down() {
    let (world, old, new) = (World::default(), Key::new(1), Key::new(2));
    let gate = world.gate(json!({}));
    world.serve(A_KEYS, old.set(), None);
    for (wait, fetches) in [(0, 1), (0, 1), (0, 0), (29, 0), (1, 1)] {
        world.wait(wait);
        assert_eq!(
            (code(world.visit(&gate, &new, A)), world.fetches().len()),
            ("unknown_keyid", fetches)
        );
    }
}

#[test]
fn a_query_is_no_part_of_an_identity_and_cannot_force_fetches() {
    let (world, key) = (World::default(), Key::new(1));
    let gate = world.gate(
        json!({ "directory": [{ "agentId": "a", "signatureAgent": "https://a.example/keys" }] }),
    );
    world.serve("https://a.example/keys?v=0", key.set(), None);
    let visit =
        |key: &Key, n: u32| world.visit(&gate, key, &format!("\"https://a.example/%6Beys?v={n}\""));
    for n in 0..20 {
        assert_eq!(visit(&key, n).unwrap(), "a");
    }
    assert_eq!(world.fetches(), ["https://a.example/keys?v=0"]);
    for n in 1..20 {
        assert_eq!(code(visit(&Key::new(2), n)), "directory_fetch_failed");
    }
    assert_eq!(world.fetches().len(), 3);
    assert_eq!(visit(&key, 0).unwrap(), "a");
}

#[test]
fn strangers_evict_one_another_and_never_a_listed_agent() {
    let (world, by_url, by_keyid) = (World::default(), Key::new(1), Key::new(2));
    let gate = world.gate(json!({ "directory": [
        { "agentId": "by-url", "signatureAgent": "https://a.example" },
        { "agentId": "by-keyid", "keyids": [by_keyid.keyid()] },
    ] }));
    world.serve(A_KEYS, by_url.set(), None);
    world.serve("https://b.example/keys", by_keyid.set(), None);
    let listed_agents_visit = || {
        world.visit(&gate, &by_url, A).unwrap();
        world.visit(&gate, &by_keyid, "\"https://b.example/keys\"").unwrap();
    };
    listed_agents_visit();
    // Anyone can claim a listed keyid, with any URL.
    let stranger_visits =
        |n: u32| world.visit(&gate, &by_keyid, &format!("\"https://s{n}.example\"")).unwrap_err();
    (0..600).for_each(|n| drop(stranger_visits(n)));
    assert_eq!(world.fetches().len(), 602);
    listed_agents_visit();
    stranger_visits(599);
    assert_eq!(world.fetches(), [""; 0]);
    stranger_visits(0);
    assert_eq!(world.fetches().len(), 1);
}
