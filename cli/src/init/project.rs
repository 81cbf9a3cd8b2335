//! The files of a new project, other than its policy and keys.

use reqwest::Url;
use serde_json::{Map, Value, json};

/// The release that this repository is tested with.
const WRANGLER: &str = "^4.173.1";

/// Where `wrangler dev` listens.
pub const DEV_URL: &str = "http://127.0.0.1:8787";

pub const WORKER: &str = r#"import { createWorker, Ledger } from "webmcp-gate/worker";
import policy from "../policy.jsonc";

export default createWorker({ policy });
export { Ledger };
"#;

pub const GITIGNORE: &str = "*.key\n.dev.vars*\n.env*\n.wrangler/\nnode_modules/\n";

/// A Worker's name, which is also a label in its workers.dev host. It says `gate`, so that a
/// deploy does not replace an origin that is named after the same site.
pub fn worker_name(folder: &str) -> String {
    let folder = folder.to_ascii_lowercase();
    let folder: String = folder.chars().take(48).collect();
    let mut words: Vec<_> = folder
        .split(|c: char| !c.is_ascii_alphanumeric())
        .filter(|word| !word.is_empty())
        .collect();
    if !words.contains(&"gate") {
        words.push("gate");
    }
    words.join("-")
}

pub fn package_json(name: &str, dependencies: &Map<String, Value>) -> String {
    let dependencies = format!("{:#}", json!(dependencies)).replace('\n', "\n  ");
    format!(
        r#"{{
  "name": "{name}",
  "private": true,
  "type": "module",
  "engines": {{
    "node": ">=22"
  }},
  "scripts": {{
    "check": "webmcp-gate-check",
    "predev": "webmcp-gate-check",
    "dev": "wrangler dev --infer-origin-from-routes=false --var LOCAL_DEVELOPMENT:true",
    "predeploy": "webmcp-gate-check",
    "deploy": "wrangler deploy"
  }},
  "dependencies": {dependencies},
  "devDependencies": {{
    "wrangler": "{WRANGLER}"
  }},
  "allowScripts": {{
    "esbuild": true,
    "workerd": true
  }}
}}
"#
    )
}

/// `origin` is `None` where it has to be a secret.
pub fn wrangler_toml(name: &str, rate_namespace: u32, origin: Option<&Url>) -> String {
    let origin = match origin {
        Some(url) => format!("[vars]\nMCP_ORIGIN_URL = {}", json!(url.as_str())),
        None => "# `wrangler dev` reads MCP_ORIGIN_URL from .dev.vars. To deploy, put the public URL under [vars], with a path\n# only if that one has it. If it holds a secret, use `npx wrangler secret put MCP_ORIGIN_URL`.".to_owned(),
    };
    let staging_namespace = rate_namespace + 1;
    format!(
        r#"name = "{name}"
main = "src/index.js"
compatibility_date = "2026-09-01"
# Key directories are fetched as any stranger would fetch them, even on your own zone.
# Remove this flag if the gate's route and the origin share a host name.
compatibility_flags = ["global_fetch_strictly_public"]
preview_urls = false

# A var in this file overwrites a secret or dashboard value of that name at the next deploy.
# So BLOCK_ALL and DENY_AGENTS are set with `wrangler secret put`, and kept.
# A var whose line you delete is kept too: to be rid of one, set it to "".
keep_vars = true

{origin}

# A policy that is wrong, fails one of its cases or does not fit this file stops `wrangler dev` and
# `wrangler deploy`.
[build]
command = "npm run check"
watch_dir = ["src", "policy.jsonc", "policy.cases.jsonc"]

# The Worker imports the policy's bytes, and so reads the file just as `npm run check` does.
[[rules]]
type = "Data"
globs = ["**/*.jsonc"]
fallthrough = true

# Keep the gate's audit lines, and not the queries, tokens and session ids of requests.
[observability]
enabled = true
redact_query_string = true
logs = {{ invocation_logs = false }}

# With no id, wrangler creates the namespace at the first deploy.
[[kv_namespaces]]
binding = "NONCE_STORE"

[[durable_objects.bindings]]
name = "LEDGER"
class_name = "Ledger"

[[migrations]]
tag = "v1"
new_sqlite_classes = ["Ledger"]

# Workers with the same namespace_id share their counts, so this one was drawn at random.
[[ratelimits]]
name = "MCP_RATE"
namespace_id = "{rate_namespace}"
simple = {{ limit = 600, period = 60 }}

# To reach an origin that is a Worker, with no public URL, set MCP_ORIGIN_URL = "" and add:
# [[services]]
# binding = "ORIGIN"
# service = "my-mcp-server"

# A second gate, for `npm run deploy -- --env staging`. It inherits routes, but no var or binding.
# [env.staging]
# routes = []
# workers_dev = true
# vars = {{ MCP_ORIGIN_URL = "https://staging.shop.example" }}
# kv_namespaces = [{{ binding = "NONCE_STORE" }}]
# durable_objects.bindings = [{{ name = "LEDGER", class_name = "Ledger" }}]
# ratelimits = [{{ name = "MCP_RATE", namespace_id = "{staging_namespace}", simple = {{ limit = 600, period = 60 }} }}]
"#
    )
}

/// What `wrangler dev` reads in place of secrets.
pub fn dev_vars(origin: &Url) -> String {
    format!("MCP_ORIGIN_URL='{}'\n", origin.as_str().replace('\'', "%27"))
}
