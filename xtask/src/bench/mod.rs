//! `cargo xtask bench`: abide beside its rivals, in one run.

mod inputs;
mod race;
mod server;

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result, bail};

use self::race::Runner;
pub(crate) use self::race::{PEAK, print_peak};
use self::server::Server;
use crate::{cargo, execute, peers, release, root};

const RACES: [&str; 9] = [
    "start", "baseline", "call", "far", "sheets", "source", "logs", "derive", "library",
];
const HOLDER: &str = "0x70997970C51812dc3A010C7d01b50e0d17dc79C8";
/// Where anvil's first account deploys its first contract.
const TOKEN: &str = "0x5FbDB2315678afecb367f032d93F642f64180aa3";
/// The key of that account, which anvil prints at its start.
const KEY: &str = "0xac0974bec39a17e36ba4a6b4d238ff944bacb478cbed5efcae784d7bf4f2ff80";
/// Where it deploys its second.
const SLOTS: &str = "0xe7f1725E7734CE288F8367e1Bb143E90bb3F0512";
/// Creation code for a contract whose `fill(n)` sets each slot from 1 to `n` to its own number:
/// `for (n = calldataload(4); n != 0; n--) sstore(n, n)`.
const SLOTS_CODE: &str = "0x746004355b8015601357808055600190036003565b005f526015600bf3";

struct Bench {
    abide: PathBuf,
    /// The folder with the rivals' `node_modules`, in which everything runs.
    folder: PathBuf,
}

pub(crate) fn run(names: &[String]) -> Result<()> {
    let bench = Bench {
        abide: release()?,
        folder: peers::install("rivals")?,
    };
    fs::copy(
        root().join("xtask/rivals/rivals.cjs"),
        bench.folder.join("rivals.cjs"),
    )?;
    inputs::token_sources(&bench.folder)?;
    let all = RACES.map(str::to_owned);
    for name in if names.is_empty() { &all } else { names } {
        match name.as_str() {
            "start" => bench.start(),
            "baseline" => bench.baseline(),
            "call" => bench.call(),
            "sheets" => bench.sheets(),
            "far" => bench.far(),
            "source" => bench.source(),
            "logs" => bench.logs(),
            "derive" => bench.derive(),
            "library" => execute(
                cargo()
                    .args(["bench", "--workspace", "--bench", "*", "--quiet"])
                    .env("ABIDE_PEERS", &bench.folder),
            ),
            _ => bail!("the races are {}", RACES.join(", ")),
        }?;
    }
    Ok(())
}

impl Bench {
    fn start(&self) -> Result<()> {
        let ours = |file| self.abide(&format!("{file} transfer {HOLDER} 5 --calldata"));
        let cast = self.runner(
            &self.foundry("cast")?,
            &format!("calldata transfer(address,uint256) {HOLDER} 5"),
        );
        ours("Token.sol").race("calldata from source / cast calldata", &cast, 101, 3.0)?;
        ours("Token.sol").grow(&ours("Tenfold.sol:Token"), 101)
    }

    /// The start beside that of an earlier release, which may be at most a tenth quicker.
    fn baseline(&self) -> Result<()> {
        let Some(earlier) = std::env::var_os("BASELINE") else {
            println!("calldata / an earlier release: not run, as BASELINE is not set");
            return Ok(());
        };
        // How a file was written decides how it is cached, so both are copied alike.
        let [current, older] = ["current", "earlier"].map(|name| self.folder.join(name));
        fs::copy(&self.abide, &current)?;
        fs::copy(earlier, &older)?;
        let project = inputs::project(&self.folder, 50)?;
        for (name, folder, contract) in [
            ("from source", &self.folder, "Token.sol"),
            (
                "from source, among 50 contracts",
                &project,
                "src/Token7.sol",
            ),
            ("by name, among 50 contracts", &project, "token7"),
        ] {
            let [ours, theirs] = [&current, &older].map(|program| Runner {
                folder: folder.clone(),
                ..self.runner(
                    program,
                    &format!("{contract} transfer {HOLDER} 5 --calldata"),
                )
            });
            let name = format!("calldata {name} / an earlier release");
            ours.race(&name, &theirs, 501, 0.91)?;
        }
        Ok(())
    }

    fn sheets(&self) -> Result<()> {
        let anvil = self.anvil_with_token()?;
        for (name, rows, call) in [
            ("reads", 10_000, "balanceOf {wallet}"),
            (
                "payments, as a dry run",
                200,
                "transfer {wallet} {amount} --dry-run --account dev0",
            ),
        ] {
            let each = |rows| -> Result<Runner> {
                let (sheet, url) = (inputs::sheet(&self.folder, rows)?, &anvil.url);
                Ok(self.abide(&format!(
                    "Token.sol {call} --each {sheet} --at {TOKEN} --rpc-url {url}"
                )))
            };
            let once = each(rows)?;
            once.time(&format!("a sheet of {rows} {name}"), 3)?;
            once.grow(&each(rows * 10)?, 3)?;
        }
        Ok(())
    }

    fn call(&self) -> Result<()> {
        let anvil = self.anvil_with_token()?;
        let node = format!("--rpc-url {}", anvil.url);
        let ours = |file| self.abide(&format!("{file} balanceOf {HOLDER} --at {TOKEN} {node}"));
        let cast = self.runner(
            &self.foundry("cast")?,
            &format!("call {TOKEN} balanceOf(address)(uint256) {HOLDER} {node}"),
        );
        ours("Token.sol").race("a call from source / cast call", &cast, 51, 2.0)?;
        ours("Token.sol").grow(&ours("Tenfold.sol:Token"), 51)
    }

