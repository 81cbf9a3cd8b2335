//! Seeded properties of the parsers.

#[path = "../common/parsers.rs"]
mod checks;
#[path = "../common/tokens.rs"]
mod tokens;

use crate::common::seeded;
use proptest::prelude::*;
use proptest::sample::{Index, select};
use serde_json::{Map, json};
use webmcp_gate::mcp::EventReader;

/// The seed with a few spans cut out or replaced, so that most inputs get past the first check.
fn mutations(seed: &'static [u8]) -> impl Strategy<Value = Vec<u8>> {
    let syntax = select(b"\"\\:;,=()[]{}%/*.-+?@ \r\n\t\x0009aZ\xc5\xbf\xef".to_vec());
    let edit = (
        any::<Index>(),
        0..4_usize,
        prop::collection::vec(prop_oneof![4 => syntax, 1 => any::<u8>()], 0..4),
    );
    prop::collection::vec(edit, 0..4).prop_map(move |edits| {
        let mut bytes = seed.to_vec();
        for (at, cut, insert) in edits {
            let start = at.index(bytes.len());
            bytes.splice(start..bytes.len().min(start + cut), insert);
        }
        bytes
    })
}

macro_rules! never_panics {
    ($($parser:ident $seed:literal,)+) => {
        proptest! {
            #![proptest_config(seeded(1000))]
            $(#[test]
            fn $parser(data in prop_oneof![9 => mutations(include_bytes!($seed)), 1 => any::<Vec<u8>>()]) {
                checks::$parser(&data);
            })+
        }
    };
}

never_panics! {
    signature_headers "../../fuzz/seeds/signature_headers",
    signature_agent "../../fuzz/seeds/signature_agent",
    key_sets "../../fuzz/seeds/key_sets",
    json_rpc "../../fuzz/seeds/json_rpc",
    event_streams "../../fuzz/seeds/event_streams",
    policy "../fixtures/every-field.json",
}

const TOKEN_SEED: &[u8] = include_bytes!("../../fuzz/seeds/tokens");

#[test]
fn the_token_seed_is_admitted_as_a_jwt_and_by_introspection() {
    assert_eq!(tokens::check(TOKEN_SEED), [true, true]);
}

/// The token seed with a few header parameters and claims set to other values, or left out.
fn edited_tokens() -> impl Strategy<Value = Vec<u8>> {
    let names = "alg typ kid crit active iss aud sub client_id azp scope scp iat nbf exp cnf";
    let values = json!([
        null,
        true,
        false,
        0,
        -1,
        1_800_000_000,
        1_800_000_000.5,
        1_800_000_031,
        1e300,
        u64::MAX,
        "",
        "1800000060",
        "none",
        "HS256",
        "ES256",
        "Ed25519",
        "buy",
        "read\tbuy",
        "buyer",
        "é\r\n,",
        "https://login.example/",
        "https://gate.example/mcp",
        "https://gate.example/mcp/",
        [],
        ["buy"],
        ["read buy"],
        [["https://gate.example/mcp"]],
        {},
    ]);
    let value = prop::option::weighted(0.8, select(values.as_array().unwrap().clone()));
    let edit = (select(names.split(' ').collect::<Vec<_>>()), value);
    prop::collection::vec(edit, 1..3).prop_map(|edits| {
        let lines: Vec<_> = str::from_utf8(TOKEN_SEED).unwrap().lines().collect();
        let mut parts = [1, 2].map(|at| serde_json::from_str::<Map<_, _>>(lines[at]).unwrap());
        for (name, value) in edits {
            let part = &mut parts[usize::from(!["alg", "typ", "kid", "crit"].contains(&name))];
            part.remove(name);
            part.extend(value.map(|value| (name.to_owned(), value)));
        }
        format!("{}\n{}\n{}", lines[0], json!(parts[0]), json!(parts[1])).into_bytes()
    })
}

