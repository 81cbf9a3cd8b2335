//! What a noisy caller can take from the others in the counts and the refusals, and what a report costs.

use sha2::{Digest, Sha256};

use super::*;

const AGENTS: [&str; 2] = ["noisy", "quiet"];

/// Each agent's API key is its name. Everyone may call `search*`, and nothing else.
fn shop(ledger: &Ledger) -> Authenticator {
    let entry = |id| json!({ "agentId": id, "apiKeys": [api_key_hash(id)] });
    let rules = json!({ "allowTools": "search*" });
    ledger.isolate_with(
        json!({ "directory": AGENTS.map(entry), "anonymous": rules, "defaultPolicy": rules }),
    )
}

fn api_key_hash(key: &str) -> String {
    Sha256::digest(key).iter().fold("sha256:".to_owned(), |hash, byte| format!("{hash}{byte:02x}"))
}

fn batch(gate: &Authenticator, header: (&str, &str), tools: impl IntoIterator<Item = String>) {
    let message = |(id, name)| json!({ "jsonrpc": "2.0", "id": id, "method": "tools/call", "params": { "name": name } });
    let body = Value::from_iter(tools.into_iter().enumerate().map(message)).to_string();
    let request = Request::new("POST", URL, [header].into_iter().collect(), body.as_bytes());
    gate.finish(&run(gate.authenticate(&request.unwrap())).audit, 200);
}

fn traffic(ledger: &Ledger, pointer: &str) -> Vec<Value> {
    ledger.order("status", "")["traffic"].pointer(pointer).unwrap().as_array().unwrap().clone()
}

#[test]
fn a_strangers_batches_of_long_names_leave_other_agents_their_tools() {
    for (prefix, filler) in
        [("", "x"), ("", "\u{1b}"), ("", "\""), ("search", "x"), ("search", "é")]
    {
        let ledger = Ledger::default();
        let gate = shop(&ledger);
        let name = |n| format!("{prefix}{n}{}", filler.repeat(115 / filler.len()));
        batch(&gate, ("cf-connecting-ip", "192.0.2.1"), (0..100).map(name));
        batch(&gate, ("x-api-key", "noisy"), (0..100).map(name));
        upkeep(&gate);
        batch(&gate, ("x-api-key", "quiet"), (0..100).map(|n| format!("search_{n}")));
        batch(&gate, ("x-api-key", "quiet"), ["checkout".to_owned()]);
        upkeep(&gate);

        let mut counts = traffic(&ledger, "/periods/0/counts");
        counts.retain(|count| count[0] == "quiet");
        assert_eq!(counts.len(), 101, "{prefix}{filler}");
        assert!(counts.iter().all(|count| count[1] != "*" && count[4] == 1));
    }
}

#[test]
fn a_noisy_caller_pushes_out_only_its_own_refusals() {
    let [noisy, quiet] = AGENTS.map(|key| ("x-api-key", key));
    let [here, there] = ["192.0.2.1", "192.0.2.2"].map(|address| ("cf-connecting-ip", address));
    for (noisy, quiet) in [(noisy, quiet), (noisy, there), (here, quiet), (here, there)] {
        // All in one isolate's batch, in large reports, and in small ones.
        for calls_a_report in [700, 100, 7] {
            let ledger = Ledger::default();
            let gate = shop(&ledger);
            (0..3).for_each(|_| batch(&gate, quiet, ["checkout".to_owned()]));
            for n in 1..=700 {
                batch(&gate, noisy, [format!("tool-{n}")]);
                if n % calls_a_report == 0 {
                    upkeep(&gate);
                }
            }
            let refusals = traffic(&ledger, "/refusals");
            let tools = [0, 1, 2, 3, 299].map(|at| refusals[at]["tool"].as_str().unwrap());
            assert_eq!(tools, ["checkout", "checkout", "checkout", "tool-404", "tool-700"]);
        }
    }
}

#[test]
fn strangers_with_ever_new_names_are_one_noisy_caller() {
    let ledger = Ledger::default();
    let gate = shop(&ledger);
    batch(&gate, ("x-api-key", "quiet"), ["checkout".to_owned()]);
    call(&gate, "refund");
    (0..700).for_each(|n| knock(&gate, &format!("host-{n}")));
    upkeep(&gate);
    let refusals = traffic(&ledger, "/refusals");
    assert_eq!([&refusals[0]["tool"], &refusals[1]["tool"]], ["checkout", "refund"]);
}

#[test]
fn a_busy_gates_report_writes_about_one_short_row_and_is_shown_at_once() {
    const REPORTS: usize = 200;
    let ledger = Ledger::default();
    let gate = shop(&ledger);
    batch(&gate, ("x-api-key", "noisy"), (0..100).map(|n| format!("search_{n}")));
    (0..300).for_each(|n| knock(&gate, &format!("host-{n}")));
    upkeep(&gate);
    let all_lists = ledger.0.bytes_written.take();
    assert_eq!(ledger.0.written.take(), 4);

    for n in 1..=REPORTS {
        call(&gate, "search");
        call(&gate, &format!("tool-{n}"));
        knock(&gate, "regular");
        upkeep(&gate);
        if n % 19 == 0 {
            let calls = 400 + 3 * n as u64;
            assert_eq!([ledger.calls("minutes=60"), ledger.calls("minutes=10080")], [calls; 2]);
            assert_eq!(traffic(&ledger, "/refusals")[298]["tool"], format!("tool-{n}"));
            assert_eq!(traffic(&ledger, "/signers")[99]["requests"], n);
            ledger.wait(6);
        }
    }
    let (rows, bytes) = (ledger.0.written.get(), ledger.0.bytes_written.get());
    println!(
        "{REPORTS} reports: {rows} rows, {bytes} bytes. All the lists once: {all_lists} bytes"
    );
    assert!(rows < REPORTS * 13 / 10 && bytes < REPORTS * all_lists / 5);
}
