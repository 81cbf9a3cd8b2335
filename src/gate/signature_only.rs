//! The checks of the JavaScript API that ask who signed a request, and not what it calls.

use super::authenticator::Authenticator;
use super::judge::check_size;
use crate::forward::forwarded;
use crate::identity::Search;
use crate::metering::NonceClaim;
use crate::signature::unsigned;
use crate::{Refusal, Request, VerifiedSigner};

impl Authenticator {
    /// Checks an agent's signature, its digest and its nonce.
    pub(crate) async fn verify_agent(
        &self,
        request: &Request<'_>,
    ) -> Result<VerifiedSigner, Refusal> {
        check_size(request, self.policy())?;
        let identified = self.identifier().identify_signer(request, &Search::gated()).await;
        let principal = identified.map_err(|rejection| rejection.refusal)?;
        let signer = principal.signer().ok_or_else(unsigned)?;
        let nonces = &self.meters.nonces;
        nonces.record(nonces.remember(&NonceClaim::of(&principal, self.policy(), None)?)?).await?;
        Ok(signer.clone())
    }

    /// Checks that a gate whose key is in `selfJwks` forwarded the request.
    pub(crate) async fn verify_gate(
        &self,
        request: &Request<'_>,
    ) -> Result<VerifiedSigner, Refusal> {
        check_size(request, self.policy())?;
        forwarded::check(request, &self.memory.verifier).await
    }
}
