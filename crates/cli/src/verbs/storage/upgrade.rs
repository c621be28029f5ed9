//! `abide storage NEW --upgrade-from OLD`.

use abide_abi::{ConflictKind, LayoutComparison, LayoutConflict};
use abide_artifact::{Artifact, Caveat};
use serde::Serialize;

use crate::{Context, Error, Result, Style, Text};

#[derive(Serialize)]
struct UpgradeJson<'a> {
    compatible: bool,
    conflicts: &'a [ConflictJson<'a>],
    unchecked: Vec<String>,
}

#[derive(Serialize)]
pub(super) struct ConflictJson<'a> {
    kind: &'static str,
    namespace: Option<&'a str>,
    path: &'a str,
    slot: String,
    offset: u8,
    message: String,
}

impl<'a> From<&'a LayoutConflict> for ConflictJson<'a> {
    fn from(conflict: &'a LayoutConflict) -> Self {
        Self {
            kind: conflict.kind().as_str(),
            namespace: conflict.namespace(),
            path: conflict.path(),
            slot: conflict.position().slot.to_string(),
            offset: conflict.position().offset,
            message: conflict.to_string(),
        }
    }
}

/// The namespaces whose slot the old code states or computes, and the new code does not.
pub(super) fn moved_namespaces<'a>(old: &'a Artifact, new: &Artifact) -> Vec<ConflictJson<'a>> {
    let is_in_doubt = |artifact: &Artifact, wanted: &str| {
        let mut caveats = artifact.caveats().iter();
        caveats.any(|caveat| matches!(caveat, Caveat::Namespace { id, .. } if id == wanted))
    };
    let all = old
        .storage_layout()
        .into_iter()
        .flat_map(|layout| layout.namespaces());
    all.filter(|one| is_in_doubt(new, one.id()) && !is_in_doubt(old, one.id()))
        .map(|one| ConflictJson {
            kind: "namespace-moved",
            namespace: Some(one.id()),
            path: "",
            slot: "0".to_owned(),
            offset: 0,
            message: format!(
                "the namespace {} is at slot {:#x}, which the new code does not name",
                one.id(),
                one.root()
            ),
        })
        .collect()
}

/// Prints the verdict, and fails if there is a conflict.
pub(super) fn report(
    context: &Context,
    comparison: &LayoutComparison,
    moved: Vec<ConflictJson<'_>>,
    [old, new]: [&str; 2],
    allow_renames: bool,
) -> Result<()> {
    let is_rename =
        |conflict: &LayoutConflict| matches!(conflict.kind(), ConflictKind::Renamed { .. });
    let (allowed, conflicts): (Vec<_>, Vec<_>) = comparison
        .conflicts()
        .iter()
        .partition(|conflict| allow_renames && is_rename(conflict));
    for rename in allowed {
        context.note(format!("Allowed: {rename}."));
    }
    let are_renames = moved.is_empty() && conflicts.iter().all(|conflict| is_rename(conflict));
    let conflicts = Vec::from_iter(conflicts.into_iter().map(ConflictJson::from).chain(moved));
    let mut unchecked = Vec::from_iter(comparison.unchecked().iter().map(ToString::to_string));
    if !unchecked.is_empty() {
        context.warn(format_args!(
            "not compared: {}\nonly Solidity source tells namespaces and enums' members",
            unchecked.join(", ")
        ));
    }
    if comparison.variables_compared() == 0 {
        let hidden = "storage that assembly places, in a struct with no @custom:storage-location";
        context.warn(format_args!(
            "{old} has no variable to compare; {hidden}, is in no layout"
        ));
        unchecked.push(hidden.to_owned());
    }

    let printed = if context.json() {
        context.print_json(&UpgradeJson {
            compatible: conflicts.is_empty(),
            conflicts: &conflicts,
            unchecked,
        })
    } else if conflicts.is_empty() {
        let count = counted(comparison.variables_compared(), "variable");
        context.print(format!(
            "{new} keeps the storage layout of {old} ({count})."
        ))
    } else {
        let mut text = Text::new();
        for conflict in &conflicts {
            text.styled(Style::Bad, format_args!("{}: ", conflict.kind));
            text.plain(&conflict.message).newline();
        }
        context.print(text)
    };
    // A closed pipe must not turn a conflict into a success.
    if conflicts.is_empty() {
        return printed;
    }
    let count = counted(conflicts.len(), "conflict");
    let hint = match are_renames {
        true => {
            "if they mean what they did, write `@custom:oz-renamed-from OLD_NAME` above each variable, or pass --allow-renames"
        }
        false => "keep the old variables as they were, and add new ones after them or in a gap",
    };
    let message = format!("{new} does not fit the storage of {old}: {count}");
    Err(Error::failed(message).with_hint(hint).without_json())
}

fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}
