//! Where a request is going.

use super::route::Route;

/// What the method and path of one request mean under the policy.
#[derive(Debug)]
pub(crate) struct Routed<'p> {
    pub destination: Destination<'p>,
    pub mcp: McpChance,
    /// Whether the policy has `mcpPaths`.
    pub endpoints_are_listed: bool,
}

#[derive(Debug)]
pub(crate) enum Destination<'p> {
    /// The gate answers it, and the origin never sees it.
    Own(OwnPath),
    /// `publicPaths` lets it pass.
    Public,
    /// A browser's CORS preflight, which cannot carry credentials.
    Preflight,
    /// One route, spelled as the policy spells it.
    Route(&'p Route),
    /// Routers differ on which of `routes` this is, so it counts as a call to each.
    Ambiguous {
        routes: Vec<&'p Route>,
        /// Whether the origin could also run something that the policy does not name.
        must_be_respelled: bool,
    },
    /// An MCP endpoint, spelled as the policy spells it.
    Mcp,
    /// Any other path.
    Other,
}

/// The paths that the gate serves itself.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum OwnPath {
    /// `verifyPath`.
    Verify,
    /// `pagePath`.
    Page,
    /// The directory of the gate's own key.
    KeyDirectory,
    /// The operator API.
    Operator,
    /// What an OAuth client needs to know to sign in.
    ResourceMetadata,
}

/// How likely it is that the origin hands the request to an MCP server.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum McpChance {
    /// `mcpPaths` is set, and names nothing like this path.
    None,
    /// `mcpPaths` is not set, so any path could be an endpoint.
    Unknown,
    /// It is an endpoint, another spelling of one, or a path below one.
    Likely,
}
