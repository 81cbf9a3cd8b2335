//! Reads each kind of credential, and combines them into one principal.

use super::bearer::{ApiKeys, BadTokenLimit, BearerCredentials, BearerReader, Issuers, Token};
use super::credential::Rejection;
use super::foreign::ForeignSignature;
use super::principal::{Agent, Principal};
use super::signatures::{Search, Verifier, signing_agent};
use crate::directory::Bearer;
use crate::text::{header_text, quote};
use crate::{Policy, Reason, Refusal, Request};

pub(crate) struct Identifier<'a> {
    pub policy: &'a Policy,
    pub verifier: &'a Verifier,
    pub issuers: &'a Issuers,
    pub introspection_secret: Option<&'a str>,
    pub bad_tokens: &'a dyn BadTokenLimit,
}

impl<'a> Identifier<'a> {
    /// Every credential that is sent must be valid. A signature names the agent; failing that, an
    /// API key; failing that, the token's client.
    pub async fn identify(
        &self,
        request: &Request<'_>,
        search: &Search,
    ) -> Result<Principal, Box<Rejection>> {
        let (signed, fault) = match signing_agent(request, self.policy, self.verifier, search).await
        {
            Ok(signed) => (signed, None),
            Err(rejection) => (None, Some(rejection)),
        };
        // These are read even beside a bad signature, behind which a denied agent could hide.
        let mut bearers = BearerCredentials::default();
        let read = self.read_bearers(request, signed.is_some(), &mut bearers).await;
        let BearerCredentials { key_agent, token } = bearers;
        let client = match &token {
            Some(token) => self.client(token).await,
            None => Ok(None),
        };
        let client_agent =
            client.as_ref().ok().and_then(|agent| Some(agent.as_ref()?.id()?.into()));
        let mut bearer_agents: Vec<_> = key_agent.iter().cloned().chain(client_agent).collect();

        let ignored_signature = fault.as_ref().and_then(|it| ForeignSignature::of(request, it));
        let has_other_way_in = key_agent.is_some()
            || token.is_some()
            || read.is_err()
            || self.policy.anonymous_rules().is_some();
        if let Some(mut rejection) =
            fault.filter(|_| ignored_signature.is_none() || !has_other_way_in)
        {
            rejection.agents.append(&mut bearer_agents);
            return Err(rejection);
        }
        let client_id = token.as_ref().and_then(|token| token.shown_client_id());
        let client = match read.and(client) {
            Ok(None) if token.is_some() && signed.is_none() && key_agent.is_none() => {
                Err(unlisted_client(client_id))
            }
            client => client,
        };
        let agent = match (client, signed, key_agent) {
            (Err(refusal), signed, _) => {
                let (agent, signer) = signed.map(|it| (it.id, it.signer)).unzip();
                let agents = agent.into_iter().chain(bearer_agents).collect();
                let client_id = client_id.map(str::to_owned);
                return Err(Box::new(Rejection { agents, signer, client_id, ..refusal.into() }));
            }
            (_, Some(signed), _) => Agent::Signer(signed),
            (_, None, Some(id)) => Agent::KeyHolder(id),
            (Ok(client), None, None) => client.unwrap_or(Agent::Anonymous),
        };
        bearer_agents.retain(|id| agent.id() != Some(id));
        Ok(Principal { agent, token, bearer_agents, ignored_signature, ..Principal::ANONYMOUS })
    }

    /// As [`Self::identify`], by the signature alone.
    pub async fn identify_signer(
        &self,
        request: &Request<'_>,
        search: &Search,
    ) -> Result<Principal, Box<Rejection>> {
        let signed = signing_agent(request, self.policy, self.verifier, search).await?;
        Ok(Principal {
            agent: signed.map_or(Agent::Anonymous, Agent::Signer),
            ..Principal::ANONYMOUS
        })
    }

    pub fn api_keys(&self) -> Option<ApiKeys<'a>> {
        ApiKeys::of(self.policy, self.verifier.keys.directory.as_deref())
    }

    async fn read_bearers(
        &self,
        request: &Request<'_>,
        is_signed: bool,
        bearers: &mut BearerCredentials,
    ) -> Result<(), Refusal> {
        let (oauth, api_keys) = (self.policy.oauth.as_ref(), self.api_keys());
        if oauth.is_none() && api_keys.is_none() {
            return Ok(());
        }
        let Self { issuers, introspection_secret, bad_tokens, .. } = *self;
        let admits_anonymous = self.policy.anonymous_rules().is_some();
        let reader = BearerReader {
            oauth,
            api_keys,
            admits_anonymous,
            issuers,
            introspection_secret,
            bad_tokens,
        };
        // Boxed, so that a request without bearer credentials does not carry this state.
        Box::pin(reader.read(request, is_signed, bearers)).await
    }

    /// With no directory, every client of a listed issuer is an agent.
    async fn client(&self, token: &Token) -> Result<Option<Agent>, Refusal> {
        let (issuer, client_id) = (token.issuer.as_str(), token.client_id.as_deref());
        let Some(directory) = &self.verifier.keys.directory else {
            let id = header_text(&[issuer, "#", client_id.unwrap_or_default()].concat()).into();
            return Ok(Some(Agent::Client { id, is_named: false }));
        };
        let id = directory.resolve_bearer(Bearer::Client { issuer, client_id }).await?;
        Ok(id.map(|id| Agent::Client { id, is_named: true }))
    }
}

fn unlisted_client(client_id: Option<&str>) -> Refusal {
    let named = client_id.map(|id| format!(", {}", quote(id))).unwrap_or_default();
    Reason::AgentNotInDirectory.because(format!(
        "The token is valid, but the directory does not list its client{named}. Ask the operator to add it to an entry's oauth.clientIds."
    ))
    .by_rule("/directory")
}
