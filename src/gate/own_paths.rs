//! The requests that the gate answers itself, and that need more than the policy to answer.

use super::authenticator::{Authenticator, Decision};
use super::facts::Facts;
use super::judge::check_size;
use crate::answer::verify_endpoint;
use crate::audit::Audit;
use crate::control::{Blocks, Switches};
use crate::forward::countersign::SignerError;
use crate::http::Response;
use crate::identity::Search;
use crate::routing::Routed;
use crate::signature::unsigned;
use crate::{Outcome, Reason, Refusal, Request};

impl Authenticator {
    /// The operator API.
    pub(super) async fn operate(&self, request: &Request<'_>) -> Decision {
        let mut audit = Audit::of(request);
        let answer = async {
            let controls = self.controls.as_ref().ok_or_else(|| {
                Reason::Misconfigured.because("This gate has no store for its controls.")
            })?;
            let operator = controls.authenticate(request).await?;
            audit.operator = Some(operator.to_owned());
            let denied_agents = &self.denied_agents.names();
            let switches = Switches { block_all: self.block_all, denied_agents };
            let purchases = self.meters.purchases.ledger.as_ref();
            let directory = self.memory.verifier.keys.directory.as_deref();
            controls.obey(request, operator, &switches, purchases, directory).await
        };
        let answer = answer.await;
        Decision::of(answer.map(Outcome::Answer), audit)
    }

    /// `verifyPath`.
    pub(super) async fn report_on_signature(
        &self,
        request: &Request<'_>,
        routed: &Routed<'_>,
        blocks: Option<&Blocks>,
    ) -> Decision {
        let now_ms = self.memory.platform().clock.now_ms();
        let paid = async {
            check_size(request, self.policy())?;
            self.memory.verify_allowance.take(request, now_ms / 1000)?;
            self.meters.rates.count_stranger("verify", request).await
        };
        if let Err(refusal) = paid.await {
            return Decision::of(Err(refusal), Audit::of(request));
        }
        let search = Search::diagnosing();
        let mut caller = self.identifier().identify_signer(request, &search).await;
        if let Ok(principal) = &mut caller {
            self.complete(principal, request);
        }
        let facts =
            Facts { request, routed, caller, damage: None, extracted: None, blocks, now_ms };
        let signer = facts.caller.as_ref().map_err(|it| it.refusal.clone()).and_then(|principal| {
            let signer = principal.signer().ok_or_else(unsigned)?;
            self.judge().rules_of_caller(&facts).map(|_| signer)
        });
        let mut audit = self.audit(&facts, None);
        audit.reason = signer.as_ref().err().map(Refusal::reason);
        Decision::of(Ok(Outcome::Answer(verify_endpoint::report(request, &signer, &search))), audit)
    }

    /// The directory of the gate's own key.
    pub(super) fn key_directory(&self, request: &Request<'_>) -> Result<Response, Refusal> {
        let now = self.memory.platform().now();
        let signed = match &self.signer {
            Some(Ok(signer)) => {
                signer.directory_response(request, now).map_err(SignerError::Request)
            }
            Some(Err(error)) => Err(error.clone()),
            None => Err(SignerError::Other("it has no key".to_owned())),
        };
        signed.map_err(|why| Reason::Misconfigured.because(format!("The gate cannot sign: {why}.")))
    }
}
