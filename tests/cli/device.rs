//! A simulated Ledger behind Speculos's TCP protocol, written from the Ethereum app's documentation.

use std::io::{Read, Write};
use std::net::{TcpListener, TcpStream};

use abide::abi::TypedData;
use abide::primitives::rlp::Item;
use abide::primitives::{B256, I256, U256, hash, hex, keccak256};
use abide::wallet::{HdNode, PrivateKey};
use serde_json::{Map, Value, json};

/// What the device does when it is asked to sign.
#[derive(Clone, Copy)]
pub(crate) enum Habit {
    Signs,
    SignsWithAnotherKey,
    Answers(u16),
    /// Signs, with an app from before typed data's fields and authorisations.
    IsOld,
    /// Answers "invalid data", although blind signing is on.
    FindsDataInvalid,
}

/// Starts a device that holds the mnemonic of the dev accounts, and gives its `HOST:PORT`.
pub(crate) fn start(habit: Habit) -> String {
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    let address = listener.local_addr().unwrap().to_string();
    let words = format!("{}junk", "test ".repeat(11)).parse().unwrap();
    let root = HdNode::from_mnemonic(&words, "").unwrap();
    std::thread::spawn(move || {
        listener
            .incoming()
            .flatten()
            .for_each(|stream| drop(serve(stream, &root, habit)))
    });
    address
}

fn serve(mut stream: TcpStream, root: &HdNode, habit: Habit) -> std::io::Result<()> {
    let (mut payload, mut typed) = (Vec::new(), TypedFields::default());
    loop {
        let mut length = [0; 4];
        stream.read_exact(&mut length)?;
        let mut command = vec![0; u32::from_be_bytes(length) as usize];
        stream.read_exact(&mut command)?;
        assert_eq!(
            (command[0], usize::from(command[4])),
            (0xe0, command.len() - 5)
        );
        if command[2] != 0x80 {
            payload.clear();
        }
        payload.extend_from_slice(&command[5..]);
        let (data, status) = match (command[1], habit) {
            (0x06, Habit::FindsDataInvalid) => (vec![1, 1, 22, 0], 0x9000),
            (0x06, _) => (vec![0, 1, 22, 0], 0x9000),
            (0x1a | 0x1c | 0x34, Habit::IsOld) => (Vec::new(), 0x6d00),
            (0x1a | 0x1c, _) => (typed.take(&command), 0x9000),
            (0x0c, _) if command[3] == 1 => {
                payload.extend(std::mem::take(&mut typed).hashes());
                answer(0x0c, &payload, root, habit)
            }
            (instruction, _) => answer(instruction, &payload, root, habit),
        };
        stream.write_all(
            &[
                &(data.len() as u32).to_be_bytes()[..],
                &data,
                &status.to_be_bytes(),
            ]
            .concat(),
        )?;
    }
}

fn answer(instruction: u8, payload: &[u8], root: &HdNode, habit: Habit) -> (Vec<u8>, u16) {
    let (steps, rest) = payload[1..].split_at(4 * usize::from(payload[0]));
    let steps = steps
        .as_chunks()
        .0
        .iter()
        .map(|step| u32::from_be_bytes(*step));
    let node = steps.fold(root.clone(), |node, step| node.child(step).unwrap());
    let digest: Option<B256> = match instruction {
        0x02 => {
            let address = node.address().to_string();
            return (
                [
                    &[65][..],
                    &node.public_key().uncompressed(),
                    &[40],
                    &address.as_bytes()[2..],
                ]
                .concat(),
                0x9000,
            );
        }
        0x04 => Item::decode(&rest[usize::from(rest[0] < 0x80)..])
            .is_ok()
            .then(|| keccak256(rest)),
        0x08 => {
            (rest[..4] == (rest.len() as u32 - 4).to_be_bytes()).then(|| hash::message(&rest[4..]))
        }
        0x0c => Some(keccak256([b"\x19\x01", rest].concat())),
        0x34 => Some(authorization_hash(&rest[2..])),
        _ => return (Vec::new(), 0x6d00),
    };
    let (key, digest) = match (habit, digest) {
        (_, None) => return (Vec::new(), 0x9000),
        (Habit::Answers(status), _) => return (Vec::new(), status),
        (Habit::FindsDataInvalid, _) => return (Vec::new(), 0x6a80),
        (Habit::SignsWithAnotherKey, Some(digest)) => (PrivateKey::dev(9).unwrap(), digest),
        (Habit::Signs | Habit::IsOld, Some(digest)) => {
            (node.private_key().unwrap().clone(), digest)
        }
    };
    // The real `v` is one byte of a larger number, so this one tells nothing at all.
    (
        [&[0xff], &key.sign_hash(&digest).as_bytes()[..64]].concat(),
        0x9000,
    )
}

fn take<'a>(bytes: &mut &'a [u8], count: usize) -> &'a [u8] {
    bytes.split_off(..count).unwrap()
}

/// Bytes that follow their count.
fn counted<'a>(bytes: &mut &'a [u8]) -> &'a [u8] {
    let count = take(bytes, 1)[0];
    take(bytes, count.into())
}

fn text(bytes: &[u8]) -> String {
    String::from_utf8(bytes.to_vec()).unwrap()
}

