//! How a node is reached: headers, proxies, aliases and `--verbose`; and where ENS is asked.

use std::io::{self, BufRead, BufReader, Read, Write};
use std::net::{TcpListener, TcpStream};
use std::sync::mpsc::{Receiver, channel};
use std::thread;

use serde_json::json;

use crate::node::Node;
use crate::sandbox::{DEV0, DEV1, Sandbox, assert_says};

/// Runs `greet` on each connection, which returns what it read, and then joins it to `node`.
fn relay(
    node: &Node,
    greet: fn(&mut TcpStream) -> Vec<u8>,
    passes_on: bool,
) -> (String, Receiver<String>) {
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    let (address, (greetings, seen)) = (listener.local_addr().unwrap().to_string(), channel());
    let upstream = node.url.split('/').nth(2).unwrap().to_owned();
    thread::spawn(move || {
        for mut client in listener.incoming().flatten() {
            let greeting = greet(&mut client);
            let _ = greetings.send(String::from_utf8_lossy(&greeting).to_lowercase());
            let mut node = TcpStream::connect(&upstream).unwrap();
            if passes_on {
                node.write_all(&greeting).unwrap();
            }
            let (mut from_node, mut to_client) =
                (node.try_clone().unwrap(), client.try_clone().unwrap());
            thread::spawn(move || io::copy(&mut client, &mut node));
            thread::spawn(move || {
                let _ = io::copy(&mut from_node, &mut to_client);
                to_client.shutdown(std::net::Shutdown::Both)
            });
        }
    });
    (address, seen)
}

fn head(client: &mut TcpStream) -> Vec<u8> {
    let (mut head, mut reader) = (Vec::new(), BufReader::with_capacity(1, client));
    while !head.ends_with(b"\r\n\r\n") && reader.read_until(b'\n', &mut head).unwrap() > 0 {}
    head
}

fn http_proxy(client: &mut TcpStream) -> Vec<u8> {
    let head = head(client);
    client.write_all(b"HTTP/1.1 200 OK\r\n\r\n").unwrap();
    head
}

/// Returns the name that it is asked for.
fn socks_proxy(client: &mut TcpStream) -> Vec<u8> {
    let read = |client: &mut TcpStream, count: u8| {
        let mut bytes = vec![0; count.into()];
        client.read_exact(&mut bytes).map(|()| bytes).unwrap()
    };
    let methods = read(client, 2)[1];
    read(client, methods);
    client.write_all(&[5, 0]).unwrap();
    let length = read(client, 5)[4];
    let name = read(client, length);
    read(client, 2);
    client.write_all(&[5, 0, 0, 1, 0, 0, 0, 0, 0, 0]).unwrap();
    name
}

#[test]
fn a_proxy_carries_http_and_websockets_and_looks_the_name_up() {
    let node = Node::start();
    type Greeting = fn(&mut TcpStream) -> Vec<u8>;
    let proxies: [(&str, &str, Greeting); 2] = [
        ("ALL_PROXY", "socks5", socks_proxy),
        ("http_proxy", "http", http_proxy),
    ];
    for (variable, scheme, greet) in proxies {
        let (proxy, seen) = relay(&node, greet, false);
        let sandbox = Sandbox::new().with_variable(variable, &format!("{scheme}://{proxy}"));
        sandbox.ok(&format!("balance {DEV0} --rpc-url http://node.invalid"));
        assert_says(&seen.try_iter().last().unwrap(), &["node.invalid"]);
        // This node takes no WebSocket, so the handshake that reaches it fails.
        sandbox.refused(
            &format!("balance {DEV0} --rpc-url ws://socket.invalid"),
            1,
            &["andshake"],
        );
        assert_says(&seen.try_iter().last().unwrap(), &["socket.invalid"]);
    }
}

