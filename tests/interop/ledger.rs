//! Our Ledger client beside Ledger's own, and through a simulated device to anvil.

use std::sync::{Arc, Mutex};

use abide::abi::TypedData;
use abide::primitives::hex;
use abide::wallet::{Exchange, Ledger, LedgerError, PrivateKey, Signer, Transaction};
use serde_json::{Value, json};

use crate::device::{self, Habit, typed_data_of_every_kind};
use crate::peers::{Anvil, node};
use crate::sandbox::{DEV0, DEV1, KEY, Sandbox};

/// Keeps every command, and answers each with a public key. An old app lacks typed data's fields.
#[derive(Clone, Debug, Default)]
struct Recorder(Arc<Mutex<Vec<String>>>, IsOld);

type IsOld = bool;

impl Exchange for Recorder {
    fn exchange(&mut self, command: &[u8]) -> Result<Vec<u8>, LedgerError> {
        if self.1 && command[1] == 0x1a {
            return Ok(vec![0x6d, 0]);
        }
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
            // Only its look-up of Ledger's filters needs the app's name and version.
            if (cla === 0xb0) return Buffer.from('\x01\x08Ethereum\x061.22.0\x90\x00', 'latin1');
            sent.push(Buffer.concat([Buffer.from([cla, ins, p1, p2, data.length]), data]).toString('hex'));
            return Buffer.concat([Buffer.from([65]), Buffer.alloc(65), Buffer.from([40]), Buffer.alloc(42)]);
        },
    };
    // With no URLs, it asks none of Ledger's services.
    const offline = { calServiceURL: null, cryptoassetsBaseURL: null, nftExplorerBaseURL: null, pluginBaseURL: null };
    const app = new Eth(transport, 'w0w', offline), all = [];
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
        for length in [0, 1, 253, 255, 508, 600] {
            // Ledger's library drops the end of a value of 254, 509 or 510 bytes.
            let data = typed_data_of_every_kind(length);
            ledger
                .sign_typed_data(&data.to_string().parse().unwrap())
                .unwrap_err();
            record(json!(["signEIP712Message", path, data]));
        }
        let old = Ledger::new(Recorder(recorder.0.clone(), true), path.parse().unwrap()).unwrap();
        record(json!(["getAddress", path]));
        old.sign_typed_data(&typed).unwrap_err();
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
            for (kind, chain_id) in [(0, 1_u64), (0, 8453), (0, 1 << 40), (1, 1), (2, 110)] {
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
fn an_authorisation_is_signed_as_ethers_signs_it() {
    const ETHERS: &str = r#"
        const wallet = new (require('ethers').Wallet)(input.key);
        return input.all.map((one) => wallet.authorizeSync(one).signature).map(({ r, s, yParity }) => [r, s, yParity]);
    "#;
    let all = [(0_u64, 0), (1, 127), (8453, 128), (1 << 40, 70_000)];
    let sandbox = Sandbox::new().with_variable("PRIVATE_KEY", KEY);
    let ours = all.map(|(chain_id, nonce)| {
        let line = format!(
            "wallet sign --authorization {DEV1} --chain-id {chain_id} --nonce {nonce} --yes"
        );
        let signature = &sandbox.json(&line)["signature"];
        json!([signature["r"], signature["s"], signature["yParity"]])
    });
    let all =
        all.map(|(chain_id, nonce)| json!({"address": DEV1, "chainId": chain_id, "nonce": nonce}));
    assert_eq!(json!(ours), node(ETHERS, &json!({"key": KEY, "all": all})));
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
