//! `tiers`, `anySigner`, and a remote directory that changes.

use serde_json::{Value, json};
use webmcp_gate::{Authenticator, Policy};

use crate::common::Key;
use crate::common::calls::{Call, hash_of};
use crate::common::stores::Stores;

const LIST: &str = "https://list.example/agents.json";
const STRANGER: &str = "https://stranger.example/.well-known/http-message-signatures-directory";

fn policy(directory: Value) -> Value {
    json!({
        "directory": directory,
        "defaultPolicy": { "allowTools": ["search", "checkout", "admin"] },
        "tiers": {
            "trial": { "allowTools": ["search"], "quotas": [{ "tools": "search", "limit": 2, "per": "1h" }] },
            "gold": { "allowTools": ["search", "checkout"] },
            "closed": { "deny": true },
        },
        "agents": [{ "agentId": "banned", "deny": true }],
    })
}

fn gate(stores: &Stores, directory: Value, agents: Value) -> Authenticator {
    stores.world.serve(LIST, json!({ "agents": agents }), None);
    stores.world.serve(STRANGER, Key::new(9).set(), None);
    stores.with_ledger(&policy(directory)).try_build().unwrap()
}

fn entry(id: &str, seed: u8, tier: Option<&str>) -> Value {
    let mut entry = json!({ "agentId": id, "keys": [Key::new(seed).jwk()], "apiKeys": [hash_of(&format!("wmg_{id}"))] });
    if let Some(tier) = tier {
        entry["tier"] = tier.into();
    }
    entry
}

fn by(seed: u8, tool: &str) -> Call {
    Call::tool(tool).signed(&Key::new(seed))
}

fn by_stranger(tool: &str) -> Call {
    Call::tool(tool).header("signature-agent", "\"https://stranger.example\"").signed(&Key::new(9))
}

#[test]
fn an_entry_gets_its_tier_whether_it_is_here_or_remote_and_by_any_credential() {
    let entries =
        json!([entry("a", 1, Some("trial")), entry("b", 2, Some("gold")), entry("c", 3, None)]);
    for directory in [entries.clone(), json!([{ "url": LIST }])] {
        let gate = gate(&Stores::default(), directory, entries.clone());
        let may = |call: &dyn Fn(&str) -> Call| {
            ["search", "checkout", "admin"].map(|tool| call(tool).code(&gate) == "forwarded")
        };
        for (seed, id, expected) in
            [(1, "a", [true, false, false]), (2, "b", [true, true, false]), (3, "c", [true; 3])]
        {
            assert_eq!(may(&|tool| by(seed, tool)), expected, "{id}");
            assert_eq!(may(&|tool| Call::tool(tool).keyed(&format!("wmg_{id}"))), expected, "{id}");
        }
        assert_eq!(by(1, "search").send(&gate).refused().rule(), Some("/tiers/trial/quotas/0"));
    }
}

#[test]
fn an_unknown_tier_suspends_a_remote_entry_and_fails_a_policy() {
    let mut not_text = entry("c", 3, None);
    not_text["tier"] = json!(["gold"]);
    let entries = json!([entry("a", 1, Some("Gold")), entry("b", 2, Some("gold")), not_text]);
    let gate = gate(
        &Stores::default(),
        json!([{ "url": LIST }, { "anySigner": true, "tier": "gold" }]),
        entries,
    );
    let refusal = by(1, "search").send(&gate).refused();
    assert!(refusal.detail().contains("no tier \"Gold\""), "{refusal}");
    for call in [by(1, "search"), Call::tool("search").keyed("wmg_a"), by(3, "search")] {
        assert_eq!(call.code(&gate), "agent_not_in_directory");
    }
    assert_eq!(by(2, "search").code(&gate), "forwarded");

    for (directory, cause) in [
        (json!([entry("a", 1, Some("Gold"))]), "which are: \"closed\", \"gold\", \"trial\""),
        (json!([entry("a", 1, Some("gold")), entry("a", 2, Some("trial"))]), "another tier"),
        (json!([entry("banned", 1, Some("gold"))]), "would replace"),
        (json!([{ "anySigner": true }]), "\"tier\" is missing"),
        (json!([{ "anySigner": true, "tier": "gold", "agentId": "a" }]), "nothing else"),
    ] {
        let problem = Policy::parse(policy(directory).to_string()).unwrap_err();
        assert!(problem.message.contains(cause), "{problem}");
    }
}

