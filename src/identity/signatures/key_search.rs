//! Finds the key for one signature: the policy's keys, then `jwksUrls`, then `Signature-Agent`.

use std::ops::ControlFlow::{self, Break, Continue};
use std::rc::Rc;

use super::search::Search;
use crate::directory::{Listing, Preview};
use crate::discovery::{Card, Document, KeyCache, KeySet, KeyUrl, Lookup, Pointer};
use crate::platform::Platform;
use crate::policy::VerifySettings;
use crate::signature::{Candidate, DIRECTORY_PATH, PublicKey};
use crate::text::quote;
use crate::{AgentDirectory, Reason, Refusal, Request, VerifiedSigner};

const UNSIGNED_DIRECTORY: &str =
    "the key did not sign its directory's response, which requireSignedDirectory asks for";

pub(super) fn not_listed() -> Refusal {
    Reason::AgentNotInDirectory.because("The directory lists neither this signer's key nor its key-set URL. Ask the operator to add one.").by_rule("/directory")
}

/// The search for one signature's key. It ends early with `Break` once the answer is certain.
struct KeyFinder<'a> {
    sources: &'a KeySources,
    request: &'a Request<'a>,
    candidate: &'a Candidate<'a>,
    search: &'a Search,
    /// The failure to report if no key verifies.
    failure: Option<Refusal>,
}

type Found = ControlFlow<Result<VerifiedSigner, Refusal>>;

/// Everywhere that a key can come from. Clones share one cache.
#[derive(Clone)]
pub(crate) struct KeySources {
    pub platform: Platform,
    pub settings: Rc<VerifySettings>,
    pub cache: Rc<KeyCache>,
    pub directory: Option<Rc<dyn AgentDirectory>>,
    /// Whether a signer whom the directory does not list is an agent all the same.
    pub takes_any_signer: bool,
    /// A host that is never fetched from.
    pub origin_host: Option<Rc<str>>,
}

impl KeySources {
    /// Whether the signer's key is from `jwksUrls` or `selfJwks`.
    pub(super) fn is_from_operators_set(&self, signer: &VerifiedSigner) -> bool {
        let is_its_url = |url: &KeyUrl| Some(&**url.identity()) == signer.key_set_url();
        self.settings.jwks_urls.iter().any(is_its_url)
            || self.settings.self_jwks.find(signer.keyid()).next().is_some()
    }

    pub(super) async fn find_signer(
        &self,
        request: &Request<'_>,
        candidate: &Candidate<'_>,
        pointers: &[Pointer],
        search: &Search,
    ) -> Result<VerifiedSigner, Refusal> {
        let mut finder = KeyFinder { sources: self, request, candidate, search, failure: None };
        match finder.run(pointers).await {
            Break(result) => result,
            Continue(()) => Err(finder.failure.unwrap_or_else(|| {
                no_usable_key(candidate, "the gate holds no such key, and there is no Signature-Agent that it can follow")
            })),
        }
    }
}

fn no_usable_key(candidate: &Candidate<'_>, why: &str) -> Refusal {
    Reason::UnknownKeyid
        .because(format!("No usable key has the keyid {}: {why}.", quote(candidate.keyid)))
}

