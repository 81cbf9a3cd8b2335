//! Asks an issuer about an opaque token (RFC 7662).

use std::cell::Cell;

use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, utf8_percent_encode};
use serde_json::Value;

use super::inquiries::{BadTokenLimit, Inquiries, Inquiry};
use super::recent::{CheckedToken, RecentTokens, hash_of};
use super::token::{Token, invalid};
use crate::discovery::{fetch_failed, no_response};
use crate::jose::Claims;
use crate::platform::{FetchError, Outbound, Platform};
use crate::policy::{Introspection, Issuer};
use crate::text::strip_bom;
use crate::{Policy, Refusal, Request};

const MAX_ANSWER_BYTES: usize = 64 * 1024;
const FORM: &AsciiSet = &NON_ALPHANUMERIC.remove(b'-').remove(b'.').remove(b'_').remove(b'~');
/// A token that no issuer knows and none chokes on.
const PROBE_TOKEN: &str = "webmcp-gate-probe";

/// An opaque token, and what it takes to ask about it.
#[derive(Clone, Copy)]
pub(super) struct Question<'a> {
    pub token: &'a str,
    pub issuer: &'a Issuer,
    pub endpoint: &'a Introspection,
    pub secret: &'a str,
}

/// Why the issuer said neither yes nor no.
#[derive(Debug, thiserror::Error)]
enum NoAnswer {
    #[error("it did not answer within {0} ms")]
    Late(u64),
    #[error("{0}")]
    Fetch(FetchError),
    #[error("it refused the gate's own login; the operator should check clientId and {0}")]
    Login(String),
    #[error("it answered with status {0}, not 200")]
    Status(u16),
    #[error("its answer is not JSON with \"active\": true or false")]
    Garbled,
}

/// Asks the one issuer that has opaque tokens.
pub(super) struct Introspector {
    platform: Platform,
    timeout_ms: u64,
    clock_skew: u64,
    inquiries: Inquiries<CheckedToken>,
    answers: Cell<u64>,
}

impl Introspector {
    pub fn new(policy: &Policy, platform: Platform) -> Self {
        Self {
            inquiries: Inquiries::new(policy, platform.clone()),
            platform,
            timeout_ms: policy.discovery.timeout_ms,
            clock_skew: policy.verify.clock_skew_seconds,
            answers: Cell::new(0),
        }
    }

    /// Waits for another request's answer about the same token, or for a turn to ask.
    pub async fn check(
        &self,
        question: Question<'_>,
        request: &Request<'_>,
        limit: &dyn BadTokenLimit,
        recent: &RecentTokens,
    ) -> CheckedToken {
        let hash = hash_of(question.token);
        let inquiry = Inquiry {
            hash,
            address: limit.address(request),
            limit: Some(limit),
            recall: &|| recent.get(&hash, self.platform.now()),
            is_good: Result::is_ok,
        };
        self.inquiries.answer(inquiry, Box::pin(self.ask(question, request, limit, recent))).await?
    }

    /// No answer is never held against the token, as a 401 would sign its user out.
    async fn ask(
        &self,
        question: Question<'_>,
        request: &Request<'_>,
        limit: &dyn BadTokenLimit,
        recent: &RecentTokens,
    ) -> CheckedToken {
        let answers = self.answers.get();
        let checked = match self.send(question).await {
            Ok(claims) => {
                self.answers.update(|count| count + 1);
                let token = self.read(claims, question.issuer);
                recent.keep(hash_of(question.token), token, self.platform.now())
            }
            Err(late @ NoAnswer::Late(_)) => {
                let outage = late.refusal(question);
                if self.answers.get() == answers {
                    self.inquiries.check_health(Box::pin(async { Err(outage.clone()) })).await?;
                }
                return Err(outage);
            }
            Err(ours @ NoAnswer::Fetch(FetchError::NoRoom)) => return Err(ours.refusal(question)),
            Err(failure) => {
                self.inquiries.check_health(Box::pin(self.probe(question))).await?;
                Err(failure.refusal(question))
            }
        };
        if checked.is_err() {
            limit.count(request).await;
        }
        checked
    }

    /// An odd token can make a sound issuer fail, and must not shut out everyone else's. So the
    /// issuer is down only if it fails on a token of the gate's own too.
    async fn probe(&self, question: Question<'_>) -> Result<(), Refusal> {
        match self.send(Question { token: PROBE_TOKEN, ..question }).await {
            // Some issuers answer 400 to any token that they do not know.
            Ok(_) | Err(NoAnswer::Status(400) | NoAnswer::Fetch(FetchError::NoRoom)) => Ok(()),
            Err(failure) => Err(failure.refusal(question)),
        }
    }

    fn read(&self, claims: Option<Claims>, issuer: &Issuer) -> Result<Token, Refusal> {
        let claims = claims.ok_or_else(|| {
            invalid("its issuer says that it has expired, is revoked or is unknown")
        })?;
        if claims.get("iss").is_some_and(|iss| *iss != *issuer.id) {
            return Err(invalid("it is from another issuer than the one that was asked"));
        }
        Token::read(&claims, issuer, self.platform.now(), self.clock_skew)
    }

    /// The token's claims, or `None` if it is not active.
    async fn send(&self, question: Question<'_>) -> Result<Option<Claims>, NoAnswer> {
        let Question { token, endpoint, secret, .. } = question;
        let encoded = |text| utf8_percent_encode(text, FORM).to_string();
        // RFC 6749 section 2.3.1 encodes both halves before they are joined.
        let login = [encoded(&endpoint.client_id), encoded(secret)].join(":");
        let authorization = ["Basic ", &STANDARD.encode(login)].concat();
        let body = ["token=", &encoded(token), "&token_type_hint=access_token"].concat();
        let headers = [
            ("Accept", "application/json"),
            ("Authorization", &authorization),
            ("Content-Type", "application/x-www-form-urlencoded"),
        ];
        let sent = self.platform.http.send(Outbound {
            url: endpoint.url.as_str(),
            headers: headers.into_iter().collect(),
            body: Some(&body),
            max_bytes: MAX_ANSWER_BYTES,
        });
        let timeout_ms = self.timeout_ms;
        let response = self.platform.within(timeout_ms, sent).await;
        let response = response.ok_or(NoAnswer::Late(timeout_ms))?.map_err(NoAnswer::Fetch)?;
        match response.status {
            200 => {}
            401 | 403 => return Err(NoAnswer::Login(endpoint.secret_variable.clone())),
            status => return Err(NoAnswer::Status(status)),
        }
        let claims = Claims::parse(strip_bom(&response.body));
        match claims.as_ref().and_then(|claims| claims.get("active")) {
            Some(Value::Bool(true)) => Ok(claims),
            Some(Value::Bool(false)) => Ok(None),
            _ => Err(NoAnswer::Garbled),
        }
    }
}

impl NoAnswer {
    fn refusal(&self, question: Question<'_>) -> Refusal {
        match self {
            Self::Fetch(error) => no_response(&question.endpoint.url, error),
            _ => fetch_failed(&question.endpoint.url, &self.to_string()),
        }
    }
}
