//! Verifies a signature by a key that is held locally: an operator's, or the gate's own.

use std::rc::Rc;

use super::verified::VerifiedSigner;
use super::verify::{Candidate, Timing};
use super::{PublicKey, Signature};
use crate::platform::Platform;
use crate::{Refusal, Request};

/// A verifier that fetches nothing, and knows none of a policy's exceptions for agents.
pub(crate) struct PinnedKeyVerifier<'p> {
    pub platform: &'p Platform,
    pub clock_skew_seconds: u64,
    pub max_window_seconds: u64,
}

impl PinnedKeyVerifier<'_> {
    /// `find_key` is given the `keyid` and the Unix second, and returns a key that is valid then.
    /// What the signature must cover is left to the caller.
    pub async fn verify(
        &self,
        request: &Request<'_>,
        signature: &Signature<'_>,
        find_key: impl FnOnce(&str, u64) -> Result<Rc<PublicKey>, Refusal>,
    ) -> Result<VerifiedSigner, Refusal> {
        let now = self.platform.now();
        let candidate = Candidate::new(request, signature, now)?;
        match candidate.check_timing(now, self.clock_skew_seconds, self.max_window_seconds)? {
            Timing::Soon(too_early) => Err(too_early),
            Timing::Now => {
                candidate.verify(self.platform, &find_key(candidate.keyid, now)?, None).await
            }
        }
    }
}
