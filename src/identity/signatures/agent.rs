//! From a request's signatures to one agent.

use super::key_search::not_listed;
use super::search::Search;
use super::terms::{Advice, check_terms};
use super::verifier::{Signed, Verifier};
use crate::identity::credential::Rejection;
use crate::signature::{Signature, check_digest};
use crate::text::clip;
use crate::{Policy, Reason, Refusal, Request, VerifiedSigner};

/// The agent that signed a request.
pub(crate) struct SigningAgent {
    pub id: String,
    pub signer: VerifiedSigner,
    /// The other signatures that verified, each with its agent if it has one.
    pub cosigners: Vec<(VerifiedSigner, Option<String>)>,
    /// Why one more signature could not be checked just now.
    pub outage: Option<Refusal>,
    /// Whether a directory gave the id. If not, it is the key's thumbprint.
    pub is_named: bool,
    /// Whether the key is from a set of the operator's, which may hold many agents' keys.
    pub shares_key_set: bool,
}

/// The first signature that verifies, is listed and meets its agent's terms names the agent.
pub(in crate::identity) async fn signing_agent(
    request: &Request<'_>,
    policy: &Policy,
    verifier: &Verifier,
    search: &Search,
) -> Result<Option<SigningAgent>, Box<Rejection>> {
    if !request.is_signed() {
        return Ok(None);
    }
    match verifier.verify_all(request, search).await {
        Ok(verified) => {
            choose(verified, search.outage.take(), request, policy, verifier).await.map(Some)
        }
        Err(refusal) => {
            let claimed_keyid = search.keyid.borrow().as_deref().map(|id| clip(id, 64).to_owned());
            let refusal = advise_unverified(refusal, request, policy, verifier);
            Err(Box::new(Rejection { claimed_keyid, ..refusal.into() }))
        }
    }
}

/// A tag or a window that no agent is allowed is refused before its agent is known.
fn advise_unverified(
    refusal: Refusal,
    request: &Request<'_>,
    policy: &Policy,
    verifier: &Verifier,
) -> Refusal {
    let advice = Advice { policy, request, agent: None };
    match refusal.reason() {
        Reason::WrongTag => advice.add_to(refusal, &|signature| signature.tag().is_some()),
        Reason::WindowTooLarge => advice.add_to(refusal, &|signature| verifier.takes(signature)),
        _ => refusal,
    }
}

async fn choose(
    verified: Vec<Signed>,
    outage: Option<Refusal>,
    request: &Request<'_>,
    policy: &Policy,
    verifier: &Verifier,
) -> Result<SigningAgent, Box<Rejection>> {
    let rejected = |refusal: Refusal, agent: Option<String>, signer| {
        Box::new(Rejection { agents: Vec::from_iter(agent), signer, ..refusal.into() })
    };
    if let Err(refusal) = check_digest(request, &*verifier.keys.platform.hasher).await {
        // A denied agent must not hide behind a fault, which observe mode would overlook.
        let signer = verified.into_iter().next().map(|it| it.signer);
        let agent = match &signer {
            Some(signer) => verifier.resolve(signer).await.ok().flatten(),
            None => None,
        };
        return Err(rejected(refusal, agent, signer));
    }
    let strangers_tier = match policy.any_signer_tier() {
        Some(tier) => {
            Box::pin(are_all_strangers(&verified, outage.as_ref(), verifier)).await?.then_some(tier)
        }
        None => None,
    };
    let (mut chosen, mut cosigners, mut first_rejection) = (None, Vec::new(), None);
    for Signed { signer, defect } in verified {
        let resolved = match strangers_tier {
            Some(_) => Ok(Some(signer.keyid().to_owned())),
            None => verifier.resolve(&signer).await,
        };
        let agent = match resolved {
            Ok(agent) => agent,
            Err(_) if chosen.is_some() => None,
            Err(refusal) => return Err(rejected(refusal, None, Some(signer))),
        };
        if chosen.is_none() {
            let rules = agent.as_deref().map_or(policy.default_rules(), |agent| {
                let listed = verifier.keys.directory.as_ref().and_then(|it| it.tier(agent));
                policy.rules_in_tier(agent, strangers_tier.or(listed.as_deref()))
            });
            let advice = Advice { policy, request, agent: agent.as_deref() };
            let is_this_one = |signature: &Signature<'_>| signature.label() == signer.label();
            let terms = match defect {
                Some(defect) => Err(defect),
                None => check_terms(&signer, rules, request)
                    .map_err(|refusal| advice.add_to(refusal, &is_this_one)),
            };
            match (terms, agent.clone()) {
                (Ok(()), Some(id)) => {
                    chosen = Some((id, signer));
                    continue;
                }
                (terms, agent) if first_rejection.is_none() => {
                    let refusal = terms.err().unwrap_or_else(not_listed);
                    first_rejection = Some(rejected(refusal, agent, Some(signer.clone())));
                }
                _ => {}
            }
        }
        cosigners.push((signer, agent));
    }
    let Some((id, signer)) = chosen else {
        return Err(first_rejection.unwrap_or_else(|| rejected(not_listed(), None, None)));
    };
    let is_named = verifier.keys.directory.is_some() && strangers_tier.is_none();
    let shares_key_set = !is_named && verifier.keys.is_from_operators_set(&signer);
    Ok(SigningAgent { id, signer, cosigners, outage, is_named, shares_key_set })
}

/// `anySigner` takes a request only if every directory has said, of every signer, that it does not
/// list it. Otherwise a spare key would get an agent past its entry.
async fn are_all_strangers(
    verified: &[Signed],
    outage: Option<&Refusal>,
    verifier: &Verifier,
) -> Result<bool, Box<Rejection>> {
    let mut doubt = outage.map(|outage| Rejection::from(outage.clone()));
    for Signed { signer, .. } in verified {
        match verifier.resolve(signer).await {
            Ok(Some(_)) => return Ok(false),
            Ok(None) => {}
            Err(refusal) => {
                doubt = Some(Rejection { signer: Some(signer.clone()), ..refusal.into() })
            }
        }
    }
    doubt.map_or(Ok(true), |rejection| Err(Box::new(rejection)))
}