#[test]
fn a_remote_directory_has_no_say_over_an_agent_of_the_policy() {
    let remote = json!([entry("a", 5, Some("gold")), entry("banned", 6, Some("gold"))]);
    let gate =
        gate(&Stores::default(), json!([{ "url": LIST }, entry("a", 1, Some("trial"))]), remote);
    assert_eq!([by(1, "checkout"), by(5, "checkout")].map(|it| it.code(&gate)), ["tool_denied"; 2]);
    assert_eq!(by(6, "search").code(&gate), "agent_denied");
}

#[test]
fn any_signer_gives_a_stranger_its_tier_and_a_listed_agent_keeps_its_own() {
    let directory = json!([{ "anySigner": true, "tier": "trial" }, entry("a", 1, None)]);
    let gate = gate(&Stores::default(), directory, json!([]));
    assert_eq!(
        by_stranger("search").send(&gate).header("gate-agent-id"),
        Some(&*Key::new(9).keyid())
    );
    assert_eq!(
        by_stranger("checkout").send(&gate).refused().rule(),
        Some("/tiers/trial/allowTools")
    );
    assert_eq!(by(1, "admin").code(&gate), "forwarded");
    assert_eq!(
        by_stranger("admin").signed(&Key::new(1)).send(&gate).header("gate-agent-id"),
        Some("a")
    );
    assert_eq!(Call::tool("search").code(&gate), "missing_signature_headers");
}

#[test]
fn any_signer_takes_in_nobody_who_is_denied_or_suspended_nor_anybody_in_an_outage() {
    let stores = Stores::default();
    let directory = json!([{ "anySigner": true, "tier": "gold" }, { "url": LIST }]);
    let by_url = |id: &str, more: Value| {
        let mut entry = json!({ "agentId": id, "signatureAgent": "https://stranger.example" });
        entry.as_object_mut().unwrap().extend(more.as_object().unwrap().clone());
        json!([entry])
    };
    for (agents, code) in [
        (json!([]), "forwarded"),
        (by_url("banned", json!({})), "agent_denied"),
        (by_url("a", json!({ "tier": "closed" })), "agent_denied"),
        (by_url("a", json!({ "tier": "nope" })), "agent_not_in_directory"),
        (by_url("a", json!({ "revoked": true })), "agent_not_in_directory"),
    ] {
        assert_eq!(by_stranger("search").code(&gate(&stores, directory.clone(), agents)), code);
    }
    for (id, tier) in [("banned", None), ("a", Some("closed")), ("a", Some("nope"))] {
        let gate = gate(&stores, directory.clone(), json!([entry(id, 1, tier)]));
        assert_ne!(by_stranger("search").signed(&Key::new(1)).code(&gate), "forwarded", "{tier:?}");
        assert_ne!(by_stranger("search").keyed(&format!("wmg_{id}")).code(&gate), "forwarded");
    }
    let gate = gate(&stores, directory, json!([]));
    stores.world.take_down(LIST);
    assert_eq!(by_stranger("search").code(&gate), "directory_fetch_failed");
}

#[test]
fn what_is_added_to_a_remote_directory_works_at_once() {
    for call in [by(2, "search"), Call::tool("search").keyed("wmg_b"), by_stranger("search")] {
        let stores = Stores::default();
        let gate = gate(&stores, json!([{ "url": LIST }]), json!([entry("a", 1, None)]));
        assert_eq!(by(1, "search").code(&gate), "forwarded");
        stores.world.wait(2);
        let by_url = json!({ "agentId": "c", "signatureAgent": "https://stranger.example" });
        stores.world.serve(LIST, json!({ "agents": [entry("b", 2, None), by_url] }), None);
        assert_eq!(call.code(&gate), "forwarded");
    }
}

#[test]
fn strangers_make_one_fetch_in_a_cool_down_and_listed_agents_none() {
    let stores = Stores::default();
    let gate = gate(
        &stores,
        json!([{ "url": LIST }, entry("late", 3, None)]),
        json!([entry("a", 1, None)]),
    );
    for _ in 0..20 {
        assert_eq!([by(1, "search"), by(3, "search")].map(|it| it.code(&gate)), ["forwarded"; 2]);
        stores.world.wait(1);
    }
    assert_eq!(stores.world.fetches(), [LIST]);
    for n in 0..29 {
        assert_eq!(Call::tool("search").keyed(&format!("wmg_{n}")).code(&gate), "api_key_invalid");
        assert_ne!(by(4, "search").code(&gate), "forwarded");
        stores.world.wait(1);
    }
    assert_eq!(stores.world.fetches(), [LIST]);
    stores.world.take_down(LIST);
    stores.world.wait(5);
    assert_eq!(Call::tool("search").keyed("wmg_x").code(&gate), "api_key_invalid");
    assert_eq!(by(1, "search").code(&gate), "forwarded");
}
