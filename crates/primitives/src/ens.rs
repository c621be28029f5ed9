//! ENS names: their normal form under ENSIP-15, and their hash.
//!
//! ```
//! use abide_primitives::{b256, ens};
//!
//! assert_eq!(ens::normalize("Bücher.ETH")?, "bücher.eth");
//! let expected = b256!("0x0bcad17ecf260d6506c6b97768bdc2acfb6694445d27ffd3f9c1cfbee4a9bd6d");
//! assert_eq!(ens::namehash("ricmoo.firefly.eth")?, expected);
//! # Ok::<(), ens::NameError>(())
//! ```

use crate::{B256, excerpt, keccak256};

const MAX_LENGTH: usize = 1 << 16;

/// Text that is no ENS name.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{name} is not an ENS name: {cause}")]
pub struct NameError {
    name: String,
    cause: String,
}

fn refused(name: &str, cause: impl ToString) -> NameError {
    NameError {
        name: excerpt(name),
        cause: cause.to_string(),
    }
}

/// The one spelling of a name that ENS knows it by. Look-alike mixtures of scripts are refused.
pub fn normalize(name: &str) -> Result<String, NameError> {
    if name.is_empty() || name.len() > MAX_LENGTH {
        return Err(refused(
            name,
            "it is empty, or longer than the limit of 64 KiB",
        ));
    }
    // The full tables take a tenth of a second to load, which most names have no need of.
    let is_plain = |label: &str| {
        let body = label.trim_start_matches('_');
        !label.is_empty()
            && label.get(2..4) != Some("--")
            && body.bytes().all(|b| b.is_ascii_alphanumeric() || b == b'-')
    };
    if name.split('.').all(is_plain) {
        return Ok(name.to_ascii_lowercase());
    }
    // The library's messages hold a left-to-right mark, which would be shown escaped.
    ens_normalize::ens_normalize(name)
        .map_err(|error| refused(name, error.to_string().replace('\u{200e}', "")))
}

/// The node of a name, once it is normalised.
pub fn namehash(name: &str) -> Result<B256, NameError> {
    let node = |parent: B256, label: &str| keccak256([parent, keccak256(label)].concat());
    Ok(normalize(name)?.rsplit('.').fold(B256::ZERO, node))
}

/// A name in DNS's wire format, as wildcard resolvers take it.
pub fn dns_encode(name: &str) -> Result<Vec<u8>, NameError> {
    let mut encoded = Vec::new();
    for label in normalize(name)?.split('.') {
        encoded.push(
            u8::try_from(label.len()).map_err(|_| refused(name, "a label is over 255 bytes"))?,
        );
        encoded.extend_from_slice(label.as_bytes());
    }
    encoded.push(0);
    Ok(encoded)
}
