//! Finds the session in a request.

use crate::policy::{Carrier, SiteSession};
use crate::routing::overrides::is_header;
use crate::text::decode_fully;
use crate::{Policy, Request};

/// The header lines that the origin is asked about.
pub(super) type SentSession<'r> = Vec<(&'r str, std::borrow::Cow<'r, str>)>;

/// Whether the request has a cookie or a header that could be a session.
pub(crate) fn carries_a_session(policy: &Policy, request: &Request<'_>) -> bool {
    policy.sessions.iter().any(|session| is_sent(&session.carrier, request))
}

/// An origin could take `sid=a; SID=b` for either session, and may keep a signature in `sid.sig`.
/// So it is shown everything that it could read as this session, and its own reading decides.
pub(super) fn sent_session<'r>(
    session: &SiteSession,
    request: &Request<'r>,
) -> Option<SentSession<'r>> {
    if !is_sent(&session.carrier, request) {
        return None;
    }
    Some(match &session.carrier {
        Carrier::Header(name) => {
            let lines = request.headers.iter().filter(|(sent, _)| is_header(sent, name));
            lines.map(|(name, value)| (name, value.into())).collect()
        }
        Carrier::Cookie(name) => {
            let name = letters_of(name);
            // To some parsers, a quote hides the cookies that follow it.
            let matters =
                |cookie: &&str| cookie.contains('"') || letters_of(cookie).contains(&name);
            let kept: Vec<_> = cookies(request).filter(matters).collect();
            // The origin may stand behind HTTP Basic, or prefer this header to its cookie.
            let login = request.headers.get("authorization").map(|it| ("Authorization", it));
            [("Cookie", kept.join(";").trim().to_owned().into())].into_iter().chain(login).collect()
        }
    })
}

fn is_sent(carrier: &Carrier, request: &Request<'_>) -> bool {
    match carrier {
        Carrier::Header(name) => request.headers.get(name).is_some_and(|it| !it.trim().is_empty()),
        Carrier::Cookie(name) => cookies(request).any(|cookie| {
            let (sent, value) = cookie.trim().split_once('=').unwrap_or_default();
            // A long session is split into `sid.0`, `sid.1` and so on.
            let is_part = |rest: &str| matches!(rest, "" | ".0");
            sent.strip_prefix(name.as_str()).is_some_and(is_part) && !value.is_empty()
        }),
    }
}

fn cookies<'r>(request: &Request<'r>) -> impl Iterator<Item = &'r str> {
    let lines = request.headers.iter().filter(|(name, _)| name.eq_ignore_ascii_case("cookie"));
    lines.flat_map(|(_, line)| line.split(';'))
}

/// PHP reads `connect.sid` and `connect%5Fsid` as one name, and ASP.NET ignores letter case.
fn letters_of(text: &str) -> String {
    let mut letters = decode_fully(text).to_ascii_lowercase();
    letters.retain(|c| c.is_ascii_alphanumeric());
    letters
}

/// Whether a page of another site made the browser send this. Only a browser knows which hosts are
/// one site, so without its word nothing but the same host will do.
pub(super) fn is_from_another_site(request: &Request<'_>) -> bool {
    if let Some(site) = request.headers.get("sec-fetch-site") {
        return !matches!(&*site, "same-origin" | "same-site" | "none");
    }
    request.headers.get("origin").is_some_and(|origin| {
        crate::http::Target::split(&origin).map_or(true, |it| it.host() != request.target.host())
    })
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::*;

    /// The value of `sid` for a parser that splits at `separators` and takes the first or the last.
    fn read(line: &str, separators: &[char], is_last: bool) -> Option<String> {
        let pairs = line.split(separators).filter_map(|pair| pair.split_once('='));
        let mut values =
            pairs.filter(|(name, _)| decode_fully(name.trim()).eq_ignore_ascii_case("sid"));
        let (_, value) = if is_last { values.next_back() } else { values.next() }?;
        Some(value.trim().to_owned())
    }

    proptest! {
        #![proptest_config(ProptestConfig { cases: 2000, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() })]

        #[test]
        fn every_parser_finds_the_same_session_in_what_the_origin_is_asked(
            line in r#"((sid|SID|%73id|x|sid\.sig) ?=[ab"]{0,2}(;|; |, | )){1,6}"#,
        ) {
            let policy = Policy::parse(
                r#"{ "directory": [{ "agentId": "a", "session": { "cookie": "sid", "path": "/me", "user": "/id" } }] }"#,
            ).unwrap();
            let headers = [("cookie", line.as_str())].into_iter().collect();
            let request = Request::new("GET", "https://shop.example/", headers, b"").unwrap();
            if let Some(sent) = sent_session(&policy.sessions[0], &request) {
                for separators in [&[';'][..], &[';', ','], &[';', ' ']] {
                    for is_last in [false, true] {
                        prop_assert_eq!(read(&sent[0].1, separators, is_last), read(&line, separators, is_last));
                    }
                }
            }
        }
    }
}
