//! `compilation_restrictions`, which choose among `additional_compiler_profiles`.

use abide_solidity::{Sources, VersionRange};
use toml::Value;

use super::settings::evm_rank;
use super::{Foundry, Profile};

impl Foundry {
    /// The first profile that satisfies the restrictions on every one of `sources`. The error says
    /// why there is none.
    pub(crate) fn profile<'a>(
        &'a self,
        name: Option<&'a str>,
        sources: &Sources,
    ) -> Result<Profile<'a>, String> {
        let list = |key| {
            self.get(name, key)
                .and_then(Value::as_array)
                .into_iter()
                .flatten()
        };
        let applies = |restriction: &&Value| {
            let glob = paths(restriction);
            let mut names = sources.files().iter().map(|file| file.origin().name());
            names.any(|name| matches_glob(glob.strip_prefix("./").unwrap_or(glob), name))
        };
        let restrictions: Vec<&Value> = list("compilation_restrictions").filter(applies).collect();

        let mut versions = VersionRange::default();
        for text in restrictions
            .iter()
            .filter_map(|r| r.get("version")?.as_str())
        {
            // Cargo's syntax has commas where Solidity's has spaces.
            let range = text
                .replace(',', " ")
                .parse()
                .map_err(|error| format!("{}: compilation_restrictions: {error}", self.file))?;
            versions = versions.intersection(&range);
        }
        let additional = list("additional_compiler_profiles").map(Some);
        let mut profiles = [None]
            .into_iter()
            .chain(additional)
            .map(|overrides| Profile {
                foundry: self,
                name,
                overrides,
                versions: versions.clone(),
            });
        let fitting = profiles.find(|profile| restrictions.iter().all(|r| allows(r, profile)));
        fitting.ok_or_else(|| {
            let globs: Vec<&str> = restrictions.iter().map(|r| paths(r)).collect();
            format!(
                "{}: no profile satisfies the compilation_restrictions on {}; add one to additional_compiler_profiles",
                self.file,
                globs.join(" and ")
            )
        })
    }
}

fn paths(restriction: &Value) -> &str {
    restriction
        .get("paths")
        .and_then(Value::as_str)
        .unwrap_or_default()
}

fn allows(restriction: &Value, profile: &Profile<'_>) -> bool {
    let equals = |key, default: Value| {
        let own = profile.get(key).unwrap_or(&default);
        restriction.get(key).is_none_or(|wanted| wanted == own)
    };
    let is_within = |key: &str, own: Option<u64>, rank: fn(&Value) -> Option<u64>| {
        let bound = |prefix| restriction.get(format!("{prefix}{key}")).and_then(rank);
        let (min, max) = (bound("").or(bound("min_")), bound("").or(bound("max_")));
        min.is_none_or(|min| own >= Some(min)) && max.is_none_or(|max| own <= Some(max))
    };
    let own_fork = evm_rank(profile.evm_version()).map(|rank| rank as u64);
    equals("via_ir", false.into())
        && equals("bytecode_hash", "ipfs".into())
        && is_within("optimizer_runs", Some(profile.runs()), |runs| {
            runs.as_integer().map(i64::unsigned_abs)
        })
        && is_within("evm_version", own_fork, |name| {
            evm_rank(name.as_str()?).map(|rank| rank as u64)
        })
}

/// Matches `?`, `*`, `**/` and `{a,b}` as Foundry does, where `*` also matches a slash.
fn matches_glob(glob: &str, path: &str) -> bool {
    if let Some((before, rest)) = glob.split_once('{')
        && let Some((choices, after)) = rest.split_once('}')
    {
        let mut choices = choices.split(',');
        return choices.any(|choice| matches_glob(&format!("{before}{choice}{after}"), path));
    }
    // The offsets in `path` that the glob so far can end at.
    let (mut ends, mut rest) = (vec![0], glob);
    while let (Some(symbol), Some(&first)) = (rest.chars().next(), ends.first()) {
        let later = (first..=path.len()).filter(|&end| path.is_char_boundary(end));
        if let Some(after) = rest.strip_prefix("**/") {
            ends = later
                .filter(|&end| ends.contains(&end) || path[..end].ends_with('/'))
                .collect();
            rest = after;
            continue;
        }
        let step = |&end: &usize| {
            let next = path[end..].chars().next()?;
            (symbol == '?' || symbol == next).then(|| end + next.len_utf8())
        };
        ends = match symbol {
            '*' => later.collect(),
            _ => ends.iter().filter_map(step).collect(),
        };
        rest = &rest[symbol.len_utf8()..];
    }
    ends.contains(&path.len())
}

#[cfg(test)]
mod tests {
    #[test]
    fn globs_match_as_in_foundry() {
        for (glob, path, expected) in [
            ("src/A.sol", "src/A.sol", true),
            ("src/A.sol", "src/A.sol2", false),
            ("src/*", "src/core/A.sol", true),
            ("src/**/A.sol", "src/A.sol", true),
            ("src/**/A.sol", "src/a/b/A.sol", true),
            ("src/**/A.sol", "src/BA.sol", false),
            ("src/{A,B}.so?", "src/B.sol", true),
            ("test/**", "src/test/A.sol", false),
        ] {
            assert_eq!(super::matches_glob(glob, path), expected, "{glob} {path}");
        }
    }
}
