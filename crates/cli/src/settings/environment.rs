//! Variables, from the process and then from `.env` files.

use std::cell::OnceCell;
use std::path::{Path, PathBuf};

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
        let expanded = expand(setting, |inner| match from_process(inner)? {
            Some(found) => Ok(Some(found)),
            None => self.get(inner, entry.line, depth + 1),
        });
        expanded.map(Some)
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

/// Replaces each `${NAME}` and `$NAME`. A variable that is not set is an error, never a blank.
pub(crate) fn expand(
    setting: Setting,
    variable: impl Fn(&str) -> Result<Option<Setting>>,
) -> Result<Setting> {
    let is_name = |c: char| c.is_ascii_alphanumeric() || c == '_';
    let mut value = Zeroizing::new(String::with_capacity(setting.value.len() + 1024));
    let mut rest = setting.value.as_str();
    while let Some((before, after)) = rest.split_once('$') {
        value.push_str(before);
        let name;
        if let Some(braced) = after.strip_prefix('{') {
            (name, rest) = braced
                .split_once('}')
                .filter(|(name, _)| !name.is_empty() && name.chars().all(is_name))
                .ok_or_else(|| setting.fault("expected ${NAME} after `${`"))?;
        } else if after.starts_with(|c: char| c.is_ascii_uppercase()) {
            (name, rest) = after.split_at(after.find(|c| !is_name(c)).unwrap_or(after.len()));
        } else {
            value.push('$');
            rest = after;
            continue;
        }
        match variable(name)? {
            Some(found) if found.value.is_empty() => return Err(found.fault("it is empty")),
            Some(found) => value.push_str(&found.value),
            None => return Err(setting.fault(format_args!("the variable {name} is not set"))),
        }
        if value.len() as u64 > LARGEST_FILE {
            return Err(setting.fault("its value grows past 1 MiB"));
        }
    }
    value.push_str(rest);
    Ok(Setting { value, ..setting })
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
