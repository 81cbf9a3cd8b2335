//! Why the lists refuse a call: the sentence for the caller, and the rule for the operator.

use super::Rules;
use crate::mcp::{Call, Kind, imitates_a_checked_method};
use crate::policy::access::list_fields;
use crate::text::quote;
use crate::{Reason, Refusal};

/// What would let the call through, and a pointer to what stops it.
type Cause = (String, String);

impl Rules {
    pub(super) fn denial(&self, call: &Call<'_>) -> Refusal {
        let name = call.name();
        let (reason, what, (remedy, rule)) = match call {
            Call::Unchecked(why) => return Reason::MethodDenied.because(why),
            Call::Tool { .. } | Call::SameTool(_) => {
                (Reason::ToolDenied, "tool", self.cause(Kind::Tool, name))
            }
            Call::Resource(_) => {
                (Reason::MethodDenied, "resource", self.cause(Kind::Resource, name))
            }
            Call::Prompt(_) => (Reason::MethodDenied, "prompt", self.cause(Kind::Prompt, name)),
            Call::Method(_) => {
                let remedy = if imitates_a_checked_method(name) {
                    "Spell it exactly as MCP does"
                } else {
                    "The operator can allow it with allowMethods"
                };
                (Reason::MethodDenied, "method", (remedy.into(), self.pointer_to("allowMethods")))
            }
        };
        reason
            .because(format!("This caller may not use the {what} {}. {remedy}.", quote(name)))
            .by_rule(rule)
    }

    fn cause(&self, kind: Kind, name: &str) -> Cause {
        let (allow, deny) = list_fields(kind);
        if self.needs_a_signature(kind, name) {
            let mut lists = self.exactly_once.iter().zip(&self.exactly_once_pointers);
            let list = lists.find(|(tools, _)| tools.matches_loosely(name));
            let remedy = "It is in exactlyOnceTools, which takes only signed requests: one with a token or an API key could be replayed";
            return (
                remedy.into(),
                list.map(|(_, pointer)| pointer.to_string()).unwrap_or_default(),
            );
        }
        match self.access(kind) {
            Some(access) if access.is_denied(name) => {
                let entry = access.denying_entry(name).map(|at| self.pointer_to_item(deny, at));
                (access.remedy(name), entry.unwrap_or_else(|| self.pointer_to(deny)))
            }
            Some(access) if !access.allows(name) => (access.remedy(name), self.pointer_to(allow)),
            _ if self.is_kept_from_page(kind, name) => {
                let remedy = "It is not for the browser's agent: ask the person to do it on the page. The operator can add it to pageTools";
                (remedy.into(), self.pointer_to("pageTools"))
            }
            // It is `allowTools` that has closed resources and prompts.
            _ => (format!("The operator can allow it with {allow}"), self.pointer_to("allowTools")),
        }
    }
}
