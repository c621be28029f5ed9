//! From a sheet's rows to calls. Every row is read before anything is done with one.

use std::collections::HashMap;

use abide_abi::{Function, Type};
use abide_chain::Request;
use abide_explain::Registry;
use abide_primitives::{Address, Bytes, U256, units};
use abide_sheet::{Sheet, Template};

use super::Each;
use super::resolver::{Answers, Remembering};
use crate::contract::{Tokens, registry};
use crate::{Context, Error, Result, Target};

/// How many bad rows are listed.
const MAX_LISTED: usize = 1000;

/// The call of one row.
pub(crate) struct RowCall {
    /// The row's line in the file.
    pub(crate) line: u64,
    /// The zero address under `--calldata`, which asks for no address.
    pub(crate) to: Address,
    pub(crate) value: U256,
    pub(crate) data: Bytes,
}

impl RowCall {
    pub(crate) fn request(&self) -> Request {
        let mut request = Request::call(self.to, self.data.clone());
        request.value = self.value;
        request
    }
}

/// A sheet, with the call that each of its rows stands for.
pub(crate) struct SheetCalls<'a> {
    pub(crate) file: String,
    pub(crate) sheet: Sheet,
    /// One for each row, in order. There is at least one.
    pub(crate) calls: Vec<RowCall>,
    /// The contract that is called; `None` for payments.
    pub(crate) target: Option<&'a Target>,
}

