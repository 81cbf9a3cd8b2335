//! Names, times and tables, as the operator's commands write them.

use webmcp_gate::control::protocol::{Block, OTHERS, Scope};

use crate::output::table;

/// The one word for a caller who is not identified.
pub const ANONYMOUS: &str = "anonymous";

pub fn agent_label(agent_id: Option<&str>, is_page_agent: bool) -> String {
    let name = match agent_id {
        None => ANONYMOUS,
        Some(ANONYMOUS) => "\"anonymous\"",
        Some(OTHERS) => "(other)",
        Some(id) => id,
    };
    if is_page_agent { format!("{name} (page's agent)") } else { name.to_owned() }
}

pub fn tool_label(tool: Option<&str>) -> String {
    tool.map_or("-", |tool| if tool == OTHERS { "(other)" } else { tool }).to_owned()
}

pub fn describe(Scope { agent_id, tool, user }: &Scope) -> String {
    let who = match (agent_id, user) {
        (Some(agent), Some(user)) => Some(format!("the user {user} of {agent}")),
        (None, Some(user)) => Some(format!("the user {user}")),
        (Some(agent), None) if tool.is_some() => Some(agent.clone()),
        (Some(agent), None) => Some(format!("the agent {agent}")),
        (None, None) => None,
    };
    match (tool, who) {
        (Some(tool), Some(who)) => format!("the tool {tool} for {who}"),
        (Some(tool), None) => format!("the tool {tool}"),
        (None, who) => who.unwrap_or_else(|| "every agent".to_owned()),
    }
}

/// The time from `from` to `to`, in its two largest units.
pub fn span(from: u64, to: u64) -> String {
    let seconds = to.saturating_sub(from).saturating_add(500) / 1000;
    let (minutes, hours) = ((seconds + 30) / 60, (seconds + 1800) / 3600);
    let both = |large: String, small: u64, unit: &str| {
        if small == 0 { large } else { format!("{large} {small} {unit}") }
    };
    match seconds {
        ..60 => format!("{seconds} s"),
        60..600 => both(format!("{} min", seconds / 60), seconds % 60, "s"),
        _ if minutes < 60 => format!("{minutes} min"),
        _ if minutes < 48 * 60 => both(format!("{} h", minutes / 60), minutes % 60, "min"),
        _ => both(format!("{} days", hours / 24), hours % 24, "h"),
    }
}

pub fn ago(at: u64, now: u64) -> String {
    format!("{} ago", span(at, now))
}

fn clock(at: u64) -> String {
    format!("{:02}:{:02} UTC", at / 3_600_000 % 24, at / 60_000 % 60)
}

/// A table after a blank line, or nothing if it has no rows.
pub fn section<const N: usize>(
    heading: [&str; N],
    rows: impl IntoIterator<Item = [String; N]>,
) -> Vec<String> {
    let rows: Vec<_> = [heading.map(String::from)].into_iter().chain(rows).map(Vec::from).collect();
    if rows.len() == 1 { Vec::new() } else { [vec![String::new()], table(&rows)].concat() }
}

pub fn block_table(blocks: &[Block], now: u64) -> Vec<String> {
    let ends = |end| format!("in {}, at {}", span(now, end), clock(end));
    let row = |Block { scope, by, at, until }: &Block| {
        [describe(scope), by.clone(), ago(*at, now), until.map_or("when undone".into(), ends)]
    };
    section(["Blocked", "By", "Set", "Ends"], blocks.iter().map(row))
}

#[cfg(test)]
mod tests {
    #[test]
    fn a_span_is_not_rounded_to_one_unit() {
        for (seconds, text) in [
            (59, "59 s"),
            (90, "1 min 30 s"),
            (3599, "1 h"),
            (5400, "1 h 30 min"),
            (36 * 3600, "36 h"),
            (60 * 3600, "2 days 12 h"),
            (7 * 86_400, "7 days"),
        ] {
            assert_eq!(super::span(0, seconds * 1000), text);
        }
    }
}
