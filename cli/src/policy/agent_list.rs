//! Checks a remote directory's file, as the gate would read it.

use std::path::Path;

use serde_json::json;
use webmcp_gate::Policy;
use webmcp_gate::directory::AgentList;
use webmcp_gate::jsonc::{self, Node, Problem};

use super::findings::{Findings, report_error};
use crate::input;
use crate::output::{Output, Verdict};

pub fn has_its_name(file: &Path) -> bool {
    file.file_stem().is_some_and(|stem| stem == "agents")
}

/// Whether a file is a remote directory: its `agents` name callers or it is called `agents.json`,
/// and it has none of the fields that make a policy.
pub fn is_one(file: &Path, bytes: &[u8]) -> bool {
    let has_any =
        |node: Node<'_>, names: &[&str]| names.iter().any(|name| node.member(name).is_some());
    let names_a_caller =
        |entry: Node<'_>| has_any(entry, &["signatureAgent", "keys", "keyids", "oauth", "apiKeys"]);
    let found = jsonc::parse(bytes, |top| {
        let Some(agents) = top.member("agents") else { return Ok(false) };
        Ok((has_its_name(file) || agents.list()?.into_iter().any(names_a_caller))
            && !has_any(top, &["directory", "defaultPolicy", "anonymous"]))
    });
    found.unwrap_or(false)
}

pub fn check(file: &Path, bytes: &[u8], strict: bool, out: Output) -> Verdict {
    if bytes.len() > AgentList::MAX_BYTES {
        let message = format!(
            "the file has {} bytes, and the gate fetches at most {}",
            bytes.len(),
            AgentList::MAX_BYTES
        );
        return report_error(file, Problem { line: 1, column: 1, message }, out);
    }
    let list = match AgentList::parse(bytes) {
        Ok(list) => list,
        Err(problem) => return report_error(file, problem, out),
    };
    let (agents, suspended) = (list.agent_ids(), list.suspended());
    let mut lines = vec![format!(
        "This is a remote directory, not a policy. Entries in force: {}.",
        agents.len()
    )];
    if suspended > 0 {
        lines.push(format!("Entries suspended, whose signers the gate refuses: {suspended}."));
    }
    let json = json!({ "kind": "directory", "agents": agents, "suspended": suspended });
    // The policy that names this file is not known, so its keys are held to the defaults.
    let keys = Policy::parse("{}").map(|policy| policy.key_warnings(bytes, input::now()));
    let warnings = [list.warnings(), keys.unwrap_or_default()].concat();
    let findings = Findings { file, errors: list.errors().to_vec(), warnings, strict };
    findings.report("the remote directory is valid", lines, json, out)
}
