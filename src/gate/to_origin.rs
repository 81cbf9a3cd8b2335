//! The last step of a request's path: the request that the origin gets.

use super::authenticator::Authenticator;
use crate::Request;
use crate::answer::tool_challenge;
use crate::forward::countersign::{SignerError, countersign, move_foreign_signature};
use crate::forward::{Admission, Vouched, identity_headers};
use crate::http::Response;
use crate::identity::{Principal, SessionOrigin, has_unchecked_bearer};
use crate::platform::{BoxFuture, FetchError, Outbound};
use crate::purchase::OriginClient;
use crate::routing::{Destination, McpChance, Routed};

const MAX_SESSION_ANSWER_BYTES: usize = 256 * 1024;

impl Authenticator {
    /// Also returns why the gate could not sign the request, if it should have.
    pub(super) async fn admission(
        &self,
        request: &Request<'_>,
        routed: &Routed<'_>,
        mut vouched: Vouched,
    ) -> (Admission, Option<SignerError>) {
        if let Some(keys) = self.identifier().api_keys() {
            vouched.key_headers = keys.headers_with_keys(request).await;
        }
        let Vouched { digest_is_right, signature_is_foreign, .. } = vouched;
        let (platform, body) = (self.memory.platform(), vouched.body.take());
        let mut admission = self.upstream.admission(request, routed, vouched, platform);
        if let Some(oauth) = &self.policy().oauth
            && admission.reply.is_gated()
            && has_unchecked_bearer(oauth, request)
        {
            admission.remove.push("authorization".to_owned());
        }
        if let Some(filter) = &mut admission.filter {
            tool_challenge::describe_tools(filter, &self.memory.policy, request);
        }
        if let Some(body) = body {
            admission.replace_body(request, body);
        }
        // Any stranger can send a preflight to any path, so the gate does not vouch for one.
        let signer = match &self.signer {
            Some(_) if matches!(routed.destination, Destination::Preflight) => {
                return (admission, None);
            }
            Some(Ok(signer)) => signer,
            none => return (admission, none.as_ref().and_then(|it| it.as_ref().err().cloned())),
        };
        if signature_is_foreign {
            move_foreign_signature(request, &mut admission);
        }
        let signed = countersign(signer, request, &admission, digest_is_right, platform.now());
        let added = signed.iter().flatten().cloned();
        admission.set.extend(added.map(|(name, value)| (name.into(), value)));
        (admission, signed.err())
    }
}

/// Sends the read of a checkout as it would be forwarded if the caller had sent it.
pub(super) struct AsCaller<'a> {
    pub gate: &'a Authenticator,
    pub principal: &'a Principal,
    pub origin: &'a dyn OriginClient,
}

impl OriginClient for AsCaller<'_> {
    fn ask<'a>(
        &'a self,
        request: &'a Request<'a>,
        is_enough: &'a mut dyn FnMut(&Response) -> bool,
    ) -> BoxFuture<'a, Result<Response, FetchError>> {
        Box::pin(async move {
            let (Self { gate, principal, origin }, policy) = (self, self.gate.policy());
            let tool = Vec::from_iter(policy.checkout.as_ref().map(|it| it.read.as_str()));
            let mut headers = identity_headers::of(principal, &tool, policy);
            for (_, value) in headers.iter_mut().filter(|(name, _)| name == "Gate-Body-Verified") {
                *value = "false".to_owned();
            }
            let mut vouched = Vouched::default();
            vouched.vouch_for(principal, headers);
            let routed = policy.routing.read(request, gate.deployment());
            let (admission, _) = gate.admission(request, &routed, vouched).await;
            let headers = admission.forward_headers(request);
            let sent = Request::new(request.method, &admission.url, headers, request.body);
            origin.ask(&sent.map_err(|_| FetchError::Unreachable)?, is_enough).await
        })
    }
}

/// Sends the question about a session as a public request would be forwarded.
pub(super) struct AsGate<'a> {
    pub gate: &'a Authenticator,
    /// A host that has none may still have an https `origin_url`.
    pub origin: Option<&'a dyn OriginClient>,
}

impl SessionOrigin for AsGate<'_> {
    fn get<'a>(&'a self, request: &'a Request<'a>) -> BoxFuture<'a, Result<Response, FetchError>> {
        Box::pin(async move {
            let (gate, max_bytes) = (self.gate, MAX_SESSION_ANSWER_BYTES);
            let (destination, mcp) = (Destination::Public, McpChance::None);
            let routed = Routed { destination, mcp, endpoints_are_listed: true };
            let (admission, _) = gate.admission(request, &routed, Vouched::default()).await;
            let (url, headers) = (admission.url.as_str(), admission.forward_headers(request));
            match self.origin {
                Some(origin) => {
                    let sent = Request::new("GET", url, headers, &[]);
                    let sent = sent.map_err(|_| FetchError::Unreachable)?;
                    origin.ask(&sent, &mut |answer| answer.body.len() > max_bytes).await
                }
                None if gate.upstream.origin.is_some() && url.starts_with("https://") => {
                    let sent = Outbound { url, headers, body: None, max_bytes };
                    gate.memory.platform().http.send(sent).await
                }
                None => Err(FetchError::Other("this host has no way to its origin".to_owned())),
            }
        })
    }
}
