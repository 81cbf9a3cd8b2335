//! The signer. It builds its base with the verifier's own code.

use std::borrow::Cow;
use std::fmt;

use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use zeroize::Zeroizing;

use super::private_key::{PrivateKey, random};
use super::{
    Alg, BaseForm, DIRECTORY_MEDIA_TYPE, DIRECTORY_PATH, DIRECTORY_TAG, KYA_HEADERS, Message,
    PublicKey, REQUEST_TAG, SignError, SignErrorKind, SignatureHeaders, TAG_RULE, build_base,
    content_digest, is_request_tag,
};
use crate::http::{Headers, Request, Response, Target};
use crate::text::quote;

const LABEL: &str = "sig1";
const DIRECTORY_MAX_AGE: u64 = 300;
const DIRECTORY_PROOF_SECONDS: u64 = 86_400;

/// How `Signature-Agent` is written.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum AgentForm {
    /// `"https://host"`, which deployed verifiers take.
    #[default]
    Quoted,
    /// `sig1="https://host/.well-known/http-message-signatures-directory"`, as in the current
    /// draft: the key set's whole URL, with no parameters.
    Dictionary,
}

/// An Ed25519 or P-256 private key that signs requests. The key is zeroized on drop.
///
/// ```
/// use webmcp_gate::http::Headers;
/// use webmcp_gate::signature::AgentForm;
/// use webmcp_gate::{Request, Signer};
///
/// let signer = Signer::generate()?.with_agent("bot.example.com", AgentForm::Quoted)?;
/// let request = Request::new("POST", "https://shop.example/mcp", Headers::default(), b"{}")?;
/// let headers = signer.sign(&request, 1_800_000_000)?;
/// let names: Vec<_> = headers.iter().map(|(name, _)| name.as_str()).collect();
/// assert_eq!(names, ["Signature-Agent", "Content-Digest", "Signature-Input", "Signature"]);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub struct Signer {
    key: PrivateKey,
    public: PublicKey,
    agent: Option<String>,
    form: AgentForm,
    window: u64,
    tag: Cow<'static, str>,
}

impl fmt::Debug for Signer {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Signer").field("keyid", &self.keyid()).finish_non_exhaustive()
    }
}

impl Signer {
    /// A new random Ed25519 key.
    pub fn generate() -> Result<Self, SignError> {
        Self::generate_for(Alg::Ed25519)
    }

    /// A new random key for [`Alg::Ed25519`] or [`Alg::Es256`].
    pub fn generate_for(alg: Alg) -> Result<Self, SignError> {
        Self::new(PrivateKey::generate(alg)?)
    }

    /// Reads a base64url seed, a PEM or a private JWK, whichever `text` holds. Quotes around it,
    /// and `\n` for a line break, are read as in a `.env` file.
    pub fn parse(text: &str) -> Result<Self, SignError> {
        Self::new(PrivateKey::parse(text)?)
    }

    /// An Ed25519 key from 32 bytes in base64url. Padding and surrounding blanks are ignored.
    pub fn from_seed(seed: &str) -> Result<Self, SignError> {
        Self::new(PrivateKey::from_seed(seed)?)
    }

    /// From an unencrypted PEM, as `openssl genpkey` or `openssl ecparam -genkey` writes it.
    pub fn from_pem(pem: &str) -> Result<Self, SignError> {
        Self::new(PrivateKey::from_pem(pem)?)
    }

    /// From a private JWK.
    pub fn from_jwk(json: &str) -> Result<Self, SignError> {
        Self::new(PrivateKey::from_jwk(json)?)
    }

    fn new(key: PrivateKey) -> Result<Self, SignError> {
        let (public, tag) = (key.public_key()?, Cow::Borrowed(REQUEST_TAG));
        Ok(Self { key, public, agent: None, form: AgentForm::Quoted, window: 300, tag })
    }

    /// Sends `Signature-Agent`. `agent` is a host, an https origin or a key-set URL.
    pub fn with_agent(mut self, agent: &str, form: AgentForm) -> Result<Self, SignError> {
        let agent = agent.trim();
        let url = if agent.contains("://") { agent.to_owned() } else { format!("https://{agent}") };
        let plain = url.is_ascii() && !url.contains(['"', '\\']);
        let target = match Target::split(&url) {
            Ok(target) if plain && target.scheme == "https" => target,
            _ => {
                let why = format!("the agent {} is not a host or an https URL", quote(agent));
                return Err(SignErrorKind::Agent.because(why));
            }
        };
        let is_origin = target.path == "/" && target.query.is_empty();
        let url = if is_origin { format!("https://{}", target.authority) } else { target.to_url() };
        self.agent = Some(match form {
            AgentForm::Quoted => format!("\"{url}\""),
            AgentForm::Dictionary if is_origin => format!("{LABEL}=\"{url}{DIRECTORY_PATH}\""),
            AgentForm::Dictionary => format!("{LABEL}=\"{url}\""),
        });
        self.form = form;
        Ok(self)
    }

    /// Sets how long a signature is valid. The default is 300 seconds.
    #[must_use]
    pub fn with_window(mut self, seconds: u64) -> Self {
        self.window = seconds;
        self
    }

    /// Sets the `tag` of request signatures. The default is `web-bot-auth`.
    pub fn with_tag(mut self, tag: &str) -> Result<Self, SignError> {
        if !is_request_tag(tag) {
            let why = format!("the tag {} is not {TAG_RULE}", quote(tag));
            return Err(SignErrorKind::Tag.because(why));
        }
        self.tag = Cow::Owned(tag.to_owned());
        Ok(self)
    }

