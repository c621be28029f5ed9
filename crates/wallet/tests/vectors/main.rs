//! The wallet against the vectors of ethers.js.

#![allow(clippy::unwrap_used, clippy::expect_used)]

use abide_abi::TypedData;
use abide_primitives::{hex, keccak256};
use abide_wallet::{HdNode, Keystore, Language, Mnemonic, PrivateKey, Signer, Transaction};
use serde_json::{Value, json};
use test_vectors::{bytes, cases, items, text};

fn utf8(field: &Value) -> String {
    String::from_utf8(bytes(field)).unwrap()
}

#[test]
#[ignore = "needs ABIDE_VECTORS"]
fn mnemonics() {
    for case in cases("mnemonics") {
        let (phrase, password, name) = (
            utf8(&case["phrase"]),
            utf8(&case["password"]),
            &case["name"],
        );
        let language = *Language::ALL
            .iter()
            .find(|language| case["locale"] == language.locale())
            .unwrap();
        let mnemonic = Mnemonic::parse_in(&phrase, language).unwrap();
        assert_eq!(*mnemonic.entropy(), bytes(&case["entropy"]), "{name}");
        assert_eq!(mnemonic.seed(&password)[..], bytes(&case["seed"]), "{name}");
        assert_eq!(
            phrase.parse::<Mnemonic>().unwrap().phrase(),
            mnemonic.phrase(),
            "{name}"
        );
        assert_eq!(
            Mnemonic::from_entropy(&mnemonic.entropy(), language)
                .unwrap()
                .phrase(),
            mnemonic.phrase()
        );

        let root = HdNode::from_seed(&bytes(&case["seed"])).unwrap();
        for expected in items(&case["nodes"]) {
            let node = root
                .derive(&text(&expected["path"]).parse().unwrap())
                .unwrap();
            let describe = |node: &HdNode| {
                json!({
                    "path": expected["path"],
                    "chainCode": hex::encode(node.chain_code()),
                    "depth": node.depth(),
                    "index": node.index(),
                    "parentFingerprint": hex::encode(node.parent_fingerprint()),
                    "fingerprint": hex::encode(node.fingerprint()),
                    "publicKey": node.public_key().to_string(),
                    "privateKey": hex::encode(*node.private_key().unwrap().to_bytes()),
                    "xpriv": *node.extended_private_key().unwrap(),
                    "xpub": node.extended_public_key(),
                })
            };
            assert_eq!(&describe(&node), expected, "{name}");
            assert_eq!(
                &describe(&text(&expected["xpriv"]).parse().unwrap()),
                expected,
                "{name}"
            );
            assert_eq!(node.path().unwrap().to_string(), expected["path"]);
        }
    }
}

#[test]
#[ignore = "needs ABIDE_VECTORS"]
fn transactions() {
    let (price, fees) = (
        &["gasPrice"][..],
        &["maxFeePerGas", "maxPriorityFeePerGas"][..],
    );
    let blobs = &["maxFeePerBlobGas", "blobVersionedHashes"][..];
    let (chain, list) = (&["chainId"][..], &["accessList"][..]);
    let forms = [
        ("Legacy", 0, [price].concat()),
        ("Eip155", 0, [price, chain].concat()),
        ("Berlin", 1, [price, chain, list].concat()),
        ("London", 2, [fees, chain, list].concat()),
        ("Cancun", 3, [fees, chain, list, blobs].concat()),
    ];
    let mut checked = 0;
    for case in cases("transactions") {
        let key: PrivateKey = text(&case["privateKey"]).parse().unwrap();
        for (form, kind, own) in &forms {
            // A case leaves out the forms that its fields cannot make.
            let Some(unsigned) = case[format!("unsigned{form}")]
                .as_str()
                .filter(|text| !text.is_empty())
            else {
                continue;
            };
            let mut fields = case["transaction"].as_object().unwrap().clone();
            fields.retain(|key, _| {
                ["to", "nonce", "gasLimit", "data", "value"]
                    .iter()
                    .chain(own)
                    .any(|known| known == key)
            });
            fields.insert("type".to_owned(), json!(kind));
            if *kind > 0 {
                fields.entry("chainId").or_insert(json!(0));
            }
            let at = format!("{} as {form}", case["name"]);
            let mut transaction = Transaction::from_json(&json!(fields).to_string()).expect(&at);
            assert_eq!(
                hex::encode(transaction.encode().expect(&at)),
                unsigned,
                "{at}"
            );
            assert_eq!(
                hex::encode(
                    Transaction::decode(&hex::decode(unsigned).unwrap())
                        .unwrap()
                        .encode()
                        .unwrap()
                ),
                unsigned
            );

            transaction.sign(&key).unwrap();
            let signed = bytes(&case[format!("signed{form}")]);
            assert_eq!(transaction.encode().unwrap(), signed, "{at}");
            let decoded = Transaction::decode(&signed).unwrap();
            assert_eq!(
                (decoded.sender(), decoded.hash()),
                (Ok(key.address()), Ok(keccak256(&signed)))
            );
            assert_eq!(
                Transaction::from_json(&json!(decoded).to_string())
                    .unwrap()
                    .encode()
                    .unwrap(),
                signed
            );
            checked += 1;
        }
    }
    assert!(checked > 10_000, "{checked}");
}

#[test]
#[ignore = "needs ABIDE_VECTORS"]
fn wallets() {
    for case in cases("wallets") {
        let keystore: Keystore = text(&case["content"]).parse().unwrap();
        assert_eq!(
            keystore
                .decrypt(&utf8(&case["password"]))
                .unwrap()
                .address()
                .to_string(),
            case["address"]
        );
    }
}

#[test]
#[ignore = "needs ABIDE_VECTORS"]
fn typed_data_signatures() {
    let signed: Vec<Value> = cases("typed-data")
        .into_iter()
        .filter(|case| case["signature"].is_string())
        .collect();
    assert!(!signed.is_empty());
    for case in signed {
        let json =
            json!({"domain": case["domain"], "types": case["types"], "message": case["data"]});
        let data: TypedData = json.to_string().parse().unwrap();
        let key: PrivateKey = text(&case["privateKey"]).parse().unwrap();
        assert_eq!(
            key.sign_typed_data(&data).unwrap().as_bytes()[..],
            bytes(&case["signature"])
        );
    }
}
