//! The policy's `oauth` block: the resources, the issuers whose tokens count, and the scopes.

mod issuer;
mod loopback;
mod resource;

use std::collections::HashSet;

pub(crate) use issuer::{Introspection, Issuer, metadata_urls};
pub(crate) use resource::Resource;

use self::issuer::at_least_one;
use self::resource::METADATA_PATH;
use super::fields;
use super::scopes::{Scopes, is_scope};
use crate::jsonc::{Node, Problem};
use crate::text::quote;

/// It asks for a refresh token, and many issuers leave it out of the access token.
const OFFLINE_ACCESS: &str = "offline_access";
/// Keeps a challenge within the header sizes that clients take.
const MAX_UNLISTED_SCOPE_BYTES: usize = 1024;

#[derive(Debug)]
pub(crate) struct OAuthSettings {
    /// Never empty. The first is the one for a request that fits none.
    pub resources: Vec<Resource>,
    pub issuers: Vec<Issuer>,
    pub scopes: Scopes,
    /// Each `tokenHeader` once.
    pub token_headers: Vec<String>,
    /// Whether an issuer can be asked for whatever a token holds. It cannot for a role, nor for a
    /// scope under its short name.
    tokens_hold_plain_scopes: bool,
}

impl OAuthSettings {
    pub fn read(node: Node<'_>) -> Result<Self, Problem> {
        let fields = node.fields(fields::OAUTH)?;
        let resources = at_least_one(fields.need("resource")?, "URL")?;
        let resources = resources.into_iter().map(Resource::read).collect::<Result<Vec<_>, _>>()?;
        let (mut issuers, mut token_headers) = (Vec::<Issuer>::new(), Vec::new());
        let listed = fields.need("issuers")?;
        listed.list()?;
        for node in at_least_one(listed, "issuer")? {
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
            if let Some(name) = issuer.token_header.clone().filter(|it| !token_headers.contains(it))
            {
                token_headers.push(name);
            }
            issuers.push(issuer);
        }
        let scopes = fields.read("scopes", Scopes::read)?.unwrap_or_default();
        let mut it =
            Self { resources, issuers, scopes, token_headers, tokens_hold_plain_scopes: false };
        it.tokens_hold_plain_scopes = it.issuers.iter().all(|it| it.scope_claims.is_none())
            && it.scopes.all().into_iter().all(|scope| it.short_name(scope).is_none());
        Ok(it)
    }

    pub fn issuer(&self, id: &str) -> Option<&Issuer> {
        self.issuers.iter().find(|issuer| issuer.id == id)
    }

    /// Whether a token with the blank-separated scopes `granted` will do where `needed` is asked for.
    pub(super) fn grants(&self, granted: &str, needed: &str) -> bool {
        let has = |scope: &str| granted.split(' ').any(|it| it == scope);
        needed == OFFLINE_ACCESS || has(needed) || self.short_name(needed).is_some_and(has)
    }

    /// What a client should ask for: the scopes that a call needs, and those that its token has. The
    /// new token replaces the old one, so any that is left out would be lost.
    pub(super) fn scopes_to_ask<'a>(
        &'a self,
        mut needed: Vec<&'a str>,
        granted: &'a str,
    ) -> Vec<&'a str> {
        let mut seen: HashSet<_> = needed.iter().copied().collect();
        let mut bytes = 0;
        for held in granted.split(' ') {
            let scope = match self.scopes.find(held).or_else(|| self.full_name(held)) {
                Some(listed) => listed,
                None if self.tokens_hold_plain_scopes && is_scope(held) => {
                    bytes += held.len() + 1;
                    if bytes > MAX_UNLISTED_SCOPE_BYTES { continue } else { held }
                }
                None => continue,
            };
            if seen.insert(scope) {
                needed.push(scope);
            }
        }
        needed
    }

    /// Entra must be asked for `RESOURCE/name`, and then writes only `name` in the token.
    fn short_name<'a>(&self, scope: &'a str) -> Option<&'a str> {
        let (prefix, name) = scope.rsplit_once('/')?;
        let is_ours = self.scope_prefixes().any(|ours| ours == prefix);
        // A policy that uses both spellings means two scopes.
        (is_ours && !name.is_empty() && self.scopes.find(name).is_none()).then_some(name)
    }

    fn full_name(&self, name: &str) -> Option<&str> {
        self.scope_prefixes().find_map(|prefix| self.scopes.find(&[prefix, "/", name].concat()))
    }

    fn scope_prefixes(&self) -> impl Iterator<Item = &str> {
        let audiences = self.issuers.iter().flat_map(|issuer| &issuer.audiences);
        let ours = self.resources.iter().map(|resource| &resource.url).chain(audiences);
        ours.map(|ours| ours.trim_end_matches('/'))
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
