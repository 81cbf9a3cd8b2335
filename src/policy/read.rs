//! Reads the top level of a policy file.

use std::collections::HashMap;
use std::rc::Rc;

use super::checkout::Checkout;
use super::needs::Needs;
use super::oauth::{self, OAuthSettings};
use super::operators::Operators;
use super::tiers::Tiers;
use super::{
    DirectorySource, Limits, Policy, Rules, SiteSession, VerifySettings, fields, settings,
};
use crate::directory::{Bearers, DirectoryEntry, StaticDirectory, agent_id};
use crate::discovery::KeyUrl;
use crate::jsonc::{self, Fields, Node, Problem};
use crate::kya::KyaSettings;
use crate::routing::{Route, Routing};
use crate::text::quote;

impl Policy {
    /// Reads JSON with comments and trailing commas, saved as UTF-8 or UTF-16.
    pub fn parse(bytes: impl AsRef<[u8]>) -> Result<Self, Problem> {
        Self::read(bytes.as_ref(), false)
    }

    /// As [`Self::parse`], for an isolate that is starting. In a large file, an Ed25519 key that
    /// is off its curve passes, and verifies nothing.
    #[cfg(target_arch = "wasm32")]
    pub(crate) fn parse_at_start_up(bytes: &[u8]) -> Result<Self, Problem> {
        const LARGE_FILE_BYTES: usize = 32 * 1024;
        Self::read(bytes, bytes.len() > LARGE_FILE_BYTES)
    }

    fn read(bytes: &[u8], is_lazy: bool) -> Result<Self, Problem> {
        let mut policy = jsonc::parse(bytes, |top| policy(top.lazy(is_lazy)))?;
        if !policy.operators.is_empty() {
            policy.source.0 = bytes.into();
        }
        Ok(policy)
    }

    /// As [`Self::parse`], for the stock Worker, whose only KYA verifier is the built-in one.
    pub fn parse_for_worker(bytes: impl AsRef<[u8]>) -> Result<Self, Problem> {
        let mut policy = Self::parse(bytes)?;
        policy.needs_kya_verifier.take().map_or(Ok(policy), Err)
    }
}

