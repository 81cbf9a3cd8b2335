//! A directory held in memory.

use std::collections::HashMap;
use std::collections::hash_map::Entry;
use std::future::ready;
use std::rc::Rc;

use super::bearers::{Auth, Bearer, Bearers, client_id_in};
use super::client_patterns::ClientPatterns;
use super::{AgentDirectory, Listing, Preview};
use crate::discovery::{KeyUrl, KeyUrlError};
use crate::jsonc::{Fields, Node, Problem};
use crate::platform::BoxFuture;
use crate::signature::PublicKey;
use crate::text::{any_base64, base64url};
use crate::{Refusal, VerifiedSigner};

/// The most keys tried for a `kid` that several entries share.
const MAX_KEYS_PER_KID: usize = 8;

/// One agent, and the URLs and keys by which it is known. Any one of them matches.
#[derive(Debug, Default)]
pub struct DirectoryEntry {
    /// The id that policies and the origin use.
    pub agent_id: String,
    /// Key-set URLs.
    pub urls: Vec<KeyUrl>,
    /// Keys held here, which need no fetch.
    pub keys: Vec<PublicKey>,
    /// Thumbprints of keys that are found elsewhere.
    pub keyids: Vec<String>,
}

impl DirectoryEntry {
    pub(crate) const FIELDS: [&str; 7] =
        ["agentId", "signatureAgent", "keys", "keyids", "oauth", "apiKeys", "tier"];

    pub(crate) fn read(fields: Fields<'_>) -> Result<Self, Problem> {
        Self::read_with(fields, |key| key.request_key().map(Some))
    }

    /// `read_key` may leave a key out.
    pub(super) fn read_with<'a>(
        fields: Fields<'a>,
        read_key: impl FnMut(Node<'a>) -> Result<Option<PublicKey>, Problem>,
    ) -> Result<Self, Problem> {
        let urls = fields.get("signatureAgent").map(Node::one_or_many).unwrap_or_default();
        let entry = Self {
            agent_id: agent_id(fields.need("agentId")?)?,
            urls: urls
                .into_iter()
                // A caller sends this URL, so it is never a loopback one.
                .map(|url| KeyUrl::of_key_set(url.text()?).map_err(|why| url.not_public(why)))
                .collect::<Result<_, _>>()?,
            keys: fields.each("keys", read_key)?.into_iter().flatten().collect(),
            keyids: fields.each("keyids", thumbprint)?,
        };
        let has = |name: &&str| fields.get(name).is_some();
        if !entry.names_a_signer() && !["oauth", "apiKeys", "session"].iter().any(has) {
            return Err(fields.node.problem(
                "this entry needs signatureAgent, keys or keyids, or else oauth, apiKeys or session",
            ));
        }
        Ok(entry)
    }

    pub(super) fn names_a_signer(&self) -> bool {
        !(self.urls.is_empty() && self.keys.is_empty() && self.keyids.is_empty())
    }
}

impl Node<'_> {
    /// A URL that the policy has the gate fetch.
    pub(crate) fn url(
        self,
        guard: fn(&str) -> Result<KeyUrl, KeyUrlError>,
    ) -> Result<KeyUrl, Problem> {
        KeyUrl::in_policy(self.text()?, guard).map_err(|why| {
            let mut problem = self.not_public(why);
            if matches!(
                why,
                KeyUrlError::NotHttps | KeyUrlError::IpAddress | KeyUrlError::InternalHost
            ) {
                problem.message += "; in local development its host may be localhost or 127.0.0.1";
            }
            problem
        })
    }

    fn not_public(self, why: KeyUrlError) -> Problem {
        self.must_be(&format!("a public https URL, but {why}"))
    }

    pub(crate) fn request_key(self) -> Result<PublicKey, Problem> {
        let read = if self.is_lazy { PublicKey::read_jwk_lazily } else { PublicKey::read_jwk };
        read(&self.to_json()?).map_err(|why| self.problem(format!("this key is unusable: {why}")))
    }
}

