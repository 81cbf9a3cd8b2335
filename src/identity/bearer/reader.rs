//! Finds a request's API key and token, and checks each.

use std::rc::Rc;

use super::api_keys::{ApiKeys, KEY_HEADER, unknown_key};
use super::authorization::{Authorization, SEVERAL_TOKENS, has_token_in_query};
use super::inquiries::BadTokenLimit;
use super::introspection::Question;
use super::issuers::Issuers;
use super::token::{Token, invalid};
use super::token_header::HeaderToken;
use crate::directory::API_KEY_PREFIX;
use crate::jose::Jwt;
use crate::policy::{Issuer, OAuthSettings, Resource};
use crate::text::quote;
use crate::{Reason, Refusal, Request};

/// The valid bearer credentials of one request.
#[derive(Default)]
pub(in crate::identity) struct BearerCredentials {
    /// The agent that an API key names.
    pub key_agent: Option<String>,
    pub token: Option<Rc<Token>>,
}

pub(in crate::identity) struct BearerReader<'a> {
    pub oauth: Option<&'a OAuthSettings>,
    pub api_keys: Option<ApiKeys<'a>>,
    pub admits_anonymous: bool,
    pub issuers: &'a Issuers,
    pub introspection_secret: Option<&'a str>,
    pub bad_tokens: &'a dyn BadTokenLimit,
}

impl BearerReader<'_> {
    /// Fills in `bearers`, and fails if any credential is bad. Those that are good are filled in all
    /// the same. `is_signed` says that a signature has named the agent.
    pub async fn read(
        &self,
        request: &Request<'_>,
        is_signed: bool,
        bearers: &mut BearerCredentials,
    ) -> Result<(), Refusal> {
        let key = self.read_key_header(request, bearers).await;
        let Some(oauth) = self.oauth else {
            return key.and(self.read_without_oauth(request, is_signed, bearers).await);
        };
        key.and(self.read_with_oauth(oauth, request, bearers).await)?;
        if has_token_in_query(request) {
            let reason = if bearers.token.is_some() {
                Reason::RequestMalformed
            } else {
                Reason::TokenRequired
            };
            return Err(reason.because(
                "Take access_token out of the query. A token counts only as Authorization: Bearer.",
            ));
        }
        Ok(())
    }

    async fn read_key_header(
        &self,
        request: &Request<'_>,
        bearers: &mut BearerCredentials,
    ) -> Result<(), Refusal> {
        let Some(keys) = &self.api_keys else { return Ok(()) };
        let lines = request.headers.get(KEY_HEADER).unwrap_or_default();
        // An empty line leaves a comma when it is joined to another.
        let key = lines.trim_matches([',', ' ']);
        if !key.is_empty() && keys.reads(key) {
            bearers.key_agent = Some(keys.agent(key).await?.ok_or_else(unknown_key)?);
        }
        Ok(())
    }

    /// `Authorization` holds an API key, or else the origin's own token. That will do for a caller
    /// who needs no key: one that is named already, or that `anonymous` admits.
    async fn read_without_oauth(
        &self,
        request: &Request<'_>,
        is_signed: bool,
        bearers: &mut BearerCredentials,
    ) -> Result<(), Refusal> {
        let Some(keys) = &self.api_keys else { return Ok(()) };
        let is_named = is_signed || bearers.key_agent.is_some();
        let needs_key = !is_named && !self.admits_anonymous;
        let is_wrong_key = match Authorization::of(request) {
            Authorization::Other => false,
            // An agent that is already named must not wait for a directory over the origin's token.
            Authorization::Bearer(text) if is_named && !keys.is_known(text).await => false,
            Authorization::Bearer(text) => {
                !self.read_key(text, bearers).await?
                    && (text.starts_with(API_KEY_PREFIX) || (needs_key && keys.reads(text)))
            }
            Authorization::Several | Authorization::Unusable(_) => {
                let lines = request.headers.get("authorization").unwrap_or_default();
                (needs_key && keys.reads("")) || (!is_named && keys.holds_key(&lines).await)
            }
        };
        if is_wrong_key { Err(unknown_key()) } else { Ok(()) }
    }

    async fn read_with_oauth(
        &self,
        oauth: &OAuthSettings,
        request: &Request<'_>,
        bearers: &mut BearerCredentials,
    ) -> Result<(), Refusal> {
        let bearer = match Authorization::of(request) {
            Authorization::Other => Ok(None),
            Authorization::Bearer(text) => Ok(Some(text)),
            Authorization::Several => Err(Reason::RequestMalformed.because(SEVERAL_TOKENS)),
            Authorization::Unusable(why) => Err(invalid(why)),
        };
        let (header, text, beside) = match HeaderToken::of(oauth, request) {
            Ok(Some(HeaderToken { header, text })) => {
                (Some(header), text, self.read_beside(text, bearer, bearers).await)
            }
            Ok(None) => match bearer? {
                Some(text) => (None, text, Ok(())),
                None => return Ok(()),
            },
            Err(fault) => {
                // It is refused either way, but a denied agent's key must not hide behind the fault.
                let _ = self.read_beside("", bearer, bearers).await;
                return Err(fault);
            }
        };
        if let Some(token) = self.read_token(oauth, header, text, request, bearers).await? {
            check_place(oauth, &token, header, request)?;
            bearers.token = Some(token);
        }
        beside
    }

    /// Beside a `tokenHeader`, `Authorization` may hold an API key, the same token, or the opaque one
    /// for which a proxy has put that token in.
    async fn read_beside(
        &self,
        token: &str,
        bearer: Result<Option<&str>, Refusal>,
        bearers: &mut BearerCredentials,
    ) -> Result<(), Refusal> {
        let Some(text) = bearer?.filter(|text| *text != token) else { return Ok(()) };
        if self.read_key(text, bearers).await? {
            Ok(())
        } else if text.starts_with(API_KEY_PREFIX) {
            Err(unknown_key())
        } else if Jwt::resembles(text) || Jwt::parse(text).is_some() {
            Err(Reason::RequestMalformed.because(SEVERAL_TOKENS))
        } else {
            Ok(())
        }
    }

    /// Checks `text`, which came in `header` or else in `Authorization`. `None` if it is an API key.
    async fn read_token(
        &self,
        oauth: &OAuthSettings,
        header: Option<&str>,
        text: &str,
        request: &Request<'_>,
        bearers: &mut BearerCredentials,
    ) -> Result<Option<Rc<Token>>, Refusal> {
        if let Some(verdict) = self.issuers.recall(text) {
            return verdict.map(Some);
        }
        let jwt = Jwt::parse(text);
        let claimed = jwt.as_ref().and_then(|jwt| jwt.claims.text("iss"));
        if let (Some(jwt), Some(issuer)) = (&jwt, claimed.and_then(|iss| oauth.issuer(iss))) {
            return self.issuers.verify(text, jwt, issuer).await.map(Some);
        }
        if header.is_none() && self.read_key(text, bearers).await? {
            return Ok(None);
        }
        // Neither another issuer's JWT nor a mistyped key is shown to the issuer of opaque tokens.
        if text.starts_with(API_KEY_PREFIX) {
            return Err(unknown_key());
        }
        if jwt.is_some() {
            return Err(unlisted_issuer(oauth, claimed.unwrap_or_default()));
        }
        if Jwt::resembles(text) {
            return Err(invalid("it is not a well-formed JWT"));
        }
        if let Some(((issuer, endpoint), secret)) =
            oauth.introspection().zip(self.introspection_secret)
        {
            check_header(issuer, header)?;
            let question = Question { token: text, issuer, endpoint, secret };
            return self.issuers.introspect(question, request, self.bad_tokens).await.map(Some);
        }
        if let [only] = oauth.issuers.as_slice() {
            check_header(only, header)?;
        }
        Err(invalid(
            "it is not a well-formed JWT; for opaque tokens, the operator can set the issuer's introspection, or if it has none, leave oauth out and let the origin check them",
        ))
    }

    /// Whether a bearer token is an API key.
    async fn read_key(&self, text: &str, bearers: &mut BearerCredentials) -> Result<bool, Refusal> {
        let Some(keys) = &self.api_keys else { return Ok(false) };
        let Some(agent) = keys.agent(text).await? else { return Ok(false) };
        if *bearers.key_agent.get_or_insert_with(|| agent.clone()) != agent {
            return Err(Reason::ApiKeyInvalid
                .because("X-API-Key and Authorization hold the keys of two agents. Send one."));
        }
        Ok(true)
    }
}

