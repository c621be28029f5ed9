//! `abide chain`.

use clap::{Args, Subcommand};

use crate::{Context, Error, Result, Verb};

/// Look after the embedded chain
#[derive(Args)]
pub(super) struct Chain {
    #[command(subcommand)]
    action: Action,
}

#[derive(Subcommand)]
enum Action {
    /// Empty it: its blocks, contracts and balances are gone for good
    Reset,
}

impl Verb for Chain {
    fn run(self, context: &Context) -> Result<()> {
        let Action::Reset = self.action;
        if context
            .network()
            .is_ok_and(|network| network.name().is_some() && !network.is_local())
        {
            return Err(Error::input("only the embedded chain can be reset"));
        }
        context.confirm(&format!(
            "Empty the embedded chain of {}?",
            context.root()?.display()
        ))?;
        context.embedded_chain()?.reset().map_err(Error::failed)?;
        context.note("The embedded chain is empty.");
        Ok(())
    }
}
