//! What a function's return data says of its success.

use abide_abi::{DecodeError, Function, Reading, Type, Values};

use crate::token::ERC20_WRITES;

/// Returns whether `returned` is the `false` with which an ERC-20 token says that it did nothing.
/// Such a transaction is mined as a success, so it should not be sent.
///
/// ```
/// use abide_abi::Function;
///
/// let transfer: Function = "transfer(address, uint256) returns (bool)".parse()?;
/// assert!(abide_explain::returns_false(&transfer, &[0; 32]));
/// assert!(!abide_explain::returns_false(&transfer, &[]));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn returns_false(function: &Function, returned: &[u8]) -> bool {
    let mut outputs = function.outputs().iter();
    ERC20_WRITES.contains(&function.signature())
        && returned.starts_with(&[0; 32])
        && outputs.all(|output| *output.ty() == Type::Bool)
}

/// Decodes what a function returned.
///
/// A write that returns nothing has succeeded whatever it declares, as with tokens older than
/// ERC-20's final text. Even a strict reading lets bytes after the last value pass, with a warning:
/// old proxies and Vyper contracts return those, and they change no value.
///
/// # Errors
///
/// Fails if the data does not fit the function's outputs.
pub fn read_outputs(
    function: &Function,
    data: &[u8],
    reading: Reading,
) -> Result<Values, DecodeError> {
    if data.is_empty() && !function.mutability().is_read() {
        return Ok(Values::default());
    }
    function.decode_result(data, reading).or_else(|error| {
        let outputs = function.decode_result(data, Reading::Lenient)?;
        let encoded = function.encode_result(&outputs);
        match encoded.is_ok_and(|encoded| data.starts_with(&encoded)) {
            true => Ok(outputs),
            false => Err(error),
        }
    })
}
