//! The opcode table, against revm's.

use abide_asm::Opcode;
use revm::bytecode::OpCode;

/// DUPN, SWAPN, EXCHANGE and SLOTNUM, which revm has for upgrades after Osaka.
const LATER: [u8; 4] = [0xe6, 0xe7, 0xe8, 0x4b];

#[test]
fn the_table_agrees_with_revm() {
    for value in (0..=u8::MAX).filter(|value| !LATER.contains(value)) {
        let (ours, theirs) = (Opcode::new(value), OpCode::new(value));
        assert_eq!(ours.is_some(), theirs.is_some(), "{value:#x}");
        let (Some(ours), Some(theirs)) = (ours, theirs) else {
            continue;
        };
        assert_eq!(theirs.as_str().parse(), Ok(ours));
        assert_eq!(ours.mnemonic().to_lowercase().parse(), Ok(ours));
        assert_eq!(
            ours.push_size(),
            usize::from(theirs.info().immediate_size())
        );
        assert_eq!(
            ours.pushes() as i16 - ours.pops() as i16,
            theirs.io_diff(),
            "{ours}"
        );
        if !(0x80..=0x9f).contains(&value) {
            assert_eq!(ours.pops(), usize::from(theirs.inputs()), "{ours}");
        }
        assert!(
            ours.description()
                .starts_with(&ours.mnemonic().to_lowercase())
        );
    }
}

#[test]
fn old_names_are_understood_and_others_are_not() {
    for (old, new) in [
        ("sha3", "KECCAK256"),
        ("Difficulty", "PREVRANDAO"),
        ("SUICIDE", "SELFDESTRUCT"),
    ] {
        assert_eq!(old.parse::<Opcode>().unwrap().mnemonic(), new);
    }
    for word in [
        "",
        "push33",
        "dup0",
        "add\0",
        "é",
        "returndatacopyreturndatacopy",
    ] {
        assert!(word.parse::<Opcode>().is_err(), "{word}");
    }
}

#[test]
fn those_that_may_change_state_are_not_static() {
    let names = |keep: fn(&Opcode) -> bool| {
        let kept = Opcode::all().filter(keep).map(Opcode::mnemonic);
        kept.collect::<Vec<_>>().join(" ")
    };
    assert_eq!(
        names(|opcode| !opcode.is_static()),
        "SSTORE TSTORE LOG0 LOG1 LOG2 LOG3 LOG4 CREATE CALL CALLCODE DELEGATECALL CREATE2 SELFDESTRUCT"
    );
    assert_eq!(names(|opcode| opcode.is_jump()), "JUMP JUMPI");
}
