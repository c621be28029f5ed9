//! Contracts by address. The services are mocks on loopback.

use std::io::{BufRead, BufReader, Write};
use std::net::TcpListener;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, Mutex};

use abide::abi::Params;
use abide::chain::ProxySlot;
use abide::primitives::{U256, hex};
use serde_json::{Value, json};

use crate::node::Node;
use crate::sandbox::{DEV0, DEV1, Sandbox, assert_says};

/// Where dev0's first deployment goes.
const TOKEN: &str = "0x5FbDB2315678afecb367f032d93F642f64180aa3";
const PROXY: &str = "0x1111111111111111111111111111111111111111";
const SOURCE: &str = include_str!("../../examples/Token.sol");

/// A service, with the path of each request that it got.
struct Service {
    url: String,
    asked: Arc<Mutex<Vec<String>>>,
}

impl Service {
    fn start(answer: impl Fn(&str) -> (u16, String) + Send + 'static) -> Self {
        let listener = TcpListener::bind("127.0.0.1:0").unwrap();
        let url = format!("http://{}", listener.local_addr().unwrap());
        let asked = Arc::<Mutex<Vec<String>>>::default();
        let log = Arc::clone(&asked);
        std::thread::spawn(move || {
            for mut stream in listener.incoming().flatten() {
                let lines = BufReader::new(&stream).lines().map_while(Result::ok);
                let head: Vec<String> = lines.take_while(|line| !line.is_empty()).collect();
                let path = head[0].split(' ').nth(1).unwrap();
                log.lock().unwrap().push(path.to_owned());
                let (status, body) = answer(path);
                let length = body.len();
                let _ = write!(
                    stream,
                    "HTTP/1.1 {status} X\r\nconnection: close\r\ncontent-length: {length}\r\n\r\n{body}"
                );
            }
        });
        Self { url, asked }
    }

    /// A Sourcify that has the token, matched in this way.
    fn sourcify(matched: &'static str) -> Self {
        Self::start(move |path| match path.contains(TOKEN) {
            true => {
                let compilation = json!({"fullyQualifiedName": "Token.sol:Token"});
                let sources = json!({"Token.sol": {"content": SOURCE}});
                let reply = json!({"match": matched, "runtimeMatch": matched, "chainId": "31337", "address": TOKEN,
                    "abi": abi(), "sources": sources, "compilation": compilation});
                (200, reply.to_string())
            }
            false => (
                404,
                json!({"match": null, "runtimeMatch": null}).to_string(),
            ),
        })
    }

    fn count(&self) -> usize {
        self.asked.lock().unwrap().len()
    }
}

fn abi() -> Value {
    include_str!("../../examples/Token.json")
        .parse::<Value>()
        .unwrap()["abi"]
        .take()
}

fn explorer_reply(mut entry: Value) -> (u16, String) {
    entry["ABI"] = abi().to_string().into();
    entry["ContractName"] = "Token".into();
    (
        200,
        json!({"status": "1", "message": "OK", "result": [entry]}).to_string(),
    )
}

/// A folder that knows nothing of the token, which another has deployed on `node`.
fn stranger(node: &Node) -> Sandbox {
    Sandbox::new().deploy(&format!(
        "Token.json --rpc-url {} --account dev0 --yes",
        node.url
    ));
    Sandbox::new().with_variable("ETH_RPC_URL", &node.url)
}

fn with_sourcify(node: &Node, service: &Service) -> Sandbox {
    stranger(node).with_variable("SOURCIFY_URL", &service.url)
}

fn with_explorer(node: &Node, service: &Service) -> Sandbox {
    let sandbox = stranger(node).with_variable("ETHERSCAN_API_KEY", "MYKEY");
    sandbox.with_variable("ETHERSCAN_API_URL", &format!("{}/api", service.url))
}

/// A node with code at [`PROXY`] that delegates, and whose other answers about it come from `answer`.
fn with_proxy(answer: impl Fn(&str, &Value) -> Option<String> + Send + Sync + 'static) -> Node {
    Node::meddling(move |method, params| {
        let to = params[0].get("to").unwrap_or(&params[0]);
        let result = match method {
            _ if to != PROXY => None,
            "eth_getCode" => Some("0x5f5f5f5f5f545af4".to_owned()),
            _ => answer(method, params),
        };
        result.map(|result| json!({ "result": result }))
    })
}

