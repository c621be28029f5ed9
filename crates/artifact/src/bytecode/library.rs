//! A library that code calls, and the placeholders that compilers write for its address.

use abide_primitives::keccak256;

/// A placeholder stands in for the hex digits of an address.
pub(super) const PLACEHOLDER_LENGTH: usize = 40;

#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Library {
    /// Without its underscores: `$hash$`, or before solc 0.5 the start of `path:Name`.
    pub(super) placeholder: String,
    /// The `path:Name` of each known contract that it could stand for.
    pub(super) names: Vec<String>,
    /// Where its address goes in the code.
    pub(super) offsets: Vec<usize>,
}

impl Library {
    pub(super) fn name(&self) -> &str {
        self.names.first().unwrap_or(&self.placeholder)
    }

    pub(super) fn matches(&self, given: &str) -> bool {
        let name = self.name();
        name == given
            || name
                .rsplit_once(':')
                .is_some_and(|(_, short)| short == given)
            || (self.names.is_empty() && placeholders(given).contains(&self.placeholder))
    }
}

/// The placeholders of `path:Name` since solc 0.5 and before it, without their underscores.
pub(super) fn placeholders(name: &str) -> [String; 2] {
    let hash = format!("{:x}", keccak256(name));
    let cut: Vec<u8> = b"__".iter().copied().chain(name.bytes().take(36)).collect();
    [format!("${hash:.34}$"), unpadded(&cut)]
}

pub(super) fn unpadded(placeholder: &[u8]) -> String {
    let name = placeholder.strip_prefix(b"__").unwrap_or(placeholder);
    String::from_utf8_lossy(name)
        .trim_end_matches('_')
        .to_owned()
}
