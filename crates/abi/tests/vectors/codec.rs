use abide_abi::{Interface, Param, Params, Reading, Value};
use abide_primitives::B256;
use serde_json::Value as Json;
use test_vectors::{bytes, cases, items, text};

#[test]
#[ignore = "needs ABIDE_VECTORS"]
fn abi() {
    for case in cases("abi") {
        let param: Param = text(&case["type"]).parse().unwrap();
        let values = [param
            .value_from_json(&case["value"].to_string(), &())
            .unwrap()];
        let (params, encoded) = (Params::from(vec![param]), bytes(&case["encoded"]));
        assert_eq!(params.encode(&values).unwrap(), encoded, "{}", case["name"]);
        let decoded = params.decode(&encoded, Reading::Strict).unwrap();
        assert_eq!(*decoded, values, "{}", case["name"]);
        assert_eq!(decoded.to_json()[0], case["value"], "{}", case["name"]);
    }
}

#[test]
#[ignore = "needs ABIDE_VECTORS"]
fn contract_events() {
    for case in cases("contract-events") {
        let interface = Interface::from_json(text(&case["interface"])).unwrap();
        let event = interface.event("testEvent").unwrap();
        let topics: Vec<B256> = items(&case["topics"])
            .iter()
            .map(|t| B256::from_slice(&bytes(t)))
            .collect();
        let (data, name) = (bytes(&case["data"]), &case["name"]);
        let read = |field: &str, index: usize| {
            let json: &Json = &case[field][index];
            event.inputs()[index]
                .value_from_json(&json.to_string(), &())
                .unwrap()
        };

        let decoded = event.decode_log(&topics, &data, Reading::Lenient).unwrap();
        assert_eq!(decoded.len(), items(&case["types"]).len());
        for (index, value) in decoded.iter().enumerate() {
            let expected = match case["hashed"][index] == true {
                true => Value::Hash(B256::from_slice(&bytes(&case["normalizedValues"][index]))),
                false => read("normalizedValues", index),
            };
            assert_eq!(*value, expected, "{name}");
        }

        let values: Vec<Value> = (0..decoded.len())
            .map(|index| read("values", index))
            .collect();
        let (our_topics, our_data) = event.encode_log(&values).unwrap();
        assert_eq!(our_topics, topics, "{name}");
        assert_eq!(our_data, data, "{name}");
    }
}

#[test]
#[ignore = "needs ABIDE_VECTORS"]
fn contract_signatures() {
    for case in cases("contract-signatures") {
        let interface = Interface::from_json(text(&case["abi"])).unwrap();
        let function = interface.function("testSig").unwrap();
        assert_eq!(function.signature(), case["signature"]);
        assert_eq!(function.selector().to_string(), case["sigHash"]);
        assert_eq!(interface.function(text(&case["signature"])), Ok(function));
        assert_eq!(interface.function(text(&case["sigHash"])), Ok(function));
    }
}
