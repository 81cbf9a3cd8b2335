//! The first step of a gated request's path: who is calling. This step does the I/O that a
//! judgement needs, and decides nothing. A failure is one more fact.

use super::authenticator::Authenticator;
use super::facts::Facts;
use super::to_origin::AsGate;
use crate::control::Blocks;
use crate::identity::{BadTokenLimit, Principal, Rejection, Search};
use crate::mcp::extract;
use crate::metering::PageLimit;
use crate::policy::SiteSession;
use crate::purchase::OriginClient;
use crate::routing::{Destination, OwnPath, Routed};
use crate::signature::check_digest;
use crate::{Policy, Reason, Request};

impl Authenticator {
    pub(super) async fn gather<'f>(
        &self,
        request: &'f Request<'f>,
        routed: &'f Routed<'f>,
        blocks: Option<&'f Blocks>,
        origin: Option<&dyn OriginClient>,
    ) -> Facts<'f> {
        let (policy, platform) = (self.policy(), self.memory.platform());
        let mut caller = self.identifier().identify(request, &Search::gated()).await;
        if policy.has_sessions() {
            caller = Box::pin(self.or_visitor(caller, request, routed, origin)).await;
        }
        if let Ok(principal) = &mut caller {
            self.complete(principal, request);
        }
        let principal = caller.as_ref().ok();
        let admitted =
            principal.filter(|it| it.agent_id().is_some() || policy.anonymous_rules().is_some());
        let damage = match admitted {
            Some(principal) if principal.signer().is_none() => {
                let checked = check_digest(request, &*platform.hasher).await;
                checked.err().filter(|fault| fault.reason() == Reason::ContentDigestMismatch)
            }
            _ => None,
        };
        // Anyone else's calls matter only if a tool may be blocked.
        let extractor =
            self.extractor.as_deref().filter(|_| admitted.is_some() || blocks.is_some());
        let extracted = extract(extractor, request).await;
        let now_ms = blocks.map_or(0, |_| platform.clock.now_ms());
        Facts { request, routed, caller, damage, extracted, blocks, now_ms }
    }

    /// Adds what the credentials alone do not say.
    pub(super) fn complete(&self, principal: &mut Principal, request: &Request<'_>) {
        principal.is_in_page = request.is_from_page_agent();
        if let Some(directory) = &self.memory.verifier.keys.directory
            && principal.agent_id().is_some()
        {
            principal.find_tiers(self.policy(), &**directory);
        }
    }

    /// A session counts only where no other credential names an agent.
    async fn or_visitor(
        &self,
        caller: Result<Principal, Box<Rejection>>,
        request: &Request<'_>,
        routed: &Routed<'_>,
        origin: Option<&dyn OriginClient>,
    ) -> Result<Principal, Box<Rejection>> {
        let (policy, origin) = (self.policy(), AsGate { gate: self, origin });
        // Many sites give every guest a cookie, and each guest's page asks. Behind one address, they
        // must not use up the limit on which a buyer depends.
        let of_pages = PageLimit(&self.meters.rates);
        let is_page = matches!(routed.destination, Destination::Own(OwnPath::Page));
        let limit: &dyn BadTokenLimit = if is_page { &of_pages } else { &self.meters.rates };
        let visitor = || self.memory.sessions.visitor(policy, request, &origin, limit);
        match caller {
            Ok(nobody) if nobody.agent_id().is_none() => Ok(nobody.with_session(visitor().await)),
            Err(rejection) if may_be_a_session(&rejection, request, policy) => {
                let principal = Principal::ANONYMOUS.with_session(visitor().await);
                match principal.session_failure() {
                    Some(failure) => Err(Box::new(failure.clone().into())),
                    None if principal.agent_id().is_none() => Err(rejection),
                    None => Ok(principal),
                }
            }
            caller => caller,
        }
    }
}

/// Whether all that is wrong with a request is a bearer token that may be the site's own.
fn may_be_a_session(rejection: &Rejection, request: &Request<'_>, policy: &Policy) -> bool {
    matches!(rejection.refusal.reason(), Reason::TokenInvalid | Reason::ApiKeyInvalid)
        && rejection.agents.is_empty()
        && !request.is_signed()
        && request.headers.get("x-api-key").is_none_or(|key| key.is_empty())
        && policy.sessions.iter().all(SiteSession::is_in_authorization)
}
