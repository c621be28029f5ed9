//! Values as Rust's own types.

use abide_abi::{Param, Params, Value};
use abide_primitives::{Address, B256, Bytes, I256, Selector, U256};

use crate::assert_fails;

fn value(ty: &str, text: &str) -> Value {
    ty.parse::<Param>().unwrap().parse_value(text, &()).unwrap()
}

#[test]
fn an_integer_converts_to_whatever_holds_it() {
    assert_eq!(value("uint256", "255").try_into(), Ok(255_u8));
    assert_eq!(value("uint256", "127").try_into(), Ok(127_i8));
    assert_eq!(value("int256", "-128").try_into(), Ok(i8::MIN));
    assert_eq!(value("int128", "min").try_into(), Ok(i128::MIN));
    assert_eq!(value("int8", "7").try_into(), Ok(U256::from(7)));
    assert_fails(i8::try_from(value("uint8", "128")), "128 does not fit i8");
    assert_fails(u64::try_from(value("int8", "-1")), "-1 does not fit u64");
    assert_fails(U256::try_from(value("int8", "-1")), "-1 does not fit U256");
    assert_fails(I256::try_from(value("uint256", "max")), "does not fit I256");
    assert_fails(u8::try_from(value("ufixed8x1", "1")), "found a fixed-point");
}

#[test]
fn bytes_are_never_padded_or_cut() {
    let selector = value("bytes4", "0x01020304");
    assert_eq!((&selector).try_into(), Ok(Selector::new([1, 2, 3, 4])));
    assert_eq!((&selector).try_into(), Ok(Bytes::from([1, 2, 3, 4])));
    assert_fails(B256::try_from(&selector), "expected 32 bytes, found 4");
    assert_fails(Address::try_from(selector), "expected an address");
}

#[test]
fn lists_convert_member_by_member_and_errors_give_the_place() {
    let params: Params = "(bool on, (string, uint16[2])[] rows)".parse().unwrap();
    let values = params.parse_values(&["true", "[(a, [1, 300])]"], &());
    let values = values.unwrap();
    let expected = (true, vec![("a".to_owned(), [1_u16, 300])]);
    assert_eq!(values.clone().try_into(), Ok(expected));
    assert_fails(
        <(bool, Vec<(String, [u8; 2])>)>::try_from(values.clone()),
        "value [1][0][1][1]: 300 does not fit u8",
    );
    assert_fails(<(bool,)>::try_from(values), "expected 1 values, found 2");
}