#[test]
fn one_request_gives_help_calls_and_storage() {
    let (node, sourcify) = (Node::start(), Service::sourcify("exact_match"));
    let sandbox = with_sourcify(&node, &sourcify).with_variable("CONTRACT_ADDRESS", DEV1);
    let help = sandbox.run(TOKEN);
    assert_says(&help.out, &["Send `amount` to `to`."]);
    assert_says(
        &help.err,
        &["Token, from Sourcify at 127.0.0.1", "exact match"],
    );
    assert!(!help.out.contains("unverified"));
    assert_eq!(sandbox.ok(&format!("{TOKEN} decimals")), "18");
    let supply = sandbox.ok(&format!("{TOKEN} totalSupply"));
    assert_eq!(sandbox.ok(&format!("storage {TOKEN} totalSupply")), supply);
    sandbox.refused(&format!("deploy {TOKEN}"), 2, &["no bytecode"]);

    sandbox.write(
        "abide.toml",
        format!("[contracts.coin]\nsource = '{TOKEN}'"),
    );
    assert_eq!(sandbox.ok("coin totalSupply"), supply);
    assert_eq!(sandbox.ok("coin balanceOf coin"), "0");
    assert_eq!(sourcify.count(), 1);
}

#[test]
fn help_looks_on_the_chain_that_the_options_name() {
    let (node, sourcify) = (Node::start(), Service::sourcify("exact_match"));
    stranger(&node);
    let sandbox = Sandbox::new().with_variable("SOURCIFY_URL", &sourcify.url);
    let url = &node.url;
    sandbox.write(
        "abide.toml",
        format!("networks.main.rpc-url = '{url}'\ncontracts.coin.source = '{TOKEN}'"),
    );
    for line in [
        format!("{TOKEN} --help --rpc-url {url}"),
        format!("--network main {TOKEN} transfer -h"),
        "help coin --network main".to_owned(),
        "coin transfer --network main --fork --help".to_owned(),
    ] {
        assert_says(&sandbox.ok(&line), &["Send `amount` to `to`."]);
    }
    for wrong in ["--network nowhere", "--chain-id x", "--nonce x"] {
        assert_says(&sandbox.ok(&format!("erc20 --help {wrong}")), &["Reads"]);
    }
}

#[test]
fn an_address_is_disassembled_by_its_code() {
    let (node, sourcify) = (Node::start(), Service::sourcify("exact_match"));
    let sandbox = with_sourcify(&node, &sourcify);
    assert_says(
        &sandbox.ok(&format!("disasm {TOKEN}")),
        &["function transfer(address,uint256)"],
    );
    let as_hex = Sandbox::new().ok(&format!("disasm {}", TOKEN.to_lowercase()));
    assert!(as_hex.starts_with("0000  PUSH0"), "{as_hex}");
}

#[test]
fn a_typed_function_says_that_it_is_only_called_and_needs_no_outputs_to_be_sent() {
    let (node, nothing) = (
        Node::start(),
        Service::start(|_| (404, json!({"match": null}).to_string())),
    );
    let sandbox = with_sourcify(&node, &nothing);
    let transfer =
        |rest: &str| format!("{TOKEN} transfer(address,uint256){rest} --account dev0 --yes");
    assert_says(
        &sandbox.run(&transfer("(bool) dev1 5")).err,
        &["without --send"],
    );
    sandbox.ok(&transfer(" dev1 5 --send"));
    assert_eq!(
        sandbox.ok(&format!("{TOKEN} balanceOf(address)(uint256) dev1")),
        "5"
    );
    // It is proposed, and not called.
    sandbox.refused(&transfer("(bool) dev1 5 --safe dev2"), 2, &["Safe"]);
}

#[test]
fn the_notices_of_a_partial_match_are_marked() {
    let (node, sourcify) = (Node::start(), Service::sourcify("match"));
    let sandbox = with_sourcify(&node, &sourcify);
    let send = sandbox.run(&format!("{TOKEN} transfer dev1 1 --account dev0 --yes"));
    assert_says(&send.err, &["partial match", "(unverified comment) Send 1"]);
}

