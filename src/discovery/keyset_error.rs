//! Why a key set or an agent card cannot be used.

use super::url_error::KeyUrlError;

/// Why a document is not a usable key set or agent card.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum KeySetError {
    /// It is a web page.
    #[error(
        "it answered with HTML, not JSON; check that no catch-all page or login answers that path"
    )]
    Html,
    /// It is not JSON. This holds what the parser said.
    #[error("it is not JSON ({0})")]
    NotJson(String),
    /// It has neither a list of keys nor a single key.
    #[error("it has no \"keys\" list")]
    NoKeys,
    /// It has more keys than are read.
    #[error("it has {count} keys, and the limit is {limit}")]
    TooManyKeys {
        /// How many it has.
        count: usize,
        /// How many it may have.
        limit: usize,
    },
    /// The card's `client_id` is not the URL that served it.
    #[error("the card's client_id is not its own URL")]
    WrongClientId,
    /// The card has both `jwks` and `jwks_uri`, or neither.
    #[error("a card needs exactly one of jwks and jwks_uri")]
    AmbiguousCard,
    /// The card's `jwks_uri` may not be fetched.
    #[error("its jwks_uri is refused: {0}")]
    Link(KeyUrlError),
}
