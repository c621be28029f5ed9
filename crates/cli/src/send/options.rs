//! What to do with a transaction in place of sending it.

use clap::Args;

/// The options that stop short of sending, or insist on it. Flatten them into a command's own.
#[derive(Args, Clone, Copy, Debug, Default)]
#[command(about = None, long_about = None)]
pub struct SendOptions {
    /// Print the gas estimate
    #[arg(long, help_heading = Self::HEADING, conflicts_with_all = ["populate", "dry_run"])]
    pub(crate) estimate: bool,
    /// Print the complete unsigned transaction as JSON
    #[arg(long, help_heading = Self::HEADING, conflicts_with = "dry_run")]
    pub(crate) populate: bool,
    /// Simulate it: outputs, gas, events and storage changes. Nothing is signed or kept
    #[arg(long, help_heading = Self::HEADING)]
    pub(crate) dry_run: bool,
    /// Send even what would revert
    #[arg(long, help_heading = Self::HEADING)]
    pub(crate) force: bool,
}

impl SendOptions {
    pub(crate) const HEADING: &str = "Instead of the default";

    /// Whether the transaction is really to be sent.
    pub(crate) fn sends(&self) -> bool {
        !(self.estimate || self.populate || self.dry_run)
    }
}
