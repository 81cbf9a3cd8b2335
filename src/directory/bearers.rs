//! The credentials besides signatures by which an entry knows its agent: OAuth clients and API keys.

use std::fmt;

use sha2::{Digest, Sha256};

use super::client_patterns::leaves_host_open;
use crate::jsonc::{Fields, Node, Problem};

/// What starts every key that `keygen --api-key` makes.
pub const API_KEY_PREFIX: &str = "wmg_";
const HASH_PREFIX: &str = "sha256:";
pub(super) const CLIENT_PREFIX: &str = "oauth ";

/// The kind of credential that names an agent.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Auth {
    /// A Web Bot Auth signature.
    Signature,
    /// An OAuth access token.
    OAuth,
    /// An API key.
    ApiKey,
    /// A site's own sign-in.
    Session,
}

impl Auth {
    /// Every kind.
    pub const ALL: &[Self] = &[Self::Signature, Self::OAuth, Self::ApiKey, Self::Session];

    /// As `Gate-Auth` spells it.
    pub const fn name(self) -> &'static str {
        match self {
            Self::Signature => "signature",
            Self::OAuth => "oauth",
            Self::ApiKey => "api-key",
            Self::Session => "session",
        }
    }
}

impl fmt::Display for Auth {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.name())
    }
}

/// A caller that presented a token or a key.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Bearer<'a> {
    /// The client to which a valid token was issued.
    Client {
        /// The issuer, as the policy spells it.
        issuer: &'a str,
        /// The client's id, if the token has one.
        client_id: Option<&'a str>,
    },
    /// The [`api_key_hash`] of whatever the caller sent as a key.
    ApiKey(&'a str),
}

impl Bearer<'_> {
    /// The names under which an entry could list it.
    pub(super) fn names(self) -> Vec<String> {
        match self {
            Self::ApiKey(hash) => vec![hash.to_owned()],
            Self::Client { issuer, client_id: None } => vec![client_name(issuer, None)],
            Self::Client { issuer, client_id } => vec![
                client_name(issuer, None),
                client_name(issuer, client_id),
                client_name(UNREADABLE_ISSUER, client_id),
            ],
        }
    }
}

/// Stands for every issuer in a suspended entry whose own cannot be made out.
const UNREADABLE_ISSUER: &str = "?";

/// No issuer has a blank, so no two clients share a name.
fn client_name(issuer: &str, client_id: Option<&str>) -> String {
    match client_id {
        Some(id) => [CLIENT_PREFIX, issuer, " ", id].concat(),
        None => [CLIENT_PREFIX, issuer].concat(),
    }
}

/// The id or the pattern in a client's name.
pub(super) fn client_id_in(name: &str) -> Option<&str> {
    Some(name.strip_prefix(CLIENT_PREFIX)?.split_once(' ')?.1)
}

/// A key as `apiKeys` lists it.
///
/// ```
/// let hash = webmcp_gate::directory::api_key_hash("abc");
/// assert_eq!(hash, "sha256:ba7816bf8f01cfea414140de5dae2223b00361a396177a9cb410ff61f20015ad");
/// ```
pub fn api_key_hash(key: &str) -> String {
    let digits = Sha256::digest(key).into_iter().flat_map(|byte| [byte >> 4, byte & 15]);
    HASH_PREFIX.chars().chain(digits.filter_map(|it| char::from_digit(it.into(), 16))).collect()
}

/// One entry's `oauth` and `apiKeys`.
#[derive(Debug, Default)]
pub(crate) struct Bearers {
    pub issuer: Option<String>,
    pub(super) has_api_keys: bool,
    pub(super) names: Vec<String>,
}

impl Bearers {
    pub const OAUTH_FIELDS: [&str; 2] = ["issuer", "clientIds"];

