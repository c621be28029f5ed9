//! Assembly. Scripts are parsed and not run: each may rightly take five seconds.
#![no_main]

use abide_asm::{Options, Program};

libfuzzer_sys::fuzz_target!(|text: &str| {
    let program = match text.parse::<Program>() {
        Ok(program) => program,
        Err(error) => return drop(error.to_string()),
    };
    if text.contains("{{") {
        return;
    }
    for is_modern in [false, true] {
        let options = Options::new()
            .with_warnings_ignored(true)
            .with_position_independence(is_modern)
            .with_push0(is_modern);
        if let Err(error) = program.assemble(&options) {
            error.to_string();
        }
    }
});
