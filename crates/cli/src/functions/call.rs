//! Calling a function and showing what it returns.

use abide_abi::{Function, Reading, Values};
use abide_chain::{Request, RpcRequest};
use abide_wallet::DEV_ADDRESSES;

use crate::contract::{Target, print_values, read_outputs, registry};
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
    let _ahead = context.read_ahead();
    context.prefetch([RpcRequest::call(&request, block)]);
    let returned = context.provider()?.call(&request, block);
    let returned = returned.map_err(|error| Error::decoded(error, &registry(Some(target))))?;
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
