//! Secrets from a file, a hidden prompt or a pipe.

use std::io::{self, IsTerminal, Read};
use std::path::Path;

use abide_primitives::text::decode_file;
use abide_wallet::Zeroizing;

use crate::settings::Setting;
use crate::{Context, Error, Result, console};

const LARGEST: usize = 1 << 16;

/// A password from a hidden prompt.
pub(super) fn ask_password(question: &str) -> Result<Zeroizing<String>> {
    console::ask_hidden(question)?.ok_or_else(|| {
        Error::input("cannot ask for the password: there is no terminal")
            .with_hint("pass --password-file")
    })
}

/// A key or mnemonic, from a hidden prompt or a pipe.
pub(super) fn ask_secret(question: &str) -> Result<Zeroizing<String>> {
    if io::stdin().is_terminal() {
        return console::ask_hidden(question)?
            .ok_or_else(|| Error::input("cannot ask for the secret: there is no terminal"));
    }
    read_secret(io::stdin())
        .and_then(|bytes| decode(&bytes))
        .map_err(|error| Error::input(format!("cannot read standard input: {error}")))
}

/// The password in the file that `ETH_PASSWORD` names. No error repeats the variable, which may
/// hold the password itself.
pub(super) fn cast_password(file: &Setting) -> Result<Zeroizing<String>> {
    let text = std::fs::File::open(file.value.as_str())
        .and_then(read_secret)
        .and_then(|bytes| decode(&bytes))
        .map_err(|error| {
            file.fault(format_args!("cannot read the file that it names: {error}"))
                .with_hint("as in cast, it holds the path of a file, and not the password")
        })?;
    Ok(Zeroizing::new(
        text.trim_end_matches(['\n', '\r']).to_owned(),
    ))
}

fn read_secret(source: impl Read) -> io::Result<Zeroizing<Vec<u8>>> {
    // Reserved whole, since a buffer that grows leaves copies behind.
    let mut bytes = Zeroizing::new(Vec::with_capacity(2 * LARGEST));
    if source.take(LARGEST as u64 + 1).read_to_end(&mut bytes)? > LARGEST {
        return Err(io::Error::other("it is larger than the limit of 64 KiB"));
    }
    Ok(bytes)
}

fn decode(bytes: &[u8]) -> io::Result<Zeroizing<String>> {
    let text = decode_file(bytes).map_err(io::Error::other)?;
    Ok(Zeroizing::new(text.into_owned()))
}

impl Context {
    /// A file's text less one line end: spaces may be part of a password.
    pub(super) fn read_password(&self, path: &Path) -> Result<Zeroizing<String>> {
        let name = path.display().to_string();
        let unreadable = |error| Error::input(format!("cannot read {name}: {error}"));
        let bytes = std::fs::File::open(path)
            .and_then(read_secret)
            .map_err(unreadable)?;
        let text = decode(&bytes).map_err(unreadable)?;
        self.warn_of_code_page(&name, &bytes);
        let line = text.strip_suffix('\n').unwrap_or(&text);
        let password = line.strip_suffix('\r').unwrap_or(line);
        if password.contains(['\n', '\r']) {
            self.warn(format_args!(
                "{name} has more than one line, and all are taken as the secret"
            ));
        }
        Ok(Zeroizing::new(password.to_owned()))
    }

    /// The password for something new: from `file`, or else `--password-file`, or else typed twice.
    pub fn new_password(&self, file: Option<&Path>) -> Result<Zeroizing<String>> {
        if let Some(file) = file.or(self.flags.password_file.as_deref()) {
            return self.read_password(file);
        }
        let password = ask_password("New password:")?;
        if password != ask_password("Repeat the password:")? {
            return Err(Error::input("the two passwords differ"));
        }
        Ok(password)
    }
}
