//! From `Signature-Agent` to keys: the header, the URL guard, key sets and their cache.

mod address;
mod agent;
mod cache;
mod fetch;
mod key_cache;
mod keyset;
mod keyset_error;
mod settings;
mod url;
mod url_error;

pub use address::are_public;
pub(crate) use agent::ignored_member;
pub use agent::{Pointer, signature_agent};
pub(crate) use cache::{Cache, Document, Lookup};
pub(crate) use fetch::{fetch_failed, no_response};
pub(crate) use key_cache::KeyCache;
pub use key_cache::{MAX_KEY_SET_BYTES, key_set_accept};
pub use keyset::{Card, KeySet};
pub use keyset_error::KeySetError;
pub use settings::CacheSettings;
pub use url::KeyUrl;
pub use url_error::KeyUrlError;
