//! What is legal in a policy, but probably wrong. Only the functions here reach this code, so
//! reading a policy pays for none of it.

mod arguments;
mod callers;
mod checkout;
mod checkout_tools;
mod keys;
mod lists;
mod names;
mod oauth;
mod origin_tools;
mod overrides;
mod paths;
mod schema;
mod settings;
mod site;
mod spending;
mod tiers;

use std::collections::HashSet;

use serde_json::Value;

use super::{Policy, VerifySettings};
use crate::Request;
use crate::routing::{Deployment, Destination};

impl Policy {
    /// A sentence or two for each thing that is legal but probably not meant.
    pub fn warnings(&self) -> Vec<String> {
        let callers = callers::all(self);
        distinct([
            settings::warnings(self, &callers),
            paths::warnings(self),
            oauth::warnings(self, &site::without_visitors(self, &callers)),
            names::warnings(self, &callers),
            overrides::warnings(self, &callers),
            lists::warnings(self, &callers),
            arguments::warnings(self, &callers),
            checkout::warnings(self, &callers),
            spending::warnings(self, &callers),
            site::warnings(self, &callers),
            tiers::warnings(self, &callers),
        ])
    }

    /// Further warnings, from holding each name and pointer against the origin's real tools.
    /// `tools` is the list in a `tools/list` result.
    pub fn warnings_for_tools(&self, tools: &[Value]) -> Vec<String> {
        distinct([
            origin_tools::warnings(self, &callers::all(self), tools),
            checkout_tools::warnings(self, tools),
        ])
    }

    /// Further warnings, for the keys in `file` that verify nothing at the Unix time `now`. The
    /// file is this policy's own, or a remote directory's.
    pub fn key_warnings(&self, file: &[u8], now: u64) -> Vec<String> {
        keys::warnings(file, now, self.verify.allow_test_keys)
    }

    /// The policy's `verify` block.
    pub fn verify_settings(&self) -> &VerifySettings {
        &self.verify
    }

    /// Whether `publicPaths` lets `request` pass, whoever sends it.
    pub fn is_public(&self, request: &Request<'_>) -> bool {
        matches!(self.routing.read(request, Deployment::default()).destination, Destination::Public)
    }

    /// Whether `request` is for a path that the gate serves itself, such as `verifyPath`.
    pub fn is_for_the_gate(&self, request: &Request<'_>) -> bool {
        matches!(self.routing.read(request, Deployment::default()).destination, Destination::Own(_))
    }

    /// Whether `request` completes a checkout, by a tool call or by a route, so that its caller's
    /// [`Spending`](super::Spending) applies.
    pub fn is_completion(&self, request: &Request<'_>) -> bool {
        let routed = self.routing.read(request, Deployment::default());
        !matches!(routed.destination, Destination::Public)
            && (self.intent(self.default_rules(), request, &routed, None, true))
                .is_ok_and(|intent| intent.tools().any(|tool| self.completes_checkout(tool)))
    }

    /// The tool of each route, in order.
    pub fn route_tools(&self) -> Vec<&str> {
        paths::route_tools(self)
    }

    /// Whether `mode` is `"observe"`, in which the gate forwards what it would refuse.
    pub fn is_observing(&self) -> bool {
        self.observe
    }
}

fn distinct(lists: impl IntoIterator<Item = Vec<String>>) -> Vec<String> {
    let mut seen = HashSet::new();
    lists.into_iter().flatten().filter(|warning| seen.insert(warning.clone())).collect()
}
