//! The policy's paths, and which of them a request is for.

use super::destination::{Destination, McpChance, OwnPath, Routed};
use super::overrides;
use super::path::{Path, is_operator_path, is_plain_path, loose_path, toggle_last_slash, words_of};
use super::pattern::Pattern;
use super::route::{Likeness, Route};
use crate::Request;
use crate::decoding::decode;
use crate::signature::DIRECTORY_PATH;
use crate::text::glob_matches;

/// What the reading depends on besides the policy.
#[derive(Clone, Copy, Default)]
pub(crate) struct Deployment {
    /// `MCP_ORIGIN_URL` has a path, so every request goes to the MCP endpoint.
    pub origin_is_pinned: bool,
    /// The gate has a key of its own.
    pub publishes_key: bool,
}

#[derive(Debug)]
pub(crate) struct Routing {
    pub routes: Vec<Route>,
    pub mcp_paths: Option<Vec<String>>,
    pub public_paths: Vec<String>,
    pub verify_path: Option<String>,
    pub page_path: Option<String>,
    /// Whether the policy has `operators`, whose API then takes `/_gate/`.
    pub has_operators: bool,
    /// Whether the policy itself has `routes`, `publicPaths` or a `session`, besides a protocol's paths.
    pub has_own_paths: bool,
    metadata_paths: Vec<String>,
    /// The MCP endpoints as a lenient router reads them.
    loose_endpoints: Vec<Pattern>,
}

/// How a path lies towards one MCP endpoint.
#[derive(Clone, Copy)]
enum Nearness {
    Same,
    FormatSuffix,
    /// Below an endpoint that has this many segments.
    Below(usize),
}

impl Routing {
    pub fn new(
        routes: Vec<Route>,
        mcp_paths: Option<Vec<String>>,
        public_paths: Vec<String>,
        verify_path: Option<String>,
    ) -> Self {
        let loose_endpoints = match &mcp_paths {
            Some(paths) => {
                paths.iter().map(|path| Pattern::with_wildcards(&loose_path(path))).collect()
            }
            None => vec![Pattern::with_wildcards("*/mcp")],
        };
        Self {
            routes,
            mcp_paths,
            public_paths,
            verify_path,
            page_path: None,
            has_operators: false,
            has_own_paths: false,
            metadata_paths: Vec::new(),
            loose_endpoints,
        }
    }

    /// Sets the paths of the protected resource's metadata, each without a last slash.
    pub fn with_metadata_paths(self, metadata_paths: Vec<String>) -> Self {
        Self { metadata_paths, ..self }
    }

