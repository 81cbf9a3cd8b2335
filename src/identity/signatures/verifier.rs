//! Verifies a request's Web Bot Auth signatures.

use std::rc::Rc;

use super::key_search::KeySources;
use super::search::Search;
use super::terms::wrong_tag;
use crate::directory::{ComposedDirectory, HttpDirectory};
use crate::discovery::{CacheSettings, KeyCache, ignored_member, signature_agent};
use crate::platform::{BoxFuture, Platform};
use crate::policy::{DirectorySource, VerifySettings};
use crate::signature::{
    Candidate, Dialect, REQUEST_TAG, Signature, SignatureHeaders, Timing, check_digest,
};
use crate::{AgentDirectory, Policy, Reason, Refusal, Request, VerifiedSigner};

/// Finds keys and checks signatures. Clones share one key cache.
///
/// [`verify_web_bot_auth`](crate::verify_web_bot_auth) shows one that accepts a request. This one
/// explains a refusal:
///
/// ```
/// use webmcp_gate::http::Headers;
/// use webmcp_gate::platform::Platform;
/// use webmcp_gate::policy::VerifySettings;
/// use webmcp_gate::{Reason, Request, Signer, Verifier};
///
/// let (stranger, now) = (Signer::generate()?, 1_800_000_000);
/// let request = Request::new("GET", "https://shop.example/mcp", Headers::default(), b"")?;
/// let signature = stranger.sign(&request, now)?;
/// let signed = Request { headers: Headers::of(&signature), ..request };
///
/// let verifier = Verifier::new(VerifySettings::default(), Platform::offline(now));
/// let (verdict, explanation) = pollster::block_on(verifier.explain(&signed));
/// assert_eq!(verdict.unwrap_err().reason(), Reason::UnknownKeyid);
/// assert_eq!(explanation.keyid.as_deref(), Some(stranger.keyid()));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone)]
pub struct Verifier {
    pub(crate) keys: KeySources,
    /// The longest window that any agent is allowed. Its own limit is checked once it is known.
    max_window: u64,
    /// Every tag that some agent may sign with. Its own tags are checked once it is known.
    tags: Rc<[String]>,
}

/// A signature that verified.
pub(super) struct Signed {
    pub signer: VerifiedSigner,
    /// Why it cannot be the one that admits this request. Its nonce still counts.
    pub defect: Option<Refusal>,
}

impl Verifier {
    /// A verifier with the default cache settings.
    pub fn new(settings: VerifySettings, platform: Platform) -> Self {
        Self::with_cache(settings, CacheSettings::default(), platform)
    }

    /// Looks at signatures with these tags, in place of `web-bot-auth`.
    #[must_use]
    pub fn with_tags(self, tags: &[String]) -> Self {
        Self { tags: tags.into(), ..self }
    }

    /// Whether the signature is meant for this verifier, by its tag.
    pub(super) fn takes(&self, signature: &Signature<'_>) -> bool {
        self.tags.iter().any(|tag| signature.has_tag(tag))
    }

    fn with_cache(settings: VerifySettings, cache: CacheSettings, platform: Platform) -> Self {
        let max_window = settings.max_window_seconds;
        let (cache, settings) = (KeyCache::new(&platform, cache), Rc::new(settings));
        let keys = KeySources {
            platform,
            settings,
            cache,
            directory: None,
            takes_any_signer: false,
            origin_host: None,
        };
        Self { keys, max_window, tags: Rc::new([REQUEST_TAG.to_owned()]) }
    }