    pub fn read(entry: Fields<'_>) -> Result<Self, Problem> {
        let mut names = entry.each("apiKeys", key_hash)?;
        let issuer = entry.read("oauth", |node| {
            let oauth = node.fields(&Self::OAUTH_FIELDS)?;
            let issuer = oauth.need("issuer")?.issuer_name()?;
            if oauth.get("clientIds").is_none() {
                names.push(client_name(issuer, None));
            }
            names.extend(oauth.each("clientIds", |id| match id.text()? {
                text if text.is_empty() || text != text.trim() => {
                    Err(id.must_be("client ids or patterns, with no outer blanks; leave it out to match every client of the issuer"))
                }
                text if leaves_host_open(text) => {
                    Err(id.must_be("patterns with no * in a URL's host, which anyone could then match; put it after the host's slash, as in \"https://chatgpt.com/oauth/*\""))
                }
                text => Ok(client_name(issuer, Some(text))),
            })?);
            Ok(issuer.to_owned())
        })?;
        Ok(Self { issuer, has_api_keys: entry.get("apiKeys").is_some(), names })
    }

    /// As [`Self::read`], where no `oauth.issuers` is at hand to show that an issuer which is no URL
    /// is meant so, and not mistyped.
    pub(super) fn read_remote(entry: Fields<'_>) -> Result<Self, Problem> {
        entry.get("oauth").and_then(|it| it.member("issuer")).map(Node::http_url).transpose()?;
        Self::read(entry)
    }

    /// Every client and key that a broken entry may mean.
    pub(super) fn salvage(entry: Node<'_>) -> Self {
        let mut names = Vec::new();
        for (field, node) in entry.all_members().into_iter().flat_map(Fields::iter) {
            for value in node.one_or_many() {
                names.extend(key_hash(value).ok());
                if field.eq_ignore_ascii_case("oauth") {
                    names.extend(salvage_clients(value));
                }
            }
        }
        Self { names, ..Self::default() }
    }
}

fn salvage_clients(oauth: Node<'_>) -> Vec<String> {
    let members = oauth.all_members().into_iter().flat_map(Fields::iter);
    let values = members.filter(|(name, _)| *name != "issuer").flat_map(|(_, it)| it.one_or_many());
    let ids: Vec<_> = values.filter_map(|id| Some(id.text().ok()?.trim())).collect();
    let issuer = oauth.member("issuer").unwrap_or(oauth).http_url().unwrap_or(UNREADABLE_ISSUER);
    if ids.is_empty() || ids.iter().any(|id| leaves_host_open(id)) {
        return vec![client_name(issuer, None)];
    }
    ids.into_iter().map(|id| client_name(issuer, Some(id))).collect()
}

/// The problem never quotes the value, which may be the key itself.
fn key_hash(node: Node<'_>) -> Result<String, Problem> {
    let hash = node.text().unwrap_or_default().to_ascii_lowercase();
    let digits = hash.strip_prefix(HASH_PREFIX).unwrap_or_default();
    if digits.len() != 64 || !digits.bytes().all(|byte| byte.is_ascii_hexdigit()) {
        return Err(node.must_be(
            "hashes, never keys: \"sha256:\" and 64 hex digits, as keygen --api-key prints them",
        ));
    }
    Ok(hash)
}

impl<'a> Node<'a> {
    /// An issuer as its tokens spell it: a URL, or a word such as `stytch.com/project-live-1`.
    pub(crate) fn issuer_name(self) -> Result<&'a str, Problem> {
        let name = self.text()?;
        let is_word =
            name.bytes().all(|byte| byte.is_ascii_alphanumeric() || b"-._/:".contains(&byte));
        if is_word && !name.is_empty() && !name.contains(":/") { Ok(name) } else { self.http_url() }
    }

    /// A URL that names something, and so is kept to the letter. It is safe inside a quoted string.
    pub(crate) fn http_url(self) -> Result<&'a str, Problem> {
        let url = self.text()?;
        let is_plain =
            url.bytes().all(|byte| byte.is_ascii_graphic() && !b"\"\\?#<>".contains(&byte));
        if !is_plain || crate::http::Target::split(url).is_err() {
            return Err(self.must_be("a whole URL that starts with https://, without a query"));
        }
        Ok(url)
    }
}
