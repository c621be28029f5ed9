//! Fully qualified contract names.

use std::fmt;

/// A contract's name, with its source's path if that is known. Displays as `path:Name`.
#[derive(PartialEq, Eq, Hash)]
pub(crate) struct QualifiedName {
    pub(crate) path: Option<String>,
    pub(crate) name: String,
}

impl QualifiedName {
    pub(crate) fn of_file(file: &str) -> Self {
        Self {
            path: None,
            name: stem(file).to_owned(),
        }
    }

    /// From a key of combined JSON: `path:Name`, a bare name, or Vyper's bare path.
    pub(crate) fn from_key(key: &str) -> Self {
        let (path, name) = match key.rsplit_once(':') {
            _ if key.ends_with(".vy") || key.ends_with(".vyi") => (Some(key), stem(key)),
            Some((path, name)) => (Some(path), name),
            None => (None, key),
        };
        Self {
            path: path.map(str::to_owned),
            name: name.to_owned(),
        }
    }

    /// Whether this is `Name`, or `path:Name` with any whole tail of the path.
    pub(crate) fn matches(&self, wanted: &str) -> bool {
        let Some((tail, name)) = wanted.rsplit_once(':') else {
            return self.name == wanted;
        };
        let head = self
            .path
            .as_deref()
            .and_then(|path| path.strip_suffix(tail.trim_start_matches("./")));
        self.name == name && head.is_some_and(|head| head.is_empty() || head.ends_with(['/', '\\']))
    }
}

impl fmt::Display for QualifiedName {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.path {
            Some(path) => write!(f, "{path}:{}", self.name),
            None => f.write_str(&self.name),
        }
    }
}

/// A file's name without its folders and extensions: `Shop` for `out/Shop.0.8.20.json`.
pub(crate) fn stem(file: &str) -> &str {
    let name = file.rsplit(['/', '\\']).next().unwrap_or(file);
    name.split('.')
        .find(|part| !part.is_empty())
        .unwrap_or(name)
}
