//! From a verified signer, an OAuth client or an API key to an agent id.

mod bearers;
mod client_patterns;
mod fixed;
mod list;
mod remote;
mod repeats;
mod salvage;

use std::future::ready;
use std::rc::Rc;

use futures_util::future::join_all;
use futures_util::{FutureExt, StreamExt, stream};

pub(crate) use bearers::Bearers;
pub use bearers::{API_KEY_PREFIX, Auth, Bearer, api_key_hash};
pub(crate) use fixed::agent_id;
#[cfg(all(target_arch = "wasm32", feature = "entry"))]
pub(crate) use fixed::{AGENT_ID_RULE, is_agent_id};
pub use fixed::{DirectoryEntry, StaticDirectory};
pub use list::AgentList;
pub use remote::HttpDirectory;
pub(crate) use remote::unknown_tier;
pub(crate) use repeats::repeat_warnings;

use crate::platform::BoxFuture;
use crate::signature::PublicKey;
use crate::{Refusal, VerifiedSigner};

/// How well a directory knows a signer that is not verified yet.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Listing {
    /// No key from that URL with that `keyid` could resolve, so nothing is fetched.
    #[default]
    Unlisted,
    /// The directory cannot tell before verification.
    Possible,
    /// The `keyid` is listed.
    Keyid,
    /// The URL is listed.
    Url,
}

/// What a directory says about a claimed `keyid` and key-set URL.
#[derive(Clone, Debug, Default)]
pub struct Preview {
    /// Keys that the directory holds under that thumbprint or `kid`.
    pub keys: Vec<Rc<PublicKey>>,
    /// Whether a fetch could lead to an agent.
    pub listing: Listing,
}

/// Names the agent behind a signer.
///
/// ```
/// use webmcp_gate::platform::{BoxFuture, Platform};
/// use webmcp_gate::{AgentDirectory, Authenticator, Policy, Refusal, VerifiedSigner};
///
/// /// Knows every key that one partner publishes.
/// struct Partner;
///
/// impl AgentDirectory for Partner {
///     fn resolve<'a>(
///         &'a self,
///         signer: &'a VerifiedSigner,
///     ) -> BoxFuture<'a, Result<Option<String>, Refusal>> {
///         let is_theirs = signer.key_set_url() == Some("https://partner.example/keys.json");
///         Box::pin(async move { Ok(is_theirs.then(|| "partner".to_owned())) })
///     }
/// }
///
/// let builder = Authenticator::builder(Policy::parse("{}")?, Platform::offline(1_800_000_000));
/// builder.directory(Partner).try_build()?;
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub trait AgentDirectory {
    /// The agent's id, or `None` if the signer is not listed. An outage must be an error.
    fn resolve<'a>(
        &'a self,
        signer: &'a VerifiedSigner,
    ) -> BoxFuture<'a, Result<Option<String>, Refusal>>;

    /// As [`Self::resolve`], for a valid token's client or for an API key.
    fn resolve_bearer<'a>(
        &'a self,
        _bearer: Bearer<'a>,
    ) -> BoxFuture<'a, Result<Option<String>, Refusal>> {
        Box::pin(ready(Ok(None)))
    }

    /// Whether a header holds a key with this [`api_key_hash`], and so is kept from the origin. It
    /// is asked for public requests too, so a directory that fetches should answer from what it holds.
    fn lists_api_key<'a>(&'a self, hash: &'a str) -> BoxFuture<'a, bool> {
        Box::pin(async move { self.resolve_bearer(Bearer::ApiKey(hash)).await != Ok(None) })
    }

    /// Asked before verification, with values that anyone can claim. It can supply keys and save
    /// a fetch; it never decides who the signer is.
    fn preview<'a>(
        &'a self,
        _keyid: &'a str,
        _url: Option<&'a str>,
    ) -> BoxFuture<'a, Result<Preview, Refusal>> {
        Box::pin(ready(Ok(Preview { keys: Vec::new(), listing: Listing::Possible })))
    }

    /// Which of the policy's `tiers` the agent has. It is asked once the agent has been resolved.
    fn tier(&self, _agent: &str) -> Option<String> {
        None
    }

    /// Is told by a [`ComposedDirectory`] that no part of it knows a caller, who may be new. Returns
    /// whether it has learnt anything by looking again. Any stranger can cause this call.
    fn look_again(&self) -> BoxFuture<'_, bool> {
        Box::pin(ready(false))
    }

    /// Work to do after the response is sent, if there is any.
    fn refresh(&self) -> Option<BoxFuture<'_, ()>> {
        None
    }

    /// What the directory has had to ignore or leave out since this was last asked, for the
    /// audit line's `warning`.
    fn take_warning(&self) -> Option<String> {
        None
    }
}

