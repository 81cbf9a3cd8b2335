//! What a gate does with the controls on each request.

use std::cell::OnceCell;
use std::rc::Rc;

use super::batch::{Event, Tally};
use super::blocks::Blocks;
use super::cache::BlockCache;
use super::refusals::short_hash;
use super::store::{ControlClient, ControlStore};
use crate::metering::{NonceStore, StoreDeadline, StoreError};
use crate::platform::Platform;
use crate::{Policy, Refusal};

/// What an isolate remembers of the controls, whichever gate it builds.
#[derive(Default)]
pub(crate) struct ControlMemory {
    pub(super) blocks: BlockCache,
    tally: Tally,
}

#[derive(Clone)]
pub(crate) struct Controls {
    pub(super) policy: Rc<Policy>,
    pub(super) client: ControlClient,
    /// For operators' nonces. It is atomic.
    pub(super) nonces: Rc<dyn NonceStore>,
    pub(super) memory: Rc<ControlMemory>,
    policy_stamp: OnceCell<u32>,
}

impl Controls {
    pub fn new(
        policy: Rc<Policy>,
        store: Rc<dyn ControlStore>,
        nonces: Rc<dyn NonceStore>,
        memory: Rc<ControlMemory>,
        platform: Platform,
    ) -> Self {
        let deadline = StoreDeadline { platform, timeout_ms: policy.limits().store_timeout_ms };
        Self {
            policy,
            client: ControlClient { store, deadline },
            nonces,
            memory,
            policy_stamp: OnceCell::new(),
        }
    }

    /// Tells this version of the policy from others, into which a rule's pointer leads elsewhere.
    pub(super) fn policy_stamp(&self) -> u32 {
        *self.policy_stamp.get_or_init(|| short_hash(&self.policy.source.0))
    }

    pub fn now_ms(&self) -> u64 {
        self.client.now_ms()
    }

    pub fn is_operator(&self, keyid: &str) -> bool {
        self.policy.operators.find(keyid).is_some()
    }

    /// The blocks, and whether they are an old copy that holds because the store is failing.
    pub async fn blocks(&self) -> Result<(Rc<Blocks>, bool), Refusal> {
        self.memory.blocks.get(&self.client).await.map_err(|error| {
            self.refusal(&error, "The gate cannot tell who is blocked, so nothing was forwarded")
        })
    }

    /// The blocks, read again first if they are ageing: an open stream has no response to do that after.
    pub async fn fresh_blocks(&self) -> Result<Rc<Blocks>, Refusal> {
        let (blocks, _) = self.blocks().await?;
        if !self.memory.blocks.is_due() {
            return Ok(blocks);
        }
        // The cache notes a failure, and holds the last copy.
        let _ = self.memory.blocks.refresh(&self.client).await;
        Ok(self.blocks().await?.0)
    }

    pub(super) fn refusal(&self, error: &StoreError, consequence: &str) -> Refusal {
        self.client.deadline.refusal("ledger", error, consequence)
    }

    pub fn count(&self, event: &Event<'_>) {
        let is_operator = event.keyid.is_some_and(|keyid| self.is_operator(keyid));
        let policy_stamp = event.rule.map_or(0, |_| self.policy_stamp());
        self.memory.tally.add(event, is_operator, policy_stamp, self.now_ms());
    }

    /// Whether [`Self::upkeep`] has anything to do. Asking changes nothing.
    pub fn needs_upkeep(&self) -> bool {
        self.memory.blocks.is_due() || self.memory.tally.needs_reporter(self.now_ms())
    }

    /// What follows a response: reading the blocks again, and reporting counts.
    pub async fn upkeep(&self) {
        let (ControlMemory { blocks, tally }, client) = (&*self.memory, &self.client);
        let report_at = tally.take_report(client.now_ms());
        if blocks.is_due() {
            // The cache notes a failure, and the next request's audit line warns of it.
            let _ = blocks.refresh(client).await;
        }
        if let Some(at) = report_at {
            client.deadline.platform.clock.sleep(at.saturating_sub(client.now_ms())).await;
            tally.report(client).await;
        }
    }
}
