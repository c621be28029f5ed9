//! What can go wrong between here and a server.

use std::time::Duration;

use serde_json::Value;

use super::Endpoint;
use crate::Poll;

/// The most times that a request is repeated.
const RETRIES: u32 = 6;
/// The longest `Retry-After` that is worth waiting out.
const MAX_PAUSE: Duration = Duration::from_secs(60);
/// The most characters of a server's reason that are quoted.
const MAX_REASON: usize = 300;

/// Why a request got no proper answer. Of the URL, it shows only the host.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each `host` is the server's host and port")]
pub enum FetchError {
    /// The URL, or a header, cannot be used.
    #[error("the URL cannot be used: {0}")]
    Url(&'static str),
    /// There is a password, and the connection is not encrypted.
    #[error("a password is not sent to {host} without encryption; use https or wss")]
    #[non_exhaustive]
    Insecure { host: String },
    /// No connection was made, so the request surely did not arrive.
    #[error("cannot reach {host}: {cause}")]
    #[non_exhaustive]
    Unreachable { host: String, cause: String },
    /// The connection broke, before or after the request arrived.
    #[error("lost the connection to {host}: {cause}")]
    #[non_exhaustive]
    Lost { host: String, cause: String },
    /// No answer came in time.
    #[error("{host} did not answer within {} seconds", limit.as_secs_f32())]
    #[non_exhaustive]
    Timeout { host: String, limit: Duration },
    /// The server answered with an HTTP error, and perhaps said why, and when to try again.
    #[error("{host} answered with HTTP status {status}{}", match (status, reason) {
        (_, Some(reason)) => format!(": {reason}"),
        (401 | 403, None) => ", so its key or password is missing or wrong".to_owned(),
        (429, None) => ", too many requests".to_owned(),
        _ => String::new(),
    })]
    #[non_exhaustive]
    Status {
        host: String,
        status: u16,
        retry_after: Option<Duration>,
        reason: Option<String>,
    },
    /// The answer is larger than 256 MiB.
    #[error("the reply from {host} is larger than the limit of 256 MiB")]
    #[non_exhaustive]
    TooLarge { host: String },
    /// The answer is not what was asked for.
    #[error("cannot use the reply from {host}: {cause}")]
    #[non_exhaustive]
    Invalid { host: String, cause: String },
}

impl FetchError {
    pub(crate) fn invalid(endpoint: &Endpoint, cause: impl ToString) -> Self {
        let (host, cause) = (endpoint.to_string(), endpoint.scrub(&cause.to_string()));
        Self::Invalid { host, cause }
    }

    pub(crate) fn unreachable(endpoint: &Endpoint, cause: impl ToString) -> Self {
        let (host, cause) = (endpoint.to_string(), endpoint.scrub(&cause.to_string()));
        Self::Unreachable { host, cause }
    }

    pub(crate) fn lost(endpoint: &Endpoint, cause: impl ToString) -> Self {
        let (host, cause) = (endpoint.to_string(), endpoint.scrub(&cause.to_string()));
        Self::Lost { host, cause }
    }

    pub(crate) fn may_have_arrived(&self) -> bool {
        match self {
            Self::Url(_) | Self::Insecure { .. } | Self::Unreachable { .. } => false,
            Self::Status { status, .. } => *status >= 500 || *status == 408,
            _ => true,
        }
    }

    /// How long to wait after this error, which follows `failures` others; `None` to give up.
    pub(crate) fn pause_before_retry(&self, failures: u32) -> Option<Duration> {
        let usual = back_off(failures)?;
        match self {
            Self::Status {
                reason: Some(reason),
                ..
            } if is_spent_quota(reason) => None,
            Self::Status {
                status: 408 | 429 | 500 | 502..,
                retry_after,
                ..
            } => match retry_after {
                Some(asked) => (*asked <= MAX_PAUSE).then_some(*asked),
                None => Some(usual),
            },
            Self::Lost { .. } => Some(usual),
            // A wrong URL is the usual cause of these, and should be reported soon.
            Self::Unreachable { .. } => (failures < 2).then_some(usual),
            Self::Timeout { .. } => (failures < 1).then_some(usual),
            _ => None,
        }
    }
}

/// The pause after one more failure than `failures`, while retries are left.
pub(crate) fn back_off(failures: u32) -> Option<Duration> {
    let poll = Poll::new().with_interval(Duration::from_millis(100));
    (failures < RETRIES).then(|| poll.pause(failures))
}

/// The reason in the body of an HTTP error: its JSON's message, or its text unless that is a page.
pub(crate) fn reason_in(body: &[u8], endpoint: &Endpoint) -> Option<String> {
    let json = serde_json::from_slice::<Value>(body);
    let text = match &json {
        Ok(json) => {
            let json = json.get(0).unwrap_or(json);
            let places = [
                &json["error"]["message"],
                &json["message"],
                &json["error"],
                json,
            ];
            places.into_iter().find_map(Value::as_str)?
        }
        Err(_) => str::from_utf8(body)
            .ok()
            .filter(|text| !text.contains('<'))?,
    };
    let words = endpoint.scrub(text);
    let words = words.split_whitespace().collect::<Vec<_>>().join(" ");
    (!words.is_empty()).then(|| words.chars().take(MAX_REASON).collect())
}

/// Whether a provider says that the day's or month's allowance is used up, which no pause mends.
pub(crate) fn is_spent_quota(message: &str) -> bool {
    let message = message.to_lowercase();
    let says = |any: &[&str]| any.iter().any(|words| message.contains(words));
    let is_long = says(&[
        "monthly",
        "daily",
        "per month",
        "per day",
        "this month",
        "billing",
    ]) && says(&[
        "limit",
        "quota",
        "capacity",
        "exceed",
        "allowance",
        "credit",
    ]);
    (is_long
        || says(&[
            "out of credits",
            "credits exhausted",
            "insufficient credits",
        ]))
        && !says(&["second", "minute", "revert"])
}
