//! One entry of `oauth.issuers`.

use super::resource::{Resource, split};
use crate::discovery::{KeySet, KeyUrl};
use crate::jsonc::{Node, Problem};
use crate::policy::fields;
use crate::signature::PublicKey;

/// The gate's own secrets, which must never be sent to an issuer.
const RESERVED_VARIABLES: [&str; 3] = ["SESSION_SECRET", "BOT_AUTH_SIGNING_KEY_SEED", "POLICY"];
/// Headers that mean something else to the gate, by their first word or their whole name.
const RESERVED_HEADERS: [&str; 8] =
    ["accept", "content", "cookie", "gate", "host", "mcp", "signature", "x-api-key"];

#[derive(Debug)]
pub(crate) struct Issuer {
    /// As its tokens spell it in `iss`.
    pub id: String,
    /// The keys that the policy itself holds.
    pub keys: Option<KeySet>,
    pub jwks_url: Option<KeyUrl>,
    /// Where its metadata may be, in the order to try. Empty if the policy says where its keys are.
    pub metadata_urls: Vec<KeyUrl>,
    pub audiences: Vec<String>,
    /// Whether `audience` is set, so that its tokens need not name a resource.
    pub has_own_audience: bool,
    pub client_claim: Option<String>,
    pub requires_client: bool,
    pub scope_claims: Option<Vec<String>>,
    /// In lower case. `None` stands for `Authorization`.
    pub token_header: Option<String>,
    pub introspection: Option<Introspection>,
}

#[derive(Debug)]
pub(crate) struct Introspection {
    pub url: KeyUrl,
    pub client_id: String,
    pub secret_variable: String,
}

impl Issuer {
    pub(super) fn read(node: Node<'_>, resources: &[Resource]) -> Result<Self, Problem> {
        let fields = node.fields(fields::ISSUER)?;
        let issuer = fields.need("issuer")?;
        let id = issuer.issuer_name()?;
        if id.contains("/.well-known/") {
            return Err(issuer.must_be("the issuer's own URL, without the /.well-known/ part"));
        }
        let keys = fields.read("keys", inline_keys)?;
        let jwks_url = fields.read("jwksUrl", |url| url.url(KeyUrl::new))?;
        let introspection = fields.read("introspection", Introspection::read)?;
        let mut metadata_urls = Vec::new();
        if keys.is_none() && jwks_url.is_none() {
            metadata_urls = self::metadata_urls(id);
            match &introspection {
                // Its own URL need not be one that the gate can reach.
                Some(it) => metadata_urls.retain(|url| !url.is_loopback() || it.url.is_loopback()),
                None if !id.contains("://") => {
                    return Err(issuer.must_be(
                        "a whole URL that starts with https://; if the tokens name no URL, set jwksUrl or keys too",
                    ));
                }
                None => _ = issuer.url(KeyUrl::new)?,
            }
        }
        let audiences = fields.read("audience", |node| words(node, "audience"))?;
        Ok(Self {
            id: id.to_owned(),
            keys,
            jwks_url,
            metadata_urls,
            has_own_audience: audiences.is_some(),
            audiences: audiences
                .unwrap_or_else(|| resources.iter().flat_map(|it| it.audiences.clone()).collect()),
            client_claim: fields.read("clientClaim", word)?,
            requires_client: fields.read("requireClient", Node::flag)? == Some(true),
            scope_claims: fields.read("scopeClaim", scope_claims)?,
            token_header: fields.read("tokenHeader", token_header)?.flatten(),
            introspection,
        })
    }

    /// Whether a client can be sent to it.
    pub fn is_url(&self) -> bool {
        self.id.contains("://")
    }
}

impl Introspection {
    fn read(node: Node<'_>) -> Result<Self, Problem> {
        let fields = node.fields(fields::INTROSPECTION)?;
        let variable = fields.need("secretVariable")?;
        let name = variable.text()?;
        let is_name = name.bytes().all(|byte| byte.is_ascii_alphanumeric() || byte == b'_');
        if name.is_empty() || !is_name || RESERVED_VARIABLES.contains(&name) {
            return Err(variable.must_be(
                "the name of a secret of its own, such as \"INTROSPECTION_SECRET\", and never the password itself",
            ));
        }
        Ok(Self {
            url: fields.need("url")?.url(KeyUrl::new)?,
            client_id: word(fields.need("clientId")?)?,
            secret_variable: name.to_owned(),
        })
    }
}

/// RFC 8414's place for an issuer's metadata, then OpenID Connect's two.
pub(crate) fn metadata_urls(issuer: &str) -> Vec<KeyUrl> {
    let (origin, path) = split(issuer);
    let mut urls = vec![
        format!("{origin}/.well-known/oauth-authorization-server{path}"),
        format!("{origin}{path}/.well-known/openid-configuration"),
    ];
    if !path.is_empty() {
        urls.push(format!("{origin}/.well-known/openid-configuration{path}"));
    }
    urls.iter().filter_map(|url| KeyUrl::in_policy(url, KeyUrl::new).ok()).collect()
}

/// One key, a list of keys, or a JWK Set.
fn inline_keys(node: Node<'_>) -> Result<KeySet, Problem> {
    let read = |key: Node<'_>| {
        key.members()
            .map_err(|_| key.must_be("JWKs, each an object in { }; for a URL, use jwksUrl"))?;
        PublicKey::read_issuer_jwk(&key.to_json()?)
            .map_err(|why| key.problem(format!("this key is unusable: {why}")))
    };
    at_least_one(node.member("keys").unwrap_or(node), "key")?.into_iter().map(read).collect()
}

fn scope_claims(node: Node<'_>) -> Result<Vec<String>, Problem> {
    let names = words(node, "claim")?;
    if names.iter().any(|name| name.starts_with(['/', '$']) || name.contains([',', ' '])) {
        return Err(node.must_be(
            "a claim's name or a list of them, such as [\"scp\", \"realm_access.roles\"]",
        ));
    }
    Ok(names)
}

fn token_header(node: Node<'_>) -> Result<Option<String>, Problem> {
    let name = node.text()?.to_ascii_lowercase();
    let is_name = name.bytes().all(|byte| byte.is_ascii_alphanumeric() || byte == b'-');
    let is_reserved = |it: &&str| name == *it || name.split('-').next() == Some(*it);
    if name.is_empty() || !is_name || RESERVED_HEADERS.iter().any(is_reserved) {
        return Err(node.must_be(
            "the name of a header that holds only the token, such as \"Cf-Access-Jwt-Assertion\"",
        ));
    }
    Ok((name != "authorization").then_some(name))
}

pub(super) fn at_least_one<'a>(node: Node<'a>, what: &str) -> Result<Vec<Node<'a>>, Problem> {
    let values = node.one_or_many();
    if values.is_empty() {
        Err(node.problem(format!("name at least one {what}")))
    } else {
        Ok(values)
    }
}

fn words(node: Node<'_>, what: &str) -> Result<Vec<String>, Problem> {
    at_least_one(node, what)?.into_iter().map(word).collect()
}

fn word(node: Node<'_>) -> Result<String, Problem> {
    match node.text()? {
        text if text.is_empty() || text != text.trim() => {
            Err(node.must_be("a string that is not empty, with no blanks around it"))
        }
        text => Ok(text.to_owned()),
    }
}