proptest! {
    #![proptest_config(seeded(2000))]

    #[test]
    fn a_token_is_admitted_only_for_what_its_issuer_says(data in prop_oneof![mutations(TOKEN_SEED), edited_tokens()]) {
        tokens::check(&data);
    }
}

/// A stream of list replies and other events, in every spelling that the format allows, and how
/// many times it lists `search`.
fn streams() -> impl Strategy<Value = (Vec<u8>, usize)> {
    let tool = select(vec![
        r#"{"name":"search"}"#,
        r#"{"name":"checkout"}"#,
        r#"{"title":"é","name":"chec\u006bout"}"#,
    ]);
    let list = (
        prop::collection::vec(tool, 0..4),
        select(vec!["", "\ndata:", "\n: a comment\ndata: "]),
        any::<bool>(),
    )
        .prop_map(|(tools, gap, batch)| {
            let message = format!(
                r#"{{"jsonrpc":"2.0",{gap}"id":1,"result":{{"tools":[{}]}}}}"#,
                tools.join(&format!(",{gap}"))
            );
            if batch {
                format!("id: 7\ndata:[{message}]\n\n")
            } else {
                format!("data: {message}\nevent: message\n\n")
            }
        });
    let other = select(vec![
        ": ping\n",
        "\n",
        "retry: 5\n\n",
        "data:\n\n",
        "data: not JSON\n\n",
        "data: {\"method\":\"m\"}\n\n",
    ])
    .prop_map(str::to_owned);
    let events =
        prop::collection::vec((prop_oneof![list, other], select(vec!["\n", "\r\n", "\r"])), 0..6);
    (select(vec!["", "\u{feff}"]), events, any::<bool>()).prop_map(|(mark, events, cut_short)| {
        let text: String = events
            .iter()
            .map(|(event, line_end)| format!(":\n{event}").replace('\n', line_end))
            .collect();
        let text = if cut_short { text.trim_end() } else { &text };
        (format!("{mark}{text}").into_bytes(), text.matches("search").count())
    })
}

proptest! {
    #![proptest_config(seeded(1000))]

    #[test]
    fn the_event_filter_gives_the_same_output_however_the_bytes_are_split((stream, _) in streams(), cuts: Vec<Index>) {
        let mut cuts: Vec<_> = cuts.iter().map(|cut| cut.index(stream.len() + 1)).chain([0, stream.len()]).collect();
        cuts.sort_unstable();
        let chunks = cuts.windows(2).map(|pair| &stream[pair[0]..pair[1]]);
        prop_assert_eq!(checks::filter_events(chunks), checks::filter_events([&stream[..]]));
    }

    #[test]
    fn a_hidden_tool_never_appears_and_every_other_does((stream, shown) in streams()) {
        let out = String::from_utf8(checks::filter_events([&stream[..]])).unwrap();
        prop_assert!(!out.contains("chec"), "{out}");
        prop_assert_eq!(out.matches("search").count(), shown);
    }
}

#[test]
fn line_ends_and_the_size_of_pieces_change_no_event() {
    let stream = ": hello\n\nevent: endpoint\ndata:/é\n\ndata: a\nid: 1\ndata:  b\n\ndata: c";
    for line_end in ["\n", "\r\n", "\r"] {
        let stream = stream.replace('\n', line_end);
        for size in 1..=stream.len() {
            let (mut reader, mut events) = (EventReader::default(), vec![]);
            for mut piece in format!("\u{feff}{stream}").as_bytes().chunks(size) {
                events.extend(std::iter::from_fn(|| reader.read(&mut piece)));
            }
            let read = events.iter().filter(|event| !event.data().is_empty());
            let read: Vec<_> = read.map(|it| (it.is_endpoint(), it.data().into_owned())).collect();
            assert_eq!(read, [(true, "/é".into()), (false, "a\n b".into())]);
            events.push(reader.finish());
            let bytes: Vec<_> = events.iter().flat_map(|event| event.bytes().to_vec()).collect();
            assert_eq!(bytes, stream.as_bytes());
        }
    }
}
