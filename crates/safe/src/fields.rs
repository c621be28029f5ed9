//! Strict reading of the JSON in files and in the service's replies.

use std::fmt::{self, Display};

use abide_abi::RawObject;
use abide_primitives::{Address, Bytes, U256, address, excerpt, hex};
use serde_json::value::RawValue;

use crate::{Domain, Operation, SafeCall, SafeTx};

pub(crate) type Result<T> = std::result::Result<T, FormatError>;

/// What is wrong with a file, a batch or a signature, and where.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct FormatError {
    place: String,
    fault: String,
}

impl FormatError {
    pub(crate) fn new(place: impl Into<String>, fault: impl Display) -> Self {
        Self {
            place: place.into(),
            fault: fault.to_string(),
        }
    }

    pub(crate) fn within(mut self, outer: impl Display) -> Self {
        let is_member = !self.place.is_empty() && !self.place.starts_with('[');
        let dot = if is_member { "." } else { "" };
        self.place = format!("{outer}{dot}{}", self.place);
        self
    }
}

impl Display for FormatError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.place.as_str() {
            "" => f.write_str(&self.fault),
            place => write!(f, "{place}: {}", self.fault),
        }
    }
}

impl std::error::Error for FormatError {}

/// A JSON object, each of whose members is read once.
pub(crate) struct Fields<'a>(RawObject<'a>);

impl<'a> Fields<'a> {
    /// Reads a whole document, whose errors have a line and a column.
    pub(crate) fn parse(json: &'a str) -> Result<Self> {
        serde_json::from_str(json).map(Self).map_err(fault)
    }

    pub(crate) fn read(json: &'a RawValue) -> Result<Self> {
        deserialize(json).map(Self)
    }

    /// Reads a member, which may be null or missing.
    pub(crate) fn optional<T>(
        &mut self,
        name: &str,
        read: impl FnOnce(&'a RawValue) -> Result<T>,
    ) -> Result<Option<T>> {
        let value = self.0.take(name).map(read).transpose();
        value.map_err(|error| error.within(name))
    }

    pub(crate) fn required<T>(
        &mut self,
        name: &str,
        read: impl FnOnce(&'a RawValue) -> Result<T>,
    ) -> Result<T> {
        self.optional(name, read)?
            .ok_or_else(|| FormatError::new(name, "it is missing"))
    }

    /// The name of a member that has not been read.
    pub(crate) fn unread(&self) -> Option<&str> {
        self.0.0.first().map(|(name, _)| name.as_str())
    }

    /// Reads the ten fields of a SafeTx. The service writes null for no data and for a zero address.
    pub(crate) fn transaction(&mut self, domain: Domain) -> Result<SafeTx> {
        Ok(SafeTx {
            domain,
            call: SafeCall {
                to: self.required("to", address)?,
                value: self.required("value", number)?,
                data: self.optional("data", bytes)?.unwrap_or_default(),
                operation: self.required("operation", operation)?,
            },
            safe_tx_gas: self.required("safeTxGas", number)?,
            base_gas: self.required("baseGas", number)?,
            gas_price: self.required("gasPrice", number)?,
            gas_token: self.optional("gasToken", address)?.unwrap_or_default(),
            refund_receiver: self
                .optional("refundReceiver", address)?
                .unwrap_or_default(),
            nonce: self.required("nonce", number)?,
        })
    }
}

pub(crate) fn fault(cause: impl Display) -> FormatError {
    FormatError::new("", cause)
}

/// Reads a part of a document. A line and a column would count from the part's start, and mislead.
pub(crate) fn deserialize<'a, T: serde::Deserialize<'a>>(json: &'a RawValue) -> Result<T> {
    serde_json::from_str(json.get()).map_err(|error| {
        let message = error.to_string();
        let cut = message.rsplit_once(" at line ");
        fault(cut.map_or(message.as_str(), |(cause, _)| cause))
    })
}

/// Reads each item of an array.
pub(crate) fn items<'a, T>(
    json: &'a RawValue,
    mut read: impl FnMut(&'a RawValue) -> Result<T>,
) -> Result<Vec<T>> {
    let items: Vec<&RawValue> = deserialize(json)?;
    let read = |(index, item)| read(item).map_err(|e| e.within(format_args!("[{index}]")));
    items.into_iter().enumerate().map(read).collect()
}

/// A string's content, or any other value as it is written.
pub(crate) fn text(json: &RawValue) -> Result<String> {
    match json.get().starts_with('"') {
        true => deserialize(json),
        false => Ok(json.get().to_owned()),
    }
}

/// Whether `text` is decimal digits, or hex digits after `0x`. Units and exponents are left out,
/// since wallets do not agree on them.
pub(crate) fn is_whole_number(text: &str) -> bool {
    let (digits, radix) = digits(text);
    !digits.is_empty() && digits.chars().all(|digit| digit.is_digit(radix))
}

fn digits(text: &str) -> (&str, u32) {
    text.strip_prefix("0x").map_or((text, 10), |hex| (hex, 16))
}

pub(crate) fn number(json: &RawValue) -> Result<U256> {
    let text = text(json)?;
    let (digits, radix) = digits(&text);
    let number = U256::from_str_radix(digits, radix.into()).ok();
    number.filter(|_| is_whole_number(&text)).ok_or_else(|| {
        let found = excerpt(&text);
        fault(format_args!("expected a uint256 in digits, found {found}"))
    })
}

pub(crate) fn chain_id(json: &RawValue) -> Result<u64> {
    let id = number(json)?;
    id.try_into()
        .map_err(|_| fault(format_args!("{id} is too large for a chain's id")))
}

pub(crate) fn address(json: &RawValue) -> Result<Address> {
    address::parse(&deserialize::<String>(json)?).map_err(fault)
}

pub(crate) fn bytes(json: &RawValue) -> Result<Bytes> {
    let bytes = hex::decode(&deserialize::<String>(json)?).map_err(fault)?;
    Ok(bytes.into())
}

pub(crate) fn operation(json: &RawValue) -> Result<Operation> {
    let number = number(json)?;
    Operation::from_number(number.saturating_to()).ok_or_else(|| {
        fault(format_args!(
            "expected 0 (call) or 1 (delegate call), found {number}"
        ))
    })
}
