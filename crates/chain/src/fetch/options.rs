//! What a node may want beside its URL: headers, a JWT, more time.

use std::fmt;
use std::time::{Duration, SystemTime};

use abide_primitives::hash::{Sha2, hmac};
use abide_wallet::Zeroizing;
use base64::Engine;
use base64::prelude::BASE64_URL_SAFE_NO_PAD;
use ureq::http::{HeaderMap, HeaderName, HeaderValue};

use super::{FetchError, TIMEOUT};

/// Settings for [`Provider::connect_with`](crate::Provider::connect_with).
///
/// Header values and the JWT's secret are secrets: no error or `Debug` shows them, and they do not
/// follow a redirect to another origin. An IPC socket has no use for either.
///
/// ```
/// use abide_chain::{ConnectOptions, Provider};
///
/// let options = ConnectOptions::new().with_header("x-api-key", "…");
/// let provider = Provider::connect_with("wss://node.example", &options)?;
/// # Ok::<(), abide_chain::ChainError>(())
/// ```
#[derive(Clone, Default)]
pub struct ConnectOptions {
    headers: Vec<(String, Zeroizing<String>)>,
    jwt_secret: Option<Zeroizing<Vec<u8>>>,
    timeout: Option<Duration>,
}

impl ConnectOptions {
    /// No headers, and a time-out of 25 seconds.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds a header to every HTTP request, and to a WebSocket's handshake.
    #[must_use]
    pub fn with_header(mut self, name: &str, value: &str) -> Self {
        let value = Zeroizing::new(value.to_owned());
        self.headers.push((name.to_owned(), value));
        self
    }

    /// Authenticates as the Engine API does: with an HS256 token, made anew for each request.
    #[must_use]
    pub fn with_jwt_secret(mut self, secret: &[u8]) -> Self {
        self.jwt_secret = Some(Zeroizing::new(secret.to_vec()));
        self
    }

    /// Sets how long one attempt at a request may take.
    #[must_use]
    pub fn with_timeout(mut self, timeout: Duration) -> Self {
        self.timeout = Some(timeout);
        self
    }

    pub(crate) fn timeout(&self) -> Duration {
        // A socket refuses a time-out of zero, and an instant cannot lie too far ahead.
        let (least, most) = (Duration::from_millis(1), Duration::from_secs(1 << 24));
        self.timeout.unwrap_or(TIMEOUT).clamp(least, most)
    }

    /// These options without their secrets.
    pub(super) fn for_another_origin(&self) -> Self {
        Self {
            timeout: self.timeout,
            ..Self::default()
        }
    }

    /// The values of the headers, whole and by word, which a server may repeat in an error.
    pub(super) fn secrets(&self) -> impl Iterator<Item = &str> {
        let values = self.headers.iter().map(|(_, value)| value.as_str());
        values.flat_map(|value| std::iter::once(value).chain(value.split([' ', '=', ';'])))
    }

    /// The headers of a request that is made now. `basic` is any `Authorization` from the URL.
    pub(super) fn headers(
        &self,
        basic: Option<Zeroizing<String>>,
    ) -> Result<HeaderMap, FetchError> {
        let now = SystemTime::UNIX_EPOCH.elapsed().unwrap_or_default();
        let bearer = self.jwt_secret.as_ref();
        let authorization = bearer
            .map(|secret| bearer_token(secret, now.as_secs()))
            .or(basic);
        let mut headers = HeaderMap::new();
        let own = self
            .headers
            .iter()
            .map(|(name, value)| (name.as_str(), value));
        for (name, value) in own.chain(authorization.iter().map(|value| ("authorization", value))) {
            let (Ok(name), Ok(mut value)) = (
                HeaderName::try_from(name),
                HeaderValue::try_from(value.as_str()),
            ) else {
                return Err(FetchError::Url(
                    "a header has a character that HTTP does not allow",
                ));
            };
            value.set_sensitive(true);
            headers.append(name, value);
        }
        Ok(headers)
    }
}

impl fmt::Debug for ConnectOptions {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let names: Vec<&String> = self.headers.iter().map(|(name, _)| name).collect();
        f.debug_struct("ConnectOptions")
            .field("headers", &names)
            .field("timeout", &self.timeout)
            .finish_non_exhaustive()
    }
}

fn bearer_token(secret: &[u8], issued_at: u64) -> Zeroizing<String> {
    let claims = format!(r#"{{"iat":{issued_at}}}"#);
    let [head, claims] =
        [r#"{"alg":"HS256","typ":"JWT"}"#, &claims].map(|part| BASE64_URL_SAFE_NO_PAD.encode(part));
    let signed = format!("{head}.{claims}");
    let mut token = Zeroizing::new(String::with_capacity(256));
    token.extend(["Bearer ", &signed, "."]);
    let signature = hmac(Sha2::Sha256, secret, signed.as_bytes());
    BASE64_URL_SAFE_NO_PAD.encode_string(signature, &mut token);
    token
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The expected token is from Python's `hmac`.
    #[test]
    fn a_token_is_hs256_over_its_time() {
        assert_eq!(
            bearer_token(&[0x11; 32], 1_700_000_000).as_str(),
            "Bearer eyJhbGciOiJIUzI1NiIsInR5cCI6IkpXVCJ9.eyJpYXQiOjE3MDAwMDAwMDB9.\
             Hb09lNHg9IiC1UttHzXRW1voUqjM97m4oEuKWkSux5g"
        );
    }
}
