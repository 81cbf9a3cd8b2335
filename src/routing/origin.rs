//! From the gate's URLs to the origin's, and back.

use super::path::toggle_last_slash;
use super::query;
use crate::http::{Target, UrlError};

/// With a pinned origin every path leads to one URL, so a redirect would come back to where it
/// started. This marks the request that follows a redirect to the URL's other spelling.
const REDIRECT_MARK: &str = "gate-redirected";

/// What is wrong with `MCP_ORIGIN_URL`.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum OriginUrlError {
    /// It is not an HTTP URL.
    #[error("{0}")]
    Url(UrlError),
    /// A query needs a path, since requests otherwise keep their own.
    #[error("it has a query and no path")]
    QueryWithoutPath,
}

/// `MCP_ORIGIN_URL`.
#[derive(Debug)]
pub(crate) struct Origin {
    scheme: &'static str,
    authority: String,
    host: String,
    /// The one path that every request goes to, if the URL has one.
    pinned_path: Option<String>,
    query: String,
}

/// What a URL in the origin's reply means for the client.
#[derive(Debug, PartialEq, Eq)]
pub(crate) enum Redirect {
    /// It leads through the gate as it is, or to some other site.
    Unchanged,
    /// The same place, through the gate.
    To(String),
    /// It leads to this path of a pinned origin, which the gate does not serve.
    OutsidePinnedPath(String),
    /// It leads to the very spelling of a pinned origin's path that was asked for.
    Loop,
    /// As `To`, but the origin only changed http to https, so the same request would get it again.
    ToHttps(String),
}

impl Origin {
    pub fn parse(url: &str) -> Result<Self, OriginUrlError> {
        let target = Target::split(url.trim()).map_err(OriginUrlError::Url)?;
        let pinned_path = (target.path != "/").then(|| target.path.to_owned());
        if pinned_path.is_none() && !target.query.is_empty() {
            return Err(OriginUrlError::QueryWithoutPath);
        }
        Ok(Self {
            scheme: target.scheme,
            host: target.host().to_owned(),
            authority: target.authority.into_owned(),
            pinned_path,
            query: target.query.to_owned(),
        })
    }

    pub fn host(&self) -> &str {
        &self.host
    }

    pub fn authority(&self) -> &str {
        &self.authority
    }

    pub fn is_pinned(&self) -> bool {
        self.pinned_path.is_some()
    }

    /// Where a request for `target` goes. A path starts with `/`, so it cannot reach into the host.
    pub fn url_for(&self, target: &Target<'_>) -> String {
        let url =
            |path: &str, query: &str| [self.scheme, "://", &self.authority, path, query].concat();
        let Some(pinned) = &self.pinned_path else { return url(target.path, target.query) };
        let unmarked = without_mark(target.query);
        let query = if self.query.is_empty() { &unmarked } else { &self.query };
        if unmarked == target.query {
            url(pinned, query)
        } else {
            url(&toggle_last_slash(pinned), query)
        }
    }

    /// Translates `location`, from the reply to a request for `asked`.
    pub fn redirect(&self, location: &str, asked: &Target<'_>) -> Redirect {
        let (location, fragment) = location.split_at(location.find('#').unwrap_or(location.len()));
        let Some(absolute) = self.resolve(location.trim(), asked) else {
            return Redirect::Unchanged;
        };
        let Ok(to) = Target::split(&absolute) else { return Redirect::Unchanged };
        // An origin that trusts X-Forwarded-Host names the gate, but still with its own paths.
        let names_gate = self.is_pinned() && to.authority == asked.authority;
        if !self.is_authority_of(&to) && !names_gate {
            return Redirect::Unchanged;
        }
        let query = match &self.pinned_path {
            None => to.query.to_owned(),
            Some(pinned) => {
                // A pinned URL's query may hold a secret, and the gate adds it again anyway.
                let query = if self.query.is_empty() { to.query } else { "" };
                if to.path == pinned {
                    query.to_owned()
                } else if to.path == toggle_last_slash(pinned) {
                    [query, if query.is_empty() { "?" } else { "&" }, REDIRECT_MARK, "=1"].concat()
                } else {
                    return Redirect::OutsidePinnedPath(to.path.to_owned());
                }
            }
        };
        let public = Target { path: to.path, query: &query, ..asked.clone() };
        let only_adds_tls = (self.scheme, to.scheme) == ("http", "https")
            && self.url_for(&public) == self.url_for(asked);
        if self.is_pinned() && query.contains(REDIRECT_MARK) && query == asked.query {
            return Redirect::Loop;
        }
        let url = public.to_url() + fragment;
        if only_adds_tls { Redirect::ToHttps(url) } else { Redirect::To(url) }
    }

