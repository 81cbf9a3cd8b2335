//! What one caller may do.

mod denial;

use std::hash::Hash;
use std::rc::Rc;

use super::access::Access;
use super::arguments::ArgumentRule;
use super::fields;
use super::patterns::Patterns;
use super::provenance::Provenance;
use super::quota::{Quota, read_quotas};
use super::sent_arguments::{SentArguments, describe};
use super::settings::{self, NonceMode, VerifySettings};
use super::spending::Spending;
use super::tags::Tags;
use crate::jsonc::{Fields, Node, Problem};
use crate::kya::KyaMode;
use crate::mcp::{Call, Intent, Kind, Visibility, imitates_a_checked_method};
use crate::text::{fold, glob_matches, quote};
use crate::{Reason, Refusal};

/// The rules for one agent, for agents without an entry, or for unsigned callers.
#[derive(Clone, Debug)]
pub struct Rules {
    provenance: Rc<Provenance>,
    deny: bool,
    /// The caller has no signature, so its requests can be replayed.
    is_bearer: bool,
    /// `oauth.scopes` has a say in the caller's calls.
    is_scoped: bool,
    tools: Option<Rc<Access>>,
    pub(super) page_tools: Option<Rc<Patterns>>,
    /// The caller is the agent in a browser, and there are `page_tools`.
    is_held_to_page: bool,
    /// The folded patterns of the tools that an operator has blocked for now.
    blocked_tools: Vec<String>,
    resources: Option<Rc<Access>>,
    prompts: Option<Rc<Access>>,
    pub(super) allow_methods: Rc<Patterns>,
    pub(super) arguments: Rc<[ArgumentRule]>,
    pub(super) exactly_once: Vec<Rc<Patterns>>,
    /// Where each of those lists is written.
    exactly_once_pointers: Vec<Rc<str>>,
    kya_mode: KyaMode,
    pub(super) kya_tools: Rc<[(String, KyaMode)]>,
    pub(crate) quotas: Rc<[Quota]>,
    spending: Spending,
    pub(crate) idempotent: Rc<Patterns>,
    /// Some caller's spending is limited, so no caller may change a checkout unseen.
    pub(crate) locks_checkouts: bool,
    pub(crate) rate_limiter: Option<Rc<str>>,
    pub(crate) max_window: u64,
    pub(crate) nonce: NonceMode,
    pub(crate) allow_unsigned_body: bool,
    pub(crate) tags: Tags,
}

impl Rules {
    pub(super) fn unrestricted(verify: &VerifySettings) -> Self {
        Self {
            provenance: Rc::default(),
            deny: false,
            is_bearer: false,
            is_scoped: false,
            tools: None,
            page_tools: None,
            is_held_to_page: false,
            blocked_tools: Vec::new(),
            resources: None,
            prompts: None,
            allow_methods: Rc::default(),
            arguments: Rc::default(),
            exactly_once: Vec::new(),
            exactly_once_pointers: Vec::new(),
            kya_mode: KyaMode::Off,
            kya_tools: Rc::default(),
            quotas: Rc::default(),
            spending: Spending::default(),
            idempotent: Rc::default(),
            locks_checkouts: false,
            rate_limiter: None,
            max_window: verify.max_window_seconds,
            nonce: verify.nonce,
            allow_unsigned_body: !verify.require_digest,
            tags: Tags::default(),
        }
    }

    /// Rules that limit nothing, and know the same methods as these.
    pub(crate) fn with_no_limit(&self, verify: &VerifySettings) -> Self {
        Self { allow_methods: self.allow_methods.clone(), ..Self::unrestricted(verify) }
    }

    /// These rules, with these folded patterns denied as if they were in `denyTools`.
    pub(crate) fn less_tools(&self, blocked_tools: Vec<String>) -> Self {
        Self { blocked_tools, ..self.clone() }
    }

    pub(crate) fn refuse_blocked(&self, intent: &Intent<'_>) -> Result<(), Refusal> {
        let Some(tool) = intent.tools().find(|tool| self.is_blocked(tool)) else { return Ok(()) };
        Err(Reason::ToolDenied
            .because(format!("An operator has blocked the tool {}.", quote(tool))))
    }

    fn is_blocked(&self, tool: &str) -> bool {
        self.blocked_tools.iter().any(|pattern| glob_matches(pattern, &fold(tool)))
    }

