//! `doctor`: checks a deployed gate from outside. It lists tools, and calls none.

mod bypass;
mod clock;
mod finding;
mod probe;
mod sign_in;

use anyhow::Result;
use clap::Args;
use reqwest::Url;
use reqwest::header::{HeaderMap, HeaderName, HeaderValue};
use serde_json::json;
use webmcp_gate::Signer;
use webmcp_gate::probe::SEED;

use self::finding::{Finding, tools};
use self::probe::Answer;
use crate::http::{self, Refused};
use crate::keys::KeyArgs;
use crate::output::{Output, Verdict};

const NO_CREDENTIAL: &str = "There is no credential to try. Pass --key FILE, or an API key or a token with -H 'Authorization: Bearer VALUE'.";

#[derive(Args)]
pub struct Doctor {
    /// The gate's MCP endpoint
    #[arg(value_parser = http::parse_url)]
    url: Url,
    /// The origin's own URL, which should answer nobody but the gate
    #[arg(long, value_name = "URL", value_parser = http::parse_url)]
    origin: Option<Url>,
    /// Expect unsigned callers to get in, as under a policy with "anonymous"
    #[arg(long)]
    allow_unsigned: bool,
    /// A header for the requests that should get in, as 'Name: value'. With an API key or a token here, no --key is needed
    #[arg(short = 'H', long = "header", value_name = "HEADER", value_parser = http::parse_header)]
    headers: Vec<(HeaderName, HeaderValue)>,
    #[command(flatten)]
    key: KeyArgs,
}

impl Doctor {
    pub async fn run(self, out: Output) -> Result<Verdict> {
        let (signer, stranger) = (self.key.optional_signer()?, Signer::parse(SEED)?);
        let has_credential = signer.is_some() || !self.headers.is_empty();
        let own = if has_credential {
            Some(probe::ask(&self.url, self.headers(), signer.as_ref()).await)
        } else {
            None
        };
        let mut findings = vec![match (&own, &signer) {
            (Some(own), Some(_)) => ("signed", judge_admission("A signed tools/list", own)),
            (Some(own), None) => ("caller", judge_admission("A tools/list with -H", own)),
            (None, _) => ("caller", Finding::failed(NO_CREDENTIAL)),
        }];
        let mut skew = None;

        let unsigned = probe::intrude(&self.url, None).await;
        if matches!((&own, &unsigned), (None | Some(Answer::Silence(_)), Answer::Silence(_))) {
            let names = ["unsigned", "stranger", "replay", "paths", "origin", "clock"];
            findings.extend(names.map(|name| (name, Finding::skipped("The gate did not answer."))));
        } else {
            let unknown = probe::intrude(&self.url, Some(&stranger)).await;
            // Where unsigned callers get in, only a bad signature shows whether a gate is there.
            let intruder = if matches!(unsigned, Answer::Gate(_)) { None } else { Some(&stranger) };
            skew = clock::skew(&self.url, &stranger).await;
            findings.extend([
                ("unsigned", self.judge_unsigned(&unsigned, &unknown)),
                ("stranger", judge_refusal("A request signed by an unknown key", &unknown)),
                ("replay", self.check_replay(own.as_ref(), signer.as_ref()).await),
                ("paths", bypass::check_paths(&self.url, intruder).await),
                ("origin", bypass::check_origin(&self.url, self.origin.as_ref()).await),
                ("clock", clock::judge(skew)),
            ]);
            findings.extend(sign_in::check(&self.url).await);
        }
        let passed = !findings.iter().any(|(_, finding)| finding.has_failed());
        let checks: Vec<_> = findings.iter().map(|(name, finding)| finding.json(name)).collect();
        out.print(
            &json!({ "ok": passed, "checks": checks, "skewSeconds": skew }),
            findings.iter().map(|(name, finding)| finding.line(name)),
        );
        Ok(passed.into())
    }

    fn headers(&self) -> HeaderMap {
        self.headers.iter().cloned().collect()
    }

