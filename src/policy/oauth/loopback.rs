//! Whether a policy needs an issuer, a key set or a directory on the gate's own machine.

use crate::policy::{DirectorySource, Policy};

impl Policy {
    /// The first loopback URL that the gate would fetch. A policy that has one runs only in
    /// [local development](crate::gate::Builder::local_development).
    pub fn loopback_url(&self) -> Option<&str> {
        let mut urls: Vec<_> = self.verify.jwks_urls.iter().collect();
        for issuer in self.oauth.iter().flat_map(|oauth| &oauth.issuers) {
            urls.extend(issuer.jwks_url.as_ref());
            urls.extend(issuer.introspection.as_ref().map(|it| &it.url));
            urls.extend(issuer.metadata_urls.first());
        }
        for source in self.directory.iter().flatten() {
            if let DirectorySource::Http(url) = source {
                urls.push(url);
            }
        }
        urls.extend(self.kya.as_ref().and_then(|kya| kya.loopback_url()));
        urls.into_iter().find(|url| url.is_loopback()).map(|url| &**url.identity())
    }
}
