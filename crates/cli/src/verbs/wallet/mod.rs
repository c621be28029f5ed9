//! `abide wallet`.

mod authorization;
mod derive;
mod keys;
mod list;
mod permit;
mod safe;
mod signing;

use clap::{Args, Subcommand};

use crate::{Context, Result, Verb};

/// Make, store and list keys, and sign messages, for the --account given
#[derive(Args)]
pub(super) struct Wallet {
    #[command(subcommand)]
    action: Action,
}

#[derive(Subcommand)]
enum Action {
    /// Make a new mnemonic or key
    New(keys::New),
    /// List the accounts in Foundry's keystores and in the environment
    List(list::List),
    /// Print the account's address
    Address {
        /// Print the account's Maxonrow address
        #[arg(long)]
        mxw: bool,
    },
    /// List addresses and extended public keys under a mnemonic, an extended key or a Ledger
    Derive(derive::Derive),
    /// Put the account's key in a new keystore
    Encrypt(keys::Encrypt),
    /// Sign a message, typed data or an EIP-7702 authorisation
    Sign {
        #[command(flatten)]
        signable: signing::Signable,
        #[command(flatten)]
        delegation: authorization::Delegation,
    },
    /// Print the address that made a signature
    Recover {
        /// 65 bytes, or the compact 64
        signature: String,
        #[command(flatten)]
        signable: signing::Signable,
    },
}

impl Verb for Wallet {
    fn run(self, context: &Context) -> Result<()> {
        match self.action {
            Action::New(new) => new.run(context),
            Action::Address { mxw: true } => {
                context.dump("", &signing::maxonrow_address(&context.private_key()?))
            }
            Action::Address { mxw: false } => {
                context.dump("", &context.signer()?.address().to_string())
            }
            Action::Derive(derive) => derive.run(context),
            Action::Encrypt(encrypt) => encrypt.run(context),
            Action::List(list) => list.run(context),
            Action::Sign {
                signable,
                delegation,
            } => match &delegation.authorization {
                Some(delegate) => delegation.sign(context, delegate),
                None => signable.sign(context),
            },
            Action::Recover {
                signature,
                signable,
            } => signable.recover(context, &signature),
        }
    }
}
