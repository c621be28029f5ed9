//! JSON over HTTP.

mod client;
mod endpoint;
mod error;
mod options;
mod proxy;
mod reach;
pub(crate) mod roots;

use std::fmt;
use std::sync::Arc;
use std::time::{Duration, SystemTime};

use client::Client;
pub(crate) use endpoint::Endpoint;
pub use error::FetchError;
pub(crate) use error::{back_off, is_spent_quota, reason_in};
pub use options::ConnectOptions;
pub(crate) use proxy::proxy_for;
pub(crate) use reach::Reach;
use serde_json::Value;
use ureq::http::HeaderMap;

/// The largest reply that is read.
pub(crate) const MAX_REPLY_SIZE: usize = 256 << 20;
/// How long one request may take, unless told otherwise.
const TIMEOUT: Duration = Duration::from_secs(25);
const MAX_REDIRECTS: usize = 5;

type Hook = dyn Fn(&mut Response) + Send + Sync;

/// Requests for JSON to one URL, over a connection that is kept open.
///
/// A 429, a 5xx or a dropped connection is tried again with back-off, honouring `Retry-After`. A
/// redirect is followed, and credentials and headers go along only within the same origin.
///
/// It goes through the proxy that `HTTPS_PROXY`, `HTTP_PROXY` or `ALL_PROXY` names, unless the host
/// is loopback or in `NO_PROXY`. It trusts Mozilla's authorities and the system's.
///
/// ```no_run
/// let fetch = abide_chain::Fetch::new("https://example.org/prices")?.with_header("x-api-key", "…");
/// let prices = fetch.get()?;
/// # Ok::<(), abide_chain::FetchError>(())
/// ```
#[derive(Clone)]
pub struct Fetch {
    endpoint: Endpoint,
    allow_insecure: bool,
    reach: Reach,
    hook: Option<Arc<Hook>>,
    client: Client,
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
            allow_insecure: false,
            reach: Reach::Any,
            hook: None,
            client: Client::new(TIMEOUT),
        })
    }

    /// Adds a header to every request.
    #[must_use]
    pub fn with_header(mut self, name: &str, value: &str) -> Self {
        self.endpoint.options = self.endpoint.options.with_header(name, value);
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
        self.client = Client::new(timeout);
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

    pub(crate) fn with_options(mut self, options: &ConnectOptions) -> Self {
        self.endpoint.options = options.clone();
        self.with_timeout(options.timeout())
    }

    pub(crate) fn within(mut self, reach: Reach) -> Self {
        self.reach = reach;
        self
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
        for _ in 0..=MAX_REDIRECTS {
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
        if endpoint.has_password() && !endpoint.is_encrypted() && !self.allow_insecure {
            return Err(FetchError::Insecure {
                host: endpoint.to_string(),
            });
        }
        self.reach.check(endpoint)?;
        self.client.exchange(endpoint, body)
    }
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
            reason: reason_in(&self.body, endpoint),
        })
    }

    pub(crate) fn json(&self, endpoint: &Endpoint) -> Result<Value, FetchError> {
        serde_json::from_slice(&self.body).map_err(|error| {
            FetchError::invalid(endpoint, format_args!("it is not JSON ({error})"))
        })
    }
}
