//! The call tree.

use abide_explain::{CallKind, Explanation, Frame, Registry, WarningKind};

use super::calls::twigs;
use super::values::Detail;
use super::{Rows, Screen};
use crate::{Context, Result, Style};

/// Shows what helps to find why a call ended as it did: under `--trace` its call tree, and always
/// the warnings of a wrong address or ABI.
pub(crate) fn show_trace(
    context: &Context,
    registry: &Registry<'_>,
    explanation: &Explanation,
) -> Result<()> {
    let (screen, mut rows) = (
        Screen::new(context, registry, context.provider()?.chain_id()?),
        Rows::default(),
    );
    if let Some(trace) = explanation.trace.as_ref().filter(|_| screen.is_full) {
        screen.trace(trace, &mut rows);
        screen.legend(&mut rows);
        context.note(rows.text().clone());
    }
    let is_relevant = |kind| match kind {
        WarningKind::SimulationDiffers => screen.is_full,
        _ => matches!(
            kind,
            WarningKind::CodeDiffers | WarningKind::IsImplementation | WarningKind::ConstantDiffers
        ),
    };
    let warnings = explanation
        .warnings
        .iter()
        .filter(|one| is_relevant(one.kind));
    warnings.for_each(|warning| context.warn(warning));
    Ok(())
}

impl Screen<'_, '_> {
    /// Adds a row for each frame.
    pub(crate) fn trace(&self, top: &Frame, rows: &mut Rows) {
        self.trace_as("trace", top, rows);
    }

    pub(super) fn trace_as(&self, label: &'static str, top: &Frame, rows: &mut Rows) {
        self.frame(label, top, None, ("", ""), rows);
    }

    fn frame(
        &self,
        label: &'static str,
        frame: &Frame,
        parent: Option<&Frame>,
        (first, below): (&str, &str),
        rows: &mut Rows,
    ) {
        let is_forwarded = parent.is_some_and(|parent| parent.forwards_to(frame));
        let callee = || frame.call.to.map(|to| self.brief(to)).unwrap_or_default();
        let mut spans = match frame.call.kind {
            _ if is_forwarded => vec![(Style::Dim, format!("delegatecall {}", callee()))],
            CallKind::SelfDestruct => {
                let amount = crate::context::coins(frame.call.value, self.chain_id);
                vec![
                    (Style::Warning, "selfdestruct".to_owned()),
                    (Style::Plain, format!(", paying {amount} to {}", callee())),
                ]
            }
            _ => self.call_spans(&frame.call, Detail::EFFECT),
        };
        match (&frame.failure, &frame.outputs) {
            (Some(failure), _) => spans.push((Style::Bad, format!(" fails: {}", failure.reason))),
            _ if is_forwarded || frame.output.is_empty() || frame.call.kind.is_create() => {}
            (None, Some(outputs)) if !outputs.is_empty() => {
                spans.push((Style::Plain, format!(" -> {}", self.brief_values(outputs))))
            }
            (None, _) => spans.push((Style::Plain, format!(" -> {}", self.data(&frame.output)))),
        }
        if frame.is_cut {
            spans.push((
                Style::Warning,
                " (its data is cut short, past the limit of a trace)".to_owned(),
            ));
        }
        spans.push((Style::Dim, format!("  {} gas", frame.gas_used)));
        let rest = format!("{below}{} ", if frame.calls.is_empty() { " " } else { "│" });
        rows.branch(label, first, &rest, &spans);
        for (index, inner) in frame.calls.iter().enumerate() {
            let (first, below) = twigs(
                below,
                index + 1 == frame.calls.len() && frame.omitted_calls == 0,
            );
            self.frame(label, inner, Some(frame), (&first, &below), rows);
        }
        if frame.omitted_calls > 0 {
            let (first, rest) = twigs(below, true);
            let omitted = format!(
                "{} more calls, past the limit of a trace",
                frame.omitted_calls
            );
            rows.branch(label, &first, &rest, &[(Style::Warning, omitted)]);
        }
    }
}
