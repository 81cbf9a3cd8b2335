//! What the caller hands in: time, fetching and cryptography. Nothing else in the crate does I/O.

use std::future::{Future, poll_fn, ready};
use std::pin::{Pin, pin};
use std::rc::Rc;
use std::task::Poll;

use crate::http::{Headers, Response};
use crate::memory_budget::{MemoryBudget, Room};
use crate::policy::Limits;
use crate::signature::{Alg, DigestAlg, PublicKey};

/// The future that the crate's traits return. Workers are single-threaded, so it is not `Send`.
pub type BoxFuture<'a, T> = Pin<Box<dyn Future<Output = T> + 'a>>;

/// The time, and a way to wait.
pub trait Clock {
    /// Milliseconds since the Unix epoch.
    fn now_ms(&self) -> u64;
    /// Completes after `ms` milliseconds.
    fn sleep(&self, ms: u64) -> BoxFuture<'_, ()>;
}

/// One outbound `GET`.
#[derive(Clone, Debug)]
pub struct Fetch<'a> {
    /// An https URL that has passed the guard.
    pub url: &'a str,
    /// The `Accept` header.
    pub accept: &'a str,
    /// The `If-None-Match` header.
    pub etag: Option<&'a str>,
    /// The fetcher must stop reading, and fail, beyond this many decoded bytes.
    pub max_bytes: usize,
}

/// As [`HttpClient`], for `GET` alone and with errors as text.
#[deprecated(note = "implement `HttpClient`, whose error is typed")]
pub trait Fetcher {
    /// Returns the response whatever its status, or why there is none.
    fn get<'a>(&'a self, fetch: Fetch<'a>) -> BoxFuture<'a, Result<Response, String>>;
}

/// One request that the gate makes for itself, such as for a key set.
#[derive(Clone)]
#[non_exhaustive]
pub struct Outbound<'a> {
    /// An https URL that has passed the guard, or in local development a loopback URL of the policy's.
    pub url: &'a str,
    /// The headers to send.
    pub headers: Headers<'a>,
    /// The body of a `POST`. Without one, the request is a `GET`.
    pub body: Option<&'a str>,
    /// The client must stop reading, and fail, beyond this many decoded bytes.
    pub max_bytes: usize,
}

/// Why an [`Outbound`] request has no response.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum FetchError {
    /// No connection could be made, or no HTTP came back.
    #[error("it could not be reached")]
    Unreachable,
    /// The body is over this many bytes.
    #[error("it is larger than {0} bytes")]
    TooLarge(usize),
    /// The body broke off, or could not be decoded.
    #[error("its body broke off or could not be decoded")]
    BrokenBody,
    /// Anything else, in words that may be shown to the caller.
    #[error("{0}")]
    Other(String),
    /// The gate had no room for the body. The server is not at fault, and may be asked again at once.
    #[error("the gate holds as much as limits.maxBytesInFlight allows")]
    NoRoom,
}

/// Fetches key sets and agent directories. It must not follow redirects.
pub trait HttpClient {
    /// Returns the response whatever its status, or why there is none.
    fn send<'a>(&'a self, request: Outbound<'a>) -> BoxFuture<'a, Result<Response, FetchError>>;
}

#[allow(deprecated, reason = "this keeps its implementations working")]
impl<T: Fetcher> HttpClient for T {
    fn send<'a>(&'a self, request: Outbound<'a>) -> BoxFuture<'a, Result<Response, FetchError>> {
        Box::pin(async move {
            if request.body.is_some() {
                return Err(FetchError::Other("this gate's Fetcher cannot POST".to_owned()));
            }
            let accept = request.headers.get("accept").unwrap_or_default();
            let etag = request.headers.get("if-none-match");
            let (url, max_bytes) = (request.url, request.max_bytes);
            let fetch = Fetch { url, accept: &accept, etag: etag.as_deref(), max_bytes };
            self.get(fetch).await.map_err(FetchError::Other)
        })
    }
}

/// Hashes request bodies, for platforms that do it faster than this crate.
pub trait Hasher {
    /// The digest of `bytes`.
    fn digest<'a>(&'a self, alg: DigestAlg, bytes: &'a [u8]) -> BoxFuture<'a, Vec<u8>>;
}

