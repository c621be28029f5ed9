//! Scripts.

use abide_asm::Options;
use abide_primitives::keccak256;

use crate::{assemble, assert_refused, code, code_with};

#[test]
fn a_result_is_pushed_as_it_is_or_taken_as_data() {
    assert_eq!(
        code("{{= 256 }} {{= '0x0001' }} @d[ {{= [1, 2] }} {{= '0x' }} ]"),
        "6101006100010102"
    );
    assert_eq!(
        code("{{! let n = 2; function f() { return n++ } }} sub({{= f() }}, {{= f() }})"),
        "6002600303"
    );
}

#[test]
fn helpers_give_known_values() {
    for (script, expected) in [
        ("sighash('transfer(address to, uint amount)')", "a9059cbb"),
        (
            "namehash('eth')",
            "93cdeb708b7545dc668eb9280176169d1c33cfd8ed6f04690a0bcc88a93fc4ae",
        ),
        (
            "sha256(toUtf8Bytes('abc'))",
            "ba7816bf8f01cfea414140de5dae2223b00361a396177a9cb410ff61f20015ad",
        ),
        ("ethers.utils.parseEther('1')", "0de0b6b3a7640000"),
        (
            "utils.solidityPack(['int8', 'string', 'bytes1', 'uint16'], [-1, 'a', arrayify(2), BigNumber.from(3)])",
            "ff61020003",
        ),
        (
            "utils.solidityKeccak256(['uint8'], [1])",
            "5fe7f977e71dba2ea1a68e21057beebb9be2ac30c6410aa38d4f3fbe41dcffd2",
        ),
        (
            "utils.defaultAbiCoder.encode(['tuple(int a)'], [{ a: -2n }])",
            "fffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffe",
        ),
        ("BigNumber.from(-2).toTwos(16)", "fffe"),
        ("toUtf8Bytes(formatUnits(15, 1))", "312e35"),
        ("concat([Opcode.from('clz'), zeroPad(1, 2)])", "1e0001"),
        ("disassemble('0x5f6001').getOperation(1).pushValue", "01"),
    ] {
        let push = 0x5f + expected.len() / 2;
        assert_eq!(
            code(&format!("{{{{= {script} }}}}")),
            format!("{push:x}{expected}")
        );
    }
}

#[test]
fn scripts_see_the_final_layout() {
    let source = "{{= end }} {{= d.offset }} {{= d.length }} @d[ 1 2 3 ] @end:";
    assert_eq!(code(source), "6009600660030102035b");
    let hash = keccak256([0x60, 0x01]).to_string().replace("0x", "");
    assert_eq!(
        code("{{= keccak256(s) }} @s { 1 }"),
        format!("7f{hash}6001")
    );
}

#[test]
fn a_name_beats_a_built_in_and_gives_way_to_a_helper_or_a_variable() {
    assert_eq!(
        code("stop @Array: @Object: {{= arrayify([Array, Object]) }}"),
        "005b5b610102"
    );
    assert_eq!(code("@id: {{= id.length }}"), "5b6001");
    assert_eq!(
        code("@a: @b: {{! var a = 8; let b = 9 }} {{= a }} {{= b }}"),
        "5b5b60086009"
    );
}

#[test]
fn source_is_the_same_whatever_the_line_ends() {
    for end in ["\n", "\r\n", "\r"] {
        let source = format!("@s{{{end}}} @d[ {{{{= // note{end} toUtf8Bytes(s.source) }}}} ]");
        assert_eq!(code(&source), format!("40737b0a7d{}", "00".repeat(17)));
    }
}

#[test]
fn defines_are_text_or_flags() {
    let options = Options::new().with_define("n", "12").with_flag("on", true);
    let source =
        "{{= defines.n.length }} {{= defines.on === true ? 1 : 0 }} {{= defines.no ?? 5 }}";
    assert_eq!(code_with(source, &options), "600260016005");
}

#[test]
fn promises_are_awaited() {
    assert_eq!(
        code("{{= Promise.resolve(1) }} {{= 1 + await (async () => 1)() }}"),
        "60016002"
    );
    assert_eq!(code("{{= Promise.reject(1).catch(() => 3) }}"), "6003");
    assert_refused(
        "{{= new Promise(() => {}) }}",
        "{{= new Promise(() => {}) }}",
        "never settles",
    );
    assert_refused("{{! (async () => nope)(); 1 }}", "nope", "not defined");
}

