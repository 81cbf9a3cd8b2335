//! Fetched documents: how long each serves, and when it is fetched again.

use std::cell::{Cell, RefCell};
use std::rc::{Rc, Weak};

use super::fetch::{fetch, fetch_failed, lifetime_seconds};
use super::{CacheSettings, KeyUrl};
use crate::http::Response;
use crate::limited_cache::{LimitedCache, QuestionTimes, SharedQuestion};
use crate::platform::{Fetch, Platform};
use crate::{Reason, Refusal};

/// The most URLs that differ only in their query and are fetched in one cool-down.
const MAX_QUERY_VARIANTS: usize = 4;
/// Bounds the queue of a host that never runs [`Cache::refresh`].
const MAX_DUE: usize = 1024;

/// What one request wants from the cache.
pub(crate) struct Lookup<'a, T> {
    pub url: &'a KeyUrl,
    /// Whether the policy names the URL. Fetches for unlisted signers never evict such an entry.
    pub listed: bool,
    /// Fetches left to this request.
    pub budget: &'a Cell<u8>,
    /// Whether a document has what the request needs. If not, it may be refetched early.
    pub suffices: &'a dyn Fn(&Document<T>) -> bool,
}

/// What one fetch found.
pub(crate) struct Document<T> {
    pub value: Rc<T>,
    /// What [`Cache::fetches_begun`] was once this fetch had begun.
    pub fetch_number: u64,
    pub fetched_at_ms: u64,
    /// Before this time, a request that it does not suffice for gets it all the same.
    pub next_early_fetch_ms: u64,
    lifetime_ms: u64,
    etag: Option<String>,
    bytes: usize,
}

impl<T> Document<T> {
    fn fresh_until(&self) -> u64 {
        self.fetched_at_ms + self.lifetime_ms
    }
}

type Fetched<T> = Result<Rc<Document<T>>, Refusal>;

struct Entry<T> {
    url: KeyUrl,
    held: RefCell<Option<Rc<Document<T>>>>,
    /// The inner error is the gate's own want of room, which is not held against the URL.
    fetching: SharedQuestion<Fetched<T>, Refusal>,
    is_failing: Cell<bool>,
    attempted_ms: Cell<u64>,
    is_due: Cell<bool>,
    is_listed: Cell<bool>,
}

/// Entries by their URLs, each with the size of its response.
type Entries<T> = RefCell<LimitedCache<String, (Rc<Entry<T>>, usize)>>;
/// By identity, the latest entries whose URLs have a query.
type Variants<T> = RefCell<LimitedCache<Rc<str>, Vec<Weak<Entry<T>>>>>;
type Parse<T> = fn(&KeyUrl, &Response, u64) -> Result<T, String>;

pub(crate) struct Cache<T> {
    platform: Platform,
    settings: CacheSettings,
    accept: String,
    max_bytes: usize,
    parse: Parse<T>,
    listed: Entries<T>,
    unlisted: Entries<T>,
    variants: Variants<T>,
    due: RefCell<Vec<Weak<Entry<T>>>>,
    fetches_begun: Cell<u64>,
}

impl<T> Cache<T> {
    pub fn new(
        platform: &Platform,
        settings: CacheSettings,
        accept: String,
        max_bytes: usize,
        parse: Parse<T>,
    ) -> Self {
        Self {
            platform: platform.clone(),
            settings,
            accept,
            max_bytes,
            parse,
            // At least 16,384 small entries, in at most 16 MiB.
            listed: RefCell::new(LimitedCache::by_weight(8 << 20, |(_, bytes)| 512.max(*bytes))),
            // At most 512 entries and 2 MiB.
            unlisted: RefCell::new(LimitedCache::by_weight(1 << 20, |(_, bytes)| 4096.max(*bytes))),
            variants: RefCell::new(LimitedCache::by_count(256)),
            due: RefCell::default(),
            fetches_begun: Cell::new(0),
        }
    }

    /// The document, which may not suffice even after a fetch.
    pub async fn get(&self, lookup: Lookup<'_, T>) -> Fetched<T> {
        let entry = self.entry(lookup.url.as_str());
        if let Some(entry) = &entry {
            if lookup.listed && !lookup.url.has_query() && !entry.is_listed.get() {
                self.mark_listed(lookup.url);
            }
            let now = self.platform.clock.now_ms();
            if let Some(held) = self.usable(entry, now).filter(|held| (lookup.suffices)(held)) {
                if now + held.lifetime_ms / 4 >= held.fresh_until() {
                    self.queue(entry, now);
                }
                return Ok(held);
            }
        }
        // Boxed, so that a request whose keys are at hand does not carry this state.
        Box::pin(self.get_anew(entry, lookup)).await
    }

