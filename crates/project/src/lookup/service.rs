//! One request to Sourcify, or to an explorer with Etherscan's API.

use std::fmt::{self, Display, Write};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use abide_chain::{Fetch, Response};
use abide_primitives::Address;
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};
use zeroize::Zeroizing;

use super::{LookupError, Result, Verification};

/// A larger reply is not parsed or kept.
const MAX_REPLY_SIZE: usize = 32 << 20;
/// A parsed value takes many times the two bytes that it can be written in.
const MAX_COMMAS: usize = 1 << 20;
const SOURCIFY_FIELDS: &str = "abi,userdoc,devdoc,storageLayout,sources,compilation";

pub(super) struct Service {
    url: Zeroizing<String>,
    /// Etherscan has one, and Sourcify has none.
    key: Option<Zeroizing<String>>,
}

/// A service's answer for a contract that it has.
#[derive(Serialize, Deserialize)]
pub(super) struct Reply {
    pub(super) verification: Verification,
    pub(super) host: String,
    pub(super) body: Value,
}

impl Service {
    pub(super) fn new(url: &str, key: Option<&str>) -> Result<Self> {
        let service = Self {
            url: Zeroizing::new(url.trim().to_owned()),
            key: key.map(|key| Zeroizing::new(key.trim().to_owned())),
        };
        Fetch::new(&service.url).map_err(|error| service.error(error))?;
        Ok(service)
    }

    /// Returns nothing if the service says that the contract is not verified.
    pub(super) fn ask(&self, chain_id: u64, address: Address) -> Result<Option<Reply>> {
        let body = self.get(&self.request_url(chain_id, address))?;
        let verification = match self.key {
            None => self.judge_sourcify(&body, chain_id, address)?,
            Some(_) => self.judge_etherscan(&body)?,
        };
        Ok(verification.map(|verification| Reply {
            verification,
            host: self.host().to_owned(),
            body,
        }))
    }

    fn request_url(&self, chain_id: u64, address: Address) -> Zeroizing<String> {
        let (base, query) = self.url.split_once('?').unwrap_or((&self.url, ""));
        let mut url = Zeroizing::new(String::with_capacity(self.url.len() + 1024));
        // Writing to a string cannot fail.
        let _ = match &self.key {
            None => {
                let base = base.trim_end_matches('/').trim_end_matches("/v2");
                write!(
                    url,
                    "{base}/v2/contract/{chain_id}/{address}?fields={SOURCIFY_FIELDS}"
                )
            }
            Some(key) => {
                let key = fmt::from_fn(|f| {
                    key.bytes().try_for_each(|byte| {
                        match byte.is_ascii_alphanumeric() || b"-_".contains(&byte) {
                            true => f.write_char(byte.into()),
                            false => write!(f, "%{byte:02X}"),
                        }
                    })
                });
                write!(
                    url,
                    "{base}?chainid={chain_id}&module=contract&action=getsourcecode&address={address}&apikey={key}"
                )
            }
        };
        // A `chainid` that came with the URL must not ask about another chain.
        for pair in query
            .split('&')
            .filter(|pair| !pair.is_empty() && !pair.starts_with("chainid="))
        {
            url.extend(["&", pair]);
        }
        url
    }

    fn get(&self, url: &str) -> Result<Value> {
        let is_too_large = Arc::new(AtomicBool::new(false));
        let flag = Arc::clone(&is_too_large);
        let fetch = Fetch::new(url).map_err(|error| self.error(error))?;
        let fetch = fetch.on_response(move |response| {
            let commas = response.body.iter().filter(|&&byte| byte == b',');
            if response.body.len() > MAX_REPLY_SIZE || commas.count() > MAX_COMMAS {
                flag.store(true, Ordering::Relaxed);
                (response.status, response.body) = (200, b"null".into());
            }
            correct_status(response);
        });
        let body = fetch.get().map_err(|error| self.error(error))?;
        match is_too_large.load(Ordering::Relaxed) {
            true => {
                Err(self.error("the reply is larger than the limit of 32 MiB, or of 2^20 commas"))
            }
            false => Ok(body),
        }
    }