#[test]
fn a_script_can_assemble() {
    assert_eq!(
        code("@d[ {{= assemble('{{'+'= defines.n }'+'}', { defines: { n: 3n } }) }} ]"),
        "6003"
    );
    assert_eq!(code("{{= assemble(s.ast) }} @s { caller }"), "603333");
    assert_eq!(code("{{= assemble('add(1)').catch(() => 1) }}"), "6001");
    assert_refused(
        "{{= assemble('add(1)') }}",
        "assemble",
        "expects 2 operands",
    );
    assert_refused("{{= assemble(_.ast) }}", "_", "limit of 16");
}

#[test]
fn random_bytes_hold_still_between_passes_and_differ_between_runs() {
    let source = "{{= _.length }} {{= randomBytes(16) }} {{= randomBytes(16) }}";
    let (one, other) = (code(source), code(source));
    assert!(one.starts_with("60246f"));
    assert_ne!(one, other);
    assert_ne!(one[4..38], one[38..]);
}

#[test]
fn the_log_is_that_of_the_last_pass() {
    let options = Options::new();
    let assembly = assemble("{{! console.log('at', end, [1n]) }} 1 @end:", &options).unwrap();
    assert_eq!(assembly.log(), ["at 2 [1]"]);
    let error = assemble("{{! console.log('before'); throw 1 }}", &options).unwrap_err();
    assert_eq!(error.log(), ["before"]);
}

#[test]
fn an_offset_read_from_two_scopes_is_the_first_one_with_a_warning() {
    let assembly = assemble(
        "1 @s { {{= d.offset }} @d[] } {{= d.offset }}",
        &Options::new(),
    )
    .unwrap();
    assert_eq!(assembly.code().to_string(), "0x600160026002");
    assert!(
        assembly.warnings()[0]
            .message()
            .contains("from the scope `s`")
    );
}

#[test]
fn an_offset_out_of_one_scripts_reach_is_still_in_anothers() {
    assert_eq!(
        code("@s { {{= d.length }} } {{= d.offset }} @d[ 7 ]"),
        "6001600407"
    );
}

#[test]
fn code_that_depends_on_itself_is_refused() {
    let options = Options::new().with_retries(4);
    let error = assemble("1 @d[ {{= keccak256(d) }} ]", &options).unwrap_err();
    assert!(
        error
            .to_string()
            .starts_with("1:7: the code does not settle"),
        "{error}"
    );
}

#[test]
fn a_fault_is_marked_inside_its_script() {
    for (source, marked, words) in [
        (
            "{{! function f() {\r\n return nope } }} {{= f() }}",
            "nope",
            "nope is not defined",
        ),
        ("{{= 'é€'; nope }}", "nope", "nope is not defined"),
        ("{{= 1 +* 2 }}", "*", "SyntaxError"),
        ("{{= require('fs') }}", "require", "require is not defined"),
        (
            "{{= import('fs') }}",
            "{{= import('fs') }}",
            "could not load",
        ),
        ("{{=id(1)}}", "id", "expected a string"),
        ("{{= -1 }}", "{{= -1 }}", "found -1"),
        ("{{= 2 ** 64 }}", "{{= 2 ** 64 }}", "or a BigNumber"),
        ("{{= '0x' }}", "{{= '0x' }}", "0 bytes"),
        ("{{= zeroPad(1, 33) }}", "{{= zeroPad(1, 33) }}", "33 bytes"),
        ("@a: @s { {{= a }} }", "a", "cannot access the label"),
    ] {
        assert_refused(source, marked, words);
    }
}

#[test]
fn a_script_that_runs_away_is_stopped() {
    for (script, words) in [
        ("for (;;) try { for (;;); } catch {}", "5 seconds"),
        (
            "const all = []; for (;;) all.push(new Uint8Array(1e7))",
            "256 MiB",
        ),
        ("(function f() { f() })()", "call stack"),
        ("zeroPad('0x', 2 ** 40)", "16 MiB"),
        ("randomBytes(2 ** 40)", "1 MiB"),
        ("BigNumber.from(2).pow(2 ** 30)", "2^18 bits"),
    ] {
        let error = assemble(&format!("{{{{! {script} }}}}"), &Options::new()).unwrap_err();
        assert!(error.to_string().contains(words), "{error}");
    }
}
