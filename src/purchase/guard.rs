//! The commit step of a guarded call: the lock and the key, the origin's total, and the budgets.

use std::rc::Rc;

use super::call::GuardedCall;
use super::checkout_id::CheckoutId;
use super::fingerprint::hash_of;
use super::order::{NoTotal, Order};
use super::question::{
    Account, Attempt, Begin, Begun, PurchaseLedger, Question, Reserve, Reserved,
};
use super::read::{OriginClient, ReadReply, read};
use super::settlement::{Progress, Settlement, hold_ms};
use super::stand_in::StandIn;
use crate::http::Response;
use crate::identity::ANONYMOUS_OWNER;
use crate::json::{json_in, scan};
use crate::metering::StoreError;
use crate::policy::{Budget, Checkout, Money, Spending, no_limit_in};
use crate::{Policy, Reason, Refusal};

/// What becomes of a call that the guard has not refused.
pub(crate) enum Guarded {
    /// It goes to the origin, and its reply must pass through this.
    Forward(Rc<Settlement>),
    /// It has run before, and this was the reply.
    Repeat(Response),
}

pub(crate) struct Purchases {
    pub policy: Rc<Policy>,
    pub ledger: Option<PurchaseLedger>,
}

impl Purchases {
    /// `origin` is `None` on a host that only decides. It then follows up only what it must.
    pub async fn guard(
        &self,
        call: &GuardedCall<'_>,
        origin: Option<&dyn OriginClient>,
    ) -> Result<Option<Guarded>, Refusal> {
        let Some((ledger, origin)) = self.ledger.as_ref().zip(origin) else {
            if call.is_only_counted() {
                return Ok(None);
            }
            return Err(Reason::Misconfigured.because(
                "This call is guarded by maxOrder, budgets or idempotentTools, which need the origin's reply. authorize never sees it: call handle.",
            ));
        };
        let mut settlement = self.settlement(call, ledger)?;
        let started_ms = ledger.now_ms();
        if let Some(first_reply) = self.begin(call, &mut settlement).await? {
            return Ok(Some(Guarded::Repeat(first_reply)));
        }
        if let Some(checkout) = &self.policy.checkout
            && let Some((id, spending)) = call.checkout.as_ref().zip(call.spending.as_ref())
        {
            let approval =
                Approval { policy: &self.policy, checkout, call, id, spending, started_ms };
            match approval.approve(origin, &settlement).await {
                Ok(total) => settlement.approved = Some(total),
                Err(refusal) => {
                    settlement.cancel().await;
                    return Err(refusal);
                }
            }
        }
        Ok(Some(Guarded::Forward(Rc::new(settlement))))
    }

    fn settlement(
        &self,
        call: &GuardedCall<'_>,
        ledger: &PurchaseLedger,
    ) -> Result<Settlement, Refusal> {
        let mut random = [0; 16];
        getrandom::fill(&mut random)
            .map_err(|_| Reason::Misconfigured.because("This runtime gives no random numbers."))?;
        // A change holds whatever its id could be taken for. A completion checks that by its read.
        let is_exclusive = call.spending.is_some();
        let names = call.checkout.iter().flat_map(|id| {
            [&id.name].into_iter().chain(id.aliases.iter().filter(|_| !is_exclusive))
        });
        let mut checkouts: Vec<_> = names.map(|name| hash_of(&[name.as_bytes()])).collect();
        checkouts.sort_unstable();
        checkouts.dedup();
        let id = format!("{:032x}", u128::from_be_bytes(random));
        let key = call.key.as_ref().map(|key| key.name.clone());
        Ok(Settlement {
            ledger: ledger.clone(),
            policy: self.policy.clone(),
            stand_in: StandIn::of(call, &id),
            attempt: Attempt { id, checkouts, is_exclusive, key },
            is_rpc: call.params.is_some(),
            is_completion: call.is_completion,
            counted_as: call.counted_as.clone(),
            used_ticket: None,
            approved: None,
            progress: Progress::since(ledger.now_ms()),
        })
    }

