//! What the origin's answer about a session means.

use std::rc::Rc;

use crate::Refusal;
use crate::http::Response;
use crate::json::{json_in, scan};
use crate::policy::SiteSession;
use crate::text::{quote, sha256_base64url};

const MAX_USER_BYTES: usize = 256;

/// Someone who is signed in to the site.
pub(crate) struct Visitor {
    pub agent: String,
    pub user: String,
    /// Stands for the user in what is stored.
    pub holder: String,
}

/// Why a request is not a visitor's.
#[derive(Clone)]
pub(crate) enum NoSession {
    /// It has none that counts, for this reason, which fits in a sentence.
    Because(String),
    /// The origin could not be asked. This refuses whatever needs a user.
    NotKnown(Refusal),
}

pub(super) type Answer = Result<Rc<Visitor>, NoSession>;

/// Whether the origin has said neither yes nor no.
pub(super) fn is_failure(status: u16) -> bool {
    matches!(status, 408 | 429 | 500..)
}

pub(super) fn read(response: &Response, session: &SiteSession) -> Answer {
    let path = &session.path;
    let nobody = |why: String| Err(NoSession::Because(why));
    match response.status {
        200 => {}
        401 => return nobody("the site does not know this session".to_owned()),
        status => return nobody(format!("the site's {path} answered this session with {status}")),
    }
    let Some(json) = json_in(&response.body) else {
        return nobody(format!("the site's {path} did not answer with JSON"));
    };
    let Some(user) = session.user.only_value(json).ok().flatten().and_then(user_id) else {
        return nobody(format!(
            "the site's {path} names no user at {}",
            quote(&session.user.written)
        ));
    };
    // A token's holder starts with its issuer's URL, so the two never meet.
    let holder = sha256_base64url(&["session\n", &user].concat());
    Ok(Rc::new(Visitor { agent: session.agent.clone(), user, holder }))
}

/// A string, or a positive whole number: sites give a guest the id 0 or -1.
fn user_id(json: &str) -> Option<String> {
    let is_whole = json.bytes().all(|byte| byte.is_ascii_digit());
    let id = scan::string(json).or(is_whole.then_some(json.into()))?;
    let is_somebody = !matches!(id.trim(), "" | "0" | "-1") && id.len() <= MAX_USER_BYTES;
    is_somebody.then(|| id.into_owned())
}
