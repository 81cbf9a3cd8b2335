//! Who makes a case's request, and whether the gate would take them for that agent.

use webmcp_gate::jsonc::{Fields, Node, Problem};
use webmcp_gate::policy::{Auth, Caller};
use webmcp_gate::text::quote;
use webmcp_gate::{Policy, Reason, Refusal};

use super::roster::{Roster, Standing};

pub const FIELDS: &[&str] = &["agent", "tier", "auth", "listed", "scopes", "user", "pageAgent"];
/// No entry has this id, so it stands for an agent of whom the policy says nothing.
const NAMELESS: &str = "";

pub struct Sender {
    pub name: String,
    agent: Option<(String, Auth)>,
    tier: Option<String>,
    /// Those of the caller's token. Without them, a token has every scope.
    scopes: Option<String>,
    user: Option<String>,
    is_page_agent: bool,
    /// Why the gate does not know the caller.
    pub refusal: Option<Refusal>,
    /// What had to be supposed about a remote directory.
    pub guess: Option<String>,
}

impl Sender {
    pub fn read(case: Fields<'_>, policy: &Policy, roster: &Roster) -> Result<Self, Problem> {
        let tiers = Vec::from_iter(policy.tiers().map(|(name, _)| (name, name)));
        let tier = case.read("tier", |node| match tiers.is_empty() {
            true => Err(node.problem("the policy has no tiers")),
            false => node.choice(&tiers),
        })?;
        let named = case.get("agent").filter(|it| !it.to_json().is_ok_and(|it| it.is_null()));
        let agent = named.map(Node::text).transpose()?;
        let is_page_agent = case.read("pageAgent", Node::flag)? == Some(true);
        let name = match (agent, tier) {
            (Some(agent), _) => agent.to_owned(),
            (None, Some(tier)) => format!("(tier {tier})"),
            (None, None) => "(unsigned)".to_owned(),
        };
        let mut sender = Self {
            name: if is_page_agent { name + " (page agent)" } else { name },
            agent: None,
            tier: tier.map(str::to_owned),
            scopes: case.read("scopes", scopes)?,
            user: case.read("user", Node::text)?.map(str::to_owned),
            is_page_agent,
            refusal: None,
            guess: None,
        };
        let Some(node) = named.or(case.get("tier")) else {
            return match ["user", "auth", "listed", "scopes"].iter().find_map(|it| case.get(it)) {
                Some(field) => Err(field.problem("user, auth, listed and scopes go with agent")),
                None => Ok(sender),
            };
        };
        let auths = Vec::from_iter(Auth::ALL.iter().map(|auth| (auth.name(), *auth)));
        let auth = case.read("auth", |node| node.choice(&auths))?;
        let agent = agent.unwrap_or_else(|| sender.someone_of_its_tier(auth, roster));
        let usual = roster.listings(agent).first().map_or(Auth::Signature, |it| it.auth);
        let (auth, listed) = (auth.unwrap_or(usual), case.read("listed", Node::flag)?);
        sender.check_credential(auth, policy, roster).map_err(|why| node.problem(why))?;
        sender.look_up((agent, auth), listed, policy, roster).map_err(|why| node.problem(why))?;
        Ok(sender)
    }

