//! Everyone that a policy has rules for, and the tools that those rules name.

use std::collections::HashSet;
use std::rc::Rc;

use crate::mcp::Kind;
use crate::policy::patterns::overlap;
use crate::policy::{Policy, Rules};
use crate::text::quote;

#[derive(Clone)]
pub(super) struct Caller<'a> {
    /// As a warning calls it.
    pub name: String,
    pub rules: &'a Rules,
    /// Whether it starts from `defaultPolicy`.
    pub is_agent: bool,
}

impl Caller<'_> {
    /// `the agent` or `the tier`, once a warning has named it.
    pub fn kind(&self) -> &str {
        self.name.split(" \"").next().unwrap_or_default()
    }

    /// Whether it takes its lists of this kind from `default`.
    pub fn inherits(&self, default: &Rules, kind: Kind) -> bool {
        self.is_agent && share_lists(self.rules, default, kind)
    }
}

/// Whether both have the very same lists of this kind, as when one inherits them from the other.
pub(super) fn share_lists(one: &Rules, other: &Rules, kind: Kind) -> bool {
    let address = |rules: &Rules| rules.access(kind).map(std::ptr::from_ref);
    address(one) == address(other)
}

/// `defaultPolicy`, each entry of `agents`, each tier, and `anonymous`.
pub(super) fn all(policy: &Policy) -> Vec<Caller<'_>> {
    let mut callers = vec![Caller {
        name: "defaultPolicy".into(),
        rules: policy.default_rules(),
        is_agent: false,
    }];
    for agent in policy.agents_with_rules() {
        let name = format!("the agent {}", quote(agent));
        callers.push(Caller { name, rules: policy.rules(agent), is_agent: true });
    }
    for (tier, rules) in policy.tiers() {
        callers.push(Caller { name: format!("the tier {}", quote(tier)), rules, is_agent: true });
    }
    if let Some(rules) = policy.anonymous_rules() {
        callers.push(Caller { name: "anonymous".into(), rules, is_agent: false });
    }
    callers
}

/// One name or pattern, where the file has it.
#[derive(Clone, Copy)]
pub(super) struct Mention<'a> {
    pub field: &'static str,
    pub pattern: &'a String,
}

impl Mention<'_> {
    /// Callers that inherit a field share its text, so the address tells one mention from another.
    pub fn id(&self) -> *const String {
        self.pattern
    }

    pub fn grants(&self) -> bool {
        self.field.starts_with("allow") || self.field == "pageTools"
    }
}

pub(super) fn mentions<'a>(
    field: &'static str,
    patterns: impl IntoIterator<Item = &'a String>,
) -> impl Iterator<Item = Mention<'a>> {
    patterns.into_iter().map(move |pattern| Mention { field, pattern })
}

/// What the allow list and the deny list of one kind name.
pub(super) fn listed(rules: &Rules, kind: Kind) -> Vec<Mention<'_>> {
    let Some(access) = rules.access(kind) else { return Vec::new() };
    let (allow, deny) = crate::policy::access::list_fields(kind);
    let allowed = access.allow.iter().flat_map(|allow| allow.written());
    mentions(allow, allowed).chain(mentions(deny, access.deny.written())).collect()
}

/// As [`listed`], but nothing if the caller inherits the lists. Each is checked once, however
/// many thousands of agents share it.
pub(super) fn listed_by<'a>(policy: &Policy, caller: &Caller<'a>, kind: Kind) -> Vec<Mention<'a>> {
    let is_inherited = caller.inherits(policy.default_rules(), kind);
    if is_inherited { Vec::new() } else { listed(caller.rules, kind) }
}

/// The tools that have a condition on their calls.
pub(super) fn conditioned(rules: &Rules) -> Vec<Mention<'_>> {
    let once = rules.exactly_once.iter().map(Rc::as_ref);
    mentions("argumentRules", rules.arguments.iter().flat_map(|rule| rule.tool.written()))
        .chain(mentions("quotas", rules.quotas.iter().flat_map(|quota| quota.tools.written())))
        .chain(mentions("exactlyOnceTools", once.flat_map(|tools| tools.written())))
        .chain(mentions("idempotentTools", rules.idempotent.written()))
        .chain(mentions("kya.tools", rules.kya_tools.iter().map(|(tool, _)| tool)))
        .collect()
}