    async fn get_anew(&self, entry: Option<Rc<Entry<T>>>, lookup: Lookup<'_, T>) -> Fetched<T> {
        let entry = match entry {
            Some(entry) => entry,
            None if let Some(answer) = self.answer_from_variants(&lookup) => return answer,
            None if lookup.budget.get() == 0 => return Err(no_fetches_left(lookup.url)),
            None => self.add(&lookup),
        };
        let fetched = match entry.fetching.join(&self.platform).await {
            Some(fetched) => fetched.flatten(),
            None => self.load_if_allowed(&entry, lookup.budget).await,
        };
        fetched.or_else(|failure| {
            let now = self.platform.clock.now_ms();
            let failure = match entry.fetching.standing_failure(now) {
                Some((_, left_ms)) => failure.with_retry_after(left_ms.div_ceil(1000)),
                None => failure,
            };
            self.usable(&entry, now).filter(|held| (lookup.suffices)(held)).ok_or(failure)
        })
    }

    async fn load_if_allowed(&self, entry: &Rc<Entry<T>>, budget: &Cell<u8>) -> Fetched<T> {
        let now = self.platform.clock.now_ms();
        if let Some((failure, _)) = entry.fetching.standing_failure(now) {
            return Err(failure);
        }
        let held = self.usable(entry, now).filter(|_| !entry.is_failing.get());
        let is_early = held.is_some();
        if let Some(held) = held.filter(|held| now < held.next_early_fetch_ms) {
            return Ok(held);
        }
        budget.set(budget.get().checked_sub(1).ok_or_else(|| no_fetches_left(&entry.url))?);
        self.load(entry, is_early).await
    }

    /// The latest copy, however old. Nothing is fetched.
    pub fn peek(&self, url: &KeyUrl) -> Option<Rc<T>> {
        Some(self.peek_dated(url)?.0)
    }

    /// As [`Self::peek`], with the time of the fetch.
    pub fn peek_dated(&self, url: &KeyUrl) -> Option<(Rc<T>, u64)> {
        let held = self.entry(url.as_str())?.held.borrow().clone()?;
        Some((held.value.clone(), held.fetched_at_ms))
    }

    /// A document with a higher number than this was asked for later than now.
    pub fn fetches_begun(&self) -> u64 {
        self.fetches_begun.get()
    }

    fn entry(&self, url: &str) -> Option<Rc<Entry<T>>> {
        let find = |entries: &Entries<T>| Some(entries.borrow_mut().get(url)?.0.clone());
        find(&self.listed).or_else(|| find(&self.unlisted))
    }

    fn usable(&self, entry: &Entry<T>, now: u64) -> Option<Rc<Document<T>>> {
        let grace = if entry.is_failing.get() { self.settings.stale_seconds } else { 0 };
        entry.held.borrow().clone().filter(|held| now < held.fresh_until() + grace * 1000)
    }

    /// URLs that differ only in their query name one signer. So one may be answered with another's
    /// document, and changing the query on every request does not force a fetch each time.
    fn answer_from_variants(&self, lookup: &Lookup<'_, T>) -> Option<Fetched<T>> {
        if !lookup.url.has_query() {
            return None;
        }
        let (identity, now) = (lookup.url.identity(), self.platform.clock.now_ms());
        let mut variants = Vec::from_iter(self.entry(identity));
        variants.extend(
            self.variants
                .borrow_mut()
                .get(identity)
                .into_iter()
                .flatten()
                .flat_map(|it| it.upgrade()),
        );
        let mut held = variants.iter().filter_map(|entry| entry.held.borrow().clone());
        if let Some(held) = held.find(|held| now < held.fresh_until() && (lookup.suffices)(held)) {
            return Some(Ok(held));
        }
        let cooldown_ms = self.settings.cooldown_seconds * 1000;
        variants.retain(|entry| now < entry.attempted_ms.get() + cooldown_ms);
        (variants.len() >= MAX_QUERY_VARIANTS).then(|| {
            Err(fetch_failed(lookup.url, "it was asked for with too many different queries"))
        })
    }

    fn add(&self, lookup: &Lookup<'_, T>) -> Rc<Entry<T>> {
        let CacheSettings { timeout_ms, failure_seconds, .. } = self.settings;
        let times = QuestionTimes { timeout_ms, failure_ms: failure_seconds * 1000 };
        let entry = Rc::new(Entry {
            url: lookup.url.clone(),
            held: RefCell::new(None),
            fetching: SharedQuestion::new(times),
            is_failing: Cell::new(false),
            attempted_ms: Cell::new(0),
            is_due: Cell::new(false),
            is_listed: Cell::new(lookup.listed && !lookup.url.has_query()),
        });
        if lookup.url.has_query() {
            let (identity, mut variants) = (lookup.url.identity(), self.variants.borrow_mut());
            let mut latest = variants.remove(identity).unwrap_or_default();
            latest.truncate(MAX_QUERY_VARIANTS - 1);
            latest.insert(0, Rc::downgrade(&entry));
            variants.insert(identity.clone(), latest);
        }
        self.keep(&entry);
        entry
    }

