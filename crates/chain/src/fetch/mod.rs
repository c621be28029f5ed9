//! JSON over HTTP.

mod endpoint;
mod error;

use std::fmt;
use std::io::{ErrorKind, Read};
use std::sync::{Arc, OnceLock};
use std::time::{Duration, SystemTime};

use abide_wallet::Zeroizing;
pub(crate) use endpoint::Endpoint;
pub use error::FetchError;
pub(crate) use error::back_off;
use serde_json::Value;
use ureq::http::{HeaderMap, HeaderName, HeaderValue, Request};

/// The largest reply that is read.
pub(crate) const LARGEST_REPLY: usize = 256 << 20;
/// How long one request may take, unless told otherwise.
pub(crate) const TIMEOUT: Duration = Duration::from_secs(25);
const MOST_REDIRECTS: usize = 5;

type Hook = dyn Fn(&mut Response) + Send + Sync;

/// Requests for JSON to one URL, over a connection that is kept open.
///
/// A 429, a 5xx or a dropped connection is tried again with back-off, honouring `Retry-After`. A
/// redirect is followed, and credentials and headers go along only within the same origin.
///
/// ```no_run
/// let fetch = abide_chain::Fetch::new("https://example.org/prices")?.with_header("x-api-key", "…");
/// let prices = fetch.get()?;
/// # Ok::<(), abide_chain::FetchError>(())
/// ```
#[derive(Clone)]
pub struct Fetch {
    endpoint: Endpoint,
    headers: Vec<(String, Zeroizing<String>)>,
    allow_insecure: bool,
    timeout: Duration,
    hook: Option<Arc<Hook>>,
    agent: OnceLock<ureq::Agent>,
}

/// A server's answer, as a [response hook](Fetch::on_response) sees it.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Response {
    /// The HTTP status.
    pub status: u16,
    /// The body.
    pub body: Vec<u8>,
    headers: HeaderMap,
}

impl Fetch {
    /// Requests to an `http://` or `https://` URL, which may hold `user:password@`.
    pub fn new(url: &str) -> Result<Self, FetchError> {
        let endpoint = Endpoint::parse(url)?;
        if !matches!(endpoint.scheme(), "http" | "https") {
            return Err(FetchError::Url("it must start with http:// or https://"));
        }
        Ok(Self {
            endpoint,
            headers: Vec::new(),
            allow_insecure: false,
            timeout: TIMEOUT,
            hook: None,
            agent: OnceLock::new(),
        })
    }

    /// Adds a header to every request.
    #[must_use]
    pub fn with_header(mut self, name: &str, value: &str) -> Self {
        self.headers
            .push((name.to_owned(), Zeroizing::new(value.to_owned())));
        self
    }

    /// Uses basic authentication, which is refused over plain HTTP unless that is allowed.
    #[must_use]
    pub fn with_basic_auth(mut self, user: &str, password: &str) -> Self {
        self.endpoint.set_credentials(user, password);
        self
    }

    /// Allows basic authentication over plain HTTP.
    #[must_use]
    pub fn allow_insecure(mut self) -> Self {
        self.allow_insecure = true;
        self
    }

    /// Sets how long one attempt may take, in place of 25 seconds.
    #[must_use]
    pub fn with_timeout(mut self, timeout: Duration) -> Self {
        (self.timeout, self.agent) = (timeout, OnceLock::new());
        self
    }

    /// Shows `hook` each response before it is judged and parsed. It may change the status or body.
    #[must_use]
    pub fn on_response(mut self, hook: impl Fn(&mut Response) + Send + Sync + 'static) -> Self {
        self.hook = Some(Arc::new(hook));
        self
    }

    /// Gets the URL's JSON.
    pub fn get(&self) -> Result<Value, FetchError> {
        self.persist(None)
    }

    /// Posts JSON, and returns the JSON of the answer. The request may be sent more than once.
    pub fn post(&self, body: &Value) -> Result<Value, FetchError> {
        self.persist(Some(body))
    }

    pub(crate) fn endpoint(&self) -> &Endpoint {
        &self.endpoint
    }

    fn persist(&self, body: Option<&Value>) -> Result<Value, FetchError> {
        let mut failures = 0;
        loop {
            match self
                .attempt(body)
                .and_then(|response| response.succeeded(&self.endpoint))
            {
                Ok(response) => return response.json(&self.endpoint),
                Err(error) => std::thread::sleep(error.pause_before_retry(failures).ok_or(error)?),
            }
            failures += 1;
        }
    }

    /// One try, with its redirects.
    pub(crate) fn attempt(&self, body: Option<&Value>) -> Result<Response, FetchError> {
        let (body, mut endpoint) = (body.map(Value::to_string), self.endpoint.clone());
        for _ in 0..=MOST_REDIRECTS {
            let mut response = self.exchange(&endpoint, body.as_deref())?;
            match (response.status, response.header("location")) {
                (301 | 302 | 307 | 308, Some(location)) => {
                    endpoint = endpoint.redirected(location)?
                }
                _ => {
                    self.hook.iter().for_each(|hook| hook(&mut response));
                    return Ok(response);
                }
            }
        }
        Err(FetchError::invalid(
            &self.endpoint,
            "it redirects too many times",
        ))
    }

