//! What a caller may do, given the credentials that it came with.

use std::rc::Rc;

use super::prospects::Prospects;
use super::scopes::Scopes;
use super::sent_arguments::SentArguments;
use super::{DirectorySource, OAuthSettings, Policy, Rules};
use crate::directory::{Auth, StaticDirectory, unknown_tier};
use crate::mcp::{Intent, Kind};
use crate::routing::{Deployment, Destination};
use crate::text::{quote, without_alias};
use crate::{Reason, Refusal, Request};

const SCOPES: &str = "/oauth/scopes";

/// Who is calling, as far as the policy's decision depends on it.
///
/// ```
/// use webmcp_gate::http::Headers;
/// use webmcp_gate::policy::{Auth, Caller};
/// use webmcp_gate::{Policy, Reason, Request};
///
/// let policy = Policy::parse(r#"{ "oauth": {
///     "resource": "https://shop.example/mcp",
///     "issuers": [{ "issuer": "https://login.example" }],
///     "scopes": { "checkout": ["orders:write"] }
/// } }"#)?;
/// let body = br#"{"jsonrpc":"2.0","id":1,"method":"tools/call","params":{"name":"checkout"}}"#;
/// let request = Request::new("POST", "https://shop.example/mcp", Headers::default(), body)?;
///
/// let caller = Caller::agent("app", Auth::OAuth).with_scopes("orders:read");
/// let refusal = policy.decide_for(caller, &request).err();
/// assert_eq!(refusal.map(|it| it.reason()), Some(Reason::InsufficientScope));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Copy, Debug, Default)]
pub struct Caller<'a> {
    agent: Option<(&'a str, Auth)>,
    scopes: Option<&'a str>,
    user: Option<&'a str>,
    tier: Option<&'a str>,
    is_in_page: bool,
}

impl<'a> Caller<'a> {
    /// A caller with no credential.
    pub fn anonymous() -> Self {
        Self::default()
    }

    /// An agent, and the kind of credential that names it. Scopes are not checked until
    /// [`Self::with_scopes`] gives some.
    pub fn agent(id: &'a str, auth: Auth) -> Self {
        Self { agent: Some((id, auth)), ..Self::default() }
    }

    /// The same caller with a token that has these scopes, separated by blanks.
    #[must_use]
    pub fn with_scopes(self, scopes: &'a str) -> Self {
        Self { scopes: Some(scopes), ..self }
    }

    /// The same caller for this signed-in user, whom `"equals": "user"` stands for.
    #[must_use]
    pub fn with_user(self, user: &'a str) -> Self {
        Self { user: Some(user), ..self }
    }

    /// The same caller with the tier that a remote directory, or `anySigner`, gives it.
    #[must_use]
    pub fn with_tier(self, tier: &'a str) -> Self {
        Self { tier: Some(tier), ..self }
    }

    /// The agent in this caller's browser, which `pageTools` holds.
    #[must_use]
    pub fn in_page(self) -> Self {
        Self { is_in_page: true, ..self }
    }
}

impl Policy {
    /// As [`Self::decide_for`], for an agent with its [usual credential](Self::usual_auth). `None`
    /// is a caller with no credential.
    pub fn decide(&self, agent: Option<&str>, request: &Request<'_>) -> Result<(), Refusal> {
        let named = |agent| Caller::agent(agent, self.usual_auth(agent));
        self.decide_for(agent.map_or_else(Caller::anonymous, named), request)
    }

    /// The gate's decision on what `request` asks for, given who sent it. Nonces, rate limits,
    /// quotas and KYA need a live gate, and play no part.
    pub fn decide_for(&self, caller: Caller<'_>, request: &Request<'_>) -> Result<(), Refusal> {
        let routed = self.routing.read(request, Deployment::default());
        if matches!(routed.destination, Destination::Public) {
            return Ok(());
        }
        let mut caller =
            Caller { is_in_page: caller.is_in_page || request.is_from_page_agent(), ..caller };
        let mut is_known = caller.agent.is_some() && self.directory.is_some();
        if let Some((agent, auth)) = caller.agent
            && (auth == Auth::Session || !self.admits_unlisted())
            && !self.agents_named_by(auth).contains(&agent)
        {
            let is_stranger = auth == Auth::Signature && !self.listed_agents().contains(&agent);
            let tier = self.any_signer_tier().filter(|_| is_stranger).ok_or_else(|| {
                Reason::AgentNotInDirectory.because("The directory does not list this agent.")
            })?;
            (caller, is_known) = (caller.with_tier(tier), false);
        }
        let rules = self.admit_caller(caller)?;
        self.permit(caller, &rules, &self.intent(&rules, request, &routed, None, is_known)?)
    }

