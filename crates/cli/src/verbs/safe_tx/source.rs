//! The TX of a command line: a file, or a hash to fetch.

use std::path::Path;

use abide_chain::Embedded;
use abide_primitives::{Address, B256, U256, hex};
use abide_safe::{BuilderBatch, Safe, SafeFile};
use clap::Args;

use crate::safe::{read_safe, service};
use crate::{Context, Error, Result};

#[derive(Args)]
#[command(about = None, long_about = None)]
pub(super) struct Source {
    /// The transaction's file, or with --safe, its safeTxHash at the Transaction Service
    #[arg(value_name = "TX")]
    transaction: String,
    /// The Safe. To `sign` a file, it may be a Safe that owns the file's
    #[arg(long, value_name = "SAFE")]
    safe: Option<String>,
}

pub(super) struct Opened {
    pub(super) file: SafeFile,
    /// `None` where there is no node.
    pub(super) safe: Option<Safe>,
}

impl Source {
    pub(super) fn name(&self) -> &str {
        &self.transaction
    }

    /// The file to add signatures to, unless the transaction is fetched or piped.
    pub(super) fn path(&self) -> Option<&Path> {
        (self.hash().is_none() && self.transaction != "-").then(|| Path::new(&self.transaction))
    }

    pub(super) fn safe(&self, context: &Context) -> Result<Option<Address>> {
        let safe = self.safe.as_deref();
        safe.map(|safe| safe_address(context, safe)).transpose()
    }

    /// Reads the transaction, and if there is a node, its Safe, whose domain it must have.
    pub(super) fn open(&self, context: &Context) -> Result<Opened> {
        if let Some(hash) = self.hash() {
            return self.fetch(context, hash);
        }
        let text = context.read_text(&self.transaction)?;
        let file = parse_file(&text).map_err(|error| error.within(self.name()))?;
        let (transaction, domain) = (file.transaction(), file.transaction().domain);
        if let Some(chain_id) = domain.chain_id {
            context.refuse_other_chain("the transaction's domain", U256::from(chain_id))?;
        }
        let safe = if context.names_a_node() || !context.network()?.is_local() {
            let actual = context.provider()?.chain_id()?;
            if let Some(meant) = domain.chain_id.filter(|&meant| meant != actual) {
                return Err(Error::input(format!(
                    "the transaction's domain is for chain {meant}, and the node is on chain {actual}"
                )));
            }
            Some(read_safe(context, domain.safe)?)
        } else {
            // The embedded chain counts as a node only if it has this very Safe.
            let may_have_it =
                domain.chain_id == Some(Embedded::CHAIN_ID) && context.state_folder()?.is_dir();
            may_have_it
                .then(|| read_safe(context, domain.safe).ok())
                .flatten()
        };
        safe.iter()
            .try_for_each(|safe| safe.check_domain(transaction))?;
        Ok(Opened { file, safe })
    }

    /// Refuses a file of another Safe than `--safe` names.
    pub(super) fn check_safe(&self, context: &Context, opened: &Opened) -> Result<()> {
        let own = opened.file.transaction().domain.safe;
        match self.safe(context)? {
            Some(given) if given != own => Err(Error::input(format!(
                "--safe is {given}, and the transaction's domain is for the Safe {own}"
            ))),
            _ => Ok(()),
        }
    }

    fn hash(&self) -> Option<B256> {
        hex::decode_array(&self.transaction).ok().map(B256::from)
    }

    fn fetch(&self, context: &Context, hash: B256) -> Result<Opened> {
        let address = self.safe(context)?.ok_or_else(|| {
            Error::usage("a hash is fetched from the Transaction Service, which needs --safe")
        })?;
        let safe = read_safe(context, address)?;
        let file = service(context, &safe)?
            .transaction(&safe, hash)?
            .ok_or_else(|| {
                Error::failed(format!(
                    "the Transaction Service has no transaction with the hash {hash}"
                ))
            })?;
        Ok(Opened {
            file,
            safe: Some(safe),
        })
    }
}

pub(super) fn safe_address(context: &Context, text: &str) -> Result<Address> {
    context
        .address(text)
        .map_err(|error| error.within("--safe"))
}

pub(super) fn parse_file(text: &str) -> Result<SafeFile> {
    text.parse()
        .map_err(|error| match BuilderBatch::is_builder_file(text) {
            true => Error::input("it is a Transaction Builder file, which has no nonce to sign")
                .with_hint("make a transaction of it: `safe-tx batch FILE --safe SAFE > tx.json`"),
            false => Error::input(error),
        })
}
