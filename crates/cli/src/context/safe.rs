//! The Safe that a command acts as.

use abide_primitives::{Address, U256};

use super::Context;
use crate::{Error, Result};

impl Context {
    /// `--safe`, if given. A send is then only proposed, as that Safe's transaction.
    pub(crate) fn safe(&self) -> Result<Option<Address>> {
        let parse = |text: &String| self.address(text).map_err(|error| error.within("--safe"));
        self.flags.safe.as_ref().map(parse).transpose()
    }

    /// Whether `--safe` is given.
    pub(crate) fn proposes_to_safe(&self) -> bool {
        self.flags.safe.is_some()
    }

    /// Refuses the options of the transaction that will execute a Safe's, which is not made yet.
    pub(crate) fn refuse_fees_for_safe(&self) -> Result<()> {
        let flags = &self.flags;
        let fees = [
            ("--gas-limit", &flags.gas_limit),
            ("--gas-price", &flags.gas_price),
            ("--max-fee", &flags.max_fee),
            ("--priority-fee", &flags.priority_fee),
        ];
        match fees.iter().find(|(_, value)| value.is_some()) {
            Some((name, _)) => Err(Error::input(format!(
                "{name} is no part of a Safe's transaction"
            ))
            .with_hint("give it to `safe-tx execute`")),
            None => Ok(()),
        }
    }

    /// The nonce of the last Safe transaction that this command proposed.
    pub(crate) fn last_safe_nonce(&self) -> Option<U256> {
        self.safe_nonce.get()
    }

    pub(crate) fn record_safe_nonce(&self, nonce: U256) {
        self.safe_nonce.set(Some(nonce));
    }
}
