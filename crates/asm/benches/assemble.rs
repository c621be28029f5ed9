//! Reading and assembling 24 KB of code with 1,000 labels, beside @ethersproject/asm.
//!
//! The reference runs in Node, from `$ABIDE_PEERS/node_modules`, and takes about two minutes.

#![allow(clippy::expect_used, clippy::print_stdout)]

use std::io::Write;
use std::process::{Command, Stdio};
use std::time::Instant;

use abide_asm::{Options, Program};
use abide_primitives::Bytes;

/// Prints the milliseconds and the code. A small run first gives the JIT its start.
const REFERENCE: &str = r#"
const { assemble, parse } = require("@ethersproject/asm");
(async () => {
  const source = require("fs").readFileSync(0, "utf8");
  await assemble(parse("@a: jumpi($a, add(1, 2)) " + "sstore(1, caller) ".repeat(200)), {});
  const start = performance.now();
  const code = await assemble(parse(source), {});
  console.log(performance.now() - start, code);
})();
"#;

fn main() {
    let source = program(1_000);
    let large = program(10_000);
    let code = assemble(&source);
    // Ten small runs make one sample, so that a busy machine interrupts both sizes alike.
    let (mut ours, mut tenfold) = (f64::MAX, f64::MAX);
    for _ in 0..50 {
        ours = ours.min(milliseconds(&source, 10));
        tenfold = tenfold.min(milliseconds(&large, 1));
    }
    let name = format!("assemble {} bytes with 1,000 labels", code.len());
    match reference(&source) {
        Some((theirs, their_code)) => {
            assert_eq!(code.to_string(), their_code, "the two assemblers disagree");
            let ratio = theirs / ours;
            println!(
                "{name} / @ethersproject/asm: {ours:.1} ms against {theirs:.1} ms, {ratio:.1}x (goal 50x)"
            );
        }
        None => println!("{name}: {ours:.1} ms; set ABIDE_PEERS to run the reference"),
    }
    let growth = tenfold / ours;
    println!("assemble ten times that: {tenfold:.1} ms, {growth:.1} times as long");
}

/// Blocks of about 24 bytes, each with a label and a jump to another, near or far.
fn program(labels: usize) -> String {
    let block = |i: usize| {
        let (other, slot) = ((i * 7919 + 1) % labels, 0x1000 + i % 1000);
        format!(
            "@block{i}:\n  sstore({slot}, add(calldataload(4), 0x0123456789ab))\n  \
             jumpi($block{other}, lt(callvalue, 100))\n"
        )
    };
    (0..labels).map(block).collect()
}

fn assemble(source: &str) -> Bytes {
    let program: Program = source.parse().expect("the program is sound");
    let assembly = program.assemble(&Options::new()).expect("it settles");
    assembly.code().clone()
}

/// The mean time of `runs` in a row.
fn milliseconds(source: &str, runs: u32) -> f64 {
    let start = Instant::now();
    for _ in 0..runs {
        std::hint::black_box(assemble(source));
    }
    (start.elapsed() / runs).as_secs_f64() * 1e3
}

fn reference(source: &str) -> Option<(f64, String)> {
    let mut node = Command::new("node")
        .args(["-e", REFERENCE])
        .current_dir(std::env::var_os("ABIDE_PEERS")?)
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .spawn()
        .expect("node starts");
    let mut input = node.stdin.take().expect("its input is piped");
    input.write_all(source.as_bytes()).expect("node reads");
    drop(input);
    let output = node.wait_with_output().expect("node ends");
    let output = String::from_utf8_lossy(&output.stdout);
    let (time, code) = output.trim().split_once(' ').expect("the reference ran");
    Some((time.parse().expect("a time"), code.to_owned()))
}