    pub(crate) fn for_policy(policy: &Policy, platform: Platform) -> Self {
        let part = |source: &DirectorySource| -> Rc<dyn AgentDirectory> {
            match source {
                DirectorySource::Static(directory) => directory.clone(),
                DirectorySource::Http(url) => {
                    let tiers = policy.tiers().map(|(name, _)| name.to_owned()).collect();
                    Rc::new(
                        HttpDirectory::new(url.clone(), &platform, policy.discovery)
                            .with_tiers(tiers),
                    )
                }
            }
        };
        let directory = policy.directory.as_deref().map(|sources| match sources {
            [only] => part(only),
            _ => Rc::new(ComposedDirectory(sources.iter().map(part).collect())),
        });
        let keys = Self::with_cache(policy.verify.clone(), policy.discovery, platform).keys;
        let mut tags = Vec::<String>::new();
        for tag in policy.all_rules().flat_map(|rules| rules.tags.iter()) {
            if !tags.iter().any(|known| known == tag) {
                tags.push(tag.to_owned());
            }
        }
        Self {
            tags: tags.into(),
            keys: KeySources {
                directory,
                takes_any_signer: policy.any_signer_tier().is_some(),
                ..keys
            },
            max_window: policy.all_rules().map(|rules| rules.max_window).max().unwrap_or(0),
        }
    }

    pub(super) async fn verify_one(
        &self,
        request: &Request<'_>,
        search: &Search,
    ) -> Result<VerifiedSigner, Refusal> {
        let verified = self.verify_all(request, search).await?;
        check_digest(request, &*self.keys.platform.hasher).await?;
        let needs_digest = self.keys.settings.require_digest && !request.body.is_empty();
        let results = verified.into_iter().map(|Signed { signer, defect }| match defect {
            Some(defect) => Err(defect),
            None if needs_digest => signer.digest.require().map(|()| signer),
            None => Ok(signer),
        });
        results
            .reduce(|first, next| first.or_else(|refusal| next.map_err(|_| refusal)))
            .unwrap_or_else(|| Err(wrong_tag()))
    }

    /// Every tagged signature that verifies. At least one has no defect.
    pub(super) async fn verify_all(
        &self,
        request: &Request<'_>,
        search: &Search,
    ) -> Result<Vec<Signed>, Refusal> {
        let headers = SignatureHeaders::read(&request.headers)?;
        let mut signatures = headers.parse(SignatureHeaders::MAX_LABELS)?;
        signatures.retain(|signature| self.takes(signature));
        let (mut verified, mut refusal) = (Vec::new(), None::<Refusal>);
        for signature in &signatures {
            let problem = match self.verify(request, signature, signatures.len() == 1, search).await
            {
                Ok(signed) => verified.push_mut(signed).defect.clone(),
                Err(problem) => Some(problem),
            };
            if problem.as_ref().is_some_and(is_outage) {
                search.outage.replace(problem.clone());
            }
            // The first refusal is reported, unless a later one is worth a retry.
            if problem.as_ref().is_some_and(|problem| refusal.is_none() || is_outage(problem)) {
                refusal = problem;
            }
        }
        if let [Signed { defect: None, .. }] = verified.as_slice() {
            return Ok(verified);
        }
        if verified.iter().any(|signed| signed.defect.is_none()) {
            // A signature that covers `Signature-Agent` comes before one that is excused from it.
            let (mut sound, excused): (Vec<_>, Vec<_>) = verified
                .into_iter()
                .partition(|it| !it.signer.dialects().contains(&Dialect::UncoveredSignatureAgent));
            sound.extend(excused);
            return Ok(sound);
        }
        if let Some(keyid) = signatures.first().and_then(|first| first.text("keyid").ok()?) {
            search.keyid.replace(Some(keyid.to_owned()));
        }
        Err(refusal.unwrap_or_else(wrong_tag))
    }