    /// Races on a node that is 100 ms away.
    fn far(&self) -> Result<()> {
        let (anvil, cast) = (self.anvil_with_token()?, self.foundry("cast")?);
        let deploy = format!(
            "send --rpc-url {} --private-key {KEY} --create {SLOTS_CODE}",
            anvil.url
        );
        self.runner(&cast, &deploy).seconds()?;
        fs::write(
            self.folder.join("slots.abi"),
            "function fill(uint256 count)",
        )?;
        let script = root().join("xtask/rivals/far.cjs");
        let far = Server::start(Command::new("node").arg(script).args([&anvil.url, "100"]))?;
        let ours = |line: &str| {
            self.abide(&format!(
                "{line} --rpc-url {} --chain-id 31337 --account dev0 --yes",
                far.url
            ))
        };
        let theirs = |line: &str| self.runner(&cast, &format!("{line} --rpc-url {}", far.url));

        ours(&format!("Token.sol transfer {HOLDER} 5 --at {TOKEN}")).race(
            "a transfer with its preview / cast send, with none",
            &theirs(&format!(
                "send {TOKEN} transfer(address,uint256) {HOLDER} 5 --private-key {KEY}"
            )),
            7,
            0.9,
        )?;
        let fill = |count: u32| ours(&format!("slots.abi fill {count} --at {SLOTS} --dry-run"));
        let trace = theirs(&format!("call {SLOTS} fill(uint256) 150 --trace"));
        fill(150).race(
            "a dry run over 150 slots / cast call --trace",
            &trace,
            3,
            25.0,
        )?;
        fill(70).grow(&fill(700), 3)
    }

    fn anvil_with_token(&self) -> Result<Server> {
        let mut anvil = Command::new(self.foundry("anvil")?);
        let anvil = Server::start(anvil.args(["--host", "127.0.0.1", "--port", "0"]))?;
        let deploy = format!(
            "deploy Token.json --account dev0 --yes --rpc-url {}",
            anvil.url
        );
        self.abide(&deploy).seconds()?;
        Ok(anvil)
    }

    fn source(&self) -> Result<()> {
        let [once, tenfold] = [1, 10].map(|copies| inputs::openzeppelin(&self.folder, copies));
        let (once, tenfold) = (once?.join(" "), tenfold?.join(" "));
        let ours = |outputs: &str, files: &str| {
            self.abide(&format!("inspect --combined-json {outputs} {files}"))
        };
        let five = "abi,hashes,devdoc,userdoc,storage-layout";
        ours(five, &once).race(
            "OpenZeppelin 5, five outputs / solc-js",
            &self.node(&format!("solc {once}")),
            5,
            100.0,
        )?;
        ours(five, &once).grow(&ours(five, &tenfold), 11)?;
        let Some(solar) = std::env::var_os("SOLAR") else {
            println!("OpenZeppelin 5, ABI / solar: not run, as SOLAR is not set");
            return Ok(());
        };
        let solar = self.runner(solar.as_ref(), &format!("--emit abi,hashes {once}"));
        ours("abi,hashes", &once).race("OpenZeppelin 5, ABI / solar", &solar, 41, 2.0)?;
        ours("abi,hashes", &once).grow(&ours("abi,hashes", &tenfold), 11)
    }

    fn logs(&self) -> Result<()> {
        let (once, tenfold) = (
            inputs::logs(&self.folder, 100_000)?,
            inputs::logs(&self.folder, 1_000_000)?,
        );
        let ours = |file: &str| self.abide(&format!("decode events.abi --logs {file}"));
        ours(&once).race(
            "100,000 logs to JSON / viem",
            &self.node(&format!("viem events.abi {once}")),
            3,
            50.0,
        )?;
        ours(&once).grow(&ours(&tenfold), 5)?;
        Ok(fs::remove_file(self.folder.join(tenfold))?)
    }

    fn derive(&self) -> Result<()> {
        let ours = |count: u32| self.abide(&format!("wallet derive --count {count}"));
        ours(10_000).race(
            "deriving 10,000 addresses / ethers",
            &self.node("derive 10000"),
            3,
            10.0,
        )?;
        ours(10_000).grow(&ours(100_000), 3)
    }

    fn abide(&self, line: &str) -> Runner {
        self.runner(&self.abide, line)
    }

    fn node(&self, line: &str) -> Runner {
        self.runner("node".as_ref(), &format!("rivals.cjs {line}"))
    }

    fn runner(&self, program: &Path, line: &str) -> Runner {
        Runner {
            program: program.to_owned(),
            line: line.to_owned(),
            folder: self.folder.clone(),
        }
    }

    /// The one build of a Foundry tool that npm took for this machine.
    fn foundry(&self, tool: &str) -> Result<PathBuf> {
        let packages = fs::read_dir(self.folder.join("node_modules/@foundry-rs"))?.flatten();
        let mut programs = packages.map(|package| package.path().join("bin").join(tool));
        programs
            .find(|program| program.exists())
            .with_context(|| format!("there is no {tool} for this machine"))
    }
}