    /// These rules, with each thing that the entry at `pointer` sets replaced.
    pub(super) fn overlaid(&self, pointer: String, fields: Fields<'_>) -> Result<Self, Problem> {
        let mut it = self.clone();
        it.add_exactly_once(&pointer, fields)?;
        it.spending.overlay(&pointer, fields)?;
        it.provenance = Rc::new(Provenance::of(pointer, fields, &self.provenance));
        for (slot, kind) in [
            (&mut it.tools, Kind::Tool),
            (&mut it.resources, Kind::Resource),
            (&mut it.prompts, Kind::Prompt),
        ] {
            if let Some(access) = Access::read(fields, kind)? {
                *slot = Some(Rc::new(access));
            }
        }
        fields.set("deny", &mut it.deny, Node::flag)?;
        fields.set("allowMethods", &mut it.allow_methods, |node| {
            Patterns::read_exact(node).map(Rc::new)
        })?;
        fields.set("argumentRules", &mut it.arguments, |node| {
            node.list()?.into_iter().map(ArgumentRule::read).collect()
        })?;
        fields.set("quotas", &mut it.quotas, read_quotas)?;
        fields.set("rateLimiter", &mut it.rate_limiter, |node| Ok(Some(node.text()?.into())))?;
        fields.set("idempotentTools", &mut it.idempotent, |node| {
            Patterns::read_loose(node).map(Rc::new)
        })?;
        fields.set("pageTools", &mut it.page_tools, |node| {
            Ok(Some(Rc::new(Patterns::read_exact(node)?)))
        })?;
        if let Some(kya) = fields.get("kya") {
            it.set_kya(kya.fields(fields::RULES_KYA)?)?;
        }
        if let Some(verify) = fields.get("verify") {
            let verify = verify.fields(fields::AGENT_VERIFY)?;
            verify.set("maxWindowSeconds", &mut it.max_window, settings::window)?;
            verify.set("nonce", &mut it.nonce, NonceMode::read)?;
            verify.set("allowUnsignedBody", &mut it.allow_unsigned_body, Node::flag)?;
            verify.set("tags", &mut it.tags, Tags::read)?;
        }
        Ok(it)
    }

    /// These rules, as they hold for a caller with such credentials.
    pub(super) fn for_credentials(self: &Rc<Self>, is_bearer: bool, is_scoped: bool) -> Rc<Self> {
        let is_bearer = is_bearer && self.has_exactly_once();
        if !is_bearer && (!is_scoped || self.depends_on_calls()) {
            return self.clone();
        }
        Rc::new(Self { is_bearer, is_scoped, ..Self::clone(self) })
    }

    /// These rules, as they hold for the agent in the caller's browser.
    pub(crate) fn for_page_agent(self: Rc<Self>) -> Rc<Self> {
        if self.page_tools.is_none() {
            return self;
        }
        Rc::new(Self { is_held_to_page: true, ..Self::clone(&self) })
    }

    fn is_kept_from_page(&self, kind: Kind, name: &str) -> bool {
        let tools = self.page_tools.as_ref().filter(|_| self.is_held_to_page && kind == Kind::Tool);
        tools.is_some_and(|tools| !tools.matches(name))
    }

    /// A JSON Pointer to this field of the rules, in the entry that they have it from.
    pub(crate) fn pointer_to(&self, field: &str) -> String {
        self.provenance.pointer(field)
    }

    pub(crate) fn pointer_to_item(&self, field: &str, index: usize) -> String {
        format!("{}/{index}", self.pointer_to(field))
    }

    fn needs_a_signature(&self, kind: Kind, name: &str) -> bool {
        self.is_bearer && kind == Kind::Tool && self.is_exactly_once(name)
    }

    pub(super) fn add_exactly_once(
        &mut self,
        entry: &str,
        fields: Fields<'_>,
    ) -> Result<(), Problem> {
        let tools = fields.read("exactlyOnceTools", Patterns::read_loose)?;
        if let Some(tools) = tools.filter(|tools| !tools.is_empty()) {
            self.exactly_once.push(Rc::new(tools));
            self.exactly_once_pointers.push([entry, "/exactlyOnceTools"].concat().into());
        }
        Ok(())
    }

    pub(super) fn set_kya(&mut self, kya: Fields<'_>) -> Result<(), Problem> {
        kya.set("mode", &mut self.kya_mode, KyaMode::read)?;
        kya.set("tools", &mut self.kya_tools, |node| {
            let tools = node.members().map_err(|_| {
                node.must_be(
                    "an object such as { \"checkout\": \"required\" }, with each tool once",
                )
            })?;
            tools.iter().map(|(tool, mode)| Ok((tool.to_owned(), KyaMode::read(mode)?))).collect()
        })
    }

    /// Whether the entry says `"deny": true`.
    pub fn is_denied(&self) -> bool {
        self.deny
    }

