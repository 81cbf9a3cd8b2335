//! `verify`: checks a captured request offline.

use std::path::PathBuf;
use std::rc::Rc;

use anyhow::{Context, Result, anyhow, bail};
use clap::Args;
use serde_json::json;
use webmcp_gate::http::Headers;
use webmcp_gate::platform::Platform;
use webmcp_gate::policy::VerifySettings;
use webmcp_gate::signature::digest_matches;
use webmcp_gate::text::decode_file;
use webmcp_gate::{Request, Verifier};

use crate::output::{GREEN, Output, RED, Verdict, YELLOW, inert, labelled};
use crate::{directory, input};

#[derive(Args)]
pub struct Verify {
    /// The raw request: request line, headers, a blank line and the body. It is taken as https
    file: PathBuf,
    /// The signer's public key set
    #[arg(long, value_name = "FILE")]
    jwks: PathBuf,
    /// The time to verify at [default: now]
    #[arg(long, value_name = "UNIXTIME")]
    at: Option<u64>,
    /// The longest time from created to expires
    #[arg(long, value_name = "SECONDS", default_value_t = VerifySettings::default().max_window_seconds)]
    max_window: u64,
    /// Accept a body that no covered Content-Digest vouches for
    #[arg(long)]
    allow_unsigned_body: bool,
}

impl Verify {
    pub async fn run(self, out: Output) -> Result<Verdict> {
        let capture = Capture::parse(input::bytes(&self.file)?)
            .with_context(|| format!("{} is not an HTTP request", self.file.display()))?;
        let keys = directory::key_set(&input::text(&self.jwks)?)
            .with_context(|| format!("{} is not a key set", self.jwks.display()))?;
        let request = Request::new(
            &capture.method,
            &capture.url,
            Headers::of(&capture.headers),
            &capture.body,
        )?;

        let mut settings = VerifySettings::default();
        settings.self_jwks = Rc::new(keys);
        settings.max_window_seconds = self.max_window;
        settings.require_digest = !self.allow_unsigned_body;
        // The user chose the key, and the drafts' examples are signed with test keys.
        (settings.discover, settings.allow_test_keys) = (false, true);
        let keys = settings.self_jwks.clone();
        let (verdict, explanation) =
            Verifier::new(settings, Platform::offline(self.at.unwrap_or_else(input::now)))
                .explain(&request)
                .await;

        let mut warnings = Vec::new();
        if let Ok(signer) = &verdict {
            warnings.extend(signer.dialects().iter().map(|dialect| {
                format!("It uses the dialect {}, which strictSyntax refuses.", dialect.name())
            }));
            warnings.extend(
                signer
                    .nonce()
                    .is_none()
                    .then(|| "It has no nonce, which a gate requires by default.".to_owned()),
            );
            let is_test_key = keys.find(signer.keyid()).any(|key| key.is_test_key());
            warnings.extend(is_test_key.then(|| {
                "It is signed with an RFC 9421 test key, which a gate refuses.".to_owned()
            }));
        }
        let mut lines = Vec::new();
        if let Some(base) = &explanation.base {
            lines
                .extend(["Signature base:"].into_iter().chain(base.lines()).chain([""]).map(inert));
        }
        lines.push(match &verdict {
            Ok(signer) => labelled(
                GREEN,
                "valid",
                &format!("signed by {}, label {}", signer.keyid(), signer.label()),
            ),
            Err(refusal) => labelled(RED, "invalid", &refusal.to_string()),
        });
        lines.extend(
            explanation.mistake.iter().map(|mistake| labelled(YELLOW, "likely mistake", mistake)),
        );
        lines.extend(warnings.iter().map(|warning| labelled(YELLOW, "warning", warning)));
        let refusal = verdict.as_ref().err();
        let value = json!({
            "ok": verdict.is_ok(),
            "keyid": verdict.as_ref().map(|signer| signer.keyid()).ok().or(explanation.keyid.as_deref()),
            "reason": refusal.map(|refusal| refusal.reason().code()),
            "detail": refusal.map(|refusal| refusal.detail()),
            "mistake": explanation.mistake,
            "base": explanation.base,
            "warnings": warnings,
        });
        out.print(&value, lines);
        Ok(verdict.is_ok().into())
    }
}

