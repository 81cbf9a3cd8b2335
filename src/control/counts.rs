//! The calls of one minute or hour, by agent, tool, outcome and reason, in bounded space.

use serde::{Deserialize, Serialize, Serializer};

use super::encoding::encode;
use super::protocol::Count;

/// Stands for the names that have no row of their own.
const OTHERS: &str = "*";
/// MCP's own limit on a tool's name, and the policy's on an agent's id.
const MAX_NAME_BYTES: usize = 128;
/// One caller's made-up tools must leave room for the other callers.
const ROWS_PER_AGENT: usize = 50;
/// The rows, and the bytes of their names in JSON, past which a tool gets no row of its own.
const ROOM_FOR_TOOLS: (usize, usize) = (200, 8192);
/// The same for an agent.
const ROOM_FOR_AGENTS: (usize, usize) = (250, 12_288);

/// A name as it is counted. A block could take a name with `*` for a pattern, so none is kept.
pub(super) fn kept_name(name: &str) -> String {
    let is_kept = (1..=MAX_NAME_BYTES).contains(&name.len()) && !name.contains('*');
    if is_kept { name } else { OTHERS }.to_owned()
}

/// Names are given up when there is no room, but a call is never dropped, nor its outcome or reason.
#[derive(Default, Deserialize)]
#[serde(from = "Vec<Count>")]
pub(super) struct Counts {
    rows: Vec<Count>,
    name_bytes: usize,
}

impl Counts {
    pub fn add(&mut self, mut count: Count) {
        let mut own_rows = 0;
        for row in self.rows.iter_mut().filter(|row| row.agent_id == count.agent_id) {
            own_rows += 1;
            if (&row.tool, &row.outcome, &row.reason)
                == (&count.tool, &count.outcome, &count.reason)
            {
                return row.add(&count);
            }
        }
        let fits = |(rows, bytes)| self.rows.len() < rows && self.name_bytes < bytes;
        let is_name = |name: &Option<String>| name.as_deref().is_some_and(|name| name != OTHERS);
        if is_name(&count.tool) && (own_rows >= ROWS_PER_AGENT || !fits(ROOM_FOR_TOOLS)) {
            count.tool = Some(OTHERS.to_owned());
            self.add(count);
        } else if is_name(&count.agent_id) && !fits(ROOM_FOR_AGENTS) {
            count.agent_id = Some(OTHERS.to_owned());
            self.add(count);
        } else {
            self.name_bytes += encode(&count.agent_id).len() + encode(&count.tool).len();
            self.rows.push(count);
        }
    }

    pub fn add_all(&mut self, other: &Self) {
        other.rows.iter().for_each(|count| self.add(count.clone()));
    }
}

impl From<Vec<Count>> for Counts {
    fn from(rows: Vec<Count>) -> Self {
        let mut counts = Self::default();
        rows.into_iter().for_each(|count| counts.add(count));
        counts
    }
}

impl Serialize for Counts {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_seq(self.rows.iter().map(|row| {
            let Count { agent_id, tool, outcome, reason, calls, total_ms, max_ms } = row;
            (agent_id, tool, outcome, reason, calls, total_ms, max_ms)
        }))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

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
        assert_eq!(counts.rows.iter().map(|row| row.calls).sum::<u64>(), 3000);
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
            r#"["noisy","*","allowed",null,950,950,1],["quiet","search","allowed",null,1,7,7]]"#;
        assert!(encode(&counts).ends_with(last));
    }
}
