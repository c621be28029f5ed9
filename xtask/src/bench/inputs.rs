//! What the races read.

use std::fs::{self, File};
use std::io::{BufWriter, Write};
use std::path::{Path, PathBuf};

use anyhow::Result;
use serde_json::json;

use crate::root;

const EVENTS: &str = "\
event Transfer(address indexed from, address indexed to, uint256 amount)
event Ordered(uint256 indexed id, (address buyer, string note) order)
";
const TRANSFER: &str = "0xddf252ad1be2c89b69c2b068fc378daa952ba7f163c4a11628f55a4df523b3ef";
const ORDERED: &str = "0x5af90519f7a4117d689e5f1160ec3dc2e4eb40b6aac8ad43b802d0d670985246";

/// The example token, and a file with ten such contracts.
pub(super) fn token_sources(folder: &Path) -> Result<()> {
    for file in ["Token.sol", "Token.json"] {
        fs::copy(root().join("examples").join(file), folder.join(file))?;
    }
    let source = fs::read_to_string(folder.join("Token.sol"))?;
    let others: String = (1..10)
        .map(|n| source.replace("contract Token", &format!("contract Token{n}")))
        .collect();
    Ok(fs::write(folder.join("Tenfold.sol"), source + &others)?)
}

/// A Foundry project with so many deployed tokens, each named in its `abide.toml`.
pub(super) fn project(folder: &Path, count: u32) -> Result<PathBuf> {
    let project = folder.join("project");
    fs::create_dir_all(project.join("src"))?;
    fs::write(project.join("foundry.toml"), "[profile.default]\n")?;
    let source = fs::read_to_string(folder.join("Token.sol"))?;
    let mut config = "[networks.main]\nrpc-url = \"http://127.0.0.1:1\"\nchain-id = 1\n".to_owned();
    for n in 1..=count {
        let file = format!("src/Token{n}.sol");
        fs::write(
            project.join(&file),
            source.replace("contract Token", &format!("contract Token{n}")),
        )?;
        config +=
            &format!("[contracts.token{n}]\nsource = \"{file}\"\naddress.main = \"0x{n:040}\"\n");
    }
    fs::write(project.join("abide.toml"), config)?;
    Ok(project)
}

/// Writes a sheet of payments, each to another account.
pub(super) fn sheet(folder: &Path, rows: u64) -> Result<String> {
    let name = format!("sheet-{rows}.csv");
    let rows: String = (1..=rows).map(|n| format!("0x1{n:039},{n}\n")).collect();
    fs::write(folder.join(&name), format!("wallet,amount\n{rows}"))?;
    Ok(name)
}

/// The paths of the files of so many copies of OpenZeppelin's contracts.
pub(super) fn openzeppelin(folder: &Path, copies: usize) -> Result<Vec<String>> {
    let (package, mut files) = (
        folder.join("node_modules/@openzeppelin/contracts"),
        Vec::new(),
    );
    for copy in 0..copies {
        copy_sources(&package, folder, &format!("copy{copy}"), &mut files)?;
    }
    files.sort();
    Ok(files)
}

fn copy_sources(from: &Path, folder: &Path, to: &str, files: &mut Vec<String>) -> Result<()> {
    fs::create_dir_all(folder.join(to))?;
    for entry in fs::read_dir(from)? {
        let entry = entry?;
        let name = format!("{to}/{}", entry.file_name().display());
        if entry.path().is_dir() {
            copy_sources(&entry.path(), folder, &name, files)?;
        } else if name.ends_with(".sol") {
            fs::copy(entry.path(), folder.join(&name))?;
            files.push(name);
        }
    }
    Ok(())
}

/// Writes logs of 200 contracts among 20,000 accounts, one in ten with a struct and a string.
pub(super) fn logs(folder: &Path, count: u64) -> Result<String> {
    fs::write(folder.join("events.abi"), EVENTS)?;
    let name = format!("logs-{count}.jsonl");
    let mut file = BufWriter::new(File::create(folder.join(&name))?);
    let word = |number: u128| format!("{number:064x}");
    let account = |n: u64| {
        word(u128::from(n % 20_000 + 1).wrapping_mul(0x9e37_79b9_7f4a_7c15_f39c_c060_5ced_c835))
    };
    for n in 0..count {
        let (topics, data) = match n % 10 {
            0 => {
                let note = format!("{:0<64}", "6e6f207375676172");
                (
                    json!([ORDERED, format!("0x{}", word(n.into()))]),
                    [word(32), account(n), word(64), word(8), note].concat(),
                )
            }
            _ => {
                let [from, to] = [n * 7919, n * 104_729 + 1].map(|n| format!("0x{}", account(n)));
                (
                    json!([TRANSFER, from, to]),
                    word(u128::from(n) * 123_456_789_012_345_678),
                )
            }
        };
        let log = json!({
            "address": format!("0x{}", &account(n % 200)[24..]),
            "topics": topics,
            "data": format!("0x{data}"),
            "blockNumber": format!("{:#x}", 20_000_000 + n / 256),
            "transactionHash": format!("0x{}", word(n.into())),
            "transactionIndex": "0x1",
            "blockHash": format!("0x{}", word((n / 256).into())),
            "logIndex": format!("{:#x}", n % 256),
            "removed": false,
        });
        writeln!(file, "{log}")?;
    }
    file.flush()?;
    Ok(name)
}