    /// `location` as an absolute URL. `None` if it is relative and needs no translation.
    fn resolve(&self, location: &str, asked: &Target<'_>) -> Option<String> {
        if location.starts_with("//") {
            return Some([self.scheme, ":", location].concat());
        }
        if location.split(['/', '?']).next().is_some_and(|start| start.contains(':')) {
            return Some(location.to_owned());
        }
        if !self.is_pinned() || location.is_empty() || location.starts_with('?') {
            return None;
        }
        if location.starts_with('/') {
            return Some([self.scheme, "://", &self.authority, location].concat());
        }
        let sent_to = self.url_for(asked);
        let (folder, _) = sent_to.split('?').next()?.rsplit_once('/')?;
        Some([folder, "/", location.strip_prefix("./").unwrap_or(location)].concat())
    }

    /// An origin behind a TLS proxy may name itself with the other scheme, or that scheme's port.
    fn is_authority_of(&self, url: &Target<'_>) -> bool {
        fn bare(authority: &str) -> &str {
            authority.strip_suffix(":80").or(authority.strip_suffix(":443")).unwrap_or(authority)
        }
        bare(&url.authority) == bare(&self.authority)
    }
}

fn without_mark(query: &str) -> String {
    query::rewrite(query, |name, _| (name == REDIRECT_MARK).then(String::new))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn redirect(origin: &str, asked: &str, location: &str) -> Redirect {
        Origin::parse(origin).unwrap().redirect(location, &Target::split(asked).unwrap())
    }

    #[test]
    fn a_location_on_the_origin_leads_through_the_gate() {
        let to = |location| redirect("http://o.example:81", "https://g.example/mcp", location);
        for location in
            ["http://o.example:81/a?b#c", "HTTPS://O.example:81/a?b#c", "//o.example:81/a?b#c"]
        {
            assert_eq!(to(location), Redirect::To("https://g.example/a?b#c".into()));
        }
        for location in
            ["/a", "a", "http://o.example:82/", "http://o.example:81@x.example/", "mailto:a"]
        {
            assert_eq!(to(location), Redirect::Unchanged);
        }
        assert_eq!(
            to("https://o.example:81/mcp"),
            Redirect::ToHttps("https://g.example/mcp".into())
        );
    }

    #[test]
    fn a_pinned_origin_s_other_spelling_is_reached_and_no_other_path() {
        let (origin, asked) = ("https://o.example/v1/mcp?key=secret", "https://g.example/");
        let marked = "https://g.example/v1/mcp/?gate-redirected=1";
        for location in [
            "https://o.example/v1/mcp/?key=secret",
            "https://g.example/v1/mcp/",
            "/v1/mcp/",
            "mcp/",
        ] {
            assert_eq!(redirect(origin, asked, location), Redirect::To(marked.into()));
        }
        let followed = Origin::parse(origin).unwrap().url_for(&Target::split(marked).unwrap());
        assert_eq!(followed, "https://o.example/v1/mcp/?key=secret");
        assert_eq!(redirect(origin, asked, "/login"), Redirect::OutsidePinnedPath("/login".into()));
    }
}
