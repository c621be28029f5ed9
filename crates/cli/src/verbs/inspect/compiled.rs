//! The fields that only a compiler can give.

use std::collections::HashMap;

use abide_artifact::Compiled;
use abide_solidity::{Contract, File};
use serde::Deserialize;
use serde_json::value::RawValue;
use serde_json::{Value, json};

use super::Field;
use crate::verbs::source_files::Group;
use crate::{Context, Error, Result};

/// solc's standard JSON output.
#[derive(Deserialize)]
pub(super) struct Compilation<'a> {
    #[serde(default)]
    contracts: HashMap<String, HashMap<String, Value>>,
    #[serde(borrow)]
    sources: HashMap<String, Source<'a>>,
}

#[derive(Deserialize)]
struct Source<'a> {
    id: u64,
    #[serde(borrow)]
    ast: Option<&'a RawValue>,
}

/// A contract's field, by the name that standard JSON has for it.
fn selector(field: Field) -> Option<&'static str> {
    match field {
        Field::Bin => Some("evm.bytecode.object"),
        Field::BinRuntime => Some("evm.deployedBytecode.object"),
        Field::Metadata => Some("metadata"),
        _ => None,
    }
}

impl<'a> Compilation<'a> {
    /// Runs solc, if any of `fields` needs it.
    pub(super) fn make(
        context: &Context,
        group: &Group,
        fields: &[Field],
    ) -> Result<Option<Compiled>> {
        let of_contracts: Vec<&str> = fields.iter().copied().filter_map(selector).collect();
        let of_files = Vec::from_iter(fields.contains(&Field::Ast).then_some("ast"));
        if of_contracts.is_empty() && of_files.is_empty() {
            return Ok(None);
        }
        let solc = context.solc().with_project_compilers(true);
        let selection = json!({ "*": { "*": of_contracts, "": of_files } });
        Ok(Some(solc.compile(
            &group.project,
            &group.sources,
            selection,
        )?))
    }

    pub(super) fn read(compiled: &'a Compiled) -> Result<Self> {
        serde_json::from_str(&compiled.output)
            .map_err(|error| Error::failed(error).within("solc's output"))
    }

    pub(super) fn field(&self, contract: &Contract<'_, '_>, field: Field) -> Option<String> {
        let outputs = self
            .contracts
            .get(contract.file().origin().name())?
            .get(contract.name())?;
        let value = selector(field)?
            .split('.')
            .try_fold(outputs, |object, key| object.get(key));
        // Old compilers give nothing for a contract that has no code.
        Some(value.map_or_else(|| json!("").to_string(), Value::to_string))
    }

    pub(super) fn source(&self, file: &File) -> Option<String> {
        let source = self.sources.get(file.origin().name())?;
        Some(format!(r#"{{"AST":{},"id":{}}}"#, source.ast?, source.id))
    }
}
