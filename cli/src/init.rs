//! `init`: writes a project that deploys a gate before an origin.

mod origin;
mod package;
mod policy;
mod project;
mod readme;
mod tools;

use std::fs::{self, File};
use std::hash::{BuildHasher, RandomState};
use std::io::Write;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail};
use clap::Args;
use reqwest::Url;
use reqwest::header::{HeaderName, HeaderValue};
use serde_json::json;
use webmcp_gate::Signer;
use webmcp_gate::discovery::KeyUrl;

use self::origin::Origin;
use self::project::DEV_URL;
use crate::output::{Output, Verdict, inert, table, warn};
use crate::shell::shell_word;
use crate::{http, keys};

/// The files that `init` may write, and those that wrangler would read in place of its own.
const FILES: [&str; 11] = [
    ".gitignore",
    ".dev.vars",
    "package.json",
    "wrangler.toml",
    "wrangler.json",
    "wrangler.jsonc",
    "src/index.js",
    "policy.jsonc",
    "policy.cases.jsonc",
    "agent.key",
    "operator.key",
];

#[derive(Args)]
pub struct Init {
    /// Where to write the project. No file is ever overwritten
    folder: PathBuf,
    /// The MCP server or the site to put the gate before
    #[arg(long, value_name = "URL", value_parser = http::parse_url)]
    origin: Url,
    /// A header with which to ask the origin for its tools, as 'Name: value'. It is not saved
    #[arg(short = 'H', long = "header", value_name = "HEADER", value_parser = http::parse_header)]
    headers: Vec<(HeaderName, HeaderValue)>,
    /// Where npm gets the webmcp-gate package: a tarball, a folder or a git URL [default: where this command came from]
    #[arg(long, value_name = "SPEC")]
    package: Option<String>,
}

impl Init {
    pub async fn run(self, out: Output) -> Result<Verdict> {
        self.check_usage()?;
        let installed = std::env::var_os("WEBMCP_GATE_PACKAGE_DIR").filter(|dir| !dir.is_empty());
        let dependencies =
            package::dependencies(self.package.as_deref(), installed.as_ref().map(Path::new))?;
        let origin = Origin::ask(&self.origin, &self.headers.iter().cloned().collect()).await?;
        let (agent, operator) = (Signer::generate()?, Signer::generate()?);

        let folder = std::path::absolute(&self.folder)?;
        let name = project::worker_name(&folder.file_name().unwrap_or_default().to_string_lossy());
        let rate_namespace = 10_000 + (RandomState::new().hash_one(()) % 2_000_000_000) as u32;
        let secret_because = why_secret(&origin.url);
        let public_origin = if secret_because.is_some() { None } else { Some(&origin.url) };
        // .gitignore is first, so that no key is ever there without it.
        let mut files = vec![
            (".gitignore", project::GITIGNORE.to_owned()),
            ("package.json", project::package_json(&name, &dependencies)),
            ("wrangler.toml", project::wrangler_toml(&name, rate_namespace, public_origin)),
            ("src/index.js", project::WORKER.to_owned()),
            ("policy.jsonc", policy::policy(&origin, &agent, &operator)),
            ("policy.cases.jsonc", policy::cases(&origin.tools)),
        ];
        if self.folder.join("README.md").symlink_metadata().is_err() {
            files.push(("README.md", readme::readme(&name, &origin)));
        }
        if secret_because.is_some() {
            files.push((".dev.vars", project::dev_vars(&origin.url)));
        }
        for (name, text) in &files {
            create(&self.folder.join(name), text)?;
        }
        keys::write_new(&self.folder.join("agent.key"), &agent)?;
        keys::write_new(&self.folder.join("operator.key"), &operator)?;

        let path_advice = if origin.url.path() == "/" { ", with no path" } else { "" };
        let mut warnings = Vec::new();
        warnings.extend(origin.problem.iter().map(|problem| {
            format!("The policy allows no tool until you name some, as the origin did not list its own: {problem}")
        }));
        warnings.extend(origin.pages_left_out.map(|why| {
            format!("The origin serves pages too, and this gate leads to none of them, as {why}.")
        }));
        if !self.headers.is_empty() {
            warnings.push("The headers of -H are not saved, and the gate will not add them: each client must send its own.".to_owned());
        }
        warnings.extend(
            secret_because.map(|why| {
                format!("The origin's URL is in .dev.vars only, as {why}{path_advice}.")
            }),
        );
        if dependencies.is_empty() {
            warnings.push("package.json does not name the webmcp-gate package, as there was no --package. In a checkout of webmcp-gate, `npm run package` writes dist/webmcp-gate-VERSION.tgz; give that to `npm install` in the new folder.".to_owned());
        }
        warnings.iter().for_each(|warning| warn(warning));

        let names = |allowed: bool| {
            let tools = origin.tools.iter().filter(|tool| tool.is_allowed() == allowed);
            tools.map(|tool| tool.name.as_str()).collect::<Vec<_>>()
        };
        let value = json!({
            "ok": true,
            "folder": self.folder.to_string_lossy(),
            "name": name,
            "agentId": policy::AGENT_ID,
            "keyid": agent.keyid(),
            "operator": policy::OPERATOR,
            "allowed": names(true),
            "notAllowed": names(false),
            "site": origin.site_mcp_paths.is_some(),
            "warnings": warnings,
        });
        out.print(&value, self.summary(&origin));
        Ok(Verdict::Passed)
    }

