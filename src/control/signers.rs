//! A bounded list of the signers whom the directory does not list, in the order they last knocked.

use super::protocol::UnlistedSigner;

const MAX_SIGNERS: usize = 100;

/// Keys are free to make, so a signer with a URL is known by that.
fn is_same(one: &UnlistedSigner, other: &UnlistedSigner) -> bool {
    one.verified == other.verified
        && one.url == other.url
        && (one.url.is_some() || one.keyid == other.keyid)
}

pub(super) fn add_signer(signers: &mut Vec<UnlistedSigner>, mut signer: UnlistedSigner) {
    if let Some(at) = signers.iter().position(|known| is_same(known, &signer)) {
        let known = signers.remove(at);
        signer.requests = signer.requests.saturating_add(known.requests);
        signer.at = signer.at.max(known.at);
    }
    if signers.len() >= MAX_SIGNERS {
        // Made-up names come once each, so they push out only one another.
        let older = signers.iter().enumerate();
        let least = older.min_by_key(|(_, signer)| (signer.verified, signer.requests > 1));
        signers.remove(least.map_or(0, |(at, _)| at));
    }
    signers.push(signer);
}
