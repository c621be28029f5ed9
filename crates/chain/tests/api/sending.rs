//! Sending through a node that misbehaves.

use abide_chain::{BlockId, ChainError, NodeAccount, Provider, Receipt, Request, Transport};
use abide_primitives::{Address, B256, U256, hex};
use abide_wallet::{
    DEV_ADDRESSES, PrivateKey, Transaction, TransactionType, UnsignedAuthorization,
};
use serde_json::{Value, json};

use crate::meddler::{dropped, meddled, refusal};

fn payment() -> Request {
    let mut request = Request::payment(Address::repeat_byte(7), U256::from(5));
    request.from = Some(DEV_ADDRESSES[0]);
    request
}

fn pay(provider: &Provider) -> Result<Receipt, ChainError> {
    provider
        .send(&payment(), &PrivateKey::dev(0).unwrap())?
        .wait()
}

fn paid(provider: &Provider) -> u64 {
    provider
        .balance(Address::repeat_byte(7), BlockId::Latest)
        .unwrap()
        .to::<u64>()
        / 5
}

#[test]
fn a_broadcast_that_lands_is_a_success_whatever_its_reply() {
    for reply in [
        || refusal("nonce too low"),
        || refusal("already known"),
        || refusal("insufficient funds for gas * price + value"),
        || refusal("replacement transaction underpriced"),
        dropped,
    ] {
        let provider =
            meddled(
                move |method, params, chain| match (method, chain.request(method, params)) {
                    ("eth_sendRawTransaction", _) => reply(),
                    (_, honest) => honest,
                },
            );
        assert!(pay(&provider).unwrap().success);
        assert_eq!(paid(&provider), 1);
    }
}

#[test]
fn where_the_node_signs_a_lost_reply_is_settled_by_nonce() {
    let provider =
        meddled(
            |method, params, chain| match (method, chain.request(method, params.clone())) {
                ("eth_sendTransaction", _) if params[0]["nonce"] == "0x0" => dropped(),
                (_, honest) => honest,
            },
        );
    let account = NodeAccount::new(provider.clone(), DEV_ADDRESSES[0]);
    assert!(
        provider
            .send(&payment(), &account)
            .unwrap()
            .wait()
            .unwrap()
            .success
    );
    assert_eq!(paid(&provider), 1);
}

#[test]
fn a_lagging_nonce_never_merges_two_payments() {
    let provider = meddled(|method, params, chain| match method {
        "eth_getTransactionCount" => Ok(json!("0x0")),
        _ => chain.request(method, params),
    });
    let mut request = payment();
    request.gas_price = Some(10_000_000_000);
    for _ in 0..3 {
        provider
            .send(&request, &PrivateKey::dev(0).unwrap())
            .unwrap();
    }
    assert_eq!(paid(&provider), 3);
}

#[test]
fn the_wait_outlasts_nulls_and_errors_and_takes_a_thin_receipt() {
    let mut asked = 0;
    let provider = meddled(move |method, params, chain| {
        let honest = chain.request(method, params)?;
        asked += usize::from(method == "eth_getTransactionReceipt");
        match (method, asked) {
            ("eth_getTransactionReceipt", 1) => Ok(Value::Null),
            ("eth_getTransactionReceipt", 2) => refusal("transaction indexing is in progress"),
            ("eth_getTransactionReceipt", _) => Ok(json!({"blockNumber": 1, "gasUsed": "0x5208"})),
            _ => Ok(honest),
        }
    });
    let receipt = pay(&provider).unwrap();
    assert_eq!((receipt.success, receipt.from), (true, DEV_ADDRESSES[0]));
}

#[test]
fn a_failed_deployment_has_no_address() {
    let failed = json!({"blockNumber": "0x1", "gasUsed": "0x1", "status": "0x0", "contractAddress": DEV_ADDRESSES[1]});
    let receipt = meddled(move |_, _, _| Ok(failed.clone()))
        .receipt(Default::default())
        .unwrap()
        .unwrap();
    assert_eq!((receipt.success, receipt.contract_address), (false, None));
}

