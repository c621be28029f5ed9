//! `abide tx`.

mod list;
mod outcome;
mod replace;
mod show;

use abide_explain::{Call, Decoded};
use abide_primitives::{B256, U256, hex};
use abide_wallet::{Transaction, TransactionType};
use clap::{Args, Subcommand};
use serde::Serialize;

use self::replace::{Replacement, replace};
use crate::contract::offline_registry;
use crate::error::Kind;
use crate::screen::{Rows, summary};
use crate::{Context, Error, Proposal, Result, SendOptions, Target, Verb};

/// Encode, sign, decode, broadcast, look up and replace transactions
#[derive(Args)]
pub(super) struct Tx {
    #[command(subcommand)]
    action: Action,
}

#[derive(Args)]
#[command(about = None, long_about = None)]
struct Reader {
    /// Decode the call by this contract's ABI, and show its notice
    #[arg(long)]
    contract: Option<String>,
}

impl Reader {
    fn target(&self, context: &Context) -> Result<Option<Target>> {
        self.contract
            .as_ref()
            .map(|contract| Target::open(context, contract))
            .transpose()
    }
}

#[derive(Subcommand)]
enum Action {
    /// From JSON to bytes, offline
    Encode {
        /// JSON with ethers' field names, as --populate prints it
        file: String,
    },
    /// Sign a transaction offline, and print its bytes
    Sign {
        /// A file of JSON, as --populate prints it, or the hex of an unsigned transaction
        file: String,
        #[command(flatten)]
        reader: Reader,
    },
    /// From bytes to fields, with hash and sender, offline
    Decode {
        /// The transaction, signed or not, or @FILE
        hex: String,
        #[command(flatten)]
        reader: Reader,
    },
    /// Send a signed transaction, and wait for it
    Broadcast {
        /// The signed transaction, or @FILE
        hex: String,
        #[command(flatten)]
        reader: Reader,
        #[command(flatten)]
        options: SendOptions,
    },
    /// Show a transaction on the chain, with its events or why it reverted
    Show {
        /// The transaction's hash
        hash: String,
        #[command(flatten)]
        reader: Reader,
        /// Wait until it is mined, and exit as its send would have
        #[arg(long)]
        wait: bool,
    },
    /// List the sends on this chain whose outcome was never reported
    List,
    /// Send a pending transaction again at a higher fee, and wait for it
    Speedup {
        /// The transaction's hash
        hash: String,
        #[command(flatten)]
        reader: Reader,
    },
    /// Replace a pending transaction with one that does nothing, and wait for that
    Cancel {
        /// The transaction's hash
        hash: String,
    },
}

impl Verb for Tx {
    fn run(self, context: &Context) -> Result<()> {
        if !matches!(self.action, Action::Speedup { .. } | Action::Cancel { .. }) {
            context.refuse_overrides()?;
        }
        let parse_hash =
            |hash: &str| super::address::word(context, hash).map_err(|error| error.within("HASH"));
        let from_json = |file: &str| {
            Transaction::from_json(&context.read_text(file)?)
                .map_err(|e| Error::input(e).within(file))
        };
        let from_hex =
            |hex: &str| Transaction::decode(&context.read_hex(hex)?).map_err(Error::input);
        match self.action {
            Action::Encode { file } => context.dump(
                "",
                &hex::encode(from_json(&file)?.encode().map_err(Error::input)?),
            ),
            Action::Sign { file, reader } => sign(
                context,
                unsigned(context, &file)?,
                reader.target(context)?.as_ref(),
            ),
            Action::Decode { hex, reader } => {
                decode(context, from_hex(&hex)?, reader.target(context)?.as_ref())
            }
            Action::Broadcast {
                hex,
                reader,
                options,
            } => {
                let target = reader.target(context)?;
                Proposal::signed(from_hex(&hex)?, target.as_ref())?
                    .submit(context, &options)
                    .map(drop)
            }
            Action::Show { hash, reader, wait } => {
                let hash = parse_hash(&hash)?;
                let target = reader.target(context).map_err(|error| match error.kind() {
                    Kind::Failed if wait => error.in_doubt(hash),
                    _ => error,
                })?;
                show::show(context, hash, target.as_ref(), wait)
            }
            Action::List => list::list(context),
            Action::Speedup { hash, reader } => {
                let (hash, target) = (parse_hash(&hash)?, reader.target(context)?);
                replace(context, hash, target.as_ref(), Replacement::Speedup)
            }
            Action::Cancel { hash } => {
                replace(context, parse_hash(&hash)?, None, Replacement::Cancel)
            }
        }
    }
}

