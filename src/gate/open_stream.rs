//! Whether a caller who was admitted, and whose reply is still streaming, has been blocked since.

use crate::control::{Blocks, Controls};
use crate::identity::{Principal, Rejection, Sender};

/// Who an admitted request came from, kept in case its reply is a stream.
pub(crate) struct Listener {
    pub(super) controls: Controls,
    /// Observe mode admits a rejected caller too.
    pub(super) caller: Result<Principal, Box<Rejection>>,
    /// Whether the block on every agent spares it.
    pub(super) is_a_person: bool,
}

#[cfg_attr(not(target_arch = "wasm32"), allow(dead_code, reason = "only a host relays a stream"))]
impl Listener {
    /// The copy of the blocks is read again after 5 s, by whoever finds it so old. With one wait for
    /// that, and one for each other stream to see it, a block has cut them all in 9 s.
    pub const CHECK_EVERY_MS: u64 = 2000;

    /// It asks the isolate's one copy of the blocks. With none, a new request is refused too.
    pub async fn is_blocked_now(&self) -> bool {
        match self.controls.fresh_blocks().await {
            Ok(blocks) => self.is_blocked_by(&blocks, self.controls.now_ms()),
            Err(_) => true,
        }
    }

    fn is_blocked_by(&self, blocks: &Blocks, now_ms: u64) -> bool {
        let senders = self.caller.as_ref().map_or_else(|it| it.senders(), Principal::senders);
        let user = self.caller.as_ref().ok().and_then(Principal::user);
        let is_blocked =
            |Sender { agent, keyid }| blocks.check(agent, keyid, user, now_ms).is_err();
        (!self.is_a_person && blocks.check_everyone(now_ms).is_err())
            || senders.into_iter().any(is_blocked)
    }
}
