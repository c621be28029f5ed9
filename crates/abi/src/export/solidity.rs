//! An ABI as one Solidity interface.

use std::collections::{HashMap, HashSet};
use std::fmt;

use super::comments::{Comment, one_line};
use super::names::{Scope, contract_identifier, is_identifier, is_reserved};
use super::types::{Types, is_expressible};
use crate::{Doc, Fragment, Interface, Mutability, NatSpec, Param, Type};

const WIDTH: usize = 100;

/// A Solidity file with one interface, which imports and inherits nothing. `Display` gives its text.
#[derive(Clone, Debug)]
pub struct SolidityInterface {
    text: String,
    omitted: Vec<String>,
}

impl Interface {
    /// The ABI as a Solidity interface, with its structs, enums and documentation. It compiles to
    /// the same ABI less the constructor, with each contract type as `address`.
    ///
    /// ```
    /// let abi: abide_abi::Interface = "function mint(uint256[] ids) payable".parse()?;
    /// let source = abi.to_solidity("Token", &Default::default()).to_string();
    /// assert!(source.contains("interface IToken {"));
    /// assert!(source.contains("function mint(uint256[] calldata ids) external payable;"));
    /// # Ok::<(), abide_abi::ParseError>(())
    /// ```
    pub fn to_solidity(&self, contract_name: &str, natspec: &NatSpec) -> SolidityInterface {
        let mut fragments = Vec::from_iter(self.fragments());
        fragments.retain(|fragment| !matches!(fragment, Fragment::Constructor(_)));
        // Where a name is shared, a function keeps it before an event, and an event before an error.
        fragments.sort_by_key(|fragment| std::cmp::Reverse(section(fragment)));
        let (mut members, mut omitted) = (Members::default(), Vec::new());
        fragments.retain(|fragment| {
            let fault = members.admit(fragment).err();
            omitted.extend(fault.map(|why| one_line(&format!("{fragment}: {why}"))));
            fault.is_none()
        });
        fragments.sort_by_key(|fragment| section(fragment));

        // A member or a parameter would hide a type of the same name.
        let mut scope = Scope::default();
        for (name, inputs, outputs) in fragments.iter().map(|fragment| parts(fragment)) {
            scope.take(name);
            take_names(&mut scope, inputs);
            take_names(&mut scope, outputs);
        }
        let name = contract_identifier(contract_name);
        let is_prefixed = matches!(name.as_bytes(), [b'I', b'A'..=b'Z', ..]);
        let name = scope.take_similar(&if is_prefixed {
            name
        } else {
            format!("I{name}")
        });

        let mut types = Types::new(natspec, scope);
        let declare = |fragment: &&Fragment| declaration(fragment, natspec, &mut types);
        let declarations = Vec::from_iter(fragments.iter().map(declare));
        let notes = omitted
            .iter()
            .map(|note| format!("    // Left out: {note}\n"));
        let mut blocks = types.declarations;
        blocks.extend(declarations.into_iter().chain(notes));
        let text = format!(
            "// SPDX-License-Identifier: UNLICENSED\npragma solidity ^0.8.8;\n\n{}interface {name} {{\n{}}}\n",
            Comment::of_contract(natspec.contract()).write(""),
            blocks.join("\n"),
        );
        SolidityInterface { text, omitted }
    }
}

impl SolidityInterface {
    /// The entries of the ABI that one interface cannot declare, each with the reason. The text
    /// lists them in comments.
    pub fn omitted(&self) -> &[String] {
        &self.omitted
    }
}

impl fmt::Display for SolidityInterface {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.text)
    }
}

/// The members that have a place in the interface.
#[derive(Default)]
struct Members<'a> {
    keywords: HashMap<&'a str, &'static str>,
    signatures: HashSet<&'a str>,
}