    /// Takes the checkout, the key and the ticket. For a repeat it returns the first reply instead.
    async fn begin(
        &self,
        call: &GuardedCall<'_>,
        settlement: &mut Settlement,
    ) -> Result<Option<Response>, Refusal> {
        let (ledger, ticket) = (&settlement.ledger, call.ticket());
        if call.is_only_counted() && ticket.is_none() {
            return Ok(None);
        }
        let begin = Begin {
            attempt: settlement.attempt.clone(),
            deadline_ms: ledger.now_ms() + ledger.deadline.timeout_ms,
            hold_ms: hold_ms(&self.policy),
            fingerprint: call.key.as_ref().map(|key| key.fingerprint.clone()),
            will_reserve: call.spending.is_some(),
            ticket: ticket.clone(),
        };
        let refusal = match ledger.ask(&Question::Begin(begin)).await {
            Ok(Begun::Go { had_ticket }) => {
                settlement.used_ticket = ticket.filter(|_| had_ticket);
                return Ok(None);
            }
            Ok(Begun::Repeat(Some(reply))) => return Ok(Some(call.voice.repeat(reply))),
            Ok(Begun::Repeat(None)) => Reason::IdempotencyConflict
                .because("This call has run already, and its reply was too large to keep, or not text."),
            Ok(Begun::Conflict) => Reason::IdempotencyConflict.because(
                "This idempotency key, or else this checkout, was used for a call with other arguments. Repeat that call exactly, or send a new key.",
            ),
            Ok(Begun::InFlight) => Reason::IdempotencyInFlight
                .because("This call was sent before, and it is not known whether it ran. It is not sent again: retry later, or ask the shop.")
                .with_retry_after(1),
            Ok(Begun::Busy) => Reason::CheckoutBusy
                .because("Another call is changing or completing this checkout. Retry when it is done.")
                .with_retry_after(1),
            Ok(Begun::Late) => return Err(failed(ledger, &ledger.deadline.missed())),
            Err(error) => {
                // Only the answer may have been lost.
                settlement.cancel().await;
                return Err(failed(ledger, &error));
            }
        };
        Err(call.voice.say(refusal))
    }
}

fn failed(ledger: &PurchaseLedger, error: &StoreError) -> Refusal {
    ledger.deadline.refusal("ledger", error, "Nothing was forwarded")
}

/// One completion whose total is limited.
struct Approval<'a> {
    policy: &'a Policy,
    checkout: &'a Checkout,
    call: &'a GuardedCall<'a>,
    id: &'a CheckoutId,
    spending: &'a Spending,
    started_ms: u64,
}

