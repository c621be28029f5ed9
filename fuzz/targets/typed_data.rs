//! EIP-712 documents: the JSON that is shown and sent on has the digest that is signed.
#![no_main]

use abide_abi::TypedData;

libfuzzer_sys::fuzz_target!(|text: &str| {
    if let Ok(typed) = text.parse::<TypedData>() {
        let json = typed.to_json().to_string();
        let again: TypedData = json.parse().expect(&json);
        assert_eq!(again.digest(), typed.digest());
    }
});
