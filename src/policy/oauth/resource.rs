//! The URLs in `oauth.resource`, and which of them a request is at.

use crate::Request;
use crate::http::Target;
use crate::jsonc::{Node, Problem};
use crate::mcp::session::is_session_parameter;
use crate::routing::query;
use crate::text::{decode_fully, fold};

/// RFC 9728 section 3.
pub(super) const METADATA_PATH: &str = "/.well-known/oauth-protected-resource";

/// One URL that users give to their clients.
#[derive(Debug)]
pub(crate) struct Resource {
    pub url: String,
    /// The scheme and the authority.
    pub origin: String,
    /// Without its last slash.
    pub path: String,
    /// The ways in which a token's `aud` may name it.
    pub audiences: Vec<String>,
    lenient_path: String,
}

impl Resource {
    pub(super) fn read(node: Node<'_>) -> Result<Self, Problem> {
        let url = node.http_url()?;
        let (origin, path) = split(url);
        let mut audiences = vec![url.to_owned()];
        // Clients differ on whether a bare origin ends in a slash.
        if path.is_empty() {
            audiences.extend([origin.clone(), format!("{origin}/")]);
        }
        let (url, lenient_path) = (url.to_owned(), lenient(path));
        Ok(Self { url, origin, path: path.to_owned(), audiences, lenient_path })
    }

    pub fn metadata_path(&self) -> String {
        [METADATA_PATH, &self.path].concat()
    }

    /// One of `all` that the request could reach, and that a token for `audiences` is not for.
    pub fn beyond_reach<'a>(
        all: &'a [Self],
        request: &Request<'_>,
        audiences: &[String],
    ) -> Option<&'a Self> {
        if all.len() < 2 {
            return None;
        }
        let is_named = |it: &Self| it.audiences.iter().any(|name| audiences.contains(name));
        let (target, path) = (&request.target, lenient(request.target.path));
        // Routers differ on where `..` leads, so it could be anywhere.
        if path.split('/').any(|segment| segment == "..") {
            return all.iter().find(|it| !is_named(it));
        }
        let streams = streams_at(all, target, &path);
        let readings = if streams.is_empty() {
            [
                nearest(all, target, target.path, |it| &it.path),
                nearest(all, target, &path, |it| &it.lenient_path),
            ]
        } else {
            [streams, Vec::new()]
        };
        let is_closed = |at: &Vec<&Self>| !at.is_empty() && !at.iter().any(|it| is_named(it));
        readings.into_iter().find(is_closed)?.first().copied()
    }

    /// The one of `all` that the request is at, or below.
    pub fn of_request<'a>(all: &'a [Self], request: &Request<'_>) -> Option<&'a Self> {
        let (target, path) = (&request.target, lenient(request.target.path));
        let stream = streams_at(all, target, &path).first().copied();
        stream.or_else(|| nearest(all, target, &path, |it| &it.lenient_path).first().copied())
    }

    fn host_fit(&self, target: &Target<'_>) -> HostFit {
        let host = |target: &Target<'_>| target.host().trim_end_matches('.').to_owned();
        match Target::split(&self.origin) {
            Ok(own) if own.authority == target.authority => HostFit::Same,
            Ok(own) if host(&own) == host(target) => HostFit::OtherPort,
            _ => HostFit::Other,
        }
    }
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum HostFit {
    Other,
    OtherPort,
    Same,
}

/// The resources at or above `path` that fit best: by their host, and then by the longest path.
fn nearest<'a>(
    all: &'a [Resource],
    target: &Target<'_>,
    path: &str,
    own_path: fn(&Resource) -> &str,
) -> Vec<&'a Resource> {
    let fit = |resource: &Resource| {
        let rest = path.strip_prefix(own_path(resource))?;
        // Some routers ignore a format suffix, such as `.json`.
        (rest.is_empty() || rest.starts_with(['/', '.']))
            .then(|| (resource.host_fit(target), own_path(resource).len()))
    };
    let best = all.iter().filter_map(fit).max();
    all.iter().filter(|resource| best.is_some() && fit(resource) == best).collect()
}

/// Under HTTP+SSE, a client that was given `/sse` posts to `/messages` beside it, with its session
/// in the query. These are the resources whose messages go to the lenient `path`.
fn streams_at<'a>(all: &'a [Resource], target: &Target<'_>, path: &str) -> Vec<&'a Resource> {
    let has_session = query::parameters(target.query).any(|(name, _)| is_session_parameter(name));
    match path.rsplit_once('/') {
        Some((parent, "message" | "messages")) if has_session => {
            let stream = [parent, "/sse"].concat();
            let mut found = nearest(all, target, &stream, |it| &it.lenient_path);
            found.retain(|it| it.lenient_path == stream);
            found
        }
        _ => Vec::new(),
    }
}

/// A path as the most lenient router splits it, but with `..` left in place. The root is empty.
fn lenient(path: &str) -> String {
    let decoded = decode_fully(path);
    let folded = fold(decoded.split(['?', '#']).next().unwrap_or_default());
    let segments = folded.split(['/', '\\']).map(|it| it.split(';').next().unwrap_or(it).trim());
    segments.filter(|it| !matches!(*it, "" | ".")).flat_map(|it| ["/", it]).collect()
}

/// A URL's origin, and its path without the last slash.
pub(super) fn split(url: &str) -> (String, &str) {
    let Ok(target) = Target::split(url) else { return Default::default() };
    ([target.scheme, "://", &target.authority].concat(), target.path.trim_end_matches('/'))
}
