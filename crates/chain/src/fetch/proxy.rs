//! Which proxy a connection goes through, by the variables that curl reads.

use std::net::IpAddr;

use abide_wallet::Zeroizing;
use ureq::Proxy;

use super::{Endpoint, FetchError};

/// The proxy that the environment names for `endpoint`.
pub(crate) fn proxy_for(endpoint: &Endpoint) -> Result<Option<Proxy>, FetchError> {
    choose(endpoint, |name| std::env::var(name).ok())
}

/// A proxy that cannot be used is an error: going around it could expose the user.
fn choose(
    endpoint: &Endpoint,
    variable: impl Fn(&str) -> Option<String>,
) -> Result<Option<Proxy>, FetchError> {
    let first = |names: &[&'static str]| {
        names.iter().find_map(|&name| {
            let value = Zeroizing::new(variable(name)?);
            (!value.trim().is_empty()).then_some((name, value))
        })
    };
    let exceptions = first(&["no_proxy", "NO_PROXY"]);
    if endpoint.is_loopback() || exceptions.is_some_and(|(_, list)| is_exempt(endpoint, &list)) {
        return Ok(None);
    }
    let Some((name, url)) = first(&match endpoint.is_encrypted() {
        true => ["https_proxy", "HTTPS_PROXY", "all_proxy", "ALL_PROXY"],
        false => ["http_proxy", "HTTP_PROXY", "all_proxy", "ALL_PROXY"],
    }) else {
        return Ok(None);
    };
    // The proxy looks the host up, so that its name does not leave by another way.
    let url = match url.trim().split_once("://") {
        Some(("socks" | "socks5", rest)) => Zeroizing::new(format!("socks5h://{rest}")),
        _ => url,
    };
    Proxy::new(url.trim()).map(Some).map_err(|_| {
        let cause = format!("{name} is not the URL of an http, https, socks4 or socks5 proxy");
        FetchError::unreachable(endpoint, cause)
    })
}

/// Whether a `NO_PROXY` list has the host: as `*`, a domain that it is in, an address or a subnet.
fn is_exempt(endpoint: &Endpoint, list: &str) -> bool {
    let (host, list) = (endpoint.host(), list.to_ascii_lowercase());
    let mut entries = list.split([',', ' ']).filter(|entry| !entry.is_empty());
    entries.any(|entry| {
        if let Some((network, bits)) = entry.split_once('/') {
            return is_in_subnet(host, network, bits).unwrap_or(false);
        }
        let domain = entry
            .trim_start_matches(['*', '.'])
            .trim_matches(['[', ']']);
        let inside = host.strip_suffix(domain);
        entry == endpoint.to_string()
            || inside.is_some_and(|inner| inner.is_empty() || inner.ends_with('.'))
            || entry
                .strip_suffix('*')
                .is_some_and(|start| host.starts_with(start))
    })
}

fn is_in_subnet(host: &str, network: &str, bits: &str) -> Option<bool> {
    let (difference, width): (u128, u32) = match (host.parse().ok()?, network.parse().ok()?) {
        (IpAddr::V4(a), IpAddr::V4(b)) => ((a.to_bits() ^ b.to_bits()).into(), 32),
        (IpAddr::V6(a), IpAddr::V6(b)) => (a.to_bits() ^ b.to_bits(), 128),
        _ => return None,
    };
    let free = width.checked_sub(bits.parse().ok()?)?;
    Some(difference.checked_shr(free).unwrap_or(0) == 0)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn chosen(url: &str, variables: &[(&str, &str)]) -> Result<Option<String>, FetchError> {
        let variable = |name: &str| {
            let found = variables.iter().find(|(known, _)| *known == name);
            found.map(|(_, value)| (*value).to_owned())
        };
        let proxy = choose(&Endpoint::parse(url)?, variable)?;
        Ok(proxy.map(|proxy| format!("{:?} {}", proxy.protocol(), proxy.host())))
    }

    #[test]
    fn each_scheme_has_its_variable() {
        let (secure, all) = (("HTTPS_PROXY", "http://s:1"), ("ALL_PROXY", "socks5://a:1"));
        for (url, variables, expected) in [
            ("https://node.test", &[secure, all][..], Some("Http s")),
            ("wss://node.test", &[secure], Some("Http s")),
            ("http://node.test", &[secure], None),
            ("http://node.test", &[secure, all], Some("Socks5h a")),
            (
                "ws://node.test",
                &[("http_proxy", "p:3128")],
                Some("Http p"),
            ),
            (
                "https://node.test",
                &[("https_proxy", ""), all],
                Some("Socks5h a"),
            ),
            ("http://localhost:8545", &[all], None),
        ] {
            assert_eq!(
                chosen(url, variables).unwrap().as_deref(),
                expected,
                "{url}"
            );
        }
    }

    #[test]
    fn no_proxy_takes_domains_addresses_and_subnets() {
        for (url, list, is_direct) in [
            ("http://rpc.corp.test", "other, corp.test", true),
            ("http://rpc.corp.test", ".corp.test", true),
            ("http://notcorp.test", "corp.test", false),
            ("http://rpc.test:8545", "rpc.test:8545", true),
            ("http://rpc.test", "*", true),
            ("http://10.1.2.3", "10.0.0.0/8", true),
            ("http://11.1.2.3", "10.0.0.0/8", false),
            ("http://[fd00::1]", "fc00::/7", true),
        ] {
            let proxy = chosen(url, &[("ALL_PROXY", "p:1"), ("NO_PROXY", list)]).unwrap();
            assert_eq!(proxy.is_none(), is_direct, "{url} with {list}");
        }
    }

    #[test]
    fn a_proxy_that_cannot_be_used_is_not_bypassed() {
        let error = chosen("https://node.test", &[("ALL_PROXY", "ftp://me:hunter22@p")]);
        let message = error.unwrap_err().to_string();
        assert!(message.contains("ALL_PROXY") && !message.contains("hunter22"));
    }
}
