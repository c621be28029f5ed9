//! Published transactions of real Safes. `ABIDE_VECTORS` names their folder.

#![allow(clippy::unwrap_used)]

use abide_safe::SafeFile;
use serde_json::json;
use test_vectors::{cases, text};

#[test]
#[ignore = "needs ABIDE_VECTORS"]
fn hashes_equal_the_published_ones() {
    let fields = "address to,uint256 value,bytes data,uint8 operation,uint256 safeTxGas,uint256 baseGas,uint256 gasPrice,address gasToken,address refundReceiver,uint256 nonce";
    let fields = fields.split(',').map(|f| f.split_once(' ').unwrap());
    let fields = Vec::from_iter(fields.map(|(ty, name)| json!({"name": name, "type": ty})));
    for case in cases("safe-transactions") {
        let file =
            json!({"types": {"SafeTx": fields}, "domain": case["domain"], "message": case["tx"]});
        let file: SafeFile = file.to_string().parse().unwrap();
        let transaction = file.transaction();
        let hashes = [
            transaction.domain.hash(),
            transaction.message_hash(),
            transaction.hash(),
        ];
        assert_eq!(
            hashes.map(|hash| hash.to_string()),
            ["domainHash", "messageHash", "safeTxHash"].map(|name| text(&case[name])),
        );
    }
}
