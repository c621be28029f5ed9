//! Code that nobody has verified, from which functions are guessed.
#![no_main]

use abide_project::Guess;

libfuzzer_sys::fuzz_target!(|code: &[u8]| {
    assert!(Guess::in_code(code).is_sorted_by_key(|guess| guess.selector));
});
