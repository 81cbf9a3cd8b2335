//! Calls that are signed, keyed or anonymous, and what a gate made of each.

use std::cell::Cell;

use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use ed25519_dalek::Signer as _;
use serde_json::{Value, json};
use sha2::{Digest, Sha256};
use webmcp_gate::http::{BodyFault, Headers};
use webmcp_gate::{Authenticator, Outcome, Refusal, Request};

use super::{Key, NOW, run};

/// How long after [`NOW`] a call's signature is good.
pub const WINDOW: u64 = 300;

pub fn tool_call(tool: &str) -> Value {
    json!({ "jsonrpc": "2.0", "id": 1, "method": "tools/call", "params": { "name": tool } })
}

/// What a policy's `apiKeys` lists for this key.
pub fn hash_of(api_key: &str) -> String {
    Sha256::digest(api_key)
        .iter()
        .fold("sha256:".to_owned(), |hex, byte| format!("{hex}{byte:02x}"))
}

/// A request that can be sent any number of times. It has no credential until it is given one.
#[derive(Clone, Debug)]
pub struct Call {
    pub method: &'static str,
    pub path: String,
    pub headers: Vec<(String, String)>,
    pub body: Vec<u8>,
    pub body_fault: Option<BodyFault>,
}

impl Call {
    pub fn post(path: &str, body: impl ToString) -> Self {
        let headers = vec![("content-type".to_owned(), "application/json".to_owned())];
        let body = body.to_string().into_bytes();
        Self { method: "POST", path: path.to_owned(), headers, body, body_fault: None }
    }

    pub fn tool(tool: &str) -> Self {
        Self::post("/mcp", tool_call(tool))
    }

    pub fn batch(tools: &[&str]) -> Self {
        let calls = tools.iter().enumerate().map(|(id, tool)| {
            let mut call = tool_call(tool);
            call["id"] = id.into();
            call
        });
        Self::post("/mcp", calls.collect::<Value>())
    }

    pub fn method(method: &str) -> Self {
        Self::post("/mcp", json!({ "jsonrpc": "2.0", "id": 1, "method": method }))
    }

    /// Sets a header, in place of any of its name.
    pub fn header(mut self, name: &str, value: &str) -> Self {
        self.headers.retain(|(other, _)| other != name);
        self.headers.push((name.to_owned(), value.to_owned()));
        self
    }

    pub fn keyed(self, api_key: &str) -> Self {
        self.header("x-api-key", api_key)
    }

    /// Adds a signature with a new nonce, made at [`NOW`].
    pub fn signed(self, key: &Key) -> Self {
        self.signed_at(key, NOW)
    }

    pub fn signed_at(self, key: &Key, created: u64) -> Self {
        thread_local!(static NONCE: Cell<u64> = const { Cell::new(0) });
        let nonce = format!("call-{}", NONCE.replace(NONCE.get() + 1));
        self.signed_with(key, created, Some(&nonce))
    }

    /// Adds a signature over the method, the URL, the body and any `Signature-Agent`.
    pub fn signed_with(self, key: &Key, created: u64, nonce: Option<&str>) -> Self {
        let digest = format!("sha-256=:{}:", STANDARD.encode(Sha256::digest(&self.body)));
        let mut call = self.header("content-digest", &digest);
        let mut covered = vec![
            ("@method", call.method),
            ("@authority", "gate.example"),
            ("@path", &call.path),
            ("content-digest", &digest),
        ];
        covered.extend(call.value("signature-agent").map(|agent| ("signature-agent", agent)));
        let names: Vec<_> = covered.iter().map(|(name, _)| format!("{name:?}")).collect();
        let params = format!(
            r#"({});created={created};expires={};keyid="{}"{};tag="web-bot-auth""#,
            names.join(" "),
            created + WINDOW,
            key.keyid(),
            nonce.map_or_else(String::new, |nonce| format!(";nonce={nonce:?}")),
        );
        let lines = covered
            .iter()
            .chain(&[("@signature-params", params.as_str())])
            .fold(String::new(), |base, (name, value)| format!("{base}{name:?}: {value}\n"));
        let signature = STANDARD.encode(key.0.sign(lines.trim_end().as_bytes()).to_bytes());
        let label = format!("sig{}", call.headers.len());
        call.headers.push(("signature-input".to_owned(), format!("{label}={params}")));
        call.headers.push(("signature".to_owned(), format!("{label}=:{signature}:")));
        call
    }

    /// The same request with all but one of its signatures cut off.
    pub fn only_signature(&self, index: usize) -> Self {
        let mut call = self.clone();
        for name in ["signature-input", "signature"] {
            let (_, value) = self.headers.iter().filter(|(it, _)| it == name).nth(index).unwrap();
            call = call.header(name, value);
        }
        call
    }

    fn value(&self, name: &str) -> Option<&str> {
        self.headers.iter().find(|(it, _)| it == name).map(|(_, value)| value.as_str())
    }

    pub fn send(&self, gate: &Authenticator) -> Sent {
        let url = format!("https://gate.example{}", self.path);
        let request = Request::new(self.method, &url, Headers::of(&self.headers), &self.body);
        let request = Request { body_fault: self.body_fault, ..request.unwrap() };
        let decision = run(gate.authenticate(&request));
        let mut sent = Sent::default();
        let status = match decision.outcome {
            Outcome::Forward(admission) => {
                let headers = admission.forward_headers(&request);
                let owned = |(name, value): (&str, &str)| (name.to_lowercase(), value.to_owned());
                sent.forwarded = Some(headers.iter().map(owned).collect());
                sent.filters_lists = admission.filter.is_some();
                200
            }
            Outcome::Refuse(refusal) => sent.refusal.insert(refusal).status(),
            Outcome::Answer(response) => response.status,
        };
        Sent { line: serde_json::from_str(&gate.finish(&decision.audit, status)).unwrap(), ..sent }
    }

    /// Sends it. See [`Sent::code`].
    pub fn code(&self, gate: &Authenticator) -> &'static str {
        self.send(gate).code()
    }
}

#[derive(Default)]
pub struct Sent {
    pub refusal: Option<Refusal>,
    /// The headers that the origin gets, with their names in lower case.
    pub forwarded: Option<Vec<(String, String)>>,
    pub filters_lists: bool,
    /// The audit line.
    pub line: Value,
}

impl Sent {
    /// `"forwarded"`, `"answered"`, or the code of the refusal.
    pub fn code(&self) -> &'static str {
        match (&self.refusal, &self.forwarded) {
            (Some(refusal), _) => refusal.reason().code(),
            (None, Some(_)) => "forwarded",
            (None, None) => "answered",
        }
    }

    /// The audit line's outcome, and its reason if it has one: `"observed tool_denied"`.
    pub fn logged(&self) -> String {
        let words = ["outcome", "reason"].iter().filter_map(|name| self.line[name].as_str());
        words.collect::<Vec<_>>().join(" ")
    }

    pub fn header(&self, name: &str) -> Option<&str> {
        let mut headers = self.forwarded.as_ref().expect("it was not forwarded").iter();
        headers.find(|(it, _)| it == name).map(|(_, value)| value.as_str())
    }

    /// Whether the origin gets any `Gate-*` header that says something of the caller.
    pub fn is_vouched_for(&self) -> bool {
        let mut names = self.forwarded.iter().flatten().map(|(name, _)| name);
        names.any(|name| name.starts_with("gate-") && name != "gate-request-id")
    }

    pub fn refused(self) -> Refusal {
        self.refusal.expect("it was not refused")
    }
}
