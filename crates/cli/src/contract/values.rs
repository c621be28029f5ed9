//! Decoded values on standard output.

use abide_abi::{Function, Reading, Values};

use crate::{Context, Error, Result, Style, Text};

/// Decodes what a function returned.
pub(crate) fn read_outputs(function: &Function, data: &[u8], reading: Reading) -> Result<Values> {
    abide_explain::read_outputs(function, data, reading).map_err(|error| {
        let signature = function.signature();
        Error::failed(format!("cannot read what {signature} returned: {error}"))
            .with_hint("the contract at that address may not be the one that this ABI describes")
    })
}

/// Prints one value bare, and several a line each. Their warnings go to standard error.
pub(crate) fn print_values(context: &Context, outputs: &Values) -> Result<()> {
    for warning in outputs.warnings() {
        context.warn(warning);
    }
    if context.json() {
        return context.print_json(&outputs.to_json());
    }
    match (outputs.params().first(), &**outputs) {
        (None, _) => Ok(()),
        (Some(param), [only]) => context.print(param.to_text(only)),
        _ => context.print(listed(outputs)),
    }
}

/// Several outputs, one a line.
pub(crate) fn listed(outputs: &Values) -> Text {
    let label = |(index, param): (usize, &abide_abi::Param)| match param.name() {
        "" => format!("[{index}]"),
        name => name.to_owned(),
    };
    let labels: Vec<String> = outputs.params().iter().enumerate().map(label).collect();
    let width = labels.iter().map(String::len).max().unwrap_or(0);
    let mut text = Text::new();
    for ((label, param), value) in labels
        .iter()
        .zip(outputs.params().iter())
        .zip(outputs.iter())
    {
        text.styled(Style::Dim, format_args!("{label:width$}  "));
        text.plain(param.to_text(value)).newline();
    }
    text
}
