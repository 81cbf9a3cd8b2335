//! The steps that a request goes through, in order: gather, judge, commit, and on to the origin.

use std::rc::Rc;

use super::authenticator::{Authenticator, Decision, Outcome};
use super::commit::{Committed, Paid};
use super::judge::{Judgement, check_body_is_whole};
use super::open_stream::Listener;
use super::page;
use super::switches::{Switched, spare_a_person};
use super::to_origin::AsCaller;
use crate::answer::protected_resource;
use crate::audit::Audit;
use crate::forward::countersign::unread_body_header;
use crate::forward::{Vouched, identity_headers};
use crate::http::Response;
use crate::mcp::Intent;
use crate::policy::Rules;
use crate::purchase::{Guarded, OriginClient, without_checkout_id};
use crate::routing::{Destination, OwnPath, Routed};
use crate::tracing::REQUEST_ID_HEADER;
use crate::{Reason, Refusal, Request};

/// How a request is let through.
#[derive(Default)]
struct Passage {
    /// For a call that has run before: its first reply, which is sent in place of forwarding it.
    repeat: Option<Response>,
    /// The refusal that observe mode has overlooked.
    overlooked: Option<Refusal>,
    /// The rules by which lists in the reply are filtered.
    view: Option<Rc<Rules>>,
}

impl Authenticator {
    /// Decides one request.
    pub async fn authenticate(&self, request: &Request<'_>) -> Decision {
        self.decide(request, None, &mut None).await
    }

    /// As [`Self::authenticate`]. A host that gives its `origin` must relay the reply too, and
    /// is left a `listener` if a block could come to bear on that reply.
    pub(crate) async fn decide(
        &self,
        request: &Request<'_>,
        origin: Option<&dyn OriginClient>,
        listener: &mut Option<Listener>,
    ) -> Decision {
        let mut decision = self.follow_path(request, origin, listener).await;
        if let Some(path) = without_checkout_id(self.policy(), request.target.path) {
            decision.audit.path = path;
        }
        decision.audit.note_probe(request);
        decision
    }

    async fn follow_path(
        &self,
        request: &Request<'_>,
        origin: Option<&dyn OriginClient>,
        listener: &mut Option<Listener>,
    ) -> Decision {
        let routed = &self.policy().routing.read(request, self.deployment());
        if let Destination::Own(OwnPath::Operator) = routed.destination {
            return self.operate(request).await;
        }
        let answer = |it: Result<_, _>| Decision::of(it.map(Outcome::Answer), Audit::of(request));
        let is_page = matches!(routed.destination, Destination::Own(OwnPath::Page));
        let switched = match self.check_switches(request, routed).await {
            Ok(switched) => switched,
            Err(refusal) if is_page && refusal.reason() == Reason::BlockedByPolicy => {
                return answer(Ok(page::no_tools()));
            }
            Err(refusal) => return answer(Err(refusal)),
        };
        let blocks = switched.blocks.as_deref();
        let mut decision = match routed.destination {
            Destination::Own(OwnPath::Verify) => {
                Box::pin(self.report_on_signature(request, routed, blocks)).await
            }
            Destination::Own(OwnPath::Page) if matches!(request.method, "GET" | "HEAD") => {
                answer(Ok(page::script()))
            }
            Destination::Own(OwnPath::Page) => {
                self.answer_page(&Box::pin(self.gather(request, routed, blocks, origin)).await)
            }
            Destination::Own(OwnPath::KeyDirectory) => answer(self.key_directory(request)),
            Destination::Own(OwnPath::ResourceMetadata)
                if let Some(oauth) = &self.policy().oauth =>
            {
                answer(Ok(protected_resource::metadata(oauth, request)))
            }
            Destination::Public | Destination::Preflight => self.let_in(request, routed).await,
            _ => self.admit(request, routed, &switched, origin, listener).await,
        };
        if switched.is_held_over {
            decision.audit.warn("the blocks cannot be read, so the last known ones hold".into());
        }
        decision
    }

    /// The path of a request that needs no credential.
    async fn let_in(&self, request: &Request<'_>, routed: &Routed<'_>) -> Decision {
        let passage = if let Destination::Preflight = routed.destination {
            let limited = self.meters.rates.count_stranger("preflight", request).await;
            self.apply_mode(limited.map(|()| Passage::default()), Ok(None))
        } else {
            check_body_is_whole(request).map(|()| Passage::default())
        };
        if self.policy().has_sessions() {
            self.memory.sessions.see_public_request(self.policy(), request);
        }
        let audit = Audit { outcome: "public", ..Audit::of(request) };
        let mut vouched = Vouched::default();
        vouched.headers.extend(request.is_from_page_agent().then(identity_headers::page_mark));
        if self.signer.is_some() {
            vouched.headers.extend(unread_body_header(request, || self.is_public(request)));
        }
        match passage {
            Ok(it) => self.forward(request, routed, vouched, it.overlooked, audit).await,
            Err(refusal) => Decision::of(Err(refusal), audit),
        }
    }

