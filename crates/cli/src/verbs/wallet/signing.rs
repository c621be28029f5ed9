//! Signatures over messages and typed data.

use abide_abi::TypedData;
use abide_explain::{Warning, WarningKind};
use abide_primitives::{Address, B256, U256, hash, hex, maxonrow, signature};
use abide_wallet::{DEV_ADDRESSES, PrivateKey};
use clap::Args;
use serde::Serialize;
use serde_json::Value;

use crate::console::dump;
use crate::context::DEV_CHAINS;
use crate::verbs::hash::{parse_typed_data, typed_data};
use crate::verbs::message::Message;
use crate::{Context, Error, Result};

/// A longer message is shown by its start and its hash.
const MAX_SHOWN: usize = 4096;

#[derive(Args)]
#[command(about = None, long_about = None)]
pub(super) struct Signable {
    #[command(flatten)]
    message: Message,
    /// The JSON of eth_signTypedData_v4, in place of a message
    #[arg(long, value_name = "FILE", conflicts_with_all = ["hex", "text", "file", "mxw"])]
    typed_data: Option<String>,
    /// Use Maxonrow's scheme: SHA-256 with no prefix, and mxw1… addresses
    #[arg(long)]
    mxw: bool,
}

impl Signable {
    pub(super) fn sign(self, context: &Context) -> Result<()> {
        if context.fork_folder()?.is_some() {
            return Err(Error::input(
                "nothing is signed for a fork, since the signature would be good on the chain itself",
            ));
        }
        let signature = if let Some(file) = &self.typed_data {
            let text = context.read_text(file)?;
            let data = parse_typed_data(context, file, &text)?;
            let warned = [data.abbreviated_fields(), data.unsigned_fields()];
            context.reject_if_denied(&warned.concat())?;
            if let Some(chain_id) = chain_id(&data) {
                context.refuse_other_chain("the typed data", chain_id)?;
            }
            let signer = context.signer()?;
            show_typed(context, &data, &text, signer.address())?;
            signer.sign_typed_data(&data)?
        } else if self.mxw {
            let (message, key) = (self.message.read(context)?, context.private_key()?);
            show(context, &message, &maxonrow_address(&key))?;
            key.sign_hash(&hash::sha256(message))
        } else {
            let (message, signer) = (self.message.read(context)?, context.signer()?);
            show(context, &message, &signer.address().to_string())?;
            signer.sign_message(&message)?
        };
        context.dump("", &hex::encode(signature.as_bytes()))
    }

    pub(super) fn recover(self, context: &Context, signature: &str) -> Result<()> {
        let bytes = context
            .read_hex(signature)
            .map_err(|error| error.within("SIGNATURE"))?;
        if self.mxw {
            let (message, readings) = (
                self.message.read(context)?,
                maxonrow::decode_signature(&bytes).map_err(Error::input)?,
            );
            if readings.len() > 1 {
                context.warn(
                    "a signature of 64 bytes has no parity, so either address may have made it",
                );
            }
            return readings.iter().try_for_each(|reading| {
                let signer = maxonrow::recover(&message, reading).map_err(Error::input)?;
                context.dump("", &maxonrow::format_address(signer))
            });
        }
        let digest = match &self.typed_data {
            Some(file) => typed_data(context, file)?.digest(),
            None => hash::message(self.message.read(context)?),
        };
        let key =
            signature::decode(&bytes).and_then(|signature| signature::recover(&digest, &signature));
        context.dump("", &key.map_err(Error::input)?.address().to_string())
    }
}

pub(super) fn maxonrow_address(key: &PrivateKey) -> String {
    maxonrow::format_address(maxonrow::address(&key.public_key()))
}

#[derive(Serialize)]
struct MessagePreview<'a> {
    account: &'a str,
    bytes: usize,
    #[serde(skip_serializing_if = "Option::is_none")]
    text: Option<&'a str>,
    #[serde(skip_serializing_if = "Option::is_none")]
    hex: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    more: Option<String>,
}

