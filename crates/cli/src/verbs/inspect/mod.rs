//! `abide inspect`.

mod compiled;
mod object;

use std::collections::BTreeMap;
use std::io::{BufWriter, Write};

use abide_solidity::{File, Output, Program};
use clap::{Args, ValueEnum};
use serde_json::json;

use super::source_files::{Group, SourceFiles};
use crate::console::escape_json;
use crate::{Context, Error, Result, Verb};
use compiled::Compilation;
use object::Object;

/// Print solc's combined JSON for source; only bytecode, AST and metadata need a compiler
#[derive(Args, Debug)]
pub(super) struct Inspect {
    #[command(flatten)]
    files: SourceFiles,
    /// What to print of each contract, with commas between
    #[arg(long, value_name = "LIST", value_delimiter = ',', required = true)]
    combined_json: Vec<Field>,
    /// Indent the JSON
    #[arg(long)]
    pretty_json: bool,
}

/// In the order in which they are printed.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, ValueEnum)]
enum Field {
    Abi,
    Ast,
    Bin,
    BinRuntime,
    Devdoc,
    Hashes,
    Metadata,
    StorageLayout,
    TransientStorageLayout,
    Userdoc,
}

impl Field {
    /// Nothing if only a compiler can give it.
    fn output(self) -> Option<Output> {
        Some(match self {
            Self::Abi => Output::Abi,
            Self::Devdoc => Output::Devdoc,
            Self::Hashes => Output::Hashes,
            Self::StorageLayout => Output::StorageLayout,
            Self::TransientStorageLayout => Output::TransientStorageLayout,
            Self::Userdoc => Output::Userdoc,
            Self::Ast | Self::Bin | Self::BinRuntime | Self::Metadata => return None,
        })
    }

    fn name(self) -> String {
        self.to_possible_value()
            .map(|value| value.get_name().to_owned())
            .unwrap_or_default()
    }
}

/// The parts of the output. Each value is JSON already.
#[derive(Default)]
struct Combined {
    contracts: BTreeMap<String, Object>,
    /// Each file's syntax tree, if that was asked for.
    sources: BTreeMap<String, Option<String>>,
    compiler: Option<String>,
}

impl Verb for Inspect {
    fn run(mut self, context: &Context) -> Result<()> {
        self.combined_json.sort_unstable();
        self.combined_json.dedup();
        let groups = self.files.read(context)?;
        let mut combined = Combined::default();
        for group in &groups {
            combined.add(context, group, &self.combined_json, groups.len() > 1)?;
        }
        // As with each program, the process ends before this memory could be used again.
        std::mem::forget(groups);
        let mut pieces = combined.into_object().into_pieces();
        let mut output = BufWriter::with_capacity(1 << 16, context.raw_output());
        let mut write = |json: &str| output.write_all(escape_json(json).as_bytes());
        if self.pretty_json {
            write(&object::indented(&pieces.collect::<String>()))?;
        } else {
            pieces.try_for_each(|piece| write(&piece))?;
        }
        write("\n")?;
        Ok(output.flush()?)
    }
}

impl Combined {
    /// Where there are `several` projects, imported files go by their paths, as names could clash.
    fn add(
        &mut self,
        context: &Context,
        group: &Group,
        fields: &[Field],
        several: bool,
    ) -> Result<()> {
        let program = Program::new(&group.sources)?;
        let outputs: Vec<Output> = fields.iter().filter_map(|field| field.output()).collect();
        let described = program.json(&outputs)?;
        let compiled = Compilation::make(context, group, fields)?;
        let compilation = compiled.as_ref().map(Compilation::read).transpose()?;

        let key = |file: &File| match group.given.get(file.origin().path().as_os_str()) {
            Some(given) => given.clone(),
            None if several => file.origin().path().display().to_string(),
            None => file.origin().name().to_owned(),
        };
        let names: Vec<String> = fields.iter().map(|field| field.name()).collect();
        for (contract, texts) in program.contracts().zip(described) {
            let (mut object, mut texts) = (Object::default(), texts.into_iter());
            for (&field, name) in fields
                .iter()
                .zip(&names)
                .filter(|(field, _)| **field != Field::Ast)
            {
                let text = match field.output() {
                    Some(_) => texts.next(),
                    None => compilation
                        .as_ref()
                        .and_then(|compilation| compilation.field(&contract, field)),
                };
                object.add(
                    name,
                    text.ok_or_else(|| {
                        Error::failed(format!("solc gave no {name} for {}", contract.name()))
                    })?,
                );
            }
            self.contracts.insert(
                format!("{}:{}", key(contract.file()), contract.name()),
                object,
            );
        }
        for file in group.sources.files() {
            self.sources.insert(
                key(file),
                compilation
                    .as_ref()
                    .and_then(|compilation| compilation.source(file)),
            );
        }
        self.compiler = compiled.map(|compiled| compiled.version.to_string());
        // The process is about to end, and freeing this piece by piece takes a tenth of the run.
        std::mem::forget(program);
        Ok(())
    }

    fn into_object(self) -> Object {
        let (mut root, mut contracts, mut trees) =
            (Object::default(), Object::default(), Object::default());
        for (key, contract) in self.contracts {
            contracts.nest(&key, contract);
        }
        root.nest("contracts", contracts);
        root.add(
            "sourceList",
            json!(Vec::from_iter(self.sources.keys())).to_string(),
        );
        for (key, tree) in self.sources {
            tree.into_iter().for_each(|tree| trees.add(&key, tree));
        }
        if !trees.is_empty() {
            root.nest("sources", trees);
        }
        let version = self
            .compiler
            .unwrap_or_else(|| concat!("abide-", env!("CARGO_PKG_VERSION")).to_owned());
        root.add("version", json!(version).to_string());
        root
    }
}
