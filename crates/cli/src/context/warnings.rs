//! `--trace` and `--deny-warnings`.

use abide_explain::{Warning, WarningKind};
use abide_primitives::Address;

use super::Context;
use crate::{Error, Result};

impl Context {
    /// Whether `--trace` was given.
    pub(crate) fn wants_trace(&self) -> bool {
        self.flags.trace
    }

    /// Whether `--deny-warnings` was given.
    pub(crate) fn denies_warnings(&self) -> bool {
        self.flags.deny_warnings
    }

    /// Returns a warning for each of cast's variables that says otherwise than a send by `sender`.
    pub(crate) fn setting_warnings(&self, sender: Address, chain_id: u64) -> Vec<Warning> {
        let ignored = self.ignored_settings(sender, chain_id).into_iter();
        ignored
            .map(|message| Warning::new(WarningKind::SettingIgnored, message))
            .collect()
    }

    /// Stops the command if there are `warnings`, which were shown, and `--deny-warnings` was given.
    pub(crate) fn check_warnings(&self, warnings: &[Warning]) -> Result<()> {
        match self.denies_warnings() && !warnings.is_empty() {
            true => Err(Error::denied(warnings)),
            false => Ok(()),
        }
    }

    /// As [`Self::check_warnings`], for warnings that have no id.
    pub(crate) fn reject_if_denied(&self, warnings: &[impl AsRef<str>]) -> Result<()> {
        match self.denies_warnings() && !warnings.is_empty() {
            true => Err(Error::failed(
                "--deny-warnings refuses this; nothing was signed",
            )),
            false => Ok(()),
        }
    }
}
