//! `abide wallet`.

mod derive;
mod keys;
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
    /// Print the account's address
    Address {
        /// Its Maxonrow address
        #[arg(long)]
        mxw: bool,
    },
    /// List addresses and extended public keys under a mnemonic, an extended key or a Ledger
    Derive(derive::Derive),
    /// Put the account's key in a new keystore
    Encrypt(keys::Encrypt),
    /// Sign a message or typed data
    Sign(signing::Signable),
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
            Action::Sign(signable) => signable.sign(context),
            Action::Recover {
                signature,
                signable,
            } => signable.recover(context, &signature),
        }
    }
}