/// Several directories, of which the first that knows the signer wins.
///
/// If one fails, those after it are not asked: it might have given another answer.
pub struct ComposedDirectory(pub Vec<Rc<dyn AgentDirectory>>);

type Resolved = Result<Option<String>, Refusal>;

impl ComposedDirectory {
    async fn first_to_know<'a>(
        &'a self,
        ask: impl Fn(&'a dyn AgentDirectory) -> BoxFuture<'a, Resolved>,
    ) -> Resolved {
        for is_last_try in [false, true] {
            for directory in &self.0 {
                if let Some(agent) = ask(&**directory).await? {
                    return Ok(Some(agent));
                }
            }
            if is_last_try || !self.look_again().await {
                break;
            }
        }
        Ok(None)
    }

    async fn preview_once(&self, keyid: &str, url: Option<&str>) -> Result<Preview, Refusal> {
        let mut all = Preview::default();
        for directory in &self.0 {
            match directory.preview(keyid, url).await {
                Ok(preview) => {
                    all.keys.extend(preview.keys);
                    all.listing = all.listing.max(preview.listing);
                }
                // An earlier directory may still know the signer, and it comes first.
                Err(_) if !all.keys.is_empty() || all.listing > Listing::Unlisted => break,
                Err(refusal) => return Err(refusal),
            }
            if all.listing == Listing::Url || all.keys.iter().any(|key| key.thumbprint() == keyid) {
                break;
            }
        }
        Ok(all)
    }
}

impl AgentDirectory for ComposedDirectory {
    fn resolve<'a>(
        &'a self,
        signer: &'a VerifiedSigner,
    ) -> BoxFuture<'a, Result<Option<String>, Refusal>> {
        Box::pin(self.first_to_know(move |directory| directory.resolve(signer)))
    }

    fn resolve_bearer<'a>(
        &'a self,
        bearer: Bearer<'a>,
    ) -> BoxFuture<'a, Result<Option<String>, Refusal>> {
        Box::pin(self.first_to_know(move |directory| directory.resolve_bearer(bearer)))
    }

    fn lists_api_key<'a>(&'a self, hash: &'a str) -> BoxFuture<'a, bool> {
        Box::pin(stream::iter(&self.0).any(move |directory| directory.lists_api_key(hash)))
    }

    fn preview<'a>(
        &'a self,
        keyid: &'a str,
        url: Option<&'a str>,
    ) -> BoxFuture<'a, Result<Preview, Refusal>> {
        Box::pin(async move {
            let preview = self.preview_once(keyid, url).await?;
            let is_stranger = preview.keys.is_empty() && preview.listing < Listing::Keyid;
            if is_stranger && self.look_again().await {
                return self.preview_once(keyid, url).await;
            }
            Ok(preview)
        })
    }

    fn tier(&self, agent: &str) -> Option<String> {
        self.0.iter().find_map(|directory| directory.tier(agent))
    }

    fn look_again(&self) -> BoxFuture<'_, bool> {
        Box::pin(async move {
            let mut has_learnt = false;
            for directory in &self.0 {
                has_learnt |= directory.look_again().await;
            }
            has_learnt
        })
    }

    fn refresh(&self) -> Option<BoxFuture<'_, ()>> {
        let jobs: Vec<_> = self.0.iter().filter_map(|directory| directory.refresh()).collect();
        (!jobs.is_empty()).then(|| join_all(jobs).map(drop).boxed_local())
    }

    fn take_warning(&self) -> Option<String> {
        self.0.iter().find_map(|directory| directory.take_warning())
    }
}