#[test]
fn a_replacement_is_noticed_and_a_repricing_is_followed() {
    for (value, is_the_same) in [("0x5", true), ("0x6", false)] {
        let other = json!([{"from": DEV_ADDRESSES[0], "to": Address::repeat_byte(7), "value": value, "gasPrice": "0xfffffffff"}]);
        let provider = meddled(move |method, params, chain| match method {
            "eth_sendRawTransaction" => chain.request("eth_sendTransaction", other.clone()),
            _ => chain.request(method, params),
        });
        match pay(&provider) {
            Ok(receipt) => assert!(is_the_same && receipt.success),
            Err(error) => {
                assert!(!is_the_same && matches!(error, ChainError::Replaced { nonce: 0, .. }))
            }
        }
    }
}

#[test]
fn fees_are_found_on_any_node() {
    let old = meddled(|method, params, chain| {
        let mut reply = chain.request(method, params)?;
        reply
            .as_object_mut()
            .map(|block| block.remove("baseFeePerGas"));
        Ok(reply)
    });
    assert_eq!(
        old.populate(&payment()).unwrap().kind,
        TransactionType::Legacy
    );

    let bare = meddled(|method, params, chain| match method {
        "eth_maxPriorityFeePerGas" | "eth_feeHistory" => refusal("method not found"),
        "eth_gasPrice" => Ok(json!(1_000_000_007)),
        "eth_getBlockByNumber" => Ok(json!({"number": 1, "baseFeePerGas": 1_000_000_000})),
        _ => chain.request(method, params),
    });
    let transaction = bare.populate(&payment()).unwrap();
    assert_eq!(
        (
            transaction.priority_fee,
            transaction.max_fee,
            transaction.gas_limit
        ),
        (7, 2_000_000_007, 21_000)
    );
}

#[test]
fn a_call_has_data_and_two_parameters() {
    let provider = meddled(|_, params, _| {
        assert_eq!(
            params,
            json!([{"to": Address::ZERO, "data": "0x01"}, "latest"])
        );
        Ok(json!("0x02"))
    });
    assert_eq!(
        provider
            .call(&Request::call(Address::ZERO, [1]), BlockId::Latest)
            .unwrap()[..],
        [2]
    );
}

#[test]
fn a_refusal_is_not_taken_for_a_duplicate() {
    for message in [
        "unknown transaction type",
        "nonce already in use",
        "only replay-protected transactions",
        "it is against policy",
        "a transaction with the same nonce already exists",
    ] {
        let provider = meddled(move |method, params, chain| match method {
            "eth_sendRawTransaction" => refusal(message),
            _ => chain.request(method, params),
        });
        let sent = provider.send(&payment(), &PrivateKey::dev(0).unwrap());
        assert!(matches!(sent, Err(ChainError::Transport(_))), "{message}");
    }
}

#[test]
fn where_the_node_signs_a_spent_nonce_leaves_no_doubt() {
    let provider = meddled(|method, params, chain| chain.request(method, params));
    pay(&provider).unwrap();
    let mut request = payment();
    request.nonce = Some(0);
    let sent = provider.send(
        &request,
        &NodeAccount::new(provider.clone(), DEV_ADDRESSES[0]),
    );
    assert!(matches!(sent, Err(ChainError::Request(_))), "{sent:?}");
}

#[test]
fn a_deployment_has_its_address_whatever_its_receipt_leaves_blank() {
    for blank in [json!(null), json!(""), json!("0x")] {
        let provider = meddled(move |method, params, chain| {
            let mut reply = chain.request(method, params)?;
            if method == "eth_getTransactionReceipt" {
                (reply["to"], reply["contractAddress"]) = (blank.clone(), blank.clone());
                (reply["from"], reply["transactionHash"]) = (Value::Null, Value::Null);
            }
            Ok(reply)
        });
        let provider = provider.with_timeout(std::time::Duration::ZERO);
        let sent = provider.send(&Request::deploy([0]), &PrivateKey::dev(0).unwrap());
        assert_eq!(
            sent.unwrap().wait().unwrap().contract_address,
            Some(abide_primitives::address!(
                "0x5FbDB2315678afecb367f032d93F642f64180aa3"
            ))
        );
    }
}

