//! The packed list of calls that `multiSend(bytes)` takes.
//!
//! ```
//! use abide_primitives::{Address, U256};
//! use abide_safe::{SafeCall, multi_send};
//!
//! let calls = [1, 2].map(|n| SafeCall::new(Address::repeat_byte(n), U256::from(n), []));
//! let packed = multi_send::encode(&calls);
//! assert_eq!(multi_send::decode(&packed)?, calls);
//!
//! let error = multi_send::decode(&packed[..100]).unwrap_err();
//! assert_eq!((error.offset(), error.calls()), (85, &calls[..1]));
//! # Ok::<(), multi_send::MultiSendError>(())
//! ```

use abide_primitives::{Address, Bytes, U256};

use crate::{Operation, SafeCall, words};

/// The selector of `multiSend(bytes)`.
pub const SELECTOR: [u8; 4] = [0x8d, 0x80, 0xff, 0x0a];

/// An entry's operation, address, value and length.
const HEADER: usize = 1 + 20 + 32 + 32;

/// A batch that is malformed from some byte on. MultiSend may still run it, on whatever lies in
/// memory there.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("call {} of the batch, at byte {offset}, {fault}", calls.len() + 1)]
pub struct MultiSendError {
    offset: usize,
    fault: Fault,
    calls: Vec<SafeCall>,
}

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
enum Fault {
    #[error("has {0} bytes, and a call takes at least {HEADER}")]
    Header(usize),
    #[error("has the operation {0}, which is neither 0 (call) nor 1 (delegate call)")]
    Operation(u8),
    #[error("claims {claimed} bytes of data, and {left} are left")]
    Length { claimed: U256, left: usize },
}

impl MultiSendError {
    /// Where in the packed bytes the malformed entry starts.
    pub fn offset(&self) -> usize {
        self.offset
    }

    /// The well-formed calls before it.
    pub fn calls(&self) -> &[SafeCall] {
        &self.calls
    }
}

/// Packs calls.
pub fn encode(calls: &[SafeCall]) -> Vec<u8> {
    let mut packed = Vec::new();
    for call in calls {
        packed.push(call.operation.number());
        packed.extend_from_slice(call.to.as_slice());
        packed.extend_from_slice(&call.value.to_be_bytes::<32>());
        packed.extend_from_slice(words::number(call.data.len()).as_slice());
        packed.extend_from_slice(&call.data);
    }
    packed
}

/// Unpacks the argument of `multiSend`. A zero `to` is left as it is: see
/// [`BatchContract::calls`](crate::BatchContract::calls).
///
/// # Errors
///
/// An entry is cut short, or has an unknown operation. The error holds the calls before it.
pub fn decode(packed: &[u8]) -> Result<Vec<SafeCall>, MultiSendError> {
    let (mut calls, mut rest) = (Vec::new(), packed);
    while !rest.is_empty() {
        match decode_entry(rest) {
            Ok((call, after)) => {
                calls.push(call);
                rest = after;
            }
            Err(fault) => {
                return Err(MultiSendError {
                    offset: packed.len() - rest.len(),
                    fault,
                    calls,
                });
            }
        }
    }
    Ok(calls)
}

/// The whole calldata of `multiSend` for these calls.
pub fn encode_call(calls: &[SafeCall]) -> Bytes {
    let tail = words::tail(&encode(calls));
    [&SELECTOR, words::number(32).as_slice(), &tail]
        .concat()
        .into()
}

/// The packed argument in the calldata of `multiSend`, or `None` for any other calldata.
pub fn argument(calldata: &[u8]) -> Option<&[u8]> {
    let arguments = calldata.strip_prefix(&SELECTOR)?;
    words::read_tail(arguments, words::read_size(arguments, 0)?)
}

fn decode_entry(bytes: &[u8]) -> Result<(SafeCall, &[u8]), Fault> {
    let (header, rest) = bytes
        .split_first_chunk::<HEADER>()
        .ok_or(Fault::Header(bytes.len()))?;
    let operation = Operation::from_number(header[0]).ok_or(Fault::Operation(header[0]))?;
    let (claimed, left) = (U256::from_be_slice(&header[53..]), rest.len());
    let (data, rest) = rest
        .split_at_checked(claimed.saturating_to())
        .ok_or(Fault::Length { claimed, left })?;
    let call = SafeCall {
        operation,
        to: Address::from_slice(&header[1..21]),
        value: U256::from_be_slice(&header[21..53]),
        data: Bytes::copy_from_slice(data),
    };
    Ok((call, rest))
}