    /// Whether the lists let the caller use this tool, resource or prompt.
    pub fn allows(&self, kind: Kind, name: &str) -> bool {
        let is_blocked = kind == Kind::Tool && self.is_blocked(name);
        !self.deny
            && !self.needs_a_signature(kind, name)
            && !is_blocked
            && !self.is_kept_from_page(kind, name)
            && self.access(kind).map_or(!self.is_allow_list(), |access| access.allows(name))
    }

    /// What else a call to this tool must meet, in a word each.
    pub fn conditions(&self, tool: &str) -> Vec<&'static str> {
        let conditions = [
            (self.arguments.iter().any(|rule| rule.tool.matches_loosely(tool)), "arguments"),
            (self.quotas.iter().any(|quota| quota.tools.matches_loosely(tool)), "quota"),
            (self.is_exactly_once(tool), "once"),
            (self.idempotent.matches_loosely(tool), "idempotent"),
            (self.kya_for(tool) == KyaMode::Required, "KYA"),
        ];
        conditions.into_iter().filter_map(|(applies, word)| applies.then_some(word)).collect()
    }

    pub(super) fn access(&self, kind: Kind) -> Option<&Access> {
        match kind {
            Kind::Tool => self.tools.as_deref(),
            Kind::Resource => self.resources.as_deref(),
            Kind::Prompt => self.prompts.as_deref(),
        }
    }

    /// Under `allowTools`, resources and prompts are closed until they get lists of their own.
    pub(super) fn is_allow_list(&self) -> bool {
        self.tools.as_ref().is_some_and(|tools| tools.allow.is_some())
    }

    pub(crate) fn hides(&self, kind: Kind) -> bool {
        self.access(kind).map_or(self.is_allow_list(), Access::hides_anything)
            || (kind == Kind::Tool
                && (self.is_bearer || self.is_held_to_page || !self.blocked_tools.is_empty()))
    }

    pub(super) fn has_tool_list(&self) -> bool {
        self.tools.is_some()
    }

    /// Whether any decision turns on what the body says, so that it must be read beyond doubt.
    pub(crate) fn depends_on_calls(&self) -> bool {
        // Every field is named, so that a new kind of rule does not compile until it is placed here.
        let Self {
            is_scoped,
            is_held_to_page,
            tools,
            blocked_tools,
            resources,
            prompts,
            arguments,
            exactly_once,
            kya_tools,
            quotas,
            spending,
            idempotent,
            locks_checkouts,
            // These hold whatever is called, or matter only beside one of the above.
            provenance: _,
            exactly_once_pointers: _,
            page_tools: _,
            deny: _,
            is_bearer: _,
            allow_methods: _,
            kya_mode: _,
            rate_limiter: _,
            max_window: _,
            nonce: _,
            allow_unsigned_body: _,
            tags: _,
        } = self;
        *is_scoped
            || *is_held_to_page
            || [tools, resources, prompts].iter().any(|access| access.is_some())
            || !blocked_tools.is_empty()
            || !arguments.is_empty()
            || !exactly_once.is_empty()
            || !kya_tools.is_empty()
            || !quotas.is_empty()
            || !spending.is_unlimited()
            || !idempotent.is_empty()
            || *locks_checkouts
    }

    /// The caller's `maxOrder` and `budgets`.
    pub fn spending(&self) -> &Spending {
        &self.spending
    }

    pub(crate) fn guards_purchases(&self) -> bool {
        self.locks_checkouts || !self.idempotent.is_empty()
    }

    /// Where the parts that [`Self::would_permit`] reads were written. It is equal for callers who
    /// inherit them all from one entry.
    pub(super) fn origins(&self) -> impl Hash + Eq + use<> {
        let lists = [&self.tools, &self.resources, &self.prompts];
        let lists = lists.map(|access| access.as_ref().map(Rc::as_ptr));
        let once: Vec<_> = self.exactly_once.iter().map(Rc::as_ptr).collect();
        let (methods, arguments) = (Rc::as_ptr(&self.allow_methods), Rc::as_ptr(&self.arguments));
        (lists, once, methods, arguments, self.depends_on_calls())
    }

    pub(crate) fn has_exactly_once(&self) -> bool {
        !self.exactly_once.is_empty()
    }

    pub(crate) fn is_exactly_once(&self, tool: &str) -> bool {
        self.exactly_once.iter().any(|tools| tools.matches_loosely(tool))
    }

    pub(super) fn requires_kya(&self) -> bool {
        self.kya_tools
            .iter()
            .map(|(_, mode)| mode)
            .chain([&self.kya_mode])
            .any(|mode| *mode == KyaMode::Required)
    }

    /// A pattern tightens the mode on a loose match, and loosens it only on an exact one.
    pub(super) fn kya_for(&self, tool: &str) -> KyaMode {
        let applies = |(pattern, mode): &&(String, KyaMode)| {
            glob_matches(pattern, tool)
                || (*mode > self.kya_mode && glob_matches(&fold(pattern), &fold(tool)))
        };
        self.kya_tools.iter().filter(applies).map(|(_, mode)| *mode).max().unwrap_or(self.kya_mode)
    }

    /// The strictest mode of any message in the request.
    pub(crate) fn kya(&self, intent: &Intent<'_>) -> KyaMode {
        let only_tools = intent.tools().count() >= intent.messages.max(intent.calls.len()).max(1);
        let floor = if only_tools { KyaMode::Off } else { self.kya_mode };
        intent.tools().map(|tool| self.kya_for(tool)).fold(floor, Ord::max)
    }

    pub(super) fn mentioned_tools(&self) -> impl Iterator<Item = &str> {
        let lists = self.tools.iter().flat_map(|tools| tools.allow.iter().chain([&tools.deny]));
        let lists = lists
            .chain(self.arguments.iter().map(|rule| &rule.tool))
            .chain(self.quotas.iter().map(|quota| &quota.tools))
            .chain(self.page_tools.as_deref())
            .chain(self.exactly_once.iter().chain([&self.idempotent]).map(Rc::as_ref));
        lists
            .flat_map(Patterns::written)
            .chain(self.kya_tools.iter().map(|(tool, _)| tool))
            .map(String::as_str)
    }

    /// One denial refuses the whole request. A denied tool is reported before anything else.
    pub(super) fn permit(
        &self,
        intent: &Intent<'_>,
        sent: &SentArguments<'_, '_>,
    ) -> Result<(), Refusal> {
        let is_tool = |call: &&Call<'_>| matches!(call, Call::Tool { .. } | Call::SameTool(_));
        let calls = || intent.calls.iter();
        for call in calls().filter(is_tool).chain(calls().filter(|call| !is_tool(call))) {
            if !self.lists_allow(call) {
                return Err(self.denial(call));
            }
            for (rule, message) in self.argument_rules(call) {
                sent.check(rule, message).map_err(|breach| {
                    let (tool, why) = (quote(call.name()), describe(&breach, rule));
                    let index = self.arguments.iter().position(|it| std::ptr::eq(it, rule));
                    Reason::ToolDenied
                        .because(format!("For the tool {tool}, {why}."))
                        .by_rule(self.pointer_to_item("argumentRules", index.unwrap_or_default()))
                })?;
            }
        }
        Ok(())
    }

    /// As [`Self::permit`] for one call, with no cause. Without `sent`, any arguments pass.
    pub(super) fn would_permit(
        &self,
        call: &Call<'_>,
        sent: Option<&SentArguments<'_, '_>>,
    ) -> bool {
        let keeps = |sent: &SentArguments<'_, '_>| {
            self.argument_rules(call).all(|(rule, message)| sent.keep(rule, message))
        };
        self.lists_allow(call) && sent.is_none_or(keeps)
    }

    /// The rules on a call's arguments, each with the call's message.
    fn argument_rules<'s>(
        &'s self,
        call: &'s Call<'_>,
    ) -> impl Iterator<Item = (&'s ArgumentRule, Option<usize>)> {
        let (rules, message) = match call {
            Call::Tool { message, .. } => (&*self.arguments, *message),
            Call::SameTool(_) => (&*self.arguments, None),
            _ => (&[][..], None),
        };
        let name = if rules.is_empty() { "".into() } else { fold(call.name()) };
        rules.iter().filter(move |rule| rule.tool.matches(&name)).map(move |rule| (rule, message))
    }

    fn lists_allow(&self, call: &Call<'_>) -> bool {
        match call {
            Call::Tool { name, .. } | Call::SameTool(name) => self.allows(Kind::Tool, name),
            Call::Resource(uri) => self.allows(Kind::Resource, uri),
            Call::Prompt(name) => self.allows(Kind::Prompt, name),
            // Whatever these hide, a caller with no limits may do.
            Call::Method(_) | Call::Unchecked(_) if !self.depends_on_calls() => true,
            Call::Method(name) => {
                self.allow_methods.matches(name) && !imitates_a_checked_method(name)
            }
            Call::Unchecked(_) => false,
        }
    }
}

impl Visibility for Rules {
    fn shows(&self, kind: Kind, name: &str) -> bool {
        self.allows(kind, name)
    }
}
