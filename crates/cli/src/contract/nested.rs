//! Calls that are written inside arguments: `call:box.setCap(7)`.

use abide_abi::{Function, NestedCall, ResolveError, Resolver};
use abide_primitives::{Address, B256};

use super::{Target, Tokens, overload};
use crate::context::Names;
use crate::{Error, Result};

/// The calldata of `call`, which with no contract named is to `own`.
pub(super) fn calldata(
    names: Names<'_>,
    own: Option<&Target>,
    call: &NestedCall<'_>,
) -> Result<Vec<u8>> {
    let (Some(contract), function) = (call.contract(), call.function()) else {
        let own = own.ok_or_else(|| {
            Error::input("this command has no contract of its own; write call:CONTRACT.FUNCTION(…)")
        })?;
        return encode(names, own, call).map_err(|e| e.within(format!("call:{}", call.function())));
    };
    // A batch or a sheet names the same few contracts many times.
    let opened = own.and_then(|own| own.nested.borrow_mut().remove(contract));
    let target = opened.map_or_else(|| Target::open(names.context, contract), Ok);
    let calldata = target.and_then(|mut target| {
        target.is_nested = true;
        let calldata = encode(names, &target, call);
        if let Some(own) = own {
            own.nested.borrow_mut().insert(contract.to_owned(), target);
        }
        calldata
    });
    calldata.map_err(|error| error.within(format!("call:{contract}.{function}")))
}

fn encode(names: Names<'_>, target: &Target, call: &NestedCall<'_>) -> Result<Vec<u8>> {
    let parse = |function: &Function| {
        let tokens = Tokens {
            names,
            target,
            function: Some(function),
        };
        Ok(call.parse_arguments(function.inputs(), &tokens)?)
    };
    // Whatever the function is, the call will be sent, so a typo must not pick another overload.
    let overloads = target.overloads(call.function())?;
    let (function, args) = overload::choose(&overloads, call.argument_count(), |_| false, parse)?;
    Ok(function.encode_call(&args)?.to_vec())
}

/// Resolves arguments that go to no deployed contract: a constructor's, or those of `abi encode`.
pub(crate) struct Undeployed<'a> {
    pub(crate) names: Names<'a>,
    pub(crate) target: Option<&'a Target>,
}

impl Resolver for Undeployed<'_> {
    fn address(&self, name: &str) -> Result<Address, ResolveError> {
        self.names.address(name)
    }

    fn decimals(&self, token: Option<&str>) -> Result<u8, ResolveError> {
        self.names.decimals(token)
    }

    fn file(&self, path: &str) -> Result<Vec<u8>, ResolveError> {
        self.names.file(path)
    }

    fn is_defined(&self, name: &str) -> bool {
        self.names.is_defined(name)
    }

    fn constant(&self, name: &str) -> Result<B256, ResolveError> {
        match self.target {
            Some(target) => Ok(target.constant(self.names.context.names(true), name)?),
            None => self.names.constant(name),
        }
    }

    fn now(&self, offset: i64) -> Result<u64, ResolveError> {
        self.names.now(offset)
    }

    fn calldata(&self, call: &NestedCall<'_>) -> Result<Vec<u8>, ResolveError> {
        Ok(calldata(self.names, self.target, call)?)
    }
}