pub(super) fn page_tools(rules: &Rules) -> impl Iterator<Item = Mention<'_>> {
    mentions("pageTools", rules.page_tools.iter().flat_map(|tools| tools.written()))
}

/// Those of `tools` that a caller is denied or limited in, and would get under the `open` rules.
pub(super) fn escaped_tools<'a>(
    tools: impl Iterator<Item = &'a str>,
    own: &Rules,
    open: &Rules,
) -> String {
    quoted(tools.filter(|tool| {
        let unmet = |word| !open.conditions(tool).contains(word);
        open.allows(Kind::Tool, tool)
            && (!own.allows(Kind::Tool, tool) || own.conditions(tool).iter().any(unmet))
    }))
}

/// The tools that complete a checkout.
pub(super) fn completions(policy: &Policy) -> Vec<Mention<'_>> {
    let tools = policy.checkout.iter().flat_map(|checkout| checkout.complete.written());
    mentions("checkout.complete", tools).collect()
}

/// The tools that `checkout` itself names, which is none under a protocol.
pub(super) fn checkout_mentions(policy: &Policy) -> Vec<Mention<'_>> {
    let own = policy.checkout.as_ref().filter(|checkout| checkout.protocol().is_none());
    let Some(checkout) = own else { return Vec::new() };
    (completions(policy).into_iter())
        .chain(mentions("checkout.read", [&checkout.read]))
        .chain(mentions("checkout.changes", checkout.changes.written()))
        .collect()
}

/// Whether the caller can get as far as its spending limits.
pub(super) fn may_complete(policy: &Policy, rules: &Rules) -> bool {
    let is_anonymous = policy.anonymous_rules().is_some_and(|it| std::ptr::eq(rules, &**it));
    !rules.is_denied()
        && completions(policy).iter().any(|tool| {
            may_use(rules, Kind::Tool, tool.pattern)
                && !(is_anonymous && policy.needs_sign_in(tool.pattern))
        })
}

/// Every mention of a tool, once each.
pub(super) fn tool_mentions<'a>(policy: &Policy, callers: &[Caller<'a>]) -> Vec<Mention<'a>> {
    let mut seen = HashSet::new();
    let of = |caller: &Caller<'a>| {
        let in_page = page_tools(caller.rules).collect();
        [listed_by(policy, caller, Kind::Tool), conditioned(caller.rules), in_page].concat()
    };
    callers.iter().flat_map(of).filter(|mention| seen.insert(mention.id())).collect()
}

/// Whether the lists let the caller use anything that `pattern` matches.
pub(super) fn may_use(rules: &Rules, kind: Kind, pattern: &str) -> bool {
    let Some(access) = rules.access(kind) else { return !rules.is_allow_list() };
    let reaches = |allowed: &String| overlap(allowed, pattern) && !access.is_denied(allowed);
    !access.is_denied(pattern)
        && access.allow.as_ref().is_none_or(|allow| allow.written().iter().any(reaches))
}

/// Whether there is an allow list of this kind, and it leaves something out.
pub(super) fn is_closed(rules: &Rules, kind: Kind) -> bool {
    let allow = rules.access(kind).and_then(|access| access.allow.as_ref());
    allow.is_some_and(|allow| !allow.written().iter().any(|it| is_everything(it)))
}

/// Whether the pattern is `*`, or the `**` of other languages.
pub(super) fn is_everything(pattern: &str) -> bool {
    pattern.bytes().all(|byte| byte == b'*')
}

/// ` Did you mean "x"?`, or nothing.
pub(super) fn suggestion<'a>(name: &str, candidates: impl Iterator<Item = &'a str>) -> String {
    let nearest = crate::jsonc::nearest(name, candidates.filter(|candidate| *candidate != name));
    nearest.map_or_else(String::new, |nearest| format!(" Did you mean {}?", quote(nearest)))
}

/// The first ten names, quoted.
pub(super) fn quoted<'a>(names: impl IntoIterator<Item = &'a str>) -> String {
    names.into_iter().take(10).map(quote).collect::<Vec<_>>().join(", ")
}
