//! The primitives against the vectors of ethers.js.

#![allow(clippy::unwrap_used)]

use abide_primitives::hash::{self, Sha2};
use abide_primitives::integer::Integer;
use abide_primitives::rlp::Item;
use abide_primitives::signature::PublicKey;
use abide_primitives::units::{self, Unit};
use abide_primitives::{B256, address, ens, hex, keccak256};
use serde_json::Value;
use test_vectors::{bytes, cases, items, text};

fn sha2(name: &Value) -> Sha2 {
    if name == "sha256" {
        Sha2::Sha256
    } else {
        Sha2::Sha512
    }
}

#[test]
#[ignore = "needs ABIDE_VECTORS"]
fn accounts() {
    for case in cases("accounts") {
        let key = PublicKey::from_private(&bytes(&case["privateKey"]).try_into().unwrap()).unwrap();
        assert_eq!(key.address().to_string(), case["address"]);
        assert_eq!(address::to_icap(key.address()), case["icap"]);
        assert_eq!(address::parse(text(&case["icap"])), Ok(key.address()));
        assert_eq!(address::parse(text(&case["address"])), Ok(key.address()));
    }
}

#[test]
#[ignore = "needs ABIDE_VECTORS"]
fn bignumber() {
    for case in cases("bignumber") {
        let read = match &case["value"] {
            Value::String(text) => text.parse::<Integer>().ok(),
            number => number.as_i64().map(Integer::from),
        };
        // Four cases fail in JavaScript only because its numbers are floats. An `i64` is exact.
        if case["value"].is_number() && case["expectedValue"].is_null() {
            assert_eq!(read.unwrap().to_string(), case["value"].to_string());
        } else {
            assert_eq!(
                read.map(|n| n.to_hex()).as_deref(),
                case["expectedValue"].as_str(),
                "{case}"
            );
        }
    }
}

#[test]
#[ignore = "needs ABIDE_VECTORS"]
fn create_and_create2() {
    for case in cases("create").into_iter().chain(cases("create2")) {
        let sender = address::parse(text(&case["sender"])).unwrap();
        for made in items(&case["creates"]) {
            let address = match made["nonce"].as_u64() {
                Some(nonce) => sender.create(nonce),
                None => sender.create2(
                    B256::from_slice(&bytes(&made["salt"])),
                    keccak256(bytes(&made["initCode"])),
                ),
            };
            assert_eq!(address.to_string(), made["address"]);
        }
    }
}

#[test]
#[ignore = "needs ABIDE_VECTORS"]
fn hashes() {
    for case in cases("hashes") {
        let data = bytes(&case["data"]);
        assert_eq!(keccak256(&data).to_string(), case["keccak256"]);
        assert_eq!(hash::sha256(&data).to_string(), case["sha256"]);
        assert_eq!(hash::sha512(&data).to_string(), case["sha512"]);
        assert_eq!(hash::ripemd160(&data).to_string(), case["ripemd160"]);
    }
}

#[test]
#[ignore = "needs ABIDE_VECTORS"]
fn hmac() {
    for case in cases("hmac") {
        let mac = hash::hmac(
            sha2(&case["algorithm"]),
            &bytes(&case["key"]),
            &bytes(&case["data"]),
        );
        assert_eq!(*mac, bytes(&case["hmac"]));
    }
}

#[test]
#[ignore = "needs ABIDE_VECTORS"]
fn pbkdf() {
    for case in cases("pbkdf") {
        let (password, salt) = (bytes(&case["password"]), bytes(&case["salt"]));
        let number = |field: &Value| u32::try_from(field.as_u64().unwrap()).unwrap();
        let (length, one, other) = (
            number(&case["dkLen"]) as usize,
            &case["pbkdf2"],
            &case["scrypt"],
        );
        let key = hash::pbkdf2(
            sha2(&one["algorithm"]),
            &password,
            &salt,
            number(&one["iterations"]),
            length,
        );
        assert_eq!(*key.unwrap(), bytes(&one["key"]));
        let cost = (
            number(&other["N"]).into(),
            number(&other["r"]),
            number(&other["p"]),
        );
        assert_eq!(
            *hash::scrypt(&password, &salt, cost, length).unwrap(),
            bytes(&other["key"])
        );
    }
}

#[test]
#[ignore = "needs ABIDE_VECTORS"]
fn namehash() {
    let differs = |case: &Value| {
        let expected = case["namehash"]
            .as_str()
            .filter(|_| case["error"].is_null());
        ens::namehash(text(&case["ensName"]))
            .ok()
            .map(hex::encode)
            .as_deref()
            != expected
    };
    let different: Vec<Value> = cases("namehash").into_iter().filter(differs).collect();
    assert_eq!(different, [] as [Value; 0]);
}

#[test]
#[ignore = "needs ABIDE_VECTORS"]
fn nameprep() {
    let utf8 = |field: &Value| String::from_utf8(serde_json::from_value(field.clone()).ok()?).ok();
    for case in cases("nameprep") {
        // The one input that is not UTF-8 holds a surrogate, and is to be refused.
        let prepared =
            utf8(&case["input"]).and_then(|name| abide_primitives::text::nameprep(&name).ok());
        let expected = utf8(&case["output"]).filter(|_| case["rc"].is_null());
        assert_eq!(prepared, expected, "{}", case["comment"]);
    }
}

#[test]
#[ignore = "needs ABIDE_VECTORS"]
fn rlp() {
    fn item(json: &Value) -> Item {
        json.as_array().map_or_else(
            || Item::Bytes(bytes(json)),
            |all| Item::List(all.iter().map(item).collect()),
        )
    }
    for case in cases("rlp") {
        let (decoded, encoded) = (item(&case["decoded"]), bytes(&case["encoded"]));
        assert_eq!(decoded.encode(), encoded);
        assert_eq!(Item::decode(&encoded), Ok(decoded));
    }
}

#[test]
#[ignore = "needs ABIDE_VECTORS"]
fn units() {
    for case in cases("units") {
        let wei = text(&case["wei"]).parse().unwrap();
        let given = case
            .as_object()
            .unwrap()
            .keys()
            .filter_map(|key| key.strip_suffix("_format"));
        for name in given {
            let unit = if name == "satoshi" {
                Unit::new(8)
            } else {
                name.parse().unwrap()
            };
            assert_eq!(
                units::parse_signed(text(&case[name]), unit),
                Ok(wei),
                "{case}"
            );
            assert_eq!(
                units::format_signed(wei, unit),
                case[format!("{name}_format")]
            );
        }
    }
}
