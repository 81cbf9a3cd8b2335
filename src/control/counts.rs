//! The calls of one minute or hour, by agent, tool, outcome and reason, in bounded space.

use serde::{Deserialize, Serialize, Serializer};

use super::encoding::encoded_len;
use super::protocol::{Count, OTHERS};

/// MCP's own limit on a tool's name, and the policy's on an agent's id.
const MAX_NAME_BYTES: usize = 128;

/// Some rows, and the bytes of their names in JSON.
#[derive(Clone, Copy, Default)]
struct Space(usize, usize);

impl Space {
    fn add_row(&mut self, name_bytes: usize) {
        *self = Self(self.0 + 1, self.1 + name_bytes);
    }

    fn fills(self, limit: Self) -> bool {
        self.0 >= limit.0 || self.1 >= limit.1
    }
}

/// How much may be taken up before a name gets no row of its own.
struct Room {
    /// One caller's made-up tools must leave room for the other callers.
    for_one_agent: Space,
    for_tools: Space,
    for_agents: Space,
}

const ALLOWED: Room = Room {
    for_one_agent: Space(100, 3 << 10),
    for_tools: Space(300, 12 << 10),
    for_agents: Space(350, 16 << 10),
};
/// Anyone can be refused under any name, so refusals have a room of their own.
const REFUSED: Room = Room {
    for_one_agent: Space(50, 2 << 10),
    for_tools: Space(200, 8 << 10),
    for_agents: Space(250, 12 << 10),
};

/// A name as it is counted. A block could take a name with `*` for a pattern, so none is kept.
pub(super) fn kept_name(name: &str) -> String {
    let is_kept = (1..=MAX_NAME_BYTES).contains(&name.len()) && !name.contains('*');
    if is_kept { name } else { OTHERS }.to_owned()
}

/// Names are given up when there is no room, but a call is never dropped, nor its outcome or reason.
#[derive(Default, Deserialize)]
#[serde(from = "Vec<Count>")]
pub(super) struct Counts {
    /// Each with the bytes of its names.
    rows: Vec<(Count, usize)>,
}

impl Counts {
    pub fn add(&mut self, mut count: Count) {
        let is_refused = count.reason.is_some();
        let (mut own, mut all) = (Space::default(), Space::default());
        for (row, bytes) in self.rows.iter_mut().filter(|it| it.0.reason.is_some() == is_refused) {
            all.add_row(*bytes);
            if row.agent_id != count.agent_id {
                continue;
            }
            own.add_row(*bytes);
            if (&row.tool, &row.outcome, &row.reason)
                == (&count.tool, &count.outcome, &count.reason)
            {
                return row.add(&count);
            }
        }
        let room = if is_refused { REFUSED } else { ALLOWED };
        let is_name = |name: &Option<String>| name.as_deref().is_some_and(|name| name != OTHERS);
        if is_name(&count.tool) && (own.fills(room.for_one_agent) || all.fills(room.for_tools)) {
            count.tool = Some(OTHERS.to_owned());
            self.add(count);
        } else if is_name(&count.agent_id) && all.fills(room.for_agents) {
            count.agent_id = Some(OTHERS.to_owned());
            self.add(count);
        } else {
            self.rows.push(with_name_bytes(count));
        }
    }

    pub fn add_all(&mut self, other: &Self) {
        other.rows.iter().for_each(|(count, _)| self.add(count.clone()));
    }
}

fn with_name_bytes(count: Count) -> (Count, usize) {
    let bytes = |name: &Option<String>| name.as_deref().map_or(4, |name| encoded_len(name) + 2);
    let name_bytes = bytes(&count.agent_id) + bytes(&count.tool);
    (count, name_bytes)
}

/// Rows that were once given room keep it.
impl From<Vec<Count>> for Counts {
    fn from(rows: Vec<Count>) -> Self {
        Self { rows: rows.into_iter().map(with_name_bytes).collect() }
    }
}

impl Serialize for Counts {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_seq(self.rows.iter().map(|(row, _)| {
            let Count { agent_id, tool, outcome, reason, calls, total_ms, max_ms } = row;
            (agent_id, tool, outcome, reason, calls, total_ms, max_ms)
        }))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::control::encoding::encode;

    fn one(agent: &str, tool: &str, outcome: &str, reason: Option<&str>, ms: u64) -> Count {
        let (agent_id, tool) = (Some(kept_name(agent)), Some(kept_name(tool)));
        let (outcome, reason) = (outcome.to_owned(), reason.map(str::to_owned));
        Count { agent_id, tool, outcome, reason, calls: 1, total_ms: ms, max_ms: ms }
    }

    #[test]
    fn the_worst_names_fit_in_32_kib_and_every_call_is_kept() {
        let mut counts = Counts::default();
        for (n, reason) in (0..3000).zip(crate::Reason::ALL.iter().cycle()) {
            let name = if n % 7 == 0 { format!("{n:\u{1b}<128}") } else { n.to_string() };
            let outcome = if n % 2 == 0 { "refused" } else { "observed" };
            counts.add(one(&name, &name, outcome, Some(reason.code()), 1));
        }
        assert_eq!(counts.rows.iter().map(|(row, _)| row.calls).sum::<u64>(), 3000);
        assert!(encode(&counts).len() < 32 << 10);
    }

    #[test]
    fn one_agents_made_up_tools_leave_room_for_another_agent() {
        let mut counts = Counts::default();
        for n in 0..1000 {
            counts.add(one("noisy", &n.to_string(), "allowed", None, 1));
        }
        counts.add(one("quiet", "search", "allowed", None, 7));
        let last =
            r#"["noisy","*","allowed",null,900,900,1],["quiet","search","allowed",null,1,7,7]]"#;
        assert!(encode(&counts).ends_with(last));
    }
}
