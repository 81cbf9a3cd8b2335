//! What is known of a request's senders, even if one of its credentials is bad.

use crate::{Refusal, VerifiedSigner};

/// Why a credential is refused, and what is known of its sender all the same. A bad one never
/// counts as absent, since the caller could then be taken for someone else.
pub(crate) struct Rejection {
    pub refusal: Refusal,
    /// The agent that each valid credential names, in the order of their precedence.
    pub agents: Vec<String>,
    /// A signature that verified, but does not admit the request.
    pub signer: Option<VerifiedSigner>,
    /// The `keyid` that was sent, when no signature verified.
    pub claimed_keyid: Option<String>,
    /// The client of a valid token, when the directory does not list it.
    pub client_id: Option<String>,
}

/// Whose one valid credential is, as far as an operator can name it.
#[derive(Clone, Copy, Default)]
pub(crate) struct Sender<'a> {
    pub agent: Option<&'a str>,
    pub keyid: Option<&'a str>,
}

impl Rejection {
    pub fn agent(&self) -> Option<&str> {
        self.agents.first().map(String::as_str)
    }

    /// There is always one, though it may have no name.
    pub fn senders(&self) -> Vec<Sender<'_>> {
        let keyid = self.signer.as_ref().map(VerifiedSigner::keyid);
        let others = self.agents.iter().skip(1).map(|id| Sender { agent: Some(id), keyid: None });
        [Sender { agent: self.agent(), keyid }].into_iter().chain(others).collect()
    }
}

impl From<Refusal> for Rejection {
    fn from(refusal: Refusal) -> Self {
        Self { refusal, agents: Vec::new(), signer: None, claimed_keyid: None, client_id: None }
    }
}
