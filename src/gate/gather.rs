//! The first step of a gated request's path: who is calling. This step does the I/O that a
//! judgement needs, and decides nothing. A failure is one more fact.

use crate::control::Blocks;
use crate::identity::{Identifier, Principal, Rejection, Search};
use crate::mcp::{Extracted, ToolExtractor, extract};
use crate::routing::Routed;
use crate::signature::check_digest;
use crate::{Reason, Refusal, Request};

/// All that is known of one request before it is judged.
pub(super) struct Facts<'f> {
    pub request: &'f Request<'f>,
    pub routed: &'f Routed<'f>,
    pub caller: Result<Principal, Box<Rejection>>,
    /// Set if an unsigned request's `Content-Digest` is not its body's. Nobody vouches for such a
    /// digest, but it shows that the body was damaged.
    pub damage: Option<Refusal>,
    /// What the operator's own extractor has found in the body.
    pub extracted: Option<Extracted>,
    /// `None` if the policy has no operators.
    pub blocks: Option<&'f Blocks>,
    pub now_ms: u64,
}

pub(super) async fn gather<'f>(
    request: &'f Request<'f>,
    routed: &'f Routed<'f>,
    blocks: Option<&'f Blocks>,
    identifier: Identifier<'_>,
    extractor: Option<&dyn ToolExtractor>,
) -> Facts<'f> {
    let platform = &identifier.verifier.keys.platform;
    let caller = identifier.identify(request, &Search::gated()).await;
    let principal = caller.as_ref().ok();
    let admitted = principal
        .filter(|it| it.agent_id().is_some() || identifier.policy.anonymous_rules().is_some());
    let damage = match admitted {
        Some(principal) if principal.signer().is_none() => {
            let checked = check_digest(request, &*platform.hasher).await;
            checked.err().filter(|fault| fault.reason() == Reason::ContentDigestMismatch)
        }
        _ => None,
    };
    // Anyone else's calls matter only if a tool may be blocked.
    let extractor = extractor.filter(|_| admitted.is_some() || blocks.is_some());
    let extracted = extract(extractor, request).await;
    let now_ms = blocks.map_or(0, |_| platform.clock.now_ms());
    Facts { request, routed, caller, damage, extracted, blocks, now_ms }
}
