//! Key sets as they are really served, and the agent cards that point to them.

use std::cell::OnceCell;
use std::rc::Rc;

use serde_json::Value;

use super::keyset_error::KeySetError;
use super::url::KeyUrl;
use crate::http::{Headers, Request, Response};
use crate::signature::{
    BaseForm, DIRECTORY_TAG, KeyError, Message, PublicKey, SignatureHeaders, build_base,
    digest_matches,
};
use crate::text::{clip, quote, strip_bom};

const MAX_KEYS: usize = 64;
/// How far ahead of our clock a directory's signature may be dated.
const PROOF_SKEW_SECONDS: i64 = 300;

/// The usable keys of one document, and why the others are not.
#[derive(Debug, Default)]
pub struct KeySet {
    keys: Vec<(Rc<PublicKey>, OnceCell<bool>)>,
    skipped: Vec<String>,
    /// Those of the skipped keys that can sign a token, though no request.
    for_tokens_only: Vec<Rc<PublicKey>>,
    proof: Option<Proof>,
}

/// The response's headers, kept so that its signatures are checked only if the policy needs them.
#[derive(Debug)]
struct Proof {
    url: String,
    headers: Vec<(String, String)>,
    fetched: i64,
}

fn document(body: &[u8]) -> Result<Value, KeySetError> {
    let body = strip_bom(body).trim_ascii_start();
    if body.starts_with(b"<") {
        return Err(KeySetError::Html);
    }
    serde_json::from_slice(body).map_err(|error| KeySetError::NotJson(error.to_string()))
}

impl KeySet {
    /// Reads a JWK Set, a bare JWK, or a UCP profile with `keys` or `signing_keys`. A bad key does
    /// not spoil the good ones beside it.
    pub fn read(body: &[u8]) -> Result<Self, KeySetError> {
        Self::from_json(&document(body)?)
    }

    /// As [`Self::read`], for the response to a fetch of `url` at the time `now`.
    pub fn read_response(url: &str, response: &Response, now: u64) -> Result<Self, KeySetError> {
        let mut set = Self::read(&response.body)?;
        let digest_holds = response
            .header("content-digest")
            .is_none_or(|sent| digest_matches(&sent, &response.body));
        if digest_holds && response.header("signature").is_some() {
            let fetched = i64::try_from(now).unwrap_or(i64::MAX);
            set.proof =
                Some(Proof { url: url.to_owned(), headers: response.headers.clone(), fetched });
        }
        Ok(set)
    }

    /// As [`Self::read`], with the error as text.
    #[deprecated(note = "use `KeySet::read`, whose error is typed")]
    pub fn parse(body: &[u8]) -> Result<Self, String> {
        Self::read(body).map_err(|why| why.to_string())
    }

    /// As [`Self::read_response`], with the error as text.
    #[deprecated(note = "use `KeySet::read_response`, whose error is typed")]
    pub fn from_response(url: &str, response: &Response, now: u64) -> Result<Self, String> {
        Self::read_response(url, response, now).map_err(|why| why.to_string())
    }

    fn from_json(json: &Value) -> Result<Self, KeySetError> {
        let jwks = match json.get("keys").or(json.get("signing_keys")) {
            Some(Value::Array(keys)) => keys.as_slice(),
            Some(key @ Value::Object(_)) => std::slice::from_ref(key),
            None if json.get("kty").is_some() => std::slice::from_ref(json),
            _ => return Err(KeySetError::NoKeys),
        };
        if jwks.len() > MAX_KEYS {
            return Err(KeySetError::TooManyKeys { count: jwks.len(), limit: MAX_KEYS });
        }
        let mut set = Self::default();
        for (index, jwk) in jwks.iter().enumerate() {
            match PublicKey::read_jwk(jwk) {
                Ok(key) => set.keys.push((Rc::new(key), OnceCell::new())),
                Err(why) => {
                    if why == KeyError::UnsupportedType {
                        set.for_tokens_only
                            .extend(PublicKey::read_issuer_jwk(jwk).ok().map(Rc::new));
                    }
                    let kid =
                        jwk.get("kid").and_then(Value::as_str).map(|kid| quote(clip(kid, 64)));
                    set.skipped.push(format!(
                        "key {}: {why}",
                        kid.unwrap_or_else(|| (index + 1).to_string())
                    ));
                }
            }
        }
        Ok(set)
    }

