//! A Safe's transactions, on Safe's published contracts.

use abide::chain::BlockId;
use abide::primitives::{Address, B256, U256, hex, keccak256};
use abide::safe::{SafeCall, multi_send};
use serde_json::{Value, json};

use crate::peers;
use crate::safe_service::API_KEY;
use crate::safe_world::{World, on_each_version};
use crate::sandbox::{DEV1, assert_says};

const BOB: Address = Address::repeat_byte(0x44);

fn paid(world: &World) -> U256 {
    world.node.balance(BOB, BlockId::Latest).unwrap()
}

/// The messages of the warnings about `tx.json`, each after its kind.
fn warnings(world: &World) -> String {
    let shown = world.json("safe-tx show tx.json");
    let all = shown["warnings"].as_array().unwrap().iter();
    all.map(|one| format!("{}: {}\n", one["kind"].as_str().unwrap(), one["message"]))
        .collect()
}

fn calldata(world: &World, line: &str) -> Vec<u8> {
    hex::decode(&world.ok(&format!("{line} --calldata"))).unwrap()
}

#[test]
#[ignore = "run by cargo xtask interop"]
fn every_kind_of_signature_is_verified_and_accepted() {
    on_each_version(|world| {
        world.propose(&format!("send {BOB} 7wei --safe council"));
        let mut file = world.read("tx.json");
        let script = "
            const E = require('ethers'), { domain, types: { SafeTx }, message } = input.file;
            const key = (i) => E.HDNodeWallet.fromPhrase('test '.repeat(11) + 'junk', '', `m/44'/60'/0'/0/${i}`);
            const hash = E.TypedDataEncoder.hash(domain, { SafeTx }, message);
            const contract = (data) => E.solidityPacked(['uint256', 'uint256', 'uint8', 'uint256', 'string'], [input.owner, 65, 0, data.length, data]);
            return [hash, await key(1).signMessage(E.getBytes(hash)), contract('no'), contract('yes'), await key(9).signTypedData(domain, { SafeTx }, message)];";
        let made = peers::node(
            script,
            &json!({"file": file, "owner": world.address("agreeable")}),
        );
        file["signatures"] = json!(made.as_array().unwrap()[1..]);
        world.sandbox.write("tx.json", file.to_string());
        world.ok("safe-tx sign tx.json --account dev2");
        world.ok("safe-tx sign tx.json --account dev3 --on-chain");
        world.refused(
            "safe-tx execute tx.json --account dev0",
            2,
            &["4 of the 5 signatures", world.address("parent")],
        );

        world.sandbox.write(
            "parent.json",
            world.ok("safe-tx sign tx.json --safe parent"),
        );
        assert_eq!(
            world.json("safe-tx show parent.json")["approves"]["safeTxHash"],
            made[0]
        );
        let executed = world.refused("safe-tx execute parent.json --account dev4", 0, &[]);
        assert_says(
            &executed.err,
            &["It approves this transaction", &BOB.to_string()],
        );

        let shown = world.json("safe-tx show tx.json");
        assert_eq!(shown["safeTxHash"], made[0]);
        let standings = shown["signatures"].as_array().unwrap().iter();
        let standings =
            standings.map(|one| format!("{} {}", one["kind"], one["status"]).replace('"', ""));
        assert_eq!(
            Vec::from_iter(standings),
            [
                "eth-sign valid",
                "contract rejected",
                "contract valid",
                "ecdsa not-an-owner",
                "ecdsa valid",
                "approved-hash valid",
                "approved-hash valid"
            ]
        );
        world.ok("safe-tx execute tx.json --account dev0");
        assert_eq!(paid(world), U256::from(7));
        world.refused(
            "safe-tx execute tx.json --account dev0",
            2,
            &["has used nonce 0"],
        );
    });
}

