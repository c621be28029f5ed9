//! `abide disasm`.

use std::collections::HashMap;

use abide_abi::Interface;
use abide_asm::{Disassembly, Operation, OperationKind};
use abide_primitives::{Address, Bytes, U256, hex};
use clap::Args;
use serde::Serialize;
use serde_json::{Map, Value};

use crate::context::chain_name;
use crate::{Context, Error, Result, Style, Target, Text, Verb};

const SHL: u8 = 0x1b;
/// How far a selector is shifted to stand at the start of a word.
const SELECTOR_SHIFT: usize = 224;

/// List the instructions in bytecode or a contract
#[derive(Args)]
pub(super) struct Disasm {
    /// Hex, @FILE, or - for standard input; or a contract, for its creation code or with --at the
    /// code at that address; or a checksummed address, for its code
    #[arg(value_name = "HEX|CONTRACT")]
    code: String,
    /// Name the selectors and topics in HEX after this contract's
    #[arg(long, value_name = "CONTRACT")]
    contract: Option<String>,
}

impl Verb for Disasm {
    fn run(self, context: &Context) -> Result<()> {
        let (code, target) = self.read(context)?;
        let names = target.map(|target| Names::new(target.artifact().interface()));
        let names = names.unwrap_or_default();
        let disassembly = Disassembly::new(&code);
        let operations = disassembly.operations();
        let rows = operations.iter().enumerate().map(|(i, operation)| Row {
            operation,
            is_jump_destination: disassembly.is_jump_destination(operation.offset()),
            name: names.pushed_by(&operations[i..]),
        });
        if context.json() {
            return context.print_json(&rows.map(Row::json).collect::<Vec<_>>());
        }
        let mut listing = Text::new();
        rows.for_each(|row| row.write(&mut listing));
        context.print(listing)
    }
}

impl Disasm {
    /// The code, and the contract that names its parts.
    fn read(&self, context: &Context) -> Result<(Bytes, Option<Target>)> {
        if let Some(code) = self.deployed(context)? {
            // The names are a help, and the code can do without them.
            let target = Target::open(context, &self.code);
            return Ok((code, target.inspect_err(|error| context.warn(error)).ok()));
        }
        if let Some(code) = self.hex(context)? {
            if context.at()?.is_some() {
                return Err(Error::usage("--at goes with a CONTRACT, and not with HEX"));
            }
            let contract = self.contract.as_deref();
            let target = contract.map(|contract| Target::open(context, contract));
            return Ok((code.into(), target.transpose()?));
        }
        if self.contract.is_some() {
            return Err(Error::usage(
                "--contract goes with HEX, and not with a CONTRACT",
            ));
        }
        let target = Target::open(context, &self.code)?;
        let code = if context.at()?.is_some() || target.is_looked_up() {
            let block = context.block()?.unwrap_or_default();
            let address = target.address_with_code(context, block)?;
            context.provider()?.code(address, block)?
        } else {
            creation_code(context, &target)?
        };
        Ok((code, Some(target)))
    }

    /// The code at the argument, if that is an address. Twenty bytes are code themselves, unless they
    /// are checksummed or a node that is named has code there.
    fn deployed(&self, context: &Context) -> Result<Option<Bytes>> {
        let text = self.code.trim();
        let address = text.parse::<Address>().ok();
        let Some(address) = address.filter(|_| text.starts_with("0x") && self.contract.is_none())
        else {
            return Ok(None);
        };
        let is_checksummed = address.to_string() == text && text.to_lowercase() != text;
        if !is_checksummed && !context.names_a_node() {
            return Ok(None);
        }
        let block = context.block()?.unwrap_or_default();
        match context.provider()?.code(address, block)? {
            code if !code.is_empty() => Ok(Some(code)),
            _ if is_checksummed => Err(Error::input(format!(
                "{address} has no code on {}",
                chain_name(context)?
            ))),
            _ => Ok(None),
        }
    }

    /// The argument's bytes, unless it is a contract. solc prints code with no `0x`.
    fn hex(&self, context: &Context) -> Result<Option<Vec<u8>>> {
        let code = self.code.trim();
        let (file, _) = abide_artifact::split_contract_name(code);
        if code != "-" && file.is_file() {
            Ok(None)
        } else if code == "-" || code.starts_with('@') || code.starts_with("0x") {
            context.read_hex(code).map(Some)
        } else if !code.is_empty() && code.bytes().all(|c| c.is_ascii_hexdigit()) {
            context.read_hex(&format!("0x{code}")).map(Some)
        } else {
            Ok(None)
        }
    }
}

