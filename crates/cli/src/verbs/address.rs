//! `abide address`.

use abide_primitives::units::{self, Unit};
use abide_primitives::{B256, address, maxonrow};
use clap::{Args, Subcommand};
use serde::Serialize;

use crate::{Context, Error, Result, Verb};

/// Convert an address, or work out a contract's
#[derive(Args)]
pub(super) struct Addresses {
    #[command(subcommand)]
    action: Action,
}

#[derive(Subcommand)]
enum Action {
    /// Show an address in checksummed hex, ICAP and Maxonrow's Bech32
    Show {
        /// The address in any of those forms, or a name
        address: String,
    },
    /// The address of a contract made by a transaction or by CREATE
    Create {
        /// The deployer
        from: String,
        /// The deployer's nonce
        #[arg(id = "deployer_nonce", value_name = "NONCE")]
        nonce: String,
    },
    /// The address of a contract made by CREATE2
    Create2 {
        /// The deploying contract
        from: String,
        /// 32 bytes
        salt: String,
        /// Keccak-256 of the creation code with its arguments
        init_code_hash: String,
    },
}

/// What `address show` prints.
#[derive(Serialize)]
struct AddressForms {
    checksum: String,
    icap: String,
    mxw: String,
}

impl Verb for Addresses {
    fn run(self, context: &Context) -> Result<()> {
        let deployer = |text: &str| {
            context
                .address_or_zero(text)
                .map_err(|error| error.within("FROM"))
        };
        match self.action {
            Action::Show { address: text } => {
                let is_bech32 = text.to_lowercase().starts_with("mxw1") && !text.contains('.');
                let address = match is_bech32 {
                    true => maxonrow::parse_address(&text).map_err(Error::input)?,
                    false => context.address_or_zero(&text)?,
                };
                let forms = AddressForms {
                    checksum: address.to_string(),
                    icap: address::to_icap(address),
                    mxw: maxonrow::format_address(address),
                };
                context.dump("", &forms)
            }
            Action::Create { from, nonce } => {
                let nonce =
                    units::parse(&nonce, Unit::WEI).map_err(|e| Error::input(e).within("NONCE"))?;
                let nonce = nonce
                    .try_into()
                    .map_err(|_| Error::input("NONCE: expected a number from 0 to 2^64 - 1"))?;
                context.dump("", &deployer(&from)?.create(nonce).to_string())
            }
            Action::Create2 {
                from,
                salt,
                init_code_hash,
            } => {
                let salt = word(context, &salt).map_err(|error| error.within("SALT"))?;
                let code = word(context, &init_code_hash)
                    .map_err(|error| error.within("INIT_CODE_HASH"))?;
                context.dump("", &deployer(&from)?.create2(salt, code).to_string())
            }
        }
    }
}

/// A HEX argument of exactly 32 bytes.
pub(super) fn word(context: &Context, argument: &str) -> Result<B256> {
    let bytes = context.read_hex(argument)?;
    B256::try_from(bytes.as_slice())
        .map_err(|_| Error::input(format!("expected 32 bytes, found {}", bytes.len())))
}
