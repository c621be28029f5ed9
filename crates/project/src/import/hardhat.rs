//! The networks in a Hardhat config. It is a program, and is never run: only what it states
//! plainly is taken.

use std::path::Path;

use super::records::{Network, Networks};

/// The networks of the config in `root`, if there is one.
pub(super) fn networks(root: &Path) -> Networks {
    let read = |extension| {
        abide_artifact::read_text(
            &root.join("hardhat.config").with_added_extension(extension),
            16 << 20,
        )
        .ok()
    };
    let config = ["ts", "js", "cts", "cjs", "mts", "mjs"]
        .into_iter()
        .find_map(read);
    networks_in(&config.unwrap_or_default())
}

fn networks_in(config: &str) -> Networks {
    let tokens = tokens(config);
    let start = tokens
        .windows(3)
        .position(|three| matches!(three, [key, ":" | "=", "{"] if unquoted(key) == "networks"));
    let listed = start.map(|at| properties(&tokens[at + 2..]));
    let networks = listed.into_iter().flatten().filter_map(|(name, value)| {
        let settings = properties(value);
        let setting = |key| {
            settings
                .iter()
                .find(|(name, _)| *name == key)
                .map(|found| found.1)
        };
        let chain_id = match setting("chainId") {
            Some([number]) => number.replace('_', "").parse().ok(),
            _ => None,
        };
        // A network with no `url` is one that Hardhat simulates.
        Some(Network::named(
            name,
            url(setting("url")?).as_deref(),
            chain_id,
        ))
    });
    networks.collect()
}

/// A URL in the form of `abide.toml`, if it is a string or a variable.
fn url(value: &[&str]) -> Option<String> {
    match value {
        [text] if text.starts_with(['"', '\'']) => Some(unquoted(text).to_owned()),
        ["process", ".", "env", ".", name]
        | ["process", ".", "env", ".", name, "!" | "as" | "|" | "?", ..]
        | ["configVariable", "(", name, ")"]
        | ["vars", ".", "get", "(", name, ")"] => Some(format!("${{{}}}", unquoted(name))),
        _ => None,
    }
}

/// Each `key: value` of the object that `tokens` start with.
fn properties<'a>(tokens: &'a [&'a str]) -> Vec<(&'a str, &'a [&'a str])> {
    let ["{", body @ ..] = tokens else {
        return Vec::new();
    };
    let (mut found, mut depth, mut start) = (Vec::new(), 0usize, 0);
    for (at, &token) in body.iter().enumerate() {
        match token {
            "," | "}" if depth == 0 => {
                if let [key, ":", value @ ..] = &body[start..at] {
                    found.push((unquoted(key), value));
                }
                if token == "}" {
                    break;
                }
                start = at + 1;
            }
            "{" | "[" | "(" => depth += 1,
            "}" | "]" | ")" => depth = depth.saturating_sub(1),
            _ => {}
        }
    }
    found
}

/// JavaScript as words, strings and single marks, less its comments.
fn tokens(mut rest: &str) -> Vec<&str> {
    let is_word = |c: char| c.is_alphanumeric() || c == '_' || c == '$';
    let mut tokens = Vec::new();
    while let Some(first) = rest.chars().next() {
        let through =
            |end: &str, from: usize| rest[from..].find(end).map(|at| from + at + end.len());
        let length = match first {
            '/' if rest.starts_with("//") => rest.find(['\n', '\r']),
            '/' if rest.starts_with("/*") => through("*/", 2),
            '"' | '\'' | '`' => through(&rest[..1], 1),
            _ if is_word(first) => rest.find(|c| !is_word(c)),
            _ => Some(first.len_utf8()),
        };
        let token;
        (token, rest) = rest.split_at(length.unwrap_or(rest.len()));
        if !first.is_whitespace() && !token.starts_with("//") && !token.starts_with("/*") {
            tokens.push(token);
        }
    }
    tokens
}

fn unquoted(token: &str) -> &str {
    token.trim_matches(['"', '\''])
}

#[cfg(test)]
mod tests {
    #[test]
    fn only_what_is_plainly_stated_is_taken() {
        let config = r#"
            // networks: { old: { url: "http://old" } }
            const config = { networks: {
                hardhat: { forking: { url: process.env.FORK }, chainId: 1 },
                local: { url: "http://127.0.0.1:8545" }, /* it's anvil */
                "op-sepolia": { accounts: [process.env.KEY], url: configVariable("OP"), chainId: 11_155_420 },
                mainnet: { url: `https://node/${process.env.KEY}`, chainId: 1 + 1 },
                base: { url: process.env.BASE || "" },
                joined: { url: process.env.HOST + "/key" },
                ...more,
            }, etherscan: { url: "http://other" } };"#;
        assert_eq!(super::networks_in(&config.replace('\n', "\r")).len(), 5);
        let found: Vec<String> = super::networks_in(config)
            .iter()
            .map(|(name, network)| format!("{name} {} {:?}", network.url, network.chain_id))
            .collect();
        let expected = [
            "base ${BASE} None",
            "joined ${JOINED_RPC_URL} None",
            "localhost http://127.0.0.1:8545 None",
            "mainnet ${MAINNET_RPC_URL} None",
            "op-sepolia ${OP} Some(11155420)",
        ];
        assert_eq!(found, expected);
    }
}