    fn judge_unsigned(&self, unsigned: &Answer, unknown_key: &Answer) -> Finding {
        match (unsigned, unknown_key) {
            (Answer::Tools(count), Answer::Gate(_)) if self.allow_unsigned => {
                Finding::ok(format!("An unsigned caller sees {}, as expected.", tools(*count)))
            }
            (Answer::Tools(count), Answer::Gate(_)) => Finding::failed(format!(
                "An unsigned caller sees {}. If the policy's \"anonymous\" is meant to allow that, pass --allow-unsigned.",
                tools(*count)
            )),
            _ => judge_refusal("An unsigned request", unsigned),
        }
    }

    async fn check_replay(&self, own: Option<&Answer>, signer: Option<&Signer>) -> Finding {
        let (Some(Answer::Tools(_)), Some(signer)) = (own, signer) else {
            return Finding::skipped("No signed request got in, so there is none to send again.");
        };
        match self.send_twice(signer).await {
            Ok([(_, None), (_, Some(reason))]) if reason == "nonce_replay" => {
                Finding::ok("A copy of a signed request is refused: nonce_replay.")
            }
            Ok([(_, None), (status, None)]) => Finding::failed(format!(
                "A copy of a signed request was not refused by the gate, and got {status}. Look for \"nonce\": \"ignore\" or observe mode. KV can miss a quick copy; NONCE_BACKEND=durable cannot."
            )),
            Ok(replies) => {
                let [first, second] =
                    replies.map(|(status, reason)| reason.unwrap_or(status.to_string()));
                Finding::failed(format!(
                    "It could not be checked: a request got {first}, and its copy {second}."
                ))
            }
            Err(error) => Finding::failed(format!("It could not be checked: {error:#}")),
        }
    }

    /// The status and the gate's reason for a signed probe, and for its copy. What the origin makes
    /// of a request outside any session does not matter.
    async fn send_twice(&self, signer: &Signer) -> Result<[(u16, Option<String>); 2]> {
        let mut request = probe::request(&self.url);
        request.headers.extend(self.headers());
        let request = request.signed(signer)?;
        let send = async || {
            let reply = probe::send(request.clone(), None).await?;
            anyhow::Ok((reply.status().as_u16(), http::gate_reason(&reply)))
        };
        Ok([send().await?, send().await?])
    }
}

fn judge_admission(what: &str, answer: &Answer) -> Finding {
    match answer {
        Answer::Tools(0) => {
            Finding::warning(format!("{what} passes, but shows no tools. Check allowTools."))
        }
        Answer::Tools(count) => Finding::ok(format!("{what} passes, and shows {}.", tools(*count))),
        Answer::Gate(refused) | Answer::Other(refused) => {
            Finding::failed(format!("{what} got {refused}"))
        }
        Answer::NotMcp => {
            Finding::failed("The reply is not MCP. Check the URL's path, and MCP_ORIGIN_URL.")
        }
        Answer::Silence(why) => Finding::failed(format!("{what} got no answer: {why}")),
    }
}

/// Only the gate's own refusal shows that the gate is there.
fn judge_refusal(what: &str, answer: &Answer) -> Finding {
    let causes = "The gate is in observe mode, or this path is public, or no gate is at this URL.";
    match answer {
        Answer::Gate(Refused { status: ..500, reason, .. }) => {
            Finding::ok(format!("{what} is refused: {}.", reason.as_deref().unwrap_or_default()))
        }
        Answer::Gate(refused) => Finding::failed(format!("{what} got {refused}")),
        Answer::Tools(count) => Finding::failed(format!("{what} sees {}. {causes}", tools(*count))),
        Answer::Other(Refused { status, .. }) => Finding::failed(format!(
            "{what} got {status}, but not from the gate. {causes} A firewall or Bot Fight Mode may also have answered first."
        )),
        Answer::NotMcp => Finding::failed(format!("{what} was not refused. {causes}")),
        Answer::Silence(why) => Finding::failed(format!("{what} got no answer: {why}")),
    }
}