impl<'a> Members<'a> {
    fn admit(&mut self, fragment: &'a Fragment) -> Result<(), &'static str> {
        let (Some(signature), (name, inputs, outputs)) = (fragment.signature(), parts(fragment))
        else {
            return Ok(());
        };
        // solc only warns of functions with these two names.
        let is_special = section(fragment) == 2 && matches!(name, "fallback" | "receive");
        if !is_identifier(name) || (is_reserved(name) && !is_special) {
            return Err("Solidity does not allow this name");
        }
        if !inputs
            .iter()
            .chain(outputs)
            .all(|param| is_expressible(param.ty()) && param.library_type().is_none())
        {
            return Err("an interface cannot have these types");
        }
        let clashes = self.keywords.get(name).is_some_and(|&keyword| {
            keyword != fragment.keyword() || matches!(fragment, Fragment::Error(_))
        });
        if clashes || !self.signatures.insert(signature) {
            return Err("another member has its name");
        }
        self.keywords.insert(name, fragment.keyword());
        Ok(())
    }
}

fn section(fragment: &Fragment) -> u8 {
    match fragment {
        Fragment::Error(_) => 0,
        Fragment::Event(_) => 1,
        Fragment::Function(_) => 2,
        _ => 3,
    }
}

fn parts(fragment: &Fragment) -> (&str, &[Param], &[Param]) {
    match fragment {
        Fragment::Function(function) => (function.name(), function.inputs(), function.outputs()),
        Fragment::Event(event) => (event.name(), event.inputs(), &[]),
        Fragment::Error(error) => (error.name(), error.inputs(), &[]),
        _ => ("", &[], &[]),
    }
}

fn take_names(scope: &mut Scope, params: &[Param]) {
    for param in params {
        scope.take(param.name());
        if let Type::Tuple(members) = param.ty().innermost() {
            take_names(scope, members);
        }
    }
}

/// One member, with its comment.
fn declaration(fragment: &Fragment, natspec: &NatSpec, types: &mut Types<'_>) -> String {
    let payable = |is_payable| if is_payable { " payable" } else { "" };
    let (doc, modifiers) = match fragment {
        Fragment::Function(function) => (
            natspec.function(function.signature()),
            match function.mutability() {
                Mutability::NonPayable => " external".to_owned(),
                mutability => format!(" external {mutability}"),
            },
        ),
        Fragment::Event(event) => (
            natspec.event(event.signature()),
            (if event.is_anonymous() {
                " anonymous"
            } else {
                ""
            })
            .to_owned(),
        ),
        Fragment::Error(error) => (natspec.error(error.signature()), String::new()),
        Fragment::Fallback(mutability) => {
            return format!(
                "    fallback() external{};\n",
                payable(mutability.is_payable())
            );
        }
        _ => return "    receive() external payable;\n".to_owned(),
    };
    let (name, inputs, outputs) = parts(fragment);
    let mut scope = Scope::default();
    let [input_names, output_names] = [inputs, outputs].map(|params| {
        Vec::from_iter(
            params
                .iter()
                .map(|param| match is_identifier(param.name()) {
                    true => scope.take_similar(param.name()),
                    false => String::new(),
                }),
        )
    });
    let comment = comment(doc, (inputs, &input_names), (outputs, &output_names));

    let mut list = |params: &[Param], names: &[String], location: &str| {
        let spell = |(param, name): (&Param, &String)| {
            let is_reference = param.ty().is_dynamic()
                || matches!(param.ty(), Type::Tuple(_) | Type::FixedArray(..));
            let keyword = match fragment {
                Fragment::Function(_) if is_reference => location,
                Fragment::Event(_) if param.indexed() => " indexed",
                _ => "",
            };
            format!("{}{keyword} {name}", types.spell(param))
                .trim_end()
                .to_owned()
        };
        Vec::from_iter(params.iter().zip(names).map(spell))
    };
    let inputs = list(inputs, &input_names, " calldata");
    let returns = match list(outputs, &output_names, " memory").join(", ") {
        outputs if outputs.is_empty() => outputs,
        outputs => format!(" returns ({outputs})"),
    };
    let line = |inputs| {
        format!(
            "    {} {name}({inputs}){modifiers}{returns};\n",
            fragment.keyword()
        )
    };
    let mut text = line(inputs.join(", "));
    if text.trim_end().len() > WIDTH && !inputs.is_empty() {
        text = line(format!("\n        {}\n    ", inputs.join(",\n        ")));
    }
    comment.write("    ") + &text
}

/// Parameters, and the names that they are declared with.
type Named<'a> = (&'a [Param], &'a [String]);

fn comment(doc: Option<&Doc>, inputs: Named<'_>, outputs: Named<'_>) -> Comment {
    let mut comment = Comment::of(doc);
    let Some(doc) = doc else {
        return comment;
    };
    for (param, name) in inputs
        .0
        .iter()
        .zip(inputs.1)
        .filter(|(_, name)| !name.is_empty())
    {
        comment.add(&format!("@param {name}"), doc.param(param.name()));
    }
    // `@return` goes by position, so none can follow an output that has no text.
    for (index, (param, name)) in outputs.0.iter().zip(outputs.1).enumerate() {
        let tag = format!("@return {name}");
        if !comment.add(tag.trim_end(), doc.output(index, param.name())) {
            break;
        }
    }
    comment
}