    /// The usable keys.
    pub fn keys(&self) -> impl Iterator<Item = &Rc<PublicKey>> {
        self.keys.iter().map(|(key, _)| key)
    }

    pub(crate) fn keys_for_tokens_only(&self) -> &[Rc<PublicKey>] {
        &self.for_tokens_only
    }

    /// One line for each key that was left out.
    pub fn skipped(&self) -> &[String] {
        &self.skipped
    }

    /// The keys whose thumbprint is `keyid`; failing that, those whose `kid` is.
    pub fn find<'a>(&'a self, keyid: &'a str) -> impl Iterator<Item = &'a Rc<PublicKey>> {
        let by_thumbprint = self.keys().any(|key| key.thumbprint() == keyid);
        let matches = move |key: &&Rc<PublicKey>| {
            if by_thumbprint { key.thumbprint() == keyid } else { key.kid() == Some(keyid) }
        };
        self.keys().filter(matches).take(4)
    }

    /// Whether `key` signed the response that published it.
    pub fn is_signed_by(&self, key: &PublicKey) -> bool {
        let entry = self.keys.iter().find(|(ours, _)| ours.thumbprint() == key.thumbprint());
        let Some(((key, signed), proof)) = entry.zip(self.proof.as_ref()) else { return false };
        *signed.get_or_init(|| proof.check(key).unwrap_or(false))
    }
}

impl FromIterator<PublicKey> for KeySet {
    fn from_iter<I: IntoIterator<Item = PublicKey>>(keys: I) -> Self {
        let keys = keys.into_iter().map(|key| (Rc::new(key), OnceCell::new())).collect();
        Self { keys, ..Self::default() }
    }
}

impl Proof {
    fn check(&self, key: &PublicKey) -> Option<bool> {
        let request = Request::new("GET", &self.url, Headers::default(), &[]).ok()?;
        let headers = Headers::of(&self.headers);
        let message = Message { request: &request, response: Some(&headers) };
        let signed = SignatureHeaders::read(&headers).ok()?;
        let holds = |signature: &crate::signature::Signature<'_>| {
            let keyid = signature.text("keyid").ok()??;
            let fits = signature.has_tag(DIRECTORY_TAG)
                && (keyid == key.thumbprint() || Some(keyid) == key.kid())
                && signature.check_syntax().is_ok()
                && signature.covers("@authority")
                && signature.time("created").ok()??
                    <= self.fetched.saturating_add(PROOF_SKEW_SECONDS)
                && signature.time("expires").ok()?? >= self.fetched;
            let base = fits.then(|| build_base(message, signature, BaseForm::Rfc).ok())??;
            let value = signature.value().ok()?;
            Some(key.has_signed(base.as_bytes(), value))
        };
        Some(signed.parse(MAX_KEYS).ok()?.iter().any(|signature| holds(signature) == Some(true)))
    }
}

/// A client metadata document (`type=cimd`).
#[derive(Debug)]
pub enum Card {
    /// It holds its keys in `jwks`.
    Keys(Rc<KeySet>),
    /// It points to them with `jwks_uri`.
    Link(KeyUrl),
}

impl Card {
    /// As [`Self::read`], with the error as text.
    #[deprecated(note = "use `Card::read`, whose error is typed")]
    pub fn parse(url: &KeyUrl, body: &[u8]) -> Result<Self, String> {
        Self::read(url, body).map_err(|why| why.to_string())
    }

    /// Reads the card that was served at `url`.
    pub fn read(url: &KeyUrl, body: &[u8]) -> Result<Self, KeySetError> {
        let card = document(body)?;
        let text = |name: &str| card.get(name).and_then(Value::as_str);
        let client_id = text("client_id").and_then(|id| KeyUrl::new(id).ok());
        if client_id.is_none_or(|id| id.identity() != url.identity()) {
            return Err(KeySetError::WrongClientId);
        }
        match (card.get("jwks"), text("jwks_uri")) {
            (Some(jwks), None) => Ok(Self::Keys(Rc::new(KeySet::from_json(jwks)?))),
            (None, Some(link)) => KeyUrl::new(link).map(Self::Link).map_err(KeySetError::Link),
            _ => Err(KeySetError::AmbiguousCard),
        }
    }
}
