//! Files and standard input, as arguments name them.

use std::fs::File;
use std::io::{self, Read};

use abide_primitives::hex;
use abide_primitives::text::decode_file;

use super::Context;
use crate::{Error, Result};

/// The most that is read into memory at once; an artifact may be this large.
const LARGEST: u64 = 512 << 20;

impl Context {
    /// Opens a FILE argument, where `-` is standard input.
    pub fn open(&self, file: &str) -> Result<Box<dyn Read + Send>> {
        if file == "-" {
            return Ok(Box::new(io::stdin()));
        }
        let opened = File::open(file).map_err(|error| unreadable(file, error))?;
        if opened.metadata().is_ok_and(|about| about.is_dir()) {
            return Err(unreadable(file, "it is a folder"));
        }
        Ok(Box::new(opened))
    }

    /// The bytes of a FILE argument, up to 512 MiB.
    pub fn read(&self, file: &str) -> Result<Vec<u8>> {
        let too_large = || unreadable(file, "it is larger than the limit of 512 MiB");
        if file != "-" && std::fs::metadata(file).is_ok_and(|about| about.len() > LARGEST) {
            return Err(too_large());
        }
        // A pipe reports no size.
        let mut bytes = Vec::new();
        let read = self.open(file)?.take(LARGEST + 1).read_to_end(&mut bytes);
        if read.map_err(|error| unreadable(file, error))? as u64 > LARGEST {
            return Err(too_large());
        }
        Ok(bytes)
    }

    /// The text of a FILE argument, in whatever encoding it was saved.
    pub fn read_text(&self, file: &str) -> Result<String> {
        let bytes = self.read(file)?;
        let text = decode_file(&bytes).map_err(|error| unreadable(file, error))?;
        self.warn_of_code_page(file, &bytes);
        Ok(text.into_owned())
    }

    /// Nothing in a file says which code page it is in, and under the wrong one other text is
    /// signed or another key derived. So where Windows-1252 is assumed, that is said.
    pub(crate) fn warn_of_code_page(&self, file: &str, bytes: &[u8]) {
        let is_wide = matches!(bytes, [0xff, 0xfe, ..] | [0xfe, 0xff, ..]) || bytes.contains(&0);
        if !is_wide && str::from_utf8(bytes).is_err() {
            self.warn(format_args!(
                "{} is not UTF-8, so it is read as Windows-1252; if that is wrong, save it as UTF-8",
                named(file)
            ));
        }
    }

    /// The bytes of a HEX argument: `0x…`, or hex text in `@file`, or `-` for standard input.
    /// In a file the `0x` may be missing, and lines may be broken.
    pub fn read_hex(&self, argument: &str) -> Result<Vec<u8>> {
        let Some(file) = argument
            .strip_prefix('@')
            .or((argument == "-").then_some("-"))
        else {
            return hex::decode(argument.trim()).map_err(Error::input);
        };
        let mut digits: String = self.read_text(file)?.split_whitespace().collect();
        if digits.is_empty() {
            return Err(unreadable(file, "it is empty"));
        }
        if !digits.starts_with("0x") {
            digits.insert_str(0, "0x");
        }
        hex::decode(&digits).map_err(|error| unreadable(file, error))
    }
}

fn unreadable(file: &str, cause: impl std::fmt::Display) -> Error {
    Error::input(format!("cannot read {}: {cause}", named(file)))
}

fn named(file: &str) -> &str {
    if file == "-" { "standard input" } else { file }
}