    /// The rules that hold for this caller, unless it has no credential and may make no request.
    pub fn rules_for(&self, caller: Caller<'_>) -> Option<Rc<Rules>> {
        let rules = self.rules_for_credentials(caller)?;
        Some(if caller.is_in_page { rules.for_page_agent() } else { rules })
    }

    fn rules_for_credentials(&self, caller: Caller<'_>) -> Option<Rc<Rules>> {
        let Some((agent, auth)) = caller.agent else {
            let is_scoped = self.scopes().is_some_and(Scopes::closes_any_tool);
            return self.anonymous_rules().map(|rules| rules.for_credentials(false, is_scoped));
        };
        let has_token = auth == Auth::OAuth || caller.scopes.is_some();
        let is_scoped = has_token && self.scopes().is_some_and(|scopes| !scopes.is_empty());
        Some(
            self.rules_in_tier(agent, caller.tier)
                .for_credentials(auth != Auth::Signature, is_scoped),
        )
    }

    /// The agents that the file itself lists with this kind of credential, in order.
    pub fn agents_named_by(&self, auth: Auth) -> Vec<&str> {
        if auth == Auth::Session {
            return self.sessions.iter().map(|session| session.agent.as_str()).collect();
        }
        self.static_directories().flat_map(|list| list.agents_named_by(auth)).collect()
    }

    /// How the file knows an agent: by a signature, unless it lists only other credentials for it.
    pub fn usual_auth(&self, agent: &str) -> Auth {
        let mut kinds = Auth::ALL.iter().copied();
        kinds.find(|auth| self.agents_named_by(*auth).contains(&agent)).unwrap_or(Auth::Signature)
    }

    /// Whether `checkout` has this tool complete a purchase, so that `maxOrder` and `budgets` apply.
    pub fn completes_checkout(&self, tool: &str) -> bool {
        self.checkout
            .as_ref()
            .is_some_and(|checkout| checkout.complete.matches_loosely(without_alias(tool)))
    }

    /// The issuers whose tokens count.
    pub fn issuers(&self) -> Vec<&str> {
        self.oauth.iter().flat_map(|oauth| &oauth.issuers).map(|it| it.id.as_str()).collect()
    }

    /// The scopes that a token needs for this tool.
    pub fn scopes_for(&self, tool: &str) -> Vec<&str> {
        self.scopes().map(|scopes| scopes.needed_for(&[tool])).unwrap_or_default()
    }

    /// Whether `oauth.scopes` closes this tool to callers with no credential.
    pub fn needs_sign_in(&self, tool: &str) -> bool {
        self.scopes().is_some_and(|scopes| scopes.needs_sign_in(tool))
    }

    /// The `secretVariable` of the issuer that has `introspection`.
    pub fn introspection_secret_variable(&self) -> Option<&str> {
        Some(&self.oauth.as_ref()?.introspection()?.1.secret_variable)
    }

    pub(super) fn scopes(&self) -> Option<&Scopes> {
        self.oauth.as_ref().map(|oauth| &oauth.scopes)
    }

    pub(super) fn static_directories(&self) -> impl Iterator<Item = &StaticDirectory> {
        self.directory.iter().flatten().filter_map(|source| match source {
            DirectorySource::Static(directory) => Some(&**directory),
            DirectorySource::Http(_) => None,
        })
    }

    /// Whether some entry of the file has `apiKeys`.
    pub(crate) fn has_api_keys(&self) -> bool {
        self.static_directories().any(StaticDirectory::has_api_keys)
    }

    /// The rules for a caller who may make requests at all.
    pub(crate) fn admit_caller(&self, caller: Caller<'_>) -> Result<Rc<Rules>, Refusal> {
        let rules = self.rules_for(caller).ok_or_else(|| self.credential_required())?;
        caller.agent.map_or(Ok(()), |(agent, _)| self.refuse_denied(agent, caller.tier))?;
        Ok(rules)
    }

    /// Refuses an agent that the policy denies, or whose tier it does not have.
    pub(crate) fn refuse_denied(&self, agent: &str, tier: Option<&str>) -> Result<(), Refusal> {
        if let Some(tier) = tier.filter(|tier| self.tiers.get(tier).is_none()) {
            return Err(unknown_tier(tier));
        }
        let rules = self.rules_in_tier(agent, tier);
        if !rules.is_denied() {
            return Ok(());
        }
        Err(Reason::AgentDenied
            .because(format!("The policy denies the agent {}.", quote(agent)))
            .by_rule(rules.pointer_to("deny")))
    }

