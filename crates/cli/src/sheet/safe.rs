//! A sheet as one transaction of a Safe.

use std::path::Path;

use abide_primitives::Address;
use abide_safe::SafeCall;

use super::SheetCalls;
use crate::safe::{ProposalOptions, batch_call, propose, read_safe};
use crate::{Context, Error, Result, SendOptions};

impl SheetCalls<'_> {
    /// Prints the transaction with which `safe` would make every row's call.
    pub(super) fn propose_to(
        &self,
        context: &Context,
        safe: Address,
        record: &Path,
        options: &SendOptions,
    ) -> Result<()> {
        if record.exists() {
            let record = record.display();
            return Err(Error::input(format!(
                "{record} records rows that an account has sent, and the Safe would pay them again"
            ))
            .with_hint("put the rows that the Safe is to pay in a sheet of their own"));
        }
        let safe = read_safe(context, safe)?;
        let calls = self
            .calls
            .iter()
            .map(|row| SafeCall::new(row.to, row.value, row.data.clone()));
        let call = batch_call(context, &safe, &Vec::from_iter(calls))?;
        let places = self
            .calls
            .iter()
            .map(|row| format!("{}, line {}", self.file, row.line));
        let options = ProposalOptions {
            target: self.target.zip(self.calls.first().map(|row| row.to)),
            places: places.collect(),
            ..options.for_safe()
        };
        propose(context, safe, call, options)
    }
}
