//! `abide init`.

use abide_project::Import;
use clap::Args;
use serde::Serialize;

use crate::{Context, Result, Style, Text, Verb};

/// Write a first abide.toml for the Foundry or Hardhat project in this folder
#[derive(Args)]
pub(super) struct Init {}

#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
struct Written<'a> {
    contracts: usize,
    networks: usize,
    #[serde(skip_serializing_if = "Option::is_none")]
    left_out: Option<Vec<&'a str>>,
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
            left_out: context.json().then(|| import.left_out().collect()),
        };
        context.dump("Wrote abide.toml", &written)?;
        if !context.json() && import.left_out().next().is_some() {
            let mut text = Text::new();
            text.styled(Style::Heading, "Left out").newline();
            for line in import.left_out() {
                text.plain(format_args!("  {line}")).newline();
            }
            context.note(text);
        }
        Ok(())
    }
}