fn policy(top: Node<'_>) -> Result<Policy, Problem> {
    let fields = top.with_places(fields::PLACES).fields(fields::TOP)?;
    let verify = fields.read("verify", VerifySettings::read)?.unwrap_or_default();
    let limits = fields.read("limits", Limits::read)?.unwrap_or_default();
    let kya_fields = fields.read("kya", |node| node.fields(fields::KYA))?;
    let kya = kya_fields.map(KyaSettings::read).transpose()?.flatten();
    let oauth = fields.read("oauth", OAuthSettings::read)?;

    let checkout = fields.read("checkout", Checkout::read)?;

    let (mut needs_kya_verifier, mut first_limit) = (None, None);
    let mut checked = |rules: Rules, node: Node<'_>| {
        if kya.is_none() && needs_kya_verifier.is_none() && rules.requires_kya() {
            needs_kya_verifier = Some(node.problem(
                "KYA is required here, but there is no verifier: set kya.issuers and kya.audience",
            ));
        }
        if first_limit.is_none() && !rules.spending().is_unlimited() {
            first_limit = Some(node.problem(
                "maxOrder and budgets need the top-level checkout, which says where the shop's total is",
            ));
        }
        Rc::new(rules)
    };
    let mut base = Rules::unrestricted(&verify);
    if let Some(kya) = kya_fields {
        base.set_kya(kya)?;
        checked(base.clone(), kya.node);
    }
    let mut anonymous = fields.read("anonymous", |node| {
        Ok(checked(base.overlaid("/anonymous".into(), node.fields(fields::RULES)?)?, node))
    })?;

    base.add_exactly_once("", fields)?;
    let default_fields = [fields::RULES, fields::SIGNED_RULES].concat();
    let default = fields.read("defaultPolicy", |node| {
        Ok(checked(base.overlaid("/defaultPolicy".into(), node.fields(&default_fields)?)?, node))
    })?;
    let mut default = default.unwrap_or_else(|| Rc::new(base));

    let tier_fields = [&default_fields[..], &["verify"]].concat();
    let tiers = fields.read("tiers", |node| {
        Tiers::read(node, |pointer, node| {
            Ok(checked(default.overlaid(pointer, node.fields(&tier_fields)?)?, node))
        })
    })?;
    let (mut tiers, mut sessions) = (tiers.unwrap_or_default(), Vec::new());
    let directory = fields
        .read("directory", |node| directory(node, oauth.as_ref(), &mut tiers, &mut sessions))?;

    let agent_fields = [&default_fields[..], fields::AGENT].concat();
    let mut agents = HashMap::new();
    fields.each("agents", |node| {
        let entry = node.fields(&agent_fields)?;
        let id = agent_id(entry.need("agentId")?)?;
        if directory.is_none() {
            return Err(node.problem(
                "agents needs a directory, since only a directory gives signers their ids",
            ));
        }
        if let Some(tier) = tiers.of(&id, None) {
            return Err(node.problem(format!(
                "the agent {} has the tier {}, which this entry would replace; keep one",
                quote(&id),
                quote(tier)
            )));
        }
        let rules = default.overlaid(format!("/agents/{}", agents.len()), entry)?;
        match agents.insert(id.clone(), checked(rules, node)) {
            Some(_) => Err(node.problem(format!("the agent {} already has an entry", quote(&id)))),
            None => Ok(()),
        }
    })?;

    match first_limit {
        Some(problem) if checkout.is_none() => return Err(problem),
        Some(_) => (agents.values_mut().chain([&mut default]).chain(&mut anonymous))
            .chain(tiers.rules.iter_mut().map(|(_, rules)| rules))
            .for_each(|rules| Rc::make_mut(rules).locks_checkouts = true),
        None => {}
    }

    let digest_setting =
        fields.read("verify", Node::members)?.and_then(|verify| verify.get("contentDigest"));
    if let Some(setting) = digest_setting.filter(|_| !verify.require_digest)
        && (agents.values().chain([&default]).chain(tiers.rules.iter().map(|(_, rules)| rules)))
            .any(|rules| rules.has_tool_list())
    {
        return Err(setting.problem(
            "contentDigest cannot be \"optional\" beside a tool list, since anyone could swap an unsigned body; set allowUnsignedBody for the one agent that needs it",
        ));
    }

    let mut policy = Policy {
        directory,
        has_own_directory: false,
        default,
        agents,
        anonymous,
        tiers,
        sessions,
        verify,
        discovery: fields.read("discovery", settings::discovery)?.unwrap_or_default(),
        routing: routing(fields, checkout.as_ref())?.with_metadata_paths(
            oauth.as_ref().map(OAuthSettings::metadata_paths).unwrap_or_default(),
        ),
        oauth,
        checkout,
        kya,
        needs_kya_verifier,
        operators: Operators::default(),
        observe: switch(fields, "mode", "enforce", "observe")?,
        deny_as_jsonrpc: switch(fields, "denyAs", "http", "jsonrpc")?,
        needs: Needs::default(),
        source: Default::default(),
        limits,
        signer_terms: Default::default(),
        token_holders: Default::default(),
        pointers: Default::default(),
    };
    policy.needs = Needs::of(policy.all_rules());
    policy.operators = Operators::read(fields, &|keyid| is_agent_key(&policy, keyid))?;
    policy.routing.has_operators = !policy.operators.is_empty();
    // The origin is asked about a session at a path of its own.
    policy.routing.has_own_paths |= policy.has_sessions();
    Ok(policy)
}

