//! `abide balance`.

use abide_chain::RpcRequest;
use clap::Args;
use serde::Serialize;

use crate::context::coins;
use crate::{Context, Result, Verb};

/// Show how much ether an address holds
#[derive(Args)]
pub(super) struct Balance {
    /// The address
    address: String,
}

#[derive(Serialize)]
struct BalanceJson {
    wei: String,
}

impl Verb for Balance {
    fn run(self, context: &Context) -> Result<()> {
        let (address, block) = (context.address_or_zero(&self.address)?, context.block()?);
        let (block, _ahead) = (block.unwrap_or_default(), context.read_ahead());
        context.prefetch([RpcRequest::chain_id(), RpcRequest::balance(address, block)]);
        let provider = context.provider()?;
        let wei = provider.balance(address, block)?;
        if context.json() {
            return context.print_json(&BalanceJson {
                wei: wei.to_string(),
            });
        }
        if context.network()?.is_local() && context.network()?.name().is_none() {
            context.note("No RPC URL is set, so this is on the local embedded chain.");
        }
        context.print(coins(wei, provider.chain_id()?))
    }
}
