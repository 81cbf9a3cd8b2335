//! The `Gate-*` headers that say who is calling, for whom, and what it calls.

use std::borrow::Cow;

use crate::Policy;
use crate::identity::Principal;
use crate::signature::Coverage;
use crate::text::{distinct, header_text};

pub(crate) fn of(
    principal: &Principal,
    tools: &[&str],
    policy: &Policy,
) -> Vec<(Cow<'static, str>, String)> {
    let (token, signer) = (principal.token.as_deref(), principal.signer());
    // Two issuers can give one id to different users.
    let has_many_issuers = policy.oauth.as_ref().is_some_and(|oauth| oauth.issuers.len() > 1);
    let issuer = if has_many_issuers { token.map(|token| token.issuer.as_str()) } else { None };
    let is_body_signed = signer.is_some_and(|signer| signer.digest == Coverage::Covered);
    let texts = [
        ("Gate-Agent-Id", principal.agent_id()),
        ("Gate-Keyid", signer.map(|signer| signer.keyid())),
        ("Gate-Body-Verified", Some(if is_body_signed { "true" } else { "false" })),
        ("Gate-Auth", principal.auth().map(|auth| auth.name())),
        ("Gate-User", principal.user()),
        ("Gate-Client-Id", token.and_then(|token| token.client_id.as_deref())),
        ("Gate-Scope", token.map(|token| token.scopes.as_str()).filter(|it| !it.is_empty())),
        ("Gate-Issuer", issuer),
    ];
    let encoded = |(name, value): (&'static str, Option<&str>)| {
        Some((name.into(), header_text(value?).into_owned()))
    };
    let mut headers: Vec<_> = texts.into_iter().filter_map(encoded).collect();
    headers.extend(principal.is_in_page.then(page_mark));
    if let Some(url) = signer.and_then(|signer| signer.key_set_url()) {
        headers.push(("Gate-Signature-Agent".into(), url.to_owned()));
    }
    if !tools.is_empty() {
        let names: Vec<_> = distinct(tools).map(|tool| header_text(tool)).collect();
        headers.push(("Gate-Tool".into(), names.join(",")));
    }
    headers
}

pub(crate) fn page_mark() -> (Cow<'static, str>, String) {
    ("Gate-Page-Agent".into(), "1".to_owned())
}