    fn check_usage(&self) -> Result<()> {
        let exists = |name: &&str| self.folder.join(name).symlink_metadata().is_ok();
        let mut taken: Vec<_> = FILES.into_iter().filter(exists).collect();
        if exists(&"src") && !self.folder.join("src").is_dir() {
            taken.push("src");
        }
        if !taken.is_empty() {
            bail!(
                "{} already has {}, and init overwrites nothing; name a new folder",
                self.folder.display(),
                taken.join(", ")
            );
        }
        if self.origin.path() == "/" && self.origin.query().is_some() {
            bail!("--origin has a query, so it needs the MCP endpoint's path too");
        }
        Ok(())
    }

    fn summary(&self, origin: &Origin) -> Vec<String> {
        let folder = self.folder.to_string_lossy();
        let mut lines = vec![format!("Wrote a gate to {}.", inert(&folder))];
        let allowed = origin.tools.iter().filter(|tool| tool.is_allowed()).count();
        if !origin.tools.is_empty() {
            lines.push(format!(
                "The key in agent.key may call the tools that the origin marks read-only: {allowed} of {}. To allow more, edit policy.jsonc.",
                origin.tools.len()
            ));
        }
        if allowed > 0 {
            lines.push("Read-only is not harmless: take out any tool that shows customers, orders or secrets.".to_owned());
        }
        if let Some(paths) = &origin.site_mcp_paths {
            lines.push(format!(
                "The origin is a site, so it stays public but for its MCP paths: {}. Add any other to mcpPaths. Its API is public too, until you add routes and the site's session: README.md shows how.",
                inert(&paths.join(", "))
            ));
        }
        let local = shell_word(&format!("{DEV_URL}{}", origin.gate_path));
        let steps = [
            [format!("cd {}", shell_word(&folder)), String::new()],
            ["npm install".into(), String::new()],
            ["npm run dev".into(), "# try the policy on this machine".into()],
            ["npm run deploy".into(), "# check the policy, and deploy".into()],
        ];
        lines.push(String::new());
        lines.extend(table(&steps.map(Vec::from)).iter().map(|step| format!("  {step}")));
        lines.push(
            "\nWhile `npm run dev` runs, check the gate from another terminal, and watch its traffic:\n"
                .to_owned(),
        );
        // A site may have no MCP server for doctor to ask.
        if origin.site_mcp_paths.is_none() || origin.problem.is_none() {
            lines.push(format!("  npx --no-install webmcp-gate doctor {local} --key agent.key"));
        }
        lines.push(format!("  npx --no-install webmcp-gate console {DEV_URL} --key operator.key"));
        lines
    }
}

/// Why the origin's URL does not belong in wrangler.toml, which is committed and deployed, and
/// what to do instead.
fn why_secret(origin: &Url) -> Option<&'static str> {
    // The gate's own test of whether a host is on the public internet.
    if KeyUrl::new(&format!("https://{}/", origin.host_str().unwrap_or_default())).is_err() {
        Some(
            "a deployed Worker can fetch no local name or IP address. Before you deploy, put its public URL in wrangler.toml as the var MCP_ORIGIN_URL",
        )
    } else if origin.query().is_some() {
        Some(
            "its query may hold a secret. After the first deploy, run `npx wrangler secret put MCP_ORIGIN_URL`",
        )
    } else {
        None
    }
}

fn create(path: &Path, text: &str) -> Result<()> {
    fs::create_dir_all(path.parent().unwrap_or(path))
        .and_then(|()| File::create_new(path)?.write_all(text.as_bytes()))
        .with_context(|| format!("cannot create {}", path.display()))
}
