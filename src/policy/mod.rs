//! The policy file, and the pure decision made from it.

mod access;
mod arguments;
mod caller;
mod checkout;
mod fields;
mod lint;
mod money;
mod needs;
mod number;
mod oauth;
mod operators;
mod patterns;
mod pointer;
mod prospects;
mod provenance;
mod quota;
mod read;
mod rules;
mod scopes;
mod sent_arguments;
mod settings;
mod site_session;
mod spending;
mod tags;
mod tiers;
mod url_path;
mod url_standard;

use std::cell::OnceCell;
use std::collections::{HashMap, HashSet};
use std::rc::Rc;

pub use caller::Caller;
pub(crate) use checkout::{Checkout, CheckoutFormat, CurrencySource, Protocol};
pub(crate) use money::{Currency, Unit};
pub use money::{Money, MoneyError};
pub(crate) use number::Decimal;
pub(crate) use oauth::{Introspection, Issuer, OAuthSettings, Resource, metadata_urls};
pub(crate) use pointer::Pointer;
pub(crate) use quota::Quota;
pub use quota::period_ms;
pub use rules::Rules;
pub use settings::{Limits, NonceMode, VerifySettings};
pub(crate) use site_session::{Carrier, SiteSession};
pub use spending::Spending;
pub(crate) use spending::{Budget, no_limit_in};

use self::needs::Needs;
use self::operators::Operators;
use self::pointer::PointerTree;
use self::prospects::Prospects;
use self::provenance::PolicyText;
use self::tiers::Tiers;
pub use crate::directory::Auth;
use crate::directory::StaticDirectory;
use crate::discovery::{CacheSettings, KeyUrl};
use crate::jsonc::Problem;
use crate::kya::KyaSettings;
use crate::mcp::{Extracted, Intent, Reader};
use crate::memory_budget::FREE_BYTES;
use crate::routing::{Routed, Routing};
use crate::{Refusal, Request};

/// How many times its own size a stranger's compressed body may inflate to. Deflate reaches 1,000.
const MAX_INFLATION: u64 = 32;

/// One stretch of the policy's `directory`.
#[derive(Debug)]
pub(crate) enum DirectorySource {
    Static(Rc<StaticDirectory>),
    Http(KeyUrl),
}

/// A policy file that has been read and checked.
///
/// ```
/// use webmcp_gate::Policy;
/// use webmcp_gate::mcp::Kind;
///
/// let policy = Policy::parse(r#"{ "defaultPolicy": { "allowTools": ["search", "get_*"] } }"#)?;
/// assert!(policy.rules("any-agent").allows(Kind::Tool, "get_product"));
/// assert!(!policy.rules("any-agent").allows(Kind::Tool, "checkout"));
/// # Ok::<(), webmcp_gate::jsonc::Problem>(())
/// ```
#[derive(Debug)]
pub struct Policy {
    pub(crate) directory: Option<Vec<DirectorySource>>,
    /// Whether the host adds a directory that the policy cannot describe.
    pub(crate) has_own_directory: bool,
    default: Rc<Rules>,
    agents: HashMap<String, Rc<Rules>>,
    anonymous: Option<Rc<Rules>>,
    tiers: Tiers,
    /// The directory's `session` entries, in order.
    pub(crate) sessions: Vec<SiteSession>,
    pub(crate) verify: VerifySettings,
    pub(crate) discovery: CacheSettings,
    pub(crate) routing: Routing,
    pub(crate) oauth: Option<OAuthSettings>,
    pub(crate) checkout: Option<Checkout>,
    pub(crate) kya: Option<KyaSettings>,
    /// Where the policy first requires KYA with no issuer to verify it by.
    pub(crate) needs_kya_verifier: Option<Problem>,
    pub(crate) operators: Operators,
    pub(crate) observe: bool,
    pub(crate) deny_as_jsonrpc: bool,
    pub(crate) needs: Needs,
    /// The file, if there are operators, to whom the console shows the rule that refused a call.
    pub(crate) source: PolicyText,
    limits: Limits,
    /// These go through every agent, so they are worked out when a request first needs them.
    signer_terms: OnceCell<SignerTerms>,
    token_holders: OnceCell<Prospects>,
    pointers: OnceCell<PointerTree>,
}

/// What the policy as a whole asks of signers, for the challenge that a refusal carries.
#[derive(Debug)]
pub(crate) struct SignerTerms {
    /// Whether some agent's key can be found only through `Signature-Agent`.
    pub finds_keys_by_url: bool,
    pub needs_nonce: bool,
    signers: Prospects,
}

impl Policy {
    /// The size limits and deadlines.
    pub fn limits(&self) -> &Limits {
        &self.limits
    }

    /// The rules for an agent: its own entry's, its tier's, or the default ones.
    pub fn rules(&self, agent: &str) -> &Rc<Rules> {
        self.rules_in_tier(agent, None)
    }

    /// As [`Self::rules`], for an agent to which a remote directory or `anySigner` gives this tier.
    pub(crate) fn rules_in_tier(&self, agent: &str, tier: Option<&str>) -> &Rc<Rules> {
        let of_tier = || self.tiers.get(self.tiers.of(agent, tier)?);
        self.agents.get(agent).or_else(of_tier).unwrap_or(&self.default)
    }

    /// Each tier's name and rules, in the file's order.
    pub fn tiers(&self) -> impl Iterator<Item = (&str, &Rc<Rules>)> {
        self.tiers.rules.iter().map(|(name, rules)| (&**name, rules))
    }

    /// The tier that `anySigner` gives to signers whom no directory lists.
    pub fn any_signer_tier(&self) -> Option<&str> {
        self.tiers.of_any_signer.as_deref()
    }

