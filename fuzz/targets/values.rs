//! Arguments as text: a value that is accepted encodes, and prints as text that means the same.
//!
//! The input is a line with a parameter, and then the value.
#![no_main]

use std::slice;

use abide_abi::{NestedCall, Param, Params, Reading, ResolveError, Resolver};
use abide_primitives::{fixed::Fixed, integer::Integer, units};

/// Has a clock, and takes the name of a nested call's function for the type of all its arguments.
struct Calls;

impl Resolver for Calls {
    fn now(&self, offset: i64) -> Result<u64, ResolveError> {
        Ok(1_800_000_000_u64.saturating_add_signed(offset))
    }

    fn calldata(&self, call: &NestedCall<'_>) -> Result<Vec<u8>, ResolveError> {
        let params = Params::from(vec![
            call.function().parse::<Param>()?;
            call.argument_count()
        ]);
        Ok(params.encode(&call.parse_arguments(&params, self)?)?)
    }
}

libfuzzer_sys::fuzz_target!(|input: &str| {
    let Some((param, text)) = input.split_once('\n') else {
        return;
    };
    let _ = (units::parse_wei(text), units::commify(text));
    let _ = (text.parse::<Integer>(), text.parse::<Fixed>());
    let Ok(param) = param.parse::<Param>() else {
        return;
    };
    let params = Params::from(vec![param.clone()]);
    let readings = [
        param.parse_value(text, &Calls),
        param.value_from_json(text, &Calls),
    ];
    for value in readings.into_iter().flatten() {
        let values = slice::from_ref(&value);
        let encoded = params.encode(values).unwrap();
        assert_eq!(*params.decode(&encoded, Reading::Strict).unwrap(), *values);
        let _ = params.encode_packed(values);
        let (text, json) = (param.to_text(&value), param.to_json(&value).to_string());
        assert_eq!(param.parse_value(&text, &()).expect(&text), value);
        assert_eq!(param.value_from_json(&json, &()).expect(&json), value);
    }
});
