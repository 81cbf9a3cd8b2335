//! Who is calling, once their credentials have passed.

use std::borrow::Cow;
use std::rc::Rc;

use super::bearer::Token;
use super::credential::Sender;
use super::foreign::ForeignSignature;
use super::signatures::SigningAgent;
use crate::policy::{Auth, Caller};
use crate::{Refusal, VerifiedSigner};

/// No agent's id has a comma.
pub(crate) const ANONYMOUS_OWNER: &str = ",anonymous";

pub(crate) struct Principal {
    pub(super) agent: Agent,
    /// A valid token, whether or not it is what names the agent.
    pub token: Option<Rc<Token>>,
    /// The agents of the API key and the token, where those do not name this one.
    pub(super) bearer_agents: Vec<String>,
    pub ignored_signature: Option<ForeignSignature>,
}

/// The agent, by what names it.
#[allow(clippy::large_enum_variant, reason = "there is one for each request, and most are signers")]
pub(super) enum Agent {
    Anonymous,
    Signer(SigningAgent),
    KeyHolder(String),
    /// A token's client. `is_named` says that a directory gave the id.
    Client {
        id: String,
        is_named: bool,
    },
}

impl Agent {
    pub fn id(&self) -> Option<&str> {
        match self {
            Self::Anonymous => None,
            Self::Signer(SigningAgent { id, .. })
            | Self::KeyHolder(id)
            | Self::Client { id, .. } => Some(id),
        }
    }
}

impl Principal {
    pub const ANONYMOUS: Self = Self {
        agent: Agent::Anonymous,
        token: None,
        bearer_agents: Vec::new(),
        ignored_signature: None,
    };

    /// The holder of an API key, if there is one, which comes with a token of the agent `beside`.
    #[cfg(test)]
    pub fn of_key(agent: Option<&str>, beside: Option<&str>) -> Self {
        let agent = agent.map_or(Agent::Anonymous, |id| Agent::KeyHolder(id.into()));
        Self { agent, bearer_agents: Vec::from_iter(beside.map(Into::into)), ..Self::ANONYMOUS }
    }

    pub fn agent_id(&self) -> Option<&str> {
        self.agent.id()
    }

    /// What names the agent.
    pub fn auth(&self) -> Option<Auth> {
        match self.agent {
            Agent::Anonymous => None,
            Agent::Signer(_) => Some(Auth::Signature),
            Agent::KeyHolder(_) => Some(Auth::ApiKey),
            Agent::Client { .. } => Some(Auth::OAuth),
        }
    }

    /// What the policy decides by.
    pub fn caller(&self) -> Caller<'_> {
        let Some((id, auth)) = self.agent_id().zip(self.auth()) else { return Caller::anonymous() };
        let caller = Caller::agent(id, auth);
        let Some(token) = &self.token else { return caller };
        let caller = caller.with_scopes(&token.scopes);
        token.user.as_deref().map_or(caller, |user| caller.with_user(user))
    }

    /// The signature that names the agent.
    pub fn signer(&self) -> Option<&VerifiedSigner> {
        match &self.agent {
            Agent::Signer(agent) => Some(&agent.signer),
            _ => None,
        }
    }

    /// Every signature that verified, with its agent. The first names this one.
    pub fn signers(&self) -> impl Iterator<Item = (&VerifiedSigner, Option<&str>)> {
        let signed = if let Agent::Signer(agent) = &self.agent { Some(agent) } else { None };
        let cosigners = signed.into_iter().flat_map(|agent| &agent.cosigners);
        let first = signed.map(|agent| (&agent.signer, Some(agent.id.as_str())));
        first.into_iter().chain(cosigners.map(|(signer, agent)| (signer, agent.as_deref())))
    }

    /// Why one of the request's other signatures could not be checked just now.
    pub fn signature_outage(&self) -> Option<&Refusal> {
        if let Agent::Signer(agent) = &self.agent { agent.outage.as_ref() } else { None }
    }

    /// The agents of the credentials that do not name this one.
    pub fn other_agents(&self) -> impl Iterator<Item = &str> {
        let cosigners = self.signers().skip(1).filter_map(|(_, agent)| agent);
        cosigners.chain(self.bearer_agents.iter().map(String::as_str))
    }

    /// The owner of each credential. There is always one, though it may have no name.
    pub fn senders(&self) -> Vec<Sender<'_>> {
        let first = Sender { agent: self.agent_id(), keyid: self.signer().map(|it| it.keyid()) };
        let cosigners = self.signers().skip(1);
        let cosigners =
            cosigners.map(|(signer, agent)| Sender { agent, keyid: Some(signer.keyid()) });
        let bearers = self.bearer_agents.iter().map(|id| Sender { agent: Some(id), keyid: None });
        [first].into_iter().chain(cosigners).chain(bearers).collect()
    }

    /// Whether a directory has named the agent. Anyone can be an agent that none names.
    pub fn is_known(&self) -> bool {
        match &self.agent {
            Agent::Anonymous => false,
            Agent::Signer(SigningAgent { is_named, .. }) | Agent::Client { is_named, .. } => {
                *is_named
            }
            Agent::KeyHolder(_) => true,
        }
    }

    /// Whom an agent's limits are counted against. Keys and client ids are free to make, so an
    /// agent that no directory names is counted by its key set's URL or its issuer.
    pub fn account(&self) -> Option<&str> {
        match (&self.agent, &self.token) {
            (Agent::Signer(agent), _) if !agent.is_named => {
                Some(agent.signer.key_set_url().unwrap_or(&agent.id))
            }
            (Agent::Client { is_named: false, .. }, Some(token)) => Some(&token.issuer),
            _ => self.agent_id(),
        }
    }

    /// As [`Self::account`], but one for each user of the agent.
    pub fn user_account(&self) -> Option<Cow<'_, str>> {
        self.account().map(|account| self.for_user(account))
    }

    /// Whom a session is issued to. Callers with no credential are one owner.
    pub fn session_owner(&self) -> Cow<'_, str> {
        match &self.agent {
            Agent::Signer(agent) if agent.shares_key_set => self.for_user(&agent.id),
            Agent::Client { id, .. } => self.for_user(id),
            _ => self.session_owner_v1(),
        }
    }

    /// The owner in session ids of the first format.
    pub fn session_owner_v1(&self) -> Cow<'_, str> {
        self.user_account().unwrap_or(ANONYMOUS_OWNER.into())
    }

    fn for_user<'a>(&self, agent: &'a str) -> Cow<'a, str> {
        match &self.token {
            Some(token) => [agent, ",", &token.holder].concat().into(),
            None => agent.into(),
        }
    }
}