    /// Whether some entry of the directory has a `session`.
    pub fn has_sessions(&self) -> bool {
        !self.sessions.is_empty()
    }

    /// The rules for an agent that has no entry of its own.
    pub fn default_rules(&self) -> &Rc<Rules> {
        &self.default
    }

    /// The rules for unsigned callers, if they are admitted at all.
    pub fn anonymous_rules(&self) -> Option<&Rc<Rules>> {
        self.anonymous.as_ref()
    }

    pub(crate) fn all_rules(&self) -> impl Iterator<Item = &Rc<Rules>> {
        self.granted_rules().chain([&self.default]).chain(&self.anonymous)
    }

    /// The rules of each entry of `agents`, and of each tier.
    fn granted_rules(&self) -> impl Iterator<Item = &Rc<Rules>> {
        self.agents.values().chain(self.tiers().map(|(_, rules)| rules))
    }

    /// The bindings that `rateLimiter` fields name.
    pub fn rate_limiters(&self) -> impl Iterator<Item = &str> {
        self.needs.rate_limiters.iter().map(Rc::as_ref)
    }

    /// A path at which JSON-RPC is accepted.
    pub fn mcp_path(&self) -> &str {
        self.routing.mcp_paths.iter().flatten().next().map_or("/mcp", String::as_str)
    }

    /// The agents that the file itself lists in `directory`, in order and once each.
    pub fn listed_agents(&self) -> Vec<&str> {
        let mut seen = HashSet::new();
        let lists = self.static_directories().map(StaticDirectory::agent_ids);
        lists.flatten().map(String::as_str).filter(|id| seen.insert(*id)).collect()
    }

    /// Whether agents that the file does not list can be admitted.
    pub fn admits_unlisted(&self) -> bool {
        let is_remote = |source: &DirectorySource| matches!(source, DirectorySource::Http(_));
        self.has_own_directory
            || self.directory.as_ref().is_none_or(|all| all.iter().any(is_remote))
    }

    /// The agents that have an entry in `agents`, sorted.
    pub fn agents_with_rules(&self) -> Vec<&str> {
        let mut agents: Vec<_> = self.agents.keys().map(String::as_str).collect();
        agents.sort_unstable();
        agents
    }

    /// Every tool name or pattern that the file mentions, sorted.
    pub fn mentioned_tools(&self) -> Vec<&str> {
        let routes = self.routing.routes.iter().map(|route| route.tool.as_str());
        let scoped = self.scopes().into_iter().flat_map(|it| it.patterns()).map(String::as_str);
        let checkout = self.checkout.iter().flat_map(|it| {
            it.complete.written().iter().chain(it.changes.written()).chain([&it.read])
        });
        let mut tools: Vec<_> = self
            .all_rules()
            .flat_map(|rules| rules.mentioned_tools())
            .chain(routes)
            .chain(scoped)
            .chain(checkout.map(String::as_str))
            .collect();
        tools.sort_unstable();
        tools.dedup();
        tools
    }

    pub(crate) fn signer_terms(&self) -> &SignerTerms {
        self.signer_terms.get_or_init(|| {
            let is_default = |agent: &&str| Rc::ptr_eq(self.rules(agent), &self.default);
            let gets_default =
                self.admits_unlisted() || self.listed_agents().iter().any(is_default);
            let rules = self.granted_rules().chain(gets_default.then_some(&self.default));
            let rules: Vec<_> = rules.filter(|rules| !rules.is_denied()).cloned().collect();
            let needs_nonce =
                |rules: &Rc<Rules>| rules.nonce == NonceMode::Required || rules.has_exactly_once();
            let lists_fetched_keys = self.directory.iter().flatten().any(|source| {
                matches!(source, DirectorySource::Static(list) if list.has_keys_elsewhere())
            });
            SignerTerms {
                finds_keys_by_url: self.verify.discover
                    && (self.admits_unlisted()
                        || lists_fetched_keys
                        || self.any_signer_tier().is_some()),
                needs_nonce: needs_nonce(&self.default) || rules.iter().any(needs_nonce),
                signers: Prospects::of(rules.into_iter()),
            }
        })
    }

    fn pointers(&self) -> &PointerTree {
        self.pointers.get_or_init(|| {
            let mut seen = HashSet::new();
            let lists = self.all_rules().map(|rules| &rules.arguments);
            let lists = lists.filter(|list| seen.insert(Rc::as_ptr(list)));
            PointerTree::of(lists.flat_map(|list| list.iter()).map(|rule| &rule.pointer))
        })
    }

    /// What `request` seems to ask for, where no rule has had it read.
    pub(crate) fn apparent_intent<'a>(
        &self,
        request: &Request<'a>,
        routed: &Routed<'_>,
    ) -> Option<Intent<'a>> {
        self.intent(&Rules::unrestricted(&self.verify), request, routed, None, false).ok()
    }

    /// What `request` asks for. `is_known` says that its sender is one whom the operator lists.
    pub(crate) fn intent<'a>(
        &self,
        rules: &Rules,
        request: &Request<'a>,
        routed: &Routed<'_>,
        extracted: Option<Extracted>,
        is_known: bool,
    ) -> Result<Intent<'a>, Refusal> {
        let Limits { max_batch, max_body_bytes, .. } = self.limits;
        let paid_for = FREE_BYTES + MAX_INFLATION * request.body.len() as u64;
        let reader = Reader {
            request,
            routed,
            extracted,
            max_batch: max_batch as usize,
            max_decoded_bytes: if is_known { max_body_bytes } else { max_body_bytes.min(paid_for) },
            decoded: OnceCell::new(),
        };
        if rules.depends_on_calls() { reader.strictly() } else { reader.leniently() }
    }
}
