//! Fragments as text, spelt as ethers 6 spells them.

use std::fmt::{self, Display, Write};

use crate::{
    Constructor, CustomError, Event, Fragment, Function, Interface, Mutability, Param, Params,
};

/// A way to write a fragment.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Format {
    /// solc's JSON.
    Json,
    /// The human-readable form, with names.
    Full,
    /// The human-readable form with no parameter names and few spaces.
    Minimal,
    /// The signature that is hashed. It does not tell a function from an event.
    Sighash,
}

impl Param {
    /// The parameter as text.
    pub fn format(&self, format: Format) -> String {
        text(format, self, |out| write_param(out, self, format))
    }
}

impl Fragment {
    /// The fragment as text. A constructor, fallback or receive has no signature, so as
    /// [`Sighash`](Format::Sighash) it is written as its keyword and types.
    pub fn format(&self, format: Format) -> String {
        text(format, self, |out| self.write(out, format))
    }

    fn write(&self, out: &mut dyn Write, format: Format) -> fmt::Result {
        let nothing: &[Param] = &[];
        let (name, inputs, mutability, gas): (_, &[Param], _, _) = match self {
            Self::Function(f) => (f.name(), f.inputs(), f.mutability(), f.gas()),
            Self::Event(e) => (e.name(), e.inputs(), Mutability::NonPayable, None),
            Self::Error(e) => (e.name(), e.inputs(), Mutability::NonPayable, None),
            Self::Constructor(c) => ("", c.inputs(), c.mutability(), c.gas()),
            Self::Fallback(mutability) => ("", nothing, *mutability, None),
            Self::Receive => ("", nothing, Mutability::Payable, None),
        };
        match (name, format) {
            ("", _) => out.write_str(self.keyword())?,
            (_, Format::Sighash) => out.write_str(name)?,
            _ => write!(out, "{} {name}", self.keyword())?,
        }
        write_params(out, inputs, format)?;
        if format == Format::Sighash {
            return Ok(());
        }
        if mutability != Mutability::NonPayable {
            write!(out, " {mutability}")?;
        }
        match self {
            Self::Event(event) if event.is_anonymous() => out.write_str(" anonymous")?,
            Self::Function(function) if !function.outputs().is_empty() => {
                out.write_str(" returns ")?;
                write_params(out, function.outputs(), format)?;
            }
            _ => {}
        }
        gas.map_or(Ok(()), |gas| write!(out, " @{gas}"))
    }
}

impl Interface {
    /// The ABI as text: one JSON array, or else a fragment a line. As [`Sighash`](Format::Sighash)
    /// it has only the functions, events and errors, since nothing else has a signature.
    pub fn format(&self, format: Format) -> String {
        text(format, self, |out| self.write(out, format))
    }

    fn write(&self, out: &mut dyn Write, format: Format) -> fmt::Result {
        let shown = self
            .fragments()
            .filter(|fragment| format != Format::Sighash || fragment.signature().is_some());
        for (index, fragment) in shown.enumerate() {
            if index > 0 {
                out.write_char('\n')?;
            }
            fragment.write(out, format)?;
        }
        Ok(())
    }
}

impl Display for Interface {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.write(f, Format::Full)
    }
}

macro_rules! display_as_fragment {
    ($($kind:ty),*) => {$(
        impl Display for $kind {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                Fragment::from(self.clone()).fmt(f)
            }
        }
    )*};
}

display_as_fragment!(Constructor, Function, Event, CustomError);

impl Display for Params {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write_params(f, self, Format::Full)
    }
}

impl Display for Fragment {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.write(f, Format::Full)
    }
}

impl Display for Param {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write_param(f, self, Format::Full)
    }
}

/// Neither serialising these types nor writing to a string can fail.
fn text(
    format: Format,
    json: &impl serde::Serialize,
    write: impl FnOnce(&mut String) -> fmt::Result,
) -> String {
    if format == Format::Json {
        return serde_json::to_string(json).unwrap_or_default();
    }
    let mut out = String::new();
    let _ = write(&mut out);
    out
}

/// `name` and the canonical types of `inputs`, as they are hashed.
pub(crate) fn signature_text(mut name: String, inputs: &[Param]) -> String {
    // Writing to a string cannot fail.
    let _ = write_params(&mut name, inputs, Format::Sighash);
    name
}

pub(crate) fn write_params(out: &mut dyn Write, params: &[Param], format: Format) -> fmt::Result {
    out.write_char('(')?;
    for (index, param) in params.iter().enumerate() {
        if index > 0 {
            out.write_str(if format == Format::Full { ", " } else { "," })?;
        }
        write_param(out, param, format)?;
    }
    out.write_char(')')
}

fn write_param(out: &mut dyn Write, param: &Param, format: Format) -> fmt::Result {
    match param.library_type() {
        Some(name) => out.write_str(name)?,
        None => param
            .ty()
            .write(out, &|out, members| write_params(out, members, format))?,
    }
    if format != Format::Sighash && param.indexed() {
        out.write_str(" indexed")?;
    }
    if format == Format::Full && !param.name().is_empty() {
        write!(out, " {}", param.name())?;
    }
    Ok(())
}
