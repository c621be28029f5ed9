//! Secrets from a file, a hidden prompt or a pipe.

use std::io::{self, IsTerminal, Read};
use std::path::Path;

use abide_primitives::text::decode_file;
use abide_wallet::Zeroizing;

use crate::{Context, Error, Result, console};

const LARGEST: usize = 1 << 16;

/// A file's text less one line end: spaces may be part of a password.
pub(super) fn read_password(path: &Path) -> Result<Zeroizing<String>> {
    let file = std::fs::File::open(path);
    let text = file
        .and_then(read_secret)
        .map_err(|e| Error::input(format!("cannot read {}: {e}", path.display())))?;
    let line = text.strip_suffix('\n').unwrap_or(&text);
    Ok(Zeroizing::new(
        line.strip_suffix('\r').unwrap_or(line).to_owned(),
    ))
}

/// A password, typed unseen.
pub(super) fn ask_password(question: &str) -> Result<Zeroizing<String>> {
    console::ask_unseen(question)?.ok_or_else(|| {
        Error::input("there is no terminal to ask for the password at")
            .with_hint("pass --password-file")
    })
}

/// A key or mnemonic, typed unseen or piped in.
pub(super) fn ask_secret(question: &str) -> Result<Zeroizing<String>> {
    if io::stdin().is_terminal() {
        return console::ask_unseen(question)?
            .ok_or_else(|| Error::input("there is no terminal to type it at"));
    }
    read_secret(io::stdin())
        .map_err(|error| Error::input(format!("cannot read standard input: {error}")))
}

fn read_secret(source: impl Read) -> io::Result<Zeroizing<String>> {
    // Reserved whole, since a buffer that grows leaves copies behind.
    let mut bytes = Zeroizing::new(Vec::with_capacity(2 * LARGEST));
    if source.take(LARGEST as u64 + 1).read_to_end(&mut bytes)? > LARGEST {
        return Err(io::Error::other("it is larger than the limit of 64 KiB"));
    }
    Ok(Zeroizing::new(
        decode_file(&bytes).map_err(io::Error::other)?.into_owned(),
    ))
}

impl Context {
    /// The password for something new: from `file`, or else `--password-file`, or else typed twice.
    pub fn new_password(&self, file: Option<&Path>) -> Result<Zeroizing<String>> {
        if let Some(file) = file.or(self.flags.password_file.as_deref()) {
            return read_password(file);
        }
        let password = ask_password("New password:")?;
        if password != ask_password("The same again:")? {
            return Err(Error::input("the two passwords differ"));
        }
        Ok(password)
    }
}