    fn someone_of_its_tier<'r>(&self, auth: Option<Auth>, roster: &'r Roster) -> &'r str {
        let fits = |agent: &&String| {
            let mut listings = roster.listings(agent).iter();
            let listing = listings.find(|it| auth.is_none_or(|auth| auth == it.auth));
            roster.tier(agent) == self.tier.as_deref()
                && listing.is_some_and(|it| it.standing == Standing::Admitted)
        };
        roster.agents.iter().find(fits).map_or(NAMELESS, String::as_str)
    }

    /// The gate would pass over such a credential, so the case would be about some other caller.
    fn check_credential(&self, auth: Auth, policy: &Policy, roster: &Roster) -> Result<(), &str> {
        let has_token = auth == Auth::OAuth
            || self.scopes.is_some()
            || (self.user.is_some() && auth != Auth::Session);
        let reads_keys = !roster.is_open
            && (policy.admits_unlisted() || !policy.agents_named_by(Auth::ApiKey).is_empty());
        if has_token && auth == Auth::Session {
            Err("a visitor has no scopes: beside a token, the gate does not look at the session")
        } else if has_token && policy.issuers().is_empty() {
            Err("this caller has a token, which the gate does not read: the policy has no oauth")
        } else if auth == Auth::ApiKey && !reads_keys {
            Err("this caller has an API key, which the gate does not read: no entry has apiKeys")
        } else {
            Ok(())
        }
    }

    /// Settles whom the gate takes the caller for. An error says why the case cannot happen.
    fn look_up(
        &mut self,
        (agent, auth): (&str, Auth),
        said_listed: Option<bool>,
        policy: &Policy,
        roster: &Roster,
    ) -> Result<(), String> {
        let listings = roster.listings(agent);
        let mut standing = listings.iter().find(|it| it.auth == auth).map(|it| it.standing);
        let (mut id, mut tier) = (agent, roster.tier(agent).map(str::to_owned));
        if standing.is_none() && auth != Auth::Session && !roster.unread.is_empty() {
            let has_rules = listings.is_empty() && policy.agents_with_rules().contains(&agent);
            let said_listed = said_listed.or(self.tier.as_ref().map(|_| true));
            standing = said_listed.unwrap_or(has_rules).then_some(Standing::Admitted);
            self.guess = said_listed.is_none().then(|| guess(agent, has_rules));
            if standing.is_some() && listings.is_empty() && !has_rules {
                tier.clone_from(&self.tier);
            }
        } else if said_listed.is_some_and(|listed| listed != standing.is_some()) {
            let verb = if standing.is_some() { "lists" } else { "does not list" };
            return Err(format!("the directory {verb} {} with this credential", quote(agent)));
        }
        let refused = |reason, why| Some(Refusal::new(reason, why));
        self.refusal = match (standing, auth) {
            (Some(Standing::Admitted), _) => None,
            (Some(Standing::Shadowed), _) => return Err("no request can be this agent's, since an earlier entry of the directory has the same credential".into()),
            (Some(Standing::NoUsableKey), _) => {
                refused(Reason::UnknownKeyid, "The gate has no key of this agent's that it would use today.")
            }
            (Some(Standing::Suspended), _) => {
                refused(Reason::AgentNotInDirectory, "The agent's entry is suspended.")
            }
            (None, Auth::Session) => return Err("this agent's entry has no session".into()),
            (None, Auth::Signature) if !roster.finds_keys => {
                refused(Reason::UnknownKeyid, "The gate holds no key of this signer's, and fetches none.")
            }
            (None, Auth::Signature) if policy.any_signer_tier().is_some() => {
                (id, tier) = (NAMELESS, policy.any_signer_tier().map(str::to_owned));
                None
            }
            (None, _) if roster.is_open => None,
            (None, Auth::ApiKey) => {
                refused(Reason::ApiKeyInvalid, "The directory lists no API key for this agent.")
            }
            (None, _) => refused(Reason::AgentNotInDirectory, "The directory does not list this agent."),
        };
        if let Some(said) = self.tier.as_ref().filter(|said| tier.as_ref() != Some(said)) {
            let caller = if agent == NAMELESS { "any such caller".into() } else { quote(agent) };
            return Err(format!("the directory does not give {caller} the tier {}", quote(said)));
        }
        (self.agent, self.tier) = (Some((id.to_owned(), auth)), tier);
        Ok(())
    }

    pub fn caller(&self) -> Caller<'_> {
        let agent = self.agent.as_ref();
        let caller = agent.map_or_else(Caller::anonymous, |(id, auth)| Caller::agent(id, *auth));
        let caller = self.tier.as_ref().map_or(caller, |tier| caller.with_tier(tier));
        let caller = self.scopes.as_ref().map_or(caller, |scopes| caller.with_scopes(scopes));
        let caller = self.user.as_ref().map_or(caller, |user| caller.with_user(user));
        if self.is_page_agent { caller.in_page() } else { caller }
    }
}

fn guess(agent: &str, has_rules: bool) -> String {
    let taken_for = match has_rules {
        true => "has rules, and so is taken to be in the remote directory",
        false => "is taken for a stranger, though the remote directory may list it",
    };
    format!(
        "{} {taken_for}. Give a copy of that file with --directory, or say \"listed\": true or false in the case.",
        quote(agent)
    )
}

/// A list, or one string with blanks between the scopes, as a token has them.
fn scopes(node: Node<'_>) -> Result<String, Problem> {
    let scopes = if node.text().is_ok() { vec![node] } else { node.list()? };
    Ok(scopes.into_iter().map(Node::text).collect::<Result<Vec<_>, _>>()?.join(" "))
}
