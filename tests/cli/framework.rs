//! Programs built on the framework: the examples, and ones made here.

use std::path::Path;
use std::process::{Command, ExitCode};
use std::sync::{Arc, Mutex};

use abide::chain::{Embedded, Transport, TransportError};
use abide::cli::{Arguments, Cli, Context, Error, Options, Plugin, Result, clap};
use abide::wallet::PrivateKey;
use serde_json::{Value, json};

use crate::sandbox::{DEV0, DEV1, Run, Sandbox, assert_says, finish};

/// Runs an example. Cargo builds the examples for `cargo test`, but not for `--test cli` alone.
fn example(sandbox: &Sandbox, name: &str, line: &str) -> Run {
    let program = Path::new(env!("CARGO_BIN_EXE_abide"))
        .with_file_name("examples")
        .join(name);
    let mut command: Command = sandbox.command_of(&program, line);
    assert!(
        program
            .with_extension(std::env::consts::EXE_EXTENSION)
            .exists(),
        "run `cargo build --examples` first"
    );
    finish(&mut command, b"")
}

#[test]
fn the_ten_line_example_is_a_whole_command_line() {
    let sandbox = Sandbox::new();
    let token = |line| example(&sandbox, "token_cli", line);
    assert_says(&token("transfer dev1 25").out, &["Transfer(from"]);
    assert_eq!(token("balanceOf dev1").out, "25\n");
    assert_says(
        &token("").out,
        &[
            "Usage: token FUNCTION",
            "transfer <to> <amount>",
            "--rpc-url",
        ],
    );
    assert_says(
        &token("transfer --help").out,
        &["Usage: token transfer <to> <amount>"],
    );
    assert_eq!(token("burn 1").status, 2);
}

#[test]
fn the_other_example_adds_a_command() {
    let sandbox = Sandbox::new();
    let token = |line| example(&sandbox, "airdrop_cli", line);
    assert_eq!(token("airdrop 5 dev1 nobody").status, 2);
    assert_eq!(token("airdrop 5 dev1 dev2").status, 0);
    assert_eq!(
        [token("balanceOf dev1").out, token("balanceOf dev2").out],
        ["5\n", "5\n"]
    );
    assert_says(
        &token("--help").out,
        &["airdrop", "Send each recipient", "balanceOf"],
    );
    assert_says(
        &token("completions bash").out,
        &["complete -F _token token"],
    );
    assert_eq!(token("--version").out, "token 1.0.0\n");
}

#[test]
fn a_second_send_that_would_revert_does_not_deny_the_first() {
    let sandbox = Sandbox::new();
    let run = example(&sandbox, "airdrop_cli", "airdrop 600000ether dev1 dev2");
    assert_eq!(run.status, 3, "{run:?}");
    assert_says(&run.err, &["an earlier one of the command was"]);
    assert!(!run.err.contains("nothing was sent"), "{run:?}");
}

/// Writes down what each phase is given.
#[derive(Clone, Default)]
struct Witness(Arc<Mutex<Vec<Value>>>);

impl Witness {
    fn note(&self, seen: Value) -> Result<()> {
        self.0.lock().unwrap().push(seen);
        Ok(())
    }

    fn run(cli: impl FnOnce(Self) -> Cli, line: &str) -> (ExitCode, Value) {
        let witness = Self::default();
        let status = cli(witness.clone()).run_with(line.split(' '));
        (status, json!(*witness.0.lock().unwrap()))
    }
}

impl Plugin for Witness {
    fn command(&self) -> clap::Command {
        clap::Command::new("witness")
    }

    fn options(&mut self, options: &mut Options) -> Result<()> {
        self.note(json!([
            options.flag("loud")?,
            options.interleaved(&["add", "drop"])?
        ]))
    }

    fn arguments(&mut self, arguments: &mut Arguments) -> Result<()> {
        self.note(json!(arguments.take_words()))
    }

    fn run(&mut self, context: &Context) -> Result<()> {
        let accounts: Vec<String> = context
            .accounts()?
            .iter()
            .map(|a| a.address().to_string())
            .collect();
        self.note(json!([
            accounts,
            context.provider()?.block_number()?,
            context.gas_price()?,
            context.nonce()?
        ]))?;
        match context.address(&format!("0x{:040}", 0)) {
            Ok(_) => Err(Error::failed("zero was allowed")),
            Err(_) => Ok(()),
        }
    }
}

/// A chain whose head is always block 7.
#[derive(Debug)]
struct Own(Embedded);

impl Transport for Own {
    fn request(&self, method: &str, params: Value) -> Result<Value, TransportError> {
        if method == "eth_blockNumber" {
            Ok(json!("0x7"))
        } else {
            self.0.request(method, params)
        }
    }
}

fn team() -> Cli {
    Cli::new("team")
        .transport(Own(Embedded::in_memory().unwrap()))
        .signer(PrivateKey::dev(1).unwrap())
}

#[test]
fn a_plugin_runs_in_three_phases_on_the_teams_own_transport_and_signer() {
    let line = "--add 1 see x --loud --drop 2 --add -3 y --gas-price 2gwei --nonce 4";
    let expected = json!([
        [true, [["add", "1"], ["drop", "2"], ["add", "-3"]]],
        ["x", "y"],
        [[DEV1], 7, 2_000_000_000, 4]
    ]);
    assert_eq!(
        Witness::run(|w| team().plugin("see", w), line),
        (ExitCode::SUCCESS, expected)
    );
}

#[test]
fn a_single_plugin_takes_no_command_word_and_accounts_keep_their_order() {
    let line = format!("help --account-void {DEV1} --account dev0 --account-rpc {DEV1}");
    let (_, seen) = Witness::run(|w| team().default_plugin(w), &line);
    assert_eq!(
        (&seen[1], &seen[2][0]),
        (&json!(["help"]), &json!([DEV1, DEV0, DEV1]))
    );
}

#[test]
fn what_is_left_over_is_a_usage_error_before_anything_runs() {
    for (line, phases) in [("see --quiet", 1), ("sea", 0)] {
        let (status, seen) = Witness::run(|w| team().plugin("see", w), line);
        assert_eq!(
            (status, seen.as_array().unwrap().len()),
            (ExitCode::from(2), phases)
        );
    }
}
