//! Which Transaction Service a command speaks to.

use abide_safe::{Safe, Service};
use abide_wallet::Zeroizing;

use crate::{Context, Error, Result};

const URL: &str = "SAFE_TRANSACTION_SERVICE_URL";
const KEY: &str = "SAFE_API_KEY";

/// The service for a command that cannot do without one: the configured one, or else Safe's own.
pub(crate) fn service(context: &Context, safe: &Safe) -> Result<Service> {
    let service = match setting(context, URL)? {
        Some(url) => Service::new(&url).map_err(|error| Error::from(error).within(URL))?,
        None => Service::hosted(safe.chain_id()).ok_or_else(|| {
            let chain_id = safe.chain_id();
            Error::input(format!(
                "Safe runs no Transaction Service for chain {chain_id}"
            ))
            .with_hint(format!("set {URL}, or pass the transaction's file around"))
        })?,
    };
    match setting(context, KEY)? {
        Some(key) => Ok(service.with_key(&key)?),
        None => Ok(service),
    }
}

/// The service, if the settings put one in use on this chain. Otherwise none is ever asked.
pub(crate) fn configured_service(context: &Context, safe: &Safe) -> Result<Option<Service>> {
    let is_hosted = setting(context, KEY)?.is_some() && Service::hosted(safe.chain_id()).is_some();
    let is_in_use = (is_hosted || setting(context, URL)?.is_some()) && context.network()?.is_real();
    is_in_use.then(|| service(context, safe)).transpose()
}

/// A blank variable, as in a template `.env`, is not set.
fn setting(context: &Context, name: &str) -> Result<Option<Zeroizing<String>>> {
    let value = context.variable(name)?.map(Zeroizing::new);
    Ok(value.filter(|value| !value.trim().is_empty()))
}
