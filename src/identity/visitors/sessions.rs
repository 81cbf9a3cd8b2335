//! Asks the origin who holds a session: once for equal questions, and never without end for junk.

use std::cell::RefCell;

use sha2::{Digest, Sha256};

use super::answer::{self, Answer, NoSession};
use super::credential::{SentSession, is_from_another_site, sent_session};
use crate::http::{Response, Target};
use crate::identity::bearer::{BadTokenLimit, CredentialHash, Inquiries, Inquiry};
use crate::limited_cache::LimitedCache;
use crate::platform::{BoxFuture, FetchError, Platform};
use crate::policy::{Carrier, SiteSession};
use crate::{Policy, Reason, Refusal, Request};

/// The longest that a session outlives its end at the origin.
const KNOWN_MS: u64 = 30_000;
/// Short, since a guest who signs in may keep the same cookie.
const UNKNOWN_MS: u64 = 1000;
const ANSWERS_KEPT: usize = 4096;
/// Some sites end a session that comes from another browser or address.
const OF_THE_VISITOR: [&str; 3] = ["user-agent", "cf-connecting-ip", "x-forwarded-for"];

/// The gate's way to its origin.
pub(crate) trait SessionOrigin {
    fn get<'a>(&'a self, request: &'a Request<'a>) -> BoxFuture<'a, Result<Response, FetchError>>;
}

/// Each with the time until which it stands.
type Kept = RefCell<LimitedCache<CredentialHash, (Answer, u64)>>;

pub(crate) struct SiteSessions {
    platform: Platform,
    timeout_ms: u64,
    known: Kept,
    /// Apart from the known ones, which a flood of junk must not push out.
    unknown: Kept,
    inquiries: Inquiries<Answer>,
}

#[derive(Clone, Copy)]
struct Question<'q> {
    session: &'q SiteSession,
    sent: &'q SentSession<'q>,
    request: &'q Request<'q>,
    origin: &'q dyn SessionOrigin,
}

impl SiteSessions {
    pub fn new(policy: &Policy, platform: Platform) -> Self {
        let empty = || RefCell::new(LimitedCache::by_count(ANSWERS_KEPT));
        Self {
            inquiries: Inquiries::new(policy, platform.clone()),
            platform,
            timeout_ms: policy.discovery.timeout_ms,
            known: empty(),
            unknown: empty(),
        }
    }

    /// The first entry whose session the origin knows names the visitor.
    pub async fn visitor(
        &self,
        policy: &Policy,
        request: &Request<'_>,
        origin: &dyn SessionOrigin,
        limit: &dyn BadTokenLimit,
    ) -> Answer {
        let mut why_not = None;
        for session in &policy.sessions {
            let Some(sent) = sent_session(session, request) else { continue };
            if is_from_another_site(request) {
                return Err(NoSession::Because("another site's page sent this request".into()));
            }
            match self.check(Question { session, sent: &sent, request, origin }, limit).await {
                Err(NoSession::Because(why)) => why_not = why_not.or(Some(why)),
                // A later entry must not stand in for one that could not be asked about.
                answer => return answer,
            }
        }
        Err(NoSession::Because(why_not.unwrap_or_else(|| not_sent(policy))))
    }

    /// A form or a link can sign a visitor in or out and leave the cookie as it is. So after one,
    /// the next request with that session asks again.
    pub fn see_public_request(&self, policy: &Policy, request: &Request<'_>) {
        let is_a_link = || request.headers.get("sec-fetch-mode").is_some_and(|it| it == "navigate");
        if request.is_safe() && !is_a_link() {
            return;
        }
        for session in &policy.sessions {
            let Some(sent) = sent_session(session, request) else { continue };
            let hash = hash_of(session, &sent, request);
            for kept in [&self.known, &self.unknown] {
                if let Some((_, until)) = kept.borrow_mut().get(&hash) {
                    *until = 0;
                }
            }
        }
    }