    /// The public half.
    pub fn public_key(&self) -> &PublicKey {
        &self.public
    }

    /// The key's thumbprint.
    pub fn keyid(&self) -> &str {
        self.public.thumbprint()
    }

    /// The private key as a JWK, for a key file.
    pub fn private_jwk(&self) -> Zeroizing<String> {
        self.key.to_jwk()
    }

    /// The headers to set on `request`, replacing any of the same name.
    ///
    /// The signature covers the method, target URI and authority, `Signature-Agent`, the body's
    /// digest, and KYA tokens if the request has any.
    pub fn sign(
        &self,
        request: &Request<'_>,
        now: u64,
    ) -> Result<Vec<(String, String)>, SignError> {
        let mut added = Vec::new();
        let mut covered = String::new();
        if let Some(agent) = &self.agent {
            added.push(("Signature-Agent".to_owned(), agent.clone()));
            covered += " \"signature-agent\"";
            if self.form == AgentForm::Dictionary {
                covered += &format!(";key=\"{LABEL}\"");
            }
        }
        if !request.body.is_empty() {
            added.push(("Content-Digest".to_owned(), content_digest(request.body)));
        }
        for name in ["signature-agent", "content-digest"].into_iter().chain(KYA_HEADERS) {
            let present = request.headers.has(name) || Headers::of(&added).has(name);
            if present && !covered.contains(name) {
                covered += &format!(" \"{name}\"");
            }
        }
        let ours = Headers::of(&added);
        let headers = request.headers.iter().filter(|(name, _)| !ours.has(name)).chain(ours.iter());
        let request = Request { headers: headers.collect(), ..request.clone() };
        let signed = self.sign_request(&request, LABEL, &covered, now)?;
        added.extend(signed);
        Ok(added)
    }

    /// The value that [`Self::with_agent`] set, if it is in the quoted form.
    pub(crate) fn agent_header(&self) -> Option<&str> {
        match self.form {
            AgentForm::Quoted => self.agent.as_deref(),
            AgentForm::Dictionary => None,
        }
    }

    /// Signs the method, the target and the `more` components, each of which starts with a blank.
    pub(crate) fn sign_request(
        &self,
        request: &Request<'_>,
        label: &str,
        more: &str,
        now: u64,
    ) -> Result<[(String, String); 2], SignError> {
        let covered = format!("\"@method\" \"@target-uri\" \"@authority\"{more}");
        self.sign_message(request.into(), label, &covered, &self.tag, now, self.window)
    }

    /// The signed response to `request` for this key's directory.
    pub fn directory_response(
        &self,
        request: &Request<'_>,
        now: u64,
    ) -> Result<Response, SignError> {
        let body = directory_json([&self.public]);
        let digest = content_digest(body.as_bytes());
        let mut response = Response::new(200, DIRECTORY_MEDIA_TYPE, body)
            .with("Cache-Control", format!("max-age={DIRECTORY_MAX_AGE}"))
            .with("Content-Digest", digest);
        let headers = Headers::of(&response.headers);
        let signed = self.sign_directory(request, &headers, LABEL, now, DIRECTORY_PROOF_SECONDS)?;
        response.headers.extend(signed);
        Ok(response)
    }

    /// `Signature-Input` and `Signature` for a directory that is served in answer to `request`,
    /// valid for `seconds`. `response` must have its `Content-Digest`. Where several keys sign,
    /// each needs a `label` of its own.
    pub fn sign_directory(
        &self,
        request: &Request<'_>,
        response: &Headers<'_>,
        label: &str,
        now: u64,
        seconds: u64,
    ) -> Result<[(String, String); 2], SignError> {
        let message = Message { request, response: Some(response) };
        let covered = "\"@authority\";req \"content-digest\"";
        self.sign_message(message, label, covered, DIRECTORY_TAG, now, seconds)
    }

    fn sign_message(
        &self,
        message: Message<'_, '_>,
        label: &str,
        covered: &str,
        tag: &str,
        now: u64,
        window: u64,
    ) -> Result<[(String, String); 2], SignError> {
        // Cloudflare's reference library insists on a nonce of 64 bytes in standard base64.
        let nonce = STANDARD.encode(*random::<64>()?);
        let (keyid, alg, expires) =
            (self.keyid(), self.key.alg().name(), now.saturating_add(window));
        let input = format!(
            "{label}=({covered});created={now};keyid=\"{keyid}\";alg=\"{alg}\";expires={expires};nonce=\"{nonce}\";tag=\"{tag}\""
        );
        let unsigned = [("signature-input", input.as_str()), ("signature", "")];
        let unsigned = SignatureHeaders::read(&unsigned.into_iter().collect())?;
        let parsed = unsigned
            .parse(1)?
            .pop()
            .ok_or_else(|| SignErrorKind::Message.because("there is nothing to sign"))?;
        let base = build_base(message, &parsed, BaseForm::Rfc)?;
        let value = STANDARD.encode(self.key.sign(base.as_bytes()));
        Ok([
            ("Signature-Input".to_owned(), input.clone()),
            ("Signature".to_owned(), format!("{label}=:{value}:")),
        ])
    }
}

/// A key directory that publishes `keys`, each with its thumbprint as `kid`.
pub fn directory_json<'a>(keys: impl IntoIterator<Item = &'a PublicKey>) -> String {
    let jwk = |key: &PublicKey| {
        let members = key.canonical_jwk().trim_end_matches('}');
        format!(r#"{members},"kid":"{}","use":"sig"}}"#, key.thumbprint())
    };
    format!(r#"{{"keys":[{}]}}"#, keys.into_iter().map(jwk).collect::<Vec<_>>().join(","))
}
