//! HTTP connections that are kept open, each by its proxy and with its authorities.

use std::io::{ErrorKind, Read};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use ureq::Agent;
use ureq::http::Request;

use super::roots::{Roots, is_unknown_issuer, unknown_issuer};
use super::{Endpoint, FetchError, MAX_REPLY_SIZE, Response, proxy_for};

/// Enough for all the batches that may be in flight.
const IDLE_CONNECTIONS: usize = 8;

/// Makes single HTTP exchanges. Its clones share their connections.
#[derive(Clone)]
pub(super) struct Client {
    timeout: Duration,
    /// An agent for each origin, with the authorities that it trusts.
    agents: Arc<Mutex<Vec<(String, Roots, Agent)>>>,
}

impl Client {
    pub(super) fn new(timeout: Duration) -> Self {
        let agents = Arc::default();
        Self { timeout, agents }
    }

    /// Posts `body`, or with none gets the URL. No redirect is followed.
    pub(super) fn exchange(
        &self,
        endpoint: &Endpoint,
        body: Option<&str>,
    ) -> Result<Response, FetchError> {
        let origin = endpoint.origin();
        let known = self
            .agents()
            .iter()
            .find(|known| known.0 == origin)
            .cloned();
        let (roots, agent) = match known {
            Some((_, roots, agent)) => (roots, agent),
            None => (Roots::BuiltIn, self.open(endpoint, Roots::BuiltIn)?),
        };
        let is_untrusted = |outcome: &Result<Response, FetchError>| matches!(outcome, Err(FetchError::Unreachable { cause, .. }) if is_unknown_issuer(cause));
        let mut outcome = self.run(&agent, endpoint, body);
        // The handshake failed, so the request has not left.
        if is_untrusted(&outcome) {
            outcome = self.run(&self.open(endpoint, roots.other())?, endpoint, body);
        }
        match is_untrusted(&outcome) {
            true => Err(FetchError::unreachable(endpoint, unknown_issuer())),
            false => outcome,
        }
    }

    fn open(&self, endpoint: &Endpoint, roots: Roots) -> Result<Agent, FetchError> {
        let config = Agent::config_builder()
            .tls_config(roots.config())
            .proxy(proxy_for(endpoint)?)
            .http_status_as_error(false)
            .max_redirects(0)
            .max_idle_connections_per_host(IDLE_CONNECTIONS)
            .user_agent(concat!("abide/", env!("CARGO_PKG_VERSION")))
            // Shorter, so that a request that never left is told from one with no answer.
            .timeout_resolve(Some(self.timeout / 2))
            .timeout_connect(Some(self.timeout / 2))
            .timeout_global(Some(self.timeout));
        let (origin, agent) = (endpoint.origin(), config.build().new_agent());
        let mut agents = self.agents();
        agents.retain(|known| known.0 != origin);
        agents.push((origin, roots, agent.clone()));
        Ok(agent)
    }

    fn run(
        &self,
        agent: &Agent,
        endpoint: &Endpoint,
        body: Option<&str>,
    ) -> Result<Response, FetchError> {
        let mut request = Request::builder()
            .method(if body.is_some() { "POST" } else { "GET" })
            .uri(endpoint.url().as_str());
        let headers = endpoint.headers()?;
        if body.is_some() && !headers.contains_key("content-type") {
            request = request.header("content-type", "application/json");
        }
        for (name, value) in &headers {
            request = request.header(name, value);
        }
        let sent = match body {
            Some(body) => request.body(body).map(|request| agent.run(request)),
            None => request.body(()).map(|request| agent.run(request)),
        };
        let sent = sent.map_err(|_| FetchError::Url("it is malformed"))?;
        let (head, content) = sent
            .map_err(|error| self.classify(endpoint, error, agent))?
            .into_parts();

        let mut body = Vec::new();
        let read = content
            .into_reader()
            .take(MAX_REPLY_SIZE as u64 + 1)
            .read_to_end(&mut body);
        let broken = |error| match ureq::Error::from(error) {
            late @ ureq::Error::Timeout(_) => self.classify(endpoint, late, agent),
            other => FetchError::lost(endpoint, other),
        };
        if read.map_err(broken)? > MAX_REPLY_SIZE {
            return Err(FetchError::TooLarge {
                host: endpoint.to_string(),
            });
        }
        Ok(Response {
            status: head.status.as_u16(),
            body,
            headers: head.headers,
        })
    }

    fn classify(&self, endpoint: &Endpoint, error: ureq::Error, agent: &Agent) -> FetchError {
        use ureq::Error;
        let is_refusal = |kind| {
            use ErrorKind::{
                AddrNotAvailable, ConnectionRefused, HostUnreachable, NetworkUnreachable,
            };
            matches!(
                kind,
                ConnectionRefused | HostUnreachable | NetworkUnreachable | AddrNotAvailable
            )
        };
        // Neither a failed look-up nor a bad certificate has a kind of its own.
        let is_early =
            |text: String| text.contains("lookup address") || text.contains("certificate");
        let unreachable = |cause: &dyn std::fmt::Display| match agent.config().proxy() {
            Some(proxy) => {
                let (host, port) = (proxy.host(), proxy.port());
                FetchError::unreachable(endpoint, format!("{cause} (by the proxy {host}:{port})"))
            }
            None => FetchError::unreachable(endpoint, cause),
        };
        match error {
            Error::Timeout(ureq::Timeout::Resolve | ureq::Timeout::Connect) => {
                unreachable(&"no connection was made in time")
            }
            Error::Timeout(_) => FetchError::Timeout {
                host: endpoint.to_string(),
                limit: self.timeout,
            },
            Error::Io(error) if is_refusal(error.kind()) || is_early(error.to_string()) => {
                unreachable(&error)
            }
            Error::Io(error) => FetchError::lost(endpoint, error),
            Error::HostNotFound
            | Error::ConnectionFailed
            | Error::ConnectProxyFailed(_)
            | Error::Tls(_) => unreachable(&error),
            Error::BadUri(_) | Error::Http(_) => FetchError::Url("it is malformed"),
            other => FetchError::lost(endpoint, other),
        }
    }

    fn agents(&self) -> MutexGuard<'_, Vec<(String, Roots, Agent)>> {
        self.agents.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
