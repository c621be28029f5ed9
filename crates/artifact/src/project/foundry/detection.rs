//! The packages that forge finds in a folder of libraries, with no configuration.
//!
//! A contract's metadata lists every remapping, used or not, and its hash is in the bytecode. So
//! this has to give forge's answer even where that answer is odd. `tests/interop` compares the two.

use std::collections::{BTreeMap, HashSet};
use std::fs;
use std::path::{Path, PathBuf};

/// Deeper folders are not searched.
const MAX_DEPTH: usize = 64;

/// Returns the folder that each package's name stands for.
pub(super) fn packages(libs: &Path) -> BTreeMap<String, PathBuf> {
    let mut search = Search {
        is_npm: libs.ends_with("node_modules"),
        followed_links: HashSet::new(),
    };
    let mut packages: BTreeMap<String, PathBuf> = BTreeMap::new();
    for folder in visible_entries(libs)
        .into_iter()
        .filter(|path| path.is_dir())
    {
        let place = Place {
            top: &folder,
            nesting: 0,
            depth: 0,
        };
        for Package { root, sources, .. } in search.visit(&folder, place) {
            let name = root.file_name().unwrap_or_default().to_string_lossy();
            let known = packages.entry(name.into_owned()).or_insert(sources.clone());
            let is_nearer = sources.components().count() < known.components().count();
            if is_nearer || sources.ends_with("src") && !known.ends_with("src") {
                *known = sources;
            }
        }
    }
    packages
}

struct Package {
    /// The folder that gives the package its name.
    root: PathBuf,
    sources: PathBuf,
    nesting: usize,
}

#[derive(Clone, Copy)]
struct Place<'a> {
    /// The nearest `lib` or `node_modules` inside a package, or else the outermost package.
    top: &'a Path,
    /// How many such folders lie above.
    nesting: usize,
    depth: usize,
}

struct Search {
    is_npm: bool,
    followed_links: HashSet<PathBuf>,
}

impl Search {
    fn visit(&mut self, folder: &Path, place: Place<'_>) -> Vec<Package> {
        let (mut found, mut has_solidity) = (Vec::new(), false);
        for entry in visible_entries(folder) {
            if !entry.is_dir() {
                has_solidity |= entry
                    .extension()
                    .is_some_and(|extension| extension == "sol");
                continue;
            }
            if place.depth > MAX_DEPTH || self.could_loop(&entry, place.top) {
                return Vec::new();
            }
            let mut inner = Place {
                depth: place.depth + 1,
                ..place
            };
            if holds_packages(&entry) {
                (inner.top, inner.nesting) = (&entry, place.nesting + 1);
            }
            if !is_named(&entry, &["test", "tests", "demo"]) {
                found.extend(self.visit(&entry, inner));
            }
        }

        let below_top = folder
            .strip_prefix(place.top)
            .ok()
            .and_then(|rest| rest.iter().next());
        let root = match below_top.filter(|_| holds_packages(place.top)) {
            Some(name) => place.top.join(name),
            None => place.top.to_owned(),
        };
        let is_own = |package: &&Package| package.nesting == place.nesting && package.root == root;
        if has_solidity || found.iter().filter(is_own).count() > 1 {
            return self.unite(found, folder, root, place.nesting);
        }
        if let Some(only) = found
            .iter_mut()
            .find(|package| package.nesting == place.nesting)
        {
            only.widen(root, place.top);
        }
        found
    }

    /// Makes one package of a folder that has Solidity in several places. A lone `src` below it
    /// wins over all else, nested packages included.
    fn unite(
        &self,
        mut found: Vec<Package>,
        folder: &Path,
        root: PathBuf,
        nesting: usize,
    ) -> Vec<Package> {
        let is_src = |package: &Package| package.sources.ends_with("src");
        if found.iter().filter(|package| is_src(package)).count() == 1 {
            found.retain(is_src);
            return found;
        }
        found.retain(|package| package.nesting != nesting);
        let sources = if self.is_npm {
            root.clone()
        } else {
            folder.to_owned()
        };
        // A `lib` of helper contracts, as in `pkg/src/lib/Math.sol`, is no package.
        let is_helpers =
            nesting > 0 && sources == root && (holds_sources(&root) || holds_packages(&root));
        if !is_helpers {
            found.push(Package {
                root,
                sources,
                nesting,
            });
        }
        found
    }

    /// Whether `entry` is a link that was followed before, or that leads out of `top`.
    fn could_loop(&mut self, entry: &Path, top: &Path) -> bool {
        let target = entry
            .is_symlink()
            .then(|| entry.canonicalize().ok())
            .flatten();
        target.is_some_and(|target| {
            target.components().count() < top.components().count()
                || !self.followed_links.insert(target)
        })
    }
}

impl Package {
    /// Moves `sources` up from the only folder with Solidity to where imports would start.
    fn widen(&mut self, root: PathBuf, top: &Path) {
        let depth = self
            .sources
            .strip_prefix(&self.root)
            .map_or(0, |rest| rest.iter().count());
        if depth > 1
            && (self.sources.ends_with("contracts") || self.sources.ends_with("contracts/src"))
        {
            self.sources = root;
        } else if self.sources != self.root {
            let mut above = self.sources.ancestors();
            let start = above.find(|folder| *folder == top || holds_sources(folder));
            self.sources = start.unwrap_or(top).to_owned();
        }
    }
}

fn holds_sources(folder: &Path) -> bool {
    is_named(folder, &["src", "contracts"])
}

fn holds_packages(folder: &Path) -> bool {
    is_named(folder, &["lib", "node_modules"])
}

fn is_named(path: &Path, names: &[&str]) -> bool {
    names.iter().any(|name| path.ends_with(name))
}

/// The paths in `folder`, in order, less the hidden ones.
fn visible_entries(folder: &Path) -> Vec<PathBuf> {
    let entries = fs::read_dir(folder).into_iter().flatten().flatten();
    let visible = entries.filter(|entry| !entry.file_name().as_encoded_bytes().starts_with(b"."));
    let mut paths: Vec<PathBuf> = visible.map(|entry| entry.path()).collect();
    paths.sort();
    paths
}
