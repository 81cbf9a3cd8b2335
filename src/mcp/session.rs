//! Ties a session id to the caller that it was issued to, without a store.
//!
//! The client's id is the origin's id, a mark that names the format, and a tag in base64url.
//!
//! | Mark | Tag |
//! |---|---|
//! | `~g1~` | 16 bytes of a MAC over the owner and the id |
//! | `~g2~` | 5 bytes that tell one secret from another, then the same 16 |

use std::rc::Rc;

use hmac::{Hmac, KeyInit, Mac};
use sha2::Sha256;

use crate::routing::query;
use crate::text::{any_base64, base64url};

pub(crate) const MIN_SECRET_BYTES: usize = 16;
const FIRST_MARK: &str = "~g1~";
const MARK: &str = "~g2~";
const SECRET_ID_BYTES: usize = 5;
const MAC_BYTES: usize = 16;

/// A session id that some gate has tagged.
pub(crate) struct BoundId<'a> {
    pub origin_id: &'a str,
    /// `None` in the first format.
    secret_id: Option<Vec<u8>>,
    mac: Vec<u8>,
}

impl<'a> BoundId<'a> {
    pub fn parse(text: &'a str) -> Option<Self> {
        let split = |mark: &str, length: usize| {
            let (id, tag) = text.rsplit_once(mark)?;
            Some((id, any_base64(tag).filter(|tag| tag.len() == length)?))
        };
        if let Some((origin_id, mut tag)) = split(MARK, SECRET_ID_BYTES + MAC_BYTES) {
            let mac = tag.split_off(SECRET_ID_BYTES);
            return Some(Self { origin_id, secret_id: Some(tag), mac });
        }
        let (origin_id, mac) = split(FIRST_MARK, MAC_BYTES)?;
        Some(Self { origin_id, secret_id: None, mac })
    }
}

#[derive(Clone)]
pub(crate) struct SessionKey {
    hmac: Rc<Hmac<Sha256>>,
    secret_id: [u8; SECRET_ID_BYTES],
}

impl SessionKey {
    /// `None` if the secret is too short.
    pub fn new(secret: &str) -> Option<Self> {
        if secret.len() < MIN_SECRET_BYTES {
            return None;
        }
        let hmac = Hmac::<Sha256>::new_from_slice(secret.as_bytes()).ok()?;
        // No session's MAC has this input: theirs start with a length, whose first byte is zero.
        let secret_id =
            *hmac.clone().chain_update("secret id").finalize().into_bytes().first_chunk()?;
        Some(Self { hmac: Rc::new(hmac), secret_id })
    }

    fn mac(&self, owner: &str, id: &str) -> Hmac<Sha256> {
        Hmac::clone(&self.hmac)
            .chain_update((owner.len() as u64).to_be_bytes())
            .chain_update(owner)
            .chain_update(id)
    }

    /// The id that the client sees.
    pub fn bind(&self, owner: &str, id: &str) -> String {
        [id, &self.tag(owner, id)].concat()
    }

    /// What [`Self::bind`] puts after the id.
    pub fn tag(&self, owner: &str, id: &str) -> String {
        let mac = self.mac(owner, id).finalize().into_bytes();
        let tag = [&self.secret_id, mac.get(..MAC_BYTES).unwrap_or_default()].concat();
        [MARK, &base64url(tag)].concat()
    }

    /// Whether this secret made the id. `None` if its format does not tell.
    pub fn made(&self, id: &BoundId<'_>) -> Option<bool> {
        id.secret_id.as_ref().map(|secret_id| *secret_id == self.secret_id)
    }

    pub fn was_issued_to(&self, owner: &str, id: &BoundId<'_>) -> bool {
        self.mac(owner, id.origin_id).verify_truncated_left(&id.mac).is_ok()
    }
}

/// Whether a query parameter has one of the usual names for a session id.
pub(crate) fn is_session_parameter(name: &str) -> bool {
    ["sessionId", "session_id", "session-id"].iter().any(|known| query::names(name, known))
}

/// Some clients escape the mark's tildes when they write a query.
pub(crate) fn unescape_mark(value: &str) -> String {
    value.replace("%7E", "~").replace("%7e", "~")
}
