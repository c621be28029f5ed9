//! `abide abi`.

use abide_abi::{Event, Format, Fragment, Function, Params, Reading};
use abide_primitives::hex;
use clap::{Args, Subcommand, ValueEnum};

use crate::console::escape_json;
use crate::contract::{Undeployed, print_values};
use crate::{Context, Error, Result, Target, Text, Verb};

/// Encode, decode and reformat by the ABI
#[derive(Args)]
pub(super) struct Abi {
    #[command(subcommand)]
    action: Action,
}

#[derive(Subcommand)]
enum Action {
    /// Print a contract's ABI in another form
    Format {
        /// The contract
        contract: String,
        /// The form
        #[arg(long = "as", value_name = "FORM", default_value = "full")]
        form: Form,
    },
    /// Print the selector of a function or error
    Selector {
        /// The signature, in any spelling
        signature: String,
    },
    /// Print the topic of an event
    Topic {
        /// The signature, in any spelling
        signature: String,
    },
    /// Encode values
    Encode {
        /// '(uint256,string)', or a function's signature, which adds its selector
        types: String,
        /// One value for each type
        #[arg(value_name = "VALUE")]
        values: Vec<String>,
        /// Encode as abi.encodePacked does
        #[arg(long)]
        packed: bool,
    },
    /// Decode values
    Decode {
        /// '(uint256,string)', or a function's signature, whose selector the data must start with
        types: String,
        /// The data, or @FILE
        hex: String,
        /// Decode what the function returns, and not its calldata
        #[arg(long)]
        returns: bool,
        /// Refuse dirty or missing padding and extra bytes, which otherwise get a warning
        #[arg(long)]
        strict: bool,
    },
}

#[derive(Clone, Copy, ValueEnum)]
enum Form {
    Json,
    Full,
    Minimal,
    Sighash,
    Solidity,
    Typescript,
}

/// A list of types, bare or as a function's or error's inputs.
enum Types {
    Bare(Params),
    Named(Function),
}

impl Types {
    fn parse(text: &str) -> Result<Self> {
        let text = text.trim();
        let starts_with_name = text
            .split_once('(')
            .is_some_and(|(name, _)| !matches!(name.trim(), "" | "tuple") && !name.contains(','));
        if starts_with_name {
            return callable(text).map(Self::Named);
        }
        // `(uint8,bool)` is a list of two; `uint8,bool` and `(uint8,bool)[]` lack their brackets.
        let bracketed = || format!("({text})").parse();
        let params = if text.starts_with('(') && text.ends_with(')') {
            text.parse()
        } else {
            bracketed()
        };
        params
            .map(Self::Bare)
            .map_err(|error| Error::input(error).within("TYPES"))
    }
}

/// A function, or an error, which is encoded alike.
fn callable(signature: &str) -> Result<Function> {
    match signature
        .parse()
        .map_err(|error| Error::input(error).within("the signature"))?
    {
        Fragment::Function(function) => Ok(function),
        Fragment::Error(error) => Ok(Function::new(
            error.name(),
            error.inputs().clone(),
            Params::default(),
            Default::default(),
        )),
        _ => Err(Error::input("only a function or an error has a selector")),
    }
}

impl Verb for Abi {
    fn run(self, context: &Context) -> Result<()> {
        match self.action {
            Action::Format { contract, form } => format(context, &contract, form),
            Action::Selector { signature } => context.dump("", &callable(&signature)?.selector()),
            Action::Topic { signature } => context.dump("", &signature.parse::<Event>()?.topic()),
            Action::Encode {
                types,
                values,
                packed,
            } => {
                let (selector, params) = match Types::parse(&types)? {
                    Types::Bare(params) => (Vec::new(), params),
                    Types::Named(function) => {
                        (function.selector().to_vec(), function.inputs().clone())
                    }
                };
                let resolver = Undeployed {
                    names: context.names(true),
                    target: None,
                };
                let values = params.parse_values(&values, &resolver)?;
                let encoded = if packed {
                    params.encode_packed(&values)
                } else {
                    params.encode(&values)
                };
                context.dump("", &hex::encode([selector, encoded?].concat()))
            }
            Action::Decode {
                types,
                hex,
                returns,
                strict,
            } => {
                let (types, data) = (Types::parse(&types)?, context.read_hex(&hex)?);
                let reading = if strict {
                    Reading::Strict
                } else {
                    Reading::Lenient
                };
                let values = match types {
                    Types::Bare(params) => params.decode(&data, reading),
                    Types::Named(function) if returns && function.outputs().is_empty() => {
                        return Err(Error::input("the signature declares no return types")
                            .with_hint("give them as in 'balanceOf(address)(uint256)'"));
                    }
                    Types::Named(function) if returns => function.decode_result(&data, reading),
                    Types::Named(function) => match function.decode_call(&data, reading) {
                        Err(error) if !data.starts_with(function.selector().as_slice()) => {
                            let hint = "for what a function returned, pass --returns";
                            return Err(Error::input(error).with_hint(hint));
                        }
                        decoded => decoded,
                    },
                };
                print_values(context, &values?)
            }
        }
    }
}

fn has_decimal(param: &abide_abi::Param) -> bool {
    match param.ty().innermost() {
        abide_abi::Type::Tuple(members) => members.iter().any(has_decimal),
        ty => *ty == abide_abi::Type::Decimal,
    }
}

fn format(context: &Context, contract: &str, form: Form) -> Result<()> {
    let target = Target::open(context, contract)?.described()?;
    let artifact = target.artifact();
    let interface = &*artifact.full_interface()?;
    let mut params = interface
        .functions()
        .flat_map(|one| one.inputs().iter().chain(one.outputs().iter()));
    if !matches!(form, Form::Json | Form::Typescript) && params.any(has_decimal) {
        context.warn("this form writes Vyper's decimal as int168, and loses its ten decimals");
    }
    let format = match form {
        Form::Json if context.json() => return context.print_json(interface),
        Form::Json => {
            let json = serde_json::to_string_pretty(interface).map_err(Error::failed)?;
            return context.print(Text::new().lines(&escape_json(&json)).clone());
        }
        Form::Solidity => {
            let source = interface.to_solidity(artifact.name(), artifact.natspec());
            for entry in source.omitted() {
                context.warn(format_args!("left out {entry}"));
            }
            return print_source(context, &source.to_string());
        }
        Form::Typescript => {
            let module = interface.to_typescript(artifact.name());
            return print_source(context, &escape_json(&module));
        }
        Form::Full => Format::Full,
        Form::Minimal => Format::Minimal,
        Form::Sighash => Format::Sighash,
    };
    let shown = interface
        .fragments()
        .filter(|f| format != Format::Sighash || f.signature().is_some());
    let lines: Vec<String> = shown.map(|fragment| fragment.format(format)).collect();
    if context.json() {
        return context.print_json(&lines);
    }
    lines.into_iter().try_for_each(|line| context.print(line))
}

fn print_source(context: &Context, source: &str) -> Result<()> {
    match context.json() {
        true => context.print_json(&source),
        false => context.print(Text::new().lines(source).clone()),
    }
}
