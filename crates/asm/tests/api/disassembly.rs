//! Reading bytecode.

use abide_asm::{Disassembly, OperationKind};
use abide_primitives::hex;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use revm::bytecode::Bytecode;

/// A trailer in the form that the Solidity documentation gives, for solc 0.8.19 and an all-zero hash.
fn trailer() -> String {
    format!(
        "a2646970667358221220{}64736f6c63430008130033",
        "00".repeat(32)
    )
}

fn listing(digits: &str) -> String {
    Disassembly::new(&hex::decode(&format!("0x{digits}")).unwrap()).to_string()
}

#[test]
fn odd_bytes_are_shown_as_what_they_are() {
    assert_eq!(
        listing("605b5b5f0c625b5b"),
        "0000  PUSH1 0x5b\n0002* JUMPDEST\n0003  PUSH0\n0004  unknown 0x0c\n\
         0005  PUSH3 0x5b5b  ; cut off: has 2 of 3 bytes\n"
    );
    assert_eq!(listing(""), "");
}

#[test]
fn trailers_of_every_age_are_recognised() {
    let hash = "11".repeat(32);
    for (trailer, says) in [
        (
            trailer(),
            "ipfs QmNLei78zWmzUdbeRB3CiUfAizWUrbeeZh5K1rhAQKCh51, solc 0.8.19".to_owned(),
        ),
        (
            format!("a165627a7a72305820{hash}0029"),
            format!("bzzr0 0x{hash}"),
        ),
        (
            format!("a265627a7a72315820{hash}64736f6c63430005100032"),
            format!("bzzr1 0x{hash}, solc 0.5.16"),
        ),
        (
            "a164736f6c634300081e000a".to_owned(),
            "solc 0.8.30".to_owned(),
        ),
        (
            "a165767970657283000307000b".to_owned(),
            "vyper 0.3.7".to_owned(),
        ),
    ] {
        let expected = format!("0000  INVALID\n0001  metadata 0x{trailer}  ; {says}\n");
        assert_eq!(listing(&format!("fe{trailer}")), expected);
    }
    assert!(!listing("a164736f6c634300081e000b").contains("metadata"));
}

#[test]
fn code_may_go_on_after_a_trailer_or_run_into_one() {
    let listing = listing(&format!("61aa{}5b", trailer()));
    let lines: Vec<&str> = listing.lines().collect();
    assert_eq!(lines[0], "0000  data 0x61aa");
    assert!(lines[1].starts_with("0002  metadata"));
    assert_eq!(lines[2..], ["0037* JUMPDEST"]);
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(7), ..Default::default() })]

    #[test]
    fn every_byte_is_held_once_and_jumps_are_those_of_revm(
        parts in prop::collection::vec(prop_oneof![
            Just(vec![0x5b]),
            Just(hex::decode(&format!("0x{}", trailer())).unwrap()),
            prop::collection::vec(any::<u8>(), 0..8),
        ], 1..12),
    ) {
        let code = parts.concat();
        let disassembly = Disassembly::new(&code);
        let mut seen = Vec::new();
        for operation in disassembly.operations() {
            prop_assert_eq!(disassembly.get(seen.len()), Some(operation));
            if matches!(operation.kind(), OperationKind::Instruction(op) if op.push_size() > 0) {
                prop_assert_eq!(disassembly.get(seen.len() + 1), None);
            }
            seen.extend_from_slice(operation.bytes());
        }
        prop_assert_eq!(&seen, &code);
        let analysed = Bytecode::new_legacy(code.clone().into());
        for offset in 0..code.len() {
            let is_valid = analysed.legacy_jump_table().unwrap().is_valid(offset);
            prop_assert_eq!(disassembly.is_jump_destination(offset), is_valid);
        }
    }
}
