//! The embedded chain against anvil, on the same transactions signed by ethers.

use abide_chain::{Embedded, Transport};
use serde_json::{Value, json};

use crate::peers::{self, Anvil};

const SOURCE: &str = r#"
pragma solidity ^0.8.20;
contract Brief { uint x = 1; constructor(address payable heir) payable { selfdestruct(heir); } }
contract Child { uint public x = 7; function end(address payable heir) external payable { selfdestruct(heir); } }
contract Subject {
    event Noted(address indexed who, uint indexed amount, string note);
    uint a; uint b; Child child;
    function set(uint x, uint y) external { a = x; b = y; emit Noted(msg.sender, x, "set"); }
    function fail() external { a = 99; emit Noted(msg.sender, 0, "fail"); revert("no"); }
    function spin() external { while (true) a++; }
    function absorb() external { try this.fail() {} catch { b = 5; } }
    function spawn() external payable { child = new Child{salt: 0}(); new Brief{value: msg.value}(payable(address(0xbeef))); }
    function end() external payable { child.end{value: msg.value}(payable(address(0xbeef))); }
    function hashes() external { a = uint(sha256("x")) ^ uint160(ripemd160("y")); }
}"#;

/// Sends each transaction to anvil, and reports it with the questions asked and anvil's answers.
const SCRIPT: &str = "
    const { HDNodeWallet, Interface, JsonRpcProvider, getCreateAddress, toBeHex, toQuantity, ZeroAddress, ZeroHash } = require('ethers');
    const node = new JsonRpcProvider(input.url, undefined, { batchMaxCount: 1 });
    const dev = (i) => HDNodeWallet.fromPhrase('test '.repeat(11) + 'junk', '', `m/44'/60'/0'/0/${i}`);
    const [sender, other] = [dev(0), dev(1)];
    const subject = getCreateAddress({ from: sender.address, nonce: 0 });
    const call = (name, ...args) => ({ to: subject, data: new Interface(input.abi).encodeFunctionData(name, args) });
    const delegate = (address, nonce) => ({ type: 4, authorizationList: [other.authorizeSync({ address, nonce, chainId: 31337 })] });
    const plain = { gasPrice: 2e9, maxFeePerGas: null, maxPriorityFeePerGas: null };
    const heir = toBeHex(0xbeef, 20);
    const transactions = [
        { data: '0x' + input.code, gasLimit: 3e6 },
        { to: heir, value: 5, type: 0, ...plain },
        { ...call('set', 1, 2), type: 1, ...plain, accessList: [{ address: subject, storageKeys: [ZeroHash] }] },
        call('set', 0, 0), call('fail'), call('spin'), call('absorb'), call('hashes'),
        { ...call('spawn'), value: 3 }, call('spawn'), { ...call('end'), value: 4 },
        { to: heir, data: '0x' + '11'.repeat(2000) },
        { data: '0x5f5ffd' },
        { ...call('set', 3, 4), to: other.address, ...delegate(subject, 0) },
        { ...call('set', 5, 0), to: other.address },
        { to: other.address, ...delegate(ZeroAddress, 1) },
    ];
    const steps = [];
    for (const [nonce, fields] of transactions.entries()) {
        // With the tip as high as the cap, the price does not depend on either chain's base fee.
        const raw = await sender.signTransaction({ chainId: 31337, nonce, type: 2, gasLimit: 1e6, maxFeePerGas: 2e9, maxPriorityFeePerGas: 2e9, ...fields });
        const hash = await node.send('eth_sendRawTransaction', [raw]);
        while (!(await node.send('eth_getTransactionReceipt', [hash])));
        const block = toQuantity(nonce + 1);
        const child = '0x' + (await node.send('eth_getStorageAt', [subject, '0x2', block])).slice(26);
        const questions = [
            ['eth_getTransactionReceipt', [hash]], ['eth_getTransactionByHash', [hash]], ['eth_getBlockByNumber', [block, false]],
            ['eth_getLogs', [{ fromBlock: '0x0', toBlock: block, address: subject }]],
        ];
        const brief = getCreateAddress({ from: subject, nonce: 2 });
        for (const account of [sender.address, other.address, subject, heir, brief, ...(child == ZeroAddress ? [] : [child])]) {
            for (const method of ['eth_getBalance', 'eth_getTransactionCount', 'eth_getCode']) questions.push([method, [account, block]]);
            for (const slot of ['0x0', '0x1', '0x2']) questions.push(['eth_getStorageAt', [account, slot, block]]);
        }
        const answers = await Promise.all(questions.map(async ([method, params]) => ({ method, params, answer: await node.send(method, params) })));
        steps.push({ raw, answers });
    }
    return steps;";

/// Fields that follow from a chain's own genesis, clock or state trie, or that only anvil has.
const OWN: &[&str] = &[
    "blockHash",
    "blockTimestamp",
    "blobGasPrice",
    "blobGasUsed",
    "parentHash",
    "timestamp",
    "mixHash",
    "stateRoot",
    "baseFeePerGas",
    "totalDifficulty",
    "size",
];

fn comparable(value: &Value) -> Value {
    match value {
        Value::Array(items) => items.iter().map(comparable).collect(),
        Value::Object(fields) => fields
            .iter()
            .filter(|(name, _)| {
                !(OWN.contains(&name.as_str()) || *name == "hash" && fields.contains_key("miner"))
            })
            .map(|(name, value)| (name.clone(), comparable(value)))
            .collect(),
        other => other.clone(),
    }
}

#[test]
#[ignore = "run by cargo xtask interop"]
fn the_same_transactions_have_the_same_effects() {
    let anvil = Anvil::start(&["--hardfork", "osaka"]);
    let subject = &peers::compile("Subject.sol", SOURCE)["contracts"]["Subject.sol"]["Subject"];
    let input = json!({ "url": anvil.url(), "abi": subject["abi"], "code": subject["evm"]["bytecode"]["object"] });
    let steps = peers::node(SCRIPT, &input);
    let steps = steps.as_array().unwrap();
    assert_eq!(steps.len(), 16);

    let chain = Embedded::in_memory().unwrap();
    for step in steps {
        chain
            .request("eth_sendRawTransaction", json!([step["raw"]]))
            .unwrap();
    }
    // Asked only now, so that the answers come from history.
    for (index, step) in steps.iter().enumerate() {
        for asked in step["answers"].as_array().unwrap() {
            let (method, params) = (asked["method"].as_str().unwrap(), &asked["params"]);
            let answer = chain.request(method, params.clone()).unwrap();
            assert_eq!(
                comparable(&answer),
                comparable(&asked["answer"]),
                "step {index}: {method} {params}"
            );
        }
    }
}
