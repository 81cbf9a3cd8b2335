//! What an operator can do about a refusal, and about a signer who is not listed.

use std::collections::BTreeMap;

use reqwest::Url;
use serde_json::{Value, json};
use webmcp_gate::Reason;
use webmcp_gate::control::protocol::{Count, UnlistedSigner};
use webmcp_gate::signature::DIRECTORY_PATH;

/// The reasons that share a remedy, and the remedy.
const REMEDIES: &[(&[&str], &str)] = &[
    (
        &["blocked_by_policy"],
        "Every agent was blocked. Undo that block, or delete the BLOCK_ALL secret.",
    ),
    (
        &["agent_denied"],
        "Undo the agent's block, or take it out of DENY_AGENTS, or remove its \"deny\" from the policy. A caller who sends another's session id must start its own session.",
    ),
    (
        &["tool_denied"],
        "If the tool is blocked, undo the block. If not, check the agent's allowTools, denyTools and argumentRules.",
    ),
    (
        &["method_denied"],
        "Allow it with allowResources, allowPrompts or allowMethods, or name its path in routes or mcpPaths.",
    ),
    (
        &["agent_not_in_directory"],
        "If you know the caller, add its entry to the policy's directory.",
    ),
    (
        &["unknown_keyid"],
        "The gate has no such key. Add it to the agent's directory entry, or ask the agent to publish it and send Signature-Agent.",
    ),
    (
        &["missing_signature_headers"],
        "The caller did not sign. It can sign through webmcp-gate proxy, or you can admit it with anonymous or publicPaths.",
    ),
    (
        &["nonce_replay"],
        "A signed request came twice. The caller must sign each request anew, retries included.",
    ),
    (
        &["signature_expired", "created_in_future", "timestamp_not_integer"],
        "The caller must check its clock, send whole seconds, and sign just before it sends.",
    ),
    (
        &["window_too_large"],
        "The caller must make its signatures expire sooner, or you can raise its verify.maxWindowSeconds.",
    ),
    (
        &["missing_required_param"],
        "The caller must send created, expires, keyid and nonce. For an agent that sends no nonce, set its verify.nonce.",
    ),
    (
        &["wrong_tag"],
        "The caller must sign with tag=\"web-bot-auth\", or you can add its tag to its verify.tags.",
    ),
    (
        &["unsupported_alg"],
        "The caller must sign with Ed25519, P-256 or RSA-PSS, and name the algorithm that fits its key.",
    ),
    (
        &[
            "signature_input_malformed",
            "signature_malformed",
            "signature_invalid",
            "unsupported_covered_field",
            "missing_required_covered_field",
        ],
        "The caller's signature is wrong. webmcp-gate verify, or the gate's verifyPath, shows it what to change.",
    ),
    (
        &["signature_agent_invalid"],
        "The caller must send Signature-Agent as a quoted https URL on a public host.",
    ),
    (
        &["content_digest_required"],
        "The caller must send Content-Digest and sign it. For an agent that cannot, set its verify.allowUnsignedBody.",
    ),
    (
        &["content_digest_invalid", "content_digest_mismatch"],
        "The caller must hash the very bytes that it sends, and nothing on the way may change them.",
    ),
    (
        &["token_required", "token_invalid"],
        "The caller must sign in, and send a token for this resource from one of oauth.issuers.",
    ),
    (
        &["insufficient_scope"],
        "The caller must ask for the scopes that oauth.scopes sets for the tool.",
    ),
    (
        &["api_key_invalid"],
        "The key is not in the directory. Check the caller's copy, or make another with webmcp-gate keygen --api-key.",
    ),
    (
        &["kya_required", "kya_invalid"],
        "The caller must send a valid KYA token from one of kya.issuers, or you can lower kya.mode.",
    ),
    (
        &["session_expired"],
        "The caller must start a new session. This is expected after SESSION_SECRET changes.",
    ),
    (
        &["request_malformed"],
        "The origin could have read the request differently from the gate. The reply told the caller what to change.",
    ),
    (
        &["request_too_large"],
        "The caller must send less, or you can raise limits.maxBodyBytes or limits.maxBatch.",
    ),
    (&["rate_limited"], "The caller must slow down, or you can raise its rate limit or its quota."),
    (
        &["order_too_large"],
        "The buyer can complete the order, or the agent can make it smaller. To allow it, raise the agent's maxOrder, or give it a limit in that currency.",
    ),
    (
        &["budget_exceeded"],
        "Room comes back as earlier orders age out of the period. To allow more now, raise the limit in the agent's budgets.",
    ),
    (
        &["total_unknown"],
        "The origin showed no total, so the order was not sent to it. Check that it is up and knows the checkout, and check checkout.read and checkout.total against its replies.",
    ),
    (
        &["checkout_busy"],
        "Another call was changing or completing the same checkout. The caller can retry when that is done.",
    ),
    (
        &["idempotency_key_required"],
        "The tool is in idempotentTools. The caller must send an Idempotency-Key header, and the same one when it retries.",
    ),
    (
        &["idempotency_conflict"],
        "A key came again with other arguments, or its first reply could not be kept. The caller must use a new key for each new call.",
    ),
    (
        &["idempotency_in_flight"],
        "The first call is still running, or its reply was lost. If this lasts, look at the origin to see whether it ran: the gate will not send it again.",
    ),
    (
        &["misconfigured"],
        "Correct the policy, variable or binding that the refusal names, and deploy.",
    ),
    (
        &["origin_unreachable"],
        "Check that the origin is up, and that MCP_ORIGIN_URL names it. For slow tools, raise limits.originTimeoutMs.",
    ),
    (
        &["directory_fetch_failed"],
        "A key set or a directory could not be fetched. Try its URL with webmcp-gate directory check.",
    ),
    (
        &["overloaded"],
        "Too many large bodies came at once. The caller can retry, or you can raise limits.maxBytesInFlight.",
    ),
    (
        &["store_unavailable"],
        "KV, the ledger or the rate limiter failed. Check Cloudflare's status, and your plan's daily limits.",
    ),
];

