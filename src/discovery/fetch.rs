//! One guarded fetch: a deadline, status 200 only, and how long the answer may be kept.

use super::{CacheSettings, KeyUrl};
use crate::http::Response;
use crate::platform::{Fetch, FetchError, Outbound, Platform};
use crate::text::quote;
use crate::{Reason, Refusal};

/// The 200 response, or the 304 if the fetch named an entity tag.
pub(super) async fn fetch(
    platform: &Platform,
    url: &KeyUrl,
    request: Fetch<'_>,
    timeout_ms: u64,
) -> Result<Response, Refusal> {
    let (max_bytes, conditional) = (request.max_bytes, request.etag.is_some());
    let validator = request.etag.map(|etag| ("If-None-Match", etag));
    let headers = [("Accept", request.accept)].into_iter().chain(validator).collect();
    let outbound = Outbound { url: request.url, headers, body: None, max_bytes };
    let response = platform.within(timeout_ms, platform.http.send(outbound)).await;
    let late = || fetch_failed(url, &format!("it did not answer within {timeout_ms} ms"));
    let response = response.ok_or_else(late)?.map_err(|error| no_response(url, &error))?;
    let why = match (response.status, response.header("location")) {
        (200, _) if response.body.len() > max_bytes => FetchError::TooLarge(max_bytes).to_string(),
        (200, _) => return Ok(response),
        (304, _) if conditional => return Ok(response),
        (300..400, Some(target)) => format!(
            "it redirects to {}, and redirects are not followed; name the final URL",
            quote(&target)
        ),
        (status, _) => format!("it answered with status {status}, not 200"),
    };
    Err(fetch_failed(url, &why))
}

pub(crate) fn no_response(url: &KeyUrl, error: &FetchError) -> Refusal {
    match error {
        FetchError::NoRoom => Reason::Overloaded
            .because(format!("{} could not be read, as {error}. Retry shortly.", url.identity()))
            .with_retry_after(1),
        _ => fetch_failed(url, &error.to_string()),
    }
}

/// The response's lifetime by RFC 9111, held between the floor and the ceiling. `None` if it
/// does not state one.
pub(super) fn lifetime_seconds(response: &Response, settings: &CacheSettings) -> Option<u64> {
    let directives = response.header("cache-control")?.to_ascii_lowercase();
    let directives = || directives.split(',').map(str::trim);
    let seconds = |name| {
        directives().find_map(|d| d.strip_prefix(name)?.trim_matches('"').parse::<u64>().ok())
    };
    let uncacheable = directives().any(|directive| matches!(directive, "no-store" | "no-cache"));
    let stated =
        if uncacheable { 0 } else { seconds("s-maxage=").or_else(|| seconds("max-age="))? };
    let age = response.header("age").and_then(|age| age.parse().ok()).unwrap_or(0);
    Some(stated.saturating_sub(age).max(settings.min_seconds).min(settings.max_seconds))
}

pub(crate) fn fetch_failed(url: &KeyUrl, why: &str) -> Refusal {
    Reason::DirectoryFetchFailed.because(format!("{} could not be used: {why}.", url.identity()))
}
