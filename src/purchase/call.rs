//! Finds whether a request is one that the ledger must know of. This is part of the judgement.

use super::checkout_id::CheckoutId;
use super::fingerprint::{hash_of, hash_of_json};
use super::wording::Voice;
use crate::decoding::{charsets, content_type};
use crate::identity::Principal;
use crate::json::scan;
use crate::mcp::{Call, Intent, reply_ids};
use crate::policy::{Checkout, Protocol, Rules, Spending};
use crate::routing::{Destination, Routed, query};
use crate::text::{fold, quote, without_alias};
use crate::{Policy, Reason, Refusal, Request};

/// From this revision on, a tool can answer that it needs the user's input.
const FIRST_ASKING_REVISION: &str = "2026-07-28";
/// One in the body and one in the query, beside the path's.
const MAX_OTHER_IDS: usize = 2;

/// An idempotency key, and the call that it is sent with. Both are hashes.
pub(super) struct SentKey {
    pub name: String,
    pub fingerprint: String,
}

/// One call that changes or completes a checkout, must run once, or may go on to ask its user.
pub(crate) struct GuardedCall<'f> {
    pub(super) request: &'f Request<'f>,
    pub(super) principal: &'f Principal,
    /// The JSON-RPC message's `params`. `None` for a route.
    pub(super) params: Option<&'f str>,
    pub(super) voice: Voice<'f>,
    pub(super) is_completion: bool,
    /// Set if a completion of this checkout must not overlap with the call.
    pub(super) checkout: Option<CheckoutId>,
    /// Set for a completion whose total is limited.
    pub(super) spending: Option<Spending>,
    pub(super) key: Option<SentKey>,
    /// Stands for the caller, the tool and the arguments, if a quota counts the call.
    pub(super) counted_as: Option<String>,
}

