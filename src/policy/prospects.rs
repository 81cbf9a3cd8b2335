//! Whether a credential could lift an anonymous caller's refusal.
//!
//! The answer only chooses the refusal's form: a 401 that starts sign-in, or a challenge to sign.
//! So a stranger cannot make it costly. Past a fixed amount of work, the answer is that it could.

use std::collections::HashSet;
use std::rc::Rc;

use super::rules::Rules;
use super::sent_arguments::{STEP, SentArguments};
use crate::mcp::Intent;

/// Enough for one call to meet some hundreds of different sets of rules.
const MAX_WORK: usize = 4096 * STEP;

/// The different rules that the holders of one kind of credential get.
#[derive(Debug)]
pub(super) struct Prospects(Vec<Rc<Rules>>);

impl Prospects {
    pub fn of(all: impl Iterator<Item = Rc<Rules>>) -> Self {
        let mut seen = HashSet::new();
        Self(all.filter(|rules| !rules.is_denied() && seen.insert(rules.origins())).collect())
    }

    /// Whether some holder may make every call. Without `sent`, the arguments are not looked at.
    pub fn may(&self, intent: &Intent<'_>, sent: Option<&SentArguments<'_, '_>>) -> bool {
        let checked = || sent.map_or(0, |sent| sent.work.get());
        // A large body pays for a few more looks at its values.
        let allowance = checked() + MAX_WORK + intent.body.len() * 2 * STEP;
        let mut looks = 0;
        self.0.iter().any(|rules| {
            intent.calls.iter().all(|call| {
                looks += STEP * (1 + rules.arguments.len()) + call.name().len();
                let is_spent = looks > MAX_WORK * 4 || checked() > allowance;
                is_spent || rules.would_permit(call, sent)
            })
        })
    }
}