#[test]
#[ignore = "run by cargo xtask interop"]
fn batches_go_to_the_builder_s_file_and_back_and_run() {
    on_each_version(|world| {
        world.sandbox.write(
            "a.json",
            world.ok(&format!("send {BOB} 1wei --safe treasury")),
        );
        world
            .sandbox
            .write("b.json", world.ok("odd fill 2 --safe treasury"));
        world.sandbox.write(
            "both.json",
            world.ok("safe-tx batch a.json b.json --safe treasury"),
        );
        world.sandbox.write(
            "builder.json",
            world.ok("safe-tx batch both.json --safe treasury --builder"),
        );
        world.propose("safe-tx batch builder.json a.json --safe treasury --deny-warnings");
        world.pass();
        assert_eq!(
            (paid(world), world.ok("odd length")),
            (U256::from(2), "2".into())
        );

        world.sandbox.write(
            "pay.csv",
            format!("to,amount\n{BOB},3wei\n\n{BOB},5ether\n"),
        );
        let each = "send {to} {amount} --each pay.csv --safe treasury";
        world.refused(each, 3, &["pay.csv, line 4"]);
        world.sandbox.write("pay.csv.sent", "");
        world.refused(each, 2, &["pay them again"]);

        let mut builder = world.read("builder.json");
        builder["chainId"] = json!("1");
        world.sandbox.write("builder.json", builder.to_string());
        world.refused(
            "safe-tx batch builder.json --safe treasury",
            2,
            &["builder.json: chainId"],
        );
        world.refused(
            "safe-tx batch a.json --safe council",
            2,
            &["a.json", "domain"],
        );
    });
}

#[test]
#[ignore = "run by cargo xtask interop"]
fn a_failing_call_stops_a_send_and_a_guard_is_asked() {
    on_each_version(|world| {
        world.refused(
            &format!("odd transfer {BOB} 1 --safe treasury"),
            3,
            &["returns false"],
        );
        world.draft(json!({"to": BOB, "value": U256::MAX.to_string(), "safeTxGas": 50_000}));
        world.refused(
            "safe-tx sign tx.json --account dev1",
            3,
            &["ExecutionFailure"],
        );
        world.ok("safe-tx sign tx.json --account dev1 --force");
        world.refused(
            "safe-tx execute tx.json --account dev2",
            3,
            &["ExecutionFailure"],
        );
        assert_eq!(world.ok("treasury nonce"), "0");
        let mined = world.refused(
            "safe-tx execute tx.json --account dev2 --force --json",
            3,
            &["was mined"],
        );
        let hash = &mined.json()["error"]["hash"];
        world.refused(
            &format!("tx show {} --wait", hash.as_str().unwrap()),
            3,
            &["ExecutionFailure"],
        );

        // The least gas with which this succeeds is gas with which its call does not.
        let fill = hex::encode(calldata(world, "odd fill 20"));
        world.draft(json!({"to": world.address("odd"), "data": fill, "safeTxGas": 1}));
        world.pass();
        assert_eq!(world.ok("odd length"), "20");

        world.propose("treasury setGuard noEther --safe treasury");
        assert_says(
            &warnings(world),
            &["safe-control", "its guard goes from none to"],
        );
        world.pass();
        let refused = world.refused(
            &format!("send {BOB} 1wei --safe treasury"),
            3,
            &["EtherForbidden"],
        );
        assert!(!refused.err.contains("safe-control"), "{}", refused.err);
    });
}

