//! A sheet: every row gives arguments or an error, and a cell never adds an item to a list.
#![no_main]

use abide_abi::Function;
use abide_sheet::{Sheet, Template};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let function: Function = "function f(string[] notes, uint256 amount)"
        .parse()
        .unwrap();
    for args in [["[{note}]", "{amount}gwei"], ["[{1}]", "{2}"]] {
        let templates = Template::for_params(function.inputs(), &args);
        let Ok(sheet) = Sheet::parse(bytes, templates, None) else {
            continue;
        };
        assert_eq!(sheet.rows().count(), sheet.row_count());
        for texts in sheet.rows().filter_map(|row| row.arguments().ok()) {
            let notes = function.inputs()[0].parse_value(&texts[0], &()).unwrap();
            assert_eq!(notes.as_slice().map(<[_]>::len), Some(1));
        }
    }
});
