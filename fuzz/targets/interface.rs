//! Human-readable and JSON ABI: a fragment written in any form reads back as itself.
#![no_main]

use abide_abi::{Format, Fragment, Interface, NatSpec, Param, Params, Type};

libfuzzer_sys::fuzz_target!(|text: &str| {
    if let Ok(ty) = text.parse::<Type>() {
        let canonical = ty.to_string();
        assert_eq!(canonical.parse::<Type>().unwrap().to_string(), canonical);
    }
    let _ = (text.parse::<Param>(), text.parse::<Params>());
    if let Ok(interface) = text.parse::<Interface>() {
        check(&interface, &[Format::Json, Format::Full, Format::Minimal]);
        let _ = interface.function(text.lines().last().unwrap_or_default());
    }
    // JSON may hold names that are no identifiers, and so have no readable form.
    if let Ok(interface) = Interface::from_json(text) {
        check(&interface, &[Format::Json]);
    }
});

fn check(interface: &Interface, formats: &[Format]) {
    interface.to_typescript("A");
    interface.to_solidity("A", &NatSpec::default()).to_string();
    for fragment in interface.fragments() {
        for &format in formats {
            let text = fragment.format(format);
            let again: Fragment = match format {
                Format::Json => serde_json::from_str(&text).expect(&text),
                _ => text.parse().expect(&text),
            };
            assert_eq!(again.signature(), fragment.signature());
            assert_eq!(again.format(format), text);
        }
    }
}