    async fn check(&self, question: Question<'_>, limit: &dyn BadTokenLimit) -> Answer {
        let hash = hash_of(question.session, question.sent, question.request);
        let inquiry = Inquiry {
            hash,
            address: limit.address(question.request),
            // Junk from a visitor's neighbour must not end a session that was good.
            limit: self.known.borrow().peek(&hash).is_none().then_some(limit),
            recall: &|| self.recall(&hash),
            is_good: Result::is_ok,
        };
        let answer =
            self.inquiries.answer(inquiry, Box::pin(self.ask(question, hash, limit))).await;
        answer.unwrap_or_else(|refusal| Err(NoSession::NotKnown(refusal)))
    }

    fn recall(&self, hash: &CredentialHash) -> Option<Answer> {
        [&self.known, &self.unknown].into_iter().find_map(|kept| {
            let kept = kept.borrow();
            let (answer, until) = kept.peek(hash)?;
            (self.platform.clock.now_ms() < *until).then(|| answer.clone())
        })
    }

    async fn ask(
        &self,
        question: Question<'_>,
        hash: CredentialHash,
        limit: &dyn BadTokenLimit,
    ) -> Answer {
        let asked_at = self.platform.clock.now_ms();
        let answer = match self.send(question).await {
            Ok(response) => answer::read(&response, question.session),
            Err(failure) => {
                // An odd cookie can make a sound origin fail, and must not shut out everyone else's.
                let nobody = Vec::new();
                let probe =
                    async { self.send(Question { sent: &nobody, ..question }).await.map(drop) };
                self.inquiries.check_health(Box::pin(probe)).await.map_err(NoSession::NotKnown)?;
                Err(NoSession::NotKnown(failure))
            }
        };
        if answer.is_ok() {
            self.known.borrow_mut().insert(hash, (answer.clone(), asked_at + KNOWN_MS));
            return answer;
        }
        let was_good = match &answer {
            Err(NoSession::NotKnown(_)) => self.known.borrow().peek(&hash).is_some(),
            _ => self.known.borrow_mut().remove(&hash).is_some(),
        };
        // A guest's cookie is junk once, and not at each click.
        let is_new = !was_good && self.unknown.borrow().peek(&hash).is_none();
        let until = self.platform.clock.now_ms() + UNKNOWN_MS;
        self.unknown.borrow_mut().insert(hash, (answer.clone(), until));
        if is_new {
            limit.count(question.request).await;
        }
        answer
    }

    async fn send(&self, question: Question<'_>) -> Result<Response, Refusal> {
        let Question { session, sent, request, origin } = question;
        let is_passed_on =
            |name: &str| OF_THE_VISITOR.iter().any(|it| it.eq_ignore_ascii_case(name));
        let headers = (request.headers.iter().filter(|(name, _)| is_passed_on(name)))
            .chain(sent.iter().map(|(name, value)| (*name, &**value)))
            .chain([("Accept", "application/json")]);
        let asked = Request {
            method: "GET",
            target: Target { path: &session.path, query: "", ..request.target.clone() },
            headers: headers.collect(),
            body: &[],
            body_fault: None,
        };
        let why = match self.platform.within(self.timeout_ms, origin.get(&asked)).await {
            Some(Ok(response)) if !answer::is_failure(response.status) => return Ok(response),
            Some(Ok(response)) => format!("it answered with status {}", response.status),
            Some(Err(error)) => error.to_string(),
            None => {
                format!("it did not answer within {} ms (discovery.timeoutMs)", self.timeout_ms)
            }
        };
        Err(Reason::DirectoryFetchFailed.because(format!(
            "The gate could not ask the site's {} who is signed in: {why}. Try again shortly.",
            session.path
        )))
    }
}

/// One gate may serve several hosts, each with users of its own.
fn hash_of(session: &SiteSession, sent: &SentSession<'_>, request: &Request<'_>) -> CredentialHash {
    let asked = [&*request.target.authority, &session.agent, &session.path, &session.user.written];
    let lines = sent.iter().flat_map(|(name, value)| [*name, &**value]);
    let add = |hash: Sha256, part: &str| hash.chain_update(part).chain_update("\n");
    asked.into_iter().chain(lines).fold(Sha256::new(), add).finalize().into()
}

fn not_sent(policy: &Policy) -> String {
    match policy.sessions.first().map(|session| &session.carrier) {
        Some(Carrier::Cookie(name)) => format!("this request has no {name} cookie"),
        Some(Carrier::Header(name)) => format!("this request has no {name} header"),
        None => String::new(),
    }
}
