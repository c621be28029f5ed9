//! The file of Safe's Transaction Builder.

mod checksum;
mod method;

use std::fmt;
use std::str::FromStr;

use abide_primitives::{Address, Bytes, U256, hex};
use serde_json::json;
use serde_json::value::RawValue;

use self::method::Method;
use crate::fields::{self, Fields, Result, fault};
use crate::{FormatError, Operation, SafeCall};

/// A list of calls as the Transaction Builder saves it. `FromStr` reads the file, and `Display`
/// writes it with its checksum.
///
/// A call is given as `data`, as a readable method with its values, or as both. Where both are
/// given they must agree, since a reviewer reads the one and the Builder sends the other.
///
/// ```
/// let batch: abide_safe::BuilderBatch = r#"{"chainId": "1", "transactions": [{
///     "to": "0x1111111111111111111111111111111111111111", "value": "0",
///     "contractMethod": {"name": "pause", "inputs": [{"name": "on", "type": "bool"}]},
///     "contractInputsValues": {"on": "true"}
/// }]}"#.parse()?;
/// assert_eq!(batch.calls()[0].data[..4], [0x02, 0x32, 0x9a, 0x29]);
/// # Ok::<(), abide_safe::FormatError>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct BuilderBatch {
    chain_id: u64,
    safe: Option<Address>,
    calls: Vec<SafeCall>,
    created_at: u64,
    has_wrong_checksum: bool,
}

impl BuilderBatch {
    /// A batch for `safe`, made at a Unix time in milliseconds.
    ///
    /// # Errors
    ///
    /// One of the calls is a delegate call, which the file cannot hold.
    pub fn new(
        chain_id: u64,
        safe: Address,
        calls: Vec<SafeCall>,
        created_at: u64,
    ) -> Result<Self> {
        if let Some(index) = calls.iter().position(|c| c.operation != Operation::Call) {
            return Err(FormatError::new(format!("call {}", index + 1), NO_DELEGATE));
        }
        Ok(Self {
            chain_id,
            safe: Some(safe),
            calls,
            created_at,
            has_wrong_checksum: false,
        })
    }

    /// Whether `text` is meant as a Builder's file, be it right or wrong.
    pub fn is_builder_file(text: &str) -> bool {
        Fields::parse(text).is_ok_and(|mut whole| whole.required("transactions", Ok).is_ok())
    }

    /// The chain that the calls are for.
    pub fn chain_id(&self) -> u64 {
        self.chain_id
    }

    /// The Safe that the file was made for, if it says.
    pub fn safe(&self) -> Option<Address> {
        self.safe
    }

    /// The calls, in order.
    pub fn calls(&self) -> &[SafeCall] {
        &self.calls
    }

    /// Whether the file has a checksum that does not fit it, as it does after an edit by hand.
    pub fn has_wrong_checksum(&self) -> bool {
        self.has_wrong_checksum
    }
}

const NO_DELEGATE: &str = "the Transaction Builder makes no delegate calls";

impl FromStr for BuilderBatch {
    type Err = FormatError;

    fn from_str(text: &str) -> Result<Self> {
        let mut whole = Fields::parse(text)?;
        let safe = whole.optional("meta", |json| {
            let mut meta = Fields::read(json)?;
            meta.optional("createdFromSafeAddress", |json| {
                unless_empty(json, fields::address)
            })
        })?;
        let created_at = whole.optional("createdAt", fields::number);
        Ok(Self {
            chain_id: whole.required("chainId", fields::chain_id)?,
            safe: safe.flatten().flatten(),
            calls: whole.required("transactions", |json| fields::items(json, read_call))?,
            created_at: created_at.ok().flatten().map_or(0, |at| at.saturating_to()),
            has_wrong_checksum: checksum::is_wrong(serde_json::from_str(text).map_err(fault)?),
        })
    }
}

impl fmt::Display for BuilderBatch {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let transactions = self.calls.iter().map(|call| {
            json!({
                "to": call.to.to_string(),
                "value": call.value.to_string(),
                "data": hex::encode(&call.data),
                "contractMethod": null,
                "contractInputsValues": null,
            })
        });
        let mut file = json!({
            "version": "1.0",
            "chainId": self.chain_id.to_string(),
            "createdAt": self.created_at,
            "meta": {
                "name": "Transactions Batch",
                "createdFromSafeAddress": self.safe.map(|safe| safe.to_string()),
            },
            "transactions": Vec::from_iter(transactions),
        });
        file["meta"]["checksum"] = json!(checksum::of(file.clone()));
        write!(f, "{file:#}")
    }
}

fn read_call(json: &RawValue) -> Result<SafeCall> {
    let mut call = Fields::read(json)?;
    if call.optional("operation", fields::operation)? == Some(Operation::DelegateCall) {
        return Err(FormatError::new("operation", NO_DELEGATE));
    }
    let to = call.required("to", fields::address)?;
    let value = call.optional("value", |json| unless_empty(json, fields::number))?;
    let data = call.optional("data", |json| unless_empty(json, fields::bytes))?;
    let method = call.optional("contractMethod", Method::read)?.flatten();
    let data = match (data.flatten(), method) {
        (data, None) => data.unwrap_or_default(),
        (data, Some(method)) => reconcile(data, &method, &mut call)?,
    };
    Ok(SafeCall::new(
        to,
        value.flatten().unwrap_or(U256::ZERO),
        data,
    ))
}

/// The calldata of a readable method, which any `data` beside it must equal.
fn reconcile(data: Option<Bytes>, method: &Method, call: &mut Fields<'_>) -> Result<Bytes> {
    const VALUES: &str = "contractInputsValues";
    let encoded = call.optional(VALUES, |json| method.encode(Some(Fields::read(json)?)))?;
    match (data, encoded) {
        (None, Some(encoded)) => Ok(encoded),
        (None, None) => method.encode(None).map_err(|error| error.within(VALUES)),
        (Some(data), Some(encoded)) if data == encoded => Ok(data),
        (Some(data), None) if data.starts_with(method.selector().as_slice()) => Ok(data),
        (Some(_), _) => Err(FormatError::new(
            "data",
            format_args!(
                "it contradicts the readable call of {} beside it, and is what the Builder would send",
                method.signature()
            ),
        )),
    }
}

/// The Builder writes an empty string for a field that was left blank.
fn unless_empty<T>(json: &RawValue, read: fn(&RawValue) -> Result<T>) -> Result<Option<T>> {
    (json.get() != r#""""#).then(|| read(json)).transpose()
}
