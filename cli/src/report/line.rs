//! One audit line, from this release's gate or an older one.

use super::json::Json;

/// The highest `maxBatch`, and so the most tools or methods that a real line names.
const MAX_NAMES: usize = 1000;
/// Where older gates cut `tool`.
const CUT_CHARS: usize = 2048;
const ANONYMOUS: &str = "anonymous";

#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub struct Caller {
    pub name: String,
    /// Whether the request came from the agent in that caller's browser.
    pub is_page_agent: bool,
}

pub struct Line {
    pub outcome: String,
    pub reason: Option<String>,
    pub rule: Option<String>,
    pub caller: Caller,
    /// One for each call.
    pub tools: Vec<String>,
    /// The further calls of a refused batch, which the gate counts and does not name.
    pub unnamed_calls: usize,
    /// Whether an older gate left calls out, and did not say how many.
    pub is_cut: bool,
    pub methods: Vec<String>,
    pub duration_ms: Option<f64>,
    pub is_probe: bool,
}

impl Line {
    pub fn read(line: Json<'_>) -> Self {
        let [outcome, reason, rule, methods, duration, probe] =
            line.members(["outcome", "reason", "rule", "rpcMethod", "durationMs", "probe"]);
        let (tools, is_cut) = tools(line);
        Self {
            outcome: outcome.text().unwrap_or_default(),
            reason: reason.text(),
            rule: rule.text(),
            caller: caller(line),
            tools,
            unnamed_calls: (line.member("moreTools").number().unwrap_or(0.0) as usize)
                .min(MAX_NAMES),
            is_cut,
            methods: methods.text().as_deref().map(split).unwrap_or_default(),
            duration_ms: duration.number(),
            is_probe: probe.is_true(),
        }
    }
}

fn caller(line: Json<'_>) -> Caller {
    let [agent, url, keyid, page_agent] =
        line.members(["agent", "signatureAgent", "keyid", "pageAgent"]);
    let name = match agent.or(url).or(keyid).text() {
        None => ANONYMOUS.to_owned(),
        Some(id) if id == ANONYMOUS => format!("{id} (an agent's id)"),
        Some(id) => id,
    };
    Caller { name, is_page_agent: page_agent.is_true() }
}

fn tools(line: Json<'_>) -> (Vec<String>, bool) {
    let [tools, tool, request_id] = line.members(["tools", "tool", "requestId"]);
    if tools.is_list() {
        let mut names = Vec::new();
        tools.each_item(|name| names.extend(name.text().filter(|_| names.len() < MAX_NAMES)));
        return (names, false);
    }
    match tool.text() {
        None => (Vec::new(), false),
        // A gate that gives request ids writes `tools` for anything but one name.
        Some(name) if request_id.exists() => (vec![name], false),
        Some(joined) => match joined.rsplit_once(',') {
            Some((whole, _)) if joined.chars().count() == CUT_CHARS => (split(whole), true),
            _ => (split(&joined), false),
        },
    }
}

fn split(joined: &str) -> Vec<String> {
    joined.split(',').take(MAX_NAMES).map(str::to_owned).collect()
}
