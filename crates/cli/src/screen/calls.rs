//! A call, and the calls inside it.

use abide_abi::Value;
use abide_explain::{Allowance, Call, Explanation};
use abide_primitives::U256;

use super::values::Detail;
use super::{Rows, Screen};
use crate::Style;
use crate::context::{coin_name, coins};

/// The most inner calls that are shown before the rest are folded.
const MAX_CALLS: usize = 25;
/// What marks a name that only a selector or topic speaks for.
pub(super) const GUESSED: &str = " (guessed)";

impl Screen<'_, '_> {
    /// Adds the rows of what is signed: the call, those inside it, its amount and its value.
    pub(crate) fn call(&self, explanation: &Explanation, rows: &mut Rows) {
        let call = &explanation.call;
        match &call.decoded {
            Some(decoded) => {
                let args = self.values(&decoded.args, detail(call, Detail::CALL));
                let mut spans = vec![(Style::Plain, format!("{}({args})", decoded.name))];
                spans.extend(decoded.guessed.then(|| (Style::Dim, GUESSED.to_owned())));
                if call.kind.is_create() {
                    let args = decoded
                        .args
                        .params()
                        .encode(&decoded.args)
                        .map_or(0, |args| args.len());
                    spans.push((
                        Style::Plain,
                        format!(", {} bytes of code", call.data.len().saturating_sub(args)),
                    ));
                }
                rows.branch(
                    if call.kind.is_create() {
                        "deploy"
                    } else {
                        "call"
                    },
                    "",
                    "  ",
                    &spans,
                );
            }
            None if call.data.is_empty() => {}
            None => rows.add("data", self.data(&call.data)),
        }
        self.inner_calls(explanation, rows);
        self.note(call, "", rows);
        if let Some(amount) = self.amount(explanation, call) {
            rows.add("amount", amount);
        }
        if !call.value.is_zero() {
            rows.add("value", coins(call.value, self.chain_id));
        }
    }

    /// Adds the calls inside an explanation's call, as a tree, each with its notice.
    pub(crate) fn inner_calls(&self, explanation: &Explanation, rows: &mut Rows) {
        let all = explanation.call.walk().count() - 1;
        let mut room = if self.is_full || all <= MAX_CALLS + 1 {
            all
        } else {
            MAX_CALLS
        };
        let folded = all - room;
        self.branches(explanation, &explanation.call, "", &mut room, rows);
        if folded > 0 {
            self.has_folded.set(true);
            rows.styled(
                Style::Dim,
                "calls",
                format_args!("… {folded} more, of {all}"),
            );
        }
    }

    /// Adds the calls inside an explanation's call, with none folded.
    pub(super) fn every_inner_call(&self, explanation: &Explanation, rows: &mut Rows) {
        let mut room = usize::MAX;
        self.branches(explanation, &explanation.call, "", &mut room, rows);
    }

    /// Adds what a permit or an approval allows.
    pub(crate) fn approvals(&self, explanation: &Explanation, rows: &mut Rows) {
        // Where that is all that the call does, its own row says so.
        let is_plain = explanation.call.decoded.is_some() && explanation.call.calls.is_empty();
        let (shown, folded) = self.fold(
            if is_plain {
                &[]
            } else {
                &explanation.approvals
            },
            6,
        );
        for approval in shown {
            let token = approval
                .token
                .and_then(|token| explanation.tokens.get(&token));
            let what = match (approval.allowance, token) {
                (Allowance::Amount(amount), Some(token)) if amount.bit_len() <= 128 => {
                    token.format(amount)
                }
                (Allowance::Amount(amount), None) if amount.bit_len() <= 128 => amount.to_string(),
                (Allowance::Amount(amount), None) if amount.count_ones() < amount.bit_len() => {
                    amount.to_string()
                }
                _ => "any amount".to_owned(),
            };
            let token = approval
                .token
                .map(|token| format!(" of {}", self.brief(token)))
                .unwrap_or_default();
            let time = |time: U256| jiff::Timestamp::from_second(time.try_into().ok()?).ok();
            let until = approval
                .expiry
                .filter(|time| !time.is_zero())
                .and_then(time);
            let until = until
                .map(|time| format!(", until {time}"))
                .unwrap_or_default();
            rows.add(
                "allows",
                format_args!(
                    "{} to take {what}{token}{until}",
                    self.brief(approval.spender)
                ),
            );
        }
        self.more("allows", folded, rows);
    }

