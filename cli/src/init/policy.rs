//! The policy that `init` writes, and its test cases.

use std::collections::BTreeMap;

use serde_json::json;
use webmcp_gate::Signer;
use webmcp_gate::text::quote;

use super::origin::Origin;
use super::tools::{Tool, is_plain_view};
use crate::output::inert;

pub const AGENT_ID: &str = "my-agent";
pub const OPERATOR: &str = "my-operator";
const MAX_DESCRIPTION_CHARS: usize = 80;

pub fn policy(origin: &Origin, agent: &Signer, operator: &Signer) -> String {
    let [key, operator_key] = [agent, operator].map(|signer| signer.public_key().canonical_jwk());
    let list = indented(&tool_lines(&origin.tools));
    let views = views(&origin.tools);
    let paths = origin.site_mcp_paths.as_deref().map(site_paths).unwrap_or_default();
    format!(
        r#"// Who may call which tools. `npm run check` checks this file, and so does each deploy.
{{
  "$schema": "./node_modules/webmcp-gate/policy.schema.json",

  // Who is who. Nobody else gets in. `webmcp-gate keygen` prints an entry to paste here.
  "directory": [
    // The private half of this key is in agent.key.
    {{ "agentId": "{AGENT_ID}", "keys": [{key}] }},
  ],

  // What a listed agent may call. Every other tool is hidden and refused.
  "defaultPolicy": {{
    "allowTools": [
{list}    ],
{views}  }},
{paths}
  // Who may see the traffic and block it, with `webmcp-gate console`. An operator can admit nobody.
  "operators": [
    // The private half of this key is in operator.key.
    {{ "name": "{OPERATOR}", "keys": [{operator_key}] }},
  ],
}}
"#
    )
}

fn indented(lines: &[String]) -> String {
    lines.iter().map(|line| format!("      {line}\n")).collect()
}

fn site_paths(mcp_paths: &[String]) -> String {
    format!(
        r#"
  // The site is public, uploads included, but for these paths and any "routes" that you add.
  // README.md shows how to add routes, and how to let the site's own users call them.
  "publicPaths": ["/*"],
  "mcpPaths": {},
"#,
        json!(mcp_paths)
    )
}

/// Under `allowTools`, a resource is closed until it is listed.
fn views(tools: &[Tool]) -> String {
    let mut users: BTreeMap<&str, Vec<&Tool>> = BTreeMap::new();
    for tool in tools.iter().filter(|tool| tool.has_plain_name()) {
        tool.views.iter().for_each(|uri| users.entry(uri).or_default().push(tool));
    }
    let line = |(uri, tools): (&&str, &Vec<&Tool>)| {
        let comment = if tools.iter().any(|tool| tool.is_allowed()) { "" } else { "// " };
        let names: Vec<_> = tools.iter().map(|tool| tool.name.as_str()).collect();
        if is_plain_view(uri) {
            format!("{comment}{}, // {}", json!(uri), names.join(", "))
        } else {
            format!("// The view of {} is not safe to copy: {}", names.join(", "), quote(uri))
        }
    };
    let lines: Vec<_> = users.iter().map(line).collect();
    if lines.is_empty() {
        return String::new();
    }
    let heading =
        "// The views in which a client shows these tools' results. Allow each with its tool.";
    format!("    {heading}\n    \"allowResources\": [\n{}    ],\n", indented(&lines))
}

fn tool_lines(tools: &[Tool]) -> Vec<String> {
    let mut lines = Vec::new();
    let mut group = |heading: &str, members: Vec<String>| {
        if !members.is_empty() {
            lines.push(format!("// {heading}"));
            lines.extend(members);
        }
    };
    let allowed = tools.iter().filter(|tool| tool.is_allowed());
    group(
        "The origin marks these read-only. That is not harmless: take out any that shows private data.",
        allowed.map(entry).collect(),
    );
    let others = tools.iter().filter(|tool| tool.has_plain_name() && !tool.is_read_only);
    group(
        "These may change things. To allow one, uncomment it and change its case in policy.cases.jsonc.",
        others.map(|tool| format!("// {}", entry(tool))).collect(),
    );
    let odd = tools.iter().filter(|tool| !tool.has_plain_name());
    group(
        "These names are not safe to copy: * is a wildcard here, and other characters can mislead.",
        odd.map(|tool| format!("// name: {}", quote(&tool.name))).collect(),
    );
    if tools.is_empty() {
        lines.push("// Name the tools to allow, such as \"search\" or \"get_*\".".to_owned());
    }
    lines
}

/// The description is the origin's text, so it is kept to one line of a comment.
fn entry(tool: &Tool) -> String {
    let first_line = tool.description.trim().lines().next().unwrap_or_default();
    let description: String = first_line.chars().take(MAX_DESCRIPTION_CHARS).collect();
    match inert(description.trim_end()).as_str() {
        "" => format!("{},", json!(tool.name)),
        description => format!("{}, // {description}", json!(tool.name)),
    }
}

pub fn cases(tools: &[Tool]) -> String {
    let mut unlisted = "any_other_tool".to_owned();
    while tools.iter().any(|tool| tool.name == unlisted) {
        unlisted.push('_');
    }
    let case = |agent: &str, tool: &str, expect: &str| {
        format!(
            "  {{ \"agent\": {}, \"tool\": {}, \"expect\": \"{expect}\" }},\n",
            json!(agent),
            json!(tool)
        )
    };
    let mut text = "// What policy.jsonc must decide. `npm run check` runs these, and so does each deploy.\n[\n".to_owned();
    for tool in tools.iter().filter(|tool| tool.has_plain_name()) {
        text +=
            &case(AGENT_ID, &tool.name, if tool.is_allowed() { "allowed" } else { "tool_denied" });
    }
    text += &case(AGENT_ID, &unlisted, "tool_denied");
    let example = tools.iter().find(|tool| tool.is_allowed()).map_or(&unlisted, |tool| &tool.name);
    text += &case("stranger", example, "agent_not_in_directory");
    text += &format!(
        "  {{ \"tool\": {}, \"expect\": \"missing_signature_headers\" }},\n]\n",
        json!(example)
    );
    text
}
