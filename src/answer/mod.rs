//! The responses that the gate makes itself: refusals, their challenges, and its own paths.

mod challenge;
pub(crate) mod protected_resource;
mod response;
pub(crate) mod tool_challenge;
pub(crate) mod verify_endpoint;
