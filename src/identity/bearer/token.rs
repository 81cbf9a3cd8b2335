//! What a valid access token says, from a JWT's claims or from introspection.

use serde_json::Value;

use crate::jose::Claims;
use crate::policy::Issuer;
use crate::text::{quote, sha256_base64url};
use crate::{Reason, Refusal};

/// Where issuers put the client's id, in the order to look.
const CLIENT_CLAIMS: [&str; 4] = ["client_id", "azp", "cid", "appid"];
/// Keeps the `Gate-*` headers within what origins accept.
const MAX_ID_BYTES: usize = 1024;

/// It has no `Debug`, since it names a user.
pub(crate) struct Token {
    pub issuer: String,
    pub client_id: Option<String>,
    /// The `sub` claim.
    pub user: Option<String>,
    /// Separated by single blanks.
    pub scopes: String,
    /// Stands for the user, or for the client if there is none, in stores and session ids.
    pub holder: String,
    pub expires: Option<u64>,
    /// Those of its issuer's audiences that it names.
    pub(super) audiences: Vec<String>,
}

/// `why` must not quote the token or its claims.
pub(super) fn invalid(why: &str) -> Refusal {
    Reason::TokenInvalid.because(format!("The access token is refused: {why}."))
}

impl Token {
    /// Reads claims that `issuer` has vouched for.
    pub(super) fn read(
        claims: &Claims,
        issuer: &Issuer,
        now: u64,
        skew: u64,
    ) -> Result<Self, Refusal> {
        let expires = claims.check_times(now, skew).map_err(|why| invalid(&why.to_string()))?;
        check_kind(claims).map_err(invalid)?;
        let audiences = audiences(claims, issuer)?;
        let client_id = match &issuer.client_claim {
            Some(name) => identifier(claims, name)?,
            None => match CLIENT_CLAIMS.iter().find(|name| is_present(claims.get(name))) {
                Some(name) => identifier(claims, name)?,
                None => None,
            },
        };
        let scopes = scopes(claims, issuer);
        // An ID token repeats the nonce of its sign-in, and at most has `azp` for its client.
        let is_set = |name: &&str| claims.get(name).is_some_and(|it| !it.is_null() && *it != "");
        let names_client = ["client_id", "cid", "appid"].iter().any(is_set);
        let is_for_access = names_client || (client_id.is_some() && !scopes.is_empty());
        if is_present(claims.get("nonce")) && !is_for_access {
            return Err(invalid("it is an ID token, by its nonce; send the access token"));
        }
        if issuer.requires_client && client_id.is_none() {
            return Err(invalid(
                "it names no client, and its issuer has requireClient; send a token from an OAuth sign-in, and not a web session's",
            ));
        }
        let user = identifier(claims, "sub")?;
        let holder = match (&user, &client_id) {
            (Some(user), _) => ["user ", &issuer.id, " ", user].concat(),
            (None, id) => ["client ", &issuer.id, " ", id.as_deref().unwrap_or_default()].concat(),
        };
        let holder = sha256_base64url(&holder);
        Ok(Self { issuer: issuer.id.clone(), client_id, user, scopes, holder, expires, audiences })
    }

    /// The client's id for a log or a refusal, unless it is also the user's.
    pub fn shown_client_id(&self) -> Option<&str> {
        if self.client_id == self.user { None } else { self.client_id.as_deref() }
    }

    /// Roughly the memory that it takes.
    pub(super) fn size(&self) -> usize {
        let ids = [&self.client_id, &self.user].into_iter().flatten();
        ids.chain([&self.issuer, &self.scopes]).chain(&self.audiences).map(String::len).sum()
    }
}

fn is_present(claim: Option<&Value>) -> bool {
    claim.is_some_and(|value| !value.is_null())
}

fn audiences(claims: &Claims, issuer: &Issuer) -> Result<Vec<String>, Refusal> {
    let is_named = |audience: &&String| claims.is_for(std::slice::from_ref(*audience));
    let named: Vec<_> = issuer.audiences.iter().filter(is_named).cloned().collect();
    if !named.is_empty() {
        return Ok(named);
    }
    let ours = quote(issuer.audiences.first().map_or("", String::as_str));
    let is_empty =
        |aud: &Value| aud.is_null() || *aud == "" || aud.as_array().is_some_and(Vec::is_empty);
    Err(invalid(&if claims.get("aud").is_none_or(is_empty) {
        format!(
            "it has no aud claim, so it could be meant for any server. The operator must register {ours} as a resource at the issuer, and the client must ask for it with the resource parameter"
        )
    } else {
        format!(
            "its audience is not {ours}. Ask for it with the resource parameter; if the issuer writes another name, the operator can set that issuer's audience"
        )
    }))
}

/// Some issuers number their users and clients.
fn identifier(claims: &Claims, name: &str) -> Result<Option<String>, Refusal> {
    match claims.get(name) {
        None | Some(Value::Null) => Ok(None),
        Some(Value::String(id)) if id.is_empty() => Ok(None),
        Some(Value::String(id)) if id.len() <= MAX_ID_BYTES => Ok(Some(id.clone())),
        Some(Value::Number(id)) if !id.is_f64() => Ok(Some(id.to_string())),
        Some(_) => Err(invalid(&format!(
            "its {} claim is not a string of at most {MAX_ID_BYTES} bytes",
            quote(name)
        ))),
    }
}

/// An issuer signs ID tokens with the same keys, and calls refresh tokens active too.
fn check_kind(claims: &Claims) -> Result<(), &'static str> {
    let is_other_kind = |kind: &str| {
        let kind = kind.to_ascii_lowercase();
        ["id", "refresh", "offline", "logout", "dpop"].iter().any(|other| kind.starts_with(other))
    };
    let mut kinds = ["typ", "token_use", "token_type"].into_iter().filter_map(|it| claims.text(it));
    if is_present(claims.get("cnf")) {
        return Err("it is bound to a key (cnf), and this gate takes only bearer tokens");
    }
    if kinds.any(is_other_kind) || ["c_hash", "s_hash"].iter().any(|it| claims.get(it).is_some()) {
        return Err("it is an ID token or a refresh token; send the access token");
    }
    if claims.get("at_hash").is_some() {
        return Err(
            "it is an ID token, by its at_hash; send the access token. An issuer whose access tokens have at_hash too, such as Dex, cannot be used",
        );
    }
    // Supabase and Firebase give any visitor such a token, with a `sub` of its own.
    if claims.get("is_anonymous").is_some_and(|it| *it == true || *it == "true")
        || claims.at_path("firebase.sign_in_provider").is_some_and(|it| *it == "anonymous")
    {
        return Err("it is an anonymous session's; sign in as a user");
    }
    Ok(())
}

/// A scope in a list that has a blank in it is no scope, and must not become two.
fn scopes(claims: &Claims, issuer: &Issuer) -> String {
    let holders: Vec<_> = match &issuer.scope_claims {
        // A claim's name may be a URL, with dots of its own.
        Some(names) => {
            names.iter().map(|it| claims.get(it).or_else(|| claims.at_path(it))).collect()
        }
        None => vec![claims.get("scope").filter(|it| !it.is_null()).or(claims.get("scp"))],
    };
    let mut scopes = Vec::new();
    for claim in holders {
        match claim {
            Some(Value::String(text)) => scopes.extend(text.split(' ')),
            Some(Value::Array(list)) => scopes.extend(list.iter().filter_map(Value::as_str)),
            _ => {}
        }
    }
    scopes.retain(|scope| !scope.is_empty() && !scope.contains(char::is_whitespace));
    scopes.join(" ")
}
