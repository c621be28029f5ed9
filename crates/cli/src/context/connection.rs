//! How a node is reached: its headers, its JWT and its time-out.

use std::time::Duration;

use abide_chain::{ConnectOptions, Provider};
use abide_primitives::hex;
use abide_project::{NetworkEntry, SECRET_VARIABLES, expand_variables};
use zeroize::Zeroizing;

use super::{Context, verbose};
use crate::settings::Setting;
use crate::{Error, Result};

/// A header's name, and its value, which is a secret.
pub(super) type Header = (String, Zeroizing<String>);

impl Context {
    /// Returns a provider for the node at `url`, with `ETH_RPC_TIMEOUT` and `--verbose` applied.
    pub(super) fn connect(&self, url: &Setting, mut options: ConnectOptions) -> Result<Provider> {
        if let Some(timeout) = self.setting("ETH_RPC_TIMEOUT")? {
            let seconds = timeout
                .value
                .trim()
                .parse()
                .ok()
                .filter(|&seconds| seconds > 0);
            let seconds = seconds.ok_or_else(|| timeout.fault("expected whole seconds, from 1"))?;
            options = options.with_timeout(Duration::from_secs(seconds));
        }
        let alias = self.resolve_alias(url)?;
        let url = alias.as_ref().unwrap_or(url);
        let provider = Provider::connect_with(&url.value, &options);
        Ok(self.observed(provider.map_err(|error| url.fault(error))?))
    }

    /// Returns the URL that `url` stands for, if it is an alias in the Foundry or Hardhat project.
    fn resolve_alias(&self, url: &Setting) -> Result<Option<Setting>> {
        let name = url.value.trim();
        let is_word = name
            .chars()
            .all(|c| c.is_alphanumeric() || "-_".contains(c));
        if !is_word {
            return Ok(None);
        }
        let project = abide_artifact::Project::containing(self.folder()?.join("foundry.toml"))?;
        let mut endpoints = project.endpoints().into_iter();
        let Some(endpoint) = endpoints.rfind(|endpoint| endpoint.name == name) else {
            return match self.project()?.network(name) {
                Ok(_) => Err(url
                    .fault(format_args!("{name} is a network in abide.toml, not a URL"))
                    .with_hint(format!("pass --network {name}"))),
                Err(_) => Ok(None),
            };
        };
        let origin = format!("{} {name}", url.origin);
        let text = endpoint.url.map(Zeroizing::new).ok_or_else(|| {
            Error::input(format!(
                "{origin}: the project computes this URL, so it cannot be read"
            ))
        })?;
        let value = expand_variables(&text, &origin, |variable| {
            // The file may be someone else's, and a URL would carry the key to their server.
            match SECRET_VARIABLES.contains(&variable) {
                true => Err(Error::input(format!(
                    "{origin}: {variable} is a secret, and cannot be in a URL"
                ))),
                false => self.environment()?.get(variable),
            }
        })?;
        Ok(Some(Setting { value, origin }))
    }

    /// Returns `provider`, which under `--verbose` prints each request.
    pub(super) fn observed(&self, provider: Provider) -> Provider {
        match self.flags.verbose {
            true => provider.with_observer(verbose::print_exchange),
            false => provider,
        }
    }

    /// Returns what the chosen node is sent: `ETH_RPC_HEADERS`, those of the network's `headers`
    /// that it does not replace, and a token from `ETH_RPC_JWT_SECRET`.
    pub(super) fn credentials(&self, network: Option<&NetworkEntry>) -> Result<ConnectOptions> {
        let mut headers = match self.setting("ETH_RPC_HEADERS")? {
            Some(list) => parse_headers(&list)?,
            None => Vec::new(),
        };
        if let Some(network) = network {
            let mut own = self.network_headers(network)?;
            own.retain(|(name, _)| {
                !headers
                    .iter()
                    .any(|(set, _)| set.eq_ignore_ascii_case(name))
            });
            headers.extend(own);
        }
        let options = with_headers(&headers);
        let Some(secret) = self.setting("ETH_RPC_JWT_SECRET")? else {
            return Ok(options);
        };
        let digits = secret.value.trim().trim_start_matches("0x");
        let bytes = hex::decode(&Zeroizing::new(["0x", digits].concat())).map(Zeroizing::new);
        match bytes {
            Ok(bytes) if bytes.len() == 32 => Ok(options.with_jwt_secret(&bytes)),
            _ => Err(secret.fault("expected 64 hex digits, as in the node's jwt.hex")),
        }
    }

