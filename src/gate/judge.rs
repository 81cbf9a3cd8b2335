//! The second step of a gated request's path: from facts and rules to a judgement. It is pure, and
//! knows nothing of observe mode.

use std::rc::Rc;

use super::facts::Facts;
use crate::control::Blocks;
use crate::forward::can_carry_its_body;
use crate::http::BodyFault;
use crate::identity::{Principal, Sender};
use crate::mcp::Intent;
use crate::mcp::session::SessionKey;
use crate::metering::NonceClaim;
use crate::policy::Rules;
use crate::purchase::GuardedCall;
use crate::reply::sessions;
use crate::routing::Deployment;
use crate::switches::DeniedAgents;
use crate::{Policy, Reason, Refusal, Request};

/// What every request is judged by.
#[derive(Clone, Copy)]
pub(super) struct Judge<'j> {
    pub policy: &'j Policy,
    pub denied_agents: &'j DeniedAgents,
    pub session_key: Option<&'j SessionKey>,
    pub deployment: Deployment,
}

pub(super) struct Judgement<'f> {
    /// What the request asks for, if its body was read and understood.
    pub intent: Option<Intent<'f>>,
    /// What the policy and the operators say together. An error refuses the caller itself, which
    /// then spends nothing.
    pub soft: Result<Accepted<'f>, Refusal>,
    /// What holds in every mode, with the rules that hide the blocked tools if there are any.
    /// Whatever this refuses, `soft` refuses too.
    pub hard: Result<Option<Rc<Rules>>, Refusal>,
}

/// A caller who may make requests, and so pays for this one even if it is refused.
pub(super) struct Accepted<'f> {
    pub principal: &'f Principal,
    pub rules: Rc<Rules>,
    pub nonces: NonceClaim,
    /// Whether it may make these calls, and the one among them that the ledger must know of.
    pub permission: Result<Option<Box<GuardedCall<'f>>>, Refusal>,
}

