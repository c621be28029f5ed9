//! The pairs of contracts in `fixtures/upgrades.txt`.

use abide::artifact::Artifact;

#[derive(Debug)]
pub(crate) struct Case {
    /// The kinds of the conflicts, in order.
    pub(crate) kinds: Vec<&'static str>,
    pub(crate) old: String,
    pub(crate) new: String,
    /// Why upgrades-core gives the other verdict, if it does.
    pub(crate) disagreement: Option<&'static str>,
}

pub(crate) fn cases() -> Vec<Case> {
    let lines = include_str!("../fixtures/upgrades.txt").lines();
    let lines = lines.filter(|line| !line.is_empty() && !line.starts_with('#'));
    let read = |line: &'static str| {
        let fields: Vec<&str> = line.split(" | ").collect();
        Case {
            kinds: fields[0]
                .split(' ')
                .filter(|&kind| kind != "fits")
                .collect(),
            old: source(fields[1]),
            new: source(fields[2]),
            disagreement: fields.get(3).copied(),
        }
    };
    lines.map(read).collect()
}

/// A contract called `Subject`, with this body.
pub(crate) fn source(body: &str) -> String {
    let body = body
        .replace("NS(", "\n/// @custom:storage-location erc7201:")
        .replace(") struct", "\nstruct")
        .replace("/// @custom:oz", "\n/// @custom:oz")
        .replace("\\n", "\n");
    format!("pragma solidity ^0.8.28;\ncontract Subject {{ {body} }}")
}

impl Case {
    /// The kinds of the conflicts that abide finds.
    pub(crate) fn found(&self) -> Vec<&'static str> {
        let read = |text: &str| Artifact::from_bytes(text.as_bytes(), "Subject.sol", None).unwrap();
        let (old, new) = (read(&self.old), read(&self.new));
        let (old, new) = (old.storage_layout().unwrap(), new.storage_layout().unwrap());
        assert_eq!(old.compare_upgrade(old).conflicts(), [], "{self:?}");
        let comparison = old.compare_upgrade(new);
        assert_eq!(comparison.unchecked(), [], "{self:?}");
        let conflicts = comparison.conflicts().iter();
        conflicts.map(|found| found.kind().as_str()).collect()
    }
}
