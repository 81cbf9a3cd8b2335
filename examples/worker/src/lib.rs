//! A Worker of your own, on the crate's three entry points: `verify_web_bot_auth` at `/whoami`,
//! and elsewhere an `Authenticator` with an `AgentDirectory` and a `KyaVerifier` of its own.

use std::cell::OnceCell;
use std::rc::Rc;

use webmcp_gate::edge::{self, Incoming};
use webmcp_gate::kya::{KyaClaims, KyaVerifier};
use webmcp_gate::platform::BoxFuture;
use webmcp_gate::policy::{Limits, VerifySettings};
use webmcp_gate::{
    AgentDirectory, Authenticator, Outcome, Policy, Reason, Refusal, Request, VerifiedSigner,
    Verifier, verify_web_bot_auth,
};
use worker::{Context, Env, Fetch, KvStore, Response, console_log, event};

const POLICY: &str = r#"{
    "defaultPolicy": { "allowTools": ["search", "checkout"] },
    "kya": { "tools": { "checkout": "required" } },
}"#;

/// Partners and their badges, kept in KV.
#[derive(Clone)]
struct Partners(KvStore);

impl Partners {
    async fn get(&self, key: &str) -> Result<Option<String>, Refusal> {
        let outage =
            |_| Refusal::new(Reason::StoreUnavailable, "The list of partners is unavailable.");
        self.0.get(key).text().await.map_err(outage)
    }
}

impl AgentDirectory for Partners {
    fn resolve<'a>(
        &'a self,
        signer: &'a VerifiedSigner,
    ) -> BoxFuture<'a, Result<Option<String>, Refusal>> {
        Box::pin(self.get(signer.keyid()))
    }
}

impl KyaVerifier for Partners {
    fn verify<'a>(
        &'a self,
        request: &'a Request<'a>,
        _: Option<&'a VerifiedSigner>,
    ) -> BoxFuture<'a, Result<Option<KyaClaims>, Refusal>> {
        Box::pin(async move {
            let Some(badge) = request.headers.get("x-badge") else { return Ok(None) };
            match self.get(&format!("badge:{badge}")).await? {
                Some(holder) => Ok(Some(vec![("holder".to_owned(), holder)])),
                None => Err(Refusal::new(Reason::KyaInvalid, "That badge was not issued here.")),
            }
        })
    }
}

struct Gate {
    verifier: Verifier,
    authenticator: Authenticator,
}

/// Both hold key caches, so they are made once. This Worker reads `env` once too; the stock one
/// follows every change of it.
fn gate(env: &Env) -> worker::Result<Rc<Gate>> {
    thread_local!(static GATE: OnceCell<Rc<Gate>> = const { OnceCell::new() });
    if let Some(gate) = GATE.with(|gate| gate.get().cloned()) {
        return Ok(gate);
    }
    let partners = Partners(env.kv("PARTNERS")?);
    let policy = Policy::parse(POLICY).map_err(|problem| problem.to_string())?;
    let builder = Authenticator::builder(policy, edge::platform())
        .directory(partners.clone())
        .kya_verifier(partners);
    let authenticator = edge::configure(builder, env)
        .and_then(|builder| builder.build())
        .map_err(|refusal| refusal.to_string())?;
    let verifier = Verifier::new(VerifySettings::default(), edge::platform());
    Ok(GATE.with(|gate| gate.get_or_init(|| Rc::new(Gate { verifier, authenticator })).clone()))
}

#[event(fetch)]
async fn fetch(request: worker::Request, env: Env, _: Context) -> worker::Result<Response> {
    let (gate, limits) = (gate(&env)?, Limits::default());
    let incoming = Incoming::read(&request, &limits).await;
    let request = match incoming.request() {
        Ok(request) => request,
        Err(refusal) => return refusal.to_response(&[]).try_into(),
    };
    if request.target.path == "/whoami" {
        return match verify_web_bot_auth(&request, &gate.verifier).await {
            Ok(it) => Response::from_json(&serde_json::json!({
                "keyid": it.keyid, "label": it.label, "digestVerified": it.digest_verified, "bytes": it.body.len(),
            })),
            Err(refusal) => refusal.to_response(request.body).try_into(),
        };
    }

    let decision = gate.authenticator.authenticate(&request).await;
    let response: Response = match decision.outcome {
        Outcome::Refuse(refusal) => refusal.to_response(request.body).try_into()?,
        Outcome::Answer(answer) => answer.try_into()?,
        Outcome::Forward(admission) => {
            let reply = Fetch::Request(incoming.forward(&admission)?).send().await?;
            let relayed = edge::relay(&admission, reply, &limits).await;
            relayed.or_else(|refusal| refusal.to_response(request.body).try_into())?
        }
    };
    console_log!("{}", decision.audit.line(response.status_code()));
    Ok(response)
}
