//! ENS through a scripted Universal Resolver, with gateways on loopback.

use abide_abi::{Function, Reading, Value as Abi};
use abide_chain::{Ens, EnsError};
use abide_primitives::{Address, address, hex};
use serde_json::{Value, json};

use crate::server::Server;

const UNIVERSAL: Address = address!("0xeEeEEEeE14D718C2B47D9923Deab1335E144EeEe");
const PAYEE: Address = Address::repeat_byte(7);

fn function(signature: &str) -> Function {
    signature.parse().unwrap()
}

fn strings(urls: &[String]) -> Abi {
    Abi::Array(urls.iter().cloned().map(Abi::String).collect())
}

fn lookup(sender: Address, urls: &[String], data: Vec<u8>) -> Value {
    let callback = Abi::fixed_bytes(function("finish(bytes,bytes)").selector().as_ref()).unwrap();
    let fields = [
        sender.into(),
        strings(urls),
        Abi::Bytes(data),
        callback,
        Abi::Bytes(vec![9]),
    ];
    let data = function("OffchainLookup(address,string[],bytes,bytes4,bytes)").encode_call(&fields);
    json!({"error": {"code": 3, "message": "execution reverted", "data": hex::encode(data.unwrap())}})
}

fn resolved(record: Vec<u8>) -> Value {
    let result =
        function("f()(bytes,address)").encode_result(&[Abi::Bytes(record), UNIVERSAL.into()]);
    json!(hex::encode(result.unwrap()))
}

/// Resolves a name whose first answer is `first`. `finish` answers the callback's response.
fn resolve(
    first: Value,
    finish: impl Fn(&[u8]) -> Value + Send + Sync + 'static,
) -> Result<Address, EnsError> {
    let node = Server::node(move |_, params| {
        assert_eq!(params[0]["to"], json!(UNIVERSAL), "the registry was asked");
        let data = hex::decode(params[0]["data"].as_str().unwrap()).unwrap();
        match function("finish(bytes,bytes)").decode_call(&data, Reading::Strict) {
            Ok(args) if args[1] == Abi::Bytes(vec![9]) => finish(args[0].as_bytes().unwrap()),
            _ => first.clone(),
        }
    });
    Ens::new(node.provider(), Ens::REGISTRY).resolve("pay.eth")
}

/// Gives `PAYEE` when it is asked for `0xc0de` in either of EIP-3668's ways, or else `status`.
fn gateway(status: u16) -> Server {
    Server::start(move |head, body| {
        let sender = format!("{UNIVERSAL:#x}");
        let is_right = head.starts_with(&format!("GET /{sender}/0xc0de "))
            || *body == json!({"sender": sender, "data": "0xc0de"});
        assert!(is_right, "{head} {body}");
        (
            status,
            json!({"data": PAYEE.into_word(), "message": "no such name"}),
        )
    })
}

#[test]
fn a_server_error_falls_through_to_the_next_gateway_and_a_refusal_does_not() {
    let (good, broken, refusing) = (gateway(200), gateway(503), gateway(404));
    let get = format!("{}/{{sender}}/{{data}}", good.url);
    let through = |urls: &[String]| {
        resolve(lookup(UNIVERSAL, urls, vec![0xc0, 0xde]), |answer| {
            resolved(answer.to_vec())
        })
    };
    assert_eq!(
        through(&["ipfs://x".into(), broken.url.clone(), get.clone()]).unwrap(),
        PAYEE
    );
    assert_eq!(through(std::slice::from_ref(&good.url)).unwrap(), PAYEE);
    let error = through(&[refusing.url.clone(), get])
        .unwrap_err()
        .to_string();
    assert!(error.contains("404: no such name"), "{error}");
    assert_eq!(good.posts().len(), 2);
}

#[test]
fn lookups_are_bounded_and_must_come_from_the_contract_that_was_called() {
    let good = gateway(200);
    let ask = |sender| lookup(sender, std::slice::from_ref(&good.url), vec![0xc0, 0xde]);
    let error = resolve(ask(PAYEE), |_| Value::Null)
        .unwrap_err()
        .to_string();
    assert!(
        error.contains("another contract") && good.posts().is_empty(),
        "{error}"
    );
    let again = ask(UNIVERSAL);
    let error = resolve(ask(UNIVERSAL), move |_| again.clone())
        .unwrap_err()
        .to_string();
    assert!(
        error.contains("more than 8 lookups") && good.posts().len() == 8,
        "{error}"
    );
}

#[test]
fn a_batch_is_worked_through_here() {
    let (good, refusing, outside) = (gateway(200), gateway(404), gateway(200));
    let query = function("query((address,string[],bytes)[])(bool[],bytes[])");
    let item = |gateway: &Server| {
        let urls = strings(std::slice::from_ref(&gateway.url));
        Abi::Tuple(vec![UNIVERSAL.into(), urls, Abi::Bytes(vec![0xc0, 0xde])])
    };
    let data = query
        .encode_call(&[Abi::Array(vec![item(&refusing), item(&good)])])
        .unwrap();
    let urls = [outside.url.clone(), "x-batch-gateway:true".into()];
    let found = resolve(lookup(UNIVERSAL, &urls, data), move |answer| {
        let answer = query.decode_result(answer, Reading::Strict).unwrap();
        assert_eq!(answer[0], Abi::Array(vec![true.into(), false.into()]));
        let responses = answer[1].as_slice().unwrap();
        // ENSIP-21 gives this selector for `HttpError`.
        assert!(
            responses[0]
                .as_bytes()
                .unwrap()
                .starts_with(&[0x01, 0x80, 0x01, 0x52])
        );
        resolved(responses[1].as_bytes().unwrap().to_vec())
    });
    assert_eq!((found.unwrap(), outside.posts().len()), (PAYEE, 0));
}

#[test]
fn the_universal_resolvers_refusal_is_final() {
    let refusal =
        json!({"error": {"code": 3, "message": "execution reverted", "data": "0x77209fe8"}});
    assert!(matches!(
        resolve(refusal, |_| Value::Null),
        Err(EnsError::Unresolved(_))
    ));
}

#[test]
fn another_chain_has_its_own_record_and_no_stand_in() {
    // ENSIP-11's coin type for Optimism is 2147483658.
    let node = Server::node(|_, params| {
        let is_optimism = params[0]["data"]
            .as_str()
            .unwrap()
            .contains(&format!("{:064x}", 2_147_483_658u64));
        let record = if is_optimism {
            PAYEE.to_vec()
        } else {
            Vec::new()
        };
        resolved(
            function("f()(bytes)")
                .encode_result(&[Abi::Bytes(record)])
                .unwrap(),
        )
    });
    let ens = Ens::new(node.provider(), Ens::REGISTRY);
    assert_eq!(ens.resolve_on("pay.eth", 10).unwrap(), PAYEE);
    for chain in [8453, 0x8000_000a] {
        assert!(matches!(
            ens.resolve_on("pay.eth", chain),
            Err(EnsError::NotOnChain { .. })
        ));
    }
}
