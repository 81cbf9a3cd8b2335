//! From signatures to one caller: signature, digest, agent.

use std::rc::Rc;

use super::keys::{Search, not_listed};
use super::verifier::Signed;
use super::{Audit, Authenticator};
use crate::policy::{NonceMode, Rules};
use crate::signature::check_digest;
use crate::text::{clip, quote};
use crate::{Reason, Refusal, Request, VerifiedSigner};

pub(super) enum Caller {
    Anonymous,
    Agent {
        id: String,
        signer: VerifiedSigner,
        /// The other signatures that verified and whose nonces count.
        cosigners: Vec<VerifiedSigner>,
        /// Whether a directory gave the id. If not, it is the key's thumbprint.
        is_named: bool,
    },
}

impl Caller {
    pub fn signer(&self) -> Option<&VerifiedSigner> {
        if let Self::Agent { signer, .. } = self { Some(signer) } else { None }
    }

    /// Whom limits are counted against. Keys are free to make, so a nameless signer is its URL.
    pub fn account(&self) -> Option<&str> {
        let Self::Agent { id, signer, is_named, .. } = self else { return None };
        Some(signer.key_set_url().filter(|_| !is_named).unwrap_or(id))
    }

    /// All unsigned callers are one owner, whose name no agent can have.
    pub fn session_owner(&self) -> &str {
        self.account().unwrap_or(",anonymous")
    }
}

impl Authenticator {
    /// The first signature that verifies, is listed and meets its agent's terms names the caller.
    pub(super) async fn identify(
        &self,
        request: &Request<'_>,
        search: &Search,
        audit: &mut Audit,
    ) -> Result<Caller, Refusal> {
        if !request.is_signed() {
            return Ok(Caller::Anonymous);
        }
        let verified = self.verifier.verify_all(request, search).await;
        let verified = verified.inspect_err(|_| {
            audit.claimed_keyid = search.keyid.borrow().as_deref().map(|id| clip(id, 64).into())
        })?;
        if let Some(first) = verified.first() {
            audit.signed_by(&first.signer, None);
        }
        check_digest(request, &*self.verifier.platform.hasher).await?;

        let (mut chosen, mut cosigners, mut first_refusal) = (None, Vec::new(), None);
        for Signed { signer, defect } in verified {
            let agent = match self.verifier.resolve(&signer).await {
                Err(_) if chosen.is_some() => None,
                agent => agent?,
            };
            let rules = agent
                .as_deref()
                .map_or(self.policy.default_rules(), |agent| self.policy.rules(agent));
            if chosen.is_none() {
                let terms = defect.map_or_else(|| meets_terms(&signer, rules, request), Err);
                let verdict = terms.and_then(|()| agent.clone().ok_or_else(not_listed));
                if verdict.is_ok() || first_refusal.is_none() {
                    audit.signed_by(&signer, agent.as_deref());
                }
                match verdict {
                    Ok(id) => {
                        chosen = Some((id, signer));
                        continue;
                    }
                    Err(refusal) => first_refusal = first_refusal.or(Some(refusal)),
                }
            }
            if rules.nonce != NonceMode::Ignore {
                cosigners.push(signer);
            }
        }
        let (id, signer) = chosen.ok_or_else(|| first_refusal.unwrap_or_else(not_listed))?;
        Ok(Caller::Agent { id, signer, cosigners, is_named: self.verifier.directory.is_some() })
    }

    pub(super) fn rules_for(&self, caller: &Caller) -> Result<&Rc<Rules>, Refusal> {
        match caller {
            Caller::Anonymous => self.policy.admit(None),
            Caller::Agent { id, .. } if self.denied_agents.contains(id) => Err(Reason::AgentDenied
                .because(format!(
                    "The operator has denied the agent {} (DENY_AGENTS).",
                    quote(id)
                ))),
            Caller::Agent { id, .. } => self.policy.admit(Some(id)),
        }
    }
}

/// The checks that differ from agent to agent.
fn meets_terms(
    signer: &VerifiedSigner,
    rules: &Rules,
    request: &Request<'_>,
) -> Result<(), Refusal> {
    signer.check_window(rules.max_window)?;
    if rules.nonce == NonceMode::Required && signer.nonce().is_none() {
        return Err(
            Reason::MissingRequiredParam.because("Add a fresh nonce parameter to Signature-Input.")
        );
    }
    if request.body.is_empty() || rules.allow_unsigned_body {
        Ok(())
    } else {
        signer.digest.require()
    }
}
