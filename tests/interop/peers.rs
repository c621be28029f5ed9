//! The programs of `xtask/peers/package.json`, found in `$ABIDE_PEERS/node_modules`.

use std::io::{self, BufRead, BufReader, Write};
use std::path::PathBuf;
use std::process::{Child, Command, Stdio};
use std::{env, thread};

use serde_json::{Value, json};

/// The folder that holds the peers' `node_modules`.
pub(crate) fn folder() -> PathBuf {
    env::var_os("ABIDE_PEERS")
        .expect("ABIDE_PEERS is unset: run `cargo xtask interop`")
        .into()
}

/// The path of anvil or forge for this machine.
pub(crate) fn foundry_program(name: &str) -> PathBuf {
    let system = if cfg!(target_os = "macos") {
        "darwin"
    } else {
        "linux"
    };
    let processor = if cfg!(target_arch = "aarch64") {
        "arm64"
    } else {
        "amd64"
    };
    folder().join(format!(
        "node_modules/@foundry-rs/{name}-{system}-{processor}/bin/{name}"
    ))
}

/// A node on a free loopback port, ended on drop.
pub(crate) struct DevNode {
    process: Child,
    url: String,
}

/// The node that most tests need.
pub(crate) type Anvil = DevNode;

/// Runs `test` on a new anvil, and then on a new Hardhat node.
pub(crate) fn on_each_node(test: impl Fn(&DevNode)) {
    test(&Anvil::start(&[]));
    test(&DevNode::hardhat());
}

impl DevNode {
    /// Starts anvil with further arguments, such as `["--chain-id", "5"]`, and waits until it listens.
    pub(crate) fn start(arguments: &[&str]) -> Self {
        let mut anvil = Command::new(foundry_program("anvil"));
        anvil.args(["--host", "127.0.0.1", "--port", "0"]);
        Self::listen(anvil.args(arguments), "Listening on ")
    }

    /// Starts `hardhat node`, which has the same accounts and chain id as anvil.
    fn hardhat() -> Self {
        std::fs::write(
            folder().join("hardhat.config.js"),
            "module.exports = { networks: {} };",
        )
        .unwrap();
        let mut hardhat = Command::new("node");
        hardhat
            .arg("node_modules/hardhat/internal/cli/cli.js")
            .args(["node", "--hostname", "127.0.0.1", "--port", "0"])
            .current_dir(folder())
            // With this set, Hardhat asks nothing and reports nothing.
            .env("CI", "true");
        Self::listen(&mut hardhat, "server at http://")
    }

    /// Runs `command` until it prints `announcement` and then its address.
    fn listen(command: &mut Command, announcement: &str) -> Self {
        let process = command.stdin(Stdio::null()).stdout(Stdio::piped()).spawn();
        let mut node = Self {
            process: process.expect("the node starts"),
            url: String::new(),
        };
        let mut log = BufReader::new(node.process.stdout.take().unwrap());
        let address = (&mut log)
            .lines()
            .map_while(Result::ok)
            .find_map(|line| {
                Some(
                    line.split_once(announcement)?
                        .1
                        .split('/')
                        .next()?
                        .to_owned(),
                )
            })
            .expect("the node ended before it listened");
        node.url = format!("http://{}", address.trim());
        // It logs every request, and would block on a full pipe.
        thread::spawn(move || io::copy(&mut log, &mut io::sink()));
        node
    }

    /// Its JSON-RPC endpoint.
    pub(crate) fn url(&self) -> &str {
        &self.url
    }
}

impl Drop for DevNode {
    fn drop(&mut self) {
        // Either fails only if the process has already gone.
        let _ = self.process.kill();
        let _ = self.process.wait();
    }
}

/// Runs `body` in Node as the body of an async function, and gives what it returns.
///
/// The script sees `input` and can `require` any peer. Big integers come back as decimal strings.
pub(crate) fn node(body: &str, input: &Value) -> Value {
    let script = format!(
        "(async (input) => {{ {body}\n}})(JSON.parse(require('fs').readFileSync(0, 'utf8'))).then((result) => {{
            const text = JSON.stringify(result ?? null, (_, v) => typeof v === 'bigint' ? String(v) : v);
            process.stdout.write(text, () => process.exit(0));
        }})"
    );
    let mut process = Command::new("node")
        .args(["-e", &script])
        .current_dir(folder())
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()
        .expect("node starts");
    let written = process
        .stdin
        .take()
        .unwrap()
        .write_all(input.to_string().as_bytes());
    let output = process.wait_with_output().unwrap();
    assert!(
        output.status.success(),
        "{}",
        String::from_utf8_lossy(&output.stderr)
    );
    written.unwrap();
    serde_json::from_slice(&output.stdout).expect("the script prints nothing of its own")
}

/// solc's standard JSON output for a standard JSON input, errors included.
pub(crate) fn solc(input: &Value) -> Value {
    node(
        "return JSON.parse(require('solc').compile(JSON.stringify(input)))",
        input,
    )
}

/// solc's standard JSON output for one source file that must compile.
///
/// Saved to a file, it is an artifact with ABI, NatSpec, storage layout and bytecode.
pub(crate) fn compile(file_name: &str, source: &str) -> Value {
    let outputs = [
        "abi",
        "userdoc",
        "devdoc",
        "storageLayout",
        "evm.bytecode.object",
        "evm.bytecode.linkReferences",
    ];
    let output = solc(&json!({
        "language": "Solidity",
        "sources": { file_name: { "content": source } },
        "settings": {
            "optimizer": { "enabled": true, "runs": 200 },
            "evmVersion": "paris",
            "outputSelection": { "*": { "*": outputs } },
        },
    }));
    for diagnostic in output["errors"].as_array().into_iter().flatten() {
        assert_ne!(
            diagnostic["severity"], "error",
            "{}",
            diagnostic["formattedMessage"]
        );
    }
    output
}