    fn exchange(&self, endpoint: &Endpoint, body: Option<&str>) -> Result<Response, FetchError> {
        let authorization = endpoint.authorization();
        if authorization.is_some() && !endpoint.is_encrypted() && !self.allow_insecure {
            return Err(FetchError::Insecure {
                host: endpoint.to_string(),
            });
        }
        let method = if body.is_some() { "POST" } else { "GET" };
        let mut request = Request::builder()
            .method(method)
            .uri(endpoint.url().as_str());
        let own = self
            .headers
            .iter()
            .filter(|_| self.endpoint.has_origin_of(endpoint));
        let headers = own.map(|(name, value)| (name.as_str(), value.as_str()));
        let headers = headers.chain(
            authorization
                .iter()
                .map(|value| ("authorization", value.as_str())),
        );
        for (name, value) in headers.chain(body.map(|_| ("content-type", "application/json"))) {
            let (Ok(name), Ok(mut value)) =
                (HeaderName::try_from(name), HeaderValue::try_from(value))
            else {
                return Err(FetchError::Url(
                    "a header has a character that HTTP does not allow",
                ));
            };
            value.set_sensitive(true);
            request = request.header(name, value);
        }
        let agent = self.agent.get_or_init(|| self.connect());
        let sent = match body {
            Some(body) => request.body(body).map(|request| agent.run(request)),
            None => request.body(()).map(|request| agent.run(request)),
        };
        let sent = sent.map_err(|_| FetchError::Url("it is malformed"))?;
        let (head, content) = sent
            .map_err(|error| self.classify(endpoint, error))?
            .into_parts();

        let mut body = Vec::new();
        let read = content
            .into_reader()
            .take(LARGEST_REPLY as u64 + 1)
            .read_to_end(&mut body);
        let broken = |error| match ureq::Error::from(error) {
            late @ ureq::Error::Timeout(_) => self.classify(endpoint, late),
            other => FetchError::lost(endpoint, other),
        };
        if read.map_err(broken)? > LARGEST_REPLY {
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

    fn connect(&self) -> ureq::Agent {
        let tls =
            ureq::tls::TlsConfig::builder().unversioned_rustls_crypto_provider(cryptography());
        let mut config = ureq::Agent::config_builder()
            .tls_config(tls.build())
            .http_status_as_error(false)
            .max_redirects(0)
            .user_agent(concat!("abide/", env!("CARGO_PKG_VERSION")))
            // Shorter, so that a request that never left is told from one with no answer.
            .timeout_resolve(Some(self.timeout / 2))
            .timeout_connect(Some(self.timeout / 2))
            .timeout_global(Some(self.timeout));
        if self.endpoint.is_loopback() {
            config = config.proxy(None);
        }
        config.build().new_agent()
    }

    fn classify(&self, endpoint: &Endpoint, error: ureq::Error) -> FetchError {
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
        match error {
            Error::Timeout(ureq::Timeout::Resolve | ureq::Timeout::Connect) => {
                FetchError::unreachable(endpoint, "no connection was made in time")
            }
            Error::Timeout(_) => FetchError::Timeout {
                host: endpoint.to_string(),
                limit: self.timeout,
            },
            Error::Io(error) if is_refusal(error.kind()) || is_early(error.to_string()) => {
                FetchError::unreachable(endpoint, error)
            }
            Error::Io(error) => FetchError::lost(endpoint, error),
            Error::HostNotFound
            | Error::ConnectionFailed
            | Error::ConnectProxyFailed(_)
            | Error::Tls(_) => FetchError::unreachable(endpoint, error),
            Error::BadUri(_) | Error::Http(_) => FetchError::Url("it is malformed"),
            other => FetchError::lost(endpoint, other),
        }
    }
}

/// The cryptography of every TLS connection.
#[allow(
    deprecated,
    reason = "ring lacks post-quantum key exchange, but builds with only a C compiler"
)]
pub(crate) fn cryptography() -> Arc<rustls::crypto::CryptoProvider> {
    Arc::new(rustls::crypto::ring::default_provider())
}

impl fmt::Debug for Fetch {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Fetch").field(&self.endpoint).finish()
    }
}

impl Response {
    /// A header, by its name in any case.
    pub fn header(&self, name: &str) -> Option<&str> {
        self.headers.get(name)?.to_str().ok()
    }

    pub(crate) fn succeeded(self, endpoint: &Endpoint) -> Result<Self, FetchError> {
        self.failure(endpoint).map_or(Ok(self), Err)
    }

    /// The error that the status stands for, unless it is a success.
    pub(crate) fn failure(&self, endpoint: &Endpoint) -> Option<FetchError> {
        if (200..300).contains(&self.status) {
            return None;
        }
        let retry_after = self
            .header("retry-after")
            .and_then(|when| match when.trim().parse() {
                Ok(seconds) => Duration::try_from_secs_f64(seconds).ok(),
                Err(_) => {
                    let time = httpdate::parse_http_date(when).ok()?;
                    Some(time.duration_since(SystemTime::now()).unwrap_or_default())
                }
            });
        Some(FetchError::Status {
            host: endpoint.to_string(),
            status: self.status,
            retry_after,
        })
    }

    pub(crate) fn json(&self, endpoint: &Endpoint) -> Result<Value, FetchError> {
        serde_json::from_slice(&self.body).map_err(|error| {
            FetchError::invalid(endpoint, format_args!("it is not JSON ({error})"))
        })
    }
}
