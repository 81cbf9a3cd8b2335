//! What is legal in a policy, but probably wrong.

use super::{NonceMode, Policy};
use crate::mcp::Kind;
use crate::text::{glob_matches, quote};

impl Policy {
    /// One sentence for each thing that is legal but probably not meant.
    pub fn warnings(&self) -> Vec<String> {
        let listed = self.listed_agents();
        let mut warnings = self.setting_warnings(listed.is_empty());
        let mut callers = vec![("defaultPolicy".to_owned(), &self.default)];
        for agent in self.agents_with_rules() {
            callers.push((format!("the agent {}", quote(agent)), self.rules(agent)));
            if !self.admits_unlisted() && !listed.contains(&agent) {
                warnings.push(format!(
                    "The agent {} has rules, but the directory does not list it.",
                    quote(agent)
                ));
            }
        }
        let tools = self.mentioned_tools();
        for (who, rules) in callers {
            if let Some(anonymous) = &self.anonymous {
                let escapes = |tool: &&&str| {
                    let unmet = |word| !anonymous.conditions(tool).contains(word);
                    anonymous.allows(Kind::Tool, tool)
                        && (!rules.allows(Kind::Tool, tool)
                            || rules.conditions(tool).iter().any(unmet))
                };
                let escaped: Vec<_> =
                    tools.iter().filter(escapes).take(10).map(|tool| quote(tool)).collect();
                if !escaped.is_empty() {
                    warnings.push(format!(
                        "anonymous grants {}, which {who} is denied or limited in. Any agent can drop its signature and get it.",
                        escaped.join(", ")
                    ));
                }
            }
            if rules.nonce != NonceMode::Required && rules.allow_unsigned_body {
                warnings.push(format!("For {who}, neither a nonce nor a digest is required: one captured request can be replayed with any body."));
            }
        }
        for tool in tools.iter().filter(|tool| tool.contains([',', ' '])) {
            warnings.push(format!(
                "The tool {} has a comma or a blank; each tool needs a string of its own.",
                quote(tool)
            ));
        }
        warnings
    }

    fn setting_warnings(&self, lists_nobody: bool) -> Vec<String> {
        let is_public =
            |path: &str| self.public_paths.iter().any(|pattern| glob_matches(pattern, path));
        let has_rest_surface = !self.surface.routes.is_empty() || !self.public_paths.is_empty();
        let checks = [
            (self.observe, "mode is \"observe\": nothing is refused unless BLOCK_ALL is on."),
            (
                self.directory.is_none(),
                "There is no directory: anyone who publishes a key gets defaultPolicy.",
            ),
            (
                lists_nobody && !self.admits_unlisted(),
                "The directory is empty: no agent is admitted.",
            ),
            (
                self.anonymous.as_ref().is_some_and(|rules| !rules.has_tool_list()),
                "anonymous has no tool list: unsigned callers may call every tool.",
            ),
            (
                self.verify.allow_test_keys,
                "allowTestKeys is on: the private halves of those keys are public.",
            ),
            (
                self.surface.mcp_paths.is_none() && is_public("/mcp"),
                "publicPaths covers /mcp, which would pass unchecked.",
            ),
            (
                self.surface.mcp_paths.is_none() && has_rest_surface,
                "The origin serves more than MCP, and mcpPaths is not set: a JSON-RPC ping can be posted to any of its paths.",
            ),
        ];
        checks
            .into_iter()
            .filter(|(applies, _)| *applies)
            .map(|(_, warning)| warning.to_owned())
            .collect()
    }
}