    async fn verify(
        &self,
        request: &Request<'_>,
        signature: &Signature<'_>,
        alone: bool,
        search: &Search,
    ) -> Result<Signed, Refusal> {
        let now = self.keys.platform.now();
        let mut candidate = Candidate::new(request, signature, now)?;
        // A signature with a defect cannot admit this request, but could admit a replay of it:
        // later, or with another signature removed. So unless it is alone it is still verified,
        // and its nonce is spent.
        let skew = self.keys.settings.clock_skew_seconds;
        let mut defect = match candidate.check_timing(now, skew, self.max_window)? {
            Timing::Now => None,
            Timing::Soon(refusal) => Some(refusal),
        };
        let agent_header = request.headers.get("signature-agent");
        let (mut pointers, mut uncovered) = (Vec::new(), None);
        match agent_header.as_deref().map(|header| signature_agent(header, signature)) {
            None => {}
            Some(Ok((covered, dialect))) => {
                pointers = covered;
                candidate.dialects.extend(dialect);
            }
            Some(Err(refusal)) if refusal.reason() == Reason::MissingRequiredCoveredField => {
                uncovered = Some(refusal);
            }
            // With discovery off the value is never used, so it may be anything.
            Some(Err(_)) if !self.keys.settings.discover => {}
            Some(Err(refusal)) => defect = defect.or(Some(refusal)),
        }
        if let (true, Some(defect)) = (alone, &defect) {
            return Err(defect.clone());
        }
        let mut found = self.keys.find_signer(request, &candidate, &pointers, search).await;
        if let Some(refusal) = uncovered {
            defect = defect.or(excuse_uncovered_agent(&mut found, refusal).err());
        }
        let signer = found.map_err(|refusal| {
            defect
                .clone()
                .unwrap_or_else(|| name_ignored_member(refusal, agent_header.as_deref(), signature))
        })?;
        if self.keys.settings.strict_syntax {
            defect = defect.or(signer.dialects().first().map(|dialect| dialect.refusal()));
        }
        Ok(Signed { signer, defect })
    }

    /// With no directory, every signer is an agent whose id is its thumbprint.
    pub(super) async fn resolve(&self, signer: &VerifiedSigner) -> Result<Option<String>, Refusal> {
        match &self.keys.directory {
            Some(directory) => directory.resolve(signer).await,
            None => Ok(Some(signer.keyid().to_owned())),
        }
    }

    /// As [`Authenticator::refresh`](crate::Authenticator::refresh).
    pub fn refresh(&self) -> Option<BoxFuture<'_, ()>> {
        let agents = self.keys.directory.as_ref().and_then(|directory| directory.refresh());
        (agents.is_some() || self.keys.cache.has_due()).then(|| -> BoxFuture<'_, ()> {
            Box::pin(async move {
                self.keys.cache.refresh().await;
                if let Some(agents) = agents {
                    agents.await;
                }
            })
        })
    }
}

fn is_outage(refusal: &Refusal) -> bool {
    use Reason::{DirectoryFetchFailed, Overloaded, StoreUnavailable};
    matches!(refusal.reason(), DirectoryFetchFailed | Overloaded | StoreUnavailable)
}

/// An uncovered `Signature-Agent` is never followed. That costs nothing if the policy holds the
/// key, so it is then only a dialect. Otherwise it is the reason for the refusal.
fn excuse_uncovered_agent(
    found: &mut Result<VerifiedSigner, Refusal>,
    uncovered: Refusal,
) -> Result<(), Refusal> {
    match found {
        Ok(signer) if signer.key_set_url().is_none() => {
            signer.dialects.push(Dialect::UncoveredSignatureAgent);
            Ok(())
        }
        Ok(_) => Err(uncovered),
        Err(refusal) => match refusal.reason() {
            Reason::UnknownKeyid | Reason::AgentNotInDirectory => Err(uncovered),
            _ => Ok(()),
        },
    }
}

/// A key may be unknown because the member that leads to it was ignored.
fn name_ignored_member(
    refusal: Refusal,
    header: Option<&str>,
    signature: &Signature<'_>,
) -> Refusal {
    match header.and_then(|header| ignored_member(header, signature)) {
        Some(why) if refusal.reason() == Reason::UnknownKeyid => refusal.followed_by(&why),
        _ => refusal,
    }
}
