//! The checks of the JavaScript API that ask who signed a request, and not what it calls.

use super::authenticator::Authenticator;
use crate::forward::forwarded;
use crate::identity::Search;
use crate::signature::unsigned;
use crate::{Refusal, Request, VerifiedSigner};

impl Authenticator {
    /// Checks an agent's signature, its digest and its nonce.
    pub(crate) async fn verify_agent(
        &self,
        request: &Request<'_>,
    ) -> Result<VerifiedSigner, Refusal> {
        self.check_size(request)?;
        let identified = self.identifier().identify_signer(request, &Search::gated()).await;
        let principal = identified.map_err(|rejection| rejection.refusal)?;
        let signer = principal.signer().ok_or_else(unsigned)?;
        let nonces = self.nonces.check(&principal, self.policy().default_rules(), &[]).await?;
        self.nonces.record(nonces).await?;
        Ok(signer.clone())
    }

    /// Checks that a gate whose key is in `selfJwks` forwarded the request.
    pub(crate) async fn verify_gate(
        &self,
        request: &Request<'_>,
    ) -> Result<VerifiedSigner, Refusal> {
        self.check_size(request)?;
        forwarded::check(request, &self.memory.verifier).await
    }
}