    fn branches(
        &self,
        explanation: &Explanation,
        outer: &Call,
        stem: &str,
        room: &mut usize,
        rows: &mut Rows,
    ) {
        for (index, call) in outer.calls.iter().enumerate() {
            let Some(left) = room.checked_sub(1) else {
                return;
            };
            *room = left;
            let (first, below) = twigs(stem, index + 1 == outer.calls.len());
            let rest = format!("{below}{} ", if call.calls.is_empty() { " " } else { "│" });
            let mut spans = self.call_spans(call, detail(call, Detail::INNER));
            spans.extend(
                self.amount(explanation, call)
                    .map(|amount| (Style::Plain, format!(": {amount}"))),
            );
            rows.branch("calls", &first, &rest, &spans);
            if let Some(notice) = explanation.notice(call, self.registry, coin_name(self.chain_id))
            {
                rows.branch("calls", &rest, &rest, &[(Style::Heading, notice)]);
            }
            self.branches(explanation, call, &below, room, rows);
            self.note(call, &below, rows);
        }
    }

    /// `box.setCap(most: 7)`, with how it is made and what it pays.
    pub(super) fn call_spans(&self, call: &Call, detail: Detail) -> Vec<(Style, String)> {
        let callee = call.to.map(|to| self.brief(to));
        let mut spans = Vec::new();
        if call.kind.is_delegate() {
            spans.push((Style::Warning, "delegatecall ".to_owned()));
        }
        let pays = (!call.value.is_zero() && !call.kind.is_delegate())
            .then(|| coins(call.value, self.chain_id));
        let what = match (&call.decoded, callee) {
            (Some(decoded), callee) if call.kind.is_create() => {
                let at = callee
                    .map(|callee| format!(" at {callee}"))
                    .unwrap_or_default();
                format!(
                    "new {}({}){at}",
                    decoded.name,
                    self.values(&decoded.args, detail)
                )
            }
            (None, callee) if call.kind.is_create() => format!(
                "new contract{}",
                callee.map(|at| format!(" at {at}")).unwrap_or_default()
            ),
            (Some(decoded), callee) => {
                let callee = callee.map(|callee| callee + ".").unwrap_or_default();
                format!(
                    "{callee}{}({})",
                    decoded.name,
                    self.values(&decoded.args, detail)
                )
            }
            (None, callee) if call.data.is_empty() => {
                callee.unwrap_or_else(|| "a call with no data".to_owned())
            }
            (None, Some(callee)) => format!("{callee}, data {}", self.data(&call.data)),
            (None, None) => format!("data {}", self.data(&call.data)),
        };
        spans.push((Style::Plain, what));
        if call.decoded.as_ref().is_some_and(|decoded| decoded.guessed) {
            spans.push((Style::Dim, GUESSED.to_owned()));
        }
        spans.extend(pays.map(|amount| (Style::Plain, format!(", paying {amount}"))));
        spans
    }

    /// Says what is wrong with a call's data. Where its arguments may hide some of it, all follows.
    fn note(&self, call: &Call, stem: &str, rows: &mut Rows) {
        let Some(note) = &call.note else { return };
        let label = if stem.is_empty() { "note" } else { "calls" };
        rows.branch(label, stem, stem, &[(Style::Warning, note.clone())]);
        if call
            .decoded
            .as_ref()
            .is_some_and(|decoded| !decoded.args.warnings().is_empty())
        {
            rows.branch(
                label,
                stem,
                stem,
                &[(Style::Plain, format!("data {}", self.data(&call.data)))],
            );
        }
    }

    /// The one integer among a token function's arguments, in whole tokens.
    fn amount(&self, explanation: &Explanation, call: &Call) -> Option<String> {
        let decoded = call.decoded.as_ref()?;
        let token = explanation.tokens.get(&decoded.token?)?;
        Some(match decoded.args.iter().find_map(Value::as_uint)? {
            U256::MAX => "the maximum".to_owned(),
            amount => token.format(amount),
        })
    }
}

/// Bytes that were read as calls are shown as those.
fn detail(call: &Call, otherwise: Detail) -> Detail {
    if call.calls.is_empty() || call.note.is_some() {
        otherwise
    } else {
        Detail::WRAPPER
    }
}

/// What stands before a branch of a tree, and before all that is under it. A deep tree stops moving
/// to the right, so that there is still room.
pub(super) fn twigs(stem: &str, is_last: bool) -> (String, String) {
    let depth = stem.chars().count() / 2;
    let stem = match depth {
        ..10 => stem.to_owned(),
        _ => format!("…{}", stem.chars().skip(3).collect::<String>()),
    };
    match is_last {
        true => (format!("{stem}└ "), format!("{stem}  ")),
        false => (format!("{stem}├ "), format!("{stem}│ ")),
    }
}
