//! Making a key, and loading one to sign with.

pub mod encodings;
pub mod file;
mod keygen;

use std::fs::OpenOptions;
use std::io::{ErrorKind, Write};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, anyhow, bail};
use clap::Args;
use webmcp_gate::Signer;
use webmcp_gate::signature::{AgentForm, REQUEST_TAG};

use self::file::Bare;
pub use self::keygen::Keygen;

#[derive(Args)]
#[command(next_help_heading = "Signing")]
pub struct KeyArgs {
    /// A private Ed25519 or P-256 key file: JWK, key set, PEM, DER, OpenSSH, or an Ed25519 seed in base64 or hex
    #[arg(short, long, value_name = "FILE")]
    pub key: Option<PathBuf>,
    /// The kid or thumbprint of the key to sign with, if the file holds several
    #[arg(long, value_name = "ID", allow_hyphen_values = true)]
    key_id: Option<String>,
    /// The seed itself. Prefer the variable: other users can read a command line
    #[arg(
        long,
        env = "BOT_AUTH_SIGNING_KEY_SEED",
        hide_env_values = true,
        allow_hyphen_values = true
    )]
    seed: Option<String>,
    /// The host or URL where the public key is published, sent as Signature-Agent
    #[arg(long, env = "BOT_AUTH_AGENT_FQDN", value_name = "HOST")]
    agent: Option<String>,
    /// Write Signature-Agent in the current draft's form: sig1="the key set's whole URL"
    #[arg(long, requires = "agent")]
    dictionary: bool,
    /// The signature's tag, for a gate that gives this agent other tags
    #[arg(long, default_value = REQUEST_TAG)]
    tag: String,
    /// How long each signature is valid
    #[arg(long, env = "BOT_AUTH_VALIDITY_SECS", value_name = "SECONDS", default_value_t = 300, value_parser = clap::value_parser!(u32).range(1..))]
    window: u32,
}

impl KeyArgs {
    /// The signer, or `None` if neither a key file nor a seed was given.
    pub fn optional_signer(&self) -> Result<Option<Signer>> {
        let has_seed = self.seed.as_deref().is_some_and(|seed| !seed.trim().is_empty());
        if self.key.is_none() && !has_seed { Ok(None) } else { self.signer().map(Some) }
    }

    pub fn signer(&self) -> Result<Signer> {
        let key_id = self.key_id.as_deref();
        let signer = match (&self.key, &self.seed) {
            (Some(path), _) => read(path, key_id)?,
            (None, Some(seed)) => file::parse(seed.as_bytes(), Bare::Seed)
                .and_then(|keys| file::choose_signer(keys, key_id))
                .context("cannot sign with BOT_AUTH_SIGNING_KEY_SEED or --seed")?,
            (None, None) => bail!(
                "there is no key: pass --key FILE, or set BOT_AUTH_SIGNING_KEY_SEED (`webmcp-gate keygen` makes one)"
            ),
        };
        let signer = signer.with_window(self.window.into()).with_tag(&self.tag)?;
        let form = if self.dictionary { AgentForm::Dictionary } else { AgentForm::Quoted };
        match self.agent.as_deref().filter(|agent| !agent.trim().is_empty()) {
            Some(agent) => Ok(signer.with_agent(agent, form)?),
            None => Ok(signer),
        }
    }
}

/// The private key in a file. `key_id` chooses among several.
pub fn read(path: &Path, key_id: Option<&str>) -> Result<Signer> {
    file::choose_signer(file::read(path, Bare::Seed)?, key_id)
        .with_context(|| format!("cannot sign with {}", path.display()))
}

/// Writes a private key to a file that only its owner can read, and that must not exist yet.
pub fn write_new(file: &Path, signer: &Signer) -> Result<()> {
    let (mut options, path) = (OpenOptions::new(), file.display());
    #[cfg(unix)]
    std::os::unix::fs::OpenOptionsExt::mode(&mut options, 0o600);
    let mut file =
        options.write(true).create_new(true).open(file).map_err(|error| match error.kind() {
            ErrorKind::AlreadyExists => {
                anyhow!("{path} already exists, and a key is never overwritten")
            }
            _ => anyhow!("cannot create {path}: {error}"),
        })?;
    writeln!(file, "{}", *signer.private_jwk())
        .and_then(|()| file.sync_all())
        .with_context(|| format!("cannot write {path}"))
}
