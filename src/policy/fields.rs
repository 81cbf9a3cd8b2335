//! The fields of each object in a policy file. `tests/native/policy_schema.rs` holds them to the schema.

use crate::directory::{Bearers, DirectoryEntry};
use crate::jsonc::Places;

pub(super) const TOP: &[&str] = &[
    "$schema",
    "directory",
    "defaultPolicy",
    "agents",
    "anonymous",
    "publicPaths",
    "mcpPaths",
    "routes",
    "verifyPath",
    "verify",
    "discovery",
    "limits",
    "kya",
    "oauth",
    "exactlyOnceTools",
    "mode",
    "denyAs",
    "operators",
    "checkout",
    "tiers",
    "pagePath",
];

/// What `anonymous`, `defaultPolicy` and an entry of `agents` all take.
pub(super) const RULES: &[&str] = &[
    "allowTools",
    "denyTools",
    "allowResources",
    "denyResources",
    "allowPrompts",
    "denyPrompts",
    "allowMethods",
    "argumentRules",
    "rateLimiter",
    "kya",
    "maxOrder",
    "budgets",
    "idempotentTools",
    "pageTools",
];
/// What `defaultPolicy` and an entry of `agents` take as well.
pub(super) const SIGNED_RULES: &[&str] = &["quotas", "exactlyOnceTools", "deny"];
/// What an entry of `agents` takes as well.
pub(super) const AGENT: &[&str] = &["agentId", "verify"];
/// What an entry of the file's own `directory` takes, besides what one of a remote directory does.
pub(super) const OWN_ENTRY: &[&str] = &["session", "url", "anySigner"];
pub(super) const SESSION: &[&str] = &["cookie", "header", "path", "user"];
pub(super) const AGENT_VERIFY: &[&str] =
    &["maxWindowSeconds", "nonce", "allowUnsignedBody", "tags"];
pub(super) const RULES_KYA: &[&str] = &["mode", "tools"];
pub(super) const ARGUMENT_RULE: &[&str] =
    &["tool", "pointer", "optional", "max", "min", "oneOf", "pattern", "maxLength", "equals"];
pub(super) const QUOTA: &[&str] = &["tools", "limit", "per", "by"];
pub(super) const BUDGET: &[&str] = &["limit", "per", "by"];
pub(super) const CHECKOUT: &[&str] =
    &["protocol", "basePath", "complete", "read", "changes", "id", "total", "unit", "currency"];
pub(super) const OPERATOR: &[&str] = &["name", "keys", "readOnly"];
pub(super) const ROUTE: &[&str] = &["method", "path", "tool"];
pub(super) const KYA: &[&str] = &["mode", "tools", "issuers", "audience", "claims"];
pub(super) const OAUTH: &[&str] = &["resource", "issuers", "scopes"];
pub(super) const ISSUER: &[&str] = &[
    "issuer",
    "jwksUrl",
    "keys",
    "audience",
    "clientClaim",
    "requireClient",
    "scopeClaim",
    "tokenHeader",
    "introspection",
];
pub(super) const INTROSPECTION: &[&str] = &["url", "clientId", "secretVariable"];

pub(super) const VERIFY: &[&str] = &[
    "maxWindowSeconds",
    "nonce",
    "clockSkewSeconds",
    "contentDigest",
    "signatureAgentDiscovery",
    "jwksUrls",
    "selfJwks",
    "requireSignedDirectory",
    "allowInlineKeys",
    "allowTestKeys",
    "strictSyntax",
];
pub(super) const LIMITS: &[&str] = &[
    "maxBodyBytes",
    "maxBytesInFlight",
    "maxBatch",
    "bodyTimeoutMs",
    "storeTimeoutMs",
    "originTimeoutMs",
];
pub(super) const DISCOVERY: &[&str] = &[
    "minCacheSeconds",
    "maxCacheSeconds",
    "staleSeconds",
    "failureSeconds",
    "cooldownSeconds",
    "timeoutMs",
];

/// Where each field belongs, for the message about one that is misplaced.
pub(super) const PLACES: Places = &[
    ("at the top level", TOP),
    ("in an entry of directory", &DirectoryEntry::FIELDS),
    ("in an entry of directory", &["session"]),
    ("alone in an entry of directory", &["url"]),
    ("with a tier, in an entry of directory", &["anySigner"]),
    ("in the session of an entry of directory", SESSION),
    ("in defaultPolicy, anonymous or an entry of agents", RULES),
    ("in defaultPolicy or an entry of agents", SIGNED_RULES),
    ("in an entry of agents", AGENT),
    ("in the top-level verify", VERIFY),
    ("in the verify of an entry of agents", AGENT_VERIFY),
    ("in an entry of argumentRules", ARGUMENT_RULE),
    ("in an entry of quotas", QUOTA),
    ("in an entry of budgets", BUDGET),
    ("in the top-level checkout", CHECKOUT),
    ("in an entry of routes", ROUTE),
    ("in an entry of operators", OPERATOR),
    ("in the top-level kya", KYA),
    ("in the top-level oauth", OAUTH),
    ("in an entry of oauth.issuers", ISSUER),
    ("in an issuer's introspection", INTROSPECTION),
    ("in the oauth of an entry of directory", &Bearers::OAUTH_FIELDS),
    ("in limits", LIMITS),
    ("in discovery", DISCOVERY),
];
