use abide_primitives::{B256, U256, hex};
use abide_wallet::{
    AccessListItem, Authorization, DEV_ADDRESSES, PrivateKey, Transaction, TransactionError,
};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use serde_json::json;

/// The example of EIP-155.
const SIGNED: &str = "0xf86c098504a817c800825208943535353535353535353535353535353535353535880de0b6b3a76400008025a028ef61340bd939bc2195fe537567866003e1a15d3c71ff63e1590620aa636276a067cbe9d8997f761aecb703304b3800ccf555c9f3dc64214b297fb1966a3b6d83";

fn decode(text: &str) -> Result<Transaction, TransactionError> {
    Transaction::decode(&hex::decode(text).unwrap())
}

#[test]
fn the_example_of_eip_155() {
    let json = r#"{"nonce": 9, "gasPrice": "20000000000", "gasLimit": "0x5208", "chainId": 1,
        "to": "0x3535353535353535353535353535353535353535", "value": 1000000000000000000}"#;
    let (mut transaction, key) = (
        Transaction::from_json(json).unwrap(),
        PrivateKey::from_bytes(&[0x46; 32]).unwrap(),
    );
    transaction.sign(&key).unwrap();
    assert_eq!(hex::encode(transaction.encode().unwrap()), SIGNED);
    assert_eq!(decode(SIGNED).unwrap().sender(), Ok(key.address()));
}

#[test]
fn only_one_encoding_is_taken() {
    assert_eq!(decode("0x05c0"), Err(TransactionError::UnknownType(5)));
    for bad in [
        format!("{SIGNED}00"),
        SIGNED.replace("0xf86c09", "0xf86d8109"),
        SIGNED.replace("0xf86c09", "0xf86e820009"),
        SIGNED.replace("0xf86c", "0xf9006c"),
        format!("{}80", SIGNED.replace("0xf86c", "0xf86d")),
        SIGNED.replace("8025a0", "801da0"),
    ] {
        assert!(decode(&bad).is_err(), "{bad}");
    }
}

#[test]
fn a_chain_id_may_not_contradict_the_signature() {
    let mut json = json!(decode(SIGNED).unwrap());
    json["chainId"] = json!(5);
    assert!(
        Transaction::from_json(&json.to_string())
            .unwrap_err()
            .to_string()
            .contains("another chain")
    );
}

#[test]
fn an_access_list_has_three_shapes() {
    let (address, key) = (format!("0x{:040}", 1), format!("0x{:064}", 2));
    let shapes = [
        json!([{"address": address, "storageKeys": [key]}]),
        json!([[address, [key]]]),
        json!({&address: [key, key]}),
    ];
    for shape in &shapes {
        let transaction =
            Transaction::from_json(&json!({"accessList": shape}).to_string()).unwrap();
        assert_eq!(json!(transaction)["accessList"], shapes[0]);
    }
}

/// The orders are those of ethers 6's `accessListify`.
#[test]
fn an_access_list_is_sorted_only_if_it_is_a_map() {
    let (high, low) = (DEV_ADDRESSES[1], DEV_ADDRESSES[2]);
    let [one, two] = [1, 2].map(B256::with_last_byte);
    let read = |list: serde_json::Value| AccessListItem::list_from_json(&format!(" {list}\n"));
    assert_eq!(
        read(json!({high.to_string(): [two, one, two], low.to_string(): []})),
        Ok(vec![
            AccessListItem::new(low, vec![]),
            AccessListItem::new(high, vec![one, two])
        ])
    );
    assert_eq!(
        read(json!([[high, [two, one, two]], [low, []]])),
        Ok(vec![
            AccessListItem::new(high, vec![two, one, two]),
            AccessListItem::new(low, vec![])
        ])
    );
    let error = read(json!([[high, ["0x01"]]])).unwrap_err().to_string();
    assert_eq!(error, "accessList: [0]: [0]: expected 32 bytes, found 1");
}

/// The signature is that of ethers 6's `Wallet.authorize`.
#[test]
fn an_authorization_is_signed_as_ethers_signs_it() {
    let (chain_id, code, nonce) = (U256::ONE, DEV_ADDRESSES[1], 3);
    let digest = Authorization::signing_hash(chain_id, code, nonce);
    let signature = PrivateKey::dev(0).unwrap().sign_hash(&digest);
    assert_eq!(
        hex::encode(signature.as_bytes()),
        "0x47b7ebfacfa4151f1fa6db1a74e63ae995a63ea24a2d2d17fd6e20969e442411\
         7cf151628ed8f9b395391929e173809676fdef601f23cb5ab016b83d76d0e1421b"
    );
    let consent = Authorization::new(chain_id, code, nonce, signature);
    assert_eq!(consent.authority(), Some(DEV_ADDRESSES[0]));
}

/// The bytes are those of ethers 5. ethers 6 would make it type 1.
#[test]
fn a_gas_price_alone_makes_a_legacy_transaction() {
    let transaction = Transaction::from_json(r#"{"gasPrice": 5, "chainId": 1}"#).unwrap();
    assert_eq!(
        hex::encode(transaction.encode().unwrap()),
        "0xc9800580808080018080"
    );
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Default::default() })]

    #[test]
    fn damaged_bytes_are_refused_or_read_back_as_they_are(place in any::<prop::sample::Index>(), byte: u8) {
        let mut bytes = hex::decode(SIGNED).unwrap();
        *place.get_mut(&mut bytes) = byte;
        if let Ok(transaction) = Transaction::decode(&bytes) {
            prop_assert_eq!(transaction.encode().unwrap(), bytes);
        }
    }
}