#[test]
#[ignore = "run by cargo xtask interop"]
fn each_danger_is_named_and_an_ordinary_transaction_has_none() {
    on_each_version(|world| {
        let address = |name| world.address(name).parse::<Address>().unwrap();
        let own =
            |line: &str| SafeCall::new(address("treasury"), U256::ZERO, calldata(world, line));
        let batch = |calls: &[SafeCall]| {
            let data = multi_send::encode_call(calls);
            world.draft(json!({"to": address("multiSend"), "operation": 1, "data": data}));
            warnings(world)
        };
        let write = |slot: B256, word: u8| {
            let data = calldata(world, &format!("lookalike transfer {slot} {word}"));
            SafeCall::delegate(address("lookalike"), data)
        };
        assert_eq!(batch(&[SafeCall::new(BOB, U256::ONE, [])]), "");
        let transfer = calldata(world, &format!("odd transfer {BOB} 1"));
        let found = batch(&[SafeCall::new(BOB, U256::ZERO, transfer)]);
        assert_says(&found, &["code-differs", "has no code"]);
        world.propose("odd fill 0 --safe treasury");
        assert_says(&warnings(world), &["no-effect"]);

        let sheet = format!("to;pay\n{BOB};1,5\n{BOB};2\n");
        world.sandbox.write("pay.csv", sheet);
        let read = ["decimal comma", "repeated", "lines 2, 3"];
        world.refused(
            "send {to} {pay}gwei --each pay.csv --safe treasury",
            0,
            &read,
        );

        let found = batch(&[own(&format!("treasury addOwnerWithThreshold {BOB} 1"))]);
        assert_says(
            &found,
            &[
                &format!("gains the owner {BOB}"),
                "threshold goes from 2 to 1",
            ],
        );
        assert_says(
            &world.ok("safe-tx show tx.json"),
            &["2 of 3 -> 1 of 4", &format!("+ {BOB}")],
        );

        let sentinel = Address::with_last_byte(1);
        let (enable, disable) = (
            format!("treasury enableModule {BOB}"),
            format!("treasury disableModule {sentinel} {BOB}"),
        );
        assert_says(
            &batch(&[own(&enable), own(&disable)]),
            &["safe-control", "it calls enableModule"],
        );

        let module = keccak256([BOB.into_word().0, B256::with_last_byte(1).0].concat());
        let found = batch(&[write(module, 1)]);
        assert_says(
            &found,
            &[
                "delegatecall",
                "safe-control",
                "can plant an unlisted owner, module",
            ],
        );
        assert_says(
            &batch(&[write(B256::with_last_byte(4), 1)]),
            &["threshold goes from 2 to 1"],
        );
        assert_says(
            &batch(&[write(B256::with_last_byte(5), 0)]),
            &["its nonce is overwritten"],
        );

        world.draft(json!({"gasPrice": "1000000000", "safeTxGas": 50_000, "refundReceiver": BOB}));
        assert_says(
            &warnings(world),
            &[&format!(
                "safe-refund: \"{} (treasury) pays {BOB}",
                address("treasury")
            )],
        );
        let shown = world.json("safe-tx show tx.json");
        assert_eq!(shown["balances"][1]["account"], json!(BOB));
    });
}

#[test]
#[ignore = "run by cargo xtask interop"]
fn other_code_at_a_batching_contract_s_address_is_a_delegate_call() {
    let world = World::latest();
    world.propose(&format!("send {BOB} 1wei --safe treasury"));
    world.propose("safe-tx batch tx.json --safe treasury");
    let to = &world.read("tx.json")["message"]["to"];
    world
        .node
        .request("anvil_setCode", json!([to, "0x00"]))
        .unwrap();
    assert_says(&warnings(&world), &["delegatecall"]);
    let line = "wallet sign --typed-data tx.json --account dev1 --deny-warnings";
    world.refused(line, 1, &["delegatecall", "2 of 3 must sign"]);
}

#[test]
#[ignore = "run by cargo xtask interop"]
fn a_file_with_another_domain_is_refused() {
    let world = World::latest();
    let file = world.json("send dev9 1wei --safe treasury");
    let refused = |file: &Value, words| {
        world.sandbox.write("tx.json", file.to_string());
        let line = format!(
            "safe-tx sign tx.json --account dev1 --yes --rpc-url {}",
            world.url()
        );
        world.sandbox.refused(&line, 2, &[words]);
        assert_eq!(world.read("tx.json"), *file);
    };
    let mut other = file.clone();
    other["domain"]["chainId"] = json!(1);
    refused(&other, "is for chain 1");
    other["domain"] = json!({"verifyingContract": world.address("treasury")});
    other["types"]["EIP712Domain"]
        .as_array_mut()
        .unwrap()
        .remove(0);
    refused(&other, "it has no chainId");
    other["domain"]["verifyingContract"] = json!(world.address("odd"));
    refused(&other, "is not a Safe");
}

