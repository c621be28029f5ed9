//! Calls inside calldata, with no chain.

use abide_abi::{Function, Params};
use abide_artifact::Artifact;
use abide_explain::{Call, CallKind, Registry};
use abide_primitives::{Address, hex};
use proptest::prelude::*;
use proptest::test_runner::{Config, RngAlgorithm, TestRng, TestRunner};

const OUTER: Address = Address::repeat_byte(0x11);
const A: &str = "0x2222222222222222222222222222222222222222";
/// `pause()`.
const PAUSE: &str = "0x8456cb59";

fn encode(signature: &str, words: &[&str]) -> Vec<u8> {
    let function: Function = signature.parse().unwrap();
    function
        .encode_call(&function.inputs().parse_values(words, &()).unwrap())
        .unwrap()
}

fn decode(data: Vec<u8>) -> Call {
    Registry::new().decode(Call::new(OUTER, data))
}

/// Each inner call as `to value name`, with the first byte of its address.
fn inside(signature: &str, words: &[&str]) -> Vec<String> {
    let call = decode(encode(signature, words));
    assert_eq!(call.note, None, "{signature}");
    let line = |inner: &Call| {
        let mark = if inner.kind == CallKind::DelegateCall {
            " delegated"
        } else {
            ""
        };
        format!(
            "{:x} {} {}{mark}",
            inner.to.unwrap()[0],
            inner.value,
            inner.decoded.as_ref().map_or("-", |d| &d.name)
        )
    };
    call.calls.iter().map(line).collect()
}

