//! Compiler versions, and the ranges of them that pragmas allow.

use std::cmp::Ordering;
use std::collections::BTreeSet;
use std::fmt;
use std::str::FromStr;

use abide_primitives::excerpt;

/// The last patch of each closed series, from 0.1 to 0.7.
const LAST_PATCHES: [u32; 7] = [7, 2, 6, 26, 17, 12, 6];
const MAX_COMPARISONS: usize = 64;

/// Why text is no version, or no range of versions.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{0}")]
pub struct VersionError(String);

/// A compiler's version, such as `0.8.28` or `0.8.29-nightly.2025.1.3+commit.b4a1e0c2`.
///
/// What follows a `+` names the build, and is dropped.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Version {
    numbers: [u32; 3],
    prerelease: Option<String>,
}

impl Version {
    /// A release.
    pub const fn new(major: u32, minor: u32, patch: u32) -> Self {
        Self {
            numbers: [major, minor, patch],
            prerelease: None,
        }
    }
}

impl Ord for Version {
    fn cmp(&self, other: &Self) -> Ordering {
        let rank = |version: &Self| (version.numbers, version.prerelease.is_none());
        (rank(self), &self.prerelease).cmp(&(rank(other), &other.prerelease))
    }
}

impl PartialOrd for Version {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl FromStr for Version {
    type Err = VersionError;

    fn from_str(text: &str) -> Result<Self, VersionError> {
        let version = text.split('+').next().unwrap_or(text);
        let (release, prerelease) = match version.split_once('-') {
            Some((release, prerelease)) => (release, Some(prerelease.to_owned())),
            None => (version, None),
        };
        let release = release.strip_prefix('v').unwrap_or(release);
        let numbers: Option<Vec<u32>> = release.split('.').map(|part| part.parse().ok()).collect();
        match numbers.and_then(|numbers| numbers.try_into().ok()) {
            Some(numbers) => Ok(Self {
                numbers,
                prerelease,
            }),
            None => Err(VersionError(format!(
                "{} is not a version: expected three numbers, such as 0.8.28",
                excerpt(text)
            ))),
        }
    }
}

impl fmt::Display for Version {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let [major, minor, patch] = self.numbers;
        write!(f, "{major}.{minor}.{patch}")?;
        self.prerelease
            .iter()
            .try_for_each(|tag| write!(f, "-{tag}"))
    }
}

/// The versions that one or more `pragma solidity` allow, matched as solc matches them.
///
/// The default allows every version.
///
/// ```
/// use abide_solidity::{Version, VersionRange};
///
/// let own: VersionRange = "^0.7 || 0.8.x".parse()?;
/// let both = own.intersection(&">=0.4.22<0.8.5".parse()?);
/// assert!(both.matches(&"0.8.4+commit.c7e474f2".parse()?));
/// assert_eq!(both.oldest(), Some(Version::new(0, 7, 0)));
/// # Ok::<(), abide_solidity::VersionError>(())
/// ```
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct VersionRange(Vec<Clause>);

/// One pragma, which holds if all the comparisons of any alternative do.
#[derive(Clone, Debug, PartialEq, Eq)]
struct Clause {
    text: String,
    alternatives: Vec<Vec<Comparison>>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
struct Comparison {
    operator: &'static str,
    /// One to three numbers. A wildcard is `None`.
    levels: Vec<Option<u32>>,
}

impl VersionRange {
    /// Whether a compiler of this version accepts the pragmas.
    pub fn matches(&self, version: &Version) -> bool {
        let holds = |all: &Vec<Comparison>| all.iter().all(|one| one.matches(version));
        self.0
            .iter()
            .all(|clause| clause.alternatives.iter().any(holds))
    }

    /// The versions that both allow.
    #[must_use]
    pub fn intersection(mut self, other: &Self) -> Self {
        for clause in &other.0 {
            if !self.0.contains(clause) {
                self.0.push(clause.clone());
            }
        }
        self
    }

    /// The oldest release in the range, or nothing if no compiler can satisfy it.
    pub fn oldest(&self) -> Option<Version> {
        (1..)
            .zip(LAST_PATCHES)
            .flat_map(|(minor, last)| (0..=last).map(move |patch| Version::new(0, minor, patch)))
            .find(|version| self.matches(version))
            .or_else(|| self.oldest_from(&Version::new(0, 8, 0)))
    }

    /// Whether it allows `floor` or anything newer.
    pub(crate) fn reaches(&self, floor: &Version) -> bool {
        // This is asked of every file, and nearly always a version that the range names will do.
        let is_witness = |comparison: &Comparison| match comparison.levels[..] {
            [Some(major), Some(minor), Some(patch)] => {
                let named = Version::new(major, minor, patch);
                named >= *floor && self.matches(&named)
            }
            _ => false,
        };
        self.matches(floor)
            || self.comparisons().any(is_witness)
            || self.oldest_from(floor).is_some()
    }

