//! `abide units`.

use abide_primitives::units::{self, Decimal, Unit};
use clap::{Args, Subcommand};

use crate::{Context, Result, Verb};

/// Convert amounts between ether, gwei, wei and token decimals, exactly
#[derive(Args)]
pub(super) struct Units {
    #[command(subcommand)]
    action: Action,
}

#[derive(Subcommand)]
enum Action {
    /// From an amount such as 1.5 to base units, such as wei
    Parse(Conversion),
    /// From base units, such as wei, to an amount such as 1.5
    Format {
        #[command(flatten)]
        conversion: Conversion,
        /// Write all of the unit's decimals
        #[arg(long)]
        pad: bool,
    },
}

#[derive(Args)]
struct Conversion {
    /// The number
    amount: String,
    /// A name from wei to ether, or a count of decimals
    unit: String,
    /// Put commas among the thousands
    #[arg(long)]
    commify: bool,
}

impl Verb for Units {
    fn run(self, context: &Context) -> Result<()> {
        let (Action::Parse(conversion) | Action::Format { conversion, .. }) = &self.action;
        let (amount, unit): (Decimal, Unit) =
            (conversion.amount.parse()?, conversion.unit.parse()?);
        let mut text = match self.action {
            Action::Parse(_) => amount.to_integer(unit.decimals())?.to_string(),
            Action::Format { .. } => units::format_integer(&amount.to_integer(0)?, unit),
        };
        if matches!(self.action, Action::Format { pad: true, .. }) {
            text = units::pad(&text, unit)?;
        }
        if conversion.commify {
            text = units::commify(&text)?;
        }
        context.dump("", &text)
    }
}
