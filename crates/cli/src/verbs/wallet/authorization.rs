//! Signing an EIP-7702 authorisation.

use abide_chain::BlockId;
use abide_primitives::{Address, U256};
use abide_wallet::UnsignedAuthorization;
use clap::Args;
use serde::Serialize;

use super::signing::confirm;
use crate::{Context, Error, Result};

#[derive(Args)]
#[command(about = None, long_about = None)]
pub(super) struct Delegation {
    /// Sign an EIP-7702 authorisation, which gives this contract full control of the account;
    /// `zero` revokes one. With --chain-id and --nonce it needs no node
    #[arg(long, value_name = "ADDRESS")]
    #[arg(conflicts_with_all = ["hex", "text", "file", "mxw", "typed_data"])]
    pub(super) authorization: Option<String>,
    /// The account will send the authorisation itself, so sign for its next nonce plus one
    #[arg(long, requires = "authorization")]
    self_broadcast: bool,
}

#[derive(Serialize)]
struct Preview {
    account: String,
    delegate: String,
    chain: String,
    nonce: u64,
}

impl Delegation {
    pub(super) fn sign(&self, context: &Context, delegate: &str) -> Result<()> {
        let delegate = context.address_or_zero(delegate);
        let delegate = delegate.map_err(|error| error.within("--authorization"))?;
        let signer = context.signer()?;
        let account = signer.address();
        let mut warnings = Vec::new();
        let (chain_id, nonce) = match (context.stated_chain_id()?, context.nonce()?) {
            (_, Some(_)) if self.self_broadcast => {
                return Err(Error::usage(
                    "--nonce is signed exactly as given, so it cannot go with --self-broadcast",
                ));
            }
            (Some(chain_id), Some(nonce)) => (chain_id, nonce),
            (Some(0), None) => {
                return Err(Error::usage(
                    "--chain-id 0 is every chain, so it needs --nonce",
                ));
            }
            (_, nonce) => {
                context.refuse_stand_in(account).map_err(|error| {
                    error.with_hint("pass --rpc-url, or --chain-id and --nonce to sign offline")
                })?;
                let provider = context.provider()?;
                if !delegate.is_zero() && provider.code(delegate, BlockId::Latest)?.is_empty() {
                    warnings.push(format!(
                        "{delegate} has no code; whatever is deployed there later gets the account"
                    ));
                }
                let next = || provider.nonce(account, BlockId::Pending);
                let nonce = nonce.map_or_else(next, Ok)?;
                (
                    provider.chain_id()?,
                    nonce.saturating_add(self.self_broadcast.into()),
                )
            }
        };
        context.refuse_other_chain("the authorisation", U256::from(chain_id))?;
        context.check_chain(chain_id)?;

        let (extent, chain) = match chain_id {
            0 => ("on every chain", "all of them".to_owned()),
            id => ("on this chain", id.to_string()),
        };
        if delegate != Address::ZERO {
            warnings.push(format!(
                "this gives away the account {extent}: the code at\n{delegate} will run as the account.\n\
                 It can move all of the account's coins and tokens, with no further signature,\n\
                 until another authorisation replaces it. Anyone who sees this one can submit it"
            ));
        }
        let heading = match delegate {
            Address::ZERO => "Sign an EIP-7702 authorisation that revokes the account's delegation",
            _ => "Sign an EIP-7702 authorisation",
        };
        let preview = Preview {
            account: account.to_string(),
            delegate: delegate.to_string(),
            chain,
            nonce,
        };
        confirm(context, heading, &preview, &warnings)?;
        let authorization = UnsignedAuthorization::new(U256::from(chain_id), delegate, nonce);
        context.print_json(&authorization.sign(signer.as_ref())?)
    }
}