impl Each {
    /// Reads the calls of `function`. If `offline`, nothing may ask a chain.
    pub(crate) fn calls<'a>(
        self,
        context: &Context,
        target: &'a Target,
        function: &Function,
        args: &[String],
        offline: bool,
    ) -> Result<SheetCalls<'a>> {
        let (inputs, names) = (function.inputs(), context.names(offline));
        let (value, at) = context.value_and_at_as_typed();
        let mut templates = Template::for_params(inputs, args);
        templates.push(Template::new(&Type::Uint(256), value.unwrap_or("0")));
        templates.push(Template::new(&Type::Address, at.unwrap_or_default()));
        let varies = |index: usize| {
            templates
                .get(index)
                .is_some_and(|t| t.columns().next().is_some())
        };
        let (value_at, at_varies) = (inputs.len(), varies(inputs.len() + 1));
        let mut targets: HashMap<String, (Target, Address, Answers)> = HashMap::new();
        let block = if offline { None } else { context.block()? }.unwrap_or_default();

        self.read(context, templates, Some(target), |texts| {
            let at = &texts[value_at + 1];
            if !targets.contains_key(at) {
                let located = match at_varies {
                    true => target.at(names.parse_address(at).map_err(|e| (value_at + 1, e))?),
                    false => target.clone(),
                };
                let address = match offline {
                    true => Ok(Address::ZERO),
                    false => located.address_with_code(context, block),
                };
                let address = address.map_err(|e| (value_at + 1, e))?;
                targets.insert(at.clone(), (located, address, Answers::default()));
            }
            let (target, to, answers) = &targets[at];
            let tokens = Tokens {
                names,
                target,
                function: Some(function),
            };
            let resolver = Remembering {
                inner: &tokens,
                answers,
            };
            let parse = |(index, (param, text)): (usize, (&abide_abi::Param, &String))| {
                param.parse_value(text, &resolver).map_err(|error| {
                    let advice = tokens.advice(std::slice::from_ref(text));
                    let advice = advice.map(
                        |_| "write tokens after the placeholder, to use this token's own decimals",
                    );
                    (
                        index,
                        advice.into_iter().fold(error.into(), Error::with_hint),
                    )
                })
            };
            let values = inputs.iter().zip(texts).enumerate().map(parse);
            let values = values.collect::<Result<Vec<_>, _>>()?;
            let data = function
                .encode_call(&values)
                .map_err(|e| (usize::MAX, e.into()))?;
            let value = units::parse_wei(&texts[value_at])
                .map_err(|e| (value_at, Error::from(e).within("--value")))?;
            if !value.is_zero() && !function.mutability().is_payable() {
                let message = format!("{} is not payable, so it takes no --value", function.name());
                return Err((value_at, Error::input(message)));
            }
            Ok((*to, value, Bytes::copy_from_slice(&data)))
        })
    }

    /// Reads payments. `ether` reads an amount, and `data` is `--data` as it was typed.
    pub(crate) fn payments(
        self,
        context: &Context,
        [to, amount]: [&str; 2],
        data: Option<&str>,
        ether: fn(&str) -> Result<U256>,
    ) -> Result<SheetCalls<'static>> {
        let data = data.unwrap_or("0x");
        let typed = [
            (Type::Address, to),
            (Type::Uint(256), amount),
            (Type::Bytes, data),
        ];
        let templates: Vec<Template> = typed
            .iter()
            .map(|(ty, text)| Template::new(ty, text))
            .collect();
        let read_data = |text: &str| {
            context
                .read_hex(text)
                .map(Bytes::from)
                .map_err(|e| e.within("--data"))
        };
        let fixed = templates[2]
            .columns()
            .next()
            .is_none()
            .then(|| read_data(data))
            .transpose()?;
        self.read(context, templates, None, |texts| {
            let to = context.address(&texts[0]).map_err(|error| (0, error))?;
            let value = ether(&texts[1]).map_err(|error| (1, error))?;
            let data = match &fixed {
                Some(data) => data.clone(),
                None => abide_primitives::hex::decode(&texts[2])
                    .map_err(|e| (2, Error::input(e)))?
                    .into(),
            };
            Ok((to, value, data))
        })
    }

    /// `call` makes a row's call from its texts. Its error comes with the template that is at fault.
    fn read<'a>(
        self,
        context: &Context,
        templates: Vec<Template>,
        target: Option<&'a Target>,
        mut call: impl FnMut(&[String]) -> Result<(Address, U256, Bytes), (usize, Error)>,
    ) -> Result<SheetCalls<'a>> {
        let (bytes, file) = (context.read(&self.file)?, self.file);
        let sheet = Sheet::parse(&bytes, templates, self.mark);
        let sheet = sheet.map_err(|error| Error::input(error).within(&file))?;
        context.warn_of_code_page(&file, &bytes);
        drop(bytes);
        let mut calls = Vec::with_capacity(sheet.row_count());
        let (mut faults, mut count, mut hint) = (Vec::new(), 0, None);
        for row in sheet.rows() {
            let line = row.line();
            let fault = match row.arguments().map(|texts| call(&texts)) {
                Ok(Ok((to, value, data))) => {
                    calls.push(RowCall {
                        line,
                        to,
                        value,
                        data,
                    });
                    continue;
                }
                Err(error) => error.to_string(),
                Ok(Err((index, error))) => {
                    let columns = sheet
                        .templates()
                        .get(index)
                        .into_iter()
                        .flat_map(Template::columns);
                    let columns: String = columns.map(|name| format!(", {{{name}}}")).collect();
                    // The node has failed, or the fault is in the command and so in every row.
                    if !error.is_input() || error.is_general() || columns.is_empty() {
                        return Err(error);
                    }
                    hint = hint.or(error.hint().map(str::to_owned));
                    format!("line {line}{columns}: {error}")
                }
            };
            count += 1;
            faults.extend((count <= MAX_LISTED).then_some(fault));
        }
        if count == 0 {
            return Ok(SheetCalls {
                file,
                sheet,
                calls,
                target,
            });
        }
        let error = Error::input(listed(
            &file,
            "cannot be used",
            &faults,
            count,
            sheet.row_count(),
        ));
        Err(hint.into_iter().fold(error, Error::with_hint))
    }
}

impl SheetCalls<'_> {
    /// Returns what the project knows, with the command's contract at every address that is called.
    pub(crate) fn registry<'c>(&self, context: &'c Context) -> Registry<'c> {
        let first = self
            .calls
            .first()
            .map(|call| call.to)
            .filter(|_| self.target.is_some());
        let mut registry = registry(context, self.target, first);
        let others: std::collections::BTreeSet<Address> =
            self.calls.iter().map(|call| call.to).collect();
        for (address, target) in others.into_iter().filter_map(|to| Some((to, self.target?))) {
            let artifact = target.artifact().clone();
            if Some(address) != first {
                registry.add_contract(address, move || Some(artifact));
            }
        }
        registry
    }
}

/// The message for `count` bad rows of `total`, of which `faults` are the first.
pub(super) fn listed(
    file: &str,
    verdict: &str,
    faults: &[String],
    count: usize,
    total: usize,
) -> String {
    let mut message = match (faults, count) {
        ([only], 1) => return format!("{file}, {only}"),
        _ => format!("{count} of the {total} rows of {file} {verdict}"),
    };
    for fault in faults.iter().take(MAX_LISTED) {
        message.extend(["\n", fault]);
    }
    if count > MAX_LISTED {
        message.push_str(&format!("\nand {} more", count - MAX_LISTED));
    }
    message
}
