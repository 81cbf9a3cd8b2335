//! The one line of JSON that is logged for each request.

use std::fmt::Write;

use crate::json::push_string;
use crate::signature::Dialect;
use crate::text::clip;
use crate::{Reason, Refusal, Request, VerifiedSigner};

const MAX_TOOL_CHARS: usize = 2048;

/// What happened to one request. It never holds a body, an argument, a query or a token.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Audit {
    /// `allowed`, `refused`, `observed` (forwarded, but would have been refused), `public` or `answered`.
    pub outcome: &'static str,
    /// Why the request was, or would have been, refused.
    pub reason: Option<Reason>,
    /// The agent's id, once its signature has verified.
    pub agent: Option<String>,
    /// The thumbprint of the key that verified.
    pub keyid: Option<String>,
    /// The URL that the key was fetched from.
    pub signature_agent: Option<String>,
    /// The `keyid` that was sent, when no signature verified.
    pub claimed_keyid: Option<String>,
    /// The tools that the request calls.
    pub tools: Vec<String>,
    /// How the signer departed from the RFCs.
    pub dialects: Vec<Dialect>,
    /// A fault on the gate's side that did not stop the request.
    pub warning: Option<String>,
    detail: Option<String>,
    method: String,
    path: String,
}

impl Audit {
    /// The record for a request that has not been decided yet.
    pub fn of(request: &Request<'_>) -> Self {
        let (method, path) =
            (clip(request.method, 32).into(), clip(request.target.path, 256).into());
        Self { outcome: "allowed", method, path, ..Self::default() }
    }

    pub(super) fn signed_by(&mut self, signer: &VerifiedSigner, agent: Option<&str>) {
        self.agent = agent.map(str::to_owned);
        self.keyid = Some(signer.keyid().to_owned());
        self.signature_agent = signer.key_set_url().map(str::to_owned);
        self.dialects = signer.dialects().to_vec();
    }

    /// Records a refusal. Only a 5xx keeps its detail: that of a 4xx can quote the request.
    pub fn refused(&mut self, refusal: &Refusal) {
        (self.outcome, self.reason) = ("refused", Some(refusal.reason()));
        self.detail = (refusal.status() >= 500).then(|| refusal.detail().to_owned());
    }

    pub(super) fn observed(&mut self, refusal: &Refusal) {
        self.refused(refusal);
        self.outcome = "observed";
    }

    /// The line, with the status that the client was sent.
    pub fn line(&self, status: u16) -> String {
        let mut line = String::with_capacity(320);
        self.write_request(&mut line);
        self.write_verdict(&mut line);
        // Writing to a String cannot fail.
        let _ = write!(line, "{status}}}");
        line
    }

    /// The start of the line: who asked for what.
    pub(crate) fn write_request(&self, line: &mut String) {
        line.push_str("{\"log\":\"webmcp-gate\"");
        let tools = self.tools.join(",");
        field(line, "agent", self.agent.as_deref());
        field(line, "keyid", self.keyid.as_deref());
        field(line, "tool", (!tools.is_empty()).then(|| clip(&tools, MAX_TOOL_CHARS)));
        let dialects =
            self.dialects.iter().map(|dialect| dialect.name()).collect::<Vec<_>>().join(",");
        for (name, value) in [
            ("signatureAgent", self.signature_agent.as_deref()),
            ("claimedKeyid", self.claimed_keyid.as_deref()),
            ("dialect", Some(dialects.as_str()).filter(|dialects| !dialects.is_empty())),
            ("warning", self.warning.as_deref()),
            ("method", Some(&self.method)),
            ("path", Some(&self.path)),
        ] {
            if value.is_some() {
                field(line, name, value);
            }
        }
    }

    /// The rest of the line, up to the digits of the status.
    pub(crate) fn write_verdict(&self, line: &mut String) {
        field(line, "outcome", Some(self.outcome));
        field(line, "reason", self.reason.map(Reason::code));
        if self.detail.is_some() {
            field(line, "detail", self.detail.as_deref());
        }
        line.push_str(",\"status\":");
    }
}

fn field(line: &mut String, name: &str, value: Option<&str>) {
    line.extend([",\"", name, "\":"]);
    match value {
        Some(value) => push_string(line, value),
        None => line.push_str("null"),
    }
}
