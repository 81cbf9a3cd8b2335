//! The built-in verifier: ES256 tokens from listed issuers.

use std::cell::Cell;
use std::collections::HashMap;
use std::rc::Rc;

use serde_json::Value;

use super::check::{KyaClaims, KyaVerifier, header_name};
use crate::discovery::{KeyCache, KeyUrl};
use crate::jose::{Claims, IssuerKeys, Jwt};
use crate::jsonc::{Fields, Node, Problem};
use crate::platform::{BoxFuture, Platform};
use crate::signature::{Alg, KYA_HEADERS, PublicKey};
use crate::{Reason, Refusal, Request, VerifiedSigner};

const MAX_HEADER_BYTES: usize = 16 * 1024;
const MAX_TOKENS: usize = 4;

#[derive(Clone, Debug)]
pub(crate) struct KyaSettings {
    /// Each issuer's origin, and its key set.
    issuers: HashMap<String, KeyUrl>,
    audiences: Vec<String>,
    claims: Vec<String>,
}

impl KyaSettings {
    /// `None` if the block lists no issuer.
    pub fn read(fields: Fields<'_>) -> Result<Option<Self>, Problem> {
        let issuers = fields.each("issuers", |node| {
            let origin = node.text()?.trim_end_matches('/');
            let keys =
                KeyUrl::in_policy(&format!("{origin}/.well-known/jwks.json"), KeyUrl::new).ok();
            let keys = keys.filter(|keys| keys.path() == "/.well-known/jwks.json");
            Ok((
                origin.to_owned(),
                keys.ok_or_else(|| node.must_be("public https origins, without a path"))?,
            ))
        })?;
        let mut headers = Vec::new();
        let mut claims = fields.each("claims", |node| match header_name(node.text()?) {
            Some(header) if !headers.contains(&header) => {
                headers.push(header);
                node.text().map(str::to_owned)
            }
            _ => Err(node.must_be("distinct claim names, such as \"sub\" or \"hid.email\"")),
        })?;
        if fields.get("claims").is_none() {
            claims = vec!["iss".to_owned(), "sub".to_owned()];
        }
        if issuers.is_empty() {
            return Ok(None);
        }
        let audiences = fields.need("audience")?.one_or_many().into_iter();
        let audiences =
            audiences.map(|node| Node::text(node).map(str::to_owned)).collect::<Result<_, _>>()?;
        Ok(Some(Self { issuers: issuers.into_iter().collect(), audiences, claims }))
    }

    pub fn loopback_url(&self) -> Option<&KeyUrl> {
        self.issuers.values().find(|url| url.is_loopback())
    }
}

pub(crate) struct KyaPayVerifier {
    pub settings: KyaSettings,
    pub platform: Platform,
    pub keys: Rc<KeyCache>,
    pub clock_skew: u64,
}

fn invalid(why: &str) -> Refusal {
    Reason::KyaInvalid.because(format!("The KYA token is refused: {why}."))
}

impl KyaVerifier for KyaPayVerifier {
    fn verify<'a>(
        &'a self,
        request: &'a Request<'a>,
        signer: Option<&'a VerifiedSigner>,
    ) -> BoxFuture<'a, Result<Option<KyaClaims>, Refusal>> {
        Box::pin(async move {
            let (mut first, budget) = (None, Cell::new(2));
            for name in KYA_HEADERS {
                let Some(list) = request.headers.get(name).filter(|it| !it.is_empty()) else {
                    continue;
                };
                if list.len() > MAX_HEADER_BYTES || list.split(',').count() > MAX_TOKENS {
                    return Err(invalid(&format!(
                        "a header may hold {MAX_TOKENS} tokens and {MAX_HEADER_BYTES} bytes"
                    )));
                }
                for compact in list.split(',') {
                    let token =
                        Jwt::parse(compact.trim()).ok_or_else(|| invalid("it is not a JWT"))?;
                    match token.media_type().unwrap_or_default().as_str() {
                        "kya+jwt" | "kya-pay+jwt" => {}
                        // A payment token says nothing of identity; the origin settles it.
                        "pay+jwt" => continue,
                        _ => return Err(invalid("its typ is not kya+jwt or kya-pay+jwt")),
                    }
                    // The claims come first, so that a token which cannot pass costs no fetch.
                    self.check_claims(&token)?;
                    self.check_signature(&token, &budget).await?;
                    check_binding(&token.claims, signer, name).map_err(invalid)?;
                    first.get_or_insert_with(|| self.chosen_claims(&token.claims));
                }
            }
            Ok(first)
        })
    }
}

impl KyaPayVerifier {
    async fn check_signature(&self, token: &Jwt<'_>, budget: &Cell<u8>) -> Result<(), Refusal> {
        if token.algorithm() != Some(Alg::Es256) {
            return Err(invalid("it must be signed with ES256, without critical extensions"));
        }
        let issuer = token.claims.text("iss").map(|iss| iss.strip_suffix('/').unwrap_or(iss));
        let url = issuer.and_then(|origin| self.settings.issuers.get(origin));
        let url = url.ok_or_else(|| invalid("its issuer is not in kya.issuers"))?;
        let keys = IssuerKeys { cache: &self.keys, url, budget, platform: &self.platform };
        let signer = keys.signer_of(token, Alg::Es256).await?;
        signer.map(drop).ok_or_else(|| invalid("no current key of its issuer signed it"))
    }

    fn check_claims(&self, token: &Jwt<'_>) -> Result<(), Refusal> {
        if !token.claims.is_for(&self.settings.audiences) {
            return Err(invalid("its audience is not kya.audience"));
        }
        let claims = &token.claims;
        let times = (claims.require("exp"))
            .and(claims.check_times(self.platform.now(), self.clock_skew))
            .and(claims.require("iat"));
        times.map_err(|error| invalid(&error.to_string()))
    }

    fn chosen_claims(&self, claims: &Claims) -> KyaClaims {
        let claim = |name: &String| {
            let value = claims.at_path(name)?;
            Some((name.clone(), value.as_str().map_or_else(|| value.to_string(), str::to_owned)))
        };
        self.settings.claims.iter().filter_map(claim).collect()
    }
}

/// RFC 7800: a token with `cnf` is good only in the hands of that key.
fn check_binding(
    claims: &Claims,
    signer: Option<&VerifiedSigner>,
    header: &str,
) -> Result<(), &'static str> {
    let Some(confirmation) = claims.get("cnf") else { return Ok(()) };
    let bound_to = match confirmation.get("jwk") {
        Some(jwk) => PublicKey::read_jwk(jwk).ok().map(|key| key.thumbprint().to_owned()),
        None => confirmation.get("jkt").and_then(Value::as_str).map(str::to_owned),
    };
    match signer.filter(|signer| Some(signer.keyid()) == bound_to.as_deref()) {
        None => Err("its cnf is not the key that signed this request"),
        Some(signer) if !signer.covers(header) => {
            Err("it has cnf, so the request's signature must cover the token's header")
        }
        Some(_) => Ok(()),
    }
}