    /// Whether a page should offer this tool to the caller, who has these rules.
    pub(crate) fn offers(&self, caller: Caller<'_>, rules: &Rules, tool: &str) -> bool {
        rules.allows(Kind::Tool, tool) && (caller.agent.is_some() || !self.needs_sign_in(tool))
    }

    /// Whether a visitor who is signed in to the site could make these calls.
    pub(crate) fn lets_visitors(&self, intent: &Intent<'_>, is_in_page: bool) -> bool {
        self.sessions.iter().any(|session| {
            let caller = Caller { is_in_page, ..Caller::agent(&session.agent, Auth::Session) };
            let allows =
                |rules: Rc<Rules>| intent.calls.iter().all(|it| rules.would_permit(it, None));
            self.rules_for(caller).is_some_and(allows)
        })
    }

    fn credential_required(&self) -> Refusal {
        let key = if self.has_api_keys() { " Or send an API key in X-API-Key." } else { "" };
        if self.oauth.is_some() {
            return Reason::TokenRequired.because(format!(
                "Sign in, and send the access token as Authorization: Bearer. Or sign the request with Web Bot Auth.{key}"
            ));
        }
        let unsigned = crate::signature::unsigned();
        unsigned.reason().because([unsigned.detail(), key].concat())
    }

    /// Checks the calls against `rules` alone.
    pub(crate) fn permit_calls(
        &self,
        rules: &Rules,
        intent: &Intent<'_>,
        user: Option<&str>,
    ) -> Result<(), Refusal> {
        rules.permit(intent, &SentArguments::new(&|| self.pointers(), intent, user))
    }

    /// The lists and the argument rules come first: no scope would get a caller past those.
    pub(crate) fn permit(
        &self,
        caller: Caller<'_>,
        rules: &Rules,
        intent: &Intent<'_>,
    ) -> Result<(), Refusal> {
        if caller.agent.is_none() {
            return self.permit_anonymous(rules, intent).map_err(|mut refusal| {
                refusal.invites_signature = self.signer_terms().signers.may(intent, None);
                refusal
            });
        }
        self.permit_calls(rules, intent, caller.user)?;
        let token = self.oauth.as_ref().zip(caller.scopes);
        token.map_or(Ok(()), |(oauth, granted)| check_scopes(oauth, intent, granted))
    }

    /// A caller with no credential is sent to sign in only if that could help.
    fn permit_anonymous(&self, rules: &Rules, intent: &Intent<'_>) -> Result<(), Refusal> {
        let pointers = || self.pointers();
        let sent = SentArguments::new(&pointers, intent, None);
        let permitted = rules.permit(intent, &sent);
        let Some(scopes) = self.scopes() else { return permitted };
        let needs_sign_in = match permitted {
            Ok(()) => intent.tools().any(|tool| scopes.needs_sign_in(tool)),
            Err(_) => self.token_holders().may(intent, Some(&sent)),
        };
        if !needs_sign_in {
            return permitted;
        }
        Err(Reason::TokenRequired
            .because("This call needs a signed-in user. Sign in, and send the access token as Authorization: Bearer.")
            .by_rule(permitted.as_ref().err().and_then(Refusal::rule).unwrap_or(SCOPES))
            .with_scopes(&scopes.needed_for(&intent.tools().collect::<Vec<_>>())))
    }

    fn token_holders(&self) -> &Prospects {
        self.token_holders.get_or_init(|| {
            let rules: Vec<_> = if self.admits_unlisted() {
                [&self.default].into_iter().chain(self.granted_rules()).collect()
            } else {
                self.agents_named_by(Auth::OAuth).into_iter().map(|it| self.rules(it)).collect()
            };
            Prospects::of(rules.into_iter().map(|rules| rules.for_credentials(true, true)))
        })
    }
}

/// A token needs no scope to shake hands or to list, so that its client can learn what to ask for.
fn check_scopes(oauth: &OAuthSettings, intent: &Intent<'_>, granted: &str) -> Result<(), Refusal> {
    let follows_a_call = intent.methods.iter().any(|method| method.starts_with("tasks/"));
    if intent.calls.is_empty() && !follows_a_call {
        return Ok(());
    }
    let needed = oauth.scopes.needed_for(&intent.tools().collect::<Vec<_>>());
    match needed.iter().find(|scope| !oauth.grants(granted, scope)) {
        None => Ok(()),
        Some(scope) => Err(Reason::InsufficientScope
            .because(format!(
                "The token lacks the scope {}. Sign in again, and ask for it.",
                quote(scope)
            ))
            .by_rule(SCOPES)
            .with_scopes(&oauth.scopes_to_ask(needed.clone(), granted))),
    }
}
