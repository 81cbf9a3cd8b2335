//! What a gate learns as it runs, and keeps when it is built again for a new environment.

use std::rc::Rc;

use crate::Policy;
use crate::control::ControlMemory;
use crate::identity::{Issuers, SiteSessions, Verifier};
use crate::metering::{Allowance, PausedAddresses, RecentNonces};
use crate::platform::{BoxFuture, Platform};

/// Clones share everything.
#[derive(Clone)]
pub(crate) struct Memory {
    pub policy: Rc<Policy>,
    /// It holds the policy's key cache and directories.
    pub verifier: Verifier,
    /// What is known of OAuth issuers and their tokens.
    pub issuers: Rc<Issuers>,
    /// What the origin has said of its visitors' sessions.
    pub sessions: Rc<SiteSessions>,
    pub paused_addresses: Rc<PausedAddresses>,
    pub nonces: Rc<RecentNonces>,
    /// `verifyPath` fetches for strangers, so it has a limit of its own.
    pub verify_allowance: Rc<Allowance>,
    /// The blocks as last read, and the counts not yet reported.
    pub control: Rc<ControlMemory>,
}

impl Memory {
    pub fn new(policy: Rc<Policy>, platform: Platform) -> Self {
        let (paused_addresses, nonces, verify_allowance, control) = Default::default();
        let verifier = Verifier::for_policy(&policy, platform.under(policy.limits()));
        let issuers = Rc::new(Issuers::new(policy.clone(), &verifier));
        let sessions = Rc::new(SiteSessions::new(&policy, verifier.keys.platform.clone()));
        Self {
            policy,
            verifier,
            issuers,
            sessions,
            paused_addresses,
            nonces,
            verify_allowance,
            control,
        }
    }

    /// The memory for another policy. Nonces are kept; keys and agents are found anew.
    #[cfg(target_arch = "wasm32")]
    pub fn for_policy(&self, policy: Rc<Policy>, platform: Platform) -> Self {
        let verifier = Verifier::for_policy(&policy, platform.under(policy.limits()));
        let issuers = Rc::new(Issuers::new(policy.clone(), &verifier));
        let sessions = Rc::new(SiteSessions::new(&policy, verifier.keys.platform.clone()));
        Self { policy, verifier, issuers, sessions, ..self.clone() }
    }

    /// Refetches whatever is ageing, if anything is.
    pub fn refresh(&self) -> Option<BoxFuture<'_, ()>> {
        match (self.verifier.refresh(), self.issuers.refresh()) {
            (Some(keys), Some(metadata)) => Some(Box::pin(async {
                keys.await;
                metadata.await;
            })),
            (keys, metadata) => keys.or(metadata),
        }
    }

    pub fn platform(&self) -> &Platform {
        &self.verifier.keys.platform
    }
}