#[derive(Serialize)]
struct TypedDataPreview<'a> {
    account: &'a str,
    domain: &'a Value,
    message: &'a Value,
    #[serde(rename = "domain hash")]
    domain_hash: B256,
    #[serde(rename = "message hash")]
    message_hash: Option<B256>,
}

fn show(context: &Context, message: &[u8], account: &str) -> Result<()> {
    let start = message.get(..MAX_SHOWN).unwrap_or(message);
    let text = str::from_utf8(start).ok();
    let text = text.filter(|text| !text.contains('\0'));
    let preview = MessagePreview {
        account,
        bytes: message.len(),
        text,
        hex: text.is_none().then(|| hex::encode(start)),
        more: (start.len() < message.len()).then(|| {
            let hash = hash::keccak256(message);
            format!("not shown; Keccak-256 of the whole is {hash}")
        }),
    };
    confirm(context, "Sign a message", &preview, &[])
}

fn show_typed(context: &Context, data: &TypedData, text: &str, account: Address) -> Result<()> {
    let preview = TypedDataPreview {
        account: &account.to_string(),
        domain: data.domain(),
        message: data.message(),
        domain_hash: data.domain_separator(),
        message_hash: data.message_hash(),
    };
    let heading = format!("Sign typed data: {}", data.primary_type());
    show_fields(context, &heading, &preview, &doubts(data, account))?;
    let mut warnings = super::permit::show(context, data, account, chain_id(data));
    warnings.extend(super::safe::show(context, data, text, account)?);
    ask(context, warnings)
}

/// The signs that typed data was meant for another account than `account`.
fn doubts(data: &TypedData, account: Address) -> Vec<String> {
    let mut doubts = Vec::new();
    if let Some(chain_id) = chain_id(data)
        && DEV_ADDRESSES.contains(&account)
        && !DEV_CHAINS.map(U256::from).contains(&chain_id)
    {
        doubts.push(format!(
            "everyone knows the key of {account}, and this data is for chain {chain_id}"
        ));
    }
    // ERC-2612 calls it the owner, and DAI's permit the holder.
    let owner = ["owner", "holder"]
        .iter()
        .find_map(|name| data.message()[name].as_str());
    if let Some(owner) = owner.and_then(|owner| owner.parse::<Address>().ok())
        && data.primary_type() == "Permit"
        && owner != account
    {
        doubts.push(format!(
            "the permit's owner is {owner}, and the signer is {account}; it is valid only if the \
             owner is a contract that accepts this signer"
        ));
    }
    doubts
}

fn chain_id(data: &TypedData) -> Option<U256> {
    data.domain()["chainId"].as_str()?.parse().ok()
}

pub(super) fn confirm(
    context: &Context,
    heading: &str,
    preview: &impl Serialize,
    warnings: &[String],
) -> Result<()> {
    show_fields(context, heading, preview, warnings)?;
    ask(context, Vec::new())
}

fn show_fields(
    context: &Context,
    heading: &str,
    preview: &impl Serialize,
    warnings: &[String],
) -> Result<()> {
    let preview = serde_json::to_value(preview).map_err(Error::failed)?;
    context.note(dump(heading, &preview));
    warnings.iter().for_each(|warning| context.warn(warning));
    context.reject_if_denied(warnings)
}

/// Shows `warnings` and those about the account, and asks whether to sign.
fn ask(context: &Context, mut warnings: Vec<Warning>) -> Result<()> {
    let ignored = context
        .ignored_accounts(context.signer()?.address())
        .into_iter();
    warnings.extend(ignored.map(|message| Warning::new(WarningKind::SettingIgnored, message)));
    warnings.iter().for_each(|warning| context.warn(warning));
    context.check_warnings(&warnings)?;
    context.confirm("Sign it?")
}
