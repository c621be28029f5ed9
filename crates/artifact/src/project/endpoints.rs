//! The networks that `foundry.toml` and a Hardhat config name.

use std::fmt;

use super::{Project, hardhat};
use crate::script;

/// A network in `foundry.toml`'s `rpc_endpoints` or a Hardhat config's `networks`.
#[derive(Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Endpoint {
    /// The network's name, as that file spells it.
    pub name: String,
    /// The node's URL, with each variable as `${NAME}`. A URL that a program computes is unknown.
    pub url: Option<String>,
    /// The chain id, if the file states it.
    pub chain_id: Option<u64>,
    /// The variables that its URL may come from. Where a program computes the URL, these are all the
    /// upper-case names in its settings and in the code outside `networks`.
    pub variables: Vec<String>,
}

// The URL may hold an API key.
impl fmt::Debug for Endpoint {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Endpoint")
            .field("name", &self.name)
            .finish_non_exhaustive()
    }
}

impl Project {
    /// Lists the networks of the Hardhat config, then those of `foundry.toml`.
    ///
    /// ```no_run
    /// let endpoints = abide_artifact::Project::at(".")?.endpoints();
    /// let sepolia = endpoints.iter().find(|endpoint| endpoint.name == "sepolia");
    /// # Ok::<(), abide_artifact::ArtifactError>(())
    /// ```
    pub fn endpoints(&self) -> Vec<Endpoint> {
        let mut endpoints = in_hardhat(&hardhat::read(&self.root));
        for (name, value) in self.foundry.section("rpc_endpoints").into_iter().flatten() {
            let url = value.get("endpoint").or(value.get("url")).unwrap_or(value);
            endpoints.push(Endpoint {
                name: name.clone(),
                url: url.as_str().map(str::to_owned),
                chain_id: None,
                variables: variables_in(url.as_str()),
            });
        }
        endpoints
    }
}

fn in_hardhat(text: &str) -> Vec<Endpoint> {
    let config = hardhat::Config::new(text);
    let networks = config.section("networks");
    let is_in_networks = |token: &&&str| {
        let mut settings = networks.iter().map(|(_, value)| value.as_ptr_range());
        settings.any(|range| range.contains(&std::ptr::from_ref(*token)))
    };
    let outside: Vec<&str> = config
        .tokens
        .iter()
        .filter(|token| !is_in_networks(token))
        .copied()
        .collect();
    let endpoints = networks.iter().filter_map(|&(name, value)| {
        let value = config.resolve(value);
        let settings = script::properties(value);
        let setting = |key| {
            let found = settings.iter().find(|(name, _)| *name == key);
            found.map(|(_, value)| config.resolve(value))
        };
        let chain_id = match setting("chainId") {
            Some([number]) => number.replace('_', "").parse().ok(),
            _ => None,
        };
        // A network with no `url` is one that Hardhat simulates. A function may return either kind.
        let url = match setting("url") {
            Some(value) => url(value),
            None if value.first() == Some(&"{") => return None,
            None => None,
        };
        let variables = match &url {
            Some(url) => variables_in([url.as_str()]),
            None => variables_in(value.iter().chain(&outside).copied()),
        };
        Some(Endpoint {
            name: name.to_owned(),
            url,
            chain_id,
            variables,
        })
    });
    endpoints.collect()
}

fn variables_in<'a>(texts: impl IntoIterator<Item = &'a str>) -> Vec<String> {
    let words = texts
        .into_iter()
        .flat_map(|text| text.split(|c: char| !c.is_alphanumeric() && c != '_'));
    let is_variable =
        |word: &&str| word.starts_with(char::is_uppercase) && !word.contains(char::is_lowercase);
    words.filter(is_variable).map(str::to_owned).collect()
}

/// The URL, if it is a string or a variable.
fn url(value: &[&str]) -> Option<String> {
    match value {
        [text] if !text.contains("${") => script::string(text).map(str::to_owned),
        ["process", ".", "env", ".", name]
        | ["process", ".", "env", ".", name, "!" | "as" | "|" | "?", ..]
        | ["configVariable", "(", name, ")"]
        | ["vars", ".", "get", "(", name, ")"] => Some(format!("${{{}}}", script::key(name))),
        _ => None,
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn only_what_is_plainly_stated_is_taken() {
        let config = r#"
            // networks: { old: { url: "http://old" } }
            const SHARED = process.env.SHARED_URL;
            const config = { networks: {
                hardhat: { forking: { url: process.env.FORK }, chainId: 1 },
                local: { url: "http://127.0.0.1:8545" }, /* it's anvil */
                "op-sepolia": { accounts: [process.env.KEY], url: configVariable("OP"), chainId: 11_155_420 },
                mainnet: { url: `https://node/${process.env.KEY}`, chainId: 1 + 1 },
                base: { url: process.env.BASE || "" },
                joined: { url: process.env.HOST + "/key" },
                named: { url: SHARED },
                made: chain("made"),
                ...more,
            }, etherscan: { url: "http://other" } };"#;
        assert_eq!(super::in_hardhat(&config.replace('\n', "\r")).len(), 7);
        let found = super::in_hardhat(config);
        let stated = found
            .iter()
            .map(|e| (e.name.as_str(), e.url.as_deref(), e.chain_id));
        let expected = [
            ("local", Some("http://127.0.0.1:8545"), None),
            ("op-sepolia", Some("${OP}"), Some(11_155_420)),
            ("mainnet", None, None),
            ("base", Some("${BASE}"), None),
            ("joined", None, None),
            ("named", Some("${SHARED_URL}"), None),
            ("made", None, None),
        ];
        assert_eq!(stated.collect::<Vec<_>>(), expected);
        assert_eq!(found[3].variables, ["BASE"]);
        assert_eq!(found[4].variables, ["HOST", "SHARED", "SHARED_URL"]);
    }
}
