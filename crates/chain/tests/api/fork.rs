//! Forks: what they read from their parent, and what they never do to it.

use std::sync::{Arc, Mutex};

use abide_abi::TypedData;
use abide_chain::{
    BlockId, Embedded, EmbeddedError, Filter, Fork, NodeAccount, Provider, Receipt, Request,
    Transport,
};
use abide_primitives::Signature;
use abide_wallet::{SignError, Signer, Transaction, WatchOnly};
use alloy_primitives::{Address, B256, U256};
use serde_json::json;

use crate::embedded::{COUNTER, DEV, Drive, creation};
use crate::far::{Far, call};
use crate::meddler::{dropped, refusal};

fn send(provider: &Provider, from: Address, mut request: Request) -> Receipt {
    request.from = Some(from);
    let pending = provider.send(&request, &WatchOnly::new(from)).unwrap();
    pending.wait().unwrap()
}

fn output(provider: &Provider, to: Address, block: BlockId) -> u64 {
    U256::from_be_slice(&provider.call(&call(to), block).unwrap()).to()
}

#[test]
fn it_stays_pinned_and_keeps_its_own_writes_even_of_zero() {
    let (far, parent) = Far::start();
    let counter = far.chain.install(COUNTER);
    // Flips slot 0 between one and zero.
    let toggle = far.chain.install("5f54155f55");
    for to in [counter, toggle] {
        far.chain.mine(json!({ "to": to }));
    }
    let fork = Fork::in_memory(&parent, BlockId::Latest).unwrap();
    let copy = fork.provider();
    far.chain.mine(json!({ "to": counter }));

    // The sender is a contract, and has no coin.
    assert!(send(&copy, counter, call(toggle)).success);
    assert_eq!(
        copy.storage(toggle, U256::ZERO, BlockId::Latest).unwrap(),
        B256::ZERO
    );
    let receipt = send(&copy, Address::repeat_byte(7), call(counter));
    let counts = [3, 4, receipt.block_number].map(|block| output(&copy, counter, block.into()));
    assert_eq!((fork.block_number(), counts), (4, [2, 2, 3]));
    assert_eq!(output(&copy, counter, BlockId::Number(2)), 1);
    assert_eq!(
        (far.chain.height(), far.chain.slot(toggle, 0, "latest")),
        (5, U256::ONE)
    );
    assert!(copy.replay(receipt.hash).unwrap().differences.is_empty());
}

#[test]
fn nothing_signs_for_it_and_its_parent_is_only_read() {
    #[derive(Debug)]
    struct Untouchable;
    impl Signer for Untouchable {
        fn address(&self) -> Address {
            DEV[0]
        }
        fn sign_transaction(&self, _: &Transaction) -> Result<Signature, SignError> {
            panic!("a transaction was signed")
        }
        fn sign_message(&self, _: &[u8]) -> Result<Signature, SignError> {
            panic!("a message was signed")
        }
        fn sign_typed_data(&self, _: &TypedData) -> Result<Signature, SignError> {
            panic!("typed data was signed")
        }
    }
    let (far, parent) = Far::start();
    let seen = Arc::new(Mutex::new(Vec::new()));
    let log = seen.clone();
    far.bend(move |method, params, chain| {
        log.lock().unwrap().push(method.to_owned());
        chain.request(method, params)
    });
    let fork = Fork::in_memory(&parent, BlockId::Latest).unwrap();
    let (copy, payment) = (fork.provider(), Request::payment(DEV[1], U256::ONE));
    let receipt = copy.send(&payment, &Untouchable).unwrap().wait().unwrap();
    assert_eq!(
        fork.ask("eth_getTransactionByHash", json!([receipt.hash]))["s"],
        "0x0"
    );

    let error = NodeAccount::new(copy, DEV[0])
        .sign_message(b"hi")
        .unwrap_err();
    assert!(
        error.to_string().contains("nothing is signed for a fork"),
        "{error}"
    );
    for method in [
        "eth_sendRawTransaction",
        "eth_sendBundle",
        "eth_signTransaction",
        "evm_mine",
    ] {
        fork.refusal(method, json!(["0x00", "0x0"]));
    }
    let seen = seen.lock().unwrap();
    assert!(
        seen.iter()
            .all(|method| method.starts_with("eth_get") || method == "eth_chainId"),
        "{seen:?}"
    );
}

#[test]
fn what_was_read_once_needs_no_node_again() {
    let (far, parent) = Far::start();
    // Adds up slots 1 to 200 and the hash of block 0.
    let reader = far
        .chain
        .install("5f4060c85b80548201915060019003806004575060ff165f5260205ff3");
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("fork.sqlite");
    let first = Fork::open(&path, &parent, BlockId::Latest)
        .unwrap()
        .provider();
    let (sum, genesis) = (
        output(&first, reader, BlockId::Latest),
        first.genesis_hash().unwrap(),
    );
    assert_eq!(sum, u64::from(genesis[31]));
    // The pin, the accounts, the slots with the hash, and block 0.
    assert_eq!(far.cost().0, 4);
    let deployed = send(
        &first,
        DEV[0],
        Request::deploy(
            creation(COUNTER)
                .parse::<alloy_primitives::Bytes>()
                .unwrap(),
        ),
    );

    far.bend(|_, _, _| dropped());
    let again = Fork::open(&path, &parent, BlockId::Number(0)).unwrap();
    assert_eq!(again.block_number(), 1);
    let again = again.provider();
    assert_eq!(output(&again, reader, BlockId::Latest), sum);
    assert_eq!(
        output(&again, deployed.contract_address.unwrap(), BlockId::Latest),
        1
    );
    assert_eq!(again.genesis_hash().unwrap(), genesis);
    let error = again.balance(DEV[5], BlockId::Latest).unwrap_err();
    assert!(
        error.to_string().contains("cannot read from its node"),
        "{error}"
    );
    assert!(matches!(
        Embedded::open(&path),
        Err(EmbeddedError::Foreign { .. })
    ));
}

