//! What `gather` hands to `judge`.

use crate::control::Blocks;
use crate::identity::{Principal, Rejection};
use crate::mcp::Extracted;
use crate::routing::Routed;
use crate::{Refusal, Request};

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
