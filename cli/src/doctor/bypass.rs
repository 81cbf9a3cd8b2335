//! The ways around a gate: other spellings of its path, and the origin's own address.

use reqwest::Url;
use reqwest::header::{HeaderMap, HeaderName, HeaderValue};
use webmcp_gate::Signer;

use super::finding::{Finding, tools};
use super::probe::{self, Answer};
use crate::http::Refused;

/// `intruder` signs the requests, where unsigned ones are let in.
pub async fn check_paths(gate: &Url, intruder: Option<&Signer>) -> Finding {
    let urls = other_spellings(gate);
    let (mut open, mut unclear) = (Vec::new(), Vec::new());
    for url in &urls {
        let shown =
            format!("{}{}", url.path(), if url.query() == gate.query() { "" } else { "?a=1" });
        match probe::intrude(url, intruder).await {
            Answer::Tools(_) => open.push(shown),
            Answer::Other(Refused { status: status @ (401 | 403 | 429 | 500..), .. }) => {
                unclear.push(format!("{shown} ({status})"));
            }
            Answer::Silence(_) => unclear.push(format!("{shown} (no answer)")),
            Answer::Gate(_) | Answer::Other(_) | Answer::NotMcp => {}
        }
    }
    if !open.is_empty() {
        Finding::failed(format!(
            "A stranger can list the tools at {}. Put the gate on the whole host, with a route that ends in /*, and keep these out of publicPaths.",
            open.join(" ")
        ))
    } else if !unclear.is_empty() {
        Finding::warning(format!(
            "No tools were listed, but it was not the gate that refused {}. Check that these lead to no MCP server.",
            unclear.join(", ")
        ))
    } else {
        Finding::ok(format!("None of {} other spellings of the path skips the gate.", urls.len()))
    }
}

pub async fn check_origin(gate: &Url, origin: Option<&Url>) -> Finding {
    let Some(mut url) = origin.cloned() else {
        return Finding::skipped(
            "Pass --origin URL to check that the origin answers only the gate.",
        );
    };
    let mut answer = probe::intrude(&url, None).await;
    // An origin with no path gets the gate's.
    if url.path() == "/" && !matches!(answer, Answer::Tools(_) | Answer::Silence(_)) {
        url.set_path(gate.path());
        answer = probe::intrude(&url, None).await;
    }
    let advice = "Bind it as a service, or have it verify the gate's signature.";
    match answer {
        Answer::Tools(count) => Finding::failed(format!(
            "The origin shows {} to anyone who asks it directly, so the gate can be skipped. {advice}",
            tools(count)
        )),
        Answer::Other(Refused { status: status @ (401 | 403), .. }) => {
            let claim =
                (HeaderName::from_static("gate-agent-id"), HeaderValue::from_static("doctor"));
            match probe::ask(&url, HeaderMap::from_iter([claim]), None).await {
                Answer::Tools(_) => Finding::failed(format!(
                    "The origin believes a Gate-Agent-Id header that anyone can send. {advice}"
                )),
                _ => Finding::ok(format!("The origin refuses a direct request with {status}.")),
            }
        }
        Answer::Gate(_) => Finding::ok("The origin's URL leads through the gate."),
        Answer::Silence(why) => Finding::warning(format!(
            "The origin gave no answer from here, which is good unless the URL is mistyped: {why}"
        )),
        Answer::Other(_) | Answer::NotMcp => Finding::warning(format!(
            "No MCP server answered at {}, nor refused. Check the path in --origin.",
            url.path()
        )),
    }
}

/// URLs that some router takes for `url`, or at which an MCP server often answers as well.
fn other_spellings(url: &Url) -> Vec<Url> {
    let path = url.path().trim_end_matches('/');
    let mut paths = vec!["/".to_owned(), "/mcp".to_owned(), "/sse".to_owned()];
    paths.extend([path.to_owned(), path.to_uppercase(), format!("/{path}")]);
    paths.extend(
        ["/", "//", "%2f", "%20", ".json", ";a", "/a"]
            .map(|end| format!("/{}{end}", path.trim_start_matches('/'))),
    );
    if let Some((start, last)) = path.rsplit_once('/')
        && let Some(first) = last.chars().next().filter(char::is_ascii_alphabetic)
    {
        let rest = &last[1..];
        paths.push(format!("{start}/{}{rest}", first.to_ascii_uppercase()));
        paths.push(format!("{start}/%{:02x}{rest}", u32::from(first)));
    }
    let with_path = |path: &String| {
        let mut other = url.clone();
        other.set_path(path);
        other
    };
    let mut urls: Vec<_> = paths.iter().map(with_path).collect();
    // A Workers route that does not end in * matches no URL that has a query.
    urls.push_mut(url.clone()).query_pairs_mut().append_pair("a", "1");
    urls.sort();
    urls.dedup();
    urls.retain(|other| other != url);
    urls
}
