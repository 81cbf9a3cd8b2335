//! The policy's `oauth` block: the resource, and the issuers whose tokens count.

use super::fields;
use super::scopes::Scopes;
use crate::discovery::KeyUrl;
use crate::http::Target;
use crate::jsonc::{Node, Problem};
use crate::text::quote;

/// RFC 9728 section 3.
const METADATA_PATH: &str = "/.well-known/oauth-protected-resource";
/// The gate's own secrets, which must never be sent to an issuer.
const RESERVED_VARIABLES: [&str; 3] = ["SESSION_SECRET", "BOT_AUTH_SIGNING_KEY_SEED", "POLICY"];

#[derive(Debug)]
pub(crate) struct OAuthSettings {
    /// Never empty. The first is the one for a request that fits none.
    pub resources: Vec<Resource>,
    pub issuers: Vec<Issuer>,
    pub scopes: Scopes,
}

/// One URL that users give to their clients.
#[derive(Debug)]
pub(crate) struct Resource {
    pub url: String,
    /// The scheme and the authority.
    pub origin: String,
    /// Without its last slash.
    pub path: String,
}

#[derive(Debug)]
pub(crate) struct Issuer {
    /// As its tokens spell it in `iss`.
    pub id: String,
    pub jwks_url: Option<KeyUrl>,
    /// Where its metadata may be, in the order to try.
    pub metadata_urls: Vec<KeyUrl>,
    pub audiences: Vec<String>,
    pub client_claim: Option<String>,
    pub introspection: Option<Introspection>,
}

#[derive(Debug)]
pub(crate) struct Introspection {
    pub url: KeyUrl,
    pub client_id: String,
    pub secret_variable: String,
}

impl OAuthSettings {
    pub fn read(node: Node<'_>) -> Result<Self, Problem> {
        let fields = node.fields(fields::OAUTH)?;
        let resources = some(fields.need("resource")?, "URL")?.into_iter().map(Resource::read);
        let resources = resources.collect::<Result<Vec<_>, _>>()?;
        let mut issuers: Vec<Issuer> = Vec::new();
        let listed = fields.need("issuers")?;
        listed.list()?;
        for node in some(listed, "issuer")? {
            let issuer = Issuer::read(node, &resources)?;
            if issuers.iter().any(|other| other.id == issuer.id) {
                return Err(node.problem("this issuer is listed twice; keep one entry"));
            }
            if issuer.introspection.is_some() && issuers.iter().any(|it| it.introspection.is_some())
            {
                return Err(node.problem(
                    "only one issuer may have introspection: an opaque token does not say whose it is, and must not be shown to another",
                ));
            }
            issuers.push(issuer);
        }
        let scopes = fields.read("scopes", Scopes::read)?.unwrap_or_default();
        Ok(Self { resources, issuers, scopes })
    }

    pub fn issuer(&self, id: &str) -> Option<&Issuer> {
        self.issuers.iter().find(|issuer| issuer.id == id)
    }

    /// Whether a token with the blank-separated scopes `granted` has the one that is `needed`.
    pub(super) fn grants(&self, granted: &str, needed: &str) -> bool {
        let has = |scope: &str| granted.split(' ').any(|it| it == scope);
        has(needed) || self.short_name(needed).is_some_and(has)
    }

    /// Entra must be asked for `RESOURCE/name`, and then writes only `name` in the token.
    fn short_name<'a>(&self, scope: &'a str) -> Option<&'a str> {
        let (prefix, name) = scope.rsplit_once('/')?;
        let audiences = self.issuers.iter().flat_map(|issuer| &issuer.audiences);
        let mut ours = self.resources.iter().map(|resource| &resource.url).chain(audiences);
        let is_ours = ours.any(|ours| ours.trim_end_matches('/') == prefix);
        // A policy that uses both spellings means two scopes.
        (is_ours && !name.is_empty() && !self.scopes.has(name)).then_some(name)
    }

    /// The issuer that is asked about opaque tokens.
    pub fn introspection(&self) -> Option<(&Issuer, &Introspection)> {
        self.issuers.iter().find_map(|issuer| Some((issuer, issuer.introspection.as_ref()?)))
    }

    /// Every path at which the gate serves the resource's metadata, without a last slash.
    pub fn metadata_paths(&self) -> Vec<String> {
        let own = self.resources.iter().map(Resource::metadata_path);
        own.chain([METADATA_PATH.to_owned()]).collect()
    }
}

/// Fails unless a directory entry's issuer is one whose tokens count.
pub(super) fn check_listed(
    oauth: Option<&OAuthSettings>,
    issuer: &str,
    entry: Node<'_>,
) -> Result<(), Problem> {
    if oauth.is_some_and(|oauth| oauth.issuer(issuer).is_some()) {
        return Ok(());
    }
    Err(entry.problem(format!(
        "the issuer {} is not in the top-level oauth.issuers; the two must be the same to the letter, last slash included",
        quote(issuer)
    )))
}

impl Resource {
    fn read(node: Node<'_>) -> Result<Self, Problem> {
        let url = node.http_url()?;
        let (origin, path) = split(url);
        Ok(Self { url: url.to_owned(), origin, path: path.to_owned() })
    }

    pub fn metadata_path(&self) -> String {
        [METADATA_PATH, &self.path].concat()
    }
}

impl Issuer {
    fn read(node: Node<'_>, resources: &[Resource]) -> Result<Self, Problem> {
        let fields = node.fields(fields::ISSUER)?;
        let issuer = fields.need("issuer")?;
        let id = issuer.http_url()?;
        if id.contains("/.well-known/") {
            return Err(issuer.must_be("the issuer's own URL, without the /.well-known/ part"));
        }
        let jwks_url = fields.read("jwksUrl", |url| url.url(KeyUrl::new))?;
        let introspection = fields.read("introspection", Introspection::read)?;
        if jwks_url.is_none() && introspection.is_none() {
            issuer.url(KeyUrl::new)?;
        }
        let audiences = fields.read("audience", |node| {
            some(node, "audience")?.into_iter().map(word).collect::<Result<Vec<_>, _>>()
        })?;
        Ok(Self {
            id: id.to_owned(),
            jwks_url,
            metadata_urls: metadata_urls(id),
            audiences: audiences.unwrap_or_else(|| default_audiences(resources)),
            client_claim: fields.read("clientClaim", word)?,
            introspection,
        })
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
    urls.iter().filter_map(|url| KeyUrl::new(url).ok()).collect()
}

/// Clients differ on whether a bare origin ends in a slash.
fn default_audiences(resources: &[Resource]) -> Vec<String> {
    let mut audiences = Vec::new();
    for Resource { url, origin, path } in resources {
        audiences.push(url.clone());
        if path.is_empty() {
            audiences.extend([origin.clone(), format!("{origin}/")]);
        }
    }
    audiences
}

/// A URL's origin, and its path without the last slash.
fn split(url: &str) -> (String, &str) {
    let Ok(target) = Target::split(url) else { return Default::default() };
    ([target.scheme, "://", &target.authority].concat(), target.path.trim_end_matches('/'))
}

fn some<'a>(node: Node<'a>, what: &str) -> Result<Vec<Node<'a>>, Problem> {
    let values = node.one_or_many();
    if values.is_empty() {
        Err(node.problem(format!("name at least one {what}")))
    } else {
        Ok(values)
    }
}

fn word(node: Node<'_>) -> Result<String, Problem> {
    match node.text()? {
        text if text.is_empty() || text != text.trim() => {
            Err(node.must_be("a string that is not empty, with no blanks around it"))
        }
        text => Ok(text.to_owned()),
    }
}
