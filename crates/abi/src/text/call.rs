//! A call that is written inside an argument.

use abide_primitives::excerpt;

use super::brackets::Reader;
use super::{Resolver, ValueError};
use crate::{Params, Values};

pub(super) const PREFIX: &str = "call:";

/// `call:CONTRACT.FUNCTION(ARG, ...)` as it was written, for [`Resolver::calldata`] to encode.
///
/// Calls and brackets may be nested 64 deep in all.
///
/// ```
/// use abide_abi::{Interface, NestedCall, Param, ResolveError, Resolver};
///
/// struct Calls(Interface);
///
/// impl Resolver for Calls {
///     fn calldata(&self, call: &NestedCall<'_>) -> Result<Vec<u8>, ResolveError> {
///         let function = self.0.function(call.function())?;
///         let arguments = call.parse_arguments(function.inputs(), self)?;
///         Ok(function.encode_call(&arguments)?.to_vec())
///     }
/// }
///
/// let calls = Calls("function burn(uint256 amount)".parse()?);
/// let data = "bytes".parse::<Param>()?.parse_value("call:burn(7)", &calls)?;
/// assert!(data.as_bytes().unwrap().starts_with(&[0x42, 0x96, 0x6c, 0x68]));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Copy, Debug)]
pub struct NestedCall<'a> {
    contract: Option<&'a str>,
    function: &'a str,
    /// The arguments with their parentheses.
    arguments: &'a str,
    argument_count: usize,
    depth: usize,
    may_read_files: bool,
}

impl<'a> NestedCall<'a> {
    /// The contract before the last dot, if there is one.
    pub fn contract(&self) -> Option<&'a str> {
        self.contract
    }

    /// The function's name or selector, or its signature in `call:set(uint256)(7)`.
    pub fn function(&self) -> &'a str {
        self.function
    }

    /// How many arguments are given, which tells most overloads apart.
    pub fn argument_count(&self) -> usize {
        self.argument_count
    }

    /// Reads the arguments, which are written as a tuple's members are.
    ///
    /// # Errors
    ///
    /// If an argument is missing, extra or not of its parameter's type.
    pub fn parse_arguments(
        &self,
        params: &Params,
        resolver: &dyn Resolver,
    ) -> Result<Values, ValueError> {
        super::check_count(params, self.argument_count)?;
        let reader = Reader::new(self.arguments, resolver, self.may_read_files);
        Ok(Values::new(
            params.clone(),
            reader.arguments(params, self.depth)?,
        ))
    }

    /// Reads the call that follows `call:` at the start of `text`, and returns what is left.
    pub(super) fn read(
        text: &'a str,
        depth: usize,
        may_read_files: bool,
    ) -> Result<(Self, &'a str), ValueError> {
        let name_end = text.find(|c| ",\"()[]{}".contains(c));
        let (name, after_name) = text.split_at(name_end.unwrap_or(text.len()));
        let (contract, function) = match name.rsplit_once('.') {
            Some((contract, function)) => (Some(contract.trim()), function),
            None => (None, name),
        };
        if !after_name.starts_with('(') || function.trim().is_empty() || contract == Some("") {
            return Err(ValueError::new(format!(
                "expected call:FUNCTION(ARG, ...) or call:CONTRACT.FUNCTION(ARG, ...), found {}",
                excerpt(&format!("{PREFIX}{name}"))
            )));
        }
        let function_start = name.len() - function.len();
        let mut list = List::read(after_name)?;
        if list.rest.starts_with('(') {
            list = List::read(list.rest)?;
        }
        let function_end = text.len() - list.rest.len() - list.text.len();
        let call = Self {
            contract,
            function: text[function_start..function_end].trim(),
            arguments: list.text,
            argument_count: list.count,
            depth,
            may_read_files,
        };
        Ok((call, list.rest))
    }
}

/// A list in parentheses, whose items are counted but not read.
struct List<'a> {
    text: &'a str,
    count: usize,
    rest: &'a str,
}

impl<'a> List<'a> {
    /// `text` starts with `(`.
    fn read(text: &'a str) -> Result<Self, ValueError> {
        let (mut open, mut commas) = (0_usize, 0);
        let (mut in_string, mut is_escaped) = (false, false);
        for (at, byte) in text.bytes().enumerate() {
            match byte {
                _ if is_escaped => is_escaped = false,
                b'\\' if in_string => is_escaped = true,
                b'"' => in_string = !in_string,
                _ if in_string => {}
                b'(' | b'[' | b'{' => open += 1,
                b')' | b']' | b'}' if open > 1 => open -= 1,
                b',' if open == 1 => commas += 1,
                b')' => {
                    let count = commas + usize::from(!text[1..at].trim().is_empty());
                    let (text, rest) = text.split_at(at + 1);
                    return Ok(Self { text, count, rest });
                }
                b']' | b'}' => break,
                _ => {}
            }
        }
        Err(ValueError::new(format!(
            "the call's `(` is never closed in {}",
            excerpt(text)
        )))
    }
}
