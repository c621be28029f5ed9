//! Encoding and decoding values, beside alloy-dyn-abi.

#![allow(clippy::unwrap_used, clippy::print_stdout)]

use std::hint::black_box;
use std::time::{Duration, Instant};

use abide_abi::{Params, Reading};
use alloy_dyn_abi::DynSolType;

const YOU: &str = "0x70997970C51812dc3A010C7d01b50e0d17dc79C8";

fn main() {
    let list = |item: &str, count: usize| format!("[{}]", vec![item; count].join(","));
    let order = format!("({YOU}, 7, -3, 1e18, true)");
    let parcel = format!(
        "(no sugar please, {}, 0x{})",
        list("1e18", 4),
        "ab".repeat(70)
    );
    race("a transfer", "(address,uint256)", &[YOU, "1e18"]);
    for count in [100, 1000] {
        let name = format!("an array of {count} structs");
        race(
            &name,
            "((address,uint32,int16,uint256,bool)[])",
            &[&list(&order, count)],
        );
    }
    for count in [10, 100] {
        let name = format!("nested dynamic data, {count} by 5");
        race(
            &name,
            "((string,uint256[],bytes)[][])",
            &[&list(&list(&parcel, 5), count)],
        );
    }
}

fn race(name: &str, types: &str, arguments: &[&str]) {
    let (params, rival): (Params, DynSolType) = (types.parse().unwrap(), types.parse().unwrap());
    let values = params.parse_values(arguments, &()).unwrap();
    let data = params.encode(&values).unwrap();
    let theirs = rival.abi_decode_params(&data).unwrap();
    assert_eq!(theirs.abi_encode_params(), data);
    report(
        &format!("encode {name}"),
        || params.encode(black_box(&values)).unwrap(),
        || black_box(&theirs).abi_encode_params(),
    );
    report(
        &format!("decode {name}"),
        || params.decode(black_box(&data), Reading::Strict).unwrap(),
        || rival.abi_decode_params(black_box(&data)).unwrap(),
    );
}

/// Prints the best of alternating rounds, which other work on the machine disturbs least.
fn report<A, B>(name: &str, ours: impl Fn() -> A, theirs: impl Fn() -> B) {
    let (mut a, mut b) = (f64::MAX, f64::MAX);
    for _ in 0..40 {
        (a, b) = (a.min(nanoseconds(&ours)), b.min(nanoseconds(&theirs)));
    }
    println!(
        "{name} / alloy-dyn-abi: {a:.0} ns against {b:.0} ns, {:.2}x (goal 1.5x)",
        b / a
    );
}

fn nanoseconds<T>(work: impl Fn() -> T) -> f64 {
    let (start, mut runs) = (Instant::now(), 0);
    while start.elapsed() < Duration::from_millis(4) {
        (0..50).for_each(|_| drop(black_box(work())));
        runs += 50;
    }
    start.elapsed().as_nanos() as f64 / f64::from(runs)
}
