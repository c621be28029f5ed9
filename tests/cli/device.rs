//! A simulated Ledger behind Speculos's TCP protocol, written from the Ethereum app's documentation.

use std::io::{Read, Write};
use std::net::{TcpListener, TcpStream};

use abide::primitives::rlp::Item;
use abide::primitives::{B256, hash, keccak256};
use abide::wallet::{HdNode, PrivateKey};

/// What the device does when it is asked to sign.
#[derive(Clone, Copy)]
pub(crate) enum Habit {
    Signs,
    SignsWithAnotherKey,
    Answers(u16),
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
    let mut payload = Vec::new();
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
        let (data, status) = answer(command[1], &payload, root, habit);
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
        _ => return (Vec::new(), 0x6d00),
    };
    let (key, digest) = match (habit, digest) {
        (_, None) => return (Vec::new(), 0x9000),
        (Habit::Answers(status), _) => return (Vec::new(), status),
        (Habit::SignsWithAnotherKey, Some(digest)) => (PrivateKey::dev(9).unwrap(), digest),
        (Habit::Signs, Some(digest)) => (node.private_key().unwrap().clone(), digest),
    };
    // The real `v` is one byte of a larger number, so this one tells nothing at all.
    (
        [&[0xff], &key.sign_hash(&digest).as_bytes()[..64]].concat(),
        0x9000,
    )
}
