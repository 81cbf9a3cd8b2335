//! Checks tokens with the issuers that the policy lists, and remembers what it finds.

use std::cell::{Cell, OnceCell, RefCell};
use std::rc::Rc;

use sha2::{Digest, Sha256};

use super::introspection::{BadTokenLimit, Introspector};
use super::recent::{CheckedToken, RecentTokens};
use super::token::{Token, invalid};
use crate::discovery::{Cache, Card, KeyCache, KeyUrl, Lookup, MAX_KEY_SET_BYTES};
use crate::http::Response;
use crate::identity::signatures::Verifier;
use crate::jose::{Claims, IssuerKeys, Jwt};
use crate::platform::{BoxFuture, Platform};
use crate::policy::{Introspection, Issuer, metadata_urls};
use crate::text::{quote, strip_bom};
use crate::{Policy, Reason, Refusal, Request};

/// The longest that a token is taken on an earlier check, and so outlives its revocation.
const VERDICT_SECONDS: u64 = 30;
/// Three places for the metadata, and the key set.
const FETCHES_PER_TOKEN: u8 = 4;

pub(crate) struct Issuers {
    policy: Rc<Policy>,
    platform: Platform,
    keys: Rc<KeyCache>,
    /// Like an agent's card, an issuer's metadata is of use as a link to its keys.
    metadata: OnceCell<Cache<Card>>,
    /// The metadata URLs that last answered, which are asked first.
    answering: RefCell<Vec<KeyUrl>>,
    valid: RecentTokens,
    /// Apart from the valid ones, which a flood of bad tokens must not push out.
    refused: RecentTokens,
}

/// An opaque token, and what it takes to ask about it.
pub(super) struct Question<'a> {
    pub token: &'a str,
    pub issuer: &'a Issuer,
    pub endpoint: &'a Introspection,
    pub secret: &'a str,
}

impl Issuers {
    pub fn new(policy: Rc<Policy>, verifier: &Verifier) -> Self {
        let (platform, keys) = (verifier.keys.platform.clone(), verifier.keys.cache.clone());
        let (metadata, answering, valid, refused) = Default::default();
        Self { policy, platform, keys, metadata, answering, valid, refused }
    }

    pub(super) fn recall(&self, token: &str) -> Option<CheckedToken> {
        let (hash, now) = (Sha256::digest(token).into(), self.platform.now());
        self.valid.get(&hash, now).or_else(|| self.refused.get(&hash, now))
    }

    fn remember(&self, token: &str, verdict: Result<Token, Refusal>) -> CheckedToken {
        let (settings, now) = (self.policy.discovery, self.platform.now());
        let (verdict, hash) = (verdict.map(Rc::new), Sha256::digest(token).into());
        match &verdict {
            Ok(token) => {
                let until = now + VERDICT_SECONDS.min(settings.min_seconds);
                self.valid.keep(hash, verdict.clone(), until.min(token.expires.unwrap_or(until)));
            }
            Err(_) => self.refused.keep(hash, verdict.clone(), now + settings.failure_seconds),
        }
        verdict
    }

    fn read(&self, claims: &Claims, issuer: &Issuer) -> Result<Token, Refusal> {
        Token::read(claims, issuer, self.platform.now(), self.policy.verify.clock_skew_seconds)
    }

    /// Checks `jwt`, which was read from `compact` and says that it is from `issuer`.
    pub(super) async fn verify(
        &self,
        compact: &str,
        jwt: &Jwt<'_>,
        issuer: &Issuer,
    ) -> CheckedToken {
        let alg = jwt.algorithm().ok_or_else(|| {
            invalid(
                "it must be signed with RS256, PS256, ES256 or EdDSA, without critical extensions",
            )
        })?;
        if jwt.media_type().is_some_and(|kind| kind != "jwt" && !kind.ends_with("at+jwt")) {
            return Err(invalid("its typ is not at+jwt or JWT"));
        }
        jwt.claims.require("exp").map_err(|why| invalid(&why.to_string()))?;
        // The claims come first, so that a token which cannot pass costs no fetch.
        let token = self.read(&jwt.claims, issuer)?;
        let budget = &Cell::new(FETCHES_PER_TOKEN);
        let url = &self.key_set_url(issuer, budget).await?;
        let keys = IssuerKeys { cache: &self.keys, url, budget, platform: &self.platform };
        match keys.signer_of(jwt, alg).await? {
            Some(key) if self.policy.verify.allow_test_keys || !key.is_test_key() => {
                self.remember(compact, Ok(token))
            }
            _ => Err(invalid("no current key of its issuer signed it")),
        }
    }