impl<'f> GuardedCall<'f> {
    pub fn of(
        policy: &Policy,
        request: &'f Request<'f>,
        routed: &Routed<'_>,
        (principal, rules): (&'f Principal, &Rules),
        intent: &Intent<'f>,
    ) -> Result<Option<Box<Self>>, Refusal> {
        if !rules.guards_purchases() && rules.quotas.is_empty() {
            return Ok(None);
        }
        let checkout = policy.checkout.as_ref();
        let completes = |tool: &str| checkout.is_some_and(|it| it.complete.matches_loosely(tool));
        let is_locked = |tool: &str| {
            let changes = |it: &Checkout| it.changes.matches_loosely(tool) && it.read != tool;
            rules.locks_checkouts && (completes(tool) || checkout.is_some_and(changes))
        };
        let guarded = intent
            .tools()
            .map(without_alias)
            .find(|it| is_locked(it) || rules.idempotent.matches_loosely(it));
        let is_batch = intent.body.trim_ascii_start().starts_with(b"[");
        let (tool, is_rpc) = match (intent.calls.as_slice(), guarded) {
            ([Call::Tool { name, message: None }], _) if !intent.may_be_rpc => {
                (without_alias(name), false)
            }
            ([Call::Tool { name, message: Some(_) }], _) if !is_batch => {
                (without_alias(name), true)
            }
            (_, None) => return Ok(None),
            (_, Some(tool)) => {
                return Err(Reason::RequestMalformed.because(format!(
                    "A call to {} must be a request of its own: not in a batch, and not both a route and JSON-RPC.",
                    quote(tool)
                )));
            }
        };
        let revision = || request.headers.get("mcp-protocol-version");
        let may_ask_user = is_rpc
            && rules.quotas.iter().any(|quota| quota.cost(intent) > 0)
            && revision().is_some_and(|revision| *revision >= *FIRST_ASKING_REVISION);
        if guarded.is_none() && !may_ask_user {
            return Ok(None);
        }

        let mut params = None;
        if is_rpc {
            intent.visit_params(|json| {
                let rest = scan::skip(json);
                params = Some(scan::before(json, rest));
                rest
            });
        }
        let protocol = checkout.and_then(Checkout::protocol);
        let rpc_id = || reply_ids(intent.body)?.0.first().copied();
        let voice = Voice { protocol, rpc_id: is_rpc.then(|| rpc_id().unwrap_or("null")) };
        let arguments = match params {
            Some(params) => Some(scan::member(params, "arguments").unwrap_or("{}")),
            None => intent.route_json().ok(),
        };
        let sent =
            Sent { request, routed, tool, arguments, is_rpc, is_completion: completes(tool) };
        let id = || checkout.map(|checkout| sent.checkout_id(checkout)).transpose();
        let fingerprint = std::cell::LazyCell::new(|| sent.fingerprint(principal, protocol));
        let owner = principal.session_owner();
        let key = rules.idempotent.matches_loosely(tool).then(|| {
            let key = match sent.key(protocol) {
                Some(key) => ["key ", &sent.key_scope(protocol), "\n", &key].concat(),
                None if sent.is_completion
                    && let Some(id) = id()? =>
                {
                    ["checkout ", &id.name].concat()
                }
                None => {
                    return Err(
                        voice.say(key_required(tool).by_rule(rules.pointer_to("idempotentTools")))
                    );
                }
            };
            let name = hash_of(&[owner.as_bytes(), key.as_bytes()]);
            Ok(SentKey { name, fingerprint: fingerprint.clone() })
        });
        let is_counted = is_rpc && rules.quotas.iter().any(|quota| quota.cost(intent) > 0);
        Ok(Some(Box::new(Self {
            request,
            principal,
            params,
            voice,
            is_completion: sent.is_completion,
            checkout: if is_locked(tool) { id()? } else { None },
            spending: (sent.is_completion && !rules.spending().is_unlimited())
                .then(|| rules.spending().clone()),
            key: key.transpose()?,
            counted_as: is_counted.then(|| hash_of(&[owner.as_bytes(), fingerprint.as_bytes()])),
        })))
    }

    /// Whether the call may run without the ledger, and then only counts twice towards a quota.
    pub(super) fn is_only_counted(&self) -> bool {
        self.checkout.is_none() && self.key.is_none()
    }

    /// The ticket that the origin must have earned this call, if it says that it goes on from another.
    pub(super) fn ticket(&self) -> Option<String> {
        let state = scan::member(self.params?, "requestState");
        state.or(scan::member(self.params?, "inputResponses"))?;
        Some(ticket(self.counted_as.as_ref()?, state))
    }
}

/// Lets one call go on for nothing. `state` is the JSON of its `requestState`.
pub(super) fn ticket(counted_as: &str, state: Option<&str>) -> String {
    let state = state.and_then(scan::string).unwrap_or_default();
    hash_of(&[counted_as.as_bytes(), state.as_bytes()])
}

fn key_required(tool: &str) -> Refusal {
    Reason::IdempotencyKeyRequired.because(format!(
        "The tool {} runs once for each key. Send an Idempotency-Key header, and the same one when you retry.",
        quote(tool)
    ))
}

/// One call as it arrived.
struct Sent<'s> {
    request: &'s Request<'s>,
    routed: &'s Routed<'s>,
    tool: &'s str,
    /// `None` for a route whose body is not plain JSON.
    arguments: Option<&'s str>,
    is_rpc: bool,
    is_completion: bool,
}

