//! Where the service is.

use std::net::IpAddr;

/// The URL of the service that Safe runs for a chain.
pub(super) fn url(chain_id: u64) -> Option<String> {
    let short_name = match chain_id {
        1 => "eth",
        10 => "oeth",
        50 => "xdc",
        56 => "bnb",
        100 => "gno",
        130 => "unichain",
        137 => "pol",
        143 => "monad",
        146 => "sonic",
        196 => "okb",
        204 => "opbnb",
        232 => "lens",
        324 => "zksync",
        480 => "wc",
        677 => "bot",
        988 => "stable",
        999 => "hyper",
        1001 => "kairos",
        1672 => "pharos",
        1874 => "wch-sepolia",
        3338 => "peaq",
        4217 => "tempo",
        4326 => "mega",
        4663 => "robinhood",
        5000 => "mantle",
        5003 => "mnt-sep",
        5042 => "arc",
        8217 => "kaia",
        8453 => "base",
        9745 => "plasma",
        10143 => "monad-testnet",
        10200 => "chi",
        16661 => "0g",
        25363 => "fluent",
        42161 => "arb1",
        42220 => "celo",
        42431 => "tempo-moderato",
        43111 => "hemi",
        43114 => "avax",
        46630 => "robinhood-testnet",
        57073 => "ink",
        59144 => "linea",
        80069 => "bep",
        80094 => "berachain",
        84532 => "basesep",
        102030 => "ctc",
        534352 => "scr",
        747474 => "katana",
        5042002 => "arc-testnet",
        11142220 => "celo-sep",
        11155111 => "sep",
        1313161554 => "aurora",
        _ => return None,
    };
    Some(format!(
        "https://api.safe.global/tx-service/{short_name}/api"
    ))
}

/// Whether what is sent to `url` is encrypted or stays on this machine.
pub(super) fn is_private_channel(url: &str) -> bool {
    let (scheme, rest) = url.split_once("://").unwrap_or_default();
    let authority = rest.split('/').next().unwrap_or_default();
    let host = match authority.strip_prefix('[') {
        Some(bracketed) => bracketed.split(']').next(),
        None => authority.split(':').next(),
    };
    let is_loopback = |host: &str| {
        host.eq_ignore_ascii_case("localhost")
            || host.parse().is_ok_and(|ip: IpAddr| ip.is_loopback())
    };
    scheme.eq_ignore_ascii_case("https")
        || (!authority.contains('@') && host.is_some_and(is_loopback))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn plain_http_is_private_only_on_loopback() {
        for url in [
            "https://a.example/api",
            "http://127.0.0.1:80/api",
            "http://[::1]:80",
            "http://localhost",
        ] {
            assert!(is_private_channel(url), "{url}");
        }
        for url in [
            "http://a.example",
            "http://localhost.example",
            "http://localhost:1@a.example",
        ] {
            assert!(!is_private_channel(url), "{url}");
        }
    }
}
