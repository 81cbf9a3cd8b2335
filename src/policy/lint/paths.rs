//! Paths that match nothing, or open too much.

use std::cmp::Ordering;

use crate::Request;
use crate::http::Headers;
use crate::policy::Policy;
use crate::routing::{Route, is_placeholder};
use crate::text::{glob_matches, quote};

/// HTTP's own, and WebDAV's.
const METHODS: &str = "GET HEAD POST PUT PATCH DELETE OPTIONS QUERY TRACE CONNECT \
    COPY LOCK MKCALENDAR MKCOL MOVE PROPFIND PROPPATCH REPORT SEARCH UNLOCK";

pub(super) fn route_tools(policy: &Policy) -> Vec<&str> {
    policy.routing.routes.iter().map(|route| route.tool.as_str()).collect()
}

/// How many of the routes, from the first on, `checkout.protocol` has supplied.
fn supplied(policy: &Policy) -> usize {
    policy.checkout.as_ref().map_or(0, |checkout| checkout.supplied_routes().len())
}

/// The path and the tool of each of the policy's own routes whose requests have no body.
pub(super) fn bodiless_routes(policy: &Policy) -> Vec<(&str, &str)> {
    let own = policy.routing.routes.iter().skip(supplied(policy));
    let routes = own.filter(|it| matches!(&*it.method, "GET" | "HEAD"));
    routes.map(|route| (route.path.as_str(), route.tool.as_str())).collect()
}

pub(super) fn warnings(policy: &Policy) -> Vec<String> {
    let (routes, mcp_paths) = (&policy.routing.routes, &policy.routing.mcp_paths);
    let mut warnings = Vec::new();
    if mcp_paths.is_none() {
        let call = Request::new("POST", "https://gate.example/mcp", Headers::default(), &[]);
        if call.is_ok_and(|call| policy.routing.is_public(&call)) {
            warnings.push("publicPaths covers /mcp, which would pass unchecked.".to_owned());
        }
        if policy.routing.has_own_paths {
            warnings.push("The origin serves more than MCP, and mcpPaths is not set: a JSON-RPC ping can be posted to any of its paths.".to_owned());
        }
    }
    for pattern in policy.routing.public_paths.iter().filter(|pattern| pattern.ends_with('*')) {
        let Some(parent) = pattern.trim_end_matches('*').strip_suffix('/') else { continue };
        let is_endpoint = match mcp_paths {
            Some(paths) => paths
                .iter()
                .any(|path| path.trim_end_matches(['/', '*']).eq_ignore_ascii_case(parent)),
            None => parent.to_ascii_lowercase().ends_with("/mcp"),
        };
        if is_endpoint && !parent.is_empty() {
            warnings.push(format!(
                "publicPaths has {}, which opens everything below an MCP endpoint, and some servers answer MCP there too. List the public paths below it one by one.",
                quote(pattern)
            ));
        }
    }

    for (at, route) in routes.iter().enumerate().skip(supplied(policy)) {
        let earlier = routes.iter().take(at).enumerate().find(|(_, it)| covers(it, route));
        if let Some((place, earlier)) = earlier.filter(|(_, it)| it.tool != route.tool) {
            let advice = if place < supplied(policy) {
                "checkout.protocol supplies that route, so this one needs another path"
            } else {
                "Put the narrower route first"
            };
            warnings.push(format!(
                "The route {} is never reached: {} comes first, so its requests count as {}, not {}. {advice}.",
                quote(&route.path),
                quote(&earlier.path),
                quote(&earlier.tool),
                quote(&route.tool)
            ));
        }
        if !METHODS.split(' ').any(|method| method == route.method) {
            warnings.push(format!(
                "The route {} matches only requests whose method is that very word, {}. Give each real method, such as \"POST\", a route of its own.",
                quote(&route.path),
                quote(&route.method)
            ));
        }
        if let Some(segment) =
            route.path.split('/').find(|s| is_router_syntax(s) && !is_placeholder(s))
        {
            warnings.push(format!(
                "In the route {}, {} matches only that very text. Write :name or {{name}} for one whole segment, or * for any run of characters.",
                quote(&route.path),
                quote(segment)
            ));
        }
    }
    let public = policy.routing.public_paths.iter().map(|path| ("publicPaths", path));
    for (field, path) in public.chain(mcp_paths.iter().flatten().map(|path| ("mcpPaths", path))) {
        if let Some(segment) = path.split('/').find(|segment| is_router_syntax(segment)) {
            warnings.push(format!(
                "{field} has {}, in which {} matches only that very text. The only wildcard there is *.",
                quote(path),
                quote(segment)
            ));
        }
    }
    warnings
}

/// Whether every request for `narrow` is one for `wide`.
fn covers(wide: &Route, narrow: &Route) -> bool {
    let takes_segment = |(wide, narrow): (&str, &str)| {
        glob_matches(wide, narrow)
            || (is_placeholder(wide) && !narrow.is_empty() && !narrow.contains('*'))
    };
    let (outer, inner) = (wide.path.split('/'), narrow.path.split('/'));
    let has_room = match outer.clone().count().cmp(&inner.clone().count()) {
        Ordering::Less => wide.path.ends_with('*'),
        order => order.is_eq(),
    };
    (wide.method == narrow.method || (wide.method == "GET" && narrow.method == "HEAD"))
        && (glob_matches(&wide.path, &narrow.path)
            || (has_room && outer.zip(inner).all(takes_segment)))
}

/// Whether a segment looks like some router's parameter, or like a regular expression.
pub(super) fn is_router_syntax(segment: &str) -> bool {
    segment.starts_with([':', '!'])
        // Remix writes `$id`. OData's `$batch` is a real path.
        || (segment.starts_with('$') && !matches!(segment, "$batch" | "$count" | "$metadata" | "$ref" | "$value"))
        || segment.contains(['{', '}', '<', '>', '[', ']', '(', ')', '|', '^'])
        || segment.starts_with(".*")
        || segment.ends_with(['$', ','])
        || [".+", ".:", "-:", "...", "%7B", "%7b"].iter().any(|mark| segment.contains(mark))
        // Express 5 and Rails name their wildcards, as in `*splat`.
        || segment.strip_prefix('*').is_some_and(|name| {
            !name.is_empty() && name.bytes().all(|byte| byte.is_ascii_alphabetic())
        })
}
