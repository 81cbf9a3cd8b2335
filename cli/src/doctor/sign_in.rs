//! Follows the way that an OAuth client takes from a gate's refusal to an issuer's sign-in.

use reqwest::header::WWW_AUTHENTICATE;
use reqwest::{Response, Url};
use serde_json::Value;
use webmcp_gate::text::{decode_text, quote};

use super::finding::Finding;
use super::probe;
use crate::http::{self, Outgoing};

const METADATA_PATH: &str = "/.well-known/oauth-protected-resource";

enum Missing {
    NoAnswer,
    NoDocument,
}

/// Finds nothing at a gate that offers no sign-in.
pub async fn check(gate: &Url) -> Vec<(&'static str, Finding)> {
    let Ok(reply) = probe::send(probe::request(gate), None).await else { return Vec::new() };
    let named = metadata_url(&reply);
    let paths = match &named {
        Some(url) => vec![url.path().to_owned()],
        None if http::gate_reason(&reply).is_some() => return Vec::new(),
        // Where unsigned callers get in, the challenge comes only with a tool that needs it.
        None => vec![
            format!("{METADATA_PATH}{}", gate.path().trim_end_matches('/')),
            METADATA_PATH.to_owned(),
        ],
    };
    // A wrong `resource` leads to some other host, so the gate itself is asked.
    let urls = paths.iter().filter_map(|path| gate.join(path).ok());
    let Ok(metadata) = first_document(urls, "resource").await else {
        let missing = named.map(|url| {
            format!("The challenge names {url}, and the gate has no metadata at that path.")
        });
        return Vec::from_iter(missing.map(|why| ("resource", Finding::failed(why))));
    };
    let resource = metadata["resource"].as_str().unwrap_or_default();
    let mut findings = vec![("resource", judge_resource(gate, resource))];
    let issuers = metadata["authorization_servers"].as_array().into_iter().flatten();
    for (place, issuer) in issuers.filter_map(Value::as_str).enumerate() {
        findings.push(("issuer", check_issuer(issuer, place == 0).await));
    }
    findings
}

/// `resource_metadata` in the reply's challenge (RFC 9728 section 5.1).
fn metadata_url(reply: &Response) -> Option<Url> {
    reply.headers().get_all(WWW_AUTHENTICATE).iter().find_map(|challenge| {
        let (_, rest) = challenge.to_str().ok()?.split_once("resource_metadata=")?;
        http::parse_url(rest.trim_start_matches('"').split(['"', ',', ' ']).next()?).ok()
    })
}

/// RFC 9728 section 3.3 wants the URL that the client was given. The MCP SDKs take a parent too.
fn judge_resource(gate: &Url, resource: &str) -> Finding {
    let wanted = format!("{}{}", gate.origin().ascii_serialization(), gate.path());
    let here = Url::parse(resource).ok().filter(|url| url.origin() == gate.origin());
    let is_parent = |path: &str| {
        gate.path().starts_with(&format!("{}/", path.trim_end_matches('/')))
            || gate.path().trim_end_matches('/') == path
    };
    let (resource, advice) =
        (quote(resource), format!("Add {} to oauth.resource.", quote(&wanted)));
    match here.as_ref().map(Url::path) {
        Some(path) if path == gate.path() => {
            Finding::ok("Clients are told to ask for tokens for this URL.")
        }
        Some(path) if is_parent(path) => Finding::warning(format!(
            "The gate calls itself {resource}, and a strict client wants the very URL that it was given. {advice}"
        )),
        _ => Finding::failed(format!(
            "The gate calls itself {resource}, so a client that is given this URL will not sign in. {advice}"
        )),
    }
}

/// Clients sign in at the first issuer. Another may only vouch for tokens, and have no metadata.
async fn check_issuer(issuer: &str, is_first: bool) -> Finding {
    let shown = quote(issuer);
    let fail = |why: String| if is_first { Finding::failed(why) } else { Finding::warning(why) };
    let metadata = match first_document(issuer_metadata_urls(issuer), "issuer").await {
        Ok(metadata) => metadata,
        Err(Missing::NoAnswer) => {
            return fail(format!(
                "{shown} could not be reached. It is down, or its host is misspelt in oauth.issuers."
            ));
        }
        Err(Missing::NoDocument) => {
            return fail(format!(
                "{shown} gave no OAuth or OpenID metadata, so no client can find its sign-in. Check oauth.issuers against the iss of a real token."
            ));
        }
    };
    let own_name = metadata["issuer"].as_str().unwrap_or_default();
    if own_name != issuer {
        Finding::failed(format!(
            "{shown} calls itself {}, so its tokens are refused. In oauth.issuers, write the iss of a real token, to the letter.",
            quote(own_name)
        ))
    } else if is_first && !metadata["authorization_endpoint"].is_string() {
        Finding::warning(format!(
            "{shown} has no authorization_endpoint, so no person can sign in there."
        ))
    } else {
        Finding::ok(format!("{shown} has metadata under that very name."))
    }
}

/// RFC 8414's place, then OpenID Connect's two.
fn issuer_metadata_urls(issuer: &str) -> Vec<Url> {
    let Ok(url) = http::parse_url(issuer) else { return Vec::new() };
    let (origin, path) = (url.origin().ascii_serialization(), url.path().trim_end_matches('/'));
    let mut places = vec![
        format!("{origin}/.well-known/oauth-authorization-server{path}"),
        format!("{origin}{path}/.well-known/openid-configuration"),
        format!("{origin}/.well-known/openid-configuration{path}"),
    ];
    places.dedup();
    places.iter().filter_map(|place| Url::parse(place).ok()).collect()
}

/// The first of these that is a JSON object with a text under `member`.
async fn first_document(
    urls: impl IntoIterator<Item = Url>,
    member: &str,
) -> Result<Value, Missing> {
    let (client, mut missing) = (http::client().or(Err(Missing::NoAnswer))?, Missing::NoAnswer);
    for url in urls {
        let sent = Outgoing::get(url, "application/json").follow(&client, None);
        let Ok(Ok(mut reply)) = tokio::time::timeout(probe::TIMEOUT, sent).await else { continue };
        let body = probe::body(&mut reply).await;
        let document: Value =
            serde_json::from_str(&decode_text(&body).unwrap_or_default()).unwrap_or_default();
        if reply.status().is_success() && document[member].is_string() {
            return Ok(document);
        }
        missing = Missing::NoDocument;
    }
    Err(missing)
}
