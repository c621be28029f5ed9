//! `abide deploy`.

use std::path::Path;

use abide_abi::{Constructor, Fragment, Mutability, Params};
use abide_artifact::Artifact;
use abide_primitives::{Address, hex};
use clap::{Args, Command};

use super::asm::{AsmFlags, is_assembly};
use crate::completion;
use crate::contract::{Undeployed, constructor_help, quoted};
use crate::framework::Candidate;
use crate::{Arguments, Context, Error, Plugin, Proposal, Result, SendOptions, Target, Text};

/// Deploy a contract, and remember its address on that chain
#[derive(Args, Debug, Default)]
pub(super) struct Deploy {
    /// The contract, with its bytecode, or a program in a .asm file
    contract: String,
    /// The constructor's arguments; `deploy CONTRACT --help` explains them
    #[arg(value_name = "ARG")]
    args: Vec<String>,
    /// Fill in a library's address; repeat it for each
    #[arg(long, value_name = "LIB=ADDRESS")]
    link: Vec<String>,
    /// Print the creation code with its arguments, and touch no chain
    #[arg(long, help_heading = SendOptions::HEADING)]
    #[arg(conflicts_with_all = ["estimate", "populate", "dry_run"])]
    calldata: bool,
    #[command(flatten)]
    options: SendOptions,
    #[command(flatten)]
    assembling: AsmFlags,
}

impl Deploy {
    fn target(&self, context: &Context) -> Result<Target> {
        if is_assembly(&self.contract) {
            return self.program(context).map(Target::from);
        }
        if self.assembling != AsmFlags::default() {
            return Err(Error::usage("the options for assembling need a .asm file"));
        }
        Target::open(context, &self.contract)
    }

    /// An assembled program, as a contract that has only its creation code.
    fn program(&self, context: &Context) -> Result<Artifact> {
        if !self.args.is_empty() {
            return Err(
                Error::input("a program has no ABI, so it takes no arguments")
                    .with_hint("give its scripts values with --define NAME=VALUE"),
            );
        }
        let code = self.assembling.assemble(context, &self.contract)?;
        if code.is_empty() {
            return Err(Error::input("the program has no code to deploy").within(&self.contract));
        }
        // Only running the code can tell whether it takes ether, and the simulation does that.
        let constructor = Constructor::new(Vec::new(), Mutability::Payable);
        let interface = [Fragment::Constructor(constructor)].into_iter().collect();
        // With its extension, the name cannot be remembered in place of a contract's.
        let name = Path::new(&self.contract).file_name().unwrap_or_default();
        let bytecode = hex::encode(code).parse().map_err(Error::failed)?;
        Ok(Artifact::new(name.to_string_lossy(), interface).with_bytecode(bytecode))
    }

    fn libraries(&self, context: &Context) -> Result<Vec<(String, Address)>> {
        let libraries = self.link.iter().map(|link| {
            let (name, address) = link
                .rsplit_once('=')
                .ok_or_else(|| Error::usage(format!("--link {link}: expected LIB=ADDRESS")))?;
            let address = context
                .address(address)
                .map_err(|e| e.within(format!("--link {name}")))?;
            // Code is linked for good, so a wrong address would spoil the whole deployment.
            if !self.calldata
                && context
                    .provider()?
                    .code(address, Default::default())?
                    .is_empty()
            {
                return Err(Error::input(format!(
                    "--link {name}: {address} has no code on this chain"
                )));
            }
            Ok((name.to_owned(), address))
        });
        libraries.collect()
    }
}

impl Plugin for Deploy {
    fn command(&self) -> Command {
        Self::augment_args(Command::new(""))
    }

    fn help(&self, words: &[String], context: &Context) -> Result<Option<Text>> {
        let Some(contract) = words.first().filter(|word| !is_assembly(word)) else {
            return Ok(None);
        };
        let target = Target::open(context, contract)?;
        let prefix = format!("{} {}", context.command(), quoted(contract));
        Ok(Some(constructor_help(
            target.artifact(),
            &prefix,
            &self.command(),
        )))
    }

    fn complete(&self, words: &[String], context: &Context) -> Vec<Candidate> {
        let Some((contract, given)) = words.split_first() else {
            return completion::contracts(context);
        };
        let candidates = Target::open(context, contract).ok().and_then(|target| {
            let (inputs, doc) = (
                target.artifact().interface().constructor()?.inputs(),
                target.artifact().natspec().constructor(),
            );
            Some(completion::arguments_of(
                &target,
                inputs,
                given.len(),
                doc,
                context,
            ))
        });
        candidates.unwrap_or_default()
    }

    fn arguments(&mut self, arguments: &mut Arguments) -> Result<()> {
        *self = arguments.parse()?;
        Ok(())
    }

    fn run(&mut self, context: &Context) -> Result<()> {
        if context.at()?.is_some() {
            return Err(Error::usage(
                "--at cannot choose where a contract is deployed",
            ));
        }
        let target = self.target(context)?;
        let constructor = target.artifact().interface().constructor();
        let inputs = constructor.map_or_else(|| Params::from(Vec::new()), |c| c.inputs().clone());
        let resolver = Undeployed {
            names: context.names(self.calldata),
            target: Some(&target),
        };
        let args = inputs.parse_values(&self.args, &resolver)?;
        let value = context.value()?.unwrap_or_default();
        if !value.is_zero() && !constructor.is_some_and(|c| c.mutability().is_payable()) {
            return Err(Error::input(
                "the constructor is not payable, so it takes no --value",
            ));
        }
        let proposal = Proposal::deploy(context, &target, args, &self.libraries(context)?)?;
        if self.calldata {
            return context.dump("", &hex::encode(&proposal.request().data));
        }
        proposal
            .with_value(value)
            .submit(context, &self.options)
            .map(drop)
    }
}
