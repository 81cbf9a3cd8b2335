//! Finds a request's API key and token, and checks each.

use std::rc::Rc;

use super::api_keys::{ApiKeys, KEY_HEADER, unknown_key};
use super::authorization::{Authorization, has_token_in_query};
use super::inquiries::BadTokenLimit;
use super::introspection::Question;
use super::issuers::Issuers;
use super::token::{Token, invalid};
use crate::directory::API_KEY_PREFIX;
use crate::jose::Jwt;
use crate::policy::OAuthSettings;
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
        let is_named = is_signed || bearers.key_agent.is_some();
        let authorization = match Authorization::of(request) {
            Authorization::Other => Ok(()),
            Authorization::Bearer(text) => self.read_bearer(text, request, is_named, bearers).await,
            Authorization::Several if self.oauth.is_some() => Err(Reason::RequestMalformed
                .because("Send one Authorization header, with one token in it.")),
            Authorization::Unusable(why) if self.oauth.is_some() => Err(invalid(why)),
            Authorization::Several | Authorization::Unusable(_) => self.refuse_key("", is_named),
        };
        key.and(authorization)?;
        if self.oauth.is_some() && has_token_in_query(request) {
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
        if let Some(key) = request.headers.get(KEY_HEADER).filter(|key| keys.reads(key)) {
            bearers.key_agent = Some(keys.agent(&key).await?.ok_or_else(unknown_key)?);
        }
        Ok(())
    }

    async fn read_bearer(
        &self,
        text: &str,
        request: &Request<'_>,
        is_named: bool,
        bearers: &mut BearerCredentials,
    ) -> Result<(), Refusal> {
        let Some(oauth) = self.oauth else {
            // An agent that is already named must not wait for a directory over the origin's token.
            if let Some(keys) = &self.api_keys
                && is_named
                && !keys.is_known(text).await
            {
                return Ok(());
            }
            let is_key = self.read_key(text, bearers).await?;
            return if is_key { Ok(()) } else { self.refuse_key(text, is_named) };
        };
        if let Some(verdict) = self.issuers.recall(text) {
            bearers.token = Some(verdict?);
            return Ok(());
        }
        let jwt = Jwt::parse(text);
        let claimed = jwt.as_ref().and_then(|jwt| jwt.claims.text("iss"));
        if let (Some(jwt), Some(issuer)) = (&jwt, claimed.and_then(|iss| oauth.issuer(iss))) {
            bearers.token = Some(self.issuers.verify(text, jwt, issuer).await?);
            return Ok(());
        }
        if self.read_key(text, bearers).await? {
            return Ok(());
        }
        // Neither another issuer's JWT nor a mistyped key is shown to the issuer of opaque tokens.
        if text.starts_with(API_KEY_PREFIX) {
            return Err(unknown_key());
        }
        if jwt.is_some() {
            return Err(unlisted_issuer(oauth, claimed.unwrap_or_default()));
        }
        match (oauth.introspection(), self.introspection_secret) {
            (Some((issuer, endpoint)), Some(secret)) if !Jwt::resembles(text) => {
                let question = Question { token: text, issuer, endpoint, secret };
                bearers.token =
                    Some(self.issuers.introspect(question, request, self.bad_tokens).await?);
                Ok(())
            }
            (Some(_), _) => Err(invalid("it is not a well-formed JWT")),
            (None, _) => Err(invalid(
                "it is not a well-formed JWT; for opaque tokens, the operator can set the issuer's introspection",
            )),
        }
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

    /// Without `oauth`, an agent that is already named may carry a token of the origin's own.
    fn refuse_key(&self, text: &str, is_named: bool) -> Result<(), Refusal> {
        let is_read = self.api_keys.as_ref().is_some_and(|keys| keys.reads(text));
        if is_read && (!is_named || text.starts_with(API_KEY_PREFIX)) {
            return Err(unknown_key());
        }
        Ok(())
    }
}

fn unlisted_issuer(oauth: &OAuthSettings, claimed: &str) -> Refusal {
    let is_close = |id: &str| id.trim_end_matches('/') == claimed.trim_end_matches('/');
    invalid(if oauth.issuers.iter().any(|issuer| is_close(&issuer.id)) {
        "its issuer differs from the one in oauth.issuers by the last slash; the operator must write it as the tokens do"
    } else {
        "its issuer is not in oauth.issuers"
    })
}
