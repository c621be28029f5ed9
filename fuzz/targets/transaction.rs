//! Transactions as bytes and as JSON: passing through either form changes nothing that is signed.
#![no_main]

use abide_primitives::rlp::Item;
use abide_wallet::Transaction;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    if let Ok(item) = Item::decode(bytes) {
        assert_eq!(item.encode(), bytes);
    }
    if let Ok(transaction) = Transaction::decode(bytes) {
        check(&transaction);
    }
    if let Ok(transaction) = Transaction::from_json(&String::from_utf8_lossy(bytes)) {
        check(&transaction);
    }
});

fn check(transaction: &Transaction) {
    let _ = (transaction.sender(), transaction.fee_limit());
    let Ok(bytes) = transaction.encode() else {
        return;
    };
    // No chain takes such fees. Bytes that hold them are shown, and JSON that does is refused.
    if transaction.priority_fee > transaction.max_fee {
        return;
    }
    let json = serde_json::to_string(transaction).unwrap();
    let from_json = Transaction::from_json(&json).expect(&json);
    for again in [from_json, Transaction::decode(&bytes).expect(&json)] {
        assert_eq!(again.encode().unwrap(), bytes, "{json}");
        assert_eq!(again.signing_hash().ok(), transaction.signing_hash().ok());
    }
}
