//! `abide hash`.

use abide_abi::TypedData;
use abide_primitives::hash::{self, Hasher};
use abide_primitives::{ens, hex};
use clap::{Args, Subcommand};

use super::message::Message;
use crate::{Context, Error, Result, Verb};

/// Hash bytes, a message, an ENS name or typed data
#[derive(Args)]
pub(super) struct Hash {
    #[command(subcommand)]
    kind: Kind,
}

#[derive(Subcommand)]
enum Kind {
    /// Keccak-256, Ethereum's hash
    Keccak256(Message),
    /// SHA-256
    Sha256(Message),
    /// SHA-512
    Sha512(Message),
    /// RIPEMD-160
    Ripemd160(Message),
    /// The EIP-191 digest that personal_sign signs
    Message(Message),
    /// The namehash of an ENS name, once it is normalised
    Name {
        /// The name
        name: String,
    },
    /// The EIP-712 digest of typed data
    TypedData {
        /// The JSON of eth_signTypedData_v4
        file: String,
    },
}

impl Verb for Hash {
    fn run(self, context: &Context) -> Result<()> {
        let stream = |mut hasher: Hasher, message: &Message| -> Result<(Vec<u8>, u64)> {
            let size = std::io::copy(&mut message.open(context)?, &mut hasher)?;
            Ok((hasher.finish(), size))
        };
        let digest = match &self.kind {
            Kind::Keccak256(message) => stream(Hasher::keccak256(), message)?.0,
            Kind::Sha256(message) => stream(Hasher::sha256(), message)?.0,
            Kind::Sha512(message) => stream(Hasher::sha512(), message)?.0,
            Kind::Ripemd160(message) => stream(Hasher::ripemd160(), message)?.0,
            // The length is hashed first, so only a file that tells its size can be streamed.
            Kind::Message(message) => match message.file_size() {
                Some(size) => match stream(Hasher::message(size), message)? {
                    (digest, read) if read == size => digest,
                    _ => return Err(Error::failed("the file changed while it was read")),
                },
                None => hash::message(message.read(context)?).to_vec(),
            },
            Kind::Name { name } => ens::namehash(name).map_err(Error::input)?.to_vec(),
            Kind::TypedData { file } => typed_data(context, file)?.digest().to_vec(),
        };
        context.dump("", &hex::encode(digest))
    }
}

pub(super) fn typed_data(context: &Context, file: &str) -> Result<TypedData> {
    parse_typed_data(context, file, &context.read_text(file)?)
}

pub(super) fn parse_typed_data(context: &Context, file: &str, text: &str) -> Result<TypedData> {
    let data: TypedData = text.parse().map_err(|e| Error::input(e).within(file))?;
    for field in data.unsigned_fields() {
        context.warn(format!(
            "{field} is in no type, so it is not hashed or signed"
        ));
    }
    for field in data.abbreviated_fields() {
        context.warn(format!(
            "{field} is a bare uint or int, which wallets disagree on: it is hashed as 256 bits \
             wide, as ethers does, where others hash the name as written"
        ));
    }
    Ok(data)
}