    fn comparisons(&self) -> impl Iterator<Item = &Comparison> {
        self.0
            .iter()
            .flat_map(|clause| clause.alternatives.iter().flatten())
    }

    /// A range can begin only at or just after a number that it mentions, so only those are tried.
    fn oldest_from(&self, floor: &Version) -> Option<Version> {
        let [majors, minors, patches] = [0, 1, 2].map(|level| {
            self.comparisons()
                .filter_map(|comparison| *comparison.levels.get(level)?)
                .chain([0, floor.numbers[level]])
                .flat_map(|number| [number, number.saturating_add(1)])
                .collect::<BTreeSet<u32>>()
        });
        let series = majors
            .iter()
            .flat_map(|&a| minors.iter().map(move |&b| (a, b)));
        series
            .flat_map(|(a, b)| patches.iter().map(move |&c| Version::new(a, b, c)))
            .find(|version| version >= floor && self.matches(version))
    }
}

impl Comparison {
    fn matches(&self, version: &Version) -> bool {
        let order = self.order(version, 3);
        match self.operator {
            "<" => order.is_lt(),
            "<=" => order.is_le(),
            ">" => order.is_gt(),
            ">=" => order.is_ge(),
            "^" if self.levels.first() != Some(&Some(0)) => {
                order.is_ge() && self.order(version, 1).is_le()
            }
            "^" | "~" => order.is_ge() && self.order(version, 2).is_le(),
            _ => order.is_eq(),
        }
    }

    /// How `version` stands to this in the first `depth` numbers. A prerelease that ties is older.
    fn order(&self, version: &Version, depth: usize) -> Ordering {
        let pairs = version.numbers.iter().zip(&self.levels).take(depth);
        let order = pairs
            .filter_map(|(found, wanted)| Some(found.cmp(wanted.as_ref()?)))
            .reduce(Ordering::then);
        match order {
            Some(Ordering::Equal) if version.prerelease.is_some() => Ordering::Less,
            order => order.unwrap_or(Ordering::Equal),
        }
    }

    /// Takes one from the front of `rest`.
    fn read(rest: &mut &str) -> Option<Self> {
        let operator = ["<=", ">=", "<", ">", "=", "^", "~"]
            .into_iter()
            .find(|operator| rest.starts_with(operator))
            .unwrap_or("");
        *rest = rest[operator.len()..].trim_start_matches([' ', '"', '\'']);
        let mut levels = Vec::new();
        loop {
            let digits = rest.bytes().take_while(u8::is_ascii_digit).count();
            let (level, after) = rest.split_at_checked(digits.max(1))?;
            levels.push(match level {
                "x" | "X" | "*" => None,
                _ if digits > 1 && level.starts_with('0') => return None,
                _ => Some(level.parse().ok()?),
            });
            *rest = after.trim_start_matches([' ', '"', '\'']);
            match rest.strip_prefix('.') {
                Some(after) if levels.len() < 3 => *rest = after.trim_start(),
                _ => return Some(Self { operator, levels }),
            }
        }
    }
}

fn read_alternative(text: &str) -> Option<Vec<Comparison>> {
    let mut rest = text.trim();
    let mut first = Comparison::read(&mut rest)?;
    if let Some(after) = rest.strip_prefix('-') {
        rest = after.trim_start();
        let mut last = Comparison::read(&mut rest)?;
        (first.operator, last.operator) = (">=", "<=");
        return rest.is_empty().then(|| vec![first, last]);
    }
    let mut comparisons = vec![first];
    while !rest.is_empty() {
        comparisons.push(Comparison::read(&mut rest)?);
    }
    Some(comparisons)
}

impl FromStr for VersionRange {
    type Err = VersionError;

    /// Reads what follows `pragma solidity`.
    fn from_str(text: &str) -> Result<Self, VersionError> {
        let text = text.split_whitespace().collect::<Vec<_>>().join(" ");
        let alternatives: Option<Vec<_>> = text.split("||").map(read_alternative).collect();
        let Some(alternatives) = alternatives else {
            return Err(VersionError(format!(
                "{} is not a range of versions: expected one such as `^0.8.20`, \
                 `>=0.6.2 <0.9.0`, `0.8.1 - 0.8.9` or `^0.7 || 0.8.x`",
                excerpt(&text)
            )));
        };
        if alternatives.iter().map(Vec::len).sum::<usize>() > MAX_COMPARISONS {
            return Err(VersionError(format!(
                "the range names more versions than the limit of {MAX_COMPARISONS}"
            )));
        }
        Ok(Self(vec![Clause { text, alternatives }]))
    }
}

impl fmt::Display for VersionRange {
    /// The pragmas as they were written, joined by `and`.
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let texts: Vec<&str> = self.0.iter().map(|clause| clause.text.as_str()).collect();
        match texts[..] {
            [] => f.write_str("*"),
            _ => f.write_str(&texts.join(" and ")),
        }
    }
}
