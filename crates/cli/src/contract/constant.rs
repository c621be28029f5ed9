//! A contract's `bytes32` constants, such as its roles, by name.

use abide_abi::{Function, Reading, Type, closest};
use abide_chain::Request;
use abide_primitives::{B256, excerpt};

use super::Target;
use crate::context::Names;
use crate::{Context, Error, Result};

impl Target {
    /// The getters that may be constants. An ABI does not mark them, but a layout rules some out.
    pub(crate) fn constants(&self) -> impl Iterator<Item = &Function> {
        let layout = self.artifact.storage_layout();
        let is_stored = move |name: &str| {
            let mut variables = layout.into_iter().flat_map(|layout| layout.variables());
            variables.any(|variable| variable.name() == name)
        };
        self.artifact.interface().functions().filter(move |getter| {
            getter.inputs().is_empty()
                && getter.mutability().is_read()
                && matches!(&getter.outputs()[..], [only] if *only.ty() == Type::FixedBytes(32))
                && !is_stored(getter.name())
        })
    }

    /// The constant's value in the deployed contract, or in the source if there is no chain to ask.
    pub(super) fn constant(&self, names: Names<'_>, name: &str) -> Result<B256> {
        let Some(getter) = self.constants().find(|getter| getter.name() == name) else {
            return Err(self.unknown_constant(name));
        };
        let known = self.constant_values.borrow().get(name).copied();
        let value = match known {
            Some(value) => value,
            None if names.offline => self.artifact.bytes32_constant(name).ok_or_else(|| {
                Error::input(format!(
                    "{name} cannot be worked out without asking the contract"
                ))
                .with_hint("give the contract as source, or the value in hex or as keccak:TEXT")
            })?,
            None => self.read_constant(names.context, getter)?,
        };
        self.constant_values
            .borrow_mut()
            .insert(name.to_owned(), value);
        names.context.name_value(name.to_owned(), value.to_string());
        Ok(value)
    }

    fn read_constant(&self, context: &Context, getter: &Function) -> Result<B256> {
        let block = context.block()?.unwrap_or_default();
        let address = self.address(context).map_err(Error::general)?;
        let request = Request::call(address, getter.encode_call(&[])?);
        let within = |error: Error| error.within(getter.signature());
        let data = context.provider()?.call(&request, block);
        let data = data.map_err(|error| within(error.into()))?;
        if data.is_empty() {
            self.address_with_code(context, block)
                .map_err(Error::general)?;
        }
        let values = getter.decode_result(&data, Reading::Strict);
        let values = values.map_err(|error| within(Error::failed(error)))?;
        let (value,) = values.try_into().map_err(Error::failed)?;
        Ok(value)
    }

    fn unknown_constant(&self, name: &str) -> Error {
        let known: Vec<&str> = self.constants().map(Function::name).collect();
        let error = Error::input(format!(
            "{} is not a public bytes32 constant of {}",
            excerpt(name),
            self.artifact.name()
        ));
        match closest(name, known.iter().copied()) {
            Some(near) => error.with_hint(format!("did you mean `{near}`?")),
            None => error.with_hint(format!(
                "give {}hex that starts with 0x, zero, text:WORDS, keccak:WORDS or @FILE",
                known
                    .iter()
                    .map(|name| format!("{name}, "))
                    .collect::<String>()
            )),
        }
    }
}
