//! `abide text`.

use abide_primitives::hex;
use abide_primitives::text::{self, Invalid};
use clap::{Args, Subcommand, ValueEnum};

use super::address::word;
use crate::{Context, Error, Result, Verb};

/// Convert between text and bytes
#[derive(Args)]
pub(super) struct Texts {
    #[command(subcommand)]
    action: Action,
}

#[derive(Subcommand)]
enum Action {
    /// From text to the hex of its UTF-8
    Encode {
        /// The text
        text: String,
    },
    /// From hex to text
    Decode {
        /// The UTF-8, or @FILE
        hex: String,
        /// What to do with bytes that are not UTF-8
        #[arg(long, value_name = "HOW", default_value = "error")]
        invalid: Strategy,
    },
    /// From up to 31 bytes of text to a bytes32
    Encode32 {
        /// The text
        text: String,
    },
    /// From a bytes32 to its text
    Decode32 {
        /// The 32 bytes, or @FILE
        hex: String,
    },
}

#[derive(Clone, Copy, ValueEnum)]
enum Strategy {
    Error,
    Ignore,
    Replace,
}

impl Verb for Texts {
    fn run(self, context: &Context) -> Result<()> {
        let result = match self.action {
            Action::Encode { text } => hex::encode(text),
            Action::Encode32 { text } => text::encode_bytes32(&text)
                .map_err(Error::input)?
                .to_string(),
            Action::Decode32 { hex } => {
                text::decode_bytes32(&word(context, &hex)?).map_err(Error::input)?
            }
            Action::Decode { hex, invalid } => {
                let invalid = match invalid {
                    Strategy::Error => Invalid::Error,
                    Strategy::Ignore => Invalid::Ignore,
                    Strategy::Replace => Invalid::Replace,
                };
                text::decode(&context.read_hex(&hex)?, invalid).map_err(|error| {
                    Error::input(error).with_hint("pass --invalid replace or --invalid ignore")
                })?
            }
        };
        context.dump("", &result)
    }
}
