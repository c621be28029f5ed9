//! `abide init`.

use abide_project::Import;
use clap::Args;
use serde::Serialize;

use crate::{Context, Result, Verb};

/// Write a first abide.toml for the Foundry or Hardhat project in this folder
#[derive(Args)]
pub(super) struct Init {}

#[derive(Serialize)]
struct Written {
    contracts: usize,
    networks: usize,
}

impl Verb for Init {
    fn run(self, context: &Context) -> Result<()> {
        let import = Import::scan(".", context.commands())?;
        import.write()?;
        for warning in import.warnings() {
            context.warn(warning);
        }
        let written = Written {
            contracts: import.contracts().count(),
            networks: import.networks().count(),
        };
        context.dump("Wrote abide.toml", &written)
    }
}
