//! `keygen`: makes a key, and says where it goes.

use std::path::PathBuf;

use anyhow::{Result, anyhow, bail};
use clap::{Args, ValueEnum};
use serde_json::{Value, json};
use webmcp_gate::signature::Alg;
use webmcp_gate::{Policy, Signer};

use crate::output::{Output, Verdict, inert};
use crate::shell::shell_word;

#[derive(Args)]
pub struct Keygen {
    /// Where to write the private key [default: agent.key, operator.key or gate.key]. An existing file is never overwritten
    file: Option<PathBuf>,
    /// Who will hold the key [default: as the file's name says, or else an agent]
    #[arg(long = "for", value_enum, ignore_case = true, value_name = "HOLDER")]
    holder: Option<Holder>,
    /// The agent's id, or the operator's name, in the printed policy entry [default: my-agent or my-operator]
    #[arg(long, value_name = "ID")]
    agent_id: Option<String>,
    /// The algorithm that the key signs with
    #[arg(long, value_enum, ignore_case = true, default_value_t = KeyAlg::Ed25519)]
    alg: KeyAlg,
    /// Make an API key, for an agent that cannot sign. It is shown once, and no file is written
    #[arg(long, conflicts_with_all = ["file", "alg", "holder"])]
    api_key: bool,
}

#[derive(Clone, Copy, ValueEnum)]
enum Holder {
    Agent,
    Operator,
    Gate,
}

#[derive(Clone, Copy, ValueEnum)]
enum KeyAlg {
    #[value(alias = "eddsa")]
    Ed25519,
    #[value(name = "ecdsa-p256-sha256", aliases = ["es256", "p256", "p-256"])]
    P256,
}

impl Holder {
    fn name(self) -> &'static str {
        match self {
            Self::Agent => "agent",
            Self::Operator => "operator",
            Self::Gate => "gate",
        }
    }
}

impl Keygen {
    pub fn run(self, out: Output) -> Result<Verdict> {
        let holder = self.holder.unwrap_or_else(|| self.holder_by_name());
        let is_guessed = self.holder.is_none() && self.agent_id.is_none() && self.file.is_some();
        if let (Holder::Gate, Some(_)) = (holder, &self.agent_id) {
            bail!("the gate's own key goes in no policy, so it takes no --agent-id");
        }
        let id = self.agent_id.unwrap_or_else(|| format!("my-{}", holder.name()));
        if self.api_key {
            return crate::api_key::generate(&id, out);
        }
        let signer = Signer::generate_for(match self.alg {
            KeyAlg::Ed25519 => Alg::Ed25519,
            KeyAlg::P256 => Alg::Es256,
        })?;
        let file = self.file.unwrap_or_else(|| format!("{}.key", holder.name()).into());
        let path = file.display().to_string();
        let jwk: Value = serde_json::from_str(signer.public_key().canonical_jwk())?;
        let (entry, advice) = match holder {
            Holder::Agent => paste("directory", json!({ "agentId": id, "keys": [jwk] }))?,
            Holder::Operator => paste("operators", json!({ "name": id, "keys": [jwk] }))?,
            Holder::Gate => (Value::Null, gate_advice(&inert(&shell_word(&path)), &jwk)),
        };

        super::write_new(&file, &signer)?;

        let mut lines = vec![
            format!("Wrote the private key to {}.", inert(&path)),
            format!("Thumbprint (keyid): {}", signer.keyid()),
            advice,
        ];
        if is_guessed {
            let holder = holder.name();
            lines.insert(
                2,
                format!("This is taken for the {holder}'s key. If it is not, use --for."),
            );
        }
        out.print(&json!({ "ok": true, "file": path, "for": holder.name(), "keyid": signer.keyid(), "jwk": jwk, "entry": entry }), lines);
        Ok(Verdict::Passed)
    }

    /// `shop-gate.key` is the gate's, but `webmcp-gate-client.key` is an agent's.
    fn holder_by_name(&self) -> Holder {
        let file = self.file.as_ref().filter(|_| self.agent_id.is_none());
        let name = file.and_then(|file| file.file_stem()).unwrap_or_default().to_string_lossy();
        let mut words = name.rsplit(|c: char| !c.is_ascii_alphabetic());
        let last = words.find(|word| !word.is_empty()).unwrap_or_default();
        Holder::from_str(last, true).unwrap_or(Holder::Agent)
    }
}

/// The entry, if a policy would take it under `field`, and the advice to put it there.
fn paste(field: &str, entry: Value) -> Result<(Value, String)> {
    Policy::parse(json!({ field: [entry] }).to_string())
        .map_err(|problem| anyhow!(problem.message))?;
    let advice = format!("Paste this into the policy's \"{field}\":\n  {entry}");
    Ok((entry, advice))
}

fn gate_advice(file: &str, jwk: &Value) -> String {
    format!(
        "The gate's own key goes in no policy. Give it to the gate:\n  npx wrangler secret put BOT_AUTH_SIGNING_KEY_SEED < {file}\nand give the origin its public half, for verifyGateSignature:\n  {jwk}"
    )
}