#[test]
fn its_past_is_its_parents_up_to_the_pin() {
    let (far, parent) = Far::start();
    let logger = far.chain.install("5f5fa0");
    let emit = || {
        serde_json::from_value(far.chain.mine(json!({ "to": logger }))["transactionHash"].clone())
    };
    let (earlier, later): (B256, B256) = (emit().unwrap(), emit().unwrap());
    let copy = Fork::in_memory(&parent, BlockId::Number(2))
        .unwrap()
        .provider();
    let own = send(&copy, DEV[0], call(logger)).hash;

    let filter = Filter::new([logger], Vec::new());
    let logs = copy.logs(&filter, 0, copy.block_number().unwrap()).unwrap();
    let hashes: Vec<_> = logs
        .iter()
        .map(|log| log.transaction_hash.unwrap())
        .collect();
    assert_eq!(hashes, [earlier, own]);
    assert!(copy.replay(earlier).unwrap().differences.is_empty());
    assert!(copy.receipt(later).unwrap().is_none());
    let after_the_pin = parent
        .block(BlockId::Number(3))
        .unwrap()
        .unwrap()
        .hash
        .unwrap();
    assert!(copy.block(BlockId::Hash(after_the_pin)).unwrap().is_none());
}

#[test]
fn it_has_its_parents_id_clock_and_block_numbers() {
    let (far, parent) = Far::start();
    let [id, clock, number] =
        ["46", "42", "43"].map(|opcode| far.chain.install(&format!("{opcode}5f5260205ff3")));
    far.bend(|method, params, chain| {
        let mut reply = chain.request(method, params)?;
        match method {
            "eth_chainId" => reply = json!("0xa4b1"),
            "eth_getBlockByNumber" => {
                (reply["timestamp"], reply["l1BlockNumber"]) = (json!(1_700_000_000), json!(77));
            }
            _ => {}
        }
        Ok(reply)
    });
    let fork = Fork::in_memory(&parent, BlockId::Latest).unwrap();
    assert!(fork.warp(86_400).unwrap() < 1_700_087_000);
    let copy = fork.provider();
    for (contract, expected) in [
        (id, 42161..42162),
        (number, 77..78),
        (clock, 1_700_086_400..1_700_087_000),
    ] {
        let simulated = copy
            .simulate(&call(contract), BlockId::Latest)
            .unwrap()
            .output;
        assert!(expected.contains(&output(&copy, contract, BlockId::Latest)));
        assert!(expected.contains(&U256::from_be_slice(&simulated).to()));
    }
}

#[test]
fn a_parent_that_has_lost_the_pinned_block_is_named() {
    let (far, parent) = Far::start();
    let copies = [(); 2].map(|()| {
        Fork::in_memory(&parent, BlockId::Latest)
            .unwrap()
            .provider()
    });
    let failure = |copy: &Provider| {
        copy.balance(DEV[0], BlockId::Latest)
            .unwrap_err()
            .to_string()
    };
    far.bend(|method, params, chain| match method {
        "eth_getBalance" => refusal("missing trie node"),
        _ => chain.request(method, params),
    });
    let pruned = failure(&copies[0]);
    assert!(
        pruned.contains("pruned block 0") && pruned.contains("chain reset --fork"),
        "{pruned}"
    );

    far.bend(|method, params, chain| chain.request(method, params));
    far.chain.reset().unwrap();
    assert!(failure(&copies[1]).contains("another chain"));
    let missing = Fork::in_memory(&parent, BlockId::Number(9)).unwrap_err();
    assert!(missing.to_string().contains("no block 9"), "{missing}");
}

#[test]
fn the_embedded_chain_is_warped_and_funded_for_good() {
    let folder = tempfile::tempdir().unwrap();
    let open = || Embedded::open(folder.path().join("chain.sqlite")).unwrap();
    let (start, payee) = (open().warp(0).unwrap(), Address::repeat_byte(7));
    open().warp(86_400).unwrap();
    open().set_balance(payee, U256::from(5)).unwrap();
    let chain = open();
    chain.mine(json!({ "to": payee, "value": "0x1" }));
    assert_eq!(
        ["0x2", "0x3", "latest"].map(|tag| chain.wei(payee, tag)),
        [0, 5, 6].map(U256::from)
    );
    assert!(matches!(
        chain.warp(u64::MAX),
        Err(EmbeddedError::Refused(_))
    ));

    let ahead = Provider::new(open()).next_timestamp().unwrap() - start;
    assert!((86_400..87_000).contains(&ahead), "{ahead}");
    chain.reset().unwrap();
    assert!(chain.warp(0).unwrap() < start + 600);
}
