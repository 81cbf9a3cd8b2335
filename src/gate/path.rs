//! The steps that a request goes through, in order: gather, judge, commit, and on to the origin.

use std::rc::Rc;

use super::authenticator::{Authenticator, Decision, Outcome};
use super::commit::Committed;
use super::gather::gather;
use super::judge::{Judgement, check_body_is_whole};
use crate::answer::protected_resource;
use crate::audit::Audit;
use crate::control::Blocks;
use crate::forward::countersign::{SignerError, countersign, move_foreign_signature};
use crate::forward::{Vouched, identity_headers};
use crate::policy::Rules;
use crate::routing::{Destination, OwnPath, Routed};
use crate::{Refusal, Request};

/// How a request is let through.
struct Passage {
    /// The refusal that observe mode has overlooked.
    overlooked: Option<Refusal>,
    /// The rules by which lists in the reply are filtered.
    view: Option<Rc<Rules>>,
}

impl Authenticator {
    /// Decides one request.
    pub async fn authenticate(&self, request: &Request<'_>) -> Decision {
        let routed = &self.policy().routing.read(request, self.deployment());
        if let Destination::Own(OwnPath::Operator) = routed.destination {
            return self.operate(request).await;
        }
        let (blocks, is_held_over) = match self.check_switches(request, routed).await {
            Ok(found) => found.unzip(),
            Err(refusal) => return Decision::of(Err(refusal), Audit::of(request)),
        };
        let answer = |it: Result<_, _>| Decision::of(it.map(Outcome::Answer), Audit::of(request));
        let mut decision = match routed.destination {
            Destination::Own(OwnPath::Verify) => {
                Box::pin(self.report_on_signature(request, routed, blocks.as_deref())).await
            }
            Destination::Own(OwnPath::KeyDirectory) => answer(self.key_directory(request)),
            Destination::Own(OwnPath::ResourceMetadata)
                if let Some(oauth) = &self.policy().oauth =>
            {
                answer(Ok(protected_resource::metadata(oauth, request)))
            }
            Destination::Public | Destination::Preflight => self.let_in(request, routed).await,
            _ => self.admit(request, routed, blocks.as_deref()).await,
        };
        if is_held_over == Some(true) {
            decision.audit.warn("the blocks cannot be read, so the last known ones hold".into());
        }
        decision
    }

    /// Refuses a request while every agent is shut out. Otherwise it returns the blocks that bear
    /// on it, and whether they are an old copy.
    async fn check_switches(
        &self,
        request: &Request<'_>,
        routed: &Routed<'_>,
    ) -> Result<Option<(Rc<Blocks>, bool)>, Refusal> {
        if self.block_all && (request.is_signed() || !self.policy().routing.is_public(request)) {
            return Err(Refusal::blocked());
        }
        self.upstream.check_for_loop(request)?;
        // A public page must not wait for the ledger, nor fail with it.
        let is_open_to_all = || match routed.destination {
            Destination::Public => !request.is_signed(),
            Destination::Own(OwnPath::KeyDirectory | OwnPath::ResourceMetadata) => true,
            _ => false,
        };
        let Some(controls) = self.live.0.as_ref().filter(|_| !is_open_to_all()) else {
            return Ok(None);
        };
        let (blocks, is_held_over) = controls.blocks().await?;
        blocks.check_everyone(controls.now_ms())?;
        Ok(Some((blocks, is_held_over)))
    }

    /// The path of a request that needs no credential.
    async fn let_in(&self, request: &Request<'_>, routed: &Routed<'_>) -> Decision {
        let passage = if let Destination::Preflight = routed.destination {
            let limited = self.meters.rates.count_stranger("preflight", request).await;
            self.apply_mode(limited.map(|()| None), Ok(None))
        } else {
            check_body_is_whole(request).map(|()| Passage { overlooked: None, view: None })
        };
        let audit = Audit { outcome: "public", ..Audit::of(request) };
        match passage {
            Ok(it) => self.forward(request, routed, Vouched::default(), it.overlooked, audit).await,
            Err(refusal) => Decision::of(Err(refusal), audit),
        }
    }

    /// The path of a gated request.
    async fn admit(
        &self,
        request: &Request<'_>,
        routed: &Routed<'_>,
        blocks: Option<&Blocks>,
    ) -> Decision {
        let extractor = self.extractor.as_deref();
        let facts = gather(request, routed, blocks, self.identifier(), extractor).await;
        let Judgement { intent, soft, hard } = self.judge().judge(&facts);
        let Committed { result, unrecorded } = match &soft {
            Ok(accepted) => self.meters.commit(request, accepted, intent.as_ref()).await,
            Err(refusal) => Committed::nothing(refusal.clone()),
        };
        let audit = self.audit(&facts, intent.as_ref());
        let own_view = soft.as_ref().ok().map(|accepted| accepted.rules.clone());
        let verdict = result.as_ref().map(|_| own_view).map_err(Refusal::clone);
        let Passage { overlooked, view } = match self.apply_mode(verdict, hard) {
            Ok(passage) => passage,
            Err(refusal) => return Decision::of(Err(refusal), audit),
        };

        // The gate vouches for a caller only once no copy of this request can pass as new.
        let mut vouched = Vouched::default();
        if let Some((accepted, unrecorded)) = soft.ok().zip(unrecorded)
            && self.meters.nonces.record(unrecorded).await.is_ok()
        {
            let principal = accepted.principal;
            let mut headers = identity_headers::of(principal, intent.as_ref(), self.policy());
            headers.extend(result.into_iter().flatten().map(|(name, value)| (name.into(), value)));
            vouched.vouch_for(principal, headers);
        }
        if let Some((rules, intent)) = view.zip(intent) {
            vouched.filter_lists(request, &rules, &intent);
        }
        self.forward(request, routed, vouched, overlooked, audit).await
    }

    /// The one place where observe mode counts. Each verdict that passes has its own view.
    fn apply_mode(
        &self,
        soft: Result<Option<Rc<Rules>>, Refusal>,
        hard: Result<Option<Rc<Rules>>, Refusal>,
    ) -> Result<Passage, Refusal> {
        if self.policy().observe {
            Ok(Passage { view: hard?, overlooked: soft.err() })
        } else {
            Ok(Passage { view: soft?, overlooked: None })
        }
    }

    async fn forward(
        &self,
        request: &Request<'_>,
        routed: &Routed<'_>,
        mut vouched: Vouched,
        overlooked: Option<Refusal>,
        mut audit: Audit,
    ) -> Decision {
        if let Some(refusal) = &overlooked {
            audit.observed(refusal);
        }
        if let Some(keys) = self.identifier().api_keys() {
            vouched.key_headers = keys.headers_with_keys(request).await;
        }
        let Vouched { digest_is_right, signature_is_foreign, .. } = vouched;
        let platform = self.memory.platform();
        let mut admission = self.upstream.admission(request, routed, vouched, platform);
        // Any stranger can send a preflight to any path, so the gate does not vouch for one.
        if let Some(signer) = &self.signer
            && !matches!(routed.destination, Destination::Preflight)
        {
            if signature_is_foreign && signer.is_ok() {
                move_foreign_signature(request, &mut admission);
            }
            let signed = signer.as_ref().map_err(SignerError::clone).and_then(|signer| {
                countersign(signer, request, &admission, digest_is_right, platform.now())
            });
            match signed {
                Ok(added) => admission.set.extend(added.into_iter().map(|(k, v)| (k.into(), v))),
                Err(why) => audit.warn(format!("forwarded without the gate's signature: {why}")),
            }
        }
        Decision::of(Ok(Outcome::Forward(admission)), audit)
    }
}
