//! Who makes a case's request, and whether the gate would take them for that agent.

use webmcp_gate::jsonc::{Fields, Node, Problem};
use webmcp_gate::policy::{Auth, Caller};
use webmcp_gate::text::quote;
use webmcp_gate::{Policy, Reason, Refusal};

use super::roster::{Roster, Standing};

pub const FIELDS: &[&str] = &["agent", "auth", "listed", "scopes", "user"];

pub struct Sender {
    agent: Option<(String, Auth)>,
    /// Those of the caller's token. Without them, a token has every scope.
    scopes: Option<String>,
    user: Option<String>,
    /// Why the gate does not know the caller.
    pub refusal: Option<Refusal>,
    /// What had to be supposed about a remote directory.
    pub guess: Option<String>,
}

impl Sender {
    pub fn read(case: Fields<'_>, policy: &Policy, roster: &Roster) -> Result<Self, Problem> {
        let mut sender = Self {
            agent: None,
            scopes: case.read("scopes", scopes)?,
            user: case.read("user", Node::text)?.map(str::to_owned),
            refusal: None,
            guess: None,
        };
        let Some(node) = case.get("agent").filter(|it| !it.to_json().is_ok_and(|it| it.is_null()))
        else {
            return match FIELDS[1..].iter().find_map(|name| case.get(name)) {
                Some(field) => Err(field.problem("user, auth, listed and scopes go with agent")),
                None => Ok(sender),
            };
        };
        let (agent, auths) =
            (node.text()?, Vec::from_iter(Auth::ALL.iter().map(|it| (it.name(), *it))));
        let listings = roster.listings(agent);
        let usual = listings.first().map_or(Auth::Signature, |it| it.auth);
        let auth = case.read("auth", |node| node.choice(&auths))?.unwrap_or(usual);
        sender.agent = Some((agent.to_owned(), auth));
        if let Some(why) = sender.missing_setting(auth, policy, roster) {
            return Err(node.problem(why));
        }

        let mut standing = listings.iter().find(|it| it.auth == auth).map(|it| it.standing);
        let said_listed = case.read("listed", Node::flag)?;
        if standing.is_none() && !roster.unread.is_empty() {
            let has_rules = listings.is_empty() && policy.agents_with_rules().contains(&agent);
            standing = said_listed.unwrap_or(has_rules).then_some(Standing::Admitted);
            sender.guess = said_listed.is_none().then(|| guess(agent, has_rules));
        } else if said_listed.is_some_and(|listed| listed != standing.is_some()) {
            let verb = if standing.is_some() { "lists" } else { "does not list" };
            let why = format!("the directory {verb} {} with this credential", quote(agent));
            return Err(case.need("listed")?.problem(why));
        }
        let (reason, why) = match (standing, auth) {
            (Some(Standing::Admitted), _) => return Ok(sender),
            (Some(Standing::Shadowed), _) => {
                return Err(node.problem(
                    "no request can be this agent's, since an earlier entry of the directory has the same credential",
                ));
            }
            (Some(Standing::NoUsableKey), _) => (
                Reason::UnknownKeyid,
                "The gate has no key of this agent's that it would use today.",
            ),
            (Some(Standing::Suspended), _) => {
                (Reason::AgentNotInDirectory, "The agent's entry is suspended.")
            }
            (None, Auth::Signature) if !roster.finds_keys => {
                (Reason::UnknownKeyid, "The gate holds no key of this signer's, and fetches none.")
            }
            (None, _) if roster.is_open => return Ok(sender),
            (None, Auth::ApiKey) => {
                (Reason::ApiKeyInvalid, "The directory lists no API key for this agent.")
            }
            (None, _) => (Reason::AgentNotInDirectory, "The directory does not list this agent."),
        };
        Ok(Self { refusal: Some(Refusal::new(reason, why)), ..sender })
    }

    /// The gate would pass over such a credential, so the case would be about some other caller.
    fn missing_setting(
        &self,
        auth: Auth,
        policy: &Policy,
        roster: &Roster,
    ) -> Option<&'static str> {
        let has_token = auth == Auth::OAuth || self.scopes.is_some() || self.user.is_some();
        let reads_keys = !roster.is_open
            && (policy.admits_unlisted() || !policy.agents_named_by(Auth::ApiKey).is_empty());
        if has_token && policy.issuers().is_empty() {
            Some("this caller has a token, which the gate does not read: the policy has no oauth")
        } else if auth == Auth::ApiKey && !reads_keys {
            Some("this caller has an API key, which the gate does not read: no entry has apiKeys")
        } else {
            None
        }
    }

    pub fn name(&self) -> String {
        self.agent.as_ref().map_or("(unsigned)", |(agent, _)| agent).to_owned()
    }

    pub fn caller(&self) -> Caller<'_> {
        let Some((agent, auth)) = &self.agent else { return Caller::anonymous() };
        let caller = Caller::agent(agent, *auth);
        let caller = self.scopes.as_ref().map_or(caller, |scopes| caller.with_scopes(scopes));
        self.user.as_ref().map_or(caller, |user| caller.with_user(user))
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
