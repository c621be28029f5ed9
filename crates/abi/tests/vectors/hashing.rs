use abide_abi::{Params, Type, TypedData, Value};
use serde_json::json;
use test_vectors::{bytes, cases, items, text};

#[test]
#[ignore = "needs ABIDE_VECTORS"]
fn solidity_hashes() {
    for case in cases("solidity-hashes") {
        let params: Params = items(&case["types"])
            .iter()
            .map(|ty| text(ty).parse::<Type>().unwrap())
            .collect();
        let pairs = params.iter().zip(items(&case["values"]));
        let values: Vec<Value> = pairs
            .map(|(p, json)| p.value_from_json(&json.to_string(), &()).unwrap())
            .collect();
        assert_eq!(
            params.keccak256_packed(&values).unwrap().to_string(),
            case["keccak256"]
        );
        assert_eq!(
            params.sha256_packed(&values).unwrap().to_string(),
            case["sha256"]
        );
    }
}

#[test]
#[ignore = "needs ABIDE_VECTORS"]
fn typed_data() {
    for case in cases("typed-data") {
        let json =
            json!({"domain": case["domain"], "types": case["types"], "message": case["data"]});
        let data: TypedData = json.to_string().parse().unwrap();
        assert_eq!(data.primary_type(), case["primaryType"]);
        assert_eq!(data.encoded_message(), bytes(&case["encoded"]));
        assert_eq!(data.digest().to_string(), case["digest"]);
        assert_eq!(
            data.to_json().to_string().parse::<TypedData>().unwrap(),
            data
        );
    }
}