    fn judge_sourcify(
        &self,
        body: &Value,
        chain_id: u64,
        address: Address,
    ) -> Result<Option<Verification>> {
        let is_other = |key: &str, asked: String| {
            body.get(key).is_some_and(|given| {
                !given
                    .to_string()
                    .trim_matches('"')
                    .eq_ignore_ascii_case(&asked)
            })
        };
        if is_other("address", address.to_string()) || is_other("chainId", chain_id.to_string()) {
            return Err(self.error("the reply is about another contract"));
        }
        match body.get("match").map(Value::as_str) {
            Some(None) => Ok(None),
            Some(Some("exact_match")) => Ok(Some(Verification::Exact)),
            Some(Some(_)) => Ok(Some(Verification::Partial)),
            None if body["customCode"] == "unsupported_chain" => Ok(None),
            None => Err(self.unexpected(body["message"].as_str())),
        }
    }

    fn judge_etherscan(&self, body: &Value) -> Result<Option<Verification>> {
        let entry = &body["result"][0];
        if !entry.is_object() || body["status"] == "0" {
            let said = body["result"].as_str().or(body["message"].as_str());
            let is_absent = said.is_some_and(|text| {
                text.contains("not verified") || text.contains("unsupported chainid")
            });
            return if is_absent {
                Ok(None)
            } else {
                Err(self.unexpected(said))
            };
        }
        let has_abi = entry["ABI"].is_array()
            || entry["ABI"]
                .as_str()
                .is_some_and(|abi| abi.trim_start().starts_with('['));
        let is_similar = entry["SimilarMatch"]
            .as_str()
            .is_some_and(|other| !other.is_empty());
        Ok(has_abi.then_some(if is_similar {
            Verification::Similar
        } else {
            Verification::Explorer
        }))
    }

    fn unexpected(&self, message: Option<&str>) -> LookupError {
        match message {
            Some(message) => self.error(format_args!("{} answered: {message}", self.host())),
            None => self.error(format_args!(
                "the reply from {} is not of this API",
                self.host()
            )),
        }
    }

    /// A service may repeat the key in its message.
    fn error(&self, reason: impl Display) -> LookupError {
        let mut reason = reason.to_string();
        if let Some(key) = self.key.as_ref().filter(|key| key.len() > 3) {
            reason = reason.replace(key.as_str(), "…");
        }
        LookupError::Service {
            service: self.name(),
            reason: reason
                .replace(['\n', '\r'], " ")
                .chars()
                .take(400)
                .collect(),
        }
    }

    fn name(&self) -> &'static str {
        if self.key.is_some() {
            "Etherscan"
        } else {
            "Sourcify"
        }
    }

    fn host(&self) -> &str {
        let rest = self.url.split_once("://").map_or("", |(_, rest)| rest);
        let authority = rest.split(['/', '?', '#']).next().unwrap_or_default();
        authority.rsplit('@').next().unwrap_or_default()
    }
}

impl Display for Service {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} at {}", self.name(), self.host())
    }
}

/// Makes the status say what the body does, so that `Fetch` retries what may pass and nothing else.
fn correct_status(response: &mut Response) {
    if response.body.trim_ascii_start().starts_with(b"<") && response.status == 200 {
        // Cloudflare's challenge, or a URL that leads to an explorer's front page.
        response.body = json!({"message": "a web page in place of JSON"})
            .to_string()
            .into();
        return;
    }
    let Some(body) = Some(&response.body).filter(|body| body.len() < 4096) else {
        return;
    };
    let body: Value = serde_json::from_slice(body).unwrap_or_default();
    let is_limit = |text: &&str| text.to_lowercase().contains("rate limit");
    if let Some(message) = body["result"].as_str().filter(is_limit) {
        (response.status, response.body) = (429, json!({"message": message}).to_string().into());
    } else if response.status == 404 && body.get("match").is_some()
        || body["customCode"] == "unsupported_chain"
    {
        response.status = 200;
    }
}