impl Approval<'_> {
    async fn approve(
        &self,
        origin: &dyn OriginClient,
        settlement: &Settlement,
    ) -> Result<Money, Refusal> {
        let (voice, ledger) = (self.call.voice, &settlement.ledger);
        let timeout_ms = self.policy.limits().origin_timeout_ms;
        let asked =
            read(origin, self.policy, self.checkout, (self.call, self.id), &settlement.attempt.id);
        let reply = match ledger.deadline.platform.within(timeout_ms, asked).await {
            Some(Ok(reply)) => reply,
            Some(Err(why)) => return Err(voice.say(total_unknown(&why.to_string()))),
            None => {
                return Err(voice.say(total_unknown("it did not answer within originTimeoutMs")));
            }
        };
        let result = reply.answer.as_deref().and_then(|answer| scan::member(answer, "result"));
        let order = self.order_in(&reply, result)?;
        let total = match &order.total {
            Ok(total) => *total,
            Err(NoTotal::UnknownCurrency) => {
                return Err(voice.hand_over(no_limit_in("an unknown currency"), &order, result));
            }
            Err(why) => return Err(voice.say(total_unknown(&why.to_string()))),
        };
        let handed_over =
            |refusal: Refusal| voice.hand_over(refusal.with_amount(total), &order, result);
        self.spending.check(total).map_err(handed_over)?;

        let (budgets, accounts): (Vec<_>, Vec<_>) = self.accounts(total).into_iter().unzip();
        if !accounts.is_empty() || settlement.attempt.key.is_some() {
            let deadline_ms = ledger.now_ms() + ledger.deadline.timeout_ms;
            let attempt = settlement.attempt.clone();
            let reserve = Reserve { attempt, deadline_ms, amount: total.minor, accounts };
            match ledger.ask(&Question::Reserve(reserve)).await.map_err(|it| failed(ledger, &it))? {
                Reserved::Done => {}
                Reserved::Over { account, spent } if let Some(budget) = budgets.get(account) => {
                    return Err(handed_over(budget.exceeded_by(total, Some(spent))));
                }
                _ => return Err(failed(ledger, &ledger.deadline.missed())),
            }
        }
        // The hold has to outlast the completion.
        if ledger.now_ms() + timeout_ms > self.started_ms + hold_ms(self.policy) {
            return Err(voice.say(total_unknown("it took too long to be relied on")));
        }
        Ok(total)
    }

    fn order_in<'r>(
        &self,
        reply: &'r ReadReply,
        result: Option<&'r str>,
    ) -> Result<Order<'r>, Refusal> {
        let (Response { status, body, .. }, format) = (&reply.response, &self.checkout.format);
        let order = match (result, reply.is_rpc) {
            _ if !(200..300).contains(status) => None,
            (Some(result), true) => Some(Order::in_result(result, format))
                .filter(|_| scan::member(result, "isError") != Some("true")),
            (None, true) => None,
            (_, false) => json_in(body).map(|json| Order::of(json, format)),
        };
        let Some(order) = order.filter(|order| !order.is_error()) else {
            return Err(self.refusal_of_read(reply));
        };
        // Changes to that other checkout were not held off.
        let shown = |json: Option<&str>| json.and_then(CheckoutId::of_json).map(|id| id.name);
        let own_place = self.checkout.id.only_value(&order.json).ok().flatten();
        let names = [shown(own_place), shown(scan::member(&order.json, "id"))];
        let mut names = names.iter().flatten();
        if !names.clone().any(|name| *name == self.id.name)
            && names.any(|it| self.id.aliases.contains(it))
        {
            return Err(Reason::RequestMalformed.because(
                "The origin writes this checkout's id differently. Send the id just as it does.",
            ));
        }
        Ok(order)
    }

    /// `total_unknown`, in the origin's own words where a client acts on them: to sign in again, to
    /// start a new session, or because a protocol says what they mean.
    fn refusal_of_read(&self, reply: &ReadReply) -> Refusal {
        let (voice, response) = (self.call.voice, &reply.response);
        let refusal = total_unknown(&match response.status {
            202 if reply.is_rpc => {
                "it answers on another stream, as the HTTP+SSE transport does. Use Streamable HTTP"
                    .into()
            }
            200..300 => "its answer is an error, or is not JSON".into(),
            status => format!("it answered with status {status}"),
        });
        let has_session = self.call.request.headers.has("mcp-session-id");
        let is_telling = match response.status {
            401 => true,
            404 if has_session => true,
            200 | 400..500 => voice.protocol.is_some() && reply.is_rpc == voice.rpc_id.is_some(),
            _ => false,
        };
        let member = |name| Some((name, scan::member(reply.answer.as_deref()?, name)?));
        let own_words = match (member("error").or(member("result")), json_in(&response.body)) {
            _ if !is_telling => return voice.say(refusal),
            (Some((name, json)), _) if reply.is_rpc => voice.rpc_reply(response.status, name, json),
            (_, Some(json)) if !reply.is_rpc => {
                Response::new(response.status, "application/json", json.into())
            }
            _ if response.status == 200 => return voice.say(refusal),
            _ => voice.say(refusal.clone()).to_response(self.call.request.body),
        };
        let challenge =
            response.header("www-authenticate").map(|it| ("WWW-Authenticate".into(), it.into()));
        let headers = own_words.headers.into_iter().take(1).chain(challenge).collect();
        refusal.answered_with(Response { status: response.status, headers, body: own_words.body })
    }

    /// A user's spending is booked to its agent too, so that an operator can see the sum.
    fn accounts(&self, total: Money) -> Vec<(&Budget, Account)> {
        let principal = self.call.principal;
        let agent = principal.account().unwrap_or(ANONYMOUS_OWNER);
        let user = principal.holder().unwrap_or_default();
        let account = |budget: &Budget, is_users: bool, limit| {
            let (currency, per) = (total.currency.code, budget.per_ms.to_string());
            let holder = if is_users { user } else { "" };
            Account {
                name: hash_of(&[agent, holder, currency, &per].map(str::as_bytes)),
                agent: (!is_users).then(|| agent.to_owned()),
                currency: currency.to_owned(),
                per_ms: budget.per_ms,
                limit,
            }
        };
        let budgets =
            || self.spending.budgets.iter().filter(|it| it.limit.currency == total.currency);
        let has_own = |per_ms| budgets().any(|other| !other.is_by_user && other.per_ms == per_ms);
        let limited = budgets().map(|it| (it, account(it, it.is_by_user, it.limit.minor)));
        let summed =
            budgets().filter(|it| !has_own(it.per_ms)).map(|it| (it, account(it, false, u64::MAX)));
        limited.chain(summed).collect()
    }
}

fn total_unknown(why: &str) -> Refusal {
    Reason::TotalUnknown.because(format!(
        "The gate asked the origin for this checkout's total, but {why}. The checkout was not completed."
    ))
}
