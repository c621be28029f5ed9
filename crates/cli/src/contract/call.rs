//! Calling a function and showing what it returns.

use abide_abi::{Function, Reading, Values};
use abide_chain::Request;
use abide_wallet::DEV_ADDRESSES;

use super::{Catalog, Target, print_values};
use crate::{Context, Error, Result};

pub(super) fn call(
    context: &Context,
    target: &Target,
    function: &Function,
    args: &Values,
) -> Result<()> {
    let block = context.block()?.unwrap_or_default();
    let (value, account) = (context.value()?, context.account()?);
    let mut request = Request::call(target.address(context)?, function.encode_call(args)?);
    request.value = value.unwrap_or_default();
    request.gas_limit = context.typed_gas_limit()?;
    request.from = match account {
        Some(account) => Some(account.address()),
        None if context.network()?.is_local() => Some(DEV_ADDRESSES[0]),
        None => None,
    };
    let returned = context.provider()?.call(&request, block);
    let returned = returned.map_err(|error| Catalog::new(Some(target)).explain(error))?;
    if returned.is_empty() {
        target.address_with_code(context, block)?;
    }
    let outputs = read_outputs(function, &returned, Reading::Lenient)?;
    if outputs.len() < function.outputs().len() {
        context.warn(format!(
            "{} succeeded and returned nothing",
            function.name()
        ));
    }
    print_values(context, &outputs)
}

/// What a function returned. A write that returns nothing has succeeded whatever it declares, as
/// with tokens older than ERC-20's final text.
pub(crate) fn read_outputs(function: &Function, data: &[u8], reading: Reading) -> Result<Values> {
    if data.is_empty() && !function.mutability().is_read() {
        return Ok(Values::new(Vec::new().into(), Vec::new()));
    }
    function.decode_result(data, reading).map_err(|error| {
        Error::failed(format!(
            "cannot read what {} returned: {error}",
            function.signature()
        ))
        .with_hint("the contract at that address may not be the one that this ABI describes")
    })
}
