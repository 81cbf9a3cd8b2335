//! Ties an `Mcp-Session-Id` to the caller that it was issued to, without a store.

use std::rc::Rc;

use hmac::{Hmac, KeyInit, Mac};
use sha2::Sha256;

use crate::text::{any_base64, base64url};

/// Separates the origin's id from our tag, and names the tag's format.
const MARK: &str = "~g1~";
const TAG_BYTES: usize = 16;
const MIN_SECRET_BYTES: usize = 16;

#[derive(Clone)]
pub(crate) struct SessionKey(Rc<Hmac<Sha256>>);

impl SessionKey {
    pub fn new(secret: &str) -> Result<Self, String> {
        let mac = Hmac::new_from_slice(secret.as_bytes())
            .ok()
            .filter(|_| secret.len() >= MIN_SECRET_BYTES);
        mac.map(|mac| Self(Rc::new(mac))).ok_or_else(|| {
            format!("SESSION_SECRET must have at least {MIN_SECRET_BYTES} characters")
        })
    }

    fn mac(&self, owner: &str, id: &str) -> Hmac<Sha256> {
        Hmac::clone(&self.0)
            .chain_update((owner.len() as u64).to_be_bytes())
            .chain_update(owner)
            .chain_update(id)
    }

    /// The id that the client sees.
    pub fn bind(&self, owner: &str, id: &str) -> String {
        let tag = self.mac(owner, id).finalize().into_bytes();
        [id, MARK, &base64url(tag.get(..TAG_BYTES).unwrap_or_default())].concat()
    }

    /// The origin's id, if `bound` was issued to `owner`.
    pub fn open<'a>(&self, owner: &str, bound: &'a str) -> Option<&'a str> {
        let (id, tag) = bound.rsplit_once(MARK)?;
        let tag = any_base64(tag).filter(|tag| tag.len() == TAG_BYTES)?;
        self.mac(owner, id).verify_truncated_left(&tag).ok().map(|()| id)
    }

    /// The origin's id, whoever it was issued to.
    pub fn strip(bound: &str) -> &str {
        bound.rsplit_once(MARK).map_or(bound, |(id, _)| id)
    }
}