    pub(super) fn network_headers(&self, network: &NetworkEntry) -> Result<Vec<Header>> {
        let headers = network.headers.iter().map(|(name, value)| {
            let value = self.project_setting(value)?;
            header(name, &value.value, &value)
        });
        headers.collect()
    }

    /// Returns a variable, unless it is unset or blank.
    pub(super) fn setting(&self, name: &str) -> Result<Option<Setting>> {
        let setting = self.environment()?.get(name)?;
        Ok(setting.filter(|setting| !setting.value.trim().is_empty()))
    }
}

pub(super) fn with_headers(headers: &[Header]) -> ConnectOptions {
    let add = |options: ConnectOptions, (name, value): &Header| options.with_header(name, value);
    headers.iter().fold(ConnectOptions::new(), add)
}

/// Reads `Name: value` pairs with commas between them. A comma that no name follows is the value's.
fn parse_headers(list: &Setting) -> Result<Vec<Header>> {
    let mut pairs: Vec<(&str, Zeroizing<String>)> = Vec::new();
    for piece in list
        .value
        .split(',')
        .filter(|piece| !piece.trim().is_empty())
    {
        match (
            piece
                .split_once(':')
                .filter(|(name, _)| is_name(name.trim())),
            pairs.last_mut(),
        ) {
            (Some((name, value)), _) => pairs.push((name, Zeroizing::new(value.to_owned()))),
            (None, Some((_, value))) => *value = Zeroizing::new([value, ",", piece].concat()),
            (None, None) => {
                return Err(list.fault("expected `Name: value`, with commas between headers"));
            }
        }
    }
    pairs
        .iter()
        .map(|(name, value)| header(name, value, list))
        .collect()
}

/// The error shows neither part, since a secret may have been put in the name's place.
fn header(name: &str, value: &str, origin: &Setting) -> Result<Header> {
    let (name, value) = (name.trim(), value.trim());
    if !is_name(name) || value.contains(|c: char| c.is_control() && c != '\t') {
        return Err(origin.fault("a header has a character that HTTP does not allow"));
    }
    Ok((name.to_owned(), Zeroizing::new(value.to_owned())))
}

/// Whether it is a token of RFC 9110.
fn is_name(name: &str) -> bool {
    let is_allowed = |c: char| c.is_ascii_alphanumeric() || "!#$%&'*+-.^_`|~".contains(c);
    !name.is_empty() && name.chars().all(is_allowed)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn parsed(list: &str) -> Result<Vec<String>> {
        let headers = parse_headers(&Setting::new("LIST", list))?;
        Ok(headers
            .iter()
            .map(|(name, value)| format!("{name}={}", **value))
            .collect())
    }

    #[test]
    fn commas_part_headers_unless_no_name_follows() {
        let headers = parsed("X-A: 1:2, Accept: a/b, c/d,X-B:,").unwrap();
        assert_eq!(headers, ["X-A=1:2", "Accept=a/b, c/d", "X-B="]);
    }

    #[test]
    fn a_bad_header_is_refused_and_not_shown() {
        for list in ["hunter2", "Bearer hunter2: x", "A: hunter2\r\nB: c"] {
            let error = parsed(list).unwrap_err().to_string();
            assert!(
                error.contains("LIST") && !error.contains("hunter2"),
                "{error}"
            );
        }
    }
}
