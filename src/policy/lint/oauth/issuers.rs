//! Settings that no real token can meet, by what each vendor documents of its tokens.

use crate::http::Target;
use crate::policy::{Issuer, OAuthSettings};
use crate::text::quote;

const ENTRA_HOSTS: [&str; 4] =
    ["login.microsoftonline.com", "login.microsoftonline.us", "login.windows.net", "ciamlogin.com"];

pub(super) fn warnings(oauth: &OAuthSettings) -> Vec<String> {
    let (mut warnings, scopes) = (Vec::new(), oauth.scopes.all());
    for issuer in &oauth.issuers {
        let about = |fault| format!("The issuer {} {fault}.", quote(&issuer.id));
        warnings.extend(faults(issuer, &scopes).into_iter().map(about));
    }
    if !oauth.issuers.iter().any(Issuer::is_url) {
        warnings.push("No issuer is a URL, so a client cannot find where to sign in. List the authorization server's URL as an issuer too.".into());
    }
    for scope in scopes {
        let fault = if scope.ends_with("/.default") {
            "is never in a token, which lists the scopes that it stands for; name those"
        } else if scope.contains(',') {
            "has a comma, and so is in no token; give each scope a string of its own"
        } else if scope == "*" {
            "is no pattern, and only a token with that very scope has it"
        } else {
            continue;
        };
        warnings.push(format!("In oauth.scopes, {} {fault}.", quote(scope)));
    }
    warnings
}

/// Each completes a sentence that starts with the issuer.
fn faults(issuer: &Issuer, scopes: &[&str]) -> Vec<&'static str> {
    let Ok(url) = Target::split(&issuer.id) else { return Vec::new() };
    let is_at = |domain: &str| {
        url.host().strip_suffix(domain).is_some_and(|rest| rest.is_empty() || rest.ends_with('.'))
    };
    let is_entra = ENTRA_HOSTS.into_iter().any(is_at);
    let is_access = is_at("cloudflareaccess.com") && url.path == "/";
    let is_supabase = issuer.audiences.iter().any(|audience| audience == "authenticated");
    let tenant = url.path.split('/').nth(1).unwrap_or_default().to_ascii_lowercase();
    let is_tenant_id =
        tenant.len() == 36 && tenant.bytes().all(|it| it.is_ascii_hexdigit() || it == b'-');
    let is_shared = ["common", "organizations", "consumers"].contains(&tenant.as_str());
    let demands = |names: &[&str]| scopes.iter().any(|scope| names.contains(scope));
    let demands_any = scopes.iter().any(|scope| *scope != "offline_access");
    let checks = [
        (
            (is_entra && !is_tenant_id) || (is_shared && url.path.contains("/v2.0")),
            "is in no token: Entra writes the tenant's id there. List each tenant as https://login.microsoftonline.com/TENANT_ID/v2.0",
        ),
        (
            is_entra && is_tenant_id && url.path.get(37..) != Some("/v2.0"),
            "is in no token: Entra's ends in /v2.0, or for version 1 tokens is https://sts.windows.net/TENANT_ID/",
        ),
        (
            is_entra && !issuer.has_own_audience,
            "writes the API's application id in aud, and never the resource. Set audience to that id",
        ),
        (
            (is_entra || is_at("sts.windows.net")) && demands(&["openid", "profile", "email"]),
            "leaves openid, profile and email out of the tokens for your own API. Take them out of oauth.scopes",
        ),
        (
            is_at("auth0.com") && !issuer.id.ends_with('/'),
            "is in no token: Auth0's ends in a slash",
        ),
        (
            is_access && (issuer.token_header.is_none() || !issuer.has_own_audience),
            "needs \"tokenHeader\": \"Cf-Access-Jwt-Assertion\", and the application's AUD tag as its audience",
        ),
        (
            is_access && demands_any && issuer.scope_claims.is_none(),
            "writes no scopes in its tokens, so none can meet oauth.scopes",
        ),
        (
            is_at("supabase.co") && !issuer.has_own_audience,
            "writes \"authenticated\" in aud, unless a hook changes it. Set audience, and requireClient",
        ),
        (
            is_supabase && !issuer.requires_client,
            "gives the audience \"authenticated\" to every web session's token too. Set requireClient",
        ),
    ];
    checks.into_iter().filter_map(|(applies, fault)| applies.then_some(fault)).collect()
}
