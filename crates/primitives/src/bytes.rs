//! What ethers does to byte arrays and the standard library does not.
//!
//! Join with `concat`, and slice with `get`.
//!
//! ```
//! use abide_primitives::bytes;
//!
//! assert_eq!(bytes::pad_left(&[0x12, 0x34], 4)?, [0, 0, 0x12, 0x34]);
//! assert_eq!(bytes::strip_zeros(&[0, 0, 255, 0]), [255, 0]);
//! # Ok::<(), bytes::PadError>(())
//! ```

/// Bytes that cannot be padded to a length.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{found} bytes cannot be padded to {length}")]
#[non_exhaustive]
pub struct PadError {
    /// How many bytes there are.
    pub found: usize,
    /// The length that was asked for: too short for them, or too long for memory.
    pub length: usize,
}

/// The bytes less their leading zeros.
pub fn strip_zeros(bytes: &[u8]) -> &[u8] {
    &bytes[bytes.iter().take_while(|&&byte| byte == 0).count()..]
}

/// The bytes with zeros before them, as a number is padded.
pub fn pad_left(bytes: &[u8], length: usize) -> Result<Vec<u8>, PadError> {
    let mut padded = pad_right(bytes, length)?;
    padded.rotate_left(bytes.len());
    Ok(padded)
}

/// The bytes with zeros after them, as a `bytesN` is padded.
pub fn pad_right(bytes: &[u8], length: usize) -> Result<Vec<u8>, PadError> {
    let (mut padded, found) = (Vec::new(), bytes.len());
    if found > length || padded.try_reserve_exact(length).is_err() {
        return Err(PadError { found, length });
    }
    padded.extend_from_slice(bytes);
    padded.resize(length, 0);
    Ok(padded)
}