#[test]
#[ignore = "run by cargo xtask interop"]
fn the_service_carries_proposals_and_is_not_believed() {
    let world = World::latest();
    for wei in 1..=4 {
        world.propose(&format!("send {BOB} {wei}wei --safe treasury"));
        world.ok("safe-tx sign tx.json --account dev1 --publish");
    }
    world.ok("safe-tx sign tx.json --account dev1 --publish");
    world.service.store().entries.reverse();
    let listed = world.ok("safe-tx list --safe treasury --json");
    let listed = Vec::from_iter(listed.lines().map(|line| line.parse::<Value>().unwrap()));
    let summary = listed
        .iter()
        .map(|one| json!([one["nonce"], one["calls"][0]["value"], one["signers"]]));
    assert!(summary.eq((0..4).map(|nonce| json!([nonce, (nonce + 1).to_string(), [DEV1]]))));

    let by_hash = |index: usize| {
        format!(
            "{} --safe treasury",
            listed[index]["safeTxHash"].as_str().unwrap()
        )
    };
    world.ok(&format!(
        "safe-tx sign {} --account dev2 --publish",
        by_hash(0)
    ));
    world.refused(
        &format!("safe-tx execute {} --account dev2", by_hash(1)),
        2,
        &["nonce 0 first"],
    );
    world.ok(&format!("safe-tx execute {} --account dev0", by_hash(0)));
    assert_eq!(paid(&world), U256::ONE);

    // The entry with nonce 3 is swapped, and that with nonce 2 claims another's signature.
    let mut store = world.service.store();
    store.entries[0]["value"] = json!("999");
    store.entries[1]["confirmations"] = store.entries[3]["confirmations"].clone();
    store.refusal = Some((422, json!({"nonFieldErrors": ["Signer is not authorized"]})));
    drop(store);
    world.refused(
        &format!("safe-tx show {}", by_hash(3)),
        1,
        &["another transaction"],
    );
    assert_eq!(
        world.json(&format!("safe-tx show {}", by_hash(2)))["signers"],
        json!([])
    );
    let run = world.refused("safe-tx list --safe treasury", 1, &["results[0]"]);
    assert_eq!(run.out.matches("Nonce ").count(), 2);
    let line = format!("safe-tx sign {} --account dev3 --publish", by_hash(1));
    world.refused(&line, 1, &["422: Signer is not authorized"]);
    assert!(
        !world
            .service
            .store()
            .requests
            .concat()
            .contains("do-not-follow")
    );

    let mut command = world
        .sandbox
        .command("safe-tx list --safe treasury --network main");
    let wrong_key = API_KEY.replace("secret", "revoked");
    let run = crate::sandbox::finish(command.env("SAFE_API_KEY", &wrong_key), b"");
    assert_says(&run.err, &["401", "is no valid key", "SAFE_API_KEY"]);
    assert!(run.status == 1 && !run.err.contains(&wrong_key), "{run:?}");
}

#[test]
#[ignore = "run by cargo xtask interop"]
fn a_rehearsal_on_a_fork_signs_nothing() {
    let world = World::latest();
    world.propose(&format!("send {BOB} 7wei --safe treasury --fork"));
    let unsigned = world.read("tx.json");
    world.refused(
        "safe-tx sign tx.json --account dev1 --fork --publish",
        2,
        &["--publish"],
    );
    world.ok(&format!("safe-tx sign tx.json --account-rpc {DEV1} --fork"));
    world.ok("safe-tx execute tx.json --account dev2 --fork");
    assert_eq!(world.ok("treasury nonce --fork"), "1");
    assert_eq!(
        (world.read("tx.json"), paid(&world)),
        (unsigned, U256::ZERO)
    );
    assert_eq!(world.service.store().requests, [""; 0]);
}