#[test]
fn each_form_of_an_explorer_s_source_gives_a_layout_and_writes_no_file_of_its_own() {
    let main = "import '@lib/Token.sol'; contract Other {}";
    let files =
        json!({"../../escape/Token.sol": {"content": SOURCE}, "Main.sol": {"content": main}});
    let input = json!({"sources": files, "settings": {"remappings": ["@lib/=../../escape/"]}});
    for entry in [
        json!({"SourceCode": SOURCE}),
        json!({"SourceCode": files.to_string()}),
        json!({"SourceCode": format!("{{{input}}}")}),
        json!({"SourceCode": main, "FileName": "Main.sol", "AdditionalSources": [{"Filename": "/escape/Token.sol", "SourceCode": SOURCE}]}),
    ] {
        let (node, explorer) = (
            Node::start(),
            Service::start(move |_| explorer_reply(entry.clone())),
        );
        let sandbox = with_explorer(&node, &explorer);
        assert_ne!(
            sandbox.ok(&format!("storage {TOKEN} balanceOf[{DEV0}]")),
            "0"
        );
        let cache = sandbox
            .path(".cache/abide/contracts-v1")
            .read_dir()
            .unwrap();
        assert_eq!(cache.count(), 1);
        assert!(!sandbox.path(".cache/escape").exists());
    }
}

#[test]
fn source_that_is_not_the_abi_s_or_imports_a_local_file_adds_nothing() {
    for source in ["contract Token { uint secret; }", "import './Local.sol';"] {
        let (node, explorer) = (
            Node::start(),
            Service::start(move |_| explorer_reply(json!({"SourceCode": source}))),
        );
        let sandbox = with_explorer(&node, &explorer);
        sandbox.write("Local.sol", SOURCE);
        assert_eq!(sandbox.ok(&format!("{TOKEN} decimals")), "18");
        sandbox.refused(&format!("storage {TOKEN}"), 2, &["no storage layout"]);
    }
}

#[test]
fn a_rate_limit_is_waited_out() {
    let tries = AtomicUsize::new(0);
    let explorer = Service::start(move |_| match tries.fetch_add(1, Ordering::Relaxed) {
        0 => (
            200,
            json!({"status": "0", "result": "Max calls per sec rate limit reached (3/sec)"})
                .to_string(),
        ),
        1 => (429, String::new()),
        _ => explorer_reply(json!({})),
    });
    assert_eq!(
        with_explorer(&Node::start(), &explorer).ok(&format!("{TOKEN} decimals")),
        "18"
    );
}

#[test]
fn a_service_s_failure_is_not_taken_for_unverified_and_shows_no_key() {
    for (status, body, words) in [
        (
            200,
            json!({"status": "0", "result": "Invalid API Key MYKEY"}).to_string(),
            "Invalid API Key",
        ),
        (
            200,
            json!({"status": "0", "result": "Max daily rate limit reached"}).to_string(),
            "daily",
        ),
        (200, "<html>Just a moment</html>".to_owned(), "web page"),
        (403, "<html>Blocked</html>".to_owned(), "403"),
        (200, "[]".to_owned(), "not of this API"),
        (200, " ".repeat(33 << 20), "32 MiB"),
    ] {
        let (node, explorer) = (
            Node::start(),
            Service::start(move |_| (status, body.clone())),
        );
        let run = with_explorer(&node, &explorer).refused(TOKEN, 1, &["Etherscan", words]);
        assert!(!run.err.contains("MYKEY"), "{}", run.err);
    }
}

#[test]
fn a_reply_about_another_contract_is_refused_and_the_next_service_is_asked() {
    let reply =
        json!({"match": "exact_match", "runtimeMatch": "exact_match", "address": DEV1, "abi": []});
    let (node, sourcify) = (
        Node::start(),
        Service::start(move |_| (200, reply.to_string())),
    );
    let sandbox = with_sourcify(&node, &sourcify);
    sandbox.refused(TOKEN, 1, &["another contract"]);
    let explorer = Service::start(|_| explorer_reply(json!({})));
    let sandbox = sandbox.with_variable("ETHERSCAN_API_URL", &explorer.url);
    sandbox.refused(TOKEN, 1, &["another contract"]);
    assert_eq!(
        sandbox
            .with_variable("ETHERSCAN_API_KEY", "k")
            .ok(&format!("{TOKEN} decimals")),
        "18"
    );
    assert_eq!(explorer.count(), 1);
}

