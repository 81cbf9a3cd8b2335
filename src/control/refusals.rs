//! A bounded list of the latest refusals, in which a noisy caller pushes out only its own.

use super::protocol::RefusedRequest;

pub(super) const MAX_REFUSALS: usize = 300;
/// A group with no more refusals than this is not noisy. Its retries must not give way to what
/// others left there days ago.
const FEW: u16 = 8;
const LEVELS: usize = 5;

/// FNV-1a. It spreads names over groups, and keeps nothing secret.
pub(crate) fn short_hash(bytes: &[u8]) -> u32 {
    bytes.iter().fold(0x811c_9dc5, |hash, byte| (hash ^ u32::from(*byte)).wrapping_mul(0x0100_0193))
}

/// A refusal's `share`: a byte for each of the ever smaller groups that it belongs to, from the
/// hash of that group's name. A byte is too little to tell a user or an address by.
pub(super) fn share(groups: [u32; LEVELS]) -> u64 {
    groups.iter().rev().fold(0, |share, hash| share << 8 | u64::from((hash ^ hash >> 16) & 0xff))
}

/// Drops refusals until the list, whose oldest is first, fits.
pub(super) fn trim(refusals: &mut Vec<RefusedRequest>) {
    while refusals.len() > MAX_REFUSALS {
        refusals.remove(first_to_go(refusals));
    }
}

/// The oldest refusal in the largest group of the largest group, and so on while there is a noisy one.
fn first_to_go(refusals: &[RefusedRequest]) -> usize {
    let (mut mask, mut noisiest) = (0, 0);
    for shift in (0..LEVELS).map(|level| 8 * level) {
        let (mut sizes, mut largest) = ([0_u16; 256], (0, 0));
        for refusal in refusals.iter().filter(|refusal| refusal.share & mask == noisiest) {
            let group = refusal.share >> shift & 0xff;
            if let Some(size) = sizes.get_mut(group as usize) {
                *size = size.saturating_add(1);
                largest = largest.max((*size, group));
            }
        }
        let (size, group) = largest;
        if size <= FEW {
            break;
        }
        mask |= 0xff << shift;
        noisiest |= group << shift;
    }
    refusals.iter().position(|refusal| refusal.share & mask == noisiest).unwrap_or(0)
}
