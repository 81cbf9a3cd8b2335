//! What can still be made out in a remote directory's entry that does not read as it should.

use super::fixed::{DirectoryEntry, thumbprint};
use crate::discovery::KeyUrl;
use crate::jsonc::{Fields, Node};
use crate::signature::PublicKey;

/// Fields that only describe, in lower case and without punctuation.
const DESCRIPTIVE: &[&str] = &[
    "",
    "schema",
    "version",
    "name",
    "displayname",
    "title",
    "label",
    "labels",
    "tags",
    "category",
    "description",
    "comment",
    "comments",
    "note",
    "notes",
    "purpose",
    "owner",
    "operator",
    "vendor",
    "company",
    "organization",
    "team",
    "contact",
    "contacts",
    "email",
    "contactemail",
    "homepage",
    "website",
    "docs",
    "documentation",
    "logo",
    "icon",
    "added",
    "addedat",
    "addedby",
    "created",
    "createdat",
    "updated",
    "updatedat",
    "lastupdated",
    "generated",
    "generatedat",
];

/// `_comment`, `$comment`, `x-comment` and `//` are all comments.
pub(super) fn is_descriptive(name: &str) -> bool {
    let name = name.to_ascii_lowercase();
    let bare = name.strip_prefix("x-").unwrap_or(&name).replace(['_', '-', '$', '/', '#'], "");
    DESCRIPTIVE.contains(&bare.as_str())
}

pub(super) fn has_unknown_field(entry: Node<'_>) -> bool {
    let mut fields = entry.all_members().into_iter().flat_map(Fields::iter);
    fields.any(|(name, _)| !DirectoryEntry::FIELDS.contains(&name) && !is_descriptive(name))
}

/// The thumbprint of a JWK that could sign a request, whatever is wrong with its other members.
pub(super) fn key_thumbprint(node: Node<'_>) -> Option<String> {
    let fields = node.all_members()?;
    let text = |name| fields.get(name).and_then(|node| node.text().ok());
    let (x, y, n, e) = (text("x"), text("y"), text("n"), text("e"));
    let jwk = match text("crv") {
        _ if n.is_some() => serde_json::json!({ "kty": "RSA", "n": n, "e": e }),
        _ if y.is_some() => serde_json::json!({ "kty": "EC", "crv": "P-256", "x": x, "y": y }),
        Some(curve) if !curve.eq_ignore_ascii_case("Ed25519") => return None,
        _ => serde_json::json!({ "kty": "OKP", "crv": "Ed25519", "x": x }),
    };
    Some(PublicKey::read_jwk(&jwk).ok()?.thumbprint().to_owned())
}

/// Adds every URL, thumbprint and key in a broken entry, under whichever field it was written.
pub(super) fn collect_signers(node: Node<'_>, field: &str, entry: &mut DirectoryEntry) {
    if let Ok(text) = node.text() {
        let text = text.trim().trim_matches('"');
        let url = match text.split_once("://") {
            Some((_, rest)) => Some(rest),
            None => (field == "signatureAgent").then_some(text),
        };
        entry.urls.extend(url.and_then(|url| KeyUrl::of_key_set(&format!("https://{url}")).ok()));
        entry.keyids.extend(thumbprint(node).ok());
    } else if let Some(thumbprint) = key_thumbprint(node) {
        entry.keyids.push(thumbprint);
    } else if let Some(fields) = node.all_members() {
        for (name, child) in fields.iter().filter(|(name, _)| {
            !matches!(*name, "agentId" | "oauth" | "tier") && !is_descriptive(name)
        }) {
            collect_signers(child, name, entry);
        }
    } else {
        for item in node.list().unwrap_or_default() {
            collect_signers(item, field, entry);
        }
    }
}