/// Commas separate ids in `DENY_AGENTS`, so no id holds one.
pub(crate) fn agent_id(node: Node<'_>) -> Result<String, Problem> {
    let id = node.text()?;
    if is_agent_id(id) { Ok(id.to_owned()) } else { Err(node.must_be(AGENT_ID_RULE)) }
}

/// What [`is_agent_id`] asks for, in words.
pub(crate) const AGENT_ID_RULE: &str =
    "1 to 128 bytes, without commas, control characters or outer blanks";

pub(crate) fn is_agent_id(id: &str) -> bool {
    let is_plain = id == id.trim() && !id.contains(|c: char| c == ',' || c.is_control());
    is_plain && (1..=128).contains(&id.len())
}

pub(super) fn thumbprint(node: Node<'_>) -> Result<String, Problem> {
    let bytes = any_base64(node.text()?).filter(|bytes| bytes.len() == 32);
    bytes
        .map(base64url)
        .ok_or_else(|| node.must_be("RFC 7638 thumbprints (43 base64url characters), not kids"))
}

/// Entries in order: the first that matches wins. A look-up takes the same time at any size.
#[derive(Debug, Default)]
pub struct StaticDirectory {
    agents: Vec<String>,
    by_url: HashMap<Rc<str>, usize>,
    by_thumbprint: HashMap<String, (usize, Option<Rc<PublicKey>>)>,
    by_kid: HashMap<String, Vec<Rc<PublicKey>>>,
    by_bearer: HashMap<Rc<str>, usize>,
    client_patterns: ClientPatterns,
    /// Each kind of credential that an entry lists, with the entry's place.
    auths: Vec<(Auth, usize)>,
    has_api_keys: bool,
    /// Each URL, thumbprint, client or API key that an earlier entry has too, with the later entry's place.
    repeats: Vec<(String, usize)>,
}

impl StaticDirectory {
    /// Adds an entry after those already there.
    pub fn push(&mut self, entry: DirectoryEntry) {
        self.push_with(entry, Bearers::default());
    }

    pub(crate) fn push_with(&mut self, entry: DirectoryEntry, bearers: Bearers) {
        let at = self.agents.len();
        self.auths.extend(entry.names_a_signer().then_some((Auth::Signature, at)));
        self.auths.extend(bearers.issuer.map(|_| (Auth::OAuth, at)));
        self.auths.extend(bearers.has_api_keys.then_some((Auth::ApiKey, at)));
        self.has_api_keys |= bearers.has_api_keys;
        for name in bearers.names {
            if let Some(pattern) = client_id_in(&name).filter(|id| id.contains('*')) {
                self.client_patterns.push(&name, pattern, at);
            }
            if *self.by_bearer.entry(name.as_str().into()).or_insert(at) != at {
                self.repeats.push((name, at));
            }
        }
        self.agents.push(entry.agent_id);
        for url in entry.urls {
            if *self.by_url.entry(url.identity().clone()).or_insert(at) != at {
                self.repeats.push((url.identity().to_string(), at));
            }
        }
        for keyid in entry.keyids {
            match self.by_thumbprint.entry(keyid) {
                Entry::Occupied(listed) => self.repeats.push((listed.key().clone(), at)),
                Entry::Vacant(place) => _ = place.insert((at, None)),
            }
        }
        for key in entry.keys.into_iter().map(Rc::new) {
            if let Some(kid) = key.kid().filter(|kid| *kid != key.thumbprint()) {
                self.by_kid.entry(kid.to_owned()).or_default().push(key.clone());
            }
            let (first, held) =
                self.by_thumbprint.entry(key.thumbprint().to_owned()).or_insert((at, None));
            if *first != at {
                self.repeats.push((key.thumbprint().to_owned(), at));
            }
            held.get_or_insert(key);
        }
    }

    /// Whether some entry names a key that it does not hold.
    pub(crate) fn has_keys_elsewhere(&self) -> bool {
        !self.by_url.is_empty() || self.by_thumbprint.values().any(|(_, key)| key.is_none())
    }

    /// The id of each entry, in order.
    pub fn agent_ids(&self) -> &[String] {
        &self.agents
    }

