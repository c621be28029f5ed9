//! The crate's API. Expected code is worked out from the opcodes' values; the interop tests of the
//! root package compare it with the reference's.

#![allow(clippy::unwrap_used, clippy::panic)]

mod disassembly;
mod language;
mod opcodes;
mod scripts;

use abide_asm::{AsmError, Assembly, Options, Program};

fn assemble(source: &str, options: &Options) -> Result<Assembly, AsmError> {
    source.parse::<Program>()?.assemble(options)
}

/// The code of a sound program, as hex with no `0x`.
#[track_caller]
fn code_with(source: &str, options: &Options) -> String {
    match assemble(source, options) {
        Ok(assembly) => assembly.code().to_string().replace("0x", ""),
        Err(error) => panic!("{source}: {error}"),
    }
}

#[track_caller]
fn code(source: &str) -> String {
    code_with(source, &Options::new())
}

/// Checks that the first fault of `source` marks the text `marked` and says `words`.
#[track_caller]
fn assert_refused(source: &str, marked: &str, words: &str) {
    let error = assemble(source, &Options::new()).unwrap_err();
    let first = &error.diagnostics()[0];
    assert!(first.message().contains(words), "{source}: {error}");
    assert_eq!(first.location().unwrap().source(), marked, "{error}");
}
