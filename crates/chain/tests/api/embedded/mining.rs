use abide_wallet::PrivateKey;
use alloy_consensus::{SignableTransaction, TxEip1559, TxEip7702, TxLegacy, TypedTransaction};
use alloy_eips::Encodable2718;
use alloy_eips::eip7702::Authorization;
use alloy_primitives::{Bytes, keccak256};

use super::*;

fn payment() -> TxEip1559 {
    TxEip1559 {
        chain_id: 31337,
        gas_limit: 21_000,
        max_fee_per_gas: 3_000_000_000,
        max_priority_fee_per_gas: 5,
        to: DEV[1].into(),
        value: U256::from(7),
        ..TxEip1559::default()
    }
}

fn signed(transaction: impl Into<TypedTransaction>) -> Bytes {
    let transaction = transaction.into();
    let signature = PrivateKey::dev(0)
        .unwrap()
        .sign_hash(&transaction.signature_hash());
    transaction.into_envelope(signature).encoded_2718().into()
}

#[test]
fn a_payment_moves_its_value_and_pays_its_fee() {
    let (chain, raw) = (chain(), signed(payment()));
    let hash = chain.ask("eth_sendRawTransaction", json!([raw]));
    assert_eq!(hash, json!(keccak256(&raw)));

    // An empty genesis lowers the base fee of 1 gwei by an eighth.
    let price = 875_000_000_u128 + 5;
    let start = 10_u128.pow(22);
    assert_eq!(
        chain.wei(DEV[0], "latest"),
        U256::from(start - 7 - 21_000 * price)
    );
    assert_eq!(chain.wei(DEV[1], "latest"), U256::from(start + 7));
    assert_eq!(chain.wei(DEV[2], "latest"), U256::from(start));
    assert_eq!(chain.wei(Address::ZERO, "latest"), 21_000 * 5);

    let receipt = chain.ask("eth_getTransactionReceipt", json!([hash]));
    assert_eq!(number(&receipt["effectiveGasPrice"]), U256::from(price));
    let (genesis, block) = (chain.header("earliest"), chain.header("latest"));
    assert_eq!(block["parentHash"], genesis["hash"]);
    assert!(number(&block["timestamp"]) > number(&genesis["timestamp"]));
    let whole = chain.ask("eth_getBlockByHash", json!([receipt["blockHash"], true]));
    assert_eq!(
        whole["transactions"][0],
        chain.ask("eth_getTransactionByHash", json!([hash]))
    );

    let history = chain.ask("eth_feeHistory", json!([5, "latest", [50]]));
    assert_eq!(history["oldestBlock"], "0x0");
    assert_eq!(history["reward"], json!([["0x0"], ["0x5"]]));
    assert_eq!(history["baseFeePerGas"].as_array().unwrap().len(), 3);
}

#[test]
fn invalid_transactions_are_refused_in_the_words_of_geth() {
    let chain = chain();
    chain.ask("eth_sendRawTransaction", json!([signed(payment())]));
    let next = || TxEip1559 {
        nonce: 1,
        ..payment()
    };
    let foreign = TxLegacy {
        chain_id: Some(1),
        nonce: 1,
        gas_limit: 60_000,
        gas_price: 1 << 32,
        ..TxLegacy::default()
    };
    for (raw, words) in [
        (signed(payment()), "already known"),
        (
            signed(TxEip1559 {
                nonce: 0,
                value: U256::ONE,
                ..next()
            }),
            "nonce too low",
        ),
        (signed(TxEip1559 { nonce: 2, ..next() }), "nonce too high"),
        (
            signed(TxEip1559 {
                value: U256::ONE << 100,
                ..next()
            }),
            "insufficient funds",
        ),
        (
            signed(TxEip1559 {
                value: U256::MAX,
                ..next()
            }),
            "insufficient funds",
        ),
        (
            signed(TxEip1559 {
                max_fee_per_gas: u128::MAX,
                ..next()
            }),
            "insufficient funds",
        ),
        (
            signed(TxEip1559 {
                chain_id: 1,
                ..next()
            }),
            "invalid chain id",
        ),
        (signed(foreign), "invalid chain id"),
        (
            signed(TxEip1559 {
                gas_limit: 20_999,
                ..next()
            }),
            "intrinsic gas too low",
        ),
        (
            signed(TxEip1559 {
                gas_limit: (1 << 24) + 1,
                ..next()
            }),
            "transaction gas limit too high",
        ),
        (
            signed(TxEip1559 {
                max_fee_per_gas: 5,
                ..next()
            }),
            "max fee per gas less than block base fee",
        ),
        (Bytes::from([2, 0xc0]), "failed to decode"),
        (Bytes::new(), "failed to decode"),
    ] {
        let message = chain
            .refusal("eth_sendRawTransaction", json!([raw]))
            .message;
        assert!(message.starts_with(words), "{message}, not {words}");
    }
    let stranger = json!([{ "from": Address::repeat_byte(9), "to": DEV[0] }]);
    assert!(
        chain
            .refusal("eth_sendTransaction", stranger)
            .message
            .starts_with("unknown account")
    );
    assert_eq!(chain.height(), 1);
}

