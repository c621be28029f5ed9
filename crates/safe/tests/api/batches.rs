//! MultiSend's packing.

use abide_primitives::{Address, U256, address, hex};
use abide_safe::{BatchContract, SafeCall, multi_send};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use crate::{SAFE, assert_fails};

fn calls() -> [SafeCall; 2] {
    [
        SafeCall::new(Address::repeat_byte(0x11), U256::from(5), []),
        SafeCall::delegate(Address::repeat_byte(0x22), [0xab, 0xcd]),
    ]
}

#[test]
fn entries_are_packed_without_padding() {
    let (first, second) = ("11".repeat(20), "22".repeat(20));
    let expected = format!(
        "0x00{first}{:064}{:064}01{second}{:064}{:064}abcd",
        5, 0, 0, 2
    );
    assert_eq!(hex::encode(multi_send::encode(&calls())), expected);
    let calldata = multi_send::encode_call(&calls());
    assert_eq!(
        hex::encode(multi_send::argument(&calldata).unwrap()),
        expected
    );
}

#[test]
fn a_malformed_entry_is_located_and_those_before_it_are_kept() {
    let packed = multi_send::encode(&calls());
    let with = |index: usize, byte| {
        let mut packed = packed.clone();
        packed[index] = byte;
        packed
    };
    for (bytes, fault) in [
        (packed[..90].to_vec(), "has 5 bytes"),
        (with(85, 2), "has the operation 2"),
        (with(169, 3), "claims 3 bytes of data, and 2 are left"),
        (with(138, 0xff), "and 2 are left"),
    ] {
        let error = multi_send::decode(&bytes).unwrap_err();
        assert_eq!((error.offset(), error.calls()), (85, &calls()[..1]));
        assert!(
            error
                .to_string()
                .starts_with("call 2 of the batch, at byte 85")
        );
        assert_fails::<(), _>(Err(error), fault);
    }
}

#[test]
fn the_zero_address_is_the_safe_only_from_1_5_0() {
    let old = address!("0x9641d764fc13c8B624c04430C7356C1C7C8102e2");
    let new = address!("0xA83c336B20401Af773B6219BA5027174338D1836");
    let release = |address| BatchContract::from_address(address).unwrap();
    let burn = [SafeCall::new(Address::ZERO, U256::ONE, [])];
    let data = release(old).batch(old, &burn).unwrap().data;
    assert_eq!(release(old).calls(SAFE, &data).unwrap(), burn);
    assert_eq!(release(new).calls(SAFE, &data).unwrap()[0].to, SAFE);
    assert_fails(
        release(new).batch(new, &burn),
        "call 1: MultiSendCallOnly 1.5.0",
    );
    assert_fails(release(old).batch(old, &calls()), "makes no delegate calls");
    assert_eq!(BatchContract::call_only_addresses("1.5.0")[0], new);
    assert_eq!(BatchContract::call_only_addresses("1.1.1")[0], old);
}

proptest! {
    #![proptest_config(ProptestConfig {
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn whatever_is_read_of_a_damaged_batch_packs_to_the_same_bytes(at in 0..172usize, byte: u8, length in 0..=172usize) {
        let mut packed = multi_send::encode(&calls());
        packed[at] = byte;
        packed.truncate(length);
        match multi_send::decode(&packed) {
            Ok(calls) => prop_assert_eq!(multi_send::encode(&calls), packed),
            Err(error) => prop_assert_eq!(multi_send::encode(error.calls()), &packed[..error.offset()]),
        }
    }
}
