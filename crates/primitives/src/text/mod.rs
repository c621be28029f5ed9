//! Text from bytes.
//!
//! ```
//! use abide_primitives::text;
//!
//! assert_eq!(text::decode_file(b"\xef\xbb\xbfcaf\xc3\xa9")?, "café");
//! assert_eq!(text::decode_file(b"caf\xe9")?, "café");
//! # Ok::<(), text::EncodingError>(())
//! ```

mod file;

pub use file::{EncodingError, decode_file};