#[test]
fn a_reverted_transaction_is_mined_and_keeps_only_its_nonce_and_fee() {
    let chain = chain();
    // Stores, logs, reverts.
    let contract = chain.install("60015f555f5fa05f5ffd");
    let receipt = chain.mine(json!({ "to": contract, "gas": "0x20000", "value": "0x5" }));
    assert_eq!(
        (&receipt["status"], &receipt["logs"]),
        (&json!("0x0"), &json!([]))
    );
    assert_eq!(chain.slot(contract, 0, "latest"), 0);
    assert_eq!(chain.wei(contract, "latest"), 0);
    assert_eq!(
        chain.ask("eth_getTransactionCount", json!([DEV[0], "pending"])),
        "0x2"
    );
    assert!(chain.wei(DEV[0], "0x2") < chain.wei(DEV[0], "0x1"));
}

#[test]
fn every_block_keeps_its_state() {
    let chain = chain();
    let counter = chain.install(COUNTER);
    for _ in 0..3 {
        chain.mine(json!({ "to": counter }));
    }
    assert_eq!(chain.ask("eth_getCode", json!([counter, "0x0"])), "0x");
    assert_eq!(
        chain.ask("eth_getCode", json!([counter, "0x1"])),
        format!("0x{COUNTER}")
    );
    for block in 1..=4 {
        let tag = format!("{block:#x}");
        assert_eq!(chain.slot(counter, 0, &tag), block - 1);
        let by_hash = json!({ "blockHash": chain.header(&tag)["hash"] });
        assert_eq!(
            number(&chain.ask("eth_call", json!([{ "to": counter }, by_hash]))),
            block
        );
    }
    for future in ["0x5", "0xffffffffffffffff"] {
        assert_eq!(chain.header(future), Value::Null);
        assert!(
            chain
                .refusal("eth_getBalance", json!([counter, future]))
                .message
                .starts_with("header not found")
        );
    }
}

#[test]
fn only_a_new_contract_is_destroyed() {
    let (chain, heir) = (chain(), Address::repeat_byte(7));
    let code = format!("60015f5573{heir:x}ff");

    let brief = DEV[0].create(1);
    chain.mine(json!({ "to": brief, "value": "0x3" }));
    chain.mine(json!({ "data": format!("0x{code}"), "value": "0x4" }));
    assert_eq!(chain.wei(heir, "latest"), 7);
    assert_eq!(chain.wei(brief, "0x1"), 3);
    assert_eq!(chain.wei(brief, "latest"), 0);
    assert_eq!(chain.slot(brief, 0, "latest"), 0);
    assert_eq!(chain.ask("eth_getTransactionCount", json!([brief])), "0x0");

    let lasting = chain.install(&code);
    chain.mine(json!({ "to": lasting, "value": "0x1" }));
    assert_eq!(chain.wei(heir, "latest"), 8);
    assert_eq!(chain.slot(lasting, 0, "latest"), 1);
    assert_eq!(
        chain.ask("eth_getCode", json!([lasting])),
        format!("0x{code}")
    );
}

#[test]
fn an_account_delegates_and_takes_it_back_keeping_its_storage() {
    let chain = chain();
    let counter = chain.install(COUNTER);
    let delegate = |address, nonce: u64| {
        let authorization = Authorization {
            chain_id: U256::from(31337),
            address,
            nonce,
        };
        let signature = PrivateKey::dev(1)
            .unwrap()
            .sign_hash(&authorization.signature_hash());
        let transaction = TxEip7702 {
            chain_id: 31337,
            nonce: chain.height(),
            gas_limit: 200_000,
            max_fee_per_gas: 1 << 32,
            to: DEV[1],
            authorization_list: vec![authorization.into_signed(signature)],
            ..TxEip7702::default()
        };
        chain.ask("eth_sendRawTransaction", json!([signed(transaction)]));
        chain.ask("eth_getCode", json!([DEV[1]]))
    };
    assert_eq!(delegate(counter, 0), format!("0xef0100{counter:x}"));
    chain.mine(json!({ "to": DEV[1] }));
    assert_eq!(delegate(Address::ZERO, 1), "0x");
    assert_eq!(chain.slot(DEV[1], 0, "latest"), 2);
    assert_eq!(chain.slot(counter, 0, "latest"), 0);
}
