//! Parameters as help shows them: their names, their types, and the ways to write their values.

use std::collections::BTreeMap;

use abide_abi::{Doc, Function, NatSpec, Param, Params, Type};

use super::Target;
use crate::console::Page;
use crate::{Style, Text};

impl Target {
    /// A function's parameters, with the names that an interface gives to a getter's keys.
    pub(super) fn named_inputs(&self, function: &Function) -> Params {
        let doc = self.artifact.natspec().function(function.signature());
        let names = doc.map_or(&[][..], |doc| &doc.input_names);
        let named =
            function
                .inputs()
                .iter()
                .enumerate()
                .map(|(index, param)| match names.get(index) {
                    Some(name) if param.name().is_empty() => {
                        let named = Param::new(name, param.ty().clone());
                        let named = param
                            .internal_type()
                            .into_iter()
                            .fold(named, Param::with_internal_type);
                        param
                            .enum_members()
                            .into_iter()
                            .fold(named, Param::with_enum_members)
                    }
                    _ => param.clone(),
                });
        named.collect()
    }

    /// The ways to write `inputs` that their types do not suggest.
    pub(super) fn value_forms(&self, inputs: &[Param]) -> Vec<(Text, String)> {
        let (mut waiting, mut forms) = (Vec::from_iter(inputs), BTreeMap::new());
        while let Some(param) = waiting.pop() {
            let name = param.name().to_lowercase();
            let names_any = |words: &[&str]| words.iter().any(|word| name.contains(word));
            let (kind, text) = match param.ty().innermost() {
                Type::Tuple(members) => {
                    waiting.extend(members.iter());
                    continue;
                }
                Type::Bytes => (
                    "bytes",
                    "0x…, text:WORDS, @FILE or call:CONTRACT.FUNCTION(ARG, ...)".to_owned(),
                ),
                Type::FixedBytes(32) => {
                    let constants = self
                        .constants()
                        .map(|getter| format!(", {}", getter.name()));
                    (
                        "bytes32",
                        format!("0x…, zero, keccak:WORDS{}", constants.collect::<String>()),
                    )
                }
                Type::Uint(_) if names_any(&["delay", "duration", "period"]) => (
                    "a duration",
                    "90, 10minutes or 2days, if it is in seconds".to_owned(),
                ),
                Type::Uint(_) if names_any(&["deadline", "expir", "timestamp", "until"]) => (
                    "a time",
                    "now+10minutes or 2027-01-31T12:00:00Z, if it is a Unix time".to_owned(),
                ),
                _ => continue,
            };
            forms.insert(kind, text);
        }
        forms
            .into_iter()
            .map(|(kind, text)| (kind.into(), text))
            .collect()
    }
}

pub(super) fn arguments(page: &mut Page, inputs: &Params, doc: &Doc, natspec: &NatSpec) {
    let rows = inputs
        .iter()
        .enumerate()
        .flat_map(|(index, param)| parameter(param, doc.input(index, param.name()), natspec, 0));
    page.list("Arguments", &rows.collect::<Vec<_>>());
}

/// A parameter's row, and a row under it for each member of a struct.
pub(super) fn parameter(
    param: &Param,
    text: Option<&str>,
    natspec: &NatSpec,
    depth: usize,
) -> Vec<(Text, String)> {
    let mut term = Text::new();
    term.plain("  ".repeat(depth));
    if !param.name().is_empty() {
        term.styled(Style::Name, param.name()).plain(" ");
    }
    term.styled(Style::Dim, type_name(param));
    let mut text = text.unwrap_or_default().to_owned();
    if let Some(members) = param.enum_members() {
        text = format!("{text}\nOne of {}", members.join(", "));
    }
    let mut rows = vec![(term, text)];
    if let Type::Tuple(members) = param.ty().innermost() {
        let name = param
            .internal_type()
            .and_then(|ty| ty.strip_prefix("struct "));
        let doc = name.and_then(|name| natspec.structure(name.split('[').next()?));
        for member in members.iter() {
            let text = doc.and_then(|doc| doc.param(member.name()));
            rows.extend(parameter(member, text, natspec, depth + 1));
        }
    }
    rows
}

/// A struct or enum by its own name; any other type as the ABI has it.
pub(crate) fn type_name(param: &Param) -> String {
    let internal = param.internal_type().unwrap_or_default();
    match internal
        .strip_prefix("struct ")
        .or(internal.strip_prefix("enum "))
    {
        Some(name) => name.rsplit('.').next().unwrap_or(name).to_owned(),
        None if *param.ty().innermost() == Type::Decimal => {
            param.ty().to_string().replace("int168", "decimal")
        }
        None => param.ty().to_string(),
    }
}

/// What a parameter is documented under: its name, or with none, `_0` and so on.
pub(crate) fn param_key(index: usize, param: &Param) -> String {
    match param.name() {
        "" => format!("_{index}"),
        name => name.to_owned(),
    }
}

pub(super) fn label(param: &Param) -> String {
    match param.name() {
        "" => type_name(param),
        name => name.to_owned(),
    }
}

pub(super) fn placeholders(params: &Params) -> String {
    params
        .iter()
        .map(|param| format!(" <{}>", label(param)))
        .collect()
}