    /// The path of a gated request.
    async fn admit(
        &self,
        request: &Request<'_>,
        routed: &Routed<'_>,
        switched: &Switched,
        origin: Option<&dyn OriginClient>,
        listener: &mut Option<Listener>,
    ) -> Decision {
        let facts = self.gather(request, routed, switched.blocks.as_deref(), origin).await;
        let Judgement { intent, soft, hard } = self.judge().judge(&facts);
        if let Some(refusal) = &switched.unless_a_person
            && let Err(refusal) = spare_a_person(&facts, intent.as_ref(), refusal)
        {
            return Decision::of(Err(refusal), self.audit(&facts, intent.as_ref()));
        }
        let Committed { result, unrecorded } = match &soft {
            Ok(accepted) => {
                let origin = origin.map(|origin| AsCaller {
                    gate: self,
                    principal: accepted.principal,
                    origin,
                });
                self.meters
                    .commit(request, accepted, intent.as_ref(), origin.as_ref().map(|it| it as _))
                    .await
            }
            Err(refusal) => Committed::nothing(refusal.clone()),
        };
        let mut audit = self.audit(&facts, intent.as_ref());
        let (Paid { claims, guarded }, refusal) = match result {
            Ok(paid) => (paid, None),
            Err(refusal) => (Paid::default(), Some(refusal)),
        };
        let (settlement, repeat) = match guarded {
            Some(Guarded::Forward(settlement)) => (Some(settlement), None),
            Some(Guarded::Repeat(reply)) => (None, Some(reply)),
            None => (None, None),
        };
        let view = soft.as_ref().ok().map(|accepted| accepted.rules.clone());
        let verdict = refusal.map_or(Ok(Passage { repeat, view, overlooked: None }), Err);
        let Passage { overlooked, view, .. } = match self.apply_mode(verdict, hard) {
            Ok(Passage { repeat: Some(reply), .. }) => {
                return Decision::of(Ok(Outcome::Answer(reply)), audit);
            }
            Ok(passage) => passage,
            Err(refusal) => return Decision::of(Err(refusal), audit),
        };

        // Observe mode runs a refused caller's calls, which no rule has read. The line must name them.
        if soft.is_err()
            && intent.is_none()
            && let Some(intent) = self.policy().apparent_intent(request, routed)
        {
            audit.asked_for(&intent);
        }

        // The gate vouches for a caller only once no copy of this request can pass as new.
        let mut vouched = Vouched::default();
        audit.amount = settlement.as_ref().and_then(|it| Some(it.approved()?.to_string()));
        if let Some((accepted, unrecorded)) = soft.ok().zip(unrecorded)
            && self.meters.nonces.record(unrecorded).await.is_ok()
        {
            let (principal, tools) = (accepted.principal, intent.iter().flat_map(Intent::tools));
            let mut headers =
                identity_headers::of(principal, &Vec::from_iter(tools), self.policy());
            headers.extend(claims.into_iter().map(|(name, value)| (name.into(), value)));
            let approved = settlement.as_ref().and_then(|settlement| settlement.approved());
            headers.extend(approved.map(|total| ("Gate-Approved-Total".into(), total.to_string())));
            vouched.vouch_for(principal, headers);
        }
        if let Some(intent) = &intent {
            view.inspect(|rules| vouched.filter_lists(rules, intent));
            vouched.body = settlement.as_ref().and_then(|it| it.body_for_origin(intent.body));
            vouched.settlement = settlement.map(|it| (it, intent.requests.as_slice().into()));
        }
        // A guarded call's reply settles it, so that one is heard to its end.
        if let Some(controls) = self.controls.as_ref().filter(|_| vouched.settlement.is_none()) {
            let is_a_person = self.is_a_person(&facts, intent.as_ref());
            *listener =
                Some(Listener { controls: controls.clone(), caller: facts.caller, is_a_person });
        }
        self.forward(request, routed, vouched, overlooked, audit).await
    }

    /// The one place where observe mode counts. `hard` passes with a view of its own.
    fn apply_mode(
        &self,
        soft: Result<Passage, Refusal>,
        hard: Result<Option<Rc<Rules>>, Refusal>,
    ) -> Result<Passage, Refusal> {
        if self.policy().observe {
            Ok(Passage { view: hard?, overlooked: soft.err(), repeat: None })
        } else {
            soft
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
        vouched.headers.push((REQUEST_ID_HEADER.into(), audit.request_id.clone()));
        let (admission, unsigned) = self.admission(request, routed, vouched).await;
        if let Some(why) = unsigned {
            audit.warn(format!("forwarded without the gate's signature: {why}"));
        }
        Decision::of(Ok(Outcome::Forward(admission)), audit)
    }
}
