//! Who is calling, once their credentials have passed.

use std::borrow::Cow;
use std::rc::Rc;

use super::bearer::Token;
use super::credential::Sender;
use super::foreign::ForeignSignature;
use super::signatures::SigningAgent;
use super::visitors::{NoSession, Visitor};
use crate::policy::{Auth, Caller};
use crate::{AgentDirectory, Policy, Refusal, VerifiedSigner};

/// No agent's id has a comma.
pub(crate) const ANONYMOUS_OWNER: &str = ",anonymous";

pub(crate) struct Principal {
    pub(super) agent: Agent,
    /// A valid token, whether or not it is what names the agent.
    pub token: Option<Rc<Token>>,
    /// The agents of the API key and the token, where those do not name this one.
    pub(super) bearer_agents: Vec<String>,
    pub ignored_signature: Option<ForeignSignature>,
    /// Whether the request is marked as the browser's agent's.
    pub is_in_page: bool,
    /// Those of its agents that a remote directory or `anySigner` gives a tier, each with the tier.
    pub(super) tiers: Vec<(String, String)>,
    /// Set for an anonymous caller of a site that has sessions.
    pub(super) no_session: Option<Box<NoSession>>,
}

/// The agent, by what names it.
#[allow(clippy::large_enum_variant, reason = "there is one for each request, and most are signers")]
pub(super) enum Agent {
    Anonymous,
    Signer(SigningAgent),
    KeyHolder(String),
    Visitor(Rc<Visitor>),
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
            Self::Visitor(visitor) => Some(&visitor.agent),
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
        is_in_page: false,
        tiers: Vec::new(),
        no_session: None,
    };

    /// The same anonymous caller, once the origin has been asked about its session.
    pub fn with_session(self, session: Result<Rc<Visitor>, NoSession>) -> Self {
        match session {
            Ok(visitor) => Self { agent: Agent::Visitor(visitor), ..self },
            Err(why) => Self { no_session: Some(Box::new(why)), ..self },
        }
    }

    /// Why an anonymous caller is not a visitor, in words that fit in a sentence.
    pub fn why_no_session(&self) -> Option<&str> {
        if let NoSession::Because(why) = self.no_session.as_deref()? { Some(why) } else { None }
    }

    /// Why the origin could not be asked about an anonymous caller's session.
    pub fn session_failure(&self) -> Option<&Refusal> {
        if let NoSession::NotKnown(why) = self.no_session.as_deref()? { Some(why) } else { None }
    }

    pub fn find_tiers(&mut self, policy: &Policy, directory: &dyn AgentDirectory) {
        let strangers = policy.any_signer_tier().filter(|_| !self.is_known());
        let is_stranger = |agent: &str| self.signers().any(|(_, id)| id == Some(agent));
        let tier = |agent: &str| match strangers.filter(|_| is_stranger(agent)) {
            Some(tier) => Some(tier.to_owned()),
            None => directory.tier(agent),
        };
        let agents = self.agent_id().into_iter().chain(self.other_agents());
        self.tiers = agents.filter_map(|agent| Some((agent.to_owned(), tier(agent)?))).collect();
    }

    pub fn tier_of(&self, agent: &str) -> Option<&str> {
        self.tiers.iter().find(|(id, _)| id == agent).map(|(_, tier)| tier.as_str())
    }

    /// The signed-in user's id, from a token or a site's session.
    pub fn user(&self) -> Option<&str> {
        match &self.agent {
            Agent::Visitor(visitor) => Some(&visitor.user),
            _ => self.token.as_ref()?.user.as_deref(),
        }
    }

    /// Stands for the user in what is stored.
    pub fn holder(&self) -> Option<&str> {
        match &self.agent {
            Agent::Visitor(visitor) => Some(&visitor.holder),
            _ => Some(&self.token.as_ref()?.holder),
        }
    }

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
            Agent::Visitor(_) => Some(Auth::Session),
        }
    }

    /// What the policy decides by.
    pub fn caller(&self) -> Caller<'_> {
        let mut caller = Caller::anonymous();
        if let Some((id, auth)) = self.agent_id().zip(self.auth()) {
            caller = Caller::agent(id, auth);
            caller = self.token.as_ref().map_or(caller, |token| caller.with_scopes(&token.scopes));
            caller = self.user().map_or(caller, |user| caller.with_user(user));
            caller = self.tier_of(id).map_or(caller, |tier| caller.with_tier(tier));
        }
        if self.is_in_page { caller.in_page() } else { caller }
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
            Agent::KeyHolder(_) | Agent::Visitor(_) => true,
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
        match self.holder() {
            Some(holder) => [agent, ",", holder].concat().into(),
            None => agent.into(),
        }
    }
}