#[test]
fn a_proxy_is_followed_on_the_chain_each_time() {
    let implementation = Arc::new(Mutex::new(TOKEN));
    let shared = Arc::clone(&implementation);
    let node = with_proxy(move |method, params| {
        let slot: U256 = params[1]
            .as_str()
            .filter(|_| method == "eth_getStorageAt")?
            .parse()
            .ok()?;
        let word = format!("0x{:0>64}", &shared.lock().unwrap()[2..]);
        (slot == ProxySlot::Implementation.slot()).then_some(word)
    });
    let sourcify = Service::sourcify("exact_match");
    let sandbox = with_sourcify(&node, &sourcify);
    let run = sandbox.run(&format!("{PROXY} decimals --calldata"));
    assert_eq!(run.out.trim(), "0x313ce567");
    assert_says(&run.err, &["EIP-1967 proxy", TOKEN]);
    *implementation.lock().unwrap() = DEV1;
    sandbox.refused(
        &format!("{PROXY} decimals --calldata"),
        2,
        &[DEV1, "not verified"],
    );
    assert_eq!(sourcify.count(), 2);
}

#[test]
fn a_diamond_offers_only_what_its_loupe_lists() {
    let params: Params = "((address,bytes4[])[])".parse().unwrap();
    let facets = params.parse_values(&[format!("[({TOKEN}, [0x313ce567, 0x12345678])]")], &());
    let answer = hex::encode(params.encode(&facets.unwrap()).unwrap());
    let node = with_proxy(move |method, _| (method == "eth_call").then(|| answer.clone()));
    let sandbox = with_sourcify(&node, &Service::sourcify("exact_match"));
    let help = sandbox.run(PROXY);
    assert_says(&help.err, &["EIP-2535 diamond", "a facet: Token"]);
    assert_says(&help.out, &["decimals", "0x12345678"]);
    assert!(!help.out.contains("totalSupply"), "{}", help.out);
}

#[test]
fn unverified_code_is_listed_and_never_sent_to_by_a_guess() {
    let node = Node::start();
    let sandbox = stranger(&node);
    assert_says(
        &sandbox.ok(TOKEN),
        &[
            "guesses",
            "0xa9059cbb  perhaps transfer(address,uint256)",
            "perhaps takes (uint256)",
        ],
    );
    sandbox.refused(&format!("abi format {TOKEN}"), 2, &["ABI is unknown"]);
    for function in ["transfer", "0xa9059cbb", "transfer(address,uint256)"] {
        sandbox.refused(
            &format!("{TOKEN} {function} dev1 5 --account dev0 --yes"),
            2,
            &["not verified"],
        );
    }
    assert_eq!(node.broadcasts(), 1);
}

#[test]
fn a_function_in_cast_s_form_asks_no_service() {
    let (node, sourcify) = (Node::start(), Service::sourcify("exact_match"));
    let sandbox = with_sourcify(&node, &sourcify);
    let transfer = format!("{TOKEN} transfer(address,uint256)(bool) dev1 5 --account dev0 --yes");
    assert_eq!(sandbox.ok(&transfer), "true");
    assert_eq!(node.broadcasts(), 1);
    sandbox.ok(&format!("{transfer} --send"));
    sandbox.write(
        "abide.toml",
        format!("networks.n.chain-id = 31337\ncontracts.coin.address.n = '{TOKEN}'"),
    );
    assert_eq!(sandbox.ok("coin balanceOf(address)(uint256) dev1"), "5");
    assert_eq!(sourcify.count(), 0);
}

#[test]
fn an_explanation_asks_only_with_lookup() {
    let (node, sourcify) = (Node::start(), Service::sourcify("exact_match"));
    let sandbox = with_sourcify(&node, &sourcify);
    let burn = sandbox.ok("Token.json burn 1 --calldata");
    let line = format!("send {TOKEN} 0 --data {burn} --account dev0 --dry-run");
    assert!(!sandbox.json(&line).to_string().contains("totalSupply"));
    assert_eq!(sourcify.count(), 0);
    assert_says(
        &sandbox.json(&format!("{line} --lookup")).to_string(),
        &["totalSupply", "burn"],
    );
    assert_eq!(sourcify.count(), 1);
}

#[test]
fn the_project_describes_what_no_service_has() {
    let sandbox = Sandbox::new();
    sandbox.refused(TOKEN, 2, &["no contract", "--rpc-url"]);
    sandbox.deploy("Token.json");
    let run = sandbox.run(&format!("{TOKEN} decimals"));
    assert_eq!(run.out.trim(), "18");
    assert_says(&run.err, &["from this project"]);
}
