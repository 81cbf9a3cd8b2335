//! `verifyPath`: where an agent's developer tests a signature. It forwards nothing and spends no nonce.

use std::cell::RefCell;
use std::collections::HashMap;

use serde_json::json;

use super::diagnose::explain;
use super::identity::Caller;
use super::keys::Search;
use super::metering::{DEFAULT_LIMITER, client_address, over_rate_limit};
use super::{Audit, Authenticator};
use crate::http::Response;
use crate::{Reason, Refusal, Request};

const PER_ADDRESS_PER_MINUTE: u32 = 60;
const MAX_ADDRESSES: usize = 1024;

/// The endpoint fetches for strangers, so it is limited even where `MCP_RATE` is absent.
#[derive(Default)]
pub(super) struct Allowance(RefCell<(u64, HashMap<String, u32>)>);

impl Allowance {
    fn take(&self, address: &str, now: u64) -> bool {
        let (since, counts) = &mut *self.0.borrow_mut();
        if now >= *since + 60 {
            *since = now;
            counts.clear();
        }
        if counts.len() >= MAX_ADDRESSES && !counts.contains_key(address) {
            return false;
        }
        let count = counts.entry(address.to_owned()).or_default();
        *count = count.saturating_add(1);
        *count <= PER_ADDRESS_PER_MINUTE
    }
}

impl Authenticator {
    pub(super) async fn verify_endpoint(
        &self,
        request: &Request<'_>,
        audit: &mut Audit,
    ) -> Result<Response, Refusal> {
        self.check_size(request)?;
        let address = client_address(request);
        if !self.verify_allowance.take(&address, self.now()) {
            return Err(over_rate_limit());
        }
        self.count_calls(DEFAULT_LIMITER, &format!("verify,{address}"), 1).await?;

        let search = Search::diagnosing();
        let caller = self.identify(request, &search, audit).await.and_then(|caller| match caller {
            Caller::Anonymous => Err(crate::signature::unsigned()),
            Caller::Agent { .. } => self.rules_for(&caller).map(|_| ()).map(|()| caller),
        });
        let refusal = caller.as_ref().err();
        let status = match refusal.map(Refusal::reason) {
            None | Some(Reason::AgentNotInDirectory | Reason::AgentDenied) => "VALID",
            Some(Reason::MissingSignatureHeaders) => "MISSING_HEADERS",
            Some(Reason::SignatureExpired) => "EXPIRED",
            Some(Reason::UnknownKeyid) => "KEY_NOT_FOUND",
            Some(Reason::DirectoryFetchFailed) => "DIRECTORY_FETCH_FAILED",
            Some(Reason::Misconfigured | Reason::StoreUnavailable | Reason::RequestTooLarge) => {
                "ERROR"
            }
            Some(_) => "INVALID",
        };
        let label = caller.as_ref().ok().and_then(Caller::signer).map(|signer| signer.label());
        let explanation = explain(request, label, refusal, &search);
        let detail = refusal
            .map_or("The signature is valid, and this gate admits the signer.", Refusal::detail);
        audit.reason = refusal.map(Refusal::reason);
        let report = json!({
            "signature": {
                "status": status,
                "keyid": explanation.keyid,
                "detail": explanation.mistake.as_ref().map_or_else(|| detail.to_owned(), |mistake| format!("{mistake} {detail}")),
                "reason": audit.reason.map(Reason::code),
                "mistake": explanation.mistake,
                "base": explanation.base,
            },
            "whitelist": { "domain": explanation.domain, "trusted": refusal.is_none() },
        });
        Ok(Response::new(200, "application/json", report.to_string())
            .with("Cache-Control", "no-store")
            .with("X-Content-Type-Options", "nosniff"))
    }
}
