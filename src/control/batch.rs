//! What one isolate has seen and not yet reported.

use std::cell::{Cell, RefCell};

use super::counts::{Counts, kept_name};
use super::protocol::{Count, PAGE_AGENT, PROBE, Period, RefusedRequest, UnlistedSigner};
use super::question::{Question, Report, Reported};
use super::refusals::{share, short_hash, trim};
use super::signers::add_signer;
use super::store::ControlClient;
use super::traffic_object::MINUTE_MS;
use crate::Reason;
use crate::text::clip;

/// The least time between two reports.
const GAP_MS: u64 = 5000;
/// How long a quiet isolate gathers before it reports.
const GATHER_MS: u64 = 1000;
/// A report that is this late was killed with its request, and another takes its place.
const OVERDUE_MS: u64 = 2000;
/// A batch spans two, unless its reports are being killed.
const MAX_MINUTES: usize = 4;
const MAX_URL_BYTES: usize = 300;

/// One finished request, as its audit line has it.
pub(crate) struct Event<'a> {
    pub outcome: &'static str,
    pub reason: Option<Reason>,
    pub agent: Option<&'a str>,
    pub tools: &'a [String],
    pub keyid: Option<&'a str>,
    pub url: Option<&'a str>,
    /// Whether `keyid` and `url` are proven, and not just claimed.
    pub verified: bool,
    pub method: &'a str,
    pub path: &'a str,
    pub detail: Option<&'a str>,
    pub duration_ms: u64,
    pub request_id: Option<&'a str>,
    pub rule: Option<&'a str>,
    pub page_agent: bool,
    /// One of `doctor`'s requests, which call no tool.
    pub probe: bool,
    /// Whether a directory names the agent. Other names are free to make.
    pub is_known: bool,
    /// The hash of the user's id, or else of the client's address.
    pub source: u32,
}

impl Event<'_> {
    fn unlisted_signer(&self, at: u64) -> Option<UnlistedSigner> {
        // An unknown key at a URL that the gate has fetched belongs to a signer who is listed.
        let is_unlisted = self.reason == Some(Reason::AgentNotInDirectory)
            || (self.reason == Some(Reason::UnknownKeyid) && self.url.is_none());
        let is_usable =
            self.keyid.is_some() && self.url.is_none_or(|url| url.len() <= MAX_URL_BYTES);
        (is_unlisted && is_usable).then(|| UnlistedSigner {
            keyid: self.keyid.map(str::to_owned),
            url: self.url.map(str::to_owned),
            verified: self.verified,
            requests: 1,
            at,
        })
    }

    fn probe_count(&self) -> Count {
        Count { agent_id: None, outcome: PROBE.to_owned(), reason: None, ..self.count(None) }
    }

    fn count(&self, tool: Option<&String>) -> Count {
        let mut agent_id = self.agent.map(kept_name);
        if self.page_agent {
            agent_id.get_or_insert_default().push_str(PAGE_AGENT);
        }
        Count {
            agent_id,
            tool: tool.map(|tool| kept_name(tool)),
            outcome: self.outcome.to_owned(),
            reason: self.reason.map(|reason| reason.code().to_owned()),
            calls: 1,
            total_ms: self.duration_ms,
            max_ms: self.duration_ms,
        }
    }

    fn refusal(&self, policy_stamp: u32, at: u64) -> Option<RefusedRequest> {
        let (reason, tool) = (self.reason?.code(), self.tools.first().map(String::as_str));
        let hash = |name: Option<&str>| short_hash(name.unwrap_or_default().as_bytes());
        // It need not be the first call that was refused.
        let batch =
            (self.tools.len() > 1).then(|| ["In a batch: ", &self.tools.join(", ")].concat());
        Some(RefusedRequest {
            at,
            reason: reason.to_owned(),
            agent_id: self.agent.map(kept_name),
            tool: tool.map(kept_name),
            outcome: self.outcome.to_owned(),
            method: clip(self.method, 16).to_owned(),
            path: clip(self.path, 100).to_owned(),
            detail: self.detail.or(batch.as_deref()).map(|detail| clip(detail, 200).to_owned()),
            request_id: self.request_id.map(str::to_owned),
            rule: self.rule.map(|rule| clip(rule, 300).to_owned()),
            policy_stamp,
            page_agent: self.page_agent,
            // What is hardest to make up comes first, and all strangers together are one agent.
            share: share([
                hash(self.agent.filter(|_| self.is_known)),
                hash(Some(reason)),
                self.source,
                hash(self.agent.or(self.keyid)),
                hash(tool),
            ]),
        })
    }
}

#[derive(Default)]
pub(super) struct Tally {
    batch: RefCell<Report>,
    /// When the next report is to go, if a request has taken it on.
    report_at: Cell<Option<u64>>,
    reported_at: Cell<u64>,
}

impl Tally {
    /// Each tool call counts once, and so does a request with none.
    pub fn add(&self, event: &Event<'_>, is_operator: bool, policy_stamp: u32, now: u64) {
        let batch = &mut *self.batch.borrow_mut();
        let minute = now - now % MINUTE_MS;
        if batch.minutes.last().is_none_or(|last| last.at != minute) {
            if batch.minutes.len() == MAX_MINUTES {
                batch.minutes.remove(0);
            }
            batch.minutes.push(Period { at: minute, counts: Counts::default() });
        }
        if let Some(minute) = batch.minutes.last_mut() {
            if event.probe {
                return minute.counts.add(event.probe_count());
            }
            for at in 0..event.tools.len().max(1) {
                minute.counts.add(event.count(event.tools.get(at)));
            }
        }
        if let Some(refusal) = event.refusal(policy_stamp, now) {
            batch.refusals.push(refusal);
            trim(&mut batch.refusals);
        }
        if !is_operator && let Some(signer) = event.unlisted_signer(now) {
            add_signer(&mut batch.signers, signer);
        }
    }

    /// Whether there is something to report, and no request has taken that on.
    pub fn needs_reporter(&self, now: u64) -> bool {
        let is_on_time = |at: u64| now < at + OVERDUE_MS && at <= now + GAP_MS;
        !self.report_at.get().is_some_and(is_on_time) && !self.batch.borrow().minutes.is_empty()
    }

    /// Takes the next report on, if one is needed, and returns when to run [`Self::report`]. So a
    /// quiet isolate's last batch needs no later request.
    pub fn take_report(&self, now: u64) -> Option<u64> {
        if !self.needs_reporter(now) {
            return None;
        }
        let at = (self.reported_at.get() + GAP_MS).max(now + GATHER_MS).min(now + GAP_MS);
        self.report_at.set(Some(at));
        Some(at)
    }

    /// A batch that fails is dropped: it may have been stored, and no call may count twice.
    pub async fn report(&self, client: &ControlClient) {
        self.report_at.set(None);
        let batch = self.batch.take();
        if !batch.minutes.is_empty() {
            self.reported_at.set(client.now_ms());
            let _ = client.ask::<Reported>(&Question::Report(batch)).await;
        }
    }
}
