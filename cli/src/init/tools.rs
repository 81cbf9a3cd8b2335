//! The tools that an origin lists, and which of them a new policy allows.

use std::collections::{BTreeMap, BTreeSet};

use serde_json::Value;

/// Where a tool names its view: in MCP Apps, in its earlier form, and in ChatGPT's apps.
const VIEW_POINTERS: [&str; 3] =
    ["/_meta/ui/resourceUri", "/_meta/ui~1resourceUri", "/_meta/openai~1outputTemplate"];

pub struct Tool {
    pub name: String,
    pub description: String,
    pub is_read_only: bool,
    /// The resources that a client reads to show the tool's result.
    pub views: BTreeSet<String>,
}

impl Tool {
    /// Whether a policy can name it. In any other name, `*` would be a wildcard, or a character
    /// could hide from whoever reads the policy.
    pub fn has_plain_name(&self) -> bool {
        (1..=128).contains(&self.name.len()) && is_made_of(&self.name, "_-./:")
    }

    pub fn is_allowed(&self) -> bool {
        self.is_read_only && self.has_plain_name()
    }
}

/// A name that is listed twice is read-only only if both say so.
pub fn read(listed: &[Value]) -> Vec<Tool> {
    let mut tools = BTreeMap::new();
    for entry in listed {
        let Some(name) = entry["name"].as_str() else { continue };
        let description = entry["description"].as_str().unwrap_or_default().to_owned();
        let views = VIEW_POINTERS.iter().filter_map(|at| entry.pointer(at)?.as_str());
        let views = views.map(str::to_owned).collect();
        let tool = Tool { name: name.to_owned(), description, is_read_only: true, views };
        tools.entry(name).or_insert(tool).is_read_only &=
            entry["annotations"]["readOnlyHint"] == true;
    }
    tools.into_values().collect()
}

/// A tool must not open a file, or with `*` many resources, by calling that its view.
pub fn is_plain_view(uri: &str) -> bool {
    uri.starts_with("ui://") && is_made_of(uri, "_-./:?=&@~+%#")
}

fn is_made_of(text: &str, marks: &str) -> bool {
    text.chars().all(|c| c.is_ascii_alphanumeric() || marks.contains(c))
}