/// What to change, by the field of the policy or the variable that refused. Where the reason's own
/// remedy names the field, as for `maxOrder`, there is none here.
const RULE_REMEDIES: &[(&str, &str)] = &[
    ("BLOCK_ALL", "BLOCK_ALL was on. To let agents in, delete that secret."),
    ("DENY_AGENTS", "The agent is in DENY_AGENTS. To let it in, take it out of that variable."),
    ("deny", "The policy denies this agent. To let it in, remove this \"deny\"."),
    (
        "allowTools",
        "The tool is not in this allowTools. To allow it, add its name there, in the same letter case.",
    ),
    (
        "denyTools",
        "This denyTools matches the tool. To allow it, remove or narrow the entry that matches.",
    ),
    (
        "pageTools",
        "The page's agent may call only these pageTools. To allow the tool, add its name there.",
    ),
    (
        "argumentRules",
        "The call's arguments broke this rule. The caller must keep to it, or you can loosen it.",
    ),
    (
        "allowResources",
        "The resource is not allowed. To allow it, add its URI to allowResources here.",
    ),
    (
        "denyResources",
        "This denyResources matches the resource. To allow it, remove or narrow the entry that matches.",
    ),
    ("allowPrompts", "The prompt is not allowed. To allow it, add its name to allowPrompts here."),
    (
        "denyPrompts",
        "This denyPrompts matches the prompt. To allow it, remove or narrow the entry that matches.",
    ),
    (
        "allowMethods",
        "The gate does not know the method. To allow it, add its name to allowMethods here.",
    ),
    (
        "exactlyOnceTools",
        "A tool in exactlyOnceTools takes only signed requests, each with a new nonce. The caller must sign so, or you can take the tool out.",
    ),
    (
        "tiers",
        "The agent's directory entry names a tier that the policy lacks. Correct the entry, or add the tier to tiers.",
    ),
    ("quotas", "The caller has used up this quota. It must wait, or you can raise the limit."),
    (
        "rateLimiter",
        "The caller is over this rate limiter's limit. It must slow down, or you can raise that limit in wrangler.toml.",
    ),
];

/// What to change about one refusal. `rule` is a JSON Pointer into the policy, or a variable's name.
pub fn advice(reason: &str, rule: Option<&str>) -> &'static str {
    let rule = rule.unwrap_or_default();
    if reason == Reason::MethodDenied.code() && rule.ends_with("/allowTools") {
        return "With allowTools, resources and prompts are closed too. To allow one, add allowResources or allowPrompts beside it.";
    }
    // A tier's name is the operator's own, and may be spelt as a field is.
    let mut fields = rule.split('/').skip(if rule.starts_with("/tiers/") { 3 } else { 0 });
    let field = fields.find_map(|field| RULE_REMEDIES.iter().find(|(name, _)| *name == field));
    (field.map(|(_, remedy)| *remedy))
        .or_else(|| remedy(reason))
        .unwrap_or("The reply told the caller what to change.")
}

fn remedy(reason: &str) -> Option<&'static str> {
    REMEDIES.iter().find(|(reasons, _)| reasons.contains(&reason)).map(|(_, remedy)| *remedy)
}

/// The remedy for each reason among `counts`.
pub fn remedies<'a>(counts: impl Iterator<Item = &'a Count>) -> BTreeMap<&'a str, &'static str> {
    let reasons = counts.filter_map(|count| count.reason.as_deref());
    reasons.map(|reason| (reason, advice(reason, None))).collect()
}

/// The entry that would let the signer in, and what to consider first.
pub fn directory_entry(signer: &UnlistedSigner) -> (Value, &'static str) {
    // The whole host, so that a stranger cannot suggest the id, and so the rights, of a listed agent.
    let host =
        signer.url.as_ref().and_then(|url| Some(Url::parse(url).ok()?.host_str()?.to_owned()));
    // A policy names a host's own directory by the origin alone.
    let url = signer.url.as_deref().map(|url| match url.strip_suffix(DIRECTORY_PATH) {
        Some(origin) if origin.matches('/').count() == 2 => origin,
        _ => url,
    });
    let by_key =
        |field: &str, value: Value| json!({ "agentId": "NAME-THIS-AGENT", field: [value] });
    match (host, signer.verified) {
        (Some(host), true) => (
            json!({ "agentId": host, "signatureAgent": url }),
            "It signed with a key from this URL. To let it in, add this to the policy's directory.",
        ),
        (Some(host), false) => (
            json!({ "agentId": host, "signatureAgent": url }),
            "Anyone can claim a URL. If you trust this one's owner, add this to the policy's directory.",
        ),
        (None, true) => (
            by_key("keyids", json!(signer.keyid)),
            "It holds this key. If you know whose it is, add this to the policy's directory.",
        ),
        (None, false) => (
            by_key("keys", json!({ "kty": "OKP", "crv": "Ed25519", "x": "ASK-THE-CALLER" })),
            "It sent only a key's id. If you know the caller, ask for its public key, and add this to the policy's directory.",
        ),
    }
}

#[cfg(test)]
mod tests {
    use webmcp_gate::Reason;

    #[test]
    fn every_reason_has_a_remedy() {
        for reason in Reason::ALL {
            assert!(super::remedy(reason.code()).is_some(), "{}", reason.code());
        }
    }
}
