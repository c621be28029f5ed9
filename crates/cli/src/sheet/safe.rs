//! A sheet as one transaction of a Safe.

use std::collections::BTreeMap;
use std::path::Path;

use abide_abi::Value;
use abide_explain::Call;
use abide_primitives::Address;
use abide_safe::SafeCall;

use super::SheetCalls;
use super::confirmation::{counted, list_repeated};
use crate::safe::{ProposalOptions, batch_call, propose, read_safe};
use crate::screen::Rows;
use crate::{Context, Error, Result, SendOptions, Style, Text};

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
        context.note(self.reading(context));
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

    /// What the Safe's screen cannot show: how the sheet was read, and whom it pays more than once.
    fn reading(&self, context: &Context) -> Text {
        let (mut rows, registry) = (Rows::default(), self.registry(context));
        self.describe_sheet(&mut rows);
        let mut lines: BTreeMap<Address, Vec<u64>> = BTreeMap::new();
        for row in &self.calls {
            let call = registry.decode(Call::new(row.to, row.data.clone()));
            let recipient = match call.decoded {
                Some(decoded) => {
                    let names = ["to", "_to", "dst", "recipient", "receiver", "account"];
                    names
                        .iter()
                        .find_map(|name| decoded.args.named(name))
                        .and_then(Value::as_address)
                }
                None => row.data.is_empty().then_some(row.to),
            };
            if let Some(recipient) = recipient {
                lines.entry(recipient).or_default().push(row.line);
            }
        }
        let mut repeated = Vec::from_iter(lines.iter().map(|(to, lines)| (*to, &lines[..])));
        repeated.retain(|(_, lines)| lines.len() > 1);
        repeated.sort_by_key(|(_, lines)| lines.first());
        list_repeated(&repeated, &|account| account.to_string(), &mut rows);
        let mut text = Text::new();
        let heading = format!("{} of {}", counted(self.calls.len()), self.file);
        text.styled(Style::Heading, heading)
            .newline()
            .append(rows.text());
        text
    }
}
