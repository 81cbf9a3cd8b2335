//! A directory fetched from a URL.

use std::cell::Cell;
use std::future::ready;
use std::rc::Rc;

use super::{AgentDirectory, AgentList, Bearer, Preview};
use crate::discovery::{Cache, CacheSettings, KeyUrl, Lookup};
use crate::http::Response;
use crate::platform::{BoxFuture, Platform};
use crate::text::quote;
use crate::{Reason, Refusal, VerifiedSigner};

const JUST_FETCHED_MS: u64 = 1000;

/// One fetched copy of the file.
struct Fetched {
    list: AgentList,
    is_reported: Cell<bool>,
}

/// `{ "agents": [entries] }` at an https URL, cached like a key set.
pub struct HttpDirectory {
    url: KeyUrl,
    platform: Platform,
    cache: Cache<Fetched>,
    warning: Cell<Option<String>>,
    /// An entry with any other tier is suspended.
    tiers: Vec<String>,
}

impl HttpDirectory {
    /// Nothing is fetched until a request needs it.
    pub fn new(url: KeyUrl, platform: &Platform, settings: CacheSettings) -> Self {
        Self {
            url,
            platform: platform.clone(),
            cache: Cache::new(
                platform,
                settings,
                "application/json".into(),
                AgentList::MAX_BYTES,
                parse,
            ),
            warning: Cell::new(None),
            tiers: Vec::new(),
        }
    }

    pub(crate) fn with_tiers(self, tiers: Vec<String>) -> Self {
        Self { tiers, ..self }
    }

    /// The agent that has the key with this thumbprint, or the key set at this URL.
    pub(crate) async fn agent(
        &self,
        keyid: &str,
        url: Option<&str>,
    ) -> Result<Option<String>, Refusal> {
        let list = &self.current().await?.list;
        self.in_known_tier(list, list.agent(keyid, url)?)
    }

    fn in_known_tier(
        &self,
        list: &AgentList,
        agent: Option<String>,
    ) -> Result<Option<String>, Refusal> {
        match agent.as_deref().and_then(|agent| self.unknown_tier_of(list, agent)) {
            Some(tier) => Err(unknown_tier(tier)),
            None => Ok(agent),
        }
    }

    fn unknown_tier_of<'l>(&self, list: &'l AgentList, agent: &str) -> Option<&'l str> {
        list.tier(agent).filter(|tier| !self.tiers.iter().any(|known| known == tier))
    }

    /// Unless the copy that is held `suffices`, it is fetched again if its cool-down is over.
    async fn get(&self, suffices: bool) -> Result<Rc<Fetched>, Refusal> {
        let (url, budget) = (&self.url, &Cell::new(1));
        let lookup = Lookup { url, listed: true, budget, suffices: &|_| suffices };
        Ok(self.cache.get(lookup).await?.value.clone())
    }

    async fn current(&self) -> Result<Rc<Fetched>, Refusal> {
        let fetched = self.get(true).await?;
        if !fetched.is_reported.replace(true) {
            let list = &fetched.list;
            let summary = list.summary().or_else(|| {
                list.agent_ids().into_iter().find_map(|agent| {
                    let (tier, agent) = (quote(self.unknown_tier_of(list, agent)?), quote(agent));
                    Some(format!(
                        "The agent {agent} is suspended, as the policy has no tier {tier}."
                    ))
                })
            });
            self.warning.set(summary.map(|summary| format!("{}: {summary}", self.url.identity())));
        }
        Ok(fetched)
    }
}

pub(crate) fn unknown_tier(tier: &str) -> Refusal {
    Reason::AgentNotInDirectory
        .because(format!(
            "The directory's entry for this caller is suspended, as the policy has no tier {}. The operator can add it to tiers, or correct the entry.",
            quote(tier)
        ))
        .by_rule("/tiers")
}

fn parse(_: &KeyUrl, response: &Response, _: u64) -> Result<Fetched, String> {
    if response.body.trim_ascii_start().starts_with(b"<") {
        return Err("it answered with HTML, not JSON".into());
    }
    let list = AgentList::parse(&response.body).map_err(|problem| problem.to_string())?;
    Ok(Fetched { list, is_reported: Cell::new(false) })
}

impl AgentDirectory for HttpDirectory {
    fn resolve<'a>(
        &'a self,
        signer: &'a VerifiedSigner,
    ) -> BoxFuture<'a, Result<Option<String>, Refusal>> {
        Box::pin(self.agent(signer.keyid(), signer.key_set_url()))
    }

    fn resolve_bearer<'a>(
        &'a self,
        bearer: Bearer<'a>,
    ) -> BoxFuture<'a, Result<Option<String>, Refusal>> {
        Box::pin(async move {
            let list = &self.current().await?.list;
            self.in_known_tier(list, list.bearer_agent(bearer)?)
        })
    }

    fn tier(&self, agent: &str) -> Option<String> {
        Some(self.cache.peek(&self.url)?.list.tier(agent)?.to_owned())
    }

    fn look_again(&self) -> BoxFuture<'_, bool> {
        Box::pin(async move {
            let Some((held, fetched_at_ms)) = self.cache.peek_dated(&self.url) else {
                return false;
            };
            // The request that has only just fetched the list must not fetch it twice.
            if self.platform.clock.now_ms().abs_diff(fetched_at_ms) < JUST_FETCHED_MS {
                return false;
            }
            // If this fails, the copy that is held serves on.
            self.get(false).await.is_ok_and(|fetched| !Rc::ptr_eq(&fetched, &held))
        })
    }

    fn lists_api_key<'a>(&'a self, hash: &'a str) -> BoxFuture<'a, bool> {
        let lists = |held: Rc<Fetched>| held.list.bearer_agent(Bearer::ApiKey(hash)) != Ok(None);
        Box::pin(ready(self.cache.peek(&self.url).is_some_and(lists)))
    }

    fn preview<'a>(
        &'a self,
        keyid: &'a str,
        url: Option<&'a str>,
    ) -> BoxFuture<'a, Result<Preview, Refusal>> {
        Box::pin(async move { self.current().await?.list.look_up(keyid, url) })
    }

    fn refresh(&self) -> Option<BoxFuture<'_, ()>> {
        self.cache.has_due().then(|| -> BoxFuture<'_, ()> { Box::pin(self.cache.refresh()) })
    }

    fn take_warning(&self) -> Option<String> {
        self.warning.take()
    }
}