#[test]
fn where_the_node_signs_a_refusal_after_a_delivery_is_a_success() {
    let provider = meddled(
        |method, params, chain| match (method, chain.request(method, params)) {
            ("eth_sendTransaction", _) => refusal("insufficient funds"),
            (_, honest) => honest,
        },
    );
    let account = NodeAccount::new(provider.clone(), DEV_ADDRESSES[0]);
    assert!(provider.send(&payment(), &account).is_ok());
    assert_eq!(paid(&provider), 1);
}

#[test]
fn a_blank_is_not_zero() {
    let provider = meddled(|_, _, _| Ok(json!("")));
    let (address, block) = (Address::ZERO, BlockId::Latest);
    assert!(provider.balance(address, block).is_err());
    assert!(provider.nonce(address, block).is_err());
    assert!(provider.storage(address, U256::ZERO, block).is_err());
}

#[test]
fn a_receipt_counts_only_once_its_block_is_sealed() {
    let (sealed, zero) = (B256::repeat_byte(1), B256::ZERO);
    for (block_hash, head, is_mined) in [(zero, 5, false), (sealed, 4, false), (sealed, 5, true)] {
        let provider = meddled(move |method, _, _| match method {
            "eth_blockNumber" => Ok(json!(head)),
            _ => Ok(json!({"blockNumber": 5, "blockHash": block_hash, "gasUsed": 1})),
        });
        assert_eq!(provider.receipt(sealed).unwrap().is_some(), is_mined);
    }
}

#[test]
fn a_cancelled_delegation_is_replaced_and_a_repriced_one_is_not() {
    let key = PrivateKey::dev(0).unwrap();
    let revocation = UnsignedAuthorization::new(U256::from(31337), Address::ZERO, 1);
    let signed = |delegates: bool, max_fee| {
        let mut transaction = Transaction::default();
        (transaction.chain_id, transaction.to) = (Some(31337), Some(DEV_ADDRESSES[0]));
        (transaction.gas_limit, transaction.max_fee) = (90_000, max_fee);
        if delegates {
            transaction.kind = TransactionType::Eip7702;
            transaction.authorizations = vec![revocation.sign(&key).unwrap()];
        }
        transaction.sign(&key).unwrap();
        transaction
    };
    for is_repriced in [false, true] {
        let other = hex::encode(signed(is_repriced, 20_000_000_000).encode().unwrap());
        let provider = meddled(move |method, params, chain| match method {
            "eth_sendRawTransaction" => chain.request(method, json!([other])),
            _ => chain.request(method, params),
        });
        let sent = provider
            .signed(signed(true, 10_000_000_000))
            .unwrap()
            .broadcast();
        match sent.unwrap().wait() {
            Ok(_) => assert!(is_repriced),
            Err(error) => assert!(!is_repriced && matches!(error, ChainError::Replaced { .. })),
        }
    }
}

#[test]
fn a_refusal_that_cannot_be_looked_up_is_no_proof() {
    let provider = meddled(|method, params, chain| match method {
        "eth_sendRawTransaction" => refusal("insufficient funds"),
        "eth_getTransactionByHash" => refusal("transaction indexing is in progress"),
        _ => chain.request(method, params),
    });
    assert!(matches!(pay(&provider), Err(ChainError::Unknown { .. })));
}

#[test]
fn gas_is_estimated_with_fees_unless_funds_are_short_and_stays_within_a_block() {
    for (is_short, expected) in [(false, 8_000_000), (true, 60_000)] {
        let provider = meddled(move |method, params, chain| match method {
            "eth_estimateGas" if params[0]["maxFeePerGas"].is_null() => Ok(json!(50_000)),
            "eth_estimateGas" if is_short => refusal("gas required exceeds allowance (0)"),
            "eth_estimateGas" => Ok(json!(7_000_000)),
            "eth_getBalance" => Ok(json!(5)),
            "eth_getBlockByNumber" => {
                Ok(json!({"number": 1, "baseFeePerGas": 7, "gasLimit": 8_000_000}))
            }
            _ => chain.request(method, params),
        });
        assert_eq!(provider.populate(&payment()).unwrap().gas_limit, expected);
    }
}
