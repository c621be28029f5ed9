//! Which of several functions of one name is meant.

use abide_abi::{Function, Values};

use crate::{Error, Result};

/// Picks one of `overloads` for `count` arguments, and returns it with what `parse` made of them.
///
/// `is_read` says whether a function would only be called. Only reads are told apart by which
/// ones the arguments fit: for a send, a typo could fit the wrong one.
pub(crate) fn choose<'a>(
    overloads: &[&'a Function],
    count: usize,
    is_read: impl Fn(&Function) -> bool,
    parse: impl Fn(&'a Function) -> Result<Values>,
) -> Result<(&'a Function, Values)> {
    let mut fitting = overloads.to_vec();
    if overloads.len() > 1 {
        fitting.retain(|function| function.inputs().len() == count);
    }
    match fitting.as_slice() {
        [] => {
            let noun = if count == 1 { "argument" } else { "arguments" };
            return Err(choices(
                &format!("no overload takes {count} {noun}"),
                overloads,
            ));
        }
        [only] => return Ok((only, parse(only)?)),
        several if !several.iter().all(|function| is_read(function)) => {
            return Err(choices(
                "a send to an overloaded function needs its signature",
                several,
            ));
        }
        _ => {}
    }

    let (mut fits, mut faults) = (Vec::new(), String::new());
    for function in fitting {
        match parse(function) {
            Ok(values) => fits.push((function, values)),
            Err(error) if error.is_input() && !error.is_general() => {
                faults.push_str(&format!("\n{}: {error}", function.signature()));
            }
            Err(error) => return Err(error),
        }
    }
    if fits.len() > 1 {
        let several: Vec<&Function> = fits.iter().map(|(function, _)| *function).collect();
        return Err(choices(
            "the arguments fit more than one overload",
            &several,
        ));
    }
    fits.pop()
        .ok_or_else(|| Error::input(format!("the arguments fit no overload{faults}")))
}

fn choices(fault: &str, functions: &[&Function]) -> Error {
    let list = functions
        .iter()
        .map(|function| format!("\n'{}'", function.signature()));
    Error::input(format!(
        "{fault}; the choices are{}",
        list.collect::<String>()
    ))
    .with_hint("give one of those in place of the name")
}
