//! Version pragmas.

use abide_solidity::{Sources, Version, VersionRange};

fn range(text: &str) -> VersionRange {
    text.parse().unwrap()
}

#[test]
fn ranges_match_as_in_solc() {
    for (text, inside, outside) in [
        ("^0.7 || 0.8.x", "0.7.0 0.7.6 0.8.37", "0.6.12 0.9.0"),
        ("0.8.1 - 0.8.9", "0.8.1 0.8.9", "0.8.0 0.8.10"),
        ("0.7 - 0.8", "0.7.0 0.8.37", "0.9.0"),
        (">=0.4.22<0.6", "0.4.22 0.5.17", "0.4.21 0.6.0"),
        (">= 0.5.0 <= 0.7", "0.7.6", "0.8.0"),
        (">0.7", "0.8.0", "0.7.6"),
        ("~0.8.3", "0.8.3 0.8.30", "0.8.2 0.9.0"),
        ("~0", "0.9.0", "1.0.0"),
        ("^0", "0.9.0", "1.0.0"),
        ("^1.2", "1.2.0 1.9.0", "1.1.9 2.0.0"),
        // Unlike npm, solc lets the patch of 0.0 vary.
        ("^0.0.1", "0.0.1 0.0.2", "0.1.0"),
        ("*", "0.4.11 0.8.0-nightly.1", ""),
        ("\"0.8.4\"", "0.8.4+commit.c7e474f2", "0.8.5"),
        ("=0.8.4", "0.8.4", "0.8.4-nightly.2021.4.1"),
        (
            "^0.8.4",
            "0.8.5-nightly.2021.5.1",
            "0.8.4-nightly.2021.4.1 0.9.0-nightly.1",
        ),
        ("^0.8", "0.8.5", "0.8.5-nightly.2021.5.1"),
        ("<0.8.4", "0.8.4-nightly.2021.4.1", "0.8.4"),
    ] {
        for (versions, expected) in [(inside, true), (outside, false)] {
            for version in versions.split_whitespace() {
                assert_eq!(
                    range(text).matches(&version.parse().unwrap()),
                    expected,
                    "{version} in {text}"
                );
            }
        }
    }
}

#[test]
fn malformed_ranges_are_refused() {
    for text in [
        "",
        "^",
        "0.8.",
        "v0.8.0",
        "^0.8.0-rc1",
        "0.8.0.1",
        "0.08.0",
        "0.7 ||",
        "0.7 | 0.8",
        "=>0.8",
        "99999999999",
        "é",
    ] {
        assert!(text.parse::<VersionRange>().is_err(), "{text}");
    }
    assert!("0.8".parse::<Version>().is_err());
}

#[test]
fn the_oldest_is_a_release_that_exists() {
    for (text, oldest) in [
        (">0.4.26", Some("0.5.0")),
        (">0.4.26 <0.5.0", None),
        (">0.8.19", Some("0.8.20")),
        (">0.8", Some("0.9.0")),
        ("^0.7 ^0.8", None),
    ] {
        assert_eq!(
            range(text)
                .oldest()
                .map(|version| version.to_string())
                .as_deref(),
            oldest,
            "{text}"
        );
    }
}

#[test]
fn imports_narrow_the_range() {
    let texts = [
        (
            "a.sol",
            "pragma solidity >=0.6 /* or so */ <0.9; import 'b.sol';",
        ),
        ("b.sol", "pragma solidity ^0.7.2 || ^0.5;"),
    ];
    let versions = Sources::from_texts(&texts).unwrap().versions();
    assert_eq!(versions.oldest(), Some(Version::new(0, 7, 2)));
    assert_eq!(versions.to_string(), ">=0.6 <0.9 and ^0.7.2 || ^0.5");
}
