//! A Safe's batches, executions and signatures: what is read packs to the same thing again.
#![no_main]

use abide_primitives::{Address, B256, U256};
use abide_safe::{Domain, SafeSignature, SafeTx, multi_send};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let packed = multi_send::argument(bytes).unwrap_or(bytes);
    match multi_send::decode(packed) {
        Ok(calls) => assert_eq!(multi_send::encode(&calls), packed),
        Err(error) => assert_eq!(multi_send::encode(error.calls()), packed[..error.offset()]),
    }

    let hash = B256::repeat_byte(1);
    for signature in SafeSignature::decode_all(bytes, hash).unwrap_or_default() {
        let again = SafeSignature::decode_all(&signature.encode(), hash);
        assert_eq!(again, Ok(vec![signature]));
    }

    let domain = Domain::new(Address::ZERO, None);
    if let Some((transaction, _)) = SafeTx::decode_execution(bytes, domain, U256::ZERO) {
        let calldata = transaction.encode_execution(&[]);
        let again = SafeTx::decode_execution(&calldata, domain, U256::ZERO);
        assert_eq!(again.map(|(again, _)| again), Some(transaction));
    }
});
