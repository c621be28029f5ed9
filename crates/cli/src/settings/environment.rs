//! Variables, from the process and then from `.env` files.

use std::cell::OnceCell;
use std::path::{Path, PathBuf};

use abide_project::expand_variables;
use zeroize::Zeroizing;

use super::dotenv::{self, Entry};
use super::kept;
use crate::{Error, Result};

const LARGEST_FILE: u64 = 1 << 20;

/// A value, and where it came from in words that an error can use.
pub(crate) struct Setting {
    pub(crate) value: Zeroizing<String>,
    pub(crate) origin: String,
}

impl Setting {
    pub(crate) fn new(origin: impl Into<String>, value: &str) -> Self {
        Self {
            value: Zeroizing::new(value.to_owned()),
            origin: origin.into(),
        }
    }

    /// Bad input in this setting.
    pub(crate) fn fault(&self, cause: impl std::fmt::Display) -> Error {
        Error::input(format!("{}: {cause}", self.origin))
    }
}

impl AsRef<str> for Setting {
    fn as_ref(&self) -> &str {
        &self.value
    }
}

struct File {
    path: PathBuf,
    entries: Vec<Entry>,
}

/// The levels at which a variable may be set, strongest first. Files are read when first needed.
pub(crate) struct Environment {
    paths: Vec<PathBuf>,
    files: OnceCell<Vec<File>>,
}

impl Environment {
    /// The process's variables, then `.env` in each of `folders`.
    pub(crate) fn new(folders: &[&Path]) -> Self {
        let mut paths: Vec<PathBuf> = folders.iter().map(|folder| folder.join(".env")).collect();
        paths.dedup();
        Self {
            paths,
            files: OnceCell::new(),
        }
    }

    pub(crate) fn get(&self, name: &str) -> Result<Option<Setting>> {
        Ok(self.rivals(&[name])?.pop())
    }

    /// Those of `names` that are set at the strongest level that sets any of them.
    pub(crate) fn rivals(&self, names: &[&str]) -> Result<Vec<Setting>> {
        let found = names
            .iter()
            .filter_map(|name| from_process(name).transpose());
        let found: Vec<Setting> = found.collect::<Result<_>>()?;
        if !found.is_empty() {
            return Ok(found);
        }
        for file in kept(&self.files, || self.read())? {
            let found = names
                .iter()
                .filter_map(|name| file.get(name, usize::MAX, 0).transpose());
            let found: Vec<Setting> = found.collect::<Result<_>>()?;
            if !found.is_empty() {
                return Ok(found);
            }
        }
        Ok(Vec::new())
    }

    fn read(&self) -> Result<Vec<File>> {
        // A folder named `.env` is a Python environment.
        let paths = self.paths.iter().filter(|p| p.exists() && !p.is_dir());
        let files = paths.map(|path| {
            let text = abide_artifact::read_text(path, LARGEST_FILE).map_err(Error::input)?;
            let entries = dotenv::parse(&Zeroizing::new(text)).map_err(|fault| {
                Error::input(format!(
                    "{}:{}: {}",
                    path.display(),
                    fault.line,
                    fault.cause
                ))
            })?;
            let path = path.clone();
            Ok(File { path, entries })
        });
        files.collect()
    }
}

impl File {
    /// The last value given to `name` above `line`, as a shell that ran the file would have it.
    fn get(&self, name: &str, line: usize, depth: usize) -> Result<Option<Setting>> {
        let mut above = self.entries.iter().filter(|entry| entry.line < line);
        let Some(entry) = above.rfind(|entry| entry.name == name) else {
            return Ok(None);
        };
        let origin = format!("{name} ({}:{})", self.path.display(), entry.line);
        let setting = Setting::new(origin, &entry.value);
        if !entry.expands {
            return Ok(Some(setting));
        }
        if depth > 8 {
            return Err(setting.fault("variables refer to each other more than 8 deep"));
        }
        let value = expand_variables(&setting.value, &setting.origin, |inner| match from_process(
            inner,
        )? {
            Some(found) => Ok(Some(found)),
            None => self.get(inner, entry.line, depth + 1),
        })?;
        Ok(Some(Setting { value, ..setting }))
    }
}

fn from_process(name: &str) -> Result<Option<Setting>> {
    let Some(value) = std::env::var_os(name) else {
        return Ok(None);
    };
    let value = value.into_string().map(Zeroizing::new);
    let value = value.map_err(|_| Error::input(format!("{name} is not valid UTF-8")))?;
    let origin = name.to_owned();
    Ok(Some(Setting { value, origin }))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn read(text: &str, name: &str) -> Result<String> {
        let folder = tempfile::tempdir().unwrap();
        std::fs::write(folder.path().join(".env"), text).unwrap();
        let setting = Environment::new(&[folder.path()]).get(name)?.unwrap();
        Ok(setting.value.to_string())
    }

    #[test]
    fn a_value_may_use_the_variables_above_it() {
        let text = "T_KEY=k\nT_URL=a/${T_KEY}/$T_KEY/$5\nT_KEY=later\nT_RAW='$T_KEY'";
        assert_eq!(read(text, "T_URL").unwrap(), "a/k/k/$5");
        assert_eq!(read(text, "T_KEY").unwrap(), "later");
        assert_eq!(read(text, "T_RAW").unwrap(), "$T_KEY");
    }

    #[test]
    fn an_unset_variable_is_named_and_the_value_is_not_shown() {
        let error = read("\nT_URL=https://secret/${T_GONE}", "T_URL").unwrap_err();
        let message = error.to_string();
        assert!(message.contains(".env:2") && message.contains("T_GONE"));
        assert!(!message.contains("secret"));
    }
}
