//! Bytecode: the operations cover every byte, once and in order.
#![no_main]

use abide_asm::Disassembly;

libfuzzer_sys::fuzz_target!(|code: &[u8]| {
    let disassembly = Disassembly::new(code);
    let mut covered = Vec::new();
    for operation in disassembly.operations() {
        assert_eq!(operation.offset(), covered.len());
        assert!(disassembly.get(operation.offset()).is_some());
        covered.extend_from_slice(operation.bytes());
    }
    assert_eq!(covered, code);
    disassembly.to_string();
});
