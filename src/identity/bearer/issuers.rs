//! Checks tokens with the issuers that the policy lists, and remembers what it finds.

use std::cell::{Cell, OnceCell, RefCell};
use std::collections::HashMap;
use std::rc::Rc;

use super::inquiries::BadTokenLimit;
use super::introspection::{Introspector, Question};
use super::recent::{CheckedToken, RecentTokens, hash_of};
use super::token::{Token, invalid};
use crate::discovery::{Cache, Card, KeyCache, KeyUrl, Lookup, MAX_KEY_SET_BYTES};
use crate::http::Response;
use crate::identity::signatures::Verifier;
use crate::jose::{Claims, IssuerKeys, Jwt, signer_in};
use crate::platform::{BoxFuture, Platform};
use crate::policy::{Issuer, metadata_urls};
use crate::signature::{Alg, PublicKey};
use crate::text::{quote, strip_bom};
use crate::{Policy, Reason, Refusal, Request};

/// Three places for the metadata, and the key set.
const FETCHES_PER_TOKEN: u8 = 4;

pub(crate) struct Issuers {
    policy: Rc<Policy>,
    platform: Platform,
    keys: Rc<KeyCache>,
    /// Like an agent's card, an issuer's metadata is of use as a link to its keys.
    metadata: OnceCell<Cache<Card>>,
    /// By issuer, the metadata URL that last answered, which is asked first.
    answering: RefCell<HashMap<String, KeyUrl>>,
    recent: RecentTokens,
    introspector: Introspector,
}

impl Issuers {
    pub fn new(policy: Rc<Policy>, verifier: &Verifier) -> Self {
        let (platform, keys) = (verifier.keys.platform.clone(), verifier.keys.cache.clone());
        let (metadata, answering) = Default::default();
        let recent = RecentTokens::new(policy.discovery);
        let introspector = Introspector::new(&policy, platform.clone());
        Self { policy, platform, keys, metadata, answering, recent, introspector }
    }

    pub(super) fn recall(&self, token: &str) -> Option<CheckedToken> {
        self.recent.get(&hash_of(token), self.platform.now())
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
                "it must be signed with RS256, RS384, RS512, PS256, ES256, ES384 or EdDSA, without critical extensions",
            )
        })?;
        if jwt.media_type().is_some_and(|kind| kind != "jwt" && !kind.ends_with("at+jwt")) {
            return Err(invalid("its typ is not at+jwt or JWT"));
        }
        jwt.claims.require("exp").map_err(|why| invalid(&why.to_string()))?;
        // The claims come first, so that a token which cannot pass costs no fetch.
        let skew = self.policy.verify.clock_skew_seconds;
        let token = Token::read(&jwt.claims, issuer, self.platform.now(), skew)?;
        match self.signer_of(jwt, alg, issuer).await? {
            Some(key) if self.policy.verify.allow_test_keys || !key.is_test_key() => {
                self.recent.keep(hash_of(compact), Ok(token), self.platform.now())
            }
            _ => Err(invalid("no current key of its issuer signed it")),
        }
    }

    /// The keys in the policy come first, and are all that count unless there is a `jwksUrl` too.
    async fn signer_of(
        &self,
        jwt: &Jwt<'_>,
        alg: Alg,
        issuer: &Issuer,
    ) -> Result<Option<Rc<PublicKey>>, Refusal> {
        if let Some(keys) = &issuer.keys {
            let signer = signer_in(keys, jwt, alg, &self.platform).await;
            if signer.is_some() || issuer.jwks_url.is_none() {
                return Ok(signer);
            }
        }
        let budget = &Cell::new(FETCHES_PER_TOKEN);
        let url = &self.key_set_url(issuer, budget).await?;
        let keys = IssuerKeys { cache: &self.keys, url, budget, platform: &self.platform };
        keys.signer_of(jwt, alg).await
    }

    pub(super) async fn introspect(
        &self,
        question: Question<'_>,
        request: &Request<'_>,
        limit: &dyn BadTokenLimit,
    ) -> CheckedToken {
        self.introspector.check(question, request, limit, &self.recent).await
    }

    async fn key_set_url(&self, issuer: &Issuer, budget: &Cell<u8>) -> Result<KeyUrl, Refusal> {
        if let Some(url) = &issuer.jwks_url {
            return Ok(url.clone());
        }
        let cache = self.metadata.get_or_init(|| {
            let (settings, accept) = (self.policy.discovery, "application/json".into());
            Cache::new(&self.platform, settings, accept, MAX_KEY_SET_BYTES, read_metadata)
        });
        let known = self.answering.borrow().get(&issuer.id).cloned();
        let others = issuer.metadata_urls.iter().filter(|url| Some(*url) != known.as_ref());
        let mut failures = String::new();
        for url in known.iter().chain(others) {
            match cache.get(Lookup { url, listed: true, budget, suffices: &|_| true }).await {
                Ok(card) => {
                    let Card::Link(keys) = &*card.value else { continue };
                    self.answering.borrow_mut().insert(issuer.id.clone(), url.clone());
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
    let keys = url.link(metadata.text("jwks_uri").ok_or("it has no jwks_uri")?);
    keys.map(Card::Link).map_err(|why| format!("its jwks_uri is refused: {why}"))
}