    pub(super) async fn introspect(
        &self,
        Question { token, issuer, endpoint, secret }: Question<'_>,
        request: &Request<'_>,
        limit: &dyn BadTokenLimit,
    ) -> CheckedToken {
        limit.check(request)?;
        let (platform, timeout_ms) = (&self.platform, self.policy.discovery.timeout_ms);
        let answer = Introspector { endpoint, secret, platform, timeout_ms }.ask(token).await;
        let verdict = match answer {
            Err(outage) => return Err(outage),
            Ok(None) => {
                Err(invalid("its issuer says that it has expired, is revoked or is unknown"))
            }
            Ok(Some(claims)) if claims.get("iss").is_some_and(|iss| *iss != *issuer.id) => {
                Err(invalid("it is from another issuer than the one that was asked"))
            }
            Ok(Some(claims)) => self.read(&claims, issuer),
        };
        if verdict.is_err() {
            limit.count(request).await;
        }
        self.remember(token, verdict)
    }

    async fn key_set_url(&self, issuer: &Issuer, budget: &Cell<u8>) -> Result<KeyUrl, Refusal> {
        if let Some(url) = &issuer.jwks_url {
            return Ok(url.clone());
        }
        let cache = self.metadata.get_or_init(|| {
            let (settings, accept) = (self.policy.discovery, "application/json".into());
            Cache::new(&self.platform, settings, accept, MAX_KEY_SET_BYTES, read_metadata)
        });
        let (known, others): (Vec<_>, Vec<_>) =
            issuer.metadata_urls.iter().partition(|url| self.answering.borrow().contains(url));
        let mut failures = String::new();
        for url in known.into_iter().chain(others) {
            match cache.get(Lookup { url, listed: true, budget, suffices: &|_| true }).await {
                Ok(card) => {
                    let Card::Link(keys) = &*card.value else { continue };
                    let mut answering = self.answering.borrow_mut();
                    answering.retain(|other| !issuer.metadata_urls.contains(other));
                    answering.push(url.clone());
                    return Ok(keys.clone());
                }
                Err(failure) => failures.extend([failure.detail(), " "]),
            }
        }
        Err(Reason::DirectoryFetchFailed.because(format!(
            "The issuer's keys could not be found. {failures}Retry; if it lasts, the operator can set that issuer's jwksUrl."
        )))
    }

    /// Refetches ageing metadata. The key sets are in the cache that signatures use.
    pub fn refresh(&self) -> Option<BoxFuture<'_, ()>> {
        let cache = self.metadata.get().filter(|cache| cache.has_due())?;
        Some(Box::pin(cache.refresh()))
    }
}

/// RFC 8414 section 3.3: metadata counts only for the issuer at whose address it was found.
fn read_metadata(url: &KeyUrl, response: &Response, _: u64) -> Result<Card, String> {
    let metadata = Claims::parse(strip_bom(&response.body)).ok_or("it is not a JSON object")?;
    let issuer = metadata.text("issuer").ok_or("it names no issuer")?;
    if !metadata_urls(issuer).contains(url) {
        return Err(format!("it is the metadata of another issuer, {}", quote(issuer)));
    }
    let keys = KeyUrl::new(metadata.text("jwks_uri").ok_or("it has no jwks_uri")?);
    keys.map(Card::Link).map_err(|why| format!("its jwks_uri is refused: {why}"))
}
