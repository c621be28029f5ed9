//! The bytes that a verb hashes or signs.

use std::io::{self, Read};

use clap::Args;

use crate::{Context, Error, Result};

#[derive(Args)]
#[command(about = None, long_about = None)]
pub(super) struct Message {
    /// The bytes as 0x…, or hex text in @FILE
    #[arg(conflicts_with_all = ["text", "file"])]
    hex: Option<String>,
    /// The UTF-8 of this text, even if it looks like hex
    #[arg(long, conflicts_with = "file")]
    text: Option<String>,
    /// The bytes of this file, exactly as they are; - is standard input
    #[arg(long)]
    file: Option<String>,
}

impl Message {
    pub(super) fn read(&self, context: &Context) -> Result<Vec<u8>> {
        match (&self.hex, &self.text, &self.file) {
            (Some(hex), ..) => context
                .read_hex(hex)
                .map_err(|error| error.with_hint("for text, pass --text")),
            (_, Some(text), _) => Ok(text.clone().into_bytes()),
            (.., Some(file)) => context.read(file),
            _ => Err(Error::usage(
                "give the bytes as hex, or with --text or --file",
            )),
        }
    }

    /// The bytes as a stream, so that a file of any size takes no memory.
    pub(super) fn open(&self, context: &Context) -> Result<Box<dyn Read>> {
        match &self.file {
            Some(file) => Ok(context.open(file)?),
            None => Ok(Box::new(io::Cursor::new(self.read(context)?))),
        }
    }

    /// The size of the file, if the bytes are in one that has a size.
    pub(super) fn file_size(&self) -> Option<u64> {
        let about = std::fs::metadata(self.file.as_ref().filter(|file| *file != "-")?).ok()?;
        Some(about.len()).filter(|&size| about.is_file() && size > 0)
    }
}