/// Checks signatures, for platforms that do it faster than this crate.
pub(crate) trait Checker {
    /// Whether `signature` is `key`'s over `message`. `None` if the platform cannot tell.
    fn check<'a>(
        &'a self,
        key: &'a PublicKey,
        alg: Alg,
        message: &'a [u8],
        signature: &'a [u8],
    ) -> BoxFuture<'a, Option<bool>>;
}

/// The services that every part of the gate shares.
#[derive(Clone)]
pub struct Platform {
    pub(crate) clock: Rc<dyn Clock>,
    pub(crate) http: Rc<dyn HttpClient>,
    pub(crate) hasher: Rc<dyn Hasher>,
    pub(crate) checker: Option<Rc<dyn Checker>>,
    pub(crate) budget: MemoryBudget,
}

impl Platform {
    /// A platform that hashes with the `sha2` crate.
    pub fn new(clock: impl Clock + 'static, http: impl HttpClient + 'static) -> Self {
        Self {
            clock: Rc::new(clock),
            http: Rc::new(http),
            hasher: Rc::new(Offline(0)),
            checker: None,
            budget: MemoryBudget::default(),
        }
    }

    /// A platform with no network, whose clock stands at `unix_seconds`.
    pub fn offline(unix_seconds: u64) -> Self {
        Self::new(Offline(unix_seconds), Offline(unix_seconds))
    }

    /// Replaces the hasher.
    #[must_use]
    pub fn with_hasher(self, hasher: impl Hasher + 'static) -> Self {
        Self { hasher: Rc::new(hasher), ..self }
    }

    /// Seconds since the Unix epoch.
    pub fn now(&self) -> u64 {
        self.clock.now_ms() / 1000
    }

    /// This platform, with the memory budget that `limits` allow.
    pub(crate) fn under(self, limits: &Limits) -> Self {
        let limit = limits.max_bytes_in_flight.max(limits.max_body_bytes);
        Self { budget: self.budget.with_limit(limit), ..self }
    }

    /// A share of the memory budget, for a holder that is done within `lifetime_ms`.
    pub(crate) fn room(&self, lifetime_ms: u64) -> Room {
        let clock = self.clock.clone();
        self.budget.room(move || clock.now_ms(), lifetime_ms)
    }

    /// The verdict of [`PublicKey::verify`], by the fastest route.
    pub(crate) async fn verify(
        &self,
        key: &PublicKey,
        alg: Alg,
        message: &[u8],
        signature: &[u8],
    ) -> bool {
        if let Some(checker) = &self.checker {
            if let Some(is_valid) = key.quick_verdict(alg, message, signature) {
                return is_valid;
            }
            if let Some(is_valid) = checker.check(key, alg, message, signature).await {
                key.count(is_valid);
                return is_valid;
            }
        }
        key.verify(alg, message, signature)
    }

    /// Runs `work` for at most `ms`. Work that is ready at once costs no timer.
    pub(crate) async fn within<T>(&self, ms: u64, work: impl Future<Output = T>) -> Option<T> {
        let mut work = pin!(work);
        let mut timer = None;
        poll_fn(|context| match work.as_mut().poll(context) {
            Poll::Ready(done) => Poll::Ready(Some(done)),
            Poll::Pending => {
                let timer = timer.get_or_insert_with(|| self.clock.sleep(ms));
                timer.as_mut().poll(context).map(|()| None)
            }
        })
        .await
    }
}

struct Offline(u64);

impl Clock for Offline {
    fn now_ms(&self) -> u64 {
        self.0.saturating_mul(1000)
    }

    fn sleep(&self, _: u64) -> BoxFuture<'_, ()> {
        Box::pin(std::future::pending())
    }
}

impl HttpClient for Offline {
    fn send<'a>(&'a self, _: Outbound<'a>) -> BoxFuture<'a, Result<Response, FetchError>> {
        Box::pin(ready(Err(FetchError::Other("this verifier is offline".to_owned()))))
    }
}

impl Hasher for Offline {
    fn digest<'a>(&'a self, alg: DigestAlg, bytes: &'a [u8]) -> BoxFuture<'a, Vec<u8>> {
        Box::pin(ready(alg.digest(bytes)))
    }
}