    pub(crate) fn has_api_keys(&self) -> bool {
        self.has_api_keys
    }

    /// The id of each entry that lists this kind of credential, in order.
    pub(crate) fn agents_named_by(&self, auth: Auth) -> impl Iterator<Item = &str> {
        let places = self.auths.iter().filter(move |(listed, _)| *listed == auth);
        places.filter_map(|(_, at)| Some(self.agents.get(*at)?.as_str()))
    }

    /// The place of the first entry that lists the client or the key.
    pub(super) fn bearer_position(&self, bearer: Bearer<'_>) -> Option<usize> {
        bearer.names().iter().filter_map(|name| self.position_of_name(name)).min()
    }

    pub(super) fn position_of_name(&self, name: &str) -> Option<usize> {
        let by_pattern = client_id_in(name).and_then(|id| self.client_patterns.position(name, id));
        self.by_bearer.get(name).copied().into_iter().chain(by_pattern).min()
    }

    pub(crate) fn agent(&self, thumbprint: &str, url: Option<&str>) -> Option<&String> {
        self.agents.get(self.position(thumbprint, url)?)
    }

    /// The place of the first entry that matches.
    pub(super) fn position(&self, thumbprint: &str, url: Option<&str>) -> Option<usize> {
        let by_key = self.by_thumbprint.get(thumbprint).map(|(at, _)| at);
        let by_url = url.and_then(|url| self.by_url.get(url));
        by_key.into_iter().chain(by_url).min().copied()
    }

    /// Every URL, thumbprint, client and API key with the id that it is listed under, in the entries' order.
    pub(super) fn claims(&self) -> impl Iterator<Item = (&str, &str)> {
        let urls = self.by_url.iter().chain(&self.by_bearer).map(|(url, at)| (*at, &**url));
        let keys = self.by_thumbprint.iter().map(|(keyid, (at, _))| (*at, keyid.as_str()));
        let repeats = self.repeats.iter().map(|(name, at)| (*at, name.as_str()));
        let mut claims: Vec<_> = urls.chain(keys).chain(repeats).collect();
        claims.sort_unstable();
        claims.dedup();
        claims.into_iter().filter_map(|(at, name)| Some((name, self.agents.get(at)?.as_str())))
    }

    pub(super) fn look_up(&self, keyid: &str, url: Option<&str>) -> Preview {
        let listed = self.by_thumbprint.get(keyid);
        let keys = match listed {
            Some((_, key)) => key.iter().cloned().collect(),
            None => self
                .by_kid
                .get(keyid)
                .into_iter()
                .flatten()
                .take(MAX_KEYS_PER_KID)
                .cloned()
                .collect(),
        };
        let listing = match listed {
            _ if url.is_some_and(|url| self.by_url.contains_key(url)) => Listing::Url,
            Some(_) => Listing::Keyid,
            None => Listing::Unlisted,
        };
        Preview { keys, listing }
    }
}

impl FromIterator<DirectoryEntry> for StaticDirectory {
    fn from_iter<I: IntoIterator<Item = DirectoryEntry>>(entries: I) -> Self {
        let mut directory = Self::default();
        entries.into_iter().for_each(|entry| directory.push(entry));
        directory
    }
}

impl AgentDirectory for StaticDirectory {
    fn resolve<'a>(
        &'a self,
        signer: &'a VerifiedSigner,
    ) -> BoxFuture<'a, Result<Option<String>, Refusal>> {
        Box::pin(ready(Ok(self.agent(signer.keyid(), signer.key_set_url()).cloned())))
    }

    fn resolve_bearer<'a>(
        &'a self,
        bearer: Bearer<'a>,
    ) -> BoxFuture<'a, Result<Option<String>, Refusal>> {
        Box::pin(ready(Ok(self
            .bearer_position(bearer)
            .and_then(|at| self.agents.get(at).cloned()))))
    }

    fn preview<'a>(
        &'a self,
        keyid: &'a str,
        url: Option<&'a str>,
    ) -> BoxFuture<'a, Result<Preview, Refusal>> {
        Box::pin(ready(Ok(self.look_up(keyid, url))))
    }
}
