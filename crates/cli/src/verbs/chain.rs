//! `abide chain`.

use std::fs;
use std::path::Path;

use abide_chain::EmbeddedError;
use abide_primitives::time::{format_timestamp, parse_duration};
use abide_primitives::units;
use clap::{Args, Subcommand};
use serde::Serialize;

use crate::context::coins;
use crate::{Context, Error, Result, Verb};

/// Look after the embedded chain, or with --fork a fork
#[derive(Args)]
pub(super) struct Chain {
    #[command(subcommand)]
    action: Action,
}

#[derive(Subcommand)]
enum Action {
    /// Empty it: its blocks, contracts and balances are gone for good
    Reset,
    /// Move its clock forward
    Warp {
        /// How far: seconds, or with a unit, as in 2days
        duration: String,
    },
    /// Set an account's balance
    Fund {
        /// The account
        address: String,
        /// Its new balance: wei, or with a unit, as in 100ether
        amount: String,
    },
}

#[derive(Serialize)]
struct WarpJson {
    timestamp: u64,
}

#[derive(Serialize)]
struct FundJson {
    address: String,
    wei: String,
}

impl Verb for Chain {
    fn run(self, context: &Context) -> Result<()> {
        match self.action {
            Action::Reset => match context.fork_folder()? {
                Some(folder) => drop_fork(context, &folder),
                None => reset(context),
            },
            Action::Warp { duration } => warp(context, &duration),
            Action::Fund { address, amount } => fund(context, &address, &amount),
        }
    }
}

fn reset(context: &Context) -> Result<()> {
    if context
        .network()
        .is_ok_and(|network| network.name().is_some() && !network.is_local())
    {
        return Err(Error::input("only the embedded chain can be reset")
            .with_hint("add --fork to drop this network's fork"));
    }
    context.confirm(&format!(
        "Empty the embedded chain of {}?",
        context.root()?.display()
    ))?;
    context.embedded_chain()?.reset().map_err(Error::failed)?;
    context.note("The embedded chain is empty.");
    Ok(())
}

/// It opens neither the fork nor its node, either of which may be past use.
fn drop_fork(context: &Context, folder: &Path) -> Result<()> {
    if !folder.exists() {
        context.note("This network has no fork.");
        return Ok(());
    }
    context.confirm(&format!("Drop the fork in {}?", folder.display()))?;
    // Moved away first, it is never found in part.
    let dropped = folder.with_added_extension(format!("dropped-{}", std::process::id()));
    fs::rename(folder, &dropped)
        .and_then(|()| fs::remove_dir_all(&dropped))
        .map_err(|error| {
            Error::failed(error).within(format!("cannot remove {}", folder.display()))
        })?;
    context.note("The fork is gone. The next command with --fork pins a new one.");
    Ok(())
}

fn warp(context: &Context, duration: &str) -> Result<()> {
    let seconds = match duration.parse() {
        Ok(seconds) => seconds,
        Err(_) => parse_duration(duration).map_err(Error::input)?,
    };
    refuse_real_chain(context, "a real chain's clock cannot be moved")?;
    let timestamp = match context.fork()? {
        Some(fork) => fork.warp(seconds),
        None => context.embedded_chain()?.warp(seconds),
    };
    let timestamp = timestamp.map_err(failure)?;
    if context.json() {
        return context.print_json(&WarpJson { timestamp });
    }
    let time = format_timestamp(timestamp).unwrap_or_else(|| timestamp.to_string());
    context.print(format!("It is now {time} on {}.", place(context)?))
}

fn fund(context: &Context, address: &str, amount: &str) -> Result<()> {
    let wei = units::parse_wei(amount).map_err(Error::input)?;
    refuse_real_chain(context, "a balance on a real chain cannot be set")?;
    let address = context.address_or_zero(address)?;
    let funded = match context.fork()? {
        Some(fork) => fork.set_balance(address, wei),
        None => context.embedded_chain()?.set_balance(address, wei),
    };
    funded.map_err(failure)?;
    if context.json() {
        let (address, wei) = (address.to_string(), wei.to_string());
        return context.print_json(&FundJson { address, wei });
    }
    let balance = coins(wei, context.provider()?.chain_id()?);
    context.print(format!("{address} has {balance} on {}.", place(context)?))
}

fn refuse_real_chain(context: &Context, why: &str) -> Result<()> {
    if context.network()?.is_real() {
        return Err(Error::input(why)
            .with_hint("add --fork for a local copy of it, or pass --network local"));
    }
    Ok(())
}

fn place(context: &Context) -> Result<&'static str> {
    Ok(match context.network()?.is_fork() {
        true => "the fork",
        false => "the embedded chain",
    })
}

fn failure(error: EmbeddedError) -> Error {
    match error {
        EmbeddedError::Refused(_) => Error::input(error),
        _ => Error::failed(error),
    }
}