#[test]
fn every_family_of_wrapper_is_read() {
    let (targets, values, data) = (format!("[{A},{A}]"), "[0,5]", format!("[{PAUSE},0x]"));
    let both = ["22 0 pause", "22 5 -"];
    assert_eq!(
        inside("multicall(bytes[])", &[&data]),
        ["11 0 pause", "11 0 -"]
    );
    assert_eq!(
        inside(
            "aggregate3Value((address,bool,uint256,bytes)[])",
            &[&format!("[({A},true,0,{PAUSE}),({A},false,5,0x)]")]
        ),
        both
    );
    assert_eq!(
        inside(
            "scheduleBatch(address[],uint256[],bytes[],bytes32,bytes32,uint256)",
            &[&targets, values, &data, "zero", "zero", "1"]
        ),
        both
    );
    assert_eq!(
        inside(
            "propose(address[],uint256[],bytes[],string)",
            &[&targets, values, &data, "x"]
        ),
        both
    );
    assert_eq!(
        inside(
            "propose(address[],uint256[],string[],bytes[],string)",
            &[&targets, values, r#"["pause()",""]"#, "[0x,0x]", "x"]
        ),
        both
    );
    assert_eq!(
        inside(
            "queueTransaction(address,uint256,string,bytes,uint256)",
            &[A, "0", "pause()", "0x", "1"]
        ),
        ["22 0 pause"]
    );
    assert_eq!(
        inside(
            "executeBatch(address[],uint256[],bytes[])",
            &[&targets, "[]", &data]
        ),
        ["22 0 pause", "22 0 -"]
    );
    assert_eq!(
        inside("upgradeToAndCall(address,bytes)", &[A, PAUSE]),
        ["11 0 pause"]
    );
    assert_eq!(
        inside("upgradeToAndCall(address,bytes)", &[A, "0x"]),
        [""; 0]
    );
    let safe = "execTransaction(address,uint256,bytes,uint8,uint256,uint256,uint256,address,address,bytes)";
    assert_eq!(
        inside(safe, &[A, "0", PAUSE, "1", "0", "0", "0", A, A, "0x1234"]),
        ["22 0 pause delegated"]
    );
    let packed = format!(
        "0x00{}{:064x}{:064x}{}01{}{:064x}{:064x}",
        &A[2..],
        0,
        4,
        &PAUSE[2..],
        &A[2..],
        5,
        0
    );
    assert_eq!(
        inside("multiSend(bytes)", &[&packed]),
        ["22 0 pause", "22 5 - delegated"]
    );
}

#[test]
fn erc7821_and_erc7579_modes_are_read() {
    let abi = |types: &str, words: &[&str]| {
        let params: Params = types.parse().unwrap();
        hex::encode(
            params
                .encode(&params.parse_values(words, &()).unwrap())
                .unwrap(),
        )
    };
    let run = |mode: &str, data: &str| {
        inside("execute(bytes32,bytes)", &[&format!("0x{mode:0<64}"), data])
    };
    let calls = format!("[({A},5,0x),(zero,0,{PAUSE})]");
    let batch = abi("((address,uint256,bytes)[])", &[&calls]);
    assert_eq!(run("01", &batch), ["22 5 -", "11 0 pause"]);
    assert_eq!(
        run(
            "01000000000078210001",
            &abi("((address,uint256,bytes)[],bytes)", &[&calls, "0x99"])
        ),
        ["22 5 -", "11 0 pause"]
    );
    assert_eq!(
        run(
            "01000000000078210002",
            &abi("(bytes[])", &[&format!("[{batch},{batch}]")])
        )
        .len(),
        4
    );
    assert_eq!(
        run("00", &format!("{A}{:064x}{}", 5, &PAUSE[2..])),
        ["22 5 pause"]
    );
    assert_eq!(
        run("ff", &format!("{A}{}", &PAUSE[2..])),
        ["22 0 pause delegated"]
    );
}

#[test]
fn what_is_malformed_keeps_its_bytes_and_gets_a_note() {
    let uneven = decode(encode(
        "executeBatch(address[],bytes[])",
        &[&format!("[{A}]"), "[]"],
    ));
    assert!(
        uneven
            .note
            .unwrap()
            .ends_with("its arrays differ in length")
    );

    let packed = format!("0x00{}{:064x}{:064x}{}00ff", &A[2..], 0, 4, &PAUSE[2..]);
    let cut = decode(encode("multiSend(bytes)", &[&packed]));
    assert!(cut.calls.len() == 1 && cut.note.unwrap().contains("malformed"));

    // A transfer with its amount cut off is not shown as a transfer.
    let short = format!("0xa9059cbb{:0>64}", &A[2..]);
    let outer = decode(encode("execute(address,uint256,bytes)", &[A, "0", &short]));
    assert!(outer.calls[0].decoded.is_none());
    assert_eq!(hex::encode(&outer.calls[0].data), short);
}

#[test]
fn past_a_limit_the_rest_stays_raw_and_says_so() {
    let wrap =
        |data: Vec<u8>, _| encode("multicall(bytes[])", &[&format!("[{}]", hex::encode(data))]);
    let deep = decode((0..20).fold(Vec::new(), wrap));
    assert_eq!(deep.walk().count(), 17);
    assert!(
        deep.walk()
            .last()
            .unwrap()
            .note
            .as_ref()
            .unwrap()
            .ends_with("16 levels")
    );

    let wide = decode(encode(
        "multicall(bytes[])",
        &[&format!("[{}]", vec!["0x"; 10_001].join(","))],
    ));
    assert!(wide.calls.is_empty() && wide.note.unwrap().ends_with("10000 calls"));
}

#[test]
fn damaged_calldata_never_panics_and_is_never_dropped() {
    let inner = hex::encode(encode("execute(address,uint256,bytes)", &[A, "1", PAUSE]));
    let whole = encode("multicall(bytes[])", &[&format!("[{inner},{inner}]")]);
    let registry = Registry::new();
    let mut runner = TestRunner::new_with_rng(
        Config::with_cases(500),
        TestRng::deterministic_rng(RngAlgorithm::ChaCha),
    );
    let edits = prop::collection::vec((4..whole.len(), any::<u8>()), 1..4);
    let outcome = runner.run(&(edits, 68..=whole.len()), |(edits, length)| {
        let mut data = whole.clone();
        edits.into_iter().for_each(|(at, byte)| data[at] = byte);
        data.truncate(length);
        let call = registry.explain(Call::new(OUTER, data.clone())).call;
        prop_assert_eq!(&call.data[..], &data[..]);
        let listed = call
            .decoded
            .as_ref()
            .map(|decoded| decoded.args[0].as_slice().unwrap().len());
        prop_assert!(call.note.is_some() || listed.is_none_or(|count| count == call.calls.len()));
        Ok(())
    });
    outcome.unwrap();
}

#[test]
fn only_a_later_call_that_really_lowers_a_right_silences_its_warning() {
    let call = |signature, words: &[&str]| hex::encode(encode(signature, words));
    let all = call("approve(address,uint256)", &[A, "max"]);
    let none = call("approve(address,uint256)", &[A, "0"]);
    let more = |amount| call("increaseAllowance(address,uint256)", &[A, amount]);
    let operator = |on| call("setApprovalForAll(address,bool)", &[A, on]);
    let token = OUTER.to_string();
    let permit2 = call(
        "approve(address,address,uint160,uint48)",
        &[&token, A, "0", "0"],
    );
    let permit2_at = "0x000000000022D473030F116dDEE9F6B43aC78BA3";
    for (first, (callee, then), count) in [
        (&all, (&token[..], &more("0")), 1),
        (&all, (&token, &more("1")), 1),
        (&none, (&token, &more("max")), 1),
        (&all, (permit2_at, &permit2), 1),
        (&all, (&token, &none), 0),
        (&operator("true"), (&token, &operator("false")), 0),
    ] {
        let lists = [format!("[{token},{callee}]"), format!("[{first},{then}]")];
        let batch = encode("executeBatch(address[],bytes[])", &[&lists[0], &lists[1]]);
        let explanation = Registry::new().explain(Call::new(Address::repeat_byte(9), batch));
        assert_eq!(explanation.warnings.len(), count, "{first} {then}");
    }
}

#[test]
fn smart_accounts_with_an_operation_are_read() {
    for name in ["execute", "executeUserOpWithErrorString"] {
        let signature = format!("{name}(address,uint256,bytes,uint8)");
        assert_eq!(
            inside(&signature, &[A, "0", PAUSE, "1"]),
            ["22 0 pause delegated"]
        );
    }
}

#[test]
fn execute_of_a_target_and_data_is_read_only_where_its_meaning_is_known() {
    let execute = "execute(address,bytes)";
    let kinds = |other: &str| {
        let abi = format!("function {execute}\nfunction {other}");
        let mut registry = Registry::new();
        registry.set_subject(Some(OUTER), Artifact::new("Outer", abi.parse().unwrap()));
        let call = registry.decode(Call::new(OUTER, encode(execute, &[A, PAUSE])));
        Vec::from_iter(call.calls.iter().map(|inner| inner.kind))
    };
    assert_eq!(kinds("canCall(address,address,bytes4)"), [CallKind::Call]);
    assert_eq!(kinds("setCache(address)"), [CallKind::DelegateCall]);
    assert_eq!(kinds("owner()"), []);
}

#[test]
fn each_token_of_a_permit2_batch_is_judged() {
    let permit = "permit(address,((address,uint160,uint48,uint48)[],address,uint256),bytes)";
    let warnings = |amount: &str| {
        let batch = format!("([({OUTER},7,0,0),({A},{amount},0,0)],{OUTER},9)");
        let data = encode(permit, &[A, &batch, "0x"]);
        let explanation = Registry::new().explain(Call::new(OUTER, data));
        assert_eq!(explanation.approvals.len(), 2);
        Vec::from_iter(explanation.warnings.into_iter().map(|one| one.message))
    };
    assert_eq!(warnings("5"), [""; 0]);
    assert_eq!(
        warnings("max"),
        [format!("{OUTER} may take any amount of {A}")]
    );
}
