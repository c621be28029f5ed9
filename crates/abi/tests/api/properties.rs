//! Random types and values, with alloy-dyn-abi as the oracle.

use abide_abi::{Event, Fragment, Interface, Param, Params, Reading, Type, Value};
use abide_primitives::{Address, B256, I256, U256, keccak256};
use alloy_dyn_abi::{DynSolType, DynSolValue};
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

fn types() -> impl Strategy<Value = Type> {
    let leaf = prop_oneof![
        Just(Type::Address),
        Just(Type::Bool),
        Just(Type::Bytes),
        Just(Type::String),
        Just(Type::Function),
        (1..=32u16).prop_map(|n| Type::Uint(8 * n)),
        (1..=32u16).prop_map(|n| Type::Int(8 * n)),
        (1..=32u8).prop_map(Type::FixedBytes),
    ];
    leaf.prop_recursive(4, 16, 3, |inner| {
        prop_oneof![
            inner.clone().prop_map(|ty| Type::Array(Box::new(ty))),
            (inner.clone(), 1..3usize).prop_map(|(ty, n)| Type::FixedArray(Box::new(ty), n)),
            (vec(inner, 1..4), any::<bool>()).prop_map(|(members, named)| {
                let name = |index| {
                    if named {
                        format!("m{index}")
                    } else {
                        String::new()
                    }
                };
                Type::Tuple(
                    members
                        .into_iter()
                        .enumerate()
                        .map(|(i, ty)| Param::new(name(i), ty))
                        .collect(),
                )
            }),
        ]
    })
}

/// A value as each library has it.
fn values(ty: &Type) -> BoxedStrategy<(Value, DynSolValue)> {
    let word = prop_oneof![any::<[u8; 32]>(), Just([0; 32]), Just([0xff; 32])].prop_map(B256::new);
    let split = |pairs: Vec<_>| pairs.into_iter().unzip::<_, _, Vec<_>, Vec<_>>();
    match ty.clone() {
        Type::Address => word
            .prop_map(Address::from_word)
            .prop_map(|a| (a.into(), a.into()))
            .boxed(),
        Type::Bool => any::<bool>().prop_map(|b| (b.into(), b.into())).boxed(),
        Type::Bytes => vec(any::<u8>(), 0..70)
            .prop_map(|b| (b[..].into(), b.into()))
            .boxed(),
        Type::String => "[a ,\"\\\\\\])é🚀\n@:]{0,40}"
            .prop_map(|s| (s[..].into(), s.into()))
            .boxed(),
        Type::Function => any::<[u8; 24]>()
            .prop_map(|f| (Value::Function(f), DynSolValue::Function(f.into())))
            .boxed(),
        Type::Uint(bits) => word
            .prop_map(move |w| U256::from_be_bytes(w.0) >> usize::from(256 - bits))
            .prop_map(move |n| (n.into(), DynSolValue::Uint(n, bits.into())))
            .boxed(),
        Type::Int(bits) => word
            .prop_map(move |w| I256::from_be_bytes(w.0).asr(usize::from(256 - bits)))
            .prop_map(move |n| (n.into(), DynSolValue::Int(n, bits.into())))
            .boxed(),
        Type::FixedBytes(size) => word
            .prop_map(move |w| B256::right_padding_from(&w[..size.into()]))
            .prop_map(move |w| {
                (
                    Value::FixedBytes(w, size),
                    DynSolValue::FixedBytes(w, size.into()),
                )
            })
            .boxed(),
        Type::Array(element) => vec(values(&element), 0..3)
            .prop_map(split)
            .prop_map(|(ours, theirs)| (Value::Array(ours), DynSolValue::Array(theirs)))
            .boxed(),
        Type::FixedArray(element, length) => vec(values(&element), length)
            .prop_map(split)
            .prop_map(|(ours, theirs)| (Value::Array(ours), DynSolValue::FixedArray(theirs)))
            .boxed(),
        Type::Tuple(members) => (members.iter().map(|m| values(m.ty())).collect::<Vec<_>>())
            .prop_map(split)
            .prop_map(|(ours, theirs)| (Value::Tuple(ours), DynSolValue::Tuple(theirs)))
            .boxed(),
        other => panic!("{other} is not generated"),
    }
}

