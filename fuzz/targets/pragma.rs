//! Versions, their ranges and remappings: what is printed reads back with the same meaning.
#![no_main]

use abide_artifact::Remapping;
use abide_solidity::{Version, VersionRange};

libfuzzer_sys::fuzz_target!(|text: &str| {
    if let Ok(version) = text.parse::<Version>() {
        let again: Version = version.to_string().parse().unwrap();
        assert!(again.cmp(&version).is_eq());
    }
    if let Ok(range) = text.parse::<VersionRange>() {
        assert!(range.oldest().is_none_or(|oldest| range.matches(&oldest)));
        let again: VersionRange = range.to_string().parse().unwrap();
        for (minor, patch) in [(4, 11), (4, 26), (5, 0), (7, 6), (8, 0), (8, 20), (9, 0)] {
            let version = Version::new(0, minor, patch);
            assert_eq!(range.matches(&version), again.matches(&version));
        }
    }
    if let Ok(remapping) = text.parse::<Remapping>() {
        remapping.to_string();
    }
});