    pub fn read(&self, request: &Request<'_>, deployment: Deployment) -> Routed<'_> {
        let path = request.target.path;
        let is_endpoint = deployment.origin_is_pinned || self.is_endpoint(path);
        let mcp = if is_endpoint || !self.nearness(&Path::new(path)).is_empty() {
            McpChance::Likely
        } else if self.mcp_paths.is_none() {
            McpChance::Unknown
        } else {
            McpChance::None
        };
        let destination = if let Some(own) = self.own_path(request, deployment) {
            Destination::Own(own)
        } else if !deployment.origin_is_pinned && self.is_public(request) {
            Destination::Public
        } else if is_preflight(request) {
            Destination::Preflight
        } else if !deployment.origin_is_pinned
            && let Some(route) = self.route(request)
        {
            route
        } else if is_endpoint {
            Destination::Mcp
        } else {
            Destination::Other
        };
        Routed { destination, mcp, endpoints_are_listed: self.mcp_paths.is_some() }
    }

    /// Whether the gate could answer this path itself, and hide no endpoint or route by that.
    pub fn is_free(&self, path: &str) -> bool {
        let is_a_route = self.routes.iter().any(|route| route.path == path);
        let is_own = is_operator_path(path) || self.verify_path.as_deref() == Some(path);
        !(is_a_route || is_own || self.is_endpoint(path) || path.ends_with('/'))
    }

    /// Whether this is a preflight that asks for leave to call a route.
    pub fn is_preflight_of_route(&self, request: &Request<'_>) -> bool {
        let asked = request.headers.get("access-control-request-method").unwrap_or_default();
        is_preflight(request)
            && self.route(&Request { method: &asked, ..request.clone() }).is_some()
    }

    pub fn is_for_operators(&self, request: &Request<'_>) -> bool {
        self.has_operators && is_operator_path(request.target.path)
    }

    fn own_path(&self, request: &Request<'_>, deployment: Deployment) -> Option<OwnPath> {
        let path = request.target.path;
        if self.is_for_operators(request) {
            return Some(OwnPath::Operator);
        }
        if self.verify_path.as_deref() == Some(path) {
            return Some(OwnPath::Verify);
        }
        if self.page_path.as_deref() == Some(path) {
            return Some(OwnPath::Page);
        }
        if self.metadata_paths.iter().any(|own| own == path.trim_end_matches('/'))
            && request.is_safe()
        {
            return Some(OwnPath::ResourceMetadata);
        }
        (deployment.publishes_key
            && path == DIRECTORY_PATH
            && matches!(request.method, "GET" | "HEAD"))
        .then_some(OwnPath::KeyDirectory)
    }

    /// The last slash makes no difference, since origins redirect from one spelling to the other.
    fn is_endpoint(&self, path: &str) -> bool {
        let is_named = match &self.mcp_paths {
            Some(endpoints) => {
                let lists = |path: &str| endpoints.iter().any(|it| glob_matches(it, path));
                lists(path) || lists(&toggle_last_slash(path))
            }
            None => path == "/" || path.trim_end_matches('/').ends_with("/mcp"),
        };
        is_named && is_plain_path(path)
    }

    fn nearness(&self, path: &Path<'_>) -> Vec<Nearness> {
        let nearness = |end: usize| {
            let (endpoint, rest) = path.loose.split_at_checked(end)?;
            match rest.trim_start().bytes().next() {
                None => Some(Nearness::Same),
                Some(_) if endpoint == "/" => Some(Nearness::Below(0)),
                Some(b'/') => Some(Nearness::Below(endpoint.matches('/').count())),
                Some(b'.') => Some(Nearness::FormatSuffix),
                Some(_) => None,
            }
        };
        // The longest match is the one that a public pattern must be narrower than.
        let longest =
            |endpoint: &Pattern| endpoint.ends(&path.loose).into_iter().rev().find_map(nearness);
        self.loose_endpoints.iter().filter_map(longest).collect()
    }

    fn route(&self, request: &Request<'_>) -> Option<Destination<'_>> {
        if self.routes.is_empty() {
            return None;
        }
        let path = Path::new(request.target.path);
        let taking = self.routes.iter().filter(|route| route.takes(request.method));
        let (exact, mut alike): (Vec<_>, Vec<_>) = taking
            .filter_map(|route| Some((route, route.likeness(&path)?)))
            .partition(|(_, likeness)| *likeness == Likeness::Exact);

        if let Some(&(first, _)) = exact.first() {
            // A policy that spells out `/orders.csv` has told it apart from `/orders`.
            alike.retain(|(other, likeness)| {
                other.tool != first.tool
                    && !(first.is_literal() && *likeness == Likeness::FormatSuffix)
            });
            if alike.is_empty() {
                return Some(Destination::Route(first));
            }
            alike.insert(0, (first, Likeness::Exact));
        }
        let has = |wanted| alike.iter().any(|(_, likeness)| *likeness == wanted);
        let is_respelled = has(Likeness::Respelled) && !has(Likeness::EmptyWildcard);
        let must_be_respelled = exact.is_empty() && (is_respelled || !request.is_safe());
        let mut routes: Vec<_> = alike.into_iter().map(|(route, _)| route).collect();
        routes.dedup_by_key(|route| &route.tool);
        (!routes.is_empty()).then_some(Destination::Ambiguous { routes, must_be_respelled })
    }

    /// Whether a pattern in `publicPaths` covers the request, and no router could take the request
    /// for a tool that the pattern does not spell out.
    pub fn is_public(&self, request: &Request<'_>) -> bool {
        let sent = request.target.path;
        let mut patterns = self.public_paths.iter().filter(|it| glob_matches(it, sent)).peekable();
        if patterns.peek().is_none() {
            return false;
        }
        let path = Path::new(sent);
        if !path.is_plain {
            return patterns.any(|it| it == "/*")
                && request.is_safe()
                && self.is_far_from_tools(sent);
        }
        let mut nearness = self.nearness(&path);
        if self.mcp_paths.is_some() && self.is_endpoint(sent) {
            nearness.push(Nearness::Same);
        }
        let route_likeness: Vec<_> = (self.routes.iter())
            .filter_map(|route| Some((route, route.likeness(&path)?)))
            .filter(|(route, _)| route.takes(request.method) || may_change_method(request))
            .map(|(_, likeness)| likeness)
            .collect();

        let opens = |pattern: &String| {
            let wildcard_prefix = pattern.split_once('*').map(|(prefix, _)| prefix);
            let opens_endpoint = |nearness: &Nearness| match (wildcard_prefix, *nearness) {
                (None, Nearness::Same) => self.mcp_paths.is_none(),
                (None, _) => true,
                (Some(prefix), Nearness::Below(depth)) => {
                    prefix != "/" && prefix.matches('/').count() > depth
                }
                (Some(_), _) => false,
            };
            let opens_route = |likeness: &Likeness| {
                wildcard_prefix.is_none() && *likeness == Likeness::FormatSuffix
            };
            nearness.iter().all(opens_endpoint) && route_likeness.iter().all(opens_route)
        };
        patterns.any(opens)
    }

    /// Whether a path that routers read in several ways, such as `/p/50%25-off`, is no tool's in any
    /// of them. To be one, it would have to hold the word that the tool's path starts with.
    fn is_far_from_tools(&self, sent: &str) -> bool {
        let Some(words) = words_of(sent) else { return false };
        let is_apart = |written: &str| {
            let first = written.split('/').nth(1).filter(|it| !it.contains(['*', ':', '{']));
            let first = first.and_then(words_of).and_then(|words| words.into_iter().next());
            first.is_some_and(|first| !words.contains(&first))
        };
        let endpoints_are_apart = match &self.mcp_paths {
            Some(endpoints) => endpoints.iter().all(|it| is_apart(it)),
            None => is_apart("/mcp"),
        };
        !words.is_empty()
            && endpoints_are_apart
            && self.routes.iter().all(|route| is_apart(&route.path))
    }

    /// Whether the reading can change once the body is known: a form can name another method.
    pub fn depends_on_body(&self, request: &Request<'_>) -> bool {
        if self.routes.is_empty() {
            return false;
        }
        let path = Path::new(request.target.path);
        self.routes.iter().any(|route| route.likeness(&path).is_some())
    }
}

fn may_change_method(request: &Request<'_>) -> bool {
    // A stranger's body is not inflated to find out.
    overrides::head_overrides_method(request)
        || request.body_fault.is_some()
        || overrides::body_overrides_method(request, decode(request, 0).as_deref()) != Some(false)
}

fn is_preflight(request: &Request<'_>) -> bool {
    request.method == "OPTIONS"
        && request.headers.has("origin")
        && request.headers.has("access-control-request-method")
        && !request.headers.has("upgrade")
        && !request.is_signed()
}