impl Judge<'_> {
    pub fn judge<'f>(self, facts: &'f Facts<'f>) -> Judgement<'f> {
        let blocked_tools = self.blocked_tools(facts);
        let caller = check_size(facts.request, self.policy)
            .and_then(|()| self.accept_caller(facts, &blocked_tools))
            .and_then(|caller| facts.damage.clone().map_or(Ok(caller), Err));
        let blocks_alone = blocked_tools.map(|tools| self.rules_of_blocks_alone(facts, tools));
        let intent = match (&caller, &blocks_alone) {
            (Ok((principal, rules)), _) => Some(self.read(facts, rules, principal.is_known())),
            (_, Ok(Some(rules))) => Some(self.read(facts, rules, false)),
            _ => None,
        };
        let hard = check_body_is_whole(facts.request).and(blocks_alone).and_then(|rules| {
            if let Some((rules, intent)) = rules.as_ref().zip(intent.as_ref()) {
                let intent = intent.as_ref().map_err(Refusal::clone)?;
                rules.refuse_blocked(intent).map_err(by_block)?;
                self.policy.permit_calls(rules, intent, None).map_err(by_block)?;
            }
            Ok(rules)
        });
        let (intent, unreadable) = match intent.transpose() {
            Ok(intent) => (intent, None),
            Err(refusal) => (None, Some(refusal)),
        };
        let soft = caller.and_then(|(principal, rules)| {
            let nonces = NonceClaim::of(principal, self.policy, intent.as_ref())?;
            let permission = match &intent {
                Some(intent) => self.permit(facts, principal, &rules, intent),
                None => unreadable.map_or(Ok(None), Err),
            };
            Ok(Accepted { principal, rules, nonces, permission })
        });
        Judgement { intent, soft, hard }
    }

    /// The rules for the request's caller, unless it may make no request at all.
    pub fn rules_of_caller(self, facts: &Facts<'_>) -> Result<Rc<Rules>, Refusal> {
        self.accept_caller(facts, &self.blocked_tools(facts)).map(|(_, rules)| rules)
    }

    /// Refuses a request if an operator has shut out the owner of any of its valid credentials.
    /// Otherwise it returns the tools that are blocked for any of them.
    fn blocked_tools(self, facts: &Facts<'_>) -> Result<Vec<String>, Refusal> {
        let mut tools = Vec::new();
        if facts.blocks.is_none() && self.denied_agents.is_empty() {
            return Ok(tools);
        }
        let senders = facts.caller.as_ref().map_or_else(|it| it.senders(), Principal::senders);
        let user = facts.caller.as_ref().ok().and_then(Principal::user);
        for Sender { agent, keyid } in senders {
            self.denied_agents.check(agent, keyid)?;
            if let Some(blocks) = facts.blocks {
                tools.extend(blocks.check(agent, keyid, user, facts.now_ms)?);
            }
        }
        Ok(tools)
    }

    fn accept_caller<'f>(
        self,
        facts: &'f Facts<'_>,
        blocked_tools: &Result<Vec<String>, Refusal>,
    ) -> Result<(&'f Principal, Rc<Rules>), Refusal> {
        let principal = facts.caller.as_ref().map_err(|rejection| rejection.refusal.clone())?;
        let blocked_tools = blocked_tools.clone()?;
        let rules = self.policy.admit_caller(principal.caller());
        let rules = rules.map_err(|refusal| for_want_of_session(principal, refusal))?;
        for agent in principal.other_agents() {
            self.policy.refuse_denied(agent, principal.tier_of(agent))?;
        }
        if principal.signer().is_some_and(|it| self.policy.operators.find(it.keyid()).is_some()) {
            return Err(Reason::AgentNotInDirectory
                .because("This is an operator's key, and so no agent's. Sign with another."));
        }
        if blocked_tools.is_empty() {
            return Ok((principal, rules));
        }
        Ok((principal, Rc::new(rules.less_tools(blocked_tools))))
    }

    /// Rules that refuse these tools and whatever could hide a call to one, and nothing else.
    fn rules_of_blocks_alone(self, facts: &Facts<'_>, tools: Vec<String>) -> Option<Rc<Rules>> {
        let Self { policy, .. } = self;
        (!tools.is_empty()).then(|| {
            let agent = facts.caller.as_ref().map_or_else(|it| it.agent(), Principal::agent_id);
            let own = agent.map(|agent| policy.rules(agent)).or(policy.anonymous_rules());
            let own = own.unwrap_or(policy.default_rules());
            Rc::new(own.with_no_limit(&policy.verify).less_tools(tools))
        })
    }

    fn read<'f>(
        self,
        facts: &'f Facts<'f>,
        rules: &Rules,
        is_known: bool,
    ) -> Result<Intent<'f>, Refusal> {
        if facts.request.body_fault.is_some() {
            return Err(Reason::RequestTooLarge.because(
                "The body is too large to read, and could hide a tool that an operator has blocked.",
            ));
        }
        self.policy.intent(rules, facts.request, facts.routed, facts.extracted.clone(), is_known)
    }

    fn permit<'f>(
        self,
        &Facts { request, routed, .. }: &Facts<'f>,
        principal: &'f Principal,
        rules: &Rules,
        intent: &Intent<'f>,
    ) -> Result<Option<Box<GuardedCall<'f>>>, Refusal> {
        sessions::check(
            self.session_key,
            (self.policy, self.deployment),
            request,
            principal,
            intent,
        )?;
        rules.refuse_blocked(intent).map_err(by_block)?;
        self.policy.permit(principal.caller(), rules, intent).map_err(|refusal| {
            let is_anonymous = principal.agent_id().is_none();
            if is_anonymous && self.policy.lets_visitors(intent, principal.is_in_page) {
                return for_want_of_session(principal, refusal);
            }
            refusal
        })?;
        if !can_carry_its_body(request) {
            return Err(Reason::RequestMalformed
                .because("A GET or HEAD cannot be forwarded with a body. Use POST."));
        }
        GuardedCall::of(self.policy, request, routed, (principal, rules), intent)
    }
}

fn by_block(refusal: Refusal) -> Refusal {
    refusal.by_rule(Blocks::RULE)
}

/// The refusal of a request that might pass if it were a signed-in visitor's.
fn for_want_of_session(principal: &Principal, refusal: Refusal) -> Refusal {
    match (principal.session_failure(), principal.why_no_session()) {
        (Some(failure), _) => failure.clone(),
        // The usual advice, to allow the tool, would open it to everyone.
        (_, Some(why)) if refusal.reason() == Reason::ToolDenied => refusal.saying(format!(
            "Only a visitor who is signed in may do this, and {why}. Sign in to the site, then try again."
        )),
        (_, Some(why)) => refusal.followed_by(&format!("A visitor must sign in to the site first: {why}.")),
        _ => refusal,
    }
}

pub(super) fn check_size(request: &Request<'_>, policy: &Policy) -> Result<(), Refusal> {
    check_body_is_whole(request)?;
    let limit = policy.limits().max_body_bytes;
    if request.body_fault.is_some() || request.body.len() as u64 > limit {
        return Err(Reason::RequestTooLarge
            .because(format!("The body may hold {limit} bytes."))
            .by_rule("/limits/maxBodyBytes"));
    }
    Ok(())
}

/// Half a body cannot be forwarded, whatever the mode.
pub(super) fn check_body_is_whole(request: &Request<'_>) -> Result<(), Refusal> {
    if request.body_fault != Some(BodyFault::Incomplete) {
        return Ok(());
    }
    Err(Reason::RequestMalformed
        .because("The body did not arrive whole in time. Send the request again."))
}

#[cfg(test)]
#[path = "judge_tests.rs"]
mod tests;