impl KeyFinder<'_> {
    async fn run(&mut self, pointers: &[Pointer]) -> Found {
        let settings = &*self.sources.settings;
        let preview = self.preview(pointers.first().and_then(Pointer::url)).await;
        self.search.saw(preview.keys.iter().chain(settings.self_jwks.keys()));
        self.try_keys(&mut preview.keys.iter(), None).await?;
        match self.look_elsewhere(pointers, preview.listing).await {
            Break(Ok(signer)) => Break(self.check_listed_dates(signer, preview).await),
            other => other,
        }
    }

    /// The dates on the directory's copy of a key hold wherever the key was found. Its holder could
    /// otherwise publish it without them.
    async fn check_listed_dates(
        &self,
        signer: VerifiedSigner,
        mut preview: Preview,
    ) -> Result<VerifiedSigner, Refusal> {
        if let Some(directory) = &self.sources.directory
            && signer.keyid() != self.candidate.keyid
        {
            preview = directory.preview(signer.keyid(), signer.key_set_url()).await?;
        }
        for key in preview.keys.iter().filter(|key| key.thumbprint() == signer.keyid()) {
            key.check_dates(self.sources.platform.now()).map_err(|why| {
                no_usable_key(self.candidate, &format!("the key is refused, as {why}"))
            })?;
        }
        Ok(signer)
    }

    /// `listing` is what the directory has said of the first pointer.
    async fn look_elsewhere(&mut self, pointers: &[Pointer], listing: Listing) -> Found {
        let (settings, keyid) = (&*self.sources.settings, self.candidate.keyid);
        let claimed = pointers.first().and_then(Pointer::url);
        // A Worker cannot fetch itself, so `selfJwks` stands in for its own directory.
        let own = claimed
            .filter(|url| url.host() == self.request.target.host() && url.path() == DIRECTORY_PATH);
        self.try_keys(&mut settings.self_jwks.find(keyid), own.map(KeyUrl::identity)).await?;

        for url in &settings.jwks_urls {
            let listing = self.preview(Some(url)).await.listing;
            if self.is_worth_fetching(listing)
                && let Some(set) = self.fetch_set(url, true).await
            {
                self.try_set(&set, Some(url)).await?;
            }
        }
        if settings.discover {
            for (index, pointer) in pointers.iter().enumerate() {
                self.follow(pointer, (index == 0).then_some(listing)).await?;
            }
        }
        Continue(())
    }

    /// `known` is what the directory has already said of this pointer.
    async fn follow(&mut self, pointer: &Pointer, known: Option<Listing>) -> Found {
        let url = match pointer {
            Pointer::KeySet(url) | Pointer::Card(url) => url,
            Pointer::Inline(bytes) => return self.try_inline(bytes).await,
        };
        if !self.may_fetch(url) {
            return Continue(());
        }
        let listing = match known {
            Some(listing) => listing,
            None => self.preview(Some(url)).await.listing,
        };
        if !self.is_worth_fetching(listing) {
            return Continue(());
        }
        let (keys, listed, keyid) =
            (&self.sources.cache, listing == Listing::Url, self.candidate.keyid);
        let (set, source) = if let Pointer::Card(_) = pointer {
            let suffices = |card: &Document<Card>| !matches!(&*card.value, Card::Keys(set) if set.find(keyid).next().is_none());
            let card = keys
                .cards
                .get(Lookup { url, listed, budget: &self.search.fetches, suffices: &suffices })
                .await;
            match card.map_err(|refusal| self.note(refusal)).as_ref().map(|card| &*card.value) {
                Ok(Card::Keys(set)) => (Some(set.clone()), url.clone()),
                Ok(Card::Link(link)) if self.may_fetch(link) => {
                    (self.fetch_set(link, listed).await, link.clone())
                }
                _ => return Continue(()),
            }
        } else {
            (self.fetch_set(url, listed).await, url.clone())
        };
        let Some(set) = set else { return Continue(()) };
        if self.sources.settings.require_signed_directory
            && set.find(keyid).any(|key| !set.is_signed_by(key))
        {
            self.search.met_unsigned_directory.set(true);
            self.note(no_usable_key(self.candidate, UNSIGNED_DIRECTORY));
            return Continue(());
        }
        let found = self.try_set(&set, Some(url)).await;
        if matches!(&found, Break(Ok(signer)) if listed || (listing == Listing::Keyid && signer.keyid() == keyid))
        {
            keys.sets.mark_listed(&source);
            keys.cards.mark_listed(url);
        }
        found
    }

    fn may_fetch(&mut self, url: &KeyUrl) -> bool {
        let own_hosts = [Some(self.request.target.host()), self.sources.origin_host.as_deref()];
        let is_own =
            own_hosts.into_iter().flatten().any(|host| host.trim_end_matches('.') == url.host());
        if is_own {
            self.note(Reason::SignatureAgentInvalid.because(
                "Signature-Agent leads to this gate's or its origin's own host, which is never fetched. Such keys belong in selfJwks.",
            ));
        }
        !is_own
    }

    async fn preview(&mut self, url: Option<&KeyUrl>) -> Preview {
        let Some(directory) = &self.sources.directory else {
            return Preview { keys: Vec::new(), listing: Listing::Possible };
        };
        let preview =
            directory.preview(self.candidate.keyid, url.map(|url| &**url.identity())).await;
        preview.map_err(|refusal| self.note(refusal)).unwrap_or_default()
    }

    /// Nothing is fetched from a URL whose keys could belong to no listed agent.
    fn is_worth_fetching(&mut self, listing: Listing) -> bool {
        let is_worth_it = listing != Listing::Unlisted
            || self.search.looks_up_strangers
            || self.sources.takes_any_signer;
        if !is_worth_it {
            self.note(not_listed());
        }
        is_worth_it
    }

    async fn fetch_set(&mut self, url: &KeyUrl, listed: bool) -> Option<Rc<KeySet>> {
        let keyid = self.candidate.keyid;
        let lookup = Lookup {
            url,
            listed,
            budget: &self.search.fetches,
            suffices: &|set: &Document<KeySet>| set.value.find(keyid).next().is_some(),
        };
        let set = self.sources.cache.sets.get(lookup).await;
        Some(set.map_err(|refusal| self.note(refusal)).ok()?.value.clone())
    }

    async fn try_inline(&mut self, bytes: &[u8]) -> Found {
        let set = if self.sources.settings.allow_inline_keys {
            KeySet::read(bytes).map_err(|why| why.to_string())
        } else {
            Err("allowInlineKeys is off".into())
        };
        match set {
            Ok(set) => return self.try_set(&set, None).await,
            Err(why) => self.note(
                Reason::SignatureAgentInvalid
                    .because(format!("The data: URL in Signature-Agent is refused: {why}.")),
            ),
        }
        Continue(())
    }

    async fn try_set(&mut self, set: &KeySet, url: Option<&KeyUrl>) -> Found {
        self.search.saw(set.keys());
        self.try_keys(&mut set.find(self.candidate.keyid), url.map(KeyUrl::identity)).await?;
        let mut why = format!(
            "{} has no key with that thumbprint or kid",
            url.map_or("the key set", |url| url.identity())
        );
        for skipped in set.skipped().iter().take(3) {
            why.extend(["; it has an unusable ", skipped]);
        }
        self.note(no_usable_key(self.candidate, &why));
        Continue(())
    }

    async fn try_keys(
        &mut self,
        keys: &mut dyn Iterator<Item = &Rc<PublicKey>>,
        url: Option<&Rc<str>>,
    ) -> Found {
        for key in keys {
            if let Err(why) = self.check_usable(key) {
                self.note(no_usable_key(self.candidate, &format!("the key is refused, as {why}")));
                continue;
            }
            match self.candidate.verify(&self.sources.platform, key, url).await {
                // Two keys can share a `kid`, so the search goes on. They cannot share a thumbprint.
                Err(refusal) if key.thumbprint() != self.candidate.keyid => self.note(refusal),
                result => return Break(result),
            }
        }
        Continue(())
    }

    fn check_usable(&self, key: &PublicKey) -> Result<(), String> {
        if key.is_test_key() && !self.sources.settings.allow_test_keys {
            return Err("it is a published RFC 9421 test key, and allowTestKeys is off".into());
        }
        let left = self
            .search
            .attempts
            .get()
            .checked_sub(1)
            .ok_or("too many keys have been tried for this request")?;
        self.search.attempts.set(left);
        key.check_dates(self.sources.platform.now()).map_err(|why| why.to_string())
    }

    /// Keeps the failure that says most: an outage, then a wrong signature, then a missing key.
    fn note(&mut self, refusal: Refusal) {
        let weight = |refusal: &Refusal| match refusal.reason() {
            Reason::AgentNotInDirectory => 0,
            Reason::UnknownKeyid => 1,
            Reason::SignatureAgentInvalid => 2,
            Reason::SignatureInvalid | Reason::UnsupportedAlg => 3,
            _ => 4,
        };
        if self.failure.as_ref().is_none_or(|held| weight(&refusal) > weight(held)) {
            self.failure = Some(refusal);
        }
    }
}
