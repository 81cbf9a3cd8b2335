//! Asks an issuer about an opaque token (RFC 7662).

use std::cell::{Cell, RefCell};
use std::rc::Rc;

use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, utf8_percent_encode};
use serde_json::Value;

use super::recent::{CheckedToken, RecentTokens, TokenHash, hash_of};
use super::token::{Token, invalid};
use super::turns::Turns;
use crate::discovery::{fetch_failed, no_response};
use crate::jose::Claims;
use crate::limited_cache::{LimitedCache, QuestionTimes, SharedQuestion};
use crate::platform::{BoxFuture, FetchError, Outbound, Platform};
use crate::policy::{Introspection, Issuer};
use crate::text::strip_bom;
use crate::{Policy, Reason, Refusal, Request};

const MAX_ANSWER_BYTES: usize = 64 * 1024;
const FORM: &AsciiSet = &NON_ALPHANUMERIC.remove(b'-').remove(b'.').remove(b'_').remove(b'~');
/// A token that no issuer knows and none chokes on.
const PROBE_TOKEN: &str = "webmcp-gate-probe";
const OPEN_QUESTIONS_KEPT: usize = 1024;
/// How often a request looks for a turn, and for how long.
const TURN_POLL_MS: u64 = 50;
const TURN_PATIENCE_MS: u64 = 30_000;

/// Keeps a stranger from making the gate ask the issuer without end.
pub(crate) trait BadTokenLimit {
    /// The address that the request is counted against.
    fn address(&self, request: &Request<'_>) -> String;
    /// Fails if that address has sent too many bad tokens of late.
    fn check(&self, address: &str) -> Result<(), Refusal>;
    /// Counts one more.
    fn count<'a>(&'a self, request: &'a Request<'a>) -> BoxFuture<'a, ()>;
}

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

type OpenQuestion = Rc<SharedQuestion<Rc<Token>, Refusal>>;

/// Asks the one issuer that has opaque tokens.
pub(super) struct Introspector {
    platform: Platform,
    times: QuestionTimes,
    clock_skew: u64,
    open: RefCell<LimitedCache<TokenHash, OpenQuestion>>,
    turns: Turns,
    /// Whether the issuer answers at all.
    health: SharedQuestion<(), Refusal>,
    answers: Cell<u64>,
}

impl Introspector {
    pub fn new(policy: &Policy, platform: Platform) -> Self {
        let settings = policy.discovery;
        let failure_ms = settings.failure_seconds * 1000;
        let times = QuestionTimes { timeout_ms: settings.timeout_ms, failure_ms };
        Self {
            platform,
            times,
            clock_skew: policy.verify.clock_skew_seconds,
            open: RefCell::new(LimitedCache::by_count(OPEN_QUESTIONS_KEPT)),
            turns: Turns::default(),
            health: SharedQuestion::new(times),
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
        let (hash, address) = (hash_of(question.token), limit.address(request));
        let (platform, clock) = (&self.platform, &self.platform.clock);
        // The token, a probe and the limiter are asked in a row.
        let times = QuestionTimes { timeout_ms: 2 * self.times.timeout_ms, failure_ms: 0 };
        let give_up_at = clock.now_ms() + TURN_PATIENCE_MS;
        while clock.now_ms() < give_up_at {
            if let Some(checked) = recent.get(&hash, platform.now()) {
                return checked;
            }
            limit.check(&address)?;
            if let Some((outage, left_ms)) = self.health.standing_failure(clock.now_ms()) {
                return Err(outage.with_retry_after(left_ms.div_ceil(1000)));
            }
            let open = self.open.borrow().peek(&hash).cloned();
            if let Some(open) = open.filter(|open| open.is_being_asked(clock.now_ms())) {
                match open.join(platform).await {
                    Some(checked) => return checked,
                    None => continue,
                }
            }
            let Some(turn) = self.turns.take(&address, clock.now_ms(), times.timeout_ms) else {
                clock.sleep(TURN_POLL_MS).await;
                continue;
            };
            let open = Rc::new(SharedQuestion::new(times));
            self.open.borrow_mut().insert(hash, open.clone());
            let checked = open.ask(platform, self.ask(question, request, limit, recent)).await;
            self.open.borrow_mut().remove(&hash);
            self.turns.end(&address, turn, checked.is_ok());
            return checked;
        }
        Err(Reason::RateLimited
            .because("Too many tokens from this address are waiting for their issuer. Retry."))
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
                    self.health.ask(&self.platform, async { Err(outage.clone()) }).await?;
                }
                return Err(outage);
            }
            Err(ours @ NoAnswer::Fetch(FetchError::NoRoom)) => return Err(ours.refusal(question)),
            Err(failure) => {
                self.health.ask(&self.platform, self.probe(question)).await?;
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
        let timeout_ms = self.times.timeout_ms;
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
