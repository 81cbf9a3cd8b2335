//! A directory fetched from a URL.

use std::cell::Cell;
use std::future::ready;
use std::rc::Rc;

use super::{AgentDirectory, AgentList, Bearer, Preview};
use crate::discovery::{Cache, CacheSettings, KeyUrl, Lookup};
use crate::http::Response;
use crate::platform::{BoxFuture, Platform};
use crate::{Refusal, VerifiedSigner};

/// One fetched copy of the file.
struct Fetched {
    list: AgentList,
    is_reported: Cell<bool>,
}

/// `{ "agents": [entries] }` at an https URL, cached like a key set.
pub struct HttpDirectory {
    url: KeyUrl,
    cache: Cache<Fetched>,
    warning: Cell<Option<String>>,
}

impl HttpDirectory {
    /// Nothing is fetched until a request needs it.
    pub fn new(url: KeyUrl, platform: &Platform, settings: CacheSettings) -> Self {
        Self {
            url,
            cache: Cache::new(
                platform,
                settings,
                "application/json".into(),
                AgentList::MAX_BYTES,
                parse,
            ),
            warning: Cell::new(None),
        }
    }

    /// The agent that has the key with this thumbprint, or the key set at this URL.
    pub(crate) async fn agent(
        &self,
        keyid: &str,
        url: Option<&str>,
    ) -> Result<Option<String>, Refusal> {
        self.current().await?.list.agent(keyid, url)
    }

    async fn current(&self) -> Result<Rc<Fetched>, Refusal> {
        let fetched = self
            .cache
            .get(Lookup {
                url: &self.url,
                listed: true,
                budget: &Cell::new(1),
                suffices: &|_| true,
            })
            .await?
            .value
            .clone();
        if !fetched.is_reported.replace(true) {
            let summary = fetched.list.summary();
            self.warning.set(summary.map(|summary| format!("{}: {summary}", self.url.identity())));
        }
        Ok(fetched)
    }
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
        Box::pin(async move { self.current().await?.list.bearer_agent(bearer) })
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
