//! A Safe transaction's file and the Transaction Builder's: each is written back as it was read.
#![no_main]

use abide_abi::TypedData;
use abide_safe::{BuilderBatch, SafeFile};

libfuzzer_sys::fuzz_target!(|text: &str| {
    if let Ok(file) = text.parse::<SafeFile>() {
        let written = file.to_string();
        let typed: TypedData = written.parse().expect(&written);
        assert_eq!(typed.digest(), file.transaction().hash());
        assert_eq!(written.parse(), Ok(file));
    }
    if let Ok(batch) = text.parse::<BuilderBatch>() {
        let written = batch.to_string();
        let again: BuilderBatch = written.parse().expect(&written);
        assert_eq!(again.calls(), batch.calls());
        assert!(!again.has_wrong_checksum());
    }
});
