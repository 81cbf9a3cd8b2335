//! The arguments of a request's calls, read once for all the rules that ask about them.

use std::cell::{Cell, OnceCell, RefCell};
use std::collections::HashMap;
use std::rc::Rc;

use super::arguments::{ArgumentRule, Breach, User};
use super::pointer::{DeadEnd, Found, PointerTree};
use crate::json::scan;
use crate::mcp::Intent;
use crate::routing::query::SentNames;
use crate::text::quote;

/// What looking at a rule or a value costs besides the value's bytes, in the unit of [`SentArguments::work`].
pub(super) const STEP: usize = 16;

/// Nothing is read until a rule asks.
pub(super) struct SentArguments<'p, 'a> {
    tree: &'p dyn Fn() -> &'p PointerTree,
    intent: &'a Intent<'a>,
    /// The caller's signed-in user.
    user: Option<&'a str>,
    of_messages: OnceCell<Vec<Found<'p, 'a>>>,
    of_route: OnceCell<Result<Found<'p, 'a>, String>>,
    query: OnceCell<SentNames<'a>>,
    /// Many callers' rules say the same.
    kept: RefCell<HashMap<MessageAndCondition, bool>>,
    /// About how many bytes the checks have looked at.
    pub work: Cell<usize>,
}

type MessageAndCondition = (Option<usize>, Rc<str>);

impl<'p, 'a> SentArguments<'p, 'a> {
    pub fn new(
        tree: &'p dyn Fn() -> &'p PointerTree,
        intent: &'a Intent<'a>,
        user: Option<&'a str>,
    ) -> Self {
        let (of_messages, of_route, query, kept, work) = Default::default();
        Self { tree, intent, user, of_messages, of_route, query, kept, work }
    }

    /// Whether the call keeps `rule`, for some user. `message` is its place in the body, or `None` when the whole
    /// body is its arguments.
    pub fn keep(&self, rule: &ArgumentRule, message: Option<usize>) -> bool {
        self.work.update(|work| work + STEP);
        let mut kept = self.kept.borrow_mut();
        *kept
            .entry((message, rule.condition.clone()))
            .or_insert_with(|| self.check_for(User::Any, rule, message).is_ok())
    }

    /// As [`Self::keep`], for the caller's own user and with the cause.
    pub fn check<'s>(
        &'s self,
        rule: &'s ArgumentRule,
        message: Option<usize>,
    ) -> Result<(), Breach<'s>> {
        self.check_for(self.user.map_or(User::Nobody, User::Named), rule, message)
    }

    fn check_for<'s>(
        &'s self,
        user: User<'_>,
        rule: &'s ArgumentRule,
        message: Option<usize>,
    ) -> Result<(), Breach<'s>> {
        let found = match message {
            Some(at) => {
                self.of_messages().get(at).ok_or(Breach::Unreadable("it cannot be read"))?
            }
            None => self.of_route(rule)?,
        };
        rule.check(found, user, |value| self.work.update(|work| work + STEP + value.len()))
    }

    /// Both a query and a second way to decode the body could give the origin another value.
    fn of_route<'s>(&'s self, rule: &ArgumentRule) -> Result<&'s Found<'p, 'a>, Breach<'s>> {
        let query = self.query.get_or_init(|| SentNames::of(self.intent.route_query()));
        if let Some(sent) = query.find(rule.first_segment()) {
            return Err(Breach::InQuery(sent));
        }
        let found = self.of_route.get_or_init(|| match self.intent.route_json() {
            Ok(json) => Ok((self.tree)().search(json.trim_ascii_start()).0),
            Err(why) => Err(format!("its argument rules need a plain JSON body, but {why}")),
        });
        found.as_ref().map_err(|why| Breach::Unreadable(why))
    }

    fn of_messages(&self) -> &[Found<'p, 'a>] {
        self.of_messages.get_or_init(|| {
            let (tree, mut all) = ((self.tree)(), Vec::new());
            self.intent.visit_params(|params| {
                let mut sent = None;
                let rest = scan::members(params, |key, value| {
                    if key != "arguments" || value.starts_with("null") {
                        return scan::skip(value);
                    }
                    let (found, rest) = tree.search(value);
                    sent = Some(found);
                    rest
                });
                // An MCP call that leaves its arguments out has none.
                all.push(sent.unwrap_or_else(|| tree.search("{}").0));
                rest
            });
            all
        })
    }
}

/// The sentence for a refusal. It names the rule, and never the value.
pub(super) fn describe(breach: &Breach<'_>, rule: &ArgumentRule) -> String {
    let first = rule.checks.first().map_or("", |(_, description)| description);
    let (condition, why) = match breach {
        Breach::Unreadable(why) => return (*why).to_owned(),
        Breach::InQuery(name) => {
            return format!(
                "the query has {}, which the origin could read in place of the body's value; send it in the body alone",
                quote(name)
            );
        }
        Breach::OtherUser => {
            (r#"equals "user""#, "it is not the id of the caller's signed-in user".to_owned())
        }
        Breach::Value(broken) => (*broken, "the value is outside it or of another type".to_owned()),
        Breach::NoValue(DeadEnd::Missing) => (first, "it is missing".to_owned()),
        Breach::NoValue(DeadEnd::WrongShape) => {
            (first, "what should hold it is of another type".to_owned())
        }
        Breach::NoValue(DeadEnd::Ambiguous(why)) => (first, format!("it is ambiguous: {why}")),
    };
    format!("the argument {} must satisfy {condition}, but {why}", quote(&rule.pointer.written))
}
