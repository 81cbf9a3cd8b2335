//! API keys, which the directory knows by their hashes.

use super::authorization::{MAX_TOKEN_BYTES, words};
use crate::directory::{API_KEY_PREFIX, Bearer, api_key_hash};
use crate::routing::overrides::is_header;
use crate::{AgentDirectory, Policy, Reason, Refusal, Request};

pub(super) const KEY_HEADER: &str = "x-api-key";
/// Bounds the hashing that one header can ask for.
const MAX_WORDS: usize = 8;

pub(crate) struct ApiKeys<'a> {
    directory: &'a dyn AgentDirectory,
    /// Whether the policy has `apiKeys`. If not, a key is the origin's business, unless it has our
    /// prefix: a remote directory may list those.
    reads_every_key: bool,
}

impl<'a> ApiKeys<'a> {
    /// `None` if no key can name an agent.
    pub fn of(policy: &Policy, directory: Option<&'a dyn AgentDirectory>) -> Option<Self> {
        let (directory, reads_every_key) = (directory?, policy.has_api_keys());
        (reads_every_key || policy.admits_unlisted()).then_some(Self { directory, reads_every_key })
    }

    /// Whether it is for the gate to say if this is a key.
    pub(super) fn reads(&self, key: &str) -> bool {
        self.reads_every_key || key.starts_with(API_KEY_PREFIX)
    }

    pub(super) async fn agent(&self, key: &str) -> Result<Option<String>, Refusal> {
        if !self.could_be_listed(key) {
            return Ok(None);
        }
        self.directory.resolve_bearer(Bearer::ApiKey(&api_key_hash(key))).await
    }

    fn could_be_listed(&self, key: &str) -> bool {
        (1..=MAX_TOKEN_BYTES).contains(&key.len()) && self.reads(key)
    }

    /// Whether the text is one of the gate's keys, as far as can be told without a fetch.
    pub(super) async fn is_known(&self, key: &str) -> bool {
        key.starts_with(API_KEY_PREFIX)
            || (self.could_be_listed(key) && self.directory.lists_api_key(&api_key_hash(key)).await)
    }

    /// The request's headers that hold one of the gate's keys. They never reach the origin: not on
    /// a public path, and not when observe mode forwards a refused request.
    pub async fn headers_with_keys(&self, request: &Request<'_>) -> Vec<String> {
        let mut found = Vec::new();
        for (name, value) in request.headers.iter() {
            if (is_header(name, KEY_HEADER) || is_header(name, "authorization"))
                && self.holds_key(value).await
            {
                found.push(name.to_owned());
            }
        }
        found
    }

    pub(super) async fn holds_key(&self, value: &str) -> bool {
        let candidates = words(value).take(MAX_WORDS).chain([value.trim_ascii()]);
        for key in candidates.filter(|word| !word.eq_ignore_ascii_case("bearer")) {
            if self.is_known(key).await {
                return true;
            }
        }
        false
    }
}

pub(super) fn unknown_key() -> Refusal {
    Reason::ApiKeyInvalid.because(
        "The directory lists no such API key. Send the key itself, once, and not its hash; or ask the operator for a new one.",
    )
}