impl Sent<'_> {
    /// The protocol's key comes first, since an MCP client's headers may be the same for every call.
    fn key(&self, protocol: Option<Protocol>) -> Option<String> {
        let in_meta = || {
            let name =
                if protocol? == Protocol::Ucp { "idempotency-key" } else { "idempotency_key" };
            let meta = scan::member(self.arguments.filter(|_| self.is_rpc)?, "meta")?;
            scan::string(scan::member(meta, name)?)
        };
        let keys = [in_meta(), self.request.headers.get("idempotency-key")].into_iter().flatten();
        keys.map(|key| key.trim().trim_matches('"').to_owned()).find(|key| !key.is_empty())
    }

    /// What besides its owner a key belongs to.
    fn key_scope(&self, protocol: Option<Protocol>) -> String {
        match protocol {
            Some(Protocol::Acp) => fold(self.tool).to_string(),
            // The origin must get to turn down a version that it does not speak. For a completion,
            // not charging twice counts for more.
            Some(Protocol::Ucp) if !self.is_completion => {
                self.request.headers.get("ucp-agent").unwrap_or_default().into_owned()
            }
            _ => String::new(),
        }
    }

    /// The body, if it is a form that no origin could read as anything else.
    fn form(&self) -> Option<&str> {
        let kind = content_type(self.request);
        let is_form = kind.split(';').next()?.trim() == "application/x-www-form-urlencoded"
            && charsets(&kind).all(|charset| charset == "utf-8")
            && !self.request.headers.has("content-encoding");
        std::str::from_utf8(self.request.body).ok().filter(|text| is_form && !text.contains('"'))
    }

    fn fingerprint(&self, principal: &Principal, protocol: Option<Protocol>) -> String {
        let Request { target, headers, body, method, .. } = self.request;
        // A protocol's `meta` has a new request id and signature at each try.
        let except = (self.is_rpc && protocol.is_some()).then_some("meta");
        let arguments = self.arguments.map(|json| hash_of_json(json.trim_ascii_start(), except));
        let place =
            if self.is_rpc { String::new() } else { [*method, target.path, target.query].concat() };
        // Callers with no credential share their keys, and must not get each other's replies.
        let own_login = |name| headers.get(name).filter(|_| principal.agent_id().is_none());
        let [cookie, authorization] =
            ["cookie", "authorization"].map(|it| own_login(it).unwrap_or_default());
        hash_of(&[
            self.tool.as_bytes(),
            place.as_bytes(),
            arguments.as_ref().map_or(body, |hash| hash),
            cookie.as_bytes(),
            authorization.as_bytes(),
        ])
    }

    /// The id in the route's path, or else in the arguments. Where else the origin could look for
    /// it, a change holds that checkout too, and a completion must agree.
    fn checkout_id(&self, checkout: &Checkout) -> Result<CheckoutId, Refusal> {
        let unclear = |why: &str| {
            let (tool, pointer) = (quote(self.tool), quote(&checkout.id.written));
            Reason::RequestMalformed.because(format!(
                "The gate cannot tell which checkout {tool} is for, as {why}. Send its id once, as a string or a number, in {pointer} or the route's path."
            ))
        };
        let in_path = match self.routed.destination {
            Destination::Route(route) if !self.is_rpc => route.id_in(self.request.target.path),
            _ => None,
        };
        let form = match self.arguments {
            None if !self.request.body.is_empty() => {
                self.form().ok_or_else(|| unclear("its body is neither plain JSON nor a form"))?
            }
            _ => "",
        };
        let in_arguments = match self.arguments.map(|json| checkout.id.only_value(json)) {
            Some(Err(_)) => return Err(unclear("its arguments could be read in two ways")),
            found => {
                found.and_then(Result::ok).flatten().filter(|it| !["null", "\"\""].contains(it))
            }
        };
        let name = checkout.id.segments.first().filter(|_| !self.is_rpc);
        let in_fields = (query::parameters(self.request.target.query)
            .chain(query::parameters(form)))
        .filter(|(sent, _)| name.is_some_and(|name| query::names(sent, name)))
        .map(|(_, id)| CheckoutId::of_encoded(&id.replace('+', " ")));
        let mut ids = (in_path.map(CheckoutId::of_encoded).into_iter())
            .chain(in_arguments.map(CheckoutId::of_json))
            .chain(in_fields);
        let mut id =
            ids.next().flatten().ok_or_else(|| unclear("it has no id that can be read"))?;
        for (count, other) in ids.enumerate() {
            match other {
                Some(other) if other.text() == id.text() => {}
                Some(other) if !self.is_completion && count < MAX_OTHER_IDS => {
                    id.aliases.extend(other.aliases.into_iter().chain([other.name]));
                }
                _ => return Err(unclear("it names several")),
            }
        }
        Ok(id)
    }
}
