//! An explanation as one screen.

use std::cell::{Cell, RefCell};
use std::collections::BTreeMap;

use abide_explain::{Explanation, Registry, Warning};
use abide_primitives::Address;

use super::Rows;
use crate::console::{columns, wrap};
use crate::context::coin_name;
use crate::{Context, Style, Text};

/// Renders explanations. It folds what is long, and remembers how each address was shown.
pub(crate) struct Screen<'r, 'a> {
    pub(super) registry: &'r Registry<'a>,
    pub(super) chain_id: u64,
    /// Whether `--trace` asks for the call tree, and for nothing to be folded.
    pub(super) is_full: bool,
    /// The addresses that were shown whole, by their short form. Two that share one map to `None`.
    pub(super) whole: RefCell<BTreeMap<String, Option<Address>>>,
    /// The addresses that were shown by name alone.
    pub(super) named: RefCell<Vec<Address>>,
    pub(super) has_folded: Cell<bool>,
    /// What the words of the command line stood for.
    resolved: Vec<(String, String)>,
}

impl<'r, 'a> Screen<'r, 'a> {
    pub(crate) fn new(context: &Context, registry: &'r Registry<'a>, chain_id: u64) -> Self {
        let aliases = context
            .resolved_names()
            .into_iter()
            .filter(|(name, address)| registry.name(*address) != Some(name));
        let aliases = aliases.map(|(name, address)| (name, address.to_string()));
        Self {
            registry,
            chain_id,
            is_full: context.wants_trace(),
            whole: RefCell::default(),
            named: RefCell::default(),
            has_folded: Cell::default(),
            resolved: aliases.chain(context.resolved_values()).collect(),
        }
    }

    /// Returns the notice, then `chain`, the parties and `terms`, and then the rest. The call, the
    /// balances and the warnings come last, so that they are just above a question.
    pub(crate) fn render(&self, explanation: &Explanation, chain: &Rows, terms: &Rows) -> Text {
        let mut rows = Rows::default();
        rows.append(chain);
        self.parties(explanation, &mut rows);
        rows.append(terms);
        self.safe_execution(explanation, &mut rows);
        // Rendered first, so that the effects can shorten the addresses that these show whole.
        let mut last = Rows::default();
        self.call(explanation, &mut last);
        self.outcome(explanation, &mut last);
        self.approvals(explanation, &mut last);
        self.balances(
            "balances",
            &explanation.balances,
            std::slice::from_ref(explanation),
            &mut last,
        );

        if let Some(trace) = explanation.trace.as_ref().filter(|_| self.is_full) {
            self.trace(trace, &mut rows);
        }
        self.effects(
            std::slice::from_ref(explanation),
            explanation.call.to,
            None,
            &mut rows,
        );
        self.scheduled(explanation, &mut rows);
        self.safes(explanation, &mut rows);
        self.legend(&mut rows);
        rows.append(&last);
        Self::warnings(&explanation.warnings, &mut rows);

        let mut text = self.notice(explanation);
        text.append(rows.text());
        text
    }

    /// Returns the call's notice, which is its author's claim, as a heading.
    pub(crate) fn notice(&self, explanation: &Explanation) -> Text {
        let notice = explanation.notice(&explanation.call, self.registry, coin_name(self.chain_id));
        // A Safe's own notice only lists the fields of the call that is shown below.
        let Some(notice) = notice.filter(|_| explanation.safe_transaction.is_none()) else {
            return Text::new();
        };
        let mut text = wrap(&Text::new(), "", &[(Style::Heading, notice)], columns());
        text.newline();
        text
    }

    /// Adds a row for each warning. None is ever folded.
    pub(crate) fn warnings(warnings: &[Warning], rows: &mut Rows) {
        for warning in warnings {
            let spans = [
                (Style::Warning, format!("{}: ", warning.kind)),
                (Style::Plain, warning.message.clone()),
            ];
            rows.branch("warning", "", "  ", &spans);
        }
    }

    /// Adds the address behind each name that stands alone, and says how to see what was folded.
    pub(crate) fn legend(&self, rows: &mut Rows) {
        for address in self
            .named
            .take()
            .into_iter()
            .filter(|address| !self.was_shown_whole(*address))
        {
            rows.add(
                "where",
                format_args!(
                    "{} is {address}",
                    self.registry.name(address).unwrap_or_default()
                ),
            );
        }
        for (word, meaning) in &self.resolved {
            rows.add("where", format_args!("{word} is {meaning}"));
        }
        self.folded(rows);
    }

    /// Says how to see what was folded, if anything was.
    pub(super) fn folded(&self, rows: &mut Rows) {
        if self.has_folded.take() {
            rows.styled(
                Style::Dim,
                "folded",
                "--trace shows all of it, with the call tree",
            );
        }
    }

    fn parties(&self, explanation: &Explanation, rows: &mut Rows) {
        let call = &explanation.call;
        let known = call.decoded.as_ref().filter(|decoded| !decoded.guessed);
        match (call.to, known) {
            _ if call.kind.is_create() && known.is_some() => {}
            _ if call.kind.is_create() => rows.styled(Style::Warning, "to", "a new contract"),
            (Some(to), Some(decoded)) if self.registry.name(to) == Some(&decoded.contract) => {
                self.whole(to);
                rows.add("contract", format_args!("{} {to}", decoded.contract));
            }
            (Some(to), Some(decoded)) => rows.add(
                "contract",
                format_args!("{} {}", decoded.contract, self.whole(to)),
            ),
            (Some(to), None) => rows.add("to", self.whole(to)),
            (None, _) => {}
        }
        if let Some(implementation) = explanation.implementation {
            rows.add(
                "proxy",
                format_args!("for the implementation {}", self.whole(implementation)),
            );
        }
        if let Some(from) = call.from {
            rows.add("from", self.whole(from));
        }
    }

    pub(super) fn outcome(&self, explanation: &Explanation, rows: &mut Rows) {
        match &explanation.failure {
            Some(failure) => {
                rows.styled(Style::Bad, "fails", failure);
                if let Some(cause) = &failure.cause
                    && let Some(place) = &cause.place
                {
                    rows.add("cause", format_args!("in {place}: {}", cause.failure));
                }
            }
            None if !explanation.outputs.is_empty() => {
                rows.add("returns", self.brief_values(&explanation.outputs))
            }
            None if !explanation.output.is_empty() => {
                rows.add("returns", self.data(&explanation.output))
            }
            None => {}
        }
    }
}
