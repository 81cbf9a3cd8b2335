//! Whether a policy needs an issuer, a key set or a directory on the gate's own machine.

use crate::discovery::KeyUrl;
use crate::policy::{DirectorySource, Policy};

impl Policy {
    /// The first loopback URL that the gate would fetch. A policy that has one runs only in
    /// [local development](crate::gate::Builder::local_development).
    pub fn loopback_url(&self) -> Option<&str> {
        fn local(url: &KeyUrl) -> Option<&str> {
            url.is_loopback().then_some(&**url.identity())
        }
        let mut urls: Vec<_> = self.verify.jwks_urls.iter().map(local).collect();
        for issuer in self.oauth.iter().flat_map(|oauth| &oauth.issuers) {
            urls.push(issuer.jwks_url.as_ref().and_then(local));
            urls.push(issuer.introspection.as_ref().and_then(|it| local(&it.url)));
            // It is the issuer that the operator wrote, and not its metadata's URL.
            urls.push(issuer.metadata_urls.first().and_then(local).and(Some(issuer.id.as_str())));
        }
        for source in self.directory.iter().flatten() {
            if let DirectorySource::Http(url) = source {
                urls.push(local(url));
            }
        }
        urls.push(self.kya.as_ref().and_then(|kya| local(kya.loopback_url()?)));
        urls.into_iter().flatten().next()
    }
}
