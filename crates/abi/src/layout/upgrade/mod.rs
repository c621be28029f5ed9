//! Whether a new implementation reads a proxy's storage as the old one wrote it.

mod conflict;
mod types;
mod variables;

use std::collections::{HashMap, HashSet};
use std::fmt;

pub use conflict::{ConflictKind, LayoutConflict, StoragePosition};

use super::{StorageLayout, StorageNamespace};

/// The result of [`StorageLayout::compare_upgrade`].
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct LayoutComparison {
    conflicts: Vec<LayoutConflict>,
    unchecked: Vec<Unchecked>,
    compared: usize,
}

/// What a comparison could not cover.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Unchecked {
    /// A layout is a compiler's output, which leaves out ERC-7201 namespaces.
    Namespaces,
    /// A layout does not name the members of this enum.
    EnumMembers(String),
    /// The type at this path is not described, or is nested more than 64 deep.
    Type(String),
}

impl StorageLayout {
    /// Compares this layout with that of the implementation that is to replace it.
    ///
    /// Every stored value must keep its position, its type and its name. New variables may follow
    /// the old ones, or take the place of padding or of a `__gap` array. Transient storage is not
    /// compared, since it does not outlast a transaction.
    ///
    /// ```
    /// use abide_abi::{StorageKind, StorageLayout, StorageType, StorageVariable};
    /// use abide_primitives::U256;
    ///
    /// let word = StorageType::new("uint256", U256::from(32), StorageKind::Value);
    /// let layout = |names: &[&str]| {
    ///     let place = |(slot, name): (usize, &&str)| StorageVariable::new(*name, U256::from(slot), 0, "t");
    ///     let variables = names.iter().enumerate().map(place).collect();
    ///     StorageLayout::new(variables, [("t".to_owned(), word.clone())])
    /// };
    /// let old = layout(&["cap"]);
    /// assert!(old.compare_upgrade(&layout(&["cap", "fee"])).conflicts().is_empty());
    /// assert_eq!(
    ///     old.compare_upgrade(&layout(&["fee", "cap"])).conflicts()[0].to_string(),
    ///     "`cap` moves from slot 0 to slot 1, and `fee` takes its place"
    /// );
    /// ```
    pub fn compare_upgrade(&self, new: &Self) -> LayoutComparison {
        let mut result = LayoutComparison::default();
        Comparer::new(self, new, None, &mut result).compare_roots();

        if !self.lists_namespaces() || !new.lists_namespaces() {
            result.skip(Unchecked::Namespaces);
            return result;
        }
        let mut successors: HashMap<&str, Vec<&StorageNamespace>> = HashMap::new();
        for namespace in new.namespaces().iter().rev() {
            let same_id = successors.entry(namespace.id()).or_default();
            same_id.push(namespace);
        }
        let mut compare = |old: &StorageNamespace, new: Option<&StorageNamespace>| match new {
            Some(new) => Comparer::new(old.layout(), new.layout(), Some(old.id()), &mut result)
                .compare_roots(),
            None => result
                .conflicts
                .push(LayoutConflict::namespace_removed(old)),
        };
        for old in self.namespaces() {
            compare(old, successors.get_mut(old.id()).and_then(Vec::pop));
        }
        // A further struct with an old id overlays the same slots.
        for old in self.namespaces() {
            for new in successors.remove(old.id()).into_iter().flatten() {
                compare(old, Some(new));
            }
        }
        result
    }
}

impl LayoutComparison {
    /// The conflicts, in the order of the old variables. With none, the storage fits.
    pub fn conflicts(&self) -> &[LayoutConflict] {
        &self.conflicts
    }

    /// What could not be compared. It is empty where both layouts come from source.
    pub fn unchecked(&self) -> &[Unchecked] {
        &self.unchecked
    }

    /// How many old variables were compared, those of namespaces included and gaps left out.
    pub fn variables_compared(&self) -> usize {
        self.compared
    }

    fn skip(&mut self, what: Unchecked) {
        if !self.unchecked.contains(&what) {
            self.unchecked.push(what);
        }
    }
}

impl fmt::Display for Unchecked {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Namespaces => f.write_str("ERC-7201 namespaces"),
            Self::EnumMembers(label) => write!(f, "the members of {label}"),
            Self::Type(path) => write!(f, "the type of `{path}`"),
        }
    }
}

/// Compares ordinary storage, or one namespace.
struct Comparer<'a> {
    old: &'a StorageLayout,
    new: &'a StorageLayout,
    namespace: Option<&'a str>,
    /// The structs and enums already compared, by id. Each is reported once, and a struct may hold
    /// itself through a mapping.
    seen: HashSet<(&'a str, &'a str)>,
    result: &'a mut LayoutComparison,
}

impl<'a> Comparer<'a> {
    fn new(
        old: &'a StorageLayout,
        new: &'a StorageLayout,
        namespace: Option<&'a str>,
        result: &'a mut LayoutComparison,
    ) -> Self {
        Self {
            old,
            new,
            namespace,
            seen: HashSet::new(),
            result,
        }
    }

    fn compare_roots(&mut self) {
        self.compare_variables(self.old.variables(), self.new.variables(), None);
    }

    fn report(&mut self, site: &Site, kind: ConflictKind) {
        self.result.conflicts.push(LayoutConflict {
            namespace: self.namespace.map(str::to_owned),
            path: site.path.clone(),
            position: site.position,
            kind,
        });
    }
}

/// The value being compared: its path, and the old position of the last name in that path.
struct Site {
    path: String,
    position: StoragePosition,
    depth: usize,
}

impl Site {
    fn inside(&self, suffix: &str) -> Self {
        Self {
            path: format!("{}{suffix}", self.path),
            position: self.position,
            depth: self.depth + 1,
        }
    }
}