fn creation_code(context: &Context, target: &Target) -> Result<Bytes> {
    let libraries = target.artifact().bytecode().into_iter();
    let libraries = libraries.flat_map(|bytecode| bytecode.libraries());
    let zeros: Vec<_> = libraries
        .map(|name| (name.to_owned(), Address::ZERO))
        .collect();
    for (name, _) in &zeros {
        context.warn(format!(
            "the address of the library {name} is shown as zeros"
        ));
    }
    target.code(context, &zeros)
}

/// A contract's selectors and topics, as the words that its code makes of them.
#[derive(Default)]
struct Names(HashMap<U256, String>);

impl Names {
    fn new(interface: &Interface) -> Self {
        let functions = interface.functions();
        let functions =
            functions.map(|one| (one.selector(), format!("function {}", one.signature())));
        let errors = interface.errors();
        let errors = errors.map(|one| (one.selector(), format!("error {}", one.signature())));
        let mut names = HashMap::new();
        for (selector, name) in errors.chain(functions) {
            let number = U256::from_be_slice(selector.as_slice());
            names.insert(number << SELECTOR_SHIFT, name.clone());
            names.insert(number, name);
        }
        for event in interface.events().filter(|event| !event.is_anonymous()) {
            names.insert(event.topic().into(), format!("event {}", event.signature()));
        }
        // A function can be named so that its selector is 0, but few pushes of 0 would mean it.
        names.remove(&U256::ZERO);
        Self(names)
    }

    /// The name of what the first of `operations` pushes.
    fn pushed_by(&self, operations: &[Operation<'_>]) -> Option<&str> {
        let word = |index: usize| U256::try_from_be_slice(operations.get(index)?.pushed()?);
        let value = word(0)?;
        // solc's optimiser drops a constant's trailing zero bits, and shifts them back in.
        let shifted = || {
            operations.get(2).filter(|next| next.bytes() == [SHL])?;
            self.0.get(&value.checked_shl(word(1)?.try_into().ok()?)?)
        };
        shifted().or_else(|| self.0.get(&value)).map(String::as_str)
    }
}

struct Row<'a> {
    operation: &'a Operation<'a>,
    is_jump_destination: bool,
    name: Option<&'a str>,
}

#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
struct OperationJson<'a> {
    offset: usize,
    kind: &'static str,
    bytes: String,
    opcode: Option<&'static str>,
    push_value: Option<String>,
    jump_destination: bool,
    name: Option<&'a str>,
    /// The compiler's CBOR trailer, whose keys are its own.
    metadata: Option<Map<String, Value>>,
}

impl<'a> Row<'a> {
    fn write(self, listing: &mut Text) {
        let mark = if self.is_jump_destination { '*' } else { ' ' };
        listing.styled(Style::Dim, format_args!("{:04x}", self.operation.offset()));
        listing.plain(format_args!("{mark} {}", self.operation));
        if let Some(name) = self.name {
            listing.styled(Style::Name, format_args!("  ; {name}"));
        }
        listing.newline();
    }

    fn json(self) -> OperationJson<'a> {
        let operation = self.operation;
        let (kind, metadata) = match operation.kind() {
            OperationKind::Instruction(_) => ("instruction", None),
            OperationKind::CutOff(_) => ("cutOff", None),
            OperationKind::Unknown => ("unknown", None),
            OperationKind::Metadata(metadata) => ("metadata", Some(metadata)),
            _ => ("data", None),
        };
        let metadata: Option<Map<_, _>> = metadata.map(|metadata| {
            let fields = metadata.fields();
            fields
                .map(|(key, value)| (key.into(), value.into()))
                .collect()
        });
        OperationJson {
            offset: operation.offset(),
            kind,
            bytes: hex::encode(operation.bytes()),
            opcode: operation.opcode().map(|opcode| opcode.mnemonic()),
            push_value: operation.pushed().map(hex::encode),
            jump_destination: self.is_jump_destination,
            name: self.name,
            metadata,
        }
    }
}
