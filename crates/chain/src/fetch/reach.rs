//! Where a URL from a stranger may lead. A contract could otherwise have us call a service that
//! only this machine or its network can reach.

use std::io;
use std::net::{IpAddr, Ipv4Addr, ToSocketAddrs};

use super::{Endpoint, FetchError, proxy_for};

/// The servers that a [`Fetch`](super::Fetch) may contact, redirects included.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Reach {
    /// Any: the URL is the user's own.
    Any,
    /// Public ones, and those of a developer's machine and network, with or without TLS.
    Development,
    /// Public ones, over HTTPS. Should a name resolve otherwise when the connection is made, the
    /// private server has no certificate for it, and so still gets no request.
    Public,
}

impl Reach {
    pub(super) fn check(self, endpoint: &Endpoint) -> Result<(), FetchError> {
        if self == Self::Any {
            return Ok(());
        }
        let look_up = |host: &str| {
            let addresses = (host, 443).to_socket_addrs()?;
            Ok(addresses.map(|address| address.ip()).collect())
        };
        self.judge(endpoint, proxy_for(endpoint)?.is_some(), look_up)
    }

    fn judge(
        self,
        endpoint: &Endpoint,
        is_proxied: bool,
        look_up: impl Fn(&str) -> io::Result<Vec<IpAddr>>,
    ) -> Result<(), FetchError> {
        if self == Self::Public && !endpoint.is_encrypted() {
            return Err(FetchError::Url("a gateway must use https"));
        }
        let addresses = match endpoint.host().parse() {
            Ok(address) => vec![address],
            Err(_) if endpoint.is_loopback() => vec![Ipv4Addr::LOCALHOST.into()],
            Err(_) => match look_up(endpoint.host()) {
                Ok(addresses) => addresses,
                // Behind a proxy, often only the proxy can look up public names.
                Err(_) if is_proxied && endpoint.host().contains('.') => Vec::new(),
                Err(error) => return Err(FetchError::unreachable(endpoint, error)),
            },
        };
        let is_allowed = |address: &IpAddr| match scope(*address) {
            Scope::Public => true,
            Scope::Private => self == Self::Development,
            Scope::Special => false,
        };
        match addresses.iter().all(is_allowed) {
            true => Ok(()),
            false => Err(FetchError::Url("a gateway must have a public address")),
        }
    }
}

enum Scope {
    Public,
    Private,
    /// Link-local, where clouds keep their credentials, and whatever else is no server's address.
    Special,
}

/// The kind of an address, by IANA's registries of special purposes.
fn scope(address: IpAddr) -> Scope {
    match address.to_canonical() {
        IpAddr::V4(address) => match address.octets() {
            [10 | 127, ..] | [172, 16..=31, ..] | [192, 168, ..] => Scope::Private,
            [0 | 224.., ..]
            | [100, 64..=127, ..]
            | [169, 254, ..]
            | [192, 0, 0 | 2, _]
            | [192, 88, 99, _]
            | [198, 18 | 19, ..]
            | [198, 51, 100, _]
            | [203, 0, 113, _] => Scope::Special,
            _ => Scope::Public,
        },
        IpAddr::V6(address) => match address.segments() {
            [0, 0, 0, 0, 0, 0, 0, 1] => Scope::Private,
            // NAT64 and 6to4 carry an IPv4 address.
            [0x64, 0xff9b, 0, 0, 0, 0, high, low] | [0x2002, high, low, ..] => {
                scope(Ipv4Addr::from_bits(u32::from(high) << 16 | u32::from(low)).into())
            }
            [0x2001, ..0x200 | 0xdb8, ..] => Scope::Special,
            [0x2000..0x3fff, ..] => Scope::Public,
            _ => Scope::Special,
        },
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Judges a URL whose name, if it has one, stands for `addresses`. Nothing is contacted.
    fn allows(reach: Reach, url: &str, addresses: &[&str]) -> bool {
        let look_up = |_: &str| Ok(addresses.iter().map(|a| a.parse().unwrap()).collect());
        let endpoint = Endpoint::parse(url).unwrap();
        reach.judge(&endpoint, false, look_up).is_ok()
    }

    #[test]
    fn only_public_addresses_over_https_pass() {
        let public = "93.184.216.34";
        assert!(allows(
            Reach::Public,
            "https://g.test",
            &[public, "2606:4700::1"]
        ));
        assert!(!allows(Reach::Public, "http://g.test", &[public]));
        assert!(!allows(Reach::Public, "https://localhost", &[public]));
        for address in [
            "127.0.0.1",
            "0.0.0.0",
            "10.0.0.1",
            "172.31.0.1",
            "192.168.1.1",
            "169.254.169.254",
            "100.100.100.200",
            "255.255.255.255",
            "::",
            "::1",
            "::ffff:10.0.0.1",
            "64:ff9b::a00:1",
            "2002:7f00:1::",
            "fd00:ec2::254",
            "fe80::1",
        ] {
            let host = match address.contains(':') {
                true => format!("[{address}]"),
                false => address.to_owned(),
            };
            assert!(
                !allows(Reach::Public, &format!("https://{host}/"), &[]),
                "{address}"
            );
            assert!(
                !allows(Reach::Public, "https://g.test", &[public, address]),
                "{address}"
            );
        }
    }

    #[test]
    fn development_adds_the_local_network_and_no_link_local_address() {
        assert!(allows(Reach::Development, "http://localhost:8080", &[]));
        assert!(allows(Reach::Development, "http://192.168.1.1", &[]));
        assert!(!allows(Reach::Development, "http://169.254.169.254", &[]));
    }
}
