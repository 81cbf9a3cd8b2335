//! What an OAuth client is told: the resource's metadata (RFC 9728), and `WWW-Authenticate`.

use serde_json::json;

use crate::http::Response;
use crate::mcp::session::is_session_parameter;
use crate::policy::{OAuthSettings, Resource};
use crate::routing::query;
use crate::{Reason, Refusal, Request};

/// The answer at a metadata path. Any web page may read it.
pub(crate) fn metadata(oauth: &OAuthSettings, request: &Request<'_>) -> Response {
    if request.method == "OPTIONS" {
        return Response { status: 204, ..Response::default() }
            .with("Access-Control-Allow-Origin", "*")
            .with("Access-Control-Allow-Methods", "GET, HEAD")
            .with("Access-Control-Allow-Headers", "*, Authorization")
            .with("Access-Control-Max-Age", "86400");
    }
    let path = request.target.path.trim_end_matches('/');
    let resource = choose(oauth, request, &|resource| resource.metadata_path() == path);
    let mut document = json!({
        "resource": resource.map(|resource| resource.url.as_str()),
        "authorization_servers": oauth.issuers.iter().filter(|it| it.is_url()).map(|it| it.id.as_str()).collect::<Vec<_>>(),
        "bearer_methods_supported": ["header"],
    });
    let scopes = oauth.scopes.all();
    if let (Some(members), false) = (document.as_object_mut(), scopes.is_empty()) {
        members.insert("scopes_supported".into(), scopes.into());
    }
    Response::new(200, "application/json", document.to_string())
        .with("Access-Control-Allow-Origin", "*")
        .with("Cache-Control", "max-age=300")
        .with("X-Content-Type-Options", "nosniff")
}

/// `WWW-Authenticate`, if signing in could lift the refusal (RFC 6750 section 3).
pub(crate) fn challenge(
    oauth: &OAuthSettings,
    refusal: &Refusal,
    request: &Request<'_>,
) -> Option<String> {
    let mut value = String::from(match refusal.reason() {
        Reason::TokenRequired | Reason::MissingSignatureHeaders | Reason::WrongTag => "Bearer ",
        Reason::TokenInvalid | Reason::ApiKeyInvalid => r#"Bearer error="invalid_token", "#,
        Reason::InsufficientScope => r#"Bearer error="insufficient_scope", "#,
        _ => return None,
    });
    let scopes =
        refusal.scopes().map_or_else(|| oauth.scopes.needed_for(&[]).join(" "), Into::into);
    if !scopes.is_empty() {
        value.extend(["scope=\"", &scopes, "\", "]);
    }
    let path = request.target.path.trim_end_matches('/');
    // HTTP+SSE posts to another path than the one that the client was given.
    let is_sse_post = query::parameters(request.target.query).any(|it| is_session_parameter(it.0));
    let fits = |it: &Resource| it.path == path || (is_sse_post && it.path.ends_with("/sse"));
    let listed = Resource::of_request(&oauth.resources, request);
    let resource = listed.or_else(|| choose(oauth, request, &fits))?;
    value.extend(["resource_metadata=\"", &resource.origin, &resource.metadata_path(), "\""]);
    Some(value)
}

/// The first resource that fits best: by its host, and then by its path.
fn choose<'a>(
    oauth: &'a OAuthSettings,
    request: &Request<'_>,
    fits_path: &dyn Fn(&Resource) -> bool,
) -> Option<&'a Resource> {
    let fits_host = |it: &Resource| it.origin.rsplit('/').next() == Some(&request.target.authority);
    oauth.resources.iter().min_by_key(|it| (!fits_host(it), !fits_path(it)))
}
