//! Our Ledger client beside Ledger's own, and through a simulated device to anvil.

use std::sync::{Arc, Mutex};

use abide::abi::TypedData;
use abide::primitives::hex;
use abide::wallet::{Exchange, Ledger, LedgerError, PrivateKey, Signer, Transaction};
use serde_json::{Value, json};

use crate::device::{self, Habit};
use crate::peers::{Anvil, node};
use crate::sandbox::{DEV0, DEV1, Sandbox};

/// Keeps every command, and answers each with a public key.
#[derive(Clone, Debug, Default)]
struct Recorder(Arc<Mutex<Vec<String>>>);

impl Exchange for Recorder {
    fn exchange(&mut self, command: &[u8]) -> Result<Vec<u8>, LedgerError> {
        self.0
            .lock()
            .unwrap()
            .push(hex::encode(command)[2..].to_owned());
        Ok([
            &[65][..],
            &PrivateKey::dev(0).unwrap().public_key().uncompressed(),
            &[0x90, 0],
        ]
        .concat())
    }
}

const THEIRS: &str = r#"
    const Eth = require('@ledgerhq/hw-app-eth').default;
    let sent = [];
    const transport = {
        decorateAppAPIMethods() {},
        async send(cla, ins, p1, p2, data) {
            sent.push(Buffer.concat([Buffer.from([cla, ins, p1, p2, data.length]), data]).toString('hex'));
            return Buffer.concat([Buffer.from([65]), Buffer.alloc(65), Buffer.from([40]), Buffer.alloc(42)]);
        },
    };
    const app = new Eth(transport), all = [];
    for (const [method, ...args] of input) {
        sent = [];
        // Its commands are all sent before it finds that the answer is no signature.
        await app[method](...args).catch((error) => { if (!/Invalid v/.test(error)) throw error; });
        all.push(sent);
    }
    return all;
"#;

#[test]
#[ignore = "run by cargo xtask interop"]
fn our_commands_are_those_of_ledgers_library() {
    let (mut requests, mut ours) = (Vec::new(), Vec::new());
    let recorder = Recorder::default();
    let mut record = |request: Value| {
        requests.push(request);
        ours.push(std::mem::take(&mut *recorder.0.lock().unwrap()));
    };
    let bare = |bytes: &[u8]| hex::encode(bytes)[2..].to_owned();
    let typed: TypedData = r#"{"domain": {"name": "a"}, "types": {"M": []}, "message": {}}"#
        .parse()
        .unwrap();
    for path in ["44'/60'/2'/0/0", "44'/60'/0'/7"] {
        let ledger = Ledger::new(recorder.clone(), format!("m/{path}").parse().unwrap()).unwrap();
        record(json!(["getAddress", path]));
        // The recorder's answers are no signatures, so each of these ends in an error.
        ledger.sign_typed_data(&typed).unwrap_err();
        let hashes = [typed.domain_separator(), typed.message_hash().unwrap()]
            .map(|hash| bare(hash.as_slice()));
        record(json!([
            "signEIP712HashedMessage",
            path,
            hashes[0],
            hashes[1]
        ]));
        for length in 0..=600 {
            let data = vec![0xab; length];
            for (kind, chain_id) in [(0, 0u64), (0, 1), (0, 8453), (0, 1 << 40), (1, 1), (2, 110)] {
                let fields = json!({"type": kind, "chainId": chain_id, "to": DEV1, "gasLimit": 90_000, "data": hex::encode(&data)});
                let transaction = Transaction::from_json(&fields.to_string()).unwrap();
                ledger.sign_transaction(&transaction).unwrap_err();
                record(json!([
                    "signTransaction",
                    path,
                    bare(&transaction.encode().unwrap()),
                    null
                ]));
            }
            // Ledger's library sends nothing at all for an empty message.
            if length > 0 {
                ledger.sign_message(&data).unwrap_err();
                record(json!(["signPersonalMessage", path, bare(&data)]));
            }
        }
    }
    let theirs = node(THEIRS, &json!(requests));
    for (index, (request, ours)) in requests.iter().zip(ours).enumerate() {
        assert_eq!(json!(ours), theirs[index], "{request}");
    }
}

#[test]
#[ignore = "run by cargo xtask interop"]
fn a_simulated_device_sends_to_anvil() {
    let anvil = Anvil::start(&["--chain-id", "8453"]);
    let sandbox = Sandbox::new().with_variable("ETH_RPC_URL", anvil.url());
    let ledger = format!(
        "--account ledger --ledger-tcp {} --yes",
        device::start(Habit::Signs)
    );
    assert_eq!(
        sandbox.json(&format!("deploy Token.json {ledger}"))["from"],
        DEV0
    );
    sandbox.ok(&format!(
        "Token.json transfer {DEV1} 3 --gas-price 5gwei {ledger}"
    ));
    assert_eq!(sandbox.ok(&format!("Token.json balanceOf {DEV1}")), "3");
}