struct Capture {
    method: String,
    url: String,
    headers: Vec<(String, String)>,
    body: Vec<u8>,
}

impl Capture {
    fn parse(bytes: Vec<u8>) -> Result<Self> {
        // A body may be binary, so a file that is not text is read as it is.
        let bytes = decode_file(&bytes).map(|text| text.as_bytes().to_vec()).unwrap_or(bytes);
        let mut rest = bytes.trim_ascii_start();
        let request_line = next_line(&mut rest);
        let [method, target, ..] = request_line.split_whitespace().collect::<Vec<_>>()[..] else {
            bail!("its first line must read like POST /mcp HTTP/1.1");
        };
        let mut headers: Vec<(String, String)> = Vec::new();
        loop {
            let line = next_line(&mut rest);
            match headers.last_mut() {
                _ if line.trim().is_empty() => break,
                Some((_, value)) if line.starts_with([' ', '\t']) => {
                    value.extend([" ", line.trim()])
                }
                _ => {
                    let (name, value) = line
                        .split_once(':')
                        .ok_or_else(|| anyhow!("line {} is not a header", headers.len() + 2))?;
                    headers.push((name.trim().to_owned(), value.trim().to_owned()));
                }
            }
        }
        let fields = Headers::of(&headers);
        let url = match target.starts_with('/') {
            true => {
                format!("https://{}{target}", fields.get("host").context("it has no Host header")?)
            }
            false => target.to_owned(),
        };
        let body = body(rest, &fields);
        Ok(Self { method: method.to_owned(), url, headers, body })
    }
}

fn next_line(rest: &mut &[u8]) -> String {
    let end = rest.iter().position(|byte| matches!(byte, b'\n' | b'\r')).unwrap_or(rest.len());
    let (line, after) = rest.split_at(end);
    *rest = after.strip_prefix(b"\r\n").or(after.get(1..)).unwrap_or_default();
    String::from_utf8_lossy(line).into_owned()
}

/// An editor adds a last line break, and converts the others. The digest tells which bytes were sent.
fn body(saved: &[u8], headers: &Headers<'_>) -> Vec<u8> {
    let chunked = headers
        .get("transfer-encoding")
        .is_some_and(|coding| coding.eq_ignore_ascii_case("chunked"));
    let length = headers.get("content-length").and_then(|length| length.parse::<usize>().ok());
    let framed = |bytes: &[u8]| match length {
        _ if chunked => dechunk(bytes).unwrap_or_else(|| bytes.to_vec()),
        Some(length) if bytes.get(length..).is_some_and(|extra| extra.trim_ascii().is_empty()) => {
            bytes[..length].to_vec()
        }
        _ if bytes.trim_ascii().is_empty() => Vec::new(),
        _ => bytes.to_vec(),
    };
    let lf = String::from_utf8_lossy(saved).replace("\r\n", "\n");
    let spellings = [saved.to_vec(), lf.replace('\n', "\r\n").into_bytes(), lf.into_bytes()];
    let mut readings =
        spellings.iter().flat_map(|bytes| [framed(bytes), framed(bytes.trim_ascii_end())]);
    let digest = headers.get("content-digest").unwrap_or_default();
    readings.find(|body| digest_matches(&digest, body)).unwrap_or_else(|| framed(saved))
}

fn dechunk(mut rest: &[u8]) -> Option<Vec<u8>> {
    let mut body = Vec::new();
    loop {
        let size =
            usize::from_str_radix(next_line(&mut rest).split(';').next()?.trim(), 16).ok()?;
        if size == 0 {
            return Some(body);
        }
        body.extend_from_slice(rest.split_off(..size)?);
        next_line(&mut rest);
    }
}