/// Reads JSON from a file, or hex from a file or the argument itself.
fn unsigned(context: &Context, argument: &str) -> Result<Transaction> {
    let is_hex = |text: &str| {
        text.trim_start()
            .starts_with(|c: char| c.is_ascii_hexdigit())
    };
    let is_file = argument == "-" || std::path::Path::new(argument).exists();
    let bytes = if !is_file && (argument.starts_with("0x") || argument.starts_with('@')) {
        context.read_hex(argument)?
    } else {
        let text = context.read_text(argument)?;
        if !is_hex(&text) {
            let read =
                Transaction::from_json(&text).map_err(|e| Error::input(e).within(argument))?;
            let fields = serde_json::from_str::<abide_abi::RawObject<'_>>(&text);
            if fields.is_ok_and(|mut fields| fields.take("nonce").is_none()) {
                doubt(
                    context,
                    "nonce is missing, so it is 0, which fits only an account that has never sent anything",
                )?;
            }
            return Ok(read);
        }
        let digits: String = text.split_whitespace().collect();
        let digits = digits.strip_prefix("0x").unwrap_or(&digits);
        hex::decode(&format!("0x{digits}")).map_err(|e| Error::input(e).within(argument))?
    };
    Transaction::decode(&bytes).map_err(Error::input)
}

/// What `tx sign --json` prints.
#[derive(Serialize)]
struct Signed {
    raw: String,
    hash: B256,
}

fn sign(context: &Context, mut transaction: Transaction, target: Option<&Target>) -> Result<()> {
    match transaction.chain_id {
        None => {
            return Err(Error::input(
                "chainId is missing, and without one the transaction is valid on every chain",
            )
            .with_hint("if that is really meant, give 0"));
        }
        Some(0) => doubt(
            context,
            "chainId is 0, so this is bound to no chain, and may be replayed on any",
        )?,
        Some(_) => {}
    }
    if transaction.signature.is_some() {
        return Err(Error::input("the transaction is signed already"));
    }
    context.refuse_other_chain(
        "the transaction",
        U256::from(transaction.chain_id.unwrap_or(0)),
    )?;
    transaction.encode().map_err(Error::input)?;
    let signer = context.signer()?;
    context.check_chain(transaction.chain_id.unwrap_or(0))?;
    let from = *transaction.from.get_or_insert(signer.address());
    if from != signer.address() {
        return Err(Error::input(format!(
            "from is {from}, and the account is {}",
            signer.address()
        )));
    }
    for flaw in flaws(&transaction) {
        doubt(context, &format!("{flaw}, so no chain will take this"))?;
    }
    let (text, warnings) = summary(
        context,
        &transaction,
        target,
        transaction.fee_limit(),
        |_| {},
    );
    context.note(text);
    context.check_warnings(&warnings)?;
    context.confirm("Sign it?")?;
    transaction.sign(signer.as_ref())?;
    let raw = hex::encode(transaction.encode().map_err(Error::failed)?);
    match context.json() {
        true => context.print_json(&Signed {
            raw,
            hash: transaction.hash().map_err(Error::failed)?,
        }),
        false => context.print(raw),
    }
}

/// Warns of something about a transaction that is to be signed.
fn doubt(context: &Context, warning: &str) -> Result<()> {
    context.warn(warning);
    context.reject_if_denied(&[warning])
}

/// What makes a well-formed transaction invalid on every chain. Each is what a missing field
/// leaves: ethers' `toJSON` drops a transaction's blob hashes and authorizations.
fn flaws(transaction: &Transaction) -> impl Iterator<Item = &'static str> {
    let kind = transaction.kind;
    [
        (transaction.gas_limit < 21_000).then_some("gasLimit is below 21000"),
        (kind == TransactionType::Eip4844 && transaction.blob_hashes.is_empty())
            .then_some("type 3 has no blobVersionedHashes"),
        (kind == TransactionType::Eip7702 && transaction.authorizations.is_empty())
            .then_some("type 4 has no authorizationList"),
    ]
    .into_iter()
    .flatten()
}

fn decode(context: &Context, mut transaction: Transaction, target: Option<&Target>) -> Result<()> {
    if transaction.signature.is_some() {
        transaction.from = Some(transaction.sender().map_err(Error::input)?);
    }
    if !context.json() {
        let hash = |rows: &mut Rows| {
            transaction
                .hash()
                .into_iter()
                .for_each(|hash| rows.add("hash", hash))
        };
        return context
            .print(summary(context, &transaction, target, transaction.fee_limit(), hash).0);
    }
    #[derive(Serialize)]
    struct Fields<'a> {
        #[serde(flatten)]
        transaction: &'a Transaction,
        from: Option<String>,
        hash: Option<B256>,
        #[serde(skip_serializing_if = "Option::is_none")]
        call: Option<Option<&'a Decoded>>,
    }
    let registry = offline_registry(
        context,
        target,
        transaction.to,
        transaction.chain_id.or(Some(0)),
    );
    let call = registry.decode(Call::from(&transaction));
    let hash = transaction.hash().ok();
    // The transaction's own JSON would have it only if it is known.
    let from = transaction.from.take().map(|from| from.to_string());
    let (transaction, call) = (&transaction, target.map(|_| call.exact()));
    context.print_json(&Fields {
        transaction,
        from,
        hash,
        call,
    })
}