fn routing(top: Fields<'_>, checkout: Option<&Checkout>) -> Result<Routing, Problem> {
    let own_routes = top.each("routes", |node| Ok((route(node)?, node)))?;
    let mcp_paths =
        top.read("mcpPaths", |node| node.one_or_many().into_iter().map(Node::url_path).collect())?;
    let mut public_paths = top.each("publicPaths", Node::url_path)?;
    let has_own_paths = !(own_routes.is_empty() && public_paths.is_empty());
    public_paths.extend(checkout.and_then(Checkout::public_paths));
    let routes = match checkout {
        Some(checkout) => checkout.with_routes(own_routes)?,
        None => own_routes.into_iter().map(|(route, _)| route).collect(),
    };
    let mut routing =
        Routing::new(routes, mcp_paths, public_paths, top.read("verifyPath", Node::url_path)?);
    routing.has_own_paths = has_own_paths;
    routing.page_path = top.read("pagePath", |node| match node.url_path()? {
        path if path.contains('*') || !routing.is_free(&path) => {
            Err(node.must_be("one path that is used for nothing else, such as \"/webmcp-gate.js\""))
        }
        path => Ok(path),
    })?;
    Ok(routing)
}

fn is_agent_key(policy: &Policy, thumbprint: &str) -> bool {
    policy.static_directories().any(|list| list.agent(thumbprint, None).is_some())
}

fn switch(fields: Fields<'_>, name: &str, off: &str, on: &str) -> Result<bool, Problem> {
    Ok(fields.read(name, |node| node.choice(&[(off, false), (on, true)]))? == Some(true))
}

/// Runs of plain entries become one static directory each, so that order is kept.
fn directory(
    node: Node<'_>,
    oauth: Option<&OAuthSettings>,
    tiers: &mut Tiers,
    sessions: &mut Vec<SiteSession>,
) -> Result<Vec<DirectorySource>, Problem> {
    let known = [&DirectoryEntry::FIELDS[..], fields::OWN_ENTRY].concat();
    let (mut sources, mut run) = (Vec::new(), StaticDirectory::default());
    for entry in node.list()? {
        let fields = entry.fields(&known)?;
        match fields.get("url") {
            Some(url) if fields.iter().count() > 1 => {
                return Err(url.problem("url names a whole remote directory and stands alone; an agent's own URL is signatureAgent"));
            }
            Some(url) => {
                sources.push(DirectorySource::Static(Rc::new(std::mem::take(&mut run))));
                sources.push(DirectorySource::Http(url.url(KeyUrl::new)?));
            }
            None if fields.get("anySigner").is_some() => tiers.note_any_signer(fields)?,
            None => {
                let (signers, bearers) = (DirectoryEntry::read(fields)?, Bearers::read(fields)?);
                tiers.note_entry(&signers.agent_id, fields)?;
                sessions.extend(fields.read("session", |node| {
                    let session = SiteSession::read(node, &signers.agent_id)?;
                    if session.is_in_authorization() && oauth.is_some_and(|it| it.introspection().is_some()) {
                        return Err(node.problem("a session in Authorization would be sent to the issuer that has introspection; use a header of its own"));
                    }
                    Ok(session)
                })?);
                if let Some(issuer) = &bearers.issuer {
                    oauth::check_listed(oauth, issuer, entry)?;
                }
                run.push_with(signers, bearers);
            }
        }
    }
    sources.push(DirectorySource::Static(Rc::new(run)));
    Ok(sources)
}

fn route(node: Node<'_>) -> Result<Route, Problem> {
    let fields = node.fields(fields::ROUTE)?;
    let (method, tool) = (fields.need("method")?, fields.need("tool")?);
    if method.text()?.is_empty() || !method.text()?.bytes().all(|byte| byte.is_ascii_alphabetic()) {
        return Err(method.must_be("one HTTP method, such as \"POST\""));
    }
    if tool.text()?.trim().is_empty() {
        return Err(tool.must_be("a tool's name"));
    }
    Ok(Route::new(method.text()?, &fields.need("path")?.url_path()?, tool.text()?))
}
