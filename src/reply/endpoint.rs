//! Turns the `endpoint` of an HTTP+SSE stream into one that leads through the gate, for this caller.

use std::net::IpAddr;
use std::rc::Rc;

use super::sessions::SessionBinder;
use crate::Refusal;
use crate::http::Target;
use crate::routing::{Origin, Redirect};

/// The last labels of names that no public DNS has.
const PRIVATE_DOMAINS: [&str; 9] =
    ["localhost", "local", "localdomain", "internal", "lan", "home", "arpa", "svc", "docker"];

pub(crate) struct Endpoints {
    pub origin: Option<Rc<Origin>>,
    /// The URL at which the client opened the stream.
    pub asked: String,
    pub session: Option<SessionBinder>,
}

impl Endpoints {
    pub fn public_url(&self, sent: &str) -> Result<String, Refusal> {
        let Ok(asked) = Target::split(&self.asked) else { return Ok(sent.to_owned()) };
        let url = self.moved(sent.trim(), &asked);
        let Some(session) = &self.session else { return Ok(url) };
        let url = url.split('#').next().unwrap_or_default();
        let (start, query) = url.split_at(url.find('?').unwrap_or(url.len()));
        let is_pinned = self.origin.as_ref().is_some_and(|origin| origin.is_pinned());
        let query =
            session.bind_endpoint(&resolved_path(start, &asked), query, &asked, is_pinned)?;
        Ok([start, &query].concat())
    }

    fn moved(&self, sent: &str, asked: &Target<'_>) -> String {
        let absolute = with_scheme(sent);
        let own = Target::split(&absolute).ok().filter(|url| self.is_own_host(url.host(), asked));
        let url = own.map_or_else(
            || sent.to_owned(),
            |own| Target { path: own.path, query: own.query, ..asked.clone() }.to_url(),
        );
        match self.origin.as_ref().map(|origin| origin.redirect(&url, asked)) {
            Some(Redirect::To(public) | Redirect::ToHttps(public)) => public,
            _ => url,
        }
    }

    /// Many servers name the address that they listen on, which only the gate can reach.
    fn is_own_host(&self, host: &str, asked: &Target<'_>) -> bool {
        host == asked.host()
            || self.origin.as_ref().is_some_and(|origin| origin.host() == host)
            || is_private(host)
    }
}

fn with_scheme(url: &str) -> String {
    [if url.starts_with("//") { "http:" } else { "" }, url].concat()
}

fn is_private(host: &str) -> bool {
    let host = host.trim_matches(['[', ']', '.']);
    match host.parse().map(|address: IpAddr| address.to_canonical()) {
        Ok(address) if address.is_loopback() || address.is_unspecified() => true,
        Ok(IpAddr::V4(address)) => {
            let is_shared = matches!(address.octets(), [100, 64..128, ..]);
            address.is_private() || address.is_link_local() || is_shared
        }
        Ok(IpAddr::V6(address)) => address.is_unique_local() || address.is_unicast_link_local(),
        Err(_) => host.rsplit_once('.').is_none_or(|(_, last)| PRIVATE_DOMAINS.contains(&last)),
    }
}

/// The path that a client asks for when it follows `reference`, which has no query.
fn resolved_path(reference: &str, asked: &Target<'_>) -> String {
    let path = match Target::split(&with_scheme(reference)) {
        Ok(url) => url.path.to_owned(),
        Err(_) if reference.is_empty() => asked.path.to_owned(),
        Err(_) if reference.starts_with('/') => reference.to_owned(),
        Err(_) => [asked.path.trim_end_matches(|c| c != '/'), reference].concat(),
    };
    let mut segments = Vec::new();
    for segment in path.split('/').skip(1) {
        match segment {
            "." => {}
            ".." => drop(segments.pop()),
            _ => segments.push(segment),
        }
    }
    ["/", &segments.join("/")].concat()
}