#[test]
fn headers_come_from_the_network_and_the_environment_and_are_never_shown() {
    let node = Node::start();
    let (address, seen) = relay(&node, head, true);
    let sandbox = Sandbox::new()
        .with_variable("KEY", "hunter2hunter2")
        .with_variable("ETH_RPC_HEADERS", "X-Team: blue")
        .with_variable("ETH_RPC_JWT_SECRET", &"ab".repeat(32));
    for headers in [
        r#"{ x-key = "${KEY}", x-team = "red" }"#,
        r#"["x-key: ${KEY}", "x-team: red"]"#,
    ] {
        let url = format!("http://{address}/SECRETKEY");
        sandbox.write(
            "abide.toml",
            format!("[networks.work]\nrpc-url = \"{url}\"\nheaders = {headers}"),
        );
        let run = sandbox.run("send dev1 1wei --network work --account dev0 --yes --verbose");
        assert_says(
            &run.err,
            &[" ms  eth_chainId", "eth_sendRawTransaction […]"],
        );
        assert!(
            !run.err.contains("hunter2") && !run.err.contains("SECRETKEY"),
            "{run:?}"
        );
        let head = seen.try_iter().last().unwrap();
        assert_says(
            &head,
            &[
                "x-key: hunter2hunter2",
                "x-team: blue",
                "authorization: bearer eyj",
            ],
        );
        assert!(!head.contains("red"), "{head}");
    }
    sandbox.ok(&format!(
        "balance dev0 --network work --rpc-url http://{address}"
    ));
    assert!(!seen.try_iter().last().unwrap().contains("x-key"));

    sandbox.write("abide.toml", "networks.work.headers = \"x-key: hunter2\"");
    let run = sandbox.refused("balance dev0 --network work", 2, &["abide.toml:1"]);
    assert!(!run.err.contains("hunter2"), "{run:?}");
}

#[test]
fn a_name_on_another_chain_is_looked_up_on_mainnet() {
    let on_chain = |id: u64| {
        Node::meddling(move |method, params| match method {
            "eth_chainId" => Some(json!({ "result": id })),
            // ENSIP-11's coin type for Base, answered as `(bytes result, address resolver)`.
            "eth_call" if id == 1 && params[0]["data"].as_str()?.contains("80002105") => {
                let words = [0x40, 0, 0x60, 0x20, 20]
                    .map(|n| format!("{n:064x}"))
                    .concat();
                Some(json!({ "result": format!("0x{words}{:0<64}", &DEV1[2..]) }))
            }
            _ => None,
        })
    };
    let (mainnet, base) = (on_chain(1), on_chain(8453));
    let (line, sandbox) = (
        format!("address show pay.eth --rpc-url {}", base.url),
        Sandbox::new(),
    );
    sandbox.refused(&line, 2, &["ENS_RPC_URL"]);
    sandbox.write(
        "abide.toml",
        format!(
            "networks.eth = {{ chain-id = 1, rpc-url = \"{}\" }}",
            mainnet.url
        ),
    );
    assert_eq!(sandbox.json(&line)["checksum"], DEV1);
    let sandbox = sandbox.with_variable("ENS_RPC_URL", &base.url);
    sandbox.refused(&line, 2, &["ENS_RPC_URL", "chain 8453"]);
}

#[test]
fn a_node_may_be_named_by_host_and_port_or_by_foundrys_alias() {
    let node = Node::start();
    let sandbox = Sandbox::new().with_variable("WORK_URL", &node.url);
    sandbox.write(
        "foundry.toml",
        "[rpc_endpoints]\nwork = \"${WORK_URL}\"\nother = \"${UNSET}\"",
    );
    let address = node
        .url
        .split('/')
        .nth(2)
        .unwrap()
        .replace("127.0.0.1", "localhost");
    for (name, count) in [address.as_str(), "work"].into_iter().zip(1..) {
        sandbox.ok(&format!("balance {DEV0} --rpc-url {name}"));
        let methods = node.methods();
        assert_eq!(
            methods.iter().filter(|m| *m == "eth_getBalance").count(),
            count
        );
    }
    sandbox.refused("balance dev0 --rpc-url other", 2, &["UNSET"]);
}

/// This node has no access lists, so a preview must find its state by guessing.
#[test]
fn work_on_a_node_takes_few_round_trips() {
    let node = Node::start();
    let sandbox = Sandbox::new().with_variable("ETH_RPC_URL", &node.url);
    let at = sandbox.deploy("Token.json --account dev0 --yes");
    for (line, most) in [
        (format!("Token.json balanceOf dev1 --at {at}"), 1),
        (format!("storage Token.json --at {at}"), 3),
        ("send dev1 1wei".to_owned(), 5),
        (format!("Token.json transfer dev1 1 --dry-run --at {at}"), 4),
        (format!("Token.json transfer dev1 2.5tokens --at {at}"), 8),
    ] {
        let run = sandbox.run(&format!(
            "{line} --chain-id 31337 --account dev0 --yes --verbose"
        ));
        let mut numbers = run
            .err
            .lines()
            .filter_map(|line| line.strip_prefix("rpc ")?.split(' ').next());
        let trips: u32 = numbers.next_back().unwrap().parse().unwrap();
        assert!(run.status == 0 && trips <= most, "{line}: {}", run.err);
    }
}
