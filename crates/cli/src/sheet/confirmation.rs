//! The one screen that a sheet is confirmed on.

use abide_explain::{BatchSummary, Registry, Total, Warning};
use abide_primitives::{Address, U256};

use super::SheetCalls;
use crate::context::{chain_name, coins, rounded_up};
use crate::screen::{Rows, Screen};
use crate::{Context, Result, Style, Text};

/// How many lines or recipients are named before the rest are only counted.
const MAX_NAMED: usize = 10;

impl SheetCalls<'_> {
    /// Returns the screen for `summary`. `terms` are the rows about the sender and the fees.
    pub(crate) fn confirmation(
        &self,
        context: &Context,
        registry: &Registry<'_>,
        summary: &BatchSummary,
        terms: &Rows,
    ) -> Result<Text> {
        let chain_id = context.provider()?.chain_id()?;
        let screen = Screen::new(context, registry, chain_id);
        let mut rows = Rows::default();
        rows.add("chain", chain_name(context)?);
        let first = self.calls.first().map(|call| call.to);
        let is_one = self.calls.iter().all(|call| Some(call.to) == first);
        if let (Some(target), Some(address), true) = (self.target, first, is_one) {
            rows.add(
                "contract",
                format_args!("{} {}", target.artifact().name(), screen.whole(address)),
            );
        }
        rows.append(terms);
        self.describe_sheet(&mut rows);

        let mut shown = Vec::new();
        let largest = summary
            .totals
            .values()
            .filter_map(|total| total.largest.as_ref());
        let samples = summary.first.iter().map(|row| ("first", row));
        for (label, (line, explanation)) in
            samples.chain(largest.take(MAX_NAMED).map(|row| ("largest", row)))
        {
            if shown.contains(line) {
                if summary.count > 1 {
                    rows.add(label, format_args!("line {line}, as above"));
                }
                continue;
            }
            shown.push(*line);
            rows.styled(Style::Heading, label, format_args!("line {line}"));
            if let Some(to) = explanation
                .call
                .to
                .filter(|_| self.target.is_none() || !is_one)
            {
                rows.add("to", screen.whole(to));
            }
            screen.call(explanation, &mut rows);
            screen.approvals(explanation, &mut rows);
        }
        let repeated = summary.repeated_recipients();
        list_repeated(&repeated, &|account| screen.whole(account), &mut rows);
        for (token, total) in &summary.totals {
            for (label, amount) in [("total", total.paid), ("receives", total.received)] {
                if !amount.is_zero() {
                    rows.styled(
                        Style::Heading,
                        label,
                        asset(&screen, chain_id, *token, total, amount),
                    );
                }
            }
        }
        if !summary.max_fee.is_zero() {
            rows.add(
                "fees",
                format_args!("at most {}", coins(rounded_up(summary.max_fee), chain_id)),
            );
        }
        Screen::warnings(&warnings(summary), &mut rows);
        let count = summary.count;
        let mut text = Text::new();
        text.styled(
            Style::Heading,
            format_args!("{} of {}", counted(count), self.file),
        );
        text.newline().newline().append(rows.text());
        Ok(text)
    }

    /// Adds how the sheet was read.
    pub(super) fn describe_sheet(&self, rows: &mut Rows) {
        if let Some(mark) = self.sheet.decimal_mark() {
            rows.add("amounts", format_args!("read with a decimal {mark}"));
        }
        if let lines @ [_, ..] = self.sheet.skipped_lines() {
            rows.add(
                "skipped",
                format_args!("{}, above the header", named(lines)),
            );
        }
        if let lines @ [_, ..] = self.sheet.blank_lines() {
            rows.add("skipped", format_args!("{}, blank", named(lines)));
        }
    }
}

/// Adds the accounts that more than one row pays, each written by `whole`.
pub(super) fn list_repeated(
    repeated: &[(Address, &[u64])],
    whole: &dyn Fn(Address) -> String,
    rows: &mut Rows,
) {
    for (account, lines) in repeated.iter().take(MAX_NAMED) {
        rows.styled(
            Style::Warning,
            "repeated",
            format_args!("{} on {}", whole(*account), named(lines)),
        );
    }
    if repeated.len() > MAX_NAMED {
        rows.styled(
            Style::Warning,
            "repeated",
            format_args!("… {} more", repeated.len() - MAX_NAMED),
        );
    }
}

/// Returns each warning, with the lines that have it before its message.
pub(crate) fn warnings(summary: &BatchSummary) -> Vec<Warning> {
    let placed = |(warning, lines): &(Warning, Vec<u64>)| match lines.as_slice() {
        [] => warning.clone(),
        lines => Warning::new(
            warning.kind,
            format!("{}: {}", named(lines), warning.message),
        ),
    };
    summary.warnings.iter().map(placed).collect()
}

/// A token's symbol is its own claim, so its address stands beside it.
fn asset(
    screen: &Screen<'_, '_>,
    chain_id: u64,
    token: Option<Address>,
    total: &Total,
    amount: U256,
) -> String {
    let Some(address) = token else {
        return coins(amount, chain_id);
    };
    let described = total
        .largest
        .as_ref()
        .and_then(|(_, row)| row.tokens.get(&address));
    let amount = match described {
        _ if total.has_ids => format!("{amount} items"),
        Some(token) => token.format(amount),
        None => format!("{amount} units"),
    };
    format!("{amount} ({})", screen.brief(address))
}

/// `1 row`, `2 rows`.
pub(super) fn counted(rows: usize) -> String {
    format!("{rows} {}", if rows == 1 { "row" } else { "rows" })
}

/// `line 2`, `lines 2, 5`, or the first few and a count.
pub(super) fn named(lines: &[u64]) -> String {
    let shown: Vec<String> = lines.iter().take(MAX_NAMED).map(u64::to_string).collect();
    match (shown.join(", "), lines.len()) {
        (line, 1) => format!("line {line}"),
        (shown, ..=MAX_NAMED) => format!("lines {shown}"),
        (shown, all) => format!("lines {shown} and {} more", all - MAX_NAMED),
    }
}