/// A valid token counts only in its issuer's header, and at no other resource than its own. Tokens
/// are remembered, so this is asked of each request.
fn check_place(
    oauth: &OAuthSettings,
    token: &Token,
    header: Option<&str>,
    request: &Request<'_>,
) -> Result<(), Refusal> {
    let issuer = oauth.issuer(&token.issuer).ok_or_else(|| unlisted_issuer(oauth, ""))?;
    check_header(issuer, header)?;
    match Resource::beyond_reach(&oauth.resources, request, &token.audiences) {
        Some(resource) if !issuer.has_own_audience => Err(invalid(&format!(
            "it is for another resource than {}. Ask for that one with the resource parameter",
            quote(&resource.url)
        ))),
        _ => Ok(()),
    }
}

fn check_header(issuer: &Issuer, header: Option<&str>) -> Result<(), Refusal> {
    let wanted = issuer.token_header.as_deref();
    if wanted == header {
        return Ok(());
    }
    let wanted = wanted.unwrap_or("authorization");
    Err(invalid(&format!("the issuer's tokens count only in the header {wanted}")))
}

fn unlisted_issuer(oauth: &OAuthSettings, claimed: &str) -> Refusal {
    fn host(id: &str) -> Option<&str> {
        id.rsplit("//").next()?.split('/').next()
    }
    let listed = || oauth.issuers.iter().map(|issuer| issuer.id.as_str());
    invalid(if listed().any(|id| id.trim_end_matches('/') == claimed.trim_end_matches('/')) {
        "its issuer differs from the one in oauth.issuers by the last slash; the operator must write it as the tokens do"
    } else if listed().any(|id| host(id) == host(claimed)) {
        "its issuer is not in oauth.issuers, though another on its host is; the operator must list it as the tokens spell it in iss, which may not be as the issuer's console shows it"
    } else {
        "its issuer is not in oauth.issuers"
    })
}
