//! `BLOCK_ALL` and the block on every agent, which come before all else and spare only people.

use std::rc::Rc;

use super::authenticator::Authenticator;
use super::facts::Facts;
use crate::control::Blocks;
use crate::identity::{Principal, carries_a_session};
use crate::mcp::Intent;
use crate::policy::Auth;
use crate::routing::{Destination, McpChance, OwnPath, Routed};
use crate::{Refusal, Request};

/// What the operators have switched off.
#[derive(Default)]
pub(super) struct Switched {
    /// `None` if no block can bear on the request.
    pub blocks: Option<Rc<Blocks>>,
    /// Whether `blocks` is an old copy, which holds because the store is failing.
    pub is_held_over: bool,
    /// Set while every agent is shut out, for a request that may yet prove to be a person's.
    pub unless_a_person: Option<Refusal>,
}

impl Authenticator {
    /// Refuses a request while every agent is shut out.
    pub(super) async fn check_switches(
        &self,
        request: &Request<'_>,
        routed: &Routed<'_>,
    ) -> Result<Switched, Refusal> {
        let is_page = matches!(routed.destination, Destination::Own(OwnPath::Page));
        let is_script = is_page && matches!(request.method, "GET" | "HEAD");
        let is_public = || {
            !is_page
                && !self.deployment().origin_is_pinned
                && self.policy().routing.is_public(request)
        };
        let mut switched = Switched::default();
        let shut_out = |refusal: Refusal| {
            if !is_an_agents(request) && self.may_be_a_persons(request, routed) {
                Ok(Some(refusal))
            } else {
                Err(refusal)
            }
        };
        if self.block_all && !is_script && (is_an_agents(request) || !is_public()) {
            switched.unless_a_person = shut_out(Refusal::blocked())?;
        }
        self.upstream.check_for_loop(request)?;
        // A public page must not wait for the ledger, nor fail with it.
        let is_open_to_all = || match routed.destination {
            Destination::Public => !is_an_agents(request),
            Destination::Own(OwnPath::KeyDirectory | OwnPath::ResourceMetadata) => true,
            _ => is_script,
        };
        if let Some(controls) = self.controls.as_ref().filter(|_| !is_open_to_all()) {
            let (blocks, is_held_over) = controls.blocks().await?;
            if let Err(refusal) = blocks.check_everyone(controls.now_ms()) {
                switched.unless_a_person = switched.unless_a_person.or(shut_out(refusal)?);
            }
            (switched.blocks, switched.is_held_over) = (Some(blocks), is_held_over);
        }
        Ok(switched)
    }

    /// Whether the block on every agent would spare a request that has been admitted.
    pub(super) fn is_a_person(&self, facts: &Facts<'_>, intent: Option<&Intent<'_>>) -> bool {
        let Facts { request, routed, .. } = facts;
        is_a_visitors_call(facts, intent)
            && !is_an_agents(request)
            && self.may_be_a_persons(request, routed)
    }

    /// A page on another host of the site cannot call a route without its preflight.
    fn may_be_a_persons(&self, request: &Request<'_>, routed: &Routed<'_>) -> bool {
        let policy = self.policy();
        match routed.destination {
            Destination::Route(_) | Destination::Ambiguous { .. } => {
                carries_a_session(policy, request)
            }
            Destination::Preflight => {
                policy.has_sessions() && policy.routing.is_preflight_of_route(request)
            }
            _ => false,
        }
    }
}

/// Gives `refusal` unless a signed-in visitor calls a route, and nothing but that.
pub(super) fn spare_a_person(
    facts: &Facts<'_>,
    intent: Option<&Intent<'_>>,
    refusal: &Refusal,
) -> Result<(), Refusal> {
    if is_a_visitors_call(facts, intent) {
        return Ok(());
    }
    Err(facts.caller.as_ref().ok().and_then(Principal::session_failure).unwrap_or(refusal).clone())
}

fn is_a_visitors_call(facts: &Facts<'_>, intent: Option<&Intent<'_>>) -> bool {
    let may_be_mcp =
        facts.routed.mcp == McpChance::Likely && intent.is_none_or(|it| it.messages > 0);
    facts.caller.as_ref().is_ok_and(|it| it.auth() == Some(Auth::Session)) && !may_be_mcp
}

fn is_an_agents(request: &Request<'_>) -> bool {
    request.is_signed() || request.is_from_page_agent()
}
