//! The call tree of a simulation.

use abide_chain::{BlockId, Frame, FrameKind, Provider, Simulation};
use alloy_primitives::{Address, B256, U256};
use serde_json::json;

use crate::embedded::{COUNTER, DEV, Drive, calling};
use crate::far::{Far, call};

fn simulate(provider: &Provider, to: Address) -> Simulation {
    let mut request = call(to);
    request.value = U256::from(9);
    request.gas_limit = Some(100_000_000);
    provider.simulate(&request, BlockId::Latest).unwrap()
}

#[test]
fn every_kind_of_frame_has_its_parties_and_value() {
    let (far, provider) = Far::start();
    let counter = far.chain.install(COUNTER);
    let destroyer = far.chain.install(&format!("73{:x}ff", DEV[2]));
    let outer = far.chain.install(
        &[
            format!("5f5f5f5f73{counter:x}5af4"),
            format!("5f5f5f5f600173{counter:x}5af2"),
            format!("5f5f5f5f73{counter:x}61fffffa"),
            "5f5f60025f60045afa".into(),
            calling(destroyer, 3),
            calling(DEV[1], 200),
            "5f5f6002f0".into(),
            "5f5f5f5ff5".into(),
        ]
        .concat(),
    );
    let simulation = simulate(&provider, outer);
    let frames: Vec<_> = simulation
        .trace
        .walk()
        .map(|(depth, f)| {
            (
                depth,
                f.kind,
                f.from,
                f.to.unwrap(),
                f.value.to::<u8>(),
                f.halt.as_deref(),
            )
        })
        .collect();
    let (identity, poor) = (
        Address::with_last_byte(4),
        "insufficient balance for transfer",
    );
    assert_eq!(
        frames,
        [
            (0, FrameKind::Call, DEV[0], outer, 9, None),
            (1, FrameKind::DelegateCall, outer, counter, 9, None),
            (1, FrameKind::CallCode, outer, counter, 1, None),
            (
                1,
                FrameKind::StaticCall,
                outer,
                counter,
                0,
                Some("write protection")
            ),
            (1, FrameKind::StaticCall, outer, identity, 0, None),
            (1, FrameKind::Call, outer, destroyer, 3, None),
            (2, FrameKind::SelfDestruct, destroyer, DEV[2], 3, None),
            (1, FrameKind::Call, outer, DEV[1], 200, Some(poor)),
            (1, FrameKind::Create, outer, outer.create(1), 2, None),
            (
                1,
                FrameKind::Create2,
                outer,
                outer.create2_from_code(B256::ZERO, []),
                0,
                None
            ),
        ]
    );
    let calls = &simulation.trace.calls;
    assert_eq!((calls[2].gas, calls[2].gas_used), (0xffff, 0xffff));
    // The identity precompile costs 15 and 3 a word.
    assert_eq!((&calls[3].output[..], calls[3].gas_used), (&[0, 0][..], 18));
    assert_eq!(simulation.trace.gas_used, simulation.gas_used);
    assert!(simulation.doubts.is_empty() && !simulation.reads_environment);
}

#[test]
fn frames_know_their_writes_and_the_logs_that_last() {
    let (far, provider) = Far::start();
    let logger = far.chain.install("5f5fa0");
    let undoer = far.chain.install(&format!("{}5f5ffd", calling(logger, 0)));
    let code = format!("5f5fa0{}{}", calling(undoer, 0), calling(logger, 0));
    let trace = simulate(&provider, far.chain.install(&code)).trace;
    let frames: Vec<_> = trace
        .walk()
        .map(|(_, f)| (f.success, f.wrote, f.logs.clone()))
        .collect();
    assert_eq!(
        frames,
        [
            (true, true, 0..2),
            (false, false, 1..1),
            (true, true, 1..1),
            (true, true, 1..2)
        ]
    );
}

#[test]
fn a_tree_is_bounded_in_depth_frames_and_bytes() {
    let (far, provider) = Far::start();
    // Mainnet's first rules pass all gas on, so this recursion reaches the EVM's own limit.
    let recursive = far.chain.install("60006000600060006000306101005a03f1");
    // Calls the identity precompile with no data 100,100 times; and an account with 1 MiB 40 times.
    let busy = far
        .chain
        .install("620187045b5f5f5f5f60045afa506001900380600457");
    let wordy = far
        .chain
        .install("60285b5f5f621000005f335afa506001900380600257");

    let busy = simulate(&provider, busy).trace;
    assert_eq!((busy.calls.len(), busy.omitted_calls), (99_999, 101));
    let wordy = simulate(&provider, wordy).trace;
    let cut: Vec<_> = wordy.calls.iter().filter(|call| call.is_cut).collect();
    assert_eq!(
        (wordy.calls.len(), cut.len(), cut[0].input.len()),
        (40, 9, 132)
    );

    far.bend(|method, params, chain| match method {
        "eth_chainId" => Ok(json!("0x1")),
        "eth_getBlockByNumber" => Ok(json!({ "number": "0x3", "timestamp": 1_440_000_000 })),
        _ => abide_chain::Transport::request(chain, method, params),
    });
    let trace = simulate(&Provider::from_arc(far), recursive).trace;
    let (depth, last): (_, &Frame) = trace.walk().last().unwrap();
    // The top frame, 1,024 inside it, and the call that is refused.
    assert_eq!((depth + 1, depth + 1 + last.omitted_calls), (256, 1026));
    assert!(trace.clone() == trace && format!("{trace:?}").len() > 256);
}