    fn keep(&self, entry: &Rc<Entry<T>>) {
        let bytes = entry.held.borrow().as_ref().map_or(0, |held| held.bytes);
        let entries = if entry.is_listed.get() { &self.listed } else { &self.unlisted };
        entries.borrow_mut().insert(entry.url.as_str().to_owned(), (entry.clone(), bytes));
    }

    async fn load(&self, entry: &Rc<Entry<T>>, is_early: bool) -> Fetched<T> {
        let load = async {
            let fetched = match self.fetch_document(entry, is_early).await {
                Err(refusal) if refusal.reason() == Reason::Overloaded => return Ok(Err(refusal)),
                fetched => fetched.map(Rc::new),
            };
            entry.is_failing.set(fetched.is_err());
            let document = fetched?;
            entry.held.replace(Some(document.clone()));
            self.keep(entry);
            Ok(Ok(document))
        };
        entry.fetching.ask(&self.platform, load).await.flatten()
    }

    /// Only an early fetch that succeeds starts a cool-down, so one that is cut off delays no key.
    async fn fetch_document(
        &self,
        entry: &Entry<T>,
        is_early: bool,
    ) -> Result<Document<T>, Refusal> {
        let (url, old) = (&entry.url, entry.held.borrow().clone());
        let (began, fetch_number) = (self.platform.clock.now_ms(), self.fetches_begun() + 1);
        entry.attempted_ms.set(began);
        self.fetches_begun.set(fetch_number);
        let etag = old.as_ref().and_then(|old| old.etag.as_deref());
        let request =
            Fetch { url: url.as_str(), accept: &self.accept, etag, max_bytes: self.max_bytes };
        let response = fetch(&self.platform, url, request, self.settings.timeout_ms).await?;
        let fetched_at_ms = self.platform.clock.now_ms();
        let next_early_fetch_ms = match &old {
            Some(_) if is_early => began + self.settings.cooldown_seconds * 1000,
            old => old.as_ref().map_or(0, |old| old.next_early_fetch_ms),
        };
        let (value, etag, bytes, usual_lifetime_ms) = match old {
            Some(old) if response.status == 304 => {
                (old.value.clone(), old.etag.clone(), old.bytes, old.lifetime_ms)
            }
            _ => {
                let value = (self.parse)(url, &response, fetched_at_ms / 1000);
                let value = Rc::new(value.map_err(|why| fetch_failed(url, &why))?);
                let head: usize = response.headers.iter().map(|(k, v)| k.len() + v.len()).sum();
                let etag = response.header("etag").map(String::from);
                (value, etag, head + response.body.len(), self.settings.max_seconds * 1000)
            }
        };
        let stated = lifetime_seconds(&response, &self.settings);
        let lifetime_ms = stated.map_or(usual_lifetime_ms, |seconds| seconds * 1000);
        Ok(Document {
            value,
            fetch_number,
            fetched_at_ms,
            next_early_fetch_ms,
            lifetime_ms,
            etag,
            bytes,
        })
    }

    /// Counts an entry as listed, once a listed signer has verified with one of its keys.
    pub fn mark_listed(&self, url: &KeyUrl) {
        let mut unlisted = self.unlisted.borrow_mut();
        if !unlisted.is_empty()
            && let Some((entry, _)) = unlisted.remove(url.as_str())
        {
            entry.is_listed.set(true);
            self.keep(&entry);
        }
    }

    fn queue(&self, entry: &Rc<Entry<T>>, now: u64) {
        let mut due = self.due.borrow_mut();
        let is_idle =
            !entry.fetching.is_being_asked(now) && entry.fetching.standing_failure(now).is_none();
        if is_idle && due.len() < MAX_DUE && !entry.is_due.replace(true) {
            due.push(Rc::downgrade(entry));
        }
    }

    pub fn has_due(&self) -> bool {
        !self.due.borrow().is_empty()
    }

    /// Refetches the documents that were used in the last quarter of their lifetime.
    pub async fn refresh(&self) {
        for entry in self.due.take().iter().filter_map(Weak::upgrade) {
            entry.is_due.set(false);
            if !entry.fetching.is_being_asked(self.platform.clock.now_ms()) {
                // The entry remembers a failure.
                let _ = self.load(&entry, false).await;
            }
        }
    }
}

fn no_fetches_left(url: &KeyUrl) -> Refusal {
    fetch_failed(url, "this request has used up its fetches")
}
