//! The commands of the Ethereum app.

use abide_primitives::B256;
use abide_primitives::rlp::Item;

use super::LedgerError;
use crate::{DerivationPath, UnsignedAuthorization};

const CLASS: u8 = 0xe0;
const GET_ADDRESS: u8 = 0x02;
const SIGN_TRANSACTION: u8 = 0x04;
const GET_CONFIGURATION: u8 = 0x06;
const SIGN_MESSAGE: u8 = 0x08;
const SIGN_TYPED_DATA: u8 = 0x0c;
const SIGN_AUTHORIZATION: u8 = 0x34;
/// The first parameter of every command that continues another.
const MORE: u8 = 0x80;
pub(super) const MAX_CHUNK: usize = 255;
/// What Ledger's own library uses for messages.
const MESSAGE_CHUNK: usize = 150;

type Commands = Result<Vec<Vec<u8>>, LedgerError>;

pub(super) fn get_address(path: &DerivationPath) -> Commands {
    Ok(chunked(GET_ADDRESS, &encode_path(path)?, MAX_CHUNK))
}

pub(super) fn get_configuration() -> Vec<u8> {
    command(GET_CONFIGURATION, [0, 0], &[])
}

pub(super) fn sign_transaction(path: &DerivationPath, unsigned: &[u8]) -> Commands {
    let payload = [&encode_path(path)?, unsigned].concat();
    // If a chunk of a legacy transaction ends at or inside its EIP-155 tail, the app takes the
    // transaction to be complete, and signs it for every chain.
    let tail = match Item::decode(unsigned) {
        Ok(Item::List(fields)) => fields
            .iter()
            .rev()
            .take(3)
            .map(|field| field.encode().len())
            .sum(),
        _ => 0,
    };
    let is_safe =
        |size: &usize| payload.len() <= *size || !(1..=tail).contains(&(payload.len() % size));
    let size = (1..=MAX_CHUNK).rev().find(is_safe).unwrap_or(1);
    Ok(chunked(SIGN_TRANSACTION, &payload, size))
}

pub(super) fn sign_message(path: &DerivationPath, message: &[u8]) -> Commands {
    let length =
        u32::try_from(message.len()).map_err(|_| LedgerError::Unsupported("a message of 4 GiB"))?;
    let payload = [&encode_path(path)?, &length.to_be_bytes()[..], message].concat();
    Ok(chunked(SIGN_MESSAGE, &payload, MESSAGE_CHUNK))
}

pub(super) fn sign_typed_hashes(path: &DerivationPath, domain: B256, message: B256) -> Commands {
    let payload = [&encode_path(path)?, domain.as_slice(), message.as_slice()].concat();
    Ok(chunked(SIGN_TYPED_DATA, &payload, MAX_CHUNK))
}

/// Signs the typed data whose fields were sent before.
pub(super) fn sign_typed_fields(path: &DerivationPath) -> Result<Vec<u8>, LedgerError> {
    Ok(command(SIGN_TYPED_DATA, [0, 1], &encode_path(path)?))
}

pub(super) fn sign_authorization(
    path: &DerivationPath,
    authorization: &UnsignedAuthorization,
) -> Commands {
    let chain_id = u64::try_from(authorization.chain_id)
        .map_err(|_| LedgerError::Unsupported("a chain id of more than 64 bits"))?;
    // Each field is its tag, its length and its value. The first is the structure's version.
    let fields = [
        &[0, 1, 1][..],
        &[1, 20],
        authorization.address.as_slice(),
        &[2, 8],
        &chain_id.to_be_bytes(),
        &[3, 8],
        &authorization.nonce.to_be_bytes(),
    ]
    .concat();
    let length = (fields.len() as u16).to_be_bytes().to_vec();
    let payload = [encode_path(path)?, length, fields].concat();
    Ok(vec![command(SIGN_AUTHORIZATION, [1, 0], &payload)])
}

/// `data` is at most [`MAX_CHUNK`] bytes.
pub(super) fn command(instruction: u8, [p1, p2]: [u8; 2], data: &[u8]) -> Vec<u8> {
    [&[CLASS, instruction, p1, p2, data.len() as u8], data].concat()
}

/// A path with no `m/` starts at the root too, unless it is so short that it may mean an index.
fn encode_path(path: &DerivationPath) -> Result<Vec<u8>, LedgerError> {
    let steps = path.steps();
    let fewest = if path.is_absolute() { 1 } else { 3 };
    if !(fewest..=10).contains(&steps.len()) {
        return Err(LedgerError::Unsupported(
            "this path: give a whole one, such as m/44'/60'/0'/0/1, of at most 10 steps",
        ));
    }
    let steps = steps.iter().flat_map(|step| step.to_be_bytes());
    Ok([path.steps().len() as u8]
        .into_iter()
        .chain(steps)
        .collect())
}

fn chunked(instruction: u8, payload: &[u8], size: usize) -> Vec<Vec<u8>> {
    let commands = payload
        .chunks(size)
        .enumerate()
        .map(|(index, chunk)| command(instruction, [if index == 0 { 0 } else { MORE }, 0], chunk));
    commands.collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Transaction;

    #[test]
    fn the_last_chunk_holds_the_whole_eip_155_tail_and_more() {
        // The chain's id in RLP, and two empty strings.
        for (chain_id, tail) in [(1_u64, 3), (8453, 5), (1 << 40, 9)] {
            for length in 0..=600 {
                let data = "ab".repeat(length);
                let json = format!(r#"{{"type": 0, "chainId": {chain_id}, "data": "0x{data}"}}"#);
                let unsigned = Transaction::from_json(&json)
                    .unwrap()
                    .encode_unsigned()
                    .unwrap();
                let commands = sign_transaction(&DerivationPath::default(), &unsigned).unwrap();
                let chunks: Vec<&[u8]> = commands.iter().map(|command| &command[5..]).collect();
                assert!(chunks.concat().ends_with(&unsigned));
                assert!(chunks.last().unwrap().len() > tail, "{chain_id}, {length}");
            }
        }
    }
}