fn typed_values() -> impl Strategy<Value = (Param, (Value, DynSolValue))> {
    types().prop_flat_map(|ty| (Just(Param::from(ty.clone())), values(&ty)))
}

proptest! {
    #![proptest_config(ProptestConfig {
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::with_cases(400)
    })]

    #[test]
    fn the_codec_agrees_with_alloy((param, (ours, theirs)) in typed_values()) {
        let oracle: DynSolType = param.ty().to_string().parse().unwrap();
        prop_assert!(oracle.matches(&theirs));
        let (params, values) = (Params::from(vec![param]), [ours]);
        let encoded = DynSolValue::Tuple(vec![theirs]).abi_encode_params();
        prop_assert_eq!(&params.encode(&values).unwrap(), &encoded);
        prop_assert_eq!(&*params.decode(&encoded, Reading::Strict).unwrap(), &values);
    }

    #[test]
    fn both_sinks_agree_even_on_damaged_data(
        (param, (value, _)) in typed_values(),
        damage in vec((any::<prop::sample::Index>(), any::<u8>()), 0..3),
        cut in 0..3usize,
    ) {
        let params = Params::from(vec![param]);
        let mut data = params.encode(&[value]).unwrap();
        for (place, byte) in damage {
            *place.get_mut(&mut data) = byte;
        }
        data.truncate(data.len() - 7 * cut);
        for reading in [Reading::Strict, Reading::Lenient] {
            let mut json = Vec::new();
            let written = params.decode_json(&data, reading, &mut json);
            match params.decode(&data, reading) {
                Ok(values) => {
                    prop_assert_eq!(&written.unwrap(), values.warnings());
                    prop_assert_eq!(String::from_utf8(json).unwrap(), values.to_json().to_string());
                }
                Err(error) => prop_assert_eq!((written, json.len()), (Err(error), 0)),
            }
        }
    }

    #[test]
    fn text_and_json_read_back((param, (value, _)) in typed_values()) {
        prop_assert_eq!(&param.parse_value(&param.to_text(&value), &()).unwrap(), &value);
        prop_assert_eq!(&param.value_from_json(&param.to_json(&value).to_string(), &()).unwrap(), &value);
    }

    #[test]
    fn an_indexed_value_is_its_word_or_a_hash((param, (value, theirs)) in typed_values()) {
        let event = Event::new("E", vec![param.with_indexed(true)], true);
        let (topics, _) = event.encode_log(std::slice::from_ref(&value)).unwrap();
        if let Some(word) = theirs.as_word() {
            prop_assert_eq!(topics[0], word);
        } else if matches!(value, Value::Bytes(_) | Value::String(_)) {
            prop_assert_eq!(topics[0], keccak256(theirs.abi_encode_packed()));
        } else if !theirs.is_dynamic() {
            prop_assert_eq!(topics[0], keccak256(theirs.abi_encode()));
        }
    }

    #[test]
    fn a_fragment_reads_back_from_text_and_json(ty in types()) {
        let fragment = Fragment::from(Event::new("E", vec![Param::new("p", ty).with_indexed(true)], false));
        prop_assert_eq!(&fragment.to_string().parse::<Fragment>().unwrap(), &fragment);
        prop_assert_eq!(serde_json::from_value::<Fragment>(serde_json::json!(fragment)).unwrap(), fragment);
    }

    #[test]
    fn whatever_text_is_accepted_can_be_encoded(ty in types(), text in r#"([\[\](){},:" @é-]|0x|1|max|text:|m0|true|e9){0,12}"#) {
        let params = Params::from_iter([ty]);
        if let Ok(values) = params.parse_values(&[&text], &()) {
            prop_assert!(params.encode(&values).is_ok());
        }
        if let Ok(interface) = format!("function f({text})").parse::<Interface>() {
            prop_assert_eq!(interface.functions().count(), 1);
        }
    }
}
