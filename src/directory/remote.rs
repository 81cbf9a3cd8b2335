//! A directory fetched from a URL.

use std::cell::Cell;
use std::rc::Rc;

use super::{AgentDirectory, DirectoryEntry, Preview, StaticDirectory};
use crate::discovery::{Cache, CacheSettings, KeyUrl, Lookup};
use crate::http::Response;
use crate::platform::{BoxFuture, Platform};
use crate::{Refusal, VerifiedSigner, jsonc};

const MAX_BYTES: usize = 4 << 20;

/// `{ "agents": [entries] }` at an https URL, cached like a key set.
pub struct HttpDirectory {
    url: KeyUrl,
    cache: Cache<StaticDirectory>,
}

impl HttpDirectory {
    /// Nothing is fetched until a request needs it.
    pub fn new(url: KeyUrl, platform: &Platform, settings: CacheSettings) -> Self {
        Self {
            url,
            cache: Cache::new(platform, settings, "application/json".into(), MAX_BYTES, parse),
        }
    }

    async fn current(&self) -> Result<Rc<StaticDirectory>, Refusal> {
        self.cache
            .get(Lookup {
                url: &self.url,
                listed: true,
                budget: &Cell::new(1),
                suffices: &|_| true,
            })
            .await
    }
}

fn parse(_: &KeyUrl, response: &Response, _: u64) -> Result<StaticDirectory, String> {
    if response.body.trim_ascii_start().starts_with(b"<") {
        return Err("it answered with HTML, not JSON".into());
    }
    let directory = jsonc::parse(&response.body, |top| {
        let entries = top.members()?.need("agents")?.list()?.into_iter();
        entries.map(|entry| DirectoryEntry::read(entry.fields(&DirectoryEntry::FIELDS)?)).collect()
    });
    directory.map_err(|problem| problem.to_string())
}

impl AgentDirectory for HttpDirectory {
    fn resolve<'a>(
        &'a self,
        signer: &'a VerifiedSigner,
    ) -> BoxFuture<'a, Result<Option<String>, Refusal>> {
        Box::pin(async move {
            Ok(self.current().await?.agent(signer.keyid(), signer.key_set_url()).cloned())
        })
    }

    fn preview<'a>(
        &'a self,
        keyid: &'a str,
        url: Option<&'a str>,
    ) -> BoxFuture<'a, Result<Preview, Refusal>> {
        Box::pin(async move { Ok(self.current().await?.look_up(keyid, url)) })
    }

    fn refresh(&self) -> Option<BoxFuture<'_, ()>> {
        self.cache.has_due().then(|| -> BoxFuture<'_, ()> { Box::pin(self.cache.refresh()) })
    }
}
