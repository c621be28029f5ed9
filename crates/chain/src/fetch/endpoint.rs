//! A URL, which often holds a key and so is never shown whole.

use std::fmt;
use std::net::IpAddr;

use abide_wallet::Zeroizing;
use base64::Engine;
use ureq::http::{HeaderMap, Uri};

use super::{ConnectOptions, FetchError};

/// A part of a URL this long could be a key.
const MIN_SECRET_LENGTH: usize = 8;

#[derive(Clone)]
pub(crate) struct Endpoint {
    scheme: String,
    host: String,
    /// `host:port`, or the path of a socket.
    place: String,
    path: Zeroizing<String>,
    /// `user:password`, decoded.
    credentials: Option<Zeroizing<Vec<u8>>>,
    pub(crate) options: ConnectOptions,
}

impl Endpoint {
    pub(crate) fn parse(url: &str) -> Result<Self, FetchError> {
        let uri: Uri = url
            .trim()
            .parse()
            .map_err(|_| FetchError::Url("it is malformed"))?;
        let (Some(scheme), Some(authority)) = (uri.scheme_str(), uri.authority()) else {
            return Err(FetchError::Url("it has no scheme, such as https://"));
        };
        let (credentials, place) = match authority.as_str().rsplit_once('@') {
            Some((credentials, place)) => (Some(percent_decoded(credentials)), place),
            None => (None, authority.as_str()),
        };
        if authority.host().is_empty()
            || place != authority.host() && authority.port_u16().is_none()
        {
            return Err(FetchError::Url("its host or port is malformed"));
        }
        Ok(Self {
            scheme: scheme.to_ascii_lowercase(),
            host: authority.host().to_ascii_lowercase(),
            place: place.to_ascii_lowercase(),
            path: Zeroizing::new(
                uri.path_and_query()
                    .map_or("/", |path| path.as_str())
                    .to_owned(),
            ),
            credentials,
            options: ConnectOptions::new(),
        })
    }

    pub(crate) fn socket(path: &std::path::Path) -> Self {
        Self {
            scheme: "ipc".to_owned(),
            host: String::new(),
            place: path.display().to_string(),
            path: Zeroizing::default(),
            credentials: None,
            options: ConnectOptions::new(),
        }
    }

    pub(crate) fn scheme(&self) -> &str {
        &self.scheme
    }

    /// The host's name or address, with no brackets.
    pub(crate) fn host(&self) -> &str {
        self.host.trim_matches(['[', ']'])
    }

    /// The scheme, host and port.
    pub(super) fn origin(&self) -> String {
        format!("{}://{}", self.scheme, self.place)
    }

    pub(crate) fn has_password(&self) -> bool {
        self.credentials.is_some()
    }

    /// The headers of a request that is made now, with any authorisation.
    pub(crate) fn headers(&self) -> Result<HeaderMap, FetchError> {
        self.options.headers(self.authorization())
    }

    pub(crate) fn is_encrypted(&self) -> bool {
        matches!(self.scheme(), "https" | "wss")
    }

    pub(crate) fn is_loopback(&self) -> bool {
        let address = self.host().parse::<IpAddr>();
        self.host == "localhost" || address.is_ok_and(|address| address.is_loopback())
    }

    /// The URL to ask for, which has no credentials in it.
    pub(crate) fn url(&self) -> Zeroizing<String> {
        let slash = if self.path.starts_with('/') { "" } else { "/" };
        Zeroizing::new([&self.scheme, "://", &self.place, slash, &self.path].concat())
    }

    pub(super) fn set_credentials(&mut self, user: &str, password: &str) {
        self.credentials = Some(Zeroizing::new([user, ":", password].concat().into_bytes()));
    }

    /// The value of an `Authorization` header, if there are credentials.
    fn authorization(&self) -> Option<Zeroizing<String>> {
        let mut header = Zeroizing::new(String::with_capacity(1024));
        header.push_str("Basic ");
        base64::prelude::BASE64_STANDARD.encode_string(self.credentials.as_deref()?, &mut header);
        Some(header)
    }

    /// Where a `Location` header leads. Credentials go along only within the same origin.
    pub(super) fn redirected(&self, location: &str) -> Result<Self, FetchError> {
        let origin = self.origin();
        let mut next = Self::parse(&match location {
            _ if location.contains("://") => location.to_owned(),
            _ if location.starts_with("//") => format!("{}:{location}", self.scheme),
            _ if location.starts_with('/') => format!("{origin}{location}"),
            _ => format!(
                "{origin}{}/{location}",
                self.path.rsplit_once('/').map_or("", |(folder, _)| folder)
            ),
        })?;
        if next.scheme != "https" && (self.is_encrypted() || next.scheme != "http") {
            return Err(FetchError::invalid(
                self,
                "it redirects to a less safe scheme",
            ));
        }
        next.options = self.options.for_another_origin();
        if next.origin() == origin {
            (next.credentials, next.options) = (self.credentials.clone(), self.options.clone());
        } else {
            next.credentials = None;
        }
        Ok(next)
    }

    /// `text` less anything in the URL or the headers that could be a key. Servers do repeat it in errors.
    pub(crate) fn scrub(&self, text: &str) -> String {
        let credentials = self
            .credentials
            .as_deref()
            .and_then(|bytes| str::from_utf8(bytes).ok());
        let basic = self.authorization();
        let parts = self
            .path
            .split(['/', '?', '&', '='])
            .chain(credentials.unwrap_or("").split(':'))
            .chain(
                basic
                    .as_deref()
                    .and_then(|value| value.strip_prefix("Basic ")),
            )
            .chain(self.options.secrets());
        let secrets = parts.filter(|part| part.len() >= MIN_SECRET_LENGTH);
        secrets.fold(without_jwt(text), |text, secret| text.replace(secret, "…"))
    }
}

/// The host and port alone.
impl fmt::Display for Endpoint {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.place)
    }
}

impl fmt::Debug for Endpoint {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}://{self}", self.scheme)
    }
}

fn percent_decoded(credentials: &str) -> Zeroizing<Vec<u8>> {
    let mut bytes = Zeroizing::new(Vec::with_capacity(credentials.len() + 1));
    bytes.extend(percent_encoding::percent_decode_str(credentials));
    if !credentials.contains(':') {
        bytes.push(b':');
    }
    bytes
}

/// A JWT is made anew for each request, so one that a server repeats is found by how all begin.
fn without_jwt(text: &str) -> String {
    let is_token = |c: char| c.is_ascii_alphanumeric() || "._-".contains(c);
    let rests = text
        .split("eyJ")
        .enumerate()
        .map(|(index, part)| match index {
            0 => part,
            _ => part.trim_start_matches(is_token),
        });
    Vec::from_iter(rests).join("…")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn credentials_that_a_server_repeats_are_hidden() {
        let endpoint = Endpoint::parse("http://bob:password@localhost").unwrap();
        let text = "Ym9iOnBhc3N3b3Jk, or Bearer eyJhbGciOiJIUzI1NiJ9.eyJpYXQiOjF9.c2ln!";
        assert_eq!(endpoint.scrub(text), "…, or Bearer ……!");
    }
}
