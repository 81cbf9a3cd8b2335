//! The `Gate-*` headers that say who is calling, for whom, and what it calls.

use std::borrow::Cow;

use crate::Policy;
use crate::identity::Principal;
use crate::signature::Coverage;
use crate::text::{distinct, header_text, with_commas};

/// With those that are added later, such as the request's id.
const USUAL_HEADERS: usize = 12;

pub(crate) fn of(
    principal: &Principal,
    tools: &[&str],
    policy: &Policy,
) -> Vec<(Cow<'static, str>, String)> {
    let (token, signer) = (principal.token.as_deref(), principal.signer());
    // Two issuers can give one id to different users.
    let has_many_issuers = policy.oauth.as_ref().is_some_and(|oauth| oauth.issuers.len() > 1);
    let is_body_signed = signer.is_some_and(|signer| signer.digest == Coverage::Covered);
    let mut headers = Vec::with_capacity(USUAL_HEADERS);
    let mut put = |name: &'static str, value: Option<&str>| {
        if let Some(value) = value {
            headers.push((name.into(), header_text(value).into_owned()));
        }
    };
    put("Gate-Agent-Id", principal.agent_id());
    put("Gate-Keyid", signer.map(|signer| signer.keyid()));
    put("Gate-Body-Verified", Some(if is_body_signed { "true" } else { "false" }));
    put("Gate-Auth", principal.auth().map(|auth| auth.name()));
    put("Gate-User", principal.user());
    if let Some(token) = token {
        put("Gate-Client-Id", token.client_id.as_deref());
        put("Gate-Scope", Some(token.scopes.as_str()).filter(|it| !it.is_empty()));
        put("Gate-Issuer", has_many_issuers.then_some(&token.issuer));
    }
    headers.extend(principal.is_in_page.then(page_mark));
    if let Some(url) = signer.and_then(|signer| signer.key_set_url()) {
        headers.push(("Gate-Signature-Agent".into(), url.to_owned()));
    }
    if let Some(names) = with_commas(distinct(tools).map(|tool| header_text(tool))) {
        headers.push(("Gate-Tool".into(), names.into_owned()));
    }
    headers
}

pub(crate) fn page_mark() -> (Cow<'static, str>, String) {
    ("Gate-Page-Agent".into(), "1".to_owned())
}
