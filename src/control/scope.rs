//! How the names in a block match a caller, a tool and another block.

use percent_encoding::percent_decode_str;

use super::protocol::Scope;
use crate::text::{fold, glob_matches};

impl Scope {
    /// Whether it has no name, and so is every agent.
    pub fn is_everyone(&self) -> bool {
        self.agent_id.is_none() && self.tool.is_none() && self.user.is_none()
    }

    /// Whether a block on one replaces a block on the other.
    pub fn is_same(&self, other: &Self) -> bool {
        let names = [(&self.agent_id, &other.agent_id), (&self.tool, &other.tool)];
        self.user == other.user
            && names
                .iter()
                .all(|(one, other)| one.as_deref().map(fold) == other.as_deref().map(fold))
    }

    /// Whether a block on this stops all that a block on `other` would.
    pub fn covers(&self, other: &Self) -> bool {
        let matches = |pattern: &str, name: &str| glob_matches(&fold(pattern), &fold(name));
        covers(&self.agent_id, &other.agent_id, matches)
            && covers(&self.tool, &other.tool, matches)
            && covers(&self.user, &other.user, is_user)
    }
}

fn covers(wide: &Option<String>, narrow: &Option<String>, matches: fn(&str, &str) -> bool) -> bool {
    wide.as_deref().is_none_or(|wide| narrow.as_deref().is_some_and(|it| matches(wide, it)))
}

/// Whether `written` is this user's id, as it is or percent-encoded, as in `Gate-User`. It is no pattern, and
/// letter case counts: people choose their own ids, and one who chose `a*` must be blocked alone.
pub(super) fn is_user(written: &str, user: &str) -> bool {
    written == user || percent_decode_str(written).eq(user.bytes())
}

/// The name among `known` that `name` is probably a slip for.
pub fn nearest_name<'a>(name: &str, known: impl Iterator<Item = &'a str>) -> Option<&'a str> {
    crate::jsonc::nearest(name, known)
}
