//! How far this machine's clock is from the gate's.

use std::time::UNIX_EPOCH;

use reqwest::header::{DATE, HeaderName};
use reqwest::{Response, Url};
use webmcp_gate::http::Headers;
use webmcp_gate::{Request, Signer};

use super::finding::Finding;
use super::probe;
use crate::input;

/// The default of `clockSkewSeconds`.
const TOLERATED_SECONDS: u64 = 30;
const NOTICEABLE_SECONDS: u64 = 5;

/// The seconds by which this clock is ahead. A gate states its time when it refuses an expired
/// signature. Where it refuses for another reason first, the reply's `Date` serves.
pub async fn skew(url: &Url, stranger: &Signer) -> Option<i64> {
    const LONG_AGO: u64 = 1_000_000_000;
    let mut request = probe::request(url);
    let unsigned = Request::new("POST", url.as_str(), Headers::default(), &request.body).ok()?;
    for (name, value) in stranger.sign(&unsigned, LONG_AGO).ok()? {
        request.headers.insert(name.parse::<HeaderName>().ok()?, value.parse().ok()?);
    }
    let mut reply = probe::send(request, None).await.ok()?;
    let now = input::now();
    let body = probe::body(&mut reply).await;
    now.checked_signed_diff(stated_time(&body).or_else(|| date(&reply))?)
}

fn stated_time(refusal: &[u8]) -> Option<u64> {
    let (_, rest) = str::from_utf8(refusal).ok()?.split_once("the time is ")?;
    rest.split(|c: char| !c.is_ascii_digit()).next()?.parse().ok()
}

fn date(reply: &Response) -> Option<u64> {
    let date = httpdate::parse_http_date(reply.headers().get(DATE)?.to_str().ok()?).ok()?;
    Some(date.duration_since(UNIX_EPOCH).ok()?.as_secs())
}

pub fn judge(skew: Option<i64>) -> Finding {
    let Some(skew) = skew else { return Finding::skipped("The gate did not state its time.") };
    let (seconds, side) = (skew.unsigned_abs(), if skew < 0 { "behind" } else { "ahead of" });
    let text = format!("This machine's clock is {seconds} s {side} the gate's.");
    if seconds > TOLERATED_SECONDS {
        Finding::failed(format!("{text} Set it by network time."))
    } else if seconds > NOTICEABLE_SECONDS {
        Finding::warning(format!("{text} A gate tolerates {TOLERATED_SECONDS} s by default."))
    } else {
        Finding::ok(text)
    }
}