fn authorization_hash(mut fields: &[u8]) -> B256 {
    let [version, address, chain_id, nonce] = [0, 1, 2, 3].map(|tag| {
        assert_eq!(take(&mut fields, 1), [tag]);
        counted(&mut fields)
    });
    assert_eq!(version, [1]);
    let number = |bytes| U256::from_be_slice(bytes).to_be_bytes_trimmed_vec();
    let items = [number(chain_id), address.to_vec(), number(nonce)].map(Item::Bytes);
    keccak256([vec![5], Item::List(items.into()).encode()].concat())
}

/// Typed data as it arrives, field by field.
#[derive(Default)]
struct TypedFields {
    types: Map<String, Value>,
    /// Each root's name, array's length and field's value, in order.
    values: std::collections::VecDeque<Vec<u8>>,
    partial: Vec<u8>,
}

impl TypedFields {
    fn take(&mut self, command: &[u8]) -> Vec<u8> {
        let data = &command[5..];
        match command[1..4] {
            [0x1a, 0, 0] => drop(self.types.insert(text(data), json!([]))),
            [0x1a, 0, 0xff] => {
                let fields = self.types.values_mut().next_back().unwrap();
                fields.as_array_mut().unwrap().push(definition(data));
            }
            [0x1c, 1, 0xff] => self.partial.extend(data),
            [0x1c, 0, 0xff] => {
                let value = [&std::mem::take(&mut self.partial), data].concat();
                assert_eq!(value[..2], (value.len() as u16 - 2).to_be_bytes());
                self.values.push_back(value[2..].to_vec());
            }
            [0x1c, 0, 0 | 0x0f] => self.values.push_back(data.to_vec()),
            _ => panic!("{command:?}"),
        }
        Vec::new()
    }

    /// The hashes of the domain and the message.
    fn hashes(mut self) -> Vec<u8> {
        let [(_, domain), (primary, message)] = [(); 2].map(|()| {
            let root = text(&self.values.pop_front().unwrap());
            (root.clone(), self.value(&root))
        });
        let data = json!({"types": self.types, "primaryType": primary, "domain": domain, "message": message});
        let data: TypedData = data.to_string().parse().unwrap();
        [data.domain_separator(), data.message_hash().unwrap()].concat()
    }

    fn value(&mut self, ty: &str) -> Value {
        if let Some(Value::Array(fields)) = self.types.get(ty).cloned() {
            let member = |field: &Value| {
                let [name, ty] = ["name", "type"].map(|key| field[key].as_str().unwrap());
                (name.to_owned(), self.value(ty))
            };
            return fields.iter().map(member).collect();
        }
        let bytes = self.values.pop_front().unwrap();
        match (ty.rsplit_once('['), ty.strip_prefix("int")) {
            (Some((element, _)), _) => (0..bytes[0]).map(|_| self.value(element)).collect(),
            (_, Some(bits)) if (8 * bytes.len()).to_string() == bits && bytes[0] >= 0x80 => {
                let word = [vec![0xff; 32 - bytes.len()], bytes].concat();
                json!(I256::from_raw(U256::from_be_slice(&word)).to_string())
            }
            _ if ty == "string" => json!(text(&bytes)),
            _ if ty == "bool" => json!(bytes == [1]),
            _ => json!(hex::encode(bytes)),
        }
    }
}

fn definition(mut bytes: &[u8]) -> Value {
    let bytes = &mut bytes;
    let flags = take(bytes, 1)[0];
    let mut ty = match usize::from(flags & 0x0f) {
        0 => text(counted(bytes)),
        kind => ["int", "uint", "address", "bool", "string", "bytes", "bytes"][kind - 1].to_owned(),
    };
    if flags & 0x40 != 0 {
        let unit = if ty == "bytes" { 1 } else { 8 };
        ty += &(unit * usize::from(take(bytes, 1)[0])).to_string();
    }
    for _ in 0..if flags & 0x80 != 0 {
        take(bytes, 1)[0]
    } else {
        0
    } {
        ty += &match take(bytes, 1)[0] {
            0 => "[]".to_owned(),
            _ => format!("[{}]", take(bytes, 1)[0]),
        };
    }
    json!({"name": text(counted(bytes)), "type": ty})
}

/// Typed data with a field of every kind, and a text of `length` bytes.
pub(crate) fn typed_data_of_every_kind(length: usize) -> Value {
    let fields = |fields: &[(&str, &str)]| -> Value {
        fields
            .iter()
            .map(|(name, ty)| json!({"name": name, "type": ty}))
            .collect()
    };
    let address = "0x70997970C51812dc3A010C7d01b50e0d17dc79C8";
    json!({
        "types": {
            "EIP712Domain": fields(&[("name", "string"), ("chainId", "uint256")]),
            "Order": fields(&[
                ("note", "string"),
                ("Amount (USD)", "uint128"),
                ("signed", "int24[4]"),
                ("grid", "uint8[2][]"),
                ("items", "Item[]"),
                ("none", "Item[]"),
            ]),
            "Item": fields(&[("to", "address"), ("paid", "bool"), ("id", "bytes4"), ("data", "bytes")]),
        },
        "primaryType": "Order",
        "domain": {"name": "Café", "chainId": 31337},
        "message": {
            "note": "x".repeat(length),
            "Amount (USD)": "1267650600228229401496703205376",
            "signed": [-1, -8_388_608, 0, 128],
            "grid": [[0, 255], [1, 2], [3, 4]],
            "items": [
                {"to": address, "paid": true, "id": "0x00000100", "data": "0x"},
                {"to": address, "paid": false, "id": "0xffffffff", "data": "0x00ff"},
            ],
            "none": [],
        },
    })
}
